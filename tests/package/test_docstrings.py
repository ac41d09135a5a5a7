"""The public surface is documented, and every example in a docstring runs as pasted."""

import ast
import dataclasses
import doctest
import inspect
import re
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import pickands as pk
from surface import names

PACKAGE = Path(pk.__file__).parent


def public():
    """Each public class, function, method and property once, under the first of its names."""
    found = {}
    for line in sorted(names()):
        name = line.partition("(")[0]
        *path, last = name.split(".")
        owner = pk
        for part in path:
            owner = getattr(owner, part)
        value = getattr(owner, last, None)
        value = getattr(value, "__func__", value)
        if callable(value) or inspect.isdatadescriptor(value) or inspect.ismethoddescriptor(value):
            found.setdefault(value, name)
    return {name: value for value, name in found.items()}


def section(text, title):
    found = re.search(rf"^{title}:\n((?:    .*\n|\n)+)", text + "\n", re.MULTILINE)
    return found[1] if found else ""


def entries(text, title):
    return set(re.findall(r"^    \**(\w+): \S", section(text, title), re.MULTILINE))


def gaps(value):
    """What the docstring of ``value`` lacks."""
    text = inspect.cleandoc(value.__doc__ or "")
    if not text:
        return ["a docstring"]
    if inspect.isfunction(value):
        return parameter_gaps(value, text) + result_gaps(value, text)
    if not inspect.isclass(value) or inspect.isabstract(value):
        return []
    if issubclass(value, pk.families.Copula | pk.families.MultivariateCopula):
        return parameter_gaps(value, text) + example_gaps(text)
    # A result's constructor is not public. One public class may leave fields to another.
    bases = [base for base in value.__mro__ if base in PUBLIC.values()]
    known = set().union(*(entries(inspect.getdoc(base), "Attributes") for base in bases))
    fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
    return [f"Attributes: {f.name}" for f in fields if f.name[0] != "_" and f.name not in known]


def parameter_gaps(value, text):
    wanted, given = (
        set(inspect.signature(value).parameters) - {"self", "cls"},
        entries(text, "Args"),
    )
    missing = [f"Args: {name}" for name in sorted(wanted - given)]
    return missing + [f"a parameter for the entry {name}" for name in sorted(given - wanted)]


def result_gaps(function, text):
    gives = inspect.signature(function).return_annotation not in (None, "None")
    return ["Returns"] * (gives and not section(text, "Returns").strip()) + example_gaps(text)


def example_gaps(text):
    return [] if ">>> " in section(text, "Examples") else ["Examples"]


def examples():
    """Those of every docstring. The source is read, so that no decorator can hide one."""
    kinds = ast.Module | ast.ClassDef | ast.FunctionDef
    for path in sorted(PACKAGE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, kinds) and ">>>" in (text := ast.get_docstring(node) or ""):
                name = f"{path.relative_to(PACKAGE).as_posix()}:{getattr(node, 'name', 'module')}"
                line = node.body[0].lineno - 1
                yield doctest.DocTestParser().get_doctest(text, {}, name, str(path), line)


PUBLIC = public()
EXAMPLES = list(examples())


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_is_documented(name):
    lacking = gaps(PUBLIC[name])
    assert not lacking, f"{name} lacks {', '.join(lacking)}"


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_an_example_runs_with_only_its_own_imports(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    plt.close("all")
    assert (failed, attempted) == (0, len(example.examples))


def test_the_walk_reaches_every_kind_of_member():
    kinds = {"estimate", "Estimate.__call__", "Estimate.copula", "Estimate.kendall_tau"}
    assert kinds | {"JointModel.from_parts", "families.Gumbel", "theory.power"} <= set(PUBLIC)
    assert len(EXAMPLES) > 100


def test_gaps_are_found():
    def function(x, *, y) -> float:
        """Something.

        Args:
            x: A value.
            z: No parameter.
        """

    assert gaps(function) == ["Args: y", "a parameter for the entry z", "Returns", "Examples"]
    assert gaps(property(lambda self: 0)) == ["a docstring"]
