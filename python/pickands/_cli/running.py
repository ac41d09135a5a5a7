"""Turns the flags into the calls that a Python user would make."""

from __future__ import annotations

import argparse
import dataclasses
import warnings
from typing import Any

from .._base import checks, defaults
from .._base.calls import computing
from .._base.diagnostic import announce, diagnose, diverted
from .._joint.entry import fit_joint
from .._joint.model import JointModel
from .._report import change, steps
from .._report.analysis import Analysis, EventSet, Request
from .._report.design_values import KINDS, RECOMMENDED, Clock, Questions
from . import (
    arguments,
    change_flags,
    clock,
    column_flags,
    design_flags,
    history,
    network_flags,
    response_table,
    source,
)


@computing("Analysing")
def run(args: argparse.Namespace) -> Analysis:
    """Read and analyse, and keep the warnings as diagnostics."""
    with diverted() as raised, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", RuntimeWarning)
        found = _analyse(args)
    found.diagnostics = raised + [diagnose("unclassified", str(each.message)) for each in caught]
    return found


def _analyse(args: argparse.Namespace) -> Analysis:
    read = source.read(args)
    if args.all_columns or not (args.columns or args.pairs):  # Only the file has told the width.
        arguments.refuse_conflicts(args, len(read.data))
    found = Analysis(
        read.name,
        args.seed,
        read.data,
        read.rows,
        read.unused,
        read.blocks,
        as_flags=True,
        title=args.title,
        units=_units(args, read),
        floor=args.floor,
    )
    request = Request(
        args.seed,
        args.estimator,
        args.family,
        args.test,
        args.test_resamples,
        args.resamples,
        args.workers,
    )
    bounds = {"floor": args.floor, "censored": read.censored}
    bounded = args.floor or read.censored is not None
    if args.pairs:
        steps.add_pairs(found, request)
    elif design_flags.fitted(args) or (bounded and len(read.data) > 2):
        _add_model(found, read, request, args)
        return found
    else:
        steps.add_dependence(found, read.data, bounds, request)
    steps.add_check(found, read.time, bounds, request)
    return found


def _units(args: argparse.Namespace, read: source.Input) -> dict[str, str]:
    given = dict(args.units or ())
    common = given.pop(None, None)
    return (dict.fromkeys(read.data, common) if common else {}) | given


def _add_model(
    found: Analysis, read: source.Input, request: Request, args: argparse.Namespace
) -> None:
    # What can be refused is read before the long work.
    with diverted() as doubts:
        scale, shown = clock.read(args, read)
        response = None if args.response is None else response_table.read(args, read.data)
    announce(doubts)
    model = _fit(read, scale, shown, request, args)
    at = change_flags.scenario(args.at)
    if (year := change.year_of(model, at)) is not None and model.last_year is not None:
        checks.number("--at", year, model.last_year - 1000, model.last_year + 1000)
    if args.shift_add or args.shift_times:
        add, times = (
            change_flags.by_name(args, key, model.columns) for key in ("shift_add", "shift_times")
        )
        model = model.shifted(add=add, times=times)
    steps.add_model(found, model, request)
    if args.series:
        scale = clock.checked(Clock(model.interval, "years"), args)
    elif found.margins:
        # The JSON has the rows' own spacing, whatever the periods count, and a last year only
        # where the time was used.
        timed = change_flags.needs_time(args) or read.blocks
        fields = {"interval": args.interval or shown or 1.0} | (
            {} if timed else {"last_year": None}
        )
        found.margins = dataclasses.replace(model.margins, **fields)
    if design_flags.asked(args):
        questions = Questions(
            sorted({*(args.return_periods or ())}),
            args.event,
            response=response and response.table,
            response_name=response.name if response else None,
            per=args.per or "event",
            response_values=args.response_value or (),
            kinds=KINDS if args.json else [RECOMMENDED],
            at=at,
            reference=change_flags.scenario(args.reference),
            lifetime=args.lifetime,
            at_least=args.at_least,
            weights=args.weights,
            diagnostics=doubts,
        )
        steps.add_design_values(found, scale, questions)
    if args.simulate is not None:
        years = args.n_simulated if args.simulated_years else None
        if years:
            network_flags.check_size(round(years / model.interval), len(model.columns), years)
            events = model.event_set(years, rng=args.seed, at=at)
        else:
            rows = model.simulate(args.n_simulated, rng=args.seed, at=at)
            events = dict(zip(found.data, rows.T, strict=True))
        found.events = EventSet(args.simulate, events, scale, year, change.when(model, at), years)


def _fit(
    read: source.Input,
    scale: Clock,
    shown: float | None,
    request: Request,
    args: argparse.Namespace,
) -> JointModel:
    if args.trend and not (read.blocks.interval if read.blocks else read.time is not None):
        raise ValueError(
            "--trend needs the year of each block, which a count of rows does not give. Name the "
            "dates with --time, and give --block year or another block of the calendar."
            if read.blocks
            else "--trend needs the time of each row. Give the table one column of years, headed "
            "'year', or of dates."
        )
    modelled, names = design_flags.modelled(args) or args.series, list(read.data)
    # Where the record's own time counts, the fit finds it too, and says if that is a guess.
    own_time = modelled and not args.interval and scale == Clock(shown or 0, "years")
    family = None if args.family == "all" else args.family
    options: dict[str, Any] = {
        key: column_flags.by_column(f"--{key}", getattr(args, key), names, default)
        for key, default in (
            ("margins", "gev"),
            ("method", "ml"),
            ("threshold", None),
            ("above", None),
            ("run", defaults.RUN),
        )
    }
    for name, height in zip(names, options["above"], strict=True):
        if height is not None and name not in dict(args.threshold or ()):
            options["threshold"][names.index(name)] = None
    options |= {
        key: change_flags.by_name(args, key, names) for key in ("shape_prior", "location", "scale")
    }
    return fit_joint(
        read.blocks or read.data,
        **options,
        trend=column_flags.by_column("--trend-in", args.trends, names, False),
        family=family,
        estimator="md" if family or len(names) > 2 else args.estimator,
        time=read.time,
        interval=None if own_time else scale.interval,
        lag=args.lag or 0,
        tail=args.tail,
        floor=args.floor,
        censored=read.censored,
        history=history.read(args, names),
        covariates=read.covariates,
        groups=read.groups,
        n_resamples=request.interval_resamples if modelled else 0,
        nan_policy=args.nan_policy,
        rng=args.seed,
        workers=args.workers,
    )
