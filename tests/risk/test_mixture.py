"""The distribution of a row that comes from one of several models."""

import numpy as np
import pytest
from scipy import stats

from pickands import families
from pickands._margins.distributions import ALL
from pickands._margins.maxima import Stack
from pickands._risk import joint_tail
from pickands._risk.curves import Curves
from pickands._risk.mixture import mixed
from pickands._risk.model import Model, most_likely
from pickands._risk.response import FINE, ROUGH, Tabulated
from reference import mixed_models as literal

STORMS = [(0.98, 1.2, (2, 0.2), (1, 0.5)), (0.02, 3.0, (3, 1.0), (4, 2.0))]
SEASON = [(1 / 24, 1.5, (2 * np.cos(t), 1), (np.sin(t), 1 + np.cos(t) / 3)) for t in range(24)]
CASES = pytest.mark.parametrize("parts", [STORMS, SEASON], ids=["storms", "season"])


def known(parts):
    models = [
        Model(families.Gumbel(theta), [stats.gumbel_r(*x), stats.gumbel_r(*y)])
        for _, theta, x, y in parts
    ]
    return mixed(models, [part[0] for part in parts])


def stacked(*resamples):
    """One resample for each list of parts."""
    models, weights, t = [], [], np.linspace(0, 1, 257)
    for same in zip(*resamples, strict=True):
        weight, theta, *margins = (np.array(each, float) for each in zip(*same, strict=True))
        curves = Curves(np.array([families.Gumbel(each).pickands(t) for each in theta]))
        stacks = [Stack(ALL["gev"], m[:, :1], m[:, 1:], 0 * m[:, :1]) for m in margins]
        models.append(Model(curves, stacks))
        weights.append(weight[:, None])
    return mixed(models, weights)


def other(parts):
    """The same with the weights reversed, and stronger storms."""
    pairs = zip(parts, parts[::-1], strict=True)
    return [(b[0], a[1] + 1, (a[2][0] + 1, a[2][1]), a[3]) for a, b in pairs]


def draw(parts, n):
    rng = np.random.default_rng(0)
    rows = []
    for weight, theta, x, y in parts:
        u = families.Gumbel(theta).rvs(round(n * weight), rng=rng)
        rows.append(np.c_[stats.gumbel_r(*x).ppf(u[:, 0]), stats.gumbel_r(*y).ppf(u[:, 1])])
    return np.vstack(rows)


@CASES
def test_levels(parts):
    chances = np.array([0.9, 0.5, 0.03, 0.02, 0.019, 1e-3, 1e-6])
    wanted = [[literal.level(parts, j, p) for j in (0, 1)] for p in chances]
    assert known(parts).values(chances, chances) == pytest.approx(np.array(wanted), abs=1e-7)
    rough = stacked(other(parts), parts).values(chances, chances)[1]
    assert rough == pytest.approx(np.array(wanted), abs=2e-3)


@CASES
@pytest.mark.parametrize(("kind", "twin"), [("and", literal.both), ("or", literal.either)])
def test_chances_and_contours(parts, kind, twin):
    model, x, y = known(parts), np.array([2.0, 3, 9]), np.array([1.0, 8, 5])
    found = joint_tail.PROBABILITY[kind](model.copula, *model.chances(x, y))
    assert found == pytest.approx([twin(parts, *at) for at in zip(x, y, strict=True)], rel=1e-9)
    curve = model.values(*joint_tail.contour(model.copula, kind, 1e-3, 9))
    assert [twin(parts, *at) for at in curve] == pytest.approx([1e-3] * 9, rel=1e-4)
    many = stacked(parts, other(parts))
    curves = many.values(*joint_tail.contour(many.copula, kind, 1e-3, 9))
    for own, curve in zip((parts, other(parts)), curves, strict=True):
        assert [twin(own, *at) for at in curve] == pytest.approx([1e-3] * 9, rel=0.02)


@pytest.mark.parametrize("theta", [1.0, 1.3, 4.0])
def test_equal_models_are_that_model(theta):
    parts = [(w, theta, (0, 1), (5, 2)) for w in (0.3, 0.7)]
    plain = Model(families.Gumbel(theta), [stats.gumbel_r(0, 1), stats.gumbel_r(5, 2)])
    p, q = np.array([0.2, 0.01, 1e-4]), np.array([0.1, 0.02, 1e-4])
    for model, rel in ((known(parts), 1e-4), (stacked(parts, parts), 0.02)):
        ratio = joint_tail.kendall(model.copula, p, q) / joint_tail.kendall(plain.copula, p, q)
        assert ratio == pytest.approx(1, rel=rel)
        found, wanted = (joint_tail.contour(m.copula, "kendall", 0.01, 5) for m in (model, plain))
        assert found[0] / wanted[0] == pytest.approx(1, rel=rel)
        found, wanted = (most_likely(m, "or", 0.01, 41, 0.15) for m in (model, plain))
        assert theta == 1 or found - wanted == pytest.approx(0, abs=0.02)


def test_kendall_and_response_against_simulation():
    rows, chance = draw(STORMS, 200_000), 0.01
    error = 4 * np.sqrt(chance / len(rows))
    joint = np.array([literal.cdf(STORMS, *row) for row in rows.tolist()])
    for model, mesh in ((known(STORMS), FINE), (stacked(STORMS), ROUGH)):
        point = model.values(*joint_tail.contour(model.copula, "kendall", chance, 3))[..., 1, :]
        beyond = joint > literal.cdf(STORMS, *point.ravel())
        assert beyond.mean() == pytest.approx(chance, abs=error)
        level = Tabulated(np.add, model, chance, mesh).level(model.copula)
        assert np.mean(rows.sum(axis=1) > level) == pytest.approx(chance, abs=error)


def test_weights_that_do_not_add_to_one_scale_rare_chances():
    more = [(1.2 * w, *rest) for w, *rest in STORMS]
    model, x = stacked(STORMS, more), np.array([-50.0, 6])
    p = model.margins[0].sf(x)
    assert p[:, 0] == pytest.approx(1)
    assert p[1, 1] == pytest.approx(1.2 * literal.either(STORMS, 6, np.inf))
    assert joint_tail.both(model.copula, np.ones(1), np.array([0.01])) == pytest.approx(0.01)


def test_a_floor_and_an_upper_end():
    dry = Stack(ALL["gev"], np.array(0.0), np.array(1.0), np.array(-0.5), floor=0.0)
    model = mixed([Model(None, [dry]), Model(None, [stats.uniform(5, 1)])], [0.9, 0.1])
    margin = model.margins[0]
    assert model.copula is None
    assert margin.isf(np.array([1, 0.8, 0.05, 0])) == pytest.approx([0, 0, 5.5, 6], abs=1e-9)
    assert margin.modelled == pytest.approx(0.1 + 0.9 * 0.99 * (1 - np.exp(-1)))


def test_mixtures_mix_again():
    nested = mixed([known(STORMS), known(SEASON)], [0.5, 0.5])
    flat = [(w / 2, *rest) for w, *rest in STORMS + SEASON]
    curve = nested.values(*joint_tail.contour(nested.copula, "and", 1e-3, 5))
    assert [literal.both(flat, *at) for at in curve] == pytest.approx([1e-3] * 5, rel=1e-4)


def test_weights_must_match():
    with pytest.raises(ValueError, match="one weight"):
        mixed([known(STORMS)], [0.5, 0.5])
