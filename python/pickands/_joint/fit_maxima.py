"""Fits the margins and the dependence of rows that are maxima."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from .._base.types import FloatArray, IntArray
from .._data.diagnostics import warn_of_heaps
from .._data.ranks import Ranks, rank_columns
from .._data.sides import ranking_keys
from .._extremes.record import Record
from .._margins.bounded import level_sides
from .._margins.fit import Margins
from .._margins.laws import LAWS
from .._nonparametric.bivariate import Estimate
from .._nonparametric.entry import estimate
from .._parametric import FamilyFit, fit_family
from .._parametric.models import FAMILIES
from .._warnings import warn
from .bounds import fit_bounded, on_own_scale
from .draws import draw
from .maxima import MaximaFit
from .options import Options


def fit_maxima(record: Record, options: Options) -> MaximaFit:
    """The fit and its resamples."""
    margins, sides = fit_bounded(record, options)
    if options.trend:  # What the trend leaves no longer shows a cap.
        keys = [ranking_keys(*column) for column in zip(record.values.T, sides, strict=True)]
        warn_of_heaps(
            Ranks(rank_columns(keys, "average", None, options.run), record.names, 0, sides)
        )
    dependence = fit_dependence(record, margins, sides, options)
    return draw(record, margins, sides, dependence, options.resamples, options.seed, options.run)


def detrended(record: Record, margins: Margins) -> FloatArray:
    """What the trend leaves, if there is one. Only the order within each column has a meaning."""
    values = record.values
    if margins.slope is None or record.years is None or margins.origin is None:
        return values
    if LAWS[margins.distribution].logarithmic:
        with np.errstate(divide="ignore"):
            values = np.maximum(np.log10(np.maximum(values, 0)), -400)
    return values - np.outer(record.years - margins.origin, margins.slope)


def fit_dependence(
    record: Record, margins: Margins, sides: IntArray, options: Options
) -> Estimate | FamilyFit:
    values, method, family = detrended(record, margins), options.method, options.family
    given: dict[str, Any] = {"workers": options.run.workers}
    if sides.any():
        values = on_own_scale(record, margins)
        if margins.slope is not None and record.years is not None and margins.origin is not None:
            values = values - np.outer(record.years - margins.origin, margins.slope)
        levels = [level_sides(*each) for each in zip(record.names, values.T, sides, strict=True)]
        # The dependence needs only the order, in which the floor can stand at 0.
        values = np.column_stack(
            [
                np.where(s < 0, 0, ranking_keys(v, s) + 1)
                for v, s in zip(values.T, levels, strict=True)
            ]
        )
        given |= {"floor": (0,) * len(sides), "censored": sides.T > 0}
        if method != "md" and options.floor is None and options.censored is None:
            warn(f"The {method} estimator cannot allow for dry years, so the joint model uses md.")
            method = "md"
    table = dict(zip(record.names, values.T, strict=True))
    data = table if len(table) == len(record.names) else values
    if family is None:
        fit = estimate(data, method=method, **given)
    else:
        given["method"] = "mpl" if FAMILIES[family].has_density else "distance"
        fit = fit_family(data, family=family, **given)
    return dataclasses.replace(fit, columns=record.names, dropped_rows=record.dropped_rows)
