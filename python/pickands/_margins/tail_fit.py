"""Fits the tail of one column: its trend, its threshold, and the peaks of its clusters."""

from __future__ import annotations

import math

import numpy as np

from .._base.diagnostic import Diagnostic
from .._base.message import Message, option, worded
from .._base.types import FloatArray, IntArray
from .._data.sides import at_floor
from .._extremes.clusters import extremal_index
from .._extremes.record import Readings
from . import diagnostics, informed, likelihood
from .distributions.pareto import PARETO
from .evidence import gauged
from .moving_tail import MovingTail
from .peaks import LEAST_CLUSTERS, Peaks, Series, find_peaks
from .posterior import Design, Posterior
from .regression import Regression
from .sample import LEAST_LEVELS, check_magnitude, check_scale
from .spec import MarginSpec
from .tail import TailMargin

_LEAST_YEARS = 5
#: A year tells of the trend if it has this share of the usual number of rows.
_FULL_YEAR = 0.8
#: Rounding is allowed for once half a step is this share of the mean excess's standard error.
_NOTICEABLE = 0.25
#: It stays a doubt from this share of the scale on, as the shape's bias grows with its square.
_COARSE = 0.2
#: The share of the peaks that may be censored by a lower reading without a doubt.
_FEW_LOWER_CAPS = 0.01
#: Clusters are doubted if the extremal index puts their number below this share of those found.
_TOO_MANY = 0.6


def fit_tail(
    column: Readings,
    positions: IntArray,
    spec: MarginSpec,
    origin: float | None,
    regression: Regression | None,
) -> tuple[TailMargin, list[Diagnostic]]:
    """Fit readings that are in the order of time. With an ``origin``, the threshold moves."""
    name, raw = column.name, column.values
    check_magnitude(name, raw.min(), raw.max(), PARETO.title)
    level = _level(column, raw, spec)
    drift, slope = np.zeros(len(raw)), np.empty((2, 0))
    if origin is not None and column.years is not None:
        slope = np.array([quantile_trend(raw, column.years - origin, level)]).T
        drift = slope[0] * (column.years - origin)
    moving = regression and MovingTail(column, regression, level)
    drift = moving.drift() if moving else drift
    values = raw - drift
    if spec.above is None:
        threshold = float(np.quantile(values, level))
    else:
        threshold, level = spec.above, _level(column, values, spec)
    censored = column.sides > 0 if (column.sides > 0).any() else None
    peaks = find_peaks(Series(values, positions, censored), threshold, spec.run)
    _check_floor(name, raw, level, peaks, spec.floor)
    levels = np.unique(raw[peaks.rows])
    _check_enough(name, threshold, peaks, len(levels))

    step, excesses = _rounding(raw[peaks.above]), peaks.sample.values
    if rounded := step / 2 > _NOTICEABLE * excesses.mean() / math.sqrt(len(excesses)):
        # A rounded reading exceeds a threshold exactly if the truth exceeds the nearest edge
        # between two steps. Measured from anywhere else, all excesses would be off alike.
        start = raw[peaks.above].min()
        edges = start + step * (np.floor((threshold + drift - start) / step + 1e-6) + 0.5)
        threshold = float(edges[0] if not drift.any() else np.mean(edges - drift))
        values = raw if not drift.any() else raw - edges + threshold
        peaks = find_peaks(Series(values, positions, censored), threshold, spec.run)

    joint, extra = None, {}
    if moving:
        joint, moves = moving.finish(values, threshold, peaks, spec.prior)
        values, slope = moves.values, np.array([moves.coefficients, moves.errors])
        peaks = find_peaks(Series(values, positions, censored), threshold, spec.run)
        names = ("regression", "levelled", "influence", "pivot", "rate_factor")
        extra = {key: getattr(moves, key) for key in names}
    fit, found = likelihood.fit("pareto", peaks.sample), []
    if spec.prior:
        evidence = gauged(*peaks.sample[:2])
        known = PARETO, evidence, Design.of_trend(evidence, None), spec.prior
        posterior = Posterior(*known)
        fit, found = posterior.fit(), informed.conflicts(name, *known, posterior.height)
    fit = joint or fit
    check_scale(name, fit, PARETO.title)
    margin = TailMargin(
        name=name,
        distribution="pareto",
        method="ml",
        parameters=np.r_[threshold, fit.params[1:3], slope[0]],
        errors=np.r_[fit.errors[:3], slope[1]],
        log_likelihood=float(fit.log_likelihood),
        origin=origin,
        floor=math.nan if spec.floor is None else spec.floor,
        prior=spec.prior,
        values=values,
        sides=column.sides if column.sides.any() else None,
        level=level,
        run=spec.run,
        extremal_index=extremal_index(peaks.above),
        step=step if rounded else 0.0,
        positions=positions,
        **extra,
    )
    reasons = diagnostics.outliers(levels, ends="high")
    reasons += diagnostics.of_fit(PARETO, "ml", fit, peaks.sample, informed=bool(spec.prior))
    reasons += _of_series(margin, step)
    return margin, found + diagnostics.worded_for(PARETO, name, reasons)


