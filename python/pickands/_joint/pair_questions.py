"""The questions of a joint model that are about two columns."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, defaults
from .._base.calls import computing
from .._base.interval import Interval
from .._dependence.answers import DesignEvent
from .._margins.regression import Scenario
from .._risk.periods import Kind, observations
from . import arguments
from .state import ModelState

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@computing()
class PairQuestions(ModelState):
    """A part of `JointModel`."""

    def conditional_exceedance(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        given: Literal["x", "y"] = "x",
        level: float | None = defaults.LEVEL,
        at: Scenario = None,
    ) -> Interval:
        """The probability that one of two columns exceeds its value, given that the other does.

        Args:
            x: A value of the first column, or an array of them.
            y: A value of the second column. Arrays broadcast against ``x``.
            given: "x" for P(Y > y | X > x), or "y" for P(X > x | Y > y).
            level: The probability with which the interval covers, or None.
            at: The year, or a mapping from covariates to values.

        Returns:
            The `Interval` of the conditional probability.

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> floods = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2.0).rvs(60, rng=1)))
            >>> model = pk.fit_joint(floods, n_resamples=0, rng=1)
            >>> round(model.conditional_exceedance(450, 450, level=None).value, 1)
            0.5
        """
        j, pair = "xy".index(checks.choice("given", given, ("x", "y"))), self._pair
        ensemble = self._ask(level, at)
        query = arguments.values((x, y), self.columns, ensemble.fitted, None if self._fit else j)
        return query.answer(pair.conditional(ensemble, query.vectors, j))

    def contour(
        self,
        period: float,
        kind: Kind = "and",
        *,
        n_points: int = 101,
        level: float | None = defaults.LEVEL,
        at: Scenario = None,
    ) -> Interval:
        """The pairs of values whose joint return period is ``period``, and the band around them.

        This is the isoline of a model of two columns.

        Args:
            period: The joint return period, in years.
            kind: The joint event: "and" (both values are exceeded), "or" (either is) or "kendall",
                as in `return_period`.
            n_points: The number of points on the curve. If it is odd, the two values of the middle
                point are equally rare.
            level: The probability with which the interval covers, or None.
            at: The year, or a mapping from covariates to values.

        Returns:
            An `Interval` whose ``value``, ``low`` and ``high`` are curves of shape (n_points, 2),
            along which the first column rises and the second falls.

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> floods = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2.0).rvs(60, rng=1)))
            >>> model = pk.fit_joint(floods, n_resamples=0, rng=1)
            >>> x, y = model.contour(100, level=None).value[50]
            >>> round(model.return_period(x, y, level=None).value)
            100
        """
        pair, ensemble, kind = self._pair, self._ask(level, at), arguments.kind(kind)
        count = checks.integer("n_points", n_points, 3, 10_000)
        if (chance := arguments.chance(period, self.interval)) is None:
            return Interval(**ensemble.spanning(np.full((count, 2), np.nan), []))
        return pair.contour(ensemble, kind, chance, count)

    def design_event(
        self,
        period: float,
        kind: Kind = "and",
        *,
        level: float | None = defaults.LEVEL,
        at: Scenario = None,
    ) -> DesignEvent:
        """The most likely design event: the point of highest density on a `contour`.

        Args:
            period: The joint return period, in years.
            kind: The joint event: "and" (both values are exceeded), "or" (either is) or "kendall",
                as in `return_period`.
            level: The probability with which the interval covers, or None.
            at: The year, or a mapping from covariates to values.

        Returns:
            The `DesignEvent`, which also has the point of the contour whose two values are equally
            rare.

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> floods = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2.0).rvs(60, rng=1)))
            >>> model = pk.fit_joint(floods, n_resamples=0, rng=1)
            >>> event = model.design_event(100, level=None)
            >>> round(model.return_period(*event.value, level=None).value)
            100

        References:
            Salvadori, De Michele and Durante (2011), Hydrology and Earth System Sciences 15,
            3293–3305.
        """
        middle = self.contour(period, kind, n_points=3, level=level, at=at)[1]
        fields = middle._state()
        if (chance := arguments.chance(period, self.interval)) is not None:
            fields = self._pair.most_likely(self._ask(level, at), kind, chance)
        return DesignEvent(**fields, columns=self.columns, equally_rare=middle)

    def plot_return_periods(
        self,
        periods: ArrayLike = (10, 100),
        *,
        kind: Kind = "and",
        data: Any = None,
        level: float | None = defaults.LEVEL,
        at: Scenario = None,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw contours of the joint return period, with their bands and design events.

        Args:
            periods: The return periods in years. A contour is drawn for each.
            kind: The joint event: "and" (both values are exceeded), "or" (either is) or "kendall",
                as in `return_period`.
            data: A table of the two columns, whose rows are drawn as points.
            level: The probability with which the bands cover, or None.
            at: The year, or a mapping from covariates to values.
            ax: The Matplotlib axes to draw on; by default those of a new figure.

        Returns:
            The axes that were drawn on.

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> floods = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2.0).rvs(60, rng=1)))
            >>> model = pk.fit_joint(floods, n_resamples=0, rng=1)
            >>> ax = model.plot_return_periods([10, 100], data=floods, level=None)
        """
        from .._plots import contours

        wanted = np.unique(checks.floats("periods", periods))
        if not wanted.size:
            raise ValueError("periods is empty; give at least one return period.")
        curves = [self.contour(period, kind, level=level, at=at) for period in wanted]
        likely = [self.design_event(period, kind, level=None, at=at).value for period in wanted]
        lines = [np.asarray(curve.value) for curve in curves]
        return contours.return_periods(
            wanted,
            lines,
            np.empty((0, 2)) if data is None else observations(data, self.columns),
            self.columns,
            kind=kind,
            in_units=True,
            ax=ax,
            bands=[(np.asarray(curve.low), np.asarray(curve.high)) for curve in curves],
            events=[(best, line[len(line) // 2]) for best, line in zip(likely, lines, strict=True)],
        )
