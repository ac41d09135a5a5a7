"""One column, ready to be fitted, and what every way of fitting it returns."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.types import FloatArray

#: For each value: −1 if the truth is at most that, 1 if it is at least that, and 0 if it is exact.
Sides: TypeAlias = NDArray[np.int8]
_MOST_ROUNDS = 500
#: The fewest distinct values to which a distribution is fitted.
LEAST_LEVELS = 4


class Sample(NamedTuple):
    """Rising values, or their logarithms for a logarithmic distribution."""

    values: FloatArray
    #: None if all values are exact.
    sides: Sides | None = None
    #: For a trend, the years since its origin.
    years: FloatArray | None = None


class Fit(NamedTuple):
    """Location, scale, shape and any coefficients, and their standard errors, which may be NaN."""

    params: FloatArray
    errors: FloatArray
    log_likelihood: float = np.nan
    #: Why the method did not reach its estimate, if it did not.
    failure: str | None = None


def check_magnitude(name: str, least: float, greatest: float, title: str) -> None:
    """Refuse values whose powers would overflow."""
    if not max(-least, greatest) < 1e100:
        raise ValueError(
            f"Column {name!r} has values too large to fit a {title} distribution; change its "
            "unit, or mark them as missing if they are fill values."
        )


def check_scale(name: str, fit: Fit, title: str) -> None:
    """Refuse a fit whose scale has overflowed."""
    if not 0 < fit.params[1] < np.inf:
        raise ValueError(
            f"The values of {name!r} span too many orders of magnitude to fit a {title} "
            "distribution; mark any fill values as missing."
        )


def detrended(sample: Sample, slope: float) -> Sample:
    """The sample as it would have been at the origin."""
    if sample.years is None:
        return sample
    values = sample.values - slope * sample.years
    order = np.argsort(values, kind="stable")
    return Sample(values[order], None if sample.sides is None else sample.sides[order])


def empirical_tail(values: FloatArray, sides: Sides | None) -> tuple[FloatArray, FloatArray]:
    """The exact ones of rising values, and the share of all values that lies above each.

    That is (n − i + ½) / n for the i-th of n exact values. A bound hands its weight to the values
    beyond it, in proportion to theirs (Turnbull 1974): with lower bounds alone, this is the middle
    of each step of Kaplan and Meier's curve.
    """
    n = len(values)
    if sides is None:
        return values, np.arange(n - 0.5, 0, -1) / n
    exact, at_most, at_least = sides == 0, sides < 0, sides > 0
    if not at_least.any():  # Kaplan and Meier's product from the top, to which the rounds tend.
        # A bound that equals an exact value lies below it.
        order = np.lexsort((sides, values))
        values, exact = values[order], exact[order]
        below = np.cumprod((1 - exact / np.arange(1, n + 1))[::-1])[::-1]
        return values[exact], (1 - (below + np.r_[below[1:], 1]) / 2)[exact]
    mass = exact / n
    mass[[0, -1]] = 1 / n
    for _ in range(_MOST_ROUNDS):
        below, above = np.cumsum(mass) + 1e-300, np.cumsum(mass[::-1])[::-1] + 1e-300
        handed = np.cumsum((at_most / below)[::-1])[::-1] + np.cumsum(at_least / above)
        before, mass = mass, (exact + mass * handed) / n
        if np.abs(mass - before).sum() < 1e-9:
            break
    return values[exact], (np.cumsum(mass[::-1])[::-1] - mass / 2)[exact]
