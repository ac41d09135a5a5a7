import numpy as np
import pytest

import pickands as pk
from pickands._resampling.pvalue import most_resamples
from reference.calibrated import resamples_used

F = pk.families


@pytest.mark.parametrize(
    "options",
    [{}, {"floor": (0.1, None)}, *({"method": m} for m in ("multiplier", "max-stability", "cfg"))],
    ids=str,
)
@pytest.mark.parametrize("copula", [F.Gumbel(2), F.Frank(4)], ids=repr)
def test_it_is_the_fixed_test_at_which_the_rule_stops(copula, options, tmp_path):
    def run(count):
        return pk.ev_test(copula.rvs(50, rng=1), n_resamples=count, rng=2, **options)

    found = run("adaptive")
    assert found.to_dict() == run(resamples_used(lambda b: run(b).pvalue, 9999)).to_dict()
    found.save(tmp_path / "test.json")
    assert pk.load(tmp_path / "test.json").to_dict() == found.to_dict()


def test_a_plain_departure_goes_on_to_the_cap_on_any_number_of_threads():
    data = F.Clayton(4).rvs(150, rng=1)
    found = pk.ev_test(data, n_resamples="adaptive", rng=1, workers=3)
    assert (found.n_resamples, found.pvalue) == (9999, 1e-4)
    assert found.to_dict() == pk.ev_test(data, n_resamples=9999, rng=1, workers=1).to_dict()


@pytest.mark.parametrize("method", ["calibrated", "multiplier", "kendall"])
def test_perfect_dependence_stops_at_once(method):
    found = pk.ev_test(np.arange(40), np.arange(40), method=method, n_resamples="adaptive")
    assert (found.pvalue, found.n_resamples) == (1, 0 if method == "kendall" else 24)


@pytest.mark.parametrize("tests", [1, 500, 40_000])
def test_the_cap_lets_a_lone_departure_be_rejected(tests):
    assert tests / (most_resamples(tests, "holm") + 1) <= 0.04
    few = min(tests, 3000)
    assert few * (1 / np.arange(1, few + 1)).sum() / (most_resamples(few, "by") + 1) <= 0.04


def test_what_needs_a_number_says_so():
    data = F.Gumbel(2).rvs(30, rng=1)
    with pytest.raises(TypeError, match="whole number or 'adaptive'; got 'auto'"):
        pk.ev_test(data, n_resamples="auto")
    with pytest.raises(TypeError, match="Here, give a whole number"):
        pk.fit_family(data).goodness_of_fit(n_resamples="adaptive")
