"""The likelihood of exact, censored and interval readings, and the regional prior."""

import math
from statistics import NormalDist, fmean

import mpmath


def _box_cox(w, shape):
    return math.log1p(shape * w) / shape if shape else w


def _gev(w, shape):
    """The distribution function and the density of a standard value, as each of these gives."""
    odds = math.exp(-_box_cox(w, shape))
    return math.exp(-odds), odds ** (1 + shape) * math.exp(-odds)


def _logistic(w, shape):
    odds = math.exp(-_box_cox(w, shape))
    return 1 / (1 + odds), odds ** (1 + shape) / (1 + odds) ** 2


def _pearson(w, skew):
    if not skew:
        return NormalDist().cdf(w), NormalDist().pdf(w)
    order = 4 / skew**2
    x = order + math.copysign(math.sqrt(order), skew) * w
    below = float(mpmath.gammainc(order, 0, x, regularized=True))
    density = math.sqrt(order) * math.exp((order - 1) * math.log(x) - x - math.lgamma(order))
    return below if skew > 0 else 1 - below, density


#: Each distribution, and whether it is that of the logarithms to base 10.
DISTRIBUTIONS = {
    "gev": (_gev, False),
    "gumbel": (_gev, False),
    "gen-logistic": (_logistic, False),
    "log-pearson-3": (_pearson, True),
    "lognormal": (_pearson, True),
}


def by_year(history):
    """Year -> (low, high), where a shorter row is an exception to a longer one."""
    known = {}
    for first, last, low, high in sorted(history, key=lambda row: row[0] - row[1]):
        known |= dict.fromkeys(range(first, last + 1), (low, high))
    return known


def log_posterior(name, parameters, known, origin, prior):
    """For location, scale, shape and slope, and the bounds that are ``known`` of each year."""
    (standard, logarithmic), (loc, scale, shape, slope) = DISTRIBUTIONS[name], parameters
    total = -(((shape - prior[0]) / prior[1]) ** 2) / 2 if prior else 0
    for year, (low, high) in known.items():

        def at(x, centre=loc + slope * (year - origin)):
            return standard(((math.log10(x) if logarithmic else x) - centre) / scale, shape)

        if low == high:
            total += math.log(at(low)[1] / scale / (low * math.log(10) if logarithmic else 1))
        else:
            total += math.log(
                (1 if high is None else at(high)[0]) - (0 if low is None else at(low)[0])
            )
    return total


def regional_prior(shapes, variance, correlation):
    """For other sites whose errors have one variance, with τ flat on 0, 0.005, ..., 0.3."""
    m, mean, own = len(shapes), fmean(shapes), variance * (1 - correlation)
    squares = sum((shape - mean) ** 2 for shape in shapes)
    taus = [k / 200 for k in range(61)]
    weights = [
        (t * t + own) ** ((1 - m) / 2) * math.exp(-squares / 2 / (t * t + own)) for t in taus
    ]
    between = sum(w * t * t for w, t in zip(weights, taus, strict=True)) / sum(weights)
    return mean, math.sqrt(between + (between + own) / m + 2 * correlation * variance)
