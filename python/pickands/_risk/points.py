"""Weighted points that stand for a model, for a response that need not rise in every column."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._base.types import BoolArray, FloatArray
from . import joint_tail
from .model import Model
from .surface import Response

#: The width of a cell in −log(−log(1 − p)): for the fit, and for resamples, which only set limits.
FINE_STEP, ROUGH_STEP = 0.03, 0.5
#: A mean counts as infinite if rows rarer than this bring over such a share of it. For a response
#: that is one column, that is from a shape of 0.88 on.
_FAR, _HEAVY = np.exp(-25), 0.05
_HUGE = 1e100
#: Where a point lies in its cell, by the plastic number's sequence: errors of cells then cancel.
_OFFSETS = np.array([[0.7548776662466927], [0.5698402909980532]])


class Points(NamedTuple):
    """Each column's chance of being exceeded; and weights, with a row for each resample if any."""

    chances: FloatArray
    weights: FloatArray

    def responses(self, model: Model, response: Response) -> FloatArray:
        """That of each point."""
        pairs = zip(model.margins, self.chances, strict=True)
        return response(*(np.clip(margin.isf(own), -_HUGE, _HUGE) for margin, own in pairs))

    @property
    def far(self) -> BoolArray:
        return np.asarray(self.chances.min(axis=0) < _FAR)


def _edges(step: float) -> FloatArray:
    variates = np.r_[np.arange(-2.6, 14, step), np.geomspace(14, 60, round(4 / step))]
    return np.asarray(np.r_[1, -np.expm1(-np.exp(-variates))])


def on_line(width: int, step: float) -> Points:
    """Those of one column, or of columns that depend completely."""
    edges = _edges(step / 30)
    return Points(np.tile((edges[:-1] + edges[1:]) / 2, (width, 1)), -np.diff(edges))


def in_cells(copula: Any, step: float) -> Points:
    """Those of two columns: one in each cell of a mesh, with the cell's probability."""
    edges = _edges(step)
    p, q = (each.ravel() for each in np.meshgrid(edges, edges, indexing="ij"))
    beyond = joint_tail.both(copula, p, q)
    beyond = beyond.reshape(*beyond.shape[:-1], len(edges), len(edges))
    masses = np.diff(np.diff(beyond, axis=-1), axis=-2).clip(0)
    cells = np.indices(masses.shape[-2:]).reshape(2, -1)
    shares = (0.5 + _OFFSETS * np.arange(cells.shape[1])) % 1
    chances = edges[cells + 1] - np.diff(edges)[cells] * shares.clip(1e-3, 1 - 1e-3)
    return Points(chances, masses.reshape(*masses.shape[:-2], -1))


def mean(points: Points, responses: FloatArray, among: FloatArray | None) -> FloatArray:
    """The mean, ``among`` some points. It is infinite where the rarest ones rule it."""
    weights = points.weights if among is None else points.weights * (among != 0)
    with np.errstate(all="ignore"):
        terms = np.where(weights > 0, weights * responses, 0)
        far, total = terms[..., points.far], weights.sum(axis=-1)
        heavy = np.abs(far).sum(axis=-1) > _HEAVY * np.abs(terms).sum(axis=-1)
        heavy &= weights[..., points.far].sum(axis=-1) < _HEAVY / 10 * total
        endless = np.copysign(np.inf, far.sum(axis=-1))
        return np.asarray(np.where(heavy, endless, terms.sum(axis=-1) / total))


def _falling(points: Points, responses: FloatArray) -> tuple[FloatArray, FloatArray]:
    """In a row for each resample, the responses from the greatest down, and the chance of each."""
    responses, weights = map(np.atleast_2d, np.broadcast_arrays(responses, points.weights))
    order = np.argsort(-responses, axis=1)
    reached = np.cumsum(np.take_along_axis(weights, order, 1), axis=1)
    return np.take_along_axis(responses, order, 1), reached / reached[:, -1:]


def exceedance(points: Points, responses: FloatArray, levels: FloatArray) -> FloatArray:
    """The chance of a response above each level, in a row for each resample."""
    rows = zip(*_falling(points, responses), strict=True)
    return np.array([np.r_[0, p][np.searchsorted(-own, -levels)] for own, p in rows])


def quantiles(points: Points, responses: FloatArray, chances: FloatArray) -> FloatArray:
    """The responses that are exceeded with these chances, in a row for each resample."""
    rows = zip(*_falling(points, responses), strict=True)
    return np.array([own[np.searchsorted(p[:-1], chances)] for own, p in rows])
