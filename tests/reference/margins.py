"""The likelihood and the moments of one column. A side is -1 for "at most" and 1 for "at least"."""

import itertools
import math
import statistics


def log_likelihood(law, values, loc, scale, shape, slope=0.0, *, years=None, sides=None):
    total = 0.0
    for i, value in enumerate(values):
        w = (value - loc - (slope * years[i] if years else 0)) / scale
        side, base = sides[i] if sides else 0, 1 + shape * w
        if base <= 0:
            if side * shape <= 0:
                return -math.inf
            continue
        rate = base ** (-1 / shape) if shape else math.exp(-w)
        below = 1 - rate if law == "pareto" else math.exp(-rate)
        density = rate / (base * scale) * (1 if law == "pareto" else below)
        chance = {-1: below, 0: density, 1: 1 - below}[side]
        total += math.log(chance) if chance > 0 else -math.inf
    return total


def l_moments(values):
    """The mean, the L-scale and the L-skewness, as averages over all pairs and triples."""
    ordered = sorted(values)
    second = statistics.fmean(b - a for a, b in itertools.combinations(ordered, 2)) / 2
    third = statistics.fmean(c - 2 * b + a for a, b, c in itertools.combinations(ordered, 3)) / 3
    return statistics.fmean(ordered), second, third / second


def gev_l_moments(loc, scale, shape):
    """Those of the distribution, in closed form."""
    if shape == 0:
        return loc + 0.5772156649015329 * scale, scale * math.log(2), math.log(9 / 8) / math.log(2)
    gamma = math.gamma(1 - shape)
    skewness = 2 * (3**shape - 1) / (2**shape - 1) - 3
    return loc + scale * (gamma - 1) / shape, scale * (2**shape - 1) * gamma / shape, skewness


def l_moments_above(quantile, share, steps=20_000):
    """Those of what a distribution has above its lowest ``share``, by the midpoint rule."""
    sums = [0.0, 0.0, 0.0]
    for i in range(steps):
        angle = math.pi * (i + 0.5) / steps
        u, weight = (1 - math.cos(angle)) / 2, math.pi * math.sin(angle) / (2 * steps)
        value = quantile(share + (1 - share) * u)
        for k, polynomial in enumerate((1, 2 * u - 1, 6 * u * u - 6 * u + 1)):
            sums[k] += weight * polynomial * value
    return sums[0], sums[1], sums[2] / sums[1]


def log_moments(values):
    """The mean, standard deviation and skewness of the logarithms, corrected for bias."""
    logs, n = [math.log10(value) for value in values], len(values)
    mean, deviation = statistics.fmean(logs), statistics.stdev(logs)
    return mean, deviation, n * sum(((x - mean) / deviation) ** 3 for x in logs) / (n - 1) / (n - 2)
