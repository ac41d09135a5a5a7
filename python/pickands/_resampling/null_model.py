"""The extreme-value copula from which samples like the data are drawn."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.runtime import Run, core_seed
from .._base.types import FloatArray, IntArray, RankArray
from .._data.ranks import angles, break_ties, tie_load, tie_sizes
from .._estimators.estimator import CFG
from .._estimators.seen import Seen, telling
from .._numerics import spline
from . import staircases
from .path import Polygon


def pilot(ranks: RankArray, t: FloatArray, run: Run, sides: IntArray | None = None) -> FloatArray:
    """The corrected CFG estimate; or under floors and caps, one from what they leave to be seen."""
    return CFG(ranks, t, run) if sides is None else staircases.pilot(Seen(ranks, sides), t)


def simulate_pilot(
    ranks: RankArray,
    polygon: Polygon,
    t: FloatArray,
    count: int,
    seed: int,
    run: Run,
    sides: IntArray | None = None,
) -> FloatArray:
    """The pilot on ``count`` samples with the ties and sides of ``ranks``; t runs from 0 to 1."""
    if sides is not None:
        return staircases.simulate_pilot(Seen(ranks, sides), polygon, t, count, seed, run)
    raw = _core.simulate_estimates(ranks, polygon, t, CFG.for_core, count, seed, run).reshape(
        count, -1
    )
    # The correction is a factor that depends on the margins alone, which all samples share.
    raw *= CFG.add_correction(np.ones(len(t)), raw[0, [0, -1]], np.column_stack([1 - t, t]))
    return raw


def fit_null_model(ranks: RankArray, seed: int, run: Run, sides: IntArray | None = None) -> Polygon:
    """A smooth, valid fit to the pilot estimate, as a polygon fine enough to stand for it."""
    if sides is None:
        return _core.fit_null_model(ranks, core_seed(seed), run)
    return _fit_what_is_seen(ranks, sides, seed, run)


def _fit_what_is_seen(ranks: RankArray, sides: IntArray, seed: int, run: Run) -> Polygon:
    """The steps of the core's fit, with the pilot that allows for floors and caps."""
    n = ranks.shape[1]
    load = sum(tie_load(tie_sizes(c[s == 0]), n) for c, s in zip(ranks, sides, strict=True))
    untied = break_ties(ranks, np.random.default_rng(core_seed(seed, 1)), run)
    seen_angles = angles(untied)[telling(sides)]
    knots, t, corners = _core.model_grids(seen_angles, run)

    observed = pilot(ranks, t, run, sides)
    fit = spline.fit_smooth(t, observed, knots)
    # Above a floor the same ties weigh more, as the pilot looks at those rows alone.
    for _ in range(_core.bias_rounds((n / len(seen_angles)) ** 2 * load)):
        draws = simulate_pilot(
            ranks, (corners, fit(corners)), t, _core.bias_draws, core_seed(seed, 2), run, sides
        )
        fit = spline.fit_smooth(t, fit(t) + observed - draws.mean(axis=0), knots)
    polygon = corners, fit(corners)
    if load and not Seen(ranks, sides).censored.any():
        return _core.match_concordance(ranks, polygon, core_seed(seed, 3), run)
    return polygon
