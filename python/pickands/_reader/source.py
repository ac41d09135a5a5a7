"""The bytes of a file or a stream, and the kind of file that they are."""

from __future__ import annotations

import os
from typing import BinaryIO

from .._base.limits import MAX_FILE_BYTES, MAX_LINE_LENGTH

_ZIP = b"PK\x03\x04"
_OTHER_KINDS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook; save it as xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"%PDF": "a PDF document; export the table as CSV or xlsx",
    b"PAR1\x15": "a Parquet file; read it with pandas or Polars, or export it as CSV",
    b"\x89HDF": "an HDF5 or NetCDF file; export the columns as CSV",
}


def read_bytes(source: str | os.PathLike[str] | BinaryIO) -> bytes:
    """All of ``source``, refused as soon as it is known to be past a limit."""
    if hasattr(source, "read"):
        return _read_stream(source)  # type: ignore[arg-type]
    with open(os.fspath(source), "rb") as stream:
        _check_size(os.fstat(stream.fileno()).st_size)
        return _read_stream(stream)


def is_workbook(data: bytes) -> bool:
    """Whether ``data`` is a zip archive, as an xlsx file is."""
    return data.startswith(_ZIP)


def long_line() -> ValueError:
    """The refusal of a line past the limit."""
    return ValueError(
        f"A line is longer than the limit of {MAX_LINE_LENGTH:,} characters. The file must be a "
        "table with one observation a line."
    )


def _read_stream(stream: BinaryIO) -> bytes:
    blocks: list[bytes] = []
    size = 0
    surely_too_long = 4 * MAX_LINE_LENGTH + 8  # No encoding has more than four bytes a character.
    while block := stream.read(surely_too_long):
        if not isinstance(block, bytes):
            raise TypeError('The stream gives text; open it in binary mode, with "rb".')
        blocks.append(block)
        size += len(block)
        _check_size(size)
        for start, kind in _OTHER_KINDS.items():
            if blocks[0].startswith(start):
                raise ValueError(f"The file is {kind}.")
        unbroken = len(block) == surely_too_long and b"\n" not in block and b"\r" not in block
        if unbroken and not is_workbook(blocks[0]):
            raise long_line()
    return b"".join(blocks)


def _check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise ValueError(
            f"The file is larger than the limit of {MAX_FILE_BYTES // 2**20:,} MiB. Keep only the "
            "columns that you need, or read it with pandas or Polars and pass the data frame."
        )
