"""The extreme-value copula from which samples like the data are drawn."""

from __future__ import annotations

import math

import numpy as np

from .. import _core
from .._base.runtime import Run, core_seed
from .._base.types import FloatArray, RankArray
from .._data.ranks import angles, break_ties, tie_load, tie_sizes
from .._estimators.estimator import CFG
from .._numerics import spline
from .path import Polygon, stronger

_MAX_PIECES = 64
_FINEST = 2.0**-20
#: The ``tie_load`` from which the bias that ties cause in the pilot is corrected. Each tenfold
#: of it gets one more round, of this many draws.
_HEAVY_TIES, _DRAWS = 5, 24
#: With A(½) below this, rounding can be most of the scatter about the diagonal.
_NEARLY_PERFECT = 0.55


def simulate_pilot(
    ranks: RankArray, polygon: Polygon, t: FloatArray, count: int, seed: int, run: Run
) -> FloatArray:
    """The pilot estimate on ``count`` samples with the ties of ``ranks``; t runs from 0 to 1."""
    raw = _core.simulate_estimates(ranks, polygon, t, CFG.for_core, count, seed, run).reshape(
        count, -1
    )
    return CFG.add_correction(raw, raw[:, [0, -1]], np.column_stack([1 - t, t]))


def _refine(knots: FloatArray, parts: int, even: int) -> FloatArray:
    """Each piece cut into ``parts``, together with ``even`` equal pieces of [0, 1]."""
    inner = knots[:-1, None] + np.diff(knots)[:, None] * (np.arange(parts) / parts)
    return _distinct(np.append(inner, np.arange(even + 1) / even))


def _distinct(t: FloatArray) -> FloatArray:
    return np.unique(np.round(t / _FINEST)) * _FINEST


def fit_null_model(ranks: RankArray, seed: int, run: Run) -> Polygon:
    """A smooth, valid fit to the pilot estimate, as a polygon fine enough to stand for it."""
    n = ranks.shape[1]
    load = sum(tie_load(tie_sizes(column), n) for column in ranks)
    untied = break_ties(ranks, np.random.default_rng(core_seed(seed, 1)), run) if load else ranks
    pieces = min(math.isqrt(n), _MAX_PIECES)
    places = (np.arange(1, pieces) * n) // pieces
    knots = _distinct(np.append(np.sort(angles(untied))[places], [0, 1]))
    t, corners = _refine(knots, 2, 16), _refine(knots, 8, 64)

    observed = CFG(ranks, t, run)
    fit = spline.fit_smooth(t, observed, knots)
    # Ties bias the pilot by an amount that does not shrink with n, and a large sample would show
    # that as a misfit. So move the model until its own tied samples give the observed pilot.
    for _ in range(math.ceil(math.log10(max(load / _HEAVY_TIES, 1)))):
        draws = simulate_pilot(ranks, (corners, fit(corners)), t, _DRAWS, core_seed(seed, 2), run)
        fit = spline.fit_smooth(t, fit(t) + observed - draws.mean(axis=0), knots)
    polygon = corners, fit(corners)
    if load and np.interp(0.5, *polygon) < _NEARLY_PERFECT:
        return _match_concordance(ranks, polygon, core_seed(seed, 3), run)
    return polygon


def _match_concordance(ranks: RankArray, polygon: Polygon, seed: int, run: Run) -> Polygon:
    """Strengthen the copula until its tied samples are as concordant as the data.

    Near perfect dependence the pilot of rounded data hardly moves with A, and overstates it.
    Kendall's tau still does move.
    """
    low, high = 0.0, 1.0
    for _ in range(6):
        middle = (low + high) / 2
        trial = polygon[0], stronger(polygon, 1 / middle)
        means = _core.calibrate(ranks, trial, (1.0, 1.0, 0.0), _DRAWS, seed, run)[1]
        observed, *drawn = means[_core.powers.index(1) :: len(_core.powers)]
        low, high = (middle, high) if np.mean(drawn) > observed + 1e-13 else (low, middle)
    return polygon[0], stronger(polygon, 1 / high)
