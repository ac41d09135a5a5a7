"""The families of many columns: the error of the Hüsler–Reiss cdf, and the accuracy of the fits."""

from __future__ import annotations

import argparse
import sys

import numpy as np
from scipy import integrate, special, stats
from scipy.spatial import distance

import pickands as pk
import study
from pickands.families import MultivariateHuslerReiss, MultivariateLogistic

OVERSTATED = study.Miss("a short record overstates the dependence", 0.015)
NARROW = study.Miss("the standard errors are for large samples", 0.08)


def _exact(x: np.ndarray, spreads: np.ndarray) -> float:
    """ℓ(x) for an independent W, as the integral of P(max x exp(W − Var W / 2) > level)."""
    centres = np.log(x) - spreads**2 / 2
    logs = np.linspace(-40, 40, 16_001)
    below = special.log_ndtr((logs[:, None] - centres) / spreads).sum(axis=1)
    return float(integrate.trapezoid(-np.expm1(below) * np.exp(logs), logs))


def _cdf_errors(d: int, count: int) -> list[float]:
    generator, errors = study.generator("cdf", d), []
    for scale in np.geomspace(0.3, 2.5, count):
        x, spreads = generator.uniform(0.2, 1, d) / d, scale * generator.uniform(0.5, 1.5, d)
        copula = MultivariateHuslerReiss((spreads[:, None] ** 2 + spreads**2) * (1 - np.eye(d)))
        errors.append(abs(-np.log(copula.cdf(np.exp(-x))) / _exact(x, spreads) - 1))
    return errors


def cdf(chosen: argparse.Namespace) -> bool:
    """The relative error of ℓ, on variograms of full rank that have a single integral."""
    sizes, count = [3, 5, 10, 31, 79], study.samples(8, chosen)
    errors = np.array(study.run_cells(_cdf_errors, [(d, count) for d in sizes], "cdf", chosen))
    rows = [
        [name, *(f"{error:.0e}" for error in summary(errors, axis=1))]
        for name, summary in [("Median", np.median), ("Largest", np.max)]
    ]
    study.write_table(chosen, "husler-reiss-cdf", ["Columns that matter", *map(str, sizes)], rows)
    largest = [study.with_error(f"d = {d}", max(e), 0) for d, e in zip(sizes, errors, strict=True)]
    return study.check("largest relative error", largest, most=0.005)


def _fits(family: str, d: int, n: int, count: int) -> np.ndarray:
    generator, upper = study.generator("fits", family, d, n), np.triu_indices(d, 1)
    if family == "gumbel":
        copula = MultivariateLogistic(2, d)
    else:
        sites = stats.qmc.Halton(2, scramble=False).random(d)
        copula = MultivariateHuslerReiss(4 * distance.cdist(sites, sites))
    ((name, truth),) = copula.params.items()
    rows = []
    for _ in range(count):
        fit = pk.fit_family(copula.rvs(n, rng=generator), family=family)
        gap = (fit.tail_dependence - copula.tail_dependence)[upper]
        alone = (fit.pairwise_tail_dependence - copula.tail_dependence)[upper]
        covered = abs(fit.params[name] - truth) < 1.96 * fit.standard_errors[name]
        share = covered[upper].mean() if np.ndim(covered) else covered
        rows.append([gap.mean(), abs(gap).mean(), abs(alone).mean(), share])
    return np.transpose(rows)


def fits(chosen: argparse.Namespace) -> bool:
    """The errors of the pairs' tail dependence, and the coverage of ± 1.96 standard errors."""
    sizes = [(5, 50, 300), (5, 200, 200), (20, 50, 60)]
    cells = [
        (family, d, n, study.samples(count, chosen))
        for family in ("gumbel", "husler-reiss")
        for d, n, count in sizes
    ]
    found = study.run_cells(_fits, cells, "fits", chosen)
    header = ["Family", "d", "n", "Samples", "Bias", "Error", "Error of pairs alone", "Coverage"]
    rows, biases, covers = [], [], []
    for (family, d, n, count), columns in zip(cells, found, strict=True):
        rows.append([f'`"{family}"`', d, n, count, *(study.mean(each, 3) for each in columns)])
        name, short = f"{family}, d = {d}, n = {n}", family == "husler-reiss" and n == 50
        biases.append(study.mean_of(name, columns[0], OVERSTATED if short else None))
        covers.append(study.mean_of(name, columns[3], NARROW if short else None))
    study.write_table(chosen, "parametric-columns", header, rows)
    return study.check("bias", biases, -0.02, 0.02) & study.check("coverage", covers, 0.92)


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [cdf, fits]))
