"""Curves, moved into a family of copulas."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.runtime import Run
from .._base.types import FloatArray
from .._estimators.shapes import grid
from .._numerics.spline import clip
from .._parametric.models import FAMILIES, Model
from ..families import ExtremeValueCopula

#: The values of t at which a resample's A is kept.
GRID = grid(33)


def within_family(family: str, curves: FloatArray) -> FloatArray:
    """Each curve as the member with its tail dependence, if that picks out one member."""
    model, t = Model(FAMILIES[family], None), GRID
    if len(model.names) > 1:
        return curves
    if not model.names:
        return np.tile(model.copula(model.start).pickands(t), (len(curves), 1))
    strengths = np.minimum(-np.log1p(-np.linspace(0, 1 - 1e-6, 41)), model.high[0])
    members = np.array([model.copula(s).pickands(t) for s in np.unique(strengths)[::-1, None]])
    half = len(t) // 2
    found = [np.interp(curves[:, half], members[:, half], column) for column in members.T]
    return clip(t, np.column_stack(found))


def nearest_member(family: str, curve: FloatArray, n: int, run: Run) -> ExtremeValueCopula:
    """The member at the least distance ∫ (A − curve)² dt, for a curve that rests on n rows."""
    model = Model(FAMILIES[family], None)
    found = _core.fit_distance(model.for_core, GRID[1:-1], curve[1:-1], n / len(GRID), run)
    return model.copula(model.settle(*found).point)
