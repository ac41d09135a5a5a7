"""Series of seven sites whose joint storms are known, for `storms.py`."""

from __future__ import annotations

from collections.abc import Callable
from math import comb
from typing import NamedTuple

import numpy as np
from scipy import stats

import study
from daily import RARE
from pickands import families as f

SITES = 7
COUNTS = (1, 3, 5)
#: Each site's 10-year level. The margins are Gumbel.
LEVEL = float(-np.log(-np.log1p(-RARE)))
_PLACES = np.array([[0, 0], [1, 0.3], [2, 0], [0.5, 1], [1.5, 1.2], [0.2, 2], [2.2, 2]])
_DISTANCES = np.linalg.norm(_PLACES[:, None] - _PLACES, axis=2)
_DRAWS = 300_000


class Days(NamedTuple):
    """Independent days of uniform variates, and the chance that 1, 3 or 5 pass their levels."""

    draw: Callable[[int, np.random.Generator], np.ndarray]
    chances: np.ndarray


class Network(NamedTuple):
    """Each day's storm falls by ``decay`` a day, and every other site is ``lag`` days late."""

    days: Callable[[], Days]
    lasts: bool
    decay: float = 0.0
    lag: int = 0

    def series(self, days: Days, n: int, rng: np.random.Generator) -> np.ndarray:
        peaks = -1 / np.log(days.draw(n + 12, rng))
        peaks[:, 1::2] = np.roll(peaks[:, 1::2], self.lag, axis=0)
        steps = range(12 if self.decay else 1)
        return np.log(np.max([self.decay**k * peaks[12 - k : n + 12 - k] for k in steps], axis=0))


def _from_each(passing: Callable[[int, np.random.Generator], np.ndarray]) -> np.ndarray:
    """The chances, from the sites that pass on days when site j does. Each day counts once."""
    rng = study.generator("true counts")
    sites = np.array([passing(j, rng).sum(axis=1) for j in range(SITES)])
    return np.array([SITES * RARE * np.mean((sites >= k) / sites) for k in COUNTS])


def logistic(theta: float) -> Days:
    """By inclusion and exclusion."""
    below = np.log1p(-RARE) * np.arange(SITES + 1) ** (1 / theta)
    chances = [
        sum(
            comb(SITES, m) * comb(m, i) * (-1) ** i * np.expm1(below[SITES - m + i])
            for m in range(k, SITES + 1)
            for i in range(m + 1)
        )
        for k in COUNTS
    ]
    copula = f.MultivariateLogistic(theta, SITES)
    return Days(lambda n, rng: copula.rvs(n, rng=rng), np.array(chances))


def brown_resnick(slope: float, power: float) -> Days:
    """The variogram is slope × distance^power."""
    gamma = slope * _DISTANCES**power

    def passing(j: int, rng: np.random.Generator) -> np.ndarray:
        covariance = (gamma[j][:, None] + gamma[j] - gamma) / 2
        logs = rng.multivariate_normal(-gamma[j] / 2, covariance, _DRAWS)
        return logs + rng.exponential(size=(_DRAWS, 1)) > -1e-6

    copula = f.MultivariateHuslerReiss(gamma)
    return Days(lambda n, rng: copula.rvs(n, rng=rng), _from_each(passing))


def gaussian(correlation: float, *, spatial: bool = False) -> Days:
    """Every pair has this correlation; or if ``spatial``, those a unit apart do."""
    matrix = correlation ** (_DISTANCES if spatial else _DISTANCES > 0)
    root, level = np.linalg.cholesky(matrix), stats.norm.isf(RARE)

    def passing(j: int, rng: np.random.Generator) -> np.ndarray:
        rows = rng.normal(size=(_DRAWS, SITES)) @ root.T
        own = stats.norm.isf(RARE * rng.random(_DRAWS))
        return rows + np.outer(own - rows[:, j], matrix[j]) > level

    return Days(
        lambda n, rng: stats.norm.cdf(rng.normal(size=(n, SITES)) @ root.T), _from_each(passing)
    )


#: Fixed before the first run.
REPORTED = {
    "Logistic, θ = 1.5": Network(lambda: logistic(1.5), True),
    "Logistic, θ = 2, with memory": Network(lambda: logistic(2), True, 0.5),
    "Brown–Resnick, γ = h": Network(lambda: brown_resnick(1, 1), True),
    "Brown–Resnick, γ = 2h, with memory, a day apart; `lag=1`": Network(
        lambda: brown_resnick(2, 1), True, 0.3, 1
    ),
    "Gaussian, 0.76": Network(lambda: gaussian(0.76), False),
    "Gaussian, 0.85^h, with memory": Network(lambda: gaussian(0.85, spatial=True), False, 0.5),
}
TUNING = {
    "Logistic, θ = 1.2": Network(lambda: logistic(1.2), True),
    "Logistic, θ = 3, with memory; `lag=2`": Network(lambda: logistic(3), True, 0.6, 2),
    "Logistic, θ = 1.35, with memory": Network(lambda: logistic(1.35), True, 0.7),
    "Brown–Resnick, γ = 1.5 h^1.5": Network(lambda: brown_resnick(1.5, 1.5), True),
    "Brown–Resnick, γ = 3 h^0.5; `lag=1`": Network(lambda: brown_resnick(3, 0.5), True, 0.4, 1),
    "Gaussian, 0.65": Network(lambda: gaussian(0.65), False),
    "Gaussian, 0.88, with memory": Network(lambda: gaussian(0.88), False, 0.4),
    "Gaussian, 0.8^h": Network(lambda: gaussian(0.8, spatial=True), False),
}
