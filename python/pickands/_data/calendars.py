"""Arithmetic in the calendars of the world and of climate models, named as in the CF conventions.

Days and months are counted from the start of 1970. The Julian calendar shares its count of days
with the Gregorian one, so the two agree on the day of the week.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .._base.types import BoolArray, IntArray

DAY = 86_400
GREGORIAN = "proleptic_gregorian"

#: The mean length of a year in days. ``standard`` is Julian up to 4 October 1582.
YEAR_DAYS = {
    GREGORIAN: 365.2425,
    "standard": 365.2425,
    "julian": 365.25,
    "noleap": 365.0,
    "all_leap": 366.0,
    "360_day": 360.0,
}

_BEFORE = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])
_REFORM = (1582 - 1970) * 12 + 9


def first_days(months: IntArray, calendar: str) -> IntArray:
    """The day on which each month starts."""
    if calendar == GREGORIAN:
        return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
    if calendar == "standard":
        old, new = first_days(months, "julian"), first_days(months, GREGORIAN)
        return np.where(months <= _REFORM, old, new)
    if calendar == "360_day":
        return 30 * months
    year, month = np.divmod(months, 12)
    days: IntArray = 365 * year + _BEFORE[month]
    past_february = year + (month >= 2)
    if calendar == "julian":
        days += (past_february + 1) // 4 + 13
    elif calendar == "all_leap":
        days += past_february
    return days


def months_of(days: IntArray, calendar: str) -> IntArray:
    """The month in which each day falls."""
    length = YEAR_DAYS[calendar] / 12
    first = int(days.min(initial=0) // length) - 2
    months = np.arange(first, int(days.max(initial=0) // length) + 3)
    return first + np.searchsorted(first_days(months, calendar), days, side="right") - 1


def to_days(months: IntArray, day: IntArray, calendar: str) -> IntArray:
    """The count of days for each month and day of the month."""
    days = first_days(months, calendar) + day - 1
    return days - 10 * ((months == _REFORM) & (day > 4)) if calendar == "standard" else days


def exists(months: IntArray, day: IntArray, calendar: str) -> BoolArray:
    """Whether each month has that day."""
    return day <= first_days(months + 1, calendar) - first_days(months, calendar)


def find_calendar(months: IntArray, day: IntArray) -> str | None:
    """The calendar that dates show by the days they have and lack, or None if they fit none.

    One impossible date among ordinary ones is a typing error, and fits none.
    """
    dates = np.unique(32 * months + day)
    months, day = np.divmod(dates, 32)
    odd = ~exists(months, day, GREGORIAN)
    if not odd.any():
        # A daily record that steps over the same day, time after time, has no such day.
        ends = np.flatnonzero((np.diff(months) == 1) & (day[1:] == 1))
        ends = ends[np.isin(dates[ends] - 1, dates) & np.isin(dates[ends] - 2, dates)]
        for calendar in ("360_day", "noleap"):
            last = ends[~exists(months[ends], day[ends] + 1, calendar)]
            skips = exists(months[last], day[last] + 1, GREGORIAN).sum()
            if skips >= 2 and exists(months, day, calendar).all():
                return calendar
        return GREGORIAN
    for calendar in ("julian", "360_day", "all_leap"):
        if not exists(months, day, calendar).all():
            continue
        # The added days must occur about as often as the days beside them would suggest.
        februaries = np.unique(months[months % 12 == 1])
        added = exists(februaries, np.array(29), calendar)
        added &= ~exists(februaries, np.array(30 if calendar == "360_day" else 29), GREGORIAN)
        expected = added.sum() * (months % 12 == 1).sum() / (30 * len(februaries))
        daily = np.isin(dates[odd] - 1, dates).all()
        if (odd.sum() > 1 or daily) and odd.sum() > expected / 3:
            return calendar
    return None


def model_dates(
    year: IntArray, month: IntArray, day: IntArray, second: IntArray
) -> NDArray[np.str_] | None:
    """ISO text for dates that NumPy cannot hold, or None if they are those of no calendar."""
    if ((month < 1) | (month > 12) | (day < 1) | (day > 31)).any():
        return None
    if find_calendar(12 * (year - 1970) + month - 1, day) is None:
        return None
    fields = year, month, day, second // 3600, second // 60 % 60, second % 60
    rows = zip(*(field.tolist() for field in fields), strict=True)
    return np.array(["{:04}-{:02}-{:02}T{:02}:{:02}:{:02}".format(*row) for row in rows])
