"""Keeps BLAS, the linear algebra under NumPy and SciPy, to the calling thread during a call.

Its own threads would come on top of ``workers``, and their number changes the last digits of a
product. Most libraries have one setting for the whole process: the first call to begin lowers it,
and the last to end gives it back.
"""

from __future__ import annotations

import functools
import os
import sys
import threading
from typing import Any

#: SciPy's wheels bring a BLAS of their own, which is in memory once this module is.
_SCIPY_BLAS = "scipy.linalg._fblas"

_lock = threading.RLock()
#: The threads that are in a call.
_callers: set[int] = set()
#: The settings to give back, by library and by thread; None for those of the whole process.
_lowered: dict[tuple[str, int | None], tuple[Any, int]] = {}


def is_held() -> bool:
    """Whether this thread is between `hold` and `release`."""
    return threading.get_ident() in _callers


def hold() -> None:
    """Set every BLAS to one thread, until `release`."""
    with _lock:
        _callers.add(threading.get_ident())
    _lower()


def release() -> None:
    """Give back the settings that no other thread's call needs."""
    caller = threading.get_ident()
    with _lock:
        _callers.discard(caller)
        for key in list(_lowered):
            if key[1] == caller or not _callers:
                _set(*_lowered[key])
                del _lowered[key]


def _lower() -> None:
    libraries, caller = _libraries(_SCIPY_BLAS in sys.modules), threading.get_ident()
    with _lock:
        for library in libraries:
            owner = caller if _is_set_by_thread(library) else None
            wanted = _callers if owner is None else owner in _callers
            if wanted and (count := library.get_num_threads() or 1) > 1:
                _lowered.setdefault((library.filepath, owner), (library, count))
                _set(library, 1)


@functools.cache
def _libraries(with_scipy: bool) -> list[Any]:
    """Those in memory. The search takes milliseconds, so it is made twice at most."""
    from threadpoolctl import ThreadpoolController

    if not with_scipy:
        sys.meta_path.insert(0, _ScipyWatch())
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def _is_set_by_thread(library: Any) -> bool:
    return library.internal_api == "mkl" or getattr(library, "threading_layer", "") == "openmp"


def _set(library: Any, count: int) -> None:
    library.set_num_threads(count)
    # Newer releases of threadpoolctl would ignore every other thread from here on.
    if hasattr(library, "clear_controlling_thread"):
        library.clear_controlling_thread()


class _ScipyWatch:
    """Holds SciPy's BLAS too, if it is loaded in the middle of a call. It finds no module.

    To import SciPy beforehand would cost a third of a second, in calls that never need it.
    """

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> None:
        if name.startswith("scipy.linalg.") and _callers:
            _lower()


def _after_fork() -> None:
    """The other threads are gone, and their calls with them."""
    global _lock
    _lock = threading.RLock()
    _callers.intersection_update({threading.get_ident()})


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
