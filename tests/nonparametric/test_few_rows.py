import pytest

import pickands as pk


def test_a_coefficient_that_few_rows_bias_comes_with_a_warning():
    truth = pk.families.MultivariateLogistic(1.5, 12)
    fit = pk.estimate(truth.rvs(20, rng=1))
    with pytest.warns(pk.PickandsWarning, match="too low"):
        assert fit.extremal_coefficient < truth.extremal_coefficient
