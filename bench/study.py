"""What the simulation studies share: seeds, processes, Markdown tables, and their checks."""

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
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from tqdm import tqdm

import pickands as pk

DOCS = Path(__file__).resolve().parents[1] / "docs"
#: The chance that a check fails though each of its rows, however many, truly keeps its bound.
FALSE_ALARM = 0.01
#: A row holds if its one-sided confidence limit, with this chance of error, keeps the bound.
FALSE_PASS = 0.05
#: How far timings move between runs on a shared machine: a ratio of works that took turns, and
#: any other timing.
IN_TURNS, APART = 0.1, 0.3

_T = TypeVar("_T")


def main(description: str | None, parts: Sequence[Callable[[argparse.Namespace], bool]]) -> int:
    """Run the parts that the command line names. Each says whether its checks held."""
    _quiet()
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


def warned(
    category: type[Warning], call: Callable[..., _T], *args: Any, **options: Any
) -> tuple[_T, bool]:
    """What the call gives, and whether it gave a warning of this category."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call(*args, **options)
    return result, any(issubclass(each.category, category) for each in caught)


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


class Miss(NamedTuple):
    """A row that is known not to keep its bound, as the manual says."""

    reason: str
    #: How far it may pass the bound before it fails after all.
    by: float


#: For a figure that a table shows beyond its bound, by less than its noise. It allows nothing more.
WITHIN_NOISE = Miss("beyond the bound by less than its noise", 0)


class Figure(NamedTuple):
    """A measured figure of a table."""

    name: str
    value: float
    #: The lower and the upper confidence limit, each with the given chance of error.
    limits: Callable[[float], tuple[float, float]]
    miss: Miss | None = None


def share_of(name: str, hits: ArrayLike, miss: Miss | None = None) -> Figure:
    """A proportion of independent samples, with Clopper and Pearson's exact limits."""
    n, k = np.size(hits), float(np.sum(hits))

    def limits(chance: float) -> tuple[float, float]:
        low = special.betaincinv(k, n - k + 1, chance) if k > 0 else 0
        return low, special.betaincinv(k + 1, n - k, 1 - chance) if k < n else 1

    return Figure(name, k / n if n else math.nan, limits, miss)


def with_error(
    name: str, value: float, error: float, miss: Miss | None = None, df: float = math.inf
) -> Figure:
    """A figure with a standard error, which is 0 if nothing in it is random."""

    def limits(chance: float) -> tuple[float, float]:
        quantile = special.ndtri(chance) if math.isinf(df) else special.stdtrit(df, chance)
        return value + quantile * error, value - quantile * error

    return Figure(name, value, limits, miss)


def mean_of(name: str, values: ArrayLike, miss: Miss | None = None) -> Figure:
    """A mean of independent samples, with Student's limits. Equal ones tell nothing of noise."""
    n = np.size(values)
    error = np.std(values, ddof=1) / math.sqrt(n) if np.ptp(values) else math.inf
    return with_error(name, np.mean(values), error, miss, n - 1)


def ratio_of(name: str, above: np.ndarray, below: np.ndarray, miss: Miss | None = None) -> Figure:
    """The ratio of two means on the same samples, by the delta method."""
    ratio = above.mean() / below.mean()
    return mean_of(name, ratio + (above - ratio * below) / below.mean(), miss)


def difference_of(name: str, first: np.ndarray, second: np.ndarray) -> Figure:
    """The difference of two means, on independent samples."""
    variance = sum(each.var(ddof=1) / each.size for each in (first, second))
    return with_error(name, first.mean() - second.mean(), math.sqrt(variance))


def timed(name: str, value: float, noise: float, miss: Miss | None = None) -> Figure:
    """A time or a ratio of times, which another run may move by a factor of 1 + ``noise``.

    Repeats within a run share the state of the machine, so their standard error is no guide.
    """
    return Figure(name, value, lambda _: (value / (1 + noise), value * (1 + noise)), miss)


def judge(figure: Figure, least: float, most: float, rows: int) -> str:
    """The word "holds", "unclear", "misses" or "FAILS", for one of a check's ``rows``.

    A row fails if it passes a bound by more than its noise, with Bonferroni's correction for the
    rows and the sides. It is unclear if noise could put it on either side. With ``least`` equal to
    ``most``, it holds if it agrees with that value within its noise.
    """
    sides = math.isfinite(least) + math.isfinite(most)
    low, high = figure.limits(FALSE_ALARM / (rows * sides))
    by = figure.miss.by if figure.miss else 0
    if math.isnan(figure.value) or not (high >= least - by and low <= most + by):
        return "FAILS"
    if least == most:
        return "holds" if low <= least <= high else "misses"
    if figure.miss and not least <= figure.value <= most:
        return "misses"
    low, high = figure.limits(FALSE_PASS)
    return "holds" if least <= low and high <= most else "unclear"


def check(
    claim: str, figures: Iterable[Figure], least: ArrayLike = -math.inf, most: ArrayLike = math.inf
) -> bool:
    """Print the worst verdict on the figures, and each that does not hold. False if any fails.

    A bound is one number, or one for each figure.
    """
    figures = list(figures)
    bounds = np.transpose([np.broadcast_to(each, len(figures)) for each in (least, most)])
    if not figures or np.isinf(bounds).all(axis=1).any():
        raise ValueError(f"The check {claim!r} needs figures, and a bound for each.")
    found = [judge(each, *ends, len(figures)) for each, ends in zip(figures, bounds, strict=True)]
    worst = max(found, key=("holds", "unclear", "misses", "FAILS").index)
    print(f"{worst} {claim}: {found.count('holds')} of {len(found)} hold")
    for figure, (low, high), word in zip(figures, bounds, found, strict=True):
        if word != "holds":
            noise = "{:.4g} to {:.4g}".format(*figure.limits(FALSE_PASS))
            stated = f". Stated miss: {figure.miss.reason}" if figure.miss else ""
            wanted = f"[{low:.4g}, {high:.4g}]"
            print(f"  {word} {figure.name}: {figure.value:.4g} ({noise}), wanted {wanted}{stated}")
    sys.stdout.flush()
    return worst != "FAILS"


def verdict(claim: str, met: bool) -> bool:
    """Print whether something holds that has no noise, such as that a peer is installed."""
    print(f"{'holds' if met else 'FAILS'} {claim}", flush=True)
    return bool(met)
