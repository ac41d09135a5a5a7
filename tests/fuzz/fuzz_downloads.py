"""Fuzz what agencies' files need: fixed widths, flags, codes, clocks, preambles and advice.

Each input is a sample with a few random edits. Most go to one step of the reader, which is held
against a plain way of doing the same, so that a million take minutes. Run by hand:

    python tests/fuzz/fuzz_downloads.py COUNT [FIRST]

The inputs are numbered, and a failure names its number. Give that as FIRST to replay it.
"""

import contextlib
import datetime
import io
import random
import re
import sys
import time
import warnings

import numpy as np

from pickands import PickandsWarning, read_table
from pickands._reader import cells, codes, conventions, dates, flags, numbers, runs, zones
from pickands._reader.budget import Budget
from pickands._reader.formats import fixed
from pickands._reader.grid import Builder
from pickands._reader.options import Options

PIECES = [
    *'0123456789 ,;\t\n-+.:/#<>"MNTXZé',
    *("-9999", "-777", "1e308", "ZFl", "EST", "EDT", "+01:00", "24:00", "1999", "Provisional"),
    *("missing = ", "[END]", "date", "datum", "station", "   ", "\n\n", "٣"),
]


def lines(form, count=8):
    return "".join(form.format(k=k, y=1990 + k, v=k * 37 % 11 + 2) + "\n" for k in range(1, count))


FIXED = [
    "Z09990000\n" + lines("309990000       {y}0415{v:7}{k:<12}{v:8.2f}4       1890"),
    lines("USC00990001{y}0{k}PRCP" + "{v:5} I7-9999   " * 15 + "    1  7", 3),
    lines("105ARodr   2022 2 1{k}" + "{v:5}" * 12, 3),
]
FILES = [
    *FIXED,
    "agency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd\tyear_last_pk\n"
    + lines("U\t1\t{y}-03-00\t{v}\t{k}\t1890"),
    "agency_cd\tsite_no\tdatetime\ttz_cd\t1_00060\t1_00060_cd\n"
    + lines("U\t1\t2020-11-01 0{k}:00\tEDT\t{v}\tP:<"),
    "Site: A\n Cycle Date Time ASLVZZ01\n Number yyyy\n"
    + lines("{k}) 2001/01/01 0{k}:00:00 {v}.5M"),
    "[POT Rejected]\n01 Oct 1991,30 Sep 1992\n[End]\n[POT Values]\n" + lines("01 Oct {y},{v},1.5"),
    "Year Type,Water Year,Oct\n[AM Rejected]\n1991,1992\n[AM Values]\n"
    + lines("{y}-10-01 0{k}:00Z,{v}"),
    "STATION,DATE,PRCP,PRCP_ATTRIBUTES\n"
    + lines('A,{y}-01-01,{v},",X,7"\nB,{y}-01-01,{v},",,7"', 5),
    "From;To\n" + lines("{y}-01-01;{y}-12-31", 3) + "t;q;flag\n" + lines("2001-01-0{k}-06;{v};bad"),
    "#RINVAL-777.0|*|\n#RTIM 20160217/0808\n" + lines("{y}0101/1200 {v}.5") + "19990101/1200 -777",
    "t,level above datum,obs\n" + lines("2001-01-13T0{k}:00+0{k}:00,<{v}.5,{v}"),
    lines("  {y}.0417;  70{v}; 0;000"),
    lines('" 149180020","A","B","2000","0{k}","01",78,{v}.1,99.9,"11"'),
]
OPTIONS = [{}, {"time": True}, {"time": True, "flags": "ignore"}, {"value": 3}, {"na": "M"}]
SPELLINGS = ["%Y-%m-%d-%H", "%Y%m%d/%H%M", "%d%b%Y:%H.%M.%S", "%Y/%m/%d_%H:%M", "%d.%m.%Y %Hh%M"]


def edited(text, rng):
    for _ in range(rng.randrange(4)):
        start = rng.randrange(len(text) + 1)
        piece = rng.choice(PIECES)
        text = text[:start] + piece + text[start + rng.choice([0, 1, len(piece), 9]) :]
    return text


def column_of(texts):
    builder = Builder(1, Budget())
    builder.add_cells(np.arange(len(texts)), np.ones(len(texts)), texts)
    return builder.grid().columns[0]


