from collections.abc import Sequence
from os import PathLike
from typing import Literal, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = ["VERSION", "Code", "Page", "explore", "levels"]

_Cells: TypeAlias = NDArray[np.uint16]
_Errors: TypeAlias = bytes | str | PathLike[str]
_Groups: TypeAlias = tuple[list[list[tuple[str, str]]], NDArray[np.uint8]]
_Columns: TypeAlias = tuple[
    NDArray[np.float64], NDArray[np.float64], NDArray[np.uint64] | None, _Groups | None
]
_Status: TypeAlias = Literal["clean", "corrected", "uncorrectable"]

VERSION: str

@final
class Code:
    def __new__(cls, options: str) -> Code: ...
    @staticmethod
    def options_of_design(path: str | PathLike[str]) -> str: ...
    def facts(self) -> str: ...
    def encode(self, data: Sequence[int]) -> list[int]: ...
    def decode(self, cells: Sequence[int]) -> tuple[list[int], list[int], _Status]: ...
    def encode_many(self, data: _Cells, cells: _Cells) -> None: ...
    def decode_many(self, cells: _Cells, data: _Cells, statuses: NDArray[np.uint8]) -> None: ...

@final
class Page:
    def __new__(cls, code: Code, options: str) -> Page: ...
    def facts(self) -> str: ...
    def write(self, page: bytes, number: int) -> bytes: ...
    def read(self, cells: bytes, number: int) -> tuple[bytes, str]: ...

def explore(
    counts: _Errors | None,
    judge: _Errors | None,
    reads_per_level: int | None,
    seed: int,
    options: str,
) -> str: ...
def levels(
    data: _Columns, judge: _Columns | None, plan: str | None, seed: int, options: str
) -> str: ...
