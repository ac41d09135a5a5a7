"""The bulk paths give the cells that the csv module gives, and the numbers that float gives."""

import csv
import io
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pickands import _core
from pickands._reader.budget import Budget
from pickands._reader.formats import bulk
from pickands._reader.grid import Builder

CELLS = st.sampled_from(["1.5", "", " 7", "x ", '"a,b c"', '""', "é", "NA", '"', 'a"b', "\t"])
LINES = st.lists(
    st.lists(CELLS, max_size=4) | st.lists(CELLS, min_size=3, max_size=3), min_size=1, max_size=4
)


def in_bulk(text, delimiter):
    builder = Builder(3, Budget(), bytearray(text.encode()))
    if not bulk.add(builder, text.encode(), 0, 0, delimiter):
        return None
    grid = builder.grid()
    return [(grid.row_numbers[i], grid.row(i)) for i in range(len(grid))]


@settings(max_examples=400, derandomize=True, deadline=None)
@given(LINES, st.sampled_from(",; "))
def test_lines_are_cut_as_by_the_csv_module_or_left_to_it(lines, delimiter):
    text = "".join(delimiter.join(cells) + "\n" for cells in lines)
    if (found := in_bulk(text, delimiter)) is not None:
        if delimiter == " ":
            text = "".join(line.strip() + "\n" for line in text.replace("\t", " ").splitlines())
        rows = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        assert found == [(k, row[:3]) for k, row in enumerate(rows, 1) if "".join(row).strip()]


def test_usual_lines_are_not_left_to_the_csv_module():
    found = in_bulk('1, 2,"a,b"\n\n3,\n4,5,6,\n', ",")
    assert found == [(1, ["1", "2", "a,b"]), (3, ["3", ""]), (4, ["4", "5", "6"])]


def column_of(cells):
    builder = Builder(1, Budget())
    builder.add_rows(enumerate([cell] for cell in cells), ",")
    return builder.grid().columns[0]


@pytest.mark.parametrize("mark", ".,")
def test_short_decimals_are_those_of_float_to_the_last_bit(mark):
    rng = np.random.default_rng(3)
    cells = [
        "",
        "-",
        ".",
        "-0",
        "-.5",
        "5.",
        "1.2.3",
        "1..2",
        "--1",
        "1-1",
        "1e5",
        " 1",
        "1:2",
        "é1",
    ]
    for size in rng.integers(1, 19, 20_000):
        digits, point = "".join(map(str, rng.integers(0, 10, size))), rng.integers(size + 1)
        cells.append("-" * (point % 2) + f"{digits[:point]}.{digits[point:]}".rstrip("."))
    expected = [
        float(c) if re.fullmatch(r"-?\d*\.?\d+", c) and len(re.findall(r"\d", c)) <= 15 else np.nan
        for c in cells
    ]
    found = column_of(cell.replace(".", mark) for cell in cells).short_decimals(mark)
    assert list(map(repr, found.tolist())) == list(map(repr, expected))


def test_a_column_with_long_runs_is_known_cell_by_cell():
    kinds = [
        "12:30",
        "45:07",
        "12-30",
        "",
        "é",
        "S1",
        "2024-01-09",
        "1999-12-30",
        "1999-12-3:",
        "/999-12-3:",
    ]
    cells = np.repeat(kinds * 2, np.random.default_rng(4).integers(1, 6000, 20)).tolist()
    column = column_of(cells)
    assert column.cells() == cells
    assert [column.distinct.texts[k] for k in column.distinct.codes] == cells
    shapes = [column.shapes.texts[k] for k in column.shapes.codes]
    assert shapes == [re.sub(r"\d", "1", cell) for cell in cells]
    assert column.starts_with(b"4S").tolist() == [cell[:1] in ("4", "S") for cell in cells]
    assert column.ends_with(b"01").tolist() == [cell[-1:] in ("0", "1") for cell in cells]


@pytest.mark.parametrize(("starts", "sizes"), [([2], [2]), ([-1], [1]), ([0], [-1]), ([0], [1, 1])])
def test_the_core_refuses_a_cell_outside_its_text(starts, sizes):
    with pytest.raises(ValueError, match="cell"):
        _core.join_cells((np.zeros(3, np.uint8), np.array(starts), np.array(sizes)))
