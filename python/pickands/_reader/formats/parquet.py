"""From a Parquet file to a grid of cells."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._base.extras import require
from ..budget import Budget, check_width
from ..grid import Builder, Grid
from ..options import Options, listed
from . import arrow_times, damage

_BATCH_CELLS = 2**16
_UNPACKED = "Unpacked, the file is"


def read(
    data: bytearray, budget: Budget, options: Options
) -> tuple[list[list[str]], Grid, tuple[int, ...]]:
    """The headings of the columns, their cells, and those of them that only name the rows."""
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
        fields = [field for field in file.schema_arrow if not field.type.num_fields]
        nested = [field.name for field in file.schema_arrow if field.type.num_fields]
        names, periods = [field.name for field in fields], list(map(_frequency, fields))
        index = json.loads((file.schema_arrow.metadata or {}).get(b"pandas", "{}"))
        index = index.get("index_columns", [])
        ranges = _ranges(index, rows)
        row_names = tuple(j for j, field in enumerate(fields) if _names_rows(field, index, arrow))
        # A text that is stored once and used in every row stays so until it has been measured.
        file = parquet.ParquetFile(arrow.BufferReader(data), read_dictionary=names)
    check_width(len(names))
    budget.spend_rows(rows)
    budget.check_bytes(size, _UNPACKED)
    if not names or not rows:
        raise ValueError("The file has no rows of data.")
    if nested:
        options.note(f"Left out {listed(nested)}, which cannot be read as a plain column.")
    width = len(names) + len(ranges)
    builder, done = Builder(width, budget), 0
    builder.allow(rows)
    for columns in _batches(file, names):
        with _damage_reported():
            size = sum(_size(column, arrow, compute) for column in columns)
        budget.spend_bytes(size, _UNPACKED)
        count = len(columns[0])
        cells = [""] * (count * width)
        with _damage_reported():
            for j, column in enumerate(columns):
                cells[j::width] = _texts(column, periods[j], arrow, compute)
            for j, (_, numbers) in enumerate(ranges, len(names)):
                cells[j::width] = map(str, numbers[done : done + count])
        if count:
            builder.add_cells(np.arange(count) + done + 1, np.full(count, width), cells)
        done += count
    row_names += tuple(range(len(names), width))
    names += [name for name, _ in ranges]
    # That is how pandas names an index without a name.
    headings = [[] if n.startswith("__index_level_") or not n else [n] for n in names]
    return headings, builder.grid(), row_names


def _ranges(index: list[Any], rows: int) -> list[tuple[str, range]]:
    """The index, if pandas has stored only its range and it does more than count the rows."""
    found = [
        (str(each["name"] or ""), range(each["start"], each["stop"], each["step"]))
        for each in index
        if isinstance(each, dict)
    ]
    return [(name, r) for name, r in found if len(r) == rows and (name or 1600 <= r[0] <= 2200)]


def _names_rows(field: Any, index: list[Any], arrow: Any) -> bool:
    """A measurement may have been made the index, and then it has a name and fractions."""
    measured = arrow.types.is_floating(field.type) and not field.name.startswith("__index_level_")
    return field.name in index and not measured


def _frequency(field: Any) -> str | None:
    """That of a column of periods. Arrow knows their type only once pandas has made it."""
    if getattr(field.type, "extension_name", None) == "pandas.period":
        return str(field.type.freq)
    if (about := field.metadata or {}).get(b"ARROW:extension:name") == b"pandas.period":
        return str(json.loads(about[b"ARROW:extension:metadata"])["freq"])
    return None


def _texts(column: Any, frequency: str | None, arrow: Any, compute: Any) -> list[str]:
    column = getattr(column, "storage", column)
    zone = getattr(column.type, "tz", None)
    if frequency or zone:
        counts = column.cast(arrow.int64()).fill_null(0).to_numpy()
        if frequency:
            texts = arrow_times.of_periods(counts, frequency)
            texts = texts or [f"a period of {frequency}"] * len(column)
        else:
            texts = arrow_times.of_instants(
                counts.view(f"datetime64[{column.type.unit}]"), str(zone)
            )
        return [
            text if valid else ""
            for text, valid in zip(texts, column.is_valid().to_pylist(), strict=True)
        ]
    try:
        strings = column.cast(arrow.string())
    except (arrow.ArrowInvalid, arrow.ArrowNotImplementedError):
        return ["binary data"] * len(column)
    return list(compute.replace_substring(strings, "\0", " ").fill_null("").to_pylist())


def _batches(file: Any, names: list[str]) -> Iterator[list[Any]]:
    with _damage_reported():
        for batch in file.iter_batches(
            _BATCH_CELLS // len(names), columns=names, use_threads=False
        ):
            batch.validate(full=True)
            yield [batch.column(name) for name in names]


def _size(column: Any, arrow: Any, compute: Any) -> int:
    """The bytes of a column, with each text counted as often as it is used."""
    column = getattr(column, "storage", column)
    if not arrow.types.is_dictionary(column.type):
        return int(column.nbytes)
    texts, binary = column.dictionary, "binary" in str(column.type.value_type)
    sizes = compute.binary_length(texts if binary else texts.cast(arrow.string()))
    return int(compute.sum(sizes.take(column.indices)).as_py() or 0)


def _damage_reported() -> contextlib.AbstractContextManager[None]:
    return damage.reported(
        "The Parquet file is damaged, or has a column of an unusual type",
        "Export the columns that you need as CSV.",
    )
