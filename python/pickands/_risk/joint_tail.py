"""The upper tail of a bivariate copula, free of cancellation.

Every function takes the marginal exceedance probabilities p = 1 − u and q = 1 − v, which keep
their digits where u and v have lost theirs. The copula may be a `Curves`: the answers then gain a
first axis, with an entry for each of its copulas. So they do for a `Survival` that is resampled.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.types import FloatArray, IntArray
from .curves import Curves
from .roots import bracket

_BISECTIONS = 56
#: Resamples only set the limits of an interval, so they need fewer digits.
_ROUGH_BISECTIONS = 16
_RESCALINGS = 20
_KENDALL_ROUNDS = 6
_KENDALL_STEPS, _ROUGH_KENDALL_STEPS = 100, 12
#: The relative width of the strip that stands for one value of a column.
_STRIP = 1e-4


class Survival:
    """A copula of which only the chance that both columns exceed is known."""

    @property
    def resampled(self) -> bool:
        """Whether it stands for many resamples."""
        raise NotImplementedError

    def both(self, p: FloatArray, q: FloatArray) -> FloatArray:
        """P(U > 1 − p and V > 1 − q)."""
        raise NotImplementedError

    @property
    def for_kendall(self) -> Any:
        """This, or a copula that has the same Kendall periods in closed form."""
        return self


def resampled(copula: Any) -> bool:
    """Whether the answers have a row for each of many copulas."""
    return copula.resampled if isinstance(copula, Survival) else isinstance(copula, Curves)


def both(copula: Any, p: FloatArray, q: FloatArray) -> FloatArray:
    """P(U > 1 − p and V > 1 − q)."""
    if isinstance(copula, Curves | Survival):
        return copula.both(p, q)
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


def strip(copula: Any, p: FloatArray) -> Callable[[FloatArray, IntArray], FloatArray]:
    """From q and k, a multiple of P(V > 1 − q) given that U is 1 − p[k]."""
    narrow = p * (1 - _STRIP)
    return lambda q, k: both(copula, p[k], q) - both(copula, narrow[k], q)


def contour(copula: Any, kind: str, chance: float, n_points: int) -> tuple[FloatArray, FloatArray]:
    """Points (p, q) at which the probability of ``kind`` is ``chance``, by falling p."""
    if kind == "and":
        along_q, along_p = directions(n_points)
        logarithm = _solve(
            copula,
            lambda r, k: both(copula, np.exp(r * along_p[k]), np.exp(r * along_q[k])) / chance,
            np.full(n_points, np.log(chance)),
            np.zeros(n_points),
            np.log(chance) + np.minimum(along_p, along_q),
        )
        return np.exp(logarithm * along_p), np.exp(logarithm * along_q)
    if kind == "kendall" and isinstance(copula, Survival) and copula.resampled:
        return _level_curve(copula, _kendall_level(copula, chance), *directions(n_points))
    if kind == "kendall" and isinstance(copula, Curves):
        ends = np.log([[chance]]), np.zeros((1, 1))
        either_chance = _solve(
            copula, lambda r, _: _beyond_level(copula, np.exp(r)) / chance, *ends
        )
        return _level_curve(copula, np.exp(either_chance), *directions(n_points))
    if kind == "kendall":
        from scipy.optimize import brentq

        def excess(logarithm: float) -> float:
            mass = float(_beyond_level(copula, np.exp(np.array(logarithm))))
            return float(np.log(max(mass / chance, 1e-30)))

        # The mass beyond a level curve is less than the "or" probability on it.
        if excess(np.log(chance)) < 0:
            chance = float(np.exp(brentq(excess, np.log(chance), 0.0, xtol=1e-12)))
    return _level_curve(copula, chance, *directions(n_points))


def _both_inside(copula: Any, p: FloatArray, q: FloatArray) -> FloatArray:
    from .. import families

    if isinstance(copula, families.Frank | families.Gaussian | families.StudentT):
        return np.asarray(copula.cdf(np.column_stack([p, q])))  # (1 − U, 1 − V) is as (U, V).
    a, b = -np.log1p(-p), -np.log1p(-q)
    if isinstance(copula, families.ExtremeValueCopula):
        log_ratio = (a + b) * _below_one(copula, a / (a + b), b / (a + b))
    elif isinstance(copula, families.Clayton) and copula.theta > 0:
        log_ratio = _clayton_log_ratio(copula.theta, a, b)
    else:
        with np.errstate(divide="ignore"):
            log_ratio = np.log(copula.cdf(np.column_stack([1 - p, 1 - q]))) + a + b
    # 1 − u − v + C = pq + uv (C / uv − 1)
    return np.asarray(p * q + (1 - p) * (1 - q) * np.expm1(log_ratio))


def _below_one(copula: Any, s: FloatArray, t: FloatArray) -> FloatArray:
    """1 − A(t), where s = 1 − t. Close to an end it is the integral of the slope from there."""
    from ..families._spline import SplineCopula

    gap: FloatArray = 1 - copula.pickands(t)
    if not (near := np.minimum(s, t) < 1e-7).any():
        return gap
    reach, early = np.minimum(s, t)[near], t[near] < 0.5
    if isinstance(copula, SplineCopula):  # Its ends are parabolas.
        (starts, ends), bends = copula._slopes, copula._curvature
        slope, bend = np.where(early, -starts[0], ends[-1]), np.where(early, bends[0], bends[-1])
        gap[near] = reach * np.abs(slope - bend * reach / 2)
        return gap
    nodes, weights = _graded_rule()  # The slope may be singular at the end.
    steps = reach[:, None] * nodes
    slopes = copula.pickands(np.where(early[:, None], steps, 1 - steps), derivative=1)
    gap[near] = reach * (np.abs(slopes) @ weights)
    return gap


@functools.cache
def _graded_rule() -> tuple[FloatArray, FloatArray]:
    """Gauss's nodes and weights on (0, 1), crowded towards 0."""
    nodes, weights = np.polynomial.legendre.leggauss(24)
    x = (nodes + 1) / 2
    return x**4, 2 * x**3 * weights


