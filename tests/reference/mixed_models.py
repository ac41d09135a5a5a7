"""A row that comes from one of several logistic models with Gumbel margins, literally."""

import math


def cdf(parts, x, y):
    """Each part is (weight, θ, (location, scale) of x, (location, scale) of y)."""
    total = 0.0
    for weight, theta, (a, b), (c, d) in parts:
        s, t = math.exp(-(x - a) / b), math.exp(-(y - c) / d)
        total += weight * math.exp(-((s**theta + t**theta) ** (1 / theta)))
    return total


def both(parts, x, y):
    return 1 - cdf(parts, x, math.inf) - cdf(parts, math.inf, y) + cdf(parts, x, y)


def either(parts, x, y):
    return 1 - cdf(parts, x, y)


def level(parts, column, chance):
    """What one column exceeds with this chance."""
    low, high = -20.0, 200.0
    for _ in range(100):
        middle = (low + high) / 2
        point = (middle, math.inf) if column == 0 else (math.inf, middle)
        low, high = (middle, high) if either(parts, *point) > chance else (low, middle)
    return high
