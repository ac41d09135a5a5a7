import os
import subprocess
import sys

import dask
import dask.array
import numpy as np
import pytest
import xarray as xr
from scipy import stats

import pickands as pk
from pickands._batch import grid_blocks

OPTIONS = {"n_resamples": 199, "rng": 3}
COORDS = {"time": np.arange(1980, 2020), "lat": [50.0, 51.0, 52.0], "lon": [0.0, 1.0, 2.0, 3.0]}


def simulated(copula=None):
    values = (copula or pk.families.Gumbel(2)).rvs(40 * 12, rng=1).T.reshape(2, 40, 3, 4)
    return [
        xr.DataArray(part.copy(), COORDS, list(COORDS), name)
        for part, name in zip(values, ["rain", "surge"], strict=True)
    ]


@pytest.fixture
def grids():
    """The first row holds a masked, a constant and a short cell, and one with gaps."""
    x, y = simulated()
    x[:, 0, 0] = np.nan
    y[:, 0, 1] = 7
    x[4:, 0, 2] = np.nan
    x[:3, 0, 3] = y[-2:, 0, 3] = np.nan
    x.lat.attrs["units"] = "degrees_north"
    return x, y


def estimates(x, y, **options):
    return pk.cellwise(x, y, test=False, rng=1, **options)


def computed(x, y, **options):
    return estimates(x, y, **options).compute()


def never(*args, **kwargs):
    raise AssertionError("Something was computed.")


def test_each_cell_is_what_estimate_and_ev_test_give(grids):
    x, y = grids
    maps = pk.cellwise(x, y, rng=3)
    for place in list(np.ndindex(3, 4))[3:]:
        pair = x.values[:, place[0], place[1]], y.values[:, place[0], place[1]]
        fit, count = pk.estimate(*pair, nan_policy="omit"), int(maps.n_resamples[place])
        assert maps.tail_dependence.values[place] == pytest.approx(fit.tail_dependence, abs=1e-12)
        assert maps.n[place] == fit.n
        tested = pk.ev_test(*pair, n_resamples=count, rng=3, nan_policy="omit")
        assert maps.pvalue[place] == tested.pvalue
        rho = stats.spearmanr(*pair, nan_policy="omit").statistic
        assert maps.correlation.values[place] == pytest.approx(rho)


def test_intervals_are_those_of_estimate(grids):
    x, y = (grid.round(2) for grid in grids)
    maps = pk.cellwise(x[:, :2, 2:], y[:, :2, 2:], test=False, level=0.9, **OPTIONS)
    assert "pvalue" not in maps
    limits = np.stack([maps.tail_dependence_low, maps.tail_dependence_high], axis=-1)
    assert np.isnan(limits[0, 0]).all()
    for i, j in [(0, 1), (1, 0), (1, 1)]:
        fit = pk.estimate(x[:, i, 2 + j], y[:, i, 2 + j], nan_policy="omit")
        assert limits[i, j] == pytest.approx(fit.tail_dependence_interval(0.9, **OPTIONS))


@pytest.mark.parametrize("adjust", ["bh", "by"])
def test_cells_without_a_result_are_counted_and_not_adjusted_for(grids, adjust):
    maps = pk.cellwise(*grids, adjust=adjust, **OPTIONS)
    meanings = maps.status.flag_meanings.split()
    first = [meanings[code] for code in maps.status.values[0]]
    assert first == ["masked", "constant", "too_few", "analysed"]
    assert [int(maps[f"n_{meaning}"]) for meaning in meanings] == [9, 1, 1, 1, 0]
    assert maps.n.values[0].tolist() == [0, 40, 4, 35]
    for name in ("tail_dependence", "pvalue", "adjusted_pvalue"):
        assert np.isnan(maps[name].values.ravel()).tolist() == [True] * 3 + [False] * 9
    expected = stats.false_discovery_control(maps.pvalue.values.ravel()[3:], method=adjust)
    assert maps.adjusted_pvalue.values.ravel()[3:] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("first", "second"),
    [({}, {}), ({"lat": 1, "lon": 3}, {"lon": 2}), ({"time": 7}, None), (None, {"time": 1})],
)
def test_it_is_lazy_and_the_same_for_any_chunks(grids, first, second):
    x, y = (g if c is None else g.chunk(c) for g, c in zip(grids, (first, second), strict=True))
    with dask.config.set(scheduler=never):
        maps = pk.cellwise(x, y, rng=3)
        repr(maps)
    assert all(variable.chunks is not None for variable in maps.data_vars.values())
    xr.testing.assert_identical(maps.compute(), pk.cellwise(*grids, rng=3))


