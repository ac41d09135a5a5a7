"""A series' tail that partly fades, and its partners below a threshold, one row at a time."""

import math

ANCHOR = 2 / 3
EDGES = [0.0] + [2 ** (-10 + k / 3) for k in range(31)]


def inverted(p, q, eta, scale):
    """The symmetric inverted logistic tail, in a square of this side."""
    theta = math.log(2) / math.log(1 / eta)
    x, y = math.log(scale / p), math.log(scale / q)
    return scale * math.exp(-((x**theta + y**theta) ** (1 / theta)))


def log_likelihood(rows, groups, count, share, eta):
    """Of the rows that are among the ``count`` highest of both columns, which have no ties."""
    tops = [sorted(column, reverse=True)[:count] for column in zip(*rows, strict=True)]
    joint = []
    for (x, y), group in zip(rows, groups, strict=True):
        if x in tops[0] and y in tops[1]:
            v = (max(tops[0].index(x), tops[1].index(y)) + 0.5) / count
            low = max(edge for edge in EDGES if edge <= v)
            joint.append((low, EDGES[EDGES.index(low) + 1], group))
    reach = count / len(rows)
    chi = max((len(joint) / count - reach) / (1 - reach), 0)

    def lasting(s):
        return chi * s + (1 - chi) * s * s

    def below(v):
        fading = lasting(ANCHOR * reach) * (v / ANCHOR) ** (1 / eta)
        return share * lasting(v * reach) + (1 - share) * fading

    mean = sum(math.log(low + high) for low, high, _ in joint) / len(joint)
    scores = [(math.log(low + high) - mean, group) for low, high, group in joint]
    by_block = sum(sum(s for s, g in scores if g == block) ** 2 for block in set(groups))
    effect = max(by_block / sum(s * s for s, _ in scores), 1)
    return sum(math.log((below(high) - below(low)) / below(1)) for low, high, _ in joint) / effect


def storms_with_partner(x, y, threshold, run, lag, level, low, high):
    """The storms of x that reach ``level``, while the greatest y nearby is in (low, high]."""
    storms, last = [], -math.inf
    for step, value in enumerate(x):
        if value > threshold:
            if step - last > run:
                storms.append([])
            last = step
            if value >= level:
                storms[-1] += y[max(step - lag, 0) : step + lag + 1]
    return sum(low < max(partners) <= high for partners in storms if partners)
