"""The upper tail of a bivariate copula, free of cancellation.

Every function takes the marginal exceedance probabilities p = 1 − u and q = 1 − v, which keep
their digits where u and v have lost theirs.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ._types import FloatArray

_BISECTIONS = 56
_KENDALL_STEPS = 200


def both(copula: Any, p: FloatArray, q: FloatArray) -> FloatArray:
    """P(U > 1 − p and V > 1 − q)."""
    p, q = np.broadcast_arrays(p, q)
    result = np.array(np.minimum(p, q))  # Right on the border of the square, and a bound inside.
    inside = (p > 0) & (p < 1) & (q > 0) & (q < 1)
    if inside.any():
        p, q = p[inside], q[inside]
        lowest = np.maximum(np.minimum(p, q) - (1 - np.maximum(p, q)), 0)
        result[inside] = np.clip(_both_inside(copula, p, q), lowest, result[inside])
    return result


def either(copula: Any, p: FloatArray, q: FloatArray) -> FloatArray:
    """P(U > 1 − p or V > 1 − q). It is at least half of p + q, so the difference is safe."""
    return np.asarray(np.clip(p + q - both(copula, p, q), np.maximum(p, q), 1))


def kendall(copula: Any, p: FloatArray, q: FloatArray) -> FloatArray:
    """P(C(U, V) > C(1 − p, 1 − q)): the mass beyond the level curve through the point."""
    return _beyond_level(copula, either(copula, p, q))


PROBABILITY = {"and": both, "or": either, "kendall": kendall}


def contour(copula: Any, kind: str, chance: float, n_points: int) -> tuple[FloatArray, FloatArray]:
    """Points (p, q) at which the probability of ``kind`` is ``chance``, by falling p."""
    if kind == "and":
        along_q, along_p = _directions(n_points)
        logarithm = _solve(
            lambda r: both(copula, np.exp(r * along_p), np.exp(r * along_q)),
            chance,
            np.full(n_points, np.log(chance)),
            np.zeros(n_points),
        )
        return np.exp(logarithm * along_p), np.exp(logarithm * along_q)
    if kind == "kendall":
        from scipy.optimize import brentq

        def excess(logarithm: float) -> float:
            return float(_beyond_level(copula, np.exp(np.array(logarithm))) / chance - 1)

        # The mass beyond a level curve is less than the "or" probability on it.
        if excess(np.log(chance)) < 0:
            chance = float(np.exp(brentq(excess, np.log(chance), 0.0, xtol=1e-13)))
    return _level_curve(copula, chance, *_directions(n_points))


def _both_inside(copula: Any, p: FloatArray, q: FloatArray) -> FloatArray:
    a, b = -np.log1p(-p), -np.log1p(-q)
    if hasattr(copula, "pickands"):
        log_ratio = (a + b) * (1 - copula.pickands(b / (a + b)))  # log(C / uv)
        return np.asarray(p * q + (1 - p) * (1 - q) * np.expm1(log_ratio))
    return np.asarray(p + q - 1 + copula.cdf(np.column_stack([1 - p, 1 - q])))


def _beyond_level(copula: Any, chance: FloatArray) -> FloatArray:
    """1 − K(1 − chance), where K is the distribution function of C(U, V)."""
    result = np.array(chance)
    inside = (chance > 0) & (chance < 1)
    if hasattr(copula, "pickands"):
        from scipy.special import gammainc

        # K(w) = w − (1 − τ) w log w, rearranged into two positive terms.
        s = -np.log1p(-result[inside])
        result[inside] = max(copula.kendall_tau, 0.0) * s * np.exp(-s) + gammainc(2, s)
    else:
        result[inside] = [_mass_beyond(copula, level) for level in result[inside]]
    return result


def _mass_beyond(copula: Any, chance: float) -> float:
    """The mass beyond a level curve, from staircases along it, extrapolated to small steps."""
    p, q = _level_curve(copula, chance, *_directions(4 * _KENDALL_STEPS + 1, reach=25.0))

    def staircase(p: FloatArray, q: FloatArray) -> float:
        tread = q[1::2]
        return float(np.sum(both(copula, p[:-1:2], tread) - both(copula, p[2::2], tread)))

    return (4 * staircase(p, q) - staircase(p[::2], q[::2])) / 3


def _directions(count: int, reach: float = 9.0) -> tuple[FloatArray, FloatArray]:
    """Rays of largest coordinate 1, from nearly (1, 0) to nearly (0, 1), dense about (1, 1)."""
    log_ratio = reach * np.sinh(4 * np.linspace(-1, 1, count)) / np.sinh(4)
    return np.exp(-np.maximum(log_ratio, 0)), np.exp(np.minimum(log_ratio, 0))


def _level_curve(
    copula: Any, chance: float, along_p: FloatArray, along_q: FloatArray
) -> tuple[FloatArray, FloatArray]:
    high = np.full(len(along_p), chance)
    radius = _solve(lambda r: either(copula, r * along_p, r * along_q), chance, high / 2, high)
    return radius * along_p, radius * along_q


def _solve(
    rising: Callable[[FloatArray], FloatArray], target: float, low: FloatArray, high: FloatArray
) -> FloatArray:
    """Bisection of many brackets at once; it needs no smoothness, which copulas may lack."""
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        under = rising(middle) < target
        low, high = np.where(under, middle, low), np.where(under, high, middle)
    return high
