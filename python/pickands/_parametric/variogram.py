"""From the separate estimates of the pairs to a valid variogram.

A variogram is a matrix of squared distances between points, so the points are sought. The misfit is
measured in strength, −log(1 − tail dependence), in which all pairs are about equally precise. In
the variogram itself, the huge and vague entries of nearly independent pairs would spoil the others.
"""

from __future__ import annotations

import math

import numpy as np
import scipy

from .._base.types import FloatArray
from ..families._multivariate_husler_reiss import is_variogram, principal_axes
from .models import STRONGEST
from .pairs import HUSLER_REISS

#: No pair starts weaker than this, since the misfit is flat near independence.
_WEAKEST_START = 0.05


def nearest_variogram(strengths: FloatArray) -> FloatArray:
    """The variogram whose pairs' strengths are nearest to ``strengths``, in least squares."""
    # Columns that are perfectly dependent share a point.
    kept, point = np.unique(np.argmax(strengths >= STRONGEST, axis=0), return_inverse=True)
    strengths = strengths[np.ix_(kept, kept)]
    variogram = HUSLER_REISS.parameter(strengths) * (1 - np.eye(len(kept)))
    if not is_variogram(variogram):
        variogram = _search(strengths)
    return variogram[np.ix_(point, point)]


def _strength(distances: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The strength of two points at each distance, and its derivative."""
    rest = scipy.special.erf(distances / math.sqrt(8))
    return -np.log(rest), -np.exp(-(distances**2) / 8) / (math.sqrt(2 * math.pi) * rest)


def _laplacian(weights: FloatArray) -> FloatArray:
    square = scipy.spatial.distance.squareform(weights)
    return np.asarray(np.diag(square.sum(axis=1)) - square)


def _search(strengths: FloatArray) -> FloatArray:
    distance = scipy.spatial.distance
    target = distance.squareform(strengths, checks=False)
    capped = HUSLER_REISS.parameter(np.maximum(target, _WEAKEST_START))
    # Classical scaling, with some spread in every direction: the search cannot open a new one.
    variances, axes = principal_axes(distance.squareform(capped))
    start = axes * np.sqrt(np.maximum(variances, 1e-3 * variances[0]))
    # In these coordinates the misfit curves about equally for close and for distant pairs.
    stiffness = _laplacian(_strength(np.sqrt(capped))[1] ** 2) + 1 / len(start)
    curvatures, directions = np.linalg.eigh(stiffness)
    basis = directions / np.sqrt(curvatures)

    def misfit(flat: FloatArray) -> tuple[float, FloatArray]:
        points = basis @ flat.reshape(start.shape)
        distances = np.maximum(distance.pdist(points), 1e-100)
        fitted, slopes = _strength(distances)
        gaps = fitted - target
        pull = _laplacian(2 * gaps * slopes / distances) @ points
        return float(gaps @ gaps), (basis.T @ pull).ravel()

    best = scipy.optimize.minimize(
        misfit,
        np.linalg.solve(basis, start).ravel(),
        jac=True,
        method="L-BFGS-B",
        options={"ftol": 1e-12, "gtol": 1e-8, "maxiter": 3000},
    )
    points = basis @ best.x.reshape(start.shape)
    return np.asarray(distance.squareform(distance.pdist(points, "sqeuclidean")))
