"""Componentwise maxima of series over blocks of time."""

from __future__ import annotations

import dataclasses
from typing import Any, ClassVar, Literal

import numpy as np

from .._base import checks, stored
from .._base.calls import computing
from .._base.limits import MAX_ROWS
from .._base.result import Result
from .._base.types import FloatArray
from .._data.columns import Column, to_column
from .._data.containers import is_a
from .._data.rules import to_floats
from .._data.timed import split_time
from .._data.times import Times, to_times
from .calendar import MONTHS, Calendar, warn_of_repeats
from .division import ByCalendar, ByCount
from .labels import block_interval
from .loaded import blocks_problem, coverage_problem

_START_MONTHS = {"water-year": 10, "season": 12}


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BlockMaxima(Result):
    """The maxima of each column in each block. ``estimate``, ``ev_test`` and the rest take it as x.

    Attributes:
        columns: The names of the columns.
        block: The kind of block, or the count of rows, as in ``"30 rows"``.
        labels: The name of each block that was kept, in order of time.
        values: The maxima, one row a block.
        coverage: The share of each block that each column covers, shaped like ``values``.
        min_coverage: The share that was required.
        dropped_blocks: The names of the blocks that were dropped, with the empty ones unless
            they lie outside the season of the record.
        dropped_coverage: For each of those, the coverage of its least covered column.
    """

    _kind: ClassVar[str] = "block-maxima"

    columns: tuple[str, ...]
    block: str
    labels: tuple[str, ...]
    values: FloatArray
    coverage: FloatArray
    min_coverage: float
    dropped_blocks: tuple[str, ...]
    dropped_coverage: FloatArray
    #: The share of the blocks in which no one row holds the maxima of all columns.
    _apart: float = 0.0

    @property
    def n(self) -> int:
        """The number of blocks that were kept."""
        return len(self.labels)

    @property
    def interval(self) -> float | None:
        """The years between rows, or None if the blocks are counts of rows.

        It follows from the blocks that the record has in a year: summers alone give 1 by season
        and 1/3 by month. Gaps and dropped blocks do not count as time.
        """
        return block_interval(self.block, self.labels)

    def _as_table(self) -> dict[str, FloatArray]:
        return {name: self.values[:, j] for j, name in enumerate(self.columns)}

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        count = len(self.dropped_blocks)
        pairs = zip(self.dropped_blocks[:6], self.dropped_coverage[:6], strict=True)
        # Rounded down, so that no dropped block seems to have met the minimum.
        listed = ", ".join(f"{label} ({int(100 * share + 1e-9)}%)" for label, share in pairs)
        dropped = (
            f"{count:,} empty or under {100 * self.min_coverage:g}% covered: {listed}"
            f"{', ...' if count > 6 else ''}"
        )
        more = f", ... ({len(self.columns):,} in all)" if len(self.columns) > 8 else ""
        return "Block maxima", [
            ("columns", ", ".join(self.columns[:8]) + more),
            ("block", self.block),
            ("kept", f"{self.n:,}, from {self.labels[0]} to {self.labels[-1]}"),
            ("dropped", dropped if count else "none"),
        ]

    def _problem(self) -> str | None:
        shape = (len(self.labels), len(set(self.columns)))
        if 0 in shape or shape[1] != len(self.columns):
            return "there are no blocks, or no distinct columns"
        if self.values.shape != shape or self.coverage.shape != shape:
            return "the maxima do not match the blocks and the columns"
        if self.dropped_coverage.shape != (len(self.dropped_blocks),):
            return "the dropped blocks do not match their coverage"
        shares = np.r_[self.coverage.ravel(), self.dropped_coverage, self.min_coverage, self._apart]
        if not stored.within(shares, 0, 1):
            return "a coverage is out of range"
        return blocks_problem(self.block, self.labels, self.dropped_blocks) or coverage_problem(
            self.values, self.coverage, self.dropped_coverage, self.min_coverage
        )


