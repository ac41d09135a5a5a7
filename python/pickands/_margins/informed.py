"""What a prior and a history give reason to doubt: that the gauged years contradict them."""

from __future__ import annotations

import numpy as np

from .._base.diagnostic import Diagnostic, diagnose
from .._base.message import option, pvalue_text
from .distributions.base import Distribution
from .evidence import Evidence
from .posterior import Design, Posterior, Prior
from .regression import chi_squared_pvalue

#: The p-value at which each test doubts.
CONFLICT = 0.01


def conflicts(
    name: str, kind: Distribution, evidence: Evidence, design: Design, prior: Prior, height: float
) -> list[Diagnostic]:
    """The diagnostics of two likelihood-ratio tests, against the ``height`` of the fit itself."""
    found = []
    if prior:
        # The prior counts as one more measurement of the shape, which may be set free.
        free = Posterior(kind, evidence, design)
        if (p := chi_squared_pvalue(2 * (free.height - height), 1)) <= CONFLICT:
            text = (
                f"The record of {name!r} contradicts its prior: alone it gives a shape of "
                f"{free.fit().params[2]:.2f}, against {prior[0]:.2f} ± {prior[1]:.2f} "
                f"({pvalue_text(p)}). The intervals are then too sure of the prior. Check its "
                "sign (a positive shape is a heavy tail) and its source, or widen "
            )
            found.append(
                diagnose(
                    "prior-conflict", text, option("shape_prior"), ".", columns=[name], pvalue=p
                )
            )
    if evidence.n_gauged < len(evidence.low):
        old = np.arange(len(evidence.low)) >= evidence.n_gauged
        shifted = Posterior(
            kind, evidence, design._replace(location=np.column_stack([design.location, old])), prior
        )
        if (p := chi_squared_pvalue(2 * (shifted.height - height), 1)) <= CONFLICT:
            higher = shifted.fit().params[3 + design.location.shape[1]] > 0
            text = (
                f"The history of {name!r} has {'greater' if higher else 'smaller'} floods than its "
                f"gauged years make likely ({pvalue_text(p)}). "
                + (
                    "Check that it covers all the years from which they are known, and their unit."
                    if higher
                    else "If floods above a threshold went unrecorded, the levels are too low: "
                    "raise that threshold, or shorten its years."
                )
            )
            found.append(diagnose("history-conflict", text, columns=[name], pvalue=p))
    return found
