"""The fit of one family to two columns, and what can be asked of it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from .._base import checks, defaults, stored
from .._base.calls import computing
from .._base.diagnostic import warn
from .._base.interval import Interval
from .._base.result import Result, plain, rows_used
from .._base.runtime import make_run
from .._base.types import FloatArray, IntArray, RankArray, Rng
from .._data.ranks import ranks_problem, sides_problem
from .._data.sides import side_counts, side_rows
from .._resampling.pvalue import monte_carlo_pvalue
from .._risk.periods import JointRisk
from ..families import ExtremeValueCopula
from . import goodness, intervals
from .goodness import GoodnessOfFit
from .methods import METHODS
from .models import FAMILIES, Model
from .sample import Sample


@computing()
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FamilyFit(Result, JointRisk):
    """A parametric extreme-value copula fitted to two columns, from `fit_family`.

    Call it on t, which weighs the second column, for the fitted Pickands dependence function.

    Attributes:
        family: The name of the family.
        method: How the parameters were estimated.
        params: All the parameters by name, the fixed ones included.
        standard_errors: One for each estimated parameter, allowing for the ranks. It is NaN for a
            parameter at a limit, and for one that the data do not identify. They hold for large
            samples: for intervals, use `confidence_intervals`.
        at_boundary: The names of the parameters that ended at a limit of the search.
        log_likelihood: The log pseudo-likelihood at ``params``; None if there is no density. Under
            floors and caps it is counted from that of independence.
        squared_error: ∫ (A − Â)² dt, where Â is the default nonparametric estimate.
        n: The number of rows used.
        columns: The names of the columns.
        dropped_rows: The number of rows left out for a missing value.
    """

    _kind = "family-fit"

    family: str
    method: str
    params: Mapping[str, float]
    standard_errors: Mapping[str, float]
    at_boundary: tuple[str, ...]
    log_likelihood: float | None
    squared_error: float
    n: int
    columns: tuple[str, ...]
    dropped_rows: int
    _ranks: RankArray
    _sides: IntArray | None = None

    @cached_property
    def copula(self) -> ExtremeValueCopula:
        """The fitted member of the family."""
        return FAMILIES[self.family].cls(**self.params)

    def __call__(self, t: ArrayLike) -> float | FloatArray:
        """Evaluate the fitted Pickands dependence function.

        Args:
            t: A number or an array of numbers in [0, 1]. It is the weight of the second column.

        Returns:
            A(t), as a float or as an array of the shape of ``t``.

        Examples:
            >>> import pickands as pk
            >>> fit = pk.fit_family(pk.families.Gumbel(2.0).rvs(200, rng=1), family="gumbel")
            >>> round(fit(0.5), 2)
            0.7
        """
        return self.copula.pickands(t)

    @property
    def tail_dependence(self) -> float:
        """The coefficient of upper tail dependence χ = 2 − 2A(½).

        It is the limiting probability that one variable is extreme, given that the other is.
        """
        return self.copula.tail_dependence

    @property
    def aic(self) -> float | None:
        """Akaike's criterion of a fit by pseudo-likelihood, and otherwise None. Lower is better."""
        if self.method != "mpl" or self.log_likelihood is None:
            return None
        return 2 * (len(self.standard_errors) - self.log_likelihood)

    def confidence_intervals(
        self,
        level: float = defaults.LEVEL,
        *,
        n_resamples: int = defaults.RESAMPLES,
        rng: Rng = None,
    ) -> dict[str, Interval]:
        """Compute a confidence interval for each estimated parameter, if the family is right.

        They allow for a small sample, for the ranks, and for ties and censoring. A limit that the
        data cannot bound is the parameter's own, which may be infinite.

        Args:
            level: The confidence level of each interval.
            n_resamples: The number of samples drawn from each copula that is tried.
            rng: A seed or generator.

        Returns:
            A dictionary from the name of each estimated parameter to its `Interval`.

        Examples:
            >>> import pickands as pk
            >>> fit = pk.fit_family(pk.families.Gumbel(2.0).rvs(200, rng=1), family="gumbel")
            >>> theta = fit.confidence_intervals(n_resamples=99, rng=1)["theta"]
            >>> 1.5 < theta.low < theta.value < theta.high < 3
            True
        """
        found = self._limits(level, n_resamples, rng)
        return {
            name: Interval(value=x, low=found[name][0], high=found[name][1], level=float(level))
            for name, x in self.params.items()
            if name in self.standard_errors
        }

    def tail_dependence_interval(
        self,
        level: float = defaults.LEVEL,
        *,
        n_resamples: int = defaults.RESAMPLES,
        rng: Rng = None,
    ) -> tuple[float, float]:
        """Compute a confidence interval for the tail dependence, as `confidence_intervals` does.

        Args:
            level: The confidence level.
            n_resamples: The number of samples drawn from each copula that is tried.
            rng: A seed or a NumPy generator.

        Returns:
            The lower and the upper limit.

        Examples:
            >>> import pickands as pk
            >>> fit = pk.fit_family(pk.families.Gumbel(2.0).rvs(200, rng=1), family="gumbel")
            >>> low, high = fit.tail_dependence_interval(n_resamples=99, rng=1)
            >>> 0.4 < low < fit.tail_dependence < high < 0.8
            True
        """
        return self._limits(level, n_resamples, rng)["tail_dependence"]

    def _limits(self, level: float, n_resamples: int, rng: Rng) -> dict[str, tuple[float, float]]:
        level = checks.number("level", level, 0, 1, "()")
        count, seed = checks.resamples(n_resamples), checks.seed(rng)
        run = make_run(self._workers)
        return intervals.limits(
            self._model(), self.copula, self._ranks, self._sides, level, count, seed, run
        )

    def _model(self) -> Model:
        fixed = {name: x for name, x in self.params.items() if name not in self.standard_errors}
        return Model(FAMILIES[self.family], fixed)

    def goodness_of_fit(
        self, *, n_resamples: int = defaults.RESAMPLES, rng: Rng = None, workers: int | None = None
    ) -> GoodnessOfFit:
        """Test whether the copula of the data belongs to the family, by a parametric bootstrap.

        The Cramér–von Mises statistic is Σ (C_n − C)² over the rows, for the empirical and the
        fitted copula. Each replicate is drawn from the fit, given the ties and the censoring of the
        data, and fitted in the same way.

        Args:
            n_resamples: The number of replicates.
            rng: A seed or generator.
            workers: The most threads to use. The result does not depend on it.

        Returns:
            A `GoodnessOfFit`. A small ``pvalue`` is evidence against the family.

        Warns:
            TiesWarning: Several parameters were fitted to heavily tied data.

        Examples:
            >>> import pickands as pk
            >>> fit = pk.fit_family(pk.families.Clayton(3).rvs(200, rng=1), family="gumbel")
            >>> fit.goodness_of_fit(n_resamples=99, rng=1).pvalue
            0.01

        References:
            Genest, Rémillard and Beaudoin (2009), Insurance: Mathematics and Economics 44, 199–213.
        """
        count, seed = checks.resamples(n_resamples), checks.seed(rng)
        run = make_run(self._workers if workers is None else workers)
        sample = Sample(self._ranks, run, self._sides)
        if len(self._model().names) > 1 and sample.heavy_ties() is not None:
            warn(
                "ties",
                "With several parameters and ties this heavy, the test can reject a true family "
                "nearly twice as often as its level says. Take a p-value near the level as no "
                "verdict, or use readings with more digits.",
            )
        statistic, replicates = goodness.bootstrap(
            self.copula, self._model(), self.method, sample, count, seed
        )
        return GoodnessOfFit(
            statistic=statistic,
            pvalue=monte_carlo_pvalue(statistic, replicates),
            null_distribution=replicates,
            family=self.family,
            n=self.n,
            dropped_rows=self.dropped_rows,
            seed=seed,
        )

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to plain Python values, ready for ``json.dumps``.

        Returns:
            A dictionary of the attributes, the tail dependence and the AIC. It counts the censored
            readings if there are any.

        Examples:
            >>> import pickands as pk
            >>> fit = pk.fit_family(pk.families.Gumbel(2.0).rvs(200, rng=1), family="gumbel")
            >>> list(fit.to_dict()["params"])
            ['theta']
        """
        figures = {"tail_dependence": self.tail_dependence, "aic": plain(self.aic)}
        counts: dict[str, Any] = {} if self._sides is None else plain(side_counts(self._sides))
        return super().to_dict() | figures | counts

    def _remark(self, name: str) -> str:
        if name not in self.standard_errors:
            return "fixed"
        if name in self.at_boundary:
            return "at a limit"
        error = self.standard_errors[name]
        return "not identified" if math.isnan(error) else f"large-sample standard error {error:.2g}"

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        rows = [
            ("columns", ", ".join(self.columns)),
            rows_used(self.n, self.dropped_rows),
            *side_rows(*side_counts(self._sides).values()),
            *((name, f"{x:.6g} ({self._remark(name)})") for name, x in self.params.items()),
            ("tail dependence", f"{self.tail_dependence:.3f}"),
        ]
        if self.standard_errors:
            rows.append(
                ("intervals", "use FamilyFit.confidence_intervals, not the standard errors")
            )
        if self.aic is not None:
            rows.append(
                ("log pseudo-likelihood", f"{self.log_likelihood:.2f} (AIC {self.aic:.2f})")
            )
        return f"Fit of the {self.family} family by {METHODS[self.method].label}", rows

    def _problem(self) -> str | None:
        if self.family not in FAMILIES or self.method not in METHODS or len(self.columns) != 2:
            return "the family, the method or the columns are not valid"
        names = FAMILIES[self.family].cls._ranges.keys()
        estimated = self.standard_errors.keys()
        if names != self.params.keys() or not set(self.at_boundary) <= estimated <= names:
            return "the parameters are not those of the family"
        if self.method == "tau" and len(estimated) > 1:
            return "tau cannot set more than one parameter"
        if self.method == "tau" and self._sides is not None:
            return "tau does not allow for floors and caps"
        _ = self.copula  # Building it raises ValueError if a parameter is out of range.
        return (
            self._figures_problem()
            or stored.rows_problem(self.n, self.dropped_rows)
            or ranks_problem(self._ranks, 2, self.n, "average")
            or (None if self._sides is None else sides_problem(self._ranks, self._sides))
        )

    def _figures_problem(self) -> str | None:
        errors, likelihood = self.standard_errors, self.log_likelihood
        has_density = FAMILIES[self.family].has_density
        if (likelihood is not None) != has_density or (self.method == "mpl" and not has_density):
            return "the likelihood or the method does not suit the family"
        # Only parameters that the likelihood did not choose can make the data impossible.
        if self.aic is not None and len(errors) == len(self.params) and not stored.within(self.aic):
            return "the likelihood is not finite"
        if self.family == "independence" and not stored.within(likelihood or 0, -1e-6, 1e-6):
            return "the likelihood is not that of independence"
        if any(error <= 0 for error in errors.values()):
            return "a standard error is not positive"
        limited = self.at_boundary
        if len(set(limited)) < len(limited) or not all(math.isnan(errors[x]) for x in limited):
            return "a parameter at a limit is listed twice, or has a standard error"
        # Two Pickands functions differ by at most ½.
        return None if 0 <= self.squared_error <= 0.25 else "the squared error is out of range"
