"""The result of ``fit_margins``."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from .._base import checks, stored
from .._base.interval import Interval
from .._base.result import Result, rows_used
from .._base.types import FloatArray, IntArray
from .._plots import margins as plots
from .column import METHODS, TITLES
from .laws import LAWS
from .sample import empirical_tail

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Margins(Result):
    """A distribution for each column, from ``fit_margins``.

    For log-Pearson III, ``loc``, ``scale`` and ``shape`` are the mean, standard deviation and
    skewness of the logarithms to base 10, and ``slope`` is that of their mean.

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
        distribution: ``"gev"``, ``"gumbel"`` or ``"log-pearson-3"``.
        method: The method used: ``"ml"``, ``"l-moments"`` or ``"moments"``.
        slope: The rise of each location per year, or None without a trend.
        slope_errors: The standard errors of the slopes, or None without a trend.
        origin: The year in which ``loc`` holds, or None without a trend.
        last_year: The time of the last row, or None if the rows had no time.
        interval: The years between rows.
        floor: For each column, the value at or below which readings counted only as low, or NaN.
            The fit says nothing of lower values.
        n_floored: How many readings of each column counted so.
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
    distribution: str = "gev"
    method: str = "ml"
    slope: FloatArray | None = None
    slope_errors: FloatArray | None = None
    origin: float | None = None
    last_year: float | None = None
    interval: float = 1.0
    floor: FloatArray | None = None
    n_floored: IntArray | None = None
    #: A row for each column: its rising values, or their logarithms, moved to the origin.
    _values: FloatArray | None = None
    #: Which of those are only bounds, as in ``sample.Sides``, if any are.
    _sides: IntArray | None = None

    @property
    def distributions(self) -> tuple[Any, ...]:
        """A frozen SciPy distribution for each column; with a trend, in the last year.

        For annual maxima, ``isf(1 / T)`` is the T-year level.
        """
        return self.distributions_at(None)

    def distributions_at(self, year: float | None) -> tuple[Any, ...]:
        """The ``distributions`` of a stated year. Without a trend, all years are alike."""
        from scipy.stats import genextreme

        params = zip(self._loc_at(year), self.scale, self.shape, strict=True)
        if LAWS[self.distribution].logarithmic:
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
        periods = self._plotted_periods()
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

    def _loc_at(self, year: float | None) -> FloatArray:
        year = self.last_year if year is None else checks.number("The year", year)
        if self.slope is None or year is None or self.origin is None:
            return self.loc
        return self.loc + self.slope * (year - self.origin)

    def _position(self, column: int | str) -> int:
        if isinstance(column, str):
            return self.columns.index(checks.choice("column", column, self.columns))
        return checks.integer("column", column, 0, len(self.columns) - 1)

    def _plotted_periods(self) -> FloatArray:
        """From just over one row to ten times the record, and closest where the curve bends."""
        return self.interval * (1 + np.geomspace(0.01, max(10 * self.n, 200), 120))

    def _observed(self, j: int, year: float | None) -> tuple[FloatArray, FloatArray]:
        """A column's exact values, moved to ``year``, and the share of rows that exceeds each."""
        if self._values is None:
            return np.empty(0), np.empty(0)
        sides = None if self._sides is None else self._sides[j].astype(np.int8)
        values, tail = empirical_tail(self._values[j], sides)
        values = values + (self._loc_at(year)[j] - self.loc[j])
        return 10**values if LAWS[self.distribution].logarithmic else values, tail

    def _label(self, year: float | None) -> str:
        when = "" if self.slope is None else f" in {self.last_year if year is None else year:g}"
        return f"{TITLES[self.distribution]} fit{when}"

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        rows = [rows_used(self.n, self.dropped_rows)]
        if self.method != "ml":
            rows.append(("method", METHODS[self.method]))
        labels = ["location", "scale", "shape"][: 2 if self.distribution == "gumbel" else 3]
        if LAWS[self.distribution].logarithmic:
            labels = ["mean of log10", "s.d.", "skewness"]
        if self.origin is not None:
            labels[0] += f" in {self.origin:g}"
        for j, name in enumerate(self.columns):
            values = (self.loc[j], self.scale[j], self.shape[j])
            entries = list(zip(labels, values, self.standard_errors[j], strict=False))
            if self.slope is not None and self.slope_errors is not None:
                entries.append(("slope per year", self.slope[j], self.slope_errors[j]))
            parts = [
                f"{label} {value:.5g}" + (f" (s.e. {error:.2g})" if np.isfinite(error) else "")
                for label, value, error in entries
            ]
            rows.append((name, ", ".join(parts)))
        title = TITLES[self.distribution]
        return f"{title[0].upper()}{title[1:]} margins", rows + [("doubt", d) for d in self.doubts]

    def _problem(self) -> str | None:
        return (
            stored.name_problem("distribution", self.distribution, TITLES)
            or stored.name_problem("method", self.method, METHODS)
            or stored.rows_problem(self.n, self.dropped_rows)
            or self._fit_problem()
            or self._time_problem()
            or self._data_problem()
        )

    def _fit_problem(self) -> str | None:
        width = len(self.columns)
        params, errors = (self.loc, self.scale, self.shape), self.standard_errors
        if width < 1 or any(array.shape != (width,) for array in (*params, self.log_likelihood)):
            return "the parameters do not match the columns"
        if errors.shape != (width, 3):
            return "the standard errors do not match the columns"
        if self.method == ("ml" if LAWS[self.distribution].logarithmic else "moments"):
            return "the method does not suit the distribution"
        gumbel = self.distribution == "gumbel"
        if not (np.isfinite(params).all() and (self.scale > 0).all()) or (
            gumbel and self.shape.any()
        ):
            return "a parameter is out of range"
        doubtful = np.zeros(width, bool)
        if self.method == "ml":
            # Below a shape of −1 the likelihood has no maximum; up to −½ no standard errors apply.
            if not (stored.within(self.shape, -1) and stored.within(self.log_likelihood)):
                return "a shape or a likelihood is out of range"
            applies = np.outer(self.shape > -0.5, [True, True, not gumbel])
            doubtful = ~np.isfinite(errors[:, : 3 - gumbel]).all(axis=1) | (self.shape >= 1)
        elif np.isnan(self.log_likelihood).all():
            applies = np.zeros((width, 3), bool)
        else:
            return "a likelihood is given where none applies"
        if (errors < 0).any() or not np.isnan(errors[~applies]).all():
            return "a standard error is negative, or given where none applies"
        floors = 0 if self.n_floored is None else np.count_nonzero(self.n_floored)
        if not doubtful.sum() <= len(self.doubts) <= width + floors:
            return "the doubts do not match the fits"
        return None

    def _time_problem(self) -> str | None:
        years = [year for year in (self.origin, self.last_year) if year is not None]
        if not (stored.within(years) and 0 < self.interval < np.inf):
            return "a year or the interval is out of range"
        if self.slope is None and self.slope_errors is None and self.origin is None:
            return None
        if self.slope is None or self.slope_errors is None or len(years) < 2:
            return "the trend is incomplete"
        if not self.slope.shape == self.slope_errors.shape == self.loc.shape:
            return "the slopes do not match the columns"
        if not stored.within(self.slope) or (self.slope_errors < 0).any():
            return "a slope or its standard error is out of range"
        return None

    def _data_problem(self) -> str | None:
        floor, counts, values, sides = self.floor, self.n_floored, self._values, self._sides
        if floor is None and counts is None and values is None and sides is None:
            return None  # Release 0.1.0 stored none of them.
        if floor is None or counts is None or values is None:
            return "the floors or the data are incomplete"
        size = (len(self.columns), self.n)
        if values.shape != size or not (stored.within(values) and (np.diff(values) >= 0).all()):
            return "the data do not match the columns, or are out of order"
        sides = np.zeros(size, np.int64) if sides is None else sides
        if sides.shape != size or not stored.within(sides, -1, 1) or sides.all(axis=1).any():
            return "the bounds do not match the data"
        if floor.shape != size[:1] or not np.array_equal(counts, (sides < 0).sum(axis=1)):
            return "the floors do not match the data"
        least = 0 if LAWS[self.distribution].logarithmic else -np.inf
        given = floor[(counts > 0) | ~np.isnan(floor)]
        return None if ((given > least) & (given < np.inf)).all() else "a floor is out of range"
