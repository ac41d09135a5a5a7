"""How many sites flood together: in the model, and in the record."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.types import FloatArray, IntArray
from .._risk.counts import Counter
from ..families._multivariate import MultivariateCopula


class Together(NamedTuple):
    """For each count, the number of rows in which at least so many sites exceed."""

    counts: IntArray
    observed: IntArray
    fitted: FloatArray
    #: The central 95% of what a record of this length would show, if the fit were right.
    low: FloatArray
    high: FloatArray
    independent: FloatArray


def count_together(copula: MultivariateCopula, values: FloatArray, chance: float) -> Together:
    """With each site's value at its own quantile 1 − ``chance`` in the (n, d) record."""
    from scipy.stats import binom

    n, d = values.shape
    above = values > np.quantile(values, 1 - chance, axis=0)
    counts = np.unique(np.ceil(d * np.array([1e-9, 0.1, 0.25, 0.5, 0.75, 1])).astype(np.int64))
    counter = Counter(copula, exact=False)
    fitted = np.array([counter.at_least(count, above.mean(axis=0)) for count in counts.tolist()])
    return Together(
        counts,
        (above.sum(axis=1) >= counts[:, None]).sum(axis=1),
        n * fitted,
        np.asarray(binom.ppf(0.025, n, fitted)),
        np.asarray(binom.ppf(0.975, n, fitted)),
        n * binom.sf(counts - 1, d, above.mean()),
    )
