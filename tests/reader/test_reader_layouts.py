"""Finding the table and its columns in what agencies give out."""

import datetime
import io
import zipfile

import numpy as np
import pytest

from downloads import read
from pickands._reader import budget

DAYS = np.arange("2000-01-01", "2000-04-01", dtype="datetime64[D]").tolist()
RNG = np.random.default_rng(22)
FLOWS = RNG.gumbel(40, 9, len(DAYS)).round(1).tolist()
WHOLE = RNG.gumbel(4000, 300, len(DAYS)).round().tolist()


def rows(form):
    cells = enumerate(zip(DAYS, FLOWS, WHOLE, strict=True))
    return "".join(form.format(d=d, v=v, w=w, k=k + 1) + "\n" for k, (d, v, w) in cells)


def check(table, times=DAYS):
    found, *columns = table.values()
    np.testing.assert_equal([found, *columns], [np.array(times, "datetime64[s]"), FLOWS])


@pytest.mark.parametrize(
    "name",
    [
        "Level above datum",
        "Datum",
        "Rain to date",
        "Rain per year",
        "obs",
        "NO",
        "time",
        "index",
        "Pegel",
        "Elevation",
        "grade",
    ],
)
@pytest.mark.parametrize("form", ["{v}", "{w:.0f}"])
def test_a_name_alone_discards_no_column(name, form):
    table, _ = read(f"day,{name},b\n" + rows("{d}," + form + ",{v}"), time=True)
    assert table[name].tolist() == (FLOWS if form == "{v}" else WHOLE)


@pytest.mark.parametrize("name", ["Pegel", "Gauge", "Elevation"])
def test_a_level_with_few_different_values_is_no_station_or_position(name):
    levels = [round(v / 10) for v in FLOWS]
    text = "".join(f"{d},{z},{v}\n" for d, z, v in zip(DAYS, levels, FLOWS, strict=True))
    assert read(f"date,{name},b\n{text}")[0][name].tolist() == levels


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("obs", "{k}"),
        ("month", "{d.month}"),
        ("Elevation", "12.5"),
        ("date paid", "{d:%Y%m%d}"),
        ("claim no", "{w:.0f}"),
    ],
)
def test_a_column_that_bears_out_its_name_is_a_label(name, form):
    assert list(read(f"day,{name},b\n" + rows("{d}," + form + ",{v}"))[0]) == ["b"]


def test_the_positions_of_stations_that_take_turns_are_labels():
    text = "site,lat,date,a,b\n" + rows("A,51.5,{d},{v},{w}\nB,53.25,{d},{w},{v}")
    assert list(read(text)[0]) == ["a", "b"]


PERIODS = "".join(
    f"{y}-01-01 00:00;{y + 9}-12-31 23:59;{y % 70}.0\n" for y in range(1900, 1990, 10)
)
LAYOUTS = {
    "dated lines above": f"Name;Nr\nAyr;1\n\nFrom;To;Height\n{PERIODS}\nDatum;Tid;q\n"
    + rows("{d};00:00;{v}"),
    "old datums above": "since;zero\n1976-01-01;316.7\n1988-01-01;315.7\n1990-01-01;315.1\nt;q\n"
    + rows("{d} 00:00;{v}"),
    "a table of stations above": "no,lat,lon\n" + "7,51.5,0.25\n" * 6 + "t,q\n" + rows("{d},{v}"),
    "comments above, and no header": "#-----\n# Place : Ayr\n# Zone : GMT\n#-----\n"
    + rows("{d:%Y%m%d}0000 {v}"),
    "keywords above": "### 2 ###\n#OPER koe\n#RTIM 20160217/0808\n#DCHA a b c d\n"
    + rows("{d:%Y%m%d}/0000 {v}"),
    "a word after the last rows": "date q\n"
    + rows("{d} {v}").replace("\n2000-03-2", " Provisional\n2000-03-2"),
    "a word after every row": "date q\n" + rows("{d} {v} Provisional"),
    "a date beside its parts": "Date/Time,Year,Month,Day,q\n" + rows("{d},{d:%Y,%m,%d},{v}"),
    "NRFA": "station,id,7\ndataType,parameter,Flow\ndata,last,2000-03-31\n" + rows("{d},{v}"),
    "eHYD": "seit: ;m\n01.01.1976;316,7\nWerteformat: ;1 Nachkommast.\nWerte:\n"
    + rows("{d:%d.%m.%Y};{v}"),
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_the_table_is_the_longest_run_of_like_rows(text):
    check(read(text, time=True)[0])


@pytest.mark.parametrize("slip", ["19", "199.2", "20010101"])
def test_a_slip_among_the_years_makes_them_no_measurement_or_preamble(slip):
    text = "year,a\n" + "".join(f"{y},{y % 7}.5\n" for y in range(1990, 2010))
    table, _ = read(text.replace("1992", slip).replace("1994", "new gauge\n1994"))
    np.testing.assert_equal(table, {"a": np.arange(1990, 2010) % 7 + 0.5})


def test_a_short_record_above_a_long_one_is_no_preamble():
    short = "".join(f"{y},{y % 7}.5\n" for y in range(2000, 2006))
    long = "".join(f"{y % 9}.5,{y}\n" for y in range(1980, 2020))
    table, _ = read(f"year,Alder\n{short}Birch,year\n{long}")
    assert {name: np.isfinite(v).sum() for name, v in table.items()} == {"Alder": 6, "Birch": 40}


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d-06",
        "%Y/%m/%d/06",
        "%Y%m%d/0600",
        "%Y-%m-%dT06",
        "%Y-%m-%d_06:00:00",
        "%d%b%Y:06:00:00",
        "%d%b%Y-06.00.00",
        "%d.%m.%Y 06h00",
        "%Y-%m-%d 06:00 EST",
    ],
)
def test_further_spellings_of_time(form):
    times = [datetime.datetime.combine(day, datetime.time(6)) for day in DAYS]
    check(read("t;q\n" + rows("{d:" + form + "};{v}"), time=True)[0], times)


