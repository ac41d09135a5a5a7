"""Fits one column of maxima: checks it, finds its floor, and runs the method."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from .._base import conflicts
from .._base.diagnostic import Diagnostic, diagnose
from .._base.message import Message, option, worded
from .._base.types import FloatArray, IntArray
from .._data.heaps import tied_floor
from .._extremes.record import Readings
from . import diagnostics, informed, likelihood, moments
from .distributions import DISTRIBUTIONS
from .distributions.base import Distribution
from .ema import fit_ema
from .evidence import gauged
from .low_outliers import least_kept
from .maxima import MaximaMargin
from .posterior import Design, Posterior
from .ratio_tests import likelihood_ratios
from .regression import Regression, with_time
from .sample import LEAST_LEVELS, Fit, Sample, check_magnitude, check_scale
from .spec import MarginSpec


def fit_maxima(
    column: Readings, spec: MarginSpec, origin: float | None, regression: Regression | None
) -> tuple[MaximaMargin, list[Diagnostic]]:
    """Fit the readings. With an ``origin``, the location has a trend and holds in that year."""
    name, kind = column.name, DISTRIBUTIONS[spec.distribution]
    rising = _in_order(column, origin, regression)
    check_magnitude(name, rising.values[0], rising.values[-1], kind.title)
    floor, found = _floor(rising, spec, kind)
    # All but the parameters is known, and with it how the fit takes the readings.
    margin = MaximaMargin(
        name=name,
        distribution=kind.name,
        method=spec.method,
        parameters=np.empty(0),
        errors=np.empty(0),
        log_likelihood=math.nan,
        origin=origin,
        regression=regression,
        floor=math.nan if floor is None else floor,
        open_floor=spec.low_outliers and floor is not None,
        prior=spec.prior,
        history=column.history,
    )
    levels, taken = _exact_levels(margin, rising), margin.as_fitted(rising)
    years = None if origin is None or taken.years is None else taken.years - origin
    sample = _sample(taken.values, taken.sides)._replace(years=years)
    _check(name, spec.method, sample)
    if margin.by_posterior or spec.method == "ema":
        tested = column.values[column.sides <= 0] if spec.low_outliers else None
        fit, regression, doubts = _fit_evidence(margin, rising, tested)
        found += doubts
    else:
        fit = _fit(kind, spec.method, sample)
    check_scale(name, fit, kind.title)
    margin = _with_residuals(_with_fit(margin, fit, regression), rising)
    if regression:
        _check_left(name, margin.sample().values, sample.values)
    reasons = diagnostics.outliers(levels, logarithmic=kind.logarithmic)
    reasons += diagnostics.of_fit(kind, spec.method, fit, margin.sample(), informed=margin.informed)
    return margin, found + diagnostics.worded_for(kind, name, reasons)


def _in_order(column: Readings, origin: float | None, regression: Regression | None) -> Readings:
    """By value, and then by all else that the fit sees, so that the rows' order plays no part."""
    keys = [] if regression is None else [*with_time(column.covariates, column.years).values()]
    if origin is not None and column.years is not None:
        keys.append(column.years)
    order = np.lexsort([*keys, column.sides > 0, column.values])
    return column._replace(
        values=column.values[order],
        sides=column.sides[order],
        years=None if column.years is None else column.years[order],
        covariates={key: each[order] for key, each in column.covariates.items()},
    )


def _floor(
    rising: Readings, spec: MarginSpec, kind: Distribution
) -> tuple[float | None, list[Diagnostic]]:
    """That of the test for low outliers, the given one, or else the column's own."""
    if spec.low_outliers:
        return _least_kept(rising.name, rising.values, rising.sides), []
    if spec.floor is None:
        return _own_floor(rising.name, rising.values, kind)
    return spec.floor, []


def _exact_levels(margin: MaximaMargin, rising: Readings) -> FloatArray:
    """The distinct exact values. It refuses readings that the floor leaves unfit to be fitted."""
    name, kind, floored = margin.name, margin.kind, margin.floored(rising)
    _check_bounds(name, int(np.count_nonzero(floored.sides[rising.sides > 0] < 0)), margin.floor)
    if kind.logarithmic and floored.values[0] <= 0:
        raise _no_logarithm(name, floored.values[0], kind)
    levels = np.unique(floored.values[floored.sides == 0])
    if len(levels) < LEAST_LEVELS:
        which = " that are neither at its floor nor censored" * bool(floored.sides.any())
        raise ValueError(
            f"Column {name!r} has fewer than {LEAST_LEVELS} distinct values{which}, too few to "
            f"fit a {kind.title} distribution. Work with quantile levels, or give a distribution "
            "of your own."
        )
    return levels


def _sample(values: FloatArray, sides: IntArray) -> Sample:
    return Sample(values, sides.astype(np.int8) if sides.any() else None)


def _fit_evidence(
    margin: MaximaMargin, rising: Readings, tested: FloatArray | None
) -> tuple[Fit, Regression | None, list[Diagnostic]]:
    """The fit to readings, history and prior; the regression with its p-values; and conflicts."""
    evidence, regression = margin.evidence(rising), margin.regression
    given = margin.kind, evidence, margin.design(evidence), margin.prior
    posterior = Posterior(*given)
    if regression:
        pvalues = likelihood_ratios(np.array(regression.owners), *given, posterior.height)
        regression = dataclasses.replace(regression, pvalues=pvalues)
    found = informed.conflicts(margin.name, *given, posterior.height) if margin.informed else []
    if margin.method != "ema":
        return posterior.fit(), regression, found
    floor = None if math.isnan(margin.floor) else margin.floor
    return fit_ema(evidence, margin.prior, floor, tested), regression, found


def _with_fit(margin: MaximaMargin, fit: Fit, regression: Regression | None) -> MaximaMargin:
    size = len(fit.params) if regression else 3 + (margin.origin is not None)
    return dataclasses.replace(
        margin,
        parameters=fit.params[:size].copy(),
        errors=fit.errors[:size].copy(),
        log_likelihood=float(fit.log_likelihood),
        regression=regression,
    )


def _with_residuals(margin: MaximaMargin, rising: Readings) -> MaximaMargin:
    """The fitted margin with what it keeps of the readings: their residuals, and the dry years."""
    left, least = margin.residuals(rising), float(rising.values[0])
    order = np.lexsort((left.sides, left.values))
    n_dry, n_low = np.count_nonzero(rising.values == least), np.count_nonzero(left.sides < 0)
    dry = n_low > 0 and (n_dry > 1 or least == 0)
    return dataclasses.replace(
        margin,
        values=left.values[order],
        sides=left.sides[order].astype(np.int64) if left.sides.any() else None,
        dry=min(least, margin.floor) if dry else 0.0,
        dry_share=float(n_dry / n_low) if dry else 0.0,
    )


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


def _least_kept(name: str, values: FloatArray, sides: IntArray) -> float | None:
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
