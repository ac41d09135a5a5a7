"""Heffernan and Tawn's conditional extremes, and their pooling, as the manual states them."""

import math


def laplace(chance_below):
    return math.log(2 * chance_below) if chance_below < 0.5 else -math.log(2 - 2 * chance_below)


def peak_times(column, threshold, run):
    """The step of the greatest value in each cluster of exceedances."""
    clusters = []
    for t, value in enumerate(column):
        if value > threshold:
            if not clusters or t - clusters[-1][-1] > run:
                clusters.append([])
            clusters[-1].append(t)
    return [max(cluster, key=column.__getitem__) for cluster in clusters]


def on_laplace_scale(value, column, threshold, peaks, span, scale, shape):
    """A generalised Pareto tail for so many peaks, on the ranks of the maxima of ``span`` steps."""
    n = len(column)
    rate = span * peaks / n
    if value > threshold:
        return laplace(1 - rate * (1 + shape * (value - threshold) / scale) ** (-1 / shape))
    body = [m for t in range(n) if (m := max(column[t : t + span])) <= threshold]
    rank = max(sum(each <= value for each in body), 0.5)
    return laplace(rank / len(body) * (1 - rate) * n / (n + 1))


def profile(x, y, weights, a, b):
    """The weighted log-likelihood at the best normal law of Z, but for a constant."""
    z = [(v - a * u) / u**b for u, v in zip(x, y, strict=True)]
    total = sum(weights)
    mean = sum(w * each for w, each in zip(weights, z, strict=True)) / total
    variance = sum(w * (each - mean) ** 2 for w, each in zip(weights, z, strict=True)) / total
    logs = sum(w * math.log(u) for w, u in zip(weights, x, strict=True))
    return -total * math.log(variance) / 2 - b * logs


def _best(function, low, high):
    """The argument of the maximum, on grids that close in on it."""
    for _ in range(7):
        grid = [low + (high - low) * k / 10 for k in range(11)]
        k = max(range(11), key=lambda k: function(grid[k]))
        low, high = grid[max(k - 1, 0)], grid[min(k + 1, 10)]
    return grid[k]


def fit(x, y, weights, most_a=1.0, most_b=1 - 1e-6):
    """a and b."""

    def slope(b):
        return _best(lambda a: profile(x, y, weights, a, b), -most_a, most_a)

    b = _best(lambda b: profile(x, y, weights, slope(b), b), -5, most_b)
    return slope(b), b


def carried(partners, chance_of, stormy):
    """The storm's own part of each untied partner. ``chance_of`` is that of any reading.

    ``stormy`` is the chance of a reading as high as the conditioning peaks.
    """
    falling, n = sorted(partners, reverse=True), len(partners)
    high = [value for value in falling if chance_of(value) is not None]
    raw = []
    for i, value in enumerate(high):
        rank = (i + 0.5) / n
        raw.append(1 - (1 - rank) / (1 - max(chance_of(value) - stormy * rank, 0) / (1 - stormy)))
    shares = [(max(raw[: i + 1]) + min(raw[i:])) / 2 for i in range(len(raw))]

    def part(value):
        rank = (falling.index(value) + 0.5) / n
        for i, share in enumerate(shares):
            if share > rank:
                if not i:
                    return min(high[0], value)
                step = (rank - shares[i - 1]) / (share - shares[i - 1])
                return min(high[i - 1] + step * (high[i] - high[i - 1]), value)
        return -math.inf

    return [part(value) for value in partners]


def at_least(storms, move, thresholds, rates, chances, step=0.1):
    """The chances that 1, 2, … or more columns exceed, if each alone does so with its chance.

    ``storms[j]`` holds the rows at the peaks of column j, and move(j, i, x) is row i of those with
    its peak at x.
    """
    points = []
    for j, rows in enumerate(storms):
        for i in range(len(rows)):
            for k in range(round(12 / step)):
                # The rows take turns within a step, so that the sums have no jumps.
                excess = step * (k + (0.5 + i * 0.618034) % 1)
                row = [
                    y - u
                    for y, u in zip(move(j, i, thresholds[j] + excess), thresholds, strict=True)
                ]
                share = math.exp(row[j]) / sum(math.exp(each) for each in row if each > 0)
                points.append((row, share * rates[j] * math.exp(-excess) * step / len(rows)))
    levels = []
    for j, chance in enumerate(chances):
        total = 0
        for row, weight in sorted(points, key=lambda point: -point[0][j]):
            total, level = total + weight, row[j]
            if total >= chance:
                break
        levels.append(level)
    counts = [(sum(map(float.__ge__, row, levels)), weight) for row, weight in points]
    return [sum(w for m, w in counts if m > k) for k in range(len(chances))]
