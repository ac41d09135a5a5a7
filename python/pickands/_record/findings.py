"""Tests a record against time, and words each diagnostic with its remedy."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from .._base.diagnostic import Diagnostic, diagnose
from .._base.message import GIVE_TIME, Message, listed, option, pvalue_text, worded
from .._base.runtime import Run
from .._base.types import FloatArray, IntArray
from .._data.ranks import rank_columns
from .._extremes.clusters import sorted_by
from .._extremes.record import Record
from . import spread
from .by_covariate import judged, of_maxima
from .pvalues import Evidence, gather
from .result import RecordCheck

#: The p-values at which each test doubts. They add up to 0.05.
TREND, MEMORY, CHANGE = 0.016, 0.01, 0.024
#: The fewest rows with every column in which a change is looked for, if there are other rows too.
_LEAST_SHARED = 10


def examine(
    record: Record,
    seed: int,
    run: Run,
    *,
    residuals: FloatArray | None = None,
    detrended: Collection[int] = (),
    spreads: Mapping[int, FloatArray | None] | None = None,
    by_covariate: Mapping[str, float] | None = None,
    memory: bool = True,
    change: bool = True,
    others: Sequence[Diagnostic] = (),
) -> RecordCheck:
    """Look for all that the caller has not dealt with, and add the diagnostics of ``others``.

    A caller that fitted trends gives the ``residuals``, and the columns that are ``detrended``,
    which are then tested for all but a trend. ``spreads`` has the columns whose spread is tested,
    by default all, each with its own measure in the order of time or None. ``by_covariate`` has
    the p-value of a dependence that differs with each covariate; by default they are the record's.
    """
    generator = np.random.default_rng(seed)
    order = _in_time(record, generator)
    values = record.values if residuals is None else residuals
    found, rows = _gather(values[order], generator, run)
    when, names = times(record)[order], _distinct(record.names)

    tested = [j for j in range(len(names)) if j not in detrended]
    pvalues, doubts, change_at = (
        {f"trend in {names[j]}": float(found.trends[j]) for j in tested},
        [],
        None,
    )
    if moving := [j for j in tested if found.trends[j] <= TREND]:
        doubts.append(_trend(record, moving, found))
    spreads, tests = dict.fromkeys(range(len(names))) if spreads is None else spreads, {}
    for j, own in spreads.items():
        if j not in moving:  # A trend in skewed values would pass for one in their spread.
            column = values[order, j] if own is None else own
            column = column[~np.isnan(column)]
            tests[names[j]] = spread.test(
                spread.deviations(column) if own is None else column, len(spreads)
            )
    pvalues |= {f"spread of {name}": p for name, (p, _) in tests.items()}
    doubts += spread.of_tests(tests)
    if memory:
        pvalues["memory"] = float(found.memories.min())
        if found.memories.min() <= MEMORY:
            doubts.append(_memory(record, found))
    if change and len(rows):
        pvalues["change"] = found.change
        if found.change <= CHANGE:
            change_at = float(when[rows[found.change_row]])
            doubts.append(_change(record, found, change_at))
    if doubts and (name := sorted_by(record)) is not None:
        text = (
            f"The rows look sorted by {name!r}, so they cannot be checked for a trend, serial "
            "correlation or a change: "
        )
        remedy = ", or put them in the order of time."
        doubts, change_at = [diagnose("sorted-rows", text, GIVE_TIME, remedy, columns=[name])], None
    if by_covariate is None:
        by_covariate = {
            name: of_maxima(values, each, seed, run) for name, each in record.by_name.items()
        }
    keyed, differing = judged(by_covariate, record.names)
    return RecordCheck(
        columns=record.names,
        n=len(when),
        dropped_rows=record.dropped_rows,
        pvalues=pvalues | keyed,
        diagnostics=(*doubts, *differing, *others),
        timed=record.years is not None,
        change_at=change_at,
        seed=seed,
        _times=when.astype(np.float64),
        _values=np.ascontiguousarray(record.values[order].T),
    )


def _gather(values: FloatArray, generator: np.random.Generator, run: Run) -> tuple[Evidence, Any]:
    """The tests of rows in the order of time, and the rows that were tested for a change.

    Where columns have gaps, each is tested on all its own readings.
    """

    def tested(columns: FloatArray) -> Evidence:
        return gather(rank_columns(list(columns), "average", None, run), generator)

    d, shared = values.shape[1], np.flatnonzero(~np.isnan(values).any(axis=1))
    if len(shared) == len(values):
        return tested(values.T), shared if d > 1 else shared[:0]
    own = [tested(column[None, ~np.isnan(column)]) for column in values.T]
    slopes, trends, correlations, memories = np.hstack([each[:4] for each in own])
    change: tuple[float, int, bool] = 1.0, 0, False
    if enough := len(shared) >= _LEAST_SHARED:
        change = tested(values[shared].T)[4:]
    trends, memories = np.minimum(d * trends, 1), np.minimum(d * memories, 1)
    return Evidence(slopes, trends, correlations, memories, *change), shared if enough else shared[
        :0
    ]


def times(record: Record) -> FloatArray:
    """The year of each row, or else its number in the input, counted from 1."""
    return (
        np.flatnonzero(record.kept).astype(np.float64) + 1 if record.years is None else record.years
    )


def _in_time(record: Record, generator: np.random.Generator) -> IntArray:
    """Rows of the same time come in random order, as a file may list them by size."""
    when = times(record)
    order = np.argsort(when, kind="stable")
    if (np.diff(when[order]) == 0).any():
        order = generator.permutation(np.lexsort((*record.values.T, when)))
        order = order[np.argsort(when[order], kind="stable")]
    return order.astype(np.int64)


def _distinct(names: tuple[str, ...]) -> Sequence[str]:
    if len(set(names)) == len(names):
        return names
    return [f"{name} ({j})" for j, name in enumerate(names, 1)]


def _trend(record: Record, moving: list[int], found: Evidence) -> Diagnostic:
    names = _distinct(record.names)
    moves = [
        f"{names[j]!r} ({'rising' if found.slopes[j] > 0 else 'falling'}, "
        f"{pvalue_text(found.trends[j])})"
        for j in moving
    ]
    remedy = worded("give fit_joint trend=True", "give --trend")
    if record.years is None:
        remedy = worded(
            "give fit_joint time= and trend=True", "add a column of years or dates and give --trend"
        )
    return diagnose(
        "trend",
        f"There is a trend in {listed(moves)}, which biases return levels and can pass for "
        "dependence: ",
        remedy,
        ", or split the record if the level jumped.",
        columns=[record.names[j] for j in moving],
        pvalue=found.trends[moving].min(),
    )


def _memory(record: Record, found: Evidence) -> Diagnostic:
    which, names = np.flatnonzero(found.memories <= MEMORY), _distinct(record.names)
    series = Message(
        ", or ", worded("give fit_joint", "analyse"), " the series with ", option("threshold")
    )
    return diagnose(
        "serial-correlation",
        f"There is serial correlation (memory) between the rows of "
        f"{listed([repr(names[j]) for j in which.tolist()])}: up to "
        f"{found.correlations.max():.2f}, {pvalue_text(found.memories.min())}. So intervals are "
        "too narrow and tests reject too often: take maxima of longer blocks with ",
        worded("block_maxima", "--block"),
        series if len(names) <= 2 else "",
        ".",
        columns=[record.names[j] for j in which],
        pvalue=found.memories.min(),
    )


def _change(record: Record, found: Evidence, at: float) -> Diagnostic:
    when = f"row {at:,.0f}"
    if record.years is not None:
        when = f"{np.floor(at):.0f}" if np.ptp(record.years) >= 10 else f"{round(at, 2):.12g}"
    return diagnose(
        "change",
        f"The dependence {'grows' if found.rose else 'weakens'} around {when} "
        f"(p = {found.change:.2g}), so one fit describes neither part: split the record there, and "
        "fit the part that matters.",
        columns=record.names,
        pvalue=found.change,
    )
