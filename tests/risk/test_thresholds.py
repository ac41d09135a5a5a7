"""Thresholds keep their masks and their labels."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import pickands as pk

FIT = pk.fit_family(pk.families.Gumbel(2).rvs(50, rng=1))
X, Y = np.array([0.9, 0.5, 0.99]), np.array([0.8, 0.95, 0.7])


@pytest.fixture(params=["numpy", "list", "nested", "dask", "dasks", "xarray", "coded", "netcdf"])
def wrap(request, tmp_path):
    def dask(values):
        return pytest.importorskip("dask.array").from_array(values, chunks=2, asarray=False)

    def xarray(values, **attrs):
        return pytest.importorskip("xarray").DataArray(values, attrs=attrs)

    def netcdf(values):
        file = pytest.importorskip("netCDF4").Dataset(tmp_path / f"{values.count()}.nc", "w")
        request.addfinalizer(file.close)
        file.createDimension("site", len(values))
        variable = file.createVariable("level", "f8", ["site"], fill_value=0.25)
        variable[:] = values
        return variable

    return {
        "numpy": lambda values: values,
        "list": lambda values: [values],
        "nested": lambda values: ([values.data], [values]),
        "dask": dask,
        "dasks": lambda values: [dask(values)],
        "xarray": lambda values: xarray(dask(values)),
        "coded": lambda values: xarray(values.filled(0.25), _FillValue=0.25),
        "netcdf": netcdf,
    }[request.param]


def test_a_masked_value_is_refused_in_every_container(wrap):
    whole, holed = wrap(np.ma.array(X, mask=False)), wrap(np.ma.array(X, mask=[0, 1, 0]))
    assert_array_equal(FIT.return_period(whole, Y).ravel()[:3], FIT.return_period(X, Y))
    with pytest.raises(ValueError, match="x holds a missing value"):
        FIT.return_period(holed, Y)
    with pytest.raises(ValueError, match="t holds a missing value"):
        FIT(holed)


@pytest.mark.parametrize(
    "ask", [FIT.return_period, FIT.joint_exceedance, FIT.conditional_exceedance]
)
def test_series_must_have_the_same_labels(ask):
    x, y = pd.Series(X, list("abc")), pd.Series(Y, list("abc"))
    assert_array_equal(ask(x, y), ask(X, Y))
    assert_array_equal(ask(x, y[::-1].to_numpy()), ask(X, Y[::-1]))
    assert_array_equal(ask(x, y[:1]), ask(X, Y[0]))
    for first, second in [(x, y[::-1]), (x[:1], y[1:2])]:
        with pytest.raises(ValueError, match="different indexes"):
            ask(first, second)


def test_tables_must_have_the_same_labels_on_each_axis():
    table = pd.DataFrame({"p": X, "q": Y})
    assert_array_equal(FIT.return_period(table[["p"]], table[["q"]])[:, 0], FIT.return_period(X, Y))
    for other in (table[::-1], table[["q", "p"]]):
        with pytest.raises(ValueError, match="different indexes"):
            FIT.return_period(table, other)


def test_xarray_must_have_the_same_coordinates_and_dimensions():
    xr = pytest.importorskip("xarray")
    x, y = (xr.DataArray(values, {"site": list("abc")}) for values in (X, Y))
    assert_array_equal(FIT.return_period(x, y), FIT.return_period(X, Y))
    assert FIT.return_period(x[0], y[1]) == FIT.return_period(X[0], Y[1])
    with pytest.raises(ValueError, match="different indexes"):
        FIT.return_period(x, y[::-1])
    grid = xr.DataArray(np.outer(X, Y), dims=["north", "east"])
    assert_array_equal(FIT.return_period(grid, grid), FIT.return_period(grid.data, grid.data))
    with pytest.raises(ValueError, match="different dimensions"):
        FIT.return_period(grid, grid.T)
