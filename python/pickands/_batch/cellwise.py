"""Maps of the tail dependence and of the test, from two grids."""

from __future__ import annotations

import functools
import math
import numbers
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from .._base import checks
from .._base.calls import computing
from .._base.extras import require
from .._base.runtime import make_run
from .._base.types import Rng
from .._base.version import VERSION
from .._data.packing import Packing
from .._resampling.limits import check_level
from .._resampling.pvalue import check_resamples, most_resamples
from .adjustment import ADJUSTMENTS
from .grid_blocks import across_cells, compute_later, compute_now
from .grid_input import Grids, pair_grids
from .grid_maps import COUNTS, STATUSES, Options, adjust_map, count_cells

if TYPE_CHECKING:
    import xarray as xr

#: Every variable of the result, in order, with its ``long_name``.
_VARIABLES = {
    "tail_dependence": "tail dependence",
    "tail_dependence_low": "lower limit of the tail dependence",
    "tail_dependence_high": "upper limit of the tail dependence",
    "pvalue": "p-value of extreme-value dependence",
    "adjusted_pvalue": "p-value adjusted across cells",
    "n": "times at which both grids have a value",
    "n_resamples": "replicates of the test",
    "correlation": "Spearman's correlation",
    "status": "whether the cell was analysed, or why not",
    "heaped": "whether the cell seems to have a floor or a cap",
    "n_analysed": "cells with a result",
    "n_masked": "cells without a pair of values",
    "n_too_few": "cells with too few pairs of values",
    "n_constant": "cells with a constant series",
    "n_infinite": "cells with an infinite value",
    "n_negative": "analysed cells with clearly negative dependence",
    "n_heaped": "analysed cells that seem to have a floor or a cap",
}
#: The whole numbers that every version of NetCDF can hold lie below this.
_NETCDF_INTEGERS = 2**31


@computing()
def cellwise(
    x: xr.DataArray,
    y: xr.DataArray,
    *,
    dim: Hashable = "time",
    test: bool = True,
    level: float | None = None,
    n_resamples: int | Literal["adaptive"] = "adaptive",
    adjust: Literal["bh", "by", "holm"] = "bh",
    rng: Rng = None,
    workers: int | None = None,
) -> xr.Dataset:
    """Estimate the tail dependence of two grids in each cell, and test each cell.

    A cell gets what `estimate` and `ev_test` give for its two series, from the times at which both
    have a value. If either grid is a Dask array, nothing is computed until you ask for it, and the
    result does not depend on the chunks.

    Args:
        x: An xarray DataArray of maxima.
        y: Another, with the same coordinates. Either may lack dimensions of the other, as does a
            single series, and is then repeated along them.
        dim: The dimension along which the maxima lie.
        test: Whether to run the calibrated test, which takes far longer than the estimate.
        level: If given, such as 0.95, each cell also gets its
            `Estimate.tail_dependence_interval` at this level.
        n_resamples: The number of replicates of each test and interval. With "adaptive", a test
            stops early if its p-value is clearly large, and an interval has 999.
        adjust: "bh" (Benjamini–Hochberg) controls the false discovery rate, "by"
            (Benjamini–Yekutieli) does so under any dependence between the tests, and "holm"
            controls the chance of any false rejection.
        rng: A seed or generator.
        workers: The number of threads. The default is all available cores, or one for each task
            of a Dask array.

    Returns:
        A Dataset over the other dimensions, with the maps ``tail_dependence``, ``n``,
        ``correlation``, ``status`` and ``heaped``. The test adds ``pvalue``, ``adjusted_pvalue``
        and ``n_resamples``, and ``level`` adds ``tail_dependence_low`` and
        ``tail_dependence_high``. Cells without a result have NaN; ``n_masked``, ``n_too_few``,
        ``n_constant`` and ``n_infinite`` count them. The attributes hold the method and the seed.

    Examples:
        >>> import numpy as np
        >>> import pickands as pk
        >>> import xarray as xr
        >>> noise = np.random.default_rng(1).gumbel(size=(3, 60, 2, 4))
        >>> a, b, both = (xr.DataArray(part, dims=["time", "lat", "lon"]) for part in noise)
        >>> maps = pk.cellwise(np.maximum(a, both), np.maximum(b, both), test=False)
        >>> maps.tail_dependence.shape, int(maps.n_analysed)
        ((2, 4), 8)

    References:
        - Bücher, Dette and Volgushev (2011), Annals of Statistics 39, 1963–2006.
        - Benjamini and Hochberg (1995), Journal of the Royal Statistical Society B 57, 289–300.
        - Benjamini and Yekutieli (2001), Annals of Statistics 29, 1165–1188.
        - Holm (1979), Scandinavian Journal of Statistics 6, 65–70.
    """
    require("xarray", extra="xarray", purpose="cellwise")
    if not isinstance(test, bool | np.bool_):
        raise TypeError(f"test must be True or False; got {test!r}.")
    checks.choice("adjust", adjust, ADJUSTMENTS)
    resamples = check_resamples(n_resamples)
    seed = checks.seed(rng)
    if not isinstance(rng, numbers.Integral):
        seed %= _NETCDF_INTEGERS
    grids = pair_grids(x, y, dim)
    if taken := [name for name in _VARIABLES if name in grids.sizes or name in grids.coords]:
        raise ValueError(
            f"The grids have a dimension or coordinate {taken[0]!r}, which is the name of a "
            "result. Give it another, with rename."
        )
    cells = math.prod(grids.sizes.values())
    most = most_resamples(cells, adjust) if resamples == "adaptive" else resamples
    options = Options(
        bool(test),
        resamples,
        most,
        None,
        seed,
        (Packing.of_xarray(grids.x), Packing.of_xarray(grids.y)),
    )
    if level is not None:
        options = options._replace(level=check_level(level, options.interval_resamples))

    if grids.x.chunks is None and grids.y.chunks is None:
        stacked = compute_now(grids, options, make_run(workers))
    else:
        stacked = compute_later(grids, options, make_run(1 if workers is None else workers))
    return _dataset(stacked, grids, options, adjust).assign_attrs(
        _attributes(x, y, dim, options, adjust)
    )


