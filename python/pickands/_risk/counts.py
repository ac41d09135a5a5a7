"""The probability that at least so many of a copula's columns exceed their values."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from .._base.types import FloatArray
from ..families._multivariate import MultivariateCopula
from .events import ORDINARY, Events, weighted_rows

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
_BITS = np.array([bin(byte).count("1") for byte in range(256)], dtype=np.uint8)


class Counter:
    """Answers for one copula. Where it simulates, the random numbers are always the same."""

    def __init__(self, copula: MultivariateCopula, *, exact: bool = True) -> None:
        self._copula, self._exact = copula, exact
        self._events: dict[float, Events] = {}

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
        for row in np.flatnonzero(np.isnan(found)):
            own = int(counts[row]), depths[row]
            found[row] = self._by_events(*own) or self._by_storms(*own)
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
        for start in range(0, len(depths), step):
            points = (depths[start : start + step, None] * subsets).reshape(-1, d)
            terms = -np.expm1(-self._copula._tail_function(points)).reshape(-1, len(signs)) * signs
            totals = np.array([math.fsum(row) for row in terms.tolist()])
            trusted = totals > _CANCELLATION * np.abs(terms).sum(axis=1)
            found.append(np.where(trusted, totals, np.nan))
        return np.concatenate(found)

    @cached_property
    def _spectrum(self) -> FloatArray:
        rows = _STORMS - _STORMS % self._copula.dimension
        return self._copula._spectrum(rows, np.random.default_rng(0))

    def _by_events(self, count: int, depths: FloatArray) -> float | None:
        """From weighted events, if the columns differ much in rarity and enough events count."""
        ordered = np.sort(depths)[::-1]
        if ordered[0] < _UNEVEN * ordered[count - 1]:
            return None
        rarest = 10.0 ** (math.floor(math.log10(max(ordered[count - 1], 1e-15))) - 1)
        if rarest not in self._events:
            rest = self._copula._depths(ORDINARY, np.random.default_rng(1))
            self._events[rarest] = Events(self._copula, rest, rarest)
        found = float(self._events[rarest].at_least(-np.expm1(-depths)[None])[0, count - 1])
        return found if found > rarest / 10 else None

    def _by_storms(self, count: int, depths: FloatArray) -> float:
        """The storms that pass some value are Poisson in number, and each floods a set of sites.

        The chance that one of them floods enough is a mean over their shapes. That several do so
        together is simulated for each number of them, so rare coincidences are not missed.
        """
        from scipy.special import gammainc

        if not np.triu(self._copula.tail_dependence, 1).max() > 1e-12:
            return float(if_independent(-np.expm1(-depths)[None])[0, count - 1])
        generator, reach = np.random.default_rng(1), self._spectrum * depths
        tops = reach.max(axis=1)
        # The mean of each column of the spectrum is 1, which serves as a control.
        mean = float(tops.sum() / reach.sum() * depths.sum())
        alone = np.partition(reach, -count, axis=1)[:, -count].sum() / tops.sum()
        chosen = weighted_rows(tops, generator)
        flooded = np.packbits(
            reach[chosen] > (tops[chosen] * generator.random(len(chosen)))[:, None], axis=1
        )
        union, total, enough, storms = flooded.copy(), alone * -math.expm1(-mean), alone, 1
        while (more := float(gammainc(storms + 1, mean))) * (1 - enough) > 1e-4 * total + 1e-300:
            union |= np.roll(flooded, storms, axis=0)
            now = max(float(np.mean(_BITS[union].sum(axis=1) >= count)), enough)
            total, enough, storms = total + more * (now - enough), now, storms + 1
        return float(total)


def if_independent(chances: FloatArray) -> FloatArray:
    """The chances that at least 1, 2, … independent columns exceed, for each row of their own."""
    found = np.zeros((len(chances), chances.shape[1] + 1))
    found[:, 0] = 1
    for own in chances.T[..., None]:
        found[:, 1:] += own * (found[:, :-1] - found[:, 1:])
    return found[:, 1:]
