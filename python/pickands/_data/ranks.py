"""From checked columns to ranks.

Ranks are doubled, so that average ranks are whole numbers, and held with one row per column of
the data. The observations are then sorted by their ranks, so nothing later sees their order.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import checks
from .._base.calls import computing
from .._base.limits import MAX_DIMENSION, MIN_ROWS
from .._base.runtime import Run, make_run
from .._base.types import BoolArray, FloatArray, IntArray, NanPolicy, RankArray, Rng, Ties
from .rules import check_data
from .sides import ranking_keys, read_sides
from .tables import split

TIE_RULES = ("average", "max", "min", "random")


class Ranks(NamedTuple):
    """Data as every estimator and test takes them."""

    #: Doubled ranks of shape (d, n), with the observations in lexicographic order.
    values: RankArray
    names: tuple[str, ...]
    dropped_rows: int
    #: Which ranks are only bounds, laid out as ``values``; see ``sides.py``. Equal ranks of a
    #: column have equal sides.
    sides: IntArray | None = None


def rank_data(
    x: Any,
    y: Any,
    *,
    ties: Ties,
    nan_policy: NanPolicy,
    rng: Rng,
    run: Run,
    min_rows: int = MIN_ROWS,
    max_columns: int = MAX_DIMENSION,
    floor: Any = None,
    censored: Any = None,
) -> Ranks:
    """Check, rank and sort the input. ``rng`` is used only to break ties at random.

    The joint model ranks its residuals itself, and passes them on as ``x``.
    """
    checks.choice("ties", ties, TIE_RULES)
    if isinstance(x, Ranks):
        return x
    data = check_data(x, y, nan_policy, min_rows=min_rows, max_columns=max_columns)
    if floor is not None or censored is not None:
        if ties != "average":
            raise ValueError(f"floor and censored need ties='average'; leave out ties={ties!r}.")
        like = None if censored is None else split(x, y)[0][1]
        if (sides := read_sides(data, floor, censored, like)) is not None:
            return rank_with_sides(data.values, sides, data.names, data.dropped_rows, run)
    if ties == "random":
        ranks = sort_rows(rank_columns(data.values, ties, rng, run), run)
    else:
        keys = [_sortable(column) for column in data.values]
        ranks = _core.rank_rows(keys, ties, run).reshape(len(keys), -1)
    return Ranks(ranks, data.names, data.dropped_rows)


def rank_with_sides(
    columns: Sequence[NDArray[Any]],
    sides: IntArray,
    names: tuple[str, ...],
    dropped_rows: int,
    run: Run,
) -> Ranks:
    """The sorted average ranks of columns in which some readings may be only bounds."""
    keys = [ranking_keys(*pair) for pair in zip(columns, sides, strict=True)]
    ranks, sides = _unpack(sort_rows(_pack(rank_columns(keys, "average", None, run), sides), run))
    return Ranks(ranks, names, dropped_rows, sides if sides.any() else None)


def with_ties(ranks: Ranks, x: Any, y: Any, ties: Ties, nan_policy: NanPolicy, run: Run) -> Ranks:
    """``ranks``; or if their ties were broken at random, those of the same input with its ties."""
    if ties != "random":
        return ranks
    return rank_data(x, y, ties="average", nan_policy=nan_policy, rng=None, run=run)


def rank_columns(columns: Sequence[NDArray[Any]], ties: Ties, rng: Rng, run: Run) -> RankArray:
    """Doubled ranks of shape (d, n), with the observations in their own order."""
    keys = [_sortable(column) for column in columns]
    rule = "average" if ties == "random" else ties
    ranks = _core.rank_columns(keys, rule, run).reshape(len(keys), -1)
    return break_ties(ranks, checks.generator(rng), run) if ties == "random" else ranks


def _sortable(column: NDArray[Any]) -> NDArray[Any]:
    if column.dtype.kind == "O" or column.itemsize > 8:
        return np.unique(column, return_inverse=True)[1].astype(np.int64)
    return np.ascontiguousarray(column)


def sort_rows(ranks: RankArray, run: Run) -> RankArray:
    """``ranks`` with the observations in lexicographic order."""
    return _core.sort_rows(ranks, run)[0].reshape(ranks.shape)


def orient(ranks: RankArray, run: Run) -> tuple[RankArray, bool]:
    """Of two sorted columns and the same two swapped, the lesser; and whether that is the swap.

    Random work done on the result is the same whichever column the caller put first.
    """
    if len(ranks) != 2:
        return ranks, False
    swapped = sort_rows(ranks[::-1], run)
    first = np.argmax(ranks != swapped)
    return (swapped, True) if swapped.flat[first] < ranks.flat[first] else (ranks, False)


def orient_with_sides(
    ranks: RankArray, sides: IntArray | None, run: Run
) -> tuple[RankArray, IntArray | None, bool]:
    """`orient`, with the sides kept beside their ranks."""
    if sides is None:
        ranks, swapped = orient(ranks, run)
        return ranks, None, swapped
    packed, swapped = orient(_pack(ranks, sides), run)
    return (*_unpack(packed), swapped)


def _pack(ranks: RankArray, sides: IntArray) -> RankArray:
    return np.asarray(4 * ranks + (sides + 1), dtype=np.uint32)


def _unpack(packed: RankArray) -> tuple[RankArray, IntArray]:
    return (packed >> 2).astype(np.uint32), (packed & 3).astype(np.int64) - 1


def break_ties(ranks: RankArray, generator: np.random.Generator, run: Run) -> RankArray:
    """Ranks without ties. The order of the rows, or of two columns, does not affect the draw."""
    step = -1 if orient(sort_rows(ranks, run), run)[1] else 1
    ranks = ranks[::step]
    order = _core.sort_rows(ranks, run)[1]
    distinct = np.arange(2, 2 * len(order) + 1, 2, dtype=np.uint32)
    broken = np.empty(ranks.shape, dtype=np.uint32)
    for column, out in zip(ranks, broken, strict=True):
        lots = generator.integers(2**32, size=len(order), dtype=np.uint32)
        out[order[_core.sort_rows(np.array([column[order], lots]), run)[1]]] = distinct
    if identical(ranks):  # Perfect dependence stays perfect.
        broken[1:] = broken[0]
    return broken[::step]


def to_unit(ranks: RankArray) -> FloatArray:
    """The pseudo-observations, of shape (n, d)."""
    return np.ascontiguousarray(ranks.T / (2.0 * (ranks.shape[1] + 1)))


def angles(ranks: RankArray) -> FloatArray:
    """log V / log(UV) of each observation of two columns."""
    logs = np.log(ranks / (2.0 * (ranks.shape[1] + 1)))
    return np.asarray(logs[1] / (logs[0] + logs[1]))


def angle_quantiles(
    ranks: RankArray, shares: FloatArray, rows: BoolArray | None = None
) -> FloatArray:
    """Quantiles of the angles, of all rows or of ``rows``. Swapping the columns mirrors them."""
    ordered = np.sort(angles(ranks)[slice(None) if rows is None else rows])
    return np.interp(shares * (len(ordered) - 1), np.arange(len(ordered)), ordered)


def identical(ranks: RankArray) -> bool:
    """Whether all columns have the same ranks: perfect dependence."""
    return bool((ranks[1:, :16] == ranks[0, :16]).all() and (ranks[1:] == ranks[0]).all())


def tie_sizes(column: RankArray, *, least: int = 2) -> IntArray:
    """The number of observations at each value that ``least`` or more have, lowest value first."""
    counts = np.bincount(column >> 1)
    return counts[counts >= least].astype(np.int64)


def tie_load(sizes: IntArray, n: int, *, rate: float = 1, power: int = 3) -> float:
    """n^rate Σ (share of the rows at a value)^power, less what it would be without ties.

    With the defaults it is about the squared shift, in standard errors, that the ties cause in the
    empirical copula.
    """
    return float(n**rate * ((sizes / n) ** power - sizes / float(n) ** power).sum())


def ranks_problem(ranks: RankArray, columns: int, rows: int, ties: str) -> str | None:
    """What is wrong with ranks that were loaded from a file, if anything."""
    if ranks.shape != (columns, rows) or columns < 2 or rows < 2:
        return "the ranks do not match the rows and columns"
    if ties not in TIE_RULES:
        return f"unknown rule for ties {ties!r}"
    run = Run(1)
    rule = cast(Ties, "average" if ties == "random" else ties)
    if not np.array_equal(rank_columns(list(ranks.astype(np.int64)), rule, None, run), ranks):
        return f"the ranks are not those of any data with ties={ties!r}"
    if ties == "random" and any(tie_sizes(column).size for column in ranks):
        return "the ranks have ties, though ties were broken at random"
    if (ranks == ranks[:, :1]).all(axis=1).any():
        return "a column is constant"
    return None if np.array_equal(sort_rows(ranks, run), ranks) else "the ranks are out of order"


def sides_problem(ranks: RankArray, sides: IntArray) -> str | None:
    """What is wrong with the loaded sides of valid ranks, if anything."""
    if sides.shape != ranks.shape or not np.isin(sides, (-1, 0, 1)).all() or not sides.any():
        return "the floors and caps do not match the ranks"
    for column, side, packed in zip(ranks, sides, _pack(ranks, sides), strict=True):
        mixed = len(np.unique(packed)) != len(np.unique(column))
        if mixed or (column[side < 0] != column.min()).any() or (side == 0).sum() < MIN_ROWS:
            return "the floors and caps are not those of any data with these ranks"
    return None


@computing("Ranking")
def pseudo_observations(
    x: Any,
    y: Any = None,
    *,
    ties: Ties = "average",
    nan_policy: NanPolicy = "raise",
    rng: Rng = None,
    workers: int | None = None,
) -> FloatArray:
    """Turn each column into pseudo-observations: its ranks, divided by n + 1.

    These are the Weibull plotting positions, and put all columns on one uniform scale.

    Args:
        x: An (n, d) array, list of rows or data frame; or the first of two vectors.
        y: The second vector.
        ties: The rank that equal values get: their ``"average"``, the ``"max"`` (as in the paper),
            the ``"min"``, or distinct ranks in ``"random"`` order.
        nan_policy: "raise" refuses missing values, and "omit" leaves out the rows that have one.
        rng: The seed or generator for ``ties="random"``.
        workers: The number of threads. The default is all available cores.

    Returns:
        An (n, d) array, with the rows in the order given.

    Examples:
        >>> import pickands as pk
        >>> pk.pseudo_observations([10, 30, 20], [5, 5, 9]).tolist()
        [[0.25, 0.375], [0.75, 0.375], [0.5, 0.75]]
    """
    checks.choice("ties", ties, TIE_RULES)
    run = make_run(workers)
    return to_unit(rank_columns(check_data(x, y, nan_policy, min_rows=2).values, ties, rng, run))
