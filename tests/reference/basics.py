"""Pseudo-observations, the empirical copula, and integrals along its curves."""

import itertools
import math


def pseudo_observations(rows, ties="average"):
    def rank(value, column):
        below = sum(other < value for other in column)
        up_to = sum(other <= value for other in column)
        return {"min": below + 1, "max": up_to, "average": (below + 1 + up_to) / 2}[ties]

    columns = list(zip(*rows, strict=True))
    return [
        tuple(
            rank(value, column) / (len(rows) + 1)
            for value, column in zip(row, columns, strict=True)
        )
        for row in rows
    ]


def at_or_below(row, point):
    return all(u <= bound for u, bound in zip(row, point, strict=True))


def weighted_count(sample, weights, point):
    return sum(w for row, w in zip(sample, weights, strict=True) if at_or_below(row, point))


def count(sample, point):
    return sum(at_or_below(row, point) for row in sample)


def empirical_copula(sample, point):
    return count(sample, point) / len(sample)


def floored(value, n, gamma):
    return max(value, n**-gamma)


def as_weights(t):
    """A point of the simplex, from one t or from the weights themselves."""
    return (1 - t, t) if isinstance(t, int | float) else tuple(t)


def xi(row, t):
    return min(-math.log(u) / w for u, w in zip(row, as_weights(t), strict=True) if w > 0)


def _legendre_rule(order):
    for i in range(order):
        x = math.cos(math.pi * (i + 0.75) / (order + 0.5))
        for _ in range(8):
            before, value = 1.0, x
            for m in range(2, order + 1):
                before, value = value, ((2 * m - 1) * x * value - (m - 1) * before) / m
            slope = order * (x * value - before) / (x * x - 1)
            x -= value / slope
        yield (x + 1) / 2, 1 / ((1 - x * x) * slope * slope)


RULE = list(_legendre_rule(10))


def integrate(f, edges):
    """The integral of f, which is smooth between the sorted edges."""
    return sum(
        (b - a) * weight * f(a + (b - a) * node)
        for a, b in itertools.pairwise(edges)
        for node, weight in RULE
    )


def along_curve(sample, t, integrand, breaks=()):
    """The integral over y in (0, 1) of integrand(C_n(y^(1−t), y^t), y, −log y)."""
    jumps = [xi(row, t) for row in sample] + [-math.log(y) for y in breaks]
    edges = sorted({*jumps, *(2.0**i for i in range(-110, 0)), *range(1, 8), *range(8, 65, 4)})
    total = 0.0
    for a, b in itertools.pairwise(edges):
        c = empirical_copula(sample, [math.exp(-w * (a + b) / 2) for w in as_weights(t)])
        total += integrate(lambda s, c=c: integrand(c, math.exp(-s), s) * math.exp(-s), (a, b))
    return total


def root(f, low, high):
    """The zero of f between two points at which its signs differ, by bisection."""
    rising = f(high) > 0
    assert (f(low) > 0) != rising
    for _ in range(44):
        middle = (low + high) / 2
        low, high = (low, middle) if (f(middle) > 0) == rising else (middle, high)
    return (low + high) / 2
