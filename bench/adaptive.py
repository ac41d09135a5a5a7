"""Size, power and speed of adaptive resampling."""

from __future__ import annotations

import argparse
import sys
import time
import warnings

import numpy as np

import models
import pickands as pk
import study
from pickands._base.runtime import Run
from pickands._batch.cells import Cells, analyse_cells
from pickands._resampling.pvalue import Resamples, most_resamples

YEARS = 50
LEVELS = (0.05, 0.01, 0.001)
#: Samples that share a seed. Standard errors come from the means of these blocks.
BLOCK = 10
NULLS = [
    ("Independence", 0),
    ("Gumbel, ρ = 0.5", 0),
    ("Hüsler–Reiss, ρ = 0.75", 0),
    ("Marshall–Olkin (0.3, 0.9)", 0),
    ("Gumbel, ρ = 0.5", 10),
]
ALTERNATIVES = ["Clayton, τ = 0.25", "Frank, τ = 0.5", "Gaussian, τ = 0.5", "t4, τ = 0.5"]
SAMPLERS = models.NULLS | models.HARD_NULLS | models.ALTERNATIVES


def _grid(name: str, cells: int, rng: np.random.Generator) -> np.ndarray:
    return SAMPLERS[name](cells * YEARS, rng).reshape(cells, YEARS, 2)


def _test(grid: np.ndarray, resamples: Resamples, most: int, seed: int) -> Cells:
    x, y = grid[..., 0], grid[..., 1]
    return analyse_cells(x, y, test=True, resamples=resamples, most=most, seed=seed, run=Run(1))


def _simulate(name: str, values: int, blocks: int, resamples: Resamples) -> np.ndarray:
    """The p-values and the resamples used, each with one row for a block."""
    rng = study.generator("adaptive", name, values)
    grid = _grid(name, blocks * BLOCK, rng)
    found = [
        _test(block, resamples, most_resamples(), int(rng.integers(2**53)))
        for block in np.split(np.floor(values * grid) if values else grid, blocks)
    ]
    return np.array([[each.pvalue for each in found], [each.resamples for each in found]])


def size(chosen: argparse.Namespace) -> bool:
    cells = [(*null, study.samples(600, chosen), "adaptive") for null in NULLS]
    found = study.run_cells(_simulate, cells, "size", chosen)
    names = [name + (f", {values} values" if values else "") for name, values in NULLS]
    rows = [
        [
            name,
            *(study.mean((p <= level).mean(axis=1), 4) for level in LEVELS),
            study.mean(used.mean(axis=1), 0),
        ]
        for name, (p, used) in zip([*names, "All"], [*found, np.hstack(found)], strict=True)
    ]
    header = ["Copula", *(f"At {level}" for level in LEVELS), "Mean resamples"]
    study.write_table(chosen, "adaptive-size", header, rows)
    figures = [
        study.mean_of(
            f"{name}, at {level}",
            (p <= level).mean(axis=1),
            study.WITHIN_NOISE if level < 0.05 else None,
        )
        for name, (p, _) in zip([*names, "All"], [*found, np.hstack(found)], strict=True)
        for level in LEVELS
    ]
    return study.check("size", figures, most=np.tile(LEVELS, len(rows)))


def power(chosen: argparse.Namespace) -> bool:
    blocks = study.samples(25, chosen)
    cells = [(name, 0, blocks, count) for name in ALTERNATIVES for count in (999, "adaptive")]
    rejected = np.array(study.run_cells(_simulate, cells, "power", chosen))[:, 0] <= 0.05
    pairs = rejected.mean(axis=2).reshape(-1, 2, blocks)
    rows = [
        [name, *(study.mean(each, 3) for each in (fixed, adaptive, adaptive - fixed))]
        for name, (fixed, adaptive) in zip(
            [*ALTERNATIVES, "All"], [*pairs, np.hstack(pairs)], strict=True
        )
    ]
    study.write_table(chosen, "adaptive-power", ["Copula", "999", "Adaptive", "Difference"], rows)
    losses = [
        study.mean_of(name, fixed - adaptive)
        for name, (fixed, adaptive) in zip(
            [*ALTERNATIVES, "All"], [*pairs, np.hstack(pairs)], strict=True
        )
    ]
    return study.check("loss of power", losses, most=0.05)


def _timed(grid: np.ndarray, most: int) -> np.ndarray:
    """Seconds of processor time, and resamples in all."""
    start = time.process_time()
    used = _test(grid, "adaptive", most, 1).resamples.sum()
    return np.array([time.process_time() - start, used])


def speed(chosen: argparse.Namespace) -> bool:
    cells, rng = study.samples(10_000, chosen), study.generator("adaptive", "speed")
    most, varied = most_resamples(cells), max(cells // 100, 1)
    true, false = _grid("Gumbel, ρ = 0.5", cells, rng), _grid("Clayton, τ = 0.5", varied, rng)
    warnings.simplefilter("ignore", pk.PickandsWarning)
    pk.ev_test(true[0])
    # The loop and the cells that all grids share take turns, so a slow spell hits both.
    shared, looped = np.zeros(2), []
    for part in np.array_split(true[varied:], 10):
        shared += _timed(part, most)
        for cell in part[:20]:
            start = time.process_time()
            pk.ev_test(cell, n_resamples=999, rng=1, workers=1)
            looped.append(time.process_time() - start)
    loop, rows, ratios = cells * np.mean(looped), [], []
    for count in (0, varied // 10, varied):
        seconds, used = shared + _timed(np.concatenate([false[:count], true[count:varied]]), most)
        ratios.append(loop / seconds)
        rows.append(
            [count, f"{used / cells:.0f}", f"{seconds:.0f} s", f"{loop:.0f} s", f"{ratios[-1]:.1f}"]
        )
    header = ["False hypotheses", "Mean resamples", "Adaptive", "Loop", "Times as fast"]
    study.write_table(chosen, "adaptive-speed", header, rows)
    capped = study.Miss("each plainly false hypothesis runs to the cap", 4)
    figures = [
        study.timed(f"{row[0]} false", ratio, study.IN_TURNS, miss)
        for row, ratio, miss in zip(rows, ratios, (None, None, capped), strict=True)
    ]
    return study.check("times as fast as the loop", figures, 5)


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [size, power, speed]))
