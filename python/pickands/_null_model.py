"""The extreme-value copula from which samples like the data are drawn."""

from __future__ import annotations

import math

import numpy as np

from . import _core, _spline
from ._estimator import DEFAULT_GAMMA, DEFAULT_K, Estimator
from ._ranks import angles, break_ties, tie_sizes
from ._runtime import Run, core_seed
from ._types import FloatArray, RankArray

#: Knots and values of a piecewise linear A, which is what the core draws from.
Polygon = tuple[FloatArray, FloatArray]

#: The estimator that the model is fitted to: it takes O(n) time for all t at once.
PILOT = Estimator(method="cfg", endpoint="additive")

_MAX_PIECES = 64
_FINEST = 2.0**-20
ROUNDS = 2
DRAWS = 24


def simulate_pilot(
    ranks: RankArray, polygon: Polygon, t: FloatArray, count: int, seed: int, run: Run
) -> FloatArray:
    """The pilot estimate on ``count`` samples with the ties of ``ranks``; t runs from 0 to 1."""
    options = (PILOT.method, DEFAULT_K, DEFAULT_GAMMA)
    raw = _core.simulate_estimates(ranks, polygon, t, options, count, seed, run).reshape(count, -1)
    return PILOT.add_correction(raw, raw[:, [0, -1]], np.column_stack([1 - t, t]))


def _refine(knots: FloatArray, parts: int, even: int) -> FloatArray:
    """Each piece cut into ``parts``, together with ``even`` equal pieces of [0, 1]."""
    inner = knots[:-1, None] + np.diff(knots)[:, None] * (np.arange(parts) / parts)
    return _distinct(np.append(inner, np.arange(even + 1) / even))


def _distinct(t: FloatArray) -> FloatArray:
    return np.unique(np.round(t / _FINEST)) * _FINEST


def fit_null_model(ranks: RankArray, seed: int, run: Run) -> Polygon:
    """A smooth, valid fit to the pilot estimate, as a polygon fine enough to stand for it."""
    n = ranks.shape[1]
    tied = any(len(tie_sizes(column)) for column in ranks)
    untied = break_ties(ranks, np.random.default_rng(core_seed(seed, 1)), run) if tied else ranks
    pieces = min(math.isqrt(n), _MAX_PIECES)
    places = (np.arange(1, pieces) * n) // pieces
    knots = _distinct(np.append(np.sort(angles(untied))[places], [0, 1]))
    t, corners = _refine(knots, 2, 16), _refine(knots, 8, 64)

    observed = target = PILOT(ranks, t, run)
    fit = _spline.fit_smooth(t, target, knots)
    for step in range(ROUNDS if tied else 0):
        draws = simulate_pilot(ranks, (corners, fit(corners)), t, DRAWS, core_seed(seed, 2), run)
        target = fit(t) + observed - draws.mean(axis=0)
        fit = _spline.fit_smooth(t, target, knots)
    return corners, fit(corners)
