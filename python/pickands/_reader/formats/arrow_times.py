"""Arrow's zoned times and pandas' periods, as text."""

from __future__ import annotations

import datetime
import functools
import zoneinfo
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import dates, zones

_UNITS = {"D": "D", "M": "M", "ME": "M", "Y": "Y", "A": "Y", "YE": "Y"}
_UNITS |= {"h": "h", "H": "h", "min": "m", "T": "m", "s": "s", "S": "s"}
_WEEK_ENDS = ("SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT")


def of_periods(counts: NDArray[np.int64], frequency: str) -> list[str] | None:
    """The start of each period, counted from 1970, or a year's name; None for a rare frequency."""
    unit, _, end = frequency.lstrip("0123456789").partition("-")
    times: NDArray[Any]
    if unit in _UNITS:
        times = counts.astype(f"datetime64[{_UNITS[unit]}]")
    elif unit in ("Q", "QE"):
        times = (3 * counts + (dates.month_number(end) or 12) - 12).astype("datetime64[M]")
    elif unit == "W" and end in _WEEK_ENDS:
        times = (7 * counts + _WEEK_ENDS.index(end) - 10).astype("datetime64[D]")
    else:
        return None
    if _UNITS.get(unit) != "Y":
        times = times.astype("datetime64[s]")
    return list(np.datetime_as_string(times))


def of_instants(utc: NDArray[Any], zone: str) -> list[str]:
    """The times by a zone's clock. Arrow's own way fails on Windows, and in its older versions."""
    seconds = utc.astype("datetime64[s]").astype(np.int64)
    if (fixed := zones.offset(zone) if "/" not in zone and zone[:1] in "+-UZ" else None) is None:
        ahead = _offsets(seconds, zoneinfo.ZoneInfo(zone))
    else:
        ahead = np.full(len(seconds), fixed)
    clocks = np.datetime_as_string((seconds + ahead).astype("datetime64[s]")).tolist()
    return list(map(str.__add__, clocks, map(functools.cache(zones.written), ahead.tolist())))


def _offsets(seconds: NDArray[np.int64], zone: datetime.tzinfo) -> NDArray[np.int64]:
    epoch = datetime.datetime(1970, 1, 1, tzinfo=datetime.timezone.utc)

    def at(moments: NDArray[Any]) -> NDArray[np.int64]:
        local = ((epoch + datetime.timedelta(0, s)).astimezone(zone) for s in moments.tolist())
        return np.array(
            [(t.utcoffset() or datetime.timedelta()).total_seconds() for t in local], "i8"
        )

    days, day = np.unique(seconds // 86_400 * 86_400, return_inverse=True)
    ahead = at(days)[day]
    changing = ahead != at(days + 86_400)[day]
    ahead[changing] = at(seconds[changing])
    return ahead
