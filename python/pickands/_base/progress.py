"""A progress bar for long runs, shown only where standard error is a terminal."""

from __future__ import annotations

import contextlib
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator

#: Seconds before the bar appears.
_DELAY = 1.0
_WIDTH = 24
#: Held by the one call that owns the terminal's line.
_LINE = threading.Lock()


def _wanted() -> bool:
    try:
        return sys.stderr.isatty() and os.environ.get("PICKANDS_PROGRESS") != "0"
    except (AttributeError, ValueError):  # There is no standard error, or it is closed.
        return False


def _write(text: str) -> None:
    with contextlib.suppress(OSError, ValueError):
        print(text, end="", file=sys.stderr, flush=True)


@contextlib.contextmanager
def progress(label: str) -> Iterator[Callable[[float], None] | None]:
    """Give a function to call with the share done, or None. The bar is wiped at the end."""
    if not (_wanted() and _LINE.acquire(blocking=False)):
        yield None
        return
    start = time.monotonic()
    shown = ""

    def show(share: float) -> None:
        nonlocal shown
        line = f"{label} [{'#' * int(share * _WIDTH):<{_WIDTH}}] {share:4.0%}"
        if line != shown and time.monotonic() - start >= _DELAY:
            shown = line
            _write(f"\r{line}")

    try:
        yield show
    finally:
        if shown:
            _write(f"\r{' ' * len(shown)}\r")
        _LINE.release()


def stage(
    show: Callable[[float], None] | None, index: int, stages: int
) -> Callable[[float], None] | None:
    """``show`` for one of several equal stages of the work."""
    return None if show is None else lambda share: show((index + share) / stages)
