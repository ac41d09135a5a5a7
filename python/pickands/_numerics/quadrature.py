"""Gauss–Legendre quadrature on panels: fixed rules, and many adaptive integrals at once.

SciPy's adaptive rules call the integrand one point at a time, which is too slow here.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from .._base.types import FloatArray, IntArray

#: One rule has a node in the middle and one has none: two even rules would agree on a jump there.
_COARSE, _FINE = 11, 14
_MAX_DEPTH = 45
#: Mean number of open panels an integral at which splitting stops: the rest is rounding noise.
_MAX_OPEN = 400
_BATCH = 512


@functools.cache
def legendre(order: int) -> tuple[FloatArray, FloatArray]:
    """Nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def panel_rule(edges: FloatArray, order: int) -> tuple[FloatArray, FloatArray]:
    """Nodes and weights of the rule with ``order`` points between each two ``edges``."""
    nodes, weights = legendre(order)
    width = np.diff(edges)[:, None]
    return (edges[:-1, None] + width * nodes).ravel(), (width * weights).ravel()


def graded(landmarks: ArrayLike, depth: int) -> FloatArray:
    """Edges on [0, 1] that close in on 0, 1 and each landmark, down to a width of 4^−depth."""
    steps = 4.0 ** -np.arange(1, depth + 1)
    centres = np.append(landmarks, [0.0, 1.0])[:, None]
    return np.unique(np.clip(centres + np.concatenate([-steps, [0.0], steps]), 0, 1))


def integrate(
    function: Callable[[FloatArray], FloatArray], edges: FloatArray, *, atol: float
) -> float:
    """The integral from the first to the last of ``edges``, to about ``atol``."""
    return float(integrate_many(lambda x, _: function(x), edges[None], atol=atol)[0])


def integrate_many(
    function: Callable[[FloatArray, IntArray], FloatArray],
    edges: FloatArray,
    *,
    atol: float = 0.0,
    rtol: float = 0.0,
) -> FloatArray:
    """One integral for each sorted row of ``edges``.

    ``function(x, row)`` gets a matrix of points, and a column that says which integral each of
    its rows belongs to. A panel is halved until two rules agree on it.
    """
    result = np.zeros(len(edges))
    for start in range(0, len(edges), _BATCH):
        batch = edges[start : start + _BATCH]
        for row, _, area in _accepted(function, batch, start, atol, rtol):
            result[start : start + _BATCH] += np.bincount(row, area, len(batch))
    return result


def refine(
    function: Callable[[FloatArray], FloatArray], edges: FloatArray, *, rtol: float
) -> FloatArray:
    """``edges``, with more of them wherever ``function`` is not smooth."""
    panels = _accepted(lambda x, _: function(x), edges[None], 0, 0.0, rtol)
    return np.unique(np.concatenate([edges, *(left for _, left, _ in panels)]))


@functools.cache
def _lobatto(order: int) -> tuple[FloatArray, FloatArray]:
    """The rule on [0, 1] that has a node just inside each end, so that no jump escapes it."""
    polynomial = np.polynomial.Legendre.basis(order - 1)
    nodes = np.concatenate([[-1.0], polynomial.deriv().roots().real, [1.0]])
    weights = 1 / (order * (order - 1) * polynomial(nodes) ** 2)
    return np.clip((nodes + 1) / 2, 1e-12, 1 - 1e-12), weights


def _accepted(
    function: Callable[[FloatArray, IntArray], FloatArray],
    edges: FloatArray,
    offset: int,
    atol: float,
    rtol: float,
) -> Iterator[tuple[IntArray, FloatArray, FloatArray]]:
    """The row, left end and area of the finished panels, after each round of halving."""
    coarse, fine = _lobatto(_COARSE), legendre(_FINE)
    nodes = np.concatenate([coarse[0], fine[0]])
    count = len(edges)
    widths = np.diff(edges)
    row, panel = np.nonzero(widths > 0)
    left, width = edges[row, panel], widths[row, panel]
    total = np.zeros(count)
    for depth in range(_MAX_DEPTH + 1):
        if not len(row):
            break
        values = function(left[:, None] + width[:, None] * nodes, row[:, None] + offset)
        area = width * (values[:, _COARSE:] @ fine[1])
        error = np.abs(area - width * (values[:, :_COARSE] @ coarse[1]))
        size = np.abs(total + np.bincount(row, area, count))
        split = error > atol + rtol * size[row]
        if depth == _MAX_DEPTH or split.sum() > _MAX_OPEN * count + widths.size:
            split[:] = False
        total += np.bincount(row[~split], area[~split], count)
        yield row[~split], left[~split], area[~split]
        row, left, half = row[split], left[split], width[split] / 2
        row, left, width = np.tile(row, 2), np.concatenate([left, left + half]), np.tile(half, 2)
