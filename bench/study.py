"""What the simulation studies share: seeds, processes, a progress bar and Markdown tables."""

from __future__ import annotations

import argparse
import math
import multiprocessing
import os
import sys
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

DOCS = Path(__file__).resolve().parents[1] / "docs"


def main(description: str | None, parts: Sequence[Callable[[argparse.Namespace], bool]]) -> int:
    """Run the parts that the command line names. Each says whether its checks held."""
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--only", nargs="+", choices=named, default=named, help="parts to run")
    parser.add_argument("--out", type=Path, help="write to this folder, and not into the manual")
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    parser.add_argument("--scale", type=float, default=1, help="factor on the numbers of samples")
    chosen = parser.parse_args()
    if chosen.out:
        chosen.out.mkdir(parents=True, exist_ok=True)
    start = time.monotonic()
    scale = "" if chosen.scale == 1 else f" --scale {chosen.scale:g}"
    met = []
    for name in chosen.only:
        chosen.command = f"python bench/{Path(sys.argv[0]).name} --only {name}{scale}"
        met.append(named[name](chosen))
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


def write_table(
    chosen: argparse.Namespace, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    """Print a table with the command that made it, and put both in the manual, or in ``--out``."""
    lines = [header, ["---"] * len(header), *rows]
    text = "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)
    text += f"\nMade by `{chosen.command}`.\n"
    print(f"\n{name}\n{text}", flush=True)
    if chosen.out:
        (chosen.out / f"{name}.md").write_text(text, encoding="utf-8")
    else:
        _fill(name, text)


def _fill(name: str, text: str) -> None:
    """Replace what stands between the markers of the table ``name``, in the page that has them."""
    start, end = f"<!-- table: {name} -->", "<!-- end -->"
    pages = {page: page.read_text(encoding="utf-8") for page in DOCS.rglob("*.md")}
    found = [page for page, whole in pages.items() for _ in range(whole.count(start))]
    if len(found) != 1:
        raise LookupError(
            f"{len(found)} places in {DOCS} hold the table {name!r}. Put the lines {start} and "
            f"{end} in exactly one, or give --out."
        )
    before, rest = pages[found[0]].split(start)
    old, closed, after = rest.partition(end)
    if not closed or "<!--" in old:
        raise LookupError(f"In {found[0]}, {start} is not closed. Put {end} after the table.")
    found[0].write_text(f"{before}{start}\n\n{text}\n{end}{after}", encoding="utf-8", newline="\n")


def pictures(chosen: argparse.Namespace) -> Path:
    """The folder to draw in."""
    return chosen.out or DOCS / "pictures"


def verdict(check: str, met: bool) -> bool:
    """Print whether a check held. That goes to the terminal only, never into the manual."""
    print(f"{'holds' if met else 'FAILS'} {check}", flush=True)
    return bool(met)
