"""How the core runs: its instruction set and its threads."""

from __future__ import annotations

import contextvars
import os
import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .. import _core
from . import checks
from .cpus import default_workers
from .limits import MAX_WORKERS
from .version import VERSION


def _choose_simd() -> str:
    supported = _core.supported_simd()
    wanted = os.environ.get("PICKANDS_SIMD", "").strip().lower() or supported[-1]
    if wanted not in supported:
        raise ImportError(
            f"PICKANDS_SIMD is {wanted!r}, but this machine runs only {' or '.join(supported)}. "
            "Set it to one of those, or unset it."
        )
    return wanted


SIMD = _choose_simd()


class Run(NamedTuple):
    """The last argument of the core's functions."""

    workers: int
    simd: str = SIMD
    #: Told the share of the replicates that is done.
    progress: Callable[[float], None] | None = None


#: The option ``workers`` of the public call that is under way: -1 if it has no cap, and None
#: outside any call.
CURRENT_WORKERS: contextvars.ContextVar[int | None] = contextvars.ContextVar(
    "workers", default=None
)


def current_run() -> Run:
    """That of the public call that is under way; outside any, one thread."""
    return Run(1) if CURRENT_WORKERS.get() is None else make_run(None)


def make_run(workers: int | None) -> Run:
    """The run that the option ``workers`` asks for: None and -1 mean all available cores.

    Within another call, None means as many as that may use.
    """
    workers = CURRENT_WORKERS.get() if workers is None else workers
    if workers is None or (type(workers) is int and workers == -1):
        return Run(default_workers())
    return Run(checks.integer("workers", workers, 1, MAX_WORKERS))


def core_seed(seed: int, purpose: int = 0) -> int:
    """A 64-bit seed for the core. Each purpose gets random numbers unrelated to the others'."""
    return int(np.random.SeedSequence(seed, spawn_key=(purpose,)).generate_state(1, np.uint64)[0])


def versions() -> dict[str, str]:
    """Those of the packages that a number hangs on."""
    import scipy

    return {"pickands": VERSION, "NumPy": np.__version__, "SciPy": scipy.__version__}


def show_config() -> None:
    """Print the version, the instruction set in use and the default number of threads.

    Set the environment variable ``PICKANDS_SIMD=baseline`` before the import to force the portable
    loops. They give the same results.

    Examples:
        >>> import pickands as pk
        >>> pk.show_config()  # doctest: +ELLIPSIS
        pickands ...
        SIMD in use: ...
    """
    print(
        f"pickands {VERSION}\n"
        f"SIMD in use: {SIMD}\n"
        f"default workers: {default_workers()}\n"
        f"compiler: {_core.compiler}\n"
        f"Python {sys.version.split()[0]}, NumPy {np.__version__}"
    )
