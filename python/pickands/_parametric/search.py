"""Minimisation over the box of a model."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from .._base.types import BoolArray, FloatArray
from ..families import ExtremeValueCopula
from .models import Model

_STRENGTHS = np.array([0.05, 0.25, 0.6, 1.2, 2.5, 5, 10])
#: The limit of the strength in an asymmetric family: θ is then about 50.
_RIDGE_LIMIT = math.log(72)
#: A coordinate this close to a limit is on it.
_EDGE = 1e-7


class Optimum(NamedTuple):
    """A point, and which of its coordinates are at their lower and upper limits."""

    point: FloatArray
    at_low: BoolArray
    at_high: BoolArray


def settle(point: FloatArray, low: FloatArray, high: FloatArray) -> Optimum:
    """``point``, moved onto the limits that it all but touches."""
    at_low, at_high = point <= low + _EDGE, point >= high - _EDGE
    return Optimum(np.where(at_low, low, np.where(at_high, high, point)), at_low, at_high)


def minimise(model: Model, loss: Callable[[ExtremeValueCopula], float]) -> Optimum:
    """The best of the local minima of ``loss`` that a few starts lead to.

    As θ grows, an asymmetric logistic family gathers mass on a curve that ψ₁ and ψ₂ can lay through
    a data point, so its likelihood has no maximum. Its strength is therefore held near that of the
    symmetric fit, or below ``_RIDGE_LIMIT``, whichever allows more.
    """

    def value(point: FloatArray) -> float:
        result = loss(model.copula(point))
        return result if math.isfinite(result) else 1e100

    best, low, high = model.start.copy(), model.low, model.high.copy()
    if not len(best):
        return settle(best, low, high)
    ridged = model.has_strength and "psi1" in model.family.shapes
    if ridged and min(model.fixed.get(name, 1) for name in model.family.shapes) < 1:
        high[0] = _RIDGE_LIMIT
    scan = _STRENGTHS if model.has_strength else np.linspace(low[0], high[0], 9)
    best[0] = _along_line(lambda x: value(np.append(x, best[1:])), scan, low[0], high[0])
    if len(best) == 1 or (model.has_strength and best[0] == model.high[0]):
        return settle(best, low, high)
    if ridged:
        high[0] = min(high[0], max(_RIDGE_LIMIT, best[0] + 1))

    candidates = [(value(best), best)]
    for start in [best, *sorted(_other_starts(model, best), key=value)[:2]]:
        found = scipy.optimize.minimize(
            value,
            np.clip(start, low, high),
            method="L-BFGS-B",
            bounds=list(zip(low, high, strict=True)),
            options={"ftol": 1e-12, "gtol": 1e-7, "maxiter": 200},
        )
        candidates.append((value(found.x), found.x))
    optimum = settle(min(candidates, key=lambda pair: pair[0])[1], low, high)
    if model.has_strength and optimum.at_low[0]:  # Independence, whatever the others are.
        return settle(np.append(low[0], model.start[1:]), low, high)
    return optimum


def _along_line(
    value: Callable[[float], float], scan: FloatArray, low: float, high: float
) -> float:
    """A scan, then Brent's method around its best point. The limits are candidates too."""
    grid = np.concatenate([[low], scan[(scan > low) & (scan < high)], [high]])
    values = [value(x) for x in grid]
    index = int(np.argmin(values))
    bracket = grid[max(index - 1, 0)], grid[min(index + 1, len(grid) - 1)]
    found = scipy.optimize.minimize_scalar(
        value, bounds=bracket, method="bounded", options={"xatol": 1e-8}
    )
    if index in (0, len(grid) - 1) and values[index] <= found.fun + 1e-12:
        return float(grid[index])
    return float(found.x if found.fun <= values[index] else grid[index])


def _other_starts(model: Model, best: FloatArray) -> list[FloatArray]:
    """Points with the other parameters lower, and the strength higher to make up for that."""
    axes = [start + np.array([0, -0.5, -1.5]) for start in best]
    if model.has_strength:
        axes[0] = np.minimum(best[0] + np.array([0.3, 1.2]), model.high[0])
    return [np.array(point) for point in itertools.product(*axes)]
