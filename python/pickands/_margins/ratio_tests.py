"""The likelihood-ratio test of each covariate."""

from __future__ import annotations

import dataclasses

import numpy as np

from .._base.types import IntArray
from .distributions.base import Distribution
from .evidence import Evidence
from .posterior import Design, Posterior, Prior
from .regression import Regression, chi_squared_pvalue


def with_pvalues(
    regression: Regression, kind: Distribution, evidence: Evidence, design: Design, prior: Prior
) -> Regression:
    """With the p-value of each covariate, by the likelihood ratio to the fit without it."""
    pvalues = likelihood_ratios(np.array(regression.owners), kind, evidence, design, prior)
    return dataclasses.replace(regression, pvalues=pvalues)


def likelihood_ratios(
    owners: IntArray, kind: Distribution, evidence: Evidence, design: Design, prior: Prior
) -> tuple[float, ...]:
    """The p-value of each group of the design's terms; ``owners`` has the group of each."""
    full, found = Posterior(kind, evidence, design, prior).height, []
    for entry in np.unique(owners):
        of_location, of_scale = np.split(owners != entry, [design.location.shape[1]])
        less = design._replace(
            location=design.location[:, of_location], scale=design.scale[:, of_scale]
        )
        gain = full - Posterior(kind, evidence, less, prior).height
        found.append(chi_squared_pvalue(2 * gain, int(np.sum(owners == entry))))
    return tuple(found)
