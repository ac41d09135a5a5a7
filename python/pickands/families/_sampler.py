"""The sampler of Ghoudi, Khoudraji and Rivest (1998), for any Pickands function.

The angle T = log V / log UV has the distribution function G = tν / A. Given T, −log C(U, V) is one
standard exponential variable with probability p = t(1 − t)AA″ / (μν + t(1 − t)AA″), or 1 at a kink
of A, and otherwise the sum of two.

The inversion works in z = logit t, where logit G = z + log ν − log μ is close to linear and has
the slope 1 / (1 − p). Where A has a formula, what a draw needs is tabulated against logit G once,
as Chebyshev series that are exact to rounding. Only the draws that no such series covers are
inverted one by one.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .. import _core
from .._base.progress import steps
from .._base.runtime import Run
from .._base.types import FloatArray
from ._special import softplus

_EPSILON = 2.0**-52
_BLOCK = 16384
#: The cells of a table, in logit G. Fewer than one draw in a million fall outside them.
_EDGES = 12 * np.sinh(np.linspace(-1.05, 1.05, 81))
#: How often a cell may be cut, into how many parts, and the chance below which it is left alone.
_ROUNDS, _PARTS, _RARE = 3, 6, 1e-4
_TERMS = 12
_NODES = np.pi * (np.arange(_TERMS) + 0.5) / _TERMS
#: From the values at cos(nodes) to the coefficients.
_TRANSFORM = np.cos(np.outer(np.arange(_TERMS), _NODES)) * 2 / _TERMS
_TRANSFORM[0] /= 2


class AngleSampler:
    """Draws from the copula with the given ``_log_terms`` and kinks.

    ``joints`` are the other t at which A is not smooth. If they are not known, there is no table.
    """

    def __init__(
        self,
        log_terms: Callable[[FloatArray, FloatArray], tuple[FloatArray, FloatArray, FloatArray]],
        kinks: FloatArray,
        joints: FloatArray | None,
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
        self._table = None
        if joints is not None:
            breaks = [self._kinks - margin, self._kinks + margin, np.log(joints / (1 - joints))]
            levels = self._evaluate(np.concatenate(breaks))[0]
            self._table = self._tabulate(np.union1d(_EDGES, levels[np.abs(levels) < _EDGES[-1]]))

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

    def _solve(self, levels: FloatArray) -> FloatArray:
        """Three rows for the angles at these logit G: (1 − t)/A, t/A and 1 − p."""
        z, slope, a = self._invert(levels)
        return np.array([1 / (a * (1 + np.exp(z))), 1 / (a * (1 + np.exp(-z))), 1 / slope])

    def _tabulate(self, edges: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Edges, and the series between them. A cell without one is cut up, unless it is rare."""
        low, high = edges[:-1], edges[1:]
        series = self._series(low, high)
        for _ in range(_ROUNDS):
            chance = (np.tanh(high / 2) - np.tanh(low / 2)) / 2
            cut = np.isnan(series[:, 0, 0]) & (chance > _RARE)
            if not 0 < cut.sum() < len(_EDGES):  # So many would be a sign of noise.
                break
            parts = np.linspace(low[cut], high[cut], _PARTS + 1)
            starts, ends = parts[:-1].ravel(), parts[1:].ravel()
            low, high = np.append(low[~cut], starts), np.append(high[~cut], ends)
            series = np.concatenate([series[~cut], self._series(starts, ends)])
        order = np.argsort(low)
        return np.append(low[order], edges[-1]), series[order]

    def _series(self, low: FloatArray, high: FloatArray) -> FloatArray:
        """The series of ``_solve`` on each cell, or NaN if they do not fall to its own rounding."""
        levels = low[:, None] + (high - low)[:, None] * (1 + np.cos(_NODES)) / 2
        values = self._solve(levels.ravel()).reshape(3, *levels.shape)
        # Without the first value, what is constant stays so exactly.
        series = np.einsum("kj,fcj->ckf", _TRANSFORM, values - values[..., :1], order="C")
        series[:, 0] += values[..., 0].T
        least = values[:2].min(axis=2).T
        noise = 4 * _EPSILON * (1 + np.abs(np.log(least[:, :1] / least[:, 1:])))
        allowed = np.column_stack([noise * least, 16 * noise])
        series[~(np.abs(series[:, -1]) + np.abs(series[:, -2]) / 8 <= allowed).all(axis=1)] = np.nan
        return np.asarray(series)

    def _look_up(self, levels: FloatArray) -> FloatArray:
        """``_solve``, from the table wherever that has a series."""
        if self._table is None:
            return self._solve(levels)
        found = _core.chebyshev_table(*self._table, levels, Run(1)).reshape(3, -1)
        if len(missing := np.flatnonzero(np.isnan(found[0]))):
            found[:, missing] = self._solve(levels[missing])
        return found

    def draw(self, n: int, generator: np.random.Generator) -> FloatArray:
        """An (n, 2) sample."""
        sample = np.empty((n, 2))
        for start in steps(range(0, n, _BLOCK), "Simulating"):
            block = sample[start : start + _BLOCK]
            x, y, two = self._look_up(generator.logistic(size=len(block)))
            first, second = generator.standard_exponential((2, len(block)))
            log_cdf = -(first + second * (generator.random(len(block)) < two))
            block[:, 0] = np.exp(log_cdf * x)
            block[:, 1] = np.exp(log_cdf * y)
        return sample
