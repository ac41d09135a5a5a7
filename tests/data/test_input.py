from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import pickands as pk
from pickands._base import limits

X, Y = [3, 1, 4, 15, 9, 2, 6, 5], [2, 1, 8, 28, 18, 4, 7, 9]
TABLE = np.column_stack([X, Y]).astype(float)
EXPECTED = np.column_stack([[3, 1, 4, 8, 7, 2, 6, 5], [2, 1, 5, 8, 7, 3, 4, 6]]) / 9
NAMED = {"up": X, "down": Y}


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def unaligned(array):
    return np.frombuffer(b"\0" + array.T.tobytes(), offset=1).reshape(2, -1).T


@pytest.mark.parametrize(
    "table",
    [
        read_only(TABLE),
        np.asfortranarray(TABLE),
        np.repeat(TABLE, 2, axis=0)[::2],
        unaligned(TABLE),
        *(TABLE.astype(kind) for kind in (">f8", ">i4", "f4", "f2", "i1", "u8", "g", "O")),
        np.ma.masked_array(TABLE),
        np.rec.fromarrays([X, Y]),
        TABLE.tolist(),
        list(TABLE),
        [(Decimal(x), y) for x, y in zip(X, Y, strict=True)],
        pd.DataFrame(TABLE),
        pd.DataFrame(TABLE, columns=["a", "a"]).astype("Float64"),
        pa.record_batch(NAMED),
    ],
)
def test_any_layout_and_type_gives_the_same_and_is_not_modified(table):
    before = repr(table)
    np.testing.assert_array_equal(pk.pseudo_observations(table), EXPECTED)
    assert pk.estimate(table)(0.4) == pk.estimate(EXPECTED)(0.4)
    assert repr(table) == before


@pytest.mark.parametrize("make", [dict, pd.DataFrame, pl.DataFrame, pa.table])
def test_frames_keep_their_names(make):
    frame = make(NAMED)
    assert pk.estimate(frame).columns == pk.ev_test(frame).columns == ("up", "down")
    np.testing.assert_array_equal(pk.pseudo_observations(frame["up"], frame["down"]), EXPECTED)


@pytest.mark.parametrize(
    "make",
    [
        lambda v: v,
        lambda v: [None if x is None else x * 10**400 for x in v],
        lambda v: np.ma.masked_equal([x or 0 for x in v], 0),
        lambda v: pd.Series(v, dtype="Int64"),
        lambda v: pd.Series(v, dtype=object),
        lambda v: pd.array(v, dtype="Int64"),
        pl.Series,
        pa.array,
    ],
)
def test_large_integers_stay_distinct_beside_a_missing_value(make):
    column = make([2**62 + x for x in X] + [None])
    found = pk.pseudo_observations(column, [*Y, 0], nan_policy="omit")
    np.testing.assert_array_equal(found, EXPECTED)


@pytest.mark.parametrize(
    "column",
    [
        [*X, np.nan, np.nan],
        [*X, None, pd.NA],
        np.ma.masked_invalid([*X, np.inf, np.nan]),
        pl.Series([*map(float, X), None, np.nan]),
        pa.array([*map(float, X), None, np.nan]),
    ],
)
@pytest.mark.parametrize("function", [pk.estimate, pk.ev_test, pk.empirical_copula])
def test_missing_values_raise_or_are_counted(function, column):
    table = {"flow": column, "stage": [*Y, 1, 2]}
    with pytest.raises(ValueError, match=r"2 in column 'flow'.*nan_policy='omit'"):
        function(table)
    result = function(table, nan_policy="omit")
    assert (result.n, result.dropped_rows) == (8, 2)
    assert "2 dropped" in repr(result)


def test_series_are_never_paired_across_different_indexes():
    x, y = pd.Series(X, name="up"), pd.Series(Y, name="down")
    assert pk.estimate(x, y).columns == ("up", "down")
    for arguments in [(x, y[::-1]), ({"up": x, "down": y[::-1]},)]:
        with pytest.raises(ValueError, match="different indexes"):
            pk.estimate(*arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((X, [*Y[:-1], np.inf]), "'y' has an infinite value at position 7"),
        ((X, [1] * 8), "'y' is constant"),
        ((X, [*Y[:-1], "nine"]), "'y' holds text at position 7: 'nine'"),
        ((X, list(map(str, Y))), "'y' holds text"),
        ((pd.DataFrame({"a": X, "b": list("abcdefgh")}),), "'b' holds text"),
        ((pd.DataFrame({"a": X, "b": pd.date_range("2000", periods=8)}),), "'b' holds Datetime"),
        ((X, np.array(Y) * 1j), "'y' holds complex"),
        ((X, Y[:-1]), "unequal lengths, 8 and 7"),
        (([[1, 2], [3], [4, 5]],), "rows have unequal lengths"),
        ((X[:4], Y[:4]), "Too few rows: 4"),
        (([], []), "Too few rows: 0"),
        ((X,), "two vectors"),
        ((TABLE[:, :1],), "at least two columns"),
        ((TABLE, TABLE), "must be a vector"),
        ((X, 3), "'y' must be a vector"),
        ((None,), "two vectors"),
        (("floods.csv",), "not text or a path"),
        ((pl.LazyFrame(NAMED),), "lazy"),
        ((np.ones((2, 500)),), "transpose"),
        ((np.broadcast_to(1.0, (limits.MAX_ROWS + 1, 2)),), "limit is 100,000,000"),
        ((np.broadcast_to(1.0, (9, 10**9)),), "limit is 10,000"),
    ],
)
@pytest.mark.parametrize("function", [pk.estimate, pk.ev_test])
def test_bad_data_name_the_culprit(function, arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        function(*arguments)


@pytest.mark.parametrize(
    ("function", "option", "value"),
    [
        *((pk.estimate, name, "wrong") for name in ("method", "shape", "endpoint", "ties", "k")),
        *((pk.estimate, "k", value) for value in (-1, np.nan, np.inf, None)),
        *((pk.estimate, "workers", value) for value in (0, 1.5, True, 10**6)),
        *((pk.estimate, "weight", value) for value in ("best", 3, ([0.5], [-1]), np.negative)),
        (pk.estimate, "gamma", 0.5),
        (pk.estimate, "mu", 1),
        (pk.estimate, "grid_size", 100),
        (pk.estimate, "nan_policy", "propagate"),
        *((pk.ev_test, "n_resamples", value) for value in (0, 9.5, 10**8)),
        *((pk.ev_test, "rng", value) for value in (-1, "seed", 0.5)),
        (pk.ev_test, "method", "md"),
        (pk.ev_test, "k", 1),
    ],
)
def test_bad_options_name_the_option(function, option, value):
    with pytest.raises((ValueError, TypeError), match=rf"\b{option}\b"):
        function(TABLE, **{option: value})


@pytest.mark.parametrize("t", [-0.1, 1.1, np.nan, [0.5, None], "half"])
def test_bad_t(t):
    with pytest.raises((ValueError, TypeError), match=r"^t "):
        pk.estimate(TABLE)(t)


@pytest.mark.parametrize("shape", ["none", "gcm"])
def test_estimate_keeps_the_shape_of_t_and_not_the_callers_data(shape):
    table = TABLE.copy()
    fit = pk.estimate(table, shape=shape)
    before = fit(0.3)
    table[:] = 0
    assert type(before) is float
    np.testing.assert_array_equal(fit(np.full((2, 3), 0.3)), np.full((2, 3), before))
    assert fit([]).shape == (0,)
