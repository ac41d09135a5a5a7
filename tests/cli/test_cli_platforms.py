"""The command among the shells, code pages and file systems of Windows and macOS."""

import errno
import io
import os
import sys
from pathlib import Path

import pytest

from pickands._base import files
from pickands._cli import main, running, terminal, wildcards

TABLE = "year,a,b\n" + "".join(f"{2000 + i},{7 * i % 23}.5,{5 * i % 21}.5\n" for i in range(20))


@pytest.fixture(autouse=True)
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("Düren [1].csv").write_text(TABLE, encoding="utf-8")


def test_wildcards_are_expanded_where_no_shell_has(monkeypatch, run):
    monkeypatch.setattr(files, "WINDOWS", True)
    for name in "b.txt", "a.txt":
        Path(name).touch()
    assert wildcards.expand(["?.txt", "-", "*.no"]) == ["a.txt", "b.txt", "-", "*.no"]
    for name in "*.csv", "D*[1].csv", "Düren [1].csv":
        assert "source Düren [1].csv" in run(name)
    monkeypatch.setattr(files, "WINDOWS", False)
    assert wildcards.expand(["?.txt"]) == ["?.txt"]


def test_outputs_that_differ_only_in_case_are_one_file(monkeypatch, capsys):
    monkeypatch.setattr(files, "_IGNORES_CASE", True)
    assert main(["Düren [1].csv", "--pairs", "--csv", "OUT", "--report", "out"]) == 2
    assert "both name" in capsys.readouterr().err


def test_so_are_inputs(monkeypatch, capsys):
    monkeypatch.setattr(files, "_IGNORES_CASE", True)
    Path("düren [1].csv").write_text(TABLE, encoding="utf-8")
    assert main(["Düren [1].csv", "düren [1].csv"]) == 2
    assert "given twice" in capsys.readouterr().err


@pytest.mark.skipif(os.name != "nt", reason="only Windows locks an open file")
def test_an_output_that_excel_holds_is_refused_before_any_work(monkeypatch, capsys):
    import _winapi as api

    Path("out.csv").touch()
    share_only_reading = 1
    handle = api.CreateFile(
        "out.csv", api.GENERIC_WRITE, share_only_reading, 0, api.OPEN_EXISTING, 0, 0
    )
    monkeypatch.setattr(running, "run", lambda args: pytest.fail("the work began"))
    status = main(["Düren [1].csv", "--pairs", "--csv", "out.csv"])
    api.CloseHandle(handle)
    assert (status, "such as Excel" in capsys.readouterr().err) == (2, True)


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [
        ("ascii", r"H\xfcsler-Reiss, eta = -1, \u6d41"),
        ("cp437", r"Hüsler-Reiss, eta = -1, \u6d41"),
        ("cp1252", r"Hüsler–Reiss, eta = -1, \u6d41"),
        ("cp932", r"H\xfcsler-Reiss, η = －1, 流"),
        ("utf-16", "Hüsler–Reiss, η = −1, 流"),
    ],
)
def test_a_code_page_loses_only_what_it_lacks(monkeypatch, encoding, shown):
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
    terminal.write("Hüsler–Reiss, η = −1, 流")
    assert stream.buffer.getvalue().decode(encoding) == shown


@pytest.mark.parametrize("flags", ["--help", "--example --resamples 0 --family all"])
def test_our_own_words_need_no_escape_in_ascii(monkeypatch, flags):
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(flags.split()) == 0
    assert b"\\" not in stream.buffer.getvalue()
    assert len(stream.buffer.getvalue()) > 1000


@pytest.mark.parametrize(("windows", "status"), [(True, 141), (False, 2)])
def test_an_invalid_argument_is_a_closed_pipe_only_on_windows(monkeypatch, windows, status):
    class Closed(io.StringIO):
        def flush(self):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(files, "WINDOWS", windows)
    monkeypatch.setattr(sys, "stdout", Closed())
    assert main(["--version"]) == status