def _dataset(stacked: Any, grids: Grids, options: Options, adjust: str) -> xr.Dataset:
    import xarray as xr

    maps = {k: stacked[..., i].astype(kind) for i, (k, kind) in enumerate(options.fields.items())}
    if options.test:
        adjusted = functools.partial(adjust_map, rule=adjust, most=options.most)
        maps["adjusted_pvalue"] = across_cells(adjusted, maps["pvalue"], maps["pvalue"])
    counted = (maps[name] for name in ("status", "correlation", "n", "heaped"))
    counts = across_cells(count_cells, np.empty(len(COUNTS), np.int64), *counted)
    variables = {name: (tuple(grids.sizes), values) for name, values in maps.items()}
    variables |= {f"n_{name}": ((), counts[i]) for i, name in enumerate(COUNTS)}
    dataset = xr.Dataset(
        {
            k: (*variables[k], {"long_name": text})
            for k, text in _VARIABLES.items()
            if k in variables
        },
        coords=grids.coords,
    )
    dataset["status"].attrs.update(
        flag_values=np.arange(len(STATUSES), dtype=np.int8), flag_meanings=" ".join(STATUSES)
    )
    return dataset


def _attributes(
    x: xr.DataArray, y: xr.DataArray, dim: Hashable, options: Options, adjust: str
) -> dict[str, str | int | float]:
    """How the maps were made, in types that NetCDF can hold."""
    attrs: dict[str, str | int | float] = {
        "source": f"pickands {VERSION}",
        **{key: str(array.name) for key, array in (("x", x), ("y", y)) if array.name is not None},
        "dim": str(dim),
        "method": "md",
        "seed": options.seed if options.seed < _NETCDF_INTEGERS else str(options.seed),
    }
    if options.test:
        attrs |= {"test": "calibrated", "resamples": options.resamples, "adjust": adjust}
        attrs["most_resamples"] = options.most
    if options.level:
        attrs |= {"level": options.level, "interval_resamples": options.interval_resamples}
    return attrs
