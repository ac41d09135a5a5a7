"""The tests that a fitted model puts to its record, its copula and its resamples."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base import defaults
from .._base.diagnostic import Diagnostic, diagnose
from .._base.message import worded
from .._base.runtime import Run
from .._base.types import FloatArray
from .._dependence.base import Fitted
from .._dependence.residuals import Residuals
from .._dependence.series_fit import blocks_of, spread_out
from .._evtests.entry import run_test
from .._evtests.result import EVTestResult
from .._extremes.covariates import TIME
from .._extremes.record import Record
from .._extremes.years import Blocks
from .._margins.maxima import MaximaMargin
from .._margins.record_diagnostics import of_point_masses
from .._margins.regression import with_time
from .._margins.scenario import covariates_of
from .._margins.tail import TailMargin
from .._record import by_covariate
from .._record.findings import examine
from .._record.result import RecordCheck
from .._resampling.limits import limits

#: Only what chance hardly ever explains is a doubt, as several things are looked at.
_CLEAR = 0.002
#: Numbers of resamples, and the p-value above which so few rule that out: three or more of them
#: are as extreme as the record, which at 0.002 happens less than once in 1000 times.
_STAGES = ((39, 0.09), (199, 0.024))
_RARE = np.array([0.01])
#: The share of their number that draws from a posterior must be worth.
_LEAST_WORTH = 0.25
#: The years of a series that the check of its record needs.
LEAST_YEARS = 10
#: A year is summarised if it has this share of the usual number of readings.
_FULL_YEAR = 0.8


def of_record(record: Record, margins: Sequence[Any], seed: int, run: Run) -> RecordCheck | None:
    """The tests of `check_record` on what the margins leave; None for too short a series."""
    detrended = [j for j, margin in enumerate(margins) if TIME in covariates_of([margin])]
    steady = [j for j, m in enumerate(margins) if not (m.regression and m.regression.scale)]
    wanted = [name for name in covariates_of(margins) if name != TIME and len(margins) > 1]
    if isinstance(margins[0], TailMargin):
        return _of_series(record, margins, detrended, steady, wanted, seed, run)
    residuals, left = Residuals.of(record, margins), record.values.copy()
    moving = [j for j, margin in enumerate(margins) if margin.moves]
    left[:, moving] = residuals.keys[moving].T
    marked = dataclasses.replace(record, sides=residuals.sides.T)
    # A trend changes the share of rows at a floor or a cap, which would pass for a change.
    tilted = [j for j in moving if residuals.sides[j].any()]
    covariates = with_time(record.by_name, record.years)
    return examine(
        record,
        seed,
        run,
        residuals=left,
        detrended=detrended,
        spreads=dict.fromkeys(j for j in steady if j not in tilted),
        by_covariate={
            name: by_covariate.of_maxima(left, covariates[name], seed, run)
            for name in wanted
            if not tilted
        },
        change=not tilted,
        others=of_point_masses(marked),
    )


def _of_series(
    record: Record,
    margins: Sequence[TailMargin],
    detrended: list[int],
    steady: list[int],
    wanted: list[str],
    seed: int,
    run: Run,
) -> RecordCheck | None:
    record, _, values = spread_out(record, margins)
    blocks = blocks_of(record, values, margins)
    if (found := _yearly(record, values, blocks, margins)) is None:
        return None
    yearly, spreads = found
    shared, covariates = record.shared, with_time(record.by_name, record.years)
    above = values[shared] > [each.threshold for each in margins]
    return examine(
        yearly,
        seed,
        run,
        detrended=detrended,
        spreads={j: spreads[:, j] for j in steady},
        by_covariate={
            name: by_covariate.of_series(
                above, name, covariates[name][shared], blocks.group[shared]
            )
            for name in wanted
        },
        memory=False,
    )


def _yearly(
    record: Record, values: FloatArray, blocks: Blocks, margins: Sequence[TailMargin]
) -> tuple[Record, FloatArray] | None:
    """For each full year, the mean of each column's values above that year's own threshold; and
    how far that lies above the year's median.

    Without a time, stretches of rows stand for the years.
    """
    if record.years is not None and not blocks.whole_years:
        return None
    edges = np.searchsorted(blocks.group, np.arange(blocks.size + 1))
    means, medians = np.full((2, blocks.size, len(margins)), np.nan)
    for column, margin, out, middle in zip(values.T, margins, means.T, medians.T, strict=True):
        parts = [np.sort(part[~np.isnan(part)]) for part in np.split(column, edges[1:-1])]
        usual = np.median([len(year) for year in parts if len(year)])
        for k, year in enumerate(parts):
            if len(year) >= _FULL_YEAR * usual:
                out[k], middle[k] = (
                    year[int(margin.level * len(year)) :].mean(),
                    year[len(year) // 2],
                )
    full = ~np.isnan(means)
    if full.sum(axis=0).min() < LEAST_YEARS or (np.nanmin(means, 0) == np.nanmax(means, 0)).any():
        return None
    starts = edges[:-1][full.any(axis=1)]
    years = None if record.years is None else np.floor(record.years[starts])
    kept = np.isin(np.arange(len(values)), starts) if years is None else np.ones(len(starts), bool)
    rows = full.any(axis=1)
    yearly = Record(names=record.names, values=means[rows], kept=kept, years=years, interval=1.0)
    return yearly, (means - medians)[rows]


def copula_test(fitted: Fitted, seed: int, run: Run) -> EVTestResult | None:
    """The default test of extreme-value dependence, where it holds.

    In a network it costs more than the fit, and so stops once the p-value is clearly no doubt.
    """
    if fitted.ranks is None:
        return None
    count, mixture = defaults.RESAMPLES, fitted.mixture
    return run_test(fitted.ranks, "calibrated", count, seed, run, stops=_STAGES, mixture=mixture)


def of_test(test: EVTestResult | None) -> list[Diagnostic]:
    """The diagnostic of data that clearly have no extreme-value copula."""
    if test is None or test.pvalue > _CLEAR:
        return []
    text = (
        f"The test rejects extreme-value dependence (p = {test.pvalue:.2g}), on which every joint "
        "answer and its interval rest. Take maxima of longer blocks."
    )
    return [diagnose("copula-rejected", text, columns=test.columns, pvalue=test.pvalue)]


def of_resamples(margins: Sequence[Any]) -> list[Diagnostic]:
    """The diagnostics of maxima whose fit lies outside their resamples.

    Among the many columns of a network some would by chance, so those are not asked.
    """
    found = []
    for margin in margins:
        if (worth := getattr(margin, "effective_draws", None)) is not None:
            if worth < _LEAST_WORTH * len(margin.draws):
                text = (
                    f"The {len(margin.draws):,} draws from the posterior of {margin.name!r} are "
                    f"worth only {worth:,.0f} independent ones, so its intervals are rough. Fit "
                    "fewer parameters, or give the shape a prior."
                )
                found.append(diagnose("no-convergence", text, columns=[margin.name]))
            continue
        if (
            len(margins) > 2
            or not isinstance(margin, MaximaMargin)
            or not np.size(np.asarray(margin.draws))
        ):
            continue
        low, high = limits(margin.at(None, slice(None)).isf(_RARE), defaults.LEVEL)
        if not low[0] <= margin.at(None).isf(_RARE)[0] <= high[0]:
            text = (
                f"The likelihood and the L-moments disagree about the tail of {margin.name!r} by "
                "more than chance explains, so its intervals are doubtful. Look at "
            )
            remedy = worded(
                "margins.plot_quantiles(), and try other margins.",
                "the margins in --report, and try other --margins.",
            )
            found.append(diagnose("margin-misfit", text, remedy, columns=[margin.name]))
    return found
