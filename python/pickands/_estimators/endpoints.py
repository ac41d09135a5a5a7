"""Corrections that make an estimate 1 where one column has all the weight."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._base.message import Message, worded
from .._base.types import FloatArray

ENDPOINTS = ("none", "additive", "hall-tajvidi")


def additive(
    values: FloatArray, corners: FloatArray, weights: FloatArray, power: float, shift: float
) -> FloatArray:
    """Take off the linear function that the errors at the corners span.

    It is done on the scale on which the method is a mean: a ``power`` of A + ``shift``, or for
    power 0 its logarithm. The corners run along the last axis of ``corners``, and of ``weights``.
    """
    if power == 1:
        return np.asarray(values - (corners - 1) @ weights.T)

    def scaled(a: FloatArray) -> FloatArray:
        logs = np.log(_positive("additive", a + shift) / (1 + shift))
        return np.expm1(power * logs) / power if power else logs

    logs = scaled(values) - scaled(corners) @ weights.T
    if power:
        _positive("additive", 1 + power * logs)
        logs = np.log1p(power * logs) / power
    return np.asarray(1 + (1 + shift) * np.expm1(logs))


def hall_tajvidi(
    raw: Callable[[FloatArray], FloatArray], corners: FloatArray, weights: FloatArray
) -> FloatArray:
    """Rescale each column of −log U so that its own estimate, in ``corners``, is 1.

    By homogeneity that is ``raw`` at other weights, times a factor.
    """
    moved = weights / _positive("hall-tajvidi", corners)
    factor = moved.sum(axis=1)
    moved /= factor[:, None]
    return np.asarray(factor * raw(moved))


def _positive(name: str, values: FloatArray) -> FloatArray:
    if (values <= 0).any():
        raise ValueError(
            Message(
                f"The {name} endpoint correction is undefined for these data, which are too few or "
                "too heavily tied; ",
                worded("pass endpoint='none'.", "choose another --estimator."),
            )
        )
    return values
