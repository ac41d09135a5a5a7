"""The copulas of any number of columns that the study of the test draws from.

Each sampler takes n, d and a generator, and gives uniform margins. None uses the package.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import integrate, optimize, stats

Sampler = Callable[[int, int, np.random.Generator], np.ndarray]


def _independent(n: int, d: int, rng: np.random.Generator) -> np.ndarray:
    return rng.random((n, d))


def _archimedean(frailty: Callable, transform: Callable) -> Sampler:
    """Marshall and Olkin's sampler, from a frailty and its Laplace transform."""
    return lambda n, d, rng: transform(rng.exponential(size=(n, d)) / frailty((n, 1), rng))


def _gumbel(tau: float) -> Sampler:
    alpha = 1 - tau

    def stable(size: tuple, rng: np.random.Generator) -> np.ndarray:
        angle, wait = rng.uniform(0, np.pi, size), rng.exponential(size=size)
        rest = (np.sin(tau * angle) / wait) ** (tau / alpha)
        return rest * np.sin(alpha * angle) / np.sin(angle) ** (1 / alpha)

    return _archimedean(stable, lambda s: np.exp(-(s**alpha)))


def _frank(tau: float) -> Sampler:
    def gap(theta: float) -> float:
        debye = integrate.quad(lambda t: t / np.expm1(t), 0, theta)[0] / theta
        return 1 + 4 * (debye - 1) / theta - tau

    theta = optimize.brentq(gap, 0.1, 30)
    p = -np.expm1(-theta)
    return _archimedean(
        lambda size, rng: rng.logseries(p, size), lambda s: -np.log1p(-p * np.exp(-s)) / theta
    )


def _clayton(tau: float) -> Sampler:
    shape = (1 - tau) / (2 * tau)
    return _archimedean(lambda size, rng: rng.gamma(shape, size=size), lambda s: (1 + s) ** -shape)


def _joe(theta: float) -> Sampler:
    def sibuya(size: tuple, rng: np.random.Generator) -> np.ndarray:
        chance = np.minimum(rng.beta(1 / theta, 1 - 1 / theta, size), 1 - 1e-16)
        return np.ceil(rng.exponential(size=size) / -np.log1p(-chance))

    return _archimedean(sibuya, lambda s: 1 - (-np.expm1(-s)) ** (1 / theta))


def _lags(d: int) -> np.ndarray:
    """The distances between sites on a line."""
    return np.abs(np.arange(d)[:, None] - np.arange(d))


def _elliptical(tau: float, df: float | None = None, chain: bool = False) -> Sampler:
    """All pairs have Kendall's ``tau``; or in a chain, neighbours do."""

    def sample(n: int, d: int, rng: np.random.Generator) -> np.ndarray:
        correlation = np.sin(np.pi * tau / 2) ** (_lags(d) if chain else _lags(d) > 0)
        z = rng.standard_normal((n, d)) @ np.linalg.cholesky(correlation).T
        if df is None:
            return stats.norm.cdf(z)
        return stats.t.cdf(z / np.sqrt(rng.chisquare(df, (n, 1)) / df), df)

    return sample


def _husler_reiss(step: float) -> Sampler:
    """Brown and Resnick's process on a line, drawn exactly as by Dieker and Mikosch (2015)."""

    def sample(n: int, d: int, rng: np.random.Generator) -> np.ndarray:
        top, clock, rows = np.zeros((n, d)), rng.exponential(size=n), np.arange(n)
        while rows.size:
            walk = np.sqrt(step) * rng.standard_normal((rows.size, d)).cumsum(axis=1)
            shape = np.exp(walk - step / 2 * _lags(d)[rng.integers(d, size=rows.size)])
            storm = d * shape / shape.sum(axis=1, keepdims=True) / clock[rows, None]
            top[rows] = np.maximum(top[rows], storm)
            clock[rows] += rng.exponential(size=rows.size)
            rows = rows[d / clock[rows] > top[rows].min(axis=1)]
        return np.exp(-1 / top)

    return sample


def _max_linear(n: int, d: int, rng: np.random.Generator) -> np.ndarray:
    """Three shocks and no noise: a singular copula."""
    loads = 1 + (np.arange(3)[:, None] + 1) * (np.arange(d) + 1) % 7
    shocks = rng.exponential(size=(n, 3, 1))
    return np.exp(-(shocks * loads.sum(axis=0) / loads).min(axis=1))


def _skewed(inner: Sampler) -> Sampler:
    """Khoudraji's device, with the columns' shares of ``inner`` rising from 0.3 to 0.95."""

    def sample(n: int, d: int, rng: np.random.Generator) -> np.ndarray:
        share = np.linspace(0.3, 0.95, d)
        return np.maximum(inner(n, d, rng) ** (1 / share), rng.random((n, d)) ** (1 / (1 - share)))

    return sample


def _beside(pair: Sampler, rest: Sampler) -> Sampler:
    """Two columns that are independent of the others."""
    return lambda n, d, rng: np.hstack([pair(n, 2, rng), rest(n, d - 2, rng)])


def _maxima(inner: Sampler, block: int) -> Sampler:
    return lambda n, d, rng: inner(n * block, d, rng).reshape(n, block, d).max(axis=1) ** block


def _mixed(first: Sampler, second: Sampler, share: float) -> Sampler:
    return lambda n, d, rng: np.where(
        rng.random((n, 1)) < share, first(n, d, rng), second(n, d, rng)
    )


def _wrapped(n: int, d: int, rng: np.random.Generator) -> np.ndarray:
    """The third column is the sum of the first two, modulo 1: every pair is independent."""
    rows = rng.random((n, d))
    rows[:, 2] = (rows[:, 0] + rows[:, 1]) % 1
    return rows


#: The first three, and the alternatives, were in view when the test was designed.
NULLS: dict[str, Sampler] = {
    "Independence": _independent,
    "Gumbel, τ = 0.25": _gumbel(0.25),
    "Gumbel, τ = 0.5": _gumbel(0.5),
    "Gumbel, τ = 0.75": _gumbel(0.75),
    "Hüsler–Reiss on a line": _husler_reiss(1.0),
    "Asymmetric logistic": _skewed(_gumbel(0.75)),
    "Max-linear, three shocks": _max_linear,
}
ALTERNATIVES: dict[str, Sampler] = {
    f"{name}, τ = {tau}": family(tau)
    for name, family in [
        ("Gaussian", _elliptical),
        ("t4", lambda tau: _elliptical(tau, 4)),
        ("Frank", _frank),
    ]
    for tau in (0.25, 0.5)
}
#: No choice in the test was made on these.
HELD_OUT: dict[str, Sampler] = {
    "Clayton, τ = 0.15": _clayton(0.15),
    "Survival Gumbel, τ = 0.2": lambda n, d, rng: 1 - _gumbel(0.2)(n, d, rng),
    "Joe, θ = 2": _joe(2),
    "t8 chain, τ = 0.6": _elliptical(0.6, 8, chain=True),
    "Maxima of 3 Gaussian, τ = 0.6": _maxima(_elliptical(0.6), 3),
    "Asymmetric Frank": _skewed(_frank(0.7)),
    "Gumbel and Clayton, mixed 3 : 1": _mixed(_gumbel(0.5), _clayton(0.5), 0.75),
    "One Clayton pair beside Gumbel": _beside(_clayton(0.5), _gumbel(0.5)),
    "One pair with τ = −0.2 beside Gumbel": _beside(_elliptical(-0.2), _gumbel(0.5)),
    "Independent pairs, dependent triple": _wrapped,
}
