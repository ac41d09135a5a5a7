"""Examines a record, and words each doubt with its remedy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.runtime import Run
from .._base.types import BoolArray, FloatArray, IntArray, RankArray
from .._data.heaps import heaps_of_values
from .._data.ranks import rank_columns
from .._extremes.record import Record
from .pvalues import Evidence, gather

#: The p-values at which each test doubts. They add up to 0.05.
TREND, MEMORY, CHANGE = 0.016, 0.01, 0.024
#: The chance of a false floor in any column, and that of a false cap.
_HEAP = 0.004
_MOST_LISTED = 4


class Findings(NamedTuple):
    """The outcome of `examine`."""

    pvalues: dict[str, float]
    #: By kind: "sorted", "trend", "memory", "change", "floor" and "cap".
    doubts: dict[str, str]
    #: The record's rows in the order of time.
    order: IntArray
    #: The year, or the row counted from 1, at which the dependence changed, if that is a doubt.
    change_at: float | None


def examine(
    record: Record,
    seed: int,
    run: Run,
    *,
    detrended: FloatArray | None = None,
    memory: bool = True,
    floors: bool | Sequence[bool] | BoolArray = True,
    caps: bool | Sequence[bool] | BoolArray = True,
) -> Findings:
    """Look for all that the caller has not dealt with.

    A caller that fitted a trend gives the ``detrended`` values, which are then tested for all but
    a trend. ``floors`` and ``caps`` say whether to look for them, in all columns or in each.
    """
    generator = np.random.default_rng(seed)
    values = record.values if detrended is None else detrended
    order = _in_time(record, generator)
    ranks = rank_columns([column[order] for column in values.T], "average", None, run)
    found = gather(ranks, generator)
    names = _distinct(record.names)
    at = float(times(record)[order[found.change_row]])

    pvalues, doubts = {}, {}
    if detrended is None:
        pvalues = {
            f"trend in {name}": p for name, p in zip(names, found.trends.tolist(), strict=True)
        }
        if found.trends.min() <= TREND:
            doubts["trend"] = _trend(names, found, timed=record.years is not None)
    if memory:
        pvalues["memory"] = float(found.memories.min())
        if found.memories.min() <= MEMORY:
            doubts["memory"] = _memory(names, found)
    pvalues["change"] = found.change
    if found.change <= CHANGE:
        when = f"row {at:,.0f}" if record.years is None else _year(at, record.years)
        doubts["change"] = (
            f"The dependence {'grows' if found.rose else 'weakens'} around {when} "
            f"(p = {found.change:.2g}), so one fit describes neither part: split the record "
            "there, and fit the part that matters."
        )
    if doubts and record.years is None and (by := _sorted_by(ranks)) is not None:
        doubts = {
            "sorted": f"The rows look sorted by {names[by]!r}, so they cannot be checked for a "
            "trend, memory or a change: give time=, or put them in the order of time."
        }
    doubts |= _heaps(names, record.values, floors, caps)
    return Findings(pvalues, doubts, order, at if "change" in doubts else None)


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


def _sorted_by(ranks: RankArray) -> int | None:
    for j, column in enumerate(ranks):
        if (column[1:] >= column[:-1]).all() or (column[1:] <= column[:-1]).all():
            return j
    return None


def _distinct(names: tuple[str, ...]) -> Sequence[str]:
    if len(set(names)) == len(names):
        return names
    return [f"{name} ({j})" for j, name in enumerate(names, 1)]


def _listed(items: list[str]) -> str:
    if len(items) > _MOST_LISTED:
        items = [*items[: _MOST_LISTED - 1], f"{len(items) - _MOST_LISTED + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _year(at: float, years: FloatArray) -> str:
    return f"{np.floor(at):.0f}" if np.ptp(years) >= 10 else f"{round(at, 2):.12g}"


def pvalue_text(p: float) -> str:
    """A p-value, without digits that a limit law cannot support."""
    return "p < 0.0001" if p < 1e-4 else f"p = {p:.2g}"


def _trend(names: Sequence[str], found: Evidence, *, timed: bool) -> str:
    moves = [
        f"{name!r} ({'rising' if slope > 0 else 'falling'}, {pvalue_text(p)})"
        for name, slope, p in zip(names, found.slopes, found.trends, strict=True)
        if p <= TREND
    ]
    return (
        f"There is a trend in {_listed(moves)}, which biases return levels and can pass for "
        f"dependence: give fit_joint {'' if timed else 'time= and '}trend=True, or split the "
        "record if the level jumped."
    )


def _memory(names: Sequence[str], found: Evidence) -> str:
    which = [repr(name) for name, p in zip(names, found.memories, strict=True) if p <= MEMORY]
    storms = ", or give fit_joint the series with threshold=" * (len(names) == 2)
    return (
        f"There is memory between the rows of {_listed(which)} (correlation up to "
        f"{found.correlations.max():.2f}, {pvalue_text(found.memories.min())}), so intervals are "
        "too narrow and tests reject too often: take maxima of longer blocks with "
        f"block_maxima{storms}."
    )


def _heaps(
    names: Sequence[str],
    values: FloatArray,
    floors: bool | Sequence[bool] | BoolArray,
    caps: bool | Sequence[bool] | BoolArray,
) -> dict[str, str]:
    n, d = values.shape
    low, high = [], []
    wanted = np.broadcast_to(floors, d), np.broadcast_to(caps, d)
    for name, column, floor, cap in zip(names, values.T, *wanted, strict=True):
        if not (floor or cap):
            continue
        heaps = heaps_of_values(column, _HEAP / d)
        if floor and heaps.floor:
            low.append(f"{name!r} ({heaps.floor.value:.12g} in {heaps.floor.rows:,} of {n:,} rows)")
        if cap and heaps.caps:
            limits = _listed([f"{heap.value:.12g}" for heap in heaps.caps])
            rows = sum(heap.rows for heap in heaps.caps)
            high.append(f"{name!r} ({limits} in {rows:,} of {n:,} rows)")
    doubts, pairs = {}, ", with two columns at a time" * (d > 2)
    if low:
        doubts["floor"] = (
            f"The least value repeats more than rounding explains in {_listed(low)}, which biases "
            f"the dependence: give it as floor={pairs}, or mark it as missing if it stands for "
            "gaps."
        )
    if high:
        doubts["cap"] = (
            f"High values repeat more than rounding explains in {_listed(high)}: if they are caps "
            f"or policy limits, which bias the tails, mark those readings with censored={pairs}."
        )
    return doubts
