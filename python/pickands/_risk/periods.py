"""Probabilities and return periods of joint extremes, on any bivariate fit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.calls import computing
from .._base.diagnostic import warn
from .._base.types import FloatArray
from .._data.broadcasting import check_axes
from .._data.ranks import pseudo_observations
from .._data.rules import check_data
from .._margins.fit import MarginsLike, check_order, distributions_of
from . import joint_tail

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Kind: TypeAlias = Literal["and", "or", "kendall"]


@computing()
class JointRisk:
    """What a bivariate fit says about joint extremes. The fit supplies ``copula``.

    Without ``margins``, thresholds are quantile levels: 0.99 is the value that a column exceeds
    once in 100 observations. With ``margins``, they are in the data's own units.
    """

    if TYPE_CHECKING:

        @property
        def copula(self) -> Any: ...

    def joint_exceedance(
        self, x: ArrayLike, y: ArrayLike, *, kind: Kind = "and", margins: MarginsLike | None = None
    ) -> float | FloatArray:
        """The probability that one observation exceeds the thresholds.

        Args:
            x: Thresholds of the first column: quantile levels, or values if ``margins`` is given.
            y: Thresholds of the second column. They broadcast against ``x``.
            kind: ``"and"``: both are exceeded. ``"or"``: at least one is. ``"kendall"``: the
                observation lies beyond the curve of equal joint cdf through (x, y).
            margins: The result of ``fit_margins``, or two frozen SciPy distributions.

        Returns:
            The joint exceedance probability, as a float or as an array of the thresholds' shape.
            For annual maxima it is the annual exceedance probability (AEP).

        Examples:
            >>> import pickands as pk
            >>> fit = pk.estimate(pk.families.Gumbel(2.0).rvs(500, rng=1))
            >>> 0.01**2 < fit.joint_exceedance(0.99, 0.99) < 0.01
            True
        """
        probability = joint_tail.PROBABILITY[checks.choice("kind", kind, joint_tail.PROBABILITY)]
        return checks.scalar_or_array(probability(self.copula, *self._exceedances(x, y, margins)))

    def conditional_exceedance(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        given: Literal["x", "y"] = "x",
        margins: MarginsLike | None = None,
    ) -> float | FloatArray:
        """The probability that one column exceeds its threshold, given that the other does.

        Args:
            x: Thresholds of the first column: quantile levels, or values if ``margins`` is given.
            y: Thresholds of the second column.
            given: ``"x"`` for P(Y > y | X > x), ``"y"`` for P(X > x | Y > y).
            margins: The result of ``fit_margins``, or two frozen SciPy distributions.

        Returns:
            The conditional probability, as a float or as an array of the thresholds' shape.

        Examples:
            >>> import pickands as pk
            >>> fit = pk.estimate(pk.families.Gumbel(2.0).rvs(500, rng=1))
            >>> abs(fit.conditional_exceedance(0.9999, 0.9999) - fit.tail_dependence) < 0.001
            True
        """
        checks.choice("given", given, ("x", "y"))
        p, q = self._exceedances(x, y, margins)
        condition = p if given == "x" else q
        if (condition == 0).any():
            raise never_exceeded(given)
        return checks.scalar_or_array(np.asarray(joint_tail.both(self.copula, p, q) / condition))

    def return_period(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        kind: Kind = "and",
        interval: float = 1.0,
        margins: MarginsLike | None = None,
    ) -> float | FloatArray:
        """The mean time between joint exceedances: ``interval`` over their probability.

        Args:
            x: Thresholds of the first column: quantile levels, or values if ``margins`` is given.
            y: Thresholds of the second column.
            kind: ``"and"``, ``"or"`` or ``"kendall"``, as in ``joint_exceedance``.
            interval: The mean time between observations, in the unit wanted for the result:
                for years, 1 with annual maxima and 1/12 with monthly ones.
            margins: The result of ``fit_margins``, or two frozen SciPy distributions.

        Returns:
            The joint return period in the unit of ``interval``, as a float or as an array of the
            thresholds' shape. It is infinite where the probability is 0.

        Examples:
            >>> import pickands as pk
            >>> fit = pk.estimate(pk.families.Gumbel(2.0).rvs(500, rng=1))
            >>> fit.return_period(0.99, 0.99, kind="or") < 100 < fit.return_period(0.99, 0.99)
            True

        References:
            Salvadori, De Michele and Durante (2011), Hydrology and Earth System Sciences 15,
            3293–3305.
        """
        interval = checks.number("interval", interval, 0, ends="()")
        chance = np.asarray(self.joint_exceedance(x, y, kind=kind, margins=margins))
        with np.errstate(divide="ignore", over="ignore"):
            return checks.scalar_or_array(np.asarray(interval / chance))

    def return_period_contour(
        self,
        period: float,
        *,
        kind: Kind = "and",
        interval: float = 1.0,
        margins: MarginsLike | None = None,
        n_points: int = 201,
    ) -> FloatArray:
        """Pairs of thresholds that all have the same joint return period.

        Args:
            period: The return period, in the unit of ``interval``.
            kind: ``"and"``, ``"or"`` or ``"kendall"``, as in ``joint_exceedance``.
            interval: The mean time between observations.
            margins: The result of ``fit_margins``, or two frozen SciPy distributions.
            n_points: How many pairs. If it is odd, the middle pair is the one whose two
                thresholds are equally rare.

        Returns:
            An (n_points, 2) array of quantile levels, or of values if ``margins`` is given, in
            which the first column rises and the second falls.

        Examples:
            >>> import pickands as pk
            >>> fit = pk.estimate(pk.families.Gumbel(2.0).rvs(500, rng=1))
            >>> u, v = fit.return_period_contour(100)[100]
            >>> round(fit.return_period(u, v))
            100
        """
        checks.choice("kind", kind, joint_tail.PROBABILITY)
        interval = checks.number("interval", interval, 0, ends="()")
        period = checks.number("period", period, interval, interval * 1e12, ends="(]")
        n_points = checks.integer("n_points", n_points, 3, 1_000_000)
        pair = None if margins is None else distributions_of(margins, self._column_names())
        p, q = joint_tail.contour(self.copula, kind, interval / period, n_points)
        if pair is None:
            return np.column_stack([1 - p, 1 - q])
        return np.column_stack([pair[0].isf(p), pair[1].isf(q)])

    def plot_return_periods(
        self,
        periods: ArrayLike = (10, 50, 100),
        *,
        kind: Kind = "and",
        interval: float = 1.0,
        margins: MarginsLike | None = None,
        data: Any = None,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw contours of the joint return period, over the data if they are given.

        Args:
            periods: One contour is drawn for each, in the unit of ``interval``.
            kind: ``"and"``, ``"or"`` or ``"kendall"``, as in ``joint_exceedance``.
            interval: The mean time between observations.
            margins: With them the axes are in the data's units. Without, each axis is its
                column's own return period.
            data: The two columns that were fitted, as a table.
            ax: The matplotlib axes to draw on; by default, those of a new figure.

        Returns:
            The axes that were drawn on.

        Examples:
            >>> import pickands as pk
            >>> data = pk.families.Gumbel(2.0).rvs(500, rng=1)
            >>> ax = pk.estimate(data).plot_return_periods([10, 100], data=data)
        """
        from .._plots import contours

        wanted = np.unique(checks.floats("periods", periods))
        if not wanted.size:
            raise ValueError("periods is empty; give at least one return period.")
        curves = [
            self.return_period_contour(period, kind=kind, interval=interval, margins=margins)
            for period in wanted
        ]
        names = self._column_names()
        observed = np.empty((0, 2)) if data is None else observations(data, names)
        if margins is None:
            with np.errstate(divide="ignore"):
                curves = [interval / (1 - curve) for curve in curves]
            observed = observed if data is None else interval / (1 - pseudo_observations(observed))

        return contours.return_periods(
            wanted, curves, observed, names, kind=kind, in_units=margins is not None, ax=ax
        )

    def _column_names(self) -> tuple[str, ...]:
        return tuple(getattr(self, "columns", ("x", "y")))

    def _exceedances(
        self, x: ArrayLike, y: ArrayLike, margins: MarginsLike | None
    ) -> tuple[FloatArray, FloatArray]:
        """The probability that each column exceeds its thresholds."""
        check_axes(x, y)
        if margins is None:
            p, q = _above_level("x", x), _above_level("y", y)
        else:
            names = self._column_names()
            first, second = distributions_of(margins, names)
            p = above_value(names[0], checks.floats("x", x), first)
            q = above_value(names[1], checks.floats("y", y), second)
        try:
            np.broadcast_shapes(p.shape, q.shape)
        except ValueError:
            raise ValueError(
                f"x and y must pair up, or broadcast; got shapes {p.shape} and {q.shape}."
            ) from None
        return p, q


