"""From records of fixed width to a grid of cells, by a layout that a convention gives."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..budget import Budget, check_width
from ..column import Column
from ..grid import Grid
from ..options import Options, quoted, row_list
from ..schema import Fixed, Repeat

#: Lines are filled up with blanks to the last field; a longer one is damaged.
_SPARE = 80
_NUMBERS = b"".join(b"%02d" % number for number in range(100))
_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def read(
    data: bytearray, layout: Fixed, budget: Budget, options: Options
) -> tuple[list[list[str]], Grid]:
    """The headings of the columns, and their cells."""
    repeat = layout.repeat
    width = max(last for _, last in layout.fields.values())
    if repeat:
        width = max(last for _, last in repeat.fields.values()) + (repeat.times - 1) * repeat.width
    lines = _Lines(data, layout, width, budget, options)
    columns = {name: lines.field(*place) for name, place in layout.fields.items()}
    numbers = lines.numbers
    if repeat:
        columns, numbers = _unfolded(lines, columns, repeat, budget)
    grid = Grid(list(columns.values()), numbers, np.full(len(numbers), len(columns)))
    return [[name] for name in columns], grid


class _Lines:
    """The records of a file, all of one length, followed by the numbers from 00 to 99."""

    def __init__(
        self, data: bytearray, layout: Fixed, width: int, budget: Budget, options: Options
    ) -> None:
        record, other = re.compile(layout.record.encode()), re.compile(layout.other.encode())
        text, numbers, passed = bytearray(), [], []
        for number, match in enumerate(re.finditer(rb"(.*)\n", data), 1):
            if number <= options.skip_rows or not (line := match[1].rstrip()):
                continue
            if record.match(line) and line.isascii() and len(line) <= width + _SPARE:
                budget.spend_bytes(max(width - len(line), 0), "Filled up with blanks, the file is")
                text += line[:width].ljust(width)
                numbers.append(number)
            elif other.match(line):
                passed.append(number)
            else:
                raise ValueError(
                    f"Row {number}, {quoted(line[:60].decode(errors='replace'))}, is not a record "
                    "like the others. Correct it, or remove it."
                )
        if options.skip_footer:
            passed += numbers[-options.skip_footer :]
            del numbers[-options.skip_footer :]
        if not numbers:
            raise ValueError("The file has no rows of data.")
        if passed:
            options.note(f"Passed over {row_list(passed)}, apart from the records.")
        budget.spend_cells(len(numbers) * len(layout.fields))
        self.numbers, self.width, self.end = np.array(numbers), width, len(text)
        text += _NUMBERS + bytes(width)
        self.buffer = np.frombuffer(text, np.uint8)

    def field(self, first: int, last: int) -> Column:
        """A field of every line."""
        return self.cells(np.arange(len(self.numbers)) * self.width + first - 1, last - first + 1)

    def cells(self, starts: NDArray[Any], size: Any) -> Column:
        """The cells at these places, without blanks at their ends."""
        starts, sizes = starts.astype(np.int64), np.broadcast_to(size, len(starts)).astype(np.int64)
        for _ in range(int(sizes.max())):
            blank = (sizes > 0) & (self.buffer[starts] == ord(" "))
            starts, sizes = starts + blank, sizes - blank
            sizes -= (sizes > 0) & (self.buffer[starts + sizes - 1] == ord(" "))
        return Column(self.buffer, starts.astype(np.uint32), sizes.astype(np.uint32))


def _unfolded(
    lines: _Lines, keys: dict[str, Column], repeat: Repeat, budget: Budget
) -> tuple[dict[str, Column], NDArray[Any]]:
    """A row for each day or hour, and columns for each quantity."""
    part = lines.field(*repeat.line) if repeat.line else None
    fields = [column.distinct.codes for column in [*keys.values(), *([part] if part else [])]]
    _, firsts, groups = np.unique(fields, axis=1, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    firsts, groups = firsts[order], np.argsort(order)[groups.ravel()]
    first, last = repeat.quantity
    quantities = lines.field(max(first, 1), last).distinct
    check_width(width := len(keys) + 1 + len(quantities.texts) * len(repeat.fields))
    budget.spend_cells(len(firsts) * repeat.times * width)
    line_of = np.full((len(quantities.texts), len(firsts)), -1)
    line_of[quantities.codes, groups] = np.arange(len(groups))
    if (again := line_of[quantities.codes, groups] != np.arange(len(groups))).any():
        i = int(again.argmax())
        raise ValueError(
            f"Rows {lines.numbers[i]} and {lines.numbers[line_of[quantities.codes[i], groups[i]]]} "
            "are records of the same station, time and quantity. Keep one of them."
        )
    group, step = np.divmod(np.arange(len(firsts) * repeat.times), repeat.times)
    number = repeat.first + step
    if part:
        number += repeat.times * (part.short_decimals(".").astype(np.int64)[firsts][group] - 1)
    if repeat.part == "day":  # Every month has room for 31.
        exists = number <= _days(keys["year"], keys["month"])[firsts][group]
        group, step, number = group[exists], step[exists], number[exists]
    columns = {name: column.take(firsts[group]) for name, column in keys.items()}
    columns[repeat.part] = lines.cells(lines.end + 2 * number, 2)
    for quantity, own in zip(quantities.texts, line_of, strict=True):
        line = own[group]
        starts = np.maximum(line, 0) * lines.width + step * repeat.width
        for name, (first, last) in repeat.fields.items():
            sizes = (line >= 0) * (last - first + 1)
            columns[name.format(quantity)] = lines.cells(starts + first - 1, sizes)
    return columns, lines.numbers[firsts[group]]


def _days(years: Column, months: Column) -> NDArray[Any]:
    """The length of each month. One that does not exist is left for the dates to refuse."""
    year, month = (column.short_decimals(".").astype(np.int64) for column in (years, months))
    leap = (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))
    return np.asarray(np.take(_DAYS, month - 1, mode="clip") + (leap & (month == 2)))
