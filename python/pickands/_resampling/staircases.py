"""The copula along curves under floors and caps, on the data and on draws that are hidden alike.

A draw has the very margins of the data. Going up a column, each exact reading is given to the least
of the rows that are left, and each censored one to any of them: that is how caps that do not depend
on the values would have fallen, and it needs no model of the caps.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .. import _core
from .._base import defaults
from .._base.progress import stage
from .._base.runtime import Run
from .._base.types import FloatArray
from .._estimators.seen import Seen
from .path import Polygon

#: The depths at which the pilot looks along each curve, and the values that are held at once.
_NODES, _HELD = 24, 2_000_000


class Staircases:
    """−log C at falling ``depths``, which have one row for each t."""

    def __init__(self, seen: Seen, t: FloatArray, depths: FloatArray) -> None:
        self._seen, self._censored = seen, seen.censored.astype(np.uint8)
        first, second = (
            np.searchsorted(-column, -weight[:, None] * depths, side="right")
            for column, weight in zip(seen.depths, (1 - t, t), strict=True)
        )
        self._stops = np.stack([first, second], axis=-1).astype(np.uint32)
        self._base = seen.cdf[0, first] + seen.cdf[1, second] - 1

    def _logs(self, survival: FloatArray) -> FloatArray:
        copula = survival.reshape(-1, *self._base.shape) + self._base
        return np.asarray(-np.log(np.maximum(copula, self._seen.n**-defaults.GAMMA)))

    def observed(self) -> FloatArray:
        """The values of the data, as a block of one sample."""
        return self._logs(_core.joint_survival(self._seen.partner, self._censored, self._stops))

    def drawn(self, polygon: Polygon, count: int, seed: int, run: Run) -> Iterator[FloatArray]:
        """The values of ``count`` draws, in blocks."""
        size = max(_HELD // self._base.size, 1)
        starts = range(0, count, size)
        for done, first in enumerate(starts):
            staged = run._replace(progress=stage(run.progress, done, len(starts)))
            block = min(size, count - first)
            yield self._logs(
                _core.simulate_survival(
                    polygon, self._censored, self._stops, first, block, seed, staged
                )
            )


class _Pilot:
    """The cut-weight estimate by a midpoint rule, which is quicker than its exact sum."""

    def __init__(self, seen: Seen, t: FloatArray) -> None:
        at, self._factor = seen.nearest(t)
        at, self._back = np.unique(at, return_inverse=True)
        low, high = (edge[:, None] for edge in seen.window(at))
        c, shares = defaults.K + 1, np.arange(_NODES - 0.5, 0, -1) / _NODES
        depths = low - np.log1p(shares * np.expm1(-c * (high - low))) / c
        self.paths, self._totals = Staircases(seen, at, depths), depths.sum(axis=1)

    def __call__(self, logs: FloatArray) -> FloatArray:
        return np.asarray(1 - (1 - logs.sum(axis=2) / self._totals)[:, self._back] * self._factor)


def pilot(seen: Seen, t: FloatArray) -> FloatArray:
    """The pilot estimate of the data."""
    estimate = _Pilot(seen, t)
    return np.asarray(estimate(estimate.paths.observed())[0])


def simulate_pilot(
    seen: Seen, polygon: Polygon, t: FloatArray, count: int, seed: int, run: Run
) -> FloatArray:
    """The pilot estimate of each of ``count`` draws."""
    estimate = _Pilot(seen, t)
    blocks = estimate.paths.drawn(polygon, count, seed, run)
    return np.concatenate([estimate(block) for block in blocks])
