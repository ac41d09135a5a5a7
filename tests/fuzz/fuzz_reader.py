"""Fuzz the file reader: any bytes give finite-or-NaN columns of one length, or a ValueError.

It tries text, workbooks, Parquet, NetCDF, archives and several files, and holds the bulk paths for
cells and for numbers against the careful ones. Run by hand, after ``pip install atheris``:

    python tests/fuzz/fuzz_reader.py -max_total_time=120 -timeout=20 CORPUS_FOLDER

Give it the file of a failure in place of the folder to replay that failure.
"""

import bz2
import contextlib
import gzip
import io
import lzma
import sys
import warnings
import zipfile
from unittest import mock

import atheris
import netCDF4
import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq

with atheris.instrument_imports(include=["pickands._reader"]):
    import pickands._reader.table
    from pickands._reader import numbers, read_table
    from pickands._reader.budget import Budget
    from pickands._reader.formats import bulk, decoding, delimited
    from pickands._reader.options import Options

OPTIONS = [
    {},
    {"time": 1},
    {"columns": [2, "b"], "na": ["-999", "x"]},
    {"header": True, "decimal": ","},
    {"header": False, "delimiter": " ", "skip_rows": 1},
    {"time": 1, "date_order": "mdy", "encoding": "cp1252"},
    {"time": True},
    {"by": 1},
    {"value": "a", "time": True},
    {"by": "site", "value": 3, "skip_footer": 1},
    {"columns": ["A", "B"]},
    {"time": True, "flags": "ignore"},
]
PIECES = [
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\n",
    "\r",
    '"',
    "#",
    "# ",
    "-",
    ".",
    "(",
    ")",
    "%",
    "$",
    "e",
    "é",
    "date",
    "year",
    "a",
    "b",
    "NA",
    "Total",
    "m3/s",
    "sep=",
    "1",
    "2.5",
    "1,234",
    "-999",
    "1e308",
    "2024-01-31",
    "1/2/24",
    " 12:30",
    "3 Jan 2001",
    "45000",
    "\n1,2,3",
    "\n2001;4,5;6",
    "٣",
    "*",
    "T",
    "site",
    "month",
    "Mean",
    "Station: A",
    "1984/85",
    "2001-02-30",
    "0",
    "24",
    "\xa0",
    "2001010100",
    "hour",
    "Jan",
    ",,",
    "00",
    "<",
    "M",
    "EST",
    "+01:00",
    "datum",
]
YEARS = range(1990, 1998)
MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"


def lines(form):
    return "".join(form.format(y=y, k=y - 1989, v=y * 37 % 11 + 0.5) + "\n" for y in YEARS)


TABLES = [
    "year,a\n" + lines("{y},{v}"),
    "date,a,b\n" + lines("{y}-0{k}-13,{v},{k}{v}"),
    "date,time,a\n" + lines("2001-01-13,0{k}:00,{v}"),
    "a,b\n" + lines("{v},{k}{v}") + "\n5.5,50.5\n",
    "site,year,a\n" + lines("A,{y},{v}") + lines("B,{y},{k}{v}"),
    "site,year,what,a\n" + lines("A,{y},a,{v}\nA,{y},b,{k}{v}\nB,{y},a,1{v}"),
    "year,a,year,b\n" + lines("{y},{v},199{k},{v}"),
    "year,date,a,date,b\n" + lines("{y},{y}-01-13,{v},{y}-02-14,{v}"),
    ("Station: {}\nyear,a\n" + lines("{y},{v}") + "Mean,5\n") * 2,
    "year,month,day,hour,a\n" + lines("2001,2,2{k},{k},{v}"),
    f"site,year,{MONTHS}\n" + lines("A,{y}" + ",{v}" * 12 + "\nB,{y}" + ",{k}" * 12),
    "site," + ",".join(map(str, YEARS)) + "\n" + lines("S{k}" + ",{v}" * 8),
    "[AM Rejected]\n1991,1992\n[END]\n[AM Values]\n" + lines("1{k} Feb {y},{v},1.5") + "[END]\n",
    "agency_cd\tsite_no\tpeak_dt\tpeak_va\n" + lines("U\t1\t{y}-03-00\t{v}\nU\t2\t{y}-11-01\t{v}"),
    lines("09901500 2018 01 0{k} {v}0 A"),
]
SHEET = "xl/worksheets/sheet1.xml"


def workbook_parts():
    book = openpyxl.Workbook()
    for row in [["date", "a", "b"], *([45000 + i, i / 3, 7 * i % 5] for i in range(6))]:
        book.active.append(row)
    book.active["A2"].number_format = "yyyy-mm-dd"
    book.save(stream := io.BytesIO())
    with zipfile.ZipFile(stream) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


PARTS = workbook_parts()


