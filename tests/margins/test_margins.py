"""GEV margins, against R's evd and SciPy's own density."""

import dataclasses
import pickle

import numpy as np
import pytest
from scipy import stats

from pickands import _saved
from pickands._margins.fit import distributions_of, fit_margins
from pickands._warnings import PickandsWarning
from shared_data import load_columns

# evd::fgev(x, control = list(reltol = 1e-14)): estimates, standard errors and deviance.
FOX = {
    "berlin": ([3.380458, 1.449271, -0.231710], [0.303021, 0.233181, 0.194944], 120.805995),
    "wright": ([12.01904, 5.133301, -0.448458], [1.028604, 0.825438, 0.174389], 196.031275),
}


def sample(shape, n=400):
    return stats.genextreme(-shape, 50, 8).rvs((n, 2), random_state=1)


def test_the_fox_river_matches_evd():
    margins = fit_margins(load_columns("fox.csv", list(FOX)))
    for j, (params, errors, deviance) in enumerate(FOX.values()):
        found = [margins.loc[j], margins.scale[j], margins.shape[j]]
        np.testing.assert_allclose(found, params, rtol=1e-4)
        np.testing.assert_allclose(margins.standard_errors[j], errors, rtol=2e-3)
        assert -2 * margins.log_likelihood[j] == pytest.approx(deviance, abs=1e-5)


@pytest.mark.parametrize("shape", [-0.3, 0.0, 0.3, 0.7])
def test_the_shape_is_positive_for_heavy_tails_and_the_likelihood_is_scipys(shape):
    data = sample(shape)
    margins = fit_margins(data)
    assert (np.abs(margins.shape - shape) < 4 * margins.standard_errors[:, 2]).all()
    for j, fitted in enumerate(margins.distributions):
        assert fitted.logpdf(data[:, j]).sum() == pytest.approx(margins.log_likelihood[j])
        from_truth = stats.genextreme.fit(data[:, j], -shape, loc=50, scale=8)
        assert margins.log_likelihood[j] > -stats.genextreme.nnlf(from_truth, data[:, j]) - 1e-6


@pytest.mark.parametrize(("origin", "unit"), [(0, 1e-9), (0, 1e12), (1e7, 1)])
def test_unit_and_origin_do_not_matter(origin, unit):
    plain, moved = fit_margins(sample(0.2)), fit_margins(origin + unit * sample(0.2))
    np.testing.assert_allclose(moved.shape, plain.shape, atol=1e-6)
    np.testing.assert_allclose(moved.scale, unit * plain.scale, rtol=1e-6)
    np.testing.assert_allclose((moved.loc - origin) / unit, plain.loc, rtol=1e-6)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (sample(0.1, n=12), "only 12 values"),
        (sample(-0.8), "hard upper end"),
        (sample(1.5), "infinite mean"),
        (sample(0.0) + 80 * (np.arange(400) % 2)[:, None], "depart from it"),
        (np.maximum(sample(0.1), 56), "at or below 56"),
    ],
)
def test_a_doubtful_fit_warns_and_says_so_when_printed(data, reason):
    with pytest.warns(PickandsWarning) as caught:
        margins = fit_margins(data)
    assert any(reason in str(warning.message) for warning in caught)
    assert reason in repr(margins)


def test_missing_values_and_too_few_levels():
    data = sample(0.1)
    data[3, 1] = np.nan
    with pytest.raises(ValueError, match="1 in column 'y'"):
        fit_margins(data)
    margins = fit_margins(data, nan_policy="omit")
    assert (margins.n, margins.dropped_rows) == (399, 1)
    with pytest.raises(ValueError, match="fewer than 4 distinct"):
        fit_margins(np.arange(30) % 2, np.arange(30))


def test_margins_in_another_order_than_the_fit_are_refused():
    margins = fit_margins(dict(zip("ab", sample(0.1).T, strict=True)))
    assert (
        len(distributions_of(margins, ("a", "b")))
        == len(distributions_of(margins, ("x", "y")))
        == 2
    )
    for columns in (("b", "a"), ("a", "c")):
        with pytest.raises(ValueError, match="same order"):
            distributions_of(margins, columns)


def test_margins_survive_saving_and_pickling(tmp_path):
    margins = fit_margins(sample(0.1))
    margins.save(tmp_path / "margins.json")
    for copy in (_saved.load(tmp_path / "margins.json"), pickle.loads(pickle.dumps(margins))):
        assert copy.to_dict() == margins.to_dict()
    turned = tuple(dataclasses.replace(m, parameters=-m.parameters) for m in margins._margins)
    dataclasses.replace(margins, _margins=turned).save(tmp_path / "margins.json")
    with pytest.raises(ValueError, match="out of range"):
        _saved.load(tmp_path / "margins.json")


@pytest.mark.parametrize(
    "options",
    [{"distribution": name} for name in ("gev", "gumbel", "gen-logistic", "lognormal")]
    + [{"distribution": "log-pearson-3"}, {"threshold": 0.8}],
)
def test_the_levels_that_are_drawn_are_those_of_scipy(options, recwarn):
    fit = fit_margins(sample(0.1), time=np.arange(1601, 2001), trend=True, **options)
    margin = dataclasses.replace(fit._margins[0], times=1.5, add=-2.0)
    chances = np.array([0.9, 0.5, 0.1, 1e-3, 1e-5])
    np.testing.assert_allclose(
        margin.levels(chances, 1950), margin.frozen(1950).isf(chances), rtol=1e-5
    )
