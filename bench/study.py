"""What the simulation studies share: seeds, processes, a progress bar and Markdown tables."""

from __future__ import annotations

import argparse
import math
import multiprocessing
import os
import time
import warnings
import zlib
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

import pickands as pk

#: The manual includes the tables and pictures in this folder.
RESULTS = Path(__file__).resolve().parents[1] / "docs" / "results"


def main(description: str | None, parts: Sequence[Callable[[argparse.Namespace], bool]]) -> int:
    """Run the parts that the command line names. Each says whether it met its targets."""
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--only", nargs="+", choices=named, default=named, help="parts to run")
    parser.add_argument("--out", type=Path, default=RESULTS, help="folder for the results")
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    parser.add_argument("--scale", type=float, default=1, help="factor on the numbers of samples")
    chosen = parser.parse_args()
    chosen.out.mkdir(parents=True, exist_ok=True)
    start = time.monotonic()
    met = [named[name](chosen) for name in chosen.only]
    print(f"\nTook {(time.monotonic() - start) / 60:.1f} minutes.")
    return 0 if all(met) else 1


def samples(count: int, chosen: argparse.Namespace) -> int:
    """``count``, scaled as the command line asks."""
    return max(2, round(count * chosen.scale))


def generator(*cell: object) -> np.random.Generator:
    """The random numbers of a cell, which depend on its name alone."""
    return np.random.default_rng(zlib.crc32(repr(cell).encode()))


def _quiet() -> None:
    warnings.simplefilter("ignore", pk.PickandsWarning)


def run_cells(
    function: Callable[..., Any], cells: Sequence[tuple], label: str, chosen: argparse.Namespace
) -> list[Any]:
    """function(*cell) for each cell, on processes that use one thread each."""
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", PICKANDS_PROGRESS="0")
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(chosen.processes, context, _quiet) as pool:
        results = pool.map(function, *zip(*cells, strict=True))
        return list(tqdm(results, desc=label, total=len(cells)))


def mean(values: Any, digits: int) -> str:
    """A Monte Carlo mean, with its standard error in units of the last digit in brackets."""
    error = np.std(values) / math.sqrt(np.size(values))
    return f"{np.mean(values):.{digits}f} ({error * 10**digits:.0f})"


def share(hits: Any) -> str:
    """A Monte Carlo proportion, likewise."""
    return mean(hits, 3)


def mean_of_shares(hits: np.ndarray) -> str:
    """The mean of the proportions in the rows, in bold, likewise."""
    error = math.sqrt(hits.var(axis=1).mean() / hits.size)
    return f"**{hits.mean():.3f}** ({1000 * error:.0f})"


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a Markdown table, and print it."""
    lines = [header, ["---"] * len(header), *rows]
    text = "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)
    path.write_text(text, encoding="utf-8")
    print(f"\n{path.name}\n{text}", flush=True)


def verdict(target: str, met: bool) -> bool:
    """Print whether a target was met."""
    print(f"{'met   ' if met else 'MISSED'} {target}", flush=True)
    return bool(met)
