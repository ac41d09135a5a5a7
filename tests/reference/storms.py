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

    Each probability p is taken as the rate −log(1 − p). For both columns at once, the rates are
    those of shared storms: they leave out a storm of one column that meets one of the other.
    """

    def rates(above):
        quiet = [not any(above[max(k - run, 0) : k]) for k in range(len(above))]
        begins = sum(q and a for q, a in zip(quiet, above, strict=True))
        return -math.log(1 - begins / sum(quiet)), -math.log(1 - sum(above) / len(above))

    (s1, r1), (s2, r2) = rates(first), rates(second)
    s = rates([a and b for a, b in zip(first, second, strict=True)])[0]
    shared = r1 + r2 - rates([a or b for a, b in zip(first, second, strict=True)])[1]
    joint = 0
    for _ in range(100):
        own, other = s1 - joint, s2 - joint
        joint = s - own * (r2 - shared) - other * (r1 - shared) + own * other
    return s1 / r1, s2 / r2, joint / shared


def eta(rows, reach):
    """Hill's estimate from rows of (U, V), on those in which both exceed 1 − reach."""
    logs = [math.log(reach / (1 - min(row))) for row in rows if 1 - min(row) < reach]
    return sum(logs) / len(logs)
