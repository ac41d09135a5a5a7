"""The questions of a joint model about a response, and its simulated rows."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, defaults
from .._base.calls import computing
from .._base.diagnostic import warn
from .._base.interval import Interval
from .._base.limits import MAX_ROWS
from .._base.message import option
from .._base.types import FloatArray, Rng
from .._dependence.answers import ResponseLevel
from .._dependence.base import Dependence
from .._dependence.ensemble import Ensemble
from .._dependence.losses import Losses, Part
from .._dependence.rows import as_windows
from .._margins.regression import Scenario
from .._risk.surface import NotRisingError, Response, read_response
from .._risk.yearly import Year
from . import arguments
from .group_ensemble import MixedEnsemble
from .state import ModelState


@computing()
class LossQuestions(ModelState):
    """A part of `JointModel`."""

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
                occurrence and the aggregate exceedance curves.
            level: The probability with which the interval covers, or None.
            at: The year, or a mapping from covariates to values.

        Returns:
            The `ResponseLevel`. Its levels under independence and complete dependence have no
            intervals for a year's sum, for a response that falls somewhere, and for a network of
            series or of seasons.

        Warns:
            PickandsWarning: Enough probability lies beyond the table to matter.

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> floods = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2.0).rvs(60, rng=1)))
            >>> model = pk.fit_joint(floods, n_resamples=0, rng=1)
            >>> total = model.response_level(lambda x, y: x + y, 100, level=None)
            >>> total.independence.value < total.value < total.complete_dependence.value
            True
        """
        ensemble, function = self._ask(level, at), self._response(response)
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

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> floods = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2.0).rvs(60, rng=1)))
            >>> model = pk.fit_joint(floods, n_resamples=0, rng=1)
            >>> high = model.response_level(lambda x, y: x + y, 100, level=None).value
            >>> round(model.response_period(lambda x, y: x + y, high, level=None).value, -1)
            100.0
        """
        losses, given = (
            self._losses(self._ask(level, at)),
            checks.floats("value", value, missing=True),
        )
        query = arguments.Query([given[present := np.asarray(~np.isnan(given))]], present)
        return query.answer(
            losses.period(self._response(response), query.vectors[0], self.interval)
        )

    def mean(
        self,
        response: Any,
        *,
        given: Callable[..., Any] | Mapping[str, float] | None = None,
        level: float | None = defaults.LEVEL,
        at: Scenario = None,
    ) -> Interval:
        """The mean response of one row or event: a layer's premium, or an expected shortfall.

        Args:
            response: As in `response_level`.
            given: A function of the columns: only the rows for which it is true then count. Or
                levels by column, as in `simulate`, that those rows exceed.
            level: The probability with which the interval covers, or None.
            at: The year, or a mapping from covariates to values.

        Returns:
            The `Interval` of the mean. Divided by ``interval``, that of all rows is the mean of a
            year. It is infinite where the tail is too heavy for one.

        Examples:
            >>> import pickands as pk
            >>> from scipy import stats
            >>> model = pk.JointModel.from_parts(pk.families.Gumbel(2), [stats.expon()] * 2)
            >>> round(model.mean(lambda x, y: x, given=lambda x, y: x > 3).value, 1)
            4.0
        """
        losses, function = self._losses(self._ask(level, at)), self._response(response)
        if given is None or callable(given):
            return losses.mean(function, given and Response(given), None)
        others = ", or be a function of the columns, as in lambda x, y: x + y > 9"
        return losses.mean(function, None, arguments.levels(given, self.columns, others))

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

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> floods = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2.0).rvs(60, rng=1)))
            >>> model = pk.fit_joint(floods, n_resamples=0, rng=1)
            >>> rows = model.simulate(1000, given={"x": 450}, rng=1)
            >>> rows.shape, bool((rows[:, 0] > 450).all())
            ((1000, 2), True)
        """
        if given is None:
            return self._rows(n, checks.generator(rng), at, windows=True)
        losses = self._losses(self._ask(None, at))
        return losses.stressed(arguments.levels(given, self.columns), n, checks.generator(rng))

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

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> floods = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2.0).rvs(60, rng=1)))
            >>> model = pk.fit_joint(floods, n_resamples=0, rng=1)
            >>> events = model.event_set(3, rng=1)
            >>> list(events), events["year"].tolist()
            (['year', 'event', 'x', 'y'], [1, 2, 3])
        """
        if len({"year", "event", *self.columns}) < len(self.columns) + 2:
            raise ValueError(
                "An event set needs columns whose names differ from each other, and from 'year' "
                "and 'event'. Rename them, and fit again."
            )
        generator, most = checks.generator(rng), int(MAX_ROWS * self.interval / 2)
        labels = self._year.labels(checks.integer("years", years, 1, most), generator)
        rows = self._rows(len(labels), generator, at, windows=False)
        lowest = [_lowest_threshold(each) for each in self._ensemble(None, at).fitted.margins]
        kept = (rows > lowest).any(axis=1)
        numbers = {"year": labels[kept], "event": np.arange(1, kept.sum() + 1)}
        return numbers | dict(zip(self.columns, rows[kept].T.copy(), strict=True))

    def _rising_level(
        self, ensemble: Ensemble, response: Response, query: arguments.Query
    ) -> ResponseLevel:
        if len(self.columns) > 2 and len(ensemble.seasons()) > 1:
            return query.answer(self._losses(ensemble).level(response, query.vectors[0], None))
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

    def _response(self, response: Any) -> Response:
        """The argument of that name, with a warning if it would join peaks that never met."""
        function = read_response(response)
        if self._record is not None and self._record.apart:
            warn(
                "separate-peaks",
                f"In {self._record.apart:.0%} of the blocks the columns had their maxima at "
                "different times, so this response joins peaks that did not meet, and is too high "
                "for any one moment. For that, fit the series with ",
                option("threshold"),
                ".",
                columns=self.columns,
            )
        return function

    def _losses(self, ensemble: Ensemble) -> Losses:
        if len(self.columns) > 2 and isinstance(ensemble, MixedEnsemble):
            kinds = self._dependences, ensemble.kinds, ensemble.weights, ensemble.factors.T
            return Losses(ensemble, [Part(*each) for each in zip(*kinds, strict=True)])
        seasons = ensemble.seasons()
        return Losses(
            ensemble, [Part(self._dependence, each, 1 / len(seasons)) for each in seasons]
        )

    @property
    def _dependences(self) -> Sequence[Dependence]:
        """That of each kind of storm."""
        return [self._dependence]

    @property
    def _year(self) -> Year:
        return Year.of(
            self.interval, series=any(m.distribution == "pareto" for m in self._every_margin)
        )


def _lowest_threshold(margin: Any) -> float:
    """Where the tail of one column begins; in a mixture, the first of its parts' to do so."""
    parts = getattr(margin, "margins", None)
    own = map(_lowest_threshold, parts) if parts else [getattr(margin, "threshold", -np.inf)]
    return float(np.min([*own]))
