"""The layouts in ../shared/files: each gives the result of its clean twin."""

import json

import pytest

from pickands._cli import main
from shared_data import SHARED, shared_path

CASES = sorted(path.parent.name for path in SHARED.glob("files/*/case.json")) or ["absent"]


@pytest.mark.parametrize("name", CASES)
def test_the_result_is_that_of_the_clean_table(name, capsys, monkeypatch):
    monkeypatch.chdir(folder := shared_path("files", name))
    case = json.loads((folder / "case.json").read_text())

    def run(*arguments):
        status = main([*arguments, "--json", "--resamples", "0"])
        out, err = capsys.readouterr()
        assert status == 0, err
        return json.loads(out)

    found, clean = run(*case["files"], *case["args"]), run("clean.csv", *case["clean_args"])
    assert (found["n"], found["A"]) == (clean["n"], clean["A"])
