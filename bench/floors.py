"""Bias, coverage, size and power under floors and caps, with the options and without them."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable

import numpy as np

import models
import pickands as pk
import study
from pickands import families as f

ROWS, RESAMPLES, LEVEL = 500, 199, 0.05

#: The design was settled on Gumbel, Gaussian and t copulas and independence, with uniform caps.
NULLS = {
    "Hüsler–Reiss, ρ = 0.25": f.HuslerReiss.from_tail_dependence(0.25),
    "Asymmetric negative logistic, ρ = 0.5": f.AsymmetricNegativeLogistic.from_tail_dependence(0.5),
    "Hüsler–Reiss, ρ = 0.75": f.HuslerReiss.from_tail_dependence(0.75),
    "Asymmetric logistic": f.AsymmetricLogistic(3, 0.9, 0.5),
}
ALTERNATIVES = {
    "Frank, τ = 0.5": models.ALTERNATIVES["Frank, τ = 0.5"],
    "Plackett, odds ratio 6": models.HELD_OUT["Plackett, odds ratio 6"],
    "Survival Gumbel, τ = 0.3": models.HELD_OUT["Survival Gumbel, τ = 0.3"],
}

Caps = Callable[[np.random.Generator], np.ndarray]


def _common(rng: np.random.Generator) -> np.ndarray:
    return np.full((ROWS, 1), 5 / 6)


def _policies(rng: np.random.Generator) -> np.ndarray:
    """Three limits and none, which together cap a sixth. A row has one limit for both columns."""
    return rng.choice([0.6, 0.75, 0.9, np.inf], size=(ROWS, 1), p=[2 / 9, 2 / 9, 2 / 9, 1 / 3])


#: The floors, the caps, the number of capped columns, and the levels that values are rounded to.
RECORDS: dict[str, tuple[tuple[float | None, float | None], Caps | None, int, int]] = {
    "40% at both floors": ((0.4, 0.4), None, 0, 0),
    "70% at both floors": ((0.7, 0.7), None, 0, 0),
    "90% at both floors": ((0.9, 0.9), None, 0, 0),
    "70% at one floor": ((0.7, None), None, 0, 0),
    "One cap, one column": ((None, None), _common, 1, 0),
    "One cap, both columns": ((None, None), _common, 2, 0),
    "Caps by row, one column": ((None, None), _policies, 1, 0),
    "Caps by row, both columns": ((None, None), _policies, 2, 0),
    "70% at both floors, one cap on both": ((0.7, 0.7), _common, 2, 0),
    "40% at both floors, caps by row on both, 60 levels": ((0.4, 0.4), _policies, 2, 60),
}


def record(name: str, sample: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, dict]:
    """What is recorded of a sample with uniform margins, and the options that say so."""
    floor, caps, capped, levels = RECORDS[name]
    limits = np.full(sample.shape, np.inf)
    if caps:
        limits[:, :capped] = caps(rng)
    censored = sample > limits
    values = np.ceil(sample * levels) / levels if levels else sample
    values = np.maximum(np.minimum(values, limits), [level or 0 for level in floor])
    return values, {"floor": floor, "censored": censored}


def _rejects(data: np.ndarray, options: dict, rng: np.random.Generator) -> bool:
    return pk.ev_test(data, n_resamples=RESAMPLES, rng=rng, workers=1, **options).pvalue <= LEVEL


def _covers(data: np.ndarray, options: dict, truth: float, rng: np.random.Generator) -> bool:
    fit = pk.estimate(data, grid_size=3, workers=1, **options)
    low, high = fit.tail_dependence_interval(n_resamples=RESAMPLES, rng=rng)
    return low <= truth <= high


def _null_cell(name: str, model: str, count: int) -> dict[str, list[float]]:
    rng, copula = study.generator("floors", name, model), NULLS[model]
    truth, found = copula.tail_dependence, {}
    # Floors alone leave the noisiest estimates, and the quickest.
    for i in range(count if RECORDS[name][1] else 4 * count):
        data, options = record(name, copula.rvs(ROWS, rng=rng), rng)
        for way, given, repeats in (("with", options, count), ("without", {}, count // 4 + 1)):
            fit, said = study.warned(pk.TiesWarning, pk.estimate, data, workers=1, **given)
            found.setdefault(f"error {way}", []).append(fit.tail_dependence - truth)
            found.setdefault(f"warns {way}", []).append(said)
            if i < repeats:
                found.setdefault(f"covers {way}", []).append(_covers(data, given, truth, rng))
                found.setdefault(f"rejects {way}", []).append(_rejects(data, given, rng))
    return found


def accuracy(chosen: argparse.Namespace) -> bool:
    """The tail dependence, its interval and the test's size, on extreme-value copulas."""
    cells = [(name, model, study.samples(100, chosen)) for name in RECORDS for model in NULLS]
    results = iter(study.run_cells(_null_cell, cells, "Floors and caps", chosen))
    rows, naive, biases, covers, sizes, warns = [], [], [], [], [], []
    for name in RECORDS:
        parts = [next(results) for _ in NULLS]
        found = {key: np.array([part[key] for part in parts]) for key in parts[0]}
        worst = {
            way: max(found[f"error {way}"], key=lambda errors: abs(errors.mean()))
            for way in ("with", "without")
        }
        for table, way in ((rows, "with"), (naive, "without")):
            spread = f"{np.sqrt(found[f'error {way}'].var(axis=1).mean()):.3f}"
            shares = [study.share(found[f"{key} {way}"]) for key in ("covers", "rejects")]
            table.append([name, study.mean(worst[way], 3), spread, *shares])
        biases += map(study.mean_of, (f"{name}, {model}" for model in NULLS), found["error with"])
        covers.append(study.share_of(name, found["covers with"]))
        sizes.append(study.share_of(name, found["rejects with"]))
        warns.append(study.share_of(name, found["warns without"]))
    header = ["Record", "Worst bias of ρ", "Standard deviation", "Coverage", "Size"]
    study.write_table(chosen, "floors-with", header, rows)
    study.write_table(chosen, "floors-without", header, naive)
    return (
        study.check("bias", biases, -0.02, 0.02)
        & study.check("coverage", covers, 0.92)
        & study.check("size", sizes, most=0.075)
        & study.check("records without the options draw a warning", warns, 0.95)
    )


