"""The fit of a family to more than two columns."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import stored
from .._base.calls import computing
from .._base.result import Result, plain, rows_used
from .._base.runtime import Run
from .._base.types import FloatArray, IntArray
from .._data.ranks import Ranks
from ..families import MultivariateHuslerReiss, MultivariateLogistic
from .incomplete_pairs import IncompletePairs
from .models import STRONGEST
from .pairs import HUSLER_REISS, LOGISTIC, Pairs
from .variogram import nearest_variogram

#: The families that take more than two columns, and the name of the parameter of each.
_PARAMETERS = {"gumbel": "theta", "husler-reiss": "variogram"}
FAMILIES = {"gumbel": LOGISTIC, "husler-reiss": HUSLER_REISS}


@computing()
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MultivariateFamilyFit(Result):
    """A parametric extreme-value copula fitted to more than two columns, from `fit_family`.

    Call it on weights for the fitted Pickands dependence function.

    Attributes:
        family: "gumbel", the logistic family, or "husler-reiss".
        params: The number ``"theta"``, or the (d, d) matrix ``"variogram"``.
        standard_errors: Laid out as ``params``. They allow for the ranks and hold for large
            samples. For a variogram they are those of each pair's own estimate. They are NaN for an
            estimate at independence or at perfect dependence.
        pairwise_tail_dependence: The (d, d) matrix from fitting the family to each pair alone.
            Where `tail_dependence` is far from it, the model does not suit that pair.
        n: The number of rows used.
        columns: The names of the columns.
        dropped_rows: The number of rows left out for a missing value.

    Examples:
        >>> import pickands as pk
        >>> fit = pk.fit_family(pk.families.MultivariateLogistic(2, 5).rvs(500, rng=1))
        >>> abs(fit.params["theta"] - 2) < 3 * fit.standard_errors["theta"]
        True
    """

    _kind = "multivariate-family-fit"

    family: str
    params: Mapping[str, float | FloatArray]
    standard_errors: Mapping[str, float | FloatArray]
    pairwise_tail_dependence: FloatArray
    n: int
    columns: tuple[str, ...]
    dropped_rows: int

    def __post_init__(self) -> None:
        super().__post_init__()
        for value in (*self.params.values(), *self.standard_errors.values()):
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    @cached_property
    def copula(self) -> MultivariateLogistic | MultivariateHuslerReiss:
        """The fitted member of the family."""
        if self.family == "gumbel":
            return MultivariateLogistic(float(self.params["theta"]), len(self.columns))
        return MultivariateHuslerReiss(self.params["variogram"])

    def __call__(self, w: ArrayLike) -> float | FloatArray:
        """Evaluate the fitted Pickands dependence function.

        Args:
            w: One weight for each column, none negative and with a sum of 1; or an array with such
                weights along its last axis.

        Returns:
            A(w): a float for one point, and otherwise an array with a value for each.

        Examples:
            >>> import pickands as pk
            >>> data = pk.families.MultivariateLogistic(2.0, 3).rvs(100, rng=1)
            >>> round(pk.fit_family(data)([0.5, 0.25, 0.25]), 2)
            0.59
        """
        return self.copula.pickands(w)

    @property
    def tail_dependence(self) -> FloatArray:
        """The (d, d) matrix of each pair's tail dependence under the fitted copula."""
        return self.copula.tail_dependence

    @cached_property
    def extremal_coefficient(self) -> float:
        """The extremal coefficient: the effective number of independent columns, from 1 to d."""
        return self.copula.extremal_coefficient

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to plain Python values, ready for ``json.dumps``.

        Returns:
            A dictionary of the attributes and the matrix of tail dependence.

        Examples:
            >>> import pickands as pk
            >>> data = pk.families.MultivariateLogistic(2.0, 3).rvs(100, rng=1)
            >>> pk.fit_family(data).to_dict()["family"]
            'gumbel'
        """
        return super().to_dict() | {"tail_dependence": plain(self.tail_dependence)}

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        d = len(self.columns)
        upper = np.triu_indices(d, 1)
        fitted, alone = self.tail_dependence[upper], self.pairwise_tail_dependence[upper]
        names = self.columns if d <= 6 else (*self.columns[:3], f"and {d - 3} more")
        rows = [("columns", ", ".join(names)), rows_used(self.n, self.dropped_rows)]
        if self.family == "gumbel":
            error = self.standard_errors["theta"]
            note = "at a limit" if math.isnan(error) else f"large-sample standard error {error:.2g}"
            rows.append(("theta", f"{self.params['theta']:.6g} ({note})"))
            rows.append(("tail dependence", f"{fitted[0]:.3f} for every pair"))
        else:
            rows.append(("tail dependence", f"{fitted.min():.3f} to {fitted.max():.3f}"))
        gap = np.abs(fitted - alone).max()
        rows.append(
            ("pairs alone", f"{alone.min():.3f} to {alone.max():.3f}, up to {gap:.3f} from the fit")
        )
        return f"Fit of the {self.family} family by pairwise pseudo-likelihood", rows

    def _problem(self) -> str | None:
        name, d = _PARAMETERS.get(self.family), len(self.columns)
        if name is None or d < 3 or not self.params.keys() == self.standard_errors.keys() == {name}:
            return "the family, its parameters or the columns are not valid"
        errors, alone = np.asarray(self.standard_errors[name]), self.pairwise_tail_dependence
        shape = () if self.family == "gumbel" else (d, d)
        if not np.shape(self.params[name]) == errors.shape == shape or alone.shape != (d, d):
            return "the parameters do not match the columns"
        _ = self.copula  # Building it raises ValueError if the parameter is not valid.
        if not stored.within(errors[~np.isnan(errors)], 0) or not stored.close(errors, errors.T):
            return "the standard errors are not valid"
        symmetric = stored.close(alone, alone.T) and stored.close(alone.diagonal(), np.ones(d))
        if not (symmetric and stored.within(alone, 0, 1)):
            return "the tail dependence of the pairs is not valid"
        return stored.rows_problem(self.n, self.dropped_rows)


def check_options(d: int, family: str, method: str, **unsupported: object) -> None:
    """Refuse what only two columns allow. ``unsupported`` holds options that must be None."""
    two = "or fit two columns at a time"
    if family not in _PARAMETERS:
        raise ValueError(
            f"The {family} family takes two columns, and the data have {d}. Pass "
            f"family='husler-reiss' or family='gumbel', {two}."
        )
    if method != "mpl":
        raise ValueError(
            f"method={method!r} takes two columns, and the data have {d}. Leave it out, {two}."
        )
    for name, value in unsupported.items():
        if value is not None:
            raise ValueError(
                f"{name} works only with two columns, and the data have {d}. Fit two columns at a "
                "time, or leave it out."
            )


def fit_columns(family: str, ranks: Ranks) -> MultivariateFamilyFit:
    """Fit one of the families that `check_options` allows."""
    pairs = Pairs(ranks.values, FAMILIES[family])
    return _fit(family, pairs, ranks.names, ranks.dropped_rows)


def fit_incomplete_columns(
    family: str, names: tuple[str, ...], values: FloatArray, sides: IntArray, dropped: int, run: Run
) -> MultivariateFamilyFit:
    """The same for columns, one to a row, that have bounds, or NaN for gaps."""
    pairs = IncompletePairs(values, sides, family, FAMILIES[family], run)
    return _fit(family, pairs, names, dropped)


def _fit(
    family: str, pairs: Pairs | IncompletePairs, names: tuple[str, ...], dropped_rows: int
) -> MultivariateFamilyFit:
    alone = pairs.separate()
    value: float | FloatArray
    error: float | FloatArray
    if family == "gumbel":
        strength = pairs.common()
        value, error = float(LOGISTIC.parameter(np.array(strength))), pairs.common_error(strength)
    else:
        value, error = nearest_variogram(alone), pairs.separate_errors(alone)
    return MultivariateFamilyFit(
        family=family,
        params={_PARAMETERS[family]: value},
        standard_errors={_PARAMETERS[family]: error},
        pairwise_tail_dependence=np.where(alone < STRONGEST, -np.expm1(-alone), 1.0),
        n=pairs.n,
        columns=names,
        dropped_rows=dropped_rows,
    )
