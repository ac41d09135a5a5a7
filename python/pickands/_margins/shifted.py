"""A distribution whose values are multiplied by a factor, and then raised."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._base.types import FloatArray


class Shifted(NamedTuple):
    """``times`` × X + ``add``, where X has the distribution ``base``. Either may be a column."""

    base: Any
    add: Any
    times: Any

    def sf(self, values: FloatArray) -> FloatArray:
        """The probability of exceeding ``values``."""
        return np.asarray(self.base.sf((values - self.add) / self.times))

    def isf(self, chance: FloatArray) -> FloatArray:
        """The values that are exceeded with probability ``chance``."""
        return np.asarray(self.times * self.base.isf(chance) + self.add)

    @property
    def modelled(self) -> Any:
        """The greatest chance whose value the fit gives."""
        return getattr(self.base, "modelled", 1.0)

    @property
    def threshold(self) -> Any:
        """Where a tail begins."""
        return self.times * getattr(self.base, "threshold", -np.inf) + self.add
