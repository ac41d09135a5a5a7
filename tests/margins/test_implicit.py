import numpy as np
import pytest

from pickands._margins.distributions import DISTRIBUTIONS
from pickands._margins.implicit import implicit_draws


@pytest.mark.parametrize("name", ["gev", "gen-logistic"])
@pytest.mark.parametrize(("n", "hidden"), [(4, 0), (45, 0), (45, 9)])
def test_the_core_solves_for_the_shapes_that_scipy_finds(name, n, hidden):
    kind, rng = DISTRIBUTIONS[name], np.random.default_rng(n)
    values, noise = rng.gumbel(size=(300, n)), rng.random((300, n))
    values[0, 0], values[1, 0] = 1e12, -1e12  # No shape within the limits has their skewness.
    by_scipy = kind._replace(standard=lambda z, shape: np.expm1(shape * z) / shape)
    expected = implicit_draws(by_scipy, values, noise, None, hidden)
    found = implicit_draws(kind, values, noise, None, hidden)
    assert found[0, 2] == kind.shapes[1]
    np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-10)
