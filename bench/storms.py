"""Networks of series, the conditional extremes, and the intervals of losses.

The models that are reported were fixed before the first run. The share of the peaks that a lasting
network is taken from was chosen on those of `storm_networks.TUNING`, as the part ``highest`` shows.
"""

from __future__ import annotations

import argparse
import sys
import tracemalloc
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

import daily
import pickands as pk
import study
import tails
import timing
from joint_model import SHARED
from pickands import families as f
from pickands._dependence import extrapolation
from storm_networks import COUNTS, LEVEL, REPORTED, SITES, TUNING

N = len(daily.DAYS)


def _fit(data: np.ndarray, tail: str, resamples: int = 0, **options: object) -> pk.JointModel:
    options = {"threshold": 0.95, "rng": 1, "workers": 1, "time": daily.DAYS[: len(data)]} | options
    return pk.fit_joint(data, tail=tail, n_resamples=resamples, **options)


def _rates(model: pk.JointModel) -> list[float]:
    """How often a year 1, 3 or 5 sites pass their fitted 10-year levels."""
    levels = model.return_level(10, level=None).value
    return [1 / model.return_period(*levels, at_least=k, level=None).value for k in COUNTS]


def _network(name: str, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The true periods. For each record: three tails' ratios, coverage, unsafe misses, a doubt."""
    network, rng, found = (REPORTED | TUNING)[name], study.generator("network", name), []
    days = network.days()
    truth = 1 / (365.25 * days.chances)
    for seed in range(count):
        data = network.series(days, N, rng)
        models = [_fit(data, tail, lag=network.lag) for tail in ("lasting", "conditional")]
        models.append(auto := _fit(data, "auto", 199, lag=network.lag, rng=seed))
        periods = [auto.return_period(*[LEVEL] * SITES, at_least=k) for k in COUNTS]
        low, high = np.array([[each.low, each.high] for each in periods]).T
        doubted = any(each.code == "tail-misfit" for each in models[0].diagnostics)
        ratios = [truth * _rates(model) for model in models]
        found.append(
            [*ratios, (low <= truth) & (truth <= high), low > truth, high / low, [doubted] * 3]
        )
    return truth, np.moveaxis(np.array(found), 0, -1)


def _median(values: np.ndarray) -> tuple[float, float]:
    """With its standard error, from the spread of the central half."""
    lower, middle, upper = np.quantile(values, [0.25, 0.5, 0.75])
    return middle, 1.253 * (upper - lower) / 1.349 / np.sqrt(len(values))


def _medians(rows: np.ndarray) -> str:
    return ", ".join(f"{m:.2f} ({100 * error:.0f})" for m, error in map(_median, rows))


def counts(chosen: argparse.Namespace) -> bool:
    """40 years of days at seven sites."""
    cells = [(name, study.samples(100, chosen)) for name in REPORTED]
    truths, found = zip(*study.run_cells(_network, cells, "Networks", chosen), strict=True)
    rows = [
        [
            name,
            ", ".join(f"{t:.3g}" for t in truth),
            *map(_medians, own[:3]),
            study.share(own[6, 0]),
        ]
        for name, truth, own in zip(REPORTED, truths, found, strict=True)
    ]
    header = ["Model", "True periods", "Lasting", "Conditional", "Auto", "Lasting doubted"]
    study.write_table(chosen, "storms-counts", header, rows)
    rows = [
        [
            name,
            *map(study.share, own[3]),
            study.share(own[4].any(axis=0)),
            ", ".join(f"{w:.1f}" for w in np.median(own[5], axis=1)),
        ]
        for name, own in zip(REPORTED, found, strict=True)
    ]
    header = [
        "Model",
        *(f"Covers, {k} or more" for k in COUNTS),
        "Any unsafe",
        "Ratio of the limits",
    ]
    study.write_table(chosen, "storms-coverage", header, rows)
    suited, auto, covers = [], [], []
    for (name, network), own in zip(REPORTED.items(), found, strict=True):
        for column, k in enumerate(COUNTS):
            label = f"{name}, {k} sites"
            suited.append(study.with_error(label, *_median(own[int(not network.lasts), column])))
            auto.append(study.with_error(label, *_median(own[2, column])))
            covers.append(study.share_of(label, own[3, column], study.WITHIN_NOISE))
    return (
        study.check("the tail that suits the model, over the truth", suited, 0.8, 1.2)
        & study.check("auto over the truth", auto, 0.65, 1.35)
        & study.check("coverage under auto", covers, 0.92)
    )


SHARES = (1, 0.5, extrapolation.HIGHEST)


def _by_share(name: str, count: int) -> np.ndarray:
    network, rng, found = TUNING[name], study.generator("highest", name), []
    days = network.days()
    for _ in range(count):
        data = network.series(days, N, rng)
        for extrapolation.HIGHEST in SHARES:
            found.append(_rates(_fit(data, "lasting", lag=network.lag)) / (365.25 * days.chances))
    return np.moveaxis(np.reshape(found, (count, len(SHARES), -1)), 0, -1)


def highest(chosen: argparse.Namespace) -> bool:
    """The share of the peaks from which a lasting tail is taken."""
    cells = [(name, study.samples(20, chosen)) for name, each in TUNING.items() if each.lasts]
    found = study.run_cells(_by_share, cells, "Shares", chosen)
    rows = [[name, *map(_medians, own)] for (name, _), own in zip(cells, found, strict=True)]
    study.write_table(chosen, "storms-highest", ["Model", *(f"Share {s}" for s in SHARES)], rows)
    figures = [
        study.with_error(row[0], *_median(own[-1, -1]))
        for row, own in zip(rows, found, strict=True)
    ]
    return study.check("five sites over the truth", figures, 0.8, 1.2)


PAIRS = [name for name in tails.REPORTED if name.startswith(("Gumbel", "t4", "Gaussian", "Inv"))]
LASTS = study.Miss("the conditional model takes a lasting dependence for one that fades", 0.15)


def _pair(name: str, count: int) -> np.ndarray:
    (series, alone), rng, found = tails.REPORTED[name](), study.generator("conditional", name), []
    for seed in range(count):
        model = _fit(series.draw(rng, N), "conditional", 199, lag=series.lag, rng=seed)
        period = model.return_period(series.level, series.level)
        ranks = model.return_period(*model.return_level(alone, level=None).value, level=None)
        covered = period.low <= series.period <= period.high
        doubted = any(each.code == "tail-misfit" for each in model.diagnostics)
        unsafe = period.low > series.period
        found.append(
            [series.period / ranks.value, covered, unsafe, doubted, unsafe and not doubted]
        )
    return np.transpose(found)


def pairs(chosen: argparse.Namespace) -> bool:
    """The conditional extremes of two columns: both pass their 10-year levels."""
    cells = [(name, study.samples(100, chosen)) for name in PAIRS]
    found = dict(zip(PAIRS, study.run_cells(_pair, cells, "Pairs", chosen), strict=True))
    rows = [[name, _medians(own[:1]), *map(study.share, own[1:])] for name, own in found.items()]
    study.write_table(
        chosen,
        "storms-pairs",
        ["Model", "Median ratio", "Covers", "Unsafe", "Doubted", "Unsafe, no doubt"],
        rows,
    )
    covers = [
        study.share_of(name, own[1], LASTS if name.startswith(("Gumbel", "t4")) else None)
        for name, own in found.items()
    ]
    return study.check("coverage", covers, 0.88)


def _total(*columns: np.ndarray) -> np.ndarray:
    return np.asarray(sum(columns))


def _layer(start: float, *columns: np.ndarray) -> np.ndarray:
    return np.clip(sum(columns) - start, 0, start / 2)


#: Rows a year, years, and the copula. The margins are Gumbel.
LOSSES = {
    "Two columns, 60 annual maxima": (1, 60, f.Gumbel(1.6)),
    "Four columns, 30 years of monthly maxima": (12, 30, f.MultivariateLogistic(1.6, 4)),
    "Two series, 40 years": (365.25, 40, f.Gumbel(1.6)),
    "Four series, 40 years": (365.25, 40, f.MultivariateLogistic(1.6, 4)),
}
ANSWERS = ["Premium", "Shortfall", "Period", "Year's sum", "Hedged level"]


def _losses(name: str, count: int) -> np.ndarray:
    """Whether each answer covers. The truth is that of simulated rows, and of no model."""
    (rate, years, copula), rng, found = LOSSES[name], study.generator("losses", name), []
    size, totals, hedged = round(rate), [], []
    for _ in range(round(max(200_000 * size**0.75, 1e6) / 1e6)):
        rows = stats.gumbel_r.ppf(copula.rvs(1_000_000, rng=rng))
        totals.append(rows.sum(axis=1))
        hedged.append(rows[:, 0] - rows[:, 1] / 2)
    total, chance = np.concatenate(totals), 1 / (20 * rate)
    start, level = np.quantile(total, [1 - 4 * chance, 1 - chance])
    layer = partial(_layer, start)
    sums = layer(total)[: len(total) // size * size].reshape(-1, size).sum(axis=1)
    truth = [layer(total).mean(), total[total > level].mean(), 20, np.quantile(sums, 0.95)]
    truth.append(np.quantile(np.concatenate(hedged), 1 - chance))
    for seed in range(count):
        options = {"threshold": 0.95, "run": 0} if size > 12 else {}
        data = stats.gumbel_r.ppf(copula.rvs(round(rate * years), rng=rng))
        model = pk.fit_joint(
            data, interval=1 / rate, n_resamples=199, rng=seed, workers=1, **options
        )
        answers = [
            model.mean(layer),
            model.mean(_total, given=lambda *x: sum(x) > level),
            model.response_period(_total, level),
            model.response_level(layer, 20, per="year-sum"),
            model.response_level(lambda x, y, *_: x - y / 2, 20),
        ]
        found.append([a.low <= t <= a.high for a, t in zip(answers, truth, strict=True)])
    return np.transpose(found)


def losses(chosen: argparse.Namespace) -> bool:
    cells = [(name, study.samples(100, chosen)) for name in LOSSES]
    found = dict(zip(LOSSES, study.run_cells(_losses, cells, "Losses", chosen), strict=True))
    rows = [[name, *map(study.share, own)] for name, own in found.items()]
    study.write_table(chosen, "storms-losses", ["Record", *ANSWERS], rows)
    covers = [
        study.share_of(f"{name}, {answer}", hits, study.WITHIN_NOISE)
        for name, own in found.items()
        for answer, hits in zip(ANSWERS, own, strict=True)
    ]
    return study.check("coverage", covers, 0.92)


def danube(chosen: argparse.Namespace) -> bool:
    """The storms of seven gauges, beside those that each tail expects."""
    days = np.genfromtxt(SHARED / "data/danube_daily.csv", delimiter=",", skip_header=1)[:, 1:]
    options = {"run": 7, "lag": 2, "nan_policy": "omit", "time": None, "interval": 1 / 365.25}
    lasting, auto = (_fit(days, tail, **options).check() for tail in ("lasting", "auto"))
    joint = np.flatnonzero(auto.column < 0)
    rows = [[auto.events[k], auto.observed[k], lasting._fitted(k), auto._fitted(k)] for k in joint]
    study.write_table(chosen, "storms-danube", ["Storms with", "Observed", "Lasting", "Auto"], rows)
    inside = (auto.low <= auto.observed) & (auto.observed <= auto.high)
    return study.verdict("every count lies within the range of auto", inside[joint].all())


def texmex(chosen: argparse.Namespace) -> bool:
    """The fit of wavesurge with 999 resamples. It takes minutes in R."""
    data = np.genfromtxt(SHARED / "data/wavesurge.csv", delimiter=",", skip_header=1)
    work = partial(_fit, data, "conditional", 999, run=0)
    (ours,) = timing.seconds(lambda: work().conditional_extremes)
    if (theirs := timing.r_seconds("bootmex", data.T)) is None:
        return study.verdict("texmex is installed", False)
    header = ["`fit_joint`, one thread", "`mex` and `bootmex`", "Ratio"]
    row = [f"{ours:.2f} s", f"{theirs:.0f} s", f"{theirs / ours:.0f}"]
    study.write_table(chosen, "storms-texmex", header, [row])
    return study.check("times as fast as texmex", [timing.ratio("wavesurge", theirs, ours)], 200)


def scaling(chosen: argparse.Namespace) -> bool:
    """A fit under "auto" with 99 resamples, and one period with its interval."""
    sizes, found = [(3650, 10), (14_610, 10), (3650, 30), (3650, 100), (14_610, 100)], []
    for n, d in sizes:
        days = stats.gumbel_r.ppf(f.MultivariateLogistic(1.5, d).rvs(n, rng=1))

        def work(days: np.ndarray = days) -> None:
            _fit(days, "auto", 99).return_period(*[LEVEL] * days.shape[1], at_least=3)

        (seconds,) = timing.seconds(work, budget=0)
        tracemalloc.start()
        work()
        found.append((seconds, tracemalloc.get_traced_memory()[1] / 1e6))
        tracemalloc.stop()
    rows = [
        [f"{n:,}", d, f"{s:.1f}", f"{m:.0f}"] for (n, d), (s, m) in zip(sizes, found, strict=True)
    ]
    study.write_table(
        chosen, "storms-scaling", ["Rows", "Columns", "Seconds", "MB of arrays"], rows
    )
    figures = [
        timing.ratio(
            f"{what}, {n} × {d}", own[k], found[0][k], sizes[0][0] * sizes[0][1] ** 2 / (n * d * d)
        )
        for (n, d), own in zip(sizes[1:], found[1:], strict=True)
        for k, what in enumerate(("time", "memory"))
    ]
    return study.check("growth over that of rows × columns²", figures, most=1)


def pictures(chosen: argparse.Namespace) -> bool:
    days = stats.norm.ppf(f.Gaussian(0.7).rvs(N, rng=1))
    fit = _fit({"wave": days[:, 0], "surge": days[:, 1]}, "conditional", time=daily.DAYS)
    figure = Figure(figsize=(10.5, 3.3), layout="constrained")
    for ax, kind in zip(figure.subplots(1, 3), ("residuals", "spread", "quantiles"), strict=True):
        fit.conditional_extremes.plot(kind=kind, ax=ax)
    figure.savefig(study.pictures(chosen) / "conditional.png", dpi=85)
    return True


if __name__ == "__main__":
    parts = [counts, highest, pairs, losses, danube, texmex, scaling, pictures]
    sys.exit(study.main(__doc__, parts))
