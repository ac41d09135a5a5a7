"""The pilot of the mixture of storms, and the least squares that give the storms their masses."""

import math


def scores(rows, offset):
    """Centred Gumbel scores, row by row. Tied values share the mean of theirs."""
    n = len(rows)
    untied = [-math.log(-math.log((i - offset) / (n + 1 - 2 * offset))) for i in range(1, n + 1)]

    def score(value, column):
        shared = untied[sum(x < value for x in column) : sum(x <= value for x in column)]
        return sum(shared) / len(shared) - sum(untied) / n

    columns = list(zip(*rows, strict=True))
    return [[score(*pair) for pair in zip(row, columns, strict=True)] for row in rows]


def pilot(rows):
    """The function w -> A(w)."""
    coefficient = math.exp(sum(map(max, scores(rows, 0))) / len(rows))
    offset = 0.22 * (min(coefficient, 3) - 1) + 0.06 * min(max(coefficient - 3, 0), 2)
    scored = scores(rows, offset)

    def at(w):
        tops = [max(x * math.exp(s) for s, x in zip(row, w, strict=True)) for row in scored]
        return math.prod(tops) ** (1 / len(rows))

    return at


def storm(shares, strength, w):
    parts = [share * x for share, x in zip(shares, w, strict=True)]
    return max(parts) if strength == math.inf else sum(p**strength for p in parts) ** (1 / strength)


def misfit(storms, points, observed):
    """What the fit makes least, for storms that are pairs of shares and a strength."""
    return sum(
        (sum(storm(*each, w) for each in storms) / a - 1) ** 2
        for w, a in zip(points, observed, strict=True)
    )


def cell_equation(sample, w):
    """Points x, and what the sum of ℓ(x) over them should be, from the corners along one curve."""
    n, points, value = len(sample), [], 0
    for y in 0.125, 0.325, 0.525, 0.725, 0.925:
        below = [[u <= y**share for u, share in zip(row, w, strict=True)] for row in sample]
        if joint := sum(map(all, below)):
            margins = [sum(column) / n for column in zip(*below, strict=True)]
            points.append([-math.sqrt(y) * math.log(u) for u in margins])
            value -= math.sqrt(y) * math.log(joint / n)
    return points, value
