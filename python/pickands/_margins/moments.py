"""Fits that match moments: L-moments (Hosking 1990), and ordinary ones for log-Pearson III.

A trend is the least-squares line, and the moments are those of what it leaves.
"""

from __future__ import annotations

import functools
import math

import numpy as np

from .._base.types import FloatArray
from .distributions.base import Distribution
from .implicit import l_moment_weights
from .sample import Fit, Sample, detrended

#: At a shape of 1 the GEV has no mean, and so no L-moments.
_HEAVIEST = 0.98
_ROUNDS = (10, 50, 250)
_BELOW_ONE = 1 - 2.0**-53


def fit_l_moments(kind: Distribution, sample: Sample) -> Fit:
    """Match three L-moments. Above a floor, match those of the same upper share of the law."""
    from scipy.optimize import brentq

    slope, error = _line(sample.values, sample.years)
    values = detrended(sample, slope).values
    if sample.sides is not None:
        values = values[sample.sides == 0]
    centre = values[len(values) // 2]
    mean, spread, third = l_moment_weights(len(values)) @ (values - centre)
    nodes, weights = _nodes()
    z = _variate(kind, nodes * len(values) / len(sample.values))
    weights = weights * np.array([nodes**0, 1 - 2 * nodes, 1 - 6 * nodes * (1 - nodes)])

    def excess(shape: float) -> float:
        moments = weights @ kind.standard(z, shape)
        return float(moments[2] / moments[1] - third / spread)

    low, high = kind.shapes[0], kind.shapes[1]
    high = min(high, _HEAVIEST) if kind.shape_is_tail_index else high
    shape, failure = low, None
    if low < high and excess(low) < 0 < excess(high):
        shape = brentq(excess, low, high, xtol=1e-12)
    elif low < high:
        shape, failure = (low if third < 0 else high), "no shape gives the L-skewness of the data"
    standard = weights @ kind.standard(z, shape)
    scale = spread / standard[1]
    params = [centre + mean - scale * standard[0], scale, shape, slope]
    return Fit(np.array(params), np.array([np.nan] * 3 + [error]), failure=failure)


def fit_moments(kind: Distribution, sample: Sample) -> Fit:
    """The mean, standard deviation and skewness, with the usual corrections for bias.

    A value that is only a bound counts with its expected moments under the fit, until the fit
    settles: the expected moments algorithm of Cohn, Lane and Baier (1997).
    """
    params, failure = _moments(kind, sample._replace(sides=None), np.zeros(4)), None
    error = _line(sample.values, sample.years)[1]
    if sample.sides is not None:
        params, error = _settle(kind, sample, params), np.nan
        if not _settled(_moments(kind, sample, params), params):
            failure = "its moments do not settle"
    if not kind.shapes[0] < params[2] < kind.shapes[1]:
        failure = "the skewness of the logarithms is out of range"
    return Fit(params, np.array([np.nan] * 3 + [error]), failure=failure)


def _moments(kind: Distribution, sample: Sample, guess: FloatArray) -> FloatArray:
    """Mean, standard deviation, skewness and slope, if the bounded values follow ``guess``."""
    n, filled = len(sample.values), sample.values.copy()
    years = np.zeros(n) if sample.years is None else sample.years
    bound = np.zeros(n, bool)
    # The second and third moments of each bounded value about its own mean.
    second = third = np.zeros(0)
    if sample.sides is not None:
        bound = sample.sides != 0
        centre, scale = guess[0] + guess[3] * years[bound], abs(guess[1])
        w, skew = (filled[bound] - centre) / scale, np.clip(guess[2], *kind.shapes)
        first, second, third = _beyond(kind, w, sample.sides[bound] > 0, skew)
        filled[bound], second, third = centre + scale * first, scale**2 * second, scale**3 * third
    slope = _line(filled, sample.years)[0]
    mean = np.mean(filled - slope * years)
    rest = filled - slope * years - mean
    seen, hidden = rest[~bound], rest[bound]
    squares = seen @ seen / (n - 1 - (sample.years is not None))
    scale = math.sqrt(squares + np.sum(hidden**2 + second) / n)
    cubes = np.sum(seen**3) * n / ((n - 1) * (n - 2))
    cubes += np.sum(hidden**3 + 3 * hidden * second + third) / n
    return np.array([mean, scale, np.clip(cubes / scale**3, *kind.shapes), slope])


def _settle(kind: Distribution, sample: Sample, params: FloatArray) -> FloatArray:
    """The parameters that ``_moments`` gives back.

    Repeating it may take thousands of rounds, so a root search tries to finish the work.
    """
    from scipy.optimize import root

    def change(guess: FloatArray) -> FloatArray:
        return _moments(kind, sample, guess) - guess

    for rounds in _ROUNDS:
        for _ in range(rounds):
            params = _moments(kind, sample, params)
        found = root(change, params, tol=1e-11).x
        if _settled(_moments(kind, sample, found), found):
            return _moments(kind, sample, found)
    return params


def _settled(after: FloatArray, before: FloatArray) -> bool:
    return bool((abs(after - before) < 1e-8 * np.array([after[1], after[1], 1, after[1]])).all())


def _beyond(kind: Distribution, w: FloatArray, above: FloatArray, shape: float) -> FloatArray:
    """The mean and two central moments of standard values known to lie above or below ``w``."""
    nodes, weights = _nodes()
    # Bounds are mostly equal, so each is integrated once. The imaginary part keeps the side.
    bounds, back = np.unique(w + 1j * above, return_inverse=True)
    edge, up = bounds.real[:, None], bounds.imag[:, None] > 0
    tail = kind.tail(edge, shape)
    values = kind.standard(
        _variate(kind, np.where(up, tail * nodes, 1 - (1 - tail) * nodes)), shape
    )
    values = np.where(up, np.maximum(values, edge), np.minimum(values, edge))
    mean = values @ weights
    rest = values - mean[:, None]
    return np.array([mean, rest**2 @ weights, rest**3 @ weights])[:, back]


def _line(values: FloatArray, years: FloatArray | None) -> tuple[float, float]:
    """The least-squares slope and its standard error."""
    if years is None:
        return 0.0, np.nan
    t, x = years - years.mean(), values - values.mean()
    slope = t @ x / (t @ t)
    return float(slope), math.sqrt(np.sum((x - slope * t) ** 2) / (len(t) - 2) / (t @ t))


def _variate(kind: Distribution, chance: FloatArray) -> FloatArray:
    return kind.variate(np.clip(chance, 1e-300, _BELOW_ONE))


@functools.cache
def _nodes() -> tuple[FloatArray, FloatArray]:
    """The tanh-sinh rule on (0, 1). It runs on to 1e-275, where a heavy tail still has weight."""
    t = np.arange(-48, 26) / 8
    odds = np.exp(np.pi * np.sinh(t))
    weights = np.cosh(t) * odds / (1 + odds) ** 2
    return odds / (1 + odds), weights / weights.sum()
