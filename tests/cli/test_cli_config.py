"""``--config``, and outputs that are what their names say."""

import html
import json
import os
import re

import numpy as np
import pytest

import pickands as pk
from pickands._cli import main

CONFIG = """
files = "in.csv"
return_periods = [10, 100]
resamples = 39
json = true
location = ["time"]
units = { up = "m³/s" }

[margins]
down = "gumbel"

[shape-prior]
up = [-0.1, 0.2]

[history]
up = "old.csv"
"""
FLAGS = "--return-periods 10 100 --resamples 39 --json --location time --units up=m³/s"
FLAGS += " --margins down=gumbel --shape-prior up=-0.1,0.2 --history up=study/old.csv"


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "study").mkdir()
    floods = 300 - 50 * np.log(-np.log(pk.families.Gumbel(2).rvs(40, rng=1)))
    rows = np.column_stack([np.arange(1981, 2021), floods])
    np.savetxt(folder / "in.csv", rows, "%g", ",", header="year,up,down", comments="")
    (folder / "old.csv").write_text("first,last,low,high\n1900,1980,,600\n")
    (folder / "a.toml").write_text(CONFIG, "utf-8")


def answer(capsys, *arguments):
    assert main(list(arguments)) == 0
    return json.loads(capsys.readouterr().out)


def test_a_configuration_is_its_flags_and_the_command_line_overrides_it(capsys):
    right = answer(capsys, "study/in.csv", *FLAGS.split())
    assert answer(capsys, "--config", "study/a.toml") == right
    other = answer(capsys, "--config", "study/a.toml", "--margins", "down=gev", "--seed", "5")
    assert (other["margins"]["distribution"], other["seed"]) == ("gev", 5)


def test_the_report_prints_the_configuration_that_repeats_it(capsys, tmp_path):
    right = answer(capsys, "--config", "study/a.toml", "--report", "a.html", "--title", 'A "<b>')
    (shown,) = re.findall(r"<pre>(.*?)</pre>", (tmp_path / "a.html").read_text("utf-8"), re.S)
    (tmp_path / "again.toml").write_text(html.unescape(shown), "utf-8")
    assert answer(capsys, "--config", "again.toml") == right


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("colour = 1", "neither 'files' nor a flag"),
        ("json = 1", "true or false"),
        ("=", "not TOML"),
        ("seed = [1, 2]", "one value"),
    ],
)
def test_a_bad_configuration_is_refused(text, words, capsys, tmp_path):
    (tmp_path / "bad.toml").write_text(text)
    assert main(["--example", "--config", "bad.toml"]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.parametrize(
    "flags", ["--simulate 5 a.xlsx", "--pairs --csv a.parquet", "--report a.pdf", "--report a.csv"]
)
def test_no_output_bears_the_name_of_another_format(flags, capsys):
    assert main(["--example", *flags.split()]) == 2
    assert "End its name in" in capsys.readouterr().err


def test_a_folder_holds_one_run(tmp_path):
    common = ["study/in.csv", "--resamples", "0", "--save", "out"]
    assert main([*common, "--return-periods", "10"]) == 0
    (tmp_path / "out/pairs.json").write_text('{"mine": 1}')
    assert main(common) == 0
    assert sorted(os.listdir("out")) == ["estimate.json", "pairs.json"]
