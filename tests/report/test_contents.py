"""What a report says: its answer, its choices, its events, its methods and its plots."""

import html
import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import pickands as pk
from pickands._report import figures, methods
from pickands._report.references import WORKS

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
X = 30 - 4 * np.log(-np.log(pk.families.MultivariateLogistic(1.7, 3).rvs(4000, rng=1)))
YEARS, DAYS = np.arange(1961, 2021), np.datetime64("2001-01-01") + np.arange(4000)


def fit(data, **options):
    return pk.fit_joint(data, **{"n_resamples": 0, "rng": 0} | options)


@pytest.fixture
def report(monkeypatch):
    """The words of each section, with a bar after each cell."""
    monkeypatch.setattr(figures, "pictures", lambda found: ())

    def sections(model, **options):
        page = re.sub(r"</t[dh]>", " |", re.sub(r"</?time>", "", model.report(**options)))
        return {
            title: " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())
            for title, body in re.findall(r"<h2>(.*?)</h2>(.*?)(?:<nav>|</section>)", page, re.S)
        }

    return sections


def row(text, label):
    """The numbers that follow a label in a table."""
    cells = re.match(r"( [\d.,]+ \|)+", text.partition(f"{label} |")[2])[0]
    return [float(cell.replace(",", "")) for cell in cells.split("|")[:-1]]


def test_the_first_section_answers_with_units_and_doubts(report):
    model = fit({"river": X[:60, 0] + YEARS / 4, "sea": X[:60, 1]}, time=YEARS).shifted(
        add={"sea": 0.5}
    )
    units = {"river": "m³/s", "sea": "m", "response": "ft"}
    page = report(model, periods=100, event=(540, 45), response=np.add, units=units)
    title, answer = next(iter(page.items()))
    assert title == "Answer"
    assert f"response is {model.response_level(np.add, 100).value:.4g} ft." in answer
    assert "river above 540 m³/s and sea above 45 m in the same year: once in" in answer
    assert model.doubts
    assert all(doubt in answer for doubt in model.doubts)
    assert "sea is shifted by +0.5" in answer
    assert "60 years, from 1961 to 2020" in answer
    design = answer.partition("design sea [m] |")[2]
    assert row(design, "100") == pytest.approx(model.design_event(100, "or").value, rel=1e-3)


@pytest.mark.parametrize(
    ("data", "options", "means", "chance"),
    [
        (X[:60, :2], {"time": YEARS}, "the same year, and not necessarily in the same storm", 0.5),
        (X[:60, :2], {"interval": 0.25}, "the same row", 1 - (7 / 8) ** 4),
        (X[:60, :2], {"interval": 0.4}, "the same row", 1 - np.exp(-0.5)),
    ],
    ids=["years", "seasons", "events"],
)
def test_what_both_means_and_the_annual_chance(report, data, options, means, chance):
    page = report(fit(data, **options), periods=2)
    assert f'"Both" means in {means}' in page["Answer"]
    assert f'"Both" means in {means}' in page["Methods"]
    assert f"2 | {100 * chance:.3g}% |" in page["Answer"]


def test_the_choices_and_the_storms_of_a_series(report):
    values = X[:, :2].copy()
    values[1000:1003, 0] = 80, 95, 90  # One storm, of which only the peak may be listed.
    options = {"time": DAYS, "threshold": 0.95, "lag": 1}
    page = report(fit(values, **options), periods=50, event=(60, 60))
    assert "in the same storm, with peaks at most 1 day apart" in page["Answer"]
    assert f"x | {DAYS[1001]} | 95 |" in page["The largest events"]
    assert str(DAYS[1002]) not in page["The largest events"]
    without = values.copy()
    without[994:1009, 0] = np.nan
    periods = []
    for label, data, own in (
        ("threshold at the 0.9 quantile", values, {"threshold": 0.9}),
        ("fading tail", values, {"tail": "fading"}),
        (f"without the largest x ({DAYS[1001]})", without, {"nan_policy": "available"}),
    ):
        other = fit(data, **options | own)
        periods.append(other.return_period(60, 60).value)
        shown = row(page["How the answer moves with the choices"], label)
        assert shown == pytest.approx([periods[-1], *other.return_level(50).value], rel=5e-3)
    least, most = re.search(r"between ([\d.,]+) and ([\d.,]+) years", page["Answer"]).groups()
    assert float(least.replace(",", "")) < 1.005 * min(periods)
    assert float(most.replace(",", "")) > 0.995 * max(periods)


