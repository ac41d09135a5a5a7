"""Samples from a mixture of logistic storms, with the random numbers dealt out as in the core."""

import bisect
import itertools
import math

from . import streams

ROWS = 512


def stream_rows(shares, strengths, n, seed, replicate):
    """n rows with unit Fréchet margins, all from one stream."""
    words = streams.words(seed, replicate)
    sizes = [min(ROWS, n - start) for start in range(0, n, ROWS)]
    return [row for size in sizes for row in block(shares, strengths, size, words)]


def replicate_rows(shares, strengths, n, seed, replicate):
    """One replicate of a test. As many small ones as fill a block share a stream."""
    group = max(ROWS // n, 1)
    stream, place = divmod(replicate, group)
    return stream_rows(shares, strengths, group * n, seed, stream)[place * n : (place + 1) * n]


def sample(shares, strengths, n, seed):
    """n rows with a stream for each block of them."""
    return [
        row
        for k, start in enumerate(range(0, n, ROWS))
        for row in stream_rows(shares, strengths, min(ROWS, n - start), seed, k)
    ]


def stable_power(alpha, angle, wait):
    """S^α for a positive stable S, by Kanter's formula. The angle is uniform on (0, π)."""
    rest = (math.sin((1 - alpha) * angle) / wait) ** (1 - alpha)
    return rest * math.sin(alpha * angle) ** alpha / math.sin(angle)


def storm_by_storm(shares, strengths, n, generator):
    """n such rows from NumPy's random numbers, in the order in which release 0.2.0 took them."""
    rows = [[0] * len(shares[0]) for _ in range(n)]
    for storm, strength in zip(shares, strengths, strict=True):
        reached = [j for j, share in enumerate(storm) if share]
        alpha, common = 1 / strength if len(reached) > 1 else 1, [1] * n
        own = generator.standard_exponential((len(reached), n))
        if alpha < 1:
            both = zip(generator.random(n), generator.standard_exponential(n), strict=True)
            common = [stable_power(alpha, math.pi * (1 - u), wait) for u, wait in both]
        for (k, j), (i, row) in itertools.product(enumerate(reached), enumerate(rows)):
            row[j] = max(row[j], storm[j] * common[i] * own[k][i] ** -alpha)
    return rows


def block(shares, strengths, n, words):
    storms = list(_storms(shares, strengths))
    time = 1 + math.log(sum(mass for *_, mass in storms))
    rows = [[0] * len(shares[0]) for _ in range(n)]
    for storm, alpha, mass in storms:
        if mass * time > 0.9:
            _add_whole(rows, storm, alpha, words)
    if small := [each for each in storms if each[2] * time <= 0.9]:
        _add_points(rows, small, words)
    return rows


def _storms(shares, strengths):
    """Shares by column, α and ℓ(1, …, 1). Independent columns are a storm each."""
    for row, strength in zip(shares, strengths, strict=True):
        reached = {j: share for j, share in enumerate(row) if share}
        for storm in [{j: w} for j, w in reached.items()] if strength == 1 else [reached]:
            if len(storm) == 1 or strength == math.inf:
                yield storm, 0, max(storm.values())
            else:
                yield (
                    storm,
                    1 / strength,
                    sum(w**strength for w in storm.values()) ** (1 / strength),
                )


def _uniforms(words, count):
    return [((word >> 12) + 0.5) / 2**52 for word in itertools.islice(words, count)]


def _halves(words, count):
    used = itertools.islice(words, (count + 1) // 2)
    return [(half + 0.5) / 2**32 for word in used for half in (word % 2**32, word >> 32)][:count]


def _add_whole(rows, storm, alpha, words):
    waits = [-math.log(u) for u in _uniforms(words, len(rows))]
    common = [1 / wait for wait in waits]
    if alpha:
        both = zip(_uniforms(words, len(rows)), waits, strict=True)
        common = [stable_power(alpha, math.pi * u, wait) for u, wait in both]
    for j, share in storm.items():
        own = _uniforms(words, len(rows)) if alpha else [0.5] * len(rows)
        for row, factor, u in zip(rows, common, own, strict=True):
            row[j] = max(row[j], share * factor * (-math.log(u)) ** -alpha)


def _leads(storm, alpha, mass):
    """The chance that each column has the storm's greatest value."""
    if alpha:
        return {j: (w / mass) ** (1 / alpha) for j, w in storm.items()}
    return {j: (w == mass) / list(storm.values()).count(mass) for j, w in storm.items()}


def _add_points(rows, storms, words):
    """Each row takes the points of a Poisson process from the highest down, all rows in step."""
    leaders = [(each, j, p) for each in storms for j, p in _leads(*each).items()]
    rates = (mass * p / math.gamma(2 - alpha) for (_, alpha, mass), _, p in leaders)
    edges, clocks = list(itertools.accumulate(rates)), dict.fromkeys(range(len(rows)), 0)
    while clocks:
        for i, u in zip(clocks, _uniforms(words, len(clocks)), strict=True):
            clocks[i] -= math.log(u) / edges[-1]
        clocks = {i: clock for i, clock in clocks.items() if 1 / clock > min(rows[i])}
        chosen = [
            leaders[bisect.bisect(edges, u * edges[-1])] for u in _uniforms(words, len(clocks))
        ]
        halves, raised = iter(_halves(words, 2 * len(clocks))), []
        for (i, clock), ((storm, alpha, mass), first, _) in zip(
            clocks.items(), chosen, strict=True
        ):
            root, lot = next(halves) ** (1 / (1 - alpha)), next(halves)
            gamma = -math.log1p(-root)
            if lot <= (root / gamma) ** alpha or not alpha:
                rows[i][first] = max(rows[i][first], 1 / clock)
                leads = _leads(storm, alpha, mass)
                for j in (j for j in storm if rows[i][j] < 1 / clock):
                    raised.append((i, j, storm[j] / mass / clock, leads[j], gamma, alpha))
        for (i, j, size, p, gamma, alpha), u in zip(
            raised, _halves(words, len(raised)), strict=True
        ):
            rows[i][j] = max(rows[i][j], size * (p - math.log(u) / gamma) ** -alpha)
