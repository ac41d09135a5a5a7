"""The tests on more than two columns, at level 0.05. Exits with 1 if a check fails."""

from __future__ import annotations

import argparse
import itertools
import math
import sys
import time

import numpy as np

import pickands as pk
import study
from many_models import ALTERNATIVES, HELD_OUT, NULLS
from models import ROUNDINGS

MODELS = NULLS | ALTERNATIVES | HELD_OUT
ROUNDED = ROUNDINGS | {"3 levels": lambda x: np.ceil(3 * x)}
WIDTHS, KINDS = (3, 5), ("no ties", "10 levels")
#: With either number of replicates, an exact test has a size of exactly 0.05.
SIZE_RESAMPLES, POWER_RESAMPLES = 39, 99
#: The rows, the columns, the rounding and the samples of each null. Fixed before the first run.
WIDE = [
    (50, 20, "no ties", 150),
    (50, 20, "10 levels", 60),
    (400, 20, "no ties", 50),
    (50, 50, "no ties", 70),
    (50, 50, "10 levels", 20),
    (50, 100, "no ties", 30),
]
LIBERAL = dict.fromkeys(
    ["Gumbel, τ = 0.25", "Asymmetric logistic"],
    study.Miss("rejected about twice too often on many columns", 0.075),
)
MISSES = {
    ("Independent pairs, dependent triple", "d = 5, calibrated"): study.Miss(
        "one triple among five columns goes unseen", 0.025
    )
}


def rejections(model: str, d: int, rounding: str, n: int, method: str, count: int) -> np.ndarray:
    """Whether each of ``count`` samples is rejected."""
    rng = study.generator("many columns", model, d, rounding, n)
    resamples = SIZE_RESAMPLES if model in NULLS else POWER_RESAMPLES
    tests = (
        pk.ev_test(
            ROUNDED[rounding](MODELS[model](n, d, rng)),
            method=method,
            n_resamples=resamples,
            rng=rng,
            workers=1,
        )
        for _ in range(count)
    )
    return np.array([test.pvalue <= 0.05 for test in tests])


def run(chosen: argparse.Namespace, label: str, *axes: object, count: int) -> np.ndarray:
    """Rejections, with the axes model, d, rounding, n, method and sample."""
    count = study.samples(count, chosen)
    cells = [(*cell, count) for cell in itertools.product(*axes)]
    return np.reshape(study.run_cells(rejections, cells, label, chosen), (*map(len, axes), count))


def _table(
    chosen: argparse.Namespace, name: str, header: list[str], models: dict, hits: np.ndarray
) -> tuple[list[study.Figure], list[study.Figure]]:
    """``hits`` has the axes model, column of the table and sample. Gives its cells and means."""
    rows = [[model, *map(study.share, row)] for model, row in zip(models, hits, strict=True)]
    rows.append(["**Mean**", *map(study.mean_of_shares, hits.swapaxes(0, 1))])
    study.write_table(chosen, name, header, rows)
    cells = [
        study.share_of(f"{model}, {column}", each, MISSES.get((model, column)))
        for model, row in zip(models, hits, strict=True)
        for column, each in zip(header[1:], row, strict=True)
    ]
    return cells, list(map(study.share_of, header[1:], hits.swapaxes(0, 1)))


def size(chosen: argparse.Namespace) -> bool:
    hits = run(chosen, "size", NULLS, WIDTHS, KINDS, [100], ["calibrated"], count=1000)
    hits = hits.reshape(len(NULLS), 4, -1)
    header = ["Null", *(f"d = {d}, {kind}" for d in WIDTHS for kind in KINDS)]
    cells, means = _table(chosen, "many-size", header, NULLS, hits)
    return study.check("size", cells, most=0.075) & study.check("mean size", means, most=0.055)


