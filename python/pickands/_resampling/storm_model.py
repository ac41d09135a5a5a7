"""The mixtures of storms that the test on many columns draws from, beyond that of an estimate."""

from __future__ import annotations

import functools
import math

import numpy as np

from .. import _core
from .._base.runtime import Run
from .._base.types import FloatArray, RankArray
from .._data.ranks import to_unit
from .._estimators.masses import fitter, storm_values
from .._estimators.mixture import WHOLE, candidates, fitting_points
from .._estimators.scores import log_pilot, suited_scores, with_ties_of
from ..families._storms import StormMixture

#: The steps of a ray whose corners enter the fit to cells.
_CORNER_STEPS = (2, 6, 10, 14, 18)
#: Its rounds of search for each doubling of n beyond so many rows, and the storms tried in each.
_SEARCHES, _SEARCH_ROWS, _VARIATIONS = 2, 200, 200


def fit_to_cells(ranks: RankArray, run: Run) -> StormMixture:
    """A mixture that gives the cells of tied ranks their chances. The rows must be sorted.

    At a corner u of those cells, −log C_n(u) estimates ℓ(−log u) however coarse they are. Each
    point w gives one equation: a sum over the corners nearest to the curve (y^w_1, …, y^w_d). What
    happens within a cell is left open, so this serves only for draws that get the same ties.
    """
    (d, n), points = ranks.shape, fitting_points(len(ranks))
    scores = with_ties_of(ranks, suited_scores(ranks))
    offers = candidates(scores, np.exp(log_pilot(scores, points[: d * (d - 1) // 2])))
    counts = _core.summarise_network(ranks, (np.empty(0, np.uint32), points), run)[1]
    counts, columns = counts.reshape(len(points), -1), np.sort(to_unit(ranks).T)
    wanted, corners = np.zeros(len(points)), []
    for step in _CORNER_STEPS:
        y = (step + 0.5) / _core.ray_steps
        curve = (y + 1e-12 / _core.ray_steps) ** points.T  # The core's allowance for rounding.
        below = [np.searchsorted(*each, "right") for each in zip(columns, curve, strict=True)]
        weight = math.sqrt(y) * (counts[:, step] > 0)
        corners.append(-weight[:, None] * np.log(np.maximum(np.transpose(below), 1) / n))
        wanted -= weight * np.log(np.maximum(counts[:, step], 1) / n)

    def fit(shapes: FloatArray, strengths: FloatArray) -> StormMixture:
        values = functools.reduce(
            np.add, (storm_values(each, shapes, strengths) for each in corners)
        )
        return fitter(shapes, strengths, values, np.ones(len(points)))(wanted)

    # Tied rows have few shapes, and a large sample would show the misfit. So look for better ones.
    copula, generator = fit(*offers), np.random.default_rng(0)
    for turn in range(int(_SEARCHES * math.log2(n / _SEARCH_ROWS))):
        copula = fit(*_variations(copula, 0.5 ** (turn % 4), generator))
    return copula


def _variations(
    copula: StormMixture, spread: float, generator: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """The shapes and strengths of a mixture's storms, and of random ones near them."""
    shares, strengths = copula._shares, copula._strengths
    parents = generator.choice(len(shares), _VARIATIONS, p=shares.sum(axis=1) / shares.sum())
    varied = shares[parents] * np.exp(spread * generator.standard_normal(shares[parents].shape))
    rungs = np.searchsorted(WHOLE, strengths[parents]) + generator.integers(-1, 2, _VARIATIONS)
    shapes = np.vstack([shares, varied])
    return (
        shapes / shapes.max(axis=1, keepdims=True),
        np.concatenate([strengths, np.take(WHOLE, rungs, mode="clip")]),
    )


def sharpened(copula: StormMixture, power: float) -> StormMixture:
    """The mixture closest to ℓ(x^power)^(1/power), in which each pair's 1 − τ is over ``power``.

    Below a power of 1 that function need not be valid, but the mixture is.
    """
    d, shares, strengths = copula.dimension, copula._shares, copula._strengths
    points = fitting_points(d)
    top = points.max(axis=1, keepdims=True)
    values = storm_values((points / top) ** power, shares, strengths).sum(axis=1)
    wanted = values ** (1 / power) * top[:, 0]
    shapes = shares / shares.max(axis=1, keepdims=True)
    shapes = np.vstack([np.eye(d), np.ones((len(WHOLE), d)), shapes, shapes ** (1 / power)])
    strengths = np.concatenate([np.ones(d), WHOLE, strengths, np.maximum(power * strengths, 1)])
    return fitter(shapes, strengths, storm_values(points, shapes, strengths), wanted)(wanted)
