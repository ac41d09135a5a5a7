"""The calibrated test on more than two columns, judged against draws from fitted storms.

``docs/testing.md`` gives the design, and ``bench/many_tests.py`` the evidence for its level.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.runtime import Run, core_seed
from .._base.types import FloatArray, RankArray
from .._data.ranks import sort_rows
from .._estimators.mixture import column_order, fit_mixture, heavily_tied
from .._resampling.pvalue import monte_carlo_pvalue, require_finite
from .._resampling.storm_model import fit_to_cells, sharpened
from ..families._storms import StormMixture
from .outcome import Job, Outcome, in_stages
from .result import Component

#: A high moment statistic gets this many times the share of the level that each other sign gets.
_PRIORITY = 15
#: The bounds on the pairs whose moments are taken, and on the pairs and triples that get rays.
_PAIRS, _RAY_SETS = 500, 50
#: The samples that are held at once. The first so many, data included, give centres and spreads.
_HELD = 500
#: The number of means that the core takes of a pair.
_MEANS = len(_core.powers) + 2
#: The draws that measure the fit's tau: their fewest rows in all, their least number, and the
#: number of the first, which no replicate reaches.
_TRIAL_ROWS, _TRIALS, _FIRST_TRIAL = 2000, 8, 2**31
#: The fit's distance from perfect dependence is changed by at most this factor.
_MOST_CHANGE = 2.0


class Probes(NamedTuple):
    """Where the core looks at a sample."""

    pairs: RankArray
    #: One row of weights w for each curve (y^w_1, …, y^w_d).
    rays: FloatArray


def many_columns_test(job: Job) -> Outcome:
    """The statistic is −log of the least weighted normal tail probability of the components."""
    order = column_order(job.ranks)
    ranks = sort_rows(job.ranks[order], job.run)
    fitted = job.mixture and job.mixture._reordered(order)
    model = null_model(ranks, job.seed, job.run._replace(progress=None), fitted)
    draws = _Draws(ranks, model, job.seed)
    for count, enough in job.stops:
        outcome = _test(job._replace(resamples=count), draws)
        if monte_carlo_pvalue(outcome.statistic, outcome.replicates) > enough:
            return outcome
    return in_stages(job, lambda stage: _test(stage, draws))


def null_model(
    ranks: RankArray, seed: int, run: Run, fitted: StormMixture | None = None
) -> StormMixture:
    """The fitted mixture, moved so that its tied draws have the data's mean tau-a.

    The fit's own error goes with the gaps: where they are high by chance it is too weak, and its
    draws vary too little. Kendall's tau is nearly uncorrelated with them.
    """
    d, n = ranks.shape
    model = fit_to_cells(ranks, run) if heavily_tied(ranks) else fitted or fit_mixture(ranks, run)
    probes = Probes(_subsets(d, 2, _PAIRS), np.empty((0, d)))
    storms, count = model._arrays, max(_TRIAL_ROWS // n, _TRIALS)
    perfect, observed, drawn = (
        _pair_statistics(means.reshape(-1, _MEANS), n)[1].mean()
        for means, _ in (
            _core.summarise_network(np.sort(ranks), probes, run),
            _core.summarise_network(ranks, probes, run),
            _core.simulate_network(
                ranks, storms, probes, _FIRST_TRIAL, count, core_seed(seed), run
            ),
        )
    )
    # One pair of rows is added to each distance, since either can be 0.
    power = (perfect - drawn + n**-2) / (perfect - observed + n**-2)
    return sharpened(model, min(max(power, 1 / _MOST_CHANGE), _MOST_CHANGE))


def choose_probes(model: StormMixture) -> Probes:
    """Pairs, and rays through pairs, triples and all columns, along which the model's C is y."""
    d, unit = model.dimension, np.eye(model.dimension)
    first, second = unit[_subsets(d, 2, _RAY_SETS).T]
    rays = [first + second, 3 * first + second, first + 3 * second]
    rays += [unit[_subsets(d, 3, _RAY_SETS)].sum(axis=1), np.ones((int(d > 3), d))]
    weights = np.vstack(rays)
    return Probes(_subsets(d, 2, _PAIRS), weights / model._tail_function(weights)[:, None])