@pytest.mark.parametrize("values", [1, 130, 330])
def test_the_size_of_blocks_and_regions_changes_nothing(grids, monkeypatch, values):
    expected = estimates(*grids)
    monkeypatch.setattr(grid_blocks, "_BLOCK_VALUES", values)
    xr.testing.assert_identical(estimates(*grids, workers=2), expected)
    with dask.config.set({"array.chunk-size": 1000}):
        maps = estimates(grids[0].chunk(time=9, lon=3), grids[1].chunk(time=20))
    xr.testing.assert_identical(maps.compute(), expected)


def test_each_block_is_analysed_once_and_only_if_asked_for(grids, monkeypatch, tmp_path):
    from pickands._batch import cells

    seen, analyse = [], cells.analyse_cells
    monkeypatch.setattr(
        cells, "analyse_cells", lambda x, y, **rest: seen.append(len(x)) or analyse(x, y, **rest)
    )
    maps = pk.cellwise(*(grid.chunk(lat=1) for grid in grids), rng=3)
    maps.tail_dependence[1].compute()
    assert seen == [4]
    maps.compute()
    assert seen == [4] * 4
    maps.to_netcdf(tmp_path / "maps.nc")
    assert seen == [4] * 7


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
def test_a_dask_cluster_gives_identical_results(grids):
    from distributed import Client, LocalCluster

    options = {"level": 0.8, **OPTIONS}
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster),
        dask.config.set({"array.chunk-size": 2000}),
    ):
        x, y = grids[0].chunk(time=15).persist(), grids[1].chunk(time=20, lon=2)
        xr.testing.assert_identical(
            pk.cellwise(x, y, **options).compute(), pk.cellwise(*grids, **options)
        )


@pytest.mark.parametrize("engine", ["netcdf4", "scipy"])
@pytest.mark.parametrize("rng", [None, 2**70])
def test_the_result_is_written_to_netcdf_with_a_seed_that_repeats_it(grids, tmp_path, engine, rng):
    x, y = (grid[:, :2, :2] for grid in grids)
    options = {"level": 0.5, "n_resamples": 49}
    pk.cellwise(x.chunk(lat=1), y, rng=rng, **options).to_netcdf(tmp_path / "m.nc", engine=engine)
    maps = xr.load_dataset(tmp_path / "m.nc", engine=engine)
    assert maps.lat.units == "degrees_north"
    assert [maps.attrs[key] for key in ("x", "method", "test")] == ["rain", "md", "calibrated"]
    xr.testing.assert_identical(maps, pk.cellwise(x, y, rng=int(maps.seed), **options))


@pytest.mark.parametrize("lazy", [False, True])
def test_dimensions_pair_by_name_and_a_series_is_repeated(grids, lazy):
    x, y = (grid.chunk(lon=3, time=30) if lazy else grid for grid in grids)
    expected = computed(*grids)
    xr.testing.assert_identical(computed(x, y.transpose("lon", "time", "lat")), expected)
    renamed = computed(x.rename(time="year"), y.rename(time="year"), dim="year")
    xr.testing.assert_equal(renamed, expected)
    for part in (y.isel(lat=1, lon=1), y.isel(lat=1)):
        repeated = computed(x, part.drop_vars("lat").broadcast_like(x).assign_coords(x.coords))
        xr.testing.assert_identical(computed(x, part), repeated)
        xr.testing.assert_allclose(computed(part, x), repeated)
    one = pk.cellwise(x[:, 1, 1], y[:, 1, 1], **OPTIONS).compute()
    assert one.adjusted_pvalue == pk.ev_test(x[:, 1, 1], y[:, 1, 1], **OPTIONS).pvalue


