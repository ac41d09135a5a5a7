"""Each container is read rightly or refused in plain words, and limits come before copies."""

import collections
import tracemalloc
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

import pickands as pk
from pickands._data.columns import read_columns

X, Y = [3, 1, 4, 15, 9, 2, 6, 5], [2, 1, 8, 28, 18, 4, 7, 9]
TABLE = np.column_stack([X, Y]).astype(float)
RANKS = np.column_stack([[3, 1, 4, 8, 7, 2, 6, 5], [2, 1, 5, 8, 7, 3, 4, 6]]) / 9
DAYS = pd.date_range("2001-01-28", periods=8, name="when")
FRAME = pd.DataFrame({"name": X, "b": Y}, index=DAYS)
#: TABLE, and then a row whose first value is a masked fill value.
MASKED = np.ma.masked_greater([*TABLE, [9.97e36, 0]], 1e30)


@pytest.fixture
def xr():
    return pytest.importorskip("xarray")


@pytest.fixture
def da():
    return pytest.importorskip("dask.array")


def assert_read(*data, names=None):
    np.testing.assert_array_equal(pk.pseudo_observations(*data), RANKS)
    assert names is None or pk.estimate(*data).columns == names


def assert_one_gap(*data):
    np.testing.assert_array_equal(pk.pseudo_observations(*data, nan_policy="omit"), RANKS)
    with pytest.raises(ValueError, match="Missing values: 1 in"):
        pk.estimate(*data)


def assert_unpaired(x, y, message="different indexes"):
    for data in [(x, y), ({"plain": X, "x": x, "y": y},)]:
        with pytest.raises(ValueError, match=message):
            pk.estimate(*data)


def test_frames_of_one_column_keep_their_labels_and_names():
    for x in (FRAME["name"], FRAME[["name"]]):
        assert_read(x, FRAME[["b"]], names=("name", "b"))
        assert_unpaired(x, FRAME[["b"]][::-1])
    assert_one_gap(pl.DataFrame({"a": [2**62 + x for x in X] + [None]}), pa.table({"b": [*Y, 0]}))


def test_labelled_rows_must_agree():
    rows = [row for _, row in FRAME.iterrows()]
    assert_read(rows)
    with pytest.raises(ValueError, match="'row 0' and 'row 7' have different indexes"):
        pk.estimate([*rows[:-1], rows[-1][::-1]])


def test_xarray_pairs_by_label(xr):
    data = FRAME.to_xarray()
    x, y = data["name"], data["b"]
    assert_read(data, names=("name", "b"))
    assert_read(FRAME["name"], y)
    assert_read(x, y.rename(when="day"))
    for other in (y[::-1], FRAME["b"][::-1], y[::-1].expand_dims("station", 1)):
        assert_unpaired(x, other)
    assert_unpaired(x.drop_indexes("when"), y.drop_indexes("when")[::-1])
    assert_unpaired(x, xr.DataArray(Y, dims="station"), "different dimensions")


def test_xarray_finds_the_rows_and_the_names(xr):
    array = xr.DataArray(TABLE, coords={"when": DAYS, "station": ["up", "down"]})
    for table in (array, array.T):
        assert_read(table, names=("up", "down"))
        maxima = pk.block_maxima(table, block="month", min_coverage=0)
        assert maxima.values.tolist() == [[15, 28], [9, 18]]
    assert_read(FRAME.reset_index(drop=True).to_xarray().to_dataarray(), names=("name", "b"))
    assert_read(xr.DataArray(TABLE))
    with pytest.raises(ValueError, match="not clear which"):
        pk.estimate(xr.DataArray(TABLE.T))
    assert_one_gap(xr.DataArray(MASKED.data.astype("f4"), attrs={"_FillValue": 9.97e36}))


def test_dask_keeps_its_mask(da, xr):
    lazy = da.from_array(MASKED, chunks=4, asarray=False)
    assert_one_gap(lazy)
    assert_one_gap(lazy[:, 0], lazy[:, 1])
    assert_one_gap(xr.DataArray(lazy))
    lazy = da.from_array(MASKED.data, chunks=4)
    unknown = lazy[lazy[:, 1] > 0]
    assert_read(unknown)
    assert_read(unknown[:, 0], unknown[:, 1], names=("x", "y"))
    assert np.isnan(unknown.shape[0])


def test_dask_series_pair_by_label():
    frames = pytest.importorskip("dask.dataframe")
    lazy = frames.from_pandas(FRAME, npartitions=2)
    assert_read(lazy["name"], lazy[["b"]], names=("name", "b"))
    assert_unpaired(lazy["name"], FRAME["b"][::-1])
    with pytest.raises(TypeError, match="lazy"):
        pk.estimate(lazy)


class Stored:
    """Like a netCDF variable, it gives a masked array when it is read."""

    def __init__(self, values):
        self.values, self.shape = values, values.shape

    def __array__(self, dtype=None, copy=None):
        return self.values


class Quantity(Stored):
    """Like a value with a unit, it has a magnitude and objects to being stripped."""

    magnitude = property(lambda self: self.values)
    units = "m"

    def __array__(self, dtype=None, copy=None):
        raise RuntimeError("The unit would be lost.")


