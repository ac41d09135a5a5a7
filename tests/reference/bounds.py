"""Estimates from readings at a floor or censored. A reading is (value, whether it is censored)."""

import itertools
import math

from .basics import integrate


def survival(readings, x):
    """Kaplan and Meier's chance of exceeding x. A censored reading is at risk at its own value."""
    product = 1.0
    for time in {value for value, censored in readings if not censored and value <= x}:
        at_risk = sum(value >= time for value, _ in readings)
        product *= 1 - readings.count((time, False)) / at_risk
    return product


def levels(readings):
    """Each reading on the scale of its column's F: the middle of its step, if it has one."""

    def level(value, censored):
        after = 1 - survival(readings, value)
        before = 1 - survival(readings, math.nextafter(value, -math.inf))
        return after if censored else (before + after) / 2

    return [(level(*reading), reading[1]) for reading in readings]


def copula_on_curve(columns, t, s):
    """C at depth s, from two columns of `levels`. Time along the curve is −s."""
    first, second = (
        [(math.log(u) / weight if u else -math.inf, censored) for u, censored in column]
        for column, weight in zip(columns, (1 - t, t), strict=True)
    )
    earlier = [min(pair) for pair in zip(first, second, strict=True)]
    return 1 - survival(first, -s) - survival(second, -s) + survival(earlier, -s)


def cut_estimate(rows, t, floor=(None, None), censored=None, k=0.4, gamma=0.95):
    """The minimum-distance estimate, with h_k cut to the part of the curve that is seen."""
    n, weights = len(rows), (1 - t, t)
    censored = censored or [(False, False)] * n
    columns, low, high = [], 0.0, math.log(n)
    for j, weight in enumerate(weights):
        least = -math.inf if floor[j] is None else floor[j]
        readings = [
            (max(row[j], least), flags[j]) for row, flags in zip(rows, censored, strict=True)
        ]
        columns.append(levels(readings))
        low = max(low, -math.log(1 - survival(readings, math.inf)) / weight)
        if floored := sum(row[j] <= least for row in rows):
            high = min(high, -math.log(floored / n) / weight)
    jumps = [-math.log(u) / w for c, w in zip(columns, weights, strict=True) for u, _ in c if u]
    edges = sorted({low, high, *(s for s in jumps if low < s < high)})
    top = 0.0
    for a, b in itertools.pairwise(edges):
        copula = max(copula_on_curve(columns, t, (a + b) / 2), n**-gamma)
        top -= math.log(copula) * integrate(lambda s: math.exp(-(k + 1) * s), (a, b))
    return top / integrate(lambda s: s * math.exp(-(k + 1) * s), edges)