@computing()
def block_maxima(
    data: Any,
    *,
    time: Any = None,
    block: Literal["year", "water-year", "season", "month", "week"] | int = "year",
    start_month: int | None = None,
    min_coverage: float = 0.8,
    keep_partial: bool = False,
) -> BlockMaxima:
    """The maximum of each column in each block of time.

    The maxima of one block need not fall on the same day. Rows may come in any order, and times
    with a zone count by that zone's clock.

    Args:
        data: A data frame, mapping, array or xarray object with one column per series, or a
            single series.
        time: The name of the column of dates, or the dates themselves. By default, the only
            column of dates, or a pandas or xarray index of dates. The calendars of climate models
            are accepted, as cftime objects or as text.
        block: A kind of block, or a count of consecutive rows, which needs no dates.
        start_month: The month, from 1 to 12, in which a water year starts (October by default)
            or one of the four seasons does (December by default).
        min_coverage: The share of a block's expected readings that each column must have. What
            is expected follows from the column's own spacing at the time, and from its season.
            Give 0 for records of events, such as claims, which have no regular spacing.
        keep_partial: Keep a block if any column covers it, with NaN for those that do not.
            This suits ``pairwise``, which drops missing values pair by pair.

    Returns:
        The `BlockMaxima`, such as an annual maximum series, with the blocks that were dropped.

    Examples:
        >>> import numpy as np
        >>> import pickands as pk
        >>> days = np.arange("2001-01-01", "2004-03-01", dtype="datetime64[D]")
        >>> maxima = pk.block_maxima(np.random.default_rng(1).random((len(days), 2)), time=days)
        >>> maxima.labels, maxima.dropped_blocks
        (('2001', '2002', '2003'), ('2004',))
    """
    min_coverage = checks.number("min_coverage", min_coverage, 0, 1)
    calendar = _calendar(block, start_month)
    columns, times = _read(data, time, dated=calendar is not None)
    total = len(columns[0].values)
    order = np.arange(total) if times is None else np.argsort(times.seconds, kind="stable")
    blocks: ByCalendar | ByCount
    if calendar is not None and times is not None:
        blocks = ByCalendar(times.seconds[order], calendar._replace(system=times.calendar))
    else:
        blocks = ByCount(total, int(block))

    values = np.full((len(blocks.numbers), len(columns)), np.nan)
    coverage, together = np.zeros_like(values), np.ones(total, bool)
    for j, column in enumerate(columns):
        series = to_floats(column)[order]
        values[blocks.has_rows, j] = maxima = np.fmax.reduceat(series, blocks.first_rows)
        own = np.repeat(maxima, np.diff(blocks.first_rows, append=total))
        together &= (series == own) | np.isnan(own)
        coverage[:, j] = blocks.coverage(column.name, ~np.isnan(series))
    covered = (coverage >= min_coverage - 1e-12) & ~np.isnan(values)
    keep = covered.any(axis=1) if keep_partial else covered.all(axis=1)
    blocks.warn_of_doubts(keep, min_coverage)
    if not keep.any():
        raise ValueError(
            f"No block has {100 * min_coverage:g}% of its values in every column; the best has "
            f"{coverage.min(axis=1).max():.0%}. Choose other blocks or a lower minimum coverage."
        )
    dropped = ~keep & (blocks.due | ~np.isnan(values).all(axis=1))
    return BlockMaxima(
        columns=tuple(column.name for column in columns),
        block=calendar.block if calendar else f"{block} rows",
        labels=tuple(blocks.labels(blocks.numbers[keep])),
        values=np.where(covered, values, np.nan)[keep],
        coverage=coverage[keep],
        min_coverage=min_coverage,
        dropped_blocks=tuple(blocks.labels(blocks.numbers[dropped])),
        dropped_coverage=coverage.min(axis=1)[dropped],
        _apart=float(
            np.mean(~np.logical_or.reduceat(together, blocks.first_rows)[keep[blocks.has_rows]])
        ),
    )


def _calendar(block: str | int, start_month: int | None) -> Calendar | None:
    if start_month is not None and block not in tuple(_START_MONTHS):
        raise ValueError("A starting month applies only to the blocks 'water-year' and 'season'.")
    if not isinstance(block, str):
        checks.integer("block", block, 1, MAX_ROWS)
        return None
    checks.choice("block, if it is no count of rows,", block, MONTHS)
    if start_month is None:
        return Calendar(block, _START_MONTHS.get(block, 1))
    return Calendar(block, checks.integer("start_month", start_month, 1, 12))


def _read(data: Any, time: Any, *, dated: bool) -> tuple[list[Column], Times | None]:
    # Only a frame's own index reorders the rows for blocks that are counted.
    use_index = dated or (is_a(data, "pandas", "DataFrame") and data.index.nlevels == 1)
    named, label, time = split_time(data, None, time, use_index=use_index)
    if dated and time is None:
        raise ValueError(
            "No column has a type for dates. Give time=, a column's name or the dates themselves."
        )
    if len(dict(named)) < len(named):
        raise ValueError("Several columns have the same name; give each its own.")
    times = None if time is None else to_times(label, time)
    columns = [to_column(name, vector) for name, vector in named]
    if not columns or not len(columns[0].values):
        raise ValueError("data has no values; give at least one row and one column of numbers.")
    if times is not None:
        warn_of_repeats(times)
    return columns, times
