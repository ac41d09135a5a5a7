"""Holds a margin against the largest values of its own column.

The k-th largest value is reached k times, and the fit gives the chance of so many. A fit leans
towards the largest values, so those chances are too mild: the least of them is compared with the
same in samples that are drawn from the fit and fitted again.
"""

from __future__ import annotations

import numpy as np

from .._base.counts import Counts, binomial_counts
from .._base.types import FloatArray
from .distributions.base import Distribution
from .margin import Margin
from .maxima_fit import refit

#: The ranks from the top that are tested. Lower ones are the business of ``diagnostics.of_fit``.
RANKS = np.array([1, 2, 3, 5])
#: Simulation stops once so many samples are as extreme as the record (Besag and Clifford, 1991).
_ENOUGH = 10
#: The values that are drawn at once.
_HELD = 200_000


def check_largest(margin: Margin, least_pvalue: float) -> Counts:
    """The counts, and a p-value against too many that can reach well below ``least_pvalue``."""
    values, kind = margin.sample().values, margin.kind
    n, (loc, scale, shape) = len(values), margin.parameters[:3]
    ranks = RANKS[: max(np.count_nonzero(n >= 4 * RANKS), 1)]
    levels = values[-ranks]
    chances = _chances(kind, levels, loc, scale, shape)
    observed = _least_chance(chances, ranks, n)

    generator, most = np.random.default_rng(0), 5 / least_pvalue
    hits = drawn = 0
    while hits < _ENOUGH and drawn < most:
        count = max(min(drawn + 2 * _ENOUGH, _HELD // n), 1)
        noise = np.sort(generator.uniform(1e-16, 1, (count, n)), axis=1)[:, ::-1]
        samples = kind.standard(kind.variate(noise), shape)
        # A prior or a history holds a fit back, so that it is safer to take it as known.
        fits = (
            np.array([0, 1, shape])
            if margin.informed
            else refit(kind, margin.method, samples).T[..., None]
        )
        null = _least_chance(_chances(kind, samples[:, -ranks], *fits), ranks, n)
        hits, drawn = hits + int(np.count_nonzero(null <= observed)), drawn + count

    distinct = np.unique(levels, return_index=True)[1][::-1]
    levels, chances = levels[distinct], chances[distinct]
    events = [f"{value:.5g} or more" for value in margin.in_units(levels, None)]
    reached = n - np.searchsorted(values, levels)
    return binomial_counts(events, reached, n, chances, (hits + 1) / (drawn + 1))


def _chances(
    kind: Distribution, levels: FloatArray, loc: FloatArray, scale: FloatArray, shape: FloatArray
) -> FloatArray:
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        return kind.tail((levels - loc) / scale, shape)


def _least_chance(chances: FloatArray, ranks: FloatArray, n: int) -> FloatArray:
    from scipy.special import bdtrc

    return np.asarray(bdtrc(ranks - 1, n, chances).min(axis=-1))
