"""Fuzz the file reader: any bytes give finite-or-NaN columns of one length, or a ValueError.

Run by hand, after ``pip install atheris``:

    python tests/fuzz/fuzz_reader.py -max_total_time=120 -timeout=10
"""

import io
import sys
import warnings
import zipfile

import atheris
import numpy as np
import openpyxl

with atheris.instrument_imports(include=["pickands"]):
    import pickands._reader.table
    from pickands._reader import read_table

OPTIONS = [
    {},
    {"time": 1},
    {"columns": [2, "b"], "na": ["-999", "x"]},
    {"header": True, "decimal": ","},
    {"header": False, "delimiter": " ", "skip_rows": 1},
    {"time": 1, "date_order": "mdy", "encoding": "cp1252"},
]
PIECES = [
    *(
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
    ),
    *(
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
    ),
    *("2024-01-31", "1/2/24", " 12:30", "3 Jan 2001", "45000", "\n1,2,3", "\n2001;4,5;6", "٣"),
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


def one_input(data):
    if len(data) < 5:
        return
    options, form, content = OPTIONS[data[0] % len(OPTIONS)], data[1], data[2:]
    if form == 255:
        content = damaged_workbook(content)
    elif form % 3:
        content = "".join(PIECES[byte % len(PIECES)] for byte in content).encode()
    try:
        table = read_table(io.BytesIO(content), **options)
    except ValueError as error:
        # The reader's own messages are sentences; those of NumPy and Python are not.
        assert str(error).endswith("."), error  # noqa: PT017
        return
    assert len({len(values) for values in table.values()}) == 1
    assert not any(np.isinf(values).any() for values in table.values())


if __name__ == "__main__":
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", pickands._warnings.PickandsWarning)
    atheris.Setup(sys.argv, one_input)
    atheris.Fuzz()
