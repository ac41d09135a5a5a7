"""Confidence limits for the extremal coefficient of many columns, by inverting a test.

As for the bands, a path of copulas runs through the fit: here its mixtures with perfect dependence
and with independence. The limits enclose the coefficients on the path under which the pilot, given
the ties of the data, has the observed value in its central range.
"""

from __future__ import annotations

import numpy as np

from .._base.progress import progress
from .._base.runtime import core_seed
from .._base.types import FloatArray, RankArray
from .._estimators.mixture import column_order
from .._estimators.scores import scored, suited_scores, with_ties_of
from .._resampling.inversion import furthest
from .._resampling.limits import limits
from ..families._storms import StormMixture

#: The most numbers drawn at once.
_BATCH = 2**18


def coefficient_limits(
    ranks: RankArray, copula: StormMixture, level: float, count: int, seed: int
) -> tuple[float, ...]:
    """The lower and upper limit, which may lie outside [1, d]. ``copula`` is the fit to ranks."""
    (d, n), order = ranks.shape, column_order(ranks)
    copula, scores = copula._reordered(order), with_ties_of(ranks[order], suited_scores(ranks))
    # The share of independence in each copula; or if negative, that of perfect dependence.
    steps = np.append(np.minimum(np.array([0.5, 1.5, 4.5]) / np.sqrt(n), [0.1, 0.3, 0.6]), 1)
    path = np.concatenate([-steps[::-1], [0], steps])
    coefficients = np.interp(path, [-1, 0, 1], [1, copula.extremal_coefficient, d])

    generator, ordered = np.random.default_rng(core_seed(seed)), np.sort(scores)
    pivots, batch = np.empty((count, len(path))), max(_BATCH // ranks.size, 1)
    with progress("Resampling") as show:
        for start in range(0, count, batch):
            part = pivots[start : start + batch]
            fitted = copula._depths(len(part) * n, generator).T.reshape(d, -1, n)
            noise = generator.standard_exponential(fitted.shape)
            for share, out in zip(path, part.T, strict=True):
                other = noise if share > 0 else noise[:1]
                with np.errstate(divide="ignore"):
                    depths = np.minimum(fitted / (1 - abs(share)), other / abs(share))
                out[:] = _pivot(scored(depths, ordered))
            if show:
                show((start + len(part)) / count)

    least, most = limits(pivots, level)
    # The slack keeps a pivot that cannot vary from missing itself by rounding.
    observed, slack = _pivot(scores), 1e-12
    # Data beyond an end of the path say no more than typical data from that end. Without this, the
    # interval of a few rows that happen to avoid each other would shrink to a point.
    perfect, independent = np.median(pivots[:, [0, -1]], axis=0)
    low = -furthest(-coefficients[::-1], -most[::-1], slack - min(observed, independent))
    return float(low), float(furthest(coefficients, least, max(observed, perfect) + slack))


def _pivot(scores: FloatArray) -> FloatArray:
    return np.asarray(np.exp(scores.max(axis=0).mean(axis=-1)))
