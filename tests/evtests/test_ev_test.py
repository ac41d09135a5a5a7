import math

import numpy as np
import pytest
from scipy import stats

import pickands as pk
from pickands import _core
from pickands._base.runtime import Run, core_seed
from pickands._data import ranks as _ranks
from pickands._resampling import pvalue
from reference import estimators, streams
from reference import statistics as ref
from samples import dependent, unit_rows
from shared_data import load_columns, r_reference

pytestmark = pytest.mark.filterwarnings("ignore::pickands.TiesWarning")
TEXTBOOK = ["multiplier", "kendall", "max-stability", "cfg"]
RUN = Run(1)


def oriented(data, ties="average"):
    """The columns in the order in which the package deals out random numbers."""
    if data.shape[1] > 2:
        return data
    return min(
        data, data[:, ::-1], key=lambda table: list(zip(*unit_rows(table, ties), strict=True))
    )


def ranks_of(data):
    return _ranks.rank_data(data, None, ties="average", nan_policy="raise", rng=0, run=RUN).values


@pytest.mark.parametrize(
    ("n", "levels", "ties", "k", "gamma"),
    [(70, None, "average", 0.4, 0.95), (37, 6, "average", 2, 0.7), (20, 4, "max", 0.4, 0.95)],
)
def test_multiplier_bootstrap_replicate_by_replicate(n, levels, ties, k, gamma):
    data = oriented(dependent(n, levels=levels), ties)
    sample = unit_rows(data, ties)
    test = pk.ev_test(data, method="multiplier", n_resamples=19, k=k, gamma=gamma, ties=ties, rng=3)
    field = ref.residual_field(sample, k, gamma)
    np.testing.assert_allclose(test.residuals, field, atol=1e-12)
    np.testing.assert_allclose([*test.residual_t, *test.residual_y], ref.TS + ref.YS)
    assert test.statistic == pytest.approx(ref.sum_of_squares(field, n, k), rel=1e-11)
    for r in (0, 9, 18):
        expected = ref.multiplier_replicate(
            sample, streams.zero_or_two(core_seed(3), r, n), k, gamma
        )
        assert test.null_distribution[r] == pytest.approx(expected, rel=1e-10)


def test_multipliers_that_are_all_equal_give_zero():
    test = pk.ev_test([1, 2, 3, 4, 5], [2, 1, 3, 5, 4], method="multiplier", n_resamples=200, rng=0)
    sums = np.array([sum(streams.zero_or_two(core_seed(0), r, 5)) for r in range(200)])
    assert {0, 10} <= set(sums)
    np.testing.assert_allclose(test.null_distribution[sums % 10 == 0], 0, atol=1e-20)


@pytest.mark.parametrize("levels", [None, 6])
@pytest.mark.parametrize(
    ("method", "columns"), [("max-stability", 2), ("max-stability", 3), ("cfg", 2)]
)
def test_normal_multiplier_tests_replicate_by_replicate(method, columns, levels):
    data = oriented(dependent(27, columns=columns, levels=levels))
    sample, name = unit_rows(data), method.replace("-", "_")
    test = pk.ev_test(data, method=method, n_resamples=11, rng=3)
    assert test.statistic == pytest.approx(getattr(ref, name)(sample), rel=1e-11)
    for r in (0, 10):
        expected = getattr(ref, f"{name}_replicate")(sample, streams.normals(core_seed(3), r, 27))
        assert test.null_distribution[r] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("levels", [None, 6])
def test_kendall_statistic_and_jackknife(levels):
    data = dependent(45, levels=levels)
    sample, test = unit_rows(data), pk.ev_test(data, method="kendall")
    z = ref.kendall(sample) / ref.kendall_standard_error(sample)
    assert test.statistic == pytest.approx(ref.kendall(sample), abs=1e-13)
    assert test.components["z"].statistic == pytest.approx(z, rel=1e-10)
    assert test.pvalue == pytest.approx(2 * stats.norm.sf(abs(z)), rel=1e-9)


def polygon(copula, size=201):
    t = np.linspace(0, 1, size)
    return t, copula.pickands(t)


def with_ties_of(sample, draw):
    """The draw, with each column's values replaced by the sample's in the same order."""
    places = stats.rankdata(draw, "ordinal", axis=0).astype(int) - 1
    return np.take_along_axis(np.sort(sample, axis=0), places, axis=0)


