"""The smooth estimate's error and the coverage of the bands. Exits with 1 if a check fails."""

from __future__ import annotations

import argparse
import itertools
import sys

import numpy as np

import pickands as pk
import study
from models import NULL_COPULAS, ROUNDINGS
from pickands import families

T = np.linspace(0, 1, 401)
ESTIMATES = {"md": {}, "CFG": {"method": "cfg"}, "smooth": {"shape": "smooth"}}
BANDED = {
    f"Gumbel, ρ = {rho}": families.Gumbel.from_tail_dependence(rho) for rho in (0.25, 0.5, 0.75)
}
#: Not covered by the check: the boundary, a copula with a few points far off the diagonal, and
#: some whose scatter coarse rounding hides. The last two played no part in the design.
AWKWARD = {
    "Independence": families.Independence(),
    "Asymmetric logistic, θ = 5, ψ = (0.9, 0.9)": families.AsymmetricLogistic(5, 0.9, 0.9),
    "Gumbel, ρ = 0.85": families.Gumbel.from_tail_dependence(0.85),
    "Hüsler–Reiss, ρ = 0.6": families.HuslerReiss.from_tail_dependence(0.6),
    "Galambos, ρ = 0.8": families.Galambos.from_tail_dependence(0.8),
}
ROUNDED = ROUNDINGS | {"5 levels": lambda x: np.ceil(5 * x)}
RESAMPLES = 199


def squared_errors(model: str, count: int) -> np.ndarray:
    """The integrated squared error of each estimate (rows) on each sample of 100."""
    copula = NULL_COPULAS[model]
    truth = copula.pickands(T)
    samples = copula.rvs(100 * count, rng=study.generator("smooth", model)).reshape(count, 100, 2)
    return np.array(
        [
            [np.mean((pk.estimate(data, **options)(T) - truth) ** 2) for data in samples]
            for options in ESTIMATES.values()
        ]
    )


def smooth(chosen: argparse.Namespace) -> bool:
    cells = [(model, study.samples(1500, chosen)) for model in NULL_COPULAS]
    rows, ratios = [], []
    for model, errors in zip(
        NULL_COPULAS, study.run_cells(squared_errors, cells, "smooth", chosen), strict=True
    ):
        better = min(errors[:2], key=np.mean)
        ratios.append(errors[2].mean() / better.mean())
        error = (errors[2] - ratios[-1] * better).std() / better.mean() / np.sqrt(len(better))
        means = [study.mean(100 * each, 4) for each in errors]
        rows.append([model, *means, f"{ratios[-1]:.3f} ({1000 * error:.0f})"])
    header = ["100 · MISE", *ESTIMATES, "smooth / better of the two"]
    study.write_table(chosen, "smooth", header, rows)
    return study.verdict("smooth within 10% of the better of md and CFG", max(ratios) <= 1.1)


def covered(model: str, n: int, rounding: str, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Whether the pointwise band covers A at t = 0.2, 0.25, …, 0.8; and the simultaneous one."""
    copula, rng = (BANDED | AWKWARD)[model], study.generator("bands", model, n, rounding)

    def covers(data: np.ndarray, kind: str) -> np.ndarray:
        band = pk.estimate(data).confidence_band(kind=kind, n_resamples=RESAMPLES, rng=rng)
        truth = copula.pickands(band.t)
        return (band.low <= truth + 1e-12) & (truth - 1e-12 <= band.high)

    samples = ROUNDED[rounding](copula.rvs(n * count, rng=rng)).reshape(count, n, 2)
    return (
        np.array([covers(data, "pointwise")[20:81:5] for data in samples]),
        np.array([covers(data, "simultaneous").all() for data in samples[: (count + 2) // 3]]),
    )


def coverage(chosen: argparse.Namespace) -> bool:
    settings = [
        *itertools.product(BANDED, (100, 500, 1000), ("no ties", "30 levels")),
        *zip(
            AWKWARD,
            (100, 100, 1000, 3000, 3000),
            ("no ties", "no ties", "10 levels", "5 levels", "5 levels"),
            strict=True,
        ),
    ]
    cells = [(*setting, study.samples(900, chosen)) for setting in settings]
    rows, met = [], True
    for setting, (points, whole) in zip(
        settings, study.run_cells(covered, cells, "coverage", chosen), strict=True
    ):
        # Every model here is symmetric, so t and 1 − t estimate the same coverage.
        pooled = (points.astype(float) + points[:, ::-1]) / 2
        rates = pooled.mean(axis=0)
        figures = [pooled[:, j] for j in (rates.argmin(), rates.argmax(), len(rates) // 2)]
        rows.append([*setting, *(study.mean(each, 3) for each in figures), study.share(whole)])
        met &= setting[0] in AWKWARD or (rates.min() >= 0.92 and rates.max() <= 0.985)
    header = ["Copula", "n", "Rounding", "Least", "Greatest", "Tail dependence", "Simultaneous"]
    study.write_table(chosen, "coverage", header, rows)
    return study.verdict("pointwise coverage from 0.92 to 0.985", met)


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [smooth, coverage]))
