"""Ways to turn estimates on a grid into a valid Pickands function."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from . import _core, _spline
from ._ranks import angles
from ._runtime import Run
from ._spline import Spline
from ._types import FloatArray, RankArray

DEFAULT_GRID_SIZE = 101


def grid(size: int) -> FloatArray:
    """Evenly spaced values of t, each the nearest float to its fraction."""
    return np.arange(size) / (size - 1)


def convex_minorant(t: FloatArray, values: FloatArray, run: Run) -> FloatArray:
    """Each row of ``values``, clipped and then replaced by its greatest convex minorant."""
    return _core.convex_minorant(t, values, run).reshape(values.shape)


def _smooth(t: FloatArray, values: FloatArray, ranks: RankArray, run: Run) -> Spline:
    knots = np.linspace(0, 1, 21)
    return _spline.fit_smooth(t, values, knots)


#: The shapes that make a valid function. "none" and "clip" are evaluated afresh at each t.
VALID_SHAPES: dict[str, Callable[[FloatArray, FloatArray, RankArray, Run], Spline]] = {
    "gcm": lambda t, values, _, run: Spline.linear(t, convex_minorant(t, values, run)),
    "project": lambda t, values, *_: _spline.project(t, values),
    "smooth": _smooth,
}
SHAPES = ("none", "clip", *VALID_SHAPES)
SHAPE_TITLES = {
    "none": "none (raw values)",
    "clip": "clipped to the bounds",
    "gcm": "greatest convex minorant",
    "project": "L² projection",
    "smooth": "smooth spline",
}
