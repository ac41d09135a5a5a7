"""The rows of series that have every column, in the forms that their dependence is fitted to."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.diagnostic import Diagnostic, diverted
from .._base.types import BoolArray, FloatArray, IntArray
from .._data.diagnostics import warn_if_negative
from .._data.ranks import Ranks, rank_columns, sort_rows
from .._data.sides import ranking_keys
from .._extremes.windows import running_maxima
from .._margins.tail import TailMargin
from .._resampling.years import BlockBootstrap
from .base import Options
from .block_statistics import Series
from .peak_rows import PeakRows, find_peak_rows


class Shared(NamedTuple):
    """The margins' residuals in those rows, in the order of time."""

    values: FloatArray
    censored: BoolArray
    positions: IntArray
    margins: Sequence[TailMargin]
    bootstrap: BlockBootstrap

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.margins)

    def ranked(self, options: Options) -> tuple[Series, IntArray, list[Diagnostic]]:
        """The ranks, which of them are only lower bounds, and any doubt of their sign."""
        # Peaks that are up to `lag` steps apart share a row of the running maxima, which is only a
        # lower bound if any of its readings is.
        names, width, positions = self.names, options.lag + 1, self.positions
        near = running_maxima(self.values, positions, width).T
        sides = running_maxima(self.censored.astype(np.float64), positions, width).T.astype(
            np.int64
        )
        pairs = zip(near, self.margins, strict=True)
        above = np.array([x > np.quantile(x, margin.level) for x, margin in pairs])
        if not above.any(axis=1).all():
            raise ValueError(
                f"Column {names[int(above.any(axis=1).argmin())]!r} has no high values that differ "
                "in the rows which the columns share. Lower the threshold or the lag."
            )
        keys: Any = map(ranking_keys, near, sides) if sides.any() else near
        ranks = rank_columns(list(keys), "average", None, options.run)
        with diverted() as found:
            if options.tail != "conditional" or len(names) == 2:
                warn_if_negative(Ranks(sort_rows(ranks, options.run), names, 0), options.run)
        return Series(ranks, above, positions, self.bootstrap.groups), sides, found

    def peak_rows(
        self, options: Options, window: int, bounds: tuple[float, float] | None
    ) -> tuple[PeakRows, int]:
        """Those of `find_peak_rows`, with the conditional extremes if there are ``bounds``."""
        values, _, positions, margins, bootstrap = self
        peaks, window = find_peak_rows(values, positions, margins, bootstrap, options.lag, window)
        if bounds is not None:
            peaks = dataclasses.replace(peaks, bounds=bounds, parameters=peaks.fitted(bounds))
        return peaks, window
