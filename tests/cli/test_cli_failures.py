"""Bad input and hostile surroundings give one message and a status, never a traceback."""

import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

import pickands as pk
from pickands._cli import main, running
from pickands._report import steps

GOOD = "year,a,b\n" + "".join(
    f"{2000 + i},{7 * i % 23}.5,{7 * i % 23 + i % 3}\n" for i in range(20)
)
FILES = {
    "good.csv": GOOD,
    "wide.csv": "c,a,b\n" + "".join(f"{i * i % 11},{i * i % 13},{i * i % 17}\n" for i in range(20)),
    "one.csv": "year,a\n2001,1.5\n2002,0.5\n",
    "short.csv": "a,b\n1.5,2\n0.5,1\n",
    "constant.csv": "a,b\n" + "".join(f"{i * i},1\n" for i in range(9)),
    "dirty.csv": GOOD.replace("7.5", "7.5m", 1),
    "empty.csv": "",
}
COMMAND = [sys.executable, "-m", "pickands"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        Path(name).write_text(content, encoding="utf-8")


@pytest.fixture
def refusal(capsys):
    def run(command):
        status = main(command.split())
        out, err = capsys.readouterr()
        assert (status, out, err.count("\n")) == (2, "", 1)
        return err

    return run


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("absent.csv", "error: absent.csv: "),
        (".", "error: .: "),
        ("empty.csv", "empty.csv: The file has no rows"),
        ("one.csv", "only 'a' holds measurements. The others, 'year'"),
        ("wide.csv", "--columns c a, or analyse every pair with --pairs"),
        ("short.csv", "Too few rows"),
        ("constant.csv", "'b' is constant"),
        ("dirty.csv", "Row 3, column 'a': '7.5m' is not a number"),
        ("good.csv --columns a", "at least two"),
        ("good.csv --columns a z", "no column 'z'"),
        ("--columns a b good.csv", "Put the file first"),
        ("good.csv --example", "not both"),
        ("good.csv --colour", "unrecognized arguments: --colour"),
        ("good.csv --seed -1", "--seed must be"),
        ("good.csv --resamples many", "--resamples"),
        ("good.csv --workers 0", "--workers must be"),
        ("good.csv --block year", "--time"),
        ("good.csv --block decade", "a count of rows"),
        ("good.csv --block 10", "Only 2 of the blocks"),
        ("good.csv --time year", "no maxima to take"),
        ("good.csv --start-month 4", "--start-month needs"),
        ("good.csv --csv out.csv", "add --pairs"),
        ("good.csv --pairs --family all", "exactly two columns"),
        ("good.csv --pairs --test cfg", "calibrated"),
        ("wide.csv --columns a b c --test kendall", "does not take 3 columns"),
        ("good.csv --return-periods 1", "--return-periods must lie in (1,"),
        ("good.csv --event nan 3", "--event must"),
        ("good.csv --interval 2", "--interval needs"),
        ("good.csv --interval 2 --return-periods 2", "--return-periods must lie in (2,"),
        ("good.csv --margins normal", "gumbel"),
        ("good.csv --pairs --trend", "--pairs fits no margins"),
        ("good.csv --at 2050 --event 3 3", "--at needs --trend"),
        ("good.csv --response good.csv --event 3 3", "--response needs --return-periods"),
        ("good.csv --response absent.csv --return-periods 10", "absent.csv: No such file"),
        ("wide.csv --columns a b --trend", "--trend needs the time of each row"),
        ("good.csv --block 2 --trend", "a count of rows does not give"),
    ],
)
def test_bad_input(refusal, command, message):
    assert message in refusal(command)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("good.csv --report ./good.csv", "it is the input file"),
        ("good.csv --pairs --csv link.csv", "it is the input file"),
        ("estimate.json --save .", "it is the input file"),
        ("good.csv --report absent/out.html", "folder does not exist"),
        ("good.csv --return-periods 9 --response wide.csv --report wide.csv", "it is the input"),
        ("good.csv --report .", "it is a folder"),
        ("good.csv --save good.csv", "takes a folder"),
        ("good.csv --pairs --csv out --report out", "both name"),
    ],
)
def test_outputs_are_checked_before_any_work(refusal, monkeypatch, command, message):
    os.link("good.csv", "link.csv")
    os.link("good.csv", "estimate.json")
    monkeypatch.setattr(running, "run", lambda args: pytest.fail("the work began"))
    assert message in refusal(command)
    assert Path("good.csv").read_text() == GOOD


def test_a_redirected_input_is_not_overwritten(refusal, monkeypatch):
    with open("good.csv") as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        assert "it is the input file" in refusal("- --report good.csv")


def test_a_report_without_matplotlib_names_the_extra(refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pickands[plot]" in refusal("good.csv --report out.html")


@pytest.mark.parametrize(
    ("error", "status"), [(KeyboardInterrupt, 130), (MemoryError, 2), (RuntimeError, 1)]
)
def test_interruptions(error, status, monkeypatch, capsys):
    def stop(*args, **kwargs):
        raise error

    monkeypatch.setattr(steps, "ev_test", stop)
    assert main(["good.csv", "--report", "out.html"]) == status
    assert capsys.readouterr().err.count("\n") == 1
    assert not Path("out.html").exists()


def test_a_terminal_gets_neither_what_it_cannot_show_nor_control_codes(monkeypatch):
    Path("names.csv").write_text(GOOD.replace("a,b", "流量,\x1b[2Jb"), encoding="utf-8")
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(["names.csv", "--resamples", "0"]) == 0
    assert rb"\u6d41\u91cf, \x1b[2Jb" in stream.buffer.getvalue()
    assert b"\x1b" not in stream.buffer.getvalue()


def test_a_closed_pipe_is_silent():
    reading, writing = os.pipe()
    os.close(reading)
    arguments = [*COMMAND, "good.csv", "--resamples", "0"]
    run = subprocess.run(arguments, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (run.returncode, run.stderr) == (141, b"")


def test_version_and_help(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out == f"pickands {pk.__version__}\n"
    assert main(["--help"]) == 0
    assert "pickands --example" in capsys.readouterr().out
