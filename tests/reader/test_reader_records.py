"""Records as people get them: each layout gives the two records paired by time, or a refusal."""

import bz2
import datetime
import gzip
import io
import json
import lzma
import tarfile
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from downloads import read
from pickands._cli import main
from pickands._reader import read_table

RNG = np.random.default_rng(12)
A = dict(zip(range(1984, 2004), RNG.gumbel(400, 90, 20).round(1).tolist(), strict=True))
B = dict(zip(range(1988, 2008), RNG.gumbel(250, 60, 20).round(1).tolist(), strict=True))
BOTH = {"Alder": A, "Birch": B}
JOINED = [[record.get(year, np.nan) for year in range(1984, 2008)] for record in (A, B)]
SHARED = [[record[year] for year in range(1988, 2004)] for record in (A, B)]
DAYS = [datetime.date(2019, 12, 1) + datetime.timedelta(k) for k in range(100)]
FLOWS = RNG.gumbel(40, 9, (2, 100)).round(1).tolist()


def rows(form, record, name=""):
    return "".join(form.format(y=y, v=v, s=name) + "\n" for y, v in record.items())


def long(form, names=("Alder", "Birch")):
    return rows(form, A, names[0]) + rows(form, B, names[1])


def peaks(record, form="{d},{v}", name=""):
    """Dated in the water year that ends in each year."""
    dates = (
        datetime.date(y - 1, 10, 1) + datetime.timedelta(int(v * 77) % 365)
        for y, v in record.items()
    )
    return "".join(
        form.format(d=d, v=v, s=name) + "\n" for d, v in zip(dates, record.values(), strict=True)
    )


def sides(form):
    pairs = zip(A.items(), B.items(), strict=True)
    return "".join(form.format(*left, *right) + "\n" for left, right in pairs)


def daily(form):
    triples = zip(DAYS, *FLOWS, strict=True)
    return "".join(form.format(d=d, a=a, b=b) + "\n" for d, a, b in triples)


