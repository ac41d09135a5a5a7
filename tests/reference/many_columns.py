"""The calibrated test on more than two columns: its components and its statistic."""

import itertools
import math
from statistics import NormalDist, fmean, pstdev

from .statistics import power_means

STEPS = [(k + 0.5) / 20 for k in range(20)]
POWERS = (2, 8)
EULER = 0.5772156649015329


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


def _tau_a(pair):
    products = [(u - x) * (v - y) for (u, v), (x, y) in itertools.combinations(pair, 2)]
    return fmean((x > 0) - (x < 0) for x in products)


def sharpening(sample, trials, pairs):
    """The factor by which ``trials`` are further from perfect dependence than ``sample`` is."""

    def tau(rows):
        return fmean(_tau_a([(row[a], row[b]) for row in rows]) for a, b in pairs)

    perfect = tau(list(zip(*map(sorted, zip(*sample, strict=True)), strict=True)))
    perfect += 1 / len(sample) ** 2
    return min(max((perfect - fmean(map(tau, trials))) / (perfect - tau(sample)), 0.5), 2)


def gaps(pair):
    """The log of CFG's A(½) over that of Pickands, and τ from E W² less τ from E W⁸."""
    xi = [-2 * math.log(max(row)) for row in pair]
    cfg, pickands = math.exp(-EULER - fmean(map(math.log, xi))), 1 / fmean(xi)
    means = zip(POWERS, power_means(pair, POWERS), strict=True)
    low, high = (((p + 1) ** 2 * mean - 1) / p for p, mean in means)
    return math.log(cfg / pickands), low - high


def components(samples, pairs, rays, held=500):
    """The residual, moment and concordance statistics of each sample; the data come first."""
    n = len(samples[0])
    field = [0] * len(samples)
    through_pairs = [sum(w > 0 for w in ray) == 2 for ray in rays]
    for ray, kind in zip(rays, through_pairs, strict=True):
        residuals = [_residuals(sample, ray) for sample in samples]
        for k, y in enumerate(STEPS):
            centre = fmean(each[k] for each in residuals[:held])
            for s, each in enumerate(residuals):
                field[s] += n * (each[k] - centre) ** 2 * _h(y) / 2 / through_pairs.count(kind)
    seen = [[[(row[a], row[b]) for row in sample] for sample in samples] for a, b in pairs]
    found, moment = [[gaps(pair) for pair in each] for each in seen], [0] * len(samples)
    for kind in 0, 1:
        scores = [_standardised([both[kind] for both in each], held) for each in found]
        pooled = _standardised([sum(each) for each in zip(*scores, strict=True)])
        moment = [m + z**3 for m, z in zip(moment, pooled, strict=True)]
    moment = [math.copysign(abs(m) ** (1 / 3), m) for m in moment]
    least = [min(map(_tau_a, each)) for each in zip(*seen, strict=True)]
    return field, _standardised(moment), least


def statistics(field, moment, least, n, pair_count):
    below = NormalDist().cdf
    error = math.sqrt(2 * (2 * n + 5) / (9 * n * (n - 1)))
    return [
        -math.log(min(below(-m) / 15, below(m), below(-f), pair_count * below(tau / error)))
        for f, m, tau in zip(_standardised([x**0.25 for x in field]), moment, least, strict=True)
    ]
