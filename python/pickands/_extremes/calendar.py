"""Calendar blocks, and how much of each a series covers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.types import BoolArray, FloatArray, IntArray
from .._data.times import Times
from .._warnings import warn

#: The length of each kind of block in months; a week has none.
MONTHS = {"year": 12, "water-year": 12, "season": 3, "month": 1, "week": 0}


class Calendar(NamedTuple):
    """Blocks of one kind, numbered consecutively. Weeks start on Monday."""

    block: str
    start_month: int

    def numbers(self, times: Times) -> IntArray:
        """The block in which each time falls."""
        if self.block == "week":
            return (_count(times, "D") + 3) // 7
        return (_count(times, "M") - (self.start_month - 1)) // MONTHS[self.block]

    def starts(self, numbers: IntArray) -> Times:
        """The first day of each block."""
        if self.block == "week":
            return (7 * numbers - 3).astype("datetime64[D]")
        months = numbers * MONTHS[self.block] + (self.start_month - 1)
        return months.astype("datetime64[M]").astype("datetime64[D]")

    def labels(self, numbers: IntArray) -> list[str]:
        """Names as in ISO 8601: 2001, 2001-10/2002-09, 2001-10 or 2001-W40."""
        first = self.starts(numbers)
        if self.block == "week":
            return ["{:04}-W{:02}".format(*day.isocalendar()) for day in first.tolist()]
        if self.block in ("year", "month"):
            unit = "Y" if self.block == "year" else "M"
            return [str(start) for start in first.astype(f"datetime64[{unit}]")]
        last = self.starts(numbers + 1) - np.timedelta64(1, "D")
        return [f"{str(a)[:7]}/{str(b)[:7]}" for a, b in zip(first, last, strict=True)]


class Schedule:
    """When a series is meant to have values, as its own sorted times show.

    Time is cut into slots, which are days, or months if the series is no denser than monthly.
    A full slot holds the usual number of readings. Days of the week on which there are hardly
    any readings, such as a stock exchange's weekends, are not expected to have them.
    """

    def __init__(self, times: Times, calendar: Calendar, numbers: IntArray) -> None:
        days = np.unique(_count(times, "D"))
        step = np.median(np.diff(days)) if len(days) > 1 else 1
        unit = "M" if step >= 28 and calendar.block != "week" else "D"
        self._moments = np.flatnonzero(np.r_[True, times[1:] != times[:-1]])
        slots = _count(times[self._moments], unit)
        distinct, self._slots, readings = np.unique(slots, return_index=True, return_counts=True)
        self._full = int(np.median(readings))
        self._block = np.searchsorted(numbers, calendar.numbers(times[self._moments][self._slots]))

        gaps = np.diff(distinct) if len(distinct) > 1 else np.ones(1)
        stride = int(np.median(gaps))
        self.regular = bool((gaps == stride).mean() >= 0.5)
        first, end = calendar.starts(numbers), calendar.starts(numbers + 1)
        if unit == "D" and stride == 1 and days[-1] - days[0] >= 14:
            per_weekday = np.bincount((days + 3) % 7, minlength=7)
            weekmask = (per_weekday > per_weekday.max() / 4).tolist()
            length = np.busday_count(first, end, weekmask=weekmask)
        else:
            length = _count(end, unit) - _count(first, unit)
        self._expected = np.maximum(length // stride, 1) * self._full

    def coverage(self, present: BoolArray) -> FloatArray:
        """The share of each block's expected readings that are present."""
        moments = np.logical_or.reduceat(present, self._moments).astype(np.int64)
        counts = np.minimum(np.add.reduceat(moments, self._slots), self._full)
        found = np.bincount(self._block, weights=counts, minlength=len(self._expected))
        return np.asarray(np.minimum(found / self._expected, 1.0))


def warn_of_repeats(times: Times, *, zoned: bool) -> None:
    """Warn of sorted times that occur more than once, unless the end of summer time explains it."""
    repeated = times[1:][times[1:] == times[:-1]]
    days = np.unique(_count(repeated, "D"))
    if repeated.size and not (zoned and _clocks_went_back(times, repeated, days)):
        first = str(repeated[0]).removesuffix("T00:00:00")
        warn(
            f"The time of an earlier row is repeated in {repeated.size:,} of the rows, first at "
            f"{first}. All count towards the maxima, and once towards the coverage. If the rows "
            "belong to several series, give each series its own column."
        )


def _clocks_went_back(times: Times, repeated: Times, days: IntArray) -> bool:
    """Whether repeats come on one day a year at most, in a series with several readings a day."""
    hourly = np.median(np.diff(_count(times, "s"))) <= 3600
    few = 10 * len(repeated) < len(times)
    return bool(hourly and few and (np.diff(days) > 300).all())


def _count(times: Times, unit: str) -> IntArray:
    """Whole units since the start of 1970."""
    return times.astype(f"datetime64[{unit}]").astype(np.int64)
