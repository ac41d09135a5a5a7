"""How the calibrated test joins its statistics, and when an adaptive test stops."""

import math
from statistics import NormalDist, fmean, pstdev


def _standardised(values):
    mean, spread = fmean(values), pstdev(values)
    return [(value - mean) / spread for value in values]


def _own_pvalues(values):
    return [sum(other >= value for other in values) / len(values) for value in values]


def _contrast(means, a, b):
    def tau(sample, p):
        return ((p + 1) ** 2 * sample[p] - 1) / p

    return _standardised([tau(sample, a) - tau(sample, b) for sample in means])


def combined(squares, means, n):
    """The statistic of each sample, from its sum of squares and its means of W^p, keyed by p."""
    lower, upper = _contrast(means, 0.5, 1), _contrast(means, 2, 8)
    moment = _standardised([a + b for a, b in zip(lower, upper, strict=True)])
    independent = NormalDist(0, math.sqrt((4 * n + 10) / (9 * n * (n - 1))))
    signs = zip(
        [p / 3 for p in _own_pvalues(moment)],
        _own_pvalues([-value for value in moment]),
        _own_pvalues(squares),
        [independent.cdf(4 * (n * sample[1] - 0.5) / (n - 1) - 1) for sample in means],
        strict=True,
    )
    return [-math.log(min(p)) - 1e-9 * math.log(math.prod(p[:3])) for p in signs]


def resamples_used(pvalue_with, most):
    """The number at which the adaptive rule stops, given the p-value for each fixed number."""
    count = 24
    while count < most and round(pvalue_with(count) * (count + 1)) - 1 < 10:
        count = 2 * count + 1
    return min(count, most)
