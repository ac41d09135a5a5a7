"""A copula along the curves (y^(1−t), y^t), and the limit G_C of its empirical process.

A point is named by its angle t and its depth −log y.
"""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from .._base import checks
from .._base.types import FloatArray
from .._numerics.quadrature import graded
from ..families import Copula, ExtremeValueCopula
from ..families._base import inside, on_curve


class HasCdf(Protocol):
    """Any copula of two variables."""

    def cdf(self, points: FloatArray, /) -> float | FloatArray: ...


class Points(NamedTuple):
    """Points, with C and its two partial derivatives at them."""

    u: FloatArray
    v: FloatArray
    c: FloatArray
    du: FloatArray
    dv: FloatArray

    @property
    def mean(self) -> FloatArray:
        """The mean of 1{U ≤ u, V ≤ v} − ∂₁C 1{U ≤ u} − ∂₂C 1{V ≤ v}, which G_C centres."""
        return self.c - self.du * self.u - self.dv * self.v


class Field:
    """The values that the theory needs of a copula. Arguments broadcast."""

    def __init__(self, copula: HasCdf) -> None:
        if isinstance(copula, type) or not callable(getattr(copula, "cdf", None)):
            raise TypeError(
                "copula must be an object with a cdf method, such as families.Gumbel(2.0) or the "
                f"copula attribute of a fit; got {type(copula).__name__}."
            )
        self.copula = copula
        self.known = copula if isinstance(copula, Copula) else None
        self.extreme = copula if isinstance(copula, ExtremeValueCopula) else None
        self.kinks = np.empty(0) if self.known is None else self.known._kinks

    def angles(self, depth: int) -> FloatArray:
        """Panels for an integral over t."""
        return graded([0.5], depth) if self.known is None else self.known._edges(depth)

    def log_cdf(self, u: FloatArray, v: FloatArray) -> FloatArray:
        """log C, inside the square."""
        u, v = np.broadcast_arrays(u, v)
        with np.errstate(all="ignore"):
            if self.known is not None:
                return self.known._log_cdf(u.ravel(), v.ravel()).reshape(u.shape)
            values = self.copula.cdf(np.column_stack([u.ravel(), v.ravel()]))
            return np.log(checks.floats("The result of copula.cdf", values)).reshape(u.shape)

    def cdf(self, u: FloatArray, v: FloatArray) -> FloatArray:
        """C, inside the square."""
        return np.exp(self.log_cdf(u, v))

    def ratio(self, depth: FloatArray, t: FloatArray) -> FloatArray:
        """log C(y^(1−t), y^t) / log y, which is A(t) for an extreme-value copula."""
        shape = np.broadcast_shapes(depth.shape, t.shape)
        ratio = -self.log_cdf(*on_curve(depth, t)).reshape(shape) / depth
        if not np.isfinite(ratio).all():
            raise ValueError(
                f"The cdf of {self.copula!r} is not positive everywhere inside the unit square, so "
                "its logarithm has no approximation. The theory needs positive dependence, and a "
                "cdf that keeps its relative accuracy near (0, 0)."
            )
        return ratio

    def points(self, depth: FloatArray, t: FloatArray) -> Points:
        """The points (y^(1−t), y^t)."""
        shape = np.broadcast_shapes(depth.shape, t.shape)
        u, v = (x.reshape(shape) for x in on_curve(depth, t))
        if self.extreme is not None:  # At a kink both derivatives must come from the same side.
            mu, nu, _ = self.extreme._terms(t)
            c = np.exp(-depth * self.extreme._a(t))
            return Points(u, v, c, mu * c / u, nu * c / v)
        c = np.exp(-depth * self.ratio(depth, t))
        return Points(u, v, c, self._partial(u, v, 0), self._partial(u, v, 1))

    def _partial(self, u: FloatArray, v: FloatArray, given: int) -> FloatArray:
        if self.known is not None:
            with np.errstate(all="ignore"):
                return self.known._conditional(u.ravel(), v.ravel(), given).reshape(u.shape)
        x = v if given else u
        step = np.maximum(1e-5 * np.minimum(x, 1 - x), 1e-11 * x)
        low, high = inside(x - step), inside(x + step)
        below, above = (self.cdf(u, end) if given else self.cdf(end, v) for end in (low, high))
        return np.clip((above - below) / (high - low), 0, 1)

    def covariance_on_curve(self, near: Points, far: Points) -> FloatArray:
        """Cov(G_C(near), G_C(far)), where neither coordinate of ``far`` is the larger."""
        return (
            far.c * (1 - near.du - near.dv)
            + far.du * (near.du * far.u - (1 - near.dv) * self.cdf(far.u, near.v))
            + far.dv * (near.dv * far.v - (1 - near.du) * self.cdf(near.u, far.v))
            - near.mean * far.mean
        )

    def covariance(self, points: Points) -> FloatArray:
        """The covariance matrix of G_C at any points."""
        u, v, _, du, dv = (x.reshape(-1, 1) for x in points)
        low_u, low_v = np.minimum(u, u.T), np.minimum(v, v.T)
        cross = du * dv.T * self.cdf(u, v.T) - du.T * self.cdf(low_u, v) - dv.T * self.cdf(u, low_v)
        own = self.cdf(low_u, low_v) + du * du.T * low_u + dv * dv.T * low_v
        return np.asarray(own + cross + cross.T - np.outer(points.mean, points.mean))

    def require_decay(self, remainder: FloatArray) -> None:
        """Refuse a variance whose integrand has not died away where the quadrature stops."""
        if not (remainder < 1e-8).all():
            raise ValueError(
                f"For {self.copula!r} the variance is infinite, or too close to that to compute: "
                "the weight falls too slowly as y → 0 for so little dependence. Use a larger k, "
                "or a weight that falls faster."
            )
