"""Valid Pickands functions made of quadratic pieces, and least-squares fits by them.

A″ is a measure on (0, 1), and A(t) = 1 − ∫ min(t, s)(1 − max(t, s)) A″(ds). Such an A is valid when
the measure is not negative and the slopes at the ends, −∫(1 − s) A″(ds) and ∫ s A″(ds), lie within
±1. So fitting a valid A is non-negative least squares under two linear constraints.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.types import FloatArray

#: The weight of the constraints' rows. They then hold to about 1e-10; a rescaling does the rest.
_CONSTRAINT = 1e4


def lower_bound(t: FloatArray) -> FloatArray:
    """max(t, 1 − t): the Pickands function of perfect dependence."""
    return np.maximum(t, 1 - t)


def clip(t: FloatArray, values: FloatArray) -> FloatArray:
    """``values`` moved inside the bounds that every Pickands function obeys."""
    return np.minimum(np.maximum(values, lower_bound(t)), 1)


class Spline(NamedTuple):
    """Between two knots, the chord of ``values`` less curvature/2 · (t − left)(right − t)."""

    knots: FloatArray
    values: FloatArray
    curvature: FloatArray

    @classmethod
    def linear(cls, knots: FloatArray, values: FloatArray) -> Spline:
        return cls(knots, values, np.zeros(len(knots) - 1))

    def __call__(self, t: FloatArray) -> FloatArray:
        piece = np.searchsorted(self.knots[1:-1], t, side="right")
        sag = self.curvature[piece] / 2 * (t - self.knots[piece]) * (self.knots[piece + 1] - t)
        return clip(t, np.interp(t, self.knots, self.values) - sag)


def _dips(t: FloatArray, left: FloatArray, right: FloatArray) -> FloatArray:
    """1 − A at each t (rows), for a unit mass of A″ spread over each interval (columns)."""
    at, width = t[:, None], right - left
    inside = np.minimum(np.maximum(at - left, 0), width)
    past = inside**2 / (2 * np.where(width > 0, width, 1)) + np.maximum(at - right, 0)
    return np.asarray(at * (1 - (left + right) / 2) - past)


def _solve(design: FloatArray, target: FloatArray, centres: FloatArray) -> FloatArray:
    """The masses at ``centres`` that make a valid A and minimise |design · masses − target|."""
    from scipy.optimize import nnls

    rows, size = design.shape
    slopes = np.array([1 - centres, centres])
    matrix = np.zeros((rows + 2, size + 2))
    matrix[:rows, :size] = design
    matrix[rows:, :size] = _CONSTRAINT * slopes
    matrix[rows:, size:] = _CONSTRAINT * np.eye(2)  # The slack: atoms of the spectrum at 0 and 1.
    masses = nnls(matrix, np.append(target, [_CONSTRAINT] * 2), maxiter=100 * size)[0][:size]
    return np.asarray(masses / max(1.0, *(slopes @ masses)))


def project(t: FloatArray, values: FloatArray) -> Spline:
    """The valid, piecewise linear A on the grid t that is nearest in L² to the given polygon."""
    widths, inner = np.diff(t), t[1:-1]
    gram = np.diag(np.append(widths, 0) + np.append(0, widths)) / 3
    root = np.linalg.cholesky(gram + (np.diag(widths, 1) + np.diag(widths, -1)) / 6).T
    dips = _dips(t, inner, inner)
    return Spline.linear(t, clip(t, 1 - dips @ _solve(root @ dips, root @ (1 - values), inner)))


def fit_smooth(
    t: FloatArray, values: FloatArray, knots: FloatArray, penalty: FloatArray | None = None
) -> Spline:
    """The valid A with a constant A″ between ``knots`` that is nearest in L² to (t, values).

    With a ``penalty``, |penalty · masses|² is added, for the masses of A″ on the pieces.
    """
    left, right = knots[:-1], knots[1:]
    root = np.sqrt(np.gradient(t))
    design, target = root[:, None] * _dips(t, left, right), root * (1 - values)
    if penalty is not None:
        design, target = np.vstack([design, penalty]), np.append(target, np.zeros(len(penalty)))
    masses = _solve(design, target, (left + right) / 2)
    fitted = clip(knots, 1 - _dips(knots, left, right) @ masses)
    return Spline(knots, fitted, masses / (right - left))
