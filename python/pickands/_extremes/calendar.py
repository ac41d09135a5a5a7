"""Calendar blocks: which holds a time, when each starts, and what it is called."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.diagnostic import warn
from .._base.types import IntArray
from .._data.calendars import DAY, GREGORIAN, first_days, months_of
from .._data.times import Times

#: The length of each kind of block in months; a week has none.
MONTHS = {"year": 12, "water-year": 12, "season": 3, "month": 1, "week": 0}


class Calendar(NamedTuple):
    """Blocks of one kind, numbered consecutively. Weeks start on Monday."""

    block: str
    start_month: int
    #: The calendar of the dates.
    system: str = GREGORIAN

    def numbers(self, seconds: IntArray) -> IntArray:
        """The block in which each time falls."""
        if self.block == "week":
            return (seconds // DAY + 3) // 7
        months = months_of(seconds // DAY, self.system)
        return (months - (self.start_month - 1)) // MONTHS[self.block]

    def starts(self, numbers: IntArray) -> IntArray:
        """The time at which each block starts."""
        if self.block == "week":
            return (7 * numbers - 3) * DAY
        return first_days(self._first_months(numbers), self.system) * DAY

    def labels(self, numbers: IntArray) -> list[str]:
        """Names as in ISO 8601: 2001, 2001-10/2002-09, 2001-10 or 2001-W40."""
        if self.block == "week":
            thursdays = 7 * numbers
            years = months_of(thursdays, self.system) // 12
            weeks = (thursdays - first_days(12 * years, self.system)) // 7 + 1
            return [f"{1970 + y:04}-W{w:02}" for y, w in np.c_[years, weeks].tolist()]
        months = self._first_months(numbers).tolist()
        if self.block == "year":
            return [_month(first)[:-3] for first in months]
        if self.block == "month":
            return list(map(_month, months))
        return [f"{_month(first)}/{_month(first + MONTHS[self.block] - 1)}" for first in months]

    def _first_months(self, numbers: IntArray) -> IntArray:
        return numbers * MONTHS[self.block] + (self.start_month - 1)


def _month(count: int) -> str:
    return f"{1970 + count // 12:04}-{count % 12 + 1:02}"


def warn_of_repeats(times: Times) -> None:
    """Warn of times that occur more than once, unless the end of summer time explains it."""
    seconds = np.sort(times.seconds)
    repeated = seconds[1:][seconds[1:] == seconds[:-1]]
    if repeated.size and not (times.zoned and _clocks_went_back(seconds, repeated)):
        warn(
            "repeated-time",
            f"The time of an earlier row is repeated in {repeated.size:,} of the rows, first at "
            f"{times._replace(seconds=repeated).text(0)}. All count towards the maxima, and once "
            "towards the coverage. If the rows belong to several series, give each series its own "
            "column.",
        )


def _clocks_went_back(seconds: IntArray, repeated: IntArray) -> bool:
    """Whether repeats come on one day a year at most, in a series with several readings a day."""
    hourly = np.median(np.diff(seconds)) <= 3600
    few = 10 * len(repeated) < len(seconds)
    return bool(hourly and few and (np.diff(np.unique(repeated // DAY)) > 300).all())
