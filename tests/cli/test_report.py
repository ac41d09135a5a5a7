"""The report: self-contained, repeatable, and safe with any name of a column."""

import base64
import csv
import json
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest

import pickands as pk
from pickands._cli import main

NAMES = ["<script>alert(1)</script>", '$\\bad{$ & "流量"\x07', "c"]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [
            value for name, value in attrs if name in ("src", "href") and value[0] != "#"
        ]

    def handle_data(self, data):
        self.text += data

    def pictures(self):
        """The words in each picture."""
        assert all(link.startswith("data:image/svg+xml;base64,") for link in self.links)
        documents = [base64.b64decode(link.partition(",")[2]) for link in self.links]
        return ["".join(ElementTree.fromstring(svg).itertext()) for svg in documents]


@pytest.fixture
def report(tmp_path):
    noise = np.random.default_rng(1).gumbel(size=(80, 4))
    with (tmp_path / "data.csv").open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows([NAMES, *np.maximum(noise[:, :3], noise[:, 3:]).tolist()])

    def write(flags):
        page = tmp_path / "page.html"
        fixed = [str(tmp_path / "data.csv"), "--resamples", "39", "--report", str(page)]
        assert main([*fixed, *flags.split()]) == 0
        return Page(page)

    return write


def test_a_full_report(report, capsys):
    page = report("--columns 1 2 --family gumbel --return-periods 10 100 --seed 12345 --json")
    found = json.loads(capsys.readouterr().out)
    assert not page.tags & {"script", "link", "iframe"}
    assert "url(" not in page.text
    for fact in (NAMES[0], f"{found['tail_dependence']:.3f}", "seed12345", pk.__version__):
        assert fact in page.text
    assert page.text.index("Extreme-value dependence is") < page.text.rindex("Methods")
    pictures = page.pictures()
    assert len(pictures) == 12
    for picture in (pictures[0], pictures[7], pictures[9]):  # Contours, series and ranks.
        assert NAMES[0] in picture
        assert NAMES[1][:-1] in picture
    assert page.text.index("100-row level") < page.text.index("Extreme-value dependence is")
    assert "return period, rows" in pictures[2]


@pytest.mark.parametrize(
    ("flags", "count"),
    [
        ("--pairs", 2),
        ("--columns 1 2 3 --test none", 2),
        ("--columns 1 2 --resamples 0 --event 3 3", 8),
    ],
)
def test_other_reports_and_that_they_repeat(report, flags, count):
    page, again = report(flags), report(flags)
    assert len(page.pictures()) == count
    assert (page.text, page.links) == (again.text, again.links)
