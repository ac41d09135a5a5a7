"""The copula and the interval of an estimate from three or more columns."""

from __future__ import annotations

import argparse
import itertools
import math
import sys
from collections.abc import Callable

import numpy as np

import pickands as pk
import study


def _stable(alpha: float, n: int, rng: np.random.Generator) -> np.ndarray:
    """Positive stable variables with the Laplace transform exp(−s^α), by SciPy's sampler."""
    from scipy.stats import levy_stable

    scale = math.cos(math.pi * alpha / 2) ** (1 / alpha)
    return levy_stable.rvs(alpha, 1, scale=scale, size=(n, 1), random_state=rng)


def _logistic(alpha: float, n: int, d: int, rng: np.random.Generator) -> np.ndarray:
    """Unit Fréchet rows."""
    return (_stable(alpha, n, rng) / rng.standard_exponential((n, d))) ** alpha


def _norm(x: np.ndarray, alpha: float) -> np.ndarray:
    return (x ** (1 / alpha)).sum(axis=-1) ** alpha


class Nested:
    """Two logistic groups, joined by a weaker logistic dependence."""

    def __init__(self, d: int, outer: float, inner: float) -> None:
        self.groups, self.outer, self.inner = np.array_split(np.arange(d), 2), outer, inner

    def tail(self, x: np.ndarray) -> np.ndarray:
        return _norm(np.stack([_norm(x[:, g], self.inner) for g in self.groups], -1), self.outer)

    def draw(self, n: int, rng: np.random.Generator) -> np.ndarray:
        parts = [_logistic(self.inner / self.outer, n, len(g), rng) for g in self.groups]
        return (_stable(self.outer, n, rng) * np.hstack(parts)) ** self.outer


class Asymmetric:
    """A logistic storm that has an unequal share of each column; the rest is the column's own."""

    def __init__(self, d: int) -> None:
        self.shares = np.linspace(0.3, 0.95, d)

    def tail(self, x: np.ndarray) -> np.ndarray:
        return _norm(x * self.shares, 0.35) + x @ (1 - self.shares)

    def draw(self, n: int, rng: np.random.Generator) -> np.ndarray:
        own = (1 - self.shares) / rng.standard_exponential((n, len(self.shares)))
        return np.maximum(own, self.shares * _logistic(0.35, n, len(self.shares), rng))


class MaxLinear:
    """Sites on a line, and storms with fixed footprints along it."""

    def __init__(self, d: int) -> None:
        reach = np.exp(-3 * np.abs(np.linspace(0, 1, 7)[:, None] - np.linspace(0, 1, d)))
        self.shares = reach / reach.sum(axis=0)

    def tail(self, x: np.ndarray) -> np.ndarray:
        return (x[:, None] * self.shares).max(axis=2).sum(axis=1)

    def draw(self, n: int, rng: np.random.Generator) -> np.ndarray:
        return (self.shares / rng.standard_exponential((n, 7, 1))).max(axis=1)


MODELS = {
    "Nested logistic, weak": lambda d: Nested(d, 0.9, 0.7),
    "Nested logistic, strong": lambda d: Nested(d, 0.6, 0.3),
    "Asymmetric logistic": Asymmetric,
    "Max-linear": MaxLinear,
}


def _errors(name: str, d: int, count: int) -> np.ndarray:
    model, rng = MODELS[name](d), study.generator("mixture", name, d)
    w = rng.dirichlet(np.ones(d), 300)
    truth, found = model.tail(w), []
    for _ in range(count):
        data = model.draw(100, rng)
        md, cfg = (pk.estimate(data, method=method, workers=1) for method in ("md", "cfg"))
        found.append([np.mean((a(w) - truth) ** 2) for a in (md, cfg, md.copula.pickands)])
    return np.transpose(found)


def accuracy(chosen: argparse.Namespace) -> bool:
    """The integrated squared error of the copula's A at n = 100."""
    cells = [(name, d, study.samples(400, chosen)) for name in MODELS for d in (3, 5)]
    rows, figures = [], []
    for cell, errors in zip(cells, study.run_cells(_errors, cells, "A", chosen), strict=True):
        best = min(errors[:2], key=np.mean)
        figures.append(study.ratio_of("{}, d = {}".format(*cell), errors[2], best))
        ratio = figures[-1].value
        spread = ratio + (errors[2] - ratio * best) / best.mean()
        rows.append([*cell[:2], *(study.mean(1000 * e, 2) for e in errors), study.mean(spread, 2)])
    header = ["Model", "Columns", "md", "CFG", "Copula", "Copula over the better"]
    study.write_table(chosen, "mixture-accuracy", header, rows)
    return study.check("the copula over the better of md and CFG", figures, most=1.1)


