"""The function ``estimate``."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from .._base import checks, defaults
from .._base.calls import computing
from .._base.runtime import Run, make_run
from .._base.types import ByColumn, FloatArray, NanPolicy, RankArray, Rng, Ties
from .._data.diagnostics import warn_if_coarse, warn_if_negative, warn_of_heaps
from .._data.ranks import rank_data, with_ties
from .._estimators import shapes
from .._estimators.estimator import Estimator, make_estimator
from .._estimators.seen import check_seen
from .bivariate import MAX_GRID_SIZE, Estimate
from .multivariate import MultivariateEstimate

if TYPE_CHECKING:
    from ..families import ExtremeValueCopula


@computing("Estimating")
def estimate(
    x: Any,
    y: Any = None,
    *,
    method: Literal["md", "cfg", "pickands", "z", "l2", "madogram"] = "md",
    k: float = defaults.K,
    gamma: float = defaults.GAMMA,
    weight: Callable[[FloatArray], ArrayLike] | tuple[ArrayLike, ArrayLike] | str | None = None,
    mu: float | None = None,
    nu: float | None = None,
    endpoint: Literal["auto", "none", "additive", "hall-tajvidi"] = "auto",
    shape: Literal["none", "clip", "gcm", "project", "smooth"] = "gcm",
    grid_size: int = defaults.GRID_SIZE,
    ties: Ties = "average",
    floor: ByColumn[float | None] = None,
    censored: Any = None,
    nan_policy: NanPolicy = "raise",
    rng: Rng = None,
    workers: int | None = None,
) -> Estimate | Any:
    """Estimate the Pickands dependence function A, where C(y^(1−t), y^t) = y^A(t).

    The default is the minimum-distance estimator of Bücher, Dette and Volgushev (2011, section
    3.3), Â(t) = −(k + 1)² ∫ log C̃_n(y^(1−t), y^t) y^k dy, clipped and made convex.

    Args:
        x: An (n, d) array, list of rows or data frame; or the first of two vectors.
        y: The second vector.
        method: "md" (minimum distance), "cfg" (Capéraà, Fougères and Genest), "pickands", "z" and
            "l2" (the Z- and M-estimators of section 3.6), or "madogram".
        k: The exponent of the weight h_k(y) = −y^k / log y, for "md", "l2" and ``distance``.
        gamma: C̃_n is the empirical copula kept above n^(−gamma). It must exceed ½.
        weight: For "md", instead of h_k: a function h(y) that takes a vector; a pair (nodes,
            masses), which averages log C̃_n / log y over those y; or "optimal", for the masses of
            least asymptotic variance under a smooth pilot fit.
        mu: For "z": μ ≥ 0, by default 0.
        nu: For "z": ν from 0 (Pickands, if μ = 0) to 1 (CFG), by default ½.
        endpoint: How to make Â(0) = Â(1) = 1. "auto" is "additive" for "cfg", "pickands" and "z",
            and "none" for the rest.
        shape: "none" is the raw value, exact at any t, and "clip" keeps that within the bounds.
            "gcm" (greatest convex minorant), "project" (L² projection) and "smooth" (with a
            derivative, and so a density) give a valid Pickands function. Beyond two columns, only
            clipping is possible, and the default does just that.
        grid_size: The odd number of evenly spaced t from which a valid shape is made.
        ties: The rank that equal values get: "average", "max" (the paper's), "min" or "random".
        floor: For each of two columns a value, or None. A reading at or below it is left-censored
            (known only to be low), as on dry days or under a limit of detection.
        censored: Booleans shaped like the data, true where a reading is right-censored (only a
            lower bound), as is a claim at its policy's limit. The caps must not depend on the
            values.
        nan_policy: "raise" refuses missing values, and "omit" leaves out the rows that have one.
        rng: The seed or generator for ``ties="random"``. Nothing else is random.
        workers: The number of threads. The default is all available cores.

    Returns:
        An `Estimate` for two columns, and a `MultivariateEstimate` for more.

    Warns:
        NegativeDependenceWarning: The columns are clearly negatively dependent.
        TiesWarning: A column seems to be censored at a floor or a cap that no option names, or has
            very few distinct values above a floor.

    Examples:
        >>> import pickands as pk
        >>> fit = pk.estimate(pk.families.Gumbel(2.0).rvs(500, rng=1))
        >>> print(f"A(0.5) = {fit(0.5):.2f}, tail dependence {fit.tail_dependence:.2f}")
        A(0.5) = 0.71, tail dependence 0.59
        >>> fit = pk.estimate([1, 2, 3, 4, 5, 6, 7, 8], [2, 1, 5, 3, 4, 8, 6, 7], shape="none")
        >>> round(fit(0.5), 8)
        0.62465975

    References:
        - Bücher, Dette and Volgushev (2011), Annals of Statistics 39, 1963–2006.
        - Pickands (1981), Proceedings of the 43rd Session of the International Statistical
          Institute 49, 859–878.
        - Capéraà, Fougères and Genest (1997), Biometrika 84, 567–577.
        - Genest and Segers (2009), Annals of Statistics 37, 2990–3022.
        - Hall and Tajvidi (2000), Bernoulli 6, 835–844.
        - Naveau, Guillou, Cooley and Diebolt (2009), Biometrika 96, 1–17.
    """
    estimator = make_estimator(method, k, gamma, endpoint, mu=mu, nu=nu, weight=weight)
    checks.choice("shape", shape, shapes.SHAPES)
    size = checks.integer("grid_size", grid_size, 3, MAX_GRID_SIZE)
    if size % 2 == 0:
        raise ValueError(f"grid_size must be odd, so that t = 0.5 is on the grid; got {size}.")
    run = make_run(workers)
    ranks = rank_data(
        x, y, ties=ties, nan_policy=nan_policy, rng=rng, run=run, floor=floor, censored=censored
    )
    width, n = ranks.values.shape
    if width > 2:
        _refuse_beyond_pairs(width, method, weight, shape)
    if floor is not None or censored is not None or ranks.sides is not None:
        _refuse_with_bounds(estimator, weight)
        estimator = dataclasses.replace(estimator, _sides=ranks.sides)
        check_seen(ranks)
    warn_if_negative(ranks, run)
    warn_of_heaps(with_ties(ranks, x, y, ties, nan_policy, run))
    warn_if_coarse(ranks)
    if weight is not None:
        from .._estimators.weighting import with_weight

        estimator = with_weight(estimator, weight, lambda: _pilot(ranks.values, size, run), n)

    fields: dict[str, Any] = {
        "n": n,
        "columns": ranks.names,
        "dropped_rows": ranks.dropped_rows,
        "ties": ties,
        "_estimator": estimator,
        "_ranks": ranks.values,
    }
    if width > 2:
        applied = "none" if shape == "none" else "clip"
        return MultivariateEstimate(shape=applied, **fields)._using(workers)
    if shape in shapes.VALID_SHAPES:
        spline = shapes.valid_spline(ranks.values, estimator, shape, size, run)
        fields.update(_knots=spline.knots, _values=spline.values, _curvature=spline.curvature)
    return Estimate(shape=shape, _grid_size=size, **fields)._using(workers)


def _pilot(ranks: RankArray, grid_size: int, run: Run) -> ExtremeValueCopula:
    from ..families._spline import SplineCopula

    estimator = Estimator(method="md", endpoint="none")
    return SplineCopula(*shapes.valid_spline(ranks, estimator, "smooth", grid_size, run))


def _refuse_with_bounds(estimator: Estimator, weight: object) -> None:
    options = {
        f"method={estimator.method!r}": estimator.method != "md",
        "weight": weight is not None,
        f"endpoint={estimator.endpoint!r}": estimator.endpoint != "none",
    }
    for option, given in options.items():
        if given:
            raise ValueError(
                f"{option} uses parts of the copula that a floor or a cap hides. Leave it out: "
                "the default estimator allows for floor and censored."
            )


def _refuse_beyond_pairs(width: int, method: str, weight: object, shape: str) -> None:
    options = {
        "method='z'": method == "z",
        "weight": weight is not None,
        f"shape={shape!r}": shape in ("project", "smooth"),
    }
    for option, given in options.items():
        if given:
            raise ValueError(
                f"{option} needs exactly two columns, and there are {width}. Leave it out, or "
                "select two columns."
            )
