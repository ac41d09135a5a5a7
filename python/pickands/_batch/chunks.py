"""The work on many pairs, cut into chunks that the core's threads or any executor can run."""

from __future__ import annotations

import collections
import contextlib
import functools
import os
from collections.abc import Callable, Generator, Iterator
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base import defaults
from .._base.calls import computing
from .._base.limits import MIN_ROWS
from .._base.progress import progress, stage
from .._base.runtime import Run, core_seed
from .._base.types import FloatArray, RankArray
from .._data.columns import Column
from .._data.ranks import rank_columns
from .._estimators import shapes
from .._estimators.estimator import Estimator, make_estimator
from .._resampling.pvalue import Resamples

#: A chunk holds about this many rows times curves or replicates: a fraction of a second.
_CHUNK_WORK = 40_000_000
#: About the mean number of replicates of an adaptive test.
_TYPICAL = 200
#: The pairs that the core's threads share at a time, which bounds the memory of their curves.
_LOCAL_PAIRS = 16_384
#: Chunks given to an executor and not yet collected.
_IN_FLIGHT = 1024


class Options(NamedTuple):
    """What is the same for every pair."""

    estimator: Estimator
    #: The number of replicates, or if ``adaptive`` the most; 0 for no test.
    resamples: int
    seed: int
    adaptive: bool = False


def make_options(method: str, test: bool, resamples: Resamples, most: int, seed: int) -> Options:
    """``most`` is the cap of "adaptive"."""
    if not test:
        return Options(make_estimator(method), 0, seed)
    count = most if resamples == "adaptive" else resamples
    return Options(make_estimator(method), count, seed, resamples == "adaptive")


def rank_table(columns: list[Column], run: Run) -> RankArray:
    """Doubled average ranks, one row per column, with 0 for a missing value."""
    table = np.zeros((len(columns), len(columns[0].values)), dtype=np.uint32)
    for column, out in zip(columns, table, strict=True):
        present = slice(None) if column.missing is None else ~column.missing
        values = column.values[present]
        if len(values) < MIN_ROWS:
            raise ValueError(
                f"Too few rows: column {column.name!r} has {len(values)} values, and at least "
                f"{MIN_ROWS} are needed. Leave it out."
            )
        if (values == values[0]).all():
            raise ValueError(f"Column {column.name!r} is constant; leave it out.")
        out[present] = rank_columns([values], "average", None, run)[0]
    return table


def run_chunk(table: RankArray, pairs: RankArray, options: Options, run: Run) -> FloatArray:
    """For each pair (columns of the result): rows, correlation, tail, p-value and replicates."""
    estimator, t = options.estimator, shapes.grid(defaults.GRID_SIZE)
    estimating = run._replace(progress=None) if options.resamples else run
    rows, correlation, raw = _core.estimate_pairs(table, pairs, t, estimator.for_core, estimating)
    valid = (rows >= MIN_ROWS) & ~np.isnan(correlation)
    curves = raw.reshape(len(pairs), len(t))[valid]
    if estimator.endpoint == "additive":
        curves = estimator.add_correction(curves, curves[:, [0, -1]], np.column_stack([1 - t, t]))
    tail, pvalue = np.full((2, len(pairs)), np.nan)
    tail[valid] = 2 - 2 * shapes.convex_minorant(t, curves, run)[:, len(t) // 2]
    tail[valid & (correlation == 1)] = 1
    used = np.zeros(len(pairs))
    if options.resamples:
        resampling = options.resamples, core_seed(options.seed), options.adaptive
        pvalue[valid], used[valid] = _core.test_pairs(table, pairs[valid], resampling, run)
    return np.array([rows, correlation, tail, pvalue, used])


def run_here(table: RankArray, pairs: RankArray, options: Options, run: Run) -> FloatArray:
    """``run_chunk`` for any number of pairs, on the core's threads."""
    starts = range(0, len(pairs), _LOCAL_PAIRS)
    parts = [np.empty((5, 0))]
    for done, start in enumerate(starts):
        staged = run._replace(progress=stage(run.progress, done, len(starts)))
        parts.append(run_chunk(table, pairs[start : start + starts.step], options, staged))
    return np.concatenate(parts, axis=1)


@computing()
def _run_for_call(call: str, options: Options, table: RankArray, pairs: RankArray) -> FloatArray:
    """Dask shares tasks with equal arguments, cancellation included; ``call`` keeps them apart."""
    return run_chunk(table, pairs, options, Run(1))


def _chunks(
    table: RankArray, pairs: RankArray, options: Options
) -> tuple[int, Iterator[tuple[RankArray, RankArray]]]:
    """The number of chunks, and each as the columns that it needs and its pairs among those."""
    replicates = _TYPICAL if options.adaptive else options.resamples
    work = max(table.shape[1], 200) * (defaults.GRID_SIZE + 20 * replicates)
    starts = range(0, len(pairs), max(1, _CHUNK_WORK // work))

    def chunk(start: int) -> tuple[RankArray, RankArray]:
        used, places = np.unique(pairs[start : start + starts.step].ravel(), return_inverse=True)
        return table[used], places.reshape(-1, 2).astype(np.uint32)

    return len(starts), map(chunk, starts)


def _submit_all(
    executor: Any,
    task: Callable[..., FloatArray],
    chunks: Iterator[tuple[RankArray, RankArray]],
    in_flight: int,
) -> Generator[FloatArray]:
    """The results in order. Whatever is still pending at an error or Ctrl-C is cancelled."""
    pending: collections.deque[Any] = collections.deque()
    try:
        for chunk in chunks:
            pending.append(executor.submit(task, *chunk))
            if len(pending) >= in_flight:
                yield pending[0].result()
                pending.popleft()
        while pending:
            yield pending[0].result()
            pending.popleft()
    finally:
        for future in pending:
            future.cancel()


def run_all(table: RankArray, options: Options, executor: Any, run: Run) -> FloatArray:
    """``run_chunk`` for all pairs."""
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise TypeError(
            f"executor must be a concurrent.futures executor or a Dask client; got {executor!r}."
        )
    pairs = np.column_stack(np.triu_indices(len(table), 1)).astype(np.uint32)
    with progress("Pairs") as show:
        if executor is None:
            return run_here(table, pairs, options, run._replace(progress=show))
        total, chunks = _chunks(table, pairs, options)
        # A chunk carries copies of its columns, so long columns mean few chunks at a time.
        in_flight = int(np.clip(100_000_000 // table.shape[1], 4, _IN_FLIGHT))
        task = functools.partial(_run_for_call, os.urandom(16).hex(), options)
        parts = []
        with contextlib.closing(_submit_all(executor, task, chunks, in_flight)) as results:
            for part in results:
                parts.append(part)
                if show:
                    show(len(parts) / total)
    return np.concatenate(parts, axis=1)
