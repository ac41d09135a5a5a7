"""Flags that are tested one by one elsewhere must also work together."""

import itertools

import numpy as np
import pytest

import pickands as pk
from pickands._cli import main

VALUES = 30 - 8 * np.log(-np.log(pk.families.MultivariateLogistic(1.7, 3).rvs(3000, rng=1)))
YEARS = np.arange(1960, 2000)
DAYS = np.datetime64("1990-01-01") + 2 * np.arange(len(VALUES))

#: The time, the values, and the flags that each kind of record needs.
RECORDS = {
    "maxima": (YEARS, VALUES[:40, :2], []),
    "dry years": (YEARS, np.maximum(VALUES[:40, :2] - 26, 0), ["--floor", "0", "0"]),
    "network": (YEARS, VALUES[:40], ["--all-columns"]),
    "blocks": (DAYS, VALUES[:, :2], ["--block", "season"]),
    "storms": (DAYS, VALUES[:, :2], ["--threshold", "0.95"]),
}
OPTIONS = (["--trend"], ["--family", "gumbel"], ["--margins", "log-pearson-3"])


@pytest.mark.parametrize(
    ("kind", "flags"),
    [
        (kind, [*first, *second])
        for kind in RECORDS
        for first, second in itertools.combinations(OPTIONS, 2)
        if not (kind == "storms" and "--margins" in second)
    ],
    ids=str,
)
def test_design_values_are_printed_without_a_fault_of_arithmetic(write, capsys, kind, flags):
    time, values, needed = RECORDS[kind]
    names = ["year" if time is YEARS else "date", "a", "b", "c"]
    path = write(np.column_stack([time.astype(str), values.astype(str)]), names)
    assert main([str(path), *needed, *flags, "--return-periods", "100", "--resamples", "39"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "100-year level" in text
    assert ("Each year moves" in text) == ("--trend" in flags)
    assert " nan" not in text
    assert "encountered in" not in text
