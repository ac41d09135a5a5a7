"""How the threshold, or the rate, and the scale of a series' peaks move with covariates.

The threshold is a regression quantile, so that its rate stays the same. Above a fixed threshold the
logarithm of the rate is linear instead. Each estimate comes with every row's influence on it, whose
sums over whole years give its standard error and its resamples.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base.types import BoolArray, FloatArray, IntArray
from .regression import chi_squared_pvalue

#: The check function is smoothed over this share of the mean excess. It moves no slope where the
#: covariates only shift the readings, and lets Newton's method find the minimum.
_SMOOTHING = 0.25
_MOST_STEPS = 200


class Slopes(NamedTuple):
    """The coefficients of some terms."""

    values: FloatArray
    #: A row for each reading.
    influence: FloatArray
    #: The terms at which an error of the coefficients leaves the fit as it is.
    pivot: FloatArray

    def covariance(self, blocks: IntArray) -> FloatArray:
        """That of the coefficients, if the blocks are independent."""
        sums = by_block(self.influence, blocks, int(blocks.max()) + 1)
        count = len(np.unique(blocks))
        return np.asarray(
            np.einsum("bj,bk->jk", sums, sums) * count / (count - 1 - len(self.values))
        )

    def wald(self, blocks: IntArray, owners: IntArray) -> tuple[float, ...]:
        """The p-value of each group of terms, by Hotelling's test on the blocks."""
        from scipy.special import fdtrc

        covariance, found = self.covariance(blocks), []
        left = len(np.unique(blocks)) - 1 - len(self.values)
        for own in (owners == entry for entry in np.unique(owners)):
            inverse = np.linalg.pinv(covariance[np.ix_(own, own)])
            statistic = float(self.values[own] @ inverse @ self.values[own]) / own.sum()
            found.append(float(fdtrc(own.sum(), left, statistic)))
        return tuple(found)


def by_block(influence: FloatArray, blocks: IntArray, size: int) -> FloatArray:
    """The sum of the readings' rows in each of ``size`` blocks."""
    sums = [np.bincount(blocks, each, size) for each in influence.T]
    return np.column_stack([np.empty((size, 0)), *sums])


def quantile_slopes(values: FloatArray, terms: FloatArray, level: float) -> Slopes:
    """The regression quantile, with the check function smoothed by a logistic kernel."""
    from scipy.special import expit

    design, spreads = _standardised(terms)
    point = np.zeros(design.shape[1])
    for _ in range(2):  # The second bandwidth is from what the covariates leave.
        left = values - design[:, 1:] @ point[1:]
        point[0] = np.quantile(left, level)
        width = _SMOOTHING * (float(np.mean(left[left >= point[0]] - point[0])) or 1.0)

        def loss(line: FloatArray, width: float = width) -> tuple[float, FloatArray, FloatArray]:
            z = (values - line) / width
            above = expit(z)
            total = width * float(np.sum(np.logaddexp(0, z) - (1 - level) * z))
            return total, 1 - level - above, above * (1 - above) / width

        point, influence, _ = _minimise(loss, design, point)
    return Slopes(point[1:] / spreads, influence[:, 1:] / spreads, terms.mean(axis=0))


def rate_slopes(peaks: BoolArray, terms: FloatArray) -> tuple[Slopes, float]:
    """The Poisson regression of which rows are ``peaks``, and its log likelihood."""
    design, spreads = _standardised(terms)

    def loss(line: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        rates = np.exp(np.minimum(line, 50))
        return float(rates.sum() - line[peaks].sum()), rates - peaks, rates

    start = np.r_[np.log(peaks.mean()), np.zeros(len(spreads))]
    point, influence, least = _minimise(loss, design, start)
    return Slopes(
        point[1:] / spreads, influence[:, 1:] / spreads, terms[peaks].mean(axis=0)
    ), -least


def rate_pvalues(
    peaks: BoolArray, terms: FloatArray, owners: IntArray, full: float
) -> tuple[float, ...]:
    """The p-value of each group of terms, by the ratio to the ``full`` fit's log likelihood."""
    return tuple(
        chi_squared_pvalue(2 * (full - rate_slopes(peaks, terms[:, ~own])[1]), int(own.sum()))
        for own in (owners == entry for entry in np.unique(owners))
    )


def scale_slopes(
    values: FloatArray,
    terms: FloatArray,
    rows: IntArray,
    z: FloatArray,
    exact: BoolArray,
    shape: float,
) -> Slopes:
    """Those fitted to the log scale, from the excesses ``z``, in scales, of some ``rows``."""
    pivot, influence = terms[rows].mean(axis=0), np.zeros(terms.shape)
    # A score has no variance at a shape of −½ or less, and is taken at one where it has.
    shape = max(shape, -1 / (1.25 * z.max()), -0.4)
    scores = (z - exact) / (1 + shape * z)
    centred, scores = terms[rows] - pivot, scores - scores.mean()
    information = np.einsum("ij,ik->jk", centred, centred) * scores.var()
    influence[rows] = scores[:, None] * centred @ np.linalg.pinv(information)
    return Slopes(values, influence, pivot)


def _standardised(terms: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A column of ones beside the terms in standard scores, and their standard deviations."""
    spreads = terms.std(axis=0)
    return np.column_stack([np.ones(len(terms)), (terms - terms.mean(axis=0)) / spreads]), spreads


def _minimise(
    loss: Callable[[FloatArray], tuple[float, FloatArray, FloatArray]],
    design: FloatArray,
    point: FloatArray,
) -> tuple[FloatArray, FloatArray, float]:
    """The minimum of a convex sum over the rows' linear predictors, each row's influence on it,
    and the sum there. ``loss`` gives the sum, and each row's two derivatives."""
    total, slopes, bends = loss(np.einsum("ij,j->i", design, point))
    for _ in range(_MOST_STEPS):
        inverse = np.linalg.pinv(np.einsum("i,ij,ik->jk", bends, design, design))
        gradient = np.einsum("i,ij->j", slopes, design)
        step = inverse @ gradient
        if step @ gradient <= 1e-13 * abs(total):
            break
        while (trial := loss(np.einsum("ij,j->i", design, point - step)))[0] > total:
            step = step / 2
        point, (total, slopes, bends) = point - step, trial
    return point, -np.einsum("i,ij,jk->ik", slopes, design, inverse), total
