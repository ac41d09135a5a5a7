"""Fits that match moments: L-moments (Hosking 1990), and ordinary ones for log-Pearson III.

A trend is the least-squares line, and the moments are those of what it leaves.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable

import numpy as np

from .._base.types import FloatArray
from .distributions.base import Distribution
from .evidence import Evidence, gauged
from .implicit import l_moment_weights
from .sample import Fit, Sample, detrended

#: At a shape of 1 the GEV has no mean, and so no L-moments.
_HEAVIEST = 0.98
_ROUNDS = (10, 50, 250)
_BELOW_ONE = 1 - 2.0**-53
OUT_OF_RANGE = "the skewness of the logarithms is out of range"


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
    settles: the expected moments algorithm of Cohn, Lane and Baier (1997). The corrections count
    all values, bounds too, as those of Griffis et al. (2004) do.
    """
    n, failure = len(sample.values), None
    params = expected_moments(kind, gauged(sample.values, None, sample.years), n, np.zeros(4))
    error = _line(sample.values, sample.years)[1]
    if sample.sides is not None:
        step = functools.partial(expected_moments, kind, gauged(*sample), n)
        (params, failure), error = settle(step, params), np.nan
    if not kind.shapes[0] < params[2] < kind.shapes[1]:
        failure = OUT_OF_RANGE
    return Fit(params, np.array([np.nan] * 3 + [error]), failure=failure)


def expected_moments(
    kind: Distribution, evidence: Evidence, size: float, guess: FloatArray
) -> FloatArray:
    """Mean, standard deviation, skewness and slope, if the inexact entries follow ``guess``.

    The exact entries' powers are corrected for the bias of a sample of ``size``. If there are
    years, a line is fitted, in which each entry counts once.
    """
    low, high, counts, times = evidence[:4]
    n, filled, bound = counts.sum(), low.copy(), low < high
    years = np.zeros(len(low)) if times is None else times
    # The second and third moments of each inexact entry about its own mean.
    second = third = np.zeros(0)
    if bound.any():
        centre, scale = guess[0] + guess[3] * years[bound], abs(guess[1])
        ends, skew = (np.array([low, high])[:, bound] - centre) / scale, guess[2]
        first, second, third = _between(kind, ends, np.clip(skew, *kind.shapes))
        filled[bound], second, third = centre + scale * first, scale**2 * second, scale**3 * third
    slope = _line(filled, times)[0]
    mean = np.sum(counts * (filled - slope * years)) / n
    rest = filled - slope * years - mean
    seen, hidden, n_seen, n_hidden = rest[~bound], rest[bound], counts[~bound], counts[bound]
    squares = (n_seen * seen) @ seen / (size - 1 - (times is not None)) * (size / n)
    scale = math.sqrt(squares + np.sum(n_hidden * (hidden**2 + second)) / n)
    cubes = np.sum(n_seen * seen**3) * size / ((size - 1) * (size - 2)) * (size / n)
    cubes += np.sum(n_hidden * (hidden**3 + 3 * hidden * second + third)) / n
    return np.array([mean, scale, np.clip(cubes / scale**3, *kind.shapes), slope])


def settle(
    step: Callable[[FloatArray], FloatArray], params: FloatArray
) -> tuple[FloatArray, str | None]:
    """The parameters that ``step`` gives back, and the failure if none were found.

    Repeating it may take thousands of rounds, so a root search tries to finish the work.
    """
    from scipy.optimize import root

    def change(guess: FloatArray) -> FloatArray:
        return step(guess) - guess

    for rounds in _ROUNDS:
        for _ in range(rounds):
            params = step(params)
        found = root(change, params, tol=1e-11).x
        if _settled(step(found), found):
            params = step(found)
            break
    return params, None if _settled(step(params), params) else "its moments do not settle"


def _settled(after: FloatArray, before: FloatArray) -> bool:
    return bool((abs(after - before) < 1e-8 * np.array([after[1], after[1], 1, after[1]])).all())


def quadrature(
    kind: Distribution, low: FloatArray, high: FloatArray, shape: float
) -> tuple[FloatArray, FloatArray]:
    """A row of standard values for each interval, and the weights that average over a row.

    An interval beyond the distribution's reach has all its values at the nearer end.
    """
    nodes, weights = _nodes()
    low, high = low[:, None], high[:, None]
    most, least = kind.tail(np.array([low, high]), shape)
    chances = np.where(low > -np.inf, least + (most - least) * nodes, 1 - (1 - least) * nodes)
    return np.clip(kind.standard(_variate(kind, chances), shape), low, high), weights


def _between(kind: Distribution, ends: FloatArray, shape: float) -> FloatArray:
    """The mean and two central moments of standard values known to lie between two ``ends``."""
    # Intervals are mostly equal, so each is integrated once. A complex number holds its two ends.
    pairs, back = np.unique(ends.T.copy().view(np.complex128)[:, 0], return_inverse=True)
    values, weights = quadrature(kind, pairs.real, pairs.imag, shape)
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
