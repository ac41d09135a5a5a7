"""The likelihood of all that is known of a column, its mode, and draws from its posterior.

The prior is flat in the location, the logarithm of the scale and the coefficients, and flat or
normal in the shape. The core sums the likelihood, on standardised values and covariates.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .. import _core
from .._base.runtime import Run
from .._base.types import FloatArray
from .distributions.base import Distribution
from .evidence import Evidence
from .regression import Regression, with_time
from .sample import Fit

#: The mean and the standard deviation of a normal prior on the shape.
Prior: TypeAlias = tuple[float, ...]

_ONE_THREAD = Run(1)
#: The shapes from which the mode is sought, until a search ends well.
_STARTS = (0.0, 0.3, -0.3)
#: The degrees of freedom of the proposals, whose tails must be heavier than the posterior's.
_FREEDOM = 5
#: The proposals in a round that only adapts them, and the most rounds in all.
_PILOT, _MOST_ROUNDS = 1000, 12
#: Weights are flattened until they are worth so many proposals, before anything is learnt from
#: them.
_LEAST_EFFECTIVE = 50


class Design(NamedTuple):
    """The covariates of each entry of the evidence, which are 0 where the parameters hold."""

    location: FloatArray
    scale: FloatArray
    #: Whether the location grows by the same factor as the scale.
    proportional: bool = False

    @classmethod
    def of_trend(
        cls, evidence: Evidence, origin: float | None, regression: Regression | None = None
    ) -> Design:
        """That of the covariates; or of a location linear in time, if there is an ``origin``."""
        if regression is not None:
            values = with_time(evidence.covariates, evidence.years)
            return cls(*regression.terms(values, len(evidence.low)), regression.proportional)
        none = np.empty((len(evidence.low), 0))
        if origin is None or evidence.years is None:
            return cls(none, none)
        return cls((evidence.years - origin)[:, None], none)


class _Mode(NamedTuple):
    point: FloatArray
    information: FloatArray
    height: float
    regular: bool


class Posterior:
    """Its parameters are the location, the scale, the shape, and the design's coefficients."""

    def __init__(
        self, kind: Distribution, evidence: Evidence, design: Design, prior: Prior = ()
    ) -> None:
        # In a fixed order, so that the rounding of sums does not hang on that of the rows.
        order = np.lexsort((*design.location.T, *design.scale.T, evidence.high, evidence.low))
        low, high, counts = (each[order] for each in evidence[:3])
        exact = low[low == high]
        self._kind, self._prior, self._proportional = kind, prior, design.proportional
        self._excesses, self._n_exact = kind.name == "pareto", float(counts[low == high].sum())
        lower, self._middle, upper = np.quantile(exact, [0.25, 0.5, 0.75]).tolist()
        self._unit = (upper - lower) / 1.5 or float(np.std(exact)) or 1.0
        self._zero = 0.0 if self._excesses or design.proportional else self._middle
        self._jacobian = 0.0
        if kind.logarithmic:  # The density is that of the values, and not of their logarithms.
            self._jacobian = float(
                counts[low == high] @ (exact * math.log(10) + math.log(math.log(10)))
            )
        covariates = np.hstack([design.location, design.scale])[order]
        self._p, self._means = design.location.shape[1], covariates.mean(axis=0)
        self._spreads = covariates.std(axis=0)
        parts = np.split((covariates - self._means) / self._spreads, [self._p], axis=1)
        self._evidence: Any = (
            kind.name,
            *((bound - self._zero) / self._unit for bound in (low, high)),
            counts,
            *map(np.ascontiguousarray, parts),
            design.proportional,
            *(prior or (0.0, math.inf)),
        )
        self._free = np.r_[
            not self._excesses, True, kind.has_shape, [True] * len(self._means)
        ].astype(bool)
        self._size = float(counts.sum())

    @property
    def height(self) -> float:
        """The log likelihood at the mode, less half the squared standard score of its shape."""
        return self._mode.height - self._n_exact * math.log(self._unit) - self._jacobian

    def fit(self) -> Fit:
        """The mode, with standard errors from the curvature there."""
        point, information, _, regular = self._mode
        params, errors = self._natural(point[None])[0], np.full(len(point), np.nan)
        if regular and not (self._kind.shape_is_tail_index and point[2] <= -0.5):
            steps = 1e-6 * np.eye(len(point))[self._free]
            slopes = (self._natural(point + steps) - self._natural(point - steps)) / 2e-6
            inverse = np.linalg.inv(information[np.ix_(self._free, self._free)])
            errors[self._free] = np.sqrt(np.einsum("ik,ij,jk->k", slopes, inverse, slopes))[
                self._free
            ]
        score = (point[2] - self._prior[0]) / self._prior[1] if self._prior else 0.0
        failure = None if regular else "the likelihood has no clear maximum"
        return Fit(params, errors, self.height + score**2 / 2, failure)

    def draws(
        self, count: int, generator: np.random.Generator, run: Run = _ONE_THREAD
    ) -> tuple[FloatArray, float]:
        """``count`` draws, one to a row, and the number of independent ones that they are worth.

        They are resampled by importance from a Student t that is adapted to the posterior.
        """
        point, information, _, regular = self._mode
        free, k = self._free, int(self._free.sum())
        centre, spread = point[free], np.eye(k) / self._size
        if regular:
            spread = np.linalg.inv(information[np.ix_(free, free)])
        size, points = _PILOT, point[None]
        for done in range(_MOST_ROUNDS):
            normal = generator.standard_normal((size, k))
            scores = normal / np.sqrt(generator.chisquare(_FREEDOM, (size, 1)) / _FREEDOM)
            points = np.tile(point, (size, 1))
            points[:, free] = centre + np.einsum("ij,kj->ik", scores, np.linalg.cholesky(spread))
            logs = _core.log_posterior(self._evidence, points, run)
            logs += (_FREEDOM + k) / 2 * np.log1p((scores**2).sum(axis=1) / _FREEDOM)
            if not np.isfinite(logs).sum() > k + 1:
                spread = spread / 10
                continue
            weights = _weights(logs)
            effective = 1 / float(weights @ weights)
            if done >= 2 and effective >= count:
                break
            while (flat := _weights(logs)) @ flat > 1 / min(
                _LEAST_EFFECTIVE, np.isfinite(logs).sum() / 2
            ):
                logs = logs / 2
            centre = np.einsum("i,ij->j", flat, points[:, free])
            gaps = points[:, free] - centre
            spread = np.einsum("i,ij,ik->jk", flat, gaps, gaps) + 1e-6 * spread
            if done:  # Enough for the draws at the yield so far, with a fifth to spare.
                size = int(np.clip(1.2 * count * size / effective, _PILOT, 16 * max(count, _PILOT)))
        places = (generator.permutation(count) + generator.random()) / count
        chosen = np.searchsorted(np.cumsum(weights), places * weights.sum(), "right")
        return self._natural(points[np.minimum(chosen, len(points) - 1)]), effective

    @cached_property
    def _mode(self) -> _Mode:
        found = []
        for shape in _STARTS[: 3 if self._kind.has_shape else 1]:
            start = np.zeros(len(self._free))
            start[[0, 2]] = 0 if self._excesses else (self._middle - self._zero) / self._unit, shape
            # Wide enough for every reading to be possible, and the least far from impossible.
            trials = np.tile(start, (40, 1))
            trials[:, 1] = np.arange(40) * math.log(4)
            start = trials[np.argmax(_core.log_posterior(self._evidence, trials, _ONE_THREAD))]
            point, information, height, regular = _core.find_mode(
                self._evidence, start, _ONE_THREAD
            )
            found.append(_Mode(point, information.reshape(len(point), -1), height, regular))
            if regular:
                break
        return max(found, key=lambda mode: (mode.regular, mode.height))

    def _natural(self, points: FloatArray) -> FloatArray:
        """The parameters at the core's points."""
        coefficients = points[:, 3:] / self._spreads
        coefficients[:, : self._p] *= self._unit
        moves = coefficients * self._means
        shift, growth = moves[:, : self._p].sum(axis=1), np.exp(-moves[:, self._p :].sum(axis=1))
        loc = self._zero + self._unit * points[:, 0] - shift
        scale = self._unit * np.exp(points[:, 1]) * growth
        return np.column_stack(
            [loc * growth if self._proportional else loc, scale, points[:, 2], coefficients]
        )


def _weights(logs: FloatArray) -> FloatArray:
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())
