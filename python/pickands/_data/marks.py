"""What an agency's flags say of single readings, and the table that carries it."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.diagnostic import warn
from .._base.types import FloatArray

#: A structured array with an entry for each row of a column.
Marks: TypeAlias = NDArray[np.void]

_FIELDS = np.dtype(
    [
        ("value", "f8"),  # As the file gives it, also where the table has NaN.
        ("left_censored", "?"),  # The truth is at most the value.
        ("right_censored", "?"),  # The truth is at least the value.
        ("historic", "?"),  # The peak is not of the systematic record.
        ("rejected", "?"),  # It failed the agency's checks.
        ("accumulated", "?"),  # It is a total over several time steps.
        ("highest_since", "f8"),  # The year since which no peak was higher, or NaN.
    ]
)


def unmarked(values: FloatArray) -> Marks:
    """Marks that say nothing of these values."""
    marks = np.zeros(len(values), _FIELDS)
    marks["value"], marks["highest_since"] = values, np.nan
    return marks


class MarkedTable(dict[str, NDArray[Any]]):
    """A dict of columns, whose ``marks`` has an entry for each column with a marked reading."""

    def __init__(self, *columns: Any, marks: dict[str, Marks] | None = None) -> None:
        super().__init__(*columns)
        self.marks = dict(marks or {})

    def copy(self) -> MarkedTable:
        """A shallow copy, with the marks."""
        return MarkedTable(self, marks=self.marks)

    def _as_table(self) -> dict[str, Any]:
        """The columns as every analysis takes them: without historic peaks."""
        columns: dict[str, Any] = dict(self)
        for name, marks in marks_of(self).items():
            if marks["historic"].any():
                columns[name] = np.where(marks["historic"], np.nan, columns[name])
        return columns


def marks_of(data: Any) -> dict[str, Marks]:
    """The marks of whatever was passed as data, by column and in the columns' present units."""
    found = {}
    for name, marks in data.marks.items() if isinstance(data, MarkedTable) else ():
        if name not in data:
            continue
        if (values := _in_present_unit(marks["value"], data[name])) is not None:
            found[name] = marks.copy()
            found[name]["value"] = values
        elif any(marks[kind].any() for kind in ("left_censored", "right_censored", "historic")):
            warn(
                "reading",
                f"Column {name!r} has changed by more than its unit since it was read, so its "
                "marks of bounds and historic peaks no longer apply. Give the bounds yourself, or "
                f"change table.marks[{name!r}] alike.",
            )
    return found


def _in_present_unit(read: FloatArray, column: Any) -> FloatArray | None:
    """The values that were read, if a change of unit or datum is all that happened to them."""
    try:
        now = np.asarray(column, np.float64)
    except (TypeError, ValueError):
        return None
    if now.shape != read.shape:
        return None
    both = np.isfinite(now) & np.isfinite(read)
    old, new = read[both], now[both]
    if (old == new).all():
        return read
    with np.errstate(all="ignore"):
        factor = np.ptp(new) / np.ptp(old)
        values: FloatArray = new.min() + factor * (read - old.min())
        fits = factor > 0 and np.abs(values[both] - new).max() <= 1e-6 * np.abs(new).max()
    return values if fits else None
