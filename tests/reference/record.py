"""The statistics of check_record, by their definitions. Rows are in the order of time."""

import math
from statistics import correlation, linear_regression


def _ranks(column):
    return [sum((v < x) + (v <= x) for v in column) / 2 for x in column]


def _sign(x):
    return int(x > 0) - int(x < 0)


def trend(column):
    return correlation(_ranks(column), list(range(len(column))))


def memory(column):
    ranks, n, left = _ranks(column), len(column), []
    count = max(round(math.sqrt(n) / 3), 1)
    for k in range(count):
        times = list(range(n * k // count, n * (k + 1) // count))
        slope, intercept = linear_regression(times, [ranks[t] for t in times])
        left += [ranks[t] - intercept - slope * t for t in times]
    return sum(left[t] * left[t + 1] for t in range(n - 1)) / sum(e * e for e in left)


def change(columns, j):
    """The evidence after each row that column j's concordance with the others rose."""
    n, own = len(columns[j]), columns[j]
    pairs = [
        [
            _sign(own[t] - own[s]) * _sign(other[t] - other[s])
            for k, other in enumerate(columns)
            for s in range(n)
            if k != j and abs(s - t) <= 6
        ]
        for t in range(n)
    ]
    share = sum(map(sum, pairs)) / sum(abs(p) for row in pairs for p in row)
    excess = [sum(p - share * abs(p) for p in row) for row in pairs]
    size = math.sqrt(sum(e * e for e in excess))
    return [sum(excess[k:]) / size / (k / n * (1 - k / n)) ** 0.25 for k in range(1, n)]
