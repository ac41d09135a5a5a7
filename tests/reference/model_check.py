"""The counts with which a model is held against its record."""

import math


def at_least(count, n, chance):
    """The binomial probability of ``count`` or more."""
    return 1 - sum(math.comb(n, k) * chance**k * (1 - chance) ** (n - k) for k in range(count))


def quantile(share, n, chance):
    """The least count whose binomial probability of no more is ``share`` or above."""
    return next(k for k in range(n + 1) if 1 - at_least(k + 1, n, chance) >= share)


def largest(values, exceedance):
    """For the 1st, 2nd, 3rd and 5th largest: the count, its mean, and its central 95%."""
    n, rows = len(values), []
    for rank in (1, 2, 3, 5):
        level = sorted(values)[-rank]
        chance = exceedance(level)
        ends = [quantile(share, n, chance) for share in (0.025, 0.975)]
        rows.append([sum(value >= level for value in values), n * chance, *ends])
    return rows


def rounded_excesses(values, level, step):
    """The edge between two steps just above the quantile ``level``, and the excesses over it."""
    ordered = sorted(values)
    edge = ordered[math.floor(level * (len(values) - 1))] + step / 2
    return edge, [value - edge for value in ordered if value > edge]
