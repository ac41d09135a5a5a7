"""``--resamples adaptive``, in every form of output."""

import csv

import pickands as pk

DATA = pk.families.MultivariateLogistic(2, 3).rvs(60, rng=1)


def test_one_test_stops_where_the_library_does(write, run):
    test = run(write(DATA[:, :2]), "--resamples", "adaptive", "--json")["test"]
    expected = pk.ev_test(DATA[:, :2], n_resamples="adaptive", rng=0)
    assert (test["pvalue"], test["n_resamples"]) == (expected.pvalue, expected.n_resamples)


def test_pairs_show_the_resamples_that_each_used(write, run, tmp_path):
    table, page = tmp_path / "pairs.csv", tmp_path / "pairs.html"
    text = run(write(DATA), "--pairs", "--resamples", "adaptive", "--csv", table, "--report", page)
    expected = pk.pairwise(DATA, n_resamples="adaptive", rng=0).resamples_used.tolist()
    with table.open(encoding="utf-8-sig", newline="") as stream:
        assert [int(row["resamples_used"]) for row in csv.DictReader(stream)] == expected
    assert "adjusted resamples" in text
    assert ">resamples</th>" in page.read_text(encoding="utf-8")
