"""Running what the arguments ask for."""

from __future__ import annotations

import argparse
import dataclasses
import warnings
from typing import Any, TypeAlias

import numpy as np

from .._base.interval import Interval
from .._base.types import FloatArray
from .._batch.pairwise import PairwiseResult, pairwise
from .._evtests.entry import ev_test
from .._evtests.result import EVTestResult
from .._extremes.blocks import BlockMaxima
from .._joint.model import JointModel
from .._joint.network import NetworkFit
from .._joint.storms import StormFit
from .._margins.fit import Margins
from .._nonparametric.band import ConfidenceBand
from .._nonparametric.bivariate import Estimate
from .._nonparametric.entry import estimate
from .._nonparametric.multivariate import MultivariateEstimate
from .._nonparametric.tail_measures import TailMeasures, tail_measures
from .._parametric import (
    FamilyComparison,
    FamilyFit,
    GoodnessOfFit,
    MultivariateFamilyFit,
    compare_families,
    fit_family,
)
from .._parametric.models import FAMILIES
from .._warnings import NegativeDependenceWarning, PickandsWarning, TiesWarning, collected, warn
from . import (
    arguments,
    checking,
    clock,
    design_flags,
    design_values,
    event_set,
    models,
    network_values,
    response_table,
    source,
)
from .remedies import in_flags

Columns: TypeAlias = dict[str, FloatArray]
#: The attributes of an analysis that ``--save`` writes, each to a file of its name.
RESULTS = (
    "blocks",
    "estimate",
    "band",
    "test",
    "pairs",
    "family",
    "goodness_of_fit",
    "families",
    "margins",
    "model",
    "tail_measures",
)


@dataclasses.dataclass
class Analysis:
    """Everything that one run found. What was not asked for, or does not apply, is None."""

    source: str
    seed: int
    #: The columns that were analysed, with NaN where missing: the block maxima, if there are any.
    data: Columns
    rows_read: int
    unused: list[str]
    blocks: BlockMaxima | None = None
    estimate: Estimate | MultivariateEstimate | None = None
    distance: float | None = None
    #: Beyond two columns, the 95% interval of the extremal coefficient.
    coefficient_limits: tuple[float, float] | None = None
    band: ConfidenceBand | None = None
    test: EVTestResult | None = None
    pairs: PairwiseResult | None = None
    family: FamilyFit | MultivariateFamilyFit | None = None
    family_intervals: dict[str, Interval] | None = None
    goodness_of_fit: GoodnessOfFit | None = None
    families: FamilyComparison | None = None
    margins: Margins | None = None
    #: The joint model, if it has resamples.
    model: JointModel | None = None
    #: With a threshold: the model's fit, and the dependence of the rows by level.
    storms: StormFit | None = None
    tail_measures: TailMeasures | None = None
    #: What ``--floor`` gave for each column.
    floor: list[float | None] | None = None
    check: checking.Check = dataclasses.field(default_factory=lambda: checking.Check(None))
    risk: design_values.Risk | None = None
    network: network_values.Network | None = None
    events: event_set.EventSet | None = None
    #: The distinct warnings.
    notes: list[str] = dataclasses.field(default_factory=list)
    negative: bool = False
    too_tied_for_test: bool = False

    @property
    def design(self) -> design_values.Risk | network_values.Network | None:
        """The design values, of two columns or of more."""
        return self.risk or self.network

    @property
    def detrended(self) -> bool:
        """Whether the dependence, the test and the band are of what a trend leaves."""
        return self.margins is not None and self.margins.slope is not None


def run(args: argparse.Namespace) -> Analysis:
    """Read and analyse, and keep the warnings as notes."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", PickandsWarning)
        warnings.simplefilter("always", RuntimeWarning)
        read = _read(args)
        found = Analysis(read.name, args.seed, read.data, read.rows, read.unused, read.blocks)
        found.floor, of_reader = args.floor, [str(warning.message) for warning in caught]
        caught.clear()
        try:
            (_analyse_rows if args.threshold is None else _analyse_series)(found, read, args)
        except ValueError as error:
            raise ValueError(in_flags(str(error))) from None
    found.negative = any(warning.category is NegativeDependenceWarning for warning in caught)
    found.notes = _once([*of_reader, *(in_flags(str(each.message)) for each in caught)], found)
    if design := found.design:
        design.doubts[:] = _once(list(map(in_flags, design.doubts)), found)
    return found


def _read(args: argparse.Namespace) -> source.Input:
    read = source.read(args)
    if args.all_columns:
        arguments.refuse_conflicts(args, len(read.data))
    return read


def _once(notes: list[str], found: Analysis) -> list[str]:
    """The notes and the check's doubts, with nothing said twice."""
    distinct = dict.fromkeys([*notes, *found.check.doubts])
    return [note for note in distinct if not found.check.repeats(note)]


