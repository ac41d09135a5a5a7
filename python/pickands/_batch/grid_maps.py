"""What ``cellwise`` finds in one block of cells, and what it finds across all of them."""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base import defaults
from .._base.calls import computing
from .._base.diagnostic import warn
from .._base.progress import stage
from .._base.runtime import Run
from .._base.types import BoolArray, FloatArray
from .._data.diagnostics import _CHANCE, _HEAVY_CAPS, _HEAVY_FLOOR, clearly_negative
from .._data.heaps import heaps_of_values
from .._data.packing import Packing
from .._data.ranks import rank_columns, sort_rows
from .._nonparametric.band import confidence_band
from .._resampling.pvalue import Resamples
from . import adjustment, cells
from .grid_input import read_block

#: The meaning of each value of the map ``status``.
STATUSES = ("analysed", "masked", "too_few", "constant", "infinite")
COUNTS = (*STATUSES, "negative", "heaped")
_CODES = {
    cells.ANALYSED: "analysed",
    cells.TOO_FEW_ROWS: "too_few",
    cells.CONSTANT: "constant",
    cells.INFINITE: "infinite",
}


class Options(NamedTuple):
    """What is the same for every block."""

    test: bool
    resamples: Resamples
    #: The most replicates that a test can have.
    most: int
    level: float | None
    seed: int
    #: The fill values and the packing of x and of y.
    fills: tuple[Packing, Packing]

    @property
    def interval_resamples(self) -> int:
        return defaults.RESAMPLES if self.resamples == "adaptive" else self.resamples

    @property
    def fields(self) -> dict[str, type]:
        """The maps that a block gives, with their types."""
        limits = ["tail_dependence_low", "tail_dependence_high"] if self.level else []
        fields: dict[str, type] = dict.fromkeys(["tail_dependence", *limits], np.float64)
        if self.test:
            fields |= {"pvalue": np.float64, "n_resamples": np.int32}
        return fields | {
            "n": np.int32,
            "status": np.int8,
            "correlation": np.float64,
            "heaped": np.bool_,
        }


@computing()
def analyse_block(x: Any, y: Any, *_checked: Any, options: Options, run: Run) -> FloatArray:
    """From two blocks with time as the last axis, one with ``options.fields`` in its place."""
    x, y = np.broadcast_arrays(*map(read_block, "xy", (x, y), options.fills))
    shape = x.shape[:-1]
    x, y = (np.ascontiguousarray(values.reshape(-1, values.shape[-1])) for values in (x, y))
    stages = 2 if options.level else 1
    found = cells.analyse_cells(
        x,
        y,
        test=options.test,
        resamples=options.resamples,
        most=options.most,
        seed=options.seed,
        run=run._replace(progress=stage(run.progress, 0, stages)),
    )
    status = np.array([STATUSES.index(_CODES[code]) for code in range(len(_CODES))])[found.code]
    status[(found.code == cells.TOO_FEW_ROWS) & (found.n == 0)] = STATUSES.index("masked")
    analysed = found.code == cells.ANALYSED
    x, y = x[analysed], y[analysed]
    gaps = np.isnan(x) | np.isnan(y)
    x[gaps] = y[gaps] = np.nan
    heaped = np.zeros(len(status), dtype=bool)
    heaped[analysed] = _heaped(x) | _heaped(y)
    maps = found._asdict() | {"n_resamples": found.resamples, "status": status, "heaped": heaped}
    if options.level:
        limits = np.full((2, len(status)), np.nan)
        run = run._replace(progress=stage(run.progress, 1, stages))
        tail = found.tail_dependence[analysed]
        limits[:, analysed] = _intervals(x, y, tail, options.level, options, run)
        maps["tail_dependence_low"], maps["tail_dependence_high"] = limits
    stacked = np.stack([maps[name] for name in options.fields], axis=-1, dtype=np.float64)
    return stacked.reshape(*shape, -1)


def _heaped(values: FloatArray) -> BoolArray:
    """Which rows have a floor or a cap of which `estimate` would warn."""
    ordered = np.sort(values, axis=1)
    heaped = np.zeros(len(values), dtype=bool)
    for i in np.flatnonzero((ordered[:, 2:] == ordered[:, :-2]).any(axis=1)):
        row = ordered[i, ~np.isnan(ordered[i])]
        floor, caps = heaps_of_values(row, _CHANCE)
        floored = floor is not None and floor.rows >= _HEAVY_FLOOR * len(row)
        heaped[i] = floored or sum(cap.rows for cap in caps) >= _HEAVY_CAPS * len(row)
    return heaped


def _intervals(
    x: FloatArray, y: FloatArray, tail: FloatArray, level: float, options: Options, run: Run
) -> FloatArray:
    # A pointwise band at ½ does not depend on the other t, and is far quicker without them.
    t, quiet = np.array([0, 0.5, 1]), run._replace(progress=None)
    limits = np.empty((2, len(x)))
    for i, rows in enumerate(~np.isnan(x)):
        if run.progress:
            run.progress(i / len(x))
        limits[:, i] = confidence_band(
            sort_rows(rank_columns([x[i, rows], y[i, rows]], "average", None, quiet), quiet),
            t,
            functools.partial(_at_ends_and_middle, tail[i]),
            level,
            "pointwise",
            options.interval_resamples,
            options.seed,
            quiet,
        ).tail_dependence
    # Rounding must not leave the estimate outside.
    return np.array([np.minimum(limits[0], tail), np.maximum(limits[1], tail)])


def _at_ends_and_middle(tail: float, _t: FloatArray) -> FloatArray:
    return np.array([1, 1 - tail / 2, 1])


def adjust_map(pvalue: FloatArray, *, rule: str, most: int) -> FloatArray:
    """The p-values of the whole grid, adjusted for the cells that were tested."""
    flat = np.ravel(pvalue)
    adjusted = adjustment.adjusted(flat, rule)
    adjustment.warn_of_few_resamples(flat, adjusted, most, "cells")
    return adjusted.reshape(np.shape(pvalue))


def count_cells(
    status: NDArray[np.int8], correlation: FloatArray, n: NDArray[np.int32], heaped: BoolArray
) -> NDArray[np.int64]:
    """The ``COUNTS`` of the whole grid. It warns of those that cast doubt on the maps."""
    by_status = np.bincount(np.ravel(status), minlength=len(STATUSES))
    negative = clearly_negative(correlation, n, max(int(by_status[0]), 1))
    counts = np.array([*by_status, np.sum(negative), np.sum(heaped)], dtype=np.int64)
    count = dict(zip(COUNTS, counts.tolist(), strict=True))
    if not count["analysed"]:
        causes = ", ".join(f"{count[k]:,} {k.replace('_', ' ')}" for k in STATUSES if count[k])
        warn("not-computed", f"No cell could be analysed ({causes}), so the maps hold only NaN.")
    if count["infinite"]:
        warn(
            "not-computed",
            f"{count['infinite']:,} of the cells hold an infinite value, and their results are "
            "NaN. To leave out just those values, pass x.where(numpy.isfinite(x)), and y likewise.",
        )
    if count["negative"]:
        warn(
            "negative-dependence",
            f"{count['negative']:,} of the cells are negatively dependent, and no extreme-value "
            "copula is: see the map 'correlation'. If low values of x or y are the extremes, "
            "change its sign.",
        )
    if count["heaped"]:
        warn(
            "ties",
            f"{count['heaped']:,} of the cells seem to have a floor or a cap, which distorts the "
            "dependence: see the map 'heaped'. If that value stands for a missing one, mask it "
            "with where. Otherwise give those cells to estimate, with floor or censored.",
        )
    return counts