def _clayton_log_ratio(theta: float, a: FloatArray, b: FloatArray) -> FloatArray:
    """log(C / uv) = −log(1 − (1 − u^θ)(1 − v^θ)) / θ, for u = e^−a and v = e^−b."""
    product = np.expm1(-theta * a) * np.expm1(-theta * b)
    far = np.logaddexp(-theta * a, np.log(-np.expm1(-theta * a)) - theta * b)
    return np.asarray(-np.where(product < 0.5, np.log1p(-np.minimum(product, 0.5)), far) / theta)


def _beyond_level(copula: Any, chance: FloatArray) -> FloatArray:
    """1 − K(1 − chance), where K is the distribution function of C(U, V)."""
    inside = (chance > 0) & (chance < 1)
    copula = copula.for_kendall if isinstance(copula, Survival) else copula
    if hasattr(copula, "pickands") or isinstance(copula, Curves):
        from scipy.special import gammainc

        # K(w) = w − (1 − τ) w log w, rearranged into two positive terms.
        s = -np.log1p(-np.where(inside, chance, 0))
        tau = copula.concordance(chance) if isinstance(copula, Curves) else copula.kendall_tau
        mass = np.maximum(tau, 0.0) * s * np.exp(-s) + gammainc(2, s)
        return np.where(inside, mass, chance)
    if isinstance(copula, Survival):
        mass = masses_beyond(copula, np.where(inside, chance, 0.5), copula.both)
        return np.where(inside, mass, chance)
    result = np.array(chance)
    result[inside] = [_mass_beyond(copula, level) for level in result[inside]]
    return result


def _mass_beyond(copula: Any, chance: float) -> float:
    """The mass beyond a level curve, from staircases along it, extrapolated to small steps."""
    p, q = _level_curve(copula, chance, *directions(4 * _KENDALL_STEPS + 1, reach=25.0))

    def staircase(p: FloatArray, q: FloatArray) -> float:
        tread = q[1::2]
        return float(np.sum(both(copula, p[:-1:2], tread) - both(copula, p[2::2], tread)))

    return (4 * staircase(p, q) - staircase(p[::2], q[::2])) / 3


