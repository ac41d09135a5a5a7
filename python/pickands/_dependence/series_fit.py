"""Fits series above their thresholds, and resamples them by whole years."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._base.diagnostic import diagnose
from .._base.runtime import core_seed
from .._base.types import FloatArray, IntArray
from .._extremes.record import Record
from .._extremes.years import Blocks, year_blocks
from .._margins.fit import in_time
from .._margins.tail import TailMargin
from .._margins.tail_draws import resampled_tail
from .._resampling.years import BlockBootstrap
from .base import Fitted, Options
from .residuals import too_few_shared
from .series import SeriesPair
from .series_network_fit import fit_series_network
from .series_pair_fit import fit_series_pair, with_partners
from .shared_rows import Shared
from .single import Single

#: The most probability that a window may have of exceeding a threshold.
_FULLEST = 0.5
#: The fewest steps that the series must share: one for each block of a short record.
_LEAST_SHARED = 20


def spread_out(
    record: Record, margins: Sequence[TailMargin]
) -> tuple[Record, IntArray, FloatArray]:
    """The record in time, the steps to each row, and the margins' residuals in those rows."""
    record, positions = in_time(record)
    values = record.values.copy()
    for column, margin in zip(values.T, margins, strict=True):
        column[~np.isnan(column)] = margin.residuals
    return record, positions, values


def blocks_of(record: Record, values: FloatArray, margins: Sequence[TailMargin]) -> Blocks:
    """The years of what `spread_out` gives; cut finer where the columns share only a few."""
    extreme = np.asarray((values > [each.threshold for each in margins]).any(axis=1))
    blocks, shared = year_blocks(record.years, extreme), record.shared
    years = None if record.years is None else record.years[shared]
    if shared.all() or (inner := year_blocks(years, extreme[shared])).whole_years:
        return blocks
    starts = np.diff(blocks.group, prepend=0) > 0
    starts[shared] |= np.diff(inner.group, prepend=0) > 0
    return Blocks(np.cumsum(starts, dtype=np.int64), int(starts.sum()) + 1, False)


def fit_series(record: Record, margins: Sequence[TailMargin], options: Options) -> Fitted:
    """The fit and its resamples."""
    record, positions, values = spread_out(record, margins)
    shared = record.shared
    if shared.sum() < _LEAST_SHARED:
        raise too_few_shared(record.names, int(shared.sum()), _LEAST_SHARED)
    blocks = blocks_of(record, values, margins)
    bootstrap = BlockBootstrap.draw(blocks, options.resamples, core_seed(options.seed))
    most = max(int(_FULLEST / max(each.rate for each in margins)), 1)
    censored = np.zeros(values.shape, bool) if record.sides is None else record.sides > 0
    rows = Shared(
        values[shared], censored[shared], positions[shared], margins, bootstrap.of(shared)
    )
    if len(margins) == 1:
        window = min(round(len(margins[0].peaks.above) / len(margins[0].peaks.rows)), most)
        fitted = Fitted(Single(window=window, n_blocks=blocks.size), margins)
    elif len(margins) == 2:
        fitted = fit_series_pair(rows, most, options)
    else:
        fitted = fit_series_network(rows, most, options)

    noise = np.random.default_rng(core_seed(options.seed, 1)).normal(size=options.resamples)
    drawn = []
    for j, margin in enumerate(margins):
        column = record.column(j)
        own = bootstrap.of(column.rows)
        middle = 0.0 if column.years is None else float(column.years.mean())
        plan = own.groups, own.weights, own.reflect, own.stretch * noise, middle
        priors = np.random.default_rng(core_seed(options.seed, 2))
        drawn.append(resampled_tail(margin, fitted.dependence.window, *plan, priors))
    if isinstance(fitted.dependence, SeriesPair):
        pair = with_partners(fitted.dependence, rows._replace(margins=drawn))
        fitted = fitted._replace(dependence=pair)
    found = list(fitted.diagnostics)
    if record.years is not None and not blocks.whole_years:
        text = (
            f"The record{'' if shared.all() else ' that the columns share'} is too short to "
            "resample by years, so shorter stretches were used. If it has seasons, or good and bad "
            "years, the intervals may be wrong: use a longer record."
        )
        found.append(diagnose("short-record", text, columns=record.names))
    return fitted._replace(margins=drawn, diagnostics=found)
