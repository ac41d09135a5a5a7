"""The options ``floor`` and ``censored``: readings that are only bounds.

Both become *sides*, an array with one row per column of the data: −1 where the truth is at most the
reading, 1 where it is at least the reading, and 0 where the reading is exact.
None stands for all 0.
"""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.limits import MIN_ROWS
from .._base.message import Message, worded
from .._base.types import BoolArray, IntArray
from .columns import Column, to_column
from .containers import is_a
from .pairing import check_labels
from .rules import Data
from .tables import split
from .timed import is_vector

_UNNAMED = {"x", "y"}
CENSORED = worded("censored", "--censored")


def read_floor(
    floor: Any, names: Sequence[str], *, tested: bool = False
) -> tuple[float | None, ...]:
    """The floor, or None, of each column. One that is to be ``tested`` for is None too."""
    return tuple(
        None
        if value is None or (tested and isinstance(value, str) and value == "grubbs-beck")
        else checks.number(f"The floor of column {name!r}", value)
        for name, value in zip(names, by_column("floor", floor, names), strict=True)
    )


def by_column(option: str, given: Any, names: Sequence[str], default: Any = None) -> list[Any]:
    """The entry of each column, from one for all, a mapping by name, or a list in their order."""
    if is_a(given, "pandas", "Series") and given.index.dtype.kind not in "iu":
        given = given.to_dict()
    if isinstance(given, Mapping):
        named = {str(name): value for name, value in given.items()}
        if unknown := sorted(named.keys() - set(names)):
            raise ValueError(f"{option} names {unknown[0]!r}, but the columns are {list(names)}.")
        return [named.get(name, default) for name in names]
    if isinstance(given, str | bytes | set) or not np.iterable(given):
        return [given] * len(names)
    if len(entries := list(given)) != len(names):
        raise ValueError(
            f"{option} must have one entry for all columns, or one for each of the {len(names)} "
            f"columns; got {len(entries)}."
        )
    return entries


def read_censored(
    censored: Any, names: Sequence[str], used: BoolArray, like: Any = None
) -> BoolArray:
    """The flags of the ``used`` readings, and False for the others. Both have a row per column.

    A mapping may name only some of the columns, and one column may have a plain vector.
    ``like`` is the data's first vector, whose row labels the flags must share if both have any.
    """
    rows = used.shape[1]
    if isinstance(censored, Mapping) and (given := set(map(str, censored))) < set(names):
        censored = {**censored, **{n: np.zeros(rows, bool) for n in names if n not in given}}
    elif len(names) == 1 and is_vector(censored):
        censored = {names[0]: censored}
    wanted = f"censored must be shaped like the data, {rows:,} rows by {len(names)} columns"
    try:
        named = split(censored)
        columns = [to_column(name, vector) for name, vector in named]
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"{wanted}, and hold only true and false. For two vectors of flags, pass "
            "numpy.column_stack of them."
        ) from error
    if len(columns) != len(names) or len(columns[0].values) != rows:
        found = len(columns[0].values) if columns else 0
        raise ValueError(f"{wanted}; got {found:,} by {len(columns)}.")
    if like is not None:
        check_labels([(names[0], like), ("censored", named[0][1])])
    labels = [column.name for column in columns]
    if labels != list(names) and set(labels) != _UNNAMED and set(labels) & set(names):
        if sorted(labels) == sorted(names):
            columns = [columns[labels.index(name)] for name in names]
        elif any(label in names and label != own for label, own in zip(labels, names, strict=True)):
            raise ValueError(f"censored has the columns {labels}; name them {list(names)}.")
    return np.array([_flags(*each) for each in zip(columns, names, used, strict=True)])


def _flags(column: Column, name: str, rows: BoolArray) -> BoolArray:
    if column.missing is not None and (gaps := int(column.missing[rows].sum())):
        raise ValueError(
            Message(
                CENSORED, f" is missing for {gaps:,} readings of column {name!r}; fill them in."
            )
        )
    values = column.values[rows]
    if (wrong := (values != 0) & (values != 1)).any():
        raise ValueError(
            f"censored must hold true and false, but has {values[wrong][0]} for column {name!r}. "
            "If it holds the caps, pass data >= caps."
        )
    return np.asarray(rows & (column.values == 1))


def at_floor(values: NDArray[Any], floor: float) -> BoolArray:
    """Which values are at or below ``floor``. Single-precision data meet it in their precision."""
    with np.errstate(over="ignore"), contextlib.suppress(OverflowError):
        single = float(np.float32(floor))
        if (
            floor < single < np.inf
            and ((values.astype(np.float32) == values) | (values != values)).all()
        ):
            floor = single
    return np.asarray(values <= floor, dtype=bool)


def read_sides(data: Data, floor: Any, censored: Any, like: Any = None) -> IntArray | None:
    """The sides of the rows of ``data``, in its order. ``like`` is as in `read_censored`."""
    if floor is None and censored is None:
        return None
    names, n = data.names, len(data.values[0])
    sides = np.zeros((len(names), n), dtype=np.int64)
    present = np.array([values == values for values in data.values], dtype=bool)
    if censored is not None:
        kept = np.ones(n, bool) if data.kept is None else data.kept
        used = np.zeros((len(names), len(kept)), bool)
        used[:, kept] = present
        sides += read_censored(censored, names, used, like)[:, kept]
    for name, values, side, read, level in zip(
        names, data.values, sides, present, read_floor(floor, names), strict=True
    ):
        if level is not None:
            low = at_floor(values, level)
            if both := int(side[low].sum()):
                raise ValueError(
                    f"{both:,} readings of column {name!r} are censored and also at or below its "
                    f"floor, {level:g}, so they say nothing. Censored means that the truth is at "
                    "least the reading: unmark them, or leave their rows out."
                )
            side[low] = -1
        if side.any() and (exact := int((side[read] == 0).sum())) < MIN_ROWS:
            raise ValueError(
                Message(
                    f"Column {name!r} has {exact} readings that are neither at the floor nor "
                    f"censored, and at least {MIN_ROWS} are needed. Check ",
                    worded("floor", "--floor"),
                    " and ",
                    CENSORED,
                    ".",
                )
            )
    return sides if sides.any() else None


def ranking_keys(values: NDArray[Any], side: IntArray) -> IntArray:
    """Whole numbers in the order of what is known.

    All readings at the floor tie, and a censored one lies just above the exact ones of its value.
    """
    keys = 2 * np.unique(values, return_inverse=True)[1].astype(np.int64) + side
    return np.where(side < 0, -1, keys)


def side_counts(sides: IntArray | None) -> dict[str, Any]:
    """The fields ``n_floored`` and ``n_censored`` of a result."""
    if sides is None:
        return {"n_floored": None, "n_censored": None}
    floored, censored = (tuple((sides == side).sum(axis=1).tolist()) for side in (-1, 1))
    return {"n_floored": floored, "n_censored": censored}


def side_rows(
    floored: tuple[int, ...] | None, censored: tuple[int, ...] | None
) -> list[tuple[str, str]]:
    """The rows of a summary that count the bounds."""
    return [
        (label, ", ".join(f"{count:,}" for count in counts))
        for label, counts in (("at the floor", floored), ("censored", censored))
        if counts and any(counts)
    ]