def far(chosen: argparse.Namespace) -> bool:
    """Where a misfit of the null model would show: many rows with few levels, or many columns."""
    rows, figures = [], []
    long = [(3000, 3, "10 levels"), (10_000, 3, "3 levels")]
    for n, d, kind in [*long, (50, 15, "no ties"), (50, 15, "10 levels")]:
        hits = run(chosen, f"n = {n}, d = {d}", NULLS, [d], [kind], [n], ["calibrated"], count=150)
        rows.append([n, d, kind, study.share(hits)])
        for name, each in [*zip(NULLS, hits, strict=True), ("pooled", hits)]:
            figures.append(study.share_of(f"n = {n}, d = {d}, {kind}, {name}", each))
    study.write_table(chosen, "many-size-far", ["n", "d", "Rounding", "7 nulls pooled"], rows)
    return study.check("size", figures, most=0.075)


def wide(chosen: argparse.Namespace) -> bool:
    """Up to 100 columns, with more of them than rows. The wider settings have fewer samples."""
    rows, figures, pools = [], [], []
    for n, d, kind, count in WIDE:
        label = f"n = {n}, d = {d}, {kind}"
        hits = run(chosen, label, NULLS, [d], [kind], [n], ["calibrated"], count=count)
        hits = hits.reshape(len(NULLS), -1)
        rows.append([d, n, kind, hits.shape[1], *hits.sum(axis=1), study.share(hits)])
        for name, each in zip(NULLS, hits, strict=True):
            miss = LIBERAL.get(name, study.WITHIN_NOISE)
            figures.append(study.share_of(f"{label}, {name}", each, miss))
        pools.append(study.share_of(label, hits, study.WITHIN_NOISE))
    header = ["d", "n", "Rounding", "Samples of each null", *NULLS, "Pooled size"]
    study.write_table(chosen, "many-size-wide", header, rows)
    return study.check("size", figures, most=0.075) & study.check("pooled size", pools, most=0.075)


def _power(chosen: argparse.Namespace, name: str, models: dict, least: list[float] | None) -> bool:
    """The calibrated test's mean power must reach ``least``, or else that of the other test."""
    methods = ["calibrated", "max-stability"]
    hits = run(chosen, name, models, WIDTHS, KINDS[:1], [100], methods, count=1000)
    hits = hits.reshape(len(models), 4, -1)
    header = ["Alternative", *(f"d = {d}, {method}" for d in WIDTHS for method in methods)]
    cells, means = _table(chosen, name, header, models, hits)
    met = study.check("power above the level", cells[::2], 0.05)
    if least:
        return met & study.check("mean power", means[::2], least)
    columns = hits.swapaxes(0, 1)
    gains = map(study.difference_of, header[1::2], columns[::2], columns[1::2])
    return met & study.check("mean power less that of max-stability", gains, 0)


def power(chosen: argparse.Namespace) -> bool:
    return _power(chosen, "many-power", ALTERNATIVES, [0.55, 0.63])


def held_out(chosen: argparse.Namespace) -> bool:
    return _power(chosen, "many-power-held-out", HELD_OUT, None)


def growth(chosen: argparse.Namespace) -> bool:
    """The processor time of a replicate, from the difference between two numbers of them."""

    def seconds(data: np.ndarray, resamples: int) -> float:
        start = time.process_time()
        pk.ev_test(data, n_resamples=resamples, rng=1, workers=1)
        return time.process_time() - start

    rows, rates = [], []
    for n, d in [(300, 3), (3000, 3), (30_000, 3), (50, 31), (50, 79)]:
        data = NULLS["Gumbel, τ = 0.5"](n, d, study.generator("growth", n, d))
        more = min(600_000 // n, 499)
        once, whole = (
            min(seconds(data, b) for _ in range(study.samples(3, chosen))) for b in (1, 1 + more)
        )
        each = (whole - once) / more
        rates.append(1e9 * each / (n * math.log2(n)))
        rows.append([f"{n:,}", d, f"{once:.2f}", f"{1000 * each:.2f}", f"{rates[-1]:.0f}"])
    header = ["n", "d", "The fit, s", "A replicate, ms", "That over n log₂ n, ns"]
    study.write_table(chosen, "many-growth", header, rows)
    steps = {"3,000 rows": rates[1] / rates[0], "30,000 rows": rates[2] / rates[1]}
    steps["79 columns"] = (rates[4] / 79) / (rates[3] / 31)
    figures = [study.timed(name, step, study.APART) for name, step in steps.items()]
    return study.check("a replicate over d n log n, against the row before", figures, most=1.5)


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [size, far, wide, power, held_out, growth]))
