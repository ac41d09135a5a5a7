"""The statistics of the five tests, and their replicates from given multipliers."""

import itertools
import math

from . import estimators
from .basics import count, empirical_copula, floored, weighted_count

EPSILON = 0.025
TS = [(i + 0.5) / 20 for i in range(20)]
YS = [EPSILON + (j + 0.5) * (1 - 2 * EPSILON) / 40 for j in range(40)]
AREA = (1 - 2 * EPSILON) / 800


def _h(y, k):
    return -(y**k) / math.log(y)


def _with(point, j, value):
    return [value if i == j else x for i, x in enumerate(point)]


def _margin(point, j):
    return _with([1] * len(point), j, point[j])


def derivative(sample, point, j, inward=False):
    h = len(sample) ** -0.5
    centre = min(max(point[j], h), 1 - h) if inward else point[j]
    high, low = (_with(point, j, min(max(centre + step, 0), 1)) for step in (h, -h))
    return (empirical_copula(sample, high) - empirical_copula(sample, low)) / (2 * h)


def residual_field(sample, k, gamma=0.95):
    field = []
    for t in TS:
        logs = [
            math.log(floored(empirical_copula(sample, (y ** (1 - t), y**t)), len(sample), gamma))
            for y in YS
        ]
        a = sum(c * math.log(y) * _h(y, k) for c, y in zip(logs, YS, strict=True))
        a /= sum(math.log(y) ** 2 * _h(y, k) for y in YS)
        field.append([c - a * math.log(y) for c, y in zip(logs, YS, strict=True)])
    return field


def sum_of_squares(field, n, k):
    return n * AREA * sum(r * r * _h(y, k) for row in field for r, y in zip(row, YS, strict=True))


def multiplier_replicate(sample, multipliers, k=0.4, gamma=0.95):
    """Z*_0 of Theorem 4.4, on the grid."""
    n = len(sample)
    mean = sum(multipliers) / n
    weights = [(x / mean - 1) / math.sqrt(n) if mean else 0 for x in multipliers]
    b_h = sum(math.log(y) ** 2 * _h(y, k) for y in YS)
    total = 0
    for t in TS:
        squares = along = 0
        for y in YS:
            point = (y ** (1 - t), y**t)
            ratio = _process(sample, weights, point)
            ratio /= floored(empirical_copula(sample, point), n, gamma)
            squares += ratio**2 * _h(y, k)
            along += ratio * math.log(y) * _h(y, k)
        total += AREA * (squares - along**2 / b_h)
    return total


def _process(sample, weights, point, inward=False):
    return weighted_count(sample, weights, point) - sum(
        derivative(sample, point, j, inward) * weighted_count(sample, weights, _margin(point, j))
        for j in range(len(point))
    )


def _centred(multipliers):
    n = len(multipliers)
    return [(x - sum(multipliers) / n) / math.sqrt(n) for x in multipliers]


def power_means(sample, powers):
    """The means of W^p, with half credit for a tie in each column."""

    def credit(other, own):
        return (other < own) + (other == own) / 2

    ws = [
        sum(credit(a, u) * credit(b, v) for j, (a, b) in enumerate(sample) if j != i)
        for i, (u, v) in enumerate(sample)
    ]
    return [sum(((w + 0.5) / len(ws)) ** p for w in ws) / len(ws) for p in powers]


def kendall(sample):
    n = len(sample)
    ws = [sum(a < u and b < v for a, b in sample) for u, v in sample]
    return -1 + (8 * sum(ws) - 9 * sum(w * (w - 1) for w in ws) / (n - 2)) / (n * (n - 1))


def kendall_standard_error(sample):
    n = len(sample)
    left_out = [kendall(sample[:i] + sample[i + 1 :]) for i in range(n)]
    return math.sqrt((n - 1) / n * sum((s - sum(left_out) / n) ** 2 for s in left_out))


def max_stability(sample):
    def c(point):
        return count(sample, point) / (len(sample) + 0.75)

    return sum(
        (c([u ** (1 / r) for u in row]) ** r - c(row)) ** 2 for r in (3, 4, 5) for row in sample
    )


def max_stability_replicate(sample, multipliers):
    weights, total = _centred(multipliers), 0
    for r, row in itertools.product((3, 4, 5), sample):
        point = [u ** (1 / r) for u in row]
        slope = r * empirical_copula(sample, point) ** (r - 1)
        gap = slope * _process(sample, weights, point, True) - _process(sample, weights, row, True)
        total += gap**2
    return total / len(sample)


def _cfg_copula(sample, u, v):
    t = math.log(v) / math.log(u * v)
    a = estimators.additive(lambda s: estimators.cfg(sample, s), t, math.log, math.exp)
    return t, (u * v) ** a


def cfg(sample):
    return sum(
        ((count(sample, row) + 0.5) / (len(sample) + 1) - _cfg_copula(sample, *row)[1]) ** 2
        for row in sample
    )


def cfg_replicate(sample, multipliers):
    weights, h, total = _centred(multipliers), len(sample) ** -0.5, 0
    shifted = [[min(max(x + d, 1e-9), 1 - 1e-9) for x in row] for row in sample for d in (-h, 0, h)]
    for row in sample:
        t, fitted = _cfg_copula(sample, *row)
        # The error of log A is ∫ G(x^(1−t), x^t) dx / (x log x), and G is a step function of x.
        steps = {
            -math.log(u) / w for point in shifted for u, w in zip(point, (1 - t, t), strict=True)
        }
        error = 0
        for a, b in itertools.pairwise(sorted(steps)):
            point = [math.exp(-w * (a + b) / 2) for w in (1 - t, t)]
            error -= _process(sample, weights, point) * math.log(b / a)
        total += (_process(sample, weights, row, True) - fitted * math.log(fitted) * error) ** 2
    return total / len(sample)
