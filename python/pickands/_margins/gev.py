"""Maximum likelihood for the generalised extreme-value distribution of one column.

The shape is ξ, positive for a heavy tail, as in Coles (2001) and R's evd. SciPy's c is −ξ.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._base.types import FloatArray

#: Below −1 the likelihood has no maximum; nor has it for large shapes when the minimum is tied.
_SHAPES = (-1.0, 5.0)
#: A Cramér–von Mises distance from the fit that true GEV samples hardly ever exceed.
_POOR_FIT = 0.2
_FEW_VALUES = 20


class GevFit(NamedTuple):
    """Location, scale and shape, their standard errors, and the reasons to doubt them."""

    params: FloatArray
    errors: FloatArray
    log_likelihood: float
    doubts: list[str]


def fit(values: FloatArray) -> GevFit:
    """Fit on standardised values, so that the data's unit and origin do not matter."""
    from scipy.optimize import minimize

    ordered = np.sort(values)
    low, centre, high = np.quantile(ordered, [0.25, 0.5, 0.75])
    spread = float(high - low or ordered[-1] - ordered[0])
    z = (ordered - centre) / spread
    options = {"xatol": 1e-8, "fatol": 1e-12, "maxfev": 3000}
    runs = [
        minimize(  # type: ignore[call-overload]
            _mean_loss,
            start,
            args=(z,),
            method="Nelder-Mead",
            options=options | {"initial_simplex": start + np.vstack([np.zeros(3), np.eye(3) / 10])},
        )
        for start in _starts(z)
    ]
    # The likelihood may rise without end towards a bound; a maximum inside is the estimate.
    best = min(runs, key=lambda run: (not (run.success and _is_inside(run.x[2])), run.fun))
    loc, scale, shape = best.x[0], math.exp(best.x[1]), best.x[2]
    errors = _standard_errors(best.x, z) * [spread, scale * spread, 1]
    return GevFit(
        np.array([centre + loc * spread, scale * spread, shape]),
        errors,
        -len(z) * (best.fun + math.log(spread)),
        _doubts(best.x, z, converged=best.success and bool(np.isfinite(errors).all())),
    )


def _is_inside(shape: float) -> bool:
    return _SHAPES[0] + 0.01 < shape < _SHAPES[1] - 0.01


def _gumbel_scale(theta: FloatArray, z: FloatArray) -> FloatArray | None:
    """The sorted ``z`` as standard Gumbel values under (location, log scale, shape), or None."""
    if not (_SHAPES[0] <= theta[2] <= _SHAPES[1] and abs(theta[1]) < 100):
        return None
    w: FloatArray = (z - theta[0]) / math.exp(theta[1])
    if min(theta[2] * w[0], theta[2] * w[-1]) <= -1:
        return None
    return np.log1p(theta[2] * w) / theta[2] if abs(theta[2]) > 1e-100 else w


def _mean_loss(theta: FloatArray, z: FloatArray) -> float:
    g = _gumbel_scale(theta, z)
    if g is None or g[0] < -600:
        return 1e300
    return float(theta[1] + (1 + theta[2]) * g.mean() + np.exp(-g).mean())


def _starts(z: FloatArray) -> list[FloatArray]:
    """Hosking's L-moment estimate, and Gumbel through the quartiles, each made feasible."""
    n = len(z)
    i = np.arange(n)
    b0, b1 = z.mean(), np.mean(z * i / (n - 1))
    b2 = np.mean(z * i * (i - 1) / ((n - 1) * (n - 2)))
    l2, l3 = 2 * b1 - b0, 6 * b2 - 6 * b1 + b0
    c = 2 / (3 + l3 / l2) - math.log(2) / math.log(3)
    k = float(np.clip(7.859 * c + 2.9554 * c * c, -0.9, 0.9)) or 1e-6
    scale = l2 * k / ((1 - 2**-k) * math.gamma(1 + k))
    starts = [
        np.array([b0 - scale * (1 - math.gamma(1 + k)) / k, math.log(scale), -k]),
        np.array([-0.233, math.log(0.636), 0.0]),
    ]
    for start in starts:
        while _mean_loss(start, z) > 1e3 and start[1] < 90:
            start[1] += 0.2
    return starts


def _standard_errors(theta: FloatArray, z: FloatArray) -> FloatArray:
    """From the observed information; NaN where the usual theory fails (Smith 1985)."""
    unknown = np.full(3, np.nan)
    if theta[2] <= -0.5 or not _is_inside(theta[2]):
        return unknown
    sizes = 2e-5 * np.array([math.exp(theta[1]), 1, 1])
    steps = np.diag(sizes)
    losses = np.array(
        [
            [
                [_mean_loss(theta + s * a + t * b, z) for s in (1, -1) for t in (1, -1)]
                for a in steps
            ]
            for b in steps
        ]
    )
    if losses.max() >= 1e300:
        return unknown
    information = len(z) * (losses @ [1, -1, -1, 1]) / (4 * np.outer(sizes, sizes))
    if np.linalg.eigvalsh(information)[0] <= 0:
        return unknown
    return np.asarray(np.sqrt(np.diag(np.linalg.inv(information))))


def _doubts(theta: FloatArray, z: FloatArray, *, converged: bool) -> list[str]:
    n, shape = len(z), theta[2]
    doubts = []
    if n < _FEW_VALUES:
        doubts.append(f"it rests on only {n} values")
    if shape <= -0.5:
        doubts.append(
            f"its shape, {shape:.2f}, puts a hard upper end close to the largest value, and "
            "standard errors do not apply"
        )
    elif not converged:
        doubts.append("the likelihood has no clear maximum")
    if shape >= 1:
        doubts.append(f"its shape, {shape:.2f}, implies an infinite mean")
    g = _gumbel_scale(theta, z)
    middle = (np.searchsorted(z, z, "left") + np.searchsorted(z, z, "right")) / (2 * n)
    if g is None or np.sum((np.exp(-np.exp(-g)) - middle) ** 2) + 1 / (12 * n) > _POOR_FIT:
        doubts.append("the data depart from it by more than chance explains")
    return doubts
