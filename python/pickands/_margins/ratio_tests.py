"""The likelihood-ratio test of each covariate."""

from __future__ import annotations

import numpy as np

from .._base.types import IntArray
from .distributions.base import Distribution
from .evidence import Evidence
from .posterior import Design, Posterior, Prior
from .regression import chi_squared_pvalue


def likelihood_ratios(
    owners: IntArray,
    kind: Distribution,
    evidence: Evidence,
    design: Design,
    prior: Prior,
    height: float,
) -> tuple[float, ...]:
    """The p-value of each group of the design's terms; ``owners`` has the group of each.

    ``height`` is that of the fit with all of them.
    """
    found = []
    for entry in np.unique(owners):
        of_location, of_scale = np.split(owners != entry, [design.location.shape[1]])
        less = design._replace(
            location=design.location[:, of_location], scale=design.scale[:, of_scale]
        )
        gain = height - Posterior(kind, evidence, less, prior).height
        found.append(chi_squared_pvalue(2 * gain, int(np.sum(owners == entry))))
    return tuple(found)
