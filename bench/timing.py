"""Ways to measure time and memory: here, in a fresh process, and in R."""

from __future__ import annotations

import ctypes
import multiprocessing
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import pickands as pk
import study

T = np.linspace(0, 1, 101)


def columns(n: int) -> tuple[np.ndarray, np.ndarray]:
    """Two contiguous columns with a Gumbel copula and Gumbel margins."""
    x, y = np.ascontiguousarray(-np.log(-np.log(pk.families.Gumbel(2).rvs(n, rng=1))).T)
    return x, y


def job(name: str, n: int, **options: Any) -> Callable[[], object]:
    """An estimate at 101 values of t, or a test, from raw data."""
    x, y = columns(n)
    if name in ("calibrated", "multiplier"):
        options = {"n_resamples": 1000} | options
        return lambda: pk.ev_test(x, y, method=name, rng=1, **options)
    return lambda: pk.estimate(x, y, method=name, **options)(T)


class Seconds(float):
    """The least of several times."""

    #: The share by which the next one was longer. It is large if the machine was seldom idle.
    noise: float

    @classmethod
    def least(cls, times: ArrayLike) -> Seconds:
        first, second = np.sort(times)[:2]
        found = cls(first)
        found.noise = float(second / first - 1)
        return found


def seconds(*works: Callable[[], object], budget: float = 1.0) -> list[Seconds]:
    """The least time of each. They take turns, so that a slow spell of the machine hits all."""
    times: list[list[float]] = []
    while len(times) < 3 or np.sum(times) < budget * len(works):
        times.append([])
        for work in works:
            start = time.perf_counter()
            work()
            times[-1].append(time.perf_counter() - start)
    return [Seconds.least(each) for each in np.transpose(times)]


def ratio(
    name: str, above: float, below: float, scale: float = 1, miss: study.Miss | None = None
) -> study.Figure:
    """``scale`` times a ratio of times. Unless both are `Seconds`, they did not take turns."""
    own = [each.noise for each in (above, below) if isinstance(each, Seconds)]
    noise = study.IN_TURNS if len(own) == 2 else study.APART
    return study.timed(name, scale * above / below, noise + max(own, default=0), miss)


def r_seconds(call: str, n: int | np.ndarray) -> float | None:
    """The time of a peer without R's start; None where it is not installed.

    It gets the `columns` of n rows, or these two columns.
    """
    package = {"abvnonpar": "evd", "fbvevd": "evd", "bootmex": "texmex"}.get(call, "copula")
    probe = ["Rscript", "-e", f"quit(status = !nzchar(system.file(package = '{package}')))"]
    if not shutil.which("Rscript") or subprocess.run(probe, check=False).returncode:
        print(f"R's {package} is not installed, so {call} is left out.")
        return None
    with tempfile.TemporaryDirectory() as folder:
        pair = np.array(columns(n)) if isinstance(n, int) else n
        pair.tofile(data := Path(folder, "data"))
        command = ["Rscript", str(Path(__file__).with_name("peers.R")), call, str(data)]
        command += [str(pair.shape[1]), package]
        printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        return float(printed.split()[-1])


def _status(key: str) -> int:
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * int(next(line.split()[1] for line in lines if line.startswith(key)))


def _peak(names: list[str], n: int, options: dict[str, Any]) -> tuple[int, int]:
    for name in names:
        job(name, 100)()  # Imports are not a cost per row.
    works = [
        job(name, n, **(options if name in ("calibrated", "multiplier") else {})) for name in names
    ]
    return added_memory(works)


def added_memory(works: list[Callable[[], object]]) -> tuple[int, int]:
    """The bytes that some work adds to this process at its peak, and the whole process then."""
    _trim_heap()
    before = _status("VmRSS")
    Path("/proc/self/clear_refs").write_text("5")  # Resets this process's peak.
    for work in works:
        work()
    return _status("VmHWM") - before, _status("VmHWM")


def _trim_heap() -> None:
    """Give freed memory back, or the work would reuse it without being charged."""
    getattr(ctypes.CDLL(None), "malloc_trim", int)(0)


def peak_bytes(names: list[str], n: int, **test_options: Any) -> tuple[int, int]:
    """The memory that the jobs add at their peak, and the whole process then. Linux only."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_peak, names, n, test_options).result()
