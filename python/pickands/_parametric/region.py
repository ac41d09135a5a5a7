"""The members of a family with several free parameters that the data allow.

A member's misfit is the distance of the pilot estimate from the mean that it has under that member,
in units of its covariance. Mean and covariance are simulated along a path of copulas through the
data, and read off at the member's A(½). At the true value of a quantity, the least misfit exceeds
that of the best member by about a χ² variable with one degree of freedom, as in a profile
likelihood.
"""

from __future__ import annotations

import itertools
from functools import lru_cache

import numpy as np
import scipy

from .._base.runtime import Run
from .._base.types import FloatArray, IntArray, RankArray
from .._estimators.seen import Seen
from .._resampling import null_model
from .._resampling.inversion import pivots_along_path
from .models import FAMILIES, Model
from .rounding import rounding_bias

_T = np.linspace(0, 1, 21)
_HALF = len(_T) // 2
#: The factor on the χ² quantile, for what is not normal in a small sample.
_MARGIN = 1.15
#: The share of the pilot's largest variance that is added at each t. Its finest wiggles are far
#: from normal, and would otherwise count as much as its level and its tilt.
_NUGGET = 0.05
#: About how many members are tried before the search.
_TABLE = 1700


def _point(model: Model, spot: FloatArray) -> FloatArray:
    """The coordinates at a spot of the unit cube, across which A changes about evenly."""
    point = model.low + spot * (model.high - model.low)
    for i, name in enumerate(model.names):
        sign = 1 if name in model.family.shapes else -1
        if name != "df":
            ends = np.exp(sign * np.array([model.low[i], model.high[i]]))
            point[i] = sign * np.log(ends @ [1 - spot[i], spot[i]])
    return model.settle(point.tolist()).point


def _describe(model: Model, spot: FloatArray) -> FloatArray:
    """A on ``_T``, and then the quantities whose extremes are wanted."""
    copula = model.copula(_point(model, spot))
    a = copula._a(_T)
    # The correlation of the extremal t model depends on both coordinates.
    others = [copula.params["rho"]] if "rho" in model.names else []
    return np.concatenate([a, [a[_HALF]], spot, others])


@lru_cache(maxsize=8)
def _table(family: str, fixed: tuple[tuple[str, float], ...]) -> tuple[FloatArray, FloatArray]:
    """Spots all over the cube, and their descriptions."""
    model = Model(FAMILIES[family], dict(fixed))
    axis = np.linspace(0, 1, round(_TABLE ** (1 / len(model.names))))
    spots = np.array(list(itertools.product(axis, repeat=len(model.names))))
    return spots, np.array([_describe(model, spot) for spot in spots])


class _Pilot:
    """The observed pilot estimate, and its law along the path."""

    def __init__(
        self,
        ranks: RankArray,
        sides: IntArray | None,
        swapped: bool,
        count: int,
        seed: int,
        run: Run,
    ) -> None:
        polygon = null_model.fit_null_model(ranks, seed, run, sides)
        path = list(
            pivots_along_path(ranks, polygon, _T, count, seed, run, "Confidence intervals", sides)
        )
        self._middles, kept = np.unique([step.a[_HALF] for step in path], return_index=True)
        order = -1 if swapped else 1
        errors = np.array(np.broadcast_arrays(*(step.pivots - step.a for step in path)))
        errors = errors[kept][..., ::order]
        bias = rounding_bias(ranks, sides, polygon, _T, count, seed, run)
        observed = null_model.pilot(ranks, _T, run, sides) - bias
        self._unbiased = observed[::order] - errors.mean(axis=1)
        covariances = np.array([np.cov(error.T) for error in errors])
        floors = _NUGGET * covariances.max(axis=(1, 2)) + (0.1 / ranks.shape[1]) ** 2
        # Where a cap hides A, the pilot says nothing of a member.
        seen = np.ones(len(_T), bool) if sides is None else Seen(ranks, sides).covers(_T)[::order]
        both = np.outer(seen, seen)
        nuggets = floors[:, None, None] * np.eye(len(_T))
        self._inverses = both * np.linalg.inv(both * covariances + nuggets)
        self._blend = scipy.interpolate.make_interp_spline(self._middles, np.eye(len(kept)), k=1)
        #: The place of the data on the path.
        self.own = self.place(np.interp(_T, *polygon)[None])

    def place(self, members: FloatArray) -> FloatArray:
        """For each member, the shares of the path's copulas that mix to its A(½)."""
        return np.asarray(self._blend(np.clip(members[:, _HALF], *self._middles[[0, -1]])))

    def gaps(self, members: FloatArray, place: FloatArray) -> FloatArray:
        """The pilot, less the bias that it has at ``place``, less each member's A."""
        return np.asarray(place @ self._unbiased - members[:, : len(_T)])

    def misfit(self, gaps: FloatArray, place: FloatArray) -> FloatArray:
        """The squared length of each row, in units of the covariance at ``place``."""
        each = ((gaps @ self._inverses) * gaps).sum(axis=2).T
        # It is the variance, and not its inverse, that is close to linear along the path.
        return np.asarray(1 / (place / (each + 1e-12)).sum(axis=1))


