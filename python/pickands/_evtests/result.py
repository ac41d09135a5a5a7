"""The result of a test for extreme-value dependence."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from .._base.result import Result, rows_used
from .._base.types import FloatArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Component(Result):
    """One part of a test.

    Attributes:
        statistic: The part's own statistic.
        pvalue: Its p-value taken alone, without allowing for the other parts.
    """

    _kind = "test-component"

    statistic: float
    pvalue: float

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return "Component of a test", [
            ("statistic", f"{self.statistic:.4g}"),
            ("p-value", f"{self.pvalue:.3g}"),
        ]

    def _problem(self) -> str | None:
        return None if 0 <= self.pvalue <= 1 else "a p-value is out of range"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EVTestResult(Result):
    """What `ev_test` gives. A small p-value is evidence against every extreme-value copula.

    Attributes:
        method: The test that was run; never "auto".
        statistic: The test statistic.
        pvalue: (1 + the number of replicates ≥ statistic) / (n_resamples + 1). For "kendall" it
            comes from the normal distribution.
        n: The number of rows used.
        columns: The names of the columns.
        dropped_rows: The number of rows left out for a missing value.
        ties: The rule for ties.
        n_tied: For each column, how many of its ranks are shared with another row.
        n_resamples: The number of replicates; 0 for "kendall".
        seed: Passed as ``rng``, it gives this result again.
        components: For "calibrated", its parts "residual", "moment" and "concordance". For
            "kendall", "z": the statistic over its standard error.
        null_distribution: The replicates of the statistic.
        residuals: For "calibrated" and "multiplier", log C̃_n(y^(1−t), y^t) − Â(t) log y, with one
            row for each of ``residual_t`` and one column for each of ``residual_y``. Positive
            values mark where the data fall together more often than the model has it. For
            "calibrated", the mean under the fitted copula is taken off.
        residual_t: The values of t.
        residual_y: The values of y.
    """

    _kind = "ev-test"

    method: str
    statistic: float
    pvalue: float
    n: int
    columns: tuple[str, ...]
    dropped_rows: int
    ties: str
    n_tied: tuple[int, ...]
    n_resamples: int
    seed: int
    components: Mapping[str, Component]
    null_distribution: FloatArray
    residuals: FloatArray | None = None
    residual_t: FloatArray | None = None
    residual_y: FloatArray | None = None

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the null distribution with the statistic, and return the axes."""
        from .._plots import diagnostics

        draws = self.null_distribution
        if not draws.size:
            raise ValueError(
                f"The {self.method} test has no replicates to draw; use another method."
            )
        return diagnostics.null_distribution(draws, self.statistic, self.pvalue, self.method, ax=ax)

    def plot_residuals(self, ax: Axes | None = None) -> Axes:
        """Draw the residual field, and return the axes."""
        from .._plots import diagnostics

        field, t, y = self.residuals, self.residual_t, self.residual_y
        if field is None or t is None or y is None:
            raise ValueError(
                f"The {self.method} test has no residual field; use 'calibrated' or 'multiplier'."
            )
        return diagnostics.residuals(field, t, y, self.columns[1], ax=ax)

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        source = f" ({self.n_resamples:,} resamples, seed {self.seed})" if self.n_resamples else ""
        rows = [
            ("columns", ", ".join(self.columns)),
            rows_used(self.n, self.dropped_rows),
            ("tied values", ", ".join(f"{count:,}" for count in self.n_tied)),
            ("statistic", f"{self.statistic:.4g}"),
            ("p-value", f"{self.pvalue:.3g}{source}"),
        ]
        for name, part in self.components.items():
            rows.append((name, f"statistic {part.statistic:.4g}, p-value {part.pvalue:.3g}"))
        return f"Test for extreme-value dependence ({self.method})", rows

    def _problem(self) -> str | None:
        if not 0 <= self.pvalue <= 1 or self.null_distribution.shape != (self.n_resamples,):
            return "the p-value or the null distribution is out of range"
        if len(self.columns) < 2 or len(self.n_tied) != len(self.columns):
            return "the counts of ties do not match the columns"
        field, t, y = self.residuals, self.residual_t, self.residual_y
        if field is None and t is None and y is None:
            return None
        if field is None or t is None or y is None or field.shape != (*t.shape, *y.shape):
            return "the residuals do not match their grid"
        return None
