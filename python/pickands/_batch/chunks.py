"""The work of ``pairwise``, cut into chunks that any executor can run."""

from __future__ import annotations

import collections
import contextlib
import functools
import os
import threading
from collections.abc import Callable, Generator, Iterator
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base import defaults
from .._base.limits import MIN_ROWS
from .._base.progress import progress
from .._base.runtime import Run
from .._base.types import FloatArray, RankArray
from .._data.columns import Column
from .._data.ranks import Ranks, rank_columns
from .._estimators import shapes
from .._estimators.estimator import Estimator
from .._evtests.entry import run_test

#: A chunk holds about this many rows times curves or replicates: a fraction of a second.
_CHUNK_WORK = 40_000_000
#: Chunks given to an executor and not yet collected.
_IN_FLIGHT = 1024


class Options(NamedTuple):
    """What is the same for every pair."""

    estimator: Estimator
    #: The number of replicates; 0 for no test.
    resamples: int
    seed: int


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


def run_chunk(
    table: RankArray,
    pairs: RankArray,
    options: Options,
    workers: int = 1,
    poll: Callable[[float], None] | None = None,
) -> FloatArray:
    """For each pair (columns of the result): rows, correlation, tail dependence and p-value."""
    run = Run(workers, progress=poll)
    estimator, t = options.estimator, shapes.grid(defaults.GRID_SIZE)
    rows, correlation, raw = _core.estimate_pairs(table, pairs, t, estimator.for_core, run)
    valid = (rows >= MIN_ROWS) & ~np.isnan(correlation)
    curves = raw.reshape(len(pairs), -1)[valid]
    if estimator.endpoint == "additive":
        curves = estimator.add_correction(curves, curves[:, [0, -1]], np.column_stack([1 - t, t]))
    tail, pvalue = np.full((2, len(pairs)), np.nan)
    tail[valid] = 2 - 2 * shapes.convex_minorant(t, curves, run)[:, len(t) // 2]
    tail[valid & (correlation == 1)] = 1
    for i in np.flatnonzero(valid) if options.resamples else ():
        if poll:
            poll(0)
        first, second = pairs[i].tolist()
        ranks = Ranks(_core.pair_ranks(table, first, second, run).reshape(2, -1), ("", ""), 0)
        pvalue[i] = run_test(ranks, "calibrated", options.resamples, options.seed, run).pvalue
    return np.array([rows, correlation, tail, pvalue])


def _run_for_call(call: str, options: Options, table: RankArray, pairs: RankArray) -> FloatArray:
    """Dask shares tasks with equal arguments, cancellation included; ``call`` keeps them apart."""
    return run_chunk(table, pairs, options)


def _chunks(
    table: RankArray, options: Options
) -> tuple[int, Iterator[tuple[RankArray, RankArray]]]:
    """The number of chunks, and each as the columns that it needs and its pairs among those."""
    pairs = np.column_stack(np.triu_indices(len(table), 1))
    work = max(table.shape[1], 200) * (defaults.GRID_SIZE + 20 * options.resamples)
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


def _on_threads(
    chunks: Iterator[tuple[RankArray, RankArray]], total: int, options: Options, workers: int
) -> Generator[FloatArray]:
    from concurrent.futures import CancelledError, ThreadPoolExecutor

    stop = threading.Event()

    def poll(_: float) -> None:
        if stop.is_set():
            raise CancelledError

    threads = min(workers, total)
    task = functools.partial(run_chunk, options=options, workers=workers // threads, poll=poll)
    with ThreadPoolExecutor(threads) as pool:
        try:
            yield from _submit_all(pool, task, chunks, 2 * threads)
        finally:
            stop.set()


def run_all(table: RankArray, options: Options, executor: Any, run: Run) -> FloatArray:
    """``run_chunk`` for all pairs."""
    total, chunks = _chunks(table, options)
    if executor is None:
        results = _on_threads(chunks, total, options, run.workers)
    elif callable(getattr(executor, "submit", None)):
        # A chunk carries copies of its columns, so long columns mean few chunks at a time.
        in_flight = int(np.clip(100_000_000 // table.shape[1], 4, _IN_FLIGHT))
        task = functools.partial(_run_for_call, os.urandom(16).hex(), options)
        results = _submit_all(executor, task, chunks, in_flight)
    else:
        raise TypeError(
            f"executor must be a concurrent.futures executor or a Dask client; got {executor!r}."
        )
    parts = []
    with progress("Pairs") as show, contextlib.closing(results):
        for part in results:
            parts.append(part)
            if show:
                show(len(parts) / total)
    return np.concatenate(parts, axis=1)
