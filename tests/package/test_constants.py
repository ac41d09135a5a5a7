"""The table of tuned constants gives the values that the code has, and names real studies."""

import ast
import re
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
TABLE = (ROOT / "docs/constants.md").read_text("utf-8").partition("\n## ")[0]
ROWS = [line.split(" | ") for line in re.findall(r"^\| (`.*) \|$", TABLE, re.M)]


def number(text):
    """A number or a tuple of them, in the table, in Python or in C++. Anything else stays text."""
    plain = re.sub(r"\b(np\.)?inf\b", "1e999", text).translate(str.maketrans("{}", "()", "'"))
    try:
        return ast.literal_eval(plain)
    except (SyntaxError, ValueError):
        return text


def python_constants():
    for path in (ROOT / "python/pickands").rglob("*.py"):
        for node in ast.parse(path.read_text("utf-8")).body:
            if isinstance(node, ast.Assign):
                names, values = node.targets[:1], [node.value]
                if isinstance(names[0], ast.Tuple) and isinstance(node.value, ast.Tuple):
                    names, values = names[0].elts, node.value.elts
                yield from zip(map(ast.unparse, names), map(ast.unparse, values), strict=True)


def cpp_constants():
    for path in (ROOT / "cpp").rglob("*.[ch]pp"):
        for statement in re.findall(r"constexpr ([^;()]*);", path.read_text("utf-8")):
            yield from re.findall(r"\b(k[A-Z]\w*)(?: = )?((?<= )[^,]+|\{.*\})", statement)


def listed():
    found = defaultdict(set)
    for names, values, *_ in ROWS:
        for name, value in zip(re.findall(r"`(\w+)`", names), number(f"({values},)"), strict=True):
            found[name].add(value)
    return found


def test_each_value_is_that_of_the_code():
    """A few names stand in several files, with other meanings. One of those must match."""
    table, code = listed(), defaultdict(set)
    for name, value in (*python_constants(), *cpp_constants()):
        if name in table:
            code[name].add(number(value))
    assert len(table) > 40
    assert {name: code[name] for name in table if table[name] - code[name]} == {}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row[0])
def test_each_row_has_a_reason_and_a_study_that_exists(row):
    names, _, reason, study = row
    ((script, part),) = re.findall(r"`(\w+)\.(\w+)`", study)
    source = (ROOT / "bench" / f"{script}.py").read_text("utf-8")
    assert reason
    assert re.search(rf"\b{part}\b", source.partition('if __name__ == "__main__":')[2])
    if script == "constants":
        assert f'"{names.strip("`")}": Trial(' in source
