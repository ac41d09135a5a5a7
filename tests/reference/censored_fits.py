"""The pseudo-likelihood under floors and caps. A side is −1 at a floor, 1 if censored, else 0."""

import math


def product_limit(values, sides, weights):
    """Kaplan and Meier's F of each reading: the middle of its step, or the level at its bound."""
    rows = list(zip(values, sides, weights, strict=True))

    def cdf(steps):
        survival = 1.0
        for step in steps:
            ended = sum(w for x, side, w in rows if x == step and side <= 0)
            survival *= 1 - ended / sum(w for x, _, w in rows if x >= step)
        return 1 - survival

    levels = []
    for x, side, _ in rows:
        before, after = cdf({y for y in values if y < x}), cdf({y for y in values if y <= x})
        levels.append(after if side else (before + after) / 2)
    return levels


def gumbel_log_likelihood(theta, rows, sides):
    """The mass of each row's rectangle per unit area. An exact reading has a thin side."""
    n = len(rows)

    def copula(u, v):
        if u == 0 or v == 0:
            return 0.0
        return math.exp(-((abs(math.log(u)) ** theta + abs(math.log(v)) ** theta) ** (1 / theta)))

    def edges(level, side):
        u = (n * level + 0.5) / (n + 1)
        return {-1: (0, u), 0: (u - 1e-5, u + 1e-5), 1: (u, 1)}[side]

    first, second = (
        map(edges, product_limit(values, marks, [1] * n), marks)
        for values, marks in zip(zip(*rows, strict=True), zip(*sides, strict=True), strict=True)
    )
    total = 0.0
    for (a, b), (c, d) in zip(first, second, strict=True):
        mass = copula(b, d) - copula(a, d) - copula(b, c) + copula(a, c)
        total += math.log(mass / ((b - a) * (d - c)))
    return total


def progressively_censored(values, censored, pick):
    """The values left if, going up, each censored place takes the row that ``pick`` chooses."""
    left, kept = sorted(values), []
    for flag in censored:
        if flag:
            left.pop(pick(len(left)))
        else:
            kept.append(left.pop(0))
    return kept
