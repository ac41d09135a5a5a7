"""The best extreme-value approximation of a copula, and its distance (section 2 of the paper)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, defaults
from .._base.calls import computing
from .._base.types import FloatArray
from .._numerics.quadrature import integrate_many, panel_rule
from . import _weights
from ._field import Field, HasCdf
from ._weights import Weight, WeightFunction


@computing()
def best_approximation(
    copula: HasCdf, t: ArrayLike, *, k: float = defaults.K, weight: Weight | None = None
) -> float | FloatArray:
    """A*(t): the function that the minimum-distance estimator converges to (Theorem 2.1).

    A*(t) = ∫ log C(y^(1−t), y^t) / log y · h*(y) dy / ∫ h*(y) dy, where h*(y) = log²(y) h(y).

    For an extreme-value copula this is its Pickands function, whatever the weight. For others it
    need not be convex, and it can exceed 1 where C(u, v) < uv.

    Args:
        copula: The copula C.
        t: Values in [0, 1].
        k: The exponent of the weight h(y) = −y^k / log y, from 0 to 1000.
        weight: Another weight, in place of ``k``: h as a function of a vector, or a pair
            ``(nodes, masses)`` that stands for the measure h*(y) dy.

    Returns:
        A*(t), as a float or as an array of the shape of ``t``.

    Examples:
        >>> from pickands.families import Clayton
        >>> from pickands.theory import best_approximation
        >>> round(best_approximation(Clayton(2.0), 0.5), 4)
        0.7314

    References:
        Bücher, Dette and Volgushev (2011), Annals of Statistics 39, 1963–2006.
    """
    field, t = Field(copula), checks.unit_interval("t", t)
    measure = _weights.measure(k, weight)
    if field.extreme is not None:
        return field.extreme.pickands(t)
    values = np.ones(t.shape)
    interior = (t > 0) & (t < 1)
    angles = t[interior]
    if isinstance(measure, _weights.Atoms):
        values[interior] = field.ratio(measure.depths, angles[:, None]) @ measure.masses
    else:
        values[interior] = 1 + integrate_many(
            lambda depth, row: (field.ratio(depth, angles[row]) - 1) * measure.at(depth),
            np.tile(measure.edges, (len(angles), 1)),
            atol=1e-11,
        )
    return checks.scalar_or_array(values)


@computing()
def distance(
    copula: HasCdf, *, k: float = defaults.K, weight: WeightFunction | None = None
) -> float:
    """M_h(C, A*): how far a copula is from being extreme-value (Theorem 2.1).

    M_h = ∬ (log C(y^(1−t), y^t) − A*(t) log y)² h(y) dy dt. It is 0 for an extreme-value copula.

    Args:
        copula: The copula C.
        k: The exponent of the weight h(y) = −y^k / log y, from 0 to 1000.
        weight: h as a function of a vector, in place of ``k``. M_h is proportional to it.

    Returns:
        The distance M_h, which is never negative.

    Examples:
        >>> from pickands.families import Frank
        >>> from pickands.theory import distance
        >>> round(distance(Frank.from_tau(0.5)), 6)
        0.000603

    References:
        Bücher, Dette and Volgushev (2011), Annals of Statistics 39, 1963–2006.
    """
    field, density = Field(copula), _weights.density(k, weight)
    if field.extreme is not None:
        return 0.0
    pieces = 6 if field.known is None else 1  # A copula from outside may have kinks anywhere.
    depths, masses = density.atoms(pieces)
    t, widths = panel_rule(_weights.subdivide(field.angles(6), pieces), _weights.ORDER)
    ratio = field.ratio(depths, t[:, None])
    return density.total * float(widths @ (ratio - (ratio @ masses)[:, None]) ** 2 @ masses)
