"""Replacing files, by the rules of this system and by those of Windows."""

import os
import stat

import pytest

from pickands._base import files


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "Überlauf 流量.csv").write_bytes(b"old")
    return path


def contents(path):
    return [file.read_bytes() for file in path.parent.iterdir()]


def held(monkeypatch, times):
    """Has the first ``times`` replacements refused as Windows does for an open file."""
    replace, refusals = os.replace, iter(range(times))

    def refusing(source, target):
        if next(refusals, None) is not None:
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(files, "WINDOWS", True)
    monkeypatch.setattr(files, "_PAUSES", (0, 0))
    monkeypatch.setattr(os, "replace", refusing)


def test_the_bytes_are_the_same_on_every_system(path):
    files.write_whole(path, "é\nb\r\n")
    assert contents(path) == [b"\xc3\xa9\nb\r\n"]


def test_a_file_that_is_held_for_a_moment_is_replaced(path, monkeypatch):
    held(monkeypatch, 2)
    files.write_whole(path, "new")
    assert contents(path) == [b"new"]


def test_a_file_that_stays_held_is_kept_and_named(path, monkeypatch):
    held(monkeypatch, 3)
    with pytest.raises(PermissionError, match=r"may have it open.*流量\.csv"):
        files.write_whole(path, "new")
    assert contents(path) == [b"old"]


def test_a_file_that_is_really_open(path):
    with path.open("rb") as reader:
        if os.name == "nt":
            with pytest.raises(PermissionError, match="may have it open"):
                files.write_whole(path, "new")
        else:
            files.write_whole(path, "new")
        assert reader.read() == b"old"
    assert contents(path) == [b"old" if os.name == "nt" else b"new"]


@pytest.mark.skipif(os.name != "nt", reason="elsewhere, the folder decides")
def test_a_read_only_file_is_kept_and_no_draft_stays(path):
    path.chmod(stat.S_IREAD)
    with pytest.raises(PermissionError, match="read-only"):
        files.write_whole(path, "new")
    assert contents(path) == [b"old"]


def test_trying_a_folder_leaves_nothing(path):
    files.try_folder(str(path.parent))
    assert contents(path) == [b"old"]
    with pytest.raises(FileNotFoundError):
        files.try_folder(str(path.parent / "absent"))
