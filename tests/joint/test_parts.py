"""Models from parts, whose answers are known in closed form or from a peer."""

import math
import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import pickands as pk
from pickands import families
from reference import joint as reference
from shared_data import shared_path

GUMBEL = [stats.gumbel_r()] * 2
MODEL = pk.JointModel.from_parts(families.Gumbel(2), GUMBEL)


def gumbel_level(period):
    return -math.log(-math.log1p(-1 / period))


def test_periods_and_levels_have_their_closed_forms_and_no_width():
    x, y = gumbel_level(100), gumbel_level(10)
    below = math.exp(-math.hypot(math.log(0.99), math.log(0.9)))
    both = 1 - 0.99 - 0.9 + below
    expected = {
        "and": 1 / both,
        "or": 1 / (1 - below),
        "kendall": 1 / (1 - below + below * math.log(below) / 2),
    }
    for kind, period in expected.items():
        found = MODEL.return_period(x, y, kind=kind)
        assert found.low == found.value == found.high == pytest.approx(period)
    assert MODEL.return_period(x, y, at_least=1).value == pytest.approx(expected["or"])
    assert MODEL.return_period(x, y, at_least=2).value == pytest.approx(expected["and"])
    assert MODEL.conditional_exceedance(x, y).value == pytest.approx(both / 0.01)
    assert MODEL.conditional_exceedance(x, y, given="y").value == pytest.approx(both / 0.1)
    np.testing.assert_allclose(MODEL.return_level([100, 10]).value, [[x, x], [y, y]])
    assert MODEL.tail_dependence.high == pytest.approx(2 - math.sqrt(2))


def test_the_interval_between_rows_scales_time():
    monthly = pk.JointModel.from_parts(families.Gumbel(2), GUMBEL, interval=1 / 12)
    assert monthly.return_period(4, 4).value == pytest.approx(MODEL.return_period(4, 4).value / 12)
    assert monthly.return_level(10).value[0] == pytest.approx(gumbel_level(120))


@pytest.mark.parametrize("kind", ["and", "or", "kendall"])
def test_the_design_event_is_the_densest_point_of_its_contour(kind):
    def on_contour(x):
        def excess(y):
            return math.log(MODEL.return_period(x, y, kind=kind).value / 100)

        return optimize.brentq(excess, -3, 30)

    # A heavy tail in the first column moves the densest point off the diagonal.
    heavy = stats.genextreme(-0.4)
    model = pk.JointModel.from_parts(families.Gumbel(2), [heavy, GUMBEL[1]])
    middle = MODEL.contour(100, kind, n_points=3).value[1, 0]
    best = optimize.minimize_scalar(
        lambda x: -reference.gumbel_density(2, x, on_contour(x)) * math.exp(-0.4 * x),
        bounds=(middle - (1 if kind == "and" else 0.3), middle),
    ).x
    event = model.design_event(100, kind)
    assert event.value == pytest.approx([math.expm1(0.4 * best) / 0.4, on_contour(best)], rel=1e-3)
    assert event.equally_rare.value == pytest.approx([math.expm1(0.4 * middle) / 0.4, middle])
    curve = model.contour(100, kind).value[10:-10]
    np.testing.assert_allclose(model.return_period(*curve.T, kind=kind).value, 100, rtol=1e-6)


def test_the_level_of_a_sum_matches_quadrature():
    found = MODEL.response_level(np.add, [10, 100])
    for theta, case in ((2, found), (1, found.independence)):
        expected = [reference.sum_level(theta, chance) for chance in (0.1, 0.01)]
        np.testing.assert_allclose(case.value, expected, atol=2e-3)
    assert found.complete_dependence.value[1] == pytest.approx(2 * gumbel_level(100))
    assert found.beyond_table == 0


