import itertools
import math
import pickle

import numpy as np
import pytest
from scipy import stats

import pickands as pk
from pickands import _core
from pickands._base.runtime import Run, core_seed
from pickands._data.ranks import rank_columns, sort_rows, to_unit
from pickands._estimators.mixture import column_order, fit_mixture
from pickands._evtests import many
from pickands._evtests.outcome import Job
from pickands._resampling.storm_model import fit_to_cells, sharpened
from pickands.families._storms import StormMixture
from reference import many_columns as ref
from reference.storm_sampler import replicate_rows
from samples import clayton

pytestmark = pytest.mark.filterwarnings("ignore::pickands.TiesWarning")
RUN = Run(1)
SHARES = [[0.2, 0, 0], [0.3, 0.5, 0.1], [0.1, 0, 0.6], [0.3, 0.3, 0.3], [0.1, 0.2, 0]]
STRENGTHS = [3, 2.5, math.inf, 12, 1]
STORMS, MODEL = (np.array(SHARES), np.array(STRENGTHS, float)), StormMixture(SHARES, STRENGTHS)


def ranks_of(data):
    return sort_rows(rank_columns(list(data.T.copy()), "average", None, RUN), RUN)


@pytest.mark.parametrize(("n", "levels"), [(31, 10**9), (150, 10**9), (601, 7)])
def test_a_draw_is_that_of_the_definition(n, levels):
    ranks = ranks_of(np.ceil(levels * clayton(n, 3)))
    drawn = _core.draw_network(ranks, STORMS, 4, 9, RUN).reshape(3, n)
    expected = ref.with_margins_of(ranks.T.tolist(), replicate_rows(SHARES, STRENGTHS, n, 9, 4))
    assert drawn.T.tolist() == sorted(expected)


def test_draws_follow_the_copula():
    n = 40_000
    drawn = to_unit(_core.draw_network(ranks_of(clayton(n, 3)), STORMS, 0, 1, RUN).reshape(3, n))
    for point in [0.5, 0.5, 0.5], [0.9, 0.3, 1], [0.2, 1, 0.4], [0.95, 0.9, 0.8]:
        chance = MODEL.cdf(point)
        error = math.sqrt(chance * (1 - chance) / n)
        assert (drawn <= point).all(axis=1).mean() == pytest.approx(chance, abs=3 * error)


@pytest.mark.parametrize(("d", "levels", "held"), [(3, 10**9, 500), (4, [5, 10**9, 8, 3], 4)])
def test_the_test_is_that_of_the_definition(d, levels, held, monkeypatch):
    monkeypatch.setattr(many, "_HELD", held)
    monkeypatch.setattr(many, "_TRIAL_ROWS", 0)
    n, count = 22, 8
    data = np.ceil(levels * clayton(n, d, 1))
    test = pk.ev_test(data, n_resamples=count, rng=3)

    ranks = ranks_of(data[:, column_order(ranks_of(data))])
    fit = (fit_mixture if levels == 10**9 else fit_to_cells)(ranks, RUN)
    sample = to_unit(ranks).tolist()

    def draws(model, first):
        storms = model._shares.tolist(), model._strengths.tolist()
        rows = (replicate_rows(*storms, n, core_seed(3), first + r) for r in range(count))
        return [ref.with_margins_of(sample, each) for each in rows]

    pairs, model = list(itertools.combinations(range(d), 2)), many.null_model(ranks, 3, RUN)
    moved = sharpened(fit, ref.sharpening(sample, draws(fit, 2**31), pairs))
    np.testing.assert_allclose(model.cdf(sample), moved.cdf(sample), rtol=1e-8)
    rays = many.choose_probes(model).rays.tolist()
    parts = ref.components([sample, *draws(model, 0)], pairs, rays, held)
    assert test.method == "calibrated"
    assert list(test.components) == ["residual", "moment", "concordance"]
    found = [part.statistic for part in test.components.values()]
    np.testing.assert_allclose(found, [part[0] for part in parts], atol=1e-9)
    expected = ref.statistics(*parts, n, math.comb(d, 2))
    np.testing.assert_allclose([test.statistic, *test.null_distribution], expected, atol=1e-8)
    assert test.pvalue == sum(x >= expected[0] for x in expected) / (count + 1)


