"""The Hüsler–Reiss family in any number of dimensions."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from .._base import checks
from .._base.types import FloatArray
from ._multivariate import MultivariateCopula

#: How far a variogram may be from a valid one by rounding, relative to its size.
_SLACK = 1e-10
#: The Sobol points of an integral: more for up to ``_FEW`` columns, where they cost little.
_FEW, _POINTS_FOR_FEW, _POINTS = 10, 2**16, 2**14
#: The points that are worked on at a time.
_BLOCK = 2**11


@dataclass(frozen=True, init=False, eq=False, repr=False)
class MultivariateHuslerReiss(MultivariateCopula):
    """The Hüsler–Reiss model ℓ(x) = E max xⱼ exp(Wⱼ − Var Wⱼ / 2), for a centred normal vector W.

    `cdf` and `pickands` are exact where at most two columns matter. Beyond that, ℓ is a mean over
    fixed points, with a relative error of up to about 1e-5 for 3 columns, 2e-4 for 10 and 3e-3
    for 79.

    `rvs` simulates exactly, by the extremal functions of Dombry, Engelke and Oesting (2016).

    Args:
        variogram: The (d, d) matrix Γ of the variances of Wᵢ − Wⱼ, which may be singular. Columns
            i and j are `HuslerReiss` with θ = √Γᵢⱼ / 2, so their dependence *falls* as Γᵢⱼ grows.

    Examples:
        >>> from pickands.families import MultivariateHuslerReiss
        >>> copula = MultivariateHuslerReiss([[0, 1, 4], [1, 0, 3], [4, 3, 0]])
        >>> copula.tail_dependence[0].round(3).tolist()
        [1.0, 0.617, 0.317]

    References:
        - Hüsler and Reiss (1989), Statistics and Probability Letters 7, 283–286.
        - Dombry, Engelke and Oesting (2016), Biometrika 103, 303–317.
    """

    variogram: FloatArray

    def __init__(self, variogram: ArrayLike) -> None:
        given = checks.floats("variogram", variogram)
        if given.ndim != 2 or not 2 <= len(given) == given.shape[1]:
            raise ValueError(
                "variogram must be a square matrix with a row for each of 2 or more columns; got "
                f"the shape {given.shape}."
            )
        if not np.isfinite(given).all() or (given < 0).any() or given.diagonal().any():
            raise ValueError(
                "variogram must hold the variances of differences: finite, not negative, and 0 on "
                "the diagonal. From a covariance matrix S, take S[i, i] + S[j, j] - 2 S[i, j]."
            )
        if not np.allclose(given, given.T, rtol=_SLACK, atol=_SLACK * given.max()):
            raise ValueError("variogram must be symmetric. Give both of its triangles.")
        matrix = (given + given.T) / 2
        if not is_variogram(matrix):
            raise ValueError(
                "No normal vector has this variogram: it is not conditionally negative definite. "
                "Use (distance / range)**power with a power of at most 2, or get a valid one from "
                "fit_family. If you rounded a valid one, keep all of its digits."
            )
        matrix.flags.writeable = False
        object.__setattr__(self, "variogram", matrix)

    @property
    def dimension(self) -> int:
        """The number of columns."""
        return len(self.variogram)

    @property
    def params(self) -> dict[str, FloatArray]:
        """The parameter by name."""
        return {"variogram": self.variogram}

    @property
    def tail_dependence(self) -> FloatArray:
        """The (d, d) matrix of each pair's coefficient of upper tail dependence."""
        return np.asarray(2 * scipy.special.ndtr(-np.sqrt(self.variogram) / 2))

    @functools.cached_property
    def _factor(self) -> FloatArray:
        return _factor(self.variogram)

    def _tail_function(self, x: FloatArray) -> FloatArray:
        found, counts = x.max(axis=1), np.count_nonzero(x, axis=1)
        pairs = np.flatnonzero(counts == 2)
        first, second = np.nonzero(x[pairs])[1].reshape(-1, 2).T
        found[pairs] = _pair(x[pairs, first], x[pairs, second], self.variogram[first, second])
        for row in np.flatnonzero(counts > 2):
            columns = np.flatnonzero(x[row])
            found[row] = _integral(x[row, columns], self.variogram[np.ix_(columns, columns)])
        return np.asarray(found)

    def _profiles(self, sites: NDArray[np.intp], generator: np.random.Generator) -> FloatArray:
        normals = generator.standard_normal((len(sites), self._factor.shape[1]))
        logs = normals @ self._factor.T - self.variogram[sites] / 2
        return np.asarray(np.exp(logs - logs.max(axis=1, keepdims=True)))

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and np.array_equal(self.variogram, other.variogram)

    def __hash__(self) -> int:
        return hash(tuple(self.variogram[0].tolist()))

    def __reduce__(self) -> tuple[type[MultivariateHuslerReiss], tuple[FloatArray]]:
        return type(self), (self.variogram,)

    def __repr__(self) -> str:
        pairs = self.tail_dependence[np.triu_indices(self.dimension, 1)]
        return (
            f"<MultivariateHuslerReiss of {self.dimension} columns: tail dependence "
            f"{pairs.min():.3f} to {pairs.max():.3f}>"
        )


def principal_axes(variogram: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The variances, largest first, and the directions of a W whose entries add up to 0."""
    centred = variogram - variogram.mean(axis=0)
    variances, axes = np.linalg.eigh((centred.mean(axis=1, keepdims=True) - centred) / 2)
    return variances[::-1], axes[:, ::-1]


def is_variogram(matrix: FloatArray) -> bool:
    """Whether a symmetric matrix with 0 on its diagonal is the variogram of a normal vector."""
    variances = principal_axes(matrix)[0]
    return bool(variances[-1] >= -_SLACK * variances[0])


def _factor(variogram: FloatArray) -> FloatArray:
    """F, such that F times independent standard normals has the variogram."""
    variances, axes = principal_axes(variogram)
    rank = max(int(np.count_nonzero(variances > 1e-14 * variances[0])), 1)
    return np.asarray(axes[:, :rank] * np.sqrt(np.abs(variances[:rank])))


def _pair(x: FloatArray, y: FloatArray, variogram: FloatArray) -> FloatArray:
    spread = np.maximum(np.sqrt(variogram), 1e-200)
    shift = (np.log(x) - np.log(y)) / spread
    return np.asarray(
        x * scipy.special.ndtr(spread / 2 + shift) + y * scipy.special.ndtr(spread / 2 - shift)
    )


@functools.lru_cache(maxsize=2)
def _normal_points(rank: int, count: int) -> FloatArray:
    points = scipy.stats.qmc.Sobol(rank, rng=0).random(count)
    return np.asarray(scipy.special.ndtri(points + 2.0**-31).T)


def _integral(x: FloatArray, variogram: FloatArray) -> float:
    """ℓ(x) = Σⱼ xⱼ E[max(xY) / Σ xY], where Y is the profile of a storm that is extreme at j.

    Unlike the usual sum of normal probabilities, it has a continuous integrand for any rank.
    """
    factor, count = _factor(variogram), _POINTS_FOR_FEW if len(x) <= _FEW else _POINTS
    total = 0.0
    for normals in np.split(_normal_points(factor.shape[1], count), count // _BLOCK, axis=1):
        field = factor @ normals + np.log(x)[:, None]
        for weight, row in zip(x, variogram, strict=True):
            logs = field - row[:, None] / 2
            logs -= logs.max(axis=0)
            total += weight * (1 / np.exp(logs, out=logs).sum(axis=0)).sum()
    return float(max(total / count, x.max()))
