"""Where a study shows that a method does not hold, the code warns. Elsewhere it is silent.

Any warning that a test does not expect is an error.
"""

import numpy as np
import pytest

import pickands as pk
from pickands import families


def sample(tail, n, seed=1):
    return families.Galambos.from_tail_dependence(tail).rvs(n, rng=seed)


def rounded(data, step):
    return np.round(-np.log(-np.log(data)) / step)


@pytest.mark.parametrize("kind", ["pointwise", "simultaneous"])
@pytest.mark.parametrize(
    "data",
    [
        np.ceil(5 * sample(0.8, 3000)),
        np.ceil(5 * sample(0.6, 3000)),
        np.ceil(10 * sample(0.85, 1000)),
        rounded(sample(0.85, 3000), 0.5),
    ],
)
def test_a_band_warns_of_coarse_rounding_but_the_tail_interval_does_not(data, kind):
    fit = pk.estimate(data)
    with pytest.warns(pk.TiesWarning, match="may miss the curve"):
        fit.confidence_band(kind=kind, n_resamples=39, rng=1)
    low, high = fit.tail_dependence_interval(n_resamples=39, rng=1)
    assert low < high


@pytest.mark.parametrize(
    "data",
    [
        sample(0.99, 3000),
        sample(0.5, 50)[:, [0, 0]],
        np.ceil(30 * sample(0.75, 1000)),
        rounded(sample(0.5, 50), 0.5),
        rounded(sample(0.8, 3000), 0.1),
        np.ceil(sample(0.85, 1000) * [5, 1e9]),
    ],
)
def test_a_band_is_silent_on_ordinary_records(data, recwarn):
    pk.estimate(data).confidence_band(n_resamples=39, rng=1)
    assert recwarn.list == []


def test_eta_is_doubted_with_few_rows_high_in_both_columns():
    x = np.arange(999)  # With equal columns, 40 rows lie above 0.9595 and 39 above 0.9605.
    assert pk.tail_measures(x, x, levels=0.9595, rng=1).doubts == ()
    with pytest.warns(pk.PickandsWarning, match="At level 0.9605, .* eta is too narrow"):
        found = pk.tail_measures(x, x, levels=[0.9595, 0.9605], rng=1)
    assert found.n_joint.tolist() == [40, 39]
    assert np.isfinite(found.eta.value).all()
    assert "too narrow" in repr(pk.tail_measures(x, x, rng=1))


@pytest.mark.parametrize(
    ("options", "levels", "warnings"),
    [
        ({"family": "asymmetric-logistic"}, 10, [pk.TiesWarning]),
        ({"family": "asymmetric-logistic"}, 50, []),
        ({"family": "asymmetric-logistic", "fixed": {"psi1": 0.85, "psi2": 0.6}}, 10, []),
        ({"family": "gumbel"}, 10, []),
    ],
)
def test_the_test_of_fit_warns_of_heavy_ties_with_several_parameters(
    options, levels, warnings, recwarn
):
    data = np.ceil(levels * families.AsymmetricLogistic(2.5, 0.85, 0.6).rvs(100, rng=1))
    fit = pk.fit_family(data, **options)
    recwarn.clear()
    fit.goodness_of_fit(n_resamples=3, rng=1)
    assert [each.category for each in recwarn] == warnings
