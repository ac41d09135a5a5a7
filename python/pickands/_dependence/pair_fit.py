"""Fits the dependence of two columns of maxima, and resamples it together with their margins.

One sample of noise from the fitted copula gives a resample both its margins and its dependence, so
the link between their errors is kept.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _core
from .._base.diagnostic import Diagnostic, diagnose, diverted
from .._base.runtime import Run, core_seed
from .._base.types import FloatArray
from .._data.ranks import Ranks, identical, orient_with_sides, rank_columns
from .._extremes.record import Record
from .._margins import maxima_draws
from .._margins.maxima import MaximaMargin
from .._nonparametric.bivariate import Estimate
from .._nonparametric.entry import estimate
from .._parametric import FamilyFit, fit_family
from .._parametric.methods import mean_above
from .._parametric.models import FAMILIES
from .._resampling.inversion import plausible_curves
from .._resampling.null_model import fit_null_model
from .._resampling.path import Polygon
from .base import Fitted, Options
from .linking import resampled_together
from .members import GRID, within_family
from .pair import MaximaPair
from .residuals import Residuals
from .together import joint_counts


def fit_pair(record: Record, margins: Sequence[MaximaMargin], options: Options) -> Fitted:
    """The fit and its resamples."""
    residuals = Residuals.of(record, margins)
    ranks = residuals.levelled().ranks(options.run)
    fit, diagnostics = _fit(ranks, options)
    curves = np.empty((0, len(GRID)))
    drawn = [maxima_draws.with_draws(margin, []) for margin in margins]
    if options.resamples:
        curves, drawn = _resample(maxima_draws.in_order(record), margins, ranks, options)
    if options.resamples and options.family:
        curves = within_family(options.family, curves)
    dependence = MaximaPair(fit=fit, curves=np.ascontiguousarray(curves))
    return Fitted(dependence, drawn, diagnostics, ranks, joint_counts(fit.copula, residuals))


def _fit(ranks: Ranks, options: Options) -> tuple[Estimate | FamilyFit, list[Diagnostic]]:
    workers = options.run.workers
    method: Any = options.estimator
    with diverted() as found:
        if options.family is not None:
            method = "mpl" if FAMILIES[options.family].has_density else "distance"
            fit = fit_family(ranks, family=options.family, method=method, workers=workers)
        else:
            if method != "md" and ranks.sides is not None:
                text = f"The {method} estimator cannot allow for dry years, so the model uses md."
                found.append(diagnose("estimator", text))
                method = "md"
            fit = estimate(ranks, method=method, workers=workers)
    # The model looks for floors and caps itself, in the readings: a trend hides them in the ranks.
    return fit, [each for each in found if each.code not in ("floor", "cap")]


def _resample(
    record: Record, margins: Sequence[MaximaMargin], given: Ranks, options: Options
) -> tuple[FloatArray, list[MaximaMargin]]:
    count, seed, run = options.resamples, options.seed, options.run
    ranks, sides, swapped = orient_with_sides(given.values, given.sides, run)
    step = -1 if swapped else 1
    polygon = fit_null_model(ranks, seed, run, sides)
    curves = plausible_curves(ranks, polygon, GRID, count, seed, run, sides)[:, ::step]
    if any(margin.by_posterior for margin in margins):
        drawn, sums = resampled_together(record, margins, options, _influence(record, margins))
        weakest = np.argsort(curves[:, len(GRID) // 2], kind="stable")
        return curves[weakest[np.argsort(np.argsort(sums))]], drawn
    columns, shared = [record.column(j) for j in (0, 1)], record.shared
    # The rows that one column alone has get noise of their own.
    generators = [np.random.default_rng(core_seed(seed, 5 + j)) for j in (0, 1)][::step]
    parts: list[list[Any]] = [[], []]
    for replicates in maxima_draws.batches(count, len(shared)):
        joint = _noise(polygon, ranks.shape[1], replicates, options)[..., ::step]
        for j, column in enumerate(columns):
            noise, both = np.empty((len(replicates), len(column.values))), shared[column.rows]
            noise[:, ~both] = generators[j].uniform(1e-16, 1, (len(noise), int(np.sum(~both))))
            noise[:, both] = joint[..., 0 if identical(ranks) else j]
            parts[j].append(maxima_draws.draws_from(margins[j], column, noise))
    drawn = [maxima_draws.with_draws(*each) for each in zip(margins, parts, strict=True)]
    if not shared.all():
        # Each column then gets the very resamples of its own fit, in the order that links them.
        drawn = [
            maxima_draws.ranked_like(
                maxima_draws.resampled_alone(linked, own, count, seed, run),
                maxima_draws.rare_levels(linked),
            )
            for linked, own in zip(drawn, columns, strict=True)
        ]
    return curves, drawn


def _influence(record: Record, margins: Sequence[MaximaMargin]) -> FloatArray:
    """Each row's influence on A(½), as the madogram has it, with what the row does to the ranks."""
    keys, found = Residuals.of(record, margins).keys[:, record.shared], np.zeros(len(record.values))
    u = rank_columns(list(keys), "average", None, Run(1)) / (2.0 * keys.shape[1])
    terms, signs = np.abs(u[0] - u[1]), np.sign(u[0] - u[1])[:, None]
    terms += mean_above(u[0], signs)[:, 0] - mean_above(u[1], signs)[:, 0]
    found[record.shared] = terms - terms.mean()
    return found


def _noise(polygon: Polygon, n: int, replicates: range, options: Options) -> FloatArray:
    """The samples whose ranks gave the pivots, as probabilities of being exceeded."""
    key = core_seed(options.seed)
    points = np.array([_core.sample_copula(polygon, n, key, r, options.run) for r in replicates])
    return np.clip(1 - points, 1e-16, 1 - 1e-16).reshape(-1, n, 2)
