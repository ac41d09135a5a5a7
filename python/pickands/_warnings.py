"""The package's warnings."""

from __future__ import annotations

import os
import sys
import warnings
from types import FrameType

_PACKAGE = os.path.dirname(__file__) + os.sep


class PickandsWarning(UserWarning):
    """A result was computed, but there is a reason to doubt it."""


class TiesWarning(PickandsWarning):
    """The data have more ties than the chosen method tolerates."""


class NegativeDependenceWarning(PickandsWarning):
    """The data are negatively dependent, which no extreme-value copula is."""


def warn(message: str, category: type[PickandsWarning] = PickandsWarning) -> None:
    """Warn, pointing at the first caller outside the package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)