def _analyse_rows(found: Analysis, read: source.Input, args: argparse.Namespace) -> None:
    # What can be refused is read before the long work.
    modelled, wide = design_flags.modelled(args), len(read.data) > 2
    with collected() as doubts:
        if modelled and wide and read.time is not None:
            record = checking.record_of(read, warn_of_guess=args.interval is None)
            scale = clock.of_dated_rows(record.interval, args)
        else:
            scale = clock.read(args, read)
        response = None if args.response is None else response_table.read(args, read.data)
    sample = models.as_read(read, args)
    if args.margins or args.trend or modelled:
        with collected() as of_margins:
            found.margins, sample = models.margins(read, args)
        doubts = of_margins + doubts
    shared: dict[str, Any] = {"nan_policy": "omit", "workers": args.workers, **sample.bounds}
    if args.pairs:
        _analyse_pairs(found, sample.data, args)
    else:
        _estimate_and_test(found, sample.data, shared, args)
    found.check = checking.of_rows(read, found.margins, args)
    if isinstance(found.estimate, Estimate):
        _add_what_needs_two_columns(found, found.estimate, sample.data, shared, args)
    elif found.estimate and (count := models.interval_resamples(args)):
        found.coefficient_limits = found.estimate.extremal_coefficient_interval(
            n_resamples=count, rng=args.seed
        )
    if found.margins and modelled:
        if args.resamples:
            model = found.model = models.joint(read, scale.interval, args)
        else:
            fit = found.family or found.estimate
            model = models.bare(read, found.margins, fit, scale.interval, args)
        if isinstance(model._fit, NetworkFit):
            found.family = model._fit.dependence
        if record_read := found.check.record:
            for doubt in clock.offer_years(scale, record_read.interval):
                warn(doubt)
                doubts.append(doubt)
        if design_flags.asked(args) and wide:
            rows = np.column_stack(list(sample.data.values()))
            rows = rows[~np.isnan(rows).any(axis=1)]
            found.network = network_values.compute(model, scale, rows, doubts, args)
        elif design_flags.asked(args):
            found.risk = design_values.compute(model, scale, response, doubts, args)
        if args.simulate is not None:
            found.events = event_set.simulate(model, scale, args)
    elif wide and args.family:
        found.family = fit_family(sample.data, family=args.family, **shared)


def _analyse_series(found: Analysis, read: source.Input, args: argparse.Namespace) -> None:
    if read.time is None and args.interval is None:
        raise ValueError(
            "--threshold needs to know how much time the rows span. Name the dates with --time, or "
            "give --interval, the years between rows: 0.002738 for consecutive days."
        )
    record = checking.record_of(read)
    with collected() as doubts:
        if args.interval:
            clock.compare("rows", record.interval, args.interval)
        response = None if args.response is None else response_table.read(args, read.data)
    model = found.model = models.joint(read, args.interval, args)
    assert isinstance(model._fit, StormFit)
    found.storms, found.margins = model._fit, model.margins
    models.check_year(model.margins, args)
    found.check = checking.of_series(record, model._fit, args)
    # The margins hold what a trend leaves, in the order of time.
    left = dict(zip(model.columns, model.margins._values, strict=True))
    years = None if record.years is None else sorted(record.years)
    data, time = (left, years) if args.trend else (read.data, read.time)
    try:
        found.tail_measures = tail_measures(data, time=time, nan_policy="omit", rng=args.seed)
    except ValueError as error:
        warn(f"The dependence by level is left out. {error}")
    scale = clock.checked(clock.Clock(model.interval, "years"), args)
    if design_flags.asked(args):
        found.risk = design_values.compute(model, scale, response, doubts, args)
    if args.simulate is not None:
        found.events = event_set.simulate(model, scale, args)


def _analyse_pairs(found: Analysis, data: Columns, args: argparse.Namespace) -> None:
    found.pairs = pairwise(
        data,
        test=args.test != "none" and args.resamples > 0,
        method=args.estimator,
        n_resamples=args.test_resamples,
        rng=args.seed,
        workers=args.workers,
    )


def _estimate_and_test(
    found: Analysis, data: Columns, shared: dict[str, Any], args: argparse.Namespace
) -> None:
    found.estimate = estimate(data, method=args.estimator, **shared)
    if args.test != "none" and args.resamples:
        with warnings.catch_warnings(record=True) as caught:
            found.test = ev_test(
                data, method=args.test, n_resamples=args.test_resamples, rng=args.seed, **shared
            )
        for each in caught:
            warnings.warn(each.message, stacklevel=1)
        # The calibrated test allows for ties, and what it warns of is a floor or a cap.
        found.too_tied_for_test = found.test.method != "calibrated" and any(
            each.category is TiesWarning for each in caught
        )


def _add_what_needs_two_columns(
    found: Analysis, fit: Estimate, data: Columns, shared: dict[str, Any], args: argparse.Namespace
) -> None:
    found.distance = fit.distance if fit._sides is None else None
    if count := models.interval_resamples(args):
        found.band = fit.confidence_band(n_resamples=count, rng=args.seed)
    if args.family == "all":
        found.families = compare_families(data, **shared)
    elif args.family:
        method: Any = "mpl" if FAMILIES[args.family].has_density else "distance"
        family = found.family = fit_family(data, family=args.family, method=method, **shared)
        if count:
            found.family_intervals = family.confidence_intervals(n_resamples=count, rng=args.seed)
        if args.test != "none" and args.resamples:
            found.goodness_of_fit = family.goodness_of_fit(
                n_resamples=args.resamples, rng=args.seed
            )
