"""The parametric bootstrap test of a fitted family."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from .._base import stored
from .._base.progress import progress
from .._base.result import Result, rows_used
from .._base.runtime import Run
from .._base.types import FloatArray
from .._data.ranks import identical, orient_with_sides, sort_rows
from .._resampling.pvalue import pvalue_problem
from ..families import ExtremeValueCopula
from . import censoring
from .methods import Method
from .models import FAMILIES, PERFECT, Model
from .sample import Sample

#: With fewer rows a replicate mostly holds the interpreter's lock, and threads only slow it.
THREADED_ROWS = 5000
_MIRRORED = {"psi1": "psi2", "psi2": "psi1", "alpha1": "alpha2", "alpha2": "alpha1"}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GoodnessOfFit(Result):
    """What `FamilyFit.goodness_of_fit` gives. A small ``pvalue`` speaks against the family.

    Attributes:
        statistic: Σ (C_n − C)² over the rows, for the empirical and the fitted copula. Under
            floors and caps it is n times the mean over a grid of what they leave to be seen.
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
    copula: ExtremeValueCopula, model: Model, method: Method, sample: Sample, count: int, seed: int
) -> FloatArray:
    """The statistics of ``count`` refitted samples from ``copula``, with the data's margins."""
    if identical(sample.ranks) and copula.tail_dependence > PERFECT:
        return np.full(count, statistic(copula, sample))  # Every draw has the data's ranks.
    serial = Run(1)
    pattern, marks = np.sort(sample.ranks), None
    if sample.sides is not None:
        marks = np.take_along_axis(sample.sides, np.argsort(sample.ranks), axis=1)
    # The draws are made for one order of the columns, so that swapping them changes nothing.
    swapped = orient_with_sides(sample.ranks, sample.sides, sample.run)[2]
    step = -1 if swapped else 1
    mirror = {_MIRRORED.get(name, name): value for name, value in copula.params.items()}
    source = type(copula)(**mirror) if swapped else copula

    def replicate(index: int) -> float:
        stream = np.random.SeedSequence(seed, spawn_key=(index,))
        order = np.argsort(source.rvs(sample.n, rng=stream).T)
        if marks is not None:
            order = censoring.cap(
                order, marks[::step] > 0, np.random.default_rng(stream.spawn(1)[0])
            )
        ranks = np.empty_like(pattern)
        np.put_along_axis(ranks, order[::step], pattern, axis=1)
        ranks, sides = sort_rows(ranks, serial), None
        if marks is not None:
            places = [np.searchsorted(*column) for column in zip(pattern, ranks, strict=True)]
            sides = np.take_along_axis(marks, np.array(places), axis=1)
        drawn = Sample(ranks, serial, sides)
        return statistic(model.copula(method.estimate(model, drawn).point), drawn)

    workers = min(sample.run.workers, count) if sample.n >= THREADED_ROWS else 1
    replicates = np.empty(count)
    with progress("Goodness of fit") as show, ThreadPoolExecutor(workers) as pool:
        for start in range(0, count, workers):  # One round at a time, so that Ctrl-C acts soon.
            indices = range(start, min(start + workers, count))
            replicates[indices] = list((pool.map if workers > 1 else map)(replicate, indices))
            if show is not None:
                show(indices.stop / count)
    return replicates
