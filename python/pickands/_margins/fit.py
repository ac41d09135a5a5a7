"""Marginal distributions, which turn quantile levels into the data's own units."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any, ClassVar, TypeAlias

import numpy as np

from .._base import stored
from .._base.result import Result, rows_used
from .._base.types import FloatArray, NanPolicy
from .._data.rules import check_data
from .._warnings import warn
from . import gev


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Margins(Result):
    """A generalised extreme-value (GEV) distribution for each column, from ``fit_margins``.

    Attributes:
        columns: The names of the columns.
        n: The rows used.
        dropped_rows: The rows dropped for missing values.
        loc: The location of each column.
        scale: The scale of each column.
        shape: The shape ξ of each column. It is positive for a heavy tail, as in R's ``evd``;
            SciPy's ``genextreme`` takes c = −ξ.
        standard_errors: One row a column: those of location, scale and shape, or NaN where the
            usual theory does not apply.
        log_likelihood: The maximum for each column.
        doubts: The reasons to doubt the fits, if any, as sentences.
    """

    _kind: ClassVar[str] = "margins"

    columns: tuple[str, ...]
    n: int
    dropped_rows: int
    loc: FloatArray
    scale: FloatArray
    shape: FloatArray
    standard_errors: FloatArray
    log_likelihood: FloatArray
    doubts: tuple[str, ...]

    @property
    def distributions(self) -> tuple[Any, ...]:
        """A frozen ``scipy.stats.genextreme`` for each column; ``isf(1 / T)`` is a return level."""
        from scipy.stats import genextreme

        return tuple(
            genextreme(-shape, loc=loc, scale=scale)
            for loc, scale, shape in zip(self.loc, self.scale, self.shape, strict=True)
        )

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        rows = [rows_used(self.n, self.dropped_rows)]
        for j, name in enumerate(self.columns):
            values = {"location": self.loc[j], "scale": self.scale[j], "shape": self.shape[j]}
            parts = [
                f"{label} {value:.5g}" + (f" (s.e. {error:.2g})" if np.isfinite(error) else "")
                for (label, value), error in zip(
                    values.items(), self.standard_errors[j], strict=True
                )
            ]
            rows.append((name, ", ".join(parts)))
        return "GEV margins", rows + [("doubt", doubt) for doubt in self.doubts]

    def _problem(self) -> str | None:
        width = len(self.columns)
        params = (self.loc, self.scale, self.shape)
        if width < 2 or any(array.shape != (width,) for array in (*params, self.log_likelihood)):
            return "the parameters do not match the columns"
        if self.standard_errors.shape != (width, 3):
            return "the standard errors do not match the columns"
        if not (np.isfinite(params).all() and (self.scale > 0).all()):
            return "a parameter is out of range"
        # Below a shape of −1 the likelihood has no maximum; up to −½ there are no standard errors.
        if not (stored.within(self.shape, -1) and stored.within(self.log_likelihood)):
            return "a shape or a likelihood is out of range"
        errors = self.standard_errors
        if (errors < 0).any() or not np.isnan(errors[self.shape <= -0.5]).all():
            return "a standard error is negative, or given where none applies"
        doubtful = ~np.isfinite(errors).all(axis=1) | (self.shape >= 1)
        if not doubtful.sum() <= len(self.doubts) <= width:
            return "the doubts do not match the fits"
        return stored.rows_problem(self.n, self.dropped_rows)


MarginsLike: TypeAlias = Margins | Sequence[Any]


def fit_margins(x: Any, y: Any = None, *, nan_policy: NanPolicy = "raise") -> Margins:
    """Fit a generalised extreme-value distribution to each column, by maximum likelihood.

    The GEV suits block maxima. For other data, fit distributions of your own and pass the pair as
    ``margins=``.

    Args:
        x: A table with one column per variable, or the first of two vectors.
        y: The second vector.
        nan_policy: ``"raise"``, or ``"omit"`` to drop the rows with a missing value.

    Warns:
        PickandsWarning: A fit is doubtful: few values, an extreme shape, or a poor match.

    Example:
        >>> import numpy as np
        >>> import pickands as pk
        >>> floods = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2.0).rvs(500, rng=1)))
        >>> margins = pk.fit_margins(floods)
        >>> years = pk.estimate(floods).return_period(500, 500, margins=margins)
    """
    data = check_data(x, y, nan_policy)
    fits, doubts = [], []
    for name, column in zip(data.names, data.values, strict=True):
        fits.append(gev.fit(_as_floats(name, column)))
        if reasons := fits[-1].doubts:
            doubts.append(f"The GEV fit of {name!r} is doubtful: {'; '.join(reasons)}.")
            warn(f"{doubts[-1]} Do not rely on values in the data's units that come from it.")
    loc, scale, shape = np.array([fit.params for fit in fits]).T.copy()
    return Margins(
        columns=data.names,
        n=len(data.values[0]),
        dropped_rows=data.dropped_rows,
        loc=loc,
        scale=scale,
        shape=shape,
        standard_errors=np.array([fit.errors for fit in fits]),
        log_likelihood=np.array([fit.log_likelihood for fit in fits]),
        doubts=tuple(doubts),
    )


def _as_floats(name: str, column: Any) -> FloatArray:
    if not (abs(column) < 1e100).all():
        raise ValueError(f"Column {name!r} has values too large to fit a GEV; change its unit.")
    values = np.asarray(column, dtype=np.float64)
    if len(np.unique(values)) < 4:
        raise ValueError(
            f"Column {name!r} has fewer than 4 distinct values, too few to fit a GEV. Work with "
            "quantile levels, or give a distribution of your own."
        )
    return values


def margin_pair(margins: MarginsLike, columns: tuple[str, ...]) -> tuple[Any, Any]:
    """The two distributions that ``margins`` stands for, in the order of ``columns``."""
    if isinstance(margins, Margins):
        check_order("margins", margins.columns, columns)
        margins = margins.distributions
    if not isinstance(margins, Sequence) or not all(map(_is_frozen, margins)):
        raise TypeError(
            "margins must be the result of fit_margins, or two frozen distributions with the "
            "methods sf and isf, such as (scipy.stats.gumbel_r(300, 50), scipy.stats.expon(0, 9))."
        )
    if len(margins) != 2:
        raise ValueError(f"margins must describe two columns; got {len(margins)}.")
    return margins[0], margins[1]


def check_order(name: str, given: tuple[str, ...], fitted: tuple[str, ...]) -> None:
    """Refuse named columns that are not the fit's, in its order. "x" and "y" are no names."""
    if given != fitted and (given[::-1] == fitted or ("x", "y") not in (given, fitted)):
        raise ValueError(
            f"{name} has the columns {given}, but the fit has {fitted}; give the same columns in "
            "the same order."
        )


def _is_frozen(margin: Any) -> bool:
    # An unfrozen SciPy distribution has these methods too, and would be the standard one.
    unfrozen = hasattr(margin, "freeze") and not hasattr(margin, "_histogram")
    return hasattr(margin, "sf") and hasattr(margin, "isf") and not unfrozen
