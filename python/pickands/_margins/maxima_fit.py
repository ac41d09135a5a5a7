"""Fits one column of maxima: checks it, finds its floor, and runs the method."""

from __future__ import annotations

import math

import numpy as np

from .._base import conflicts
from .._base.diagnostic import Diagnostic, diagnose
from .._base.message import Message, option, worded
from .._base.types import FloatArray
from .._data.heaps import tied_floor
from .._data.sides import at_floor
from .._extremes.record import Readings
from . import diagnostics, likelihood, moments
from .distributions import DISTRIBUTIONS
from .distributions.base import Distribution
from .maxima import MaximaMargin
from .sample import LEAST_LEVELS, Fit, Sample, check_magnitude, check_scale, detrended
from .spec import MarginSpec


def fit_maxima(
    column: Readings, spec: MarginSpec, origin: float | None
) -> tuple[MaximaMargin, list[Diagnostic]]:
    """Fit the readings. With an ``origin``, the location has a trend and holds in that year."""
    name, kind = column.name, DISTRIBUTIONS[spec.distribution]
    years = None if origin is None or column.years is None else column.years - origin
    order = np.lexsort([key for key in (years, column.sides > 0, column.values) if key is not None])
    values, sides = column.values[order], column.sides[order].astype(np.int8)
    check_magnitude(name, values[0], values[-1], kind.title)
    floor, found = (spec.floor, []) if spec.floor is not None else _own_floor(name, values, kind)
    least, n_dry = float(values[0]), int(np.count_nonzero(values == values[0]))
    if floor is not None:
        low = at_floor(values, floor)
        _check_bounds(name, int(np.count_nonzero(sides[low] > 0)), floor)
        values, sides[low] = np.where(low, floor, values), -1
    levels = np.unique(values[sides == 0])
    if len(levels) < LEAST_LEVELS:
        which = " that are neither at its floor nor censored" * bool(sides.any())
        raise ValueError(
            f"Column {name!r} has fewer than {LEAST_LEVELS} distinct values{which}, too few to "
            f"fit a {kind.title} distribution. Work with quantile levels, or give a distribution "
            "of your own."
        )
    sample = Sample(
        np.log10(values) if kind.logarithmic else values,
        sides if sides.any() else None,
        None if years is None else years[order],
    )
    _check(name, spec.method, sample)
    fit = _fit(kind, spec.method, sample)
    check_scale(name, fit, kind.title)
    sample, size = detrended(sample, fit.params[3]), 3 + (years is not None)
    n_low = int(np.count_nonzero(sides < 0))
    dry = n_low > 0 and (n_dry > 1 or least == 0)
    margin = MaximaMargin(
        name=name,
        distribution=kind.name,
        method=spec.method,
        parameters=fit.params[:size].copy(),
        errors=fit.errors[:size].copy(),
        log_likelihood=float(fit.log_likelihood),
        origin=origin,
        floor=math.nan if floor is None else floor,
        values=sample.values,
        sides=None if sample.sides is None else sample.sides.astype(np.int64),
        dry=min(least, floor) if dry and floor is not None else 0.0,
        dry_share=n_dry / n_low if dry else 0.0,
    )
    reasons = diagnostics.outliers(levels, logarithmic=kind.logarithmic)
    reasons += diagnostics.of_fit(kind, spec.method, fit, sample)
    return margin, found + diagnostics.worded_for(kind, name, reasons)


def _fit(kind: Distribution, method: str, sample: Sample) -> Fit:
    if method == "ml":
        return likelihood.fit(kind.name, sample)
    return (moments.fit_moments if method == "moments" else moments.fit_l_moments)(kind, sample)


def refit(kind: Distribution, method: str, samples: FloatArray) -> FloatArray:
    """The location, scale and shape of each row of rising, exact values."""
    if method == "ml":
        return likelihood.fit_many(kind.name, samples)[:, :3]
    return np.array([_fit(kind, method, Sample(row)).params[:3] for row in samples])


def _own_floor(
    name: str, values: FloatArray, kind: Distribution
) -> tuple[float | None, list[Diagnostic]]:
    """The floor that the rising ``values`` show, if any, and how it was treated."""
    least, logarithmic = values[0], kind.logarithmic
    if logarithmic and least < 0:
        raise ValueError(
            Message(
                f"Column {name!r} has the negative value {least:.6g}, and {kind.title} takes "
                "logarithms. Mark it as missing if it is a fill value, or use ",
                worded("distribution='gev'.", "--margins gev."),
            )
        )
    floor: float | None
    if logarithmic and least == 0:
        floor, why = float(values[values > 0][0]), "and 0 has no logarithm"
    elif (floor := tied_floor(values)) is not None:
        why = "more often than rounding explains"
    else:
        return None, []
    if logarithmic and values[-1] > floor:
        # The logarithms of nearly dry years would rule the skewness, and with it the upper tail.
        floor = max(floor, float(np.median(values[values > least])) / 2)
    tied = int((values == least).sum())
    others = int((values <= floor).sum()) - tied
    text = (
        f"Column {name!r} is {least:.6g} in {tied:,} of {len(values):,} rows, {why}. Like dry "
        f"years, those values{f' and the next {others:,}' if others else ''} were taken as known "
        f"only to be at or below {floor:.6g}, so the fit describes only higher ones. If they stand "
        "for gaps in the record, mark them as missing."
    )
    return floor, [diagnose("floor", text, columns=[name])]


def _check_bounds(name: str, both: int, floor: float) -> None:
    if both:
        raise ValueError(
            Message(
                f"{both:,} censored readings of column {name!r} are at or below {floor:.6g}, the "
                "floor that its dry years led to. Give a lower one in ",
                option("floor"),
                ".",
            )
        )


def _check(name: str, method: str, sample: Sample) -> None:
    """Refuse what the method cannot fit."""
    values, sides, years = sample
    if sides is not None:
        bounds = {"censored": (sides > 0).any(), "floor and trend": years is not None}
        conflicts.refuse({"l-moments": method == "l-moments", **bounds}, name)
    if years is not None:
        t, x = years - years.mean(), values - values.mean()
        if np.abs(x - t * (t @ x) / (t @ t)).max() <= 1e-12 * np.abs(values).max():
            raise ValueError(
                f"Column {name!r} is a straight line in time, so a trend leaves nothing to fit; "
                "choose another column."
            )
