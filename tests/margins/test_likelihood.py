"""The core's likelihood fit, against R's evd and a search of the literal likelihood."""

import csv
import json

import numpy as np
import pytest
from scipy import optimize, stats

import pickands as pk
from pickands._base.runtime import Run
from pickands._margins.likelihood import fit_many
from reference import margins as reference
from shared_data import shared_path


@pytest.mark.parametrize("index", range(6))
def test_evd_is_matched_to_a_thousandth_of_a_standard_error(index):
    entry = json.loads(shared_path("reference", "r_evd.json").read_text())["gev"][index]
    with shared_path("data", entry["file"]).open(newline="") as stream:
        rows = [row for row in csv.DictReader(stream) if row[entry["column"]] != "NA"]
    years, values = (np.array([float(row[k]) for row in rows]) for k in ("year", entry["column"]))
    fit = pk.fit_margins(values, time=years, trend=entry["trend"])
    then = fit.distributions_at(entry.get("origin", 0))[0]
    found = {"location": then.kwds["loc"], "scale": fit.scale[0], "shape": fit.shape[0]}
    errors = dict(zip(found, fit.standard_errors[0], strict=True))
    if entry["trend"]:
        assert fit.origin == fit.last_year == years.max()
        assert fit.distributions[0].kwds["loc"] == fit.loc[0]
        found["slope"], errors["slope"] = fit.slope[0], fit.slope_errors[0]
        errors["location"] = fit_many("gev", values[None], None, years - entry["origin"])[0, 4]
    else:
        found["return_level"] = then.isf(1 / entry["period"])
    for name, value in found.items():
        assert value == pytest.approx(entry[name], abs=1e-3 * entry[f"{name}_se"])
    for name, error in errors.items():
        assert error == pytest.approx(entry[f"{name}_se"], rel=1e-3)
    assert -2 * fit.log_likelihood[0] == pytest.approx(entry["deviance"], abs=1e-6)


@pytest.mark.parametrize("bounded", [False, True])
@pytest.mark.parametrize("shape", [-0.2, 0.3])
@pytest.mark.parametrize(
    ("law", "free"),
    [
        ("gev", [0, 1, 2]),
        ("gev", [0, 1, 2, 3]),
        ("gumbel", [0, 1]),
        ("gumbel", [0, 1, 3]),
        ("pareto", [1, 2]),
    ],
)
def test_the_fit_is_the_top_of_the_literal_likelihood_with_its_curvature(law, free, shape, bounded):
    rng = np.random.default_rng(1)
    truth = stats.genpareto(shape) if law == "pareto" else stats.genextreme(-shape)
    values, sides = truth.rvs(120, random_state=rng), np.zeros(120, np.int8)
    years = np.linspace(-3, 0, 120) if 3 in free else None
    values = values if years is None else values + 0.4 * years
    if bounded:
        floor, caps = np.quantile(values, 0.2), rng.uniform(*np.quantile(values, [0.7, 1]), 120)
        sides[values <= floor], sides[values > caps] = -1, 1
        values = np.clip(values, floor, caps)
    found = fit_many(law, values[None], sides[None], years)[0]
    given = {"years": None if years is None else years.tolist(), "sides": sides.tolist()}

    def at(step):
        return reference.log_likelihood(law, values.tolist(), *(found[:4] + step), **given)

    steps = 1e-4 * np.eye(4)[free]
    slopes = np.array([at(a) - at(-a) for a in steps]) / 2e-4
    bends = [[at(a - b) + at(b - a) - at(a + b) - at(-a - b) for a in steps] for b in steps]
    errors = np.sqrt(np.diag(np.linalg.inv(np.array(bends) / 4e-8)))
    assert found[8] == pytest.approx(at(0), abs=1e-9)
    assert np.abs(slopes * errors).max() < 1e-4
    np.testing.assert_allclose(found[4:8][free], errors, rtol=1e-3)
    assert not np.delete(found[:4], free).any()
    assert np.isnan(np.delete(found[4:8], free)).all()


def simplex_search(values, start):
    def loss(p):
        found = reference.log_likelihood("gev", values, p[0], np.exp(p[1]), p[2])
        return min(-found, 1e300) if -1 <= p[2] <= 5 else 1e300

    return -optimize.minimize(loss, start, method="Nelder-Mead").fun


@pytest.mark.parametrize("shape", [-1.3, -0.7, -0.3, 0.2, 1.0, 2.5])
@pytest.mark.parametrize("n", [15, 40, 150])
def test_a_simplex_search_from_the_truth_does_no_better(shape, n):
    samples = stats.genextreme(-shape).rvs((3, n), random_state=n)
    for values, found in zip(samples, fit_many("gev", samples), strict=True):
        wide = np.log(max(1, 1.1 * values.max())) if shape < -1 else 0
        assert found[8] > simplex_search(values.tolist(), [0, wide, max(shape, -0.99)]) - 1e-5


@pytest.mark.parametrize(("fill", "best"), [(1e20, -341.43), (9.96921e36, -401.50)])
def test_the_maximum_is_reached_beside_a_high_fill_value(fill, best):
    """The maxima are those of evd::fgev from several starts."""
    gumbel = -np.log(-np.log(np.random.default_rng(1).random(50)))
    values = np.r_[100 + 30 * np.expm1(0.15 * gumbel[1:]) / 0.15, fill]
    assert fit_many("gev", values[None])[0, 8] == pytest.approx(best, abs=0.005)


@pytest.mark.parametrize("fill", [-1e9, -1e37])
def test_the_maximum_is_reached_beside_a_low_fill_value(fill):
    """It has shape −1: an exponential law that hangs from the largest value."""
    values = np.r_[np.random.default_rng(1).gumbel(100, 30, 49), fill]
    best = -50 * (1 + np.log(values.max() - values.mean()))
    assert fit_many("gev", values[None])[0, 8] == pytest.approx(best, abs=1e-5)


def test_many_samples_are_fitted_as_each_alone_on_any_number_of_threads():
    samples = np.random.default_rng(1).gumbel(size=(400, 30))
    samples[7] = 1
    found = fit_many("gev", samples, run=Run(3))
    np.testing.assert_array_equal(found, [fit_many("gev", row[None])[0] for row in samples])
    assert np.flatnonzero(np.isnan(found[:, 0])).tolist() == [7]
