"""Draws the resamples of a model of maxima, each of which is a whole model.

One sample of noise from the fitted copula gives a resample both its margins and its dependence, so
the link between their errors is kept.
"""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.runtime import Run, core_seed
from .._base.types import FloatArray, IntArray
from .._data.ranks import identical, orient_with_sides
from .._estimators.shapes import grid
from .._extremes.record import Record
from .._margins.bounded import bounded_parameters
from .._margins.fit import Margins
from .._margins.implicit import plausible_parameters
from .._margins.laws import LAWS
from .._nonparametric.bivariate import Estimate
from .._parametric import FamilyFit
from .._resampling.inversion import plausible_curves
from .._resampling.null_model import fit_null_model
from .._resampling.path import Polygon
from .bounds import dry_years, on_own_scale
from .maxima import MaximaFit
from .members import within_family

#: The values of t at which a resample's A is kept.
GRID = grid(33)
#: The values of noise that are held at once.
HELD = 200_000


def draw(
    record: Record,
    margins: Margins,
    sides: IntArray,
    dependence: Estimate | FamilyFit,
    count: int,
    seed: int,
    run: Run,
) -> MaximaFit:
    """The fit with ``count`` resamples. ``sides`` are those of the rows of ``record``."""
    ranks, rank_sides, swapped = orient_with_sides(dependence._ranks, dependence._sides, run)
    step = -1 if swapped else 1
    polygon = fit_null_model(ranks, seed, run, rank_sides)
    curves = plausible_curves(ranks, polygon, GRID, count, seed, run, rank_sides)[:, ::step]
    if isinstance(dependence, FamilyFit):
        curves = within_family(dependence.family, curves)
    n = ranks.shape[1]
    size = max(HELD // n, 1)
    parameters = []
    for start in range(0, count, size):
        noise = _noise(polygon, n, range(start, min(start + size, count)), seed, run)[..., ::step]
        if identical(ranks):
            noise = noise[..., [0, 0]]
        parameters.append(margin_parameters(record, margins, noise, sides))
    return MaximaFit(
        margins=margins,
        dependence=dependence,
        _parameters=np.concatenate(parameters),
        _curves=np.ascontiguousarray(curves),
        _dry=dry_years(record, sides),
    )


def _noise(polygon: Polygon, n: int, replicates: range, seed: int, run: Run) -> FloatArray:
    """The samples whose ranks gave the pivots, as probabilities of being exceeded."""
    key = core_seed(seed)
    points = np.array([_core.sample_copula(polygon, n, key, r, run) for r in replicates])
    return np.clip(1 - points, 1e-16, 1 - 1e-16).reshape(-1, n, 2)


def margin_parameters(
    record: Record, margins: Margins, noise: FloatArray, sides: IntArray | None = None
) -> FloatArray:
    """The parameters of each column, for noise of shape (resamples, rows, columns)."""
    law, values, years = LAWS[margins.distribution], on_own_scale(record, margins), None
    sides = np.zeros(values.T.shape, np.int64) if sides is None else sides
    if record.years is not None and margins.origin is not None:
        order = np.lexsort((*np.sort(record.values, axis=1).T, record.years))
        values, sides, years = values[order], sides[:, order], record.years[order] - margins.origin
    found = [
        bounded_parameters(margins, j, column, side, noise[..., j], years)
        if side.any()
        else plausible_parameters(law, column, noise[..., j], years, 0)
        for j, (column, side) in enumerate(zip(values.T, sides, strict=True))
    ]
    return np.stack(found, axis=1)
