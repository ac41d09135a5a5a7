"""Text files as people save them: each gives the values of the clean file, or a clear message."""

import contextlib
import io
import warnings

import numpy as np
import pytest

from pickands._reader import read_table
from pickands._warnings import PickandsWarning
from shared_data import load_columns, shared_path

UP = [1250.5, 980.0, 2310.25, -15.5, 1777.0, 640.75]
DOWN = [3.5, 2.25, 9.0, 1.125, 4.75, 2.5]
BODY = "".join(f"{2001 + i},{a},{b}\n" for i, (a, b) in enumerate(zip(UP, DOWN, strict=True)))
CLEAN = "year,up,down\n" + BODY
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_table(io.BytesIO(data), **options)


def lists(content, **options):
    return {name: values.tolist() for name, values in read(content, **options).items()}


def column(cells, delimiter=";", **options):
    text = "".join(f"{cell}{delimiter}{7 * i % 5}\n" for i, cell in enumerate(cells))
    return read(f"a{delimiter}b\n{text}", columns=["a"], **options)["a"]


SILENT = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r").rstrip(),
    "semicolons": CLEAN.replace(",", ";"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": "  " + CLEAN.replace(",", "   "),
    "spaces after commas": CLEAN.replace(",", ", "),
    "decimal commas": GERMAN,
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "decimal commas in quotes": '"' + GERMAN.replace(";", '","').replace("\n", '"\n"')[:-1],
    "thousands points": GERMAN.replace("1250", "1.250").replace("2310", "2.310"),
    "thousands spaces": GERMAN.replace("1250", "1\u202f250").replace("2310", "2\xa0310"),
    "thousands commas": CLEAN.replace("1250.5", '"1,250.5"').replace("1777.0", '"1,777"'),
    "typeset minus": CLEAN.replace("-", "−"),
    "trailing minus": CLEAN.replace("-15.5", "15.5-"),
    "full-width digits": CLEAN.replace("980", "９８０"),
    "empty rows": "\n" + CLEAN.replace("2003", " \n,,\n2003") + ",,\n\n",
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "sep line": "sep=;\n" + GERMAN,
    "pandas index": ",up,down\n" + BODY.replace("200", ""),
    "R row names": '"up" "down"\n' + BODY.replace("200", "").replace(",", " "),
    "numpy header": "# " + CLEAN.replace(",", " "),
}
NOTED = {
    "title": ("Floods, 2001 to 2006\n\n" + CLEAN, "row 1 above"),
    "a year for a title": ("2024,,\n,,\n" + CLEAN, "row 1 above"),
    "years by another name": (CLEAN.replace("year", "t"), "'t', which looks like years"),
    "details": ("Exported,2024-01-01\nRows,6\n" + CLEAN, "rows 1, 2 above"),
    "comments": ("# gauge 7, 12 m\n#\n" + CLEAN, "rows 1, 2 above"),
    "units": ("year,up,down\n,m3/s,m\n" + BODY, "row 2 above"),
    "no units": ("year,up,down\n-,-,-\n" + BODY, "row 2 above"),
    "groups": (",Flow,\n" + CLEAN, "row 1 above"),
    "total": (CLEAN + "Total,6943,23.125\nMean,1157,3.85\n", "rows 8, 9 below"),
    "unlabelled total": (CLEAN + ",6943,23.125\n", "row 8: it is the sum"),
    "subtotal": (CLEAN.replace("2003", "Subtotal,2230.5,5.75\n2003"), "row 4, labelled"),
    "footnote": (CLEAN + "\nSource: the river board, 1990\n", "row 9 below"),
    "comment inside": (CLEAN.replace("2003", "# new gauge\n2003"), "comment in row 4"),
    "brackets": (CLEAN.replace("-15.5", "(15.5)"), "brackets in 'up' as negative"),
    "remarks": (CLEAN.replace("\n", ',"a, b\nc"\n'), "Left out the column"),
}


@pytest.mark.parametrize("content", SILENT.values(), ids=SILENT)
def test_variants_give_the_clean_values(content):
    assert lists(content) == {"up": UP, "down": DOWN}


@pytest.mark.parametrize(("content", "note"), NOTED.values(), ids=NOTED)
def test_what_is_passed_over_is_reported(content, note):
    with pytest.warns(PickandsWarning, match=note):
        assert lists(content) == {"up": UP, "down": DOWN}


@pytest.mark.parametrize(("name", "encoding"), [("Débit €", "cp1252"), ("Расход воды", "cp1251")])
def test_legacy_code_pages(name, encoding):
    data = CLEAN.replace("up", name).encode(encoding)
    with pytest.warns(PickandsWarning, match="encoding="):
        assert list(lists(data).values()) == [UP, DOWN]
    assert lists(data, encoding=encoding)[name] == UP


