"""The function ``fit_joint``: record, margins, dependence with resamples, and then the checks."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any

from .._base import checks, defaults
from .._base.calls import computing
from .._base.runtime import Run, make_run, versions
from .._base.types import ByColumn, MarginNanPolicy, Rng
from .._dependence.base import Fitted, Options
from .._dependence.network_fit import fit_network
from .._dependence.pair_fit import fit_pair
from .._dependence.series_fit import fit_series
from .._dependence.single import fit_single
from .._extremes.covariates import TIME
from .._extremes.record import Record
from .._margins.fit import fit_record
from .._margins.marked import read_marked
from .._margins.maxima_draws import not_below_fit
from .._margins.scenario import covariates_of
from .._margins.spec import read_margin_specs
from ..families import ExtremeValueCopula
from . import diagnostics
from .check import check_model
from .group_options import options_by_kind
from .groups import fit_groups
from .model import JointModel
from .spec import Spec, read_spec


@computing("Fitting")
def fit_joint(
    x: Any,
    y: Any = None,
    *,
    margins: ByColumn[str] = "gev",
    method: ByColumn[str] = "ml",
    family: str | type[ExtremeValueCopula] | None = None,
    estimator: str = "md",
    time: Any = None,
    interval: float | None = None,
    trend: ByColumn[bool] = False,
    threshold: ByColumn[float | None] = None,
    above: ByColumn[float | None] = None,
    run: ByColumn[int] = defaults.RUN,
    lag: int = 0,
    tail: str = "lasting",
    groups: Any = None,
    floor: ByColumn[float | str | None] = None,
    censored: Any = None,
    history: Any = None,
    shape_prior: ByColumn[tuple[float, float] | str | None] = None,
    covariates: Any = None,
    location: Any = None,
    scale: Any = None,
    n_resamples: int = defaults.RESAMPLES,
    nan_policy: MarginNanPolicy = "raise",
    rng: Rng = None,
    workers: int | None = None,
) -> JointModel:
    """Fit the margins and the dependence of maxima or of a series, for answers with intervals.

    Each option about a margin takes one value for all columns, or a mapping by column name; a
    column that is not named has the default.

    Args:
        x: An (n, d) array, list of rows, data frame or result of `block_maxima`; one vector; or
            the first of two vectors.
        y: The second vector.
        margins: The distribution of each column, as in `fit_margins`.
        method: How each is fitted, as there.
        family: A family of copulas, as in `fit_family`. By default none is assumed.
        estimator: Without a family, the ``method`` of `estimate` for two columns of maxima.
        time: The name of the column of years or dates, or those themselves.
        interval: The mean number of years between rows. By default it follows from ``time`` or
            from the blocks, and is otherwise 1.
        trend: Let the location move linearly in time. The dependence is then fitted on what the
            trend leaves, and each answer is for one year.
        threshold: For a series such as daily values, and not maxima: the quantile level, such as
            0.95, above which the tails and the dependence are fitted (peaks over threshold).
            Periods are then the years between storms. It takes up to 100 columns.
        above: The threshold in the data's units instead. With a trend, it holds in the last year.
        run: With a threshold, the steps of the series (days, if it is daily) without an exceedance
            that end a storm (declustering by runs).
        lag: With a threshold, the most steps by which two peaks may be apart and count as joint.
        tail: With a threshold, how the dependence goes on beyond the record: "lasting" (asymptotic
            dependence), "fading" (asymptotic independence), "auto" to let the record weigh the two,
            or "conditional" for the conditional extremes of Heffernan and Tawn.
        groups: A label for each row, or the name of their column: the kind of storm. Each kind has
            its own margins and dependence, and their rates add. ``margins``, ``method``,
            ``shape_prior``, ``threshold``, ``above``, ``trend``, ``location``, ``scale`` and
            ``family`` may then map kinds to values.
        floor: A value, or None. Of a reading at or below it, only that is used. By default a
            column has a floor if its least value repeats as dry years do. "grubbs-beck" sets it by
            the multiple Grubbs–Beck test for low outliers.
        censored: Booleans with a column for each column of values, or a vector of them for each
            column that is named, true where a reading is only a lower bound. The caps must not
            depend on the values.
        history: Old floods and the years known to have stayed under a threshold, as rows of
            ``(first, last, low, high)`` or a table with those names: in each of those years the
            peak lay between ``low`` and ``high``, either of which may be None. A gauged year, or a
            shorter row, is an exception to a longer one. It needs ``time``.
        shape_prior: ``(mean, sd)`` of a normal prior on the shape, or on the skewness of the
            logarithms; or ``"regional"``, to learn it from the table's other columns.
        n_resamples: The number of resampled models, which are drawn once and serve every question.
            With 0 there are no intervals.
        covariates: The names of columns of the table, or a mapping from names to vectors with a
            value for each row: a warming level, or a climate index.
        location: The covariates in which the location is linear; by default all. ``"time"`` and
            ``"season"``, a yearly cosine and sine, need no column. In a series they move the
            threshold, or with ``above`` the logarithm of its rate.
        scale: Those in which the logarithm of the scale is linear; by default none. With
            ``"proportional"``, those of the location make both grow by one factor.
        nan_policy: "omit" leaves out the rows that have a missing value. With "available" each
            margin uses all its own readings, and the dependence the rows that columns share.
        rng: A seed or generator.
        workers: The most threads to use. The result does not depend on it.

    Returns:
        The `JointModel`.

    Warns:
        PickandsWarning: There is a reason to doubt the model. Its ``diagnostics`` keep them all.

    Examples:
        >>> import numpy as np
        >>> import pickands as pk
        >>> floods = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2.0).rvs(60, rng=1)))
        >>> period = pk.fit_joint(floods, rng=1).return_period(450, 450)
        >>> period.low < 34.5 < period.high  # The true period.
        True

    References:
        - Bücher, Dette and Volgushev (2011), Annals of Statistics 39, 1963–2006.
        - Coles (2001), An Introduction to Statistical Modeling of Extreme Values, Springer.
        - Heffernan and Tawn (2004), Journal of the Royal Statistical Society B 66, 497–546.
    """
    threads = make_run(workers)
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
        groups=groups,
        method=method,
        series=threshold is not None or above is not None,
        bounds=estimator == "md",
        doubt_guess=True,
    )
    seed = checks.seed(rng)

    def read(own: dict[str, Any]) -> Spec:
        of_margins = read_margin_specs(
            record,
            distribution=("margins", own["margins"]),
            method=own["method"],
            trend=own["trend"],
            floor=floor,
            shape_prior=own["shape_prior"],
            location=own["location"],
            scale=own["scale"],
            threshold=own["threshold"],
            above=own["above"],
            run=own["run"],
            default_run=defaults.RUN,
        )
        return read_spec(
            record,
            of_margins,
            family=own["family"],
            estimator=estimator,
            lag=own["lag"],
            tail=own["tail"],
            n_resamples=n_resamples,
            rng=seed,
        )

    options = options_by_kind(
        record,
        margins=margins,
        method=method,
        trend=trend,
        shape_prior=shape_prior,
        location=location,
        scale=scale,
        threshold=threshold,
        above=above,
        run=run,
        family=family,
        lag=lag,
        tail=tail,
    )
    specs = [read(own) for own in options]
    if record.groups is None:
        model = fit_model(record, specs[0], threads)
    else:
        model = fit_groups(fit_model, record, specs, threads)
    model = dataclasses.replace(model, _versions=versions())._using(workers)
    model._announce()
    return model


def fit_model(record: Record, spec: Spec, run: Run, *, checked: bool = True) -> JointModel:
    """The model of data and options that have been read. It announces nothing.

    One that is not ``checked`` serves only for its answers.
    """
    margins = fit_record(record, spec.margins)
    fit: Callable[[Record, Any, Options], Fitted] = fit_series
    if not spec.margins[0].is_tail:
        fit = {1: fit_single, 2: fit_pair}.get(len(record.names), fit_network)
    options = Options(
        spec.family, spec.estimator, spec.lag, spec.n_resamples, spec.seed, run, spec.tail
    )
    fitted = fit(record, margins._margins, options)
    fitted = fitted._replace(margins=[*map(not_below_fit, fitted.margins)])
    found, of_record, test, check = [*margins.diagnostics, *fitted.diagnostics], None, None, None
    if checked:
        of_record = diagnostics.of_record(record, fitted.margins, spec.seed, run)
        test = diagnostics.copula_test(fitted, spec.seed, run)
        check = check_model(fitted.margins, fitted.counts)
        found += [
            *(of_record.diagnostics if of_record else ()),
            *diagnostics.of_test(test),
            *diagnostics.of_resamples(fitted.margins),
            *check.diagnostics,
        ]
    return JointModel(
        columns=record.names,
        n=margins.n,
        dropped_rows=record.dropped_rows,
        interval=margins.interval * fitted.dependence.window,
        family=spec.family,
        last_year=covariates_of(fitted.margins).get(TIME),
        n_resamples=spec.n_resamples,
        seed=spec.seed,
        diagnostics=tuple(found),
        _margins=dataclasses.replace(margins, _margins=tuple(fitted.margins)),
        _fit=fitted.dependence,
        _record=record,
        _spec=spec,
        _check=check,
        _record_check=of_record,
        _test=test,
    )
