"""Resampled parameters of a column that has readings at a floor or censored ones.

The noise is hidden as the data were. What is left of it is then, value for value, a sample of the
exact readings, so their L-moments can be matched as in ``implicit.py``.
"""

from __future__ import annotations

import math

import numpy as np

from .._base.limits import MIN_ROWS
from .._base.message import Message, option
from .._base.types import BoolArray, FloatArray, IntArray
from . import likelihood
from .implicit import implicit_draws
from .margin import Margin
from .sample import Sample

#: The error of a least-squares slope over that of maximum likelihood, in Gumbel data.
_LEAST_SQUARES = math.pi / math.sqrt(6)


def level_sides(name: str, values: FloatArray, sides: IntArray) -> IntArray:
    """The sides of detrended values under one floor: the highest that the trend made of it."""
    low = values <= values[sides < 0].max(initial=-np.inf)
    if np.array_equal(low, sides < 0):
        return sides
    lost, exact = int((sides[low] > 0).sum()), int((sides[~low] == 0).sum())
    if lost or exact < MIN_ROWS:
        what = f"{lost:,} censored readings lie below" if lost else f"only {exact} exact lie above"
        raise ValueError(
            Message(
                f"Removing the trend of {name!r} tilts its floor, and {what} the floor's highest "
                "point. Leave out ",
                option("trend", True),
                ", or fit a shorter part of the record.",
            )
        )
    return np.where(low, -1, sides)


def thinned(noise: FloatArray, censored: BoolArray) -> FloatArray:
    """The noise at the uncensored places of a rising column, for each row of ``noise``.

    On the exponential scale, the wait for the next exact value depends only on how many rows are
    left. So dropping the gaps at the censored places is the same as censoring rows by chance.
    """
    gaps = np.diff(np.sort(-np.log(noise), axis=1), axis=1, prepend=0)
    return np.asarray(np.exp(-np.cumsum(gaps[:, ~censored], axis=1)))


def bounded_draws(
    margin: Margin,
    values: FloatArray,
    sides: IntArray,
    noise: FloatArray,
    years: FloatArray | None,
) -> FloatArray:
    """`implicit_draws` with any floored ``values`` set to the floor."""
    from scipy.special import ndtri

    slopes, middle = np.zeros(len(noise)), 0.0
    level = drawn = values
    if years is not None:
        # The noise's own tilt, as a standard normal score, says how far off the slope is.
        middle = float(years.mean())
        times = years - middle
        tilt = -ndtri(noise) @ times / math.sqrt(times @ times)
        slopes = margin.slope - tilt * _slope_error(margin, values, sides, years)
        sides = level_sides(margin.name, values - margin.slope * years, sides)
        level, drawn = values - margin.slope * years, values - np.outer(slopes, times)
    censored = sides[np.lexsort((sides, level))] > 0
    drawn = np.where(sides < 0, -np.inf, drawn)[..., sides <= 0]
    found = implicit_draws(
        margin.kind, drawn, thinned(noise, censored), None, int((sides < 0).sum())
    )
    return np.column_stack([found[:, 0] - slopes * middle, found[:, 1:3], slopes])


def _slope_error(margin: Margin, values: FloatArray, sides: IntArray, years: FloatArray) -> float:
    """The standard error of the slope, widened for a scale that few exact values have set."""
    error = float(margin.errors[3])
    if not math.isfinite(error):
        order = np.lexsort((years, sides, values))
        sample = Sample(values[order], sides[order].astype(np.int8), years[order])
        error = _LEAST_SQUARES * float(likelihood.fit("gumbel", sample).errors[3])
    if not math.isfinite(error):
        raise ValueError(
            Message(
                f"The trend of {margin.name!r} cannot be told from so few exact readings. Leave "
                "out ",
                option("trend", True),
                ".",
            )
        )
    exact = int((sides == 0).sum())
    return error * exact / (exact - 3)
