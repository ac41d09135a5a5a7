"""Design values and their resamples, from the definitions."""

import itertools
import math


def l_moments(values):
    """The first three, as means over all single values, pairs and triples."""
    ordered = sorted(values)
    pairs = [(b - a) / 2 for a, b in itertools.combinations(ordered, 2)]
    triples = [(c - 2 * b + a) / 3 for a, b, c in itertools.combinations(ordered, 3)]
    return [sum(terms) / len(terms) for terms in (ordered, pairs, triples)]


def line(years, values):
    """The midmean of the slopes between rows 2, 3, 4 or 5 sixths of the record apart."""
    n = len(years)
    slopes = sorted(
        (values[j] - values[i]) / (years[j] - years[i])
        for i, j in itertools.combinations(range(n), 2)
        if j - i in (2 * n // 6, 3 * n // 6, 4 * n // 6, 5 * n // 6) and years[j] > years[i]
    )
    middle = slopes[len(slopes) // 4 : len(slopes) - len(slopes) // 4]
    return sum(middle) / len(middle)


def _bisect(rising, low, high, steps=60):
    for _ in range(steps):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < 0 else (low, middle)
    return (low + high) / 2


def implicit_parameters(standard, values, noise, years=None, hidden=0):
    """Location, scale, shape and slope under which ``noise`` has the statistics of ``values``.

    standard(p, shape) is the value of the standard distribution that is exceeded with chance p.
    """

    def statistics(sample):
        slope = line(years, sample) if years else 0
        left = [x - slope * t for x, t in zip(sample, years or [0] * len(sample), strict=True)]
        mean, spread, third = l_moments(sorted(left)[hidden:])
        return mean, spread, third / spread, slope

    def of_noise(shape):
        return statistics([standard(p, shape) for p in noise])

    seen = statistics(values)
    shape = _bisect(lambda shape: of_noise(shape)[2] - seen[2], -1.99, 4.9, 40)
    mean, spread, _, slope = of_noise(shape)
    scale = seen[1] / spread
    return seen[0] - scale * mean, scale, shape, seen[3] - scale * slope


def gev_standard(p, shape):
    return ((-math.log1p(-p)) ** -shape - 1) / shape


def sum_level(theta, chance):
    """The level of X + Y, for standard Gumbel margins and a Gumbel copula.

    P(X + Y ≤ z) is the integral over x of the density of X times P(Y ≤ z − x | X = x).
    """

    def below(z):
        total, step = 0.0, 0.01
        for k in range(3000):
            a = math.exp(4 - (k + 0.5) * step)
            b = math.exp(-z) / a
            length = (a**theta + b**theta) ** (1 / theta)
            total += math.exp(-length) * (a / length) ** (theta - 1) * a * step
        return total

    return _bisect(lambda z: below(z) - (1 - chance), 0, 25, 30)


def gumbel_density(theta, x, y):
    """Of standard Gumbel margins with a Gumbel copula."""
    a, b = math.exp(-x), math.exp(-y)
    length = (a**theta + b**theta) ** (1 / theta)
    return math.exp(-length) * (a * b) ** theta * length ** (1 - 2 * theta) * (length + theta - 1)


def at_least(cdf, chances, count):
    """P(at least ``count`` columns exceed), as the sum of the boxes in which that happens."""
    total = 0.0
    for above in itertools.product([False, True], repeat=len(chances)):
        if sum(above) >= count:
            sides = [
                [(1, 1), (-1, 1 - p)] if up else [(1, 1 - p)]
                for up, p in zip(above, chances, strict=True)
            ]
            for corner in itertools.product(*sides):
                total += math.prod(sign for sign, _ in corner) * cdf([u for _, u in corner])
    return total


def logistic_cdf(theta):
    return lambda u: math.exp(-(sum((-math.log(x)) ** theta for x in u) ** (1 / theta)))