def _power_cell(name: str, model: str, count: int) -> list[bool]:
    rng = study.generator("floors power", name, model)
    samples = (ALTERNATIVES[model](ROWS, rng) for _ in range(count))
    return [
        _rejects(*(record(name, sample, rng) if name in RECORDS else (sample, {})), rng)
        for sample in samples
    ]


def power(chosen: argparse.Namespace) -> bool:
    """How often the test rejects copulas that are not extreme-value copulas."""
    names = ["Nothing hidden", *RECORDS]
    cells = [(name, model, study.samples(50, chosen)) for name in names for model in ALTERNATIVES]
    found = np.reshape(study.run_cells(_power_cell, cells, "Power", chosen), (len(names), 3, -1))
    rows = [
        [name, *(study.mean(hits, 2) for hits in row)]
        for name, row in zip(names, found, strict=True)
    ]
    study.write_table(chosen, "floors-power", ["Record", *ALTERNATIVES], rows)
    figures = [
        study.share_of(f"{name}, {model}", hits)
        for name, row in zip(names, found, strict=True)
        for model, hits in zip(ALTERNATIVES, row, strict=True)
    ]
    return study.check("power above the level", figures, LEVEL)


def _band_cell(name: str, model: str, count: int) -> list[bool]:
    rng, copula, hits = study.generator("floors bands", name, model), NULLS[model], []
    for _ in range(count):
        data, options = record(name, copula.rvs(ROWS, rng=rng), rng)
        fit = pk.estimate(data, grid_size=11, workers=1, **options)
        band = fit.confidence_band(kind="simultaneous", n_resamples=RESAMPLES, rng=rng)
        truth = copula.pickands(band.t)
        hits.append(bool(((band.low <= truth + 1e-12) & (truth <= band.high + 1e-12)).all()))
    return hits