@pytest.mark.parametrize("levels", [None, 5])
def test_calibration_draw_by_draw(levels):
    n, count = 70, 3
    data, model = dependent(n, levels=levels), polygon(pk.families.AsymmetricLogistic(3, 0.9, 0.5))
    sample = unit_rows(data)
    draws = [_core.sample_copula(model, n, 5, r, RUN).reshape(n, 2) for r in range(count)]
    samples = [sample, *(with_ties_of(sample, draw).tolist() for draw in draws)]
    fields = np.array([ref.residual_field(each, 1.5) for each in samples])
    fields -= fields.mean(axis=0)

    (first, rest, residuals), means = _core.calibrate(
        ranks_of(data), model, (1.5, 0.95, ref.EPSILON), count, 5, RUN
    )
    np.testing.assert_allclose(residuals, fields[0].ravel(), atol=1e-12)
    np.testing.assert_allclose([first, *rest], [ref.sum_of_squares(f, n, 1.5) for f in fields])
    expected = [ref.power_means(each, _core.powers) for each in samples]
    np.testing.assert_allclose(means, np.ravel(expected), rtol=1e-12)


@pytest.mark.parametrize("n", [300, 40_000])
def test_simulated_estimates_are_those_of_the_draws(n):
    data, model = dependent(n, levels=40), polygon(pk.families.Gumbel(2))
    t = np.array([0, 0.3, 0.5, 1])
    found = _core.simulate_estimates(ranks_of(data), model, t, ("cfg", 0.4, 0.95), 2, 5, RUN)
    draw = with_ties_of(data, _core.sample_copula(model, n, 5, 1, RUN).reshape(n, 2))
    expected = pk.estimate(draw, method="cfg", endpoint="none", shape="none")(t)
    np.testing.assert_allclose(found[4:], expected, atol=1e-12)


@pytest.mark.parametrize(
    "t",
    [
        np.linspace(0, 1, 101),
        [0, 1e-300, 1e-9, 0.4, 0.4, 0.40001, 0.40002, 0.7, 1 - 1e-16, 1],
        [0.9],
        [0.6, 0.1, 1],
    ],
)
@pytest.mark.parametrize(("n", "levels"), [(5, None), (60, None), (60, 2), (200, 9)])
def test_simulated_cfg_follows_its_definition(n, levels, t):
    data, model = dependent(n, levels=levels), polygon(pk.families.AsymmetricLogistic(3, 0.9, 0.5))
    found = _core.simulate_estimates(ranks_of(data), model, t, ("cfg", 0.4, 0.95), 3, 5, RUN)
    draws = (_core.sample_copula(model, n, 5, r, RUN).reshape(n, 2) for r in range(3))
    samples = [unit_rows(with_ties_of(data, draw)) for draw in draws]
    expected = [estimators.cfg(sample, each) for sample in samples for each in t]
    np.testing.assert_allclose(found, expected, rtol=1e-13)


@pytest.mark.parametrize(
    "model",
    [
        ([0, 1], [1, 1]),
        ([0, 0.5, 1], [1, 0.5, 1]),
        ([0, 0.2, 0.7, 1], [1, 0.85, 0.8, 1]),
        polygon(pk.families.AsymmetricLogistic(3, 0.9, 0.4)),
    ],
)
def test_the_cores_sampler_has_its_copula(model):
    n, (knots, values) = 200_000, np.array(model, dtype=float)
    draws = _core.sample_copula((knots, values), n, 1, 0, RUN).reshape(n, 2)
    for u, v in [(0.2, 0.7), (0.7, 0.2), (0.5, 0.5), (0.95, 0.9), (0.3, 1), (1, 0.8)]:
        expected = (u * v) ** np.interp(math.log(v) / math.log(u * v), knots, values)
        error = math.sqrt(expected * (1 - expected) / n)
        assert (draws <= [u, v]).all(axis=1).mean() == pytest.approx(expected, abs=4 * error)


def test_the_centre_is_kept_beyond_the_first_batch_of_draws():
    ranks, model, grid = ranks_of(dependent(30)), polygon(pk.families.Gumbel(2)), (1.5, 0.95, 0.025)
    (_, short, _), _ = _core.calibrate(ranks, model, grid, 1999, 1, RUN)
    (_, long, _), _ = _core.calibrate(ranks, model, grid, 4100, 1, RUN)
    np.testing.assert_array_equal(long[:1999], short)
    assert len(set(long)) == 4100
    assert stats.ks_2samp(long[1999:], short).pvalue > 0.001


