"""One column, ready to be fitted, and what every way of fitting it returns."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.types import FloatArray

#: For each value: −1 if the truth is at most that, 1 if it is at least that, and 0 if it is exact.
Sides: TypeAlias = NDArray[np.int8]


class Sample(NamedTuple):
    """Rising values, or their logarithms for a logarithmic law."""

    values: FloatArray
    #: None if all values are exact.
    sides: Sides | None = None
    #: For a trend, the years since its origin.
    years: FloatArray | None = None


class Fit(NamedTuple):
    """Location, scale, shape and slope, and their standard errors, which may be NaN."""

    params: FloatArray
    errors: FloatArray
    log_likelihood: float = np.nan
    #: Why the method did not reach its estimate, if it did not.
    failure: str | None = None


def detrended(sample: Sample, slope: float) -> Sample:
    """The sample as it would have been at the origin."""
    if sample.years is None:
        return sample
    values = sample.values - slope * sample.years
    order = np.argsort(values, kind="stable")
    return Sample(values[order], None if sample.sides is None else sample.sides[order])


def empirical_tail(values: FloatArray, sides: Sides | None) -> tuple[FloatArray, FloatArray]:
    """The exact ones of rising values, and the share of all values that lies above each.

    That is the middle of the step of Kaplan and Meier's curve, so (n − i + ½) / n for the i-th of n
    exact values. The curve is run downwards if the only bounds are upper ones.
    """
    n = len(values)
    if sides is None:
        return values, np.arange(n - 0.5, 0, -1) / n
    exact = sides == 0
    downwards = not (sides > 0).any()
    events = exact[::-1] if downwards else sides <= 0
    left = np.cumprod(np.r_[1, 1 - events / np.arange(n, 0, -1)])
    middle = (left[:-1] + left[1:]) / 2
    return values[exact], (1 - middle[::-1] if downwards else middle)[exact]
