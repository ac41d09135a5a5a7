"""The result of ``fit_margins``."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks, stored
from .._base.calls import computing
from .._base.diagnostic import Diagnosed
from .._base.interval import Interval
from .._base.message import listed
from .._base.result import plain, rows_used
from .._base.types import FloatArray, IntArray
from .._extremes.covariates import SEASON
from .._plots import margins as plots
from . import scan
from .distributions.base import METHODS
from .margin import Margin
from .positions import Observed, observed
from .regression import Scenario, named
from .scenario import covariates_of, described, read_scenario
from .tail import TailMargin

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@computing()
@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Margins(Diagnosed):
    """The fitted marginal distribution of each column, from ``fit_margins``.

    For log-Pearson III, ``loc``, ``scale`` and ``shape`` are the mean, standard deviation and
    skewness of the logarithms to base 10, and ``slope`` is the trend in their mean. For peaks over
    threshold, ``loc`` is the threshold, and ``scale`` and ``shape`` are those of the generalised
    Pareto distribution (GPD) of the excesses. For block maxima, ``threshold`` and the attributes
    about clusters are None.

    ``distribution``, ``method``, ``threshold_level`` and ``run`` are one value if the columns
    agree, and otherwise a tuple with an entry for each.

    Attributes:
        n: The number of rows used.
        dropped_rows: The number of rows dropped for missing values.
        last_year: The time of the last row, or None if the rows had no time.
        interval: The years between rows.
        diagnostics: The reasons to doubt the fits, if any.
        doubts: The texts of the diagnostics.

    Examples:
        >>> import numpy as np
        >>> import pickands as pk
        >>> peaks = np.random.default_rng(1).gumbel(300, 60, 80)
        >>> margins = pk.fit_margins(peaks, distribution="gumbel")
        >>> print(f"location {margins.loc[0]:.0f}, scale {margins.scale[0]:.0f}")
        location 293, scale 55
    """

    _kind: ClassVar[str] = "margins"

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

    def plot_return_levels(
        self, column: int | str = 0, *, at: Scenario = None, ax: Axes | None = None
    ) -> Axes:
        """Draw a column's frequency curve: the return level against the return period.

        The observations and any historical floods are drawn at their plotting positions.

        Args:
            column: The column's name or position.
            at: With a trend or covariates, the year or the values to which the fit and the
                observations are moved; by default those of the last row.
            ax: The Matplotlib axes to draw on; by default those of a new figure.

        Returns:
            The axes that were drawn on.

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> peaks = np.random.default_rng(1).gumbel(300, 60, 80)
            >>> ax = pk.fit_margins(peaks).plot_return_levels()

        References:
            Hirsch and Stedinger (1987), Water Resources Research 23, 715–727.
        """
        j = self._position(column)
        periods = self._plotted_periods(j)
        levels = self._margins[j].frozen(self._year(at)).isf(self.interval / periods)
        return self._plot_levels(j, periods, np.fmax(levels, self._margins[j].floor), at, ax)

    def _plot_levels(
        self,
        column: int | str,
        periods: FloatArray,
        levels: FloatArray | Interval,
        at: Scenario,
        ax: Axes | None,
        seasons: Any = None,
    ) -> Axes:
        """``seasons`` is the column's distribution over the whole year, if the levels are its."""
        j = self._position(column)
        options: dict[str, Any] = {}
        if isinstance(levels, Interval):
            if levels.level is not None:
                options["band"] = np.asarray(levels.low), np.asarray(levels.high)
                options["band_label"] = f"{levels._percent} interval"
            levels = np.asarray(levels.value)
        if self.rate is not None and not self._timed:
            options["unit"] = "rows"
        seen = self._observed(j, at)
        label = self._label(j, at, seasons is not None)
        if seasons is not None:  # Each value is drawn where it is as rare as in its own season.
            own = self._margins[j].at(self._year(at)).sf(seen.values)
            rate = self._margins[j].rate_at(self._year(at)) / self._margins[j].rate
            values = seasons.isf(np.maximum(own, 1e-300) / rate)
            seen = seen._replace(
                chances=seen.chances / rate, values=values, bounds=np.array([values] * 2)
            )
        shown = plots.Floods(self.interval / seen.chances, *seen[1:])
        return plots.return_levels(
            periods, levels, shown, self.columns[j], label=label, ax=ax, **options
        )

    def plot_quantiles(
        self, column: int | str = 0, *, at: Scenario = None, ax: Axes | None = None
    ) -> Axes:
        """Draw a column's quantile–quantile (Q–Q) plot: observed against fitted quantiles.

        Args:
            column: The column's name or position.
            at: With a trend or covariates, the year or the values to which the fit and the
                observations are moved; by default those of the last row.
            ax: The Matplotlib axes to draw on; by default those of a new figure.

        Returns:
            The axes that were drawn on.

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> peaks = np.random.default_rng(1).gumbel(300, 60, 80)
            >>> ax = pk.fit_margins(peaks).plot_quantiles()
        """
        j = self._position(column)
        if not self._has_data:
            raise ValueError("These margins were saved without their data; fit them again.")
        tail, values, *_ = self._observed(j, at)
        fitted = self._margins[j].frozen(self._year(at)).isf(tail)
        return plots.quantiles(fitted, values, self.columns[j], label=self._label(j, at), ax=ax)

    def threshold_scan(
        self, column: int | str = 0, *, levels: ArrayLike | None = None, level: float = 0.95
    ) -> dict[str, Any]:
        """Fit a column's tail again above other thresholds, with the same ``run`` and trend.

        These are the numbers for choosing a threshold, which ``plot_threshold`` draws.

        Args:
            column: The column's name or position.
            levels: The quantile levels of the thresholds; by default 30 around the fitted one.
            level: The confidence level. The intervals take the clusters as independent.

        Returns:
            A dictionary with the arrays ``levels``, ``threshold`` and ``n_clusters``, and an
            `Interval` for each of ``mean_excess``, ``shape`` and ``modified_scale``, which is scale
            − shape × threshold. Those three are NaN at a floor and with too few clusters, and the
            mean excess is also NaN if a peak is censored.

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> daily = np.random.default_rng(1).exponential(10, 3000)
            >>> scan = pk.fit_margins(daily, threshold=0.9).threshold_scan(levels=[0.9, 0.95])
            >>> scan["n_clusters"].tolist(), scan["mean_excess"].value.round(1).tolist()
            ([300, 150], [9.9, 10.6])

        References:
            - Davison and Smith (1990), Journal of the Royal Statistical Society B 52, 393–442.
            - Coles (2001), An Introduction to Statistical Modeling of Extreme Values, Springer.
        """
        j = self._position(column)
        if not self._tails:
            raise ValueError(
                "These margins were fitted to maxima. To compare thresholds, fit the whole series "
                "with a first guess, such as threshold=0.95."
            )
        tail, level = self._tails[j], checks.number("level", level, 0, 1, "()")
        if levels is None:
            levels = scan.default_levels(tail.level, len(tail.peaks.rows))
        chosen = checks.unit_interval("levels", levels).flatten()
        lowest = tail.series.values.min()
        if tail.sides is not None:
            lowest = tail.series.values.max(where=tail.sides < 0, initial=lowest)
        return scan.scan(tail, chosen, lowest, level)

    def plot_threshold(
        self,
        column: int | str = 0,
        *,
        kind: str = "mean-excess",
        levels: ArrayLike | None = None,
        level: float = 0.95,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw a mean residual life plot or a parameter stability plot, to choose a threshold.

        Above a threshold that is high enough, the mean excess is a straight line, and the shape and
        the modified scale are constant. ``threshold_scan`` gives the numbers.

        Args:
            column: The column's name or position.
            kind: What to draw against the threshold: ``"mean-excess"``, ``"shape"`` or
                ``"modified-scale"``.
            levels: The quantile levels of the thresholds; by default 30 around the fitted one.
            level: The confidence level of the pointwise intervals.
            ax: The Matplotlib axes to draw on; by default those of a new figure.

        Returns:
            The axes that were drawn on.

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> daily = np.random.default_rng(1).exponential(10, 3000)
            >>> ax = pk.fit_margins(daily, threshold=0.9).plot_threshold(kind="shape")

        References:
            - Davison and Smith (1990), Journal of the Royal Statistical Society B 52, 393–442.
            - Coles (2001), An Introduction to Statistical Modeling of Extreme Values, Springer.
        """
        key, label = scan.KINDS[checks.choice("kind", kind, scan.KINDS)]
        j = self._position(column)
        numbers = self.threshold_scan(j, levels=levels, level=level)
        if np.isnan(numbers[key].value).all():
            raise ValueError(
                f"The {label} is unknown at all these levels. Choose levels with more clusters "
                "above them, or kind='shape' if peaks are censored."
            )
        return plots.against_threshold(
            numbers["threshold"], numbers[key], self.loc[j], self.columns[j], label, ax=ax
        )

    def to_dict(self) -> dict[str, Any]:
        """Convert the fit to plain Python values, ready for ``json.dumps``.

        Returns:
            A dictionary of all the attributes but ``distributions``. NaN becomes None.

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> peaks = np.random.default_rng(1).gumbel(300, 60, 80)
            >>> pk.fit_margins(peaks).to_dict()["distribution"]
            'gev'
        """
        return super().to_dict() | {name: plain(getattr(self, name)) for name in _VIEWS}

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
        if isinstance(column, str):
            return self.columns.index(checks.choice("column", column, self.columns))
        return checks.integer("column", column, 0, len(self.columns) - 1)

    def _plotted_periods(self, j: int) -> FloatArray:
        """From just over one row or cluster to ten times the record, closest where curves bend."""
        rate, n = self._margins[j].rate, self.n + int(self.n_historical[j]) // 5
        return self.interval / rate * (1 + np.geomspace(0.01, max(10 * n * rate, 200), 120))

    def _observed(self, j: int, year: Scenario) -> Observed:
        """A column's exact values or peaks and its old floods, moved to ``year``."""
        return observed(self._margins[j], self._year(year))

    def _label(self, j: int, at: Scenario, averaged: bool = False) -> str:
        margin = self._margins[j]
        when = described(self._year(at), [margin])
        when = when if averaged else when.replace("all seasons", "the season removed")
        return (
            f"{margin.kind.title} fit"
            + f" {'for' if margin.regression else 'in'} {when}" * bool(when)
        )

    def _fit_rows(self) -> list[tuple[str, str]]:
        """The rows of the summary that describe the fits."""
        rows = [("method", METHODS[self.method])] if self.method in METHODS.keys() - {"ml"} else []
        for margin, count in zip(self._margins, self.n_readings, strict=True):
            (name, text), *others = margin.rows(self.interval if self._timed else None)
            notes = [margin.kind.title] * isinstance(self.distribution, tuple)
            notes += [METHODS[margin.method]] * isinstance(self.method, tuple)
            notes += [f"{count:,} readings"] * bool((self.n_readings < self.n).any())
            rows += [(name, ", ".join([*notes, text])), *others]
        return rows

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        rows = [rows_used(self.n, self.dropped_rows), *self._fit_rows(), *self._doubt_rows()]
        if self.coefficients and (held := described(None, self._margins)) != "all seasons":
            rows.insert(1, ("parameters for", held.replace("all seasons", "the season removed")))
        return f"{self._title[0].upper()}{self._title[1:]} margins", rows

    def _problem(self) -> str | None:
        if len({(type(each), each.values is None) for each in self._margins}) != 1:
            return "the columns are missing, or of different kinds"
        if (
            len({each.origin for each in self._margins} - {None}) > 1
            or self.n_readings.max() > self.n
        ):
            return "the columns are of different records"
        if not (stored.within(self.last_year or 0) and 0 < self.interval < np.inf):
            return "a year or the interval is out of range"
        if self.origin is not None and self.last_year is None:
            return "the trend is incomplete"
        return stored.rows_problem(self.n, self.dropped_rows)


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
#: The attributes that gather something from each column.
_VIEWS = [
    name
    for name, member in vars(Margins).items()
    if isinstance(member, property) and name[0] != "_" and name != "distributions"
]


def _fixed(entries: Sequence[Any]) -> NDArray[Any]:
    array = np.array(entries)
    array.flags.writeable = False
    return array


def _shared(entries: Sequence[Any]) -> Any:
    """The entry that all columns have; a tuple if they differ, and None if there are none."""
    return None if not entries else entries[0] if len(set(entries)) == 1 else tuple(entries)
