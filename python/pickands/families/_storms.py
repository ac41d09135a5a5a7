"""A mixture of logistic storms: the copula that an estimate beyond two columns gives."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks
from .._base.progress import progress, steps
from .._base.runtime import current_run
from .._base.types import FloatArray
from ._multivariate import MultivariateCopula

#: How far a column's shares may miss 1 by rounding.
_SLACK = 1e-9
#: A sample is drawn storm by storm if that takes at most so many random numbers for each value, or
#: so many in all, which is about 0.05 s. A seed then gives the rows that it gave in release 0.2.0.
_PER_VALUE, _IN_ALL = 8, 2**22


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

    @property
    def _arrays(self) -> tuple[FloatArray, FloatArray]:
        """The storms as the core takes them."""
        return self._shares, self._strengths

    def _tail_function(self, x: FloatArray) -> FloatArray:
        return _core.storm_tail(self._arrays, x, current_run())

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
        per_row = np.count_nonzero(self._shares) + 2 * len(self._shares)
        if per_row <= _PER_VALUE * self.dimension or n * per_row <= _IN_ALL:
            return self._storm_by_storm(n, generator)
        seed = int(generator.integers(2**64, dtype=np.uint64))
        with progress("Simulating") as show:
            depths = _core.sample_storms(
                self._arrays, n, seed, current_run()._replace(progress=show)
            )
        return depths.reshape(self.dimension, n).T

    def _storm_by_storm(self, n: int, generator: np.random.Generator) -> FloatArray:
        """n rows of −log U, with every storm drawn in every row."""
        scores, none = np.full((self.dimension, n), -np.inf), np.empty(0)
        for k in steps(np.flatnonzero(self._shares.any(axis=1)), "Simulating"):
            own = generator.standard_exponential((np.count_nonzero(self._shares[k]), n))
            strength, factor = float(self._strengths[k]) if len(own) > 1 else 1.0, (none, none)
            if strength > 1:
                factor = 1 - generator.random(n), generator.standard_exponential(n)
            _core.add_storm(self._shares[k], strength, (own, *factor), scores, current_run())
        return np.asarray(np.exp(-scores.T, order="C"))

    def __reduce__(self) -> tuple[type[StormMixture], tuple[FloatArray, FloatArray]]:
        return StormMixture, self._arrays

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


def fixed_depths(copula: MultivariateCopula, n: int, generator: np.random.Generator) -> FloatArray:
    """n rows of −log U for a value that has no seed, and so must be the same in every release."""
    draw = copula._storm_by_storm if isinstance(copula, StormMixture) else copula._depths
    return draw(n, generator)
