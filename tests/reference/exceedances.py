"""The chance that at least so many columns exceed, from simulated events or storms."""

import bisect
import itertools
import math


def from_events(columns, weights, chances, count):
    """In each column, the rarest events exceed for as long as half their weight fits its chance."""
    total, exceeding = math.fsum(weights), [0] * len(weights)
    for column, chance in zip(columns, chances, strict=True):
        before = 0
        for event in sorted(range(len(weights)), key=column.__getitem__):
            exceeding[event] += (before + weights[event] / 2) / total < chance
            before += weights[event]
    return math.fsum(w for w, k in zip(weights, exceeding, strict=True) if k >= count) / total


def from_storms(shapes, lots, sizes, depths, count):
    """Each lot picks a shape by its peak. Storm s of a year is that of the s-th lot before."""
    reach = [[x * depth for x, depth in zip(shape, depths, strict=True)] for shape in shapes]
    edges = list(itertools.accumulate(map(max, reach)))
    mean = edges[-1] / sum(map(sum, reach)) * sum(depths)
    picked = [reach[bisect.bisect_left(edges, lot * edges[-1])] for lot in lots]
    flooded = [
        {j for j, x in enumerate(row) if x > size * max(row)}
        for row, size in zip(picked, sizes, strict=True)
    ]

    def more_than(k):
        terms = range(k + 1, k + 400)
        return sum(math.exp(i * math.log(mean) - mean - math.lgamma(i + 1)) for i in terms)

    enough = sum(sorted(row)[-count] for row in reach) / edges[-1]
    total, storms, united = enough * more_than(0), 1, flooded
    while more_than(storms) * (1 - enough) > 1e-4 * total + 1e-300:
        united = [own | flooded[(i - storms) % len(lots)] for i, own in enumerate(united)]
        now = max(sum(len(own) >= count for own in united) / len(lots), enough)
        total, enough, storms = total + more_than(storms) * (now - enough), now, storms + 1
    return total