def book(**sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, content in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in content:
            sheet.append(row)
    workbook.save(stream := io.BytesIO())
    return stream.getvalue()


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return stream.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w:gz") as archive:
        for name, text in files.items():
            (entry := tarfile.TarInfo(name)).size = len(text)
            archive.addfile(entry, io.BytesIO(text.encode()))
    return stream.getvalue()


def parquet(**columns):
    pq.write_table(pa.table(columns), stream := io.BytesIO())
    return stream.getvalue()


ONE, TWO = ("year,peak\n" + rows("{y},{v}", record) for record in (A, B))
WIDE = "year,Alder,Birch\n" + "".join(f"{y},{A[y]},{B[y]}\n" for y in range(1988, 2004))
BARE = "Alder,Birch\n" + "".join(f"{A[y]},{B[y]}\n" for y in range(1988, 2004))
MEANS = "{:.1f},{:.1f}\n".format(*np.mean(SHARED, axis=1))
SUMS = "{:.1f},{:.1f}\n".format(*np.sum(SHARED, axis=1))
NAMED = {
    "long": ["station,year,peak\n" + long("{s},{y},{v}")],
    "long, Finnish": ["Asema;Vuosi;Virtaama\n" + long("{s};{y};{v}").replace(".", ",")],
    "long, unknown words": ["x1,x2,x3\n" + long("{y},{v},{s}")],
    "long, no header": [long("{s} {y} {v}")],
    "long, sorted by year": [
        "year,river,q\n" + "".join(sorted(long("{y},{s},{v}").splitlines(True)))
    ],
    "long, with coordinates": [
        "site,lat,year,q\n"
        + rows("{s},51.2,{y},{v}", A, "Alder")
        + rows("{s},52.5,{y},{v}", B, "Birch")
    ],
    "long, with flags": ["site,year,q,quality\n" + long("{s},{y},{v},1").replace("1\n", "2\n", 3)],
    "long, named once": [
        "site,year,q\nAlder" + rows(",{y},{v}", A) + "Birch" + rows(",{y},{v}", B)
    ],
    "long, a mean for each": [
        "site,year,q\n"
        + rows("Alder,{y},{v}", A)
        + "Alder,Średnia,400\n"
        + rows("Birch,{y},{v}", B)
        + "Birch,Średnia,250\n"
    ],
    "long, dated peaks": [
        "site,date,q\n" + peaks(A, "{s},{d},{v}", "Alder") + peaks(B, "{s},{d},{v}", "Birch")
    ],
    "long, Parquet": [
        parquet(site=["Alder"] * 20 + ["Birch"] * 20, year=[*A, *B], q=[*A.values(), *B.values()])
    ],
    "stacked": [f"Station: Alder\n{ONE}\nStation: Birch\n{TWO}"],
    "stacked, with units": [f"Alder\n{ONE}Birch\n{TWO}".replace("peak\n", "peak\n-,m3/s\n")],
    "stacked, columns swapped": [f"Alder\n{ONE}Birch\npeak,year\n" + rows("{v},{y}", B)],
    "long, a slip of case": ["site,year,q\n" + long("{s},{y},{v}").replace("Alder", "ALDER.", 1)],
    "sheets, and one of details": [
        book(
            info=[[k, k * k / 7] for k in (5, 2, 9, 4)],
            **{s: [["year", "q"], *r.items()] for s, r in BOTH.items()},
        )
    ],
    "stacked, bare titles": [f"Alder\n{ONE}Birch\n{TWO}"],
    "stacked, comments": [f"# Alder\n{ONE}# Birch\n{TWO}"],
    "stacked, with footers": [f"Alder\n{ONE}MHQ,400\n\nBirch\n{TWO}MHQ,250\n"],
    "stacked, one header": [
        "year,q\nAlder\n" + rows("{y},{v}", A) + "Birch\n" + rows("{y},{v}", B)
    ],
    "stacked, own headers": [ONE.replace("peak", "Alder") + TWO.replace("peak", "Birch")],
    "side by side": ["year,Alder,year,Birch\n" + sides("{},{},{},{}")],
    "side by side, a gap": ["Jahr;Alder;;Jahr;Birch\n" + sides("{};{};;{};{}")],
    "side by side, values first": ["Alder,year,Birch,year\n" + sides("{1},{0},{3},{2}")],
    "side by side, groups": ["Alder,,Birch,\nyear,q,year,q\n" + sides("{},{},{},{}")],
    "side by side, unknown words": ["t1,Alder,t2,Birch\n" + sides("{},{},{},{}")],
    "files": [ONE.replace("peak", "Alder"), TWO.replace("peak", "Birch")],
    "files, unlike": [
        "Alder;Année\n" + rows("{v};{y}", dict(reversed(A.items()))),
        "year Birch\n" + rows("{y} {v}", B),
    ],
    "files, dated peaks": ["date,Alder\n" + peaks(A), "date,Birch\n" + peaks(B)],
    "files, split years": [
        f"year,{s}\n" + "".join(f"{y}/{(y + 1) % 100:02},{v}\n" for y, v in r.items())
        for s, r in BOTH.items()
    ],
    "sheets": [
        book(notes=[["Read me"]], **{s: [["year", "q"], *r.items()] for s, r in BOTH.items()})
    ],
    "zip": [zipped({"Alder.csv": ONE, "README.txt": "Hello", "Birch.csv": TWO})],
    "tar": [tarred({"x/Alder.csv": ONE, "x/Birch.csv": TWO})],
    "years across": [
        "site,"
        + ",".join(map(str, range(1984, 2008)))
        + "\n"
        + "".join(f"{s},{','.join(map(str, v))}\n" for s, v in zip(BOTH, JOINED, strict=True))
    ],
}


@pytest.mark.parametrize("contents", NAMED.values(), ids=NAMED)
def test_records_are_joined_on_their_years(contents):
    table, notes = read(*contents)
    np.testing.assert_equal(table, dict(zip(BOTH, JOINED, strict=True)))
    assert "16 years have every value, and the other 8 lack" in notes


@pytest.mark.parametrize("names", [("101", "102"), ("12.209", "15.49")])
def test_stations_known_by_numbers_under_an_unknown_name(names):
    table, _ = read("g,year,q\n" + long("{s},{y},{v}", names))
    np.testing.assert_equal(table, dict(zip(names, JOINED, strict=True)))


def test_stations_known_by_numbers_and_chosen_by_name():
    text = "code,year,q\n" + long("{s},{y},{v}", ("04711", "04712")) + rows("9,{y},1{v}", A)
    np.testing.assert_equal(
        read(text, columns=["04712", "04711"])[0], {"04712": JOINED[1], "04711": JOINED[0]}
    )


@pytest.mark.parametrize(
    "text",
    [
        "site,year,stage,flow (m3/s)\n" + long("{s},{y},1{v},{v}"),
        "site,year,what,x\n" + long("{s},{y},flow,{v}") + long("{s},{y},stage,1{v}"),
    ],
)
def test_one_of_several_quantities(text):
    np.testing.assert_equal(list(read(text, value="Flow")[0].values()), JOINED)


def test_files_take_their_names_and_periods_are_put_together(tmp_path):
    (tmp_path / "a.csv").write_text(ONE)
    (tmp_path / "b.csv.gz").write_bytes(gzip.compress(TWO.encode()))
    with pytest.warns(UserWarning, match="'a' has 20 from 1984 to 2003"):
        table = read_table([tmp_path / "a.csv", tmp_path / "b.csv.gz"], time=True)
    assert list(table) == ["year", "a", "b"]
    assert table["year"][0] == np.datetime64("1984-01-01T00:00:00")
    header, *lines = WIDE.splitlines(True)
    table, notes = read(header + "".join(lines[7:]), header + "".join(lines[:7]))
    np.testing.assert_equal(list(table.values()), SHARED)
    assert "periods of the same records" in notes


PLAIN = {
    "gzip": (gzip.compress(WIDE.encode()), ""),
    "bzip2": (bz2.compress(WIDE.encode()), ""),
    "xz": (lzma.compress(WIDE.encode()), ""),
    "float32": (parquet(a=np.float32(SHARED[0]), b=SHARED[1]), ""),
    "Greek footer": (WIDE + "Μέσος όρος,410,260\nQ100,900,600\n", "rows 18, 19 below"),
    "a table below": (
        WIDE + "\nT,Alder,Birch\n10,600,400\n1000,990,700\n",
        "rows 19, 20, 21 below",
    ),
    "a span below": (WIDE + "1988-2003,410,260\n", "row 18 below"),
    "a long note below": (WIDE + "Quelle: Amt, Stand 2020, ohne Gewähr, Seite 3\n", "row 18 below"),
    "a mean without a year": (WIDE + "," + MEANS, "row 18, with statistics"),
    "a mean without years": (BARE + MEANS, "row 18, with statistics"),
    "statistics set apart": (BARE + "\n" + SUMS + MEANS + "900,600\n", "rows 19, 20, 21, with"),
    "a repeated header": (WIDE.replace("1995", "year,Alder,Birch\n1995"), "header is repeated"),
    "the same without years": (BARE.replace(f"{A[1995]}", f"Alder,Birch\n{A[1995]}"), "repeated"),
    "details above": ("lat,lon,height\n51.5,7.25,80\n\n" + WIDE, "rows 1, 2 above"),
    "dated details above": (
        "from,to,height\n1961-01-01,2020-01-01,44\n\n" + WIDE,
        "rows 1, 2 above",
    ),
    "many comments": ("# note 1\n" * 500 + WIDE, "above the data"),
    "marks": (
        WIDE.replace(f"{A[1988]}", f"{A[1988]} (e)").replace(f"{B[2003]}", f"*{B[2003]}"),
        "marked 'e' (1)",
    ),
    "an explained mark": (WIDE.replace(f"{A[1990]}", f"{A[1990]}g") + "g = geschätzt\n", "'g' (1)"),
    "a column of flags": (WIDE.replace("\n", ",E\n").replace(",E", ",code", 1), "flags 'E' (16)"),
    "an index with gaps": (
        "".join(f"{k * k or ''},{r}" for k, r in enumerate(BARE.splitlines(True))),
        "",
    ),
    "dates of the peaks": (
        "year,date,Alder,date,Birch\n"
        + "".join(f"{y},{y}-03-01,{A[y]},{y - 1}-11-20,{B[y]}\n" for y in range(1988, 2004)),
        "",
    ),
    "claims": (
        "date of loss,loss,date paid,cost\n"
        + "".join(
            f"2001-0{1 + y % 3}-01,{A[y]},2003-0{1 + y % 7}-01,{B[y]}\n" for y in range(1988, 2004)
        ),
        "",
    ),
}


@pytest.mark.parametrize(("content", "note"), PLAIN.values(), ids=PLAIN)
def test_one_table_gives_its_rows_and_no_others(content, note):
    table, notes = read(content)
    np.testing.assert_equal(list(table.values()), SHARED)
    assert note in notes if note else not notes


@pytest.mark.parametrize("row", [f"{max(SHARED[0])},{max(SHARED[1])}", "1.1,0.9"])
def test_doubtful_last_rows_are_settled_by_skip_footer(row):
    text = f"{BARE}\n{row}\n"
    with pytest.raises(ValueError, match="skip_footer=0 to use them, or skip_footer=1"):
        read(text)
    assert [len(read(text, skip_footer=k)[0]["Alder"]) for k in (0, 1)] == [17, 16]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (BARE + "2000,1500\n", ""),
        (WIDE + "\n2004,2000,1500\n", ""),
        (BARE + "\n2000,1500\n", "below an empty line, as data"),
        (WIDE + ",2000,1500\n", "without a time, as data"),
        (WIDE + "204,2000,1500\n", "without a time, as data"),
    ],
)
def test_a_record_flood_in_the_last_row_is_data(text, note):
    table, notes = read(text)
    assert [table[name][15:].tolist() for name in BOTH] == [[A[2003], 2000], [B[2003], 1500]]
    assert note in notes if note else not notes


