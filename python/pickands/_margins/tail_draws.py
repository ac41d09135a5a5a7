"""The resamples of a tail, from resampled blocks of its series."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable

import numpy as np

from .._base.progress import steps
from .._base.runtime import current_run
from .._base.types import FloatArray, IntArray
from .._extremes.windows import running_maxima
from .likelihood import fit_many
from .tail import MOST_RATE, TailMargin
from .tail_regression import by_block

#: The most peaks that go to the core at once.
_PEAKS = 2**18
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
    found = reflect(_estimates(margin, groups, weights))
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


def _estimates(margin: TailMargin, groups: IntArray, weights: FloatArray) -> FloatArray:
    """For each row of weights, the logarithms of the rate and of the scale, and the shape."""
    excesses, sides, _ = margin.peaks.sample
    of_peaks, run = groups[margin.peaks.rows[margin.peaks.order]], current_run()
    exact = np.arange(len(excesses)) if sides is None else np.flatnonzero(sides == 0)

    def repeats(resample: int) -> IntArray:
        """How often it has each peak."""
        counts: IntArray = weights[resample].astype(np.intp)[of_peaks]
        seen = excesses[exact[counts[exact] > 0]]
        # A resample can miss nearly every cluster.
        return np.ones_like(counts) if counts[exact].sum() < 3 or seen[0] == seen[-1] else counts

    # The core fits samples of one size together, on its threads.
    lengths = np.array([repeats(resample).sum() for resample in range(len(weights))])
    fits, every = np.empty((len(weights), 3)), np.arange(len(excesses))
    for length in steps(np.unique(lengths), "Resampling"):
        alike = np.flatnonzero(lengths == length)
        for some in np.array_split(alike, min(len(alike) * length // _PEAKS + 1, len(alike))):
            rows = np.array([np.repeat(every, repeats(resample)) for resample in some])
            bounds = None if sides is None else sides[rows]
            fits[some] = fit_many("pareto", excesses[rows], bounds, run=run)[:, :3]
    sizes = weights @ np.bincount(groups, minlength=weights.shape[1])
    # More than 1 where censored readings under the threshold may have exceeded it.
    unseen = margin.rate * len(groups) / len(excesses)
    return np.column_stack([np.log(unseen * lengths / sizes), np.log(fits[:, 1]), fits[:, 2]])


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
    sums, weighs = (by_block(each, groups, weights.shape[1]) for each in (influence, influence**2))
    # A fit leans towards the blocks that weigh most, which the jackknife's factor makes up for.
    leverage = weighs / weighs.sum(axis=0) + 1 / len(np.unique(groups))
    errors = reflect(np.einsum("rb,bk->rk", weights - 1, sums / (1 - np.minimum(leverage, 0.5))))[
        1:
    ]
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
