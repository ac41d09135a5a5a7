"""The probability that at least so many of a copula's columns exceed their values."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._base.types import FloatArray
from ..families._multivariate import MultivariateCopula

#: The most columns whose subsets are all gone through.
_EXACT = 10
#: A sum over the subsets is trusted down to this share of the sum of its terms' sizes.
_CANCELLATION = 1e-11
_STORMS = 60_000
_BITS = np.array([bin(byte).count("1") for byte in range(256)], dtype=np.uint8)


class Counter:
    """Answers for one copula. Where it simulates, the random numbers are always the same."""

    def __init__(self, copula: MultivariateCopula, *, exact: bool = True) -> None:
        self._copula, self._exact = copula, exact

    def at_least(self, count: int, chances: FloatArray) -> float:
        """For a vector of the columns' own probabilities of exceeding."""
        count -= int(np.count_nonzero(chances >= 1))
        depths = -np.log1p(-np.where(chances < 1, chances, 0))
        live = np.count_nonzero(depths)
        if not 0 < count <= live:
            return float(count <= 0)
        found = self._by_subsets(count, depths) if self._exact and live <= _EXACT else None
        return min(self._by_storms(count, depths) if found is None else found, 1.0)

    def _by_subsets(self, count: int, depths: FloatArray) -> float | None:
        """Inclusion and exclusion, over the chance that some column of a subset exceeds."""
        live = np.flatnonzero(depths)
        least = len(live) - count + 1
        subsets = np.arange(2 ** len(live))[:, None] >> np.arange(len(live)) & 1
        subsets = subsets[subsets.sum(axis=1) >= least]
        points = np.zeros((len(subsets), len(depths)))
        points[:, live] = subsets * depths[live]
        signs = [
            (-1) ** (m - least) * math.comb(m - 1, least - 1) for m in subsets.sum(axis=1).tolist()
        ]
        terms = -np.expm1(-self._copula._tail_function(points)) * signs
        total = math.fsum(terms)
        return total if total > _CANCELLATION * np.abs(terms).sum() else None

    @cached_property
    def _spectrum(self) -> FloatArray:
        rows = _STORMS - _STORMS % self._copula.dimension
        return self._copula._spectrum(rows, np.random.default_rng(0))

    def _by_storms(self, count: int, depths: FloatArray) -> float:
        """The storms that pass some value are Poisson in number, and each floods a set of sites.

        The chance that one of them floods enough is a mean over their shapes. That several do so
        together is simulated for each number of them, so rare coincidences are not missed.
        """
        from scipy.special import gammainc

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


def weighted_rows(weights: FloatArray, generator: np.random.Generator) -> NDArray[np.intp]:
    """As many rows as there are weights, each about as often as its weight says, shuffled."""
    edges = np.cumsum(weights)
    lots = (generator.permutation(len(edges)) + generator.random(len(edges))) / len(edges)
    return np.asarray(np.searchsorted(edges, lots * edges[-1]))
