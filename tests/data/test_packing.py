"""NetCDF's fill values and packing hold wherever its variables are passed."""

import numpy as np
import pytest

import pickands as pk

xr = pytest.importorskip("xarray")
netCDF4 = pytest.importorskip("netCDF4")
pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
VALUES = np.random.default_rng(1).gumbel(30, 5, 60).round(2)


def assert_read_as(data, values):
    found, right = (
        pk.fit_margins(x, method="l-moments", nan_policy="omit") for x in (data, values)
    )
    assert found.n == right.n
    np.testing.assert_allclose([found.loc, found.scale], [right.loc, right.scale], rtol=1e-6)


@pytest.mark.parametrize(
    ("kind", "attributes"),
    [
        ("f4", {}),
        ("f8", {}),
        ("i2", {"scale_factor": 0.01, "add_offset": 40.0}),
        ("i4", {"scale_factor": -0.01}),
        ("i2", {"scale_factor": 0.001, "_Unsigned": "true", "_FillValue": np.int16(-1)}),
    ],
)
def test_a_variable_gives_its_values_however_it_was_opened(kind, attributes, tmp_path):
    with netCDF4.Dataset(path := tmp_path / "a.nc", "w") as file:
        file.createDimension("time", 62)
        variable = file.createVariable("a", kind, "time", fill_value=attributes.get("_FillValue"))
        variable.setncatts({k: v for k, v in attributes.items() if k != "_FillValue"})
        variable[:60] = VALUES  # The last two are never written.
    for decoded in True, False:
        assert_read_as(xr.load_dataset(path, mask_and_scale=decoded).a, VALUES)
        with netCDF4.Dataset(path) as file:
            file.set_auto_maskandscale(decoded)
            assert_read_as(file["a"], VALUES)


def test_values_that_were_unpacked_by_hand_are_not_unpacked_again():
    data = xr.DataArray(VALUES, dims="time", attrs={"scale_factor": 0.01})
    with pytest.warns(pk.PickandsWarning, match="unpacked already"):
        assert_read_as(data, VALUES)
