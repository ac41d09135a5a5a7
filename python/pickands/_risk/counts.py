"""The probability that at least so many of a copula's columns exceed their values."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from .. import _core
from .._base.progress import progress, steps
from .._base.runtime import current_run
from .._base.types import FloatArray, IntArray, RankArray
from ..families._multivariate import MultivariateCopula
from .events import ORDINARY, Events

#: The most columns whose subsets are all gone through.
_EXACT = 10
#: A sum over the subsets is trusted down to this share of the sum of its terms' sizes.
_CANCELLATION = 1e-11
#: The numbers that such sums work on at a time.
_CELLS = 40_000
#: Columns that together stay below their values this seldom count as exceeding. Their storms would
#: crowd out all others of a simulation.
_SURE = 0.002
#: From this ratio of the commonest column to the rarest that is needed, storms seldom pass both.
_UNEVEN = 30
_STORMS = 60_000


class EventCounts:
    """Counts the columns that exceed in a set of at most 32,767 weighted events.

    A column exceeds in as many of its rarest events as weigh what its chance is.
    """

    def __init__(self, events: Events) -> None:
        weights = events.weights / events.weights.sum()
        order = np.ascontiguousarray(np.argsort(events.chances, axis=1, kind="stable"))
        ranks = np.empty(order.shape, np.int16)
        np.put_along_axis(ranks, order, np.arange(len(weights), dtype=np.int16), axis=1)
        self._ranked = ranks, np.cumsum(weights[order], axis=1) - weights[order] / 2, weights

    def at_least(self, counts: IntArray, chances: FloatArray) -> FloatArray:
        """For each row of the columns' own chances, that with which its count or more exceed."""
        return _core.weigh_events(self._ranked, (chances, counts.astype(np.uint32)), current_run())


class Counter:
    """Answers for one copula. Where it simulates, the random numbers are always the same."""

    def __init__(self, copula: MultivariateCopula, *, exact: bool = True) -> None:
        self._copula, self._exact = copula, exact
        self._events: dict[float, EventCounts] = {}

    def at_least(self, count: int, chances: FloatArray) -> float:
        """For a vector of the columns' own probabilities of exceeding."""
        return float(self.each(count, chances[None])[0])

    def each(self, count: int, chances: FloatArray) -> FloatArray:
        """For each row of such probabilities."""
        if not self._exact or chances.shape[1] > _EXACT:
            chances = np.where(chances > 1 - _SURE / chances.shape[1], 1.0, chances)
        counts = count - np.count_nonzero(chances >= 1, axis=1)
        depths = -np.log1p(-np.where(chances < 1, chances, 0))
        found = (counts <= 0).astype(np.float64)
        kinds, which = np.unique(np.column_stack([counts, depths > 0]), axis=0, return_inverse=True)
        for k, (wanted, *live) in enumerate(kinds.tolist()):
            if 0 < wanted <= sum(live):
                rows, exact = which.ravel() == k, self._exact and sum(live) <= _EXACT
                found[rows] = self._by_subsets(wanted, depths[rows]) if exact else np.nan
        for simulated in self._by_events, self._by_storms:
            if (left := np.isnan(found)).any():
                found[left] = simulated(counts[left], depths[left])
        return np.asarray(np.minimum(found, 1))

    def _by_subsets(self, count: int, depths: FloatArray) -> FloatArray:
        """Inclusion and exclusion, over the chance that some column of a subset exceeds.

        The same columns can exceed in every row. NaN stands for a sum that is lost in rounding.
        """
        live, d = np.flatnonzero(depths[0]), depths.shape[1]
        least = len(live) - count + 1
        subsets = np.zeros((2 ** len(live), d), np.int64)
        subsets[:, live] = np.arange(len(subsets))[:, None] >> np.arange(len(live)) & 1
        subsets = subsets[subsets.sum(axis=1) >= least]
        signs = [
            (-1) ** (m - least) * math.comb(m - 1, least - 1) for m in subsets.sum(axis=1).tolist()
        ]
        found, step = [], max(_CELLS // subsets.size, 1)
        for start in steps(range(0, len(depths), step), "Counting"):
            points = (depths[start : start + step, None] * subsets).reshape(-1, d)
            terms = -np.expm1(-self._copula._tail_function(points)).reshape(-1, len(signs)) * signs
            totals = np.array([math.fsum(row) for row in terms.tolist()])
            trusted = totals > _CANCELLATION * np.abs(terms).sum(axis=1)
            found.append(np.where(trusted, totals, np.nan))
        return np.concatenate(found)

    def _by_events(self, counts: IntArray, depths: FloatArray) -> FloatArray:
        """From weighted events; NaN unless the columns differ much in rarity, and enough count."""
        found, needed = np.full(len(depths), np.nan), _entries(np.sort(depths), -counts)
        uneven, rarests = depths.max(axis=1) >= _UNEVEN * needed, decade_below(needed)
        for rarest in np.unique(rarests[uneven]).tolist():
            if rarest not in self._events:
                rest = self._copula._depths(ORDINARY, np.random.default_rng(1))
                self._events[rarest] = EventCounts(Events(self._copula, rest, rarest))
            rows = uneven & (rarests == rarest)
            own = self._events[rarest].at_least(counts[rows], -np.expm1(-depths[rows]))
            found[rows] = np.where(own > rarest / 10, own, np.nan)
        return found

    @cached_property
    def _spectrum(self) -> tuple[FloatArray, FloatArray, RankArray, FloatArray] | None:
        """The storms' shapes and the numbers that resample them; None for independent columns."""
        if not np.triu(self._copula.tail_dependence, 1).max() > 1e-12:
            return None
        n, generator = _STORMS - _STORMS % self._copula.dimension, np.random.default_rng(1)
        shapes = self._copula._spectrum(n, np.random.default_rng(0))
        strata, places = generator.permutation(n), np.empty(n, np.uint32)
        places[strata] = np.arange(n)
        lots, sizes = (strata + generator.random(n)) / n, generator.random(n)
        return np.ascontiguousarray(shapes.T), lots[places], places, sizes[places]

    def _by_storms(self, counts: IntArray, depths: FloatArray) -> FloatArray:
        """From the storms that pass some value, which are Poisson in number."""
        if self._spectrum is None:
            return if_independent(counts, -np.expm1(-depths))
        with progress("Counting") as show:
            run = current_run()._replace(progress=show)
            return _core.flood_chances(self._spectrum, (depths, counts.astype(np.uint32)), run)


def decade_below(chances: FloatArray) -> FloatArray:
    """The power of ten down to which events must reach, to answer for each of these chances."""
    return np.asarray(10.0 ** (np.floor(np.log10(np.maximum(chances, 1e-15))) - 1))


def _entries(rows: FloatArray, places: IntArray) -> FloatArray:
    return rows[np.arange(len(rows)), places]


def if_independent(counts: IntArray, chances: FloatArray) -> FloatArray:
    """For each row of independent columns' chances, that with which its count or more exceed."""
    (n, d), columns = chances.shape, np.ascontiguousarray(chances.T)
    found = np.zeros(n)
    for count in np.unique(counts).tolist():
        rows = counts == count
        # Entry k is the chance that k or more have exceeded so far. Only those can matter that
        # have been reached, and from which the count is still in reach.
        reached = np.zeros((count + 1, np.count_nonzero(rows)))
        reached[0] = 1
        for j, own in enumerate(columns[:, rows]):
            low, high = max(count - d + j, 0), min(j + 1, count)
            reached[low + 1 : high + 1] += own * (reached[low:high] - reached[low + 1 : high + 1])
        found[rows] = reached[count]
    return found
