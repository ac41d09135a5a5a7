"""Imports of optional dependencies."""

from __future__ import annotations

import importlib
from types import ModuleType


def require(module: str, *, extra: str, purpose: str) -> ModuleType:
    """Import ``module``, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {module.partition('.')[0]}, which could not be imported. "
            f'Install the "{extra}" extra: pip install "pickands[{extra}]" '
            f'(from a source checkout: pip install ".[{extra}]").'
        ) from error
