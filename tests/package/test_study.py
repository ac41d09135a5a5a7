"""The checks that the studies in bench share."""

import importlib
import math
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

sys.path.insert(0, str(Path(__file__).parents[2] / "bench"))
try:
    study, timing = map(importlib.import_module, ("study", "timing"))
finally:
    del sys.path[0]


def share(k, n, miss=None):
    return study.share_of(f"{k} of {n}", np.arange(n) < k, miss)


def judged(figure, least=-math.inf, most=math.inf, rows=1):
    return study.judge(figure, least, most, rows)


@pytest.mark.parametrize("k", [0, 1, 183, 200])
def test_a_share_has_exact_limits(k):
    expected = stats.binomtest(k, 200).proportion_ci(0.9)
    np.testing.assert_allclose(share(k, 200).limits(0.05), expected, atol=1e-10)


def test_means_and_their_differences_have_the_textbook_limits():
    x, y = np.random.default_rng(1).normal(size=(2, 5000)) * [[1], [3]]
    expected = stats.ttest_1samp(x[:6], 0).confidence_interval(0.9)
    np.testing.assert_allclose(study.mean_of("", x[:6]).limits(0.05), expected)
    expected = stats.ttest_ind(x, y, equal_var=False).confidence_interval(0.9)
    np.testing.assert_allclose(study.difference_of("", x, y).limits(0.05), expected, atol=1e-4)


def test_the_limits_of_a_ratio_allow_for_shared_samples():
    below, extra = np.random.default_rng(1).exponential(size=(2, 2000, 400))
    ends = [
        study.ratio_of("", b + e / 10, b).limits(0.05) for b, e in zip(below, extra, strict=True)
    ]
    low, high = np.transpose(ends)
    assert np.mean((low < 1.1) & (high > 1.1)) == pytest.approx(0.9, abs=0.027)  # 4 standard errors


@pytest.mark.parametrize(
    ("k", "n", "word"),
    [
        (570, 600, "holds"),
        (185, 300, "FAILS"),
        (328, 400, "FAILS"),
        (183, 200, "unclear"),
        (186, 200, "unclear"),
        (2, 2, "unclear"),
        (0, 0, "FAILS"),
    ],
)
def test_noise_neither_fails_a_coverage_nor_passes_it(k, n, word):
    assert judged(share(k, n), least=0.92) == word
    assert judged(share(n - k, n), most=0.08) == word


@pytest.mark.parametrize("rows", [1, 10, 200])
def test_false_alarms_stay_rare_however_many_rows_lie_on_the_bound(rows):
    fails = [k for k in range(601) if judged(share(k, 600), least=0.92, rows=rows) == "FAILS"]
    chance = 1 - (1 - stats.binom.pmf(fails, 600, 0.92).sum()) ** rows
    assert study.FALSE_ALARM / 3 < chance <= study.FALSE_ALARM


def test_one_bad_row_fails_the_check_and_is_named(capsys):
    figures = [share(285, 300)] * 30
    assert study.check("coverage", figures, 0.92)
    assert not study.check("coverage", [*figures, share(246, 300)], 0.92)
    first, second, row = capsys.readouterr().out.splitlines()
    assert (first, second) == ("holds coverage: 30 of 30 hold", "FAILS coverage: 30 of 31 hold")
    assert row.startswith("  FAILS 246 of 300: 0.82 ")


def test_a_check_allows_for_its_number_of_rows():
    low = study.with_error("", -3, 1)  # The normal tail beyond 3 is 0.00135.
    assert not study.check("", [low] * 7, 0)
    assert study.check("", [low] * 8, 0)
    assert study.check("", [low] * 4, 0, 10)


def test_a_stated_miss_is_printed_and_fails_if_it_grows(capsys):
    miss = study.Miss("the ties are heavy", 0.35)
    assert study.check("coverage", [share(185, 300, miss)], 0.92)
    head, row = capsys.readouterr().out.splitlines()
    assert head.startswith("misses")
    assert "0.6167" in row
    assert miss.reason in row
    assert judged(share(100, 300, miss), least=0.92) == "FAILS"
    assert judged(share(290, 300, miss), least=0.92) == "holds"


def test_agreement_and_figures_without_noise():
    assert judged(study.with_error("", 2.5, 1), 0, 0) == "holds"
    assert judged(study.with_error("", 2.7, 1), 0, 0) == "FAILS"  # The 0.995 quantile is 2.58.
    assert judged(study.with_error("", 150, 0), most=150) == "holds"
    assert judged(study.with_error("", 151, 0), most=150) == "FAILS"
    assert judged(study.with_error("", 1, math.nan), most=150) == "FAILS"


def test_equal_samples_are_no_proof():
    assert judged(study.mean_of("", [0.1, 0.1]), most=0.05) == "unclear"
    assert judged(study.mean_of("", [0.0, 0.0]), most=0.05) == "unclear"
    assert judged(study.mean_of("", [0.0, math.nan]), most=0.05) == "FAILS"


def test_each_figure_may_have_its_own_bound():
    figures = [study.with_error("", value, 0) for value in (1, 5)]
    assert study.check("", figures, [1, 5])
    assert not study.check("", figures, [5, 1])


@pytest.mark.parametrize(("figures", "least"), [([], 0.9), ([share(1, 2)], -math.inf)])
def test_a_check_that_cannot_fail_is_refused(figures, least):
    with pytest.raises(ValueError, match="needs figures"):
        study.check("", figures, least)


@pytest.mark.parametrize(
    ("slow", "word"),
    [
        (timing.Seconds.least([6, 6]), "holds"),
        (timing.Seconds.least([4.7, 4.7]), "unclear"),
        (timing.Seconds.least([4, 4, 9]), "FAILS"),
        (timing.Seconds.least([4, 6, 9]), "unclear"),
        (4.0, "unclear"),
        (3.0, "FAILS"),
    ],
)
def test_timings_get_more_room_when_unsteady_or_not_taken_in_turns(slow, word):
    assert judged(timing.ratio("", slow, timing.Seconds.least([1, 1])), least=5) == word


def test_warnings_are_told_by_their_category():
    assert study.warned(UserWarning, warnings.warn, "a", UserWarning) == (None, True)
    assert study.warned(UserWarning, warnings.warn, "a", FutureWarning) == (None, False)
    assert study.warned(UserWarning, abs, -1) == (1, False)
