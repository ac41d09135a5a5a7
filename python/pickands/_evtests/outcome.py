"""What each test for extreme-value dependence takes and gives."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from .._base.runtime import Run
from .._base.types import FloatArray, IntArray, RankArray
from .result import Component


class Job(NamedTuple):
    """The input of a test."""

    ranks: RankArray
    resamples: int
    seed: int
    #: k, gamma and epsilon of the residual field.
    grid: tuple[float, float, float]
    run: Run
    sides: IntArray | None = None


class Outcome(NamedTuple):
    """The output of a test."""

    statistic: float
    replicates: FloatArray
    #: The residual field, flat; empty if the test has none.
    residuals: FloatArray
    components: Mapping[str, Component] = MappingProxyType({})
    #: Given only by a test without replicates.
    pvalue: float | None = None
    #: The t and the y of the field, if they are not those of the job's grid.
    axes: tuple[FloatArray, FloatArray] | None = None
