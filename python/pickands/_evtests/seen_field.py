"""The statistics of the calibrated test on what floors and caps leave to be seen.

Along each curve −log C = A(t) s is fitted within its window. What remains does not depend on A to
first order, so the error of the fitted copula hardly moves the level.
"""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.runtime import core_seed
from .._base.types import FloatArray
from .._estimators.seen import Seen
from .._resampling.path import Polygon
from .._resampling.staircases import Staircases
from .outcome import Job


class Statistics(NamedTuple):
    """Entry 0 of each of the first three is the data's, and the rest are the draws'."""

    #: The weighted sum of squares of the centred residuals.
    squares: FloatArray
    #: How much stronger the dependence is at low levels than at high ones.
    drift: FloatArray
    #: A weighted mean of 1 − Â, which is below 0 under negative dependence.
    dependence: FloatArray
    #: The data's centred residuals, flat, and their t and y.
    residuals: FloatArray
    axes: tuple[FloatArray, FloatArray]


def seen_statistics(seen: Seen, polygon: Polygon, job: Job) -> Statistics:
    """The statistics on the job's grid, shrunk to the part that is seen."""
    t, y = _core.field_axes(job.grid)
    t = seen.span[0] + t * (seen.span[1] - seen.span[0])
    low, high = (edge[:, None] for edge in seen.window(t))
    bottom, top = np.exp(-high.max()), np.exp(-low.min())
    y = bottom + (top - bottom) * y
    s = np.clip(-np.log(y), low, high)
    # This is h_0: a weight that leans to high levels loses power, most of all under caps.
    weights = np.where(s == -np.log(y), 1 / s, 0)
    norms = (weights * s**2).sum(axis=1, keepdims=True)
    fit = weights * s / np.maximum(norms, 1e-300)
    trend = weights * s**2

    paths = Staircases(seen, t, s)
    draws = paths.drawn(polygon, job.resamples, core_seed(job.seed), job.run)
    blocks = itertools.chain([np.concatenate([paths.observed(), next(draws)])], draws)
    parts, centre, own = [], None, np.empty(0)
    for logs in blocks:
        a = (logs * fit).sum(axis=2, keepdims=True)
        residuals = (a * s - logs) * (weights > 0)
        if centre is None:
            centre = residuals.mean(axis=0)
            own = (residuals[0] - centre).ravel()
        residuals -= centre
        parts.append(
            [
                seen.n * (residuals**2 * weights).mean(axis=(1, 2)) * (top - bottom),
                (residuals * trend).sum(axis=(1, 2)),
                ((1 - a) * norms).sum(axis=(1, 2)) / norms.sum(),
            ]
        )
    # Rounding keeps errors of arithmetic from ordering samples that are alike.
    squares, drift, dependence = np.concatenate(parts, axis=1).round(12)
    return Statistics(squares, drift, dependence, own, (t, y))
