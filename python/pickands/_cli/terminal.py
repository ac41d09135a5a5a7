"""Writing to streams that may be closed, or unable to show a character."""

from __future__ import annotations

import contextlib
import errno
import os
import sys
from typing import TextIO

from .._base import files
from .._base.text import visible

#: Stand-ins for the signs in our own words.
_ASCII = str.maketrans({"−": "-", "–": "-", "×": "x", "²": "^2", "η": "eta"})


def write(text: str) -> None:
    """Print ``text`` to standard output."""
    if sys.stdout is None:
        raise OSError("Standard output is closed")
    try:
        _write(sys.stdout, text)
    except OSError as error:
        # Otherwise Python would try again as it exits, and print a traceback.
        with contextlib.suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if files.WINDOWS and error.errno == errno.EINVAL:  # Its word for a closed pipe.
            raise BrokenPipeError from None
        raise


def complain(message: str) -> None:
    """Print one message to standard error."""
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            _write(sys.stderr, f"pickands: {message}\n")


def _write(stream: TextIO, text: str) -> None:
    text, encoding = visible(text), stream.encoding or "utf-8"
    lacking = {
        code: plain for code, plain in _ASCII.items() if not chr(code).encode(encoding, "ignore")
    }
    stream.write(text.translate(lacking).encode(encoding, "backslashreplace").decode(encoding))
    stream.flush()
