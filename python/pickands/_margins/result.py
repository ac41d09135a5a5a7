"""The result of ``fit_margins``."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.interval import Interval
from .._base.types import FloatArray
from .._plots import margins as plots
from . import scan
from .column import TITLES
from .fields import Fields
from .pareto import find_peaks
from .problems import problem
from .sample import empirical_tail
from .summary import summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Margins(Fields):
    """A distribution for each column, from ``fit_margins``.

    For log-Pearson III, ``loc``, ``scale`` and ``shape`` are the mean, standard deviation and
    skewness of the logarithms to base 10, and ``slope`` is that of their mean. With a threshold,
    ``loc`` is that threshold, and ``scale`` and ``shape`` are those of the peaks' excesses over it.
    Without one, the attributes from ``threshold`` on are None.

    Attributes:
        columns: The names of the columns.
        n: The rows used.
        dropped_rows: The rows dropped for missing values.
        loc: The location of each column; with a trend, in the year ``origin``.
        scale: The scale of each column.
        shape: The shape ξ of each column, and 0 for Gumbel. It is positive for a heavy tail, as in
            R's ``evd``; SciPy's ``genextreme`` takes c = −ξ.
        standard_errors: One row a column: those of location, scale and shape. They are NaN for
            other methods than ``"ml"``, and where the usual theory does not apply.
        log_likelihood: The maximum for each column, or NaN for other methods than ``"ml"``.
        doubts: The reasons to doubt the fits, if any, as sentences.
        distribution: ``"gev"``, ``"gumbel"``, ``"log-pearson-3"`` or ``"pareto"``.
        method: The method used: ``"ml"``, ``"l-moments"`` or ``"moments"``.
        slope: The rise of each location per year, or None without a trend.
        slope_errors: The standard errors of the slopes, or None without a trend.
        origin: The year in which ``loc`` holds, or None without a trend.
        last_year: The time of the last row, or None if the rows had no time.
        interval: The years between rows.
        floor: For each column, the value at or below which readings counted only as low, or NaN.
            The fit says nothing of lower values.
        n_floored: How many readings of each column counted so.
        threshold: The threshold of each column in its own units; with a trend, in ``origin``.
        threshold_level: The quantile level of the thresholds.
        run: The steps without an exceedance that end a cluster.
        n_exceedances: How many values of each column lie above its threshold.
        n_clusters: How many clusters they form. The peak of each was fitted.
        extremal_index: Ferro and Segers' estimate of the events per exceedance. It ignores ``run``.
        rate: The chance that a row is a cluster's peak; ``rate / interval`` is clusters a year.
    """

    _kind: ClassVar[str] = "margins"

    @property
    def distributions(self) -> tuple[Any, ...]:
        """A frozen SciPy distribution for each column; with a trend, in the last year.

        For annual maxima, ``isf(1 / T)`` is the T-year level, and in general
        ``isf(interval / T)``. With a threshold, ``sf(x)`` is the chance that a row is the peak of a
        cluster above x, so T is the years between clusters; below the threshold it is NaN.
        """
        return self.distributions_at(None)

    def distributions_at(self, year: float | None) -> tuple[Any, ...]:
        """The ``distributions`` of a stated year. Without a trend, all years are alike."""
        from scipy.stats import genextreme

        params = zip(self._loc_at(year), self.scale, self.shape, strict=True)
        if self.rate is not None:
            from .peak_law import peak_law

            tails = zip(params, self.rate, strict=True)
            return tuple(peak_law(shape, rate, loc, scale) for (loc, scale, shape), rate in tails)
        if self._logarithmic:
            from .log_pearson import log_pearson_3

            return tuple(log_pearson_3(*each) for each in params)
        return tuple(genextreme(-shape, loc=loc, scale=scale) for loc, scale, shape in params)

    def plot_return_levels(
        self, column: int | str = 0, *, at: float | None = None, ax: Axes | None = None
    ) -> Axes:
        """Draw a column's fitted level against the return period, with its observations.

        Args:
            column: The column's name or position.
            at: With a trend, the year to which the fit and the observations are moved; by default
                the last.
            ax: The axes to draw on; by default those of a new figure.
        """
        j = self._position(column)
        periods = self._plotted_periods(j)
        levels = self.distributions_at(at)[j].isf(self.interval / periods)
        if self.floor is not None:
            levels = np.fmax(levels, self.floor[j])
        return self._plot_levels(j, periods, levels, at, ax)

    def _plot_levels(
        self,
        column: int | str,
        periods: FloatArray,
        levels: FloatArray | Interval,
        at: float | None,
        ax: Axes | None,
    ) -> Axes:
        j = self._position(column)
        options: dict[str, Any] = {}
        if isinstance(levels, Interval):
            options["band"] = np.asarray(levels.low), np.asarray(levels.high)
            options["band_label"] = f"{100 * levels.level:g}% interval"
            levels = np.asarray(levels.value)
        if self.rate is not None and not self._timed:
            options["unit"] = "rows"
        values, tail = self._observed(j, at)
        observed, name = (self.interval / tail, values), self.columns[j]
        return plots.return_levels(
            periods, levels, observed, name, label=self._label(at), ax=ax, **options
        )

    def plot_quantiles(
        self, column: int | str = 0, *, at: float | None = None, ax: Axes | None = None
    ) -> Axes:
        """Draw a column's observations against the fitted values of the same rarity.

        The arguments are those of ``plot_return_levels``.
        """
        j = self._position(column)
        if self._values is None:
            raise ValueError("These margins were saved without their data; fit them again.")
        values, tail = self._observed(j, at)
        fitted = self.distributions_at(at)[j].isf(tail)
        return plots.quantiles(fitted, values, self.columns[j], label=self._label(at), ax=ax)

    def threshold_scan(
        self, column: int | str = 0, *, levels: ArrayLike | None = None, level: float = 0.95
    ) -> dict[str, Any]:
        """Fit a column's tail again above other thresholds, with the same ``run`` and trend.

        Args:
            column: The column's name or position.
            levels: The quantile levels of the thresholds; by default 30 around the fitted one.
            level: The confidence level. The intervals take the clusters as independent.

        Returns:
            The arrays ``levels``, ``threshold`` and ``n_clusters``, and the `Interval` of
            ``mean_excess``, ``shape`` and ``modified_scale``, which is scale − shape × threshold.
            Those are NaN at a floor and with too few clusters, and the mean is if a peak is
            censored.
        """
        j = self._position(column)
        series, level = self._series(j), checks.number("level", level, 0, 1, "()")
        if levels is None:
            fitted = find_peaks(series, self.loc[j], self.run or 0)
            levels = scan.default_levels(self.threshold_level or 0, len(fitted.rows))
        chosen = checks.unit_interval("levels", levels).flatten()
        lowest = series.values.min()
        if self._sides is not None:
            lowest = series.values.max(where=self._sides[j] < 0, initial=lowest)
        return scan.scan(series, self.run or 0, chosen, lowest, level)

    def plot_threshold(
        self,
        column: int | str = 0,
        *,
        kind: str = "mean-excess",
        levels: ArrayLike | None = None,
        level: float = 0.95,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw the ``"mean-excess"``, ``"shape"`` or ``"modified-scale"`` against the threshold.

        Above a threshold that is high enough, the first is a straight line and the others are
        constant. ``threshold_scan`` has the numbers, and describes the other arguments.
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

    def _loc_at(self, year: float | None) -> FloatArray:
        year = self.last_year if year is None else checks.number("The year", year)
        if self.slope is None or year is None or self.origin is None:
            return self.loc
        return self.loc + self.slope * (year - self.origin)

    def _position(self, column: int | str) -> int:
        if isinstance(column, str):
            return self.columns.index(checks.choice("column", column, self.columns))
        return checks.integer("column", column, 0, len(self.columns) - 1)

    def _plotted_periods(self, j: int | None = None) -> FloatArray:
        """From just over one row or cluster to ten times the record, closest where curves bend."""
        rate = 1.0 if self.rate is None else float(self.rate.min() if j is None else self.rate[j])
        return self.interval / rate * (1 + np.geomspace(0.01, max(10 * self.n * rate, 200), 120))

    def _observed(self, j: int, year: float | None) -> tuple[FloatArray, FloatArray]:
        """A column's exact values or peaks, moved to ``year``, and the share of rows above each."""
        if self._values is None:
            return np.empty(0), np.empty(0)
        if self.rate is None:
            sides = None if self._sides is None else self._sides[j].astype(np.int8)
            values, tail = empirical_tail(self._values[j], sides)
        else:
            peaks = find_peaks(self._series(j), self.loc[j], self.run or 0).sample
            values, tail = empirical_tail(peaks.values + self.loc[j], peaks.sides)
            tail = tail * self.rate[j]
        values = values + (self._loc_at(year)[j] - self.loc[j])
        return 10**values if self._logarithmic else values, tail

    def _label(self, year: float | None) -> str:
        when = "" if self.slope is None else f" in {self.last_year if year is None else year:g}"
        return f"{TITLES[self.distribution]} fit{when}"

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return summary(self)

    def _problem(self) -> str | None:
        return problem(self)
