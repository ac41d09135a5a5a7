"""The folders show the architecture: each imports only from the rows above it."""

import ast
import graphlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PACKAGE, CORE = ROOT / "python" / "pickands", ROOT / "cpp" / "src"
CORE_LAYERS = [
    "kernels",
    "support",
    "ranks",
    "estimators",
    "resampling",
    "evtests",
    "families",
    "margins",
    "conditional",
    "text",
]


def rows():
    """Folder -> its row in the table of docs/contributing.md, which is the one list of layers."""
    page = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")
    table = page.partition("| Folder |")[2].partition("\n\n")[0].splitlines()[2:]
    cells = [re.findall(r"`(\w+)(?:\.py)?`", line.split("|")[1]) for line in table]
    return {name: row for row, names in enumerate(cells) for name in names}


def imports():
    """Module -> the modules that it imports anywhere, in functions and for types too."""
    files = {
        path.relative_to(PACKAGE).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")
    }
    modules = {tuple(part for part in name if part != "__init__") for name in files} | {("_core",)}
    graph = {}
    for name, path in files.items():
        found = graph[tuple(part for part in name if part != "__init__")] = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = (*name[: -node.level], *filter(None, (node.module or "").split(".")))
                parts = [(*base, alias.name) for alias in node.names]
                found.update(part if part in modules else base for part in parts)
            elif isinstance(node, ast.Import | ast.ImportFrom):
                assert not re.match(r"\w+ pickands\b", ast.unparse(node)), f"{path}: use a dot"
    return graph


def test_a_folder_imports_only_from_the_rows_above_it():
    row = rows()
    upward = [
        (".".join(module), ".".join(target))
        for module, targets in imports().items()
        for target in targets
        if module not in ((), ("__main__",)) and target[:1] != module[:1]
        if not target or row[target[0]] >= row[module[0]]
    ]
    assert upward == []


def test_no_import_runs_in_a_loop():
    graph = imports()
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= set(graph)


def test_the_top_level_holds_folders_and_only_the_files_that_must_stay():
    files = {path.name for path in PACKAGE.glob("*.py")}
    assert files == {"__init__.py", "__main__.py", "_saved.py", "_warnings.py"}
    folders = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    assert set(rows()) == folders | {"_core", "_saved", "_warnings"}


def test_the_tests_mirror_the_folders():
    tested = {path.parent.name for path in (ROOT / "tests").rglob("test_*.py")}
    assert tested <= {name.lstrip("_") for name in rows()} | {"package"}


@pytest.mark.parametrize("layer", CORE_LAYERS)
def test_a_folder_of_the_core_includes_only_those_before_it(layer):
    assert {path.name for path in CORE.iterdir()} == set(CORE_LAYERS)
    text = "".join(path.read_text(encoding="utf-8") for path in (CORE / layer).iterdir())
    allowed = {"pickands", *CORE_LAYERS[: CORE_LAYERS.index(layer) + 1]}
    assert set(re.findall(r'#include "([^"/]+)/', text)) <= allowed


def test_each_file_of_the_core_opens_with_its_purpose():
    files = list((ROOT / "cpp").rglob("*.[ch]pp"))
    assert len(files) > 50
    assert [path.name for path in files if not path.read_bytes().startswith(b"// ")] == []