def damaged_workbook(data):
    """A valid archive, with ``data`` written over a stretch of one of its parts."""
    target = SHEET if data[0] % 2 else sorted(PARTS)[data[0] // 2 % len(PARTS)]
    start = int.from_bytes(data[1:3], "big") % len(PARTS[target])
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, part in PARTS.items():
            patched = part[:start] + data[3:] + part[start + len(data) - 3 :]
            archive.writestr(name, patched if name == target else part)
    return stream.getvalue()


def parquet_bytes():
    table = pa.table({"year": list(YEARS), "a": [y / 7 for y in YEARS], "site": ["A"] * 8})
    pq.write_table(table, stream := io.BytesIO(), compression="none")
    return stream.getvalue()


PARQUET = parquet_bytes()


def netcdf_bytes():
    file = netCDF4.Dataset("seed", "w", format="NETCDF3_CLASSIC", memory=1024)
    file.createDimension("time", 8)
    file.createDimension("station", 2)
    time = file.createVariable("time", "f8", "time")
    time.units, time[:] = "days since 2001-01-01", np.arange(8)
    level = file.createVariable("a", "i2", ("time", "station"), fill_value=-1)
    level.scale_factor, level[:] = 0.5, np.arange(16).reshape(8, 2) * 7 % 11
    return bytes(file.close())


NETCDF = netcdf_bytes()


def zipped(*contents):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for k, content in enumerate(contents):
            archive.writestr(zipfile.ZipInfo(f"{k}.csv"), content)
    return stream.getvalue()


PACKERS = [lambda data: gzip.compress(data, mtime=0), bz2.compress, lzma.compress, zipped]


def spelled(data):
    return "".join(PIECES[byte % len(PIECES)] for byte in data).encode()


def edited(data):
    """One of the tables. Each four bytes give a place, a length to cut, and a piece to put in."""
    table = TABLES[data[0] % len(TABLES)].encode() if data else b""
    for k in range(1, min(len(data) - 3, 40), 4):
        start = int.from_bytes(data[k : k + 2], "big") % (len(table) + 1)
        table = table[:start] + spelled(data[k + 3 : k + 4]) + table[start + data[k + 2] % 12 :]
    return table


def overwritten(whole, data):
    start = int.from_bytes(data[:2], "big") % len(whole)
    return whole[:start] + data[2:] + whole[start + len(data) - 2 :]


def outcome(contents, options):
    try:
        table = read_table([io.BytesIO(content) for content in contents], **options)
    except ValueError as error:
        # The reader's own messages are sentences; those of NumPy and Python are not.
        assert str(error).endswith("."), error  # noqa: PT017
        return None
    assert len({len(values) for values in table.values()}) == 1
    assert not any(np.isinf(v).any() for v in table.values() if v.dtype.kind == "f")
    return table


def compare_paths(text, delimiter, width):
    """The bulk paths give the cells, the messages and the numbers of the careful ones."""

    def cut():
        options = Options(delimiter=delimiter, encoding="utf-8")
        try:
            source = delimited.Text(decoding.decode(bytearray(text), options), 0, options)
            grid = source.grid([], width, Budget(), text.count(b"\n"))
        except ValueError as error:
            return None, str(error)
        return grid, [(grid.row_numbers[i], grid.lengths[i], grid.row(i)) for i in range(len(grid))]

    with mock.patch.object(delimited, "_CHUNK_BYTES", 16):
        grid, quick = cut()
    with mock.patch.object(bulk, "add", return_value=0):
        assert quick == cut()[1]
    for column in grid.columns if grid else ():
        for decimal in ".,":
            with contextlib.suppress(numbers.BadCell):
                values = numbers.parse(column, decimal, numbers.Missing()).values
                for cell, value in zip(column.cells(), values, strict=True):
                    assert numbers.to_number(cell, decimal) in (None, value), cell


def one_input(data):
    if len(data) < 6:
        return
    options, form, content = OPTIONS[data[0] % len(OPTIONS)], data[1] % 32, data[2:]
    halves = [edited(content[::2]), edited(content[1::2])]
    pack = PACKERS[data[1] // 32 % len(PACKERS)]
    if form == 0:
        outcome([damaged_workbook(content)], options)
    elif form == 1:
        outcome([overwritten(PARQUET, content)], options)
    elif form == 2:
        outcome([overwritten(pack(halves[0]), content)], options)
    elif form == 3:
        np.testing.assert_equal(outcome([pack(halves[0])], options), outcome(halves[:1], options))
    elif form == 4:
        outcome([zipped(*halves)], options)
    elif form == 5:
        outcome([overwritten(NETCDF, content[:6])], options)
    elif form < 10:
        compare_paths(
            spelled(content) if form % 2 else content, ",; \t"[data[0] % 4], data[0] // 64 + 1
        )
    elif form < 17:
        outcome(halves, options)
    else:
        outcome(
            [content if form < 19 else spelled(content) if form < 23 else edited(content)], options
        )


if __name__ == "__main__":
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", pickands._warnings.PickandsWarning)
    atheris.Setup(sys.argv, one_input)
    atheris.Fuzz()
