"""Running what the arguments ask for."""

from __future__ import annotations

import argparse
import dataclasses
import warnings
from typing import Any

from .._base.types import FloatArray
from .._batch.pairwise import PairwiseResult, pairwise
from .._evtests.entry import ev_test
from .._evtests.result import EVTestResult
from .._extremes.blocks import BlockMaxima
from .._margins.fit import Margins, fit_margins
from .._nonparametric.band import ConfidenceBand
from .._nonparametric.bivariate import Estimate
from .._nonparametric.entry import estimate
from .._nonparametric.multivariate import MultivariateEstimate
from .._parametric import FamilyComparison, FamilyFit, GoodnessOfFit, compare_families, fit_family
from .._parametric.models import FAMILIES
from .._warnings import NegativeDependenceWarning, PickandsWarning, TiesWarning
from . import design_values, source

#: Fewer cannot give a 95% band, and more would not move it.
_BAND_RESAMPLES = (39, 9999)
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
)


@dataclasses.dataclass
class Analysis:
    """Everything that one run found. What was not asked for, or does not apply, is None."""

    source: str
    seed: int
    #: The columns that were analysed, with NaN where missing: the block maxima, if there are any.
    data: dict[str, FloatArray]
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
    risk: design_values.Risk | None = None
    #: The distinct warnings.
    notes: list[str] = dataclasses.field(default_factory=list)
    negative: bool = False
    too_tied_for_test: bool = False


def run(args: argparse.Namespace) -> Analysis:
    """Read and analyse, and keep the warnings as notes."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", PickandsWarning)
        warnings.simplefilter("always", RuntimeWarning)
        read = source.read(args)
        found = Analysis(read.name, args.seed, read.data, read.rows, read.unused, read.blocks)
        (_analyse_pairs if args.pairs else _estimate_and_test)(found, args)
        categories = {warning.category for warning in caught}
        found.negative = NegativeDependenceWarning in categories
        found.too_tied_for_test = TiesWarning in categories
        if isinstance(found.estimate, Estimate):
            _add_what_needs_two_columns(found, found.estimate, args)
    found.notes = list(dict.fromkeys(str(warning.message) for warning in caught))
    return found


def _analyse_pairs(found: Analysis, args: argparse.Namespace) -> None:
    found.pairs = pairwise(
        found.data,
        test=args.test != "none" and args.resamples > 0,
        method=args.estimator,
        n_resamples=args.resamples,
        rng=args.seed,
        workers=args.workers,
    )


def _estimate_and_test(found: Analysis, args: argparse.Namespace) -> None:
    shared: dict[str, Any] = {"nan_policy": "omit", "workers": args.workers}
    found.estimate = estimate(found.data, method=args.estimator, **shared)
    if args.test != "none" and args.resamples:
        found.test = ev_test(
            found.data, method=args.test, n_resamples=args.resamples, rng=args.seed, **shared
        )


def _add_what_needs_two_columns(found: Analysis, fit: Estimate, args: argparse.Namespace) -> None:
    shared: dict[str, Any] = {"nan_policy": "omit", "workers": args.workers}
    found.distance = fit.distance
    if args.resamples:
        count = min(max(args.resamples, _BAND_RESAMPLES[0]), _BAND_RESAMPLES[1])
        found.band = fit.confidence_band(n_resamples=count, rng=args.seed)
    if args.family == "all":
        found.families = compare_families(found.data, **shared)
    elif args.family:
        method: Any = "mpl" if FAMILIES[args.family].has_density else "distance"
        found.family = fit_family(found.data, family=args.family, method=method, **shared)
        if args.test != "none" and args.resamples:
            found.goodness_of_fit = found.family.goodness_of_fit(
                n_resamples=args.resamples, rng=args.seed
            )
    if args.return_periods or args.event:
        found.margins = fit_margins(found.data, nan_policy="omit")
        found.risk = design_values.compute(found.family or fit, found.margins, args)
