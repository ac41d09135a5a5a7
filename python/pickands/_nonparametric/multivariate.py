"""The estimate of A on the simplex, from three or more columns."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, defaults
from .._base.calls import computing
from .._base.diagnostic import warn
from .._base.limits import MAX_RESAMPLES
from .._base.runtime import make_run
from .._base.types import FloatArray, Rng
from .._data.ranks import identical
from .._resampling.limits import check_level
from .fitted import Fitted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..families._storms import StormMixture


@computing()
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MultivariateEstimate(Fitted):
    """A nonparametric estimate of the Pickands dependence function of d > 2 columns.

    `estimate` makes it. The function is the A with C(y^w₁, …, y^w_d) = y^A(w). Call the estimate on
    one point w of the simplex, or on an (m, d) array of them. Beyond two columns, convexity no
    longer makes a function valid, and it is not imposed. For a valid model, use ``copula``.

    Attributes:
        n: The number of rows used.
        columns: The names of the columns.
        dropped_rows: The number of rows left out for a missing value.
        shape: The shape constraint that was applied: "none" or "clip".
        ties: The rule for ties.
    """

    _kind = "multivariate-estimate"

    def __call__(self, w: ArrayLike) -> float | FloatArray:
        """Evaluate the estimated Pickands dependence function.

        Args:
            w: One weight for each column, none negative and with a sum of 1; or an array with such
                weights along its last axis.

        Returns:
            Â(w): a float for one point, and otherwise an array with a value for each.

        Examples:
            >>> import pickands as pk
            >>> data = pk.families.MultivariateLogistic(2.0, 3).rvs(100, rng=1)
            >>> round(pk.estimate(data)([0.5, 0.25, 0.25]), 2)
            0.57
        """
        given = checks.simplex_points("w", w, len(self.columns))
        points = given.reshape(-1, len(self.columns))
        if self.shape == "clip" and identical(self._ranks):
            values = points.max(axis=1)
        else:
            values = self._estimator(self._ranks, points, make_run(self._workers))
        if self.shape == "clip":
            values = np.clip(values, points.max(axis=1), 1)
        return checks.scalar_or_array(values.reshape(given.shape[:-1]))

    @property
    def extremal_coefficient(self) -> float:
        """The extremal coefficient d Â(1/d, …, 1/d): 1 if perfectly dependent, d if independent.

        It is too low with heavy ties, or under about ten rows for each column. Then use that of
        ``copula``. With so few rows, it comes with a warning.
        """
        if self._few_rows:
            warn(
                "short-record",
                f"With {self.n:,} rows for {len(self.columns)} columns, this extremal coefficient "
                "is too low; use that of the estimate's copula.",
            )
        return self._coefficient

    @property
    def _few_rows(self) -> bool:
        return self.n < 10 * len(self.columns)

    @cached_property
    def _coefficient(self) -> float:
        d = len(self.columns)
        return d * float(self(np.full(d, 1 / d)))

    @cached_property
    def copula(self) -> StormMixture:
        """A valid extreme-value copula, with the methods of `families.MultivariateCopula`.

        It is a max-mixture of logistic models, fitted to the ranks on first use. It allows for
        ties, and does not depend on ``method``, so its A differs a little from this estimate's.
        """
        from .._estimators.mixture import fit_mixture

        return fit_mixture(self._ranks, make_run(self._workers))

    def extremal_coefficient_interval(
        self,
        level: float = defaults.LEVEL,
        *,
        n_resamples: int = defaults.RESAMPLES,
        rng: Rng = None,
    ) -> tuple[float, float]:
        """Compute a confidence interval for the extremal coefficient, which allows for ties.

        Args:
            level: The confidence level.
            n_resamples: The number of samples drawn from each copula that is tried.
            rng: A seed or generator.

        Returns:
            The limits, from 1 to d. They enclose the coefficient of ``copula``. This estimate's
            own can lie outside them, as ties and a large d bias it.

        Examples:
            >>> import pickands as pk
            >>> data = pk.families.MultivariateLogistic(2.0, 3).rvs(100, rng=1)
            >>> low, high = pk.estimate(data).extremal_coefficient_interval(n_resamples=99, rng=1)
            >>> 1.4 < low < high < 2.2
            True
        """
        from .coefficient import coefficient_limits

        count = checks.integer("n_resamples", n_resamples, 1, MAX_RESAMPLES)
        level, seed = check_level(level, count), checks.seed(rng)
        found = coefficient_limits(self._ranks, self.copula, level, count, seed)
        found += (self.copula.extremal_coefficient,)
        low, high = np.clip([min(found), max(found)], 1, len(self.columns))
        return float(low), float(high)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw Â over the triangle of weights. It needs exactly three columns.

        Args:
            ax: The Matplotlib axes to draw on; by default those of a new figure.

        Returns:
            The axes that were drawn on.

        Examples:
            >>> import pickands as pk
            >>> data = pk.families.MultivariateLogistic(2.0, 3).rvs(100, rng=1)
            >>> ax = pk.estimate(data).plot()
        """
        from .._plots import dependence

        if len(self.columns) != 3:
            raise ValueError(
                f"A can be drawn for three columns, and there are {len(self.columns)}. Select "
                "three, or plot the result of pairwise."
            )
        steps = 30
        counts = [(i, j, steps - i - j) for i in range(steps + 1) for j in range(steps + 1 - i)]
        weights = np.array(counts) / steps
        return dependence.simplex(weights, np.asarray(self(weights)), self.columns, ax=ax)

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to plain Python values, ready for ``json.dumps``.

        Returns:
            A dictionary of the attributes, the estimator's options and the extremal coefficient.

        Examples:
            >>> import pickands as pk
            >>> data = pk.families.MultivariateLogistic(2.0, 3).rvs(100, rng=1)
            >>> round(pk.estimate(data).to_dict()["extremal_coefficient"], 1)
            1.6
        """
        return super().to_dict() | {"extremal_coefficient": self._coefficient}

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        scale = f"(1 is perfect dependence, {len(self.columns)} independence)"
        caution = "few rows per column bias it; use copula.extremal_coefficient"
        return "Estimate of the Pickands dependence function", [
            *self._method_rows(),
            ("extremal coefficient", f"{self._coefficient:.3f} {scale}"),
            *([("caution", caution)] if self._few_rows else []),
        ]

    def _problem(self) -> str | None:
        pairs_only = self._estimator.weight is not None or self.method == "z"
        pairs_only |= self._sides is not None
        if len(self.columns) < 3 or self.shape not in ("none", "clip") or pairs_only:
            return "the options are not those of an estimate from three or more columns"
        return super()._problem()
