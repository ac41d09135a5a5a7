"""The plots of `Margins`, and the numbers for choosing a threshold."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.calls import computing
from .._base.interval import Interval
from .._base.types import FloatArray
from .._plots import margins as plots
from . import scan
from .attributes import MarginAttributes
from .positions import Observed, observed
from .regression import Scenario
from .scenario import described

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@computing()
class MarginPictures(MarginAttributes):
    """A part of `Margins`."""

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
        levels = self._margins[j].levels(self.interval / periods, self._year(at))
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
        fitted = self._margins[j].levels(tail, self._year(at))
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
