"""The columns of 0 and 1 that ``--censored`` names, and the readings that each one marks."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.diagnostic import warn
from .._base.types import BoolArray, FloatArray

#: Marked readings lie at limits if so many of their pairs tie, and so much more often than others.
_TIED, _TIMES, _LEAST_MARKED = 0.05, 5, 10


def named(censored: list[str | None] | None) -> list[str]:
    """The distinct names that ``--censored`` gives."""
    return list(dict.fromkeys(name for name in censored or () if name is not None))


def split_off(
    arrays: dict[str, NDArray[Any]], wanted: list[str], *, last: bool
) -> dict[str, FloatArray]:
    """Remove the ``wanted`` columns from ``arrays``. If they were asked for, they come ``last``."""
    keys = list(arrays)[len(arrays) - len(wanted) :] if last else wanted
    if missing := [key for key in keys if key not in arrays]:
        raise ValueError(
            f"A flag names {missing[0]!r}, which is not among the columns of numbers. Check "
            "its spelling, and choose the two to analyse with --columns."
        )
    return {name: arrays.pop(key) for name, key in zip(wanted, keys, strict=True)}


def read(
    censored: list[str | None], marks: dict[str, FloatArray], data: dict[str, FloatArray]
) -> BoolArray:
    """Where each reading is only a lower bound, with a column for each of ``data``."""
    complete = np.asarray(~np.isnan(list(data.values())).any(axis=0))
    for name, values in marks.items():
        if (wrong := complete & (values != 0) & (values != 1)).any():
            first = values[wrong][0]
            raise ValueError(
                f"--censored needs 0 or 1 in every row of {name!r}, which has "
                f"{'a gap' if np.isnan(first) else f'{first:g}'} in row {wrong.argmax() + 1:,} of "
                "the data. Put 1 where a reading is at its limit, and 0 elsewhere."
            )
    if len(censored) == 1 < len(data):
        (only,) = censored
        owner = None if only is None else _owner(only, complete & (marks[only] == 1), data)
        censored = [only if name == owner else None for name in data]
    none = np.zeros(len(complete), dtype=bool)
    return np.column_stack([none if name is None else marks[name] == 1 for name in censored])


def _owner(name: str, marked: BoolArray, data: dict[str, FloatArray]) -> str:
    """The column that the marks are named after, or else the one that they find at limits."""
    owners = [column for column in data if _words(column) in _words(name)]
    if len(owners) == 1:
        return owners[0]
    owners = [column for column, values in data.items() if _at_limits(values, marked)]
    if len(owners) != 1:
        raise ValueError(
            f"It is not clear which column {name!r} marks. Give --censored a name or none for each "
            f"column, as in --censored {name}{' none' * (len(data) - 1)} for {next(iter(data))!r}."
        )
    warn(
        "reading",
        f"Took {name!r} to mark {owners[0]!r}, whose marked readings are heaped as at limits. To "
        "choose, give --censored a name or none for each column.",
    )
    return owners[0]


def _words(name: str) -> str:
    return " " + " ".join(re.findall(r"[^\W_]+", name.casefold())) + " "


def _at_limits(values: FloatArray, marked: BoolArray) -> bool:
    others = values[~marked & ~np.isnan(values)]
    enough = min(int(marked.sum()), len(others)) >= _LEAST_MARKED
    return enough and _tied(values[marked]) >= max(_TIED, _TIMES * _tied(others))


def _tied(values: FloatArray) -> float:
    counts = np.unique(values, return_counts=True)[1]
    return float(counts @ (counts - 1.0) / (len(values) * (len(values) - 1)))
