"""The result of ``check_record``."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from .._base import stored
from .._base.diagnostic import Diagnosed
from .._base.message import pvalue_text
from .._base.result import rows_used
from .._base.types import FloatArray, IntArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PRINTED = 8
_BY_COLUMN = ("trend in ", "spread of ")


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RecordCheck(Diagnosed):
    """The tests of a record for trends, serial correlation and changes, from `check_record`.

    Attributes:
        columns: The names of the columns.
        n: The number of rows used.
        dropped_rows: The number of rows left out for missing values.
        pvalues: The p-values, under ``"trend in NAME"`` and, without a trend, ``"spread of NAME"``
            for each column; ``"memory"`` (serial correlation); ``"change"`` (in the dependence);
            and ``"change with NAME"`` for each covariate. Each allows for the number of columns.
        diagnostics: Each fault with its remedy. A clean record has none.
        doubts: The texts of the diagnostics.
        timed: Whether the rows had a time. If not, their order stood for it.
        change_at: The year, or without a time the row counted from 1, around which the dependence
            changed. None unless that is a doubt.
        seed: Passed as ``rng``, it gives this result again.
    """

    _kind: ClassVar[str] = "record-check"

    columns: tuple[str, ...]
    n: int
    dropped_rows: int
    pvalues: Mapping[str, float]
    timed: bool
    change_at: float | None
    seed: int
    #: In rising order, and the values with one row per column of the data.
    _times: FloatArray
    _values: FloatArray

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each column against time with its running median, and mark a change of dependence.

        The columns lie one above the other, each on its own scale. Of more than six, those with
        the clearest trends are drawn.

        Args:
            ax: The Matplotlib axes to draw on; by default those of a new figure.

        Returns:
            The axes that were drawn on.

        Examples:
            >>> import pickands as pk
            >>> ax = pk.check_record(pk.families.Gumbel(2.0).rvs(60, rng=1), rng=1).plot()
        """
        from .._plots.record import MOST_SERIES, plot_series

        shown = self._clearest(MOST_SERIES)
        names = [self.columns[j] for j in shown]
        label = "year" if self.timed else "row"
        return plot_series(ax, self._times, self._values[shown], names, label, self.change_at)

    def _clearest(self, count: int) -> IntArray:
        """So many columns with the clearest trends, in their own order."""
        trends = [self.pvalues.get(f"trend in {name}", 1) for name in self.columns]
        return np.sort(np.argsort(trends, kind="stable")[:count]).astype(np.int64)

    def _test_rows(self) -> list[tuple[str, str]]:
        tests = dict(self.pvalues)
        if len(tests) > _MOST_PRINTED:
            least: dict[str, float] = {}
            for name, p in tests.items():
                key = next((f"{k}any column" for k in _BY_COLUMN if name.startswith(k)), name)
                least[key] = min(p, least.get(key, 1))
            tests = least
        return [(name, pvalue_text(p)) for name, p in tests.items()]

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        rows = [rows_used(self.n, self.dropped_rows), *self._test_rows()]
        rows += self._doubt_rows() or [("doubts", "none")]
        return "Check of the record", rows

    def _problem(self) -> str | None:
        d = len(self.columns)
        if d < 1 or self._values.shape != (d, self.n) or self._times.shape != (self.n,):
            return "the series do not match the rows and columns"
        if np.isinf(self._values).any() or not stored.within(np.diff(self._times), 0):
            return "the series are not finite, or not in the order of time"
        if not stored.within(list(self.pvalues.values()), 0, 1):
            return "a p-value is out of range"
        if self.change_at is not None and self.change_at not in self._times:
            return "the change lies outside the record"
        return stored.rows_problem(self.n, self.dropped_rows) or stored.seed_problem(self.seed)
