from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]
_Counts: TypeAlias = NDArray[np.uint32]
_Run: TypeAlias = tuple[int, str, Callable[[float], None] | None]
_Estimator: TypeAlias = tuple[str, float, float]
_Grid: TypeAlias = tuple[float, float, float]
_Polygon: TypeAlias = tuple[_Floats, _Floats]
_Bootstrap: TypeAlias = tuple[float, _Floats, _Floats]

# Ranks are doubled, with one row per column of the data. Every array comes back flat.

compiler: str
powers: tuple[float, ...]

def supported_simd() -> list[str]: ...
def rank_columns(columns: Sequence[NDArray[Any]], ties: str, run: _Run, /) -> _Counts: ...
def rank_rows(columns: Sequence[NDArray[Any]], ties: str, run: _Run, /) -> _Counts: ...
def sort_rows(ranks: _Counts, run: _Run, /) -> tuple[_Counts, _Counts]: ...
def count_below(ranks: _Counts, points: _Floats, run: _Run, /) -> _Counts: ...
def raw_estimate(ranks: _Counts, t: _Floats, estimator: _Estimator, run: _Run, /) -> _Floats: ...
def raw_estimate_simplex(
    ranks: _Counts, points: _Floats, estimator: _Estimator, run: _Run, /
) -> _Floats: ...
def curve_sum(
    ranks: _Counts,
    t: _Floats,
    breaks: _Floats,
    coefficients: _Floats,
    jumps: str,
    gamma: float,
    run: _Run,
    /,
) -> _Floats: ...
def convex_minorant(t: _Floats, values: _Floats, run: _Run, /) -> _Floats: ...
def field_axes(grid: _Grid, /) -> tuple[_Floats, _Floats]: ...
def multiplier_test(
    ranks: _Counts, grid: _Grid, count: int, seed: int, run: _Run, /
) -> _Bootstrap: ...
def max_stability_test(ranks: _Counts, count: int, seed: int, run: _Run, /) -> _Bootstrap: ...
def cfg_test(ranks: _Counts, count: int, seed: int, run: _Run, /) -> _Bootstrap: ...
def kendall_test(ranks: _Counts, run: _Run, /) -> tuple[float, float]: ...
def sample_copula(
    polygon: _Polygon, rows: int, seed: int, replicate: int, run: _Run, /
) -> _Floats: ...
def calibrate(
    ranks: _Counts, polygon: _Polygon, grid: _Grid, count: int, seed: int, run: _Run, /
) -> tuple[_Bootstrap, _Floats]: ...
def simulate_estimates(
    ranks: _Counts,
    polygon: _Polygon,
    t: _Floats,
    estimator: _Estimator,
    count: int,
    seed: int,
    run: _Run,
    /,
) -> _Floats: ...
def joint_survival(partner: _Counts, censored: NDArray[np.uint8], stops: _Counts, /) -> _Floats: ...
def simulate_survival(
    polygon: _Polygon,
    censored: NDArray[np.uint8],
    stops: _Counts,
    first: int,
    count: int,
    seed: int,
    run: _Run,
    /,
) -> _Floats: ...
def rank_correlation(ranks: _Counts, run: _Run, /) -> float: ...
def pair_ranks(table: _Counts, first: int, second: int, run: _Run, /) -> _Counts: ...
def estimate_pairs(
    table: _Counts, pairs: _Counts, t: _Floats, estimator: _Estimator, run: _Run, /
) -> tuple[_Counts, _Floats, _Floats]: ...
def fit_law(
    law: str, samples: _Floats, sides: NDArray[np.int8] | None, times: _Floats | None, run: _Run, /
) -> _Floats: ...
