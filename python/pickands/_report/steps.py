"""The steps that fill an `Analysis`. Their warnings are the caller's to gather."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._base import defaults
from .._base.diagnostic import announce, diverted, warn
from .._base.limits import MAX_DIMENSION
from .._base.message import Message, worded
from .._base.progress import progress
from .._base.runtime import make_run
from .._batch.pairwise import pairwise
from .._data.ranks import Ranks
from .._dependence.residuals import Residuals
from .._dependence.series_fit import spread_out
from .._evtests.entry import ev_test, run_test
from .._extremes.record import read_record
from .._joint.diagnostics import LEAST_YEARS
from .._joint.group_model import GroupedModel
from .._joint.model import JointModel
from .._margins.record_diagnostics import of_point_masses
from .._nonparametric.bivariate import Estimate
from .._nonparametric.entry import estimate
from .._nonparametric.tail_measures import tail_measures
from .._parametric import FamilyFit, MultivariateFamilyFit, compare_families, fit_family
from .._parametric.models import FAMILIES
from .._record.findings import examine
from ..families._storms import StormMixture
from . import design_values, network_values, response
from .analysis import Analysis, Request
from .design_values import Clock, Questions


def add_check(found: Analysis, time: Any, bounds: Mapping[str, Any], request: Request) -> None:
    """The check of rows that no model has checked. ``bounds`` are the floor and the flags."""
    remedy = "Check a few at a time with --columns."
    if len(found.data) > MAX_DIMENSION:
        found.unchecked = f"it has over {MAX_DIMENSION} columns. {remedy}"
        return
    try:
        record = read_record(
            found.blocks or found.data, None, time=time, nan_policy="omit", **bounds
        )
    except ValueError:
        if not found.pairs:
            raise
        found.unchecked = f"too few distinct rows have all its columns. {remedy}"
        return
    found.record, run = record, make_run(request.workers)
    found.check = examine(record, request.seed, run, others=of_point_masses(record))
    announce(found.check.diagnostics)


def add_pairs(found: Analysis, request: Request) -> None:
    """The estimate and the test of every pair of columns."""
    found.pairs = pairwise(
        found.data,
        test=request.tested,
        method=request.estimator,
        n_resamples=request.test_resamples,
        rng=request.seed,
        workers=request.workers,
    )


def add_dependence(found: Analysis, data: Any, bounds: Mapping[str, Any], request: Request) -> None:
    """The estimate, the test, the band and the families, as far as ``found`` lacks them."""
    shared: dict[str, Any] = {"nan_policy": "omit", "workers": request.workers, **bounds}
    seed = request.seed
    with diverted() as raised:
        fit = found.estimate = found.estimate or estimate(data, method=request.estimator, **shared)
        if request.tested and not found.test:
            # Only the calibrated test takes a floor that a model found; the others see its ties.
            plain = isinstance(data, Ranks) and request.test not in ("auto", "calibrated")
            with diverted() as of_test:
                found.test = ev_test(
                    data._replace(sides=None) if plain else data,
                    method=request.test,
                    n_resamples=request.test_resamples,
                    rng=seed,
                    **shared,
                )
            found.too_tied_for_test = any(each.code == "ties" for each in of_test)
            announce(of_test)
        if request.family == "all":
            found.families = compare_families(data, **shared)
        elif request.family and not found.family:
            method: Any = "mpl" if FAMILIES[request.family].has_density else "distance"
            found.family = fit_family(data, family=request.family, method=method, **shared)
    # The check of the record says the same of floors and caps, for all the columns at once.
    announce(each for each in raised if each.code not in ("floor", "cap"))

    with diverted() as raised:
        _add_intervals(found, fit, request)
    announce(each for each in raised if each.code not in ("floor", "cap"))


def _add_intervals(found: Analysis, fit: Any, request: Request) -> None:
    count, seed = request.interval_resamples, request.seed
    if not isinstance(fit, Estimate):
        if count:
            found.coefficient_limits = fit.extremal_coefficient_interval(
                n_resamples=count, rng=seed
            )
        return
    found.distance = fit.distance if fit._sides is None else None
    if count:
        found.band = fit.confidence_band(n_resamples=count, rng=seed)
    if isinstance(family := found.family, FamilyFit):
        if count:
            found.family_intervals = family.confidence_intervals(n_resamples=count, rng=seed)
        if request.tested:
            found.goodness_of_fit = family.goodness_of_fit(n_resamples=request.resamples, rng=seed)


def add_model(found: Analysis, model: JointModel, request: Request) -> None:
    """The model, its checks, and the dependence of the very ranks to which it was fitted."""
    if isinstance(model, GroupedModel):  # Each kind has been checked alone.
        found.model, found.record = model, model._record
        announce(model.diagnostics)
        return
    record, margins = model._record, model.margins
    assert record is not None
    found.model, found.margins, found.record, found.check = (
        model,
        margins,
        record,
        model._record_check,
    )
    found.unchecked = f"that needs {LEAST_YEARS} full years that differ."
    announce(model.diagnostics)
    if len(model.columns) == 1 or (found.series and len(model.columns) > 2):
        return
    if found.series:
        ordered, _, left = spread_out(record, margins._margins)
        data = dict(zip(model.columns, left.T, strict=True))
        if not found.detrended:
            data = dict(zip(model.columns, ordered.values.T, strict=True))
        try:
            found.tail_measures = tail_measures(
                data, time=ordered.years, nan_policy="omit", rng=request.seed
            )
        except ValueError as error:
            warn("not-computed", f"The dependence by level is left out. {error}")
        return
    fit = getattr(model._fit, "fit", None)
    if isinstance(fit, FamilyFit | MultivariateFamilyFit):
        found.family = fit
    if isinstance(fit, Estimate | FamilyFit):
        ranks = Ranks(fit._ranks, fit.columns, fit.dropped_rows, fit._sides)
        if isinstance(fit, Estimate) or ranks.sides is not None:
            with diverted():  # The model has said all that there is to say of these ranks.
                found.estimate = fit if isinstance(fit, Estimate) else estimate(ranks)
    elif model._test is not None:
        ranks = Residuals.of(record, margins._margins).ranks(make_run(1))._replace(sides=None)
    else:
        return
    default = (
        request.test in ("auto", "calibrated") and request.test_resamples == defaults.RESAMPLES
    )
    whole = model._test is not None and model._test.n_resamples == defaults.RESAMPLES
    found.test = model._test if request.tested and default and whole else None
    if len(model.columns) > 2 and model.family is None and record.shared.all():
        _add_from_mixture(found, ranks, model.copula, request)
    add_dependence(found, ranks, {}, request)


def _add_from_mixture(
    found: Analysis, ranks: Ranks, mixture: StormMixture, request: Request
) -> None:
    """The estimate and the test, which would each fit the model's mixture to its ranks again."""
    with diverted() as raised:
        found.estimate = estimate(ranks, method=request.estimator, workers=request.workers)
    announce(each for each in raised if each.code not in ("floor", "cap"))
    vars(found.estimate)["copula"] = mixture
    if request.tested and request.test in ("auto", "calibrated") and not found.test:
        with progress("Testing") as show:
            run = make_run(request.workers)._replace(progress=show)
            count = request.test_resamples
            found.test = run_test(ranks, "calibrated", count, request.seed, run, mixture=mixture)


def add_design_values(found: Analysis, clock: Clock, questions: Questions) -> None:
    """The answers of the model. They keep its diagnostics, and those that they raise."""
    model = found.model
    assert model is not None
    if unknown := sorted(found.units.keys() - {*model.columns, response.KEY}):
        raise ValueError(
            Message(
                worded("units", "--units"),
                f" names {unknown[0]!r}, but the columns are {list(model.columns)}.",
            )
        )
    with diverted() as raised:
        announce([*model.diagnostics, *questions.diagnostics])
        if len(model.columns) > 2:
            found.network = network_values.compute(model, clock, questions, raised)
        else:
            found.risk = design_values.compute(model, clock, questions, raised)
    announce(raised)
