"""From whatever holds dates to times on the local clock."""

from __future__ import annotations

import datetime
import re
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .containers import is_a, reading, to_series, to_vector, unwrap

Times: TypeAlias = NDArray[np.datetime64]

_ISO = re.compile(r"(\d{4}-\d\d(?:-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?)?)(?:\.\d+)?(?:Z|[-+][\d:]+)?")


def holds_dates(vector: Any) -> bool:
    """Whether a column has a type made for dates."""
    kind = str(getattr(vector, "dtype", getattr(vector, "type", ""))).lower()
    if kind.startswith(("date", "timestamp", "period")):
        return True
    if kind not in ("", "object"):
        return False
    with reading("A column", vector):
        return isinstance(next(iter(vector), None), datetime.date | np.datetime64)


def to_times(name: str, vector: Any) -> tuple[Times, bool]:
    """The times to the second, as the clock of their own zone shows them, and if they have one."""
    values, zoned = _clock_values(name, unwrap(name, vector))
    if values.dtype.kind in "OUT":
        items = values.tolist()
        zoned = any(getattr(item, "tzinfo", None) is not None for item in items)
        values = np.array([_one_time(name, *pair) for pair in enumerate(items)], "datetime64[s]")
    if values.dtype.kind != "M":
        raise TypeError(
            f"{name} holds {values.dtype} values, not dates. Convert them, or give a count of "
            "rows as block."
        )
    times: Times = values.astype("datetime64[s]")
    if (gaps := np.flatnonzero(np.isnat(times))).size:
        raise ValueError(
            f"{name} is missing in {gaps.size:,} of the rows, the first at position {gaps[0]}. "
            "Give each row a date, or remove those rows."
        )
    if ((times < np.datetime64("0002")) | (times >= np.datetime64("9999"))).any():
        raise ValueError(f"{name} holds a date outside the years 2 to 9998; correct it.")
    return times, zoned


def _clock_values(name: str, vector: Any) -> tuple[NDArray[Any], bool]:
    if (series := to_series(name, vector)) is not None:
        native = series.to_native()
        with reading(name, native):
            if is_a(getattr(native, "dtype", None), "pandas", "PeriodDtype"):
                return native.dt.start_time.to_numpy(), False
            if getattr(series.dtype, "time_zone", None) is not None:
                return series.dt.replace_time_zone(None).to_numpy(), True
            if series.dtype.is_temporal():
                return series.to_numpy(), False
    values, missing = to_vector(name, vector)
    if missing is not None and values.dtype.kind in "MOUT":
        gap: Any = np.datetime64("NaT", "s") if values.dtype.kind == "M" else None
        values = np.where(missing, gap, values)
    return values, False


def _one_time(name: str, position: int, item: Any) -> Any:
    if item is None or type(item).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return None
    if isinstance(item, float) and item != item:
        return None
    if isinstance(item, datetime.datetime):
        return item.replace(tzinfo=None)
    if isinstance(item, datetime.date | np.datetime64):
        return item
    if isinstance(item, str) and (match := _ISO.fullmatch(item.strip())):
        try:
            return np.datetime64(match[1])
        except ValueError:
            pass
    raise ValueError(
        f"{name} holds {item!r:.40} at position {position}, which is no date of the form "
        "2024-01-31. Convert the column to dates; read_table does so for a file."
    )
