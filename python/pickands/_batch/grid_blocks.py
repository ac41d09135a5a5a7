"""Two grids cut into blocks that each hold all times of some cells, at once or as a Dask graph."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.progress import progress, stage
from .._base.runtime import Run
from .._base.types import FloatArray
from .grid_input import Grids
from .grid_maps import Options, analyse_block

if TYPE_CHECKING:
    import xarray as xr

#: The most values of each grid in a block, unless one cell has more.
_BLOCK_VALUES = 2**20
#: The most cells in a Dask task that resamples, so that a grid in one chunk is shared out too.
_TASK_CELLS = 1024

Chunks = tuple[tuple[int, ...], ...]


def _split(chunks: Sequence[Sequence[int]], most: int) -> Chunks:
    """The chunks, cut until none has more than ``most`` cells. The first axes are cut first."""
    result = []
    for sizes in reversed(chunks):
        step = max(min(max(sizes), most), 1)
        result.append(tuple(min(step, size - at) for size in sizes for at in range(0, size, step)))
        most //= step
    return tuple(reversed(result))


def _slices(sizes: Sequence[int]) -> list[slice]:
    return [slice(*ends) for ends in itertools.pairwise([0, *itertools.accumulate(sizes)])]


def _laid_out(variable: xr.Variable, grids: Grids) -> Any:
    """The data with time last, and an axis of length 1 for each dimension that they lack."""
    axes = [*grids.sizes, grids.dim]
    ordered = variable.transpose(*(axis for axis in axes if axis in variable.dims))
    data = getattr(ordered.data, "magnitude", ordered.data)
    return data[tuple(slice(None) if axis in variable.dims else None for axis in axes)]


def compute_now(grids: Grids, options: Options, run: Run) -> FloatArray:
    """`analyse_block` for the whole grid. A file is read block by block."""
    for comparison in grids.pending:
        comparison.compute()
    shape = tuple(grids.sizes.values())
    chunks = _split([[size] for size in shape], _BLOCK_VALUES // grids.x.sizes[grids.dim])
    places = list(itertools.product(*map(_slices, chunks)))
    result = np.empty((*shape, len(options.fields)))
    with progress("Cells") as show:
        for done, place in enumerate(places):
            where = dict(zip(grids.sizes, place, strict=True))
            parts = (v.isel(where, missing_dims="ignore").load() for v in (grids.x, grids.y))
            result[place] = analyse_block(
                *(_laid_out(part, grids) for part in parts),
                options=options,
                run=run._replace(progress=stage(show, done, len(places))),
            )
    return result


def compute_later(grids: Grids, options: Options, run: Run) -> Any:
    """`compute_now` as a Dask array."""
    import dask.array

    given: dict[Hashable, Any] = {axis: (size,) for axis, size in grids.sizes.items()}
    for variable in sorted((grids.y, grids.x), key=lambda variable: variable.ndim):
        given |= {axis: sizes for axis, sizes in variable.chunksizes.items() if axis in given}
    most = _BLOCK_VALUES // grids.x.sizes[grids.dim]
    if options.test or options.level:
        most = min(most, _TASK_CELLS)
    chunks = _split(list(given.values()), most)
    wanted = dict(zip(grids.sizes, chunks, strict=True)) | {grids.dim: -1}
    blocks = []
    for variable in (grids.x, grids.y):
        if variable.chunks is None:
            variable = variable.chunk({axis: wanted[axis] for axis in variable.dims})
        blocks.append(_whole_series(_laid_out(variable, grids), chunks))
    return dask.array.map_blocks(  # type: ignore[no-untyped-call]
        functools.partial(analyse_block, options=options, run=run),
        *blocks,
        *grids.pending,
        chunks=(*chunks, (len(options.fields),)),
        meta=np.empty((0,) * (len(chunks) + 1)),
    )


def _whole_series(array: Any, chunks: Chunks) -> Any:
    """``array`` in the cells' ``chunks``, with its last axis in one piece.

    If each chunk is a map of a few times, every block needs every chunk, and a plain ``rechunk``
    holds the whole array. So a large one is taken in regions, each from its own copy of the graph.
    """
    import dask
    import dask.array
    from dask.graph_manipulation import clone
    from dask.utils import parse_bytes

    chunks = tuple((1,) if n == 1 else sizes for n, sizes in zip(array.shape, chunks, strict=False))
    series = array.shape[-1] * array.dtype.itemsize
    budget = parse_bytes(dask.config.get("array.chunk-size"))
    if array.numblocks[-1] == 1 or math.prod(array.chunksize[:-1]) * series <= budget:
        return array.rechunk((*chunks, -1))
    regions = _split(array.chunks[:-1], budget // series)
    slices = [_slices(sizes) for sizes in regions]

    def nested(index: tuple[int, ...]) -> Any:
        if (axis := len(index)) < len(regions):
            parts = [nested((*index, i)) for i in range(len(regions[axis]))]
            return dask.array.concatenate(parts, axis)  # type: ignore[no-untyped-call]
        region = tuple(slices[axis][i] for axis, i in enumerate(index))
        return clone(array)[region].rechunk({-1: -1})

    return nested(()).rechunk((*chunks, -1))


def across_cells(function: Callable[..., Any], like: Any, *maps: Any) -> Any:
    """``function`` of whole maps, lazily if they are lazy. ``like`` has its shape and type."""
    if isinstance(maps[0], np.ndarray):
        return function(*maps)
    import dask.array
    from dask.delayed import delayed

    # Optimising each map's graph alone would keep it from sharing its blocks with the others.
    whole = [part.rechunk(-1).to_delayed(optimize_graph=False).item() for part in maps]
    result = dask.array.from_delayed(  # type: ignore[no-untyped-call]
        delayed(function, pure=True)(*whole), like.shape, dtype=like.dtype
    )
    return result.rechunk(getattr(like, "chunks", -1))
