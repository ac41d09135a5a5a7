"""Fits the dependence of three or more series above their thresholds."""

from __future__ import annotations

import numpy as np

from .._base.counts import Counts, binomial_counts
from . import weighing
from .base import Fitted, Options
from .peak_rows import FADING, FREE
from .series_network import SeriesNetwork
from .shared_rows import Shared
from .together import counts_for

#: Storms are counted above the levels that so many peaks of each column reach, unless that is over
#: a quarter of them. More would show faults too small to matter.
_COUNTED = (30, 10)
_BOUNDS = {"lasting": None, "fading": FADING, "auto": FREE, "conditional": FREE}


def fit_series_network(shared: Shared, most: int, options: Options) -> Fitted:
    """Its rows hold at ``most`` so many steps."""
    series, _, found = shared.ranked(options)
    posterior = weighing.posterior(weighing.diagonal(series))
    peaks, window = shared.peak_rows(options, most, _BOUNDS[options.tail])
    network = SeriesNetwork(
        window=window,
        n_blocks=shared.bootstrap.size,
        lag=options.lag,
        option=options.tail,
        lasts=posterior.mostly_lasts
        if options.tail == "auto"
        else float(options.tail == "lasting"),
        peaks=peaks,
    )
    found += weighing.misfit(posterior, options.tail, shared.names)
    counts = _joint_counts(network, len(shared.values) // window)
    return Fitted(network, shared.margins, found, None, counts)


def _joint_counts(network: SeriesNetwork, windows: int) -> Counts:
    """The storms in which so many columns reach levels that few of their own peaks do."""
    d, given = network.width, [network.peaks.given(j) for j in range(network.width)]
    counts, events, observed, chances = counts_for(d), [], [], []
    for size in sorted({min(each, int(network.peaks.sizes.min()) // 4) for each in _COUNTED})[::-1]:
        levels = np.array([peaks[[-size]] for peaks, _, _ in given])
        high = [
            (others >= levels)[:, others[j] >= levels[j]] for j, (_, others, _) in enumerate(given)
        ]
        # A storm in which m columns are high is found from each of them.
        sites = np.hstack(high).sum(axis=0)
        events += [f"{k} or more columns among their {size} highest peaks" for k in counts]
        observed.append(np.rint(((sites >= counts[:, None]) / sites).sum(axis=1)))
        own = np.array([[each.shape[1] / windows for each in high]])
        chances.append(network.fitted_counts(np.minimum(own, 1))[0, counts - 1])
    return binomial_counts(
        events, np.concatenate(observed).astype(np.int64), windows, np.concatenate(chances)
    )
