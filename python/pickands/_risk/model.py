"""A joint distribution in the data's units, and the points that it picks out on a contour."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.types import FloatArray
from . import joint_tail


class Model(NamedTuple):
    """A copula and its margins, which have the methods ``sf`` and ``isf``.

    It may stand for many resamples, whose answers then come with one row each.
    """

    copula: Any
    margins: Sequence[Any]

    def chances(self, *values: FloatArray) -> list[FloatArray]:
        """The probability with which each column exceeds its values."""
        return [margin.sf(given) for margin, given in zip(self.margins, values, strict=True)]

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
    one.
    """
    chances = joint_tail.contour(model.copula, kind, chance, n_points)
    depths = np.log(-np.log1p(-np.clip(chances, 1e-300, 1 - 1e-15)))

    def at(depth: FloatArray) -> FloatArray:
        return np.asarray(-np.expm1(-np.exp(depth)))

    wide, narrow = at(depths + bandwidth), at(depths - bandwidth)
    mass = sum(
        sign * joint_tail.both(model.copula, p[0], q[1])
        for sign, p, q in ((1, wide, wide), (-1, wide, narrow), (-1, narrow, wide))
    ) + joint_tail.both(model.copula, *narrow)
    with np.errstate(all="ignore"):
        sides = model.values(*at(depths - 1e-3)) - model.values(*at(depths + 1e-3))
        density = np.nan_to_num(mass / sides.prod(axis=-1), nan=0, posinf=0)
    # A heap of dry days is denser than anything, and no design event.
    pairs = zip(model.margins, at(depths), strict=True)
    modelled = np.all([p <= getattr(margin, "modelled", 1) for margin, p in pairs], axis=0)
    density = np.where(modelled | ~modelled.any(axis=-1, keepdims=True), density, 0)
    density /= np.maximum(np.abs(density).max(axis=-1, keepdims=True), 1e-300)  # Or sums overflow.
    # The top of the parabola through the best point and its neighbours.
    best = np.clip(np.argmax(density, axis=-1), 1, n_points - 2)[..., None] + [-1, 0, 1]
    before, here, after = np.moveaxis(np.take_along_axis(density, best, axis=-1), -1, 0)
    bend = np.minimum(before - 2 * here + after, -1e-300)
    shift = (np.clip((before - after) / 2, bend, -bend) / bend)[..., None]
    weights = np.maximum(1 - np.abs(shift - [-1, 0, 1]), 0)
    found = (np.take_along_axis(depths, best[None], axis=-1) * weights).sum(-1, keepdims=True)
    return model.values(*at(found))[..., 0, :]
