"""The dependence of a network's resamples, and what each resample answers.

A resample's copula is the fitted one, mixed with independence or with perfect dependence until its
mean tail dependence is the one that was drawn. Chances are linear in that mixture, so the same
event sets serve all resamples.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._base.types import FloatArray, IntArray
from .._risk.counts import EventCounts, decade_below, if_independent
from .._risk.events import Events
from ..families import MultivariateHuslerReiss
from ..families._blend import one_storm
from ..families._multivariate import MultivariateCopula
from ..families._storms import StormMixture

#: The events behind a resample's counts, and behind its responses.
_FOR_COUNTS, _FOR_RESPONSES = 16_000, 1000
#: The ordinary rows that they are made from, and the events that stand for perfect dependence.
_ORDINARY, _ALIKE = 3000, 200
#: The events for counts reach down to this chance, or further if the question does.
_USUAL = 1e-4


def reordered(copula: MultivariateCopula, order: IntArray) -> MultivariateCopula:
    """A fitted copula with its columns in this order. The logistic one has no order."""
    if isinstance(copula, StormMixture):
        return copula._reordered(order)
    if isinstance(copula, MultivariateHuslerReiss):
        return MultivariateHuslerReiss(copula.variogram[np.ix_(order, order)])
    return copula


def rarest_for(fitted: FloatArray) -> FloatArray:
    """How far the events for counts reach, for each row of the sites' fitted chances."""
    return np.asarray(np.minimum(decade_below(np.where(fitted > 0, fitted, 1).min(axis=1)), _USUAL))


class Mixtures:
    """The copulas of the resamples.

    Args:
        copula: That of the fit.
        order: The order in which its columns take their random numbers.
        strength: Its mean tail dependence.
        drawn: That of each resample.
    """

    def __init__(
        self, copula: MultivariateCopula, order: IntArray, strength: float, drawn: FloatArray
    ) -> None:
        self._copula, self._order = reordered(copula, order), order
        self._strength, self.drawn = strength, drawn
        self._counted: dict[float, EventCounts] = {}

    @cached_property
    def _ordinary(self) -> FloatArray:
        return self._copula._depths(_ORDINARY, np.random.default_rng(1))

    def shares(self, strengths: FloatArray) -> FloatArray:
        """The shares of the fit, independence and perfect dependence, for each of these draws."""
        apart = np.maximum(self._strength - strengths, 0) / max(self._strength, 1e-9)
        together = np.maximum(strengths - self._strength, 0) / max(1 - self._strength, 1e-9)
        return np.column_stack([1 - apart - together, apart, together])

    def at_least(
        self, counts: IntArray | int, chances: FloatArray, strengths: FloatArray, rarest: float
    ) -> FloatArray:
        """The chances that ``counts`` or more sites exceed, given their own along the last axis.

        The counts and the mean tail dependences broadcast against the other axes. ``rarest`` is
        that of `rarest_for`.
        """
        if rarest not in self._counted:
            events = Events(self._copula, self._ordinary, rarest, _FOR_COUNTS)
            self._counted[rarest] = EventCounts(events)
        *shape, d = chances.shape
        rows, wanted = chances.reshape(-1, d), np.broadcast_to(counts, shape).ravel()
        own = self._counted[rarest].at_least(wanted, rows.take(self._order, axis=1))
        falling = np.sort(rows)[:, ::-1].T.copy()
        parts = [own, if_independent(wanted, falling.T), falling[wanted - 1, np.arange(len(rows))]]
        shares = self.shares(np.broadcast_to(strengths, shape).ravel())
        # Columns are associated, and k exceed only if one beyond the k − 1 likeliest does.
        places = np.arange(1, d + 1)[:, None]
        least = np.where(places <= wanted, falling, 1).prod(axis=0)
        most = np.minimum(np.where(places >= wanted, falling, 0).sum(axis=0), 1)
        return np.asarray(np.clip((shares.T * parts).sum(axis=0), least, most).reshape(shape))

    def events(self, rarest: float) -> Pool:
        """Events from which each resample's responses are found, down to the chance ``rarest``."""
        d = self._copula.dimension
        unrelated = np.random.default_rng(1).standard_exponential((_ORDINARY, d))
        alike = unrelated[:, [0] * d]
        sets = [
            Events(self._copula, self._ordinary, rarest, _FOR_RESPONSES),
            Events(one_storm(d, 1), unrelated, rarest, _FOR_RESPONSES),
            Events(one_storm(d, np.inf), alike, rarest, _ALIKE),
        ]
        return Pool(
            np.hstack([each.chances for each in sets])[np.argsort(self._order)],
            np.concatenate([each.weights for each in sets]),
            np.repeat(range(3), [len(each.weights) for each in sets]),
        )


class Pool(NamedTuple):
    """Weighted events of the fitted copula, of independence and of perfect dependence."""

    #: The probability of exceeding each entry, with one row for each site.
    chances: FloatArray
    weights: FloatArray
    #: Which of the three copulas each event is from.
    source: IntArray

    def matching(
        self, responses: FloatArray, source: int, levels: FloatArray, chances: FloatArray
    ) -> FloatArray:
        """The chances, nearest to ``chances``, at which one copula's events give these levels."""
        own, weights = responses[self.source == source], self.weights[self.source == source]
        above, reached = (own > levels[:, None]) @ weights, (own >= levels[:, None]) @ weights
        return np.asarray(np.maximum(np.clip(chances, above, reached), 1e-300))

    def levels(
        self, responses: FloatArray, shares: list[FloatArray], chances: list[FloatArray]
    ) -> list[FloatArray]:
        """What each row of responses exceeds: for each set of ``shares``, with its ``chances``."""
        order = np.argsort(responses, axis=1)[:, ::-1]
        weights, source, rows = self.weights[order], self.source[order], np.arange(len(order))
        found = []
        for share, wanted in zip(shares, chances, strict=True):
            beyond = np.cumsum(weights * np.take_along_axis(share, source, axis=1), axis=1)
            places = np.array([np.searchsorted(row[:-1], wanted) for row in beyond])
            found.append(responses[rows[:, None], order[rows[:, None], places]])
        return found
