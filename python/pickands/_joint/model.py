"""The joint model, and the questions that it answers."""

from __future__ import annotations

import importlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from .._base import checks, defaults, stored
from .._base.calls import computing
from .._base.interval import Interval
from .._base.result import plain, rows_used
from .._dependence.conditional_extremes import ConditionalExtremes, conditional_extremes
from .._extremes.covariates import TIME
from .._margins.regression import Scenario
from .._margins.scenario import described
from .._risk.periods import Kind
from . import arguments, change, parts
from .change_questions import ChangeQuestions
from .check import ModelCheck
from .loss_questions import LossQuestions
from .pair_questions import PairQuestions

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@computing()
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class JointModel(ChangeQuestions, LossQuestions, PairQuestions):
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

    @classmethod
    def from_parts(cls, copula: Any, margins: Any, *, interval: float = 1.0) -> JointModel:
        """A model that is taken as known, so that ``low`` and ``high`` equal ``value``.

        It pickles, but ``save`` cannot write it.

        Args:
            copula: Any member of `pickands.families`.
            margins: A frozen SciPy distribution for each column, or the result of `fit_margins`.
            interval: The mean number of years between rows.

        Returns:
            The `JointModel`.

        Examples:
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

    @cached_property
    def conditional_extremes(self) -> ConditionalExtremes | None:
        """With ``tail="conditional"``, the parameters and residuals of Heffernan and Tawn's model.

        Three or more series have them under "fading" and "auto" too. Otherwise it is None.
        """
        if (peaks := self._dependence.conditional_rows) is None:
            return None
        return conditional_extremes(peaks, self.columns, self._ensemble())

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

        Returns:
            The `Interval` of the joint return period, in years. For annual maxima, its reciprocal
            is the annual exceedance probability (AEP).

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> floods = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2.0).rvs(60, rng=1)))
            >>> model = pk.fit_joint(floods, n_resamples=99, rng=1)
            >>> both = model.return_period(450, 450)
            >>> model.return_period(450, 450, kind="or").value < both.value < both.high
            True

        References:
            Salvadori, De Michele and Durante (2011), Hydrology and Earth System Sciences 15,
            3293–3305.
        """
        ensemble, count = self._ask(level, at), arguments.count(kind, at_least, len(self.columns))
        query = arguments.values(values, self.columns, ensemble.fitted)
        if len(self.columns) > 2 and len(ensemble.seasons()) > 1:
            event = change.Event(self._dependence, query.vectors, kind, count)
            return query.answer(change.return_period(event, ensemble, self.interval))
        found = self._dependence.return_period(ensemble, query.vectors, kind, count, self.interval)
        return query.answer(found)

    def return_level(
        self, period: ArrayLike, *, level: float | None = defaults.LEVEL, at: Scenario = None
    ) -> Interval:
        """The return level of each column: what it alone exceeds once in ``period`` years.

        Args:
            period: The return period in years, or an array of them.
            level: The probability with which the interval covers, or None.
            at: The year, or a mapping from covariates to values.

        Returns:
            The `Interval` of the levels. Its arrays have the shape of ``period``, and then an axis
            for the columns.

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> floods = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2.0).rvs(60, rng=1)))
            >>> model = pk.fit_joint(floods, n_resamples=0, rng=1)
            >>> model.return_level([10, 100], level=None).value.round(-1).tolist()
            [[430.0, 410.0], [600.0, 520.0]]
        """
        query, d = arguments.chances(period, self.interval), len(self.columns)
        ensemble = self._ask(level, at)
        return query.answer(
            ensemble.each(lambda m, p: m.values(*[p] * d), *query.vectors, joint=False)
        )

    def check(self) -> ModelCheck:
        """Hold the model against its record: each column's largest values, and joint events.

        Returns:
            The `ModelCheck`, with the observed and the expected count of each event.

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> floods = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2.0).rvs(60, rng=1)))
            >>> model = pk.fit_joint(floods, n_resamples=0, rng=1)
            >>> model.check().doubts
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
        units: Mapping[str, str] | str | None = None,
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
            units: One unit for all columns, or that of each by name. The key "response" gives
                the unit of the response.
            at: The year, or a mapping from covariates to values.
            reference: Another scenario, against which it gives the event's `probability_ratio`.
            lifetime: The first and last year, for which it gives the event's `lifetime_risk`.

        Returns:
            Without ``path``, the page as text, which a notebook shows.

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> peaks = np.random.default_rng(1).gumbel(300, 60, 80)
            >>> model = pk.fit_joint({"flow": peaks}, n_resamples=0, rng=1)
            >>> "Estuary" in model.report(periods=[100], title="Estuary", units={"flow": "m³/s"})
            True
        """
        self._require_record("report")
        # The report asks a model its questions, and so lies in a later layer than this.
        entry = importlib.import_module("._report.entry", "pickands")
        page: str | None = entry.report(
            self, path, periods, event, response, title, units, at, reference, lifetime
        )
        return page

    def plot_return_levels(
        self,
        column: int | str = 0,
        *,
        level: float | None = defaults.LEVEL,
        at: Scenario = None,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw a column's frequency curve: its return levels, their band and the observations.

        Args:
            column: The column's name or position.
            level: The probability with which the band covers at each period, or None.
            at: The year, or a mapping from covariates to values.
            ax: The Matplotlib axes to draw on; by default those of a new figure.

        Returns:
            The axes that were drawn on.

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> floods = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2.0).rvs(60, rng=1)))
            >>> model = pk.fit_joint(floods, n_resamples=99, rng=1)
            >>> ax = model.plot_return_levels("x")
        """
        if (margins := self._margins) is None:
            raise ValueError("A model from parts has no data to draw; use return_level.")
        periods = margins._plotted_periods(j := margins._position(column))
        periods = periods[periods > self.interval]
        found = self.return_level(periods, level=level, at=at)[:, j]
        ensemble = self._ensemble(None, at)
        seasons = ensemble.fitted.margins[j] if len(ensemble.seasons()) > 1 else None
        return margins._plot_levels(column, periods, found, at, ax, seasons)

    def to_dict(self) -> dict[str, Any]:
        """Convert the model to plain Python values, ready for ``json.dumps``.

        Returns:
            A dictionary of the attributes, with ``margins``, ``tail_dependence``, ``tail`` and
            ``eta``.

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> floods = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2.0).rvs(60, rng=1)))
            >>> model = pk.fit_joint(floods, n_resamples=0, rng=1)
            >>> model.to_dict()["margins"]["distribution"]
            'gev'
        """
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
                texts = (
                    f"{m.threshold:.4g} (quantile {m.level:.4g}, run {m.run})" for m in tails[:8]
                )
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
