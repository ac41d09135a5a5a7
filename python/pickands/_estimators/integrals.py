"""Integrals of the empirical copula along the curves (y^(1−t), y^t), for any weight.

At the depth s = −log y the empirical copula is a step function, which falls at the ξ_i(t). So an
integral of it is a sum, over its jumps, of the weight's integral from each jump onward. That tail
integral is tabulated here as a piecewise polynomial, and the core does the sum.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.runtime import Run
from .._base.types import FloatArray, RankArray
from .._data.ranks import angle_quantiles
from .._numerics.quadrature import legendre, panel_rule

#: Every ξ of every accepted sample lies between these.
SHALLOWEST, _DEEPEST = 2.0**-30, 2.0**7
_ORDER = 10


class Table(NamedTuple):
    """A polynomial in s − breaks[i] on each piece, with the highest power first."""

    breaks: FloatArray
    coefficients: FloatArray

    @property
    def whole(self) -> float:
        """The value at the first break."""
        return float(self.coefficients[0, -1])

    def curve_sum(
        self, ranks: RankArray, t: FloatArray, jumps: str, gamma: float, run: Run
    ) -> FloatArray:
        """Σ_j jump_j · table(ξ_(j)(t)), for the jumps "equal", "log" or "squared_log"."""
        return _core.curve_sum(ranks, t, self.breaks, self.coefficients, jumps, gamma, run)


def tail_integral(f: Callable[[FloatArray], FloatArray], edges: FloatArray | None = None) -> Table:
    """s ↦ the integral of f from s on, for an f that is smooth between ``edges``."""
    breaks = np.union1d(np.geomspace(SHALLOWEST, _DEEPEST, 223), [] if edges is None else edges)
    breaks = breaks[(breaks >= SHALLOWEST) & (breaks <= _DEEPEST)]
    nodes, weights = legendre(_ORDER)
    widths = np.diff(breaks)[:, None]
    values = f(breaks[:-1, None] + widths * nodes)
    powers = np.arange(_ORDER, 0, -1)
    fitted = np.linalg.solve(np.vander(nodes), values.T).T
    tails = np.cumsum(((values * widths) @ weights)[::-1])[::-1]
    return Table(breaks, np.column_stack([-fitted / powers / widths ** (powers - 1), tails]))


@functools.lru_cache(maxsize=16)
def exponential_integral(rate: float) -> Table:
    """E1(rate · s)."""
    return tail_integral(lambda s: np.exp(-rate * s) / s)


def rule_over_t(ranks: RankArray) -> tuple[FloatArray, FloatArray]:
    """Nodes and weights on [0, 1] for a function that bends wherever two ξ_i(t) change places.

    For up to 40 rows the panels end at every such t, and the rule is exact to rounding. Beyond, the
    bends are many and slight, and the panels follow the angles of the data.
    """
    n = ranks.shape[1]
    if n <= 40:
        x, y = np.log(ranks / (2.0 * (n + 1)))
        edges, order = np.union1d(np.linspace(0, 1, 65), y / (x[:, None] + y)), 6
    else:
        panels = int(np.clip(2_000_000 // n, 32, 512))
        picks = np.linspace(0, 1, panels + 1)
        edges, order = np.union1d(picks, angle_quantiles(ranks, picks)), 3
    return panel_rule(edges, order)
