"""The estimators of section 3 of the paper, and the madogram. ``s`` stands for −log y."""

import itertools
import math

from .basics import along_curve, as_weights, empirical_copula, floored, integrate, root, xi

EULER = 0.5772156649015329


def h_k(k):
    return lambda y, s: y**k / s


def minimum_distance(sample, t, h=None, gamma=0.95, breaks=()):
    h, n = h or h_k(0.4), len(sample)
    total = along_curve(sample, t, lambda c, y, s: s * s * h(y, s), breaks)
    top = along_curve(
        sample, t, lambda c, y, s: -math.log(floored(c, n, gamma)) * s * h(y, s), breaks
    )
    return top / total


def discrete(sample, t, nodes, masses, gamma=0.95):
    values = [
        math.log(floored(empirical_copula(sample, (y ** (1 - t), y**t)), len(sample), gamma))
        / math.log(y)
        for y in nodes
    ]
    return sum(m * value for m, value in zip(masses, values, strict=True)) / sum(masses)


def distance(sample, h=None, gamma=0.95):
    """M_h(C̃_n, Â). Slow: for a handful of rows."""
    h, n = h or h_k(0.4), len(sample)

    def inner(t):
        a = minimum_distance(sample, t, h, gamma)
        return along_curve(
            sample, t, lambda c, y, s: (math.log(floored(c, n, gamma)) + a * s) ** 2 * h(y, s)
        )

    bends = {math.log(v) / math.log(u * v) for (u, _), (_, v) in itertools.product(sample, sample)}
    return integrate(inner, sorted({0, 1, *(round(t, 14) for t in bends)}))


def pickands(sample, t):
    return len(sample) / sum(xi(row, t) for row in sample)


def cfg(sample, t):
    return math.exp(-EULER - sum(math.log(xi(row, t)) for row in sample) / len(sample))


def z(sample, t, mu, nu):
    if nu < 1:
        left = along_curve(sample, t, lambda c, y, s: c * y ** (mu - 1) / s**nu)
        return (math.gamma(1 - nu) / left) ** (1 / (1 - nu)) - mu
    # At ν = 1 only the difference from the model is finite. Against A = 1, it is Frullani's
    # integral: log((1 + μ) / (A + μ)).
    gap = along_curve(sample, t, lambda c, y, s: (c - y) * y ** (mu - 1) / s)
    return (1 + mu) * math.exp(-gap) - mu


def l2(sample, t, k=0.4):
    """The a at which the derivative of ∫ (C_n − y^a)² h_k(y) dy vanishes."""
    h = h_k(k)
    return root(
        lambda a: along_curve(sample, t, lambda c, y, s: (c - y**a) * s * y**a * h(y, s)), 0.05, 4
    )


def madogram(sample, t):
    w = as_weights(t)
    powers = [[u ** (1 / x) if x else 0 for u, x in zip(row, w, strict=True)] for row in sample]
    nu = sum(max(row) - sum(row) / len(w) for row in powers) / len(sample)
    c = sum(x / (1 + x) for x in w) / len(w)
    return (nu + c) / (1 - nu - c)


def additive(raw, t, forward, back):
    """The correction of Genest and Segers, on the scale ``forward``, from both endpoints."""
    error = (1 - t) * (forward(raw(0)) - forward(1)) + t * (forward(raw(1)) - forward(1))
    return back(forward(raw(t)) - error)


def hall_tajvidi(estimator, sample, t):
    """The estimate after each column of −log U is rescaled to make its own estimate 1."""
    first, second = estimator(sample, 0), estimator(sample, 1)
    return estimator([(u**first, v**second) for u, v in sample], t)


def rescaled_function(estimator, sample, t):
    """The same rescaling applied to the estimated ℓ(x, y) = (x + y) A(y / (x + y)).

    For Pickands and CFG, which scale with the data, it equals ``hall_tajvidi``.
    """
    x, y = (1 - t) / estimator(sample, 0), t / estimator(sample, 1)
    return (x + y) * estimator(sample, y / (x + y))


def clip(t, value):
    return max(t, 1 - t, min(value, 1))


def convex_minorant(grid, values):
    """At each t, the lowest chord across it."""
    return [
        min(
            values[i] + (values[j] - values[i]) * (t - grid[i]) / (grid[j] - grid[i])
            for i in range(m + 1)
            for j in range(m, len(grid))
            if i < j
        )
        for m, t in enumerate(grid)
    ]
