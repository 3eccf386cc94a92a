"""The page format of the page cores and the image commands."""

import json
import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._code import Code
from ._convert import options_json, whole

Bytes: TypeAlias = bytes | bytearray | memoryview | Sequence[int] | NDArray[Any]


class _AnyStatus(TypedDict):
    erased: bool
    uncorrectable: bool
    crc_error: bool
    cells_up: int
    cells_down: int


class _Sector(TypedDict):
    errors: int
    erased: bool
    uncorrectable: bool


class PageStatus(_AnyStatus, total=False):
    """What `read-image --json` says of a page. Only BCH has `max_errors`, and perhaps `sectors`."""

    max_errors: int
    sectors: list[_Sector]


class Page:
    """Pages of bytes in the words of a code, such as `Page(code, page_bytes=4096)`.

    It takes any page options that the code was made with, so `Page(Code.from_design(folder))`
    is the format of that folder's page cores.
    """

    page_bytes: int
    page_cells: int
    stored_bytes: int
    fingerprint: str

    def __init__(self, code: Code, **options: object) -> None:
        self.code, self._options = code, options
        self._native = _native.Page(code._native, options_json(options))
        facts = json.loads(self._native.facts())
        for risk in facts.pop("warnings"):
            warnings.warn(risk, stacklevel=2)
        vars(self).update(facts)

    def __reduce__(self) -> tuple[object, ...]:
        return partial(type(self), self.code, **self._options), ()

    def write(self, data: Bytes, page_number: int = 0) -> bytes:
        """The `stored_bytes` bytes of cells that hold one page of `page_bytes` bytes.

        `page_number` matters only with `scramble`, and the page must be read under the same one.
        """
        return self._native.write(whole(data, np.uint8, "bytes").tobytes(), _checked(page_number))

    def read(self, cells: Bytes, page_number: int = 0) -> tuple[bytes, PageStatus]:
        """The bytes and the status of one page. A bad page gives its bytes as they decoded."""
        stored = whole(cells, np.uint8, "cells").tobytes()
        data, status = self._native.read(stored, _checked(page_number))
        return data, json.loads(status)


def _checked(page_number: int) -> int:
    if not 0 <= page_number < 2**32:
        raise ValueError(f"page_number {page_number} is outside the limits of 0 to {2**32 - 1}")
    return page_number
