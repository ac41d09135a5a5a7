"""Marginal distributions, which turn quantile levels into the data's own units."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from .._base import checks
from .._base.types import BoolArray, FloatArray, NanPolicy
from .._data.bounds import bounds_of, policy_for
from .._data.rules import Data
from .._data.sides import read_floor, read_sides
from .._extremes.record import Record, read_record
from .._warnings import warn
from .column import fit_column, method_used
from .fit_tails import fit_tails
from .result import Margins as Margins
from .sample import Fit

MarginsLike: TypeAlias = Margins | Sequence[Any]


def fit_margins(
    x: Any,
    y: Any = None,
    *,
    distribution: str = "gev",
    method: str = "ml",
    time: Any = None,
    interval: float | None = None,
    trend: bool = False,
    threshold: float | None = None,
    run: int = 0,
    floor: Any = None,
    censored: Any = None,
    nan_policy: NanPolicy = "raise",
) -> Margins:
    """Fit a distribution to each column of block maxima, or a tail to each column of a series.

    If a column's least value repeats far more often than rounding explains, as with dry years,
    those values count as known only to be low. So do zeros under log-Pearson III.

    Args:
        x: One vector, a table with one column per variable, or the first of two vectors.
        y: The second vector.
        distribution: ``"gev"`` (generalised extreme-value), ``"gumbel"`` or ``"log-pearson-3"``.
        method: ``"ml"`` (maximum likelihood) or ``"l-moments"``. The likelihood of log-Pearson III
            often has no maximum, so there the default stands for ``"moments"``, those of the
            logarithms. The result records which was used.
        time: The year or date of each row, or the name of the column that holds them.
        interval: The years between rows, if ``time`` does not give them.
        trend: Whether the location, or the threshold, moves linearly in time.
        threshold: A quantile level, such as 0.95, above which to fit a generalised Pareto tail.
        run: With a threshold, the steps without an exceedance that end a cluster. Only the peak of
            each cluster is fitted; with 0, every exceedance is.
        floor: A value, or None, for each column: a reading at or below it is known only to be low.
        censored: Flags shaped like the columns of values, true where a reading is a lower bound.
        nan_policy: ``"raise"``, or ``"omit"`` to drop the rows with a missing value.

    Warns:
        PickandsWarning: A column has dry years, or a fit is doubtful: few values, a wild value, an
            extreme shape, or a poor match.

    Example:
        >>> import numpy as np
        >>> import pickands as pk
        >>> floods = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2.0).rvs(500, rng=1)))
        >>> margins = pk.fit_margins(floods)
        >>> years = pk.estimate(floods).return_period(500, 500, margins=margins)
    """
    used = interval is None and (time is not None or threshold is not None)
    nan_policy = policy_for(x, nan_policy)
    record = read_record(x, y, time=time, nan_policy=nan_policy, min_columns=1, warn_of_guess=used)
    if interval is not None:
        record = record._replace(interval=checks.number("interval", interval, 0, ends="()"))
    names = record.names
    if len(names) == 1:  # One vector takes one floor and one vector of flags.
        floor = [floor] if isinstance(floor, numbers.Real) else floor
        censored = {names[0]: censored} if len(getattr(censored, "shape", ())) == 1 else censored
        if isinstance(censored, list | tuple) and np.ndim(censored) == 1:
            censored = {names[0]: censored}
    floor, censored = bounds_of(x, names, record.kept, floor, censored, caps=method != "l-moments")
    floors = read_floor(floor, names)
    data = Data(names, list(record.values.T), record.dropped_rows, record.kept)
    sides = None if censored is None else read_sides(data, floors, censored, x)
    return fit_record(
        record,
        distribution=distribution,
        method=method,
        trend=trend,
        threshold=threshold,
        run=run,
        floor=floors,
        censored=None if sides is None else sides.T > 0,
    )


def fit_record(
    record: Record,
    *,
    distribution: str = "gev",
    method: str = "ml",
    trend: bool = False,
    threshold: float | None = None,
    run: int = 0,
    floor: Sequence[float | None] | None = None,
    censored: BoolArray | None = None,
) -> Margins:
    """``fit_margins`` for data that have been read.

    ``floor`` has an entry for each column, and None leaves it to the column's ties. ``censored`` is
    shaped like the record's values, and true where one is only a lower bound.
    """
    method = method_used(distribution, method, threshold)
    if threshold is None and run != 0:
        raise ValueError("run separates clusters above a threshold; give threshold= too.")
    if not isinstance(trend, bool | np.bool_):
        raise TypeError(f"trend must be True or False; got {trend!r}.")
    last_year = None if record.years is None else float(record.years.max())
    years = None
    if trend:
        if record.years is None or last_year is None or record.years.min() == last_year:
            raise ValueError("A trend needs the year or date of each row; pass time=.")
        years = record.years - last_year
    floors = [None] * len(record.names) if floor is None else floor
    if threshold is None:
        fits, doubts, fields = _fit_maxima(record, distribution, method, years, floors, censored)
    else:
        distribution = "pareto"
        fits, doubts, fields = fit_tails(record, threshold, run, years, floors, censored)
        for doubt in doubts:
            warn(doubt)
    loc, scale, shape, slope = np.array([fit.params for fit in fits]).T.copy()
    errors = np.array([fit.errors for fit in fits])
    return Margins(
        columns=record.names,
        n=len(record.values),
        dropped_rows=record.dropped_rows,
        loc=loc,
        scale=scale,
        shape=shape,
        standard_errors=errors[:, :3].copy(),
        log_likelihood=np.array([fit.log_likelihood for fit in fits]),
        doubts=tuple(doubts),
        distribution=distribution,
        method=method,
        slope=slope if trend else None,
        slope_errors=errors[:, 3].copy() if trend else None,
        origin=last_year if trend else None,
        last_year=last_year,
        interval=record.interval or 1.0,
        **fields,
    )


def _fit_maxima(
    record: Record,
    distribution: str,
    method: str,
    years: FloatArray | None,
    floor: Sequence[float | None],
    censored: BoolArray | None,
) -> tuple[list[Fit], list[str], dict[str, Any]]:
    """What `fit_tails` gives, for block maxima."""
    columns = [
        fit_column(
            name,
            np.asarray(record.values[:, j], dtype=np.float64),
            distribution,
            method,
            years,
            floor[j],
            None if censored is None else censored[:, j],
        )
        for j, name in enumerate(record.names)
    ]
    doubts = []
    for column in columns:
        if column.note:
            doubts.append(column.note)
            warn(column.note)
        if column.doubt:
            doubts.append(column.doubt)
            warn(f"{column.doubt} Do not rely on values in the data's units that come from it.")
    n = len(record.values)
    sides = [column.sample.sides for column in columns]
    fields = {
        "floor": np.array([column.floor for column in columns], dtype=np.float64),
        "n_floored": np.array([column.n_floored for column in columns], dtype=np.int64),
        "_values": np.array([column.sample.values for column in columns]),
        "_sides": (
            None
            if all(each is None for each in sides)
            else np.array([np.zeros(n) if each is None else each for each in sides], np.int64)
        ),
    }
    return [column.fit for column in columns], doubts, fields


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
