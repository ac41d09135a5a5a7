"""Writing to streams that may be closed, or unable to show a character."""

from __future__ import annotations

import contextlib
import os
import sys
from typing import TextIO

from .._base.text import visible

_ASCII = str.maketrans({"−": "-", "–": "-", "≤": "<=", "≥": ">=", "×": "x", "Â": "A", "τ": "tau"})


def write(text: str) -> None:
    """Print ``text`` to standard output."""
    if sys.stdout is None:
        raise OSError("Standard output is closed")
    try:
        _write(sys.stdout, text)
    except OSError:
        # Otherwise Python would try again as it exits, and print a traceback.
        with contextlib.suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


def complain(message: str) -> None:
    """Print one message to standard error."""
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            _write(sys.stderr, f"pickands: {message}\n")


def _write(stream: TextIO, text: str) -> None:
    text, encoding = visible(text), stream.encoding or "utf-8"
    try:
        text.encode(encoding)
    except UnicodeError:
        text = text.translate(_ASCII).encode(encoding, "backslashreplace").decode(encoding)
    stream.write(text)
    stream.flush()
