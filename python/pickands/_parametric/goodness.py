"""The parametric bootstrap test of a fitted family."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from .. import _core
from .._base import stored
from .._base.progress import progress
from .._base.result import Result, rows_used
from .._base.runtime import Run, core_seed
from .._base.types import FloatArray, IntArray, RankArray
from .._data.ranks import identical, orient_with_sides, sort_rows
from .._estimators.seen import cap
from .._resampling.pvalue import pvalue_problem
from ..families import ExtremeValueCopula
from . import censoring
from .methods import METHODS
from .models import FAMILIES, PERFECT, Model, polygon_of
from .sample import GRID, PILOT, Sample

#: Under floors and caps, a replicate of fewer rows mostly holds the interpreter's lock, and threads
#: only slow it.
THREADED_ROWS = 5000
#: Statistics closer than this share differ by no more than the precision of their fits.
_EQUAL = 1e-6
_MIRRORED = {"psi1": "psi2", "psi2": "psi1", "alpha1": "alpha2", "alpha2": "alpha1"}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GoodnessOfFit(Result):
    """The result of `FamilyFit.goodness_of_fit`. A small ``pvalue`` speaks against the family.

    Attributes:
        statistic: The Cramér–von Mises statistic: Σ (C_n − C)² over the rows, for the empirical and
            the fitted copula. Under censoring it is n times the mean over a grid on the region that
            the data identify.
        pvalue: (1 + the number of replicates ≥ statistic) / (the number of replicates + 1).
        null_distribution: The replicates of the statistic.
        family: The name of the family.
        n: The number of rows used.
        dropped_rows: The number of rows left out for a missing value.
        seed: Passed as ``rng``, it repeats the test.
    """

    _kind = "goodness-of-fit"

    statistic: float
    pvalue: float
    null_distribution: FloatArray
    family: str
    n: int
    dropped_rows: int
    seed: int

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return f"Goodness of fit of the {self.family} family", [
            rows_used(self.n, self.dropped_rows),
            ("statistic", f"{self.statistic:.4g}"),
            ("p-value", f"{self.pvalue:.4g}"),
            ("replicates", f"{len(self.null_distribution):,} (seed {self.seed})"),
        ]

    def _problem(self) -> str | None:
        return (
            stored.name_problem("family", self.family, FAMILIES)
            or stored.rows_problem(self.n, self.dropped_rows)
            or stored.seed_problem(self.seed)
            or pvalue_problem(self.pvalue, self.statistic, self.null_distribution)
            or (None if self.statistic <= self.n else "the statistic is too large for the rows")
        )


def statistic(copula: ExtremeValueCopula, sample: Sample) -> float:
    """Σ (C_n − C)² at the rows. Under ties C_n estimates C only at the largest rank of each tie."""
    if sample.sides is not None:
        return censoring.misfit(copula, sample.ranks, sample.sides, sample.run)
    u, v = sample.margins[0] / (sample.n + 1)
    return float(np.sum((sample.below() / sample.n - np.exp(copula._log_cdf(u, v))) ** 2))


def bootstrap(
    copula: ExtremeValueCopula, model: Model, method: str, sample: Sample, count: int, seed: int
) -> tuple[float, FloatArray]:
    """The statistic, and those of ``count`` refitted samples from ``copula`` with its margins."""
    observed = statistic(copula, sample)
    if identical(sample.ranks) and copula.tail_dependence > PERFECT:
        return observed, np.full(count, observed)  # Every draw has the data's ranks.
    # The draws are made for one order of the columns, so that swapping them changes nothing.
    swapped = orient_with_sides(sample.ranks, sample.sides, sample.run)[2]
    with progress("Goodness of fit") as show:
        run = sample.run._replace(progress=show)
        if sample.sides is None:
            polygon = polygon_of(copula, swapped, fine=True)
            refit = method, PILOT.for_core, len(GRID)
            replicates = _core.simulate_misfits(
                sample.ranks, polygon, swapped, model.for_core, refit, count, core_seed(seed), run
            )
        else:
            draw = _hidden_draws(copula, sample.ranks, sample.sides, swapped, seed)

            def replicate(index: int) -> float:
                drawn = draw(index)
                return statistic(model.copula(METHODS[method].estimate(model, drawn).point), drawn)

            workers = run.workers if sample.n >= THREADED_ROWS else 1
            replicates = _each(replicate, count, run._replace(workers=workers))
    # In a short record many draws have the data's ranks, and rounding must not break those ties.
    return observed, np.where(
        np.abs(replicates - observed) < _EQUAL * observed, observed, replicates
    )


def _hidden_draws(
    copula: ExtremeValueCopula, ranks: RankArray, sides: IntArray, swapped: bool, seed: int
) -> Callable[[int], Sample]:
    """For each index, a sample from ``copula`` with the ties, floors and caps of the data."""
    serial, step = Run(1), -1 if swapped else 1
    pattern, marks = np.sort(ranks), np.take_along_axis(sides, np.argsort(ranks), axis=1)
    mirror = {_MIRRORED.get(name, name): value for name, value in copula.params.items()}
    source = type(copula)(**mirror) if swapped else copula

    def draw(index: int) -> Sample:
        stream = np.random.SeedSequence(seed, spawn_key=(index,))
        order = np.argsort(source.rvs(ranks.shape[1], rng=stream).T)
        order = cap(order, marks[::step] > 0, np.random.default_rng(stream.spawn(1)[0]))
        drawn = np.empty_like(pattern)
        np.put_along_axis(drawn, order[::step], pattern, axis=1)
        drawn = sort_rows(drawn, serial)
        places = [np.searchsorted(*column) for column in zip(pattern, drawn, strict=True)]
        return Sample(drawn, serial, np.take_along_axis(marks, np.array(places), axis=1))

    return draw


def _each(replicate: Callable[[int], float], count: int, run: Run) -> FloatArray:
    workers, replicates = min(run.workers, count), np.empty(count)
    with ThreadPoolExecutor(workers) as pool:
        for start in range(0, count, workers):  # One round at a time, so that Ctrl-C acts soon.
            indices = range(start, min(start + workers, count))
            replicates[indices] = list((pool.map if workers > 1 else map)(replicate, indices))
            if run.progress is not None:
                run.progress(indices.stop / count)
    return replicates
