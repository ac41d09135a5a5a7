"""The error of parametric fits to a Gumbel copula, and the size of the goodness-of-fit test."""

from __future__ import annotations

import argparse
import itertools
import sys

import numpy as np

import pickands as pk
import study

THETA = 2
METHODS = ("mpl", "tau", "distance")


def _samples(theta: float, n: int, levels: int | None, count: int) -> np.ndarray:
    rng = study.generator("parametric", theta, n, levels)
    data = pk.families.Gumbel(theta).rvs(n * count, rng=rng).reshape(count, n, 2)
    return np.ceil(levels * data) if levels else data


def fits(method: str, n: int, levels: int | None, count: int) -> np.ndarray:
    """Two rows: each sample's error in θ, and its standard error."""
    samples = _samples(THETA, n, levels, count)
    found = (pk.fit_family(data, family="gumbel", method=method) for data in samples)
    return np.array([(f.params["theta"] - THETA, f.standard_errors["theta"]) for f in found]).T


def errors(chosen: argparse.Namespace) -> bool:
    count = study.samples(400, chosen)
    cells = [(method, n, None, count) for method, n in itertools.product(METHODS, (100, 500))]
    rows = []
    for (method, n, *_), (error, stated) in zip(
        cells, study.run_cells(fits, cells, "errors", chosen), strict=True
    ):
        spreads = [f"{error.std(ddof=1):.3f}", f"{np.median(stated):.3f}"]
        covered = study.share(np.abs(error) <= 1.96 * stated)
        rows.append([f'`"{method}"`', n, study.mean(error, 3), *spreads, covered])
    header = ["Method", "n", "Bias", "Spread of θ̂", "Median standard error"]
    header.append("Coverage of θ̂ ± 1.96 standard errors")
    study.write_table(chosen, "parametric-errors", header, rows)
    return True


def ties(chosen: argparse.Namespace) -> bool:
    roundings, count = (30, 15, 8), study.samples(100, chosen)
    cells = [(method, 500, levels, count) for levels in roundings for method in METHODS]
    found = iter(study.run_cells(fits, cells, "ties", chosen))
    rows = [[levels, *(study.mean(next(found)[0], 3) for _ in METHODS)] for levels in roundings]
    header = ["Levels a column", *(f'`"{method}"`' for method in METHODS)]
    study.write_table(chosen, "parametric-ties", header, rows)
    return True


def rejections(theta: float, levels: int | None, count: int) -> np.ndarray:
    rng = study.generator("goodness of fit", theta, levels)
    found = (pk.fit_family(data, family="gumbel") for data in _samples(theta, 100, levels, count))
    return np.array([fit.goodness_of_fit(n_resamples=19, rng=rng).pvalue <= 0.05 for fit in found])


def size(chosen: argparse.Namespace) -> bool:
    settings = {
        "θ = 2": (2, None),
        "θ = 2, rounded to 10 levels": (2, 10),
        "θ = 1, the limit of the range": (1, None),
    }
    cells = [(*setting, study.samples(200, chosen)) for setting in settings.values()]
    found = study.run_cells(rejections, cells, "size", chosen)
    rows = [[name, study.share(hits)] for name, hits in zip(settings, found, strict=True)]
    study.write_table(chosen, "parametric-size", ["Data", "Rejected"], rows)
    return True


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [errors, ties, size]))