@pytest.mark.parametrize("text", [BARE, WIDE])
def test_an_empty_line_anywhere_among_the_data_loses_no_row(text):
    lines = text.splitlines(True)
    for k in range(1, len(lines)):
        table, _ = read("".join([*lines[:k], "\n", *lines[k:]]))
        np.testing.assert_equal(list(table.values()), SHARED)


def test_stations_with_several_quantities_are_pooled_unless_one_is_chosen(tmp_path, capsys):
    text = "site,year,q,h\n" + long("{s},{y},{v},1{v}")
    table, notes = read(text)
    assert list(table) == ["q", "h"]
    assert table["q"].tolist() == [*A.values(), *B.values()]
    assert "Pooled the rows of all stations" in notes
    assert "value=" in notes
    (path := tmp_path / "long.csv").write_text(text)
    assert main([str(path), "--json", "--resamples", "0"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["n"] == 40
    assert "--value" in " ".join(found["warnings"])


def test_return_periods_of_records_joined_by_year_are_in_years(tmp_path, capsys):
    (path := tmp_path / "long.csv").write_text("site,year,q\n" + long("{s},{y},{v}"))
    assert main([str(path), "--json", "--resamples", "0", "--return-periods", "10"]) == 0
    assert '"unit": "years"' in capsys.readouterr().out


@pytest.mark.parametrize(("form", "guessed"), [("{0}/{2:02}", False), ("{1}", True)])
def test_months_from_october_to_september_fall_in_two_years(form, guessed):
    text = "water year,Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep\n"
    values = np.reshape(FLOWS[0][:96], (8, 12))
    for year, row in enumerate(values, 1995):
        text += ",".join([form.format(year, year + 1, (year + 1) % 100), *map(str, row)]) + "\n"
    table, notes = read(text, time=True)
    times, found = table.values()
    np.testing.assert_equal(times, np.arange("1995-10", "2003-10", dtype="datetime64[M]"))
    np.testing.assert_equal(found, values.ravel())
    assert ("in which its months end" in notes) == guessed


TIMED = {
    "split": ["Jahr;Monat;Tag;a;b\n" + daily("{d.year};{d.month};{d.day};{a};{b}")],
    "day first": ["dd,mm,yyyy,a,b\n" + daily("{d.day},{d.month},{d.year},{a},{b}")],
    "unknown words": ["p,q,r,a,b\n" + daily("{d.year},{d.month},{d.day},{a},{b}")],
    "no header": [daily("{d:%Y %m %d} {a} {b}")],
    "month names": ["year,month,day,a,b\n" + daily("{d:%Y,%b,%d},{a},{b}")],
    "day of year": ["year,doy,a,b\n" + daily("{d:%Y,%j},{a},{b}")],
    "compact": ["when,a,b\n" + daily("{d:%Y%m%d},{a},{b}")],
    "Japanese": ["日付,a,b\n" + daily("{d.year}年{d.month}月{d.day}日,{a},{b}")],
    "files": ["d,a\n" + daily("{d},{a}"), "Datum;b\n" + daily("{d:%d.%m.%Y};{b}")],
    "long": ["id,d,x\n" + daily("7001,{d},{a}\n7002,{d},{b}")],
    "days across": [
        "site,year,month,"
        + ",".join(map(str, range(1, 32)))
        + "\n"
        + "".join(
            f"{s},{y},{m},"
            + ",".join(
                str(
                    dict(zip(map(datetime.date.timetuple, DAYS), v, strict=True)).get(
                        datetime.date(y, m, d).timetuple(), ""
                    )
                )
                if (m, d) < (2, 30) or m > 2
                else ""
                for d in range(1, 32)
            )
            + "\n"
            for s, v in zip("ab", FLOWS, strict=True)
            for y, m in [(2019, 12), (2020, 1), (2020, 2), (2020, 3)]
        )
    ],
}


@pytest.mark.parametrize("contents", TIMED.values(), ids=TIMED)
def test_the_time_is_found(contents):
    times, *columns = read(*contents, time=True)[0].values()
    np.testing.assert_equal([times, *columns], [np.array(DAYS, "datetime64[s]"), *FLOWS])


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("date,time", "{:%d.%m.%Y,%H:%M}"),
        ("date,hour", "{:%Y-%m-%d,%H}"),
        ("YY,MM,DD,hh,mm", "{:%Y,%m,%d,%H,%M}"),
        ("stamp", "{:%Y%m%d%H%M}"),
    ],
)
def test_times_of_day(header, form):
    hours = np.arange("2020-02-28T00", "2020-03-02T00", dtype="datetime64[h]")
    lines = (f"{form.format(t)},{a}\n" for t, a in zip(hours.tolist(), FLOWS[0], strict=False))
    times, values = read(f"{header},a\n" + "".join(lines), time=True)[0].values()
    np.testing.assert_equal([times, values], [hours, FLOWS[0][:72]])


