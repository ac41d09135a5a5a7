import copy
import dataclasses
import json
import os
import pickle
import re

import numpy as np
import pytest

import pickands as pk
from pickands import _saved
from pickands._base.format import FORMAT_VERSION
from results import SAVED, make_all, observe

NAMES = sorted(path.stem for path in (SAVED / f"format-{FORMAT_VERSION}").glob("*.json"))


@pytest.fixture(scope="module")
def results():
    return make_all()


def assert_contains(found, expected):
    """Everything expected is found, to rounding. A later release may add keys."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_contains(found[key], value)
    elif isinstance(expected, list):
        for pair in zip(found, expected, strict=True):
            assert_contains(*pair)
    else:
        assert found == (pytest.approx(expected, rel=1e-9) if type(expected) is float else expected)


def test_every_kind_of_result_has_a_stored_example(results):
    stored = "".join(path.read_text() for path in SAVED.glob("*/*.json"))
    assert set(re.findall(r'"kind": "([\w-]+)", "fields"', stored)) == set(_saved.KINDS)
    assert sorted(results) == NAMES


@pytest.mark.parametrize("path", sorted(SAVED.glob("*/*.json")), ids=lambda path: path.stem)
def test_files_and_pickles_of_every_release_open_whole(path):
    expected = json.loads(path.with_suffix(".expected").read_text())
    assert_contains(observe(pk.load(path)), expected)
    assert_contains(observe(pickle.loads(path.with_suffix(".pickle").read_bytes())), expected)


@pytest.mark.parametrize("name", NAMES)
def test_results_survive_saving_pickling_and_copying(results, name, tmp_path):
    result = results[name]
    result.save(tmp_path / "result.json")
    loaded = pk.load(tmp_path / "result.json")
    for again in (loaded, pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert type(again) is type(result)
        assert observe(again) == observe(result)
        assert repr(again) == repr(result)


@pytest.mark.parametrize("name", NAMES)
def test_results_are_immutable_short_and_plain(results, name):
    result = results[name]
    for field in dataclasses.fields(result):
        value = getattr(result, field.name)
        with pytest.raises(AttributeError):
            setattr(result, field.name, value)
        assert not isinstance(value, dict | list)
        assert not (isinstance(value, np.ndarray) and value.flags.writeable)
    assert 2 <= len(repr(result).splitlines()) <= 14
    assert result._repr_html_().startswith("<table>")
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()


def test_column_names_stay_text_in_html():
    html = pk.estimate({"<b>": range(9), "&": [1, 0, *range(2, 9)]})._repr_html_()
    assert "&lt;b&gt;, &amp;" in html


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.update(format_version=99), "Upgrade pickands"),
        (lambda d: d.update(kind="os.system"), "unknown kind"),
        (lambda d: d.pop("format"), "not a saved result"),
        (lambda d: d["fields"].pop("n"), "missing or unknown"),
        (lambda d: d["fields"].update(n="30"), "wrong type"),
        (lambda d: d["fields"]["_ranks"]["values"].reverse(), "ranks"),
        (lambda d: d["fields"]["_values"]["values"].__setitem__(5, 0.99), "not a Pickands"),
    ],
)
def test_damaged_files_are_refused(results, tmp_path, change, message):
    path = tmp_path / "fit.json"
    results["estimate"].save(path)
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))
    with pytest.raises(ValueError, match=message):
        pk.load(path)


def test_a_failed_save_leaves_the_old_file(results, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "fit.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"fit\.json"):
        results["estimate"].save(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
