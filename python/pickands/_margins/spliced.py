"""The distribution of a window's maximum: a Pareto tail on top of the observed values."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.types import FloatArray
from .laws import bent, straightened


class Spliced(NamedTuple):
    """One distribution, or many if each parameter is a column."""

    #: Evenly spaced quantiles of the maxima up to the threshold, which is the last.
    body: FloatArray
    #: The probability of exceeding the threshold.
    rate: FloatArray
    scale: FloatArray
    shape: FloatArray
    #: What a trend adds to every value.
    shift: FloatArray

    def sf(self, values: FloatArray) -> FloatArray:
        """The probability of exceeding ``values``."""
        excess = values - self.shift - self.body[-1]
        with np.errstate(divide="ignore", over="ignore"):
            tail = np.exp(-straightened(np.maximum(excess, 0) / self.scale, self.shape))
        below = np.interp(values - self.shift, self.body, self._shares, left=0)
        return np.where(excess >= 0, self.rate * tail, 1 - (1 - self.rate) * below)

    def isf(self, chance: FloatArray) -> FloatArray:
        """The values that are exceeded with probability ``chance``."""
        with np.errstate(divide="ignore", over="ignore"):
            excess = self.scale * bent(np.maximum(np.log(self.rate / chance), 0), self.shape)
        body = np.interp((1 - chance) / (1 - self.rate), self._shares, self.body)
        return np.asarray(body + excess + self.shift)

    @property
    def modelled(self) -> FloatArray:
        """The greatest chance whose value the fit gives."""
        return self.rate

    @property
    def _shares(self) -> FloatArray:
        return np.linspace(0, 1, len(self.body))
