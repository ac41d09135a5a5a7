"""What a prior and a history give reason to doubt: that the gauged years contradict them."""

from __future__ import annotations

import math

import numpy as np

from .._base.diagnostic import Diagnostic, diagnose
from .._base.message import option, pvalue_text
from .distributions.base import Distribution
from .evidence import Evidence
from .posterior import Design, Posterior, Prior

#: The p-value at which each test doubts.
CONFLICT = 0.01


def conflicts(
    name: str, kind: Distribution, evidence: Evidence, design: Design, prior: Prior
) -> list[Diagnostic]:
    """The diagnostics of two likelihood-ratio tests."""
    found, own = [], Posterior(kind, evidence, design, prior)
    if prior:
        # The prior counts as one more measurement of the shape, which may be set free.
        free = Posterior(kind, evidence, design)
        if (p := _pvalue(free.height - own.height)) <= CONFLICT:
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
        if (p := _pvalue(shifted.height - own.height)) <= CONFLICT:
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


def _pvalue(gain: float) -> float:
    """That of a gain in log likelihood from one more parameter."""
    return math.erfc(math.sqrt(max(gain, 0)))
