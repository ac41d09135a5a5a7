"""Signs in the ranks that a result should be doubted."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.runtime import Run
from .._base.types import BoolArray
from .._warnings import NegativeDependenceWarning, warn
from .ranks import Ranks


def clearly_negative(correlation: ArrayLike, n: ArrayLike, pairs: int = 1) -> BoolArray:
    """Whether Spearman's correlation is lower than the least of ``pairs`` is in 99% of samples
    from independent columns.

    A handful of rows cannot reach that, so a nearly perfect reversal counts too.
    """
    from statistics import NormalDist

    rho, limit = np.asarray(correlation), NormalDist().inv_cdf(0.01 / pairs)
    return np.asarray((rho * np.sqrt(np.maximum(n, 1) - 1.0) < limit) | (rho < -0.95))


def warn_if_negative(ranks: Ranks, run: Run) -> None:
    """Warn about the most negatively dependent pair of columns, if it is clearly so."""
    width, n = ranks.values.shape
    if width == 2:
        first, second, rho = 0, 1, _core.rank_correlation(ranks.values, run)
    else:
        matrix = np.asarray(np.corrcoef(ranks.values))
        first, second = divmod(int(matrix.argmin()), width)
        rho = float(matrix[first, second])
    if rho < 0 and clearly_negative(rho, n, width * (width - 1) // 2):
        warn(
            f"{ranks.names[first]!r} and {ranks.names[second]!r} are negatively dependent "
            f"(Spearman's rho is {rho:.2f}), and no extreme-value copula is. The estimate does not "
            "describe them. If low values of one column are the extremes, change its sign.",
            NegativeDependenceWarning,
        )
