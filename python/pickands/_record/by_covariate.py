"""Tests whether the dependence differs with a covariate."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from .._base.diagnostic import Diagnostic, diagnose
from .._base.message import option, pvalue_text
from .._base.runtime import Run
from .._base.types import BoolArray, FloatArray, IntArray
from .._data.ranks import rank_columns
from .._extremes.covariates import SEASON
from .._margins.regression import chi_squared_pvalue
from .pvalues import gather

#: The p-value at which it doubts, after allowing for the number of covariates.
BY_COVARIATE = 0.01
_LEAST_ROWS = 10


def of_maxima(values: FloatArray, covariate: FloatArray, seed: int, run: Run) -> float:
    """The p-value of a change of dependence in the rows, once they are ordered by the covariate."""
    shared, generator = ~np.isnan(values).any(axis=1), np.random.default_rng(seed)
    if shared.sum() < _LEAST_ROWS:
        return 1.0
    values, covariate = values[shared], covariate[shared]
    order = generator.permutation(np.lexsort(values.T))
    order = order[np.argsort(covariate[order], kind="stable")]
    return gather(rank_columns(list(values[order].T), "average", None, run), generator).change


def of_series(above: BoolArray, name: str, covariate: FloatArray, blocks: IntArray) -> float:
    """That of the score test of whether, if one column exceeds, the others do so more often.

    Its variance is that between the blocks.
    """
    rows, angle = above.any(axis=1), 2 * np.pi * covariate
    terms = np.array([np.cos(angle), np.sin(angle)] if name == SEASON else [covariate])[:, rows]
    both = above[rows].sum(axis=1) - 1.0
    scores = (both - both.mean()) * (terms - terms.mean(axis=1, keepdims=True))
    sums = np.array([np.bincount(blocks[rows], each) for each in scores])
    total = sums.sum(axis=1)
    return chi_squared_pvalue(total @ np.linalg.pinv(sums @ sums.T) @ total, len(terms))


def judged(
    pvalues: Mapping[str, float], columns: Sequence[str]
) -> tuple[dict[str, float], list[Diagnostic]]:
    """Each covariate's p-value as one of so many, by its key in a check; and the diagnostics."""
    allowed = {name: min(len(pvalues) * p, 1.0) for name, p in pvalues.items()}
    found = [
        diagnose(
            "change",
            f"The dependence differs with the covariate {name!r} ({pvalue_text(p)}), and a fit "
            "takes it as the same throughout. Fit the rows that are like those you ask about, or "
            "part them with ",
            option("groups"),
            ".",
            columns=columns,
            pvalue=p,
        )
        for name, p in allowed.items()
        if p <= BY_COVARIATE
    ]
    return {f"change with {name}": p for name, p in allowed.items()}, found
