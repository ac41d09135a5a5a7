"""The likelihood, its errors and the test's misfit where some readings are only bounds."""

from __future__ import annotations

import numpy as np

from .._base.runtime import Run
from .._base.types import FloatArray, IntArray, RankArray
from .._data.ranks import orient_with_sides
from .._estimators.seen import Seen
from .._resampling.staircases import Staircases
from ..families import ExtremeValueCopula

#: A difference of probabilities below this is rounding error.
_LEAST = 1e-16
#: The misfit is taken at these shares of the t that are seen, and of the y that are seen at each.
_SHARES = (np.arange(15) + 0.5) / 15


def log_terms(
    copula: ExtremeValueCopula, u: FloatArray, v: FloatArray, sides: IntArray | None
) -> FloatArray:
    """The log of each row's likelihood, over that under independence."""
    if sides is None:
        return copula._logpdf(u, v)
    first, second = sides != 0
    terms = np.empty(len(u))
    if (rows := ~first & ~second).any():
        terms[rows] = copula._logpdf(u[rows], v[rows])
    for given, rows, bound in ((0, second & ~first, v), (1, first & ~second, u)):
        if rows.any():
            high = sides[1 - given, rows] > 0
            below = copula._conditional(u[rows], v[rows], given)
            chance = np.where(high, np.maximum(1 - below, _LEAST), np.maximum(below, 1e-300))
            terms[rows] = np.log(chance / np.abs(high - bound[rows]))
    if (rows := first & second).any():
        # Each corner has the mass that it has under independence, plus or minus C − uv.
        u, v, (one, other) = u[rows], v[rows], sides[:, rows]
        excess = one * other * (np.exp(copula._log_cdf(u, v)) - u * v)
        independent = np.abs((one > 0) - u) * np.abs((other > 0) - v)
        terms[rows] = np.log(np.maximum(independent + excess, _LEAST) / independent)
    return terms


def through_margin(ranks: RankArray, sides: IntArray, slopes: FloatArray) -> FloatArray:
    """For each row, the derivative of Σⱼ slopesⱼ Fⱼ in its weight in Kaplan and Meier's F.

    ``slopes`` has a row for each reading of the column, and Fⱼ is the level of that reading.
    """
    level = np.unique(ranks, return_inverse=True)[1]
    ends = sides <= 0
    at_risk = np.bincount(level)[::-1].cumsum()[::-1]
    ended = np.bincount(level, ends)
    survival = np.cumprod(1 - ended / at_risk)
    # An exact reading stands half at the level of F before its step, and half at that after.
    before = np.where(sides == 0, 0.5, 0)[:, None] * slopes
    loads = np.zeros((len(at_risk) + 1, slopes.shape[1]))
    np.add.at(loads, level, before)
    np.add.at(loads, level + 1, slopes - before)
    beyond = (survival[:, None] * loads[1:])[::-1].cumsum(axis=0)[::-1]
    beyond /= np.maximum(at_risk - ended, 1)[:, None]
    hazards = np.cumsum(beyond * (ended / at_risk)[:, None], axis=0)
    return np.asarray(ends[:, None] * beyond[level] - hazards[level])


def misfit(copula: ExtremeValueCopula, ranks: RankArray, sides: IntArray, run: Run) -> float:
    """n times the mean of (C_n − C)² over a grid of what is seen, with Kaplan and Meier's C_n."""
    ranks, oriented, swapped = orient_with_sides(ranks, sides, run)
    seen = Seen(ranks, sides if oriented is None else oriented)
    t = seen.span[0] + _SHARES * (seen.span[1] - seen.span[0])
    top, bottom = np.exp(-np.array(seen.window(t)))[..., None]
    paths = Staircases(seen, t, -np.log(bottom + _SHARES * (top - bottom)))
    # Under ties C_n estimates C only at the levels that the margins take.
    u, v = (np.clip(seen.cdf[j, paths._stops[..., j]], 1e-12, 1 - 1e-12).ravel() for j in (0, 1))
    fitted = copula._log_cdf(v, u) if swapped else copula._log_cdf(u, v)
    return float(seen.n * np.mean((np.exp(-paths.observed().ravel()) - np.exp(fitted)) ** 2))