def bands(chosen: argparse.Namespace) -> bool:
    """How often the simultaneous band holds all of A."""
    names = [list(RECORDS)[i] for i in (2, 7, 8)]
    cells = [(name, model, study.samples(50, chosen)) for name in names for model in NULLS]
    found = np.reshape(study.run_cells(_band_cell, cells, "Bands", chosen), (len(names), -1))
    rows = [[name, study.share(hits)] for name, hits in zip(names, found, strict=True)]
    study.write_table(chosen, "floors-bands", ["Record", "Coverage of all of A"], rows)
    misses = [study.WITHIN_NOISE if name.startswith("90%") else None for name in names]
    return study.check("simultaneous coverage", map(study.share_of, names, found, misses), 0.92)


def _few_cell(
    rows: int, share: float, copula: f.ExtremeValueCopula, shape: str, count: int
) -> list:
    rng = study.generator("floors few", rows, share, repr(copula))
    fits = (
        pk.estimate(copula.rvs(rows, rng=rng), floor=(share, share), shape=shape, workers=1)
        for _ in range(count)
    )
    return [fit.tail_dependence - copula.tail_dependence for fit in fits]


def few(chosen: argparse.Namespace) -> bool:
    """The bias with few rows above the floor, and at independence, where errors have one sign."""
    galambos, independence = f.Galambos.from_tail_dependence(0.5), f.Independence()
    kinds = {
        "Galambos, ρ = 0.5, n = 200": (200, galambos),
        "Independence, n = 500": (ROWS, independence),
    }
    shares, count = (0, 0.4, 0.7, 0.9), study.samples(500, chosen)
    lines = [(name, shape) for name in kinds for shape in ("none", "gcm")]
    cells = [
        (kinds[name][0], share, kinds[name][1], shape, count)
        for name, shape in lines
        for share in shares
    ]
    found = np.reshape(study.run_cells(_few_cell, cells, "Few", chosen), (len(lines), 4, -1))
    rows = [
        [name, f'`"{shape}"`', *(study.mean(errors, 3) for errors in row)]
        for (name, shape), row in zip(lines, found, strict=True)
    ]
    header = ["Bias of ρ", "Shape", "No floor", "40%", "70%", "90%"]
    study.write_table(chosen, "floors-few", header, rows)
    misses = {lines[-1]: study.Miss("a valid A cannot exceed 1, so it errs to one side", 0.015)}
    figures = [
        study.mean_of(f"{', '.join(line)}, {share:.0%} at the floors", errors, misses.get(line))
        for line, row in zip(lines, found, strict=True)
        for share, errors in zip(shares, row, strict=True)
    ]
    return study.check("bias", figures, -0.02, 0.02)


def picture(chosen: argparse.Namespace) -> bool:
    """One record with floors and one with caps, and the estimates from each."""
    import warnings

    import matplotlib.pyplot as plt

    copula, t = f.Gumbel.from_tail_dependence(0.5), np.linspace(0, 1, 101)
    figure, axes = plt.subplots(1, 2, figsize=(9, 3.6), sharey=True, layout="constrained")
    for ax, name in zip(axes, ("70% at both floors", "Caps by row, one column"), strict=True):
        rng = study.generator("floors picture", name)
        data, options = record(name, copula.rvs(ROWS, rng=rng), rng)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pk.PickandsWarning)
            naive = pk.estimate(data)
        fit = pk.estimate(data, **options)
        band = fit.confidence_band(rng=rng)
        ax.plot([0, 0.5, 1, 0], [1, 0.5, 1, 1], color="0.8", linewidth=1)
        ax.fill_between(band.t, band.low, band.high, alpha=0.2, linewidth=0, label="95% band")
        ax.plot(t, fit(t), label="with the option")
        ax.plot(t, naive(t), label="without it")
        ax.plot(t, copula.pickands(t), "k:", label="truth")
        ax.set(title=name, xlabel="t")
    axes[0].set_ylabel("A(t)")
    axes[0].legend(frameon=False, loc="lower left")
    figure.savefig(study.pictures(chosen) / "floors.png", dpi=110)
    return True


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [accuracy, power, bands, few, picture]))
