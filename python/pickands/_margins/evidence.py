"""All that is known of a column's values, gauged or historical, as intervals."""

from __future__ import annotations

import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.types import FloatArray
from .._extremes.history import History
from .._extremes.record import Readings

#: Under a trend, a row of history is cut into at most so many stretches of years.
_MOST_STRETCHES = 200


class Evidence(NamedTuple):
    """Each entry lies from ``low`` to ``high``, which are equal if it is exact and may be infinite.

    They are logarithms for a logarithmic distribution. The column's readings come first, in their
    order, and then its history in the order of time.
    """

    low: FloatArray
    high: FloatArray
    #: The years that each entry stands for, and the middle of those if the record has a time.
    counts: FloatArray
    years: FloatArray | None
    n_gauged: int
    #: By name, the value of each covariate for each entry.
    covariates: Mapping[str, FloatArray] = MappingProxyType({})


def gauged(
    values: FloatArray, sides: NDArray[Any] | None, years: FloatArray | None = None
) -> Evidence:
    """Readings alone, some of which may be bounds."""
    sides = np.zeros(len(values)) if sides is None else sides
    low, high = np.where(sides < 0, -np.inf, values), np.where(sides > 0, np.inf, values)
    return Evidence(low, high, np.ones(len(values)), years, len(values))


def with_history(
    column: Readings, history: History | None, floor: float, *, logarithmic: bool, moving: bool
) -> Evidence:
    """Readings as a fit takes them, and their history. ``moving`` says that each year differs."""
    own = gauged(column.values, column.sides, column.years)._replace(covariates=column.covariates)
    if history is None or column.years is None:
        return own
    low, high, counts = history.low, history.high, history.counts.astype(np.float64)
    if not math.isnan(floor):  # Nothing is known to lie anywhere in particular below a floor.
        low, high = np.where(low < floor, -np.inf, low), np.maximum(high, floor)
    if logarithmic:
        if (high <= 0).any():
            raise ValueError(
                f"The history of {column.name!r} has a peak of at most {high.min():g}, which has "
                "no logarithm. Give the column a floor above 0."
            )
        with np.errstate(divide="ignore"):
            low, high = np.log10(np.maximum(low, 0)), np.log10(high)
    parts = np.minimum(history.counts, _MOST_STRETCHES if moving else 1)
    row = np.repeat(np.arange(len(parts)), parts)
    place = np.arange(len(row)) - (np.cumsum(parts) - parts)[row]
    each = (counts / parts)[row]
    # A year is named by its start, and its peak comes when the gauged ones do.
    years = history.first[row] + (place + 0.5) * each - 0.5 + np.median(column.years % 1)
    middles = ((np.cumsum(history.counts) - history.counts)[row] + (place + 0.5) * each).astype(int)
    covariates = {
        name: np.r_[values, history.covariates[name][middles]]
        for name, values in column.covariates.items()
    }
    old = (low[row], high[row], each, years)
    low, high, counts, years = (np.r_[a, b] for a, b in zip(own[:4], old, strict=True))
    return Evidence(low, high, counts, years, own.n_gauged, covariates)