def masses_beyond(
    copula: Survival, chance: FloatArray, measure: Callable[[FloatArray, FloatArray], FloatArray]
) -> FloatArray:
    """The same for many levels along a last axis. ``measure`` is ``both``, or a part of that."""
    count = 4 * (_ROUGH_KENDALL_STEPS if copula.resampled else _KENDALL_STEPS) + 1
    levels = np.atleast_1d(chance)
    if not (size := levels.shape[-1]):
        return chance
    rays = (np.tile(along, size) for along in directions(count, reach=25.0))
    curve = _level_curve(copula, np.repeat(levels, count, axis=-1), *rays)
    p, q = (each.reshape(*each.shape[:-1], size, count) for each in curve)

    def staircase(p: FloatArray, q: FloatArray) -> FloatArray:
        lead, tread = p.shape[:-2], q[..., 1::2]
        outer, inner = (
            measure(edge.reshape(*lead, -1), tread.reshape(*lead, -1))
            for edge in (p[..., :-1:2], p[..., 2::2])
        )
        return np.asarray((outer - inner).reshape(tread.shape).sum(axis=-1))

    mass = np.clip((4 * staircase(p, q) - staircase(p[..., ::2], q[..., ::2])) / 3, 0, levels)
    return np.asarray(mass if np.ndim(chance) else mass[..., 0])


def _kendall_level(copula: Survival, chance: float) -> FloatArray:
    """For each resample, the "or" probability of the level curve with this mass beyond it.

    Each mass costs a whole curve, but its logarithm is nearly linear in that of the level. So a few
    bisections are followed by regula falsi.
    """
    low, high = np.log([[chance]]), np.zeros((1, 1))
    under, over = np.full((1, 1), np.nan), -low

    def crossing() -> FloatArray:
        share = np.nan_to_num(under / np.minimum(under - over, -1e-300), nan=0.5)
        return np.asarray(low + (high - low) * share)

    for step in range(_KENDALL_ROUNDS):
        middle = (low + high) / 2 if step < _KENDALL_ROUNDS // 2 else crossing()
        excess = np.log(np.maximum(_beyond_level(copula, np.exp(middle)) / chance, 1e-30))
        low, under = np.where(excess < 0, middle, low), np.where(excess < 0, excess, under)
        high, over = np.where(excess < 0, high, middle), np.where(excess < 0, over, excess)
    return np.exp(crossing())


def directions(count: int, reach: float = 9.0) -> tuple[FloatArray, FloatArray]:
    """Rays of largest coordinate 1, from nearly (1, 0) to nearly (0, 1), dense about (1, 1)."""
    log_ratio = reach * np.sinh(4 * np.linspace(-1, 1, count)) / np.sinh(4)
    return np.exp(-np.maximum(log_ratio, 0)), np.exp(np.minimum(log_ratio, 0))


def _level_curve(
    copula: Any, chance: float | FloatArray, along_p: FloatArray, along_q: FloatArray
) -> tuple[FloatArray, FloatArray]:
    # Along a ray the "or" probability is nearly proportional to the radius, so rescaling the
    # radius converges in a few steps wherever the event is rare.
    radius = high = chance * np.ones(len(along_p))
    # The table of a resampled mixture is itself no better than this.
    rough = 1e-3 if isinstance(copula, Survival) else 1e-5
    for _ in range(_RESCALINGS):
        ratio = chance / either(copula, radius * along_p, radius * along_q)
        radius = np.minimum(radius * ratio, chance)
        if np.abs(ratio - 1).max() < (rough if resampled(copula) else 1e-12):
            return radius * along_p, radius * along_q
    wanted = np.broadcast_to(chance, radius.shape)

    def reached(r: FloatArray, k: IntArray) -> FloatArray:
        own = wanted[..., k] if k.ndim == 1 else np.take_along_axis(wanted, k, axis=-1)
        return np.asarray(either(copula, r * along_p[k], r * along_q[k]) / own)

    radius = _solve(copula, reached, high / 2, high)
    return radius * along_p, radius * along_q


def _solve(
    copula: Any,
    ratio: Callable[[FloatArray, IntArray], FloatArray],
    low: FloatArray,
    high: FloatArray,
    guess: FloatArray | None = None,
) -> FloatArray:
    """Where a rising function reaches 1. It needs no smoothness, which copulas may lack."""
    halvings = _ROUGH_BISECTIONS if resampled(copula) else _BISECTIONS
    return bracket(ratio, low, high, halvings, guess)[1]
