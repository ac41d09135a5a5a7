"""The limit laws of the test statistic: Z₀ under the null hypothesis, Z₁ under an alternative."""

from __future__ import annotations

import math

import numpy as np
import scipy

from .._base.types import FloatArray
from .._numerics.quadrature import panel_rule
from ..families._spline import SplineCopula
from . import _weights
from ._field import Field, Points


def alternative_sigma(field: Field, k: float) -> float:
    """The standard deviation of Z₁ (Theorem 4.2).

    It is computed on a lattice that is uniform in log(−log u) and log(−log v), where the error
    falls as the square of the step. Two lattices give an extrapolation, and a check on it.
    """
    for step in (1 / 12, 1 / 24, 1 / 48, 1 / 96):
        x = np.exp(np.arange(-7, 3.5, step)) / (k + 1)
        depth = x[:, None] + x
        points = field.points(depth, x / depth)
        deepest = np.maximum(points.c[-1], 1e-300), np.maximum(points.c[:, -1], 1e-300)
        field.require_decay(np.exp(-2 * (k + 1) * depth[-1]) / np.minimum(*deepest))
        fine = _lattice_variance(points, x, step, k)
        coarse = _lattice_variance(Points(*(a[::2, ::2] for a in points)), x[::2], 2 * step, k)
        if abs(fine - coarse) < 0.03 * fine:
            return math.sqrt(fine + (fine - coarse) / 3)
    raise ValueError(
        f"{field.copula!r} is too close to perfect dependence for the normal approximation to be "
        "computed. Simulate the test instead."
    )


def _lattice_variance(points: Points, x: FloatArray, step: float, k: float) -> float:
    """The exact variance of the sum over the lattice that stands for Z₁."""
    depth = x[:, None] + x
    ratio = -np.log(points.c) / depth
    measure = np.outer(x, x) * step**2 * np.exp(-(k + 1) * depth)  # h*(y) dy dt
    index = np.arange(len(x))
    curve = index[:, None] - index + len(x) - 1  # t is constant along each diagonal.
    totals = np.bincount(curve.ravel(), measure.ravel())
    best = np.bincount(curve.ravel(), (measure * ratio).ravel()) / totals
    mass = 2 * measure * (ratio - best[curve]) / (depth * points.c)

    # Z₁ has the variance of Σ mass · (1{U ≤ u, V ≤ v} − ∂₁C 1{U ≤ u} − ∂₂C 1{V ≤ v}), which is
    # constant on the cells between the lattice lines.
    influence = np.zeros((len(x) + 1, len(x) + 1))
    influence[1:, 1:] = mass.cumsum(axis=0).cumsum(axis=1)
    influence[1:, :] -= (mass * points.du).sum(axis=1).cumsum()[:, None]
    influence[:, 1:] -= (mass * points.dv).sum(axis=0).cumsum()
    cdf = np.zeros((len(x) + 2, len(x) + 2))
    cdf[0, :-1] = cdf[:-1, 0] = np.append(1, np.exp(-x))
    cdf[1:-1, 1:-1] = points.c
    probability = np.diff(np.diff(cdf, axis=0), axis=1)
    return float((probability * (influence - (probability * influence).sum()) ** 2).sum())


def null_eigenvalues(field: Field, k: float, size: int = 30) -> FloatArray:
    """The λ for which Z₀ = Σ λχ²₁ (Theorem 4.1), under the copula of A* made convex.

    They are those of the covariance of the residual field on a grid of ``size`` squared points.
    """
    rule = _weights.density(k, None).atoms()

    def best(t: FloatArray) -> FloatArray:
        return np.clip(field.ratio(rule.depths, t[:, None]) @ rule.masses, np.maximum(t, 1 - t), 1)

    # The grid in t gathers around ½ as the dependence grows. Each of its cells has three pieces.
    scale = max(2 * float(best(np.array([0.5]))[0]) - 1, 0.01)
    logits = scale * np.sinh(np.linspace(-1, 1, 3 * size + 1) * math.asinh(5 / scale))
    inner = scipy.special.expit(logits)
    null = Field(
        _convex(np.concatenate([[0], inner, [1]]), np.concatenate([[1], best(inner), [1]]))
    )
    t, t_widths = (inner[1::3] + inner[2::3]) / 2, np.diff(inner[::3])

    # The variance of the field falls as e^(−k · depth) or faster.
    log_depths = np.linspace(math.log(0.01 / (k + 1)), math.log(min(8 / k, 100)), size)
    depths = np.exp(log_depths)
    root = np.sqrt(depths**2 * np.exp(-(k + 1) * depths) * (log_depths[1] - log_depths[0]))
    points = null.points(depths, t[:, None])
    factor = (np.sqrt(t_widths)[:, None] * root / (depths * points.c)).ravel()
    blocks = (null.covariance(points) * np.outer(factor, factor)).reshape((size,) * 4)
    residual = np.eye(size) - np.outer(root, root) / (root @ root)  # Removes the mean over y.
    blocks = (blocks @ residual).transpose(2, 3, 0, 1) @ residual
    return np.maximum(np.linalg.eigvalsh(blocks.reshape(size**2, size**2)), 0.0)


def _convex(knots: FloatArray, values: FloatArray) -> SplineCopula:
    """The copula of the greatest convex minorant."""
    widths = np.diff(knots)
    slopes = scipy.optimize.isotonic_regression(np.diff(values) / widths, weights=widths).x
    return SplineCopula(knots, np.append(1, 1 + np.cumsum(slopes * widths)), np.zeros_like(widths))


def quadratic_form_quantile(eigenvalues: FloatArray, level: float) -> float:
    """The value that Σ λχ²₁ exceeds with probability ``level``, by Imhof's (1961) inversion.

    There must be enough comparable λ for the characteristic function to die away.
    """
    scale = math.sqrt(2 * eigenvalues @ eigenvalues)
    scaled = eigenvalues / scale
    end = 8.0
    while np.log1p((scaled * end) ** 2).sum() / 4 < 25 and end < 2000:
        end *= 2
    u, widths = panel_rule(np.arange(0, end + 0.25, 0.5), 10)
    products = u[:, None] * scaled
    phase = np.arctan(products).sum(axis=1) / 2
    amplitude = widths / u * np.exp(-np.log1p(products**2).sum(axis=1) / 4) / math.pi

    def excess(x: float) -> float:
        return 0.5 + float(amplitude @ np.sin(phase - x * u / 2)) - level

    return scale * scipy.optimize.brentq(excess, 0, scaled.sum() + 25)
