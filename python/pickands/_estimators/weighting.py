"""The option ``weight`` of the minimum-distance estimator, reduced to arrays that can be saved."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable

import numpy as np

from .._base import checks
from ..families import ExtremeValueCopula
from ..theory import _weights, optimal_weights
from . import integrals
from .estimator import Estimator

#: Optimal weights are found at this many evenly spaced t, and mixed linearly in between.
_OPTIMAL_AT = 21


def with_weight(
    estimator: Estimator,
    weight: _weights.Weight | str,
    pilot: Callable[[], ExtremeValueCopula],
    n: float = np.inf,
) -> Estimator:
    """``estimator`` with a weight function, discrete weights, or those optimal for ``pilot()``.

    ``n`` is the number of rows that the estimator will be used on.
    """
    if isinstance(weight, str):
        checks.choice("weight, if text,", weight, ("optimal",))
        copula = pilot()
        # Nodes near 1 have little variance, but a bias of about 1 / (n (1 − y)) that can swamp it.
        nodes = np.arange(1, 100) / 100
        nodes = nodes[nodes <= 1 - 2 / np.sqrt(n)]
        found = [
            optimal_weights(copula, t, nodes=nodes) for t in np.linspace(0, 1, _OPTIMAL_AT)[1:-1]
        ]
        # At t = 0 and 1 every weight has variance 0, so the nearest inner t stands in.
        masses = np.array([each.weights for each in [found[0], *found, found[-1]]])
        return dataclasses.replace(
            estimator, weight="optimal", _depths=-np.log(found[0].nodes), _masses=masses
        )
    measure = _weights.measure(estimator.k, weight)
    if isinstance(measure, _weights.Atoms):
        return dataclasses.replace(
            estimator, weight="discrete", _depths=measure.depths, _masses=measure.masses[None]
        )
    edges = _weights.subdivide(measure.edges, 4)
    first = integrals.tail_integral(lambda s: measure.at(s) / s, edges)
    second = integrals.tail_integral(lambda s: measure.at(s) / s**2, edges)
    return dataclasses.replace(
        estimator,
        weight="function",
        _depths=first.breaks,
        _masses=np.array([first.coefficients, second.coefficients]),
        _total=measure.total,
    )
