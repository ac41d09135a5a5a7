"""The pseudo-likelihoods of all pairs of many columns, maximised together or each alone."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from .._base.types import FloatArray, RankArray
from .._data.ranks import to_unit
from .methods import mean_above
from .models import STRONGEST, WEAKEST

#: The strengths (see ``models.py``) from whose best a search starts.
_GRID = np.array([0, 0.003, 0.02, 0.08, 0.2, 0.45, 0.8, 1.3, 2, 3, 5, 9, STRONGEST])
_GOLDEN, _CUTS = (math.sqrt(5) - 1) / 2, 32
#: A strength this near to a limit is at it.
_NEAR = 1e-6
_STEP = 1e-4
#: The pairs times rows that are worked on at a time.
_BLOCK = 2**15


class PairFamily(NamedTuple):
    """A family of one parameter, for many pairs at once."""

    #: The parameter at each strength.
    parameter: Callable[[FloatArray], FloatArray]
    #: The log density at the depths −log u and −log v, given the parameter.
    log_density: Callable[[FloatArray, FloatArray, FloatArray], FloatArray]

    def errors(self, spread: FloatArray, at: FloatArray) -> FloatArray:
        """The parameter's standard errors, from the strength's; NaN where none applies."""
        up, down = (self.parameter(at * (1 + sign * _STEP)) for sign in (1, -1))
        errors = spread * np.abs(up - down) / (2 * _STEP * at)
        return np.where(
            (at > 0) & (at < STRONGEST) & (errors > 0) & (errors < np.inf), errors, np.nan
        )


def _theta(strength: FloatArray) -> FloatArray:
    return np.asarray(np.maximum(math.log(2) / np.log1p(np.exp(-strength)), 1.0))


def _logistic(x: FloatArray, y: FloatArray, theta: FloatArray) -> FloatArray:
    gap, top = np.abs(np.log(x / y)), np.maximum(x, y)
    excess = np.log1p(np.exp(-theta * gap)) / theta
    norm = top * np.exp(excess)
    return np.asarray(
        x + y - norm - (theta - 1) * (gap + 2 * excess) + np.log1p((theta - 1) / norm)
    )


def _variogram(strength: FloatArray) -> FloatArray:
    return np.asarray(4 * scipy.special.ndtri(-np.expm1(-np.maximum(strength, WEAKEST)) / 2) ** 2)


def _husler_reiss(x: FloatArray, y: FloatArray, variogram: FloatArray) -> FloatArray:
    spread = np.sqrt(variogram)
    shift = np.log(x / y) / spread
    first, second = (scipy.special.log_ndtr(spread / 2 + z) for z in (shift, -shift))
    bend = -((spread / 2 + shift) ** 2) / 2 - np.log(math.sqrt(2 * math.pi) * spread * y)
    return np.asarray(
        np.logaddexp(first + second, bend) - x * np.expm1(first) - y * np.expm1(second)
    )


LOGISTIC, HUSLER_REISS = PairFamily(_theta, _logistic), PairFamily(_variogram, _husler_reiss)


def _maximise(criterion: Callable[[FloatArray], FloatArray], count: int) -> FloatArray:
    """The best strength in each of ``count`` separate problems, by golden sections in step."""
    best = np.argmax([criterion(np.full(count, strength)) for strength in _GRID], axis=0)
    # The bracket may lie either way round. ``inner`` is always closer to ``near`` than to ``far``.
    near, far = _GRID[np.maximum(best - 1, 0)], _GRID[np.minimum(best + 1, len(_GRID) - 1)]
    inner = far + _GOLDEN * (near - far)
    value = criterion(inner)
    for _ in range(_CUTS):
        trial = near + _GOLDEN * (far - near)
        found = criterion(trial)
        better = found > value
        near, far = np.where(better, inner, trial), np.where(better, far, near)
        inner, value = np.where(better, trial, inner), np.maximum(found, value)
    return np.where(inner < _NEAR, 0, np.where(inner > STRONGEST - 1, STRONGEST, inner))


class Pairs:
    """The pairs of columns, in the order of ``np.triu_indices``."""

    def __init__(self, ranks: RankArray, family: PairFamily) -> None:
        self.family, self.units = family, np.ascontiguousarray(to_unit(ranks).T)
        self.depths = -np.log(self.units)
        self.d, self.n = ranks.shape

    def _blocks(self) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
        first, second = np.triu_indices(self.d, 1)
        step = max(_BLOCK // self.n, 1)
        for start in range(0, len(first), step):
            yield first[start : start + step], second[start : start + step]

    def _terms(self, x: FloatArray, y: FloatArray, strength: FloatArray) -> FloatArray:
        return self.family.log_density(x, y, self.family.parameter(strength)[:, None])

    def separate(self) -> FloatArray:
        """The matrix of each pair's own strength."""

        def fit(x: FloatArray, y: FloatArray) -> FloatArray:
            return _maximise(lambda strength: self._terms(x, y, strength).sum(axis=1), len(x))

        found = np.full((self.d, self.d), STRONGEST)
        for i, j in self._blocks():
            found[i, j] = found[j, i] = fit(self.depths[i], self.depths[j])
        return found

    def common(self) -> float:
        """The one strength that maximises the sum of the pairs' log likelihoods."""

        def total(strength: FloatArray) -> FloatArray:
            blocks = ((self.depths[i], self.depths[j]) for i, j in self._blocks())
            return np.array([sum(self._terms(x, y, strength).sum() for x, y in blocks)])

        return float(_maximise(total, 1)[0])

    def _sandwich(
        self, i: NDArray[np.intp], j: NDArray[np.intp], strength: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """For each pair, the rows' scores with their effect on the ranks; and the information."""
        x, y = self.depths[i], self.depths[j]
        step = np.minimum(strength / 100, _STEP)

        def score(x: FloatArray, y: FloatArray, at: FloatArray = strength) -> FloatArray:
            rise = self._terms(x, y, at + step) - self._terms(x, y, at - step)
            return np.asarray(rise / (2 * step[:, None]))

        up, down = 1 + _STEP, 1 - _STEP
        terms = score(x, y)
        changes = score(x * down, y) - score(x * up, y), score(x, y * down) - score(x, y * up)
        for columns, change in zip((i, j), changes, strict=True):
            for column in np.unique(columns):
                u, own = self.units[column], columns == column
                slopes = change[own] / (2 * _STEP * u * self.depths[column])
                terms[own] += mean_above(u, slopes.T).T
        bend = score(x, y, strength - step) - score(x, y, strength + step)
        return terms, bend.mean(axis=1) / (2 * step)

    def _errors(self, terms: FloatArray, information: FloatArray, at: FloatArray) -> FloatArray:
        return self.family.errors(terms.std(axis=1, ddof=1) / math.sqrt(self.n) / information, at)

    def separate_errors(self, strengths: FloatArray) -> FloatArray:
        """The standard errors of the parameters that `separate` gives, with 0 on the diagonal."""
        found = np.zeros((self.d, self.d))
        with np.errstate(all="ignore"):
            for i, j in self._blocks():
                at = strengths[i, j]
                found[i, j] = found[j, i] = self._errors(*self._sandwich(i, j, at), at)
        return found

    def common_error(self, strength: float) -> float:
        """That of `common`. A row's scores are added first, since the pairs share their rows."""
        terms, information, at = np.zeros((1, self.n)), np.zeros(1), np.array([strength])
        with np.errstate(all="ignore"):
            for i, j in self._blocks():
                scores, bends = self._sandwich(i, j, at)
                terms, information = terms + scores.sum(axis=0), information + bends.sum()
            return float(self._errors(terms, information, at)[0])