def whole_files(rng):
    """Columns of one length without infinities, and marks that fit them; or a sentence."""
    sample = rng.choice(FILES)
    streams = [io.BytesIO(edited(sample, rng).encode()) for _ in range(rng.choice([1, 1, 2]))]
    try:
        table = read_table(streams, **rng.choice(OPTIONS))
    except ValueError as error:
        assert str(error).endswith("."), error  # noqa: PT017
        return
    assert len({len(values) for values in [*table.values(), *table.marks.values()]}) == 1
    assert not any(np.isinf(v).any() for v in table.values() if v.dtype.kind == "f")
    for name, marks in table.marks.items():
        assert np.isnan(table[name][marks["rejected"] | marks["accumulated"]]).all()
        assert ((table[name] == marks["value"]) | np.isnan(table[name])).all()


LAYOUTS = [conventions.recognise(sample)[0].fixed for sample in FIXED]


def fixed_widths(rng):
    """Each field is what slicing its line gives."""
    layout = LAYOUTS[k := rng.randrange(len(FIXED))]
    text = edited(FIXED[k], rng) + "\n"
    try:
        _, grid = fixed.read(bytearray(text.encode()), layout, Budget(), Options())
    except ValueError as error:
        assert str(error).endswith("."), error  # noqa: PT017
        return
    i = rng.randrange(len(grid))
    line, row = text.split("\n")[grid.row_numbers[i] - 1].rstrip(), grid.row(i)
    places = list(layout.fields.values())
    assert row[: len(places)] == [line[a - 1 : b].strip(" ") for a, b in places]
    if repeat := layout.repeat:
        shift = (int(row[len(places)]) - repeat.first) % repeat.times * repeat.width
        first, last = next(iter(repeat.fields.values()))
        assert line[first - 1 + shift : last + shift].strip(" ") in row[len(places) + 1 :]


def spellings_of_time(rng):
    """What strptime reads in a spelling is read alike, and nothing else raises."""
    form = rng.choice(SPELLINGS)
    moment = datetime.datetime(1900, 1, 1) + datetime.timedelta(seconds=rng.randrange(2**32))
    cell = edited(moment.strftime(form), rng)
    dates.single(cell)
    if not dates.looks_like_date(cell):
        return
    found = None
    with contextlib.suppress(numbers.BadCell):
        found = dates.parse(column_of([cell]), "t", dates.SPREADSHEET_EPOCH, Options())[0]
    with contextlib.suppress(ValueError):
        right = datetime.datetime.strptime(cell, form)
        if right.strftime(form) == cell and 1000 <= right.year < 3000:
            assert found == np.datetime64(right), cell


def marked_cells(rng):
    """A cell with a flag or a sign keeps its own digits, and only a sign makes it a bound."""
    texts = [edited(rng.choice(["<1.5", "12.25M", ">30", "7"]), rng), "14.5", "9.25", "21.5"]
    with contextlib.suppress(numbers.BadCell):
        parsed = numbers.parse(column_of(texts), ".", numbers.Missing())
        found = flags.Readings(parsed.values, Options(), False)
        found.apply(flags.Found(parsed.odd_cells, flags.IN_CELL, parsed.odd_rows))
        if match := re.fullmatch(r"([<>]?)([0-9]+(?:\.[0-9]+)?)M?", texts[0]):
            assert found.values[0] == float(match[2]), texts
            assert (found.marks() is not None) == bool(match[1]), texts


def lines_above(rng):
    """A declared code stands in its line, and a zone is less than a day from UTC."""
    line = edited(rng.choice(["Missing values: -777", "#RINVAL-777.0|", "-99.9 = no data"]), rng)
    written = [float(text) for text in re.findall(r"-?[0-9]+(?:\.[0-9]+)?", line)]
    assert all(abs(code) in np.abs(written) for code in codes.declared([line])), line
    assert abs(zones.offset(edited(rng.choice(["UTC+05:30", "EST", "-0800"]), rng)) or 0) < 86_400


def preambles(rng):
    """Recognition never raises, and some rows are always left for the table."""
    text = edited(rng.choice(FILES[9:12]), rng)
    conventions.recognise(text)
    head = list(enumerate((re.split("[;, ]", line) for line in text.splitlines()), 1))
    missing = numbers.Missing()
    kinds = [[cells.kind_of(cell, missing) for cell in row] for _, row in head]
    assert runs.preamble(head, kinds) < len(head)


TARGETS = [whole_files] + [fixed_widths, preambles] * 3
TARGETS += [spellings_of_time, marked_cells, lines_above] * 6

if __name__ == "__main__":
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", PickandsWarning)
    count, first = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    failures = 0
    for number in range(first, first + count):
        try:
            TARGETS[number % len(TARGETS)](random.Random(number))
        except Exception as error:
            if count == 1:
                raise
            failures += 1
            print(f"Input {number}: {error!r:.200}", flush=True)
    print(f"{count:,} inputs, {failures:,} failures, {time.process_time():.0f} s")
    sys.exit(bool(failures))