def test_coordinates_of_the_cells_are_kept(grids):
    x, y = grids
    area = x.lat * x.lon
    maps = estimates(
        x.assign_coords(height=2, model="a", decade=x.time // 10),
        y.assign_coords(height=10, model="a", area=area),
    )
    assert set(maps.coords) == {"lat", "lon", "model", "area"}
    stacked = estimates(*(grid.stack(cell=["lat", "lon"]) for grid in grids))
    xr.testing.assert_equal(stacked.tail_dependence.unstack(), estimates(x, y).tail_dependence)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        (lambda y: y.assign_coords(time=y.time + 1), ValueError, "different coordinates.*'time'"),
        (lambda y: y[:, ::-1], ValueError, "different coordinates along 'lat'.*align"),
        (lambda y: y[:, :, 1:], ValueError, "different coordinates along 'lon'"),
        (lambda y: y.assign_coords(lon=y.lon + 1e-6), ValueError, "rounding"),
        (lambda y: y.drop_vars("lat"), ValueError, "y has none"),
        (lambda y: y.drop_vars("lat")[:, :1], ValueError, "3 entries along 'lat' and y has 1"),
        (lambda y: y.rename(lat="latitude"), ValueError, "rename"),
        (lambda y: y.rename(time="year"), ValueError, "no dimension 'time'"),
        (lambda y: y[:4], ValueError, "Too few rows"),
        (lambda y: y.sel(lat=slice(52, 50)), ValueError, "no cells"),
        (lambda y: y.assign_coords(n=1), ValueError, "name of a result"),
        (lambda y: y.assign_attrs(scale_factor=-0.1), ValueError, "decode_cf"),
        (lambda y: y.assign_attrs(_Unsigned="true"), ValueError, "decode_cf"),
        (lambda y: (y > 0.5).astype("int64") + 2**60, ValueError, "too large"),
        (lambda y: y.astype(str), TypeError, "not real numbers"),
        (lambda y: y.to_dataset(), TypeError, "one of its variables"),
        (lambda y: y.values, TypeError, "Name its axes"),
    ],
)
def test_grids_that_do_not_pair_up_are_refused(grids, change, error, message):
    with pytest.raises(error, match=message):
        estimates(grids[0], change(grids[1]))


@pytest.mark.parametrize(
    "option",
    [{"test": "no"}, {"level": 95}, {"level": True}, {"n_resamples": "many"}, {"adjust": "none"}],
)
def test_bad_options_are_refused_before_anything_is_computed(grids, option):
    with pytest.raises((TypeError, ValueError), match=next(iter(option))):
        pk.cellwise(*(grid.chunk() for grid in grids), **option)


def test_the_coordinates_of_a_curved_grid_are_compared_even_if_lazy(grids):
    x, y = (grid.assign_coords(north=grid.lat + grid.lon) for grid in grids)
    moved = y.assign_coords(north=y.north + 1)
    with pytest.raises(ValueError, match="'north' differs"):
        estimates(x, moved)
    with dask.config.set(scheduler=never):
        good, bad = (estimates(x.chunk(lat=1), other.chunk(lon=2)) for other in (y, moved))
    xr.testing.assert_identical(good.compute(), estimates(x, y))
    with pytest.raises(ValueError, match="'north' differs"):
        bad.tail_dependence[0].compute()


@pytest.mark.parametrize("chunks", [None, {"lat": 1}])
def test_fill_values_are_missing_whether_decoded_or_not(grids, tmp_path, chunks):
    x, y = grids
    packed = {"dtype": "int16", "scale_factor": 0.001, "_FillValue": -999}
    coded = {"dtype": "float32", "missing_value": 1e20, "_FillValue": None}
    xr.merge([x, y]).to_netcdf(tmp_path / "in.nc", encoding={"rain": packed, "surge": coded})
    decoded = xr.load_dataset(tmp_path / "in.nc")
    expected = estimates(decoded.rain, decoded.surge)
    assert expected.n.values[0].tolist() == [0, 40, 4, 35]
    with xr.open_dataset(tmp_path / "in.nc", mask_and_scale=False, chunks=chunks) as raw:
        xr.testing.assert_equal(estimates(raw.rain, raw.surge).compute(), expected)


def test_unwritten_values_and_masks_are_missing(grids):
    import netCDF4

    x, y = grids
    expected = estimates(x, y)
    unwritten = x.fillna(netCDF4.default_fillvals["f4"])
    xr.testing.assert_identical(estimates(unwritten, y), expected)
    masked = dask.array.ma.masked_equal(x.fillna(-1).chunk(time=25, lat=2).data, -1)
    xr.testing.assert_identical(estimates(x.copy(data=masked), y).compute(), expected)


