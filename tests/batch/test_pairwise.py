import itertools
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import pickands as pk
from pickands._batch import chunks
from pickands._resampling.pvalue import stopped_by_rule
from samples import dependent

OPTIONS = {"n_resamples": 199, "rng": 4}


@pytest.fixture
def table(monkeypatch):
    monkeypatch.setattr(chunks, "_CHUNK_WORK", 2_000_000)  # Three chunks.
    data = dependent(90, columns=4, levels=25)
    data[np.random.default_rng(1).random(data.shape) < 0.1] = np.nan
    return pd.DataFrame(data, columns=list("abcd"))


@pytest.mark.parametrize("method", ["md", "cfg", "pickands", "l2", "madogram"])
def test_each_pair_is_what_estimate_gives(table, method):
    table["twin"] = 2 * table["a"]
    frame = pk.pairwise(table, test=False, method=method).to_frame()
    assert list(frame) == ["first", "second", "n", "tail_dependence"]
    for pair, row in zip(itertools.combinations(table, 2), frame.itertuples(), strict=True):
        fit = pk.estimate(table[list(pair)], method=method, nan_policy="omit")
        assert (row.first, row.second, row.n) == (*pair, fit.n)
        assert row.tail_dependence == pytest.approx(fit.tail_dependence, abs=1e-12)


def test_each_pvalue_is_what_ev_test_gives(table):
    expected = [
        pk.ev_test(table[list(pair)], nan_policy="omit", **OPTIONS).pvalue
        for pair in itertools.combinations(table, 2)
    ]
    result = pk.pairwise(table, **OPTIONS)
    assert result.pvalue.tolist() == expected
    assert result.matrix("pvalue")[3, 1] == result.matrix("pvalue")[1, 3] == expected[4]


@pytest.mark.parametrize("adjust", ["bh", "by", "holm"])
def test_adjustments_follow_their_definitions(table, adjust):
    table["d"] = table["a"] + pk.families.Clayton(3).rvs(90, rng=0)[:, 0] * table["b"]
    result = pk.pairwise(table, adjust=adjust, n_resamples=399, rng=4)
    p, m = sorted(result.pvalue), 6
    if adjust == "holm":
        expected = [max((m - j) * p[j] for j in range(i + 1)) for i in range(m)]
    else:
        factor = sum(1 / j for j in range(1, m + 1)) if adjust == "by" else 1
        expected = [min(factor * m * p[j] / (j + 1) for j in range(i, m)) for i in range(m)]
    assert result.adjusted_pvalue[np.argsort(result.pvalue)] == pytest.approx(
        np.minimum(expected, 1)
    )


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_executors_give_identical_results(table, kind):
    spawn = multiprocessing.get_context("spawn")
    with ThreadPoolExecutor(3) if kind == "threads" else ProcessPoolExecutor(2, spawn) as pool:
        found = pk.pairwise(table, executor=pool, **OPTIONS)
    assert found.to_dict() == pk.pairwise(table, workers=1, **OPTIONS).to_dict()


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
def test_a_dask_cluster_gives_identical_results(table):
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as dask,
    ):
        keys = []

        class Watched:
            def submit(self, *args):
                future = dask.submit(*args)
                keys[-1].add(future.key)
                return future

        for _ in range(2):
            keys.append(set())
            pk.pairwise(table, executor=Watched(), **OPTIONS)
        found = pk.pairwise(table, executor=dask, **OPTIONS)
    # Dask cancels by key, so Ctrl-C in one call would stop another that had the same ones.
    assert keys[0]
    assert keys[0].isdisjoint(keys[1])
    assert found.to_dict() == pk.pairwise(table, **OPTIONS).to_dict()


def test_a_pair_without_enough_rows_is_reported(table):
    table.loc[:44, "a"] = table.loc[45:, "b"] = np.nan
    with pytest.warns(pk.PickandsWarning, match="1 of the pairs, such as 'a' and 'b'"):
        result = pk.pairwise(table, **OPTIONS)
    assert result.n[0] == 0
    for values in (result.tail_dependence, result.pvalue, result.adjusted_pvalue):
        assert np.isnan(values).tolist() == [True] + 5 * [False]
    assert result.to_dict()["pvalue"][0] is None


def test_too_few_resamples_for_the_adjustment_warns():
    data = np.column_stack([pk.families.Clayton(3).rvs(200, rng=0), dependent(200)])
    with pytest.warns(pk.PickandsWarning, match="resamples to 120"):
        pk.pairwise(data, n_resamples=19, rng=0)


def test_negative_pairs_warn(table):
    with pytest.warns(pk.NegativeDependenceWarning):
        pk.pairwise(table.assign(d=-table["a"]), test=False)


@pytest.mark.parametrize("backend", ["pandas", "polars", "pyarrow"])
def test_frames(table, backend):
    result = pk.pairwise(table, test=False)
    frame = result.to_frame(backend=backend)
    assert type(frame).__module__.startswith(backend)
    np.testing.assert_array_equal(frame["tail_dependence"], result.tail_dependence)


def test_bad_input(table):
    with pytest.raises(ValueError, match="Missing values"):
        pk.pairwise(table, nan_policy="raise")
    with pytest.raises(ValueError, match="'d' is constant"):
        pk.pairwise(table.assign(d=1))
    with pytest.raises(TypeError, match="executor"):
        pk.pairwise(table, executor=4)


def test_adaptive_pairs_record_their_resamples_and_load(table, tmp_path):
    table["d"] = table["a"].rank() + 60 * np.random.default_rng(2).random(90)
    result = pk.pairwise(table, n_resamples="adaptive", rng=4)
    tests = [
        pk.ev_test(table[list(pair)], n_resamples="adaptive", nan_policy="omit", rng=4)
        for pair in itertools.combinations(table, 2)
    ]
    assert result.pvalue.tolist() == [test.pvalue for test in tests]
    assert result.to_frame()["resamples_used"].tolist() == [test.n_resamples for test in tests]
    assert "adaptive, 24 to" in str(result)
    result.save(tmp_path / "pairs.json")
    assert pk.load(tmp_path / "pairs.json").to_dict() == result.to_dict()
    with ThreadPoolExecutor(2) as pool:
        found = pk.pairwise(table, n_resamples="adaptive", rng=4, executor=pool)
    assert found.to_dict() == result.to_dict()


@pytest.mark.parametrize(
    ("pvalue", "used", "possible"),
    [(0.44, 24, True), (0.4, 24, False), (0.45, 24, False), (0.5, 29, False), (1e-4, 9999, True)],
)
def test_a_loaded_pvalue_must_be_one_at_which_the_rule_stops(pvalue, used, possible):
    assert stopped_by_rule(np.array([pvalue]), np.array([used]), 9999) == possible
