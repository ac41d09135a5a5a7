"""Finds the few candidates that a large non-negative least-squares fit needs."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.runtime import current_run
from .._base.types import FloatArray

#: The candidates that each round takes in, and those without a mass that are passed on.
_MORE, _SPARE = 200, 30


def screened(columns: FloatArray, wanted: FloatArray, chosen: NDArray[np.intp]) -> NDArray[np.intp]:
    """The rows of ``columns`` with positive masses in the sum nearest ``wanted``, and near misses.

    The normal equations of ``chosen`` are solved, and again with the rows that would help most.
    They lose half the digits, so the caller solves once more, and checks that no row is missing.
    """
    blocks: list[FloatArray] = []
    gram, products, masses = np.empty((0, 0)), np.empty(0), np.empty(0)
    tried, new = chosen[:0], chosen
    while True:
        blocks.append(block := columns[new])
        cross = np.vstack([each @ block.T for each in blocks])
        gram = np.block([[gram, cross[: len(tried)]], [cross.T]])
        tried, products = np.append(tried, new), np.append(products, block @ wanted)
        start = np.append(masses, np.zeros(len(new)))
        masses = _core.solve_normal_equations(gram, products, start, current_run())
        used = tried[masses > 0]
        gains = columns @ (wanted - masses[masses > 0] @ columns[used])
        gains[used] = -np.inf
        best = np.argsort(-gains, kind="stable")
        new = best[(gains[best] > 0) & ~np.isin(best, tried)][:_MORE]
        if not new.size:
            return np.union1d(used, best[:_SPARE])
