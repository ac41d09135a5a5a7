"""The calibrated test on more than two columns: its draws, components and statistic."""

import itertools
import math
from statistics import NormalDist, fmean, pstdev

from . import streams
from .statistics import power_means

STEPS = [(k + 0.5) / 20 for k in range(20)]
POWERS = (0.5, 1, 2, 8)


def draw(shares, strengths, n, seed, replicate):
    """n rows with unit Fréchet margins. The random numbers are dealt out to 256 rows at a time."""
    words = streams.words(seed, replicate)

    def uniforms(count):
        used = itertools.islice(words, (count + 1) // 2)
        return [(half + 0.5) / 2**32 for word in used for half in (word % 2**32, word >> 32)]

    def stable_powers(alpha, count):
        """S^α, by Kanter's formula."""
        if alpha == 1:
            return [1] * count
        waits = [-math.log(u) for u in uniforms(count)]
        if alpha == 0:
            return [1 / wait for wait in waits]
        return [
            (math.sin((1 - alpha) * a) / wait) ** (1 - alpha)
            * math.sin(alpha * a) ** alpha
            / math.sin(a)
            for wait, a in zip(waits, [math.pi * u for u in uniforms(count)], strict=True)
        ]

    rows = [[0] * len(shares[0]) for _ in range(n)]
    for start in range(0, n, 256):
        block = rows[start : start + 256]
        for storm, strength in zip(shares, strengths, strict=True):
            reached = [j for j, share in enumerate(storm) if share]
            alpha = 1 / strength if len(reached) > 1 else 1
            common = stable_powers(alpha, len(block))
            for j in reached:
                own = uniforms(len(block)) if alpha else [0.5] * len(block)
                for i, row in enumerate(block):
                    row[j] = max(row[j], storm[j] * common[i] * (-math.log(own[i])) ** -alpha)
    return rows


def with_margins_of(sample, rows):
    """``rows`` with the k-th least value of each column replaced by that of ``sample``."""
    columns = [
        dict(zip(sorted(drawn), sorted(own), strict=True))
        for drawn, own in zip(zip(*rows, strict=True), zip(*sample, strict=True), strict=True)
    ]
    return [[column[x] for column, x in zip(columns, row, strict=True)] for row in rows]


def ray_counts(sample, ray):
    return [
        sum(all(u <= y**w for u, w in zip(row, ray, strict=True)) for row in sample) for y in STEPS
    ]


def _h(y):
    return -(y**1.5) / math.log(y) / len(STEPS)


def _residuals(sample, ray):
    n = len(sample)
    logs = [math.log(max(count / n, n**-0.95)) for count in ray_counts(sample, ray)]
    a = sum(c * math.log(y) * _h(y) for c, y in zip(logs, STEPS, strict=True))
    a /= sum(math.log(y) ** 2 * _h(y) for y in STEPS)
    return [c - a * math.log(y) for c, y in zip(logs, STEPS, strict=True)]


def _standardised(values, held=None):
    centre, spread = fmean(values[:held]), pstdev(values[:held])
    return [(x - centre) / spread for x in values]


def components(samples, pairs, rays, held=500):
    """The residual, moment and concordance statistics of each sample; the data come first."""
    n = len(samples[0])
    field, moment, least = [0] * len(samples), [0] * len(samples), [1] * len(samples)
    through_pairs = [sum(w > 0 for w in ray) == 2 for ray in rays]
    for ray, kind in zip(rays, through_pairs, strict=True):
        residuals = [_residuals(sample, ray) for sample in samples]
        for k, y in enumerate(STEPS):
            centre = fmean(each[k] for each in residuals[:held])
            for s, each in enumerate(residuals):
                field[s] += n * (each[k] - centre) ** 2 * _h(y) / 2 / through_pairs.count(kind)
    for a, b in pairs:
        taus = []
        for s, sample in enumerate(samples):
            pair = [(row[a], row[b]) for row in sample]
            means = zip(POWERS, power_means(pair, POWERS), strict=True)
            taus.append({p: ((p + 1) ** 2 * mean - 1) / p for p, mean in means})
            products = [(u - x) * (v - y) for (u, v), (x, y) in itertools.combinations(pair, 2)]
            least[s] = min(least[s], fmean((x > 0) - (x < 0) for x in products))
        low = _standardised([tau[0.5] - tau[1] for tau in taus], held)
        high = _standardised([tau[2] - tau[8] for tau in taus], held)
        moment = [m + 3 * x + 4 * y for m, x, y in zip(moment, low, high, strict=True)]
    return field, _standardised(moment), least


def statistics(field, moment, least, n, pair_count):
    below = NormalDist().cdf
    error = math.sqrt(2 * (2 * n + 5) / (9 * n * (n - 1)))
    return [
        -math.log(min(below(-m) / 10, below(m), below(-f), pair_count * below(tau / error)))
        for f, m, tau in zip(_standardised([x**0.25 for x in field]), moment, least, strict=True)
    ]