@pytest.mark.parametrize(("n", "levels"), [(530, 40), (130, 300)])
def test_counts_and_moments_of_more_rows_than_a_block(n, levels):
    ranks, (pairs, rays) = ranks_of(np.ceil(levels * clayton(n, 3))), many.choose_probes(MODEL)
    means, counts = _core.summarise_network(ranks, (pairs[2:], rays[-1:]), RUN)
    sample = to_unit(ranks).tolist()
    assert counts.tolist() == ref.ray_counts(sample, rays[-1].tolist())
    pair = [row[1:] for row in sample]
    depths = -np.log(np.max(pair, axis=1))
    expected = [*ref.power_means(pair, _core.powers), depths.mean(), -np.log(depths).mean()]
    np.testing.assert_allclose(means, expected)


@pytest.mark.parametrize("levels", [10**9, 4])
def test_the_draws_have_the_concordance_of_the_data(levels):
    def tau(ranks):
        return np.mean(
            [stats.kendalltau(*two).statistic for two in itertools.combinations(ranks, 2)]
        )

    def miss(model):
        storms = model._shares, model._strengths
        draws = (_core.draw_network(ranks, storms, r, 0, RUN).reshape(3, -1) for r in range(20))
        return abs(np.mean(list(map(tau, draws))) - tau(ranks))

    # The upper tail of this copula is weak for its tau, so the fit alone is far too weak.
    ranks = ranks_of(np.ceil(levels * clayton(1000, 3)))
    assert miss(many.null_model(ranks, 1, RUN)) < miss(fit_mixture(ranks, RUN)) / 3


@pytest.mark.parametrize("d", [3, 4, 8, 11, 32, 33, 79, 100])
def test_probes_are_bounded_and_use_every_column_alike(d):
    model = StormMixture(np.ones((1, d)), [2])
    pairs, rays = many.choose_probes(model)
    assert len({frozenset(pair) for pair in pairs.tolist() if pair[0] != pair[1]}) == len(pairs)
    assert len(pairs) == math.comb(d, 2) if d <= 32 else 400 < len(pairs) <= 500
    assert len(set(np.bincount(pairs.ravel()))) == len(set(np.count_nonzero(rays, axis=0))) == 1
    assert set(np.count_nonzero(rays, axis=1)) == {2, 3, d}
    assert len(rays) <= 401
    np.testing.assert_allclose(model.cdf(0.3**rays), 0.3)


def test_order_threads_and_instruction_set_change_nothing():
    data = np.ceil(30 * clayton(80, 4))
    first = pk.ev_test(data, n_resamples=99, rng=1, workers=1)
    second = pk.ev_test(data[::-1, [2, 0, 3, 1]], n_resamples=99, rng=1, workers=3)
    assert first.statistic == second.statistic
    np.testing.assert_array_equal(first.null_distribution, second.null_distribution)
    arguments = ranks_of(data[:, :3]), STORMS, many.choose_probes(MODEL)
    whole = _core.simulate_network(*arguments, 0, 6, 1, RUN)
    for simd in _core.supported_simd():
        later = _core.simulate_network(*arguments, 3, 3, 1, Run(2, simd))
        for each, part in zip(whole, later, strict=True):
            np.testing.assert_array_equal(each[len(part) :], part)


def test_each_component_sees_its_departure():
    assert pk.ev_test(clayton(150, 4), n_resamples=199, rng=1).components["moment"].pvalue < 0.01
    rows = np.random.default_rng(0).random((3000, 3))
    opposed = pk.ev_test(rows - [0, 0, 0.5] * rows[:, :1], n_resamples=39, rng=1)
    assert opposed.pvalue == 1 / 40
    assert opposed.components["concordance"].pvalue < 1e-6
    rows[:, 2] = (rows[:, 0] + rows[:, 1]) % 1  # Every pair is still independent.
    wrapped = pk.ev_test(rows, n_resamples=39, rng=1)
    assert wrapped.pvalue == wrapped.components["residual"].pvalue == 1 / 40


@pytest.mark.parametrize(("n", "count"), [(60, 40), (2000, 6)])
@pytest.mark.parametrize("model", [MODEL, StormMixture(np.eye(3), [1, 1, 1])])
def test_rounded_data_keep_the_level(model, n, count):
    rng = np.random.default_rng(0)
    samples = np.ceil(10 * model.rvs(n * count, rng=rng)).reshape(count, n, 3)
    rejected = sum(pk.ev_test(data, n_resamples=19, rng=rng).pvalue <= 0.1 for data in samples)
    assert stats.binomtest(rejected, count, 0.1, "greater").pvalue > 0.001


