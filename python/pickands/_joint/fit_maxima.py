"""Fits the margins and the dependence of rows that are maxima."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from .._base.types import FloatArray
from .._extremes.record import Record
from .._margins.fit import Margins, fit_record
from .._margins.laws import LAWS
from .._nonparametric.bivariate import Estimate
from .._nonparametric.entry import estimate
from .._parametric import FamilyFit, fit_family
from .._parametric.models import FAMILIES
from .draws import draw
from .maxima import MaximaFit
from .options import Options


def fit_maxima(record: Record, options: Options) -> MaximaFit:
    """The fit and its resamples."""
    margins = fit_record(record, distribution=options.distribution, trend=options.trend)
    dependence = _dependence(record, margins, options.method, options.family, options.run.workers)
    return draw(record, margins, dependence, options.resamples, options.seed, options.run)


def detrended(record: Record, margins: Margins) -> FloatArray:
    """What the trend leaves, if there is one. Only the order within each column has a meaning."""
    values = record.values
    if margins.slope is None or record.years is None or margins.origin is None:
        return values
    if LAWS[margins.distribution].logarithmic:
        with np.errstate(divide="ignore"):
            values = np.maximum(np.log10(np.maximum(values, 0)), -400)
    return values - np.outer(record.years - margins.origin, margins.slope)


def _dependence(
    record: Record, margins: Margins, method: Any, family: str | None, workers: int | None
) -> Estimate | FamilyFit:
    values = detrended(record, margins)
    table = dict(zip(record.names, values.T, strict=True))
    data = table if len(table) == len(record.names) else values
    if family is None:
        fit = estimate(data, method=method, workers=workers)
    else:
        method = "mpl" if FAMILIES[family].has_density else "distance"
        fit = fit_family(data, family=family, method=method, workers=workers)
    return dataclasses.replace(fit, columns=record.names, dropped_rows=record.dropped_rows)
