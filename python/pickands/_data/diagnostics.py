"""Signs in the ranks that a result should be doubted."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.diagnostic import warn
from .._base.message import option, worded
from .._base.runtime import Run
from .._base.types import BoolArray
from .heaps import heaps_of_ranks
from .ranks import Ranks

#: The shares of a column from which a floor, and its caps together, are worth a warning.
_HEAVY_FLOOR, _HEAVY_CAPS = 0.2, 0.05
#: How rarely rounding alone may give a heap. A heavy one is far rarer still.
_CHANCE = 1e-5
#: The share of the rows above a floor from which a tie at the greatest value biases an estimate.
_COARSE_TOP = 0.15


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
            "negative-dependence",
            f"{ranks.names[first]!r} and {ranks.names[second]!r} are negatively dependent "
            f"(Spearman's rho is {rho:.2f}), and no extreme-value copula is. The estimate does not "
            "describe them. If low values of one column are the extremes, change its sign.",
            columns=[ranks.names[first], ranks.names[second]],
        )


def warn_of_heaps(ranks: Ranks) -> None:
    """Warn of each heavy floor or cap that the sides do not already account for."""
    width, n = ranks.values.shape
    pairs = worded("." if width == 2 else ", in fit_joint or for two columns at a time.", ".")
    for j, (name, column) in enumerate(zip(ranks.names, ranks.values, strict=True)):
        some = np.sort(column[:: n // 4096 + 1])
        if (some[1:] != some[:-1]).all():  # A heavy heap would show among these.
            continue
        floor, caps = heaps_of_ranks(column, _CHANCE)
        known = [] if ranks.sides is None else np.unique(column[ranks.sides[j] != 0]).tolist()
        if floor and floor.rows >= _HEAVY_FLOOR * n and floor.value not in known:
            warn(
                "floor",
                f"Column {name!r} seems to have a floor: {floor.rows:,} of its {n:,} values equal "
                "the least. Taken as exact, they distort the dependence. If they are dry days or "
                "lie below a limit of detection, give that value to ",
                option("floor"),
                pairs,
                columns=[name],
            )
        heaped = [cap.rows for cap in caps if cap.value not in known]
        if sum(heaped) >= _HEAVY_CAPS * n:
            where = "one high value" if len(heaped) == 1 else f"{len(heaped)} high values"
            warn(
                "cap",
                f"Column {name!r} seems to have a cap: {sum(heaped):,} of its {n:,} values are "
                f"heaped on {where}. Taken as exact, they distort the dependence. If they are only "
                "lower bounds, as at a policy limit, mark them with ",
                option("censored"),
                pairs,
                columns=[name],
            )


def warn_if_coarse(ranks: Ranks) -> None:
    """Warn if rounding leaves so few levels above a floor that an estimate from them is biased."""
    if ranks.sides is None or not (ranks.sides < 0).any():
        return
    above = int((ranks.sides >= 0).sum(axis=1).min())
    for name, column, side in zip(ranks.names, ranks.values, ranks.sides, strict=True):
        tied = int(((column == column.max()) & (side == 0)).sum())
        # A cap has a warning of its own.
        if tied >= max(_COARSE_TOP * above, 5) and not heaps_of_ranks(column, _CHANCE).caps:
            warn(
                "ties",
                f"Only {above:,} rows lie above a floor, and {tied:,} share the greatest value of "
                f"column {name!r}. Rounding so coarse biases the estimate. Rely on ",
                worded("confidence_band, which allows", "the intervals, which allow"),
                " for it, or use readings with more digits.",
                columns=[name],
            )
