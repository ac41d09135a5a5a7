"""A weighted event set, in which rare events are as well represented as common ones."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._base.types import FloatArray
from ..families._multivariate import MultivariateCopula

_EVENTS = 30_000
#: The number of ordinary rows that is enough.
ORDINARY = 15_000
#: The rows of chances that are counted at a time. The counts then stay in the cache.
_ROWS = 16


class Events:
    """Rows from a copula, spread evenly over the logarithm of their rarest column's chance.

    Given its greatest storm, the rest of a row is an ordinary row that has no greater one. The
    random numbers are always the same.
    """

    def __init__(
        self, copula: MultivariateCopula, rest: FloatArray, rarest: float, size: int = _EVENTS
    ) -> None:
        """``rest`` holds ordinary rows of −log U, and ``rarest`` is the least chance asked for."""
        generator, n = np.random.default_rng(0), size - size % copula.dimension
        shapes = copula._spectrum(n, generator)
        tops = shapes.max(axis=1)
        shapes = (shapes / tops[:, None])[weighted_rows(tops, generator)]
        # The chance of a greater storm has the density 1 / (chance + offset).
        offset = rarest / 3
        span = np.log1p(1 / offset)
        greater = offset * np.expm1(span * (np.arange(n) + 0.5) / n)
        #: The probability that each event stands for.
        self.weights = (greater + offset) * span / n
        first = -np.log1p(-greater)[:, None] / tops.mean()
        rest = rest[np.argsort(-rest.min(axis=1))]
        lesser = np.searchsorted(-rest.min(axis=1), -first[:, 0])
        rest = np.maximum(rest[(lesser * generator.random(n)).astype(np.intp)], first)
        with np.errstate(divide="ignore", over="ignore"):
            #: The probability of exceeding each entry, with one row for each column.
            self.chances = -np.expm1(-np.minimum(np.minimum(first / shapes, rest), 30).T)

    def levels(self, responses: FloatArray, chances: FloatArray) -> FloatArray:
        """What the events' ``responses`` exceed with each of the ``chances``."""
        order = np.argsort(responses)[::-1]
        places = np.searchsorted(np.cumsum(self.weights[order]), chances)
        return responses[order[np.minimum(places, len(order) - 1)]]

    @cached_property
    def _ranked(self) -> tuple[NDArray[np.int16], FloatArray]:
        """Each entry's rank in its column, and the weight of the events up to each rank."""
        order = np.argsort(self.chances, axis=1, kind="stable")
        weights = self.weights[order] / self.weights.sum()
        return np.argsort(order, axis=1).astype(np.int16), np.cumsum(weights, axis=1) - weights / 2

    def at_least(self, chances: FloatArray) -> FloatArray:
        """The chances that at least 1, 2, … columns exceed, for each row of their own chances.

        A column exceeds in as many of its rarest events as weigh what its chance is.
        """
        (ranks, edges), d = self._ranked, len(self.chances)
        pairs = zip(edges, chances.T, strict=True)
        reach = np.array([np.searchsorted(*pair) for pair in pairs], dtype=np.int16)
        exactly = np.empty((len(chances), d + 1))
        for start in range(0, len(chances), _ROWS):
            rows = slice(start, start + _ROWS)
            counts = np.zeros((len(exactly[rows]), len(self.weights)), np.uint8)
            for own, most in zip(ranks, reach[:, rows], strict=True):
                counts += (own < most[:, None]).view(np.uint8)
            exactly[rows] = [np.bincount(row, self.weights, d + 1) for row in counts]
        return np.asarray(np.cumsum(exactly[:, :0:-1], axis=1)[:, ::-1] / self.weights.sum())


def weighted_rows(weights: FloatArray, generator: np.random.Generator) -> NDArray[np.intp]:
    """As many rows as there are weights, each about as often as its weight says, shuffled."""
    edges = np.cumsum(weights)
    lots = (generator.permutation(len(edges)) + generator.random(len(edges))) / len(edges)
    return np.asarray(np.searchsorted(edges, lots * edges[-1]))
