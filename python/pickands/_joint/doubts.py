"""Signs that a joint model does not describe its data."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base import defaults
from .._base.runtime import Run
from .._base.types import FloatArray
from .._data.ranks import Ranks
from .._evtests.entry import run_test
from .._extremes.record import Record
from .._margins.fit import Margins
from .._record.findings import Findings, examine
from .._resampling.limits import limits
from .._warnings import warn
from .fit_maxima import detrended
from .maxima import MaximaFit

#: Only what chance hardly ever explains is a doubt, as several things are looked at.
_CLEAR = 0.002
_RARE = np.array([0.01])
REJECTED = "The test rejects extreme-value dependence"


def of_record(record: Record, margins: Margins, said: list[str], seed: int, run: Run) -> None:
    """Warn of what `check_record` finds, unless the fit allows for it or it has been ``said``."""
    floor = np.nan if margins.floor is None else margins.floor
    caps = np.full(len(record.names), not any("censored=" in doubt for doubt in said))
    if margins._sides is not None:
        caps &= (margins._sides <= 0).all(axis=1)
    found = findings_of(record, margins, seed, run, floors=np.isnan(floor), caps=caps)
    for doubt in found.doubts.values():
        warn(doubt)


def findings_of(
    record: Record, margins: Margins | None, seed: int, run: Run, **heaps: Any
) -> Findings:
    """The check of what the margins' trend leaves. ``heaps`` are the options of `examine`."""
    trend = margins is not None and margins.slope is not None
    left = tied_at_floor(record, margins) if margins and trend else None
    found = examine(record, seed, run, detrended=left, **heaps)
    if margins and trend and margins._sides is not None:
        # A trend changes the share of rows at a floor or a cap, which would pass for a change.
        del found.pvalues["change"]
        found.doubts.pop("change", None)
        return found._replace(change_at=None)
    return found


def tied_at_floor(record: Record, margins: Margins) -> FloatArray:
    """What the trend leaves. Taking it from the readings at a floor would sort them by time."""
    left = detrended(record, margins)
    if margins.floor is None:
        return left
    return np.where(record.values <= margins.floor, left.min(axis=0), left)


def of_copula(ranks: Ranks, seed: int, run: Run) -> None:
    """Warn if the data clearly have no extreme-value copula."""
    test = run_test(ranks, "calibrated", defaults.RESAMPLES, seed, run)
    if test.pvalue <= _CLEAR:
        warn(
            f"{REJECTED} (p = {test.pvalue:.2g}), on which every joint answer and its interval "
            "rest. Take maxima of longer blocks."
        )


def of_maxima(fit: MaximaFit, seed: int, run: Run) -> None:
    """Warn of a copula or a margin that the data contradict."""
    ranks = Ranks(fit.dependence._ranks, fit.margins.columns, 0, fit.dependence._sides)
    of_copula(ranks, seed, run)
    resamples = next(fit.resampled(None, len(fit._curves))[0])
    for name, own, others in zip(
        ranks.names, fit.fitted(None).margins, resamples.margins, strict=True
    ):
        low, high = limits(others.isf(_RARE), defaults.LEVEL)
        if not low[0] <= own.isf(_RARE)[0] <= high[0]:
            warn(
                f"The likelihood and the L-moments disagree about the tail of {name!r} by more "
                "than chance explains, so its intervals are doubtful. Look at "
                "margins.plot_quantiles(), and try other margins."
            )
