"""The empirical copula."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from .. import _core
from .._base import checks, stored
from .._base.calls import computing
from .._base.result import Result, rows_used
from .._base.runtime import make_run
from .._base.types import FloatArray, NanPolicy, RankArray, Rng, Ties
from .ranks import rank_data, ranks_problem


@computing()
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EmpiricalCopula(Result):
    """The empirical copula C_n, from `empirical_copula`. Call it on points to evaluate it.

    Attributes:
        n: The number of rows used.
        columns: The names of the columns.
        dropped_rows: The number of rows left out for a missing value.
        ties: The rule for ties.
    """

    _kind = "empirical-copula"

    n: int
    columns: tuple[str, ...]
    dropped_rows: int
    ties: str
    _ranks: RankArray

    def __call__(self, points: ArrayLike) -> float | FloatArray:
        """Evaluate the empirical copula.

        Args:
            points: One point of the unit cube, with a coordinate for each column; or an array with
                points along its last axis.

        Returns:
            The share of the pseudo-observations that lie at or below the point in every column: a
            float for one point, and otherwise an array with a value for each.

        Examples:
            >>> import pickands as pk
            >>> copula = pk.empirical_copula([1, 2, 3, 4], [1, 3, 2, 4])
            >>> copula([[0.5, 0.5], [0.7, 0.7]]).tolist()
            [0.25, 0.75]
        """
        at = checks.unit_points("points", points, len(self.columns))
        counts = _core.count_below(self._ranks, at, make_run(self._workers))
        return checks.scalar_or_array(counts.reshape(at.shape[:-1]) / float(self.n))

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return "Empirical copula", [
            ("columns", ", ".join(self.columns)),
            rows_used(self.n, self.dropped_rows),
            ("ties", self.ties),
        ]

    def _problem(self) -> str | None:
        problem = stored.rows_problem(self.n, self.dropped_rows, least=2)
        return problem or ranks_problem(self._ranks, len(self.columns), self.n, self.ties)


@computing()
def empirical_copula(
    x: Any,
    y: Any = None,
    *,
    ties: Ties = "average",
    nan_policy: NanPolicy = "raise",
    rng: Rng = None,
    workers: int | None = None,
) -> EmpiricalCopula:
    """The empirical copula C_n(u, v) = (1/n) Σ 1{U_i ≤ u, V_i ≤ v} of the pseudo-observations.

    Evaluating it at m points takes O((n + m) log n) time for two columns, and O(nm) for more.

    Args:
        x: An (n, d) array, list of rows or data frame; or the first of two vectors.
        y: The second vector.
        ties: The rank that equal values get: "average", "max", "min" or "random".
        nan_policy: "raise" refuses missing values, and "omit" leaves out the rows that have one.
        rng: The seed or generator for ``ties="random"``.
        workers: The number of threads. The default is all available cores.

    Returns:
        An `EmpiricalCopula`, which is called on points.

    Examples:
        >>> import pickands as pk
        >>> pk.empirical_copula([1, 2, 3, 4], [1, 3, 2, 4])([0.5, 0.7])
        0.5

    References:
        Deheuvels (1979), Académie Royale de Belgique, Bulletin de la Classe des Sciences 65,
        274–292.
    """
    run = make_run(workers)
    ranks = rank_data(x, y, ties=ties, nan_policy=nan_policy, rng=rng, run=run, min_rows=2)
    return EmpiricalCopula(
        n=ranks.values.shape[1],
        columns=ranks.names,
        dropped_rows=ranks.dropped_rows,
        ties=ties,
        _ranks=ranks.values,
    )._using(workers)
