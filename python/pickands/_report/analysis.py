"""What an analysis is asked, and everything that it finds."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base import defaults
from .._base.diagnostic import Diagnostic
from .._base.interval import Interval
from .._base.message import in_flags
from .._base.types import FloatArray
from .._batch.pairwise import PairwiseResult
from .._data.sides import side_counts
from .._dependence.conditional_extremes import ConditionalExtremes
from .._dependence.series import SeriesPair
from .._dependence.series_network import SeriesNetwork
from .._evtests.result import EVTestResult
from .._extremes.blocks import BlockMaxima
from .._extremes.record import Record
from .._joint.model import JointModel
from .._margins.fit import Margins
from .._nonparametric.band import ConfidenceBand
from .._nonparametric.bivariate import Estimate
from .._nonparametric.multivariate import MultivariateEstimate
from .._nonparametric.tail_measures import TailMeasures
from .._parametric import FamilyComparison, FamilyFit, GoodnessOfFit, MultivariateFamilyFit
from .._record.result import RecordCheck
from .design_values import Clock, Risk
from .network_values import Network

#: Fewer cannot give a 95% interval, and more would not move it.
_RESAMPLES = (39, 9999)


@dataclasses.dataclass(frozen=True)
class Request:
    """How the ranks are to be analysed."""

    seed: int
    estimator: Any = "md"
    #: A family's name, "all" to rank them, or None.
    family: str | None = None
    #: A method of `ev_test`, or "none".
    test: Any = "auto"
    #: For the test; and for intervals, or 0 to skip both.
    test_resamples: Any = defaults.RESAMPLES
    resamples: int = defaults.RESAMPLES
    workers: int | None = None

    @property
    def interval_resamples(self) -> int:
        """The number of resamples behind every band and interval; 0 if there are to be none."""
        return self.resamples and min(max(self.resamples, _RESAMPLES[0]), _RESAMPLES[1])

    @property
    def tested(self) -> bool:
        """Whether any test is to be run."""
        return self.test != "none" and self.resamples > 0


class EventSet(NamedTuple):
    """Simulated columns in the data's units, and the time that a row stands for."""

    path: str
    columns: dict[str, Any]
    clock: Clock
    #: With a trend, the year that they are for.
    year: float | None
    #: The scenario, as the end of a sentence.
    when: str = ""
    #: For a year-event table, the number of its years.
    years: int | None = None

    @property
    def n(self) -> int:
        """The number of rows."""
        return len(next(iter(self.columns.values())))


@dataclasses.dataclass
class Analysis:
    """Everything that one run found. What was not asked for, or does not apply, is None."""

    source: str
    seed: int
    #: The columns that were analysed, with NaN where missing: the block maxima, if there are any.
    data: dict[str, FloatArray]
    rows_read: int
    unused: Sequence[str] = ()
    blocks: BlockMaxima | None = None
    #: Whether remedies name the command's flags, and not Python's options.
    as_flags: bool = False
    title: str | None = None
    units: Mapping[str, str] = dataclasses.field(default_factory=dict)
    #: The floor that was given for each column.
    floor: Sequence[float | str | None] | None = None

    #: The rows as they were measured, and their check or the reason why there is none.
    record: Record | None = None
    check: RecordCheck | None = None
    unchecked: str = ""
    estimate: Estimate | MultivariateEstimate | None = None
    distance: float | None = None
    #: Beyond two columns, the 95% interval of the extremal coefficient.
    coefficient_limits: tuple[float, float] | None = None
    band: ConfidenceBand | None = None
    test: EVTestResult | None = None
    too_tied_for_test: bool = False
    pairs: PairwiseResult | None = None
    family: FamilyFit | MultivariateFamilyFit | None = None
    family_intervals: dict[str, Interval] | None = None
    goodness_of_fit: GoodnessOfFit | None = None
    families: FamilyComparison | None = None
    model: JointModel | None = None
    margins: Margins | None = None
    #: For two series, the dependence of the rows by level.
    tail_measures: TailMeasures | None = None
    risk: Risk | None = None
    network: Network | None = None
    events: EventSet | None = None
    diagnostics: list[Diagnostic] = dataclasses.field(default_factory=list)

    @property
    def design(self) -> Risk | Network | None:
        """The design values, of up to two columns or of more."""
        return self.risk or self.network

    @property
    def series(self) -> bool:
        """Whether the rows are those of a series, fitted above its thresholds."""
        margins = self.model._every_margin if self.model else ()
        return any(margin.distribution == "pareto" for margin in margins)

    @property
    def observation(self) -> str:
        """What holds one value of each column: a storm, a year, a block, or just a row."""
        if self.series:
            return "storm"
        if self.blocks:
            return self.blocks.block.replace("-", " ") if self.blocks.interval else "block"
        record = self.record
        if record is None or record.years is None or record.group_names:
            return "row"
        return "year" if abs((record.interval or 0) - 1) < 0.01 else "row"

    @property
    def storms(self) -> SeriesPair | SeriesNetwork | None:
        """The dependence of two or more series."""
        fit = self.model and self.model._fit
        return fit if isinstance(fit, SeriesPair | SeriesNetwork) else None

    @property
    def conditional_extremes(self) -> ConditionalExtremes | None:
        """Their conditional extremes, if those were fitted."""
        return self.model.conditional_extremes if self.model and self.storms else None

    @property
    def detrended(self) -> bool:
        """Whether the dependence, the test and the band are of what a trend or covariates leave."""
        return self.margins is not None and bool(self.margins.covariates)

    @property
    def removed(self) -> str:
        """What those are less of."""
        return "the covariates" if self.margins and self.margins.coefficients else "the trend"

    @property
    def negative(self) -> bool:
        """Whether the columns are negatively dependent."""
        return any(each.code == "negative-dependence" for each in self.diagnostics)

    @property
    def in_order_of_size(self) -> bool:
        """Whether the rows are sorted by a column, which makes the check's p-values meaningless."""
        return any(
            each.code == "sorted-rows" for each in (self.check.diagnostics if self.check else ())
        )

    @property
    def bounds(self) -> dict[str, Any]:
        """``n_floored`` and ``n_censored`` of each column, or None for each if there are none."""
        if isinstance(self.estimate, Estimate) or not self.margins:
            return side_counts(getattr(self.estimate, "_sides", None))
        sides = [() if each.sides is None else each.sides for each in self.margins._margins]
        counts = {
            key: tuple(int(np.count_nonzero(np.equal(each, side))) for each in sides)
            for key, side in (("n_floored", -1), ("n_censored", 1))
        }
        return counts if any(map(any, counts.values())) else side_counts(None)

    def unit(self, name: str) -> str:
        """A column's unit, or nothing."""
        return self.units.get(name, "")

    def label(self, name: str) -> str:
        """A column's name, with its unit if that is known."""
        return f"{name} [{self.units[name]}]" if name in self.units else name

    def words(self, message: str) -> str:
        """A `Message` as this analysis's reader can act on it."""
        return in_flags(message) if self.as_flags else str(message)

    def texts(self, diagnostics: Iterable[Diagnostic]) -> list[str]:
        """The same for diagnostics, with nothing said twice."""
        return list(dict.fromkeys(each._worded(flags=self.as_flags) for each in diagnostics))
