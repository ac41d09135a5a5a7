"""The resamples of a margin of maxima, from given noise."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .._base.runtime import Run, core_seed
from .._base.types import FloatArray, IntArray
from .._extremes.record import Readings, Record
from .bounded import bounded_draws
from .implicit import implicit_draws
from .influence import LINKED
from .maxima import MaximaMargin
from .posterior import Posterior

#: The values of noise that are held at once.
_HELD = 200_000
#: The resamples that are assigned at once. More would match more closely, in cubic time.
_ASSIGNED = 334


def batches(count: int, n: int) -> Iterator[range]:
    """The resamples, as many at a time as there is room for with n rows each."""
    size = max(_HELD // n, 1)
    return (range(start, min(start + size, count)) for start in range(0, count, size))


def in_order(record: Record) -> Record:
    """The rows in time, and rows of one time by size, so that the order given plays no part."""
    times = [] if record.covariates is None else list(record.covariates.T)
    times += [] if record.years is None else [record.years]
    return record.take(np.lexsort((*np.sort(record.values, axis=1).T, *times))) if times else record


def draws_from(margin: MaximaMargin, column: Readings, noise: FloatArray) -> FloatArray:
    """The parameters under which each row of ``noise`` would have given readings like these.

    The noise holds the probability with which each reading is exceeded. The readings are
    `in_order`.
    """
    column = margin.as_fitted(column)
    years = None if margin.origin is None or column.years is None else column.years - margin.origin
    if column.sides.any():
        found = bounded_draws(margin, column.values, column.sides, noise, years)
    else:
        found = implicit_draws(margin.kind, column.values, noise, years, 0)
    return found[:, : len(margin.parameters)]


def with_draws(margin: MaximaMargin, parts: Iterable[FloatArray]) -> MaximaMargin:
    """The margin with these batches of resamples."""
    none = np.empty((0, len(margin.parameters)))
    return dataclasses.replace(margin, draws=np.concatenate([none, *parts]))


def resampled_alone(
    margin: MaximaMargin, column: Readings, count: int, seed: int, run: Run
) -> MaximaMargin:
    """The margin with ``count`` resamples that owe nothing to other columns.

    Matching L-moments cannot carry a prior, a history or covariates, so those take draws from the
    posterior.
    """
    generator, n = np.random.default_rng(core_seed(seed)), len(column.values)
    if margin.by_posterior and count:
        evidence = margin.evidence(column)
        posterior = Posterior(margin.kind, evidence, margin.design(evidence), margin.prior)
        draws, effective = posterior.draws(count, generator, run)
        return dataclasses.replace(margin, draws=draws, effective_draws=effective)
    noise = (generator.uniform(1e-16, 1, (len(rows), n)) for rows in batches(count, n))
    return with_draws(margin, (draws_from(margin, column, each) for each in noise))


def not_below_fit(margin: Any) -> Any:
    """The margin, with its resamples centred on a fit by expected moments if they lie below that.

    They come from other estimators, which part from it where many low outliers are censored.
    """
    draws = margin.draws
    if margin.method != "ema" or not margin.n_floored or not len(draws):
        return margin
    if np.median(rare_levels(margin)) >= margin.fitted_at(None).isf(LINKED)[0]:
        return margin
    middle = np.median(draws, axis=0)
    moved = draws + (margin.parameters - middle)
    moved[:, 1] = draws[:, 1] * margin.parameters[1] / middle[1]
    return with_draws(margin, [moved])


def rare_levels(margin: MaximaMargin) -> FloatArray:
    """The level of each resample by which its error is linked to those of other columns."""
    return np.asarray(margin.fitted_at(None, slice(None)).isf(LINKED)[:, 0])


def _nearest(features: FloatArray, scores: FloatArray) -> IntArray:
    from scipy.optimize import linear_sum_assignment
    from scipy.special import ndtri

    count = features.shape[1]
    own = ndtri((features.argsort(axis=1, kind="stable").argsort(axis=1) + 0.5) / count)
    return np.concatenate(
        [
            rows[
                linear_sum_assignment(
                    ((scores[:, rows, None] - own[:, None, rows]) ** 2).sum(axis=0)
                )[1]
            ]
            for rows in np.array_split(np.arange(count), -(-count // _ASSIGNED))
        ]
    )


def ranked_like(margin: MaximaMargin, scores: FloatArray) -> MaximaMargin:
    """The same resamples, in such an order that their rare levels rank as the ``scores`` do.

    Further rows of scores are for the coefficients of the covariates. The resamples are then
    assigned so that their normal scores lie nearest to all those.
    """
    assert margin.draws is not None
    if scores.ndim > 1:
        features = np.vstack([rare_levels(margin), margin.draws.T[3:]])
        return with_draws(margin, [margin.draws[_nearest(features, scores)]])
    own, wanted = (np.argsort(each, kind="stable") for each in (rare_levels(margin), scores))
    return with_draws(margin, [margin.draws[own[np.argsort(wanted)]]])
