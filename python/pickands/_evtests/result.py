"""The result of a test for extreme-value dependence."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from .._base import stored
from .._base.result import Result, rows_used
from .._base.types import FloatArray
from .._data.ranks import TIE_RULES
from .._data.sides import side_rows
from .._resampling.pvalue import attainable, pvalue_problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Contents(NamedTuple):
    """What the result of one test holds."""

    components: tuple[str, ...] = ()
    #: Whether it has a residual field when there are two columns. With more, no test has.
    residuals: bool = False
    pairs_only: bool = True


#: One entry for each of ``entry.TESTS``. A loaded result is held to it.
CONTENTS = {
    "calibrated": Contents(("residual", "moment", "concordance"), residuals=True, pairs_only=False),
    "multiplier": Contents(residuals=True),
    "kendall": Contents(("z",)),
    "max-stability": Contents(pairs_only=False),
    "cfg": Contents(),
}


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
        valid = 0 <= self.pvalue <= 1 and not math.isnan(self.statistic)
        return None if valid else "a p-value or a statistic is out of range"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EVTestResult(Result):
    """The result of `ev_test`. A small p-value is evidence against every extreme-value copula.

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
            "calibrated", the mean under the fitted copula is taken off. None beyond two columns.
        residual_t: The values of t.
        residual_y: The values of y.
        n_floored: For each column, the number of left-censored readings; None if no reading is
            censored. The residuals are 0 where censoring hides the copula.
        n_censored: For each column, the number of right-censored readings; None likewise.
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
    n_floored: tuple[int, ...] | None = None
    n_censored: tuple[int, ...] | None = None

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw a histogram of the bootstrap replicates, and mark the observed statistic.

        The "kendall" test has no replicates, and so no such plot.

        Args:
            ax: The Matplotlib axes to draw on; by default those of a new figure.

        Returns:
            The axes that were drawn on.

        Examples:
            >>> import pickands as pk
            >>> data = pk.families.Gumbel(2.0).rvs(200, rng=1)
            >>> ax = pk.ev_test(data, n_resamples=99, rng=1).plot()
        """
        from .._plots import diagnostics

        draws = self.null_distribution
        if not draws.size:
            raise ValueError(
                f"The {self.method} test has no replicates to draw; use another method."
            )
        return diagnostics.null_distribution(draws, self.statistic, self.pvalue, self.method, ax=ax)

    def plot_residuals(self, ax: Axes | None = None) -> Axes:
        """Draw the ``residuals``, which show where the data depart from an extreme-value copula.

        It needs two columns, and the "calibrated" or the "multiplier" test.

        Args:
            ax: The Matplotlib axes to draw on; by default those of a new figure.

        Returns:
            The axes that were drawn on.

        Examples:
            >>> import pickands as pk
            >>> data = pk.families.Clayton(2.0).rvs(200, rng=1)
            >>> ax = pk.ev_test(data, n_resamples=99, rng=1).plot_residuals()
        """
        from .._plots import diagnostics

        field, t, y = self.residuals, self.residual_t, self.residual_y
        if len(self.columns) > 2:
            raise ValueError(
                f"A residual field needs two columns, and this test has {len(self.columns)}. "
                "Test the pair that you want to see, or use plot()."
            )
        if field is None or t is None or y is None:
            raise ValueError(
                f"The {self.method} test has no residual field; use 'calibrated' or 'multiplier'."
            )
        return diagnostics.residuals(field, t, y, self.columns[1], ax=ax)

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to plain Python values, ready for ``json.dumps``.

        Returns:
            A dictionary of the attributes. It has ``n_floored`` and ``n_censored`` only if some
            readings are censored.

        Examples:
            >>> import pickands as pk
            >>> data = pk.families.Gumbel(2.0).rvs(200, rng=1)
            >>> pk.ev_test(data, n_resamples=99, rng=1).to_dict()["method"]
            'calibrated'
        """
        absent = ("n_floored", "n_censored") if self.n_floored is None else ()
        return {name: value for name, value in super().to_dict().items() if name not in absent}

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        source = f" ({self.n_resamples:,} resamples, seed {self.seed})" if self.n_resamples else ""
        rows = [
            ("columns", ", ".join(self.columns)),
            rows_used(self.n, self.dropped_rows),
            *side_rows(self.n_floored, self.n_censored),
            ("tied values", ", ".join(f"{count:,}" for count in self.n_tied)),
            ("statistic", f"{self.statistic:.4g}"),
            ("p-value", f"{self.pvalue:.3g}{source}"),
        ]
        for name, part in self.components.items():
            rows.append((name, f"statistic {part.statistic:.4g}, p-value {part.pvalue:.3g}"))
        return f"Test for extreme-value dependence ({self.method})", rows

    def _problem(self) -> str | None:
        return (
            stored.name_problem("test", self.method, CONTENTS)
            or stored.name_problem("rule for ties", self.ties, TIE_RULES)
            or stored.rows_problem(self.n, self.dropped_rows)
            or stored.seed_problem(self.seed)
            or self._columns_problem()
            or self._bounds_problem()
            or self._evidence_problem()
            or self._residuals_problem()
        )

    def _columns_problem(self) -> str | None:
        width = len(self.columns)
        if width < 2 or (width > 2 and CONTENTS[self.method].pairs_only):
            return "the columns do not suit the test"
        most = 0 if self.ties == "random" else self.n
        if len(self.n_tied) != width or any(k and not 2 <= k <= most for k in self.n_tied):
            return "the counts of ties do not match the columns, the rows or the rule for ties"
        return None

    def _bounds_problem(self) -> str | None:
        if self.n_floored is None and self.n_censored is None:
            return None
        counts = [self.n_floored or (), self.n_censored or ()]
        fits = (self.method, self.ties, *map(len, counts)) == ("calibrated", "average", 2, 2)
        if fits and all(
            min(pair) >= 0 and sum(pair) < self.n for pair in zip(*counts, strict=True)
        ):
            return None
        return "the counts of floored and censored readings do not suit the rows or the test"

    def _evidence_problem(self) -> str | None:
        if self.components.keys() != set(CONTENTS[self.method].components):
            return "the components are not those of the test"
        if self.null_distribution.shape != (self.n_resamples,):
            return "the replicates do not match their number"
        if self.method == "kendall":
            z = self.components["z"]
            if self.n_resamples or not stored.within(self.statistic):
                return "the statistic or the replicates do not suit the test"
            normal = math.erfc(abs(z.statistic) / math.sqrt(2))
            fits = stored.close([self.pvalue, z.pvalue], [normal, normal])
            same_sign = z.statistic * self.statistic >= 0
            return None if fits and same_sign else "the p-value or the statistic does not match z"
        if self.method == "calibrated":
            residual, moment = self.components["residual"], self.components["moment"]
            if not (
                stored.within([part.statistic for part in self.components.values()])
                and attainable(residual.pvalue, self.n_resamples)
                and moment.pvalue * (self.n_resamples + 1) >= 1
            ):
                return "a component does not match the number of replicates, or is not finite"
        return pvalue_problem(self.pvalue, self.statistic, self.null_distribution)

    def _residuals_problem(self) -> str | None:
        field, t, y = self.residuals, self.residual_t, self.residual_y
        expected = CONTENTS[self.method].residuals and len(self.columns) == 2
        if {part is not None for part in (field, t, y)} != {expected}:
            return "the residuals do not suit the test"
        if field is None or t is None or y is None:
            return None
        axes = stored.rising_in_unit(t) and stored.rising_in_unit(y)
        fits = axes and field.shape == (len(t), len(y)) and stored.within(field)
        return None if fits else "the residuals do not match their grid, or are out of range"
