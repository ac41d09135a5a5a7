"""A path of extreme-value copulas through a given one, from perfect dependence to independence.

Dependence can change in two ways: all points draw nearer to the diagonal or away from it, or some
points move to the extreme and the rest stay. A path of the first kind alone makes bands too narrow
for copulas with stray points, and one of the second kind makes them too wide for the others. Each
step here goes half of each way.
"""

from __future__ import annotations

import math

import numpy as np

from .._base.types import FloatArray
from .._numerics.spline import clip, lower_bound

#: Knots and values of a piecewise linear A, which is what the core draws from.
Polygon = tuple[FloatArray, FloatArray]
#: From this many rows on, the path is short.
LARGE = 1000


def path_through(polygon: Polygon, n: int) -> list[FloatArray]:
    """Values of A at the knots, in rising order and with the given ones in the middle.

    The steps are scaled to the standard error of A(½) − ½ in n rows, about 1/√n of it.
    """
    knots, values = polygon
    unit = min(1.2 / math.sqrt(n), 0.25)
    # In a large sample the band is so narrow that straight lines can stand for the near steps. The
    # far step must stay: the limits reach it on the flanks, and under heavy ties.
    steps = [5.5 * unit] if n >= LARGE else [unit, 2.5 * unit, 5.5 * unit]
    bound = lower_bound(knots)
    gap = max(float(np.interp(0.5, knots, values)) - 0.5, 1 / n)
    below, above = [], []
    for step in steps:
        mixed = bound + (values - bound) / (1 + step)
        below.append((stronger(polygon, 1 + step) + mixed) / 2)
        mixed = values + (1 - values) * gap * step / max(0.5 - gap, gap * step)
        above.append((_weaker(polygon, gap, gap * (1 + step)) + mixed) / 2)
    return [bound, *reversed(below), values, *above, np.ones(len(knots))]


def _tail_function(polygon: Polygon, x: FloatArray, y: FloatArray) -> FloatArray:
    """ℓ(x, y) = (x + y) A(y / (x + y))."""
    return np.asarray((x + y) * np.interp(y / (x + y), *polygon))


def stronger(polygon: Polygon, power: float) -> FloatArray:
    """ℓ(x^p, y^p)^(1/p), which divides A(½) − ½ by about p."""
    t = polygon[0]
    return clip(t, _tail_function(polygon, (1 - t) ** power, t**power) ** (1 / power))


def _weaker(polygon: Polygon, gap: float, wider: float) -> FloatArray:
    """The mean of ℓ(xW, y/W) for a log-normal W, which takes A(½) − ½ from ``gap`` to ``wider``.

    That is exact for a Hüsler–Reiss copula, and near enough for others.
    """
    from scipy.special import ndtri

    t = polygon[0]
    before, after = ndtri(np.minimum(0.5 + np.array([gap, wider]), 1 - 1e-4))
    normal = np.linspace(-6, 6, 49)[:, None]
    mass = np.exp(-(normal**2) / 2)
    mass /= mass.sum()
    scale = np.exp(math.sqrt(after**2 - before**2) * normal)
    scale /= (mass * scale).sum()
    return clip(t, (mass * _tail_function(polygon, scale * (1 - t), scale[::-1] * t)).sum(axis=0))
