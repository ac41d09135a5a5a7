"""The joint model, and the questions that it answers."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, defaults, stored
from .._base.interval import Interval, around
from .._base.result import Result, plain, rows_used
from .._base.types import FloatArray, Rng
from .._resampling.limits import check_level
from .._risk import joint_tail
from .._risk.model import Model, most_likely
from .._risk.periods import Kind, observations
from .._risk.surface import read_response
from ..families._blend import Blend
from ..families._multivariate import MultivariateCopula
from . import arguments, responses, sites
from .answers import DesignEvent, ResponseLevel
from .maxima import MaximaFit
from .network import NetworkFit, mean_tail_dependence
from .questions import EITHER_WAY, RIDGE, Asker
from .source import Parts, Source
from .storms import StormFit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: The points of a contour that are searched for the most likely one: in the fit, and in a resample.
_SEARCHED, _ROUGHLY_SEARCHED = 1001, 41
#: A resample's A is a polygon, whose density needs this much smoothing.
_GRID_BLUR = 0.15


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class JointModel(Result):
    """What `fit_joint` gives. Values are in the data's units, and periods in years.

    Each question takes ``level``, the probability with which its `Interval` covers, and with a
    trend ``at``, the year that the answer is for. By default that is the last year of the record.

    Attributes:
        columns: The names of the columns.
        n: The number of rows used.
        dropped_rows: The number of rows left out for a missing value.
        interval: The mean number of years between rows. With a threshold, a row of the model (as
            `simulate` gives it) holds the maxima of a few steps: as many as a storm lasts.
        family: The name of the family of copulas, or None.
        last_year: With a trend, the last year of the record; otherwise None.
        n_resamples: The number of resampled models.
        seed: Passed as ``rng``, it gives this model again.
        doubts: The reasons to doubt the model, if any, as sentences.
    """

    _kind = "joint-model"

    columns: tuple[str, ...]
    n: int
    dropped_rows: int
    interval: float
    family: str | None
    last_year: float | None
    n_resamples: int
    seed: int
    doubts: tuple[str, ...]
    _fit: MaximaFit | StormFit | NetworkFit | None
    #: For a model from parts: the copula, and then each margin.
    _parts: tuple[Any, ...] = ()

    @classmethod
    def from_parts(cls, copula: Any, margins: Any, *, interval: float = 1.0) -> JointModel:
        """A model that is taken as known, so that ``low`` and ``high`` equal ``value``.

        It pickles, but ``save`` cannot write it.

        Args:
            copula: Any member of `pickands.families`.
            margins: A frozen SciPy distribution for each column, or the result of `fit_margins`.
            interval: The mean number of years between rows.

        Example:
            >>> import pickands as pk
            >>> from scipy import stats
            >>> model = pk.JointModel.from_parts(pk.families.Independence(), [stats.uniform()] * 2)
            >>> print(model.return_period(0.9, 0.9))
            100
        """
        columns, parts = arguments.parts(copula, margins)
        return cls(
            columns=columns,
            n=0,
            dropped_rows=0,
            interval=checks.number("interval", interval, 0, ends="()"),
            family=None,
            last_year=None,
            n_resamples=0,
            seed=0,
            doubts=(),
            _fit=None,
            _parts=parts,
        )

    @property
    def _source(self) -> Source:
        return self._fit or Parts(self._parts[0], self._parts[1:])

    @property
    def margins(self) -> Any:
        """The fitted `Margins`, or the distributions that were given."""
        return self._source.margins

    @property
    def copula(self) -> Any:
        """The fitted copula, or the one that was given."""
        return self._source.copula

    @cached_property
    def tail_dependence(self) -> Interval:
        """The chance that one column is extreme, given that the other is, with a 95% interval.

        Beyond two columns it is the mean over all pairs; ``copula.tail_dependence`` has each.
        """
        asker = self._asker(defaults.LEVEL, None)
        if isinstance(self.copula, MultivariateCopula):
            ends = [mean_tail_dependence(each) for each in (self.copula, *self._extremes(asker))]
            return Interval(**around(ends[0], min(ends), max(ends), asker.level))
        return Interval(**asker.fields(self.copula.tail_dependence, self._source.tail_dependence))

    @property
    def tail(self) -> str:
        """The kind of dependence that gives the values: always "lasting", the safe side."""
        return "lasting"

    @property
    def eta(self) -> Interval | None:
        """With a threshold, Ledford and Tawn's η, from which the limits allow for fading.

        It is 1 for a dependence that lasts, and ½ for independence.
        """
        return self._fit.eta if isinstance(self._fit, StormFit) else None

    def return_period(
        self,
        *values: ArrayLike,
        kind: Kind = "and",
        at_least: int | None = None,
        level: float = defaults.LEVEL,
        at: float | None = None,
    ) -> Interval:
        """The mean number of years between events that exceed ``values``.

        Args:
            values: One for each column. Arrays broadcast against each other.
            kind: "and": all are exceeded. "or": any is. "kendall": the event lies beyond the
                curve of equal joint probability through the values.
            at_least: Instead of ``kind``, the number of columns that exceed.
            level: The probability with which the interval covers.
            at: With a trend, the year.
        """
        asker, count = self._asker(level, at), arguments.count(kind, at_least, len(self.columns))
        given = arguments.values(values, self.columns, asker.fitted)
        if isinstance(self.copula, MultivariateCopula):
            return sites.return_period(asker, self._extremes(asker), given, count, self.interval)
        kind = "or" if count == 1 else kind
        probability = joint_tail.PROBABILITY[kind]

        def period(model: Model, *given: FloatArray) -> FloatArray:
            with np.errstate(divide="ignore", over="ignore"):
                return self.interval / probability(model.copula, *model.chances(*given))

        return asker.each(period, *given, reach=(RIDGE, 0) if kind == "and" else (0, RIDGE))

    def conditional_exceedance(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        given: Literal["x", "y"] = "x",
        level: float = defaults.LEVEL,
        at: float | None = None,
    ) -> Interval:
        """P(Y > y | X > x), or with ``given="y"`` the reverse."""
        asker, j = (
            self._pair_asker(level, at),
            "xy".index(checks.choice("given", given, ("x", "y"))),
        )

        def chance(model: Model, *values: FloatArray) -> FloatArray:
            p = list(model.chances(*values))
            p[j] = np.where(p[j] > 0, p[j], 1e-12)  # Past a fitted upper end, take the limit.
            return np.asarray(joint_tail.both(model.copula, *p) / p[j])

        values = arguments.values((x, y), self.columns, asker.fitted, None if self._fit else j)
        return asker.each(chance, *values, reach=EITHER_WAY)

    def return_level(
        self, period: ArrayLike, *, level: float = defaults.LEVEL, at: float | None = None
    ) -> Interval:
        """What each column alone exceeds once in ``period`` years. Columns are the last axis."""
        return self._asker(level, at).each(
            lambda model, p: model.values(*[p] * len(self.columns)), self._chances(period)
        )

    def contour(
        self,
        period: float,
        kind: Kind = "and",
        *,
        n_points: int = 101,
        level: float = defaults.LEVEL,
        at: float | None = None,
    ) -> Interval:
        """The pairs of values whose joint return period is ``period``, and the band around them.

        ``value``, ``low`` and ``high`` are curves of shape (n_points, 2), along which the first
        column rises and the second falls. With an odd ``n_points``, the two values of the middle
        point are equally rare.
        """
        asker, kind, chance = (
            self._pair_asker(level, at),
            arguments.kind(kind),
            self._chance(period),
        )
        count = checks.integer("n_points", n_points, 3, 10_000)

        def curve(model: Model) -> FloatArray:
            return model.values(*joint_tail.contour(model.copula, kind, chance, count))

        return Interval(**asker.fields(curve(asker.fitted), asker.ask(curve, count)))

    def design_event(
        self,
        period: float,
        kind: Kind = "and",
        *,
        level: float = defaults.LEVEL,
        at: float | None = None,
    ) -> DesignEvent:
        """The point of highest density on that contour, beside its equally rare point."""
        asker, kind, chance = (
            self._pair_asker(level, at),
            arguments.kind(kind),
            self._chance(period),
        )
        blur = self._source.blur
        answers = asker.ask(
            lambda model: most_likely(
                model, kind, chance, _ROUGHLY_SEARCHED, max(blur, _GRID_BLUR)
            ),
            _ROUGHLY_SEARCHED,
        )
        return DesignEvent(
            **asker.fields(most_likely(asker.fitted, kind, chance, _SEARCHED, blur), answers),
            columns=self.columns,
            equally_rare=self.contour(period, kind, n_points=3, level=level, at=at)[1],
        )

    def response_level(
        self,
        response: Any,
        period: ArrayLike,
        *,
        level: float = defaults.LEVEL,
        at: float | None = None,
    ) -> ResponseLevel:
        """The level of what the columns cause together that is exceeded once in ``period`` years.

        Args:
            response: A function of the columns, which takes arrays and rises in each; or a table
                ``(x_values, y_values, matrix)`` with a row for each x. A table is interpolated
                bilinearly, and beyond an edge the value at the edge holds. The upper limit allows
                for any response above the table, and so is infinite if the table is too short.
            period: The return period, or an array of them.
            level: The probability with which the interval covers.
            at: With a trend, the year.

        Warns:
            PickandsWarning: Enough probability lies beyond the table to matter.
        """
        asker = self._asker(level, at)
        response, chances = read_response(response), self._chances(period)
        if isinstance(self.copula, MultivariateCopula):
            return sites.response_level(asker, self._extremes(asker), response, chances)
        return responses.response_level(asker, response, chances)

    def simulate(self, n: int, *, rng: Rng = None, at: float | None = None) -> FloatArray:
        """``n`` rows in the data's units, from the fitted model: they omit its uncertainty."""
        model = self._asker(defaults.LEVEL, at).fitted
        return model.values(*(1 - model.copula.rvs(n, rng=rng).T))

    def plot_return_periods(
        self,
        periods: ArrayLike = (10, 100),
        *,
        kind: Kind = "and",
        data: Any = None,
        level: float = defaults.LEVEL,
        at: float | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw contours with their bands and design events, over ``data``; return the axes."""
        from .._plots import contours

        wanted = np.unique(checks.floats("periods", periods))
        if not wanted.size:
            raise ValueError("periods is empty; give at least one return period.")
        curves = [self.contour(period, kind, level=level, at=at) for period in wanted]
        model, blur = self._asker(level, at).fitted, self._source.blur
        likely = [most_likely(model, kind, p, _SEARCHED, blur) for p in self._chances(wanted)]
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

    def plot_return_levels(
        self,
        column: int | str = 0,
        *,
        level: float = defaults.LEVEL,
        at: float | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw one column's return levels with their band, and return the axes."""
        if self._fit is None:
            raise ValueError("A model from parts has no data to draw; use return_level.")
        margins = self._fit.margins
        periods = margins._plotted_periods(j := margins._position(column))
        periods = periods[periods > self.interval]
        found = self.return_level(periods, level=level, at=at)[:, j]
        return margins._plot_levels(column, periods, found, at, ax)

    def _asker(self, level: float, at: float | None) -> Asker:
        level = check_level(level, self.n_resamples or None)
        return Asker(self._source, arguments.year(at, self.last_year), level)

    def _pair_asker(self, level: float, at: float | None) -> Asker:
        if len(self.columns) != 2:
            raise ValueError(
                f"This question is about two columns, and there are {len(self.columns)}. Fit the "
                "pair alone, or ask return_period(..., at_least=) or response_level."
            )
        return self._asker(level, at)

    def _extremes(self, asker: Asker) -> list[Blend]:
        return self._fit.extremes(asker.level) if isinstance(self._fit, NetworkFit) else []

    def _chances(self, period: ArrayLike) -> FloatArray:
        return arguments.chances(period, self.interval)

    def _chance(self, period: float) -> float:
        return float(self._chances(checks.number("period", period)))

    def to_dict(self) -> dict[str, Any]:
        """The fields, the fitted margins and the tail dependence, as plain Python values."""
        margins = self._fit.margins.to_dict() if self._fit else None
        parts = {"margins": margins, "tail_dependence": self.tail_dependence.to_dict()}
        return super().to_dict() | parts | {"tail": self.tail, "eta": plain(self.eta)}

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        rows = [
            (
                "columns",
                ", ".join(self.columns[:8])
                + (len(self.columns) > 8) * f", ... ({len(self.columns)} in all)",
            )
        ]
        if self._fit:
            year = (
                "" if self.last_year is None else f", with a trend; answers for {self.last_year:g}"
            )
            rows += [
                rows_used(self.n, self.dropped_rows),
                ("margins", self._fit.margins.distribution + year),
                ("resamples", f"{self.n_resamples:,} (seed {self.seed})"),
            ]
        rows += [
            ("years between rows", f"{self.interval:.4g}"),
            ("dependence", self.family or ("nonparametric" if self._fit else repr(self.copula))),
            ("tail dependence", self.tail_dependence._text()),
        ]
        if isinstance(self._fit, StormFit):
            rows += self._fit.rows()
        return "Joint model", rows + [("doubt", doubt) for doubt in self.doubts]

    def _problem(self) -> str | None:
        if self._fit is None or self._parts:
            return "the model has no fit"
        fit = self._fit.margins
        if (self.columns, self.n, self.dropped_rows) != (fit.columns, fit.n, fit.dropped_rows):
            return "the model does not match its margins"
        if self.last_year != (None if fit.slope is None else fit.last_year):
            return "the year does not match the trend"
        if self.family != self._fit.family:
            return "the family does not match the dependence"
        if self.n_resamples != self._fit.n_resamples or not stored.within(self.interval, 1e-300):
            return "the number of resamples or the interval is wrong"
        return stored.seed_problem(self.seed)