def extremes(
    model: Model,
    ranks: RankArray,
    sides: IntArray | None,
    swapped: bool,
    level: float,
    count: int,
    seed: int,
    run: Run,
) -> list[FloatArray]:
    """The allowed points at which a parameter or the tail dependence is least or greatest."""
    pilot = _Pilot(ranks, sides, swapped, count, seed, run)
    spots, members = _table(model.family.name, tuple(model.fixed.items()))

    def misfit(rows: FloatArray) -> FloatArray:
        return pilot.misfit(pilot.gaps(rows, pilot.own), pilot.own)

    def loss(spot: FloatArray) -> float:
        return float(misfit(_describe(model, spot)[None])[0])

    best = scipy.optimize.minimize(
        loss,
        spots[np.argmin(misfit(members)), :],
        method="L-BFGS-B",
        bounds=[(0, 1)] * len(model.names),
        tol=1e-5,
    ).x
    least = pilot.gaps(_describe(model, best)[None], pilot.own)
    allowance = _MARGIN * scipy.special.chdtri(1, 1 - level)

    def judged(rows: FloatArray) -> FloatArray:
        """The quantities of each member, and last the share of the allowance that it leaves."""
        place = pilot.place(rows)
        excess = pilot.misfit(pilot.gaps(rows, place), place) - pilot.misfit(least, place)
        return np.column_stack([rows[:, len(_T) :], 1 - excess / allowance])

    table = judged(members)
    tried = {tuple(best): np.append(_describe(model, best)[len(_T) :], 1)}

    def judge(spot: FloatArray) -> FloatArray:
        if (key := tuple(np.clip(spot, 0, 1))) not in tried:
            tried[key] = judged(_describe(model, np.array(key))[None])[0]
        return tried[key]

    def furthest(column: int, sign: int) -> FloatArray:
        where, found = np.vstack([spots, *tried]), np.vstack([table, *tried.values()])
        allowed = found[:, -1] >= -0.01
        return np.asarray(where[allowed][np.argmax(sign * found[allowed, column])])

    def push(column: int, sign: int) -> None:
        start = furthest(column, sign)
        if 1 <= column <= len(start) and start[column - 1] == (sign > 0):
            return
        scale = float(np.sqrt(ranks.shape[1]))  # Steps of about a standard error suit the search.

        def aim(x: FloatArray) -> float:
            return float(-sign * scale * judge(x / scale)[column])

        def room(x: FloatArray) -> float:
            return float(judge(x / scale)[-1])

        scipy.optimize.minimize(
            aim,
            start * scale,
            method="SLSQP",
            bounds=[(0, scale)] * len(start),
            constraints={"type": "ineq", "fun": room},
            tol=1e-3,
            options={"maxiter": 40},
        )

    aims = list(itertools.product(range(table.shape[1] - 1), (-1, 1)))
    for aim in aims:
        push(*aim)
    return [_point(model, furthest(*aim)) for aim in aims]
