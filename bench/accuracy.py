"""The smooth estimate's error and the coverage of the bands. Exits with 1 if a check fails."""

from __future__ import annotations

import argparse
import functools
import itertools
import sys
from collections.abc import Callable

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
#: The boundary, a copula with a few points far off the diagonal, and some whose scatter coarse
#: rounding hides. The last two played no part in the design.
AWKWARD = {
    "Independence": families.Independence(),
    "Asymmetric logistic, θ = 5, ψ = (0.9, 0.9)": families.AsymmetricLogistic(5, 0.9, 0.9),
    "Gumbel, ρ = 0.85": families.Gumbel.from_tail_dependence(0.85),
    "Hüsler–Reiss, ρ = 0.6": families.HuslerReiss.from_tail_dependence(0.6),
    "Galambos, ρ = 0.8": families.Galambos.from_tail_dependence(0.8),
}
ROUNDED = ROUNDINGS | {"5 levels": lambda x: np.ceil(5 * x)}
RESAMPLES = 199
_COARSE = "rounding hides the curve, and the band warns"
WIDE = study.Miss("near perfect dependence the band can hardly miss from below", 0.007)
MISSES = {
    "Asymmetric logistic, θ = 5, ψ = (0.9, 0.9)": study.Miss("the stray points are unseen", 0.03),
    "Gumbel, ρ = 0.85": study.Miss(_COARSE, 0.02),
    "Hüsler–Reiss, ρ = 0.6": study.Miss(_COARSE, 0.06),
    "Galambos, ρ = 0.8": study.Miss(_COARSE, 0.35),
}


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
    rows, ratios, figures = [], [], []
    for model, errors in zip(
        NULL_COPULAS, study.run_cells(squared_errors, cells, "smooth", chosen), strict=True
    ):
        better = min(errors[:2], key=np.mean)
        ratios.append(errors[2].mean() / better.mean())
        error = (errors[2] - ratios[-1] * better).std() / better.mean() / np.sqrt(len(better))
        figures.append(study.ratio_of(model, errors[2], better))
        means = [study.mean(100 * each, 4) for each in errors]
        rows.append([model, *means, f"{ratios[-1]:.3f} ({1000 * error:.0f})"])
    header = ["100 · MISE", *ESTIMATES, "smooth / better of the two"]
    study.write_table(chosen, "smooth", header, rows)
    return study.check("smooth over the better of md and CFG", figures, most=1.1)


def band_covers(
    copula: families.ExtremeValueCopula, data: np.ndarray, kind: str, rng: np.random.Generator
) -> tuple[np.ndarray, bool]:
    """At which t the band covers A, and whether it warns of ties."""
    method = pk.estimate(data).confidence_band
    band, said = study.warned(pk.TiesWarning, method, kind=kind, n_resamples=RESAMPLES, rng=rng)
    truth = copula.pickands(band.t)
    return (band.low <= truth + 1e-12) & (truth - 1e-12 <= band.high), said