def test_headers_that_are_absent_or_numbers():
    with pytest.warns(PickandsWarning, match="no header, so row 1"):
        assert lists(BODY) == {"column 2": UP, "column 3": DOWN}
    assert lists("year,4073500,4084500\n" + BODY) == {"4073500": UP, "4084500": DOWN}
    assert lists("year,10,20\n" + BODY, header=True) == {"10": UP, "20": DOWN}
    assert lists("1,2,3\n" + BODY, header=False, skip_rows=1, columns=[3]) == {"column 3": DOWN}


def test_a_single_column():
    assert lists("level\n1.5\n0.25\n") == {"level": [1.5, 0.25]}


def test_columns_by_any_case_or_by_position():
    assert list(read(CLEAN, columns=["DOWN ", 2])) == ["down", "up"]
    assert list(read("year,q,q\n" + BODY)) == ["q (column 2)", "q (column 3)"]
    with pytest.warns(PickandsWarning, match="looks like a year"):
        read(CLEAN, columns=["year", "up"])


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("t", [2006, 2005, 2004, 2002, 2001, 2000]),
        ("t", [2003, 2001, 2006, 2002, 2005, 2004]),
        ("t", [20010312, 20020105, 20031130, 20040229, 20050607, 20060101]),
        ("t", [0, 0.25, 0.5, 0.75, 1, 1.25]),
        ("Station ID", [17, 4, 99, 23, 8, 61]),
        ("Water Year", [17, 4, 99, 23, 8, 61]),
    ],
)
def test_labels_are_never_chosen_by_default(name, cells):
    rows = "".join(f"{a},{t},{b}\n" for a, t, b in zip(UP, cells, DOWN, strict=True))
    with pytest.warns(PickandsWarning) if name == "t" else contextlib.nullcontext():
        assert list(read(f"up,{name},down\n{rows}")) == ["up", "down"]


def test_a_measurement_with_the_name_of_a_label_is_kept():
    assert list(read(CLEAN.replace("up", "NO"))) == ["NO", "down"]


def test_missing_values():
    cells = ["1", "NA", "", "n/a", "#N/A", "-", "nan", "NULL", "-999.00", "trace", "2"]
    found = column(cells, na=[-999, "Trace"])
    np.testing.assert_array_equal(found, [1, *[np.nan] * 9, 2])


def test_a_code_for_missing_is_used_but_warned_of():
    with pytest.warns(PickandsWarning, match="-999 in 1 of its rows.*na='-999'"):
        assert column([3, -999, 5000, 4])[1] == -999
    assert column([3, 999, 950, 400])[1] == 999


def test_currencies_and_percentages():
    assert column(["$1,200.50", "-$3.00", "$4"]).tolist() == [1200.5, -3, 4]
    assert column(["12,5 %", "50 %"]).tolist() == [0.125, 0.5]


@pytest.mark.parametrize("delimiter", [";", "\t"])
@pytest.mark.parametrize(
    ("cell", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)]
)
def test_one_mark_before_three_digits_is_ambiguous(delimiter, cell, point, comma):
    with pytest.raises(ValueError, match=r"Row 3, column 'a'.*decimal='\.' or decimal=','"):
        column(["987", cell], delimiter)
    assert column(["987", cell], delimiter, decimal=".")[1] == point
    assert column(["987", cell], delimiter, decimal=",")[1] == comma


def test_another_column_settles_the_decimal_mark():
    assert lists("a;b\n1.234;0,5\n987;2\n")["a"] == [1234, 987]


@pytest.mark.parametrize(
    "cells",
    [
        ("2024-01-31", "2024-02-01"),
        ("31/01/2024", "01/02/2024"),
        ("1/31/2024", "2/1/2024"),
        ("31.01.2024", "01.02.2024"),
        ("2024/1/31", "2024/2/1"),
        ("20240131", "20240201"),
        ("31 Jan 2024", "1-FEB-2024"),
        ("January 31st, 2024", "Thu, Feb 1, 2024"),
        ("31. Januar 2024", "1 février 2024"),
        ("2024-01-31T23:30:00-05:00", "2024-02-01 00:10Z"),
        ("1/31/2024 11:30 PM", "2/1/2024 12:10:00 am"),
    ],
)
def test_spellings_of_dates(cells):
    found = read("when;a\n{};1.5\n{};2.5\n".format(*cells), time="when")["when"]
    assert found.astype("datetime64[D]").astype(str).tolist() == ["2024-01-31", "2024-02-01"]


@pytest.mark.parametrize(("cell", "note"), [("45322", "spreadsheet"), ("1/31/24", "two digits")])
def test_dates_that_need_a_convention_say_so(cell, note):
    with pytest.warns(PickandsWarning, match=note):
        assert read(f"d;a\n{cell};1.5\n", time="d")["d"][0] == np.datetime64("2024-01-31")


