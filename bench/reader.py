"""The time and memory that a million dated rows take to read, beside pandas. Linux only."""

from __future__ import annotations

import argparse
import multiprocessing
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pickands as pk
import study
import timing

ROUNDS = 3
#: For each kind of file: how pandas writes it, and what pandas must be told to read it.
FILES: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "`2024-01-31 12:00:00`": ({}, {}),
    "The same, with 5% of the values missing": ({"na_rep": "NA"}, {}),
    "The first, with a column of flags that reject 1%": ({"flags": [0.9, 0.09, 0.01]}, {}),
    "`31.01.2024 12:00`, with decimal commas": (
        {"date_format": "%d.%m.%Y %H:%M", "sep": ";", "decimal": ","},
        {"dayfirst": True, "sep": ";", "decimal": ","},
    ),
}


def write(path: Path, rows: int, form: dict[str, Any]) -> None:
    """Hourly times and two columns with two decimals."""
    rng = study.generator("reader")
    values = rng.gumbel(100, 20, (rows, 2)).round(2)
    if "na_rep" in form:
        values[rng.random(values.shape) < 0.05] = np.nan
    hours = pd.date_range("1900-01-01", periods=rows, freq="h", name="date")
    table = pd.DataFrame(values, hours, ["a", "b"])
    if "flags" in form:
        table["quality"] = rng.choice(["Good", "Estimated", "Suspect"], rows, p=form["flags"])
    table.to_csv(path, **{key: value for key, value in form.items() if key != "flags"})


def cost(paths: list[Path], told: dict[str, Any] | None) -> tuple[float, int]:
    """Processor time and added memory for the last file; the first only brings in the imports."""
    warnings.simplefilter("ignore", pk.PickandsWarning)

    def read(path: Path) -> object:
        if told is None:
            return pk.read_table(path, time="date")
        return pd.read_csv(path, parse_dates=["date"], **told)

    read(paths[0])
    start = time.process_time()
    added, _ = timing.added_memory([lambda: read(paths[1])])
    return time.process_time() - start, added


def reading(chosen: argparse.Namespace) -> bool:
    """Each reading is in a fresh process, and the two readers take turns."""
    rows, met = [], True
    context = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, "small.csv"), Path(folder, "large.csv")]
        for name, (form, told) in FILES.items():
            for path, count in zip(paths, (1000, study.samples(10**6, chosen)), strict=True):
                write(path, count, form)
            costs = []
            for options in [None, told] * ROUNDS:
                with ProcessPoolExecutor(1, context) as pool:
                    costs.append(pool.submit(cost, paths, options).result())
            ours, theirs = np.min(costs[::2], axis=0), np.min(costs[1::2], axis=0)
            slower, larger = ours / theirs
            met &= study.verdict(
                f"{name}: 3 times the time, 2 the memory", slower <= 3 and larger <= 2
            )
            rows.append(
                [
                    name,
                    f"{ours[0]:.2f} s",
                    f"{slower:.1f}",
                    f"{ours[1] / 2**20:.0f} MiB",
                    f"{larger:.1f}",
                ]
            )
    study.write_table(chosen, "reading", ["File", "Time", "÷ pandas", "Memory", "÷ pandas"], rows)
    return met


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [reading]))
