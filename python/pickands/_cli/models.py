"""The models in the data's units: the margins, what their trend leaves, and the joint model."""

from __future__ import annotations

import argparse
import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base import checks
from .._base.types import FloatArray
from .._extremes.record import read_record
from .._joint.entry import fit_with
from .._joint.fit_maxima import detrended
from .._joint.maxima import MaximaFit
from .._joint.model import JointModel
from .._margins.fit import Margins, fit_record
from .._nonparametric.bivariate import Estimate
from .._parametric import FamilyFit
from .._risk.model import Model
from .source import Input

#: Fewer cannot give a 95% interval, and more would not move it.
_RESAMPLES = (39, 9999)


def interval_resamples(args: argparse.Namespace) -> int:
    """The number of resamples behind every band and interval; 0 if there are to be none."""
    return int(args.resamples and min(max(args.resamples, _RESAMPLES[0]), _RESAMPLES[1]))


def margins(read: Input, args: argparse.Namespace) -> tuple[Margins, dict[str, FloatArray]]:
    """The margins, and the columns whose dependence is wanted: what a trend leaves, if any."""
    record = read_record(read.blocks or read.data, None, time=_time(read, args), nan_policy="omit")
    fitted = fit_record(record, distribution=args.margins or "gev", trend=args.trend)
    if not args.trend or fitted.last_year is None:
        return fitted, read.data
    if args.at is not None:
        checks.number("--at", args.at, fitted.last_year - 1000, fitted.last_year + 1000)
    left = np.full((len(read.data), len(record.kept)), np.nan)
    left[:, record.kept] = detrended(record, fitted).T
    return fitted, dict(zip(read.data, left, strict=True))


def joint(read: Input, interval: float, args: argparse.Namespace) -> JointModel:
    """The model with its resamples."""
    return fit_with(
        read.blocks or read.data,
        method=args.estimator,
        margins=args.margins or "gev",
        family=None if args.family == "all" else args.family,
        time=_time(read, args),
        interval=interval,
        trend=args.trend,
        n_resamples=interval_resamples(args),
        nan_policy="omit",
        rng=args.seed,
        workers=args.workers,
    )


class _WithoutResamples(MaximaFit):
    """A fit that, like parts, has no resamples to ask."""

    def resampled(self, at: float | None, size: int) -> list[Iterator[Model]]:
        return []


def bare(fitted: Margins, dependence: Estimate | FamilyFit, interval: float) -> JointModel:
    """The model without resamples, whose limits equal its values.

    It holds the fits, as parts alone would lose the trend, the floors and the smoothing of an
    estimate's density, and so would give other values than the model with resamples.
    """
    none = {"_parameters": np.empty((0, len(fitted.columns), 4)), "_curves": np.empty((0, 0))}
    return dataclasses.replace(
        JointModel.from_parts(dependence.copula, fitted, interval=interval),
        n=fitted.n,
        last_year=None if fitted.slope is None else fitted.last_year,
        _fit=_WithoutResamples(margins=fitted, dependence=dependence, **none),
    )


def _time(read: Input, args: argparse.Namespace) -> Any:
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
    if read.times is None:
        raise ValueError(
            "--trend needs the time of each row. Give the table one column of years, headed "
            "'year', or of dates."
        )
    if read.times.dtype == "datetime64[Y]":
        return read.times.astype(np.int64) + 1970
    return read.times
