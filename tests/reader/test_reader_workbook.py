"""Workbooks."""

import datetime
import io
import sys
import zipfile

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from pickands._reader import read_table
from pickands._warnings import PickandsWarning

UP = [1.234, 980, 0.1 + 0.7, -1.5e-7]
TABLE = [["date", "up", "down"]] + [
    [datetime.date(2024, 1, 1 + i), up, 3 * i % 4] for i, up in enumerate(UP)
]
SHEET = "xl/worksheets/sheet1.xml"


def workbook(epoch=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    book.epoch = epoch or book.epoch
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    stream.seek(0)
    return stream


def edited(change):
    with (
        zipfile.ZipFile(workbook(data=TABLE)) as old,
        zipfile.ZipFile(out := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            content = change(old.read(name)) if name == SHEET else old.read(name)
            assert name != SHEET or content != old.read(name)
            new.writestr(name, content)
    out.seek(0)
    return out


@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
@pytest.mark.parametrize("decimal", [None, ","])
def test_typed_cells_are_read_as_they_are(epoch, decimal):
    table = read_table(workbook(epoch, data=TABLE), time="date", decimal=decimal)
    assert table["up"].tolist() == UP
    assert table["date"][3] == np.datetime64("2024-01-04")


def test_a_table_away_from_the_corner_with_numbers_as_text():
    rows = [["Floods"], [], [None, "up", "down"], [None, "1,5", 2.5], [None, 3.25, "#N/A"]]
    with pytest.warns(PickandsWarning, match="row 1 above"):
        table = read_table(workbook(data=rows))
    np.testing.assert_equal(table, {"up": [1.5, 3.25], "down": [2.5, np.nan]})


def test_the_choice_of_sheet():
    with pytest.warns(PickandsWarning, match="sheet 'data'"):
        assert read_table(workbook(notes=[["Read me"]], data=TABLE))["up"].tolist() == UP
    sheets = {"a": TABLE, "b": [["date", "p", "q"], *TABLE[1:]]}
    with pytest.raises(ValueError, match=r"Several sheets.*'a', 'b'.*sheet='a'"):
        read_table(workbook(**sheets))
    for sheet in ("B", 2):
        assert list(read_table(workbook(**sheets), sheet=sheet)) == ["p", "q"]
    with pytest.raises(ValueError, match="no sheet 'c'"):
        read_table(workbook(**sheets), sheet="c")


def test_a_wrongly_recorded_size_does_not_cut_the_table_short():
    assert read_table(edited(lambda xml: xml.replace(b"A1:C5", b"A1:B2")))["up"].tolist() == UP


def test_formulas_that_were_never_computed_are_named():
    rows = [["a", "b", "c"], *([i * i, 7 - i % 2, f"=A{i}*2"] for i in range(2, 6))]
    with pytest.raises(ValueError, match="formulas"):
        read_table(workbook(data=rows), columns=["a", "c"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xml: xml[:-200], "damaged"),
        (lambda xml: b'<!DOCTYPE x [<!ENTITY a "aaaa">]>' + xml, "damaged"),
        (lambda xml: xml.replace(b'<row r="5"', b'<row r="2000000000"'), "past the limit"),
    ],
)
def test_faulty_workbooks_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        read_table(edited(change))


def test_a_missing_extra_is_named(monkeypatch):
    stream = workbook(data=TABLE)
    monkeypatch.setitem(sys.modules, "defusedxml", None)
    with pytest.raises(ImportError, match=r"pickands\[excel\]"):
        read_table(stream)


def test_formulas_without_a_result_in_part_of_a_column_are_reported():
    rows = [*TABLE, [datetime.date(2024, 1, 5), 2.5, "=B6*2"]]
    with pytest.warns(PickandsWarning, match="formulas in 'C6' have no saved result"):
        assert np.isnan(read_table(workbook(data=rows))["down"][4])


def test_a_formula_whose_result_is_the_empty_text_is_a_plain_gap():
    cell = b'<c r="C3" t="str"><f>""</f><v></v></c>'
    table = read_table(edited(lambda xml: xml.replace(b'<c r="C3" t="n"><v>3</v></c>', cell)))
    assert np.isnan(table["down"][1])


def test_times_are_rounded_to_the_second():
    rows = [["t", "a"], [datetime.datetime(2001, 12, 31, 23, 59, 59, 999_000), 1.5]]
    assert read_table(workbook(data=rows), time="t")["t"][0] == np.datetime64("2002-01-01")