@pytest.mark.parametrize(
    "copula",
    [families.Clayton(2), families.Gaussian(-0.5), families.MarshallOlkin(0.3, 0.9)],
    ids=str,
)
def test_responses_with_known_levels_under_any_copula(copula):
    model = pk.JointModel.from_parts(copula, GUMBEL)
    for response, kind in ((np.minimum, "and"), (np.maximum, "or")):
        level = model.response_level(response, 50).value
        assert model.return_period(level, level, kind=kind).value == pytest.approx(50, rel=3e-3)
    assert model.response_level(lambda x, y: y, 50).value == pytest.approx(gumbel_level(50), 1e-3)
    # A levee: no damage until the level of 80 years.
    damage = model.response_level(lambda x, y: np.maximum(x - gumbel_level(80), 0), [50, 500])
    assert damage.value == pytest.approx([0, gumbel_level(500) - gumbel_level(80)], abs=2e-3)


def test_the_flood_table_matches_the_peer():
    table = np.loadtxt(shared_path("data", "flood_level_table.csv"), delimiter=",", skiprows=1)
    axis = np.log(np.maximum(365 * table[:, 0], 1))  # −log of the daily chance.
    model = pk.JointModel.from_parts(
        families.Gumbel(1 / 0.9), [stats.expon()] * 2, interval=1 / 365
    )
    with pytest.warns(pk.PickandsWarning, match="Extend the table"):
        found = model.response_level((axis, axis, table[:, 1:]), 100)
    levels = [found.independence.value, found.value, found.complete_dependence.value]
    assert levels == pytest.approx([2.705, 2.984, 3.255], abs=0.002)
    assert found.beyond_table == pytest.approx(2**0.9 / (365 * 500), rel=1e-4)


def test_a_table_in_any_order_gives_what_its_function_does():
    x, y = np.array([30.0, 4, -5]), np.array([-5.0, 0, 2, 40])
    found = MODEL.response_level((x, y, 2 * x[:, None] + y), 100)
    assert found.value == pytest.approx(MODEL.response_level(lambda x, y: 2 * x + y, 100).value)


def test_simulated_rows_have_the_model_s_periods():
    rows = MODEL.simulate(200_000, rng=1)
    chance = 1 / MODEL.return_period(3, 2).value
    assert (rows > [3, 2]).all(axis=1).mean() == pytest.approx(
        chance, abs=4 * (chance / 2e5) ** 0.5
    )


def test_it_pickles_and_says_that_it_cannot_be_saved(tmp_path):
    again = pickle.loads(pickle.dumps(MODEL))
    assert again.return_period(4, 3).value == MODEL.return_period(4, 3).value
    with pytest.raises(TypeError, match="pickle it"):
        MODEL.save(tmp_path / "model.json")


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda m: m.return_period(1), "one value for each"),
        (lambda m: m.return_period([1, 2], [1, 2, 3]), "broadcast"),
        (lambda m: m.return_period(1, 2, kind="or", at_least=2), "not both"),
        (lambda m: m.return_period(1, 2, at_least=3), "at_least"),
        (lambda m: m.return_period(1, 2, at=2000), "trend=True"),
        (lambda m: m.return_period(1, 2, level=95), "level"),
        (lambda m: m.return_level(1), "period must exceed"),
        (lambda m: m.contour([10, 100]), "period must be a number"),
        (lambda m: m.conditional_exceedance(np.inf, 1), "never exceeded"),
        (lambda m: m.response_level(lambda x, y: np.sqrt(x), 10), "NaN at"),
        (lambda m: m.response_level(lambda x, y: 1.0, 10), "vectorize"),
        (lambda m: m.response_level("x + y", 10), "function of the columns"),
        (lambda m: m.response_level(([0, 1], [0, 1, 2], np.ones((3, 2))), 10), "a row for each x"),
        (lambda m: m.response_level(([0, 1], [0, 1], [[0, 2], [1, 1]]), 10), "fallen by 1"),
        (lambda m: m.response_level(([0, 0], [0, 1], np.ones((2, 2))), 10), "all different"),
        (lambda m: m.from_parts("gumbel", GUMBEL), "pickands.families"),
        (lambda m: m.from_parts(m.copula, [stats.gumbel_r] * 2), "frozen"),
    ],
)
def test_bad_questions_are_named(ask, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ask(MODEL)
