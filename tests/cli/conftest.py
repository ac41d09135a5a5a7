"""Writing a table, and running the command on it."""

import csv
import json

import numpy as np
import pytest

from pickands._cli import main


@pytest.fixture
def write(tmp_path):
    def write_table(values, names="abc"):
        with (path := tmp_path / "data.csv").open("w", newline="", encoding="utf-8") as stream:
            csv.writer(stream).writerows([names[: len(values[0])], *np.asarray(values).tolist()])
        return path

    return write_table


@pytest.fixture
def run(capsys):
    def run_command(*arguments):
        status = main(["--resamples", "39", *map(str, arguments)])
        out, err = capsys.readouterr()
        assert (status, err) == (0, "")
        return json.loads(out) if "--json" in arguments else " ".join(out.split())

    return run_command
