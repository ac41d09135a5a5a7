"""The fit of one family."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, defaults, stored
from .._base.interval import Interval
from .._base.limits import MAX_DIMENSION
from .._base.result import Result, plain, rows_used
from .._base.runtime import Run, make_run
from .._base.types import FloatArray, IntArray, NanPolicy, RankArray, Rng
from .._data.diagnostics import warn_if_negative, warn_of_heaps
from .._data.ranks import Ranks, identical, rank_data, ranks_problem, sides_problem, tie_sizes
from .._data.sides import side_counts, side_rows
from .._estimators.seen import check_seen
from .._resampling.pvalue import monte_carlo_pvalue
from .._risk.periods import JointRisk
from .._warnings import TiesWarning, warn
from ..families import ExtremeValueCopula, MultivariateCopula
from . import goodness, intervals, methods, multivariate
from .goodness import GoodnessOfFit
from .methods import METHODS
from .models import FAMILIES, PERFECT, Model, find_family
from .sample import Sample

MethodName: TypeAlias = Literal["mpl", "tau", "distance"]

#: The chance that two rows are tied in a column, above which the estimates are visibly biased.
_HEAVY_TIES = 0.05


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FamilyFit(Result, JointRisk):
    """What `fit_family` gives. Call it on t, which weighs the second column, for the fitted A.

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
        """The fitted A(t), for a number or an array of numbers in [0, 1]."""
        return self.copula.pickands(t)

    @property
    def tail_dependence(self) -> float:
        """2 − 2A(½): the chance that one variable is extreme, given that the other is."""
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
        """A confidence interval for each estimated parameter, by name, if the family is right.

        They allow for a small sample, for the ranks, and for ties, floors and caps. A limit that
        the data cannot bound is the parameter's own, which may be infinite.

        Args:
            level: The probability with which each interval covers.
            n_resamples: The number of samples drawn from each copula that is tried.
            rng: A seed or generator.

        Example:
            >>> import pickands as pk
            >>> fit = pk.fit_family(pk.families.Gumbel(2).rvs(50, rng=1), family="gumbel")
            >>> theta = fit.confidence_intervals(rng=1)["theta"]
            >>> 1 < theta.low < 2 < theta.high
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
        """A confidence interval for the tail dependence, made as `confidence_intervals` are."""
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

        The statistic is Σ (C_n − C)² over the rows, for the empirical and the fitted copula. Each
        replicate is drawn from the fit, given the ties, floors and caps of the data, and fitted in
        the same way.

        Args:
            n_resamples: The number of replicates.
            rng: A seed or generator.
            workers: The most threads to use. The result does not depend on it.

        Example:
            >>> import pickands as pk
            >>> fit = pk.fit_family(pk.families.Clayton(3).rvs(200, rng=1), family="gumbel")
            >>> fit.goodness_of_fit(n_resamples=99, rng=1).pvalue
            0.01
        """
        count, seed = checks.resamples(n_resamples), checks.seed(rng)
        run = make_run(self._workers if workers is None else workers)
        sample = Sample(self._ranks, run, self._sides)
        model, method = self._model(), METHODS[self.method]
        statistic = goodness.statistic(self.copula, sample)
        replicates = goodness.bootstrap(self.copula, model, method, sample, count, seed)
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
        """The fields, the tail dependence and the AIC, as plain Python values."""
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