@pytest.mark.parametrize(
    "data",
    [
        (Stored(MASKED),),
        (Stored(MASKED[:, 0]), Quantity(MASKED[:, 1])),
        (Quantity(MASKED),),
        ([*TABLE.tolist(), MASKED[-1]],),
        ([*TABLE, MASKED[-1]],),
        ([list(row) for row in MASKED],),
        (list(MASKED[:, 0]), MASKED[:, 1]),
        (np.ma.masked_array(MASKED.data.view(np.matrix), MASKED.mask),),
        (np.ma.masked_array([*X, np.inf], MASKED.mask[:, 0], dtype=object), MASKED[:, 1]),
        (pa.table([[*X, None], [*Y, 0]], names=["a", "a"]),),
        *((pl.DataFrame({name: [*X, None], "b": [*Y, 0]}),) for name in ("*", "^a.*$", "")),
    ],
)
def test_gaps_survive(data):
    assert_one_gap(*data)


@pytest.mark.parametrize(
    "column",
    [
        *(pl.Series("*", [*X, None]).cast(k) for k in (pl.Int128, pl.Decimal(20, 2), pl.Float32)),
        pl.Series([2**100 + x for x in X] + [None], dtype=pl.Int128),
        pa.array([*X, None]).dictionary_encode(),
        pa.array([*X, None]).dictionary_encode(null_encoding="encode"),
        pa.array(np.array([*X, 0], "f2"), mask=MASKED.mask[:, 0]),
        pd.Series([*X, None], dtype="category"),
        pd.Series([*X, np.nan], dtype="Sparse[float]"),
        pd.Series([*X, None], dtype="int64[pyarrow]", name=("a", 1)),
        [1 + Decimal(x) / 10**25 for x in X] + [Decimal("sNaN")],
        collections.deque([2**62 + x for x in X] + [np.nan]),
    ],
)
def test_odd_types(column):
    assert_one_gap(column, [*Y, 0])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ((pl.Series([None] * 8), Y), "Missing values: 8"),
        ((pa.nulls(8), Y), "Missing values: 8"),
        ((pl.Series([{"a": x} for x in X]), Y), "holds Struct"),
        ((pa.array([[x, x] for x in X]), Y), "holds List"),
        ((scipy.sparse.csr_matrix(TABLE),), "toarray"),
        ((scipy.sparse.csr_array(TABLE[:, :1]), Y), "toarray"),
        ((zip(X, Y, strict=True),), "iterator"),
        ((iter(X), Y), "Make a list"),
        ((frozenset(X), Y), "must be a vector"),
        ((list(np.array(X, "m8[ns]")), Y), "no number"),
        ((list(TABLE.astype(int).astype("M8[ns]")),), "no number"),
        (([*TABLE, Quantity(TABLE[0])],), "different units"),
        (([*TABLE, 3],), "unequal lengths"),
        (([*TABLE, np.ones((2, 2))],), "no number"),
        (
            (Stored(TABLE[:, 0]), type("Closed", (Stored,), {"__array__": None})(TABLE[:, 1])),
            "read",
        ),
    ],
)
def test_refusals_are_plain(data, message):
    with pytest.raises((TypeError, ValueError), match=message):
        pk.estimate(*data)


def test_time_is_paired_by_label():
    dates = DAYS.to_series()
    zoned = pl.Series(DAYS.to_numpy()).dt.replace_time_zone("Asia/Tokyo").alias("^a$")
    for time in (dates, dates.to_frame(), DAYS, zoned, list(DAYS.to_numpy())):
        maxima = pk.block_maxima(FRAME, time=time, block="month", min_coverage=0)
        assert maxima.values.tolist() == [[15, 28], [9, 18]]
    for time, message in [
        (dates[::-1], "different indexes"),
        (dates.to_frame()[::-1], "different indexes"),
        (iter(DAYS), "a date for each row"),
        (DAYS[::-1], "another order"),
        (np.ma.masked_array(DAYS.to_numpy("M8[ns]"), np.arange(8) == 3), "missing in 1 of"),
        (pl.Series(X, dtype=pl.Int128), "no date"),
    ]:
        with pytest.raises(ValueError, match=message):
            pk.block_maxima({"plain": X, "b": FRAME["b"]}, time=time)


WIDE = np.broadcast_to(np.float32(1), (20_000, 150))


@pytest.mark.parametrize(
    "data",
    [
        (WIDE,),
        (dict(enumerate(WIDE.T)),),
        ([[1.0] * 150] * 20_000,),
        ([[1.0] * 150] * 20_000, WIDE[:, 0]),
        (pd.DataFrame(WIDE, copy=False),),
        ([range(10**6)] * 9,),
    ],
)
def test_limits_come_before_copies(data):
    read_columns(FRAME)  # So that no import is measured.
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=r"at most 100|limit is|must be a vector"):
            pk.estimate(*data)
        assert tracemalloc.get_traced_memory()[1] < 10**6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("shape", [(10**8 + 1, 2), (10**6, 10_001)])
@pytest.mark.parametrize("function", [pk.estimate, pk.pairwise, pk.block_maxima, pk.fit_margins])
def test_nothing_past_a_limit_is_read(function, shape):
    unreadable = Stored(TABLE)
    unreadable.shape, unreadable.values = shape, None
    with pytest.raises(ValueError, match="the limit is"):
        function(unreadable)
