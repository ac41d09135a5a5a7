"""The extreme-value copula from which samples like the data are drawn."""

from __future__ import annotations

import math

import numpy as np

from .. import _core
from .._base.runtime import Run, core_seed
from .._base.types import FloatArray, IntArray, RankArray
from .._data.ranks import angles, break_ties, tie_load, tie_sizes
from .._estimators.estimator import CFG
from .._estimators.seen import Seen, telling
from .._numerics import spline
from . import staircases
from .path import Polygon, stronger

_MAX_PIECES = 64
_FINEST = 2.0**-20
#: The ``tie_load`` from which the bias that ties cause in the pilot is corrected. Each tenfold
#: of it gets one more round, of this many draws.
_HEAVY_TIES, _DRAWS = 5, 24
#: With A(½) below this, rounding can be most of the scatter about the diagonal.
_NEARLY_PERFECT = 0.55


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
    return CFG.add_correction(raw, raw[:, [0, -1]], np.column_stack([1 - t, t]))


def _refine(knots: FloatArray, parts: int, even: int) -> FloatArray:
    """Each piece cut into ``parts``, together with ``even`` equal pieces of [0, 1]."""
    inner = knots[:-1, None] + np.diff(knots)[:, None] * (np.arange(parts) / parts)
    return _distinct(np.append(inner, np.arange(even + 1) / even))


def _distinct(t: FloatArray) -> FloatArray:
    return np.unique(np.round(t / _FINEST)) * _FINEST


def fit_null_model(ranks: RankArray, seed: int, run: Run, sides: IntArray | None = None) -> Polygon:
    """A smooth, valid fit to the pilot estimate, as a polygon fine enough to stand for it."""
    n = ranks.shape[1]
    exact = list(ranks) if sides is None else [c[s == 0] for c, s in zip(ranks, sides, strict=True)]
    load = sum(tie_load(tie_sizes(column), n) for column in exact)
    untied = ranks
    if load or sides is not None:
        untied = break_ties(ranks, np.random.default_rng(core_seed(seed, 1)), run)
    ordered = np.sort(angles(untied)[slice(None) if sides is None else telling(sides)])
    pieces = min(math.isqrt(len(ordered)), _MAX_PIECES)
    places = (np.arange(1, pieces) * len(ordered)) // pieces
    knots = _distinct(np.append(ordered[places], [0, 1]))
    t, corners = _refine(knots, 2, 16), _refine(knots, 8, 64)

    observed = pilot(ranks, t, run, sides)
    fit = spline.fit_smooth(t, observed, knots)
    # Ties bias the pilot by an amount that does not shrink with n, and a large sample would show
    # that as a misfit. So move the model until its own tied samples give the observed pilot.
    # Above a floor the same ties weigh more, as the pilot looks at those rows alone.
    weight = 1 if sides is None else (n / len(ordered)) ** 2
    for _ in range(math.ceil(math.log10(max(weight * load / _HEAVY_TIES, 1)))):
        draws = simulate_pilot(
            ranks, (corners, fit(corners)), t, _DRAWS, core_seed(seed, 2), run, sides
        )
        fit = spline.fit_smooth(t, fit(t) + observed - draws.mean(axis=0), knots)
    polygon = corners, fit(corners)
    only_ties = sides is None or not Seen(ranks, sides).censored.any()
    if load and only_ties and np.interp(0.5, *polygon) < _NEARLY_PERFECT:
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
