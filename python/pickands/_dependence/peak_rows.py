"""What every column shows at the cluster peaks of each one, on the Laplace scale.

That is all that the conditional extremes of Heffernan and Tawn (2004) are fitted to.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base import stored
from .._base.progress import steps
from .._base.result import Result
from .._base.runtime import current_run
from .._base.types import FloatArray, IntArray
from .._extremes.windows import maxima_around, running_maxima
from .._margins import likelihood
from .._margins.distributions.base import box_cox
from .._margins.peaks import LEAST_CLUSTERS, Peaks, Series, find_peaks
from .._margins.tail import TailMargin
from .._resampling.years import BlockBootstrap

#: The greatest |a| and b. At a = 1 or b = 1 the dependence would last.
FREE, FADING = (1.0, 1 - 1e-6), (0.95, 0.9)
#: The chances at which each column's ordinary readings are tabulated, 4% apart. Saved
#: results hold such tables, so these must not change.
BACKGROUND = np.geomspace(1e-5, 0.5, 280)
#: X^b needs a positive X, and so a threshold whose chance is well under a half.
_MOST_RATE = 0.4
#: The fewest and the most rows that stand for those without any exceedance.
_ORDINARY = 20, 5000
#: The most probability that a row of a network may have of holding a storm.
_FULLEST = 0.9


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PeakRows(Result):
    """The arrays by peak hold those of one column after another."""

    _kind = "peak-rows"

    #: By column: its threshold, the chance of exceeding that in a row of the model, and its peaks.
    thresholds: FloatArray
    rates: FloatArray
    sizes: IntArray
    #: By peak: its value, and which of the ``rows`` holds the other columns at that time.
    peaks: FloatArray
    places: IntArray
    #: Each column's greatest value within the lag. The last ``ordinary`` rows have no exceedance.
    rows: FloatArray
    ordinary: int
    #: The block of each row, and the blocks' weights: in the record, and then in each resample.
    blocks: IntArray
    weights: FloatArray
    #: By column, what such values exceed with the chances `BACKGROUND`, at any time.
    background: FloatArray
    #: The greatest |a| and b; and by conditioning column and column, the fit's a, b, the mean and
    #: standard deviation of Z, and the log-likelihood. None if the tail is a lasting one.
    bounds: tuple[float, ...] | None = None
    parameters: FloatArray | None = None

    @property
    def width(self) -> int:
        return len(self.sizes)

    def given(self, j: int) -> tuple[FloatArray, FloatArray, IntArray]:
        """The peaks of a column; all columns' values there, one column to a row; and the places."""
        own = slice(self.sizes[:j].sum(), self.sizes[: j + 1].sum())
        others = self.rows[self.places[own]].T.copy()
        others[j] = self.peaks[own]
        return self.peaks[own], others, self.places[own]

    def fitted(self, bounds: tuple[float, float]) -> FloatArray:
        """The ``parameters``."""
        found = np.array(
            [
                _core.fit_conditional(*self.given(j)[:2], bounds, current_run()).reshape(-1, 5)
                for j in steps(range(self.width), "Conditional extremes")
            ]
        )
        found[np.diag_indices(self.width)] = 1, 0, 0, 0, 0
        return found

    @cached_property
    def resampled(self) -> FloatArray:
        """a and b by model, conditioning column and column. The first model is the fit."""
        assert self.parameters is not None
        assert self.bounds is not None
        d, bounds = self.width, (self.bounds[0], self.bounds[1])
        found = np.empty((len(self.weights), d, d, 2))
        for j in steps(range(d), "Resampling"):
            x, y, places = self.given(j)
            blocks = self.blocks[places].astype(np.uint32), self.weights
            found[:, j] = _core.resample_conditional(x, y, bounds, blocks, current_run()).reshape(
                -1, d, 2
            )
            found[:, j, j] = 1, 0
        found[0] = self.parameters[..., :2]
        return found

    def chances(self, values: FloatArray) -> FloatArray:
        """From the Laplace scale to the chances in a row of the model, one column to a row."""
        own, at_threshold = laplace_survival(values), laplace_survival(self.thresholds)[:, None]
        rates, share = self.rates[:, None], (own - at_threshold) / (1 - at_threshold)
        return np.where(share < 0, rates * own / at_threshold, rates + (1 - rates) * share)

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return "Rows at the peaks", [("peaks", f"{len(self.peaks):,}")]

    def _problem(self) -> str | None:
        d, n, m = self.sizes.size, self.peaks.size, self.blocks.size
        shapes = [(d,), (d,), (d,), (n,), (n,), (m, d), (m,), (d, len(BACKGROUND))]
        parts = self.thresholds, self.rates, self.sizes, self.peaks, self.places, self.rows
        if [each.shape for each in (*parts, self.blocks, self.background)] != shapes or not (
            d > 1 and self.weights.ndim == 2 and self.weights.size and self.sizes.sum() == n
        ):
            return "the peaks do not match their rows"
        valid = (
            stored.within(self.sizes, 3, n)
            and 0 < self.ordinary < m
            and stored.within(self.places, 0, m - self.ordinary - 1)
            and stored.within(self.blocks, 0, self.weights.shape[1] - 1)
            and stored.within(self.weights, 1e-300, 1e6)
            and stored.within(self.rates, 1e-300, 1 - 1e-9)
            and all(stored.within(each, 0.01, 100) for each in (self.thresholds, self.peaks))
            and all(stored.within(each, -100, 100) for each in (self.rows, self.background))
        )
        if not valid:
            return "a peak, a row or a weight is out of range"
        if self.parameters is None or self.bounds is None:
            valid = self.parameters is None and self.bounds is None
        else:
            valid = (
                self.parameters.shape == (d, d, 5)
                and len(self.bounds) == 2
                and stored.within(self.bounds, 0, 1)
                and self.bounds[1] < 1
                and stored.within(self.parameters)
                and stored.within(self.parameters[..., 0], -1, 1)
                and stored.within(self.parameters[..., 1], -5 - stored.ROUNDING, 1)
            )
        return None if valid else "the parameters of the conditional extremes are out of range"


