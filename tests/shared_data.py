"""The public data sets and R's reference values, which live beside the checkout."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared_path(*parts):
    path = SHARED.joinpath(*parts)
    if not path.exists():
        pytest.skip(f"../shared/{'/'.join(parts)} is absent: it is not part of the repository")
    return path


def load_columns(file, columns):
    """The complete rows of some columns of a data set, as an (n, d) array."""
    with shared_path("data", file).open(newline="") as stream:
        rows = [[row[name] for name in columns] for row in csv.DictReader(stream)]
    return np.array([row for row in rows if "NA" not in row], dtype=float)


def r_reference():
    return json.loads(shared_path("reference", "r_copula.json").read_text())
