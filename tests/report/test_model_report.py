"""The report of a model that was fitted in Python."""

import html
import re

import numpy as np
import pytest

import pickands as pk
from pickands._cli import main

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
X = 30 - 4 * np.log(-np.log(pk.families.MultivariateLogistic(1.7, 3).rvs(4000, rng=1)))
YEARS, DAYS = np.arange(1961, 2021), np.datetime64("2001-01-01") + np.arange(4000)
QUICK = {"n_resamples": 39, "rng": 0}


def section(page, title):
    return re.search(rf"<h2>{title}</h2>.*?(?=<div class=\"figures\">|</section>)", page, re.S)[0]


def test_it_is_the_page_of_the_command(tmp_path, capsys):
    table = np.column_stack([YEARS, X[:60, :2]])
    np.savetxt(tmp_path / "a.csv", table, "%.17g", ",", header="year,river,sea", comments="")
    flags = ["--return-periods", "10", "100", "--event", "45", "44", "--resamples", "39"]
    flags += ["--units", "sea=m", "--title", "Estuary", "--report", str(tmp_path / "theirs.html")]
    assert main([str(tmp_path / "a.csv"), *flags]) == 0
    model = pk.fit_joint({"river": X[:60, 0], "sea": X[:60, 1]}, time=YEARS, **QUICK)
    path = tmp_path / "ours.html"
    assert model.report(path, event=(45, 44), units={"sea": "m"}, title="Estuary") is None
    ours, theirs = (each.read_text("utf-8") for each in (path, tmp_path / "theirs.html"))
    for title in "Answer", "Design values", "Dependence", "Margins", "The model against the record":
        assert section(ours, title) == section(theirs, title)
    assert "<h1>Estuary</h1>" in ours
    assert "sea above 44 m" in ours


GAPPY = np.where(np.arange(60)[:, None] < [0, 25, 0], np.nan, X[:60])


@pytest.mark.parametrize(
    ("data", "options", "said"),
    [
        (X[:60, 0], {}, "from the GEV fit to 60 rows"),
        (X[:, 0], {"time": DAYS, "threshold": 0.95}, "years between storms"),
        (X[:, :2], {"time": DAYS, "above": 42, "family": "gumbel"}, "the gumbel family, theta"),
        (GAPPY[:, :2], {"nan_policy": "available"}, "60 in x, 35 in y"),
        (GAPPY, {"nan_policy": "available", "censored": X[:60] > 45}, "No test of that was run"),
        (X[:60, :2] + YEARS[:, None] / 4, {"time": YEARS, "n_resamples": 0}, "trend=True"),
    ],
    ids=["one", "one series", "series", "unequal", "network", "bare"],
)
def test_every_kind_of_model_has_one_in_pythons_words(data, options, said):
    model = pk.fit_joint(data, **QUICK | options)
    page = model.report(periods=50, response=lambda *x: sum(x))
    text = html.unescape(re.sub(r"<style>.*</style>|<[^>]*>", " ", page, flags=re.S))
    assert said in text
    assert not re.search(r"--[a-z]| nan\b", text)
    level = model.response_level(lambda *x: sum(x), 50)
    assert (
        f"response is {level._texts()[0] if model.n_resamples else f'{level.value:,.0f}'}" in text
    )


def test_users_text_stays_text_in_a_notebook():
    model = pk.fit_joint({"<b>": X[:60, 0]}, **QUICK)
    page = model.report(title="<script>", units={"<b>": '"><i>'})
    assert not re.search("<(b|i|script)>", page)
    framed = html.unescape(re.search('srcdoc="([^"]*)"', page._repr_html_())[1])
    assert framed.replace('<base href="about:srcdoc">', "") == page
    with pytest.raises(ValueError, match="units names 'sea'"):
        model.report(units={"sea": "m"})
    with pytest.raises(TypeError, match="one value for each"):
        model.report(event=(1, 2))
