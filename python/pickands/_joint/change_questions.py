"""The questions of a joint model about change."""

from __future__ import annotations

import dataclasses
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from .._base import checks, defaults
from .._base.calls import computing
from .._base.diagnostic import announce, diverted
from .._base.interval import Interval
from .._base.types import ByColumn
from .._dependence.ensemble import Ensemble
from .._margins.regression import Scenario
from .._risk.periods import Kind
from . import allowance, arguments, change
from .state import ModelState

_Model = TypeVar("_Model", bound="ChangeQuestions")


@computing()
class ChangeQuestions(ModelState):
    """A part of `JointModel`."""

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

        Examples:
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

        Examples:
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
        self: _Model, *, add: ByColumn[float | None] = None, times: ByColumn[float | None] = None
    ) -> _Model:
        """The model with an allowance, such as for sea-level rise. That is taken as known.

        Args:
            add: What is added to the values of every column, or of those that are named.
            times: The factor by which they are multiplied before that.

        Returns:
            A model whose answers and ``margins.distributions`` have the allowance. Its parameters
            and its `check` stay those of the record.

        Examples:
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

    def _event(
        self, values: tuple[ArrayLike, ...], kind: Kind, at_least: int | None, ensemble: Ensemble
    ) -> tuple[arguments.Query, change.Event]:
        count = arguments.count(kind, at_least, len(self.columns))
        query = arguments.values(values, self.columns, ensemble.fitted)
        return query, change.Event(self._dependence, query.vectors, kind, count)
