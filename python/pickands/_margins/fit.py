"""Marginal distributions, which turn quantile levels into the data's own units."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from .._base.calls import computing
from .._base.diagnostic import Diagnostic, announce
from .._base.message import GIVE_TIME, Message
from .._base.types import ByColumn, IntArray, MarginNanPolicy
from .._extremes.clusters import timeline
from .._extremes.covariates import TIME
from .._extremes.record import Record
from . import record_diagnostics
from .margin import Margin
from .marked import read_marked
from .maxima_fit import fit_maxima
from .regional import regional_priors
from .regression import regression_of
from .result import Margins as Margins
from .spec import MarginSpec, read_margin_specs
from .tail_fit import fit_tail

MarginsLike: TypeAlias = Margins | Sequence[Any]


@computing("Fitting")
def fit_margins(
    x: Any,
    y: Any = None,
    *,
    distribution: ByColumn[str] = "gev",
    method: ByColumn[str] = "ml",
    time: Any = None,
    interval: float | None = None,
    trend: ByColumn[bool] = False,
    threshold: ByColumn[float | None] = None,
    above: ByColumn[float | None] = None,
    run: ByColumn[int] = 0,
    floor: ByColumn[float | str | None] = None,
    censored: Any = None,
    history: Any = None,
    shape_prior: ByColumn[tuple[float, float] | str | None] = None,
    covariates: Any = None,
    location: Any = None,
    scale: Any = None,
    nan_policy: MarginNanPolicy = "raise",
) -> Margins:
    """Fit a distribution to each column of block maxima, or a tail to each column of a series.

    This is univariate frequency analysis. By default each column holds block maxima, such as annual
    peak flows, and gets a generalised extreme-value (GEV) distribution. With ``threshold`` or
    ``above`` the analysis is one of peaks over threshold (POT): the series is declustered, and the
    cluster peaks get a generalised Pareto distribution (GPD). A trend or covariates make either fit
    non-stationary.

    Each option about a margin takes one value for all columns, or a mapping by column name; a
    column that is not named has the default.

    If a column's least value repeats far more often than rounding explains, as with dry years,
    those values count as left-censored: known only to be low. So do zeros under log-Pearson III.

    Args:
        x: One vector, a table with one column per variable, or the first of two vectors.
        y: The second vector.
        distribution: ``"gev"`` (generalised extreme-value), ``"gumbel"``, ``"gen-logistic"``,
            ``"log-pearson-3"`` or ``"lognormal"``.
        method: ``"ml"`` (maximum likelihood) or ``"l-moments"``. The likelihood of log-Pearson III
            often has no maximum, so there the default stands for ``"moments"``, those of the
            logarithms, unless it has a history or a prior; and ``"ema"`` gives the expected moments
            of Bulletin 17C. The result records which was used.
        time: The year or date of each row, or the name of the column that holds them.
        interval: The years between rows, if ``time`` does not give them.
        trend: Whether the location, or the threshold, moves linearly in time.
        threshold: A quantile level, such as 0.95, above which to fit a generalised Pareto tail.
        above: The threshold in the data's units instead. With a trend, it holds in the last year.
        run: The run length for declustering: with a threshold, the number of time steps without an
            exceedance that end a cluster. Only the peak of each cluster is fitted; with 0, every
            exceedance is.
        floor: A value, or None: a reading at or below it is known only to be low (left-censored).
            ``"grubbs-beck"`` censors the low outliers that the multiple Grubbs–Beck test finds.
        censored: Flags shaped like the columns of values, or a vector of them for each column that
            is named, true where a reading is only a lower bound (right-censored).
        history: Old floods and the years known to have stayed under a threshold, as rows of
            ``(first, last, low, high)`` or a table with those names: in each of those years the
            peak lay between ``low`` and ``high``, either of which may be None. A gauged year, or a
            shorter row, is an exception to a longer one. It needs ``time``.
        shape_prior: ``(mean, sd)`` of a normal prior on the shape, or on the skewness of the
            logarithms; or ``"regional"``, to learn it from the table's other columns.
        covariates: The names of columns of the table, or a mapping from names to vectors with a
            value for each row: a warming level, or a climate index.
        location: The covariates in which the location is linear; by default all. ``"time"`` and
            ``"season"``, a yearly cosine and sine, need no column. In a series they move the
            threshold, or with ``above`` the logarithm of its rate.
        scale: Those in which the logarithm of the scale is linear; by default none. With
            ``"proportional"``, those of the location make both grow by one factor.
        nan_policy: ``"raise"``; ``"omit"`` to drop the rows with a missing value; or
            ``"available"`` to fit each column to all its own readings.

    Returns:
        The fitted `Margins`, with the parameters, a SciPy distribution for each column, and plots.

    Warns:
        PickandsWarning: A column has dry years, or a fit is doubtful: few values, an outlier, an
            extreme shape, or a poor match. The result's ``diagnostics`` keep them all.

    Examples:
        >>> import numpy as np
        >>> import pickands as pk
        >>> peaks = np.random.default_rng(1).gumbel(300, 60, 80)
        >>> margins = pk.fit_margins(peaks)
        >>> print(f"{margins.distributions[0].isf(1 / 100):.0f}")  # The 100-year level, or 1% AEP.
        587
        >>> daily = np.random.default_rng(1).exponential(10, 3000)
        >>> tail = pk.fit_margins(daily, threshold=0.95, run=3, interval=1 / 365.25)
        >>> tail.distribution, tail.n_exceedances.tolist(), tail.n_clusters.tolist()
        ('pareto', [150], [129])

    References:
        - Coles (2001), An Introduction to Statistical Modeling of Extreme Values, Springer.
        - Davison and Smith (1990), Journal of the Royal Statistical Society B 52, 393–442.
        - Hosking (1990), Journal of the Royal Statistical Society B 52, 105–124.
        - Stedinger and Cohn (1986), Water Resources Research 22, 785–793.
        - England et al. (2018), Bulletin 17C, U.S. Geological Survey Techniques and Methods 4-B5.
    """
    record, floor = read_marked(
        x,
        y,
        time=time,
        nan_policy=nan_policy,
        interval=interval,
        floor=floor,
        censored=censored,
        history=history,
        covariates=covariates,
        method=method,
        series=threshold is not None or above is not None,
        doubt_guess=any(each is not None for each in (time, threshold, above)),
    )
    specs = read_margin_specs(
        record,
        distribution=("distribution", distribution),
        method=method,
        trend=trend,
        floor=floor,
        shape_prior=shape_prior,
        location=location,
        scale=scale,
        threshold=threshold,
        above=above,
        run=run,
        default_run=0,
    )
    margins = fit_record(record, specs)
    announce(margins.diagnostics)
    return margins


def fit_record(record: Record, specs: Sequence[MarginSpec]) -> Margins:
    """``fit_margins`` for data and options that have been read. It announces nothing."""
    last_year = None if record.years is None else float(record.years.max())
    found = [*record.diagnostics, *record_diagnostics.of_order(record, specs)]
    ordered, positions = in_time(record) if specs[0].is_tail else (record, None)

    last = _last_row(record)

    def fit(j: int, spec: MarginSpec) -> tuple[Margin, list[Diagnostic]]:
        column = ordered.column(j)
        if spec.trend and (column.years is None or not np.ptp(column.years)):
            raise ValueError(
                Message("A trend needs the year or date of each row; ", GIVE_TIME, ".")
            )
        origin = last_year if spec.trend else None
        regression = None
        if spec.location or spec.scale:
            moves = {name: getattr(spec, name) for name in ("location", "scale", "proportional")}
            regression = regression_of(column, last, **moves, of_rate=spec.above is not None)
        if positions is None:
            return fit_maxima(column, spec, origin, regression)
        return fit_tail(column, positions[column.rows], spec, origin, regression)

    fits = [fit(*each) for each in enumerate(specs)]
    if regional := [j for j, spec in enumerate(specs) if spec.regional]:
        for j, prior in regional_priors(ordered, [each for each, _ in fits], regional).items():
            fits[j] = fit(j, dataclasses.replace(specs[j], prior=prior))
    found += [each for _, own in fits for each in own]
    if specs[0].is_tail:
        found += record_diagnostics.of_point_masses(record, floors=False)
    return Margins(
        n=len(record.values),
        dropped_rows=record.dropped_rows,
        last_year=last_year,
        interval=record.interval or 1.0,
        diagnostics=tuple(found),
        _margins=tuple(each for each, _ in fits),
    )


def _last_row(record: Record) -> dict[str, float]:
    """The covariates at the latest time, or without a time in the last row."""
    years, table = record.years, record.covariates
    rows = [-1] if years is None else years == years.max()
    values = [] if table is None else table[rows].mean(axis=0).tolist()
    found = dict(zip(record.covariate_names, values, strict=True))
    return found | ({} if years is None else {TIME: float(years.max())})


def in_time(record: Record) -> tuple[Record, IntArray]:
    """The rows of a series from the earliest to the latest, and the steps to each."""
    order, positions = timeline(record)
    return record.take(order), positions


def distributions_of(margins: MarginsLike, columns: tuple[str, ...]) -> tuple[Any, ...]:
    """The distributions that ``margins`` stands for, in the order of ``columns``."""
    if isinstance(margins, Margins):
        if margins.threshold is not None:
            raise ValueError(
                "These margins are tails above a threshold, which need the dependence above it "
                "too. Use fit_joint(data, threshold=...), or fit the margins to block maxima."
            )
        check_order("margins", margins.columns, columns)
        margins = margins.distributions
    if not isinstance(margins, Sequence) or not all(map(_is_frozen, margins)):
        raise TypeError(
            "margins must be the result of fit_margins, or two frozen distributions with the "
            "methods sf and isf, such as (scipy.stats.gumbel_r(300, 50), scipy.stats.expon(0, 9))."
        )
    if len(margins) != len(columns):
        wanted = "two" if len(columns) == 2 else len(columns)
        raise ValueError(f"margins must describe {wanted} columns; got {len(margins)}.")
    return tuple(margins)


def check_order(name: str, given: tuple[str, ...], fitted: tuple[str, ...]) -> None:
    """Refuse named columns that are not the fit's, in its order. "x" and "y" are no names."""
    if given != fitted and (given[::-1] == fitted or ("x", "y") not in (given, fitted)):
        raise ValueError(
            f"{name} has the columns {given}, but the fit has {fitted}; give the same columns in "
            "the same order."
        )


def _is_frozen(margin: Any) -> bool:
    # An unfrozen SciPy distribution has these methods too, and would be the standard one.
    unfrozen = hasattr(margin, "freeze") and not hasattr(margin, "_histogram")
    return hasattr(margin, "sf") and hasattr(margin, "isf") and not unfrozen
