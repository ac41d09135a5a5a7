"""Resampled curves, moved into a family of copulas."""

from __future__ import annotations

import numpy as np

from .._base.types import FloatArray
from .._estimators.shapes import grid
from .._numerics.spline import clip
from .._parametric.models import FAMILIES, Model


def within_family(family: str, curves: FloatArray) -> FloatArray:
    """Each curve as the member with its tail dependence, if that picks out one member."""
    model, t = Model(FAMILIES[family], None), grid(curves.shape[1])
    if len(model.names) > 1:
        return curves
    if not model.names:
        return np.tile(model.copula(model.start).pickands(t), (len(curves), 1))
    strengths = np.minimum(-np.log1p(-np.linspace(0, 1 - 1e-6, 41)), model.high[0])
    members = np.array([model.copula(s).pickands(t) for s in np.unique(strengths)[::-1, None]])
    half = len(t) // 2
    found = [np.interp(curves[:, half], members[:, half], column) for column in members.T]
    return clip(t, np.column_stack(found))
