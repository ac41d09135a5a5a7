"""From stored parameters to the distributions of a fit to maxima, or of its resamples."""

from __future__ import annotations

import numpy as np

from .._base import stored
from .._base.types import FloatArray
from .._margins.fit import Margins
from .._margins.laws import LAWS, Stack


def fitted_parameters(fit: Margins) -> FloatArray:
    """Location, scale, shape and slope, each with an entry for each column."""
    return np.array(
        [fit.loc, fit.scale, fit.shape, 0 * fit.loc if fit.slope is None else fit.slope]
    )


def stacks(
    fit: Margins, parameters: FloatArray, dry: FloatArray | None, at: float | None
) -> list[Stack]:
    """One for each column, in the year ``at``. ``dry`` has a row for each: see `Stack`."""
    loc, scale, shape, slope = parameters
    if at is not None and fit.origin is not None:
        loc = loc + slope * (at - fit.origin)
    floors = np.full(len(loc), np.nan) if fit.floor is None else fit.floor
    dry = np.zeros((len(loc), 2)) if dry is None else dry
    columns = zip(loc, scale, shape, floors, *dry.T, strict=True)
    return [Stack(LAWS[fit.distribution], *column) for column in columns]


def resamples_problem(fit: Margins, parameters: FloatArray, dry: FloatArray | None) -> str | None:
    """What is wrong with loaded parameters of shape (resamples, columns, 4), if anything."""
    if fit.distribution not in LAWS or parameters.shape[1:] != (len(fit.columns), 4):
        return "the resamples do not match the margins"
    if not (stored.within(parameters) and (parameters[..., 1] > 0).all()):
        return "a parameter of a resample is out of range"
    if dry is None:
        return None
    if fit.floor is None or dry.shape != (len(fit.floor), 2) or not stored.within(dry):
        return "the dry years do not match the columns"
    below = (dry[:, 0] <= fit.floor) | (dry[:, 1] == 0)
    return None if below.all() and stored.within(dry[:, 1], 0, 1) else "a dry year is not low"
