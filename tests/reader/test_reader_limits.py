"""Input past a limit is refused quickly, under a cap on memory and processor time."""

import gzip
import io
import os
import subprocess
import sys
import zipfile

import pytest

from pickands._base import limits
from pickands._reader import budget, read_table

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are set as on Linux")

CAPPED = """
import resource, sys
from pickands._reader import read_table
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 300 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
try:
    read_table(sys.argv[1])
except ValueError as error:
    print(error)
"""


def long_line(path):
    path.write_text("a,b\n1,2\n" + "1" * (limits.MAX_LINE_LENGTH + 1) + "\n")


def no_line_end(path):
    path.touch()
    os.truncate(path, limits.MAX_FILE_BYTES)


def large_file(path):
    path.touch()
    os.truncate(path, limits.MAX_FILE_BYTES + 1)


def many_rows(path):
    path.write_bytes(b"1\n" * (limits.MAX_FILE_ROWS + 1))


def many_columns(path):
    path.write_text(("1," * limits.MAX_COLUMNS + "1\n") * 5)


def large_workbook(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.filelist[0].file_size = limits.MAX_WORKBOOK_BYTES + 1


def large_when_unpacked(path):
    member = gzip.compress((b"1" * 1023 + b"\n") * 2**14)
    path.write_bytes(member * (limits.MAX_FILE_BYTES // 2**24 + 1))


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (long_line, "line is longer than the limit"),
        (no_line_end, "line is longer than the limit"),
        (large_file, "larger than the limit"),
        (many_rows, "limit of 20,000,000 rows"),
        (many_columns, "10,001 columns"),
        (large_when_unpacked, "Unpacked, the file is larger than the limit"),
        (large_workbook, "unpacks to more than the limit"),
    ],
)
def test_refusal_under_caps(write, message, tmp_path):
    write(path := tmp_path / "input")
    run = subprocess.run([sys.executable, "-c", CAPPED, path], capture_output=True, text=True)
    path.unlink()
    assert message in run.stdout, run.stderr


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    ("limit", "size"), [("MAX_FILE_BYTES", 1500), ("MAX_FILE_ROWS", 150), ("MAX_FILE_CELLS", 300)]
)
def test_the_limits_hold_for_all_files_together(limit, size, pack, monkeypatch):
    monkeypatch.setattr(budget, limit, size)
    data = pack(("year,a\n" + "".join(f"{1900 + k},{k % 7}.5\n" for k in range(100))).encode())
    assert len(read_table(io.BytesIO(data))["a"]) == 100
    with pytest.raises(ValueError, match=r"'input 2': .* the limit"):
        read_table([io.BytesIO(data), io.BytesIO(data)])
