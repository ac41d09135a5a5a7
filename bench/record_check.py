"""How often check_record doubts clean records, and what it says of faulty ones."""

from __future__ import annotations

import argparse
import sys
import timeit
from functools import partial

import numpy as np
from matplotlib.figure import Figure

import pickands as pk
import study
from pickands import families

#: The remedy by which each kind of doubt is known.
KINDS = {
    "trend": "trend",
    "memory": "serial-correlation",
    "change": "change",
    "floor": "floor",
    "cap": "cap",
}


def gumbel(n: int, rng: np.random.Generator, tail: float = 0.5, d: int = 2) -> np.ndarray:
    """Standard Gumbel columns with a logistic copula of the given tail dependence."""
    if not tail:
        return rng.gumbel(size=(n, d))
    if d > 2:
        shared = rng.gumbel(size=(n, 1)) + np.log(tail)
        return np.maximum(shared, rng.gumbel(size=(n, d)) + np.log(1 - tail))
    return -np.log(-np.log(families.Gumbel(1 / np.log2(2 - tail)).rvs(n, rng=rng)))


def rise(n: int, scales: float) -> np.ndarray:
    return np.linspace(0, scales, n)[:, None]


def moving_maxima(n: int, rng: np.random.Generator) -> np.ndarray:
    noise = gumbel(n + 1, rng)
    return np.maximum(noise[1:], noise[:-1])


def autoregression(n: int, rng: np.random.Generator, kept: float) -> np.ndarray:
    """Each row is the greater of new noise and the last row, faded."""
    fading = np.log(kept) * np.arange(n + 50)[:, None]
    return (np.maximum.accumulate(gumbel(n + 50, rng) - fading) + fading)[50:]


def step(n: int, rng: np.random.Generator) -> np.ndarray:
    return np.vstack([gumbel(n // 2, rng, 0.1), gumbel(n // 2, rng, 0.8)])


CLEAN = {
    "Continuous": gumbel,
    "Rounded to half a scale": lambda n, rng: (2 * gumbel(n, rng)).round(),
    "Clayton, in 5 classes": lambda n, rng: np.ceil(5 * families.Clayton(2).rvs(n, rng=rng)),
    "100 columns, rounded": lambda n, rng: (4 * gumbel(n, rng, 0.3, 100)).round(),
}
FAULTY = {
    "Independent, shared trend of 2 scales": lambda n, rng: gumbel(n, rng, 0) + rise(n, 2),
    "Dependent, shared trend of 6 scales": lambda n, rng: gumbel(n, rng) + rise(n, 6),
    "Dependent, shared jump of 2 scales": lambda n, rng: gumbel(n, rng) + 2 * (rise(n, 1) > 0.4),
    "Moving maxima of 2 rows": moving_maxima,
    "Max-autoregression, 0.3": partial(autoregression, kept=0.3),
    "Max-autoregression, 0.7": partial(autoregression, kept=0.7),
    "Tail dependence steps from 0.1 to 0.8": step,
    "70% dry": lambda n, rng: np.maximum(gumbel(n, rng) - 1.03, 0),
    "A sixth at a limit": lambda n, rng: np.minimum(gumbel(n, rng), [1.7, np.inf]),
}


def doubts(model: str, n: int, count: int) -> np.ndarray:
    """For each sample, which kinds of doubt it drew, and whether it drew any."""
    rng, found = study.generator("record", model, n), []
    for _ in range(count):
        said = pk.check_record((CLEAN | FAULTY)[model](n, rng), rng=rng).diagnostics
        codes = {each.code for each in said}
        found.append([*(code in codes for code in KINDS.values()), bool(said)])
    return np.array(found)


def clean(chosen: argparse.Namespace) -> bool:
    counts = {20: 1500, 50: 1500, 150: 600, 500: 1500}
    cells = [
        (model, n, study.samples(count // (5 if "100" in model else 1), chosen))
        for model in CLEAN
        for n, count in counts.items()
        if "100" not in model or n in (20, 500)
    ]
    found = study.run_cells(doubts, cells, "clean records", chosen)
    hits = {cell[:2]: each[:, -1] for cell, each in zip(cells, found, strict=True)}
    rows = [
        [model, *(study.share(hits[model, n]) if (model, n) in hits else "" for n in counts)]
        for model in CLEAN
    ]
    study.write_table(chosen, "record-clean", ["Record", *(f"n = {n}" for n in counts)], rows)
    figures = [study.share_of(f"{model}, n = {n}", each) for (model, n), each in hits.items()]
    return study.check("clean records doubted", figures, most=0.07)


def faulty(chosen: argparse.Namespace) -> bool:
    sizes = [80, 500, 80, 200, 200, 200, 100, 500, 500]
    wanted = ["trend"] * 3 + ["memory"] * 3 + ["change", "floor", "cap"]
    cells = [(model, n, study.samples(400, chosen)) for model, n in zip(FAULTY, sizes, strict=True)]
    found = study.run_cells(doubts, cells, "faulty records", chosen)
    rows = [
        [*cell[:2], *map(study.share, each.T[:-1])] for cell, each in zip(cells, found, strict=True)
    ]
    study.write_table(chosen, "record-faulty", ["Record", "n", *map(str.title, KINDS)], rows)
    right, wrong = [], []
    for model, fault, each in zip(FAULTY, wanted, found, strict=True):
        for kind, hits in zip(KINDS, each.T[:-1], strict=True):
            miss = study.WITHIN_NOISE if "jump" in model and kind == "memory" else None
            figure = study.share_of(f"{model}, {kind}", hits, miss)
            (right if kind == fault else wrong).append(figure)
    met = study.check("faults found", right, [0.7 if x == "change" else 0.95 for x in wanted])
    return met & study.check("doubts of another kind", wrong, most=0.07)


def speed(chosen: argparse.Namespace) -> bool:
    rows, figures = [], []
    for n in (50, 300, 10_000, 100_000, 1_000_000):
        data = gumbel(n, study.generator("speed", n))
        check, rank = (
            min(timeit.repeat(call, number=1, repeat=3 if n > 300 else 20))
            for call in (partial(pk.check_record, data, rng=1), partial(np.argsort, data, axis=0))
        )
        rows.append([f"{n:,}", f"{1000 * check:.1f}", f"{check / rank:,.0f}"])
        figures.append(study.timed(f"n = {n:,}", 1000 * check / max(n / 10_000, 1), study.APART))
    study.write_table(chosen, "record-speed", ["Rows", "ms", "Times NumPy's argsort"], rows)
    return study.check("ms, for each 10,000 rows if there are more", figures, most=15)


def picture(chosen: argparse.Namespace) -> bool:
    rng, years = study.generator("picture"), np.arange(1921, 2021)
    records = {"A shared trend": gumbel(100, rng, 0) + rise(100, 3), "A change": step(100, rng)}
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    for ax, (title, noise) in zip(figure.subplots(1, 2), records.items(), strict=True):
        data = {"sea level, m": 2 + 0.15 * noise[:, 0], "flow, m³/s": 300 + 80 * noise[:, 1]}
        pk.check_record(data, time=years, rng=1).plot(ax).set_title(title)
    figure.savefig(study.pictures(chosen) / "checking.png", dpi=85)
    return True


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [clean, faulty, speed, picture]))