def test_dates_of_a_model_are_handed_on_as_text():
    days = [f"{y:04}-{m:02}-{d:02}" for y in (1, 2) for m in range(1, 13) for d in range(1, 31)]
    one, two = (
        "date,q\n" + "".join(f"{d},{k % n}.5\n" for k, d in enumerate(days)) for n in (7, 9)
    )
    for contents in ([one], [one, two]):
        assert read(*contents, time=True)[0]["date"].tolist() == [f"{d}T00:00:00" for d in days]


def test_days_stamped_at_different_hours_are_paired():
    table, _ = read("d,a\n" + daily("{d} 09:00,{a}"), "d,b\n" + daily("{d},{b}"))
    np.testing.assert_equal(list(table.values()), FLOWS)


def test_the_hour_that_summer_time_repeats_is_kept():
    text = "t,{}\n" + "".join(
        f"2020-10-25 0{h}:00,{v}\n" for h, v in zip("012234", FLOWS[0], strict=False)
    )
    assert read(text.format("a"), text.format("b"))[0]["b"].tolist() == FLOWS[0][:6]


def test_traces_and_declared_codes():
    text = "# Fehlwert: -999\na,b\n0.5,T\n-999,0.25\nM,1.5\n2.5,0\n"
    table, notes = read(text)
    np.testing.assert_equal(table, {"a": [0.5, np.nan, np.nan, 2.5], "b": [0, 0.25, 1.5, 0]})
    assert all(part in notes for part in ("'T' (1)", "'-999' (1)", "'M' (1)"))
    assert np.isnan(read(text, na="T")[0]["b"][0])


