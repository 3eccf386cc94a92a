"""The commands that choose a code, with their JSON as dicts."""

import json
from collections.abc import Mapping, Sequence
from os import PathLike, fspath
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._convert import numbers, options_json, whole

Errors: TypeAlias = ArrayLike | PathLike[str]
Labels: TypeAlias = ArrayLike | Mapping[str, ArrayLike]
Groups: TypeAlias = tuple[list[list[tuple[str, str]]], NDArray[np.uint8]]
Columns: TypeAlias = tuple[
    NDArray[np.float64], NDArray[np.float64], NDArray[np.uint64] | None, Groups | None
]

MAX_GROUPS = 256


def explore(
    counts: Errors | None = None,
    *,
    judge: Errors | None = None,
    reads_per_level: int | None = None,
    seed: int = 1,
    **options: object,
) -> dict[str, Any]:
    """Ranks the codes, as `lmecc explore --json` does.

    `counts` and `judge` are each the path of a channel file, or a square matrix of counts or
    probabilities. Its rows are the levels written, unless `rows="read"`.
    """
    reads = None if reads_per_level is None else _count(reads_per_level, "reads_per_level")
    channels = _errors(counts, "counts"), _errors(judge, "judge")
    report = _native.explore(*channels, reads, _count(seed, "seed"), options_json(options))
    return dict(json.loads(report))


def levels(
    targets: ArrayLike,
    reads: ArrayLike,
    counts: ArrayLike | None = None,
    *,
    worst: Labels | None = None,
    judge: Sequence[Any] | None = None,
    plan: Mapping[str, Any] | str | PathLike[str] | None = None,
    seed: int = 1,
    **options: object,
) -> dict[str, Any]:
    """Chooses targets, thresholds and a code, as `lmecc levels --json` does.

    A cell that was written to `targets[i]` was read as `reads[i]`, and that happened `counts[i]`
    times. `worst` gives the group of each row, such as its age: one column, or a dict of several.
    `judge` is a tuple of the same two to four, from other cells. `plan` is an earlier report, or
    the path of one.
    """
    if judge is not None and (isinstance(judge, str | PathLike) or len(judge) not in (2, 3, 4)):
        raise ValueError("judge: expected (targets, reads), and perhaps counts and groups")
    data = _columns(targets, reads, counts, worst)
    other = None if judge is None else _columns(*judge)
    earlier = json.dumps(plan) if isinstance(plan, Mapping) else None
    if isinstance(plan, str | PathLike):
        options["plan"] = fspath(plan)
    report = _native.levels(data, other, earlier, _count(seed, "seed"), options_json(options))
    return dict(json.loads(report))


def _count(value: int, what: str) -> int:
    return int(whole(value, np.uint64, what).item())


def _errors(errors: Errors | None, what: str) -> bytes | str | PathLike[str] | None:
    if errors is None or isinstance(errors, str | PathLike):
        return errors
    matrix = numbers(errors, what)
    if matrix.ndim != 2 or len(matrix) != len(matrix.T):
        raise ValueError(f"{what}: expected a square matrix, but the shape is {matrix.shape}")
    if not np.isfinite(matrix).all():
        raise ValueError(f"{what}: some entry is no finite number")
    # As text, it meets every check that a channel file does.
    return "".join(",".join(map(repr, row)) + "\n" for row in matrix.tolist()).encode()


def _columns(
    targets: ArrayLike,
    reads: ArrayLike,
    counts: ArrayLike | None = None,
    worst: Labels | None = None,
) -> Columns:
    columns = (
        np.require(numbers(targets, "targets"), np.float64, ["C", "ALIGNED"]),
        np.require(numbers(reads, "reads"), np.float64, ["C", "ALIGNED"]),
        None if counts is None else whole(counts, np.uint64, "counts"),
    )
    shapes = [column.shape for column in columns if column is not None]
    if len(set(shapes)) > 1 or len(shapes[0]) != 1:
        raise ValueError(f"expected columns of one length, but their shapes are {shapes}")
    if worst is None or (isinstance(worst, str) and worst.lower() == "none"):
        return *columns, None
    return *columns, _groups(worst, shapes[0])


def _groups(worst: Labels, shape: tuple[int, ...]) -> Groups:
    named = worst if isinstance(worst, Mapping) else {"group": worst}
    columns = [np.asarray(column).astype(str) for column in named.values()]
    if not columns or any(column.shape != shape for column in columns):
        raise ValueError(f"worst: expected the group of each row, in columns of shape {shape}")
    values, places = np.unique(np.column_stack(columns), axis=0, return_inverse=True)
    if len(values) > MAX_GROUPS:
        raise ValueError(f"worst: {len(values)} groups are more than the limit of {MAX_GROUPS}")
    groups = [list(zip(map(str, named), row, strict=True)) for row in values.tolist()]
    return groups, places.ravel().astype(np.uint8)
