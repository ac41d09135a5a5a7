"""The formulas of each distribution, for whole arrays of parameters at once.

A value is location + scale · W, or 10 to that power for a logarithmic law. W is a rising function
of a variate that is free of the shape: a Gumbel one for the GEV, a normal one for Pearson III.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._base.types import FloatArray

#: A shape nearer to 0 than this is moved to it, which spares each formula its limit.
_TINY = 1e-12
#: Below this skewness the gamma function loses digits, and the first correction is enough.
_NEARLY_NORMAL = 1e-4
_MOST_SKEW, _MOST_NORMAL = 8.0, 9.0


class Law(NamedTuple):
    """One kind of distribution."""

    #: The variate that is exceeded with a given probability.
    variate: Callable[[FloatArray], FloatArray]
    #: W, from the variate and the shape.
    standard: Callable[[FloatArray, Any], FloatArray]
    #: P(W > w), from w and the shape.
    tail: Callable[[FloatArray, Any], FloatArray]
    #: The least and the greatest shape that a resample may have.
    shapes: tuple[float, float]
    logarithmic: bool = False


def _gumbel_variate(chance: FloatArray) -> FloatArray:
    return np.asarray(-np.log(-np.log1p(-chance)))


def bent(z: FloatArray, shape: Any) -> FloatArray:
    """(e^(ξz) − 1) / ξ: a GEV value from a Gumbel one, or a Pareto one from an exponential."""
    shape = np.where(np.abs(shape) < _TINY, _TINY, shape)
    return np.asarray(np.expm1(shape * z) / shape)


def straightened(w: FloatArray, shape: Any) -> FloatArray:
    """The inverse of ``bent``, and infinite beyond the end of its range."""
    shape = np.where(np.abs(shape) < _TINY, _TINY, shape)
    return np.asarray(np.log1p(np.maximum(shape * w, -1)) / shape)


def _gev_tail(w: FloatArray, shape: Any) -> FloatArray:
    return np.asarray(-np.expm1(-np.exp(-straightened(w, shape))))


def _normal_variate(chance: FloatArray) -> FloatArray:
    from scipy.special import ndtri

    return np.asarray(-ndtri(chance))


@functools.cache
def _pearson_table() -> Any:
    """W over positive skewness and the variate. It is ten times as fast as inverting the gamma."""
    from scipy.interpolate import RectBivariateSpline
    from scipy.special import gammainccinv, gammaincinv, ndtr

    skew, z = np.linspace(0, _MOST_SKEW, 161), np.linspace(-_MOST_NORMAL, _MOST_NORMAL, 181)
    order = 4 / skew[1:, None] ** 2
    gamma = np.where(z < 0, gammaincinv(order, ndtr(z)), gammainccinv(order, ndtr(-z)))
    return RectBivariateSpline(skew, z, np.vstack([z, (gamma - order) / np.sqrt(order)]))


def _pearson_standard(z: FloatArray, skew: Any) -> FloatArray:
    side = np.where(skew < 0, -1.0, 1.0)
    return np.asarray(side * _pearson_table().ev(*np.broadcast_arrays(side * skew, side * z)))


def _pearson_tail(w: FloatArray, skew: Any) -> FloatArray:
    from scipy.special import gammainc, gammaincc, ndtr

    w, skew = np.broadcast_arrays(w, skew)
    near = np.clip(w, -40, 40)
    chance = np.array(ndtr(skew * (near**2 - 1) / 6 - near))
    for side, integral in ((1, gammaincc), (-1, gammainc)):
        here = side * skew > _NEARLY_NORMAL
        order = 4 / skew[here] ** 2
        chance[here] = integral(order, np.maximum(order + side * np.sqrt(order) * w[here], 0))
    return chance


LAWS = {
    "gev": Law(_gumbel_variate, bent, _gev_tail, (-2.0, 5.0)),
    "gumbel": Law(_gumbel_variate, bent, _gev_tail, (0.0, 0.0)),
    "log-pearson-3": Law(
        _normal_variate, _pearson_standard, _pearson_tail, (-_MOST_SKEW, _MOST_SKEW), True
    ),
}


class Stack(NamedTuple):
    """Many distributions of one law. Each parameter is a column, so each gives a row of answers."""

    law: Law
    loc: FloatArray
    scale: FloatArray
    shape: FloatArray
    #: What lies below is recorded as this. NaN stands for no floor.
    floor: float = np.nan
    #: Except that the lowest ``dry_share`` of what lies below is recorded as ``dry``.
    dry: float = 0.0
    dry_share: float = 0.0

    @property
    def modelled(self) -> FloatArray | float:
        """The greatest chance whose value lies clear of the floor."""
        return 1.0 if np.isnan(self.floor) else 0.99 * self.sf(np.array([self.floor]))

    def sf(self, values: FloatArray) -> FloatArray:
        """The probability of exceeding ``values``."""
        chance = self._tail(values)
        if np.isnan(self.floor):
            return chance
        below = np.where(values < self.dry, 1.0, self._wet()) if self.dry_share else 1.0
        return np.where(values < self.floor, below, chance)

    def isf(self, chance: FloatArray) -> FloatArray:
        """The values that are exceeded with probability ``chance``."""
        with np.errstate(divide="ignore", over="ignore"):
            values = self.loc + self.scale * self.law.standard(self.law.variate(chance), self.shape)
            values = 10**values if self.law.logarithmic else values
        if np.isnan(self.floor):
            return values
        values = np.maximum(values, self.floor)
        return np.where(chance > self._wet(), self.dry, values) if self.dry_share else values

    def _tail(self, values: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore", over="ignore"):
            own = np.log10(np.maximum(values, 0)) if self.law.logarithmic else values
            return self.law.tail((own - self.loc) / self.scale, self.shape)

    def _wet(self) -> FloatArray:
        """The probability that a year is not dry."""
        return 1 - self.dry_share * (1 - self._tail(np.array(self.floor)))
