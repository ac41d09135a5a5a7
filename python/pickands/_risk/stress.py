"""Draws rows in which some columns exceed given levels, however rare that is."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.types import FloatArray, IntArray
from ..families._multivariate import MultivariateCopula
from . import joint_tail
from .events import weighted_rows
from .roots import bracket

#: The halvings of a range of log chances.
_BISECTIONS = 28
#: The fewest storms and ordinary rows that a network's draws are made of.
_POOL = 20_000
_MOST_ROUNDS = 200


def of_pair(copula: Any, chances: FloatArray, n: int, generator: np.random.Generator) -> FloatArray:
    """The probability of exceeding each entry of n rows that both lie below these ``chances``.

    The first is drawn by inverting its conditional distribution, and then the second given that.
    """
    (p, q), shares = np.tile(chances[:, None], n), generator.uniform(1e-12, 1, (2, n))
    first = _inverse(lambda x, k: joint_tail.both(copula, x, q[k]), p, shares[0])
    return np.array([first, _inverse(joint_tail.strip(copula, first), q, shares[1])])


def _inverse(
    rising: Callable[[FloatArray, IntArray], FloatArray], top: FloatArray, shares: FloatArray
) -> FloatArray:
    """Where ``rising`` has these shares of its value at ``top``."""
    wanted, high = shares * rising(top, np.arange(len(top))), np.log(top)
    low, high = bracket(
        lambda x, k: rising(np.exp(x), k) / wanted[k],
        high - 60,
        high,
        _BISECTIONS,
        high + np.log(shares),
    )
    return np.asarray(np.exp((low + high) / 2))


def of_network(
    copula: MultivariateCopula, chances: FloatArray, n: int, generator: np.random.Generator
) -> FloatArray:
    """The same for any number of columns.

    The storm that brings the rarest column's value has the shape of those that hit it, and the
    rest is an ordinary row that is lower there (Dombry and Eyi-Minko 2013). Further conditions are
    met by leaving rows out.
    """
    d, j, found = len(chances), int(chances.argmin()), [np.empty((len(chances), 0))]
    size = -(-max(n, _POOL) // d) * d
    for _ in range(_MOST_ROUNDS):
        if sum(each.shape[1] for each in found) >= n:
            return np.hstack(found)[:, :n]
        shapes = copula._spectrum(size, generator)
        shapes = shapes[weighted_rows(shapes[:, j], generator)]
        first = -np.log1p(-chances[j] * generator.uniform(1e-12, 1, (size, 1)))
        rest = copula._depths(size, generator)
        rest = rest[np.argsort(-rest[:, j])]
        lower = np.searchsorted(-rest[:, j], -first[:, 0])
        rest = rest[(lower * generator.random(size)).astype(np.intp)]
        rest[:, j] = np.inf
        with np.errstate(divide="ignore", over="ignore"):
            rows = -np.expm1(-np.minimum(np.minimum(first * shapes[:, [j]] / shapes, rest), 30))
        found.append(rows[(rows <= chances).all(axis=1)].T)
    raise ValueError(
        "The other levels in given are hardly ever exceeded with the rarest one. Name fewer "
        "columns, or lower their levels."
    )
