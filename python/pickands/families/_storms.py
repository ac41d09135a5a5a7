"""A mixture of logistic storms: the copula that an estimate beyond two columns gives."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks
from .._base.types import FloatArray
from ._multivariate import MultivariateCopula

#: How far a column's shares may miss 1 by rounding.
_SLACK = 1e-9


@dataclass(frozen=True, init=False, eq=False, repr=False)
class StormMixture(MultivariateCopula):
    """ℓ(x) = Σ_k (Σ_j (w_kj x_j)^θ_k)^(1/θ_k): storm k has the share w_kj of column j.

    Each column's shares add up to 1. A strength θ runs from 1, for independence, to infinity.
    """

    _shares: FloatArray
    _strengths: FloatArray

    def __init__(self, shares: ArrayLike, strengths: ArrayLike) -> None:
        for name, given in {"shares": shares, "strengths": strengths}.items():
            array = checks.floats(name, given).copy()
            array.flags.writeable = False
            object.__setattr__(self, f"_{name}", array)
        w, theta = self._shares, self._strengths
        if w.ndim != 2 or w.shape[1] < 2 or theta.shape != w.shape[:1] or (theta < 1).any():
            raise ValueError("Each storm needs a row of shares, and a strength of at least 1.")
        if (w < 0).any() or (np.abs(w.sum(axis=0) - 1) > _SLACK).any():
            raise ValueError("Each column's shares must not be negative, and must add up to 1.")

    @property
    def dimension(self) -> int:
        return int(self._shares.shape[1])

    def _reordered(self, columns: NDArray[np.intp]) -> StormMixture:
        return StormMixture(self._shares[:, columns], self._strengths)

    def _storms(self) -> Iterator[tuple[NDArray[np.intp], FloatArray, float]]:
        """The columns that each storm reaches, its shares of them, and its strength."""
        for shares, strength in zip(self._shares, self._strengths, strict=True):
            if (columns := np.flatnonzero(shares)).size:
                yield columns, shares[columns], float(strength)

    def _tail_function(self, x: FloatArray) -> FloatArray:
        total = np.zeros(len(x))
        for columns, shares, strength in self._storms():
            total += norms(x[:, columns] * shares, strength)
        return total

    def _profiles(self, sites: NDArray[np.intp], generator: np.random.Generator) -> FloatArray:
        n, edges = len(sites), np.cumsum(self._shares, axis=0)
        storms = np.empty(n, dtype=np.intp)
        for j, column in enumerate(edges.T):
            # Evenly spread, so that each storm is drawn about as often as it should be.
            count = np.count_nonzero(sites == j)
            lots = (generator.permutation(count) + generator.random(count)) / max(count, 1)
            storms[sites == j] = np.searchsorted(column, lots * column[-1])
        alpha = 1 / self._strengths[storms]
        logs = np.log(generator.standard_exponential((n, self.dimension)))
        # At the leading site the Fréchet factor is biased by its size: a gamma takes its place.
        order = np.maximum(1 - alpha, 1e-12)
        biased = np.log(generator.gamma(order + 1)) - generator.standard_exponential(n) / order
        logs[np.arange(n), sites] = biased
        return np.asarray(
            self._shares[storms] * np.exp(-alpha[:, None] * (logs - np.minimum(biased, 0)[:, None]))
        )

    def _depths(self, n: int, generator: np.random.Generator) -> FloatArray:
        depths = np.full((self.dimension, n), np.inf)
        for columns, shares, strength in self._storms():
            alpha = 1 / strength if len(columns) > 1 else 1.0
            own = generator.standard_exponential((len(columns), n)) ** alpha / shares[:, None]
            depths[columns] = np.minimum(depths[columns], own * _stable_factor(alpha, n, generator))
        return np.ascontiguousarray(depths.T)

    def __reduce__(self) -> tuple[type[StormMixture], tuple[FloatArray, FloatArray]]:
        return StormMixture, (self._shares, self._strengths)

    def __repr__(self) -> str:
        return (
            f"<extreme-value copula of {self.dimension} columns: {len(self._shares):,} logistic "
            f"storms, extremal coefficient {self.extremal_coefficient:.3f}>"
        )


def norms(rows: FloatArray, strength: float) -> FloatArray:
    """(Σ x^θ)^(1/θ) along the last axis, without overflow."""
    top = rows.max(axis=-1)
    if strength == np.inf:
        return np.asarray(top)
    scaled = rows / np.where(top > 0, top, 1)[..., None]
    return np.asarray(top * (scaled**strength).sum(axis=-1) ** (1 / strength))


def _stable_factor(alpha: float, n: int, generator: np.random.Generator) -> FloatArray:
    """S^(−α), for a positive stable S with Laplace transform exp(−s^α), after Kanter (1975)."""
    if alpha == 1:
        return np.ones(n)
    angle, wait = np.pi * (1 - generator.random(n)), generator.standard_exponential(n)
    rest = (wait / np.sin((1 - alpha) * angle)) ** (1 - alpha)
    return np.asarray(rest * np.sin(angle) / np.sin(alpha * angle) ** alpha)
