"""For each kind of copula: weighted points that stand for it, and draws beyond given levels."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from .. import families
from .._base.types import FloatArray
from .._risk import points, stress
from .._risk.events import ORDINARY, Events
from .._risk.model import Model
from .._risk.points import FINE_STEP, ROUGH_STEP, Points
from ..families._blend import one_storm
from .base import Dependence
from .network import Network
from .pooled import ROUGH_ROWS, Pooled

#: From a model, and whether they are to be the fine ones, to its points beyond some levels.
Direct: TypeAlias = Callable[[Model, bool], Points]

#: The events that stand for a network of maxima, and the least chance that they reach; and that
#: which those of any network's resamples do.
_EVENTS, _RAREST, _ROUGHLY_RAREST = 200_000, 1e-16, 1e-13
#: The rows of one column's own model in a resample. Few lie near its level, so it needs many.
_GIVEN_ROWS = 3000


def fine(copula: Any, width: int) -> Points:
    """The points of a fit's copula, or of independence."""
    if width == 1:
        return points.on_line(1, FINE_STEP)
    if width == 2:
        return points.in_cells(copula or families.Independence(), FINE_STEP)
    if isinstance(copula, Pooled):
        return copula.pool.fine
    copula = copula or one_storm(width, 1)
    rest = copula._depths(4 * ORDINARY, np.random.default_rng(1))
    events = Events(copula, rest, _RAREST, _EVENTS)
    return Points(events.chances, events.weights)


def rough(dependence: Dependence, fitted: Model, rarest: float) -> Callable[[Model], Points]:
    """From the fit or some resamples to their points. No answer has a chance under ``rarest``."""
    if isinstance(dependence, Network):
        mixtures = dependence.linked()
        pool = mixtures.events(_ROUGHLY_RAREST)

        def weighed(model: Model) -> Points:
            own = model is fitted
            shares = pool.source == 0 if own else mixtures.shares(model.copula)[:, pool.source]
            return Points(pool.chances, pool.weights * shares)

        return weighed

    def of(model: Model) -> Points:
        if len(model.margins) > 2:
            assert isinstance(model.copula, Pooled)
            return model.copula.points((ROUGH_ROWS // 2, max(rarest / 3, _ROUGHLY_RAREST)))
        one = len(model.margins) == 1
        return points.on_line(1, ROUGH_STEP) if one else points.in_cells(model.copula, ROUGH_STEP)

    return of


def given_one(fitted: Model, levels: Sequence[float]) -> Direct | None:
    """The points beyond these levels, if one column's own conditional model gives them."""
    tail, chances = getattr(fitted.copula, "tail", fitted.copula), fitted.chances(*np.c_[levels])
    if not isinstance(tail, Pooled) or (j := tail.given_column(np.ravel(chances))) is None:
        return None

    def of(model: Model, fine: bool) -> Points:
        own: Pooled = getattr(model.copula, "tail", model.copula)
        rough = None if fine else (_GIVEN_ROWS * len(levels), _ROUGHLY_RAREST)
        return own.given_one(j, model.margins[j].sf(np.array([levels[j]])), rough)

    return of


def stressed(
    copula: Any, chances: FloatArray, n: int, generator: np.random.Generator, *, own_model: bool
) -> FloatArray:
    """The chance of exceeding each entry of n rows that lie below these ``chances``.

    With ``own_model``, a single condition is met by that column's conditional model, if there is
    one.
    """
    if len(chances) == 1:
        return np.asarray(chances * generator.uniform(1e-12, 1, (1, n)))
    tail = getattr(copula, "tail", copula)
    if isinstance(tail, Pooled):
        given = tail.given_column(chances) if own_model else None
        if given is not None or len(chances) > 2:
            return tail.simulate(chances, n, generator, given)
    return (stress.of_pair if len(chances) == 2 else stress.of_network)(
        copula, chances, n, generator
    )