def test_day_and_month_may_be_ambiguous():
    text = "d,a\n01/01/2024,1.5\n01/02/2024,2.5\n"
    with pytest.raises(ValueError, match=r"Row 3.*date_order='dmy' or date_order='mdy'"):
        read(text, time="d")
    assert read(text, time="d", date_order="dmy")["d"][1] == np.datetime64("2024-02-01")
    assert read(text, time="d", date_order="mdy")["d"][1] == np.datetime64("2024-01-02")
    assert list(read(text)) == ["a"]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "no rows"),
        ("a,b\n", {}, "no rows"),
        (CLEAN.replace("1250.5", "about 1250"), {}, "Row 2, column 'up': 'about 1250' is not a"),
        (CLEAN.replace("640.75", "~5"), {}, "Row 7, column 'up': '~5' is not a number"),
        (CLEAN.replace("980.0", "9_80"), {}, "Row 3, column 'up'"),
        (CLEAN.replace("980.0", "980²"), {}, "Row 3, column 'up'"),
        (CLEAN.replace("980.0", "1e999"), {}, "Row 3, column 'up': '1e999' is infinite"),
        (CLEAN.replace("980.0", "#DIV/0!"), {}, "na='#DIV/0!'"),
        (CLEAN.replace("980.0", "98%"), {}, "Row 3.*not in the unit"),
        (GERMAN.replace("980,0", "980.5"), {}, "Row 3.*decimal mark ','"),
        (GERMAN.replace("1,125", "1.125"), {}, "Row 5.*decimal mark or a thousands"),
        (CLEAN.replace("2310.25", "2,310.25"), {}, "Row 4 has 4 cells"),
        (GERMAN.replace(";", ","), {}, "3 names, but most rows have 5"),
        (CLEAN.replace(",", " ").replace("980.0", ""), {}, "Row 3 has 2 cells"),
        (CLEAN.replace("2.25", '2.25,"oops'), {}, "row 3, a quotation mark"),
        (BODY.replace("1250.5", "high"), {}, "header=True or header=False with na='high'"),
        ("4073500,4084500\n1.5,20\n2,31\n4,18\n", {}, "may be a header"),
        (",7,9\n" + BODY, {}, "may be a header"),
        ("a,b\n~5,~1\n1,2\n3,4\n7,5\n", {}, "Row 2, column 'a'"),
        ("a,b\n1,2\n3,4\n7,5\n~9,\n", {}, "Row 5, column 'a'"),
        (CLEAN, {"columns": ["side"]}, "no column 'side'. The columns are 'year', 'up', 'down'"),
        (CLEAN, {"columns": ["up", "UP"]}, "twice"),
        ("year,q,q\n" + BODY, {"columns": ["q"]}, "several columns"),
        ("d,a\n2024-02-30,1\n2024-03-01,2\n", {"time": "d"}, "Row 2, column 'd'"),
        ("d,a\n2024-02-03,1\n2024-03-01,2\n", {"columns": ["d"]}, "holds dates"),
        (CLEAN, {"encoding": "klingon"}, "no text encoding"),
        (CLEAN, {"delimiter": "ab"}, "one character"),
        (CLEAN, {"sheet": 1}, "no xlsx workbook"),
        (b"\x00\x01\xff\xfe\x03" * 9, {}, "neither text"),
        (b"a,b\r\n1,2\r\n3,\0\0\0\r\n5,6\r\n", {}, "Row 3 holds a NUL byte"),
        (b"K\xf6ln,b\n1,2\n3,4\n5\0,6\n", {}, "Row 4 holds a NUL byte"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "neither text"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", {}, "old or password-protected"),
    ],
)
def test_refusals_name_the_cause(content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)


def test_short_rows_are_missing_at_their_end():
    with pytest.warns(PickandsWarning, match="Too few cells in row 3"):
        assert np.isnan(read(CLEAN.replace(",2.25", ""))["down"][1])


def test_rows_keep_their_numbers_far_into_a_file():
    rows = [f"{i % 97}.5,{i % 89}.25" for i in range(30_000)]
    assert lists("a,b\n" + "\n".join(rows))["b"] == [i % 89 + 0.25 for i in range(30_000)]
    rows[25_000] = "1.5,oops"
    with pytest.raises(ValueError, match="Row 25003, column 'b'"):
        read("a,b\n\n" + "\n".join(rows))


@pytest.mark.parametrize(
    ("file", "names"),
    [
        ("fox.csv", ["berlin", "wright"]),
        ("sealevel.csv", ["dover", "harwich"]),
        ("gasoil.csv", ["oil", "gas"]),
        ("rdj.csv", ["INTC", "MSFT", "GE"]),
        ("loss.csv", ["loss", "alae", "limit", "censored"]),
        ("uranium.csv", ["U", "Li", "Co", "K", "Cs", "Sc", "Ti"]),
    ],
)
def test_the_public_data_sets(file, names):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Column 'limit' has the value -99")
        table = read_table(shared_path("data", file))
    values = np.column_stack(list(table.values()))
    assert list(table) == names
    np.testing.assert_array_equal(values[~np.isnan(values).any(axis=1)], load_columns(file, names))
