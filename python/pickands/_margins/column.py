"""Fits one column: checks it, finds its floor, chooses the method and words the doubts."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._base import checks
from .._base.types import BoolArray, FloatArray
from .._data.heaps import tied_floor
from .._data.sides import at_floor
from . import doubts, likelihood, moments
from .laws import LAWS
from .sample import Fit, Sample, detrended

TITLES = {
    "gev": "GEV",
    "gumbel": "Gumbel",
    "log-pearson-3": "log-Pearson III",
    "pareto": "generalised Pareto",
}
METHODS = {"ml": "maximum likelihood", "l-moments": "L-moments", "moments": "moments"}
_FITS = {"ml": likelihood.fit, "l-moments": moments.fit_l_moments, "moments": moments.fit_moments}
LEAST_LEVELS = 4


class Column(NamedTuple):
    """The fit of one column."""

    fit: Fit
    #: The values at the origin of the trend.
    sample: Sample
    #: NaN without one.
    floor: float
    n_floored: int
    #: How a floor that nobody asked for was treated, and why not to trust the fit.
    note: str | None
    doubt: str | None


def method_used(distribution: str, method: str, threshold: float | None = None) -> str:
    """The method that the options stand for."""
    if threshold is not None:
        if distribution not in ("gev", "pareto") or method != "ml":
            raise ValueError(
                "Above a threshold the distribution is generalised Pareto, fitted by maximum "
                "likelihood. Leave out the distribution and the method, or leave out threshold."
            )
        return method
    if distribution == "pareto":
        raise ValueError("A generalised Pareto tail needs a threshold, such as threshold=0.95.")
    checks.choice("distribution", distribution, [name for name in TITLES if name != "pareto"])
    if LAWS[distribution].logarithmic:
        # The likelihood of Pearson III has no maximum once the skewness passes 2.
        return "moments" if checks.choice("method", method, METHODS) == "ml" else method
    return checks.choice("method", method, ("ml", "l-moments"))


def fit_column(
    name: str,
    values: FloatArray,
    distribution: str,
    method: str,
    years: FloatArray | None,
    floor: float | None,
    censored: BoolArray | None,
) -> Column:
    """Fit ``values``. With ``years``, which count from the origin, the location has a trend."""
    title, logarithmic = TITLES[distribution], LAWS[distribution].logarithmic
    if years is None and censored is None:
        values = np.sort(values)
    else:
        order = np.lexsort([key for key in (years, censored, values) if key is not None])
        values = values[order]
        years = None if years is None else years[order]
        censored = None if censored is None else censored[order]
    check_magnitude(name, values[0], values[-1], title)
    note = None
    if floor is None:
        floor, note = _own_floor(name, values, logarithmic)
    elif logarithmic and floor <= 0:
        raise ValueError(f"The floor of {name!r} must be above 0 for log-Pearson III; got {floor}.")
    sample = _bounded(values, years, floor, censored)
    exact = values if sample.sides is None else values[sample.sides == 0]
    levels = np.concatenate([exact[:1], exact[1:][exact[1:] != exact[:-1]]])
    if len(levels) < LEAST_LEVELS:
        which = "" if sample.sides is None else " that are neither at its floor nor censored"
        raise ValueError(
            f"Column {name!r} has fewer than {LEAST_LEVELS} distinct values{which}, too few to "
            f"fit a {title} distribution. Work with quantile levels, or give a distribution of "
            "your own."
        )
    if logarithmic:
        sample = sample._replace(values=np.log10(sample.values))
    _check(name, method, sample)
    fit = _FITS[method](distribution, sample)
    if not 0 < fit.params[1] < math.inf:
        raise ValueError(
            f"The values of {name!r} span too many orders of magnitude to fit a {title} "
            "distribution; mark any fill values as missing."
        )
    n_floored = 0 if sample.sides is None else int((sample.sides < 0).sum())
    sample = detrended(sample, fit.params[3])
    reasons = doubts.wild_reasons(levels, logarithmic=logarithmic)
    doubt = doubts.sentence(
        title, name, reasons + doubts.reasons(distribution, method, fit, sample)
    )
    return Column(fit, sample, math.nan if floor is None else floor, n_floored, note, doubt)


def check_magnitude(name: str, least: float, greatest: float, title: str) -> None:
    """Refuse values whose powers would overflow."""
    if not max(-least, greatest) < 1e100:
        raise ValueError(
            f"Column {name!r} has values too large to fit a {title} distribution; change its "
            "unit, or mark them as missing if they are fill values."
        )


def _own_floor(name: str, values: FloatArray, logarithmic: bool) -> tuple[float | None, str | None]:
    """The floor that the rising ``values`` show, if any, and a sentence about it."""
    least = values[0]
    if logarithmic and least < 0:
        raise ValueError(
            f"Column {name!r} has the negative value {least:.6g}, and log-Pearson III takes "
            "logarithms. Mark it as missing if it is a fill value, or use distribution='gev'."
        )
    floor: float | None
    if logarithmic and least == 0:
        floor, why = float(values[values > 0][0]), "and 0 has no logarithm"
    elif (floor := tied_floor(values)) is not None:
        why = "more often than rounding explains"
    else:
        return None, None
    if logarithmic and values[-1] > floor:
        # The logarithms of nearly dry years would rule the skewness, and with it the upper tail.
        floor = max(floor, float(np.median(values[values > least])) / 2)
    tied = int((values == least).sum())
    others = int((values <= floor).sum()) - tied
    return floor, (
        f"Column {name!r} is {least:.6g} in {tied:,} of {len(values):,} rows, {why}. Like dry "
        f"years, those values{f' and the next {others:,}' if others else ''} were taken as known "
        f"only to be at or below {floor:.6g}, so the fit describes only higher ones. If they stand "
        "for gaps in the record, mark them as missing."
    )


def _bounded(
    values: FloatArray, years: FloatArray | None, floor: float | None, censored: BoolArray | None
) -> Sample:
    if floor is None and censored is None:
        return Sample(values, None, years)
    sides = np.zeros(len(values), np.int8)
    if floor is not None:
        sides[at_floor(values, floor)] = -1
        values = np.where(sides < 0, floor, values)
    if censored is not None:
        sides[censored] = 1
    return Sample(values, sides if sides.any() else None, years)


def _check(name: str, method: str, sample: Sample) -> None:
    """Refuse what the method cannot fit."""
    values, sides, years = sample
    if method == "l-moments" and sides is not None and (years is not None or (sides > 0).any()):
        what = "censored values" if years is None else "a trend beside dry years or censored values"
        raise ValueError(
            f"L-moments cannot allow for {what}, as in column {name!r}; use method='ml'."
        )
    if years is not None:
        t, x = years - years.mean(), values - values.mean()
        if np.abs(x - t * (t @ x) / (t @ t)).max() <= 1e-12 * np.abs(values).max():
            raise ValueError(
                f"Column {name!r} is a straight line in time, so a trend leaves nothing to fit; "
                "choose another column."
            )
