"""Gives candidate storms their masses, by non-negative least squares."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.runtime import current_run
from .._base.types import FloatArray
from ..families._storms import StormMixture
from .screening import screened

#: The weight of a column's sum of shares, against 1 for all the points together.
_FIRMNESS = 100.0
#: The least squares start from this many candidates, and take in at most so many more each round.
_FIRST_OFFERS, _MORE_OFFERS = 200, 100
#: From this many entries on, it is quicker to screen the candidates first.
_LARGE = 100_000


def storm_values(points: FloatArray, shapes: FloatArray, strengths: FloatArray) -> FloatArray:
    """Each storm's ℓ at each point, with one column for each storm."""
    terms = _core.storm_terms((shapes, strengths), points, current_run())
    return terms.reshape(len(shapes), len(points)).T


def fitter(
    shapes: FloatArray, strengths: FloatArray, values: FloatArray, units: FloatArray
) -> Callable[[FloatArray], StormMixture]:
    """From a wanted sum of the storms' ``values`` to the closest mixture, in ``units``."""
    firm = np.full(shapes.shape[1], _FIRMNESS * np.sqrt(len(values)))
    columns = np.hstack([firm * shapes, values.T / units])
    chosen = np.arange(min(len(shapes), _FIRST_OFFERS))

    def fit(wanted: FloatArray) -> StormMixture:
        nonlocal chosen
        chosen, masses = _least_squares(columns, np.concatenate([firm, wanted / units]), chosen)
        shares = masses[:, None] * shapes[chosen]
        return StormMixture(shares / shares.sum(axis=0), strengths[chosen])

    return fit


def _least_squares(
    columns: FloatArray, wanted: FloatArray, chosen: NDArray[np.intp]
) -> tuple[NDArray[np.intp], FloatArray]:
    """Which rows of ``columns`` have positive masses in the sum nearest ``wanted``, and those.

    Few do. So it is solved on ``chosen``, and again with the rows that would help most, until none
    would.
    """
    from scipy.optimize import nnls

    if columns.size > _LARGE:
        chosen = screened(columns, wanted, chosen)
    least = np.inf
    while True:
        system = np.vstack([columns[chosen], wanted]).T
        if len(system) > 2 * len(
            chosen
        ):  # The square factor has the same solution, and is quicker.
            system = np.asarray(np.linalg.qr(system, mode="r"))
        masses = nnls(system[:, :-1], system[:, -1], maxiter=30 * len(columns))[0]
        residual = wanted - masses @ columns[chosen]
        gains, misfit = columns @ residual, float(residual @ residual)
        gains[chosen] = 0
        chosen, masses = chosen[masses > 0], masses[masses > 0]
        if gains.max() <= 0 or misfit >= least:
            return chosen, masses
        best = np.argsort(-gains, kind="stable")[:_MORE_OFFERS]
        chosen, least = np.union1d(chosen, best[gains[best] > 0]), misfit
