"""The size and power of the tests at level 0.05. Exits with 1 if a check fails."""

from __future__ import annotations

import argparse
import itertools
import sys
from collections.abc import Iterable, Sequence

import numpy as np

import pickands as pk
import study
from models import ALTERNATIVES, HARD_NULLS, HELD_OUT, NULLS, ROUNDINGS

MODELS = NULLS | HARD_NULLS | ALTERNATIVES | HELD_OUT
METHODS = ("calibrated", "multiplier", "kendall", "max-stability", "cfg")
UNEVEN = {"7 and 11 levels": lambda x: np.ceil(x * [7, 11])}
SIZES = (50, 200, 1000)
SAMPLES = 2000
#: With either number of replicates, an exact test has a size of exactly 0.05.
SIZE_RESAMPLES, POWER_RESAMPLES = 99, 199


def rejections(model: str, rounding: str, n: int, method: str, count: int) -> np.ndarray:
    """Whether each of ``count`` samples is rejected, and whether the test warns of ties."""
    rng = study.generator("tests", model, rounding, n)
    resamples = SIZE_RESAMPLES if model in NULLS | HARD_NULLS else POWER_RESAMPLES
    rows = (ROUNDINGS | UNEVEN)[rounding](MODELS[model](count * n, rng))
    options = {"method": method, "n_resamples": resamples, "rng": rng}
    samples = rows.reshape(count, n, 2)
    tests = (study.warned(pk.TiesWarning, pk.ev_test, data, **options) for data in samples)
    return np.array([(test.pvalue <= 0.05, said) for test, said in tests])


def outcomes(chosen: argparse.Namespace, label: str, *axes: object, count: int) -> np.ndarray:
    """Rejections and warnings, each with the axes model, rounding, n, method and sample."""
    count = study.samples(count, chosen)
    cells = [(*cell, count) for cell in itertools.product(*axes)]
    found = study.run_cells(rejections, cells, label, chosen)
    return np.moveaxis(np.reshape(found, (*map(len, axes), count, 2)), -1, 0)


def run(chosen: argparse.Namespace, label: str, *axes: object, count: int = SAMPLES) -> np.ndarray:
    """The rejections alone."""
    return outcomes(chosen, label, *axes, count=count)[0]


def _cells(rows: Iterable[str], columns: Sequence[object], hits: np.ndarray) -> list[study.Figure]:
    return [
        study.share_of(f"{row}, {column}", each)
        for row, line in zip(rows, hits, strict=True)
        for column, each in zip(columns, line, strict=True)
    ]


def _size(chosen: argparse.Namespace, name: str, sizes: Sequence[int], count: int) -> bool:
    rows, each, means = [], [], []
    for n in sizes:
        hits = run(chosen, f"n = {n}", NULLS, ROUNDINGS, [n], METHODS[:1], count=count)[:, :, 0, 0]
        for rounding, cells in zip(ROUNDINGS, hits.transpose(1, 0, 2), strict=True):
            rates = cells.mean(axis=1)
            worst = cells[rates.argmax()]
            rows.append([n, rounding, study.share(cells), f"{rates.min():.3f}", study.share(worst)])
            print(*rows[-1], list(NULLS)[rates.argmax()], sep=" | ", flush=True)
            label = f"n = {n}, {rounding}"
            each += _cells([label], list(NULLS), cells[None])
            means.append(study.share_of(label, cells))
    header = ["n", "Rounding", "Mean of 11 nulls", "Least", "Greatest"]
    study.write_table(chosen, name, header, rows)
    return study.check("size", each, most=0.075) & study.check("mean size", means, most=0.055)


def size(chosen: argparse.Namespace) -> bool:
    return _size(chosen, "size", SIZES, SAMPLES)


def hard(chosen: argparse.Namespace) -> bool:
    hits = run(chosen, "hard nulls", HARD_NULLS, ["no ties"], SIZES, ["calibrated"])[:, 0, :, 0]
    rows = [[name, *map(study.share, row)] for name, row in zip(HARD_NULLS, hits, strict=True)]
    study.write_table(chosen, "size-hard", ["Null", *(f"n = {n}" for n in SIZES)], rows)
    return study.check("size", _cells(HARD_NULLS, SIZES, hits), most=0.075)


def rounded_twins(chosen: argparse.Namespace) -> bool:
    """Nearly equal columns, each rounded in its own way."""
    models = ["Gumbel, θ = 10", "Gumbel, θ = 50"]
    hits = run(chosen, "rounded twins", models, UNEVEN, [200], ["calibrated"], count=1000)
    rows = [[model, study.share(cell)] for model, cell in zip(models, hits, strict=True)]
    study.write_table(chosen, "size-twins", ["Null", *UNEVEN], rows)
    return study.check("size", map(study.share_of, models, hits), most=0.075)


def large(chosen: argparse.Namespace) -> bool:
    """Where a bias from ties or from the fitted model would show."""
    return _size(chosen, "size-large", [10_000], 1000)


def others(chosen: argparse.Namespace) -> bool:
    kinds = ["no ties", "30 levels"]
    found = outcomes(chosen, "other tests", NULLS, kinds, [200], METHODS[1:], count=182)
    hits, said = found[:, :, :, 0]
    rows = [[kind, *(study.share(hits[:, i, j]) for j in range(4))] for i, kind in enumerate(kinds)]
    study.write_table(chosen, "size-others", ["11 nulls pooled", *METHODS[1:]], rows)
    unwarned = _cells(kinds, METHODS[1:], np.moveaxis(hits & ~said, 0, 2))
    return study.check("rejections with no warning of ties", unwarned, most=0.075)


def _power(
    chosen: argparse.Namespace, name: str, models: dict, others_count: int
) -> tuple[np.ndarray, bool]:
    """The calibrated test's rejections, and whether the checks of the table hold."""
    (ours,) = run(chosen, name, models, ["no ties"], [200], METHODS[:1])[:, 0, 0].swapaxes(0, 1)
    rest = run(chosen, name, models, ["no ties"], [200], METHODS[1:], count=others_count)[:, 0, 0]
    hits = [ours, *rest.swapaxes(0, 1)]
    rows = [[model, *(study.share(each[i]) for each in hits)] for i, model in enumerate(models)]
    rows.append(["**Mean**", *map(study.mean_of_shares, hits)])
    study.write_table(chosen, f"{name}", ["Alternative", *METHODS], rows)
    gains = [study.difference_of(METHODS[k], ours, hits[k]) for k in range(1, len(METHODS))]
    met = study.check("power above the level", map(study.share_of, models, ours), 0.05)
    return ours, met & study.check("mean power less that of each other test", gains, 0)


def power(chosen: argparse.Namespace) -> bool:
    hits, met = _power(chosen, "power", ALTERNATIVES, 300)
    return met & study.check("mean power", [study.share_of("calibrated", hits)], 0.66)


def held_out(chosen: argparse.Namespace) -> bool:
    return _power(chosen, "power-held-out", HELD_OUT, 1000)[1]


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [hard, size, rounded_twins, large, others, power, held_out]))
