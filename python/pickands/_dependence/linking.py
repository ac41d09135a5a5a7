"""Links the resamples of margins that were drawn apart. Dependent columns have dependent errors.

Each year gets one normal multiplier, which the columns share. A column's error is the sum of those
times the years' influence on its 100-year level, and its resamples are put in the order of such
sums. They are drawn at once, from their correlations.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._base.runtime import core_seed
from .._base.types import FloatArray
from .._extremes.record import Record
from .._margins.influence import influence
from .._margins.maxima import MaximaMargin
from .._margins.maxima_draws import in_order, ranked_like, resampled_alone
from .base import Options


def resampled_together(
    record: Record,
    margins: Sequence[MaximaMargin],
    options: Options,
    other: FloatArray | None = None,
) -> tuple[list[MaximaMargin], FloatArray]:
    """The margins with the resamples of their own fits, linked.

    ``other`` is each row's influence on one more estimate. Its sums are returned too.
    """
    ordered, count = in_order(record), options.resamples
    drawn = [
        resampled_alone(margin, ordered.column(j), count, options.seed, options.run)
        for j, margin in enumerate(margins)
    ]
    if not count:
        return drawn, np.empty(0)
    sums = _sums(*_influences(record, margins, other), count, options.seed)
    parts = np.split(sums, np.cumsum([_width(margin) for margin in margins]))
    scores = [part if len(part) > 1 else part[0] for part in parts[:-1]]
    return [ranked_like(*each) for each in zip(drawn, scores, strict=True)], sums[-1]


def _width(margin: MaximaMargin) -> int:
    """The errors by which it is linked: of its level, and of the coefficients of any covariates."""
    return 1 if margin.regression is None else len(margin.parameters) - 2


def _influences(
    record: Record, margins: Sequence[MaximaMargin], other: FloatArray | None
) -> tuple[FloatArray, FloatArray]:
    """Rows for each margin and one for ``other``, with an entry for each year; and the variance
    that each has of its own."""
    places, start = np.arange(len(record.values)), 0
    histories = [margin.history for margin in margins if margin.history is not None]
    if histories and record.years is not None:
        years = np.floor(record.years).astype(np.int64)
        start = min(years.min(), *(each.first[0] for each in histories))
        places = years - start
    size = max([places.max(), *(each.last[-1] - start for each in histories)]) + 1
    starts = np.cumsum([0, *map(_width, margins)])
    table, own = np.zeros((starts[-1] + 1, size)), np.zeros(starts[-1] + 1)
    for j, margin in enumerate(margins):
        column = record.column(j)
        evidence = margin.evidence(column)
        design, n = margin.design(evidence), evidence.n_gauged
        found = influence(margin.kind, margin.parameters, evidence, design, margin.prior)
        rows = table[starts[j] : starts[j + 1]]
        errors = np.vstack([found.of_level, found.of_coefficients])[: len(rows)]
        np.add.at(rows.T, places[column.rows], errors[:, :n].T)
        own[starts[j]] = found.of_prior
        if (history := margin.history) is not None:
            old = history.years
            entry = np.searchsorted(np.cumsum(evidence.counts[n:]), np.arange(len(old)) + 0.5)
            rows[:, old - start] = errors[:, n:][:, entry]
    np.add.at(table[-1], places, 0 if other is None else other)
    return table, own


def _sums(influences: FloatArray, own: FloatArray, count: int, seed: int) -> FloatArray:
    """Standard normal scores that are correlated as the sums are, one row for each."""
    spread = np.sqrt((influences**2).sum(axis=1) + own)
    unit = influences / np.where(spread > 0, spread, 1)[:, None]
    correlations = np.einsum("jy,ky->jk", unit, unit)
    np.fill_diagonal(correlations, 1)
    values, vectors = np.linalg.eigh(correlations.round(9))
    root = np.einsum("ij,j,kj->ik", vectors, np.sqrt(values.clip(0)), vectors)
    # Each gets its random numbers by what it holds, and not by its place among the columns.
    order = np.argsort(np.argsort((unit**3).sum(axis=1).round(6), kind="stable"))
    normal = np.random.default_rng(core_seed(seed, 7)).standard_normal((len(root), count))
    return np.asarray(np.einsum("jk,kr->jr", root, normal[order]))
