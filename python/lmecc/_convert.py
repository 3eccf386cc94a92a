"""From a caller's values to those of the native module, with nothing rounded or wrapped."""

import json
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Unsigned = TypeVar("Unsigned", np.uint8, np.uint16, np.uint64)


def options_json(options: Mapping[str, object]) -> str:
    """An option that is None is not given."""
    fields = []
    for key, value in options.items():
        try:
            text = json.dumps(value, default=lambda other: other.tolist(), allow_nan=False)
        except (AttributeError, TypeError, ValueError):
            raise ValueError(f"{key}: {value!r:.80} is no finite number, text or list") from None
        if value is not None:
            fields.append(f"{json.dumps(key.replace('_', '-'))}: {text}")
    return "{" + ", ".join(fields) + "}"


def numbers(values: object, what: str) -> NDArray[Any]:
    if isinstance(values, bytes):
        values = memoryview(values)
    if np.ma.is_masked(values):
        raise ValueError(f"{what}: some values are masked; drop them or fill them")
    array = np.asarray(values)
    if array.dtype.kind not in "buif":
        raise ValueError(f"{what}: expected numbers of up to 64 bits, but found {array.dtype}")
    return array


def whole(values: object, dtype: type[Unsigned], what: str) -> NDArray[Unsigned]:
    array, top = numbers(values, what), np.iinfo(dtype).max
    is_whole = array.dtype.kind != "f" or (array == np.floor(array)).all()
    if not np.can_cast(array.dtype, dtype) and array.size:
        # Python compares a float with an int exactly, which NumPy does not.
        least, most = array.min().item(), array.max().item()
        if not (is_whole and least >= 0 and most <= top):
            bad = next(
                it for it in map(np.generic.item, array.flat) if it % 1 or not 0 <= it <= top
            )
            raise ValueError(f"{what}: {bad} is negative, too large or not whole")
    return np.require(array, dtype, ["C", "ALIGNED"])
