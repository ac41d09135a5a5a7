"""From a Parquet file to a grid of cells."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._base.extras import require
from ..budget import Budget, check_width
from ..grid import Builder, Grid
from . import damage

_BATCH_CELLS = 2**16
_UNPACKED = "Unpacked, the file is"


def read(data: bytearray, budget: Budget) -> tuple[list[list[str]], Grid]:
    """The headings of the columns, and their cells."""
    arrow, parquet, compute = (
        require(f"pyarrow{part}", extra="parquet", purpose="Reading Parquet")
        for part in ("", ".parquet", ".compute")
    )
    with _damage_reported():
        file = parquet.ParquetFile(arrow.BufferReader(data))
        about = file.metadata
        groups = [about.row_group(i) for i in range(about.num_row_groups)]
        rows = sum(max(group.num_rows, 0) for group in groups)
        size = sum(max(group.total_byte_size, 0) for group in groups)
        names = [field.name for field in file.schema_arrow if not field.type.num_fields]
        # A text that is stored once and used in every row stays so until it has been measured.
        file = parquet.ParquetFile(arrow.BufferReader(data), read_dictionary=names)
    check_width(len(names))
    budget.spend_rows(rows)
    budget.check_bytes(size, _UNPACKED)
    if not names or not rows:
        raise ValueError("The file has no rows of data.")
    builder, done = Builder(len(names), budget), 0
    builder.allow(rows)
    for columns in _batches(file, names):
        with _damage_reported():
            size = sum(_size(column, arrow, compute) for column in columns)
        budget.spend_bytes(size, _UNPACKED)
        count = len(columns[0])
        cells = [""] * (count * len(names))
        with _damage_reported():
            for j, column in enumerate(columns):
                texts = compute.replace_substring(column.cast(arrow.string()), "\0", " ")
                cells[j :: len(names)] = texts.fill_null("").to_pylist()
        if count:
            builder.add_cells(np.arange(count) + done + 1, np.full(count, len(names)), cells)
        done += count
    # That is how pandas names an index without a name.
    return [[] if n.startswith("__index_level_") or not n else [n] for n in names], builder.grid()


def _batches(file: Any, names: list[str]) -> Iterator[list[Any]]:
    with _damage_reported():
        for batch in file.iter_batches(
            _BATCH_CELLS // len(names), columns=names, use_threads=False
        ):
            batch.validate(full=True)
            yield [batch.column(name) for name in names]


def _size(column: Any, arrow: Any, compute: Any) -> int:
    """The bytes of a column, with each text counted as often as it is used."""
    if not arrow.types.is_dictionary(column.type):
        return int(column.nbytes)
    sizes = compute.binary_length(column.dictionary.cast(arrow.string()))
    return int(compute.sum(sizes.take(column.indices)).as_py() or 0)


def _damage_reported() -> contextlib.AbstractContextManager[None]:
    return damage.reported(
        "The Parquet file is damaged, or has a column of an unusual type",
        "Export the columns that you need as CSV.",
    )