@pytest.mark.parametrize(
    ("change", "count", "warning", "message"),
    [
        (lambda x, y: np.r_[np.inf, x[1:]], "n_infinite", pk.PickandsWarning, "infinite.*where"),
        (lambda x, y: -y, "n_negative", pk.NegativeDependenceWarning, "change its sign"),
        (lambda x, y: np.maximum(x, 0.5), "n_heaped", pk.TiesWarning, "floor or a cap"),
        (lambda x, y: np.where(x > 0.7, 1e20, x), "n_heaped", pk.TiesWarning, "missing"),
    ],
)
def test_doubtful_cells_are_counted_with_a_warning(change, count, warning, message):
    x, y = simulated()
    x[:, 1, 1] = change(x.values[:, 1, 1], y.values[:, 1, 1])
    lazy = estimates(x.chunk(lat=1), y)
    for compute in (lambda: estimates(x, y), lazy.compute):
        with pytest.warns(warning, match=f"^1 of the cells.*{message}"):
            maps = compute()
        assert maps[count] == 1
        assert np.isnan(maps.tail_dependence[1, 1]) == (count == "n_infinite")


def test_a_grid_without_any_result_says_so(grids):
    with pytest.warns(pk.PickandsWarning, match=r"No cell could be analysed \(12 masked\)"):
        maps = pk.cellwise(grids[0] * np.nan, grids[1], level=0.9)
    assert maps.adjusted_pvalue.isnull().all()


def test_too_few_resamples_for_the_adjustment_are_named():
    with pytest.warns(pk.PickandsWarning, match="adjusted for 12 cells"):
        pk.cellwise(*simulated(pk.families.Clayton(4)), n_resamples=19, adjust="holm", rng=1)


UNDER_A_LIMIT = """
import re, resource, sys
import dask, numpy as np, pickands as pk, xarray as xr

path, allowed = sys.argv[1], int(sys.argv[2])
dask.config.set({"scheduler": "synchronous", "array.chunk-size": "12MiB"})
with xr.open_dataset(path, chunks={"lat": 1}) as file:  # Whatever is imported late is so now.
    pk.cellwise(file.x[:, :1, :2], file.y[:, :1, :2], test=False).compute()
used = 1024 * int(re.search(r"VmData:\\s*(\\d+)", open("/proc/self/status").read())[1])
resource.setrlimit(resource.RLIMIT_DATA, (used + allowed, used + allowed))
for name, chunks in [("cells", {"lat": 4}), ("times", {"time": 125}), ("plain", None)]:
    with xr.open_dataset(path, chunks=chunks) as file:
        pk.cellwise(file.x, file.y, test=False, rng=1, workers=1).to_netcdf(f"{path}.{name}")
try:
    xr.load_dataset(path)
except MemoryError:
    print("too large to load")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="It limits memory in Linux's way.")
def test_a_file_larger_than_the_memory_allowed(tmp_path):
    import netCDF4

    path, allowed, shape = tmp_path / "large.nc", 128 * 2**20, (1000, 100, 128)
    land = [(0, 0), (70, 5), (99, 127)]
    series = pk.families.Gumbel(2).rvs(3000, rng=1).T.reshape(2, 3, 1000)
    with netCDF4.Dataset(path, "w") as file:
        for name, size in zip(COORDS, shape, strict=True):
            file.createDimension(name, size)
        for name, values in zip("xy", series, strict=True):
            variable = file.createVariable(name, "f8", tuple(COORDS), fill_value=np.nan)
            for (i, j), cell in zip(land, values, strict=True):
                variable[:, i, j] = cell
    assert path.stat().st_size > 1.5 * allowed
    command = [sys.executable, "-c", UNDER_A_LIMIT, str(path), str(allowed)]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    path.unlink()
    assert done.stdout == "too large to load\n", done.stderr
    expected = [pk.estimate(*pair).tail_dependence for pair in series.swapaxes(0, 1)]
    for name in ("cells", "times", "plain"):
        maps = xr.load_dataset(f"{path}.{name}", engine="netcdf4")
        assert [maps.tail_dependence.values[place] for place in land] == pytest.approx(expected)
        assert maps.n_masked == 100 * 128 - 3
