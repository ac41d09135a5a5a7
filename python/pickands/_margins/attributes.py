"""The fields of `Margins`, and the attributes that gather something from each column."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.diagnostic import Diagnosed
from .._base.message import listed
from .._base.types import FloatArray, IntArray
from .._extremes.covariates import SEASON
from .margin import Margin
from .regression import Scenario, named
from .scenario import covariates_of, read_scenario
from .tail import TailMargin


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MarginAttributes(Diagnosed):
    """A part of `Margins`."""

    n: int
    dropped_rows: int
    last_year: float | None
    interval: float
    _margins: tuple[Margin, ...]

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns."""
        return tuple(each.name for each in self._margins)

    @property
    def n_readings(self) -> IntArray:
        """The number of readings in each column.

        It is less than ``n`` only with ``nan_policy="available"``.
        """
        return _fixed([self.n if m.values is None else len(m.values) for m in self._margins])

    @property
    def distribution(self) -> Any:
        """The name of the distribution, as in `fit_margins`, or ``"pareto"`` for a GPD tail."""
        return _shared([each.distribution for each in self._margins])

    @property
    def method(self) -> Any:
        """The method used: ``"ml"``, ``"l-moments"``, ``"moments"`` or ``"ema"``."""
        return _shared([each.method for each in self._margins])

    @property
    def loc(self) -> FloatArray:
        """The location of each column; with a trend, in the year ``origin``."""
        return _fixed([each.parameters[0] for each in self._margins])

    @property
    def scale(self) -> FloatArray:
        """The scale of each column."""
        return _fixed([each.parameters[1] for each in self._margins])

    @property
    def shape(self) -> FloatArray:
        """The shape ξ of each column, and 0 for Gumbel.

        It is positive for a heavy tail, as in R's ``evd``; SciPy's ``genextreme`` takes c = −ξ.
        """
        return _fixed([each.parameters[2] for each in self._margins])

    @property
    def standard_errors(self) -> FloatArray:
        """The standard errors of the location, scale and shape, with a row for each column.

        They are NaN for other methods than ``"ml"``, and where the usual theory does not apply.
        """
        return _fixed([each.errors[:3] for each in self._margins])

    @property
    def log_likelihood(self) -> FloatArray:
        """The maximised log-likelihood of each column, or NaN for other methods than ``"ml"``."""
        return _fixed([each.log_likelihood for each in self._margins])

    @property
    def shape_prior(self) -> FloatArray | None:
        """The mean and standard deviation of the prior on the shape, with a row for each column.

        The prior is the given or the regional one. A column without one has NaN, and the whole is
        None if no column has one.
        """
        priors = [each.prior or (np.nan, np.nan) for each in self._margins]
        return _fixed(priors) if any(each.prior for each in self._margins) else None

    @property
    def n_historical(self) -> IntArray:
        """The number of years that each column's historical information covers."""
        histories = (getattr(each, "history", None) for each in self._margins)
        return _fixed([0 if each is None else each.counts.sum() for each in histories])

    @property
    def origin(self) -> float | None:
        """The year in which ``loc`` holds, or None without a trend."""
        return next((each.origin for each in self._margins if each.origin is not None), None)

    @property
    def slope(self) -> FloatArray | None:
        """The rise of each location per year: 0 without a trend, and None if no column has one."""
        return None if self.origin is None else _fixed([each.slope for each in self._margins])

    @property
    def slope_errors(self) -> FloatArray | None:
        """The standard errors of the slopes: NaN, or None, where there is no trend."""
        errors = [np.nan if each.origin is None else each.errors[3] for each in self._margins]
        return None if self.origin is None else _fixed(errors)

    @property
    def covariates(self) -> dict[str, float | None]:
        """The value of each covariate at which ``loc`` and ``scale`` hold: that of the last row.

        A trend counts as ``"time"``. The season has None: the parameters hold without its terms.
        """
        return covariates_of(self._margins)

    @property
    def coefficients(self) -> dict[str, Any] | None:
        """A table with a row for each coefficient of a covariate; None if there is none.

        Its columns are ``column``, ``parameter``, ``covariate``, ``value``, ``standard_error``, the
        95% limits ``low`` and ``high``, and ``pvalue``. The p-value is that of the likelihood-ratio
        test against the fit without the covariate in that parameter. A threshold has no likelihood,
        so it has a Wald test, on whole years.
        """
        from scipy.special import stdtrit

        rows = []
        for margin in self._margins:
            for what, term, value, error, p in margin.coefficients():
                freedom = len(margin.sample().values) - len(margin.parameters)
                reach = float(stdtrit(freedom, 0.975)) * error
                rows.append(
                    (margin.name, what, term, value, error, value - reach, value + reach, p)
                )
        columns = zip(_COEFFICIENTS, zip(*rows, strict=True), strict=True) if rows else ()
        return {
            key: each if isinstance(each[0], str) else _fixed(each) for key, each in columns
        } or None

    @property
    def floor(self) -> FloatArray | None:
        """For each column, the value at or below which readings were left-censored, or NaN.

        The fit says nothing of lower values.
        """
        return _fixed([each.floor for each in self._margins]) if self._has_data else None

    @property
    def n_floored(self) -> IntArray | None:
        """The number of left-censored readings in each column."""
        return _fixed([each.n_floored for each in self._margins]) if self._has_data else None

    @property
    def threshold(self) -> FloatArray | None:
        """The threshold of each column in its own units; with a trend, in ``origin``.

        For clearly rounded readings it lies midway between two of their steps.
        """
        return self.loc if self._tails else None

    @property
    def threshold_level(self) -> Any:
        """The quantile level of the thresholds."""
        return _shared([each.level for each in self._tails])

    @property
    def run(self) -> Any:
        """The declustering run length: the steps without an exceedance that end a cluster."""
        return _shared([each.run for each in self._tails])

    @property
    def n_exceedances(self) -> IntArray | None:
        """How many values of each column lie above its threshold."""
        return _fixed([len(each.peaks.above) for each in self._tails]) if self._tails else None

    @property
    def n_clusters(self) -> IntArray | None:
        """The number of clusters of exceedances in each column. The peak of each was fitted."""
        return _fixed([len(each.peaks.rows) for each in self._tails]) if self._tails else None

    @property
    def extremal_index(self) -> FloatArray | None:
        """The extremal index of each column: the reciprocal of the mean size of a cluster.

        It is the intervals estimator, which does not depend on ``run``.

        References:
            Ferro and Segers (2003), Journal of the Royal Statistical Society B 65, 545–556.
        """
        return _fixed([each.extremal_index for each in self._tails]) if self._tails else None

    @property
    def rate(self) -> FloatArray | None:
        """The chance that a row is a cluster's peak; ``rate / interval`` is clusters a year."""
        return _fixed([each.rate for each in self._tails]) if self._tails else None

    @property
    def distributions(self) -> tuple[Any, ...]:
        """A frozen SciPy distribution for each column; with a trend, in the last year.

        For annual maxima, ``isf(1 / T)`` is the T-year level, and in general
        ``isf(interval / T)``. With a threshold, ``sf(x)`` is the chance that a row is the peak of a
        cluster above x, so T is the years between clusters; below the threshold it is NaN.
        """
        return self.distributions_at(None)

    def distributions_at(self, year: Scenario) -> tuple[Any, ...]:
        """Give the fitted distributions in a stated year, or at stated values of the covariates.

        Args:
            year: A year, a mapping from covariates to values, or None for those of the last row.
                Without a trend, all years are alike. A seasonal fit needs the ``"season"``, as a
                fraction of the year.

        Returns:
            A frozen SciPy distribution for each column, to be read as ``distributions`` is.

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> peaks = np.random.default_rng(1).gumbel(300, 60, 80) + 2 * np.arange(80)
            >>> margins = pk.fit_margins(peaks, time=np.arange(1941, 2021), trend=True)
            >>> [round(margins.distributions_at(year)[0].isf(1 / 100)) for year in (2020, 2050)]
            [737, 795]
        """
        if SEASON in self.covariates and SEASON not in named(year):
            raise ValueError(
                "These margins differ with the season. Name it, as in distributions_at({'season': "
                "0.5}), or ask the model of fit_joint, which averages over the year."
            )
        return tuple(each.frozen(self._year(year)) for each in self._margins)

    @property
    def _tails(self) -> list[TailMargin]:
        return [each for each in self._margins if isinstance(each, TailMargin)]

    @property
    def _has_data(self) -> bool:
        return self._margins[0].values is not None

    @property
    def _timed(self) -> bool:
        """Whether ``interval`` is known, and not just the default."""
        return self.last_year is not None or self.interval != 1

    @property
    def _title(self) -> str:
        return listed(list(dict.fromkeys(each.kind.title for each in self._margins)))

    def _year(self, year: Scenario) -> Scenario:
        if hasattr(year, "keys") or any(each.regression for each in self._margins):
            return read_scenario(year, self._margins)
        return self.last_year if year is None else checks.number("The year", year)

    def _position(self, column: int | str) -> int:
        return checks.position("column", column, self.columns)


_COEFFICIENTS = (
    "column",
    "parameter",
    "covariate",
    "value",
    "standard_error",
    "low",
    "high",
    "pvalue",
)


def _fixed(entries: Sequence[Any]) -> NDArray[Any]:
    array = np.array(entries)
    array.flags.writeable = False
    return array


def _shared(entries: Sequence[Any]) -> Any:
    """The entry that all columns have; a tuple if they differ, and None if there are none."""
    return None if not entries else entries[0] if len(set(entries)) == 1 else tuple(entries)
