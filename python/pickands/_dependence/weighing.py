"""How much of the dependence of series lasts, and how fast the rest fades: their posterior.

Let S be the larger of a row's two exceedance probabilities. Below the thresholds' own, P(S < s) is
proportional to w L(s) + (1 − w) L(a) (s / a)^(1/η), where L is the diagonal of an extreme-value
copula and a is the anchor. Only the shape of that is fitted here, and not its height. Of more than
two columns, all pairs are pooled.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from .._base.diagnostic import Diagnostic, diagnose
from .._base.message import option
from .._base.types import FloatArray, IntArray
from .block_statistics import Series

#: The estimator of A has its weight, on average, this share of the way to the thresholds.
ANCHOR = 2 / 3
#: S is counted in classes with these edges, as shares of the thresholds' probability.
_EDGES = np.r_[0, np.geomspace(2.0**-10, 1, 31)]
_SIDES: tuple[Literal["right"], Literal["left"]] = ("right", "left")
#: The prior. It was set on the models that bench/tails.py lists as those for tuning.
#: The probability that nothing lasts. Given that, those that η is ½ exactly, as for Frank's copula,
#: and that 1/η − 1 is anywhere from 0 to 1.
_NOTHING_LASTS, _HALF, _ANYWHERE = 0.4, 0.25, 0.15
#: Otherwise the fading goes on at about the rate that it had up to the thresholds: 1/η − 1 is
#: lognormal, with this ratio to that rate and this deviation. The ratio is 1 for an inverted
#: extreme-value copula, and about 0.8 for a Gaussian one.
_GOES_ON, _SPREAD = 0.9, 0.2
#: Beside a share that lasts, the least 1/η − 1. A slower fading could not be told from none.
_SLOWEST = 0.4
#: The density of the share rises as w up to 1. Shares above 1 stand for a dependence that grows,
#: and beyond the first of these they have a lower density.
_LIKELY_SHARE, _MOST_SHARE, _UNLIKELY = 1.1, 1.9, 0.5
#: The value follows the posterior where each column exceeds so many times in the record.
_MATCHED = (40, 4, 0.4)
#: A tail is doubted if the posterior probability is under this that it is about right: that of a
#: lasting one, that this share or more lasts; and that of a fading one, that nothing does.
#: The tuning models that have an extreme-value tail then draw a false doubt in about 1% of records.
_DOUBTED, _MOSTLY = 0.1, 0.7


class Diagonal(NamedTuple):
    """The rows in which both columns exceed their thresholds."""

    #: The first and the last edge of each class that has rows. With ties, one spans several steps.
    classes: IntArray
    #: Their rows, divided by the factor by which storms and years raise the variance.
    counts: FloatArray
    #: The probability of exceeding a threshold, the tail dependence there, and the rows in all.
    reach: float
    chi: float
    n: int


def diagonal(series: Series) -> Diagonal:
    """Count them, for all pairs of columns."""
    (d, n), reach = series.above.shape, float(series.above.mean(axis=1).min())
    higher = np.empty((2, d, n), np.int32)
    for j, (ranks, above) in enumerate(zip(series.ranks, series.above, strict=True)):
        top = np.sort(ranks[above])
        higher[:, j, above] = [len(top) - np.searchsorted(top, ranks[above], s) for s in _SIDES]
    ends, groups = [], []
    for j, own in enumerate(map(np.flatnonzero, series.above[:-1])):
        others, rows = np.nonzero(series.above[j + 1 :, own])
        ends.append(np.maximum(higher[:, j, own[rows]], higher[:, j + 1 + others, own[rows]]))
        groups.append(series.groups[own[rows]])
    low, high = np.hstack(ends) / (n * reach)
    inside = low < 1 - 1e-9
    # A row without ties is taken at its middle, as it would otherwise straddle an edge by chance.
    half = 0.5 / (n * reach)
    first = np.searchsorted(_EDGES, low[inside] + half, side="right") - 1
    last = np.searchsorted(_EDGES[:-1], high[inside] - half * (1 + 1e-6), side="right")
    last = np.maximum(last, first + 1)
    keys, counts = np.unique(first * len(_EDGES) + last, return_counts=True)
    classes, pairs = np.array(np.divmod(keys, len(_EDGES))), d * (d - 1) // 2
    scores = np.log(_EDGES[first] + _EDGES[last])
    scores -= scores.sum() / max(len(scores), 1)
    by_block = np.bincount(np.concatenate(groups)[inside], scores)
    effect = max(float((by_block**2).sum() / max((scores**2).sum(), 1e-12)), 1.0)
    chi = max((len(scores) / (pairs * n * reach) - reach) / (1 - reach), 0)
    return Diagonal(classes, counts / effect, reach, chi, n)


class Posterior(NamedTuple):
    """An entry for each point of a grid."""

    shares: FloatArray
    etas: FloatArray
    chances: FloatArray
    #: The logarithm of P(S < s) over L(s), with a column for each of the levels that are matched.
    logs: FloatArray

    @property
    def mostly_lasts(self) -> float:
        """The probability that a lasting tail is about right."""
        return min(float(self.chances[self.shares >= _MOSTLY].sum()), 1.0)

    def fading(self) -> Posterior:
        """The same, given that nothing lasts."""
        shares, etas, chances, logs = (each[self.shares == 0] for each in self)
        return Posterior(shares, etas, chances / chances.sum(), logs)

    def models(self, count: int, generator: np.random.Generator) -> tuple[FloatArray, FloatArray]:
        """The share and η of the fit, and then of ``count`` draws.

        The fit is the point, of the likelier kind, whose ``logs`` are nearest to their means.
        """
        means = np.einsum("g,gk->k", self.chances, self.logs)
        fades = self.shares == 0
        allowed = (fades == (self.chances[fades].sum() > 0.5)) & (self.shares <= 1)
        best = np.argmin(np.where(allowed, ((self.logs - means) ** 2).sum(axis=1), np.inf))
        # One draw from each of as many equally likely parts keeps the limits from being noisy.
        places = (generator.permutation(count) + 0.5) / max(count, 1)
        order = np.argsort(self.logs[:, 1], kind="stable")
        drawn = order[np.searchsorted(self.chances[order].cumsum()[:-1], places)]
        return self.shares[np.r_[best, drawn]], self.etas[np.r_[best, drawn]]


def _prior(found: Diagonal) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The grid of w and 1/η − 1, and the probability of each point."""
    alone = np.arange(1, 101) / 100
    so_far = np.log(found.chi + (1 - found.chi) * found.reach) / np.log(found.reach)
    near = np.exp(-(np.log(alone / max(_GOES_ON * so_far, alone[0])) ** 2) / 2 / _SPREAD**2) / alone
    of_alone = _HALF * (alone == 1) + _ANYWHERE / len(alone)
    of_alone += (1 - _HALF - _ANYWHERE) * near / near.sum()
    grid = np.meshgrid(np.arange(1, 50 * _MOST_SHARE + 0.5) / 50, np.linspace(_SLOWEST, 1, 13))
    shares, powers = (each.ravel() for each in grid)
    of_mixed = np.where(shares > _LIKELY_SHARE, _UNLIKELY, np.minimum(shares, 1))
    chances = np.r_[_NOTHING_LASTS * of_alone, (1 - _NOTHING_LASTS) * of_mixed / of_mixed.sum()]
    return np.r_[0 * alone, shares], np.r_[alone, powers], chances


