"""From whatever holds dates to times on the local clock, in their own calendar."""

from __future__ import annotations

import datetime
import importlib
import itertools
import re
import sys
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.types import FloatArray, IntArray
from .calendars import (
    DAY,
    GREGORIAN,
    YEAR_DAYS,
    exists,
    find_calendar,
    first_days,
    months_of,
    to_days,
)
from .containers import is_a, reading, to_series, to_vector, unwrap

_ISO = re.compile(
    r"(\d{4,5})-(0[1-9]|1[0-2])(?:-(0[1-9]|[12]\d|3[01])"
    r"(?:[T ]([01]\d|2[0-3]|24(?=:00)):([0-5]\d)(?::([0-5]\d|60))?)?|(?!-))"
    r"(?:\.\d+)?(Z|[-+]\d\d(?::?\d\d){0,2})?",
    re.ASCII,
)
_LAST_YEAR = 99_999
#: How far from midnight, in seconds, a stamp may be and still be meant for it.
_JITTER = 60


class Times(NamedTuple):
    """Times to the second, as the clock of their own zone shows them."""

    #: Since the start of 1970.
    seconds: IntArray
    calendar: str = GREGORIAN
    #: If they have a zone: for each, the seconds by which its clock is ahead of UTC.
    offsets: IntArray | None = None

    @property
    def zoned(self) -> bool:
        """Whether the times have a zone."""
        return self.offsets is not None

    def elapsed_days(self) -> FloatArray:
        """Days since the start of 1970, which run on evenly when the clocks change."""
        return (self.seconds if self.offsets is None else self.seconds - self.offsets) / DAY

    def years(self) -> FloatArray:
        """The times as decimal years."""
        year = months_of(self.seconds // DAY, self.calendar) // 12
        start, end = (first_days(12 * y, self.calendar) for y in (year, year + 1))
        return np.asarray(1970 + year + (self.seconds / DAY - start) / (end - start))

    def text(self, position: int) -> str:
        """One time as in ISO 8601."""
        days, second = np.divmod(self.seconds[[position]], DAY)
        months = months_of(days, self.calendar)
        year, month = divmod(int(months[0]), 12)
        day = int((days - first_days(months, self.calendar))[0]) + 1
        clock = str(np.datetime64(int(second[0]), "s"))[10:] if second[0] else ""
        return f"{1970 + year:04}-{month + 1:02}-{day:02}{clock}"


def holds_dates(vector: Any) -> bool:
    """Whether a column has a type made for dates, or starts with a date or the ISO text of one."""
    kind = str(getattr(vector, "dtype", getattr(vector, "type", ""))).lower()
    if kind.startswith(("date", "timestamp", "period")):
        return True
    if re.match(r"u?int\d|float|double|bool|decimal", kind):
        return False
    with reading("A column", vector):
        items = map(_plain, itertools.islice(vector, 100))
        first = next((item for item in items if not _is_missing(item)), None)
    if isinstance(first, str):
        return bool((match := _ISO.fullmatch(first.strip())) and match[3])
    return isinstance(first, datetime.date | np.datetime64) or is_a(first, "cftime", "datetime")


def to_times(name: str, vector: Any) -> Times:
    """Read dates of any type, from any container."""
    refuse_offsets(name, vector)
    values, utc = _clock_values(name, unwrap(name, vector))
    if values.dtype.kind in "OUST":
        times = _from_objects(name, values.tolist())
    elif values.dtype.kind == "M":
        refuse_missing(name, np.flatnonzero(np.isnat(values)))
        values = values.astype("datetime64[s]")
        if ((values < np.datetime64("0000")) | (values >= np.datetime64("10001"))).any():
            raise ValueError(f"{name} holds a date outside the years 0 to 10000; correct it.")
        offsets = None if utc is None else (values - utc.astype(values.dtype)).astype(np.int64)
        times = Times(values.astype(np.int64), GREGORIAN, offsets)
    else:
        raise TypeError(
            f"{name} holds {values.dtype} values, not dates. Convert them, or give a count of "
            "rows as block."
        )
    times = times._replace(seconds=_settle_midnight(times.seconds))
    return _in_own_calendar(times) if times.calendar == GREGORIAN else times


def refuse_offsets(name: str, vector: Any) -> None:
    """Refuse the numbers of a netCDF time axis that was not decoded."""
    if is_a(vector, "xarray", "DataArray", "Variable") or is_a(vector, "netCDF4", "Variable"):
        units = str(getattr(vector, "attrs", {}).get("units", getattr(vector, "units", "")))
        if " since " in units and np.dtype(vector.dtype).kind in "fiu":
            raise ValueError(
                f"{name} holds numbers in {units!r:.60}. Make dates of them with xarray.decode_cf "
                "or cftime.num2date."
            )


def _clock_values(name: str, vector: Any) -> tuple[NDArray[Any], NDArray[Any] | None]:
    """What the local clock shows, and the same times in UTC if they have a zone."""
    with reading(name, vector):
        if is_a(getattr(vector, "dtype", None), "pandas", "ArrowDtype"):
            vector = sys.modules["pyarrow"].array(vector)
        if is_a(vector, "pyarrow", "Array", "ChunkedArray"):
            if sys.modules["pyarrow"].types.is_dictionary(vector.type):
                vector = vector.cast(vector.type.value_type)
            if getattr(vector.type, "tz", None) is not None:
                compute = importlib.import_module("pyarrow.compute")
                return np.asarray(compute.local_timestamp(vector)), np.asarray(vector)
    if (series := to_series(name, vector)) is not None:
        native = series.to_native()
        with reading(name, native):
            if is_a(getattr(native, "dtype", None), "pandas", "PeriodDtype"):
                return native.dt.start_time.to_numpy(), None
            if getattr(series.dtype, "time_zone", None) is not None:
                utc = series.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
                return series.dt.replace_time_zone(None).to_numpy(), utc.to_numpy()
            if series.dtype.is_temporal():
                return series.to_numpy(), None
    values, missing = to_vector(name, vector)
    if missing is not None and values.dtype.kind in "MOUST":
        refuse_missing(name, np.flatnonzero(missing))
    return values, None


def _plain(item: Any) -> Any:
    """One entry of a container as an object of Python, NumPy or cftime."""
    if isinstance(item, str | datetime.date | np.datetime64):
        return item
    if is_a(item, "xarray", "DataArray", "Variable"):
        item = item.to_numpy()[()]
    elif is_a(item, "pyarrow", "Scalar"):
        item = item.as_py()
    elif is_a(item, "pandas", "Period"):
        item = item.start_time
    return item.decode(errors="replace") if isinstance(item, bytes) else item


def _is_missing(item: Any) -> bool:
    if isinstance(item, float | np.datetime64):
        return bool(item != item)
    return item is None or type(item).__name__ in ("NAType", "NaTType", "MaskedConstant")


def refuse_missing(name: str, gaps: Any) -> None:
    """Refuse a time that is missing at the positions ``gaps``."""
    if len(gaps):
        raise ValueError(
            f"{name} is missing in {len(gaps):,} of the rows, the first at position {gaps[0]}. "
            "Give each row a date, or remove those rows."
        )


def _from_objects(name: str, items: list[Any]) -> Times:
    items = list(map(_plain, items))
    refuse_missing(name, [k for k, item in enumerate(items) if _is_missing(item)])
    fields = np.fromiter(
        (_fields(name, *pair) for pair in enumerate(items)), (np.int64, 6), count=len(items)
    )
    year, month, day, second, zoned, offsets = fields.T
    if ((year < 0) | (year > _LAST_YEAR)).any():
        raise ValueError(f"{name} holds a date outside the years 0 to {_LAST_YEAR}; correct it.")
    months = 12 * (year - 1970) + month - 1
    stated = {getattr(item, "calendar", "") for item in items} - {""}
    if len(stated) > 1 or not stated <= set(YEAR_DAYS):
        raise ValueError(
            f"{name} holds dates of the calendars {sorted(stated)}. Convert them to one of "
            f"{', '.join(YEAR_DAYS)}, for instance with xarray's convert_calendar."
        )
    real = exists(months, day, GREGORIAN)
    calendar = stated.pop() if stated else GREGORIAN if real.all() else find_calendar(months, day)
    if calendar is None:
        position = int(real.argmin())
        raise ValueError(
            f"{name} holds {items[position]!r:.40} at position {position}, a day that does not "
            "exist, and the other dates fit no model's calendar. Correct it, or give cftime dates."
        )
    seconds = to_days(months, day, calendar) * DAY + second
    return Times(seconds, calendar, offsets if zoned.any() else None)


def _fields(name: str, position: int, item: Any) -> tuple[int, int, int, int, bool, int]:
    """The year, month, day and second of the day, whether there is a zone, and its offset."""
    if isinstance(item, np.datetime64):
        item = str(item.astype("datetime64[s]"))
    if isinstance(item, str):
        if match := _ISO.fullmatch(item.strip()):
            year, month, day, hour, minute, second = map(int, match.groups("0")[:6])
            zone = (match[7] or "Z").replace(":", "")
            offset = sum(int(zone[k : k + 2] or 0) * s for k, s in ((1, 3600), (3, 60), (5, 1)))
            second += 3600 * hour + 60 * minute
            return year, month, day or 1, second, bool(match[7]), -offset if "-" in zone else offset
    elif isinstance(item, datetime.datetime) or is_a(item, "cftime", "datetime"):
        second = 3600 * item.hour + 60 * item.minute + item.second
        ahead = None if item.tzinfo is None else item.utcoffset()
        offset = 0 if ahead is None else int(ahead.total_seconds())
        return item.year, item.month, item.day, second, ahead is not None, offset
    elif isinstance(item, datetime.date):
        return item.year, item.month, item.day, 0, False, 0
    raise ValueError(
        f"{name} holds {item!r:.40} at position {position}, which is no date of the form "
        "2024-01-31. Convert the column to dates; read_table does so for a file."
    )


def _in_own_calendar(times: Times) -> Times:
    """Ordinary dates, recounted if the days that they always lack are those of a model."""
    days = np.unique(times.seconds // DAY)
    months = months_of(days, GREGORIAN)
    day = days - first_days(months, GREGORIAN) + 1
    calendar = find_calendar(months, day) or GREGORIAN
    if calendar == GREGORIAN:
        return times
    shift = (to_days(months, day, calendar) - days)[np.searchsorted(days, times.seconds // DAY)]
    return Times(times.seconds + DAY * shift, calendar, times.offsets)


def _settle_midnight(seconds: IntArray) -> IntArray:
    """Move stamps just before midnight onto it, if the record's stamps scatter around midnight.

    Stamps that are always 23:59:59 mark the end of their day, and stay there.
    """
    if not (seconds % DAY >= DAY - _JITTER).any():
        return seconds
    moments = np.unique(seconds)
    gaps = np.r_[DAY, np.diff(moments), DAY]
    off = (moments + DAY // 2) % DAY - DAY // 2
    near = (np.abs(off) <= _JITTER) & (20 * np.abs(off) < np.minimum(gaps[:-1], gaps[1:]))
    early = off[near] < 0
    # Scatter changes sides again and again, and chance alone puts few stamps so near.
    scattered = np.count_nonzero(np.diff(early)) > 1 or 0 < 10 * early.sum() <= len(early)
    if not scattered or 4 * near.sum() < len(np.unique(moments // DAY)):
        return seconds
    shift: IntArray = np.where(near & (off < 0), -off, 0)[np.searchsorted(moments, seconds)]
    return seconds + shift