def laplace_survival(values: FloatArray) -> FloatArray:
    """The chance that a standard Laplace variable exceeds them."""
    half = np.exp(-np.abs(values)) / 2
    return np.where(values < 0, 1 - half, half)


class Tail(NamedTuple):
    """One column's peaks in the rows that all columns share, and their generalised Pareto law."""

    threshold: float
    peaks: Peaks
    scale: float
    shape: float

    @classmethod
    def of(cls, values: FloatArray, positions: IntArray, margin: TailMargin) -> Tail:
        threshold = float(np.quantile(values, margin.level))
        peaks = find_peaks(Series(values, positions, None), threshold, margin.run)
        if not peaks.enough:
            raise ValueError(
                f"Column {margin.name!r} has {len(peaks.rows)} storms in the rows which the "
                f"columns share, and the dependence needs {LEAST_CLUSTERS} with several different "
                "peaks. Lower the threshold, or leave out a column with a short record."
            )
        _, scale, shape = likelihood.fit("pareto", peaks.sample).params[:3]
        return cls(threshold, peaks, scale, shape)

    def excesses(self, values: FloatArray) -> FloatArray:
        """On the exponential scale. A fit that ends at the greatest peak leaves it a chance."""
        with np.errstate(divide="ignore"):
            found = box_cox(np.maximum(values - self.threshold, 0) / self.scale, self.shape)
        return np.asarray(np.minimum(found, math.log(1e4 * len(self.peaks.rows))))

    def laplace(self, values: FloatArray, maxima: FloatArray, rate: float) -> FloatArray:
        """Under the threshold, by their highest rank among the ``maxima`` of windows."""
        body, n = np.sort(maxima[maxima <= self.threshold]), len(maxima)
        rank = np.maximum(np.searchsorted(body, values, side="right"), 0.5)
        below = np.minimum(rank / max(len(body), 1), 1) * (1 - rate) * n / (n + 1)
        ordinary = np.where(below < 0.5, np.log(2 * below), -np.log(2 - 2 * below))
        above = self.excesses(values) - math.log(2 * rate)
        return np.where(values > self.threshold, above, ordinary)


def find_peak_rows(
    values: FloatArray,
    positions: IntArray,
    margins: Sequence[TailMargin],
    bootstrap: BlockBootstrap,
    lag: int,
    window: int,
) -> tuple[PeakRows, int]:
    """Those of complete rows, and the steps in a row of the model.

    For two columns that is ``window``, and for more it is at most that.
    """
    n, near = len(values), maxima_around(values, positions, lag)
    tails = [Tail.of(x, positions, m) for x, m in zip(values.T, margins, strict=True)]
    sizes = np.array([len(each.peaks.rows) for each in tails])
    excesses = np.column_stack([t.excesses(x) for t, x in zip(tails, near.T, strict=True)])
    span = window
    if len(tails) > 2:
        # So many steps are open to a partner's storm that has nothing to do with the peak.
        span = min(round(np.mean([len(t.peaks.above) for t in tails] / sizes)) + 2 * lag, window)
        window = max(min(span, int(_FULLEST * n / _storms(values, tails, excesses))), 1)
    rates, maxima = (
        np.minimum(span * sizes / n, _MOST_RATE),
        running_maxima(values, positions, span),
    )
    thresholds = -np.log(2 * rates)
    for j, tail in enumerate(tails):
        near[:, j] = tail.laplace(near[:, j], maxima[:, j], rates[j])

    times = [each.peaks.rows[each.peaks.order] for each in tails]
    peaks = [
        u + t.excesses(x[at])
        for u, t, x, at in zip(thresholds, tails, values.T, times, strict=True)
    ]
    kept, places = np.unique(np.concatenate(times), return_inverse=True)
    quiet = _quiet_rows(excesses.max(axis=1))
    rows = PeakRows(
        thresholds=thresholds,
        rates=np.minimum(window * sizes / n, 0.99),
        sizes=sizes.astype(np.int64),
        peaks=np.concatenate(peaks),
        places=places.astype(np.int64),
        rows=np.vstack([near[kept], np.minimum(near[quiet], thresholds)]),
        ordinary=len(quiet),
        blocks=bootstrap.groups[np.r_[kept, quiet]],
        weights=bootstrap.opposite,
        background=np.quantile(near, 1 - BACKGROUND, axis=0, method="higher").T,
    )
    return rows, window


def _storms(values: FloatArray, tails: Sequence[Tail], excesses: FloatArray) -> float:
    """Their number in the record, with each shared among the columns that exceed in it."""
    sums = np.where(excesses > 0, np.exp(excesses), 0).sum(axis=1)
    pairs = zip(tails, values.T, strict=True)
    return sum(
        float((np.exp(t.excesses(x[t.peaks.rows])) / sums[t.peaks.rows]).sum()) for t, x in pairs
    )


def _quiet_rows(greatest: FloatArray) -> IntArray:
    """Evenly spaced rows without an exceedance; or if there are too few, those with the least."""
    rows, (least, most) = np.flatnonzero(greatest == 0), _ORDINARY
    if len(rows) < least:
        return np.sort(np.argsort(greatest, kind="stable")[:least])
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), most)).astype(np.intp)]
