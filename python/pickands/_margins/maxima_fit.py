"""Fits one column of maxima: checks it, finds its floor, and runs the method."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from .._base import conflicts
from .._base.diagnostic import Diagnostic, diagnose
from .._base.message import Message, option, worded
from .._base.types import FloatArray
from .._data.heaps import tied_floor
from .._data.sides import at_floor
from .._extremes.record import Readings
from . import diagnostics, informed, likelihood, moments
from .distributions import DISTRIBUTIONS
from .distributions.base import Distribution
from .ema import fit_ema
from .evidence import gauged, with_history
from .low_outliers import least_kept
from .maxima import MaximaMargin
from .posterior import Design, Posterior
from .ratio_tests import likelihood_ratios
from .regression import Regression, with_time
from .sample import LEAST_LEVELS, Fit, Sample, Sides, check_magnitude, check_scale, detrended
from .spec import MarginSpec


def fit_maxima(
    column: Readings, spec: MarginSpec, origin: float | None, regression: Regression | None
) -> tuple[MaximaMargin, list[Diagnostic]]:
    """Fit the readings. With an ``origin``, the location has a trend and holds in that year."""
    name, kind = column.name, DISTRIBUTIONS[spec.distribution]
    years = None if origin is None or column.years is None else column.years - origin
    described = [] if regression is None else [*with_time(column.covariates, column.years).values()]
    order = np.lexsort(
        [key for key in (*described, years, column.sides > 0, column.values) if key is not None]
    )
    values, sides = column.values[order], column.sides[order].astype(np.int8)
    check_magnitude(name, values[0], values[-1], kind.title)
    floor = spec.floor
    found: list[Diagnostic] = []
    if spec.low_outliers:
        floor = _least_kept(name, values, sides)
    elif floor is None:
        floor, found = _own_floor(name, values, kind)
    least, n_dry = float(values[0]), int(np.count_nonzero(values == values[0]))
    if floor is not None:
        low = values < floor if spec.low_outliers else at_floor(values, floor)
        _check_bounds(name, int(np.count_nonzero(sides[low] > 0)), floor)
        values, sides[low] = np.where(low, floor, values), -1
    if kind.logarithmic and values[0] <= 0:
        raise _no_logarithm(name, values[0], kind)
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
    known = spec.prior or column.history is not None
    if known or regression or spec.method == "ema":
        own = column._replace(
            values=sample.values,
            sides=sides.astype(np.int64),
            years=None if column.years is None else column.years[order],
            covariates={key: each[order] for key, each in column.covariates.items()},
        )
        evidence = with_history(
            own,
            column.history,
            math.nan if floor is None else floor,
            logarithmic=kind.logarithmic,
            moving=years is not None or regression is not None,
        )
        design = Design.of_trend(evidence, origin, regression)
        given = kind, evidence, design, spec.prior
        posterior = Posterior(*given)
        if regression:
            pvalues = likelihood_ratios(np.array(regression.owners), *given, posterior.height)
            regression = dataclasses.replace(regression, pvalues=pvalues)
        found += informed.conflicts(name, *given, posterior.height) if known else []
        tested = column.values[column.sides <= 0] if spec.low_outliers else None
        fit = (
            fit_ema(evidence, spec.prior, floor, tested)
            if spec.method == "ema"
            else posterior.fit()
        )
    else:
        fit = _fit(kind, spec.method, sample)
    check_scale(name, fit, kind.title)
    size = len(fit.params) if regression else 3 + (years is not None)
    sample = detrended(sample, fit.params[size - 1])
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
        regression=regression,
        floor=math.nan if floor is None else floor,
        open_floor=spec.low_outliers and floor is not None,
        prior=spec.prior,
        history=column.history,
        values=sample.values,
        sides=None if sample.sides is None else sample.sides.astype(np.int64),
        dry=min(least, floor) if dry and floor is not None else 0.0,
        dry_share=n_dry / n_low if dry else 0.0,
    )
    if regression:
        left = margin.residuals(column)
        order = np.lexsort((left.sides, left.values))
        sample = Sample(
            left.values[order], left.sides[order].astype(np.int8) if sides.any() else None
        )
        _check_left(name, sample.values, margin.sample().values)
        margin = dataclasses.replace(
            margin, values=sample.values, sides=left.sides[order] if sides.any() else None
        )
    reasons = diagnostics.outliers(levels, logarithmic=kind.logarithmic)
    reasons += diagnostics.of_fit(kind, spec.method, fit, sample, informed=bool(known))
    return margin, found + diagnostics.worded_for(kind, name, reasons)


def _fit(kind: Distribution, method: str, sample: Sample) -> Fit:
    if method == "ema":
        return fit_ema(gauged(*sample), ())
    if method == "ml" and kind.name in likelihood.LAWS:
        return likelihood.fit(kind.name, sample)
    if method == "ml":
        evidence = gauged(*sample)
        return Posterior(kind, evidence, Design.of_trend(evidence, 0)).fit()
    return (moments.fit_moments if method == "moments" else moments.fit_l_moments)(kind, sample)


def refit(kind: Distribution, method: str, samples: FloatArray) -> FloatArray:
    """The location, scale and shape of each row of rising, exact values."""
    if method == "ml" and kind.name in likelihood.LAWS:
        return likelihood.fit_many(kind.name, samples)[:, :3]
    return np.array([_fit(kind, method, Sample(row)).params[:3] for row in samples])


def _no_logarithm(name: str, least: float, kind: Distribution) -> ValueError:
    return ValueError(
        Message(
            f"Column {name!r} has the {'negative ' * bool(least < 0)}value {least:.6g}, and "
            f"{kind.title} takes logarithms. Mark it as missing if it is a fill value, or use ",
            worded("distribution='gev'.", "--margins gev."),
        )
    )


def _least_kept(name: str, values: FloatArray, sides: Sides) -> float | None:
    if values[0] < 0:
        raise ValueError(
            f"Column {name!r} has the negative value {values[0]:.6g}, and the Grubbs–Beck test "
            "takes logarithms. Mark it as missing if it is a fill value, or give the floor as a "
            "number."
        )
    return least_kept(values[sides <= 0])


def _own_floor(
    name: str, values: FloatArray, kind: Distribution
) -> tuple[float | None, list[Diagnostic]]:
    """The floor that the rising ``values`` show, if any, and how it was treated."""
    least, logarithmic = values[0], kind.logarithmic
    if logarithmic and least < 0:
        raise _no_logarithm(name, least, kind)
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


def _check_left(name: str, residuals: FloatArray, values: FloatArray) -> None:
    if not np.ptp(residuals) > 1e-6 * np.ptp(values):
        raise ValueError(
            f"Column {name!r} is a linear function of its covariates, so they leave nothing to "
            "fit. Leave out the covariate that repeats it."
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
