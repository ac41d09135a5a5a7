"""One message for whatever a library raises over a damaged file."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator


@contextlib.contextmanager
def reported(fault: str, remedy: str) -> Iterator[None]:
    """The parsers of zip, XML and Parquet raise nearly every type there is."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        raise ValueError(f"{fault} ({type(error).__name__}). {remedy}") from error
