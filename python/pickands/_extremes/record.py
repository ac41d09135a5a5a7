"""Complete rows together with their time, as the models of margins and of risk read them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._base import checks
from .._base.limits import MAX_DIMENSION
from .._base.types import BoolArray, FloatArray, NanPolicy
from .._data.calendars import DAY
from .._data.columns import Column, to_column
from .._data.containers import to_vector
from .._data.rules import check_width, complete_rows, to_floats
from .._data.tables import check_size
from .._data.timed import split_time
from .._data.times import Times, holds_dates, refuse_missing, refuse_offsets, to_times
from .._warnings import warn
from .blocks import BlockMaxima
from .interval import mean_interval
from .labels import block_years


class Record(NamedTuple):
    """Complete rows in the order given, and what is known of their time."""

    names: tuple[str, ...]
    #: One row an observation.
    values: FloatArray
    dropped_rows: int
    #: Which of the input's rows are here.
    kept: BoolArray
    #: Numbers as given, dates as decimal years, and block maxima by their block.
    years: FloatArray | None
    #: Days since the start of 1970 in the record's own calendar, if it has dates.
    days: FloatArray | None
    #: The mean number of years between rows. Gaps and dropped rows do not count as time.
    interval: float | None


def read_record(
    x: Any,
    y: Any,
    *,
    time: Any,
    nan_policy: NanPolicy,
    min_columns: int = 2,
    max_columns: int = MAX_DIMENSION,
    warn_of_guess: bool = True,
) -> Record:
    """Read data by the rules of ``check_data``, with their time.

    ``time`` is a column's name, or a vector of years or dates. By default it is the only column
    of dates, an index of dates, or the blocks of block maxima. ``min_columns=1`` lets x be one
    vector. A caller that makes no use of the interval, or was given one, turns off
    ``warn_of_guess``.
    """
    checks.choice("nan_policy", nan_policy, ("raise", "omit"))
    unasked = time is None
    named, label, time = split_time(x, y, time, single=min_columns == 1)
    incidental = unasked and label == "time"  # An index, which the caller may not have meant.
    check_size(0, len(named), max_columns)
    columns = [to_column(name, vector) for name, vector in named]
    if min_columns > 1:
        check_width(columns, max_columns)
    elif not columns:
        raise ValueError("There is no column of values; give at least one beside the time.")
    data = complete_rows(columns, nan_policy)
    kept = np.ones(len(data.values[0]), dtype=bool) if data.kept is None else data.kept
    pairs = zip(data.names, data.values, strict=True)
    values = np.column_stack([to_floats(Column(name, vector, None)) for name, vector in pairs])

    years = days = interval = None
    if time is not None:
        try:
            years, times = _read_time(label, time)
        except ValueError as error:
            if not incidental:
                raise
            warn(f"The index was not taken as the time. {error}")
        else:
            days = None if times is None else times.seconds / DAY
            interval, guess = mean_interval(years, times)
            if guess and warn_of_guess:
                warn(
                    f"The time between rows was taken as {interval:.3g} years, which is a guess: "
                    f"{guess}. If that is wrong, give interval=, the mean years between rows."
                )
    elif isinstance(x, BlockMaxima):
        years, interval = block_years(x.block, x.labels), x.interval
        if warn_of_guess and x.min_coverage == 0 and 10 * len(x.dropped_blocks) > x.n and interval:
            warn(
                f"The {len(x.dropped_blocks):,} empty blocks were taken as gaps in the record. If "
                "they were only without events, give interval=, the mean years between rows."
            )
    years, days = (None if part is None else part[kept] for part in (years, days))
    return Record(data.names, values, data.dropped_rows, kept, years, days, interval)


def _read_time(label: str, time: Any) -> tuple[FloatArray, Times | None]:
    """The time in years, and as dates if those were given."""
    refuse_offsets(label, time)
    years = None if holds_dates(time) else _as_numbers(label, time)
    if years is None:
        times = to_times(label, time)
        return times.years(), times
    refuse_missing(label, np.flatnonzero(np.isnan(years)))
    ordered = np.sort(years)
    # A simulation may count its years from 0 or 1 to well past 9999.
    counted = 0 <= ordered[0] <= 1 and ordered[-1] <= 1e6 and np.diff(ordered).max() < 50
    if np.abs(ordered).max() > 9999 and not counted:
        raise ValueError(
            f"{label} holds {years[np.abs(years).argmax()]:.15g}, which cannot be a year. Give "
            "years such as 1987, or make dates: pandas.to_datetime does so with format='%Y%m%d' "
            "for 20240131, and with unit='s' for seconds since 1970."
        )
    return years, None


def _as_numbers(label: str, time: Any) -> FloatArray | None:
    """Numbers, or the text of numbers, as floats; otherwise None."""
    values, missing = to_vector(label, time)
    if isinstance(values[0], bool | np.bool_ | np.timedelta64 | complex):
        raise TypeError(f"{label} holds values such as {values[0]}; give years or dates.")
    try:
        years = values.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        return None
    return years if missing is None else np.where(missing, np.nan, years)
