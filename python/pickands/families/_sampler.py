"""The sampler of Ghoudi, Khoudraji and Rivest (1998), for any Pickands function.

The angle T = log V / log UV has the distribution function G = tν / A. Given T, −log C(U, V) is one
standard exponential variable with probability p = t(1 − t)AA″ / (μν + t(1 − t)AA″), or 1 at a kink
of A, and otherwise the sum of two.

The inversion works in z = logit t, where logit G = z + log ν − log μ is close to linear and has
the slope 1 / (1 − p).
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._base.types import FloatArray
from ._special import softplus

_EPSILON = 2.0**-52
_BLOCK = 16384


class AngleSampler:
    """Draws from the copula with the given ``_log_terms`` and kinks."""

    def __init__(
        self,
        log_terms: Callable[[FloatArray, FloatArray], tuple[FloatArray, FloatArray, FloatArray]],
        kinks: FloatArray,
    ) -> None:
        self._log_terms = log_terms
        self._kinks = np.log(kinks / (1 - kinks))
        # Each kink gets a cell of its own, just wider than the rounding of t.
        margin = 8 * _EPSILON * (1 + np.abs(self._kinks)) / (1 - kinks)
        smooth = np.sinh(np.linspace(-1, 1, 1024) * np.arcsinh(45 / 0.1)) * 0.1
        self._z = np.unique(np.concatenate([smooth, self._kinks - margin, self._kinks + margin]))
        self._levels = np.maximum.accumulate(self._evaluate(self._z)[0])
        self._atoms = np.full(len(self._z), np.nan)
        self._atoms[np.searchsorted(self._z, self._kinks - margin)] = self._kinks

    def _evaluate(self, z: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """logit G, its slope, and A."""
        log_t, log_s = -softplus(-z), -softplus(z)
        log_mu, log_nu, log_bend = self._log_terms(log_t, log_s)
        a = np.exp(log_s + log_mu) + np.exp(log_t + log_nu)
        slope = 1 + a * np.exp(log_t + log_s + log_bend - log_mu - log_nu)
        return z + log_nu - log_mu, slope, a

    def _invert(self, target: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The z at which logit G passes ``target``, with the slope and A there.

        Newton's method runs inside a bracket, which is halved whenever a step would leave it.
        """
        cell = np.clip(np.searchsorted(self._levels, target) - 1, 0, len(self._z) - 2)
        low, high = self._z[cell], self._z[cell + 1]
        share = (target - self._levels[cell]) / (self._levels[cell + 1] - self._levels[cell])
        atom = ~np.isnan(self._atoms[cell])
        start = low + (high - low) * np.where((share > 0) & (share < 1), share, 0.5)
        z = np.where(atom, self._atoms[cell], start)
        slope, a = np.empty_like(z), np.empty_like(z)
        active = np.arange(len(z))
        for step in range(100):
            here = z[active]
            level, slope[active], a[active] = self._evaluate(here)
            excess = level - target[active]
            low, high = np.where(excess < 0, here, low), np.where(excess < 0, high, here)
            move = excess / slope[active]
            tolerance = 8 * _EPSILON * (1 + np.abs(here))
            found = (np.abs(move) <= tolerance) & (np.abs(excess) < 1)
            go = ~(found | (high - low <= tolerance) | atom[active])
            active, low, high, newton = active[go], low[go], high[go], (here - move)[go]
            if not len(active):
                break
            trusted = (newton > low) & (newton < high) & (step < 20)
            z[active] = np.where(trusted, newton, (low + high) / 2)
        return z, np.where(atom, np.inf, slope), a

    def draw(self, n: int, generator: np.random.Generator) -> FloatArray:
        """An (n, 2) sample."""
        sample = np.empty((n, 2))
        for start in range(0, n, _BLOCK):
            block = sample[start : start + _BLOCK]
            z, slope, a = self._invert(generator.logistic(size=len(block)))
            first, second = generator.standard_exponential((2, len(block)))
            depth = (first + second * (generator.random(len(block)) * slope < 1)) / a
            block[:, 0] = np.exp(-depth / (1 + np.exp(z)))
            block[:, 1] = np.exp(-depth / (1 + np.exp(-z)))
        return sample
