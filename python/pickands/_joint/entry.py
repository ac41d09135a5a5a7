"""The function ``fit_joint``."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

from .._base import checks, defaults
from .._base.runtime import make_run
from .._base.types import NanPolicy, Rng
from .._data.bounds import bounds_of, policy_for
from .._data.timed import split_time
from .._extremes.record import read_record
from .._margins.laws import LAWS
from .._parametric.models import find_family
from .._resampling.limits import least_resamples
from .._warnings import collected
from ..families import ExtremeValueCopula
from . import doubts
from .fit_maxima import fit_maxima
from .fit_network import fit_network
from .fit_storms import fit_storms, read_storms
from .maxima import MaximaFit
from .model import JointModel
from .network import NetworkFit
from .options import Options
from .storms import StormFit

#: A model keeps about 50 numbers for each resample.
MAX_RESAMPLES = 100_000


def fit_joint(
    x: Any,
    y: Any = None,
    *,
    margins: Literal["gev", "gumbel", "log-pearson-3"] = "gev",
    family: str | type[ExtremeValueCopula] | None = None,
    time: Any = None,
    interval: float | None = None,
    trend: bool = False,
    threshold: float | None = None,
    run: int = defaults.RUN,
    lag: int = 0,
    floor: Sequence[float | None] | None = None,
    censored: Any = None,
    n_resamples: int = defaults.RESAMPLES,
    nan_policy: NanPolicy = "raise",
    rng: Rng = None,
    workers: int | None = None,
) -> JointModel:
    """Fit the margins and the dependence of maxima or of a series, for answers with intervals.

    Args:
        x: An (n, d) array, list of rows, data frame or result of `block_maxima`; or the first of
            two vectors.
        y: The second vector.
        margins: The distribution of each column, as in `fit_margins`.
        family: A family of copulas, as in `fit_family`. By default the dependence is that of
            `estimate`, which assumes none.
        time: The name of the column of years or dates, or those themselves.
        interval: The mean number of years between rows. By default it follows from ``time`` or
            from the blocks, and is otherwise 1.
        trend: Let each column's location move linearly in time. The dependence is then fitted on
            what the trend leaves, and each answer is for one year.
        threshold: For a series such as daily values, and not maxima: the quantile level, such as
            0.95, above which the tails and the dependence are fitted. Periods are then the years
            between storms.
        run: With a threshold, the steps of the series (days, if it is daily) without an exceedance
            that end a storm.
        lag: With a threshold, the most steps by which two peaks may be apart and count as joint.
        floor: For each column a value, or None. Of a reading at or below it, only that is used. By
            default a column has a floor if its least value repeats as dry years do.
        censored: Booleans with a column for each column of values, true where a reading is only a
            lower bound. The caps must not depend on the values.
        n_resamples: The number of resampled models, which are drawn once and serve every question.
        nan_policy: "omit" leaves out the rows that have a missing value.
        rng: A seed or generator.
        workers: The most threads to use. The result does not depend on it.

    Warns:
        PickandsWarning: There is a reason to doubt the model. Its ``doubts`` keep them all.

    Example:
        >>> import numpy as np
        >>> import pickands as pk
        >>> floods = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2.0).rvs(60, rng=1)))
        >>> period = pk.fit_joint(floods, rng=1).return_period(450, 450)
        >>> period.low < 34.5 < period.high  # The true period.
        True
    """
    options: dict[str, Any] = {
        "margins": margins,
        "family": family,
        "time": time,
        "interval": interval,
        "floor": floor,
        "censored": censored,
    }
    options |= {"trend": trend, "n_resamples": n_resamples, "nan_policy": nan_policy}
    options |= {"threshold": threshold, "run": run, "lag": lag}
    return fit_with(x, y, **options, rng=rng, workers=workers)


def fit_with(
    x: Any,
    y: Any = None,
    *,
    method: Any = "md",
    margins: str = "gev",
    family: Any = None,
    time: Any = None,
    interval: float | None = None,
    trend: bool = False,
    threshold: float | None = None,
    run: int = defaults.RUN,
    lag: int = 0,
    floor: Sequence[float | None] | None = None,
    censored: Any = None,
    n_resamples: int = defaults.RESAMPLES,
    nan_policy: NanPolicy = "raise",
    rng: Rng = None,
    workers: int | None = None,
) -> JointModel:
    """``fit_joint``, with the ``method`` of `estimate` as an option."""
    checks.choice("margins", margins, LAWS)
    name = None if family is None else find_family(family).name
    if interval is not None:
        interval = checks.number("interval", interval, 0, ends="()")
    least = least_resamples(defaults.LEVEL)
    count = checks.integer("n_resamples", n_resamples, least, MAX_RESAMPLES)
    storms = read_storms(threshold, run, lag)
    seed, threads = checks.seed(rng), make_run(workers)
    with collected() as found:
        nan_policy = policy_for(x, nan_policy)
        record = read_record(x, y, time=time, nan_policy=nan_policy, warn_of_guess=interval is None)
        record = record._replace(interval=interval or record.interval)
        two = len(record.names) == 2
        floor, censored = bounds_of(
            x, record.names, record.kept, floor, censored, floors=two, caps=two and not storms
        )
        first = None if censored is None else split_time(x, y, time, single=False)[0][0][1]
        options = Options(
            margins, method, name, trend, count, seed, threads, floor, censored, first
        )
        fit: MaximaFit | StormFit | NetworkFit
        if storms is not None:
            fit = fit_storms(record, options, storms)
        elif len(record.names) > 2:
            fit, ranks = fit_network(record, options)
            doubts.of_record(record, fit.margins, found, seed, threads)
            doubts.of_copula(ranks, seed, threads)
        else:
            fit = fit_maxima(record, options)
            doubts.of_record(record, fit.margins, found, seed, threads)
            doubts.of_maxima(fit, seed, threads)
    fitted = fit.margins
    return JointModel(
        columns=record.names,
        n=fitted.n,
        dropped_rows=record.dropped_rows,
        interval=fitted.interval * (fit.window if isinstance(fit, StormFit) else 1),
        family=name,
        last_year=fitted.last_year if trend else None,
        n_resamples=count,
        seed=seed,
        doubts=tuple(found),
        _fit=fit,
    )._using(workers)
