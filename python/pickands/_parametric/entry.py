"""`fit_family`: from data and options to a fit, with the warnings that they call for."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

from .._base import checks
from .._base.calls import computing
from .._base.diagnostic import warn
from .._base.limits import MAX_DIMENSION
from .._base.message import worded
from .._base.runtime import Run, make_run
from .._base.types import ByColumn, NanPolicy
from .._data.diagnostics import warn_if_negative, warn_of_heaps
from .._data.ranks import Ranks, rank_data
from .._estimators.seen import check_seen
from ..families import ExtremeValueCopula, MultivariateCopula
from . import methods, multivariate
from .methods import METHODS
from .models import PERFECT, Model, find_family
from .sample import Sample
from .single import FamilyFit

MethodName: TypeAlias = Literal["mpl", "tau", "distance"]


@computing("Fitting")
def fit_family(
    x: Any,
    y: Any = None,
    *,
    family: str | type[ExtremeValueCopula | MultivariateCopula] = "gumbel",
    method: MethodName = "mpl",
    fixed: Mapping[str, float] | None = None,
    floor: ByColumn[float | None] = None,
    censored: Any = None,
    nan_policy: NanPolicy = "raise",
    workers: int | None = None,
) -> FamilyFit | Any:
    """Fit a parametric extreme-value copula to the ranks of the columns.

    Ties get their average rank. More than two columns take "gumbel" or "husler-reiss", fitted by
    the pairs' pseudo-likelihoods, without ``fixed``, ``floor`` or ``censored``.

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
        floor: For each column a value, or None. A reading at or below it is left-censored, as in
            `estimate`. "tau" cannot allow for that.
        censored: Booleans shaped like the data, true where a reading is right-censored, as in
            `estimate`. "tau" cannot allow for that.
        nan_policy: "raise" refuses missing values, and "omit" leaves out the rows that have one.
        workers: The most threads to use. The default is all available cores.

    Returns:
        A `FamilyFit` for two columns, and a `MultivariateFamilyFit` for more.

    Warns:
        NegativeDependenceWarning: The columns are negatively dependent.
        TiesWarning: There are enough ties to bias the estimate, or a floor or cap is not named.
        PickandsWarning: The data are more dependent than the family can be.

    Examples:
        >>> import pickands as pk
        >>> fit = pk.fit_family(pk.families.Gumbel(2.0).rvs(500, rng=1), family="gumbel")
        >>> print(f"{fit.params['theta']:.2f} (standard error {fit.standard_errors['theta']:.2f})")
        1.98 (standard error 0.09)

    References:
        Genest, Ghoudi and Rivest (1995), Biometrika 82, 543–552.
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
            "family-limit",
            f"The fit stopped at the strongest dependence it may give the {name} family, with a "
            f"tail dependence of {fit.tail_dependence:.3f}. The data ask for more: see ",
            worded("compare_families", "--family all"),
            " for other families.",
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
    sample = Sample(ranks.values, run, ranks.sides)
    if (heavy := sample.heavy_ties()) is not None:
        column, share = heavy
        warn(
            "ties",
            f"{share:.0%} of the pairs of rows are tied in column "
            f"{ranks.names[column]!r}. That biases the parameters, and the "
            "standard errors do not include the bias. If the ties come from rounding, use data "
            "with more digits if you can.",
            columns=[ranks.names[column]],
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
