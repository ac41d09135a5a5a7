"""The package's warnings."""

from __future__ import annotations

import contextlib
import contextvars
import os
import sys
import warnings
from collections.abc import Iterator
from types import FrameType

_PACKAGE = os.path.dirname(__file__) + os.sep
_COLLECTED: contextvars.ContextVar[list[str] | None] = contextvars.ContextVar("said", default=None)


class PickandsWarning(UserWarning):
    """A result was computed, but there is a reason to doubt it."""


class TiesWarning(PickandsWarning):
    """The data have more ties than the chosen method tolerates."""


class NegativeDependenceWarning(PickandsWarning):
    """The data are negatively dependent, which no extreme-value copula is."""


@contextlib.contextmanager
def collected() -> Iterator[list[str]]:
    """A list that gains each warning of this thread, whatever the filters then do with it."""
    said: list[str] = []
    token = _COLLECTED.set(said)
    try:
        yield said
    finally:
        _COLLECTED.reset(token)


def warn(message: str, category: type[PickandsWarning] = PickandsWarning) -> None:
    """Warn, pointing at the first caller outside the package."""
    if (said := _COLLECTED.get()) is not None and message not in said:
        said.append(message)
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)
