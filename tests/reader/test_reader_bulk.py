"""The bulk path gives the cells that the csv module gives."""

import csv
import io

from hypothesis import given, settings
from hypothesis import strategies as st

from pickands._reader.budget import Budget
from pickands._reader.formats import bulk
from pickands._reader.grid import Builder

CELLS = st.sampled_from(["1.5", "", " 7", "x ", '"a,b c"', '""', "é", "NA", '"', 'a"b', "\t"])
LINES = st.lists(st.lists(CELLS, max_size=4), min_size=1, max_size=4)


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