def fit_family(
    x: Any,
    y: Any = None,
    *,
    family: str | type[ExtremeValueCopula | MultivariateCopula] = "gumbel",
    method: MethodName = "mpl",
    fixed: Mapping[str, float] | None = None,
    floor: Sequence[float | None] | None = None,
    censored: Any = None,
    nan_policy: NanPolicy = "raise",
    workers: int | None = None,
) -> FamilyFit | Any:
    """Fit an extreme-value family to the ranks of the columns. Ties get their average rank.

    Two columns give a `FamilyFit`. More give a `MultivariateFamilyFit`, of "gumbel" or
    "husler-reiss" by the pairs' pseudo-likelihoods, without ``fixed``, ``floor`` or ``censored``.

    Args:
        x: An (n, d) array, list of rows or data frame; or the first of two vectors.
        y: The second vector.
        family: A class of `pickands.families`, or its name: "independence", "gumbel" (also
            "logistic"), "galambos", "husler-reiss", "mixed", "tev", "asymmetric-logistic",
            "asymmetric-negative-logistic" or "marshall-olkin".
        method: "mpl" maximises the pseudo-likelihood Σ log c(Uᵢ, Vᵢ). "tau" matches Kendall's
            tau-b, and so sets only one parameter. "distance" minimises ∫ (A − Â)² dt, where Â is
            the default of `estimate`.
        fixed: Parameters to hold, by name. All the others are estimated.
        floor: For each column a value, or None, as in `estimate`. "tau" cannot allow for it.
        censored: Booleans shaped like the data, as in `estimate`. "tau" cannot allow for them.
        nan_policy: "omit" leaves out the rows that have a missing value.
        workers: The most threads to use. The default is all available cores.

    Warns:
        NegativeDependenceWarning: The columns are negatively dependent.
        TiesWarning: There are enough ties to bias the estimate, or a floor or cap is not named.
        PickandsWarning: The data are more dependent than the family can be.

    Example:
        >>> import pickands as pk
        >>> fit = pk.fit_family(pk.families.Gumbel(2).rvs(500, rng=1), family="gumbel")
        >>> theta = fit.confidence_intervals(0.99, rng=1)["theta"]
        >>> theta.low < 2 < theta.high
        True
    """
    model = Model(find_family(family), fixed)
    checks.choice("method", method, METHODS)
    name = model.family.name
    if method == "mpl" and not model.family.has_density:
        raise ValueError(f"The {name} family has no density; pass method='distance'.")
    if method == "tau" and len(model.names) > 1:
        raise ValueError(
            f"Kendall's tau can set only one parameter of the {name} family. Give "
            f"{' and '.join(model.names[1:])} in fixed=, or use another method."
        )
    if method == "tau" and (floor is not None or censored is not None):
        raise ValueError(
            "Kendall's tau depends on parts of the copula that a floor or a cap hides. Use "
            "method='mpl' or method='distance', which allow for floor and censored."
        )
    run = make_run(workers)
    ranks = _ranked(x, y, floor, censored, nan_policy, run, MAX_DIMENSION)
    if (d := len(ranks.names)) > 2:
        multivariate.check_options(
            d, name, method, fixed=fixed or None, floor=floor, censored=censored
        )
        _examine(ranks, run)
        return multivariate.fit_columns(name, ranks)
    sample = _examine(ranks, run)
    fit, too_weak = fit_model(model, method, ranks, sample)
    if too_weak:
        warn(
            f"The fit stopped at the strongest dependence it may give the {name} family, with a "
            f"tail dependence of {fit.tail_dependence:.3f}. The data ask for more: see "
            "compare_families for other families."
        )
    return fit._using(workers)


def prepare(
    x: Any, y: Any, floor: Any, censored: Any, nan_policy: NanPolicy, workers: int | None
) -> tuple[Ranks, Sample]:
    """Check and rank two columns, and warn of what makes any fit doubtful."""
    run = make_run(workers)
    ranks = _ranked(x, y, floor, censored, nan_policy, run, 2)
    return ranks, _examine(ranks, run)


def _ranked(
    x: Any, y: Any, floor: Any, censored: Any, nan_policy: NanPolicy, run: Run, max_columns: int
) -> Ranks:
    return rank_data(
        x,
        y,
        ties="average",
        nan_policy=nan_policy,
        rng=None,
        run=run,
        max_columns=max_columns,
        floor=floor,
        censored=censored,
    )


def _examine(ranks: Ranks, run: Run) -> Sample:
    if len(ranks.names) == 2:
        check_seen(ranks)
    warn_if_negative(ranks, run)
    warn_of_heaps(ranks)
    sample, exact = Sample(ranks.values, run, ranks.sides), list(ranks.values)
    if ranks.sides is not None:
        exact = [column[side == 0] for column, side in zip(exact, ranks.sides, strict=True)]
    sizes = [tie_sizes(column).astype(np.float64) for column in exact]
    pairs = [len(column) * (len(column) - 1) for column in exact]
    shares = [float(size @ (size - 1)) / total for size, total in zip(sizes, pairs, strict=True)]
    if max(shares) > _HEAVY_TIES and not identical(ranks.values):
        warn(
            f"{max(shares):.0%} of the pairs of rows are tied in column "
            f"{ranks.names[int(np.argmax(shares))]!r}. That biases the parameters, and the "
            "standard errors do not include the bias. If the ties come from rounding, use data "
            "with more digits if you can.",
            TiesWarning,
        )
    return sample


def fit_model(model: Model, method: str, ranks: Ranks, sample: Sample) -> tuple[FamilyFit, bool]:
    """The fit, and whether it ran out of strength short of perfect dependence."""
    best = METHODS[method].estimate(model, sample)
    copula = model.copula(best.point)
    limited = zip(model.names, best.at_low | best.at_high, strict=True)
    fit = FamilyFit(
        family=model.family.name,
        method=method,
        params=copula.params,
        standard_errors=methods.standard_errors(METHODS[method], model, sample, best),
        at_boundary=tuple(name for name, flag in limited if flag),
        log_likelihood=methods.log_likelihood(copula, sample) if model.family.has_density else None,
        squared_error=methods.squared_gap(copula, sample),
        n=sample.n,
        columns=ranks.names,
        dropped_rows=ranks.dropped_rows,
        _ranks=ranks.values,
        _sides=ranks.sides,
    )
    # A Marshall–Olkin α₁ of 1 is an ordinary member, not the end of the family's strength.
    capped = model.has_strength and model.family.has_density and bool(best.at_high[0])
    return fit, capped and fit.tail_dependence < PERFECT