def never_exceeded(given: str) -> ValueError:
    """The error for a condition that cannot be met."""
    return ValueError(
        f"The threshold {given} is never exceeded, so nothing is conditional on that; choose a "
        "lower one."
    )


def observations(data: Any, names: tuple[str, ...]) -> FloatArray:
    checked = check_data(data, None, "omit", min_rows=2, max_columns=2)
    check_order("data", checked.names, names)
    return np.column_stack(checked.values).astype(np.float64)


def _above_level(name: str, level: ArrayLike) -> FloatArray:
    try:
        return np.asarray(1 - checks.unit_interval(name, level))
    except ValueError as error:
        raise ValueError(
            f"{error} Thresholds are quantile levels; for the data's own units, pass margins=."
        ) from None


def above_value(name: str, values: FloatArray, margin: Any) -> FloatArray:
    with np.errstate(over="ignore"):
        chance = np.asarray(margin.sf(values), dtype=np.float64)
    if chance.shape != values.shape or not ((chance >= 0) & (chance <= 1)).all():
        raise ValueError(
            f"The margin of {name!r} did not give one probability for each threshold; check its "
            "parameters."
        )
    if (never := (chance == 0) & np.isfinite(values)).any():
        warn(
            "upper-end",
            f"The margin of {name!r} gives no chance of exceeding {values[never].flat[0]:g}. A "
            "fitted upper end is an estimate, not a physical limit: do not read this as "
            "impossible.",
            columns=[name],
        )
    return chance