LEAST = (1, 3, 6, 10)
MISSES = {("Asymmetric logistic", 10): study.Miss("the chance of all sites is a fifth low", 0.07)}


def _at_least(cdf: Callable[[np.ndarray], np.ndarray], d: int) -> list[float]:
    """The chance that at least k sites exceed their 50-year levels, by inclusion–exclusion."""
    sets = np.array(list(itertools.product((0, 1), repeat=d)))
    below = np.bincount(sets.sum(axis=1), cdf(0.98**sets))
    # That is one minus the chance that at least m = d − k + 1 sites stay below.
    return [
        1 - sum((-1) ** (j - m) * math.comb(j - 1, m - 1) * below[j] for j in range(m, d + 1))
        for m in d + 1 - np.array(LEAST)
    ]


def _ratios(name: str, count: int) -> tuple[list[float], np.ndarray]:
    model, rng = MODELS[name](10), study.generator("exceedances", name)
    truth = _at_least(lambda u: np.exp(-model.tail(-np.log(u))), 10)
    fits = (pk.estimate(model.draw(100, rng), workers=1).copula for _ in range(count))
    return truth, np.array([_at_least(fit.cdf, 10) for fit in fits]) / truth


def exceedances(chosen: argparse.Namespace) -> bool:
    """The fitted chance that many of ten sites are extreme at once, over the true one."""
    cells = [(name, study.samples(100, chosen)) for name in MODELS]
    results = study.run_cells(_ratios, cells, "Exceedances", chosen)
    rows = [
        [name, k, f"{chance:.4f}", study.mean(ratios, 2), f"{np.abs(ratios - 1).mean():.2f}"]
        for name, (truth, found) in zip(MODELS, results, strict=True)
        for k, chance, ratios in zip(LEAST, truth, found.T, strict=True)
    ]
    header = ["Model", "At least", "True chance", "Fitted over true", "Mean relative error"]
    study.write_table(chosen, "mixture-exceedances", header, rows)
    figures = [
        study.mean_of(f"{name}, at least {k}", ratios, MISSES.get((name, k)))
        for name, (_, found) in zip(MODELS, results, strict=True)
        for k, ratios in zip(LEAST, found.T, strict=True)
    ]
    return study.check("fitted over true", figures, 0.85, 1.15)


def _covered(name: str, d: int, n: int, levels: int, count: int) -> np.ndarray:
    model, rng = MODELS[name](d), study.generator("coefficient", name, d, n, levels)
    truth, found = model.tail(np.ones((1, d)))[0], []
    for _ in range(count):
        data = np.exp(-1 / model.draw(n, rng))
        fit = pk.estimate(np.floor(levels * data) if levels else data, workers=1)
        low, high = fit.extremal_coefficient_interval(n_resamples=99, rng=rng)
        found.append([low <= truth <= high, high - low, fit.copula.extremal_coefficient - truth])
    return np.transpose(found)


def coverage(chosen: argparse.Namespace) -> bool:
    """How often the 95% interval holds the extremal coefficient, over all the models."""
    settings = [(3, 30, 0), (5, 100, 0), (10, 50, 0), (3, 100, 5), (5, 100, 10), (3, 1000, 10)]
    cells = [(name, *each, study.samples(50, chosen)) for each in settings for name in MODELS]
    results = np.reshape(study.run_cells(_covered, cells, "Coverage", chosen), (6, 4, 3, -1))
    hits, widths, errors = np.moveaxis(results, 2, 0)
    rows = [
        [d, n, levels or "no ties", study.share(hit), f"{width.mean():.2f}", study.mean(error, 2)]
        for (d, n, levels), hit, width, error in zip(settings, hits, widths, errors, strict=True)
    ]
    header = ["Columns", "Rows", "Distinct values", "Coverage", "Width", "Bias"]
    study.write_table(chosen, "coefficient-coverage", header, rows)
    names = ["d = {}, n = {}, {}".format(*row) for row in rows]
    return study.check("coverage", map(study.share_of, names, hits), 0.91)


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [accuracy, exceedances, coverage]))
