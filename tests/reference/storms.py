"""The counts behind a model of storms, taken on the rows of a resample one by one."""

import math


def running_maxima(values, positions, width):
    return [
        max(v for v, p in zip(values, positions, strict=True) if start <= p < start + width)
        for start in positions
    ]


def counted_curve(rows, cuts, t, depths=8):
    """A(t) from rows of (−log U, −log V), where ``cuts`` are those of the thresholds."""
    reach = min(cuts[0] / (1 - t), cuts[1] / t)
    joint = alone = 0.0
    for k in range(1, depths + 1):
        a, b = (1 - t) * reach * k / depths, t * reach * k / depths
        joint -= math.log(sum(x >= a and y >= b for x, y in rows) / len(rows))
        alone -= math.log(sum(x >= a for x, _ in rows) / len(rows))
        alone -= math.log(sum(y >= b for _, y in rows) / len(rows))
    return joint / alone


def storm_shares(first, second, run):
    """P(a storm begins | no exceedance in the ``run`` steps before) / P(an exceedance).

    For both columns at once, each of the two is taken less its value under independence.
    """

    def rates(above):
        quiet = [not any(above[max(k - run, 0) : k]) for k in range(len(above))]
        begins = sum(q and a for q, a in zip(quiet, above, strict=True))
        return begins / sum(quiet), sum(above) / len(above)

    (s1, r1), (s2, r2) = rates(first), rates(second)
    s, r = rates([a and b for a, b in zip(first, second, strict=True)])
    return s1 / r1, s2 / r2, (s - s1 * s2 * (r1 / s1 + r2 / s2 - 1)) / (r - r1 * r2)


def eta(rows, reach):
    """Hill's estimate from rows of (U, V), on those in which both exceed 1 − reach."""
    logs = [math.log(reach / (1 - min(row))) for row in rows if 1 - min(row) < reach]
    return sum(logs) / len(logs)
