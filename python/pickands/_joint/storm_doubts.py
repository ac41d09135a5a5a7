"""Signs that a model of a series above its thresholds does not describe it."""

from __future__ import annotations

import numpy as np

from .._base.runtime import Run
from .._base.types import FloatArray
from .._extremes.record import Record
from .._record.findings import Findings, examine
from .._resampling.years import Blocks
from .._warnings import warn
from .options import Options
from .storms import StormFit

_FEW_JOINT = 10
LEAST_YEARS = 10
#: A year is summarised if it has this share of the usual number of rows.
_FULL_YEAR = 0.8


def warn_of(fit: StormFit, years: FloatArray | None, blocks: Blocks, options: Options) -> None:
    """Warn of a short record, of few joint storms, and of a record that changes over the years."""
    if fit.n_joint < _FEW_JOINT:
        warn(
            f"Both columns exceed their thresholds in only {fit.n_joint} storms, so the dependence "
            "is poorly known. Lower the threshold, or give lag= if the peaks arrive apart."
        )
    if years is None:
        return
    if not blocks.whole_years:
        warn(
            "The record is too short to resample by years, so shorter stretches were used. If it "
            "has seasons, or good and bad years, the intervals may be wrong: use a longer record."
        )
        return
    if checked := findings_of(fit, years, blocks, options.seed, options.run):
        for doubt in checked[0].doubts.values():
            warn(doubt)


def findings_of(
    fit: StormFit, years: FloatArray, blocks: Blocks, seed: int, run: Run
) -> tuple[Findings, int] | None:
    """The check of each year's high values, and the number of years, if there are enough."""
    record = yearly(fit, years, blocks)
    if len(record.values) < LEAST_YEARS or not np.ptp(record.values, axis=0).all():
        return None
    left = None if fit.margins.slope is None else record.values
    found = examine(record, seed, run, detrended=left, memory=False, floors=False, caps=False)
    return found, len(record.values)


def yearly(fit: StormFit, years: FloatArray, blocks: Blocks) -> Record:
    """For each full year, the mean of each column's values above that year's own threshold."""
    assert fit.margins._values is not None
    edges = np.searchsorted(blocks.group, np.arange(blocks.size + 1))
    sizes = np.diff(edges)
    full = np.flatnonzero(sizes >= _FULL_YEAR * np.median(sizes))
    tops = [
        np.sort(fit.margins._values[:, edges[k] : edges[k + 1]])[:, int(fit.threshold * sizes[k]) :]
        for k in full
    ]
    values = np.array([top.mean(axis=1) for top in tops])
    kept = np.ones(len(full), dtype=bool)
    return Record(fit.margins.columns, values, 0, kept, np.floor(years[edges[full]]), None, 1.0)