def posterior(found: Diagonal) -> Posterior:
    """On the grid of the prior."""
    shares, powers, prior = _prior(found)
    slope = (1 - found.chi) * found.reach

    def lasting(v: FloatArray) -> FloatArray:
        return v * (found.chi + slope * v) / (ANCHOR * (found.chi + slope * ANCHOR))

    def mixed(v: FloatArray) -> FloatArray:
        w = shares[:, None]
        return np.asarray(w * lasting(v) + (1 - w) * (v / ANCHOR) ** (1 + powers[:, None]))

    sums = mixed(_EDGES)
    levels = np.minimum(np.array(_MATCHED) / (found.n * found.reach), 1)
    # With a share above 1 it need not rise. And near independence, L falls as a power above 1 too:
    # what falls more slowly than that at the anchor is no fading.
    valid = (np.diff(sums) > 0).all(axis=1) & (mixed(levels) > 0).all(axis=1)
    valid &= powers >= slope * ANCHOR / (found.chi + slope * ANCHOR) - 1e-9
    sums = sums[valid] / sums[valid, -1:]
    first, last = found.classes
    logs = np.einsum("gc,c->g", np.log(sums[:, last] - sums[:, first]), found.counts)
    # The floor keeps either kind possible, however clearly the record speaks.
    fades = shares[valid] == 0
    logs[fades] += max(logs.max() - logs[fades].max() - 500, 0)
    chances = prior[valid] * np.exp(logs - logs.max())
    ratios = np.log(mixed(levels)[valid] / lasting(levels))
    return Posterior(shares[valid], 1 / (1 + powers[valid]), chances / chances.sum(), ratios)


def misfit(found: Posterior, tail: str, names: tuple[str, ...]) -> list[Diagnostic]:
    """The diagnostic of a ``tail`` that the record speaks against."""
    many, one = ("both", "either") if len(names) == 2 else ("several", "any")
    if tail == "lasting" and found.mostly_lasts < _DOUBTED:
        text = (
            "The dependence fades as the values grow, so a lasting tail makes the periods of "
            f"{many} columns at once too short, and those of {one} column too long. Give "
        )
    elif tail == "fading" and found.chances[found.shares == 0].sum() < _DOUBTED:
        text = (
            "The dependence lasts as the values grow, so a fading tail makes the periods of "
            f"{many} columns at once too long. Give "
        )
    elif tail == "conditional" and found.mostly_lasts > 0.5:
        text = (
            "The dependence more likely lasts than fades. The conditional extremes lean towards "
            f"fading, and may then make the periods of {many} columns at once too long. Give "
        )
    else:
        return []
    remedy = option("tail", "auto"), ", to let the record weigh the two."
    return [diagnose("tail-misfit", text, *remedy, columns=names)]
