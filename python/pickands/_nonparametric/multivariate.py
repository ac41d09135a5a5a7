"""The estimate of A on the simplex, from three or more columns."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, defaults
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


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MultivariateEstimate(Fitted):
    """What `estimate` gives for d > 2 columns: A with C(y^w₁, …, y^w_d) = y^A(w).

    Call it on one point w of the simplex, or on an (m, d) array of them. Its ``shape`` is "none"
    or "clip": beyond two columns, convexity no longer makes a function valid, and none is imposed.
    For a valid model, use ``copula``.
    """

    _kind = "multivariate-estimate"

    def __call__(self, w: ArrayLike) -> float | FloatArray:
        """A at weights that are not negative and add up to 1."""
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
        """d · A(1/d, …, 1/d): from 1 under perfect dependence to d under independence.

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
        """A valid extreme-value copula, with cdf, rvs, pickands and a matrix tail_dependence.

        It is a mixture of logistic storms, fitted to the ranks on first use. It allows for ties,
        and does not depend on ``method``, so its A differs a little from this estimate's.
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
        """A confidence interval for the extremal coefficient, which allows for ties.

        Args:
            level: The probability with which it is meant to cover the truth.
            n_resamples: The number of samples drawn from each copula that is tried.
            rng: A seed or generator.

        Returns:
            The limits, from 1 to d. They enclose the coefficient of ``copula``. This estimate's
            own can lie outside them, as ties and a large d bias it.
        """
        from .coefficient import coefficient_limits

        count = checks.integer("n_resamples", n_resamples, 1, MAX_RESAMPLES)
        level, seed = check_level(level, count), checks.seed(rng)
        found = coefficient_limits(self._ranks, self.copula, level, count, seed)
        found += (self.copula.extremal_coefficient,)
        low, high = np.clip([min(found), max(found)], 1, len(self.columns))
        return float(low), float(high)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw A over the triangle of weights, for three columns, and return the axes."""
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
        """The options and the extremal coefficient as plain numbers and strings."""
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
