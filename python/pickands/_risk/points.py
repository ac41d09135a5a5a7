"""Weighted points that stand for a model, for a response that need not rise in every column."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.types import BoolArray, FloatArray
from . import joint_tail
from .model import Model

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

    def outcomes(self, model: Model) -> Outcomes:
        """The points in the model's units."""
        pairs = zip(model.margins, self.chances, strict=True)
        values = [np.clip(margin.isf(own), -_HUGE, _HUGE) for margin, own in pairs]
        return Outcomes(values, self.weights, np.asarray(self.chances.min(axis=0) < _FAR))


class Outcomes(NamedTuple):
    """Each column's values, their weights, and which lie far out. The arrays broadcast."""

    values: list[FloatArray]
    weights: FloatArray
    far: BoolArray


def joined(parts: Sequence[Outcomes], weights: Sequence[Any]) -> Outcomes:
    """Those of a mixture. A part's weight is a number, or a column for the resamples."""
    if len(parts) == 1:
        return parts[0]

    def side_by_side(arrays: Sequence[Any]) -> Any:
        rows = max(len(np.atleast_2d(each)) for each in arrays)
        return np.hstack([np.broadcast_to(each, (rows, each.shape[-1])) for each in arrays])

    values, own, far = zip(*parts, strict=True)
    return Outcomes(
        [side_by_side(column) for column in zip(*values, strict=True)],
        side_by_side([w * each for w, each in zip(weights, own, strict=True)]),
        side_by_side(far),
    )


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


def mean(points: Outcomes, responses: FloatArray, among: FloatArray | None) -> FloatArray:
    """The mean, ``among`` some points. It is infinite where the rarest ones rule it."""
    weights = points.weights if among is None else points.weights * (among != 0)
    with np.errstate(all="ignore"):
        terms = np.where(weights > 0, weights * responses, 0)
        far, total = np.where(points.far, terms, 0), weights.sum(axis=-1)
        heavy = np.abs(far).sum(axis=-1) > _HEAVY * np.abs(terms).sum(axis=-1)
        heavy &= (weights * points.far).sum(axis=-1) < _HEAVY / 10 * total
        endless = np.copysign(np.inf, far.sum(axis=-1))
        return np.asarray(np.where(heavy, endless, terms.sum(axis=-1) / total))


def _falling(points: Outcomes, responses: FloatArray) -> tuple[FloatArray, FloatArray]:
    """In a row for each resample, the responses from the greatest down, and the chance of each."""
    responses, weights = map(np.atleast_2d, np.broadcast_arrays(responses, points.weights))
    order = np.argsort(-responses, axis=1)
    reached = np.cumsum(np.take_along_axis(weights, order, 1), axis=1)
    return np.take_along_axis(responses, order, 1), reached / reached[:, -1:]


def exceedance(points: Outcomes, responses: FloatArray, levels: FloatArray) -> FloatArray:
    """The chance of a response above each level, in a row for each resample."""
    rows = zip(*_falling(points, responses), strict=True)
    return np.array([np.r_[0, p][np.searchsorted(-own, -levels)] for own, p in rows])


def quantiles(points: Outcomes, responses: FloatArray, chances: FloatArray) -> FloatArray:
    """The responses that are exceeded with these chances, in a row for each resample."""
    rows = zip(*_falling(points, responses), strict=True)
    return np.array([own[np.searchsorted(p[:-1], chances)] for own, p in rows])
