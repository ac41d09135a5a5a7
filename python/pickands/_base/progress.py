"""A line of progress for long calls, shown only where standard error is a terminal.

The outermost call owns the line. It shows the seconds that have passed, and a bar for the outermost
part of the work that knows its share: a loop over `steps`, or a block under `progress`.
"""

from __future__ import annotations

import contextlib
import os
import sys
import threading
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import TypeVar

_Item = TypeVar("_Item")

#: Seconds before the line appears, and between two looks at the clock.
_DELAY, _TICK = 1.0, 0.2
_WIDTH = 24


class _Line:
    """What one call shows."""

    def __init__(self, label: str) -> None:
        self.label, self.owner, self.start = label, threading.get_ident(), time.monotonic()
        #: The label and the share done of the part that has the bar.
        self.part: tuple[str, float] | None = None
        self.shown = ""

    def draw(self) -> None:
        if (seconds := time.monotonic() - self.start) < _DELAY:
            return
        text = self.label
        if part := self.part:
            text = f"{part[0]} [{'#' * int(part[1] * _WIDTH):<{_WIDTH}}] {part[1]:4.0%}"
        text += f"  {int(seconds)} s"
        with _lock:
            if _line is self and text != self.shown.rstrip():
                self.shown = text.ljust(len(self.shown))
                _write(f"\r{self.shown}")

    def wipe(self) -> None:
        if self.shown:
            _write(f"\r{' ' * len(self.shown)}\r")
            self.shown = ""


_lock = threading.RLock()
_line: _Line | None = None
_ticking = False


def _wanted() -> bool:
    try:
        return sys.stderr.isatty() and os.environ.get("PICKANDS_PROGRESS") != "0"
    except (AttributeError, ValueError):  # There is no standard error, or it is closed.
        return False


def _write(text: str) -> None:
    with contextlib.suppress(OSError, ValueError):
        print(text, end="", file=sys.stderr, flush=True)


def _tick() -> None:
    """Keep the seconds running while the work reports nothing, until no call has the line."""
    global _ticking
    while True:
        time.sleep(_TICK)
        with _lock:
            if _line is None:
                _ticking = False
                return
            _line.draw()


@contextlib.contextmanager
def waiting(label: str) -> Iterator[_Line | None]:
    """Show ``label`` and the time, unless an outer call has the line. It is wiped at the end."""
    global _line, _ticking
    if _line is not None or not _wanted():
        outer = _line
        yield outer if outer and outer.owner == threading.get_ident() else None
        return
    own = _Line(label)
    try:
        with _lock:
            _line = _line or own
            if not _ticking:
                with contextlib.suppress(RuntimeError):  # The system grants no more threads.
                    threading.Thread(target=_tick, name="pickands-progress", daemon=True).start()
                    _ticking = True
        yield own if _line is own else None
    finally:
        with _lock:
            if _line is own:
                _line = None
                own.wipe()


@contextlib.contextmanager
def progress(label: str) -> Iterator[Callable[[float], None] | None]:
    """Give a function to call with the share done, or None if nobody would see it."""
    with waiting(label) as line:
        if line is None or line.part is not None:
            yield None
            return

        def show(share: float) -> None:
            line.part = label, share
            line.draw()

        try:
            line.part = label, 0.0
            yield show
        finally:
            line.part = None


def steps(items: Collection[_Item], label: str) -> Iterable[_Item]:
    """``items``, for a loop whose rounds move the bar: ``for row in steps(rows, "Fitting")``."""

    def counted() -> Iterator[_Item]:
        with progress(label) as show:
            for done, item in enumerate(items, 1):
                yield item
                if show:
                    show(done / len(items))

    # A single round leaves the bar to the loops within it.
    return counted() if len(items) > 1 and _wanted() else items


def stage(
    show: Callable[[float], None] | None, index: int, stages: int
) -> Callable[[float], None] | None:
    """``show`` for one of several equal stages of the work."""
    return None if show is None else lambda share: show((index + share) / stages)


@contextlib.contextmanager
def aside() -> Iterator[None]:
    """Clear the line for other text, such as a warning. It comes back afterwards."""
    line = _line
    if line is None:
        yield
        return
    with _lock:
        line.wipe()
        yield


def _after_fork() -> None:
    """The line is the parent's, and its clock's thread is gone."""
    global _lock, _line, _ticking
    _lock, _line, _ticking = threading.RLock(), None, False


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
