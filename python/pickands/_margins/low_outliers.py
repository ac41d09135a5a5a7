"""The multiple Grubbs–Beck test of Bulletin 17C, with the conventions of PeakFQ 7.5.1."""

from __future__ import annotations

import math

import numpy as np

from .._base.types import FloatArray, IntArray

#: The levels of the sweep outward from the median, and of that inward from the least peak.
OUTWARD, INWARD = 0.005, 0.1
#: The fewest positive peaks for any test, and the fewest peaks for the sweeps.
_FEWEST_POSITIVE, _FEWEST = 6, 10
#: A zero enters the statistics as this share of the largest peak.
_ZERO = 1e-88
#: With more degrees of freedom, the noncentral t gives way to a normal approximation.
_MOST_FREEDOM = 20
#: The points at which an order statistic is integrated, and the chance left out at each end.
_POINTS, _LEFT_OUT = 257, 1e-10
#: The ranks that are integrated at once.
_HELD = 1000


def least_kept(values: FloatArray) -> float | None:
    """The least of the rising peaks that is no low outlier; None if there are no outliers."""
    n, count = len(values), int(np.count_nonzero(values == 0))
    if (limit := single_limit(values)) is not None:
        count = int(np.count_nonzero(values < limit))
    elif n >= _FEWEST and n - count >= _FEWEST_POSITIVE:
        count = max(count, _sweeps(pvalues(np.log10(np.maximum(values / values[-1], _ZERO)))))
    return float(values[count]) if count < n and values[count] > values[0] else None


def single_limit(values: FloatArray) -> float | None:
    """The limit of Bulletin 17B's test for one outlier, at 10%, if that test is to be used.

    It is once half the peaks are zeros, where the sweeps would meet nothing else.
    """
    logs = np.log10(values[values > 0])
    if len(values) - len(logs) < len(values) // 2 or len(logs) < _FEWEST_POSITIVE:
        return None
    digits = math.log10(len(logs))
    factor = -0.9043 + 3.345 * math.sqrt(digits) - 0.4046 * digits
    return float(10 ** (logs.mean() - factor * logs.std(ddof=1)))


def pvalues(logs: FloatArray) -> FloatArray:
    """For each of the lower half of rising ``logs``, the chance of lying so far below the rest.

    The statistic is its distance from the mean of all larger ones, in their standard deviations.
    """
    n, ranks = len(logs), np.arange(1, len(logs) // 2 + 1)
    gaps = logs - logs[-1]
    sums, squares = (np.cumsum(gaps[::-1] ** power)[::-1][ranks] for power in (1, 2))
    mean = sums / (n - ranks)
    deviation = np.sqrt(np.maximum(squares - sums * mean, 0) / (n - ranks - 1))
    # Where all larger peaks are equal, the statistic is 0 or as good as infinite.
    statistics = (gaps[ranks - 1] - mean) / np.maximum(deviation, 1e-12)
    parts = (slice(start, start + _HELD) for start in range(0, len(ranks), _HELD))
    return np.concatenate(
        [_chances(n, ranks[part, None], statistics[part, None]) for part in parts]
    )


def _sweeps(chances: FloatArray) -> int:
    """The greater of the counts of low outliers that the two sweeps find."""
    outward = np.flatnonzero(chances < OUTWARD).max(initial=-1) + 1
    return int(max(outward, np.cumprod(chances < INWARD).sum()))


def _chances(n: int, ranks: IntArray, statistics: FloatArray) -> FloatArray:
    """The chance of a lower statistic at each of a column of ranks, among n normal values."""
    from scipy.special import betaincinv, log_ndtr, ndtri

    first = ndtri(betaincinv(ranks, n + 1 - ranks, _LEFT_OUT))
    last = -ndtri(betaincinv(n + 1 - ranks, ranks, _LEFT_OUT))
    z = np.asarray(first + (last - first) * np.linspace(0, 1, _POINTS), np.float64)
    log_density = (ranks - 1) * log_ndtr(z) + (n - ranks) * log_ndtr(-z) - z**2 / 2
    weights = np.exp(log_density - log_density.max(axis=1, keepdims=True))
    return np.asarray(np.average(_given(z, n - ranks, statistics), axis=1, weights=weights))


def _given(z: FloatArray, k: IntArray, statistics: FloatArray) -> FloatArray:
    """That chance if the tested value is ``z``, and ``k`` values lie above it.

    Their variance is taken as a gamma variable, and their mean as normal about its regression on
    their standard deviation. That makes the statistic a noncentral t (Cohn et al. 2013).
    """
    from scipy.special import gammaln, log_ndtr, nctdtr, ndtr

    # The mean and the central moments of a normal value above z.
    mean = np.exp(-(z**2) / 2 - log_ndtr(-z)) / math.sqrt(2 * math.pi)
    gap = mean - z
    second = 1 - mean * gap
    third = mean * (gap**2 - second)
    fourth = 3 * second - mean * (gap**3 + third)

    shape = second**2 / ((fourth - second**2) / k + 2 * second**2 / (k * (k - 1)))
    deviation = np.sqrt(second / shape) * np.exp(gammaln(shape + 0.5) - gammaln(shape))
    covariance = third / np.sqrt(k * (k - 1)) / (2 * deviation)
    slope = covariance / (second - deviation**2)
    scatter = second / k - slope * covariance
    # Among few values the regression may leave no variance, and then it shows no outlier.
    valid = scatter > 0
    spread = np.sqrt(np.where(valid, scatter, 1))
    freedom, centre = 2 * shape, (gap - slope * deviation) / spread
    t = -np.sqrt(second) * (statistics + slope) / spread
    chances = ndtr((centre - t * (1 - 0.25 / freedom)) / np.sqrt(1 + t**2 / (2 * freedom)))
    few = freedom <= _MOST_FREEDOM
    exact = 1 - nctdtr(freedom[few], centre[few], t[few])
    # Far in a tail SciPy may give NaN, where the approximation is 0 or 1 as well.
    chances[few] = np.where(np.isnan(exact), chances[few], exact)
    return np.asarray(np.where(valid, chances, 1.0))
