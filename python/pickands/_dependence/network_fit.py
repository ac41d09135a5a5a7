"""Fits the dependence of maxima at three or more sites."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._base.diagnostic import diverted
from .._base.limits import MIN_ROWS
from .._base.runtime import Run, core_seed
from .._data.diagnostics import warn_if_negative
from .._data.ranks import rank_columns
from .._estimators.mixture import fit_incomplete_mixture, fit_mixture
from .._extremes.record import Record
from .._margins.maxima import MaximaMargin
from .._margins.maxima_draws import in_order, resampled_alone
from .._parametric.multivariate import fit_columns, fit_incomplete_columns
from ..families._multivariate import MultivariateCopula
from .base import Fitted, Options
from .network import MaximaNetwork
from .residuals import Residuals, too_few_shared
from .together import joint_counts

#: The samples, and the most rows in each, that give the error of the dependence.
_SAMPLES, _ROWS = 80, 100


def fit_network(record: Record, margins: Sequence[MaximaMargin], options: Options) -> Fitted:
    """The fit, the error of its dependence, and the resamples of its margins."""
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

    family = mixture = None
    copula: MultivariateCopula
    if options.family is None:
        if ranks is not None and present.all() and not censored:
            copula = mixture = fit_mixture(ranks.values, run)
        else:
            copula = mixture = fit_incomplete_mixture(residuals.keys, residuals.sides > 0)
    else:
        if ranks is not None and present.all() and not residuals.sides.any():
            family = fit_columns(options.family, ranks)
        else:
            names, values, sides, dropped = residuals.levelled()
            family = fit_incomplete_columns(options.family, names, values, sides, dropped, run)
        copula = family.copula

    # Limits are taken site by site, so the same noise serves all. The error's samples follow it.
    ordered, generator = in_order(record), np.random.default_rng(core_seed(options.seed))
    drawn = [
        resampled_alone(margin, ordered.column(j), options.resamples, options.seed, options.run)
        for j, margin in enumerate(margins)
    ]
    generator.bit_generator.advance(options.resamples * len(record.values))  # type: ignore[attr-defined]
    n = int(np.median(shared[np.triu_indices(len(shared), 1)]))
    dependence = MaximaNetwork(
        fit=family,
        shares=None if mixture is None else mixture._shares,
        strengths=None if mixture is None else mixture._strengths,
        error=_error(copula, n, generator, run),
    )
    counts = joint_counts(copula, residuals)
    return Fitted(dependence, drawn, diagnostics, None if censored else ranks, counts)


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
