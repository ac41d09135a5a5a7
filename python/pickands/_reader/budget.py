"""The limits, which hold for all the files of one call together."""

from __future__ import annotations

from .._base.limits import (
    MAX_COLUMNS,
    MAX_FILE_BYTES,
    MAX_FILE_CELLS,
    MAX_FILE_ROWS,
    MAX_LINE_LENGTH,
)
from .options import quoted

_REMEDY = "Keep only what you need, or read it with pandas or Polars and pass the data frame."


class Budget:
    """What has been read so far. Each method refuses what would be past a limit."""

    def __init__(self) -> None:
        self.bytes = self.rows = self.cells = self.tables = 0

    def check_bytes(self, count: int, subject: str = "The file is") -> None:
        """Allow for ``count`` more bytes, without spending them."""
        if self.bytes + count > MAX_FILE_BYTES:
            raise ValueError(
                f"{subject} larger than the limit of {MAX_FILE_BYTES // 2**20:,} MiB"
                f"{self._together(self.bytes)}. {_REMEDY}"
            )

    def spend_bytes(self, count: int, subject: str = "The file is") -> None:
        """Count bytes, once they are unpacked."""
        self.check_bytes(count, subject)
        self.bytes += count

    def spend_rows(self, count: int) -> None:
        """Count the lines of a file."""
        if self.rows + count > MAX_FILE_ROWS:
            raise ValueError(
                f"The file has more than the limit of {MAX_FILE_ROWS:,} rows"
                f"{self._together(self.rows)}. {_REMEDY}"
            )
        self.rows += count

    def spend_cells(self, count: int) -> None:
        """Count cells, before they are stored."""
        self.cells += count
        if self.cells > MAX_FILE_CELLS:
            raise ValueError(
                f"The input has more than the limit of {MAX_FILE_CELLS:,} cells. {_REMEDY}"
            )

    def spend_tables(self, count: int) -> None:
        """Count files, sheets and blocks, each of which gives a column or more."""
        self.tables += count
        if self.tables > MAX_COLUMNS:
            raise ValueError(
                f"The input has more than the limit of {MAX_COLUMNS:,} files, sheets and blocks. "
                f"{_REMEDY}"
            )

    @staticmethod
    def _together(spent: int) -> str:
        return ", together with the files before it" if spent else ""


def check_width(width: int) -> None:
    """Refuse a table with too many columns."""
    if width > MAX_COLUMNS:
        raise ValueError(
            f"The table has {width:,} columns, and the limit is {MAX_COLUMNS:,}. Observations "
            "go in rows: transpose the table if it lies the other way."
        )


def check_stations(count: int, name: str) -> None:
    """Refuse a long table with more stations than a table can have columns."""
    if count > MAX_COLUMNS:
        raise ValueError(
            f"Column {quoted(name)} names {count:,} stations, and the limit is {MAX_COLUMNS:,}. "
            f"{_REMEDY}"
        )


def long_line() -> ValueError:
    """The refusal of a line past the limit."""
    return ValueError(
        f"A line is longer than the limit of {MAX_LINE_LENGTH:,} characters. The file must be a "
        "table with one observation a line."
    )
