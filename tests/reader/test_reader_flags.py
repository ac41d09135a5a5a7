"""What flags and codes mean for the values beside them."""

import pickle

import numpy as np
import pytest

from downloads import read, usgs_peaks, usgs_series

DAYS = np.arange("2001-01-01", "2001-02-01", dtype="datetime64[D]").tolist()
VALUES = [10 + 7 * k % 23 + 0.5 for k in range(31)]
GAP = [np.nan if k == 4 else value for k, value in enumerate(VALUES)]


def rows(form, usual, fifth):
    flags = [fifth if k == 4 else usual for k in range(31)]
    cells = zip(DAYS, VALUES, flags, strict=True)
    return "".join(form.format(d=d, v=v, f=f) + "\n" for d, v, f in cells)


BODC = "Site: Ayr\n Cycle Date Time ASLVZZ01 Residual\n Number yyyy mm dd hh mi ssf f f\n"
NO_READING = {
    "GHCN": ("STATION,DATE,PRCP,PRCP_ATTRIBUTES\n" + rows('US1,{d},{v},"{f}"', "T,,7", ",X,7")),
    "GHCN, older": "STATION,DATE,PRCP,Measurement Flag,Quality Flag\n"
    + rows("US1,{d},{v},B,{f}", " ", "O"),
    "ECA&D": "STAID, SOUID, DATE, RR, Q_RR\n" + rows("1,2,{d:%Y%m%d},{v},{f}", 0, 1),
    "GRDC": "# GRDC-No.: 1\nYYYY-MM-DD;Original;Flag\n" + rows("{d};{v};{f}", 1, 99),
    "GESLA": "# FORMAT VERSION 5.0\n# SITE NAME Ayr\n"
    + rows("{d:%Y/%m/%d} 00:00:00 {v} 1 {f}", 1, 0),
    "Météo-France": "NUM_POSTE;NOM_USUEL;AAAAMMJJ;RR;QRR\n"
    + rows("1;Ayr;{d:%Y%m%d};{v};{f}", 1, 2),
    "ECCC": "Date/Time,Total Precip (mm),Total Precip Flag\n" + rows("{d},{v},{f}", "", "A"),
    "BoM": "Product code,Bureau of Meteorology station number,Year,Month,Day,Rainfall amount (mm),"
    "Period over which rainfall was measured (days)\n" + rows("ID,9,{d:%Y,%m,%d},{v},{f}", 1, 12),
    "BODC": BODC + rows("1) {d:%Y/%m/%d} 00:00:00 {v}{f}", "", "M"),
    "USGS": usgs_series(1, zip(DAYS, VALUES, "PPPPX" + "P" * 26, strict=True)),
    "in words": "date,flow,completeness,quality\n"
    + rows("{d},{v},Complete,{f}", "Good", "Suspect"),
    "NRFA": "[POT Rejected]\n05 Jan 2001,05 Jan 2001\n[End]\n[POT Values]\n"
    + rows("{d:%d %b %Y},{v}", "", ""),
}


@pytest.mark.parametrize("text", NO_READING.values(), ids=NO_READING)
def test_what_is_no_reading_is_missing_and_can_be_had_back(text):
    table, notes = read(text)
    np.testing.assert_equal(list(table.values()), [GAP])
    (marks,) = table.marks.values()
    assert marks["value"].tolist() == VALUES
    assert np.flatnonzero(marks["rejected"] | marks["accumulated"]).tolist() == [4]
    assert "flags='ignore'" in notes
    table, _ = read(text, flags="ignore")
    assert ([values.tolist() for values in table.values()], table.marks) == ([VALUES], {})


def test_a_rows_quality_holds_for_each_reading_and_not_for_its_time():
    text = "year,month,day,quality,a,b\n" + rows("{d:%Y,%m,%d},{f},{v},{v}", "good", "bad")
    np.testing.assert_equal(list(read(text, time=True)[0].values())[1:], [GAP, GAP])
    text = "date,a,b,b flag\n" + rows("{d},{v},{v},{f}", "good", "bad")
    np.testing.assert_equal(read(text)[0], {"a": VALUES, "b": GAP})


def test_the_status_of_a_claim_is_no_flag_of_its_amount():
    text = "date,amount,status\n" + rows("{d},{v},{f}", "paid", "rejected")
    assert read(text)[0]["amount"].tolist() == VALUES


def test_a_row_for_each_element_keeps_the_stations_apart():
    def file(station):
        form = station + ",{d:%Y%m%d},ELEMENT,{v:.0f},,{f},7,0700"
        return "".join(rows(form.replace("ELEMENT", e), "", "X") for e in ("PRCP", "TMAX"))

    table, _ = read(file("USC00990001"), file("USC00990002"), value="PRCP")
    np.testing.assert_equal(list(table.values()), [np.round(GAP)] * 2)


@pytest.mark.parametrize(
    ("cell", "code", "flow", "stage"),
    [
        ("ZFl", "P", 0, np.nan),
        ("Dry", "P", 0, np.nan),
        ("", "P:ZFl", 0, np.nan),
        ("Pr", "P", np.nan, np.nan),
        ("Ice", "P", np.nan, np.nan),
    ],
)
def test_zero_flow_is_zero(cell, code, flow, stage):
    cells = [
        (d, v, "P") if k != 4 else (d, cell, code)
        for k, (d, v) in enumerate(zip(DAYS, VALUES, strict=True))
    ]
    for parameter, right in ("00060", flow), ("00065", stage):
        (values,) = read(usgs_series(1, cells, parameter=parameter))[0].values()
        np.testing.assert_equal(values, [*VALUES[:4], right, *VALUES[5:]])


