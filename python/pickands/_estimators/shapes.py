"""Ways to turn estimates on a grid into a valid Pickands function."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .. import _core
from .._base.runtime import Run
from .._base.types import FloatArray, RankArray
from .._data.ranks import angle_quantiles, identical
from .._numerics import spline
from .._numerics.spline import Spline
from .estimator import CFG, Estimator
from .seen import telling


def grid(size: int) -> FloatArray:
    """Evenly spaced values of t, each the nearest float to its fraction."""
    return np.arange(size) / (size - 1)


def convex_minorant(t: FloatArray, values: FloatArray, run: Run) -> FloatArray:
    """Each row of ``values``, clipped and then replaced by its greatest convex minorant."""
    return _core.convex_minorant(t, values, run).reshape(values.shape)


def _minorant(estimator: Estimator, ranks: RankArray, t: FloatArray, run: Run) -> Spline:
    return Spline.linear(t, convex_minorant(t, estimator(ranks, t, run), run))


def _project(estimator: Estimator, ranks: RankArray, t: FloatArray, run: Run) -> Spline:
    return spline.project(t, estimator(ranks, t, run))


def _smooth(estimator: Estimator, ranks: RankArray, t: FloatArray, run: Run) -> Spline:
    """A penalised spline through the convex minorant, with knots where the data's angles are.

    The constants were chosen on Galambos, asymmetric logistic and t-EV samples of 100 rows.
    """
    from scipy.special import ndtr, ndtri

    n = ranks.shape[1] if estimator._sides is None else int(telling(estimator._sides).sum())
    values = estimator(ranks, t, run)
    target = convex_minorant(t, values, run)
    tail = 2 - 2 * target[len(t) // 2]
    if estimator.method == "md" and estimator.weight is None and estimator._sides is None:
        # md is the more accurate under weak dependence, and CFG under strong.
        target = convex_minorant(t, values + tail**1.5 * (CFG(ranks, t, run) - values), run)

    reach = min(-ndtri(0.5 / n), 3.3)
    inner = ndtr(np.linspace(-reach, reach, min(2 * round(3.2 * n**0.2) + 1, 61)))
    shares = np.concatenate([[0], inner, [1]])
    # A little of the even spacing keeps the knots apart where many angles are equal.
    rows = None if estimator._sides is None else telling(estimator._sides)
    spread = np.concatenate([[0], angle_quantiles(ranks, inner, rows), [1]])
    knots = spread + 0.001 * (shares - spread)
    # The penalty is the squared slope of the mass of A″, over the share of the angles.
    widths = np.diff(shares)
    slopes = np.diff(np.diag(1 / widths), axis=0) / np.sqrt((widths[1:] + widths[:-1]) / 2)[:, None]
    stiffness = (1e-3 * (1 - tail) ** 3 + 1e-6) / n
    return spline.fit_smooth(t, target, knots, np.sqrt(stiffness) * slopes)


#: The shapes that make a valid function. "none" and "clip" are evaluated afresh at each t.
VALID_SHAPES: dict[str, Callable[[Estimator, RankArray, FloatArray, Run], Spline]] = {
    "gcm": _minorant,
    "project": _project,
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


def valid_spline(
    ranks: RankArray, estimator: Estimator, shape: str, grid_size: int, run: Run
) -> Spline:
    """The estimate on the grid, made a valid Pickands function in the way that ``shape`` names."""
    t = grid(grid_size)
    if identical(ranks):
        return Spline.linear(t, spline.lower_bound(t))
    return VALID_SHAPES[shape](estimator, ranks, t, run)
