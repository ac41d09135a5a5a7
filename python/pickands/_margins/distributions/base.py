"""What a distribution must say of itself, for whole arrays of parameters at once.

A value is location + scale · W, or 10 to that power for a logarithmic distribution. W is a rising
function of a variate that is free of the shape: a Gumbel one for the GEV, a normal one for
Pearson III.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ... import _core
from ..._base.runtime import current_run
from ..._base.types import FloatArray

#: A shape nearer to 0 than this is moved to it, which spares each formula its limit.
_TINY = 1e-12
METHODS = {
    "ml": "maximum likelihood",
    "l-moments": "L-moments",
    "moments": "moments",
    "ema": "expected moments",
}


class Distribution(NamedTuple):
    """One kind of distribution."""

    name: str
    title: str
    #: The variate that is exceeded with a given probability.
    variate: Callable[[FloatArray], FloatArray]
    #: W, from the variate and the shape.
    standard: Callable[[FloatArray, Any], FloatArray]
    #: P(W > w), from w and the shape.
    tail: Callable[[FloatArray, Any], FloatArray]
    #: The least and the greatest shape that a resample may have.
    shapes: tuple[float, float]
    #: SciPy's frozen distribution, from the location, the scale and the shape.
    frozen: Callable[[float, float, float], Any]
    #: Those of ``METHODS`` that can fit it. The first stands for the default, if the column
    #: has neither a history nor a prior.
    methods: tuple[str, ...] = ("ml", "l-moments")
    logarithmic: bool = False
    #: What a summary calls the parameters that it has.
    labels: tuple[str, ...] = ("location", "scale", "shape")
    #: Whether the shape is the tail index ξ, so that the mean is infinite from 1 on.
    shape_is_tail_index: bool = False
    #: The Cramér–von Mises distance from a likelihood fit that true samples hardly ever exceed.
    poor_fit: float = 0.3

    @property
    def has_shape(self) -> bool:
        return self.shapes[0] < self.shapes[1]


def inverse_box_cox(z: FloatArray, shape: Any) -> FloatArray:
    """(e^(ξz) − 1) / ξ: a GEV value from a Gumbel one, or a Pareto one from an exponential."""
    if np.ndim(z) == 1 and np.shape(shape)[1:] == (1,):  # The same variates for many resamples.
        return _core.inverse_box_cox(z, shape, current_run()).reshape(len(shape), len(z))
    shape = np.where(np.abs(shape) < _TINY, _TINY, shape)
    return np.asarray(np.expm1(shape * z) / shape)


def box_cox(w: FloatArray, shape: Any) -> FloatArray:
    """log(1 + ξw) / ξ, and infinite beyond the end of its range."""
    shape = np.where(np.abs(shape) < _TINY, _TINY, shape)
    return np.asarray(np.log1p(np.maximum(shape * w, -1)) / shape)
