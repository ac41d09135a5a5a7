"""The mixtures that the test on many columns draws from."""

import itertools

import numpy as np
import pytest
from scipy import optimize

from pickands._base.runtime import Run
from pickands._data.ranks import rank_columns, sort_rows, to_unit
from pickands._estimators import mixture, scores
from pickands._resampling.storm_model import fit_to_cells, sharpened
from pickands.families._storms import StormMixture
from reference import mixture as reference

RUN = Run(1)
TRUTH = StormMixture([[0.6, 0.7, 0.2, 0], [0.1, 0.3, 0.8, 0.5], [0.3, 0, 0, 0.5]], [3, 2, 1])
SHOCKS = StormMixture([[0.6, 0.1, 0.3], [0.1, 0.7, 0.2], [0.3, 0.2, 0.5]], [np.inf] * 3)
POINTS = np.random.default_rng(1).dirichlet(np.ones(4), 50)


def ranks_of(data):
    return sort_rows(rank_columns(list(data.T.copy()), "average", None, RUN), RUN)


def test_no_mixture_of_the_candidates_solves_the_equations_of_the_cells_better():
    ranks = ranks_of(np.ceil([3, 5, 10**9] * TRUTH.rvs(14, rng=1)[:, :3]))
    points, tied = (
        mixture.fitting_points(3),
        scores.with_ties_of(ranks, scores.suited_scores(ranks)),
    )
    equations = [reference.cell_equation(to_unit(ranks).tolist(), w) for w in points.tolist()]
    wanted = np.array([value for _, value in equations])

    def values(shapes, strengths):
        storms = list(zip(shapes.tolist(), strengths, strict=True))
        return np.array(
            [[sum(reference.storm(*s, x) for x in xs) for s in storms] for xs, _ in equations]
        )

    shapes, strengths = mixture.candidates(tied, np.exp(scores.log_pilot(tied, points[:3])))
    system = np.vstack([1e5 * shapes.T, values(shapes, strengths)])
    least = optimize.nnls(system, np.r_[[1e5] * 3, wanted])[1]
    copula = fit_to_cells(ranks, RUN)
    found = values(copula._shares, copula._strengths).sum(axis=1)
    assert np.linalg.norm(found - wanted) == pytest.approx(least, rel=1e-3)


@pytest.mark.parametrize("levels", [3, 10])
@pytest.mark.parametrize("truth", [StormMixture(np.ones((1, 3)), [2.5]), TRUTH, SHOCKS])
def test_the_cells_of_a_large_sample_get_their_chances(truth, levels):
    n = 50_000
    fit = fit_to_cells(ranks_of(np.ceil(levels * truth.rvs(n, rng=0))), RUN)
    corners = np.array(list(itertools.product(range(1, levels + 1), repeat=truth.dimension)))
    # Twice the greatest standard error of an observed share.
    np.testing.assert_allclose(fit.cdf(corners / levels), truth.cdf(corners / levels), atol=n**-0.5)


@pytest.mark.parametrize(
    ("strength", "power", "expected"),
    [(2, 1.3, 2.6), (2, 0.6, 1.2), (1, 1.7, 1.7), (1.2, 0.5, 1), (np.inf, 2, np.inf)],
)
def test_sharpening_multiplies_a_logistic_strength(strength, power, expected):
    found = sharpened(StormMixture(np.ones((1, 4)), [strength]), power)
    np.testing.assert_allclose(found.pickands(POINTS), np.linalg.norm(POINTS, expected, 1), 1e-6)


def test_sharpening_goes_most_of_the_way_to_an_outer_power_that_is_no_mixture():
    wanted = (-np.log(TRUTH.cdf(np.exp(-(POINTS**1.2))))) ** (1 / 1.2)
    before, after = (c.pickands(POINTS) - wanted for c in (TRUTH, sharpened(TRUTH, 1.2)))
    assert np.linalg.norm(after) < np.linalg.norm(before) / 2