def _level(column: Readings, values: FloatArray, spec: MarginSpec) -> float:
    """The quantile level of the threshold."""
    if spec.above is None:
        assert spec.threshold is not None
        return spec.threshold
    if not 0 < (level := float(np.mean(values <= spec.above))) < 1:
        raise ValueError(
            Message(
                f"Column {column.name!r} runs from {values.min():.6g} to {values.max():.6g}, so ",
                option("above", spec.above),
                " is no threshold for it. Give one in the column's own units.",
            )
        )
    return level


def _of_series(margin: TailMargin, step: float) -> list[diagnostics.Reason]:
    found = []
    if step > _COARSE * (scale := margin.parameters[1]):
        text = (
            f"its values are rounded to steps of {step:.3g}, which is coarse beside the scale, "
            f"{scale:.3g} (use readings with more digits)"
        )
        found.append(("rounding", text))
    count, index = len(margin.peaks.above), margin.extremal_index
    if count >= 50 and index * count < _TOO_MANY * len(margin.peaks.rows):
        text = Message(
            f"its extremal index, {index:.2f}, suggests about {index * count:,.0f} separate events "
            "where ",
            option("run", margin.run),
            f" finds {len(margin.peaks.rows):,}, so its return periods and standard errors may be "
            "too small (raise ",
            worded("run", "--run"),
            ")",
        )
        found.append(("serial-correlation", text))
    if (censored := margin.series.censored) is not None and margin.peaks.sample.sides is not None:
        bounds = margin.peaks.sample.sides > 0
        lower = int(np.count_nonzero(bounds & ~censored[margin.peaks.rows[margin.peaks.order]]))
        if lower > _FEW_LOWER_CAPS * len(bounds):
            text = Message(
                f"{lower:,} exact peaks count as censored because a lower reading of their cluster "
                "is. Great clusters have more readings, so caps that differ within them make the "
                "tail too heavy (if each row is an event, give ",
                option("run", 0),
                ")",
            )
            found.append(("cap", text))
    if (spacing := np.median(np.diff(margin.positions))) > 1:
        text = (
            f"it has a reading only every {spacing:g} steps of the record, and the steps between "
            "were taken as gaps. If each reading stands for all of them, its return periods are "
            f"{spacing:g} times too short (bring the columns to one spacing)"
        )
        found.append(("time-step", text))
    return found


def quantile_trend(values: FloatArray, years: FloatArray, level: float) -> tuple[float, float]:
    """The least-squares slope of each full year's quantile, and its standard error.

    The rows are in the order of time. Years with a gap may lack a season, so they are left out.
    """
    edges = np.flatnonzero(np.diff(np.floor(years - years[0] + 1e-5), prepend=-1, append=np.inf))
    counts = np.diff(edges)
    full = np.flatnonzero(counts >= _FULL_YEAR * np.quantile(counts, 0.75))
    if len(full) < _LEAST_YEARS:
        raise ValueError(
            Message(
                f"A trend in the threshold needs at least {_LEAST_YEARS} nearly complete years, "
                f"and the record has {len(full)}. Leave out ",
                option("trend", True),
                ".",
            )
        )
    spans = [slice(edges[k], edges[k + 1]) for k in full]
    centres = np.array([years[span].mean() for span in spans])
    centres -= centres.mean()
    heights = np.array([np.quantile(values[span], level) for span in spans])
    slope = float(centres @ heights / (centres @ centres))
    left = heights - heights.mean() - slope * centres
    return slope, float(np.sqrt(left @ left / (len(full) - 2) / (centres @ centres)))


def _check_enough(name: str, threshold: float, peaks: Peaks, distinct: int) -> None:
    if not peaks.enough or distinct < LEAST_LEVELS:
        raise ValueError(
            Message(
                f"Column {name!r} has {len(peaks.above):,} values above its threshold, "
                f"{threshold:.6g}, in {len(peaks.rows):,} clusters with {distinct:,} distinct "
                f"peaks. A tail needs at least {LEAST_CLUSTERS} peaks that are not censored, "
                f"{LEAST_LEVELS} of them distinct. Lower ",
                worded("threshold or run", "--threshold or --run"),
                ", or use a longer or less rounded record.",
            )
        )


def _check_floor(
    name: str, raw: FloatArray, level: float, peaks: Peaks, floor: float | None
) -> None:
    """Refuse a threshold that lies among the values at the floor, or at a repeated least value."""
    bottom = float(raw.min()) if floor is None else floor
    low = at_floor(raw, bottom)
    if floor is None and low.sum() == 1:
        return
    if low.mean() >= level or low[peaks.above].any():
        raise ValueError(
            f"Column {name!r} is at its floor, {bottom:.6g}, in {low.mean():.1%} of the rows, and "
            f"a threshold at the {level:g} quantile reaches down to it. Choose a higher threshold, "
            f"such as {1 - (1 - max(low.mean(), level)) / 2:.4g}."
        )


def _rounding(exceedances: FloatArray) -> float:
    """The step between the lowest exceedances, or 0 if hardly any of those repeat."""
    levels, counts = np.unique(exceedances, return_counts=True)
    return float(np.median(np.diff(levels[:8]))) if np.median(counts[:4]) > 1 else 0.0