def test_calibrated_result_shows_its_parts():
    data = dependent(150, levels=12)
    test = pk.ev_test(data, n_resamples=199, rng=1)
    assert test.method == "calibrated"
    assert list(test.components) == ["residual", "moment", "concordance"]
    expected = ref.sum_of_squares(test.residuals.tolist(), 150, 1.5)
    assert test.components["residual"].statistic == pytest.approx(expected)
    signs = np.sign(data[:, None] - data).prod(axis=2)
    assert test.components["concordance"].statistic == pytest.approx(signs.sum() / (150 * 149))
    assert test.n_tied == tuple(int(((c[:, None] == c).sum(axis=1) > 1).sum()) for c in data.T)


@pytest.mark.parametrize(
    ("n", "levels", "count"), [(100, 10**9, 250), (200, 8, 250), (8000, 6, 40)]
)
def test_calibrated_test_keeps_its_level_on_rounded_data(n, levels, count):
    rng = np.random.default_rng(0)
    samples = np.ceil(levels * pk.families.Gumbel(3).rvs(n * count, rng=rng)).reshape(count, n, 2)
    tests = [pk.ev_test(data, n_resamples=39, rng=rng) for data in samples]
    for pvalues in ([t.pvalue for t in tests], [t.components["residual"].pvalue for t in tests]):
        rejected = int((np.array(pvalues) <= 0.1).sum())
        assert stats.binomtest(rejected, count, 0.1).pvalue > 0.001


@pytest.mark.parametrize("theta", [20, 1e6])
def test_nearly_equal_columns_that_are_rounded_differently_keep_the_level(theta):
    rng, count = np.random.default_rng(0), 100
    rows = np.ceil([7, 11] * pk.families.Gumbel(theta).rvs(200 * count, rng=rng))
    tests = (pk.ev_test(data, n_resamples=39, rng=rng) for data in rows.reshape(count, 200, 2))
    rejected = sum(test.pvalue <= 0.1 for test in tests)
    assert stats.binomtest(rejected, count, 0.1, "greater").pvalue > 0.001


@pytest.mark.parametrize("method", ["calibrated", *TEXTBOOK])
def test_every_test_rejects_clayton(method):
    assert pk.ev_test(pk.families.Clayton(2).rvs(400, rng=0), method=method, rng=0).pvalue <= 0.001


@pytest.mark.parametrize("method", ["calibrated", "multiplier", "max-stability", "cfg"])
def test_pvalue_counts_the_replicates(method):
    test = pk.ev_test(dependent(60), method=method, n_resamples=57, rng=0)
    assert test.null_distribution.shape == (57,)
    assert test.pvalue == (1 + (test.null_distribution >= test.statistic).sum()) / 58


@pytest.mark.parametrize(("statistic", "replicates"), [(math.nan, [1.0]), (1.0, [2.0, math.inf])])
def test_a_statistic_that_is_not_finite_gives_no_pvalue(statistic, replicates):
    with pytest.raises(ValueError, match="not finite"):
        pvalue.monte_carlo_pvalue(statistic, np.array(replicates))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", TEXTBOOK)
def test_heavy_ties_warn_and_a_stray_tie_does_not(method):
    with pytest.warns(pk.TiesWarning, match="calibrated") as caught:
        pk.ev_test(dependent(200, levels=30), method=method, n_resamples=9)
    assert caught[0].filename == __file__
    data = dependent(200)
    data[0] = data[1]
    assert pk.ev_test(data, method=method, n_resamples=9).n_tied == (2, 2)


def assert_pvalue_matches(test, expected):
    error = math.sqrt(expected * (1 - expected) * (1 / 10_000 + 1 / test.n_resamples))
    assert test.pvalue == pytest.approx(expected, abs=3 * error)


@pytest.mark.parametrize("index", [0, 1])
def test_tests_match_r(index):
    entry = r_reference()["pairs"][index]
    data = load_columns(entry["file"], entry["columns"])
    kendall = pk.ev_test(data, method="kendall")
    assert kendall.statistic == pytest.approx(entry["kendall_statistic"], abs=1e-9)
    assert kendall.components["z"].statistic == pytest.approx(
        entry["kendall_z_jackknife"], abs=1e-9
    )
    for method, key in [("max-stability", "max_stability"), ("cfg", "cfg_test")]:
        test = pk.ev_test(data, method=method, n_resamples=10_000, rng=0)
        assert test.statistic == pytest.approx(entry[key]["statistic"], abs=1e-9)
        assert_pvalue_matches(test, entry[key]["pvalue"])


def test_three_columns_match_r():
    entry = r_reference()["triples"][0]
    data = load_columns(entry["file"], entry["columns"])
    test = pk.ev_test(data, method="max-stability", n_resamples=10_000, rng=0)
    assert test.statistic == pytest.approx(entry["max_stability"]["statistic"], abs=1e-9)
    assert_pvalue_matches(test, entry["max_stability"]["pvalue"])
