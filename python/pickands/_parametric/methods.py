"""The three ways to estimate a family's parameters, each with its influence function.

An influence function gives each row's share of the estimate's error, including what the row does
to the ranks of the others. Its covariance over the rows, divided by n, is that of the estimate.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from .. import _core
from .._base.types import FloatArray
from .._data.ranks import orient_with_sides
from .._resampling.null_model import simulate_pilot
from ..families import ExtremeValueCopula
from . import censoring
from .models import Model, Optimum, polygon_of
from .sample import GRID, PILOT, Sample

_STEP = 1e-4
#: The samples that give a distance fit its standard errors under floors and caps.
_DRAWS = 999


class Method(NamedTuple):
    """A way to estimate."""

    label: str
    estimate: Callable[[Model, Sample], Optimum]
    #: One row for each observation (or simulated sample), and one column for each coordinate.
    influence: Callable[[Model, Sample, FloatArray, list[int]], FloatArray]


def log_likelihood(copula: ExtremeValueCopula, sample: Sample) -> float:
    """The sum of the log densities at the pseudo-observations, or of what stands for them."""
    with np.errstate(all="ignore"):
        return float(censoring.log_terms(copula, sample.u, sample.v, sample.sides).sum())


def squared_gap(copula: ExtremeValueCopula, sample: Sample) -> float:
    """∫ (A − Â)² dt, over the t that are seen."""
    return float(np.mean(sample.seen * (copula._a(GRID) - sample.pilot) ** 2))


def gradient(
    function: Callable[[FloatArray], FloatArray], model: Model, point: FloatArray, axes: list[int]
) -> FloatArray:
    """Central differences along ``axes``, stacked on a last axis, with steps inside the box."""
    room = np.minimum(point - model.low, model.high - point)
    steps = np.diag(np.minimum(_STEP, room / 2))
    slopes = [(function(point + steps[i]) - function(point - steps[i])) / steps[i, i] for i in axes]
    return np.asarray(np.stack(slopes, axis=-1) / 2)


def _likelihood_estimate(model: Model, sample: Sample) -> Optimum:
    sides = np.array([] if sample.sides is None else sample.sides, dtype=np.int8)
    found = _core.fit_likelihood(model.for_core, sample.u, sample.v, sides, sample.run)
    return model.settle(*found)


def _likelihood_influence(
    model: Model, sample: Sample, point: FloatArray, axes: list[int]
) -> FloatArray:
    """Genest, Ghoudi and Rivest (1995): the score, plus its response to the errors of the ranks."""

    def score(at: FloatArray, u: FloatArray, v: FloatArray) -> FloatArray:
        return gradient(
            lambda x: censoring.log_terms(model.copula(x), u, v, sample.sides), model, at, axes
        )

    u, v = sample.u, sample.v
    du, dv = _STEP * u * (1 - u), _STEP * v * (1 - v)
    by_u = (score(point, u + du, v) - score(point, u - du, v)) / (2 * du[:, None])
    by_v = (score(point, u, v + dv) - score(point, u, v - dv)) / (2 * dv[:, None])
    if sample.sides is None:
        terms = score(point, u, v) + mean_above(u, by_u) + mean_above(v, by_v)
    else:
        columns = zip(sample.ranks, sample.sides, (by_u, by_v), strict=True)
        terms = score(point, u, v) + sum(censoring.through_margin(*each) for each in columns)
    information = -gradient(lambda x: score(x, u, v).mean(axis=0), model, point, axes)
    return _solve(information, terms)


def mean_above(key: FloatArray, values: FloatArray) -> FloatArray:
    """For each row, the sum of ``values`` over rows with a larger key, over n. Ties count half."""
    levels, level = np.unique(key, return_inverse=True)
    sums = np.zeros((len(levels), values.shape[1]))
    np.add.at(sums, level, values)
    return np.asarray((sums[::-1].cumsum(axis=0)[::-1] - sums / 2)[level] / len(key))


def _solve(curvature: FloatArray, terms: FloatArray) -> FloatArray:
    """terms · curvature⁻¹, or NaN if the criterion is flat in some direction."""
    curvature = (curvature + curvature.T) / 2
    if np.isfinite(curvature).all():
        values = np.linalg.eigvalsh(curvature)
        if values[0] > 1e-8 * abs(values[-1]):
            return np.asarray(terms @ np.linalg.inv(curvature))
    return np.full_like(terms, np.nan)


def _tau_estimate(model: Model, sample: Sample) -> Optimum:
    return model.settle(*_core.fit_tau(model.for_core, sample.tau, sample.run))


def _tau_influence(model: Model, sample: Sample, point: FloatArray, axes: list[int]) -> FloatArray:
    slope = gradient(lambda x: np.array(model.copula(x).kendall_tau), model, point, axes)
    return sample.tau_influence[:, None] / slope


def _distance_estimate(model: Model, sample: Sample) -> Optimum:
    t, target, weight = GRID[sample.seen], sample.pilot[sample.seen], sample.n / len(GRID)
    return model.settle(*_core.fit_distance(model.for_core, t, target, weight, sample.run))


def _distance_influence(
    model: Model, sample: Sample, point: FloatArray, axes: list[int]
) -> FloatArray:
    """The limit of Â in Theorem 3.2 under the fitted copula, projected on the family."""
    copula, rate = model.copula(point), PILOT.k + 1
    slopes = gradient(lambda x: model.copula(x)._a(GRID), model, point, axes)
    if sample.sides is not None:
        slopes = slopes * sample.seen[:, None]
        return _solve(slopes.T @ slopes, _simulated_errors(copula, sample) @ slopes)
    mu, nu, _ = copula._terms(GRID)
    x, y = -np.log(sample.u), -np.log(sample.v)

    def area(decay: float, depth: FloatArray) -> FloatArray:
        return -np.expm1(-decay * depth) / decay

    terms = np.zeros((sample.n, len(axes)))
    for t, a, du, dv, slope in zip(GRID, copula._a(GRID), mu, nu, slopes, strict=True):
        first, second = x / (1 - t), y / t
        margins = du * area(rate - 1 + t, first) + dv * area(rate - t, second)
        terms += np.outer(rate**2 * (margins - area(rate - a, np.minimum(first, second))), slope)
    return _solve(slopes.T @ slopes, terms)


def _simulated_errors(copula: ExtremeValueCopula, sample: Sample) -> FloatArray:
    """√n times the pilot on ``GRID``, in samples from ``copula`` that are hidden like the data."""
    ranks, sides, swapped = orient_with_sides(sample.ranks, sample.sides, sample.run)
    t = np.linspace(0, 1, 21)
    draws = simulate_pilot(ranks, polygon_of(copula, swapped), t, _DRAWS, 0, sample.run, sides)
    between = scipy.interpolate.make_interp_spline(t, draws, k=1, axis=1)
    return np.asarray(np.sqrt(sample.n) * between(1 - GRID if swapped else GRID))


METHODS = {
    "mpl": Method("maximum pseudo-likelihood", _likelihood_estimate, _likelihood_influence),
    "tau": Method("inversion of Kendall's tau", _tau_estimate, _tau_influence),
    "distance": Method("minimum distance", _distance_estimate, _distance_influence),
}


def standard_errors(
    method: Method, model: Model, sample: Sample, best: Optimum
) -> dict[str, float]:
    """The standard error of each free parameter; NaN where the normal approximation fails."""
    errors = dict.fromkeys(model.names, float("nan"))
    axes = np.flatnonzero(~(best.at_low | best.at_high)).tolist()
    if not axes or (model.has_strength and axes[0] != 0):
        return errors  # With the strength at a limit, the other parameters are not identified.
    names = [model.names[i] for i in axes]

    def parameters(point: FloatArray) -> FloatArray:
        return np.array([model.copula(point).params[name] for name in names])

    with np.errstate(all="ignore"):
        influence = method.influence(model, sample, best.point, axes)
        influence = influence @ gradient(parameters, model, best.point, axes).T
        spread = influence.std(axis=0, ddof=1) / np.sqrt(sample.n)
    return errors | dict(zip(names, np.where(spread > 0, spread, np.nan).tolist(), strict=True))
