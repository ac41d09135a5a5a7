import re
from pathlib import Path

import pickands as pk
from surface import RECORD, surface

ROOT = Path(__file__).parents[2]


def test_the_public_surface_is_the_recorded_one():
    """Nothing may leave the record. To add to it on purpose, run tests/surface.py."""
    assert surface() == RECORD.read_text(encoding="utf-8").splitlines()


def test_nothing_else_is_public():
    for module in (pk, pk.families, pk.theory):
        assert {name for name in dir(module) if name[0] != "_"} == set(module.__all__)


def test_the_version_is_the_same_everywhere():
    for file, pattern in [
        ("pyproject.toml", 'version = "(.*)"'),
        ("CITATION.cff", "version: (.*)"),
    ]:
        text = (ROOT / file).read_text(encoding="utf-8")
        assert re.search(f"^{pattern}$", text, re.MULTILINE)[1] == pk.__version__
