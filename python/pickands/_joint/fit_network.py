"""Fits the margins and the dependence of maxima at three or more sites."""

from __future__ import annotations

import numpy as np

from .._base.runtime import Run, core_seed
from .._data.diagnostics import warn_if_negative
from .._data.ranks import Ranks, rank_columns, rank_data
from .._estimators.mixture import fit_mixture
from .._extremes.record import Record
from .._parametric.multivariate import check_options, fit_columns
from ..families._multivariate import MultivariateCopula
from .bounds import dry_years, fit_bounded
from .doubts import tied_at_floor
from .draws import HELD, margin_parameters
from .network import NetworkFit
from .options import Options

#: The samples, and the most rows in each, that give the error of the dependence.
_SAMPLES, _ROWS = 80, 100


def fit_network(record: Record, options: Options) -> tuple[NetworkFit, Ranks]:
    """The fit with its resamples, and the ranks that its dependence rests on."""
    if options.floor is not None or options.censored is not None:
        raise ValueError(
            f"floor= and censored= need exactly two columns, and there are {len(record.names)}. "
            "Fit the pair that matters, or use fit_margins for each column alone."
        )
    margins, sides = fit_bounded(record, options)
    values, run = tied_at_floor(record, margins), options.run
    ranks = rank_data(values, None, ties="average", nan_policy="raise", rng=None, run=run)
    ranks = ranks._replace(names=record.names, dropped_rows=record.dropped_rows)
    warn_if_negative(ranks, run)
    family = storms = None
    copula: MultivariateCopula
    if options.family is None:
        copula = storms = fit_mixture(ranks.values, run)
    else:
        check_options(len(record.names), options.family, "mpl")
        family = fit_columns(options.family, ranks)
        copula = family.copula
    generator, (n, d) = np.random.default_rng(core_seed(options.seed)), values.shape
    size, parameters = max(HELD // n, 1), []
    for start in range(0, options.resamples, size):
        # Limits are taken site by site, so the same noise serves all.
        noise = generator.uniform(1e-16, 1, (min(size, options.resamples - start), n, 1))
        parameters.append(
            margin_parameters(record, margins, np.broadcast_to(noise, (len(noise), n, d)), sides)
        )
    fit = NetworkFit(
        margins=margins,
        dependence=family,
        _shares=None if storms is None else storms._shares,
        _strengths=None if storms is None else storms._strengths,
        _error=_error(copula, n, generator, run),
        _parameters=np.concatenate(parameters),
        _dry=dry_years(record, sides),
    )
    return fit, ranks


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