def test_a_very_large_sample_of_three_levels_is_not_rejected():
    data = np.ceil(3 * StormMixture(np.ones((1, 3)), [2.5]).rvs(40_000, rng=0))
    assert pk.ev_test(data, n_resamples=39, rng=1).statistic < -math.log(stats.norm.sf(3))


@pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
@pytest.mark.parametrize(
    "data",
    [
        clayton(5, 3),
        clayton(300, 3) > 0.5,
        clayton(900, 3) > 0.99,
        clayton(300, 3) > 0.01,
        np.ceil(3 * clayton(300, 3))[:, [0, 0, 0]],
        np.ceil(3 * clayton(300, 3)) * [1, -1, 1],
        np.eye(6),
    ],
)
def test_awkward_data_give_a_pvalue(data):
    test = pk.ev_test(1.0 * data, n_resamples=19, rng=1)
    assert np.isfinite([test.statistic, *test.null_distribution]).all()


def test_equal_columns_are_no_evidence():
    rows = pk.families.Gumbel(2).rvs(300, rng=0)
    assert pk.ev_test(rows[:, [0, 0, 0]], n_resamples=39, rng=1).pvalue == 1
    assert pk.ev_test(rows[:, [0, 1, 0]], n_resamples=199, rng=1).pvalue > 0.01


def test_adaptive_resampling_ends_at_an_ordinary_test():
    data = MODEL.rvs(60, rng=0)
    test = pk.ev_test(data, n_resamples="adaptive", rng=1)
    assert test.n_resamples < 999
    assert test.pvalue == pk.ev_test(data, n_resamples=test.n_resamples, rng=1).pvalue


def test_the_result_is_saved_and_refuses_to_draw_a_field(tmp_path):
    test = pk.ev_test(clayton(40, 3), n_resamples=19, rng=1)
    test.save(tmp_path / "test.json")
    for copy in pk.load(tmp_path / "test.json"), pickle.loads(pickle.dumps(test)):
        assert str(copy) == str(test)
        assert copy.residuals is None
    pytest.importorskip("matplotlib")
    from matplotlib.figure import Figure

    assert test.plot(Figure().subplots()).patches
    with pytest.raises(ValueError, match="two columns, and this test has 3"):
        test.plot_residuals()


@pytest.mark.parametrize(
    ("shares", "strengths", "pair", "ray", "message"),
    [
        ([1, 1], [2], [0, 1], [1, 1, 1], "one share per column"),
        ([1, 1, 0.5], [2], [0, 1], [1, 1, 1], "add up to 1"),
        ([1, 1, 1], [math.nan], [0, 1], [1, 1, 1], "at least 1"),
        ([1, 1, 1], [2], [0, 3], [1, 1, 1], "two different columns"),
        ([1, 1, 1], [2], [0, 1], [0, 0, 0], "positive weight"),
        ([1, 1, 1], [2], [0, 1], [1, math.nan, 1], "out of range"),
    ],
)
def test_the_core_checks_its_arguments(shares, strengths, pair, ray, message):
    storms = np.array(shares, float), np.array(strengths, float)
    probes = np.array(pair, np.uint32), np.array(ray, float)
    with pytest.raises(ValueError, match=message):
        _core.simulate_network(ranks_of(clayton(9, 3)), storms, probes, 0, 1, 0, RUN)


@pytest.mark.parametrize(("enough", "count"), [(0.0, 19), (1.0, 59)])
def test_early_stops_and_a_fit_at_hand_end_at_an_ordinary_test(enough, count):
    data = MODEL.rvs(60, rng=0)[:, [2, 0, 1]]
    ranks, expected = ranks_of(data), pk.ev_test(data, n_resamples=count, rng=1)
    stops, mixture = ((9, 1.0), (19, enough)), fit_mixture(ranks, RUN)
    job = Job(ranks, 59, 1, (1.5, 0.95, 0.025), RUN, stops=stops, mixture=mixture)
    np.testing.assert_array_equal(
        many.many_columns_test(job).replicates, expected.null_distribution
    )


@pytest.mark.parametrize(
    ("d", "count", "warns"), [(16, 39, True), (15, 39, False), (16, 199, False)]
)
def test_a_narrow_rejection_of_many_columns_warns(d, count, warns):
    """An inverted logistic copula lies beyond every replicate, and so has the least p-value."""
    rows = 1 - pk.families.MultivariateLogistic(2, d).rvs(200, rng=1)
    with pk._base.diagnostic.diverted() as raised:
        assert pk.ev_test(rows, n_resamples=count, rng=1).pvalue == 1 / (count + 1)
    assert [each.code for each in raised] == ["narrow-rejection"] * warns
