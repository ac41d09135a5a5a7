"""From the chances of storms, which a model of series has, to those of the maxima of windows."""

from __future__ import annotations

import numpy as np

from .._base.types import FloatArray
from .._extremes.windows import running_maxima
from .._margins.margin import Margin
from .._margins.tail import TailMargin


def as_windows(margin: Margin, window: int, chances: FloatArray) -> FloatArray:
    """The margin's chances for the maxima of windows that are exceeded with these ``chances``.

    A margin counts a storm once, though m windows of it exceed the threshold on average. If their
    number is geometric, a level that a share f of those windows exceed has 1 + (m − 1) f of them
    for each storm. So rows exceed the threshold as often as in the record, and rare levels as often
    as storms do.
    """
    if not isinstance(margin, TailMargin):
        return chances
    values, positions, _ = margin.series
    maxima = running_maxima(values[:, None], positions, window)
    # With censored readings, more may have exceeded the threshold than were seen to.
    unseen = margin.rate * len(values) / len(margin.peaks.rows)
    seen = min(unseen * float(np.mean(maxima > margin.threshold)), 0.99)
    assert margin.window_rates is not None
    rate = margin.window_rates[0]
    above = chances / (1 + (seen / rate - 1) * np.minimum(chances / seen, 1))
    below = 1 - (1 - chances) * (1 - rate) / (1 - seen)
    return np.asarray(np.where(chances < seen, above, below))
