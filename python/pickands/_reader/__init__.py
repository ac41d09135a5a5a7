"""Reading a table from a file as people save it.

Data flow one way: bytes (``source``) → rows of text cells (``decoding`` and ``delimited``, or
``workbook``) → header and body (``layout``, ``grid``, ``totals``) → the chosen columns
(``choice``) → arrays (``numbers``, ``dates``). ``table`` runs those steps.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any, BinaryIO, Literal

from numpy.typing import NDArray


def read_table(
    path: str | os.PathLike[str] | BinaryIO,
    *,
    columns: Sequence[str | int] | None = None,
    time: str | int | None = None,
    na: Sequence[str | float] | str | float = (),
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    header: bool | None = None,
    skip_rows: int = 0,
) -> dict[str, NDArray[Any]]:
    """Read columns of numbers from a CSV, TSV, text or xlsx file.

    The encoding, delimiter, decimal mark and header are found from the content. Where the file
    is ambiguous, the error names the option that settles it.

    Args:
        path: The file, or a stream opened in binary mode.
        columns: Names, in any letter case, or positions counted from 1. By default, every column
            of numbers that is not a year, a date, a row number or an identifier.
        time: A column to read as dates, for ``block_maxima``.
        na: Further spellings of a missing value, such as ``-999``.
        delimiter: The character between cells; ``" "`` stands for any run of blanks.
        decimal: The decimal mark. The other of the two then separates thousands.
        date_order: The order of day, month and year in dates such as 01/02/2024.
        encoding: The text's encoding, such as ``"cp1250"``.
        sheet: The sheet of a workbook, by name or by position from 1.
        header: Whether the first row, after ``skip_rows``, holds the names of the columns.
        skip_rows: The number of lines to pass over at the top.

    Returns:
        A dict from each column's name to its array, with NaN where a value is missing. The
        ``time`` column, if there is one, comes first.

    Raises:
        ValueError: The file is ambiguous, has a bad cell, or is past a limit.

    Warns:
        PickandsWarning: Rows were passed over, or a value looks like a code for "missing".

    Example:
        >>> import io
        >>> import pickands as pk
        >>> pk.read_table(io.BytesIO(b"Year;Up;Down\\n2001;1,5;7\\n2002;2,25;NA\\n"))
        {'Up': array([1.5 , 2.25]), 'Down': array([ 7., nan])}
    """
    from .options import Options
    from .table import read

    options = Options(
        columns=columns,
        time=time,
        na=[na] if isinstance(na, str | int | float) else na,
        delimiter=delimiter,
        decimal=decimal,
        date_order=date_order,
        encoding=encoding,
        sheet=sheet,
        header=header,
        skip_rows=skip_rows,
    )
    return read(path, options).arrays
