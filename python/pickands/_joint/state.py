"""What a joint model holds, and the ensemble with which it answers a question."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from .._base import defaults
from .._base.diagnostic import Diagnosed, announce
from .._dependence.base import Dependence
from .._dependence.ensemble import Ensemble
from .._dependence.pair import Pair
from .._evtests.result import EVTestResult
from .._extremes.record import Record
from .._margins.fit import Margins
from .._margins.margin import Margin
from .._margins.regression import Scenario
from .._margins.scenario import read_scenario
from .._record.result import RecordCheck
from .._resampling.limits import check_level
from . import arguments, parts
from .check import ModelCheck
from .spec import Spec


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModelState(Diagnosed):
    """The fields of a `JointModel`, which describes them."""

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
        fitted = self._every_margin
        years = None if self._record is None else self._record.years
        seasons = arguments.seasons(read_scenario(at, fitted, label), fitted, years)
        margins: Sequence[Any] = fitted or [*map(parts.KnownMargin, self._parts[1:])]
        return self._dependence.ensemble(margins, self.n_resamples, seasons, level)

    @property
    def _every_margin(self) -> Sequence[Margin]:
        """The fitted margin of each column; with kinds of storm, for one kind after another."""
        return self._margins._margins if self._margins else ()

    @property
    def _covariates(self) -> Mapping[str, float | None]:
        return self._margins.covariates if self._margins else {}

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
