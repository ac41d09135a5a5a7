"""The tests of ``check_record`` on what is analysed, less what the flags have dealt with."""

from __future__ import annotations

import argparse
import re
from typing import Any, NamedTuple

import numpy as np

from .._base.limits import MAX_DIMENSION
from .._base.runtime import make_run
from .._extremes.record import Record, read_record
from .._joint import doubts, storm_doubts
from .._joint.storms import StormFit
from .._margins.fit import Margins
from .._record.findings import Findings
from .._resampling.years import year_blocks
from .remedies import in_flags
from .source import Input

#: How the fits word the floors and caps that the check finds too.
HEAPS = {
    "floor": re.compile(r"Column .* seems to have a floor: |The least value repeats more than"),
    "cap": re.compile(r"Column .* seems to have a cap: |High values repeat more than"),
}


class Check(NamedTuple):
    """The outcome of the check."""

    #: The complete rows as they were measured, if there are enough.
    record: Record | None
    #: None if nothing could be tested, and then ``skipped`` says why.
    findings: Findings | None = None
    #: The rows that were tested, or the years of a series.
    n: int = 0
    skipped: str | None = None

    @property
    def doubts(self) -> list[str]:
        """Each with a flag as its remedy."""
        return list(map(in_flags, self.findings.doubts.values())) if self.findings else []

    @property
    def in_order_of_size(self) -> bool:
        """Whether the rows are sorted by a column, which makes the p-values meaningless."""
        return self.findings is not None and "sorted" in self.findings.doubts

    def repeats(self, note: str) -> bool:
        """Whether ``note`` is one of the doubts in other words."""
        kinds = self.findings.doubts if self.findings else {}
        return note not in self.doubts and any(
            kind in kinds and words.match(note) for kind, words in HEAPS.items()
        )


def record_of(read: Input, *, warn_of_guess: bool = False) -> Record:
    """The complete rows, with any time that they have."""
    data = read.blocks or read.data
    return read_record(data, None, time=read.time, nan_policy="omit", warn_of_guess=warn_of_guess)


def of_rows(read: Input, margins: Margins | None, args: argparse.Namespace) -> Check:
    """The check of rows that are taken as independent."""
    remedy = "Check a few at a time with --columns."
    if len(read.data) > MAX_DIMENSION:
        return Check(None, skipped=f"it has over {MAX_DIMENSION} columns. {remedy}")
    try:
        record = record_of(read)
    except ValueError:
        if not args.pairs:
            raise
        return Check(None, skipped=f"too few distinct rows have all its columns. {remedy}")
    wanted: dict[str, Any] = {}
    if args.floor:
        wanted["floors"] = [
            floor is None or floor < least
            for floor, least in zip(args.floor, record.values.min(axis=0), strict=True)
        ]
    if read.censored is not None:
        wanted["caps"] = ~read.censored[record.kept].any(axis=0)
    found = doubts.findings_of(record, margins, args.seed, make_run(args.workers), **wanted)
    return Check(record, found, len(record.values))


def of_series(record: Record, fit: StormFit, args: argparse.Namespace) -> Check:
    """The check of each year's high values. Memory and dry days are part of a series."""
    if record.years is None:
        return Check(record, skipped="it has no dates to tell its years apart. Give it some.")
    years, margins = np.sort(record.years), fit.margins
    assert margins._values is not None
    assert margins.threshold is not None
    blocks = year_blocks(years, np.asarray((margins.threshold < margins._values.T).any(axis=1)))
    run = make_run(args.workers)
    if blocks.whole_years and (
        found := storm_doubts.findings_of(fit, years, blocks, args.seed, run)
    ):
        return Check(record, *found)
    return Check(record, skipped=f"that needs {storm_doubts.LEAST_YEARS} full years that differ.")
