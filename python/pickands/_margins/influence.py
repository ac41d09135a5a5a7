"""How much each year moves a margin's rare levels, from which the columns' errors are linked."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.types import FloatArray
from .distributions.base import Distribution
from .evidence import Evidence
from .posterior import Design, Prior

#: An exact reading counts as an interval of so many scales each way, which keeps its score finite
#: beside the end of the range.
_BLUR = 0.1
_STEP = 1e-4
#: The chance of the level by which errors are linked.
LINKED = np.array([0.01])


class Influence(NamedTuple):
    """The shares of the error of a level, or of a shape."""

    #: For each entry of the evidence, that of one of the years which it stands for.
    of_level: FloatArray
    of_shape: FloatArray
    #: The same for each coefficient, one to a row.
    of_coefficients: FloatArray
    #: The variance that the prior's own error gives the level.
    of_prior: float


def influence(
    kind: Distribution, parameters: FloatArray, evidence: Evidence, design: Design, prior: Prior
) -> Influence:
    """Each entry's score, times the inverse of the information that all the scores make."""
    loc, scale, shape = parameters[:3]
    units = np.r_[scale / design.location.std(axis=0), 1 / design.scale.std(axis=0)]
    blur = np.where(evidence.low == evidence.high, _BLUR * scale, 0)

    def terms(step: FloatArray) -> FloatArray:
        """The log likelihood of each entry, and last the level, a step away from the fit."""
        of_location, of_scale = np.split(
            parameters[3:] + step[3:] * units, [design.location.shape[1]]
        )
        growth = np.exp(design.scale @ of_scale)
        centre = (loc + scale * step[0] + design.location @ of_location) * (
            growth if design.proportional else 1
        )
        spread, own = scale * np.exp(step[1]), shape + step[2]
        bounds = (np.array([evidence.low - blur, evidence.high + blur]) - centre) / (
            spread * growth
        )
        with np.errstate(all="ignore"):
            above = kind.tail(bounds.clip(-1e30, 1e30), own)
            level = step[0] + np.exp(step[1]) * kind.standard(kind.variate(LINKED), own)
            return np.asarray(np.r_[np.log(above[0] - above[1]), level])

    free = np.r_[kind.name != "pareto", True, kind.has_shape, [True] * len(units)].astype(bool)
    with np.errstate(invalid="ignore"):
        slopes = np.array([terms(h) - terms(-h) for h in _STEP * np.eye(len(free))[free]]).T / (
            2 * _STEP
        )
    scores, counts = np.nan_to_num(slopes[:-1], nan=0, posinf=0, neginf=0), evidence.counts
    scores -= counts @ scores / counts.sum()
    to_shape = np.eye(len(free))[2, free]
    precision = prior[1] ** -2 if prior else 0.0
    information = np.einsum("i,ij,ik->jk", counts, scores, scores) + precision * np.diag(to_shape)
    inverse = np.linalg.pinv(information, hermitian=True)
    level, own = np.array([slopes[-1], to_shape]) @ inverse
    coefficients = np.einsum("kj,ij->ki", inverse[len(inverse) - len(units) :], scores)
    return Influence(
        scores @ level, scores @ own, coefficients, precision * float(level @ to_shape) ** 2
    )