def test_decimal_years_of_psmsl_are_months():
    text = "  1999.8750;  7001; 0;000\n  1999.9583;-99999;00;000\n  2000.0417;  7020; 3;000\n"
    months = np.array(["1999-11", "1999-12", "2000-01"], "datetime64[s]")
    np.testing.assert_equal(list(read(text, time=True)[0].values()), [months, [7001, np.nan, 7020]])


def test_the_months_of_imgw_count_from_november():
    form = '" 149180020","A","B","2000","{0:02}","{1:%d}",78,{2},99.9,"{1.month}"\n'
    days = [day - datetime.timedelta(31) for day in DAYS]
    lines = (form.format((d.month + 1) % 12 + 1, d, v) for d, v in zip(days, FLOWS, strict=True))
    check(read("".join(lines), time=True, value="flow")[0], days)


def by_month(cell, gap):
    values = dict(zip(((d.month, d.day) for d in DAYS), FLOWS, strict=True))
    return {
        m: [cell(values[m, d]) if (m, d) in values else gap for d in range(1, 32)]
        for m in range(1, 13)
    }


def test_days_down_and_months_across_without_a_header():
    columns = by_month(str, "-999")
    lines = (
        f"{y} {d + 1} " + " ".join(c[d] if y == 2000 else "-999" for c in columns.values())
        for y in (2000, 2001)
        for d in range(31)
    )
    check(read("\n".join(lines), time=True, na=-999)[0])


def test_a_row_for_each_month_of_hidroweb():
    header = "EstacaoCodigo;NivelConsistencia;Data;" + ";".join(
        f"Chuva{d:02}" for d in range(1, 32)
    )
    lines = [f"7;1;01/{m:02}/2000;" + ";".join(cells) for m, cells in by_month(str, "").items()]
    check(read("\n".join([header, *lines]), time=True)[0])


def dly(station, element="PRCP", months=(1, 2, 3)):
    cells = by_month(lambda v: f"{round(10 * v):5d}  7", "-9999   ")
    return "".join(f"{station}2000{m:02}{element}{''.join(cells[m]).rstrip()}\n" for m in months)


def test_records_of_ghcn_have_a_column_for_each_element():
    table, _ = read(dly("USC00990001") + dly("USC00990001", "TMAX", [2]), time=True)
    times, rain, heat = table.values()
    np.testing.assert_equal([times, rain / 10], [np.array(DAYS, "datetime64[s]"), FLOWS])
    np.testing.assert_equal(
        heat, [r if d.month == 2 else np.nan for d, r in zip(DAYS, rain, strict=True)]
    )
    for files in (
        [dly("USC00990001"), dly("USC00990002")],
        [dly("USC00990001") + dly("USC00990002")],
    ):
        np.testing.assert_equal(read(*files)[0], {"USC00990001": rain, "USC00990002": rain})


