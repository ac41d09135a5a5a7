"""Reading a table from a file as people save it.

Data flow one way: bytes → a grid of text cells (``formats``) → its header and its blocks of data
(``layout``, ``sections``, ``totals``) → sheets of named columns (``sheets``) → the roles of those
columns, and the join on time (``records``) → arrays. ``table`` runs those steps, and ``advice``
runs them again to try the remedies of a refusal.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import Any, BinaryIO, Literal

import numpy as np

from .._base.calls import computing
from .._data.marks import MarkedTable


@computing("Reading")
def read_table(
    path: str | os.PathLike[str] | BinaryIO | Sequence[str | os.PathLike[str] | BinaryIO],
    *,
    columns: Sequence[str | int] | None = None,
    time: str | int | None = None,
    na: Sequence[str | float] | str | float = (),
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    encoding: str | None = None,
    sheet: str | int | Sequence[str | int] | None = None,
    header: bool | None = None,
    skip_rows: int = 0,
    by: str | int | None = None,
    value: str | int | None = None,
    skip_footer: int | None = None,
    flags: Literal["apply", "ignore"] = "apply",
    point: Sequence[float] | Sequence[Sequence[float]] | None = None,
) -> MarkedTable:
    """Read columns of numbers from CSV, text, xlsx, Parquet or NetCDF files, perhaps compressed.

    The form of a file is found from its content. Records in several files, sheets or blocks, or
    in a long table, are joined on their times. Where the input is ambiguous, the error names the
    option that settles it.

    Args:
        path: A file or a stream opened in binary mode, or a list of them.
        columns: Names, in any letter case, or positions counted from 1. By default, every column
            of numbers that is not a year, a date, a row number or an identifier. In a long table
            or among several files, these are the names of stations.
        time: A column to read as dates, for ``block_maxima``; or True to have it found, also if
            it is split over year, month, day and hour.
        na: Further spellings of a missing value, such as ``-999``.
        delimiter: The character between cells; ``" "`` stands for any run of blanks.
        decimal: The decimal mark. The other of the two then separates thousands.
        date_order: The order of day, month and year in dates such as 01/02/2024.
        encoding: The text's encoding, such as ``"cp1250"``.
        sheet: The sheet of a workbook, by name or by position from 1, or a list of sheets.
        header: Whether the first row, after ``skip_rows``, holds the names of the columns.
        skip_rows: The number of lines to pass over at the top.
        by: The column that names the station, in a table with a row for each station and time.
        value: The quantity to read, where each station has several.
        skip_footer: The number of rows, not counting empty ones, to pass over at the end. With
            0, no row of numbers is taken for a statistic.
        flags: By default a value is missing if its flag says that it is no reading, and censored
            if it says that it is a bound. With ``"ignore"``, every value is used as it stands.
        point: In a NetCDF file, the latitude and longitude whose nearest cell or station is to be
            read, or a list of such pairs.

    Returns:
        A dict from each column's name to its array, with NaN where a value is missing. The
        ``time`` column, if one is asked for, comes first. It is ``datetime64[s]``, or ISO text
        in the calendar of a climate model. The dict's attribute ``marks`` has a structured array
        for each column with flags that mean something, which `fit_margins` and `fit_joint` honour.

    Raises:
        ValueError: The file is ambiguous, has a bad cell, or is past a limit.

    Warns:
        PickandsWarning: Rows were passed over or joined, or values had flags or codes.

    Examples:
        >>> import io
        >>> import pickands as pk
        >>> pk.read_table(io.BytesIO(b"Year;Up;Down\\n2001;1,5;7\\n2002;2,25;NA\\n"))
        {'Up': array([1.5 , 2.25]), 'Down': array([ 7., nan])}
    """
    from .options import Options
    from .table import read

    options = Options(
        columns=columns,
        time=None if time is True else time,
        find_time=time is True,
        by=by,
        value=value,
        skip_footer=skip_footer,
        na=[na] if isinstance(na, str | int | float) else na,
        delimiter=delimiter,
        decimal=decimal,
        date_order=date_order,
        encoding=encoding,
        sheet=sheet,
        header=header,
        skip_rows=skip_rows,
        flags=flags,
        point=_points(point),
    )
    several = isinstance(path, Iterable) and not isinstance(path, str | bytes)
    sources: Any = list(path) if several and not hasattr(path, "read") else [path]  # type: ignore[arg-type]
    if not sources:
        raise ValueError("path is an empty list; give at least one file.")
    table = read(sources, options)
    arrays = {
        name: values.astype("datetime64[s]", copy=False) if values.dtype.kind == "M" else values
        for name, values in table.arrays.items()
    }
    return MarkedTable(arrays, marks=table.marks)


def _points(point: Any) -> list[list[float]]:
    try:
        points = np.empty((0, 2)) if point is None else np.array(point, np.float64, ndmin=2)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.shape[1:] != (2,):
        raise TypeError(
            f"point must be a latitude and a longitude, or a list of such; got {point!r}."
        )
    return list(points.tolist())
