"""Many extreme-value copulas at once, as the resamples of a model need them."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._base import stored
from .._base.types import FloatArray
from .._numerics.spline import lower_bound

#: Keeps the logarithm of 1 − p finite.
_BELOW_ONE = 1 - 2.0**-53


class Curves:
    """One copula for each row of ``values``, which holds A on an even grid and is linear between.

    Probabilities come as a vector, or with one row for each copula.
    """

    def __init__(self, values: FloatArray) -> None:
        self.values = values
        self._pieces = values.shape[1] - 1
        self._starts = np.arange(len(values))[:, None] * self._pieces
        self._dips = np.ascontiguousarray(1 - values[:, :-1]).ravel()
        self._steps = -np.diff(values, axis=1).ravel()

    @staticmethod
    def problem(values: FloatArray) -> str | None:
        """What is wrong with values that were loaded from a file, if anything."""
        if values.ndim != 2 or values.shape[1] < 3 or values.shape[1] % 2 == 0:
            return "the resampled curves have no grid"
        bound = lower_bound(np.linspace(0, 1, values.shape[1]))
        inside = stored.within(values - bound, -stored.ROUNDING) and stored.within(values, 0, 1)
        convex = stored.within(np.diff(values, 2), -stored.ROUNDING)
        return None if inside and convex else "a resampled curve is no Pickands function"

    def both(self, p: FloatArray, q: FloatArray) -> FloatArray:
        """P(U > 1 − p and V > 1 − q)."""
        a, b = -np.log1p(-np.minimum(p, _BELOW_ONE)), -np.log1p(-np.minimum(q, _BELOW_ONE))
        total = a + b
        place = b / np.maximum(total, 1e-300) * self._pieces
        piece = np.minimum(place.astype(np.intp), self._pieces - 1)
        at = self._starts + piece
        dip = self._dips.take(at) + (place - piece) * self._steps.take(at)
        chance = p * q + (1 - p) * (1 - q) * np.expm1(total * np.maximum(dip, 0))
        return np.asarray(np.minimum(chance, np.minimum(p, q)))

    @property
    def tail_dependence(self) -> FloatArray:
        """2 − 2 A(½), as a column."""
        return np.asarray(2 - 2 * self.values[:, [self._pieces // 2]])

    @cached_property
    def kendall_tau(self) -> FloatArray:
        """∫ t (1 − t) / A dA′, as a column."""
        t = np.arange(1, self._pieces) / self._pieces
        turns = np.diff(self.values, 2, axis=1) * self._pieces
        return np.asarray((t * (1 - t) / self.values[:, 1:-1] * turns).sum(axis=1, keepdims=True))

    def concordance(self, chance: FloatArray) -> FloatArray:
        """The tau that holds where either column is exceeded with probability ``chance``."""
        return self.kendall_tau


class Fading(Curves):
    """The same copulas up to the probability ``anchor``, and less dependent in rarer events.

    There the chance that both exceed falls as the power 1/η of the chance that one does, as in
    Ledford and Tawn (1996), but never below that under independence.
    """

    def __init__(self, values: FloatArray, eta: FloatArray, anchor: float) -> None:
        super().__init__(values)
        self._power, self._anchor = 1 / eta[:, None] - 1, anchor

    def both(self, p: FloatArray, q: FloatArray) -> FloatArray:
        return np.maximum(super().both(p, q) * self.left(np.maximum(p, q)), p * q)

    def concordance(self, chance: FloatArray) -> FloatArray:
        return self.kendall_tau * self.left(chance / 2)

    def left(self, chance: FloatArray) -> FloatArray:
        """The share of the dependence that is left where a column has this chance."""
        return np.asarray(np.minimum(chance / self._anchor, 1) ** self._power)
