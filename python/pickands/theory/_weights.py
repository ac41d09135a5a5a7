"""Weights over y, as probability measures over the depth −log y."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.types import FloatArray
from .._numerics.quadrature import panel_rule, refine

WeightFunction: TypeAlias = Callable[[FloatArray], ArrayLike]
Weight: TypeAlias = WeightFunction | tuple[ArrayLike, ArrayLike]

#: Points a panel in the fixed rules.
ORDER = 8
#: Depths from 1e-9 to 128, over which a weight function of the user's is integrated.
WIDE_EDGES: FloatArray = np.concatenate([4.0 ** np.arange(-15, -2), 2.0 ** np.arange(-4, 8)])


class Atoms(NamedTuple):
    """Masses with a sum of 1."""

    depths: FloatArray
    masses: FloatArray


class Density(NamedTuple):
    """The measure h*(y) dy / B_h, with panels on which it is smooth."""

    at: Callable[[FloatArray], FloatArray]
    edges: FloatArray
    #: B_h.
    total: float

    def atoms(self, pieces: int = 1) -> Atoms:
        """A quadrature rule for the measure, with each panel cut into ``pieces``."""
        depths, widths = panel_rule(subdivide(self.edges, pieces), ORDER)
        masses = widths * self.at(depths)
        return Atoms(depths[masses > 0], masses[masses > 0] / masses.sum())


def subdivide(edges: FloatArray, pieces: int) -> FloatArray:
    """``edges``, with each panel cut into equal pieces."""
    steps = np.arange((len(edges) - 1) * pieces + 1) / pieces
    return np.asarray(np.interp(steps, np.arange(len(edges)), edges))


def exponent(k: float) -> float:
    """A valid k."""
    return checks.number("k", k, 0, 1000)


def measure(k: float, weight: Weight | None) -> Atoms | Density:
    """The measure that the options ``k`` and ``weight`` stand for."""
    if weight is None or callable(weight):
        return density(k, weight)
    exponent(k)
    if not isinstance(weight, tuple | list) or len(weight) != 2:
        raise TypeError("weight must be a function h(y) or a pair (nodes, masses).")
    depths, masses = node_depths(weight[0]), checks.floats("The masses of weight", weight[1])
    if masses.shape != depths.shape:
        raise ValueError(f"weight has {len(depths)} nodes, but masses of shape {masses.shape}.")
    if (masses < 0).any() or not 0 < masses.sum() < np.inf:
        raise ValueError("The masses of weight must be finite and not negative, and not all 0.")
    return Atoms(depths[masses > 0], masses[masses > 0] / masses.sum())


def node_depths(nodes: ArrayLike) -> FloatArray:
    """The depths of a valid vector of nodes."""
    y = checks.floats("nodes", nodes)
    if y.ndim != 1 or not len(y) or not ((y > 0) & (y < 1)).all():
        raise ValueError("nodes must be a vector of values strictly between 0 and 1.")
    return -np.log(y)


def density(k: float, weight: WeightFunction | None) -> Density:
    """The measure of ``weight``, or else of h_k(y) = −y^k / log y."""
    rate = exponent(k) + 1
    if weight is None:
        edges = np.concatenate([[0], 4.0 ** np.arange(-5, 0), 2.0 ** np.arange(-1, 7)]) / rate
        return Density(lambda depth: rate**2 * depth * np.exp(-rate * depth), edges, rate**-2)
    if not callable(weight):
        raise TypeError("weight must be a function h(y) here; nodes and masses do not define M_h.")

    def unscaled(depth: FloatArray) -> FloatArray:
        y = np.exp(-depth).ravel()
        values = checks.floats("The result of weight", weight(y.copy()))
        if values.shape not in (y.shape, ()) or not (np.isfinite(values) & (values >= 0)).all():
            raise ValueError(
                "weight must take a vector of y between 0 and 1, and give for each a finite "
                "number that is not negative."
            )
        return np.asarray(values * np.log(y) ** 2 * y).reshape(depth.shape)

    start: FloatArray = np.union1d(WIDE_EDGES, -np.log(np.arange(1, 16) / 16))
    edges = refine(unscaled, start, rtol=1e-11)
    depths, widths = panel_rule(edges, ORDER)
    masses = widths * unscaled(depths)
    total = float(masses.sum())
    if not total > 0:
        raise ValueError(
            "weight is 0 wherever it was evaluated. For weight at a few points, pass a pair "
            "(nodes, masses)."
        )
    if masses[(depths < start[1]) | (depths > start[-2])].sum() > 1e-6 * total:
        raise ValueError(
            "weight grows too fast near y = 0 or y = 1: the integral of log²(y) h(y) must be "
            "finite, with next to none of it below y = 1e-28 or above y = 1 − 4e-9."
        )
    return Density(lambda depth: unscaled(depth) / total, edges, total)
