"""Storms: the order of a record in time, its clusters of exceedances, and the extremal index."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.types import FloatArray, IntArray
from .record import Record

#: Rows whose order correlates so strongly with a column's ranks were sorted by it.
_SORTED = 0.99


class Timeline(NamedTuple):
    """Where the rows of a record lie in time."""

    #: The record's rows, from the earliest to the latest.
    order: IntArray
    #: For the rows in that order: the steps of the usual spacing since the first. They rise.
    positions: IntArray


def sorted_by(record: Record) -> str | None:
    """The column by which rows without a time were sorted, if they were."""
    if record.years is not None:
        return None
    for j, name in enumerate(record.names):
        values = record.column(j).values
        for rising in (values, values[::-1]):
            places = np.argsort(rising, kind="stable")
            # Dry days alone, which tie, would be in order too.
            moved = places[rising[places] > rising.min()]
            if min(_with_order(places), _with_order(moved)) > _SORTED:
                return name
    return None


def _with_order(places: IntArray) -> float:
    return float(np.corrcoef(places, np.arange(len(places)))[0, 1]) if len(places) > 3 else 0.0


def timeline(record: Record) -> Timeline:
    """The rows in time. Without a time they are consecutive, in the order given.

    If that order is one of size, it tells nothing of time, and they are shuffled in a fixed way.
    """
    times = record.years if record.days is None else record.days
    if times is None:
        rows = np.arange(len(record.values), dtype=np.int64)
        if (name := sorted_by(record)) is None:
            return Timeline(rows, rows)
        by_size = np.argsort(record.values[:, record.names.index(name)], kind="stable")
        return Timeline(np.random.default_rng(0).permutation(by_size), rows)
    order = np.argsort(times, kind="stable").astype(np.int64)
    gaps = np.diff(times[order])
    if (repeats := np.flatnonzero(gaps == 0)).size:
        first, second = np.flatnonzero(record.kept)[order[repeats[0] : repeats[0] + 2]]
        raise ValueError(
            f"The time of an earlier row is repeated in {repeats.size:,} of the rows, as at "
            f"positions {first} and {second}, so their order is unknown. Give each row its own "
            "date, keep one row for each time, or give each series its own column. If the clocks "
            "went back, give the times with their zone, or in UTC."
        )
    usual = np.quantile(gaps, 0.5, method="lower")
    usual = gaps[np.rint(gaps / usual) == 1].mean()  # Months differ in length.
    steps = np.clip(np.rint(gaps / usual), 1, 2**31).astype(np.int64)
    return Timeline(order, np.concatenate([np.zeros(1, np.int64), np.cumsum(steps)]))


def cluster_starts(positions: IntArray, run: int) -> IntArray:
    """Which of the exceedances at these rising positions open a cluster, as indices.

    A cluster ends after ``run`` steps without an exceedance, whether they were low or not recorded.
    With ``run=0`` each exceedance is its own cluster.
    """
    return np.flatnonzero(np.diff(positions, prepend=positions[:1] - run - 1) > run)


def cluster_peaks(values: FloatArray, starts: IntArray) -> IntArray:
    """The index of each cluster's greatest exceedance; the earliest, if several tie."""
    if len(starts) == len(values):
        return starts
    greatest = np.repeat(np.maximum.reduceat(values, starts), np.diff(starts, append=len(values)))
    at_peak = np.flatnonzero(values == greatest)
    return at_peak[np.searchsorted(at_peak, starts)]


def extremal_index(rows: IntArray) -> float:
    """Ferro and Segers' (2003) estimate, from the rising row numbers of two or more exceedances.

    Give rows and not positions: a gap in the record is no long wait for the next exceedance.
    """
    waits = np.diff(rows).astype(np.float64)
    if waits.max() <= 2:
        return min(1.0, float(2 * waits.mean() ** 2 / (waits**2).mean()))
    return min(1.0, float(2 * (waits - 1).mean() ** 2 / ((waits - 1) * (waits - 2)).mean()))
