"""Complete rows together with their time, as the models of margins and of risk read them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._base import checks
from .._base.limits import MAX_DIMENSION
from .._base.types import BoolArray, FloatArray, NanPolicy
from .._data.columns import Column, to_column
from .._data.rules import check_width, complete_rows, to_floats
from .._data.tables import check_size
from .._data.timed import split_time
from .._data.times import holds_dates, to_times
from .blocks import BlockMaxima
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
    named, label, time = split_time(x, y, time, single=min_columns == 1)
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
        if holds_dates(time):
            days = to_times(label, time)[0].astype(np.int64) / 86400
            years = 1970 + days / 365.2425
        else:
            years = to_floats(to_column("time", time))
        interval = float(np.ptp(years) / (len(years) - 1))
    elif isinstance(x, BlockMaxima):
        years, interval = block_years(x.block, x.labels), x.interval
    years, days = (None if part is None else part[kept] for part in (years, days))
    return Record(data.names, values, data.dropped_rows, kept, years, days, interval)
