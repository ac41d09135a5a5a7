import warnings

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import pickands as pk
from pickands._record import statistics
from reference import record as reference


def noise(n, d=2):
    return np.random.default_rng(n).gumbel(size=(n, d))


def rising(n):
    return noise(n) + np.linspace(0, 4, n)[:, None]


def lasting(n):
    values = noise(n + 2)
    return np.maximum.reduce([values[2:], values[1:-1], values[:-2]])


def changing(n):
    values = noise(n)
    values[n // 2 :, 1] = 0.9 * values[n // 2 :, 0] + 0.1 * values[n // 2 :, 1]
    return values


@pytest.mark.parametrize("d", [2, 4])
@pytest.mark.parametrize("digits", [0, 9])
def test_the_statistics_match_their_definitions(d, digits):
    columns = noise(61, d).round(digits).T
    ranks = (2 * stats.rankdata(columns, axis=1)).astype(np.int32)
    scores, lists = statistics.standardised(ranks), columns.tolist()
    assert statistics.trend(scores) == pytest.approx([reference.trend(c) for c in lists])
    found = statistics.memory(statistics.residuals(scores))
    assert found == pytest.approx([reference.memory(c) for c in lists])
    for j, path in enumerate(statistics.change(statistics.excess(*statistics.concordance(ranks)))):
        assert path == pytest.approx(reference.change(lists, j))


def test_a_long_record_has_spearmans_pvalue_for_each_of_its_columns():
    data = noise(5000).round(1) + (np.arange(5000)[:, None] > 4800) / 2
    expected = 2 * stats.spearmanr(data[:, 0], np.arange(5000)).pvalue
    assert pk.check_record(data, rng=1).pvalues["trend in x"] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("n", [150, 3000])
@pytest.mark.parametrize(
    ("make", "remedy"),
    [
        (rising, "trend=True"),
        (lasting, "block_maxima"),
        (changing, "grows around row"),
        (lambda n: noise(n).clip(0, None), "floor="),
        (lambda n: noise(n).clip(None, 2), "censored="),
    ],
)
def test_each_fault_draws_its_own_doubt_alone(make, remedy, n):
    (doubt,) = pk.check_record(make(n), rng=1).doubts
    assert remedy in doubt


@pytest.mark.parametrize(("n", "d"), [(20, 2), (20, 10), (400, 3)])
def test_clean_rounded_records_are_seldom_doubted(n, d):
    rng = np.random.default_rng(1)
    checks = [pk.check_record(rng.gumbel(size=(n, d)).round(), rng=rng) for _ in range(100)]
    assert sum(bool(check.doubts) for check in checks) <= stats.binom.isf(0.001, 100, 0.05)


def test_sorted_rows_are_no_trend_unless_they_have_a_time():
    data = np.sort(noise(40), axis=0)
    (doubt,) = pk.check_record(data, rng=1).doubts
    assert "look sorted by 'x'" in doubt
    assert "trend=True" in pk.check_record(data, time=np.arange(40), rng=1).doubts[0]


def test_with_a_time_the_order_of_the_rows_does_not_matter():
    data, years = noise(120), np.repeat(np.arange(2000, 2010), 12)
    by_size = np.argsort(data[:, 0])
    check = pk.check_record(data[by_size], time=years[by_size], rng=1)
    assert check.to_dict() == pk.check_record(data, time=years, rng=1).to_dict()
    assert not check.doubts


def test_identical_columns_show_no_change():
    assert pk.check_record(noise(50)[:, [0, 0]], rng=1).pvalues["change"] == 1


def test_bad_input():
    data = noise(30)
    with pytest.raises(ValueError, match="same time"):
        pk.check_record(data, time=np.full(30, 2000))
    data[3, 0] = np.nan
    with pytest.raises(ValueError, match="Missing values"):
        pk.check_record(data)
    assert pk.check_record(data, nan_policy="omit").dropped_rows == 1


def test_the_plot_shows_the_series_and_the_change():
    check = pk.check_record(changing(100), time=np.arange(1900, 2000), rng=1)
    assert check.change_at == pytest.approx(1950, abs=8)
    lines = check.plot(Figure().subplots()).lines
    assert lines[0].get_xdata().tolist() == list(range(1900, 2000))
    assert lines[-1].get_xdata()[0] == check.change_at


@pytest.mark.parametrize(
    ("data", "trend", "words", "times"),
    [
        (rising(80), False, "trend=True", 1),
        (rising(80), True, "trend=True", 0),
        (lasting(150), True, "memory", 1),
        (noise(150).clip(0, None), False, "least value repeats", 0),
        (noise(150).clip(None, [2, 99]), False, "censored=", 1),
    ],
)
def test_fit_joint_warns_once_of_what_it_does_not_allow_for(data, trend, words, times):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model = pk.fit_joint(data, time=np.arange(len(data)), trend=trend, n_resamples=39, rng=1)
    assert sum(words in doubt for doubt in model.doubts) == times
    assert sum(words in str(each.message) for each in caught) == times


@pytest.mark.parametrize("d", [2, 3])
def test_a_floor_and_a_cap_each_name_their_column_and_their_option(d):
    values = noise(200, d)
    values[:, 0], values[:, 1] = np.maximum(values[:, 0], 0), np.minimum(values[:, 1], 1.5)
    check = pk.check_record(values, rng=1)
    found = {each.code: each for each in check.diagnostics}
    for code, remedy, column in ("floor", "floor=", 0), ("cap", "censored=", 1):
        assert found[code].columns == (check.columns[column],)
        assert remedy in found[code].text
