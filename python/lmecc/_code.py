"""A code: words, batches of words, and the values of ports."""

import json
import operator
from collections.abc import Sequence
from functools import partial
from os import PathLike
from typing import Any, Literal, SupportsIndex, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._convert import options_json, whole

Status: TypeAlias = Literal["clean", "corrected", "uncorrectable"]
Word: TypeAlias = Sequence[int] | NDArray[Any]
Words: TypeAlias = Sequence[Sequence[int]] | NDArray[Any]

_STATUSES = np.array(["clean", "corrected", "uncorrectable"], dtype=object)


class Code:
    """An encoder and its decoder, such as `Code(levels=16, down=1, symmetric=True, data_cells=16)`.

    A word has `k` data cells, each below `data_levels`, and `n` stored cells, each below `q`.
    On a port, those take `data_bits` and `cell_bits` wires each.
    """

    family: str
    q: int
    k: int
    n: int
    data_levels: int
    cell_bits: int
    data_bits: int
    rate: float
    fingerprint: str

    def __init__(self, **options: object) -> None:
        self._options = options
        self._native = _native.Code(options_json(options))
        vars(self).update(json.loads(self._native.facts()))

    @classmethod
    def from_design(cls, path: str | PathLike[str]) -> "Code":
        """The code of a folder from `lmecc gen`, or of a manifest in it."""
        options = json.loads(_native.Code.options_of_design(path))
        return cls(**{key.replace("-", "_"): value for key, value in options.items()})

    def __repr__(self) -> str:
        return f"Code({', '.join(f'{key}={value!r}' for key, value in self._options.items())})"

    def __reduce__(self) -> tuple[object, ...]:
        return partial(type(self), **self._options), ()

    @overload
    def encode(self, data: Sequence[int]) -> list[int]: ...
    @overload
    def encode(self, data: Words) -> NDArray[np.uint16]: ...
    def encode(self, data: Word | Words) -> list[int] | NDArray[np.uint16]:
        """The stored cells of one word, or of an array with a word in each row."""
        words = _words(data, self.k, "data cells")
        if words.ndim == 1:
            return _like(data, self._native.encode(words.tolist()))
        cells = np.empty((len(words), self.n), np.uint16)
        self._native.encode_many(words.ravel(), cells.ravel())
        return cells

    @overload
    def decode(self, cells: Sequence[int]) -> tuple[list[int], Status]: ...
    @overload
    def decode(self, cells: Words) -> tuple[NDArray[np.uint16], Any]: ...
    def decode(self, cells: Word | Words) -> tuple[list[int] | NDArray[np.uint16], Any]:
        """The data and the status of one word. An array of words gives an array of each."""
        words = _words(cells, self.n, "cells")
        if words.ndim == 1:
            word, _, status = self._native.decode(words.tolist())
            return _like(cells, word), status
        data, statuses = np.empty((len(words), self.k), np.uint16), np.empty(len(words), np.uint8)
        self._native.decode_many(words.ravel(), data.ravel(), statuses)
        return data, _STATUSES.take(statuses)

    def correct(self, cells: Word) -> list[int]:
        """All the cells of one word as `--scrub` gives them: corrected, or else as received."""
        return self._native.decode(_word(cells, self.n, "cells"))[1]

    def pack_cells(self, cells: Word) -> int:
        """The value of a port that carries these stored cells. The first is in the top bits."""
        return _pack(_word(cells, self.n, "cells"), self.cell_bits)

    def unpack_cells(self, port: SupportsIndex) -> list[int]:
        """The stored cells on a port."""
        return _unpack(port, self.n, self.cell_bits)

    def pack_data(self, data: Word) -> int:
        """The value of a port that carries these data cells. The first is in the top bits."""
        return _pack(_word(data, self.k, "data cells"), self.data_bits)

    def unpack_data(self, port: SupportsIndex) -> list[int]:
        """The data cells on a port."""
        return _unpack(port, self.k, self.data_bits)


def _words(values: object, length: int, what: str) -> NDArray[np.uint16]:
    words = whole(values, np.uint16, what)
    if words.ndim not in (1, 2):
        raise ValueError(f"expected a word, or a word in each row, but the shape is {words.shape}")
    if words.shape[-1] != length:
        raise ValueError(f"expected {length} {what}, but found {words.shape[-1]}")
    return words


def _word(values: object, length: int, what: str) -> list[int]:
    word = _words(values, length, what)
    if word.ndim != 1:
        raise ValueError(f"expected one word, but the shape is {word.shape}")
    return list(word.tolist())


def _like(given: object, word: list[int]) -> list[int] | NDArray[np.uint16]:
    return np.array(word, np.uint16) if isinstance(given, np.ndarray) else word


def _pack(cells: list[int], bits: int) -> int:
    for number, cell in enumerate(cells, 1):
        if cell >> bits:
            top = (1 << bits) - 1
            raise ValueError(f"cell {number} is {cell}, but a cell's wires carry only 0 to {top}")
    return int("".join(f"{cell:0{bits}b}" for cell in cells), 2)


def _unpack(port: SupportsIndex, count: int, bits: int) -> list[int]:
    value = operator.index(port)
    if value >> count * bits:
        raise ValueError(f"the value is negative, or wider than the port's {count * bits} bits")
    return [value >> at * bits & (1 << bits) - 1 for at in reversed(range(count))]