def test_a_network_has_its_doubted_sites_first_and_its_choices(report):
    values = {"a": X[:60, 0], "b": X[:60, 1], "c": X[:60, 2] + (YEARS - 1961) / 3}
    model = fit(values, time=YEARS)
    page = report(model, periods=50, units="m")
    assert list(page)[:2] == ["Answer", "Doubted sites"]
    assert "Doubted sites, 1 of 3: c (trend" in page["Answer"]
    assert page["Design values"].index("c [m] *") < page["Design values"].index("a [m] |")
    other = fit(values, time=YEARS, margins="gen-logistic")
    total = other.response_level(lambda *sites: sum(sites), 50).value
    period = other.return_period(*model.return_level(50).value, at_least=2).value
    shown = row(page["How the answer moves with the choices"], "generalised logistic margins")
    assert shown == pytest.approx([total, period], rel=5e-3)
    ranks = np.argsort(np.argsort([*values.values()]))
    assert (
        f"site records | {YEARS[np.log(60 - ranks).sum(axis=0).argmin()]} |"
        in page["The largest events"]
    )


def test_old_floods_are_listed_and_left_out(report):
    history = [(1800, 1960, None, 55), (1850, 1850, 70, 75)]
    page = report(fit(X[:60, 0], time=YEARS, history=history), periods=100)
    assert "x | 1850 | 70 to 75 |" in page["The largest events"]
    plain = fit(X[:60, 0]).return_level(100).value
    shown = row(page["How the answer moves with the choices"], "without the history")
    assert shown == pytest.approx(plain, rel=5e-3)
    assert "Stedinger, J. R. and Cohn, T. A. (1986)" in page["References"]
    assert "Pickands" not in page["Methods"] + page["References"]


def test_each_kind_of_storm_has_its_choices(report):
    kinds = np.where(np.arange(200) % 4, "front", "cyclone")
    values, options = X[:200, 0] * np.where(kinds == "front", 1, 1.3), {"interval": 0.2}
    page = report(fit(values, groups=kinds, **options), periods=100)
    other = fit(values, groups=kinds, margins={"cyclone": "gen-logistic"}, **options)
    label = "cyclone: generalised logistic margins"
    shown = row(page["How the answer moves with the choices"], label)
    assert shown == pytest.approx(other.return_level(100).value, rel=5e-3)
    assert f"row {values.argmax() + 1} | cyclone |" in page["The largest events"]


def test_every_citation_has_its_work_in_the_bibliography():
    listed = Path(__file__).parents[2] / "docs" / "bibliography.md"
    listed = " ".join(listed.read_text("utf-8").replace("*", "").split())
    assert [work for work in WORKS.values() if work not in listed] == []
    source = re.sub(r'"\s+f?"', "", Path(methods.__file__).read_text("utf-8"))
    assert [key for key in WORKS if key not in source] == []
    for key in sorted(WORKS, key=len, reverse=True):
        source = source.replace(key, "")
    assert not re.findall(r".{30}\b(?:19|20)\d\d\b", source)


def test_the_plots_show_the_answers_and_keep_their_labels_in_the_frame(monkeypatch):
    drawn, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda f, *a, **k: (drawn.append(f), save(f, *a, **k)))
    values = 1e5 * X[:60, :2]
    model = fit(values, n_resamples=39)
    model.report(periods=(10, 100), response=np.add, units="ft³/s")
    for figure in (each for each in drawn if len(each.axes) == 1):
        box = figure.axes[0].get_tightbbox()
        assert (box.min >= 0).all()
        assert (box.max <= figure.bbox.max).all()
    axes = [figure.axes[0] for figure in drawn]
    curve, plane, _, either = axes[[ax.get_ylabel() for ax in axes].index("response") :][:4]
    lines = {line.get_label(): line.get_xydata() for line in curve.lines}
    level = model.response_level(np.add, 100)
    assert dict(lines["as fitted"])[100] == pytest.approx(level.value)
    periods, together = lines["complete dependence"].T
    assert together == pytest.approx(model.return_level(periods).value.sum(axis=1))
    assert lines["record"][-1] == pytest.approx([61, values.sum(axis=1).max()])
    assert plane.collections[1].get_paths()[0].vertices.sum(axis=1) == pytest.approx(level.value)
    assert [patch.get_fill() for patch in either.patches] == [False, False]
