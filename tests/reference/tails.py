"""Clusters, the extremal index and measures of tail dependence, by their definitions."""

import math


def clusters(values, steps, threshold, run):
    """The rows of each cluster, by walking through every step, recorded or not."""
    row_at = {step: row for row, step in enumerate(steps)}
    found, quiet = [], math.inf
    for step in range(steps[0], steps[-1] + 1):
        if step in row_at and values[row_at[step]] > threshold:
            if quiet >= run:
                found.append([])
            found[-1].append(row_at[step])
            quiet = 0
        else:
            quiet += 1
    return found


def extremal_index(values, threshold):
    rows = [row for row, value in enumerate(values) if value > threshold]
    waits = [rows[k + 1] - rows[k] for k in range(len(rows) - 1)]
    if max(waits) <= 2:
        return min(1, 2 * sum(waits) ** 2 / (len(waits) * sum(t * t for t in waits)))
    below = len(waits) * sum((t - 1) * (t - 2) for t in waits)
    return min(1, 2 * sum(t - 1 for t in waits) ** 2 / below)


def measures(x, y, level):
    """χ, χ̄ and η."""
    n = len(x)
    u, v = (
        [(sum(b < a for b in c) + (sum(b == a for b in c) + 1) / 2) / (n + 1) for a in c]
        for c in (x, y)
    )
    below = sum(a < level and b < level for a, b in zip(u, v, strict=True))
    above = sum(a > level and b > level for a, b in zip(u, v, strict=True))
    pareto = [min(1 / (1 - a), 1 / (1 - b)) for a, b in zip(u, v, strict=True)]
    logs = [math.log(t * (1 - level)) for t in pareto if t > 1 / (1 - level)]
    return (
        2 - math.log(below / n) / math.log(level),
        2 * math.log(1 - level) / math.log(above / n) - 1,
        min(1, sum(logs) / len(logs)),
    )
