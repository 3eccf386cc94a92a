"""The words of a memory controller's array."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._code import Code, Status
from ._convert import whole
from ._page import Bytes


class Memory:
    """The array of a code that was made with `memory_bytes`, or from a folder that has one."""

    words: int
    word_bytes: int
    sealed: bool
    fingerprint: str

    def __init__(self, code: Code) -> None:
        self.code, self._native = code, _native.Memory(code._native)
        vars(self).update(json.loads(self._native.facts()))

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.code,)

    def write(self, word: int, data: Bytes) -> list[int]:
        """The cells that store `word_bytes` bytes in the word with this number."""
        return self._native.write(self._checked(word), whole(data, np.uint8, "bytes").tobytes())

    def read(self, word: int, cells: Sequence[int] | NDArray[Any]) -> tuple[bytes, Status]:
        """The bytes and the status that these cells give in the word with this number."""
        return self._native.read(self._checked(word), whole(cells, np.uint16, "cells").tolist())

    def _checked(self, word: int) -> int:
        if not 0 <= word < self.words:
            raise ValueError(f"word {word} is outside the limits of 0 to {self.words - 1}")
        return word
