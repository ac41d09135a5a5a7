"""A joint distribution in the data's units, and the points that it picks out on a contour."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.diagnostic import warn
from .._base.types import BoolArray, FloatArray, IntArray
from .._margins.tail import Spliced
from . import joint_tail
from .checkerboard import Checkerboard

#: The bandwidth below a threshold. Such a box spans two or more of a `Checkerboard`'s cells.
_WIDE = 0.5
#: A density there rests on a handful of storms, so it must beat a peak above by this factor.
_CLEARLY = 2.0
#: A series has a heap if so many of its lowest percentiles are equal; rounding ties fewer.
_HEAP = 6


class Model(NamedTuple):
    """A copula and its margins, which have the methods ``sf`` and ``isf``.

    It may stand for many resamples, whose answers then come with one row each.
    """

    copula: Any
    margins: Sequence[Any]

    def chances(self, *values: FloatArray) -> list[FloatArray]:
        """The probability with which each column exceeds its values."""
        return [margin.sf(given) for margin, given in zip(self.margins, values, strict=True)]

    def own_chances(self, *values: FloatArray) -> FloatArray:
        """The same, with the columns along a last axis."""
        return np.stack(self.chances(*values), axis=-1)

    def values(self, *chances: FloatArray) -> FloatArray:
        """The values exceeded with these probabilities, with the columns along a last axis."""
        pairs = zip(self.margins, chances, strict=True)
        return np.stack([margin.isf(chance) for margin, chance in pairs], axis=-1)


def most_likely(
    model: Model, kind: str, chance: float, n_points: int, bandwidth: float
) -> FloatArray:
    """The point of greatest density on a contour, in the data's units.

    The density is the mass of a box that reaches ``bandwidth`` each way in log(−log u) and log(−log
    v), over its area in the data's units. That exists for every copula, and smooths an estimated
    one. The search goes below a threshold if the density rises towards it, or is far greater there.
    """
    chances = joint_tail.contour(model.copula, kind, chance, n_points)
    depths = np.log(-np.log1p(-np.clip(chances, 1e-300, 1 - 1e-15)))
    pairs = list(zip(model.margins, _at(depths), strict=True))
    searched = np.array([p <= getattr(margin, "modelled", 1) for margin, p in pairs])
    density = _density(model, depths, bandwidth, np.zeros_like(depths))
    best, shift, at_edge = _peak(density, searched)
    further = searched | np.array([np.full(p.shape, _has_body(margin)) for margin, p in pairs])
    if isinstance(model.copula, Checkerboard) and (further != searched).any():
        above = np.take_along_axis(density, best[..., 1:2], axis=-1)
        starts = np.array([np.log(-np.log1p(-m.modelled)) + 0 * p for m, p in pairs])
        density = _density(model, depths, bandwidth, np.clip(1 + (depths - starts) / _WIDE, 0, 1))
        found = _peak(density, further)
        # The model is joined at a threshold, and a peak so near it may be no more than the seam.
        apart = np.abs(np.take_along_axis(depths - starts, found[0][None, ..., 1:2], axis=-1))
        found = *found[:2], found[2] | (apart < _WIDE / 2).any(axis=0)
        below = np.where(further.all(axis=0) & ~searched.all(axis=0), density, 0)
        moves = at_edge | (below.max(axis=-1, keepdims=True) > _CLEARLY * above)
        moves |= ~searched.all(axis=0).any(axis=-1, keepdims=True)
        best, shift, at_edge = (
            np.where(moves, new, old)
            for new, old in zip(found, (best, shift, at_edge), strict=True)
        )
    if best.ndim == 1 and at_edge.all():  # The fit warns, and not its resamples.
        warn(
            "search-edge",
            "The most likely event lies at a column's floor or threshold, where the fit ends. So "
            "it follows that limit, and not the data. Use the equally rare event, or a response.",
        )
    weights = np.maximum(1 - np.abs(shift - [-1, 0, 1]), 0)
    depth = (np.take_along_axis(depths, best[None], axis=-1) * weights).sum(-1, keepdims=True)
    return model.values(*_at(depth))[..., 0, :]


def _at(depth: FloatArray) -> FloatArray:
    return np.asarray(-np.expm1(-np.exp(depth)))


def _has_body(margin: Any) -> bool:
    """Whether it is a series that has no heap of dry days.

    Such a heap, and the drizzles beside it, are denser than anything, and no design event.
    """
    return isinstance(margin, Spliced) and bool((margin.body[:_HEAP] > margin.body[0]).any())


def _density(model: Model, depths: FloatArray, bandwidth: float, widened: FloatArray) -> FloatArray:
    """As ``widened`` goes from 0 to 1, a box takes the reach `_WIDE`, and smooths the margin."""
    reach = bandwidth + widened * (_WIDE - bandwidth)
    wide, narrow = _at(depths + reach), _at(depths - reach)
    corners = [
        joint_tail.both(model.copula, p[0], q[1]) for p in (wide, narrow) for q in (wide, narrow)
    ]
    mass = corners[0] - corners[1] - corners[2] + corners[3]
    with np.errstate(all="ignore"):
        sides = model.values(*_at(depths - 1e-3)) - model.values(*_at(depths + 1e-3))
        sides *= np.moveaxis(reach, 0, -1) / 1e-3
        if widened.any():
            part, whole = np.moveaxis(widened, 0, -1), model.values(*narrow) - model.values(*wide)
            sides = np.where(part > 0, sides + part * (whole - sides), sides)
            # A wide box may reach mass that lies far inside the contour, which must not count.
            rarer, centre, commoner = (
                joint_tail.both(model.copula, *_at(depths + k * _WIDE * widened))
                for k in (-1, 0, 1)
            )
            mass *= np.minimum(2 * centre / (rarer + commoner), 1)
        return np.asarray(np.nan_to_num(mass / sides.prod(axis=-1), nan=0, posinf=0))


def _peak(density: FloatArray, searched: BoolArray) -> tuple[IntArray, FloatArray, BoolArray]:
    """The best point between its neighbours, the top of their parabola, and if it is at an edge.

    ``searched`` says for each column which points count. If none does for both, all do.
    """
    inside = searched.all(axis=0)
    inside |= ~inside.any(axis=-1, keepdims=True)
    density = np.where(inside, density, 0)
    density /= np.maximum(np.abs(density).max(axis=-1, keepdims=True), 1e-300)  # Or sums overflow.
    best = np.clip(np.argmax(density, axis=-1), 1, density.shape[-1] - 2)[..., None] + [-1, 0, 1]
    before, here, after = np.moveaxis(np.take_along_axis(density, best, axis=-1), -1, 0)
    bend = np.minimum(before - 2 * here + after, -1e-300)
    shift = (np.clip((before - after) / 2, bend, -bend) / bend)[..., None]
    within = np.take_along_axis(inside, best, axis=-1).all(axis=-1, keepdims=True)
    return best, shift, ~np.asarray(within)