def _subsets(d: int, size: int, most: int) -> RankArray:
    """All sets of ``size`` columns; or if over ``most``, some that use each column equally."""
    if math.comb(d, size) <= most:
        return np.array(list(itertools.combinations(range(d), size)), dtype=np.uint32)
    patterns = np.array([[*range(size - 1), size - 1 + gap] for gap in range(max(most // d, 1))])
    turned = (patterns[:, None] + np.arange(d)[:, None]) % d
    return np.asarray(turned.reshape(-1, size), dtype=np.uint32)


def _test(job: Job, draws: _Draws) -> Outcome:
    from scipy.special import log_ndtr

    n = job.ranks.shape[1]
    field, moment, tau = _components(job, draws)
    require_finite(field, moment, tau)
    # Independence is the null nearest to negative dependence, so tau is compared with that.
    log_p_tau = log_ndtr(tau / math.sqrt((4 * n + 10) / (9 * n * (n - 1))))
    log_p_tau = np.minimum(log_p_tau + math.log(len(draws.probes.pairs)), 0)
    # Ranks among the draws would not do here: with few draws, the priority would hide the rest.
    root = field**0.25
    logs = [log_ndtr(moment), log_ndtr(-_Scale.of(root)(root)), log_p_tau]
    statistics = -np.min([log_ndtr(-moment) - math.log(_PRIORITY), *logs], axis=0)

    p_field, p_high, p_low = (monte_carlo_pvalue(v[0], v[1:]) for v in (field, moment, -moment))
    p_moment = min((1 + _PRIORITY) * min(p_high / _PRIORITY, p_low), 1.0)
    components = {
        "residual": Component(statistic=float(field[0]), pvalue=p_field),
        "moment": Component(statistic=float(moment[0]), pvalue=p_moment),
        "concordance": Component(statistic=float(tau[0]), pvalue=math.exp(log_p_tau[0])),
    }
    return Outcome(float(statistics[0]), statistics[1:], np.empty(0), components)


class _Scale(NamedTuple):
    """Standardises along the first axis. What does not vary becomes 0."""

    centre: FloatArray
    spread: FloatArray

    @classmethod
    def of(cls, values: FloatArray) -> _Scale:
        spread = values.std(axis=0)
        return cls(values.mean(axis=0), np.where(spread > 1e-11, spread, np.inf))

    def __call__(self, values: FloatArray) -> FloatArray:
        return (values - self.centre) / self.spread


def _components(job: Job, draws: _Draws) -> tuple[FloatArray, ...]:
    """The residual, moment and concordance statistics: entry 0 of the data, then of the draws."""
    n, (k, gamma, _) = job.ranks.shape[1], job.grid
    log_y = np.log((np.arange(_core.ray_steps) + 0.5) / _core.ray_steps)
    depths = -np.log(np.maximum(np.arange(n + 1) / n, float(n) ** -gamma))
    # The rays through pairs weigh as much together as all the others.
    is_pair = np.count_nonzero(draws.probes.rays, axis=1) == 2
    ray_weights = 0.5 * n / np.where(is_pair, is_pair.sum(), (~is_pair).sum())
    weights = depths, -np.exp(k * log_y) / log_y / len(log_y), ray_weights

    found, scale, centre = [], None, np.empty(0)
    for means, counts in draws.batches(job.resamples, job.run):
        gaps, taus = _pair_statistics(means.reshape(-1, len(draws.probes.pairs), _MEANS), n)
        field, centre = _core.ray_fields(counts, weights, centre, job.run._replace(progress=None))
        scale = scale or _Scale.of(gaps)
        found.append((field, scale(gaps).sum(axis=1), taus.min(axis=1)))
    field, pooled, tau = map(np.concatenate, zip(*found, strict=True))
    # The cubes let either gap speak alone, and count the two for more when they agree.
    moment = np.cbrt((_Scale.of(pooled)(pooled) ** 3).sum(axis=1))
    return field, _Scale.of(moment)(moment), tau


def _pair_statistics(means: FloatArray, n: int) -> tuple[FloatArray, FloatArray]:
    """By sample and pair: two gaps that an extreme-value copula closes, and Kendall's tau-a."""
    *of_powers, depth, score = np.moveaxis(means, -1, 0)
    powers = dict(zip(_core.powers, of_powers, strict=True))
    # −log max(U, V) is exponential, so the estimators of CFG and Pickands give it the same rate.
    rates = score - np.euler_gamma + np.log(depth)
    # E W^p = (1 + pτ) / (p + 1)², so every p gives the same τ.
    low, high = (((p + 1) ** 2 * powers[p] - 1) / p for p in (2, 8))
    return np.stack([rates, low - high], axis=-1), 4 * (n * powers[1] - 0.5) / (n - 1) - 1


class _Draws:
    """The core's summaries of the data and of samples from the null model."""

    def __init__(self, ranks: RankArray, model: StormMixture, seed: int) -> None:
        self.probes = choose_probes(model)
        self._arguments, self._seed = (ranks, model._arrays, self.probes), core_seed(seed)
        #: The parts of the first batch, which serve every later stage, and the draws in them.
        self._held: list[tuple[FloatArray, RankArray]] = []
        self._drawn = 0

    def batches(self, count: int, run: Run) -> Iterator[tuple[FloatArray, RankArray]]:
        """The means and the counts of the data, and of ``count`` draws: no fewer than before."""

        def simulate(first: int, end: int) -> tuple[FloatArray, RankArray]:
            show = run.progress
            part = show and (lambda share: show((first + share * (end - first)) / count))
            own = run._replace(progress=part)
            return _core.simulate_network(*self._arguments, first, end - first, self._seed, own)

        if not self._held:
            quiet = run._replace(progress=None)
            self._held.append(_core.summarise_network(self._arguments[0], self.probes, quiet))
        if self._drawn < (end := min(count, _HELD - 1)):
            self._held.append(simulate(self._drawn, end))
            self._drawn = end
        means, counts = (np.concatenate(each) for each in zip(*self._held, strict=True))
        yield means, counts
        for first in range(_HELD - 1, count, _HELD):
            yield simulate(first, min(first + _HELD, count))