@pytest.mark.parametrize(
    ("text", "message"),
    [(dly("USC00990001") * 2, "Rows 1 and 4"), (dly("USC00990001") + "cut sh", "Row 4, 'cut sh'")],
)
def test_damaged_records_are_refused(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_the_limit_on_cells_holds_for_unfolded_records(monkeypatch):
    monkeypatch.setattr(budget, "MAX_FILE_CELLS", 500)
    with pytest.raises(ValueError, match="limit of 500 cells"):
        read(dly("USC00990001"))


@pytest.mark.parametrize("options", [{}, {"skip_rows": 2}])
def test_codes_on_watstore_cards_are_no_digits(options):
    text = "Z09990000                       USGS\nN09990000       MADE UP CREEK\n"
    cards = [
        ("190403", "16000", "7B"),
        ("19430506", "1100", "6"),
        ("19441103", "75.0", "26"),
        ("1946", "840", ""),
    ]
    text += "".join(f"309990000       {d:8}{q:>7}{code:12}{5.41:8}2\n" for d, q, code in cards)
    table, _ = read(text, time=True, **options)
    assert table["peak_dt"].astype("datetime64[D]").astype(str).tolist() == [
        "1904-03-01",
        "1943-05-06",
        "1944-11-03",
        "1946-01-01",
    ]
    np.testing.assert_equal(table["peak_va"], [np.nan, 1100, 75, 840])
    assert table["gage_ht"].tolist() == [5.41] * 4
    assert table.marks["peak_va"]["value"][0] == 16000


def test_uhslc_has_two_lines_a_day():
    levels = [
        [9999 if k == 30 else 1000 + k * k % 97 for k in range(j, j + 12)] for j in (0, 12, 24, 36)
    ]
    lines = (
        f"105ARodr   2022 2{9 + k // 2:2}{k % 2 + 1}" + "".join(f"{z:5}" for z in line)
        for k, line in enumerate(levels)
    )
    times, found = read("105ARodrigues  Mauritius 2022\n" + "\n".join(lines), time=True)[0].values()
    np.testing.assert_equal(times, np.arange("2022-02-09", "2022-02-11", dtype="datetime64[h]"))
    np.testing.assert_equal(found, [np.nan if z == 9999 else z for z in np.ravel(levels)])


def test_ndbc_renamed_its_pressure_and_added_a_column():
    def file(year, name):
        lines = (
            f"{year} 01 01 {h:02} 9 {h % 7} {9999 if h == 7 else 990 + h % 5}{' 99' * (h > 15)}\n"
            for h in range(24)
        )
        return f"YYYY MM DD hh WD WSPD {name} TIDE\n" + "".join(lines)

    right = [np.nan if h == 7 else 990 + h % 5 for h in range(24)]
    np.testing.assert_equal(read(file(2003, "BARO"))[0]["BARO"], right)
    np.testing.assert_equal(read(file(2006, "BAR"), file(2007, "PRES"))[0]["PRES"], right * 2)


def test_stations_are_not_pooled_because_they_are_many_or_share_no_time():
    many = "".join(f"S{s},{y},{s * y % 97}.5\n" for s in range(10_001) for y in (2000, 2001))
    with pytest.raises(ValueError, match="10,001 stations"):
        read("station,year,q\n" + many)
    days = np.arange("1900-01-01", "2000-01-01", dtype="datetime64[D]")[:3000]
    apart = "station,date,q\n" + "".join(f"S{k // 3},{d},{k % 7}.5\n" for k, d in enumerate(days))
    with pytest.raises(ValueError, match=r"no time in common.*columns=\['q'\] to pool"):
        read(apart)
    assert len(read(apart, columns=["q"])[0]["q"]) == 3000


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("Thumbs.db", b"\xd0\xcf\x11\xe0" + bytes(9)),
        ("desktop.ini", "[a]\nb=c,0"),
        ("_SUCCESS", ""),
        ("~$b.xlsx", "\0"),
        ("done", ""),
    ],
)
def test_what_systems_leave_in_an_archive_is_passed_over(name, content):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("data/floods.csv", "t,q\n" + rows("{d},{v}"))
        archive.writestr(f"data/{name}", content)
    table, notes = read(stream.getvalue(), time=True)
    check(table)
    assert name in notes
