"""The options floor and censored of estimate, its bands and ev_test."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import pickands as pk
from pickands import _core
from pickands._base.runtime import Run
from pickands._data.ranks import rank_columns, rank_data
from pickands._estimators.cut import cut_estimate
from pickands._estimators.seen import Seen, kaplan_meier
from pickands._estimators.shapes import grid
from pickands._resampling.inversion import plausible_curves
from pickands._resampling.null_model import fit_null_model, pilot, simulate_pilot
from pickands._resampling.staircases import Staircases
from reference import bounds

RUN = Run(1)
#: A(¼) and A(¾) differ by 0.06, so a mirrored answer shows.
SKEW = pk.families.AsymmetricLogistic(4, 0.95, 0.5)
KINDS = ["floors", "one floor", "common cap", "row caps", "both row caps", "all", "rounded"]


def hidden(kind, n, copula=SKEW, seed=0):
    rng = np.random.default_rng(seed)
    values = copula.rvs(n, rng=rng)
    caps = np.full((n, 2), np.inf)
    if kind in ("common cap", "all"):
        caps[:, 1] = 0.85
    if kind in ("row caps", "both row caps", "all", "rounded"):
        caps[:, 0] = rng.choice([0.6, 0.8, np.inf, np.inf], n)
    if kind == "both row caps":
        caps[:, 1] = caps[:, 0]
    floor = {"floors": (0.6, 0.4), "one floor": (None, 0.7), "all": (0.3, 0.2)}.get(kind)
    censored = values > caps
    if kind == "rounded":
        values = np.ceil(20 * values) / 20
    return np.minimum(values, caps), {"floor": floor, "censored": censored}


def ranked(data, options):
    return rank_data(data, None, ties="average", nan_policy="raise", rng=None, run=RUN, **options)


def answers(data, **options):
    fit = pk.estimate(data, grid_size=11, **options)
    band = fit.confidence_band(n_resamples=39, rng=1)
    test = pk.ev_test(data, n_resamples=19, rng=1, **options)
    return fit(band.t), band.low, band.high, test.residuals, test.null_distribution


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("t", "k"), [(0.5, 0.4), (0.37, 2)])
def test_the_estimate_is_the_literal_one(kind, t, k):
    data, options = hidden(kind, 40)
    if kind == "rounded":  # Keep a tie between the columns from depending on the last bit.
        t += 0.001
    floor, flags = options["floor"] or (None, None), options["censored"].tolist()
    expected = bounds.cut_estimate(data.tolist(), t, floor, flags, k)
    assert pk.estimate(data, shape="none", k=k, **options)(t) == pytest.approx(expected, abs=1e-9)


def test_kaplan_meier_by_hand():
    levels = kaplan_meier(np.array([8, 2, 6, 4], dtype=np.uint32), np.array([0, 0, 0, 1]))
    assert levels == pytest.approx([13 / 16, 1 / 8, 7 / 16, 1 / 4])


def test_rows_below_the_cut_may_be_left_out():
    data, t = SKEW.rvs(60, rng=1), np.array([0, 0.3, 1])
    ranks = rank_columns(list(data.T.copy()), "average", None, RUN)
    floor = np.sort(data, axis=0)[41]
    expected = [1, bounds.cut_estimate(data.tolist(), 0.3, floor), 1]
    above = ranks[:, (data > floor).any(axis=1)]
    assert cut_estimate(above, (0.7, 0.7), t, n=60) == pytest.approx(expected)


def test_few_rows_above_the_floor_leave_no_bias():
    """With ranks over n + 1 it would be 0.07."""
    samples = pk.families.Gumbel.from_tail_dependence(0.5).rvs(400 * 200, rng=1).reshape(-1, 200, 2)
    found = [pk.estimate(x, floor=(0.9, 0.9), shape="none").tail_dependence for x in samples]
    assert abs(np.mean(found) - 0.5) < 0.025


@pytest.mark.parametrize("kind", KINDS[:-1])
def test_a_large_sample_gives_the_truth_and_its_draws_are_like_it(kind):
    data, options = hidden(kind, 20_000)
    t = grid(5)
    truth = SKEW.pickands(t)
    assert pk.estimate(data, grid_size=5, **options)(t) == pytest.approx(truth, abs=0.01)
    ranks = ranked(data, options)
    assert pilot(ranks.values, t, RUN, ranks.sides) == pytest.approx(truth, abs=0.01)
    polygon = grid(65), SKEW.pickands(grid(65))
    draws = simulate_pilot(ranks.values, polygon, t, 12, 1, RUN, ranks.sides)
    assert draws.mean(axis=0) == pytest.approx(truth, abs=0.003)


def test_the_core_takes_the_literal_product_along_a_fine_path():
    data, options = hidden("both row caps", 30)
    ranks, flags = ranked(data, options), options["censored"].T.tolist()
    seen, depths = Seen(ranks.values, ranks.sides), np.linspace(3, 0.5, 20_001)
    columns = [
        bounds.levels(list(zip(*pair, strict=True)))
        for pair in zip(data.T.tolist(), flags, strict=True)
    ]
    expected = [bounds.copula_on_curve(columns, 0.41, s) for s in depths[8000::1000]]
    found = Staircases(seen, np.array([0.41]), depths[None]).observed()
    assert np.exp(-found[0, 0, 8000::1000]) == pytest.approx(expected)


def test_the_core_refuses_paths_that_leave_the_columns():
    partner, flags = np.arange(3, dtype=np.uint32), np.zeros((2, 3), dtype=np.uint8)
    for stops in ([[1, 4]], [[2, 2], [1, 2]]):
        with pytest.raises(ValueError, match="must rise"):
            _core.joint_survival(partner, flags, np.array([stops], dtype=np.uint32))
    with pytest.raises(ValueError, match="one partner"):
        _core.joint_survival(0 * partner, flags, np.ones((1, 1, 2), dtype=np.uint32))


@pytest.mark.parametrize("kind", KINDS)
def test_the_rules_that_hold_everywhere(kind):
    data, options = hidden(kind, 150)
    floor, censored = options["floor"] or (None, None), options["censored"]
    expected = answers(data, workers=1, **options)
    order = np.random.default_rng(1).permutation(150)
    cubed = [level and level**3 for level in floor]
    moved = answers(data[order] ** 3, floor=cubed, censored=censored[order], workers=3)
    for one, other in zip(expected, moved, strict=True):
        np.testing.assert_array_equal(one, other)
    *mirrored, draws = answers(data[:, ::-1], floor=floor[::-1], censored=censored[:, ::-1])
    np.testing.assert_array_equal(draws, expected[-1])
    for one, other in zip(expected[:-1], mirrored, strict=True):
        np.testing.assert_allclose(one, other[::-1], atol=1e-9)


def test_options_that_hide_nothing_change_nothing():
    data = SKEW.rvs(60, rng=1)
    given = answers(data, floor=(-1, None), censored=data > 2)
    for one, other in zip(answers(data), given, strict=True):
        np.testing.assert_array_equal(one, other)


def test_values_under_the_floor_are_not_used():
    data, options = hidden("floors", 100)
    coded = np.where(data <= options["floor"], -999, data)
    assert pk.estimate(coded, **options).to_dict() == pk.estimate(data, **options).to_dict()


def test_single_precision_readings_meet_their_floor():
    data = np.maximum(SKEW.rvs(100, rng=1), 0.3)
    fit = pk.estimate(data.astype(np.float32), floor=(0.3, 0.3))
    assert fit.to_dict()["n_floored"] == (data == 0.3).sum(axis=0).tolist()


def test_flags_follow_their_rows_and_columns():
    data, options = hidden("row caps", 80)
    flags = options["censored"]
    expected = pk.estimate(data[1:], censored=flags[1:], floor=(None, 0.2))(0.4)
    frame = pd.DataFrame(data, columns=["loss", "cost"])
    frame.iloc[0, 0] = np.nan
    named = pd.DataFrame(flags, columns=frame.columns).astype("boolean")
    named.iloc[0, 0] = pd.NA
    for censored in (flags, flags.tolist(), flags.astype(int), named, named[["cost", "loss"]]):
        fit = pk.estimate(frame, censored=censored, floor={"cost": 0.2}, nan_policy="omit")
        assert (fit(0.4), fit.dropped_rows) == (expected, 1)
    with pytest.raises(ValueError, match="different indexes"):
        pk.estimate(frame, censored=named[::-1], nan_policy="omit")


@pytest.mark.parametrize("shape", ["none", "clip", "gcm", "project", "smooth"])
def test_results_save_and_pickle(shape, tmp_path):
    data, options = hidden("all", 200)
    fit = pk.estimate(data, shape=shape, **options)
    assert fit.tail_dependence == pytest.approx(SKEW.tail_dependence, abs=0.15)
    for result in (fit, pk.ev_test(data, n_resamples=19, rng=1, **options)):
        assert result.to_dict()["n_censored"] == options["censored"].sum(axis=0).tolist()
        assert "at the floor" in repr(result)
        result.save(tmp_path / "saved.json")
        for again in (pk.load(tmp_path / "saved.json"), pickle.loads(pickle.dumps(result))):
            assert again.to_dict() == result.to_dict()


def test_a_damaged_floor_does_not_load(tmp_path):
    data, options = hidden("floors", 50)
    pk.estimate(data, **options).save(path := tmp_path / "saved.json")
    document = json.loads(path.read_text())
    document["fields"]["_estimator"]["fields"]["_sides"]["values"][49] = -1
    path.write_text(json.dumps(document))
    with pytest.raises(ValueError, match="floors and caps"):
        pk.load(path)


def test_where_nothing_is_seen_the_band_is_all_that_convexity_allows():
    data = SKEW.rvs(3000, rng=1)
    options = {"floor": (0.7, 0.7), "censored": data > 0.8}
    band = pk.estimate(np.minimum(data, 0.8), **options).confidence_band(n_resamples=39, rng=1)
    width = band.high - band.low
    assert width[25] > 1.5 * width[50]
    ranks, t = ranked(np.minimum(data, 0.8), options), grid(33)
    polygon = fit_null_model(ranks.values, 1, RUN, ranks.sides)
    curves = plausible_curves(ranks.values, polygon, t, 39, 1, RUN, ranks.sides)
    assert (np.diff(curves, 2) > -1e-12).all()
    assert curves[:, 8].min() < SKEW.pickands(0.25) < curves[:, 8].max()


def test_one_row_above_a_common_cap_does_not_stand_for_all():
    data = SKEW.rvs(500, rng=1)
    censored = data > [0.7, 1]
    censored[np.argmax(censored[:, 0]), 0] = False
    fit = pk.estimate(np.where(censored, 0.7, data), censored=censored)
    common = pk.estimate(np.minimum(data, [0.7, 1]), censored=data > [0.7, 1])
    assert fit(0.5) == pytest.approx(common(0.5), abs=1e-9)


@pytest.mark.parametrize("kind", ["floors", "common cap", "both row caps"])
def test_the_test_tells_the_models_apart(kind):
    def pvalue(copula, seed=0):
        data, options = hidden(kind, 2000, copula, seed)
        return pk.ev_test(data, n_resamples=99, rng=1, **options).pvalue

    assert pvalue(pk.families.Frank.from_tau(0.5)) <= 0.02
    assert pvalue(pk.families.Frank.from_tau(-0.3)) <= 0.05
    assert np.median([pvalue(SKEW, seed) for seed in range(5)]) > 0.1


def test_perfect_dependence_stays_perfect():
    data = np.repeat(np.linspace(0.01, 0.99, 200)[:, None], 2, axis=1)
    for floor in ((0.5, 0.5), (0.3, 0.6)):
        assert pk.estimate(data, floor=floor).tail_dependence == pytest.approx(1, abs=0.01)
        assert pk.ev_test(data, floor=floor, n_resamples=99, rng=1).pvalue > 0.1


DATA = SKEW.rvs(100, rng=1)


@pytest.mark.parametrize("function", [pk.estimate, pk.ev_test])
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"floor": "0"}, "must be a number"),
        ({"floor": (0, 0, 0)}, "for each of the 2 columns"),
        ({"floor": (np.nan, 0)}, "floor of column 'x'"),
        ({"floor": {"z": 0}}, "floor names 'z'"),
        ({"floor": (None, 2)}, "'y' has 0 readings"),
        ({"censored": DATA[:, 0] > 0.9}, "shaped like the data"),
        ({"censored": DATA[1:] > 0.9}, "got 99 by 2"),
        ({"censored": DATA}, "true and false"),
        ({"censored": np.where(DATA > 0.9, np.nan, 0)}, "censored is missing"),
        ({"censored": DATA < 0.1, "floor": (0.1, 0.1)}, "also at or below"),
        ({"censored": DATA > [1, 0.6], "floor": (0.8, None)}, "Too little is seen"),
        ({"floor": (0.5, 0.5), "ties": "max"}, "ties='average'"),
        ({"floor": (0.5, 0.5), "method": "cfg"}, "method='cfg' uses parts"),
    ],
)
def test_what_cannot_be_right_is_refused(function, options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        function(DATA, **options)


def test_more_columns_weights_and_the_distance_are_refused():
    for function in (pk.estimate, pk.ev_test):
        with pytest.raises(ValueError, match="two at a time"):
            function(np.column_stack([DATA, DATA.sum(axis=1)]), floor=(0.5, None, None))
    for option in ({"weight": "optimal"}, {"endpoint": "additive"}):
        with pytest.raises(ValueError, match="Leave it out"):
            pk.estimate(DATA, floor=(0.5, 0.5), **option)
    with pytest.raises(ValueError, match="Use ev_test"):
        _ = pk.estimate(DATA, floor=(0.5, 0.5)).distance


@pytest.mark.parametrize("function", [pk.estimate, pk.ev_test])
@pytest.mark.parametrize("ties", ["average", "random"])
def test_a_heavy_floor_or_cap_without_its_option_is_named(function, ties):
    with pytest.warns(pk.TiesWarning, match="'y' seems to have a floor.*floor="):
        function(np.maximum(DATA, [0, 0.7]), ties=ties, rng=1)
    for kind, name in (("common cap", "y"), ("row caps", "x")):
        with pytest.warns(pk.TiesWarning, match=f"'{name}' seems to have a cap.*censored="):
            function(hidden(kind, 300)[0], ties=ties, rng=1)


def test_one_option_does_not_silence_the_other():
    with pytest.warns(pk.TiesWarning, match="'x' seems to have a cap") as said:
        pk.estimate(np.clip(DATA, 0.4, [0.8, 1]), floor=(0.4, 0.4))
    assert len(said) == 1


@pytest.mark.parametrize("n", [50, 500, 20_000])
def test_plain_rounding_draws_no_warning(n, recwarn):
    data = SKEW.rvs(n, rng=1)
    gumbel = -np.log(-np.log(data))
    for rounded in (*(np.ceil(k * data) for k in (3, 5, 10, 30)), gumbel.round(), gumbel.round(1)):
        pk.estimate(rounded)
    assert not recwarn.list


def test_few_levels_above_a_floor_draw_a_warning():
    with pytest.warns(pk.TiesWarning, match="Rounding so coarse"):
        pk.estimate(np.ceil(30 * SKEW.rvs(500, rng=1)), floor=(27, 27))
