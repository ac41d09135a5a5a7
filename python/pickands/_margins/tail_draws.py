"""The resamples of a tail, from resampled blocks of its series."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable

import numpy as np

from .._base.types import FloatArray, IntArray
from .._extremes.windows import running_maxima
from .likelihood import fit_many
from .tail import MOST_RATE, TailMargin

_BODY = np.linspace(0, 1, 101)


def resampled_tail(
    margin: TailMargin,
    window: int,
    groups: IntArray,
    weights: FloatArray,
    reflect: Callable[[FloatArray], FloatArray],
    tilts: FloatArray,
    middle: float,
    generator: np.random.Generator,
) -> TailMargin:
    """The margin of the maxima of ``window`` steps, with its resamples.

    Args:
        margin: The fit.
        window: The steps in one row of the joint model.
        groups: The block of each reading.
        weights: How often each block occurs: in the record, and then in each resample.
        reflect: From estimates, the record's first, to the models that they stand for.
        tilts: The error of each resample's slope, in standard errors.
        middle: The year about which such an error turns the line.
        generator: For the errors of a prior.
    """
    values, positions, _ = margin.series
    excesses, sides, _ = margin.peaks.sample
    of_peaks = groups[margin.peaks.rows[margin.peaks.order]]
    sizes = weights @ np.bincount(groups, minlength=weights.shape[1])
    # More than 1 where censored readings under the threshold may have exceeded it.
    unseen = margin.rate * len(values) / len(excesses)
    found = np.empty((len(weights), 3))
    for counts, size, out in zip(weights.astype(np.intp), sizes, found, strict=True):
        rows = np.repeat(np.arange(len(excesses)), counts[of_peaks])
        exact = excesses[rows if sides is None else rows[sides[rows] == 0]]
        if len(exact) < 3 or exact[0] == exact[-1]:  # A resample can miss nearly every cluster.
            rows = np.arange(len(excesses))
        bounds = None if sides is None else sides[rows]
        _, scale, shape = fit_many("pareto", excesses[rows][None], bounds)[0, :3]
        out[:] = math.log(unseen * len(rows) / size), math.log(scale), shape
    found = reflect(found)
    if margin.prior and len(found) > 1:
        found[1:, 1:] = _given_prior(found[1:, 1:], margin, generator)
    log_rates, log_scales, shapes = found.T
    draws = np.tile(margin.parameters, (len(tilts), 1))
    draws[:, 1], draws[:, 2] = np.exp(log_scales[1:]), shapes[1:]
    if margin.origin is not None:
        draws[:, [0, 3]] += np.outer(tilts * margin.errors[3], [margin.origin - middle, 1])
    if margin.regression is not None:
        log_rates = (
            log_rates + np.r_[0, _move_coefficients(draws, margin, groups, weights, reflect)]
        )
    maxima, top = running_maxima(values[:, None], positions, window)[:, 0], margin.threshold
    return dataclasses.replace(
        margin,
        draws=draws,
        body=np.quantile(np.append(maxima[maxima < top], top), _BODY),
        window_rates=np.minimum(window * np.exp(log_rates), MOST_RATE),
    )


def _move_coefficients(
    draws: FloatArray,
    margin: TailMargin,
    groups: IntArray,
    weights: FloatArray,
    reflect: Callable[[FloatArray], FloatArray],
) -> FloatArray:
    """Give the draws the errors of the coefficients; and return what those add to each log rate.

    An error is the sum of the influences of a resample's blocks, and turns its line about the
    pivot.
    """
    regression, influence, pivot = margin.regression, margin.influence, margin.pivot
    assert regression is not None
    assert influence is not None
    assert pivot is not None
    sums = np.array([np.bincount(groups, each, weights.shape[1]) for each in influence.T])
    # A fit leans towards the blocks that weigh most, which the jackknife's factor makes up for.
    weighs = np.array([np.bincount(groups, each**2, weights.shape[1]) for each in influence.T])
    leverage = weighs / weighs.sum(axis=1, keepdims=True) + 1 / len(np.unique(groups))
    sums = np.asarray(sums / (1 - np.minimum(leverage, 0.5)))
    errors = reflect(np.einsum("rb,kb->rk", weights - 1, sums))[1:]
    draws[:, 3:] += errors
    shift, growth = (
        -each.sum(axis=1) for each in np.split(errors * pivot, [regression.n_location], axis=1)
    )
    draws[:, 1] *= np.exp(growth)
    if regression.of_rate:
        return np.asarray(shift)
    draws[:, 0] = draws[:, 0] * np.exp(growth) if regression.proportional else draws[:, 0] + shift
    return np.zeros(len(draws))


def _given_prior(
    draws: FloatArray, margin: TailMargin, generator: np.random.Generator
) -> FloatArray:
    """Rows of log scale and shape from the record alone, conditioned on the prior as normal ones.

    Each moves along the regression on the shape, towards its own draw from the prior. That keeps
    what the blocks show of the record's serial correlation, and the link to the dependence.
    """
    mean, deviation = margin.prior
    covariance = np.cov(draws.T)[1]
    wanted = generator.normal(mean, deviation, len(draws))
    return np.asarray(
        draws + np.outer(wanted - draws[:, 1], covariance / (covariance[1] + deviation**2))
    )
