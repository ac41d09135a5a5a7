"""Parts a record by kind of storm, and resamples how often each kind comes."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.limits import MIN_ROWS
from .._base.message import Message, option
from .._base.runtime import core_seed
from .._base.types import FloatArray, IntArray
from .._extremes.clusters import cluster_starts
from .._extremes.record import Record
from .._margins.fit import in_time
from .._margins.record_diagnostics import of_order
from .._margins.spec import MarginSpec
from .spec import Spec

#: Labelled rows are storms if most of their spells last at most two weeks, or three rows. In a
#: longer spell, the peaks of two columns would have nothing to do with each other.
_LONGEST_STORM, _MOST_ROWS = 14 / 365, 3
#: A threshold must leave twice the least number of peaks that a tail can be fitted to. From 400
#: storms on, the usual 0.95 quantile does.
_FEW_PEAKS, _MANY_STORMS = 20, 400
#: The years that it takes to tell from their own scatter how often a kind comes.
_LEAST_YEARS = 10
#: The purposes of random numbers, beyond those that a single fit has.
_RATES, _KINDS = 100, 101


class Part(NamedTuple):
    """One kind. The ``interval`` of its record counts all the time, and not only its own."""

    record: Record
    spec: Spec
    #: Where its rows lie in the whole record, and the first of each spell among them.
    rows: IntArray
    spells: IntArray


def split(record: Record, specs: Sequence[Spec]) -> tuple[list[Part], FloatArray]:
    """Each kind; and in a column for each, the factor on its rate in every resample."""
    tails = [margin for spec in specs for margin in spec.margins if margin.is_tail]
    run = max((margin.run for margin in tails), default=0)
    positions = np.arange(len(record.values), dtype=np.int64)
    if tails:
        # This refuses rows that are sorted by size, unless they are events.
        of_order(record, next(spec.margins for spec in specs if spec.margins[0].is_tail))
        record, positions = in_time(record)
        if record.years is None and run:  # Or a kind's rows would close ranks.
            record = dataclasses.replace(record, days=positions.astype(np.float64))
    alike = len({tuple((m.threshold, m.above) for m in spec.margins) for spec in specs}) == 1
    parts = []
    for k, (name, spec) in enumerate(zip(record.group_names, specs, strict=True)):
        rows = np.flatnonzero(record.groups == k)
        spells = cluster_starts(positions[rows], run)
        spec = dataclasses.replace(spec, seed=core_seed(spec.seed, _KINDS + k) >> 1)
        own = _subset(record, rows)
        if tails:
            short = _are_storms(positions[rows], run, record.interval or 1.0)
            if alike and short and _too_few(own, spells, spec):
                spec = _for_peaks(spec)
            if spec.margins[0].is_tail:
                _check_series(name, own, positions[rows], spec)
            elif short or not run:
                own, rows, spells = _peaks(own, spells), rows[spells], np.arange(len(spells))
            else:
                raise ValueError(
                    Message(
                        f"The kind {name!r} has no threshold, and its rows come in spells too "
                        "long to be single storms. Give it a ",
                        option("threshold"),
                        " too, or label only the days of each storm.",
                    )
                )
        _check_size(name, own)
        years = (record.interval or 1.0) * len(record.values)
        own = dataclasses.replace(own, interval=years / len(rows))
        parts.append(Part(own, spec, rows, spells))
    generator = np.random.default_rng(core_seed(specs[0].seed, _RATES))
    return parts, _rate_factors(record, parts, run > 0, specs[0].n_resamples, generator)


def _subset(record: Record, rows: IntArray) -> Record:
    return dataclasses.replace(
        record.take(rows),
        kept=np.ones(len(rows), bool),
        groups=None,
        group_names=(),
        diagnostics=(),
    )


def _are_storms(positions: IntArray, run: int, step: float) -> bool:
    starts = cluster_starts(positions, max(run, 1))
    steps = np.median(np.maximum.reduceat(positions, starts) - positions[starts] + 1)
    return bool(steps <= max(_MOST_ROWS, _LONGEST_STORM / step))


def _too_few(record: Record, spells: IntArray, spec: Spec) -> bool:
    """Whether a threshold would leave too few of these storms, or lies below most of them."""
    peaks = np.fmax.reduceat(record.values, spells)
    for column, margin in zip(peaks.T, spec.margins, strict=True):
        count = np.count_nonzero(~np.isnan(column))
        above = float(count * (1 - (margin.threshold or 0)))
        if margin.above is not None:
            above = float(np.count_nonzero(column > margin.above))
        if count < _MANY_STORMS and not _FEW_PEAKS <= above <= count / 2:
            return True
    return False


def _for_peaks(spec: Spec) -> Spec:
    def plain(margin: MarginSpec) -> MarginSpec:
        return dataclasses.replace(margin, distribution="gev", threshold=None, above=None, run=0)

    return dataclasses.replace(spec, margins=tuple(map(plain, spec.margins)), lag=0, tail="lasting")


def _peaks(record: Record, spells: IntArray) -> Record:
    """One row for each storm, at its start, with the peak of each column."""
    sides = record.sides
    if sides is not None:
        # A peak is a lower bound if any reading is, and at the floor only if all are.
        sides = np.maximum.reduceat(np.where(np.isnan(record.values), -1, sides), spells)
    values = np.fmax.reduceat(record.values, spells)
    sides = None if sides is None else np.where(np.isnan(values), 0, sides)
    return dataclasses.replace(_subset(record, spells), values=values, sides=sides)


def _check_size(name: str, record: Record) -> None:
    counts = np.count_nonzero(~np.isnan(record.values), axis=0)
    if counts.min() < MIN_ROWS:
        raise ValueError(
            f"The kind {name!r} has {counts.min()} storms with a reading of "
            f"{record.names[counts.argmin()]!r}, and a fit needs at least {MIN_ROWS}. Give it the "
            "label of a similar kind, label its whole season, or use a longer record."
        )


def _check_series(name: str, record: Record, positions: IntArray, spec: Spec) -> None:
    _check_size(name, record)
    if spec.lag and np.quantile(np.diff(positions), 0.5, method="lower") > 1:
        raise ValueError(
            Message(
                f"Most rows of the kind {name!r} have no neighbour of that kind, so ",
                option("lag"),
                " cannot join their peaks. Give all rows of a storm one label, or leave it out.",
            )
        )
    for j, margin in enumerate(spec.margins):
        if margin.above is None or margin.trend:
            continue
        if (share := float(np.mean(record.column(j).values > margin.above))) > 0.5:
            raise ValueError(
                f"In the kind {name!r}, {share:.0%} of the readings of {record.names[j]!r} exceed "
                f"{margin.above:g}. Give that kind a threshold that at most half of them exceed."
            )


def _rate_factors(
    record: Record, parts: Sequence[Part], series: bool, count: int, generator: np.random.Generator
) -> FloatArray:
    """Rubin's Bayesian bootstrap of the years, in which no resample loses a rare kind.

    A kind that comes as often in every year, as a season does, gets no error from it. With too few
    years, the spells of each kind are taken as a Poisson process. A kind that comes by chance gains
    half a storm, as under Jeffreys' prior: without it, the upper limit of a rare kind is too low.
    """
    n, step = len(record.values), record.interval or 1.0
    years, spells = record.years, np.array([len(part.spells) for part in parts])
    if years is None and series:
        years = np.asarray(np.arange(n) * step, np.float64)
    if years is None or np.ptp(years) < _LEAST_YEARS - 1:
        drawn = generator.standard_gamma(spells + 0.5, (count, len(parts)))
        if step == 1:  # Of annual maxima, only the kinds are left to chance, and not the number.
            drawn *= n / drawn.sum(axis=1, keepdims=True)
        return np.asarray(drawn / spells)
    # Half a day is added, as the same date is not quite the same fraction of every year.
    _, year = np.unique(np.floor(years - years.min() + 0.5 / 365), return_inverse=True)
    # In a table of events, the years without any count too.
    size = year.max() + 1 if series else max(year.max() + 1, round(n * step))
    lengths = np.bincount(year) if series else np.ones(size)
    counts = np.array([np.bincount(year[part.rows], minlength=size) for part in parts])
    weights = generator.standard_exponential((count, size))
    shares = np.einsum("ry,ky->rk", weights, counts / counts.sum(axis=1, keepdims=True))
    by_chance = (counts == 0).sum(axis=1) > 2  # The two ends of the record may lack a season.
    shares += by_chance * generator.standard_gamma(0.5, shares.shape) / spells
    return np.asarray(shares / np.einsum("ry,y->r", weights, lengths / lengths.sum())[:, None])
