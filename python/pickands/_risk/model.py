"""A joint distribution in the data's units, and the points that it picks out on a contour."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.diagnostic import warn
from .._base.types import FloatArray
from .._margins.tail import Spliced
from . import joint_tail

#: The least bandwidth below a threshold. Such a box spans two or more of a `Checkerboard`'s cells.
_WIDE = 0.5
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
    one. Below a threshold, where the margin and the copula are the record's own, the box is wider.
    """
    chances = joint_tail.contour(model.copula, kind, chance, n_points)
    depths = np.log(-np.log1p(-np.clip(chances, 1e-300, 1 - 1e-15)))

    def at(depth: FloatArray) -> FloatArray:
        return np.asarray(-np.expm1(-np.exp(depth)))

    # The share of a wide box's rarer half that would lie below a threshold.
    observed = np.zeros_like(depths)
    for j, margin in enumerate(model.margins):
        if isinstance(margin, Spliced):
            observed[j] = np.clip(1 + (depths[j] - np.log(-np.log1p(-margin.rate))) / _WIDE, 0, 1)
    reach = bandwidth + observed * max(_WIDE - bandwidth, 0)
    wide, narrow = at(depths + reach), at(depths - reach)
    mass = sum(
        sign * joint_tail.both(model.copula, p[0], q[1])
        for sign, p, q in ((1, wide, wide), (-1, wide, narrow), (-1, narrow, wide))
    ) + joint_tail.both(model.copula, *narrow)
    with np.errstate(all="ignore"):
        sides = model.values(*at(depths - 1e-3)) - model.values(*at(depths + 1e-3))
        whole = model.values(*narrow) - model.values(*wide)
        sides, part = sides * np.moveaxis(reach, 0, -1) / 1e-3, np.moveaxis(observed, 0, -1)
        sides = np.where(part > 0, sides + part * (whole - sides), sides)
        density = np.nan_to_num(mass / sides.prod(axis=-1), nan=0, posinf=0)
    pairs = zip(model.margins, at(depths), strict=True)
    searched = np.array([p <= _searched(margin) for margin, p in pairs])
    modelled = searched.all(axis=0)
    density = np.where(modelled | ~modelled.any(axis=-1, keepdims=True), density, 0)
    density /= np.maximum(np.abs(density).max(axis=-1, keepdims=True), 1e-300)  # Or sums overflow.
    # The top of the parabola through the best point and its neighbours.
    best = np.clip(np.argmax(density, axis=-1), 1, n_points - 2)[..., None] + [-1, 0, 1]
    if best.ndim == 1 and modelled.any() and not modelled[best].all():
        _warn_of_edge(model.margins[int(searched[:, best].all(axis=1).argmin())])
    before, here, after = np.moveaxis(np.take_along_axis(density, best, axis=-1), -1, 0)
    bend = np.minimum(before - 2 * here + after, -1e-300)
    shift = (np.clip((before - after) / 2, bend, -bend) / bend)[..., None]
    weights = np.maximum(1 - np.abs(shift - [-1, 0, 1]), 0)
    found = (np.take_along_axis(depths, best[None], axis=-1) * weights).sum(-1, keepdims=True)
    return model.values(*at(found))[..., 0, :]


def _searched(margin: Any) -> Any:
    """The greatest chance that a design event may have in this column.

    A heap of dry days is denser than anything, and so are the drizzles next to it. So a series that
    has one is searched above its threshold alone, and maxima above their floor.
    """
    if isinstance(margin, Spliced) and (margin.body[:_HEAP] > margin.body[0]).any():
        return 1
    return getattr(margin, "modelled", 1)


def _warn_of_edge(margin: Any) -> None:
    edge = "threshold" if isinstance(margin, Spliced) else "floor"
    warn(
        "search-edge",
        f"The most likely event lies at a column's {edge}, where the search ends because that "
        f"column has a heap of least values, such as dry days. So it follows the {edge}, and not "
        "the data: use the equally rare event, or response_level.",
    )
