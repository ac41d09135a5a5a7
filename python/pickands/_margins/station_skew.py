"""The mean squared error of a station's skew, which sets its weight against the regional skew."""

from __future__ import annotations

import itertools
import math

import numpy as np

from .._base.types import FloatArray
from .distributions.log_pearson_3 import LOG_PEARSON_3
from .evidence import Evidence
from .moments import quadrature

#: The most years for which Bulletin 17B's formula is used, where theory can carry it further.
_MOST_YEARS = 150
#: The variance is worked out only at skews of these sizes, and between them.
_LEAST_SKEW, _MOST_SKEW = math.sqrt(0.004), 1.41
#: The greatest shape of the gamma distribution that stands for the error of the variance.
_MOST_SHAPE = 160
_POWERS = np.arange(1, 4)


def complete_mse(n: float, skew: float) -> float:
    """That of n years without censoring, by equation 6 of Bulletin 17B."""
    size = abs(skew)
    a = -0.33 + 0.08 * size if size <= 0.9 else -0.52 + 0.3 * size
    b = 0.94 - 0.26 * size if size <= 1.5 else 0.55
    return float(10**a * (n / 10) ** -b)


def censored_mse(thresholds: FloatArray, counts: FloatArray, skew: float) -> float:
    """That of ``counts`` years in which only peaks above the standard ``thresholds`` are measured.

    It is `complete_mse`, times the factor by which censoring changes the variance in theory.
    """
    levels, back = np.unique(thresholds, return_inverse=True)
    years, n = np.bincount(back, counts).astype(np.float64), min(float(counts.sum()), _MOST_YEARS)
    complete = _variance(np.array([-np.inf]), np.array([n]), skew)
    return complete_mse(n, skew) * _variance(levels, years, skew) / complete


def perception_thresholds(evidence: Evidence, floor: float) -> FloatArray:
    """For each entry, the level above which its peak would have been measured.

    An old year that is known only to be low has its own bound. An old flood has the lower of those
    of the nearest such years before and after it, as far as its history runs without a break, but
    none above the flood itself. Any other year has the ``floor``.
    """
    low, high, counts, years, n_gauged = evidence[:5]
    # Several years with one interval are a bound on a period, and no measured floods.
    below = (low == -np.inf) | ((counts > 1) & (low < high) & (high < np.inf))
    below[:n_gauged] = False
    found = np.where(below, high, -np.inf)
    if years is not None and n_gauged < len(low):
        old = np.arange(n_gauged, len(low))
        gaps = np.diff(years[old]) - (counts[old][1:] + counts[old][:-1]) / 2
        for run in np.split(old, np.flatnonzero(gaps > 0.5) + 1):
            bounds, floods = run[below[run]], run[~below[run]]
            if len(bounds):
                nearest = np.clip(bounds.searchsorted(floods) - [[1], [0]], 0, len(bounds) - 1)
                found[floods] = np.minimum(high[bounds[nearest]].min(axis=0), low[floods])
    return np.maximum(found, floor)


def _variance(thresholds: FloatArray, counts: FloatArray, skew: float) -> float:
    """The variance of the skew that expected moments give."""

    def at(skew: float) -> float:
        covariance = _moment_covariance(thresholds, counts, min(skew, _MOST_SKEW))
        return _skew_variance(covariance, skew)

    if abs(skew) > _LEAST_SKEW:
        return at(skew)
    # PeakFQ's line: it meets the variance at the positive end, and has the chord's slope reversed.
    above, below = at(_LEAST_SKEW), at(-_LEAST_SKEW)
    return above + (above - below) * (_LEAST_SKEW - skew) / (2 * _LEAST_SKEW)


def _moment_covariance(thresholds: FloatArray, counts: FloatArray, skew: float) -> FloatArray:
    """The asymptotic covariance of the estimates of E X, E X² and E X³, for a standard X.

    They solve an estimating equation, so this is a sandwich. Censoring takes from its filling the
    scatter below each threshold, and from its bread what the expectations there owe to the fit.
    """
    n, ends = counts.sum(), np.r_[thresholds[thresholds > -np.inf], np.inf]
    hidden = counts[thresholds > -np.inf] * (1 - LOG_PEARSON_3.tail(ends[:-1], skew))

    def powers(raw: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Those of the values below each end, if X has these ``raw`` moments; and their weights."""
        mean, deviation = raw[0], math.sqrt(raw[1] - raw[0] ** 2)
        shape = (raw[2] - 3 * mean * deviation**2 - mean**3) / deviation**3
        low, high = np.full(len(ends), -np.inf), (ends - mean) / deviation
        values, weights = quadrature(LOG_PEARSON_3, low, high, shape)
        return (mean + deviation * values)[:, None] ** _POWERS[:, None], weights

    raw, step = np.array([0, 1, skew]), 1e-4
    values, weights = powers(raw)
    rest = values - (values @ weights)[..., None]
    filling = np.einsum("t,tik,tjk,k->ij", np.r_[-hidden, n], rest, rest, weights)
    slopes = [
        hidden @ ((powers(raw + move)[0] - powers(raw - move)[0])[:-1] @ weights) / (2 * step)
        for move in step * np.eye(3)
    ]
    bread = np.linalg.inv(n * np.eye(3) - np.transpose(slopes))
    return np.asarray(bread @ filling @ bread.T)


def _skew_variance(covariance: FloatArray, skew: float) -> float:
    """The variance of the skew, from the ``covariance`` of the three raw moments.

    The errors of the variance, the mean and the skew are laid on eight points of Gaussian
    quadrature, and sized so that the raw moments have that covariance there (Cohn's inverse
    quadrature). In a short record the skew's own error may have to be 0, and still be too large.
    If not even the rest can be matched, the delta method's variance stands.
    """
    from scipy.optimize import root

    lower = np.tril_indices(3)
    signs = np.array(list(itertools.product([-1.0, 1.0], repeat=3))).T

    def excess(entries: FloatArray) -> FloatArray:
        factor = np.zeros((3, 3))
        factor[lower] = entries
        # The two points of a standardised gamma distribution, whose skewness is twice this.
        lean = max(abs(entries[0]), _MOST_SHAPE**-0.5)
        reach = math.hypot(1, lean)
        errors = factor @ [lean + reach * signs[0], signs[1], signs[2]]
        variance, mean, third = abs(1 + errors[0]), errors[1], skew + errors[2]
        raw = [mean, variance + mean**2, third * variance**1.5 + 3 * mean * variance + mean**3]
        found = np.cov(raw, aweights=reach - lean * signs[0], ddof=0)
        return np.asarray((found - covariance)[lower] / np.trace(covariance))

    def first_five(entries: FloatArray) -> FloatArray:
        return excess(np.r_[entries, 0.0])[:5]

    slopes = np.array([[0, 1, 0], [1, 0, 0], [-3, -1.5 * skew, 1]])
    start = np.linalg.cholesky(slopes @ covariance @ slopes.T)[lower]
    # The last entry, the skew's own error, moves only the last equation, and that by its square.
    shared = root(first_five, start[:5], tol=1e-12).x
    without, with_one = (excess(np.r_[shared, own])[5] for own in (0.0, 1.0))
    if not (np.abs(first_five(shared)).max() < 1e-8 and with_one > without):
        return float(start[3:] @ start[3:])
    return float(shared[3:] @ shared[3:] + max(without / (without - with_one), 0))
