"""The models in the data's units: the margins, what their trend leaves, and the joint model."""

from __future__ import annotations

import argparse
import dataclasses
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._base import checks, defaults
from .._base.runtime import make_run
from .._base.types import FloatArray
from .._extremes.record import Record, read_record
from .._joint.bounds import dry_years, fit_bounded
from .._joint.doubts import tied_at_floor
from .._joint.entry import fit_with
from .._joint.fit_maxima import fit_dependence
from .._joint.fit_network import fit_network
from .._joint.maxima import MaximaFit
from .._joint.model import JointModel
from .._joint.network import NetworkFit
from .._joint.options import Options
from .._margins.fit import Margins
from .._risk.model import Model
from ..families._blend import Blend
from . import design_flags
from .source import Input

#: Fewer cannot give a 95% interval, and more would not move it.
_RESAMPLES = (39, 9999)


def interval_resamples(args: argparse.Namespace) -> int:
    """The number of resamples behind every band and interval; 0 if there are to be none."""
    return int(args.resamples and min(max(args.resamples, _RESAMPLES[0]), _RESAMPLES[1]))


class Sample(NamedTuple):
    """The columns whose dependence is wanted, and the library's arguments for their bounds."""

    data: dict[str, FloatArray]
    bounds: dict[str, Any]


def as_read(read: Input, args: argparse.Namespace) -> Sample:
    """The columns as they stand."""
    return Sample(read.data, {"floor": args.floor, "censored": read.censored})


def _record(read: Input, args: argparse.Namespace, interval: float | None = None) -> Record:
    record = read_record(
        read.blocks or read.data,
        None,
        time=_time_of_trend(read, args),
        nan_policy="omit",
        warn_of_guess=bool(read.blocks and design_flags.modelled(args) and not args.interval),
    )
    return record._replace(interval=interval or record.interval)


def _options(read: Input, args: argparse.Namespace) -> Options:
    run, bounds = make_run(args.workers), as_read(read, args).bounds
    return Options(args.margins or "gev", "md", None, args.trend, 1, args.seed, run, **bounds)


def margins(read: Input, args: argparse.Namespace) -> tuple[Margins, Sample]:
    """The margins, and the columns whose dependence is wanted: what a trend leaves, if any."""
    record, sample, options = _record(read, args), as_read(read, args), _options(read, args)
    fitted, sides = fit_bounded(record, options)
    if not args.trend:
        return fitted, sample
    check_year(fitted, args)
    left = np.full((len(read.data), len(record.kept)), np.nan)
    takes_bounds = args.estimator == "md" and args.test in ("auto", "calibrated", "none")
    if sides.any() and takes_bounds and len(sides) == 2:
        # The joint model knows how to order bounds once a trend is taken from them.
        fit = fit_dependence(record, fitted, sides, options)
        known = np.zeros(left.shape, np.int64)
        known[:, record.kept] = 0 if fit._sides is None else fit._sides
        left[:, record.kept] = fit._ranks + 1
        left[known < 0] = 0
        bounds = {"floor": (0, 0), "censored": known.T > 0}
    else:
        left[:, record.kept], bounds = tied_at_floor(record, fitted).T, {}
    return fitted, Sample(dict(zip(read.data, left, strict=True)), bounds)


def check_year(fitted: Margins, args: argparse.Namespace) -> None:
    """Refuse an ``--at`` that is far from the record."""
    if args.at is not None and fitted.last_year is not None:
        checks.number("--at", args.at, fitted.last_year - 1000, fitted.last_year + 1000)


def joint(read: Input, interval: float | None, args: argparse.Namespace) -> JointModel:
    """The model with its resamples."""
    return fit_with(
        read.blocks or read.data,
        method=args.estimator,
        margins=args.margins or "gev",
        family=None if args.family == "all" else args.family,
        time=_time_of_trend(read, args) if args.trend else read.time,
        interval=interval,
        trend=args.trend,
        threshold=args.threshold,
        run=defaults.RUN if args.run is None else args.run,
        lag=args.lag or 0,
        **as_read(read, args).bounds,
        n_resamples=interval_resamples(args),
        nan_policy="omit",
        rng=args.seed,
        workers=args.workers,
    )


class _WithoutResamples(MaximaFit):
    """A fit that, like parts, has no resamples to ask."""

    def resampled(self, at: float | None, size: int) -> list[Iterator[Model]]:
        return []


class _NetworkWithoutResamples(NetworkFit):
    """The same for three or more sites."""

    def resampled(self, at: float | None, size: int) -> list[Iterator[Model]]:
        return []

    def extremes(self, level: float) -> list[Blend]:
        return []


def bare(
    read: Input, fitted: Margins, dependence: Any, interval: float, args: argparse.Namespace
) -> JointModel:
    """The model without resamples, whose limits equal its values.

    It holds the fits, as parts alone would lose the trend, the floors and the smoothing of an
    estimate's density, and so would give other values than the model with resamples.
    """
    record = _record(read, args, interval)
    family = None if args.family == "all" else args.family
    options = _options(read, args)._replace(method=args.estimator, family=family)
    fit: MaximaFit | NetworkFit
    if len(record.names) > 2:
        network, _ = fit_network(record, options)
        fields = {field.name: getattr(network, field.name) for field in dataclasses.fields(network)}
        fit = _NetworkWithoutResamples(**fields)
    else:
        dry = None
        if fitted.floor is not None:  # Perhaps found unaided, and then `dependence` ignores it.
            sides = fit_bounded(record, options)[1]
            dependence, dry = (
                fit_dependence(record, fitted, sides, options),
                dry_years(record, sides),
            )
        none = {"_parameters": np.empty((0, 2, 4)), "_curves": np.empty((0, 0))}
        fit = _WithoutResamples(margins=fitted, dependence=dependence, _dry=dry, **none)
    return dataclasses.replace(
        JointModel.from_parts(fit.copula, fitted, interval=interval),
        n=fitted.n,
        last_year=None if fitted.slope is None else fitted.last_year,
        _fit=fit,
    )


def _time_of_trend(read: Input, args: argparse.Namespace) -> Any:
    """The argument ``time``: only a trend needs it, and calendar blocks bring their own."""
    if not args.trend:
        return None
    if read.blocks:
        if read.blocks.interval is None:
            raise ValueError(
                "--trend needs the year of each block, which a count of rows does not give. Name "
                "the dates with --time, and give --block year or another block of the calendar."
            )
        return None
    if read.time is None:
        raise ValueError(
            "--trend needs the time of each row. Give the table one column of years, headed "
            "'year', or of dates."
        )
    return read.time
