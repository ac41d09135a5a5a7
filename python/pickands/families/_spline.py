"""The copula of a piecewise quadratic Pickands function, which is what an estimate gives."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.types import FloatArray, IntArray
from ._extreme import ExtremeValueCopula, Terms

#: How far the values may break a bound or convexity by rounding.
_SLACK = 1e-9


@dataclass(frozen=True, init=False, eq=False, repr=False)
class SplineCopula(ExtremeValueCopula):
    """On piece j, A is the chord of ``values``, less curvature[j]/2 · (t − left)(right − t).

    The knots run from 0 to 1. Sampling goes through ``_sample`` alone.
    """

    _knots: FloatArray
    _values: FloatArray
    _curvature: FloatArray

    _trusted = True

    def __init__(self, knots: ArrayLike, values: ArrayLike, curvature: ArrayLike) -> None:
        for name, given in {"knots": knots, "values": values, "curvature": curvature}.items():
            array = checks.floats(name, given).copy()
            array.flags.writeable = False
            object.__setattr__(self, f"_{name}", array)
        if problem := self._problem():
            raise ValueError(f"This spline is not a Pickands function: {problem}.")

    def _problem(self) -> str | None:
        knots, values, curvature = self._knots, self._values, self._curvature
        if knots.ndim != 1 or values.shape != knots.shape or curvature.shape != (len(knots) - 1,):
            return "it needs one value for each knot, and one curvature for each piece"
        if knots[0] != 0 or knots[-1] != 1 or (np.diff(knots) <= 0).any():
            return "its knots must increase from 0 to 1"
        if (values > 1 + _SLACK).any() or (values < np.maximum(knots, 1 - knots) - _SLACK).any():
            return "its values must lie between max(t, 1 − t) and 1"
        if not (np.isfinite(curvature) & (curvature >= 0)).all():
            return "its curvature must be finite and not negative"
        start, end = self._slopes
        jumps = np.append(start, 1) - np.append(-1, end)
        slack = _SLACK / np.diff(knots)
        if (jumps < -np.append(slack, 0) - np.append(0, slack)).any():
            return "its slope must rise, from at least −1 to at most 1"
        return None

    @cached_property
    def _slopes(self) -> tuple[FloatArray, FloatArray]:
        """A′ at the start and at the end of each piece."""
        width = np.diff(self._knots)
        chord, turn = np.diff(self._values) / width, self._curvature * width / 2
        return chord - turn, chord + turn

    @cached_property
    def _kinks(self) -> FloatArray:
        start, end = self._slopes
        noise = 1e-10 + 1e-14 / np.diff(self._knots)
        return self._knots[1:-1][start[1:] - end[:-1] > noise[1:] + noise[:-1]]

    @property
    def _joints(self) -> FloatArray:
        return np.setdiff1d(self._knots[1:-1], self._kinks)

    def _edges(self, depth: int) -> FloatArray:
        # A ≥ ½ keeps the poles of the integrands of tau and rho far from every piece, so Gauss's
        # rule on the pieces is exact to rounding.
        return self._knots

    def _piece(self, t: FloatArray) -> IntArray:
        return np.searchsorted(self._knots[1:-1], t, side="right")

    def _pickands(self, t: FloatArray) -> FloatArray:
        piece = self._piece(t)
        past = t - self._knots[piece]
        slope = self._slopes[0][piece] + self._curvature[piece] * past / 2
        return self._values[piece] + past * slope

    def _log_terms(self, log_t: FloatArray, log_s: FloatArray) -> Terms:
        # μ′ = −tA″ and ν′ = (1 − t)A″. Each is summed from the end of the piece where it is least.
        t, s = np.exp(log_t), np.exp(log_s)
        piece = self._piece(t)
        left, right, bend = self._knots[piece], self._knots[piece + 1], self._curvature[piece]
        start, end = self._slopes
        mu = np.maximum(self._values[piece + 1] - right * end[piece], 0)
        nu = np.maximum(self._values[piece] + (1 - left) * start[piece], 0)
        mu += bend * np.maximum(s - (1 - right), 0) * (t + right) / 2
        nu += bend * (t - left) * (s + 1 - left) / 2
        return np.log(mu), np.log(nu), np.log(bend)

    def __reduce__(self) -> tuple[type[SplineCopula], tuple[FloatArray, FloatArray, FloatArray]]:
        return type(self), (self._knots, self._values, self._curvature)

    def __repr__(self) -> str:
        kind = "quadratic" if self._curvature.any() else "linear"
        return (
            f"<extreme-value copula: piecewise {kind} A with {len(self._knots):,} knots, "
            f"tail dependence {self.tail_dependence:.3f}>"
        )
