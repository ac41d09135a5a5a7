"""A weighted event set, in which rare events are as well represented as common ones."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .._base.types import FloatArray
from ..families._multivariate import MultivariateCopula

_EVENTS = 30_000
#: The number of ordinary rows that is enough.
ORDINARY = 15_000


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


def weighted_rows(weights: FloatArray, generator: np.random.Generator) -> NDArray[np.intp]:
    """As many rows as there are weights, each about as often as its weight says, shuffled."""
    edges = np.cumsum(weights)
    lots = (generator.permutation(len(edges)) + generator.random(len(edges))) / len(edges)
    return np.asarray(np.searchsorted(edges, lots * edges[-1]))
