"""Generalised Pareto tails for all the columns of a record."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base import checks
from .._base.types import BoolArray, FloatArray
from .._data.sides import at_floor
from .._extremes.clusters import timeline
from .._extremes.record import Record
from .pareto import Series, fit_tail
from .sample import Fit

#: No record has more steps, and sums of positions stay far from overflow.
MOST_RUN = 2**30


def fit_tails(
    record: Record,
    level: float,
    run: int,
    years: FloatArray | None,
    floor: Sequence[float | None],
    censored: BoolArray | None,
) -> tuple[list[Fit], list[str], dict[str, Any]]:
    """The fits, the doubts, and those fields of `Margins` that depend on the kind of fit."""
    level = checks.number("threshold, a quantile level such as 0.95,", level, 0, 1, "()")
    run = checks.integer("run", run, 0, MOST_RUN)
    order, positions = timeline(record)
    years = None if years is None else years[order]
    sides = np.zeros(record.values.shape[::-1], np.int64)
    tails = []
    for j, name in enumerate(record.names):
        values = record.values[order, j]
        bounds = None if censored is None else censored[order, j]
        tails.append(fit_tail(name, Series(values, positions, bounds), level, run, years, floor[j]))
        if (bottom := floor[j]) is not None:
            sides[j, at_floor(values, bottom)] = -1
        if bounds is not None:
            sides[j, bounds] = 1
    fields = {
        "threshold": np.array([tail.fit.params[0] for tail in tails]),
        "threshold_level": level,
        "run": run,
        "n_exceedances": np.array([len(tail.peaks.above) for tail in tails], np.int64),
        "n_clusters": np.array([len(tail.peaks.rows) for tail in tails], np.int64),
        "extremal_index": np.array([tail.extremal_index for tail in tails]),
        "rate": np.array([tail.rate for tail in tails]),
        "floor": np.array(floor, dtype=np.float64),
        "n_floored": (sides < 0).sum(axis=1),
        "_values": np.array([tail.series.values for tail in tails]),
        "_sides": sides if sides.any() else None,
        "_positions": positions,
    }
    return [tail.fit for tail in tails], [tail.doubt for tail in tails if tail.doubt], fields
