"""Running what the arguments ask for."""

from __future__ import annotations

import argparse
import dataclasses
import warnings
from typing import Any, TypeAlias

from .._base.types import FloatArray
from .._batch.pairwise import PairwiseResult, pairwise
from .._evtests.entry import ev_test
from .._evtests.result import EVTestResult
from .._extremes.blocks import BlockMaxima
from .._joint.model import JointModel
from .._margins.fit import Margins
from .._nonparametric.band import ConfidenceBand
from .._nonparametric.bivariate import Estimate
from .._nonparametric.entry import estimate
from .._nonparametric.multivariate import MultivariateEstimate
from .._parametric import FamilyComparison, FamilyFit, GoodnessOfFit, compare_families, fit_family
from .._parametric.models import FAMILIES
from .._warnings import NegativeDependenceWarning, PickandsWarning, TiesWarning, collected
from . import clock, design_flags, design_values, models, response_table, source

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
    band: ConfidenceBand | None = None
    test: EVTestResult | None = None
    pairs: PairwiseResult | None = None
    family: FamilyFit | None = None
    goodness_of_fit: GoodnessOfFit | None = None
    families: FamilyComparison | None = None
    margins: Margins | None = None
    #: The joint model, if it has resamples.
    model: JointModel | None = None
    risk: design_values.Risk | None = None
    #: The distinct warnings.
    notes: list[str] = dataclasses.field(default_factory=list)
    negative: bool = False
    too_tied_for_test: bool = False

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
        read = source.read(args)
        found = Analysis(read.name, args.seed, read.data, read.rows, read.unused, read.blocks)
        # What can be refused is read before the long work.
        with collected() as doubts:
            scale = clock.read(args, read.blocks)
            response = None if args.response is None else response_table.read(args, read.data)
        data = read.data
        if args.margins or args.trend or design_flags.asked(args):
            with collected() as of_margins:
                found.margins, data = models.margins(read, args)
            doubts = of_margins + doubts
        (_analyse_pairs if args.pairs else _estimate_and_test)(found, data, args)
        categories = {warning.category for warning in caught}
        found.negative = NegativeDependenceWarning in categories
        found.too_tied_for_test = TiesWarning in categories
        if isinstance(found.estimate, Estimate):
            _add_what_needs_two_columns(found, found.estimate, data, args)
            if found.margins and design_flags.asked(args):
                if args.resamples:
                    model = found.model = models.joint(read, scale.interval, args)
                else:
                    model = models.bare(
                        found.margins, found.family or found.estimate, scale.interval
                    )
                found.risk = design_values.compute(model, scale, response, doubts, args)
    found.notes = list(dict.fromkeys(str(warning.message) for warning in caught))
    return found


def _analyse_pairs(found: Analysis, data: Columns, args: argparse.Namespace) -> None:
    found.pairs = pairwise(
        data,
        test=args.test != "none" and args.resamples > 0,
        method=args.estimator,
        n_resamples=args.test_resamples,
        rng=args.seed,
        workers=args.workers,
    )


def _estimate_and_test(found: Analysis, data: Columns, args: argparse.Namespace) -> None:
    shared: dict[str, Any] = {"nan_policy": "omit", "workers": args.workers}
    found.estimate = estimate(data, method=args.estimator, **shared)
    if args.test != "none" and args.resamples:
        found.test = ev_test(
            data, method=args.test, n_resamples=args.test_resamples, rng=args.seed, **shared
        )


def _add_what_needs_two_columns(
    found: Analysis, fit: Estimate, data: Columns, args: argparse.Namespace
) -> None:
    shared: dict[str, Any] = {"nan_policy": "omit", "workers": args.workers}
    found.distance = fit.distance
    if count := models.interval_resamples(args):
        found.band = fit.confidence_band(n_resamples=count, rng=args.seed)
    if args.family == "all":
        found.families = compare_families(data, **shared)
    elif args.family:
        method: Any = "mpl" if FAMILIES[args.family].has_density else "distance"
        found.family = fit_family(data, family=args.family, method=method, **shared)
        if args.test != "none" and args.resamples:
            found.goodness_of_fit = found.family.goodness_of_fit(
                n_resamples=args.resamples, rng=args.seed
            )
