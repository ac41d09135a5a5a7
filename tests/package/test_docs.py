"""The examples in the manual run, and the manual names what exists."""

import re
import shutil
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import pickands as pk
from pickands._cli import main
from shared_data import shared_path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]
#: A page holds this line if its examples draw diagnostics on purpose.
WARNS = "\n<!-- examples warn -->\n"
#: A page holds such a line for each file of ``../shared/data`` that its examples read.
READS = re.compile(r"^<!-- examples read (\S+) -->$", re.M)


def blocks(page, language):
    text = page.read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def label(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=label)
def test_examples_run_and_print_what_the_page_shows(page, tmp_path, monkeypatch, capsys):
    text = page.read_text("utf-8")
    for name in READS.findall(text):
        shutil.copy(shared_path("data", name), tmp_path)
    monkeypatch.chdir(tmp_path)
    namespace = {}
    if WARNS in text:
        warnings.simplefilter("ignore", pk.PickandsWarning)
    for block in blocks(page, "python"):
        exec(compile(block, str(page), "exec"), namespace)
    plt.close("all")
    printed = capsys.readouterr().out
    assert [shown for shown in blocks(page, "output") if shown not in printed] == []


def test_the_command_of_the_readme_writes_its_report(tmp_path, monkeypatch):
    (arguments,) = re.findall(r"&& pickands (.+)", blocks(ROOT / "README.md", "sh")[0])
    monkeypatch.chdir(tmp_path)
    assert main(arguments.split()) == 0
    assert "upstream" in (tmp_path / "example.html").read_text("utf-8")


def test_the_map_of_the_paper_names_real_tests():
    page = (ROOT / "docs/validation/paper-map.md").read_text("utf-8")
    named = set(re.findall(r"`(test_\w+)`", page))
    source = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    assert len(named) > 20
    assert named <= set(re.findall(r"^def (test_\w+)", source, re.MULTILINE))


def test_the_reference_page_lists_every_public_name():
    listed = re.findall(r"^::: pickands\.(\w+)$", (ROOT / "docs/api.md").read_text("utf-8"), re.M)
    assert sorted(listed) == sorted(pk.__all__)


def marked(kind):
    """The name and the content of every part of the manual between markers of this kind."""
    text = "".join(page.read_text("utf-8") for page in PAGES)
    parts = re.findall(rf"^<!-- {kind}: (\S+) -->\n(.*?)^<!-- end -->$", text, re.M | re.S)
    assert 0 < len(parts) == len(re.findall(rf"^<!-- {kind}:", text, re.M))
    assert len(dict(parts)) == len(parts)
    return parts


def test_no_page_needs_the_site_to_fill_it_in():
    assert [page.name for page in PAGES if "--8<--" in page.read_text("utf-8")] == []


def test_every_marked_table_names_a_command_that_exists():
    for name, content in marked("table"):
        command = re.search(r"^Made by `python (bench/\w+\.py) --only (\w+).*`\.$", content, re.M)
        assert command, name
        assert "| --- |" in content, name
        source = (ROOT / command[1]).read_text("utf-8")
        assert f"\ndef {command[2]}(" in source, name
        assert re.search(rf"\b{command[2]}\b", source.partition('if __name__ == "__main__":')[2]), (
            name
        )


def test_pasted_examples_equal_their_files():
    for name, content in marked("file"):
        (pasted,) = re.findall(r"^```\w+\n(.*?)^```", content, re.M | re.S)
        assert pasted == (ROOT / name).read_text("utf-8"), f"Paste {name} into the manual again."


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=label)
def test_links_and_pictures_resolve(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose):
        linked = page.parent / path if path else page
        assert linked.exists(), path
        assert not anchor or anchor in anchors(linked), f"{path}#{anchor}"
