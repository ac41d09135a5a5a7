"""What the estimates from two columns and from more have in common."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .._base import stored
from .._base.result import Result, plain, rows_used
from .._base.types import IntArray, RankArray
from .._data.ranks import ranks_problem, sides_problem
from .._data.sides import side_counts, side_rows
from .._estimators.estimator import Estimator
from .._estimators.shapes import SHAPE_TITLES


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fitted(Result):
    """An estimator applied to ranks.

    Attributes:
        n: The number of rows used.
        columns: The names of the columns.
        dropped_rows: The number of rows left out for a missing value.
        shape: The shape constraint that was applied.
        ties: The rule for ties.
    """

    n: int
    columns: tuple[str, ...]
    dropped_rows: int
    shape: str
    ties: str
    _estimator: Estimator
    _ranks: RankArray

    @property
    def method(self) -> str:
        """The name of the estimator."""
        return self._estimator.method

    @property
    def _sides(self) -> IntArray | None:
        return self._estimator._sides

    def to_dict(self) -> dict[str, Any]:
        """The options and the main figures as plain lists, numbers and strings."""
        counts = {} if self._sides is None else plain(side_counts(self._sides))
        return super().to_dict() | self._estimator.to_dict() | counts

    def _method_rows(self) -> list[tuple[str, str]]:
        return [
            ("columns", ", ".join(self.columns)),
            rows_used(self.n, self.dropped_rows),
            *side_rows(*side_counts(self._sides).values()),
            ("estimator", self._estimator.describe()),
            ("shape", SHAPE_TITLES[self.shape]),
        ]

    def _problem(self) -> str | None:
        return (
            stored.name_problem("shape", self.shape, SHAPE_TITLES)
            or stored.rows_problem(self.n, self.dropped_rows)
            or ranks_problem(self._ranks, len(self.columns), self.n, self.ties)
            or self._sides_problem()
        )

    def _sides_problem(self) -> str | None:
        if self._sides is None:
            return None
        if self.ties != "average":
            return "the rule for ties does not allow for floors and caps"
        return sides_problem(self._ranks, self._sides)
