"""The asymptotic variance of the estimators of A (sections 3.2 to 3.4 of the paper)."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, defaults
from .._base.calls import computing
from .._base.diagnostic import warn
from .._base.types import FloatArray
from .._numerics.quadrature import graded, integrate, panel_rule
from ..families import ExtremeValueCopula
from . import _weights
from ._field import Field, HasCdf, Points
from ._weights import Weight

#: Nodes at which a kernel matrix is still small.
MAX_NODES = 2000


@computing()
def asymptotic_variance(
    copula: HasCdf,
    t: ArrayLike,
    *,
    method: Literal["md", "cfg", "pickands"] = "md",
    k: float = defaults.K,
    weight: Weight | None = None,
) -> float | FloatArray:
    """The limit of n · Var Â(t), for the rank-based estimators without a shape constraint.

    For ``"md"`` with the weight h_k and an extreme-value copula this is Proposition 3.7. Otherwise
    it is ∬ m(x) m(y) Cov(G_C(x^(1−t), x^t), G_C(y^(1−t), y^t)) dx dy, where G_C is the limit of the
    empirical copula process and m is the estimator's derivative in C. Endpoint corrections do not
    change it. If the copula is not extreme-value, each estimator varies around its own limit.

    Args:
        copula: The copula of the data.
        t: Values in [0, 1].
        method: The estimator.
        k: For ``"md"``, the exponent of the weight h(y) = −y^k / log y, from 0 to 1000.
        weight: For ``"md"``, another weight in place of ``k``: h as a function of a vector, or a
            pair ``(nodes, masses)`` that stands for the measure h*(y) dy.

    Returns:
        The asymptotic variance, as a float or as an array of the shape of ``t``. Divided by n, it
        approximates the variance of Â(t).

    Warns:
        PickandsWarning: The copula has mass on the curve of some t, where the limit is not normal.

    Examples:
        >>> from pickands.families import Gumbel
        >>> from pickands.theory import asymptotic_variance
        >>> round(asymptotic_variance(Gumbel(2.0), 0.3), 6)
        0.041059

    References:
        - Bücher, Dette and Volgushev (2011), Annals of Statistics 39, 1963–2006.
        - Genest and Segers (2009), Annals of Statistics 37, 2990–3022.
    """
    field, t = Field(copula), checks.unit_interval("t", t)
    checks.choice("method", method, ("md", "cfg", "pickands"))
    if method != "md" and weight is not None:
        raise ValueError(f"weight applies only to method='md'; leave it out for {method!r}.")
    measure = _weights.measure(k, weight)
    for kink in field.kinks:
        if (np.abs(t - kink) < 1e-12).any():
            warn(
                "kink",
                f"The copula has a kink at t = {kink:.6g}, where the estimator is not "
                "asymptotically normal. The variance given is that just beside the kink.",
            )
            t = np.where(np.abs(t - kink) < 1e-12, min(kink + 1e-11, 1.0), t)

    def variance(angle: float) -> float:
        if angle in (0, 1):
            return 0.0
        if isinstance(measure, _weights.Atoms):
            return float(measure.masses @ kernel(field, angle, measure.depths) @ measure.masses)
        if method != "md":
            return _classical(field, angle, method)
        if weight is None and field.extreme is not None:
            return _closed_form(field.extreme, angle, float(k))
        return _integrated(
            field, angle, measure.edges, lambda s, c: measure.at(s) / (s * c), weight is not None
        )

    values = np.array([max(variance(angle), 0.0) for angle in t.ravel().tolist()])
    return checks.scalar_or_array(values.reshape(t.shape))


def kernel(field: Field, t: float, depths: FloatArray) -> FloatArray:
    """The matrix k_t(x, y) of section 3.4 at the nodes e^−depth."""
    if len(depths) > MAX_NODES or depths.max() > 100:
        raise ValueError(f"Give at most {MAX_NODES:,} nodes, and none below 1e-43.")
    order = np.argsort(depths)
    points = field.points(depths[order], np.array([t]))
    near, far = np.triu_indices(len(depths))
    scale = points.c * depths[order]
    values = field.covariance_on_curve(*(Points(*(x[i] for x in points)) for i in (near, far)))
    values /= scale[near] * scale[far]
    matrix = np.empty((len(depths), len(depths)))
    matrix[order[near], order[far]] = matrix[order[far], order[near]] = values
    return matrix


def _closed_form(copula: ExtremeValueCopula, t: float, k: float) -> float:
    """Proposition 3.7."""
    a, c = float(copula._a(np.array(t))), k + 1
    mu, nu, _ = map(float, copula._terms(np.array(t)))

    def integrand(s: FloatArray) -> FloatArray:
        a_s, first, second = copula._a(s), (1 - s) / (1 - t), s / t
        both = mu * nu / (a_s + c * (first + second) - 1) ** 2
        below = mu / (a_s + (k + t) * first + (c - a) * second) ** 2
        above = nu / (a_s + (c - a) * first + (c - t) * second) ** 2
        return np.asarray(2 * c**2 / (t * (1 - t)) * (both - np.where(s < t, below, above)))

    edges = np.union1d(copula._edges(10), graded([t], 20))
    return c**2 * (
        2 * c / (2 * c - a)
        - (mu + nu - 1) ** 2
        - 2 * mu * (1 - mu) * c / (2 * k + 1 + t)
        - 2 * nu * (1 - nu) * c / (2 * c - t)
        + integrate(integrand, edges, atol=1e-14)
    )


def _classical(field: Field, t: float, method: str) -> float:
    """The Pickands and CFG estimators, from their integral forms (section 3.1)."""
    edges = _weights.WIDE_EDGES
    depths, widths = panel_rule(np.append(0, edges), _weights.ORDER)
    c = np.exp(-depths * field.ratio(depths, np.array([t])))
    if method == "pickands":
        limit = 1 / (widths @ c)
        return _integrated(field, t, edges, lambda s, _: np.full_like(s, limit**2))
    limit = np.exp(-widths @ ((c - np.exp(-depths)) / depths))
    return _integrated(field, t, edges, lambda s, _: limit / s)


def _integrated(
    field: Field,
    t: float,
    edges: FloatArray,
    factor: Callable[[FloatArray, FloatArray], FloatArray],
    may_jump: bool = False,
) -> float:
    """The variance of ∫ factor(depth, C) G_C d(depth), where ``factor`` is smooth between edges.

    The covariance has a kink where the two depths are equal, and more at ratios of the depths that
    the copula sets. So the outer integral is over that ratio, and adapts.
    """
    angle = np.array([t])
    deepest = field.points(edges[-1:], angle).c
    with np.errstate(all="ignore"):
        field.require_decay(factor(edges[-1:], deepest) ** 2 * deepest)

    def at_ratio(ratio: float) -> float:
        panels = np.union1d(edges, np.minimum(edges / ratio, edges[-1])) if may_jump else edges
        depths, widths = panel_rule(panels[panels >= edges[0] / ratio], _weights.ORDER)
        near, far = field.points(ratio * depths, angle), field.points(depths, angle)
        weights = widths * depths * factor(ratio * depths, near.c) * factor(depths, far.c)
        return 2 * float(weights @ field.covariance_on_curve(near, far))

    ratios = np.unique([1e-9, 1e-3, 0.1, min(t / (1 - t), (1 - t) / t), 1.0])
    return integrate(np.vectorize(at_ratio, otypes=[float]), ratios, atol=1e-8)