def covered(model: str, n: int, rounding: str, count: int) -> tuple[np.ndarray, ...]:
    """Whether the pointwise band covers A at t = 0.2, 0.25, …, 0.8; whether the simultaneous one
    does; and whether that warns.
    """
    copula, rng = (BANDED | AWKWARD)[model], study.generator("bands", model, n, rounding)
    covers = functools.partial(band_covers, copula, rng=rng)
    samples = ROUNDED[rounding](copula.rvs(n * count, rng=rng)).reshape(count, n, 2)
    points = np.array([covers(data, "pointwise")[0][20:81:5] for data in samples])
    whole, said = zip(
        *(covers(data, "simultaneous") for data in samples[: (count + 2) // 3]), strict=True
    )
    return points, np.all(whole, axis=1), np.array(said)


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
    rows, pointwise, middles, simultaneous, unwarned = [], [], [], [], []
    for setting, (points, whole, said) in zip(
        settings, study.run_cells(covered, cells, "coverage", chosen), strict=True
    ):
        # Every model here is symmetric, so t and 1 − t estimate the same coverage.
        pooled = (points.astype(float) + points[:, ::-1]) / 2
        rates = pooled.mean(axis=0)
        figures = [pooled[:, j] for j in (rates.argmin(), rates.argmax(), len(rates) // 2)]
        rows.append([*setting, *(study.mean(each, 3) for each in figures), study.share(whole)])
        name, miss = "{}, n = {}, {}".format(*setting), MISSES.get(setting[0])
        flanks = WIDE if setting[0] == "Gumbel, ρ = 0.75" else miss
        pointwise += [
            study.share_of(f"{name}, t = {0.2 + j / 20:.2f}", pooled[:, j], flanks)
            for j in range(6)
        ]
        middle = WIDE if setting[0] == "Galambos, ρ = 0.8" else None
        middles.append(study.share_of(name, pooled[:, 6], middle))
        simultaneous.append(study.share_of(name, whole, miss))
        unseen = miss if setting[2] == "no ties" else None
        unwarned.append(study.share_of(name, ~whole & ~said, unseen))
    header = ["Copula", "n", "Rounding", "Least", "Greatest", "Tail dependence", "Simultaneous"]
    study.write_table(chosen, "coverage", header, rows)
    return (
        study.check("pointwise coverage", pointwise, 0.92, 0.985)
        & study.check("coverage of the tail dependence", middles, 0.92, 0.985)
        & study.check("simultaneous coverage", simultaneous, 0.92)
        & study.check("simultaneous misses with no warning", unwarned, most=0.08)
    )


def _rounded(step: float) -> Callable[[np.ndarray], np.ndarray]:
    return lambda x: np.round(-np.log(-np.log(x)) / step)


#: The warning's limit was set on Gumbel and Hüsler–Reiss copulas.
COARSE = {"5 levels": ROUNDED["5 levels"], "10 levels": ROUNDED["10 levels"]} | {
    f"step {step:g}": _rounded(step) for step in (0.1, 0.5, 1)
}
#: The tail dependence of a Galambos copula, n and the rounding.
ORDINARY = [(0.5, 50, "step 0.5"), (0.8, 100, "step 0.5"), (0.8, 3000, "step 0.1")]
HARSH = [
    (0.4, 3000, "10 levels"),
    (0.7, 300, "5 levels"),
    (0.7, 1000, "step 1"),
    (0.85, 100, "5 levels"),
    (0.85, 500, "10 levels"),
    (0.85, 3000, "step 0.5"),
    (0.85, 3000, "5 levels"),
]


def _coarse(tail: float, n: int, rounding: str, count: int) -> np.ndarray:
    copula = families.Galambos.from_tail_dependence(tail)
    rng = study.generator("coarse", tail, n, rounding)
    samples = (COARSE[rounding](copula.rvs(n, rng=rng)) for _ in range(count))
    found = (band_covers(copula, data, "simultaneous", rng) for data in samples)
    return np.transpose([(covers.all(), said) for covers, said in found])


def coarse(chosen: argparse.Namespace) -> bool:
    """Whether the band warns where rounding makes it miss, and is silent on ordinary records."""
    cells = [(*each, study.samples(200, chosen)) for each in ORDINARY + HARSH]
    rows, unwarned, alarms = [], [], []
    for cell, (covers, said) in zip(
        cells, study.run_cells(_coarse, cells, "coarse", chosen), strict=True
    ):
        name, silent = "ρ = {}, n = {}, {}".format(*cell), ~covers & ~said
        rows.append([*cell[:3], *map(study.share, (covers, said, silent))])
        unwarned.append(study.share_of(name, silent))
        alarms.append(study.share_of(name, said))
    header = ["ρ", "n", "Rounding", "Simultaneous", "Warns", "Misses with no warning"]
    study.write_table(chosen, "coverage-coarse", header, rows)
    met = study.check("misses with no warning", unwarned, most=0.08)
    return met & study.check("warnings on ordinary records", alarms[: len(ORDINARY)], most=0.05)


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [smooth, coverage, coarse]))
