"""Whatever the package computes passes the checks of ``load``, at the edges of every option."""

import itertools
import json

import numpy as np
import pytest

import pickands as pk
from pickands import _saved
from pickands._base.format import dumps
from pickands._evtests.entry import TESTS
from pickands._evtests.result import CONTENTS
from results import SAVED
from samples import dependent

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")

STEPS = np.arange(20.0)
DATA = {
    "plain": dependent(40),
    "fewest": dependent(5),
    "tied": dependent(40, levels=4),
    "binary": np.column_stack([STEPS % 2, STEPS > 6]),
    "perfect": np.column_stack([STEPS, STEPS]),
    "perfect-tied": np.column_stack([STEPS // 4, STEPS // 4]),
    "nearly-perfect": np.column_stack([STEPS, [1, 0, *STEPS[2:]]]),
    "reversed": np.column_stack([STEPS, -STEPS]),
}
TIES = ("average", "max", "min", "random")


@pytest.fixture(params=DATA)
def data(request):
    return DATA[request.param]


def assert_loads(result):
    text = dumps(result)
    assert dumps(_saved.loads(text.encode())) == text


def test_the_checks_know_every_test():
    expected = {name: test.max_columns == 2 for name, test in TESTS.items()}
    assert {name: each.pairs_only for name, each in CONTENTS.items()} == expected


def test_estimates(data):
    options = [{"method": name} for name in ("md", "cfg", "pickands", "z", "l2", "madogram")]
    options += [{"k": 1000, "gamma": 10}, {"k": 0, "endpoint": "additive"}, {"weight": np.sqrt}]
    options += [{"weight": ([0.9, 0.2, 0.2, 0.5], [3, 1, 1, 0])}]
    others = itertools.cycle(itertools.product(TIES, (3, 11)))
    for option, shape in itertools.product(options, ("none", "clip", "gcm", "project", "smooth")):
        ties, size = next(others)
        assert_loads(pk.estimate(data, shape=shape, ties=ties, grid_size=size, rng=1, **option))
    for ties in TIES:
        assert_loads(pk.estimate(data[:, [0, 1, 0]], ties=ties, rng=1))
        assert_loads(pk.empirical_copula(data, ties=ties, rng=1))


def test_optimal_weights_and_the_fewest_rows():
    assert_loads(pk.estimate(DATA["fewest"], weight="optimal", grid_size=5))
    assert_loads(pk.empirical_copula([1, 2, np.nan], [2, 1, 3], nan_policy="omit"))
    for t in (0, 0.4, 1):
        assert_loads(pk.theory.optimal_weights(pk.families.Gumbel(2), t, nodes=[0.7, 0.1, 0.7]))


def test_bands(data):
    fit = pk.estimate(data, shape="none", grid_size=7)
    assert_loads(fit.confidence_band(0.9, n_resamples=19, rng=2**70))
    assert_loads(fit.confidence_band(0.01, kind="simultaneous", n_resamples=2, rng=0))


def test_tests(data):
    for method, (ties, count) in itertools.product(TESTS, zip(TIES, (48, 1, 2, 6), strict=True)):
        assert_loads(pk.ev_test(data, method=method, ties=ties, n_resamples=count, rng=0))
    for k, gamma in ((0, 0.51), (1000, 10)):
        assert_loads(pk.ev_test(data, method="multiplier", k=k, gamma=gamma, n_resamples=5, rng=1))
    assert_loads(pk.ev_test(data[:, [0, 1, 0]], n_resamples=5, rng=1))


def test_families(data):
    assert_loads(pk.compare_families(data))
    for method, fixed in itertools.product(("mpl", "tau", "distance"), (None, {"theta": 1e6})):
        fit = pk.fit_family(data, family="galambos", method=method, fixed=fixed)
        assert_loads(fit)
        assert_loads(fit.goodness_of_fit(n_resamples=2, rng=1))


@pytest.mark.parametrize("name", ["plain", "fewest", "perfect-tied", "reversed"])
def test_margins(name):
    assert_loads(pk.fit_margins(DATA[name]))
    assert_loads(pk.fit_margins(np.exp(3 * DATA[name])))


@pytest.mark.parametrize("block", ["year", "water-year", "season", "month", "week", 1, 70])
@pytest.mark.parametrize("start", ["0998-03-05", "2003-12-20"])
def test_block_maxima(block, start):
    days, values = np.datetime64(start) + np.arange(1500), dependent(1500)
    values[100:480, 0] = values[400:520, 1] = values[:700:9, 1] = np.nan
    for share, partial in itertools.product((0, 0.8, 1), (False, True)):
        options = {"block": block, "min_coverage": share, "keep_partial": partial}
        assert_loads(pk.block_maxima(values, time=days, **options))


def test_pairs(data):
    table = np.full((len(data) + 5, 4), np.nan)  # The last column shares no row with the others.
    table[:-5, :3], table[-5:, 3] = np.column_stack([data, data[::-1, 0]]), range(5)
    for method, adjust in (("md", "bh"), ("cfg", "by"), ("madogram", "holm")):
        assert_loads(pk.pairwise(table, method=method, adjust=adjust, n_resamples=6, rng=1))
    assert_loads(pk.pairwise(table, test=False))


@pytest.mark.parametrize(
    ("copula", "n", "level"),
    [(pk.families.Gumbel(2), 1, 0.5), (pk.families.Frank(0.5), 10**12, 1e-6)],
)
def test_power(copula, n, level):
    assert_loads(pk.theory.power(copula, n, level=level))


@pytest.mark.parametrize("name", ["band", "ev-test", "goodness-of-fit", "pairwise", "power"])
def test_the_last_digit_may_differ_between_platforms(name):
    def lower(text):
        return float(np.nextafter(float(text), 0))

    document = json.loads((SAVED / "format-1" / f"{name}.json").read_text(), parse_float=lower)
    assert _saved.loads(json.dumps(document).encode())._kind == name