@pytest.mark.parametrize(("sign", "side"), [("<", "left_censored"), (">", "right_censored")])
@pytest.mark.parametrize(
    "text",
    ["date,q\n{d},{f}{v}", "date,sign,q\n{d},{f},{v}", "date,q,flag\n{d},{v},{f}"],
)
def test_a_bound_is_censored(text, sign, side):
    header, form = text.split("\n")
    table, notes = read(header + "\n" + rows(form, "", sign))
    assert table["q"].tolist() == VALUES
    assert np.flatnonzero(table.marks["q"][side]).tolist() == [4]
    assert "censored" in notes


def test_the_codes_of_peaks_follow_their_rows_through_a_join():
    one = usgs_peaks(
        "01", [1913, 1990, 1991, 1992], [9000, 20, 700, 800], {0: "2,7", 1: "4", 3: "8"}, {0: 1828}
    )
    two = usgs_peaks("02", [1992, 1989, 1990], [30, 10, 20])
    table, notes = read(one, two, time=True)
    for each in table, table.copy(), pickle.loads(pickle.dumps(table)):
        np.testing.assert_equal(each["01"], [np.nan, np.nan, 20, 700, 800])
        assert list(each.marks) == ["01"]
        marks = each.marks["01"]
        np.testing.assert_equal(marks["value"], [9000, np.nan, 20, 700, 800])
        np.testing.assert_equal(marks["highest_since"], [1828, *[np.nan] * 4])
        kinds = ("historic", "left_censored", "right_censored")
        assert [np.flatnonzero(marks[kind]).tolist() for kind in kinds] == [[0], [2], [4]]
    assert "historic" in notes


def test_capitals_on_a_few_numbers_are_flags():
    text = "date,q\n" + rows("{d},{v}{f}", "", "M")
    table, notes = read(text)
    assert table["q"].tolist() == VALUES
    assert "na='M'" in notes
    np.testing.assert_equal(read(text, na="M")[0]["q"], GAP)


@pytest.mark.parametrize(
    "cells", ["300 950 1.2M 410 620", "300 950 2K 410 620", "12.5 14C 61F 15C 13C"]
)
def test_multiples_and_units_are_no_flags(cells):
    with pytest.raises(ValueError, match="is not a number"):
        read("year,q\n" + "".join(f"{2000 + k},{c}\n" for k, c in enumerate(cells.split())))


def test_a_rare_flag_is_named_and_so_is_that_of_the_largest_value():
    flags = ["Z" if v == max(VALUES) else "ABCDEFGHIJ"[k % 10] for k, v in enumerate(VALUES)]
    text = "".join(f"{d},{v},{f}\n" for d, v, f in zip(DAYS, VALUES, flags, strict=True))
    notes = read("date,q,flag\n" + text)[1]
    assert "'Z' (1)" in notes
    assert "The largest value in 'q' has 'Z'" in notes


def coded(code, top=""):
    values = [code if k in (4, 9, 20) else v for k, v in enumerate(VALUES)]
    return top + "date,q\n" + "".join(f"{d},{v}\n" for d, v in zip(DAYS, values, strict=True))


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("#RINVAL-777.0|*|", -777),
        ("# NULL VALUE -99.9999", -99.9999),
        ("Fehlwerte: -777", -777),
        ("Missing values are coded as -1.", -1),
        ("-88.8 = no data", -88.8),
        ("missing_value = 9999.9", 9999.9),
    ],
)
def test_a_declared_code_is_applied(line, code):
    assert np.flatnonzero(np.isnan(read(coded(code, line + "\n"))[0]["q"])).tolist() == [4, 9, 20]


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("Missing values: 12", 12),
        ("Lon -3.5; missing data are blank", -3.5),
        ("missing 2001-12", -12),
    ],
)
def test_other_numbers_in_such_a_line_are_no_codes(line, value):
    assert read(coded(value, f"# {line}\n"))[0]["q"][4] == value


def test_a_declared_code_among_the_values_is_a_value():
    text = "# missing: 999\nyear,pressure,wind\n2001,999,999\n2002,1013,5\n2003,987,7\n"
    np.testing.assert_equal(read(text)[0], {"pressure": [999, 1013, 987], "wind": [np.nan, 5, 7]})
    text = "# missing: -1\nyear,frost,rain\n2001,-1,-1\n2002,-7,5\n2003,2,7\n"
    np.testing.assert_equal(read(text)[0], {"frost": [-1, -7, 2], "rain": [np.nan, 5, 7]})


@pytest.mark.parametrize("code", [-777, -1, -0.5, 7777, 123.4])
def test_a_repeated_impossible_value_is_reported(code):
    assert f"the value {code} in 3 of its rows" in read(coded(code))[1]


def test_each_of_two_codes_is_reported_and_a_repeated_extreme_is_not():
    notes = read(coded(-777).replace("-777", "-555", 1).replace(f"{VALUES[0]}", "-555"))[1]
    assert all(f"na='{code}'" in notes for code in (-777, -555))
    assert not read(coded(0))[1] + read(coded(40))[1]


def test_a_code_that_the_legend_explains_is_not_called_missing():
    notes = read(coded(-1, "q = rain in mm (-1 for <0.05 mm)\n\n"))[1]
    assert "The file says '-1 for <0.05 mm'" in notes
    assert "na=" not in notes


@pytest.mark.parametrize("code", [-9999, -9.999, -1])
def test_a_negative_flow_of_nrfa_is_missing(code):
    text = f"[AM Values]\n15 Jan 1991,{code},-0.5\n15 Jan 1992,20.5,1.5\n[END]\n"
    np.testing.assert_equal(read(text)[0], {"flow": [np.nan, 20.5], "stage": [-0.5, 1.5]})