def test_an_agency_has_its_codes_only_in_its_own_files():
    body = "2021 01 04 00 00 99 99.0\n2021 01 04 01 00 999 5.5\n2021 01 04 02 00 120 6.5\n"
    table, notes = read("#YY MM DD hh mm WDIR WSPD GST\n" + body.replace("\n", " 1.5\n"))
    np.testing.assert_equal([table["WDIR"], table["WSPD"]], [[99, np.nan, 120], [np.nan, 5.5, 6.5]])
    assert "NDBC" in notes
    assert read("#YY MM DD hh mm dir speed\n" + body)[0]["speed"][0] == 99


MIDYEAR = "date,q\n" + rows("{y}-02-05,{v}", A)


@pytest.mark.parametrize(
    ("contents", "options", "message"),
    [
        ([ONE, BARE], {}, "'input 2': Found no column of dates or years.*Add a column"),
        ([ONE, TWO.replace("\n19", "\n18").replace("\n20", "\n19")], {}, "no time in common"),
        ([ONE + "1990,1.5\n", TWO], {}, "Rows 8 and 22 give .* different values for 1990"),
        ([ONE.replace("1990", ""), TWO], {}, "Row 8, column 'year'"),
        ([ONE, "d,b\n" + daily("{d},{b}")], {}, "has a value for each year"),
        ([ONE, "date,q\n" + peaks(B)], {}, "named by their start or their end"),
        ([MIDYEAR, MIDYEAR.replace("-02-", "-11-")], {}, "may start in any of the months"),
        (
            ["d,a\n" + daily("{d},{a}"), "d,b\n" + daily("{d} 00:00,{b}\n{d} 12:00,1")],
            {},
            "spacings",
        ),
        (["site,year,q,h\n" + long("{s},{y},{v},1{v}")], {"time": True}, "value='q'.*columns="),
        (["site,year,q\n" + long("{s},{y},{v}")], {"value": "h"}, "no quantity 'h'"),
        (["site,year,q\n" + long("{s},{y},{v}")], {"columns": ["Elm"]}, "'Alder', 'Birch'"),
        ([ONE, TWO], {"by": "site"}, "no column 'site'"),
        ([f"Station: A\n{BARE}Station: B\n{BARE}"], {}, "no column of dates or years"),
        (["start,end,a\n" + daily("{d},{d} 12:00,{a}")], {"time": True}, "time='start'"),
        (
            ["y,Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep\n" + rows("{y}" + ",{v}" * 12, A)]
            * 2,
            {"time": True},
            "not the calendar's",
        ),
        ([WIDE.replace(f"{A[1990]}", "5 k")], {}, "'5 k' is not a number"),
        ([gzip.compress(WIDE.encode())[:-9]], {}, "damaged"),
        ([parquet(a=[1.5])[:-20] + b"PAR1"], {}, "damaged"),
        ([zipped({"readme.txt": "x"})], {}, "holds no table"),
        ([WIDE + "\n10,600,400\n100,700,450\n"], {}, "skip_footer=2"),
        ([WIDE + "10,600,400\n100,700,450\n"], {}, "skip_footer=2"),
        ([WIDE + "\n,600,400\n"], {}, "skip_footer=1"),
        ([WIDE + f",{max(SHARED[0])},{max(SHARED[1])}\n"], {}, "skip_footer=1"),
        ([], {}, "empty list"),
    ],
)
def test_what_is_ambiguous_is_refused(contents, options, message):
    with pytest.raises(ValueError, match=message):
        read(*contents, **options)


def test_the_command_settles_the_year_of_dated_peaks(tmp_path, capsys):
    (a := tmp_path / "a.csv").write_text(MIDYEAR)
    (b := tmp_path / "b.csv").write_text(MIDYEAR.replace("-02-", "-11-"))
    for block, n in (("year", 20), ("water-year", 19)):
        assert main([str(a), str(b), "--block", block, "--json", "--resamples", "0"]) == 0
        assert json.loads(capsys.readouterr().out)["n"] == n
