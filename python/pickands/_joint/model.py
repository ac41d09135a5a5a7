"""The joint model, and the questions that it answers."""

from __future__ import annotations

import dataclasses
import importlib
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, defaults, stored
from .._base.diagnostic import Diagnosed, announce, diverted
from .._base.interval import Interval
from .._base.limits import MAX_ROWS
from .._base.result import plain, rows_used
from .._base.types import ByColumn, FloatArray, Rng
from .._dependence.answers import DesignEvent, ResponseLevel
from .._dependence.base import Dependence
from .._dependence.ensemble import Ensemble
from .._dependence.pair import Pair
from .._dependence.rows import as_windows
from .._evtests.result import EVTestResult
from .._extremes.covariates import TIME
from .._extremes.record import Record
from .._margins.fit import Margins
from .._margins.margin import Margin
from .._margins.regression import Scenario
from .._margins.scenario import described, read_scenario
from .._record.result import RecordCheck
from .._resampling.limits import check_level
from .._risk.periods import Kind, observations
from .._risk.surface import NotRisingError, Response, read_response
from .._risk.yearly import Year
from . import allowance, arguments, change, parts
from .check import ModelCheck
from .losses import Losses, lowest_threshold
from .spec import Spec

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class JointModel(Diagnosed):
    """What `fit_joint` gives. Values are in the data's units, and periods in years.

    Each question takes ``level``, the probability with which its `Interval` covers; None gives the
    value alone, far faster. With a trend or covariates it takes ``at``: the year that the answer is
    for, or a mapping from covariates to values. By default they are those of the last row, and the
    season is averaged over; to name it, give a fraction of the year.
    A missing value in a question gives NaN in the answer.

    Attributes:
        columns: The names of the columns.
        n: The number of rows used.
        dropped_rows: The number of rows left out for a missing value.
        interval: The mean number of years between rows. With a threshold, a row of the model (as
            `simulate` gives it) holds the maxima of a few steps: as many as a storm lasts.
        family: The name of the family of copulas, or None.
        last_year: With a trend or time as a covariate, the last year of the record; otherwise None.
        n_resamples: The number of resampled models.
        seed: Passed as ``rng``, it gives this model again.
        diagnostics: The reasons to doubt the model, if any. A model that was loaded warns of them
            again at its first question.
        doubts: Their texts.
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
    #: The margins with their resamples, and the dependence with its own.
    _margins: Margins | None = None
    _fit: Dependence | None = None
    #: What was fitted, and what was found in checking it. Format 1 has none of these.
    _record: Record | None = None
    _spec: Spec | None = None
    _check: ModelCheck | None = None
    _record_check: RecordCheck | None = None
    _test: EVTestResult | None = None
    #: For a model from parts: the copula, and then each margin.
    _parts: tuple[Any, ...] = ()
    #: The versions of the packages that fitted it.
    _versions: Mapping[str, str] | None = None
    _announced: ClassVar[bool] = False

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
        columns, given = parts.read_parts(copula, margins)
        return cls(
            columns=columns,
            n=0,
            dropped_rows=0,
            interval=checks.number("interval", interval, 0, ends="()"),
            family=None,
            last_year=None,
            n_resamples=0,
            seed=0,
            _parts=given,
        )

    @property
    def margins(self) -> Any:
        """The fitted `Margins`, or the distributions that were given."""
        return self._margins or self._parts[1:]

    @property
    def copula(self) -> Any:
        """The fitted copula, or the one that was given; None for one column, or a tail that fades.

        For a series it holds where both columns exceed their thresholds.
        """
        return self._dependence.copula

    @property
    def provenance(self) -> dict[str, Any] | None:
        """What the fit came from: ``options``, ``seed``, ``data_sha256`` and ``versions``.

        It is saved with the model. One from parts, or from release 0.2.0, has None.
        """
        if self._record is None or self._spec is None:
            return None
        return {
            "options": self._spec.options(self.columns),
            "seed": self.seed,
            "data_sha256": self._record.digest(),
            "versions": dict(self._versions or {}),
        }

    @cached_property
    def tail_dependence(self) -> Any:
        """The `Interval` of the chance that one column is extreme, given that the other is.

        Beyond two columns it is the mean over all pairs; ``copula.tail_dependence`` has each. For
        one column it is None.
        """
        return self._dependence.tail_dependence(self._ensemble(), self.n)

    @property
    def tail(self) -> str:
        """The kind of dependence that gives the values: the option ``tail`` of `fit_joint`."""
        return self._dependence.tail

    @property
    def eta(self) -> Interval | None:
        """With a threshold, Ledford and Tawn's η, the rate at which the dependence fades.

        It is 1 for a dependence that lasts, and ½ for independence.
        """
        return self._dependence.eta(self._ensemble())

    def return_period(
        self,
        *values: ArrayLike,
        kind: Kind = "and",
        at_least: int | None = None,
        level: float | None = defaults.LEVEL,
        at: Scenario = None,
    ) -> Interval:
        """The mean number of years between events that exceed ``values``.

        Args:
            values: One for each column. Arrays broadcast against each other.
            kind: "and": all are exceeded. "or": any is. "kendall": the event lies beyond the
                curve of equal joint probability through the values.
            at_least: Instead of ``kind``, the number of columns that exceed.
            level: The probability with which the interval covers, or None.
            at: The year, or a mapping from covariates to values.
        """
        ensemble, count = self._ask(level, at), arguments.count(kind, at_least, len(self.columns))
        query = arguments.values(values, self.columns, ensemble.fitted)
        if len(self.columns) > 2 and len(ensemble.seasons()) > 1:
            event = change.Event(self._dependence, query.vectors, kind, count)
            return query.answer(change.return_period(event, ensemble, self.interval))
        found = self._dependence.return_period(ensemble, query.vectors, kind, count, self.interval)
        return query.answer(found)

    def probability_ratio(
        self,
        *values: ArrayLike,
        kind: Kind = "and",
        at_least: int | None = None,
        at: Scenario,
        reference: Scenario,
        level: float | None = defaults.LEVEL,
    ) -> Interval:
        """How many times as likely an event is in one scenario as in another (attribution).

        Args:
            values: One for each column, with ``kind`` or ``at_least`` as in `return_period`.
            kind: "and", "or" or "kendall".
            at_least: Instead of ``kind``, the number of columns that exceed.
            at: The year, or a mapping from covariates to values.
            reference: The same, for the scenario that it is compared with.
            level: The probability with which the interval covers, or None.

        Returns:
            The `Interval` of the ratio, which is infinite if only ``at`` allows the event.

        Example:
            >>> import numpy as np
            >>> import pickands as pk
            >>> years = np.arange(1921, 2021)
            >>> sea = np.random.default_rng(1).gumbel(0.02 * (years - 2020))
            >>> model = pk.fit_joint(sea, time=years, location="time", rng=1)
            >>> ratio = model.probability_ratio(3, at=2020, reference=1970)
            >>> ratio.low < 2.7 < ratio.high  # The true ratio.
            True
        """
        now, then = self._ask(level, at), self._ensemble(level, reference, "reference")
        query, event = self._event(values, kind, at_least, now)
        return query.answer(change.probability_ratio(event, now, then))

    def lifetime_risk(
        self,
        *values: ArrayLike,
        kind: Kind = "and",
        at_least: int | None = None,
        at: Any,
        level: float | None = defaults.LEVEL,
    ) -> Interval:
        """The chance of one event or more over a structure's life.

        Args:
            values: One for each column, with ``kind`` or ``at_least`` as in `return_period`.
            kind: "and", "or" or "kendall".
            at_least: Instead of ``kind``, the number of columns that exceed.
            at: An entry for each year of that life: the year, or a mapping from covariates to
                values. A table with a row for each year serves too. In a model without a trend or
                covariates, only their number counts.
            level: The probability with which the interval covers, or None.

        Returns:
            The `Interval` of the chance.

        Example:
            >>> import pickands as pk
            >>> from scipy import stats
            >>> model = pk.JointModel.from_parts(pk.families.Independence(), [stats.uniform()] * 2)
            >>> round(model.lifetime_risk(0.9, 0.9, at=range(2030, 2080)).value, 3)
            0.395
        """
        years = change.read_years(at)
        if self._covariates or any(hasattr(year, "keys") for year in years):
            with diverted() as far:
                ensembles = [self._ensemble(level, year) for year in years]
            announce(far[-1:])
        else:
            ensembles = [self._ensemble(level)] * len(checks.floats("at", years))
        self._announce()
        query, event = self._event(values, kind, at_least, ensembles[-1])
        return query.answer(change.lifetime_risk(event, ensembles, self.interval))

    def shifted(
        self, *, add: ByColumn[float | None] = None, times: ByColumn[float | None] = None
    ) -> JointModel:
        """The model with an allowance, such as for sea-level rise. That is taken as known.

        Args:
            add: What is added to the values of every column, or of those that are named.
            times: The factor by which they are multiplied before that.

        Returns:
            A model whose answers and ``margins.distributions`` have the allowance. Its parameters
            and its `check` stay those of the record.

        Example:
            >>> import pickands as pk
            >>> from scipy import stats
            >>> model = pk.JointModel.from_parts(pk.families.Independence(), [stats.uniform()] * 2)
            >>> print(model.shifted(add={"y": 0.1}).return_period(0.9, 0.9))
            50
        """
        self._announce()
        allowances = allowance.read(add, times, self.columns)
        if self._margins is None:
            found = dataclasses.replace(self, _parts=allowance.of_parts(self._parts, allowances))
        else:
            found = dataclasses.replace(self, _margins=allowance.of_fit(self._margins, allowances))
        object.__setattr__(found, "_announced", True)
        return found._using(self._workers)

    def conditional_exceedance(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        given: Literal["x", "y"] = "x",
        level: float | None = defaults.LEVEL,
        at: Scenario = None,
    ) -> Interval:
        """P(Y > y | X > x), or with ``given="y"`` the reverse."""
        j, pair = "xy".index(checks.choice("given", given, ("x", "y"))), self._pair
        ensemble = self._ask(level, at)
        query = arguments.values((x, y), self.columns, ensemble.fitted, None if self._fit else j)
        return query.answer(pair.conditional(ensemble, query.vectors, j))

    def return_level(
        self, period: ArrayLike, *, level: float | None = defaults.LEVEL, at: Scenario = None
    ) -> Interval:
        """What each column alone exceeds once in ``period`` years. Columns are the last axis."""
        query, d = arguments.chances(period, self.interval), len(self.columns)
        ensemble = self._ask(level, at)
        return query.answer(
            ensemble.each(lambda m, p: m.values(*[p] * d), *query.vectors, joint=False)
        )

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

        ``value``, ``low`` and ``high`` are curves of shape (n_points, 2), along which the first
        column rises and the second falls. With an odd ``n_points``, the two values of the middle
        point are equally rare.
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
        """The point of highest density on that contour, beside its equally rare point."""
        middle = self.contour(period, kind, n_points=3, level=level, at=at)[1]
        fields = middle._state()
        if (chance := arguments.chance(period, self.interval)) is not None:
            fields = self._pair.most_likely(self._ask(level, at), kind, chance)
        return DesignEvent(**fields, columns=self.columns, equally_rare=middle)

    def response_level(
        self,
        response: Any,
        period: ArrayLike,
        *,
        per: Literal["event", "year-max", "year-sum"] = "event",
        level: float | None = defaults.LEVEL,
        at: Scenario = None,
    ) -> ResponseLevel:
        """The level of what the columns cause together that is exceeded once in ``period`` years.

        Args:
            response: A function of the columns, which takes arrays; or a rising table
                ``(x_values, y_values, matrix)`` with a row for each x. A table is interpolated
                bilinearly, and beyond an edge the value at the edge holds. Except for a year's sum,
                the upper limit allows for any response above the table, and so is infinite if the
                table is too short.
            period: The return period, or an array of them.
            per: "event": the response of one row. "year-max": a year's greatest, and "year-sum":
                a year's sum, each exceeded with probability 1 / ``period``. Those are the
                occurrence and the aggregate exceedance curves (OEP and AEP).
            level: The probability with which the interval covers, or None.
            at: The year, or a mapping from covariates to values.

        Returns:
            The `ResponseLevel`. For a year's sum, or a response that falls somewhere, its levels
            under independence and complete dependence have no intervals.

        Warns:
            PickandsWarning: Enough probability lies beyond the table to matter.
        """
        ensemble, function = self._ask(level, at), read_response(response)
        checks.choice("per", per, ("event", "year-max", "year-sum"))
        query = arguments.chances(period, self.interval if per == "event" else 1)
        (chances,) = query.vectors
        if per == "year-sum":
            if len(ensemble.seasons()) > 1 and self._year.rows < 100:
                raise ValueError(
                    "A year's sum is not found for blocks that differ with the season. Sum the "
                    "rows of simulate for each season instead."
                )
            return query.answer(self._losses(ensemble).level(function, chances, self._year))
        if per == "year-max":
            chances = arguments.chances(
                self.interval / self._year.in_row(chances), self.interval
            ).vectors[0]
        try:
            return self._rising_level(ensemble, function, query._replace(vectors=[chances]))
        except NotRisingError:
            return query.answer(self._losses(ensemble).level(function, chances, None))

    def response_period(
        self,
        response: Any,
        value: ArrayLike,
        *,
        level: float | None = defaults.LEVEL,
        at: Scenario = None,
    ) -> Interval:
        """The mean number of years between rows whose response exceeds ``value``.

        Args:
            response: As in `response_level`, of which this is the inverse.
            value: A level of the response, or an array of them.
            level: The probability with which the interval covers, or None.
            at: The year, or a mapping from covariates to values.

        Returns:
            The `Interval` of the return period.
        """
        losses, given = (
            self._losses(self._ask(level, at)),
            checks.floats("value", value, missing=True),
        )
        query = arguments.Query([given[present := np.asarray(~np.isnan(given))]], present)
        return query.answer(losses.period(read_response(response), *query.vectors, self.interval))

    def mean(
        self,
        response: Any,
        *,
        given: Callable[..., Any] | None = None,
        level: float | None = defaults.LEVEL,
        at: Scenario = None,
    ) -> Interval:
        """The mean response of one row or event: a layer's premium, or an expected shortfall.

        Args:
            response: As in `response_level`.
            given: A function of the columns. Only the rows for which it is true then count.
            level: The probability with which the interval covers, or None.
            at: The year, or a mapping from covariates to values.

        Returns:
            The `Interval` of the mean. Divided by ``interval``, that of all rows is the mean of a
            year. It is infinite where the tail is too heavy for one.

        Example:
            >>> import pickands as pk
            >>> from scipy import stats
            >>> model = pk.JointModel.from_parts(pk.families.Gumbel(2), [stats.expon()] * 2)
            >>> round(model.mean(lambda x, y: x, given=lambda x, y: x > 3).value, 1)
            4.0
        """
        if not (given is None or callable(given)):
            raise TypeError(
                "given must be a function of the columns, as in lambda x, y: x + y > 9."
            )
        losses = self._losses(self._ask(level, at))
        return losses.mean(read_response(response), given and Response(given))

    def simulate(
        self,
        n: int,
        *,
        given: Mapping[str, float] | None = None,
        rng: Rng = None,
        at: Scenario = None,
    ) -> FloatArray:
        """Draw rows in the data's units from the fitted model. They omit its uncertainty.

        Args:
            n: The number of rows.
            given: Levels, by column, that every row is to exceed: a stress test.
            rng: A seed or generator.
            at: The year, or a mapping from covariates to values.

        Returns:
            An array with a column for each of ``columns``.
        """
        if given is None:
            return self._rows(n, checks.generator(rng), at, windows=True)
        return self._losses(self._ask(None, at)).stressed(
            self.columns, given, n, checks.generator(rng)
        )

    def event_set(self, years: int, *, rng: Rng = None, at: Scenario = None) -> dict[str, Any]:
        """Simulate the events of so many years, as a year-event table.

        Blocks of the calendar come regularly, and other events in Poisson numbers. Of a series,
        only the storms that pass a threshold are listed.

        Args:
            years: The number of years.
            rng: A seed or generator.
            at: The year, or a mapping from covariates to values, that all of them are like.

        Returns:
            The columns ``year`` and ``event``, both counted from 1, and those of the model.
        """
        if len({"year", "event", *self.columns}) < len(self.columns) + 2:
            raise ValueError(
                "An event set needs columns whose names differ from each other, and from 'year' "
                "and 'event'. Rename them, and fit again."
            )
        generator, most = checks.generator(rng), int(MAX_ROWS * self.interval / 2)
        labels = self._year.labels(checks.integer("years", years, 1, most), generator)
        rows = self._rows(len(labels), generator, at, windows=False)
        lowest = [lowest_threshold(each) for each in self._ensemble(None, at).fitted.margins]
        kept = (rows > lowest).any(axis=1)
        numbers = {"year": labels[kept], "event": np.arange(1, kept.sum() + 1)}
        return numbers | dict(zip(self.columns, rows[kept].T.copy(), strict=True))

    def _rising_level(
        self, ensemble: Ensemble, response: Response, query: arguments.Query
    ) -> ResponseLevel:
        if len(self.columns) > 2 and len(ensemble.seasons()) > 1:
            raise ValueError(
                "The response of a network is not averaged over the seasons. Name one, as in "
                "at={'season': 0.5}, or fit annual maxima."
            )
        return query.answer(self._dependence.response_level(ensemble, response, *query.vectors))

    def _rows(
        self, n: int, generator: np.random.Generator, at: Scenario, *, windows: bool
    ) -> FloatArray:
        """Those of a series are the maxima of ``windows``, or else count each storm once."""
        seasons, chances = self._ask(None, at).seasons(), self._dependence.simulate(n, generator)
        for j, margin in enumerate(self._every_margin if windows else ()):
            chances[j] = as_windows(margin, self._dependence.window, chances[j])
        if len(seasons) == 1:
            return seasons[0].fitted.values(*chances)
        rows, drawn = np.empty(chances.T.shape), generator.integers(len(seasons), size=n)
        for k, season in enumerate(seasons):
            rows[drawn == k] = season.fitted.values(*chances[:, drawn == k])
        return rows

    def _losses(self, ensemble: Ensemble) -> Losses:
        return Losses(self._dependence, ensemble)

    @property
    def _year(self) -> Year:
        return Year.of(
            self.interval, series=any(m.distribution == "pareto" for m in self._every_margin)
        )

    def check(self) -> ModelCheck:
        """Hold the model against its record: each column's largest values, and joint events.

        Example:
            >>> import numpy as np
            >>> import pickands as pk
            >>> floods = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2.0).rvs(60, rng=1)))
            >>> pk.fit_joint(floods, rng=1).check().doubts
            ()
        """
        self._require_record("check")
        assert self._check is not None
        return self._check

    def report(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        periods: ArrayLike = (10, 100),
        event: Sequence[float] | None = None,
        response: Any = None,
        title: str | None = None,
        units: Mapping[str, str] | None = None,
        at: Scenario = None,
        reference: Scenario = None,
        lifetime: tuple[int, int] | None = None,
    ) -> str | None:
        """The command's report on this model: one self-contained page. It needs matplotlib.

        Args:
            path: The file to write.
            periods: The return periods whose design values it gives.
            event: A value for each column, whose return periods it gives.
            response: As in `response_level`. For a network it is by default the total.
            title: The page's heading.
            units: The unit of each column, by name.
            at: The year, or a mapping from covariates to values.
            reference: Another scenario, against which it gives the event's `probability_ratio`.
            lifetime: The first and last year, for which it gives the event's `lifetime_risk`.

        Returns:
            Without ``path``, the page as text, which a notebook shows.
        """
        self._require_record("report")
        # The report asks a model its questions, and so lies in a later layer than this.
        entry = importlib.import_module("._report.entry", "pickands")
        page: str | None = entry.report(
            self, path, periods, event, response, title, units, at, reference, lifetime
        )
        return page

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
        """Draw contours with their bands and design events, over ``data``; return the axes."""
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

    def plot_return_levels(
        self,
        column: int | str = 0,
        *,
        level: float | None = defaults.LEVEL,
        at: Scenario = None,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw one column's return levels with their band, and return the axes."""
        if (margins := self._margins) is None:
            raise ValueError("A model from parts has no data to draw; use return_level.")
        periods = margins._plotted_periods(j := margins._position(column))
        periods = periods[periods > self.interval]
        found = self.return_level(periods, level=level, at=at)[:, j]
        ensemble = self._ensemble(None, at)
        seasons = ensemble.fitted.margins[j] if len(ensemble.seasons()) > 1 else None
        return margins._plot_levels(column, periods, found, at, ax, seasons)

    @cached_property
    def _dependence(self) -> Dependence:
        return self._fit or parts.known_dependence(self._parts[0])

    @property
    def _pair(self) -> Pair:
        pair: Pair = self._dependence.pair()
        return pair

    def _ensemble(
        self, level: float | None = defaults.LEVEL, at: Scenario = None, label: str = "at"
    ) -> Ensemble:
        if level is not None:
            level = check_level(level, self.n_resamples or None)
        if self._fit and not self.n_resamples:
            level = None
        fitted = self._margins._margins if self._margins else ()
        years = None if self._record is None else self._record.years
        seasons = arguments.seasons(read_scenario(at, fitted, label), fitted, years)
        margins: Sequence[Any] = fitted or [*map(parts.KnownMargin, self.margins)]
        return self._dependence.ensemble(margins, self.n_resamples, seasons, level)

    @property
    def _every_margin(self) -> Sequence[Margin]:
        """The fitted margin of each column; with kinds of storm, for one kind after another."""
        return self._margins._margins if self._margins else ()

    @property
    def _covariates(self) -> Mapping[str, float | None]:
        return self._margins.covariates if self._margins else {}

    def _event(
        self, values: tuple[ArrayLike, ...], kind: Kind, at_least: int | None, ensemble: Ensemble
    ) -> tuple[arguments.Query, change.Event]:
        count = arguments.count(kind, at_least, len(self.columns))
        query = arguments.values(values, self.columns, ensemble.fitted)
        return query, change.Event(self._dependence, query.vectors, kind, count)

    def _ask(self, level: float | None, at: Scenario) -> Ensemble:
        """The ensemble for a user's question."""
        self._announce()
        return self._ensemble(level, at)

    def _announce(self) -> None:
        """Warn of the diagnostics, once: when the model is fitted, or first asked after loading."""
        if not self._announced:
            announce(self.diagnostics)
            object.__setattr__(self, "_announced", True)

    def _require_record(self, purpose: str) -> None:
        if self._record is None:
            origin = "was saved by release 0.2.0" if self._fit else "was made from parts"
            raise ValueError(
                f"This model {origin}, and lacks the record that a {purpose} needs. Fit it with "
                "fit_joint."
            )

    def to_dict(self) -> dict[str, Any]:
        """The fields, the fitted margins and the tail dependence, as plain Python values."""
        others = {"margins": self._margins, "tail_dependence": self.tail_dependence}
        return {**super().to_dict(), **plain(others | {"tail": self.tail, "eta": self.eta})}

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        d = len(self.columns)
        rows = [("columns", ", ".join(self.columns[:8]) + (d > 8) * f", ... ({d} in all)")]
        if margins := self._margins:
            kinds = margins.distribution
            kinds = kinds if isinstance(kinds, str) else ", ".join(kinds[:8])
            if when := described(None, margins._margins):
                moves = "covariates" if margins.coefficients else "a trend"
                kinds += f", with {moves}; answers for {when}"
            rows += [rows_used(self.n, self.dropped_rows), ("margins", kinds)]
            rows += [
                ("allowance", f"{m.name} {m.allowance}") for m in margins._margins if m.allowance
            ]
            if (margins.n_readings < self.n).any():
                rows.append(("readings", ", ".join(f"{n:,}" for n in margins.n_readings[:8])))
            if tails := margins._tails:
                texts = (f"{m.threshold:.4g} (quantile {m.level:.4g}, run {m.run})" for m in tails)
                rows.append(("thresholds", ", ".join(texts)))
            rows.append(("resamples", f"{self.n_resamples:,} (seed {self.seed})"))
        rows.append(("years between rows", f"{self.interval:.4g}"))
        if d > 1:
            kind = self.family or ("nonparametric" if self._fit else repr(self.copula))
            rows += [("dependence", kind), ("tail dependence", self.tail_dependence._text())]
        return "Joint model", rows + self._dependence.rows(self._ensemble()) + self._doubt_rows()

    def _problem(self) -> str | None:
        fit, margins = self._fit, self._margins
        if fit is None or margins is None or self._parts:
            return "the model has no fit"
        own = (self.columns, self.n, self.dropped_rows, fit.width)
        if own != (margins.columns, margins.n, margins.dropped_rows, len(margins.columns)):
            return "the model does not match its margins"
        if self.last_year != margins.covariates.get(TIME):
            return "the year does not match the trend"
        if self.family != fit.family:
            return "the family does not match the dependence"
        counts = {None if each.draws is None else len(each.draws) for each in margins._margins}
        if counts != {self.n_resamples} or not stored.within(self.interval, 1e-300):
            return "the number of resamples or the interval is wrong"
        if len({each is None for each in (self._record, self._spec, self._check)}) > 1 or (
            self._record and (self._record.names, len(self._record.values)) != own[:2]
        ):
            return "the model does not match its record"
        return fit.resamples_problem(self.n_resamples) or stored.seed_problem(self.seed)
