"""A joint tail of which one share lasts, and the rest fades as an inverted logistic copula does."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.types import FloatArray
from . import joint_tail

#: The asymmetry is read where one column is so many times as rare as the other. A record of decades
#: has a few dozen storms there.
_APART = 16.0
_BISECTIONS = 44
_TINY = 1e-300


class PartlyFading(joint_tail.Survival):
    """w L + (1 − w) F above the thresholds, where L lasts, and F fades as the power 1/η.

    F(p, q) = h G(ψ₁p / h, ψ₂q / h), where G(x, y) = exp(−((−log x)^θ + (−log y)^θ)^(1/θ)) is the
    inverted logistic tail of Wadsworth and Tawn (2012), with 2^(1/θ) = 1/η. The scale h makes F
    equal L where both columns have the chance ``anchor``, and the ψ give it the asymmetry of L. As
    η nears 1, F nears a Galambos tail; with η = ½, it is a multiple of pq.

    Args:
        lasting: L: a copula, or the `Curves` of resamples.
        shares: w: a number, or a column with a row for each resample. Only a resample's may exceed
            1, which stands for a dependence that grows with the level.
        etas: η, likewise; from ½ to below 1.
        anchor: The chance at which L was measured.
    """

    def __init__(self, lasting: Any, shares: FloatArray, etas: FloatArray, anchor: float) -> None:
        self._lasting, self._shares = lasting, shares
        self._theta = np.log(2) / -np.log(etas)
        p = anchor * np.array([1, 1 / _APART, 1])
        found = joint_tail.both(lasting, p, p[[0, 2, 1]]).T.reshape(3, *np.shape(shares))
        middle, first, second = np.maximum(found, _TINY)
        self._psi = np.minimum(first / second, 1), np.minimum(second / first, 1)
        # F(anchor, anchor) falls as h rises, at least as fast as h^(1 − 1/η).
        low = np.full_like(middle, np.log(anchor))
        high = low + np.log(anchor / middle) / (1 / etas - 1)
        for _ in range(_BISECTIONS):
            scale = (low + high) / 2
            above = self._fading(scale, p[0], p[0]) > middle
            low, high = np.where(above, scale, low), np.where(above, high, scale)
        self._log_scale = low

    @property
    def resampled(self) -> bool:
        return joint_tail.resampled(self._lasting)

    def both(self, p: FloatArray, q: FloatArray) -> FloatArray:
        lasting, fading = joint_tail.both(self._lasting, p, q), self._fading(self._log_scale, p, q)
        mixed = self._shares * lasting + (1 - self._shares) * fading
        # A share above 1 could take the sum below either part.
        return np.asarray(np.clip(mixed, np.minimum(lasting, fading), np.minimum(p, q)))

    def _fading(self, log_scale: FloatArray, p: FloatArray, q: FloatArray) -> FloatArray:
        p, q = self._psi[0] * p, self._psi[1] * q
        x, y = (np.maximum(log_scale - np.log(np.maximum(each, _TINY)), _TINY) for each in (p, q))
        far, near = np.maximum(x, y), np.minimum(x, y)
        depth = far * (1 + (near / far) ** self._theta) ** (1 / self._theta)
        # Where both chances exceed h, which needs a nearly complete dependence, that is complete.
        return np.asarray(np.where(far > _TINY, np.exp(log_scale - depth), np.minimum(p, q)))
