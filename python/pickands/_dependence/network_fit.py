"""Fits the dependence of maxima at three or more sites."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._base.diagnostic import diverted
from .._base.limits import MIN_ROWS
from .._base.runtime import Run, core_seed
from .._base.types import FloatArray, IntArray
from .._data.diagnostics import warn_if_negative
from .._data.ranks import rank_columns
from .._estimators.mixture import column_order, fit_incomplete_mixture, fit_mixture
from .._extremes.record import Record
from .._margins.maxima import MaximaMargin
from .._parametric.methods import mean_above
from .._parametric.multivariate import fit_columns, fit_incomplete_columns
from ..families._blend import one_storm
from ..families._multivariate import MultivariateCopula
from .base import Fitted, Options
from .linking import resampled_together
from .network import MaximaNetwork, mean_tail_dependence
from .network_resamples import reordered
from .residuals import Residuals, too_few_shared
from .together import joint_counts

#: The samples, and the most rows in each, that give the error of the dependence.
_SAMPLES, _ROWS = 80, 100
#: A fit's mean tail dependence varies more than the madogram's, by about this factor.
_NOISIER = 1.15


def fit_network(record: Record, margins: Sequence[MaximaMargin], options: Options) -> Fitted:
    """The fit, and the linked resamples of its margins and its dependence."""
    residuals, run = Residuals.of(record, margins), options.run
    present, censored = residuals.present, bool((residuals.sides > 0).any())
    shared = present.astype(np.int64) @ present.T
    first, second = divmod(int(shared.argmin()), len(shared))
    if shared.min() < MIN_ROWS:
        raise too_few_shared([record.names[first], record.names[second]], int(shared.min()))
    ranks = None
    with diverted() as diagnostics:
        keys = residuals.keys[:, present.all(axis=0)]
        if keys.shape[1] >= MIN_ROWS and (present.all() or np.ptp(keys, axis=1).all()):
            # The readings at a floor tie, which the mixture and the test allow for.
            ranks = residuals.ranks(run)._replace(sides=None)
            warn_if_negative(ranks, run)

    family = mixture = of_ranks = None
    copula: MultivariateCopula
    if options.family is None:
        if ranks is not None and present.all() and not censored:
            copula = mixture = of_ranks = fit_mixture(ranks.values, run)
        else:
            copula = mixture = fit_incomplete_mixture(residuals.keys, residuals.sides > 0)
    else:
        if ranks is not None and present.all() and not residuals.sides.any():
            family = fit_columns(options.family, ranks)
        else:
            names, values, sides, dropped = residuals.levelled()
            family = fit_incomplete_columns(options.family, names, values, sides, dropped, run)
        copula = family.copula

    drawn, scores = resampled_together(record, margins, options, _influence(residuals.keys))
    order, generator = _order(residuals.keys), np.random.default_rng(core_seed(options.seed, 8))
    n = int(np.median(shared[np.triu_indices(len(shared), 1)]))
    error = _error(reordered(copula, order), n, generator, run)
    dependence = MaximaNetwork(
        fit=family,
        shares=None if mixture is None else mixture._shares,
        strengths=None if mixture is None else mixture._strengths,
        error=error,
        draws=_draws(copula, error, scores, n, generator, run),
        order=order,
    )
    counts = joint_counts(copula, residuals)
    return Fitted(dependence, drawn, diagnostics, None if censored else ranks, counts, of_ranks)


def _order(keys: FloatArray) -> IntArray:
    """The columns in an order that depends on their ranks, and not on their places."""
    ranks = np.zeros(keys.shape, np.uint32)
    for column, rows, out in zip(keys, ~np.isnan(keys), ranks, strict=True):
        out[rows] = 1 + np.unique(column[rows], return_inverse=True)[1]
    return column_order(ranks).astype(np.int64)


def _influence(keys: FloatArray) -> FloatArray:
    """Each row's influence on the pairs' mean tail dependence, as the madogram has it."""
    present, u = ~np.isnan(keys), np.zeros(keys.shape)
    for column, rows, out in zip(keys, present, u, strict=True):
        out[rows] = rank_columns([column[rows]], "average", None, Run(1))[0] / (2 * rows.sum() + 2)
    found = np.zeros(keys.shape[1])
    for own, rows in zip(u, present, strict=True):
        shared = (present & rows).T
        gaps = np.where(shared, (own - u).T, 0)
        # Half of each distance, and what the row does to this column's ranks.
        terms = np.abs(gaps) / 2 + mean_above(own, np.sign(gaps))
        sizes = shared.sum(axis=0)
        found -= ((terms - (terms * shared).sum(axis=0) / sizes) * shared / sizes).sum(axis=1)
    return found


def _draws(
    copula: MultivariateCopula,
    error: float,
    scores: FloatArray,
    n: int,
    generator: np.random.Generator,
    run: Run,
) -> FloatArray:
    """The mean tail dependence at these normal scores.

    The error changes with the truth, and is least near independence and perfect dependence. So each
    side takes that of a logistic copula at its limit, if that is greater than the fit's.
    """
    if not scores.size:
        return scores
    middle = mean_tail_dependence(copula)
    ends = np.clip(middle + 2 * error * np.array([-1, 1]), 0, 0.999)
    down, up = (
        max(_error(one_storm(copula.dimension, 1 / np.log2(2 - end)), n, generator, run), error)
        for end in ends
    )
    return np.asarray(np.clip(middle + _NOISIER * scores * np.where(scores < 0, down, up), 0, 1))


def _error(copula: MultivariateCopula, n: int, generator: np.random.Generator, run: Run) -> float:
    """The spread of the pairs' mean tail dependence, by the madogram, in samples from the fit."""
    rows, d = min(n, _ROWS), copula.dimension
    depths = copula._depths(_SAMPLES * rows, generator).reshape(_SAMPLES, rows, d)
    ranks = np.array(
        [rank_columns(list(sample.T.copy()), "average", None, run) for sample in depths]
    )
    # The mean distance between two columns of a row, from the row in order.
    weights = (2 * np.arange(d) - d + 1) / (d * (d - 1) * (rows + 1))
    distance = np.einsum("sjn,j->s", np.sort(ranks, axis=1).astype(np.float64), weights) / rows
    return float(np.std((1 + distance) / (1 - distance), ddof=1) * np.sqrt(rows / n))
