"""Tails of a series: tail_measures, each ``tail`` of fit_joint, and the manual's pictures.

The models of `REPORTED` were fixed before the first run. The prior was set on those of `TUNING`.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from scipy.signal import lfilter

import daily
import pickands as pk
import study
from pickands import families as f
from pickands._risk import joint_tail

DAYS = np.arange("1980-01-01", "2020-01-01", dtype="datetime64[D]")
LEVELS = [0.9, 0.98]
FEW_CLUSTERS = study.Miss("few clusters are high in both columns, and it warns", 0.12)


def gumbel(n: int, rng: np.random.Generator) -> np.ndarray:
    """Gumbel pairs whose storms halve each day."""
    fresh = -1 / np.log(pk.families.Gumbel(1.5).rvs(n + 12, rng=rng))
    return np.log(np.maximum.reduce([fresh[12 - k : n + 12 - k] / 2**k for k in range(12)]))


def gaussian(n: int, rng: np.random.Generator) -> np.ndarray:
    """Correlation 0.7 between the columns, and 0.8 from day to day."""
    fresh = rng.multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], n + 50)
    return lfilter([1], [1, -0.8], fresh, axis=0)[50:]


def _measured(data: np.ndarray, **options: object) -> np.ndarray:
    found = pk.tail_measures(data, levels=LEVELS, **options)
    return np.array([[m.value, m.low, m.high] for m in (found.chi, found.chibar, found.eta)])


def _covered(model: object, years: int, dated: bool, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Whether each interval covers, and whether the call warns."""
    truth = _measured(model(2_000_000, study.generator("truth")))[:, 0]
    rng, n = study.generator(model.__name__, years, dated), 365 * years
    time = DAYS[:n] if dated else None
    calls = (
        study.warned(pk.PickandsWarning, _measured, model(n, rng), time=time, rng=rng)
        for _ in range(count)
    )
    found, said = map(np.array, zip(*calls, strict=True))
    return ((found[:, :, 1] <= truth) & (truth <= found[:, :, 2])).reshape(count, -1), said


def coverage(chosen: argparse.Namespace) -> bool:
    records = [(40, True), (40, False), (8, True)]
    cells = [(m, *each, study.samples(400, chosen)) for m in (gumbel, gaussian) for each in records]
    hits, said = zip(*study.run_cells(_covered, cells, "coverage", chosen), strict=True)
    rows = [
        [
            f"{m.__name__.title()}, {years} years{'' if dated else ', no dates'}",
            *map(study.share, h.T),
        ]
        for (m, years, dated, _), h in zip(cells, hits, strict=True)
    ]
    header = ["Record", *(f"{name} at {u}" for name in ("χ", "χ̄", "η") for u in LEVELS)]
    study.write_table(chosen, "tail-measures-coverage", header, rows)
    covers, unwarned = [], []
    for row, (_, years, *_), found, warned in zip(rows, cells, hits, said, strict=True):
        for column, each in zip(header[1:], found.T, strict=True):
            miss = FEW_CLUSTERS if (years, column) == (8, header[-1]) else None
            if row[0] == "Gumbel, 40 years" and column.startswith("χ̄"):
                miss = study.WITHIN_NOISE
            covers.append(study.share_of(f"{row[0]}, {column}", each, miss))
        unwarned.append(study.share_of(row[0], ~found[:, -1] & ~warned))
    met = study.check("coverage", covers, 0.92)
    return met & study.check(f"misses of {header[-1]} with no warning", unwarned, most=0.08)


class Inverted(NamedTuple):
    """The copula of 1 − U and 1 − V."""

    copula: f.Copula

    def rvs(self, n: int, rng: np.random.Generator) -> np.ndarray:
        return 1 - self.copula.rvs(n, rng=rng)

    def cdf(self, points: np.ndarray) -> np.ndarray:
        return points.sum(axis=-1) - 1 + self.copula.cdf(1 - points)


#: A series, and the years between the storms in which one column alone exceeds its level.
Truth = tuple[daily.Series, float]


def _days(copula: object, decay: float = 0, delay: int = 0) -> Callable[[], Truth]:
    return lambda: (daily._storms(copula, np.nan, decay, 0, delay), 10.0)


def _autoregression(correlation: float, memory: float) -> Callable[[], Truth]:
    return lambda: (daily._gaussian(correlation, memory), daily._gaussian(1 - 1e-9, memory).period)


def _gumbel(tail: float) -> f.Copula:
    return f.Gumbel.from_tail_dependence(tail)


#: The first half lasts, and the second fades.
REPORTED = {
    "Gumbel, ρ = 0.25": _days(_gumbel(0.25)),
    "Hüsler–Reiss, ρ = 0.5, with memory": _days(f.HuslerReiss.from_tail_dependence(0.5), 0.5),
    "Asymmetric logistic (2.5, 0.35, 0.9)": _days(f.AsymmetricLogistic(2.5, 0.35, 0.9)),
    "t4, correlation 0.5": _days(f.StudentT(0.5, 4)),
    "t8, correlation 0.7, with memory": _days(f.StudentT(0.7, 8), 0.5),
    "Galambos, ρ = 0.35, a day apart; `lag=1`": _days(
        f.Galambos.from_tail_dependence(0.35), 0.3, 1
    ),
    "Gaussian, 0.4": _days(f.Gaussian(0.4)),
    "Gaussian, 0.7": _days(f.Gaussian(0.7)),
    "Gaussian, 0.85, with memory": _days(f.Gaussian(0.85), 0.5),
    "Gaussian, 0.6, autoregressive": _autoregression(0.6, 0.6),
    "Inverted Gumbel, ρ = 0.6": _days(Inverted(_gumbel(0.6))),
    "Frank, θ = 6": _days(f.Frank(6)),
}
TUNING = {
    "Gumbel, ρ = 0.15": _days(_gumbel(0.15)),
    "Gumbel, ρ = 0.4, with memory": _days(_gumbel(0.4), 0.5),
    "Gumbel, ρ = 0.7": _days(_gumbel(0.7)),
    "t10, correlation 0.6": _days(f.StudentT(0.6, 10)),
    "t3, correlation 0.2, with memory": _days(f.StudentT(0.2, 3), 0.4),
    "Inverted Clayton, θ = 0.5": _days(Inverted(f.Clayton(0.5))),
    "A fifth Gumbel, the rest Gaussian": _days(
        f.Mixture([_gumbel(0.7), f.Gaussian(0.4)], [0.2, 0.8])
    ),
    "Gaussian, 0.3": _days(f.Gaussian(0.3)),
    "Gaussian, 0.5": _days(f.Gaussian(0.5)),
    "Gaussian, 0.9": _days(f.Gaussian(0.9)),
    "Gaussian, 0.75, autoregressive": _autoregression(0.75, 0.7),
    "Inverted Gumbel, ρ = 0.3": _days(Inverted(_gumbel(0.3))),
    "Inverted Galambos, ρ = 0.75, with memory": _days(
        Inverted(f.Galambos.from_tail_dependence(0.75)), 0.5
    ),
    "Frank, θ = 10": _days(f.Frank(10)),
}


def _fit(data: np.ndarray, tail: str, lag: int, seed: int, resamples: int = 199) -> pk.JointModel:
    options = {"tail": tail, "lag": lag, "n_resamples": resamples, "rng": seed, "workers": 1}
    return pk.fit_joint(data, time=daily.DAYS, threshold=0.95, **options)


def _weighed(name: str, count: int) -> tuple[float, dict[str, np.ndarray]]:
    """For each tail and record: the error, two coverages, an unsafe miss, the width and a doubt."""
    (series, alone), rng = REPORTED[name](), study.generator("weighed", name)
    fades = list(REPORTED).index(name) >= len(REPORTED) // 2
    found: dict[str, list] = {"lasting": [], "fading": [], "auto": []}
    for seed in range(count):
        data = series.draw(rng, len(daily.DAYS))
        for tail, rows in found.items():
            model = _fit(data, tail, series.lag, seed, 199 * (fades or tail != "fading"))
            period = model.return_period(series.level, series.level)
            ranks = model._ensemble().each(
                lambda m, p, years=model.interval: years / joint_tail.both(m.copula, p, p),
                np.array([model.interval / alone]),
            )[0]
            rows.append(
                [
                    np.log(series.period / ranks.value),
                    ranks.low <= series.period <= ranks.high,
                    period.low <= series.period <= period.high,
                    period.low > series.period,
                    period.high / period.low,
                    any(each.code == "tail-misfit" for each in model.diagnostics),
                ]
            )
    return series.period, {tail: np.array(rows).T for tail, rows in found.items()}


def _size(errors: np.ndarray) -> np.ndarray:
    """The root mean square, and the variance of that."""
    size = np.sqrt(np.mean(errors**2))
    return np.array([size, np.var(errors**2) / (2 * size) ** 2 / len(errors)])


def _with_error(value: float, variance: float) -> str:
    return f"{value:.2f} ({100 * np.sqrt(variance):.0f})"


def weighed(chosen: argparse.Namespace) -> bool:
    """40 years of days: the chance that both columns exceed their 10-year levels."""
    cells = [(name, study.samples(100, chosen)) for name in REPORTED]
    periods, found = zip(*study.run_cells(_weighed, cells, "Tails", chosen), strict=True)
    tails = {tail: np.array([each[tail] for each in found]) for tail in found[0]}
    sizes = np.array([[_size(each[tail][0]) for tail in tails] for each in found])
    means = sizes.mean(axis=0) / [1, len(found)]
    lasting, fading, auto = tails.values()
    rows = [
        [
            name,
            f"{period:.0f}",
            *(_with_error(*each) for each in sizes[k]),
            *(study.mean(each, 2) for each in (auto[k, 0], lasting[k, 5], fading[k, 5])),
        ]
        for k, (name, period) in enumerate(zip(REPORTED, periods, strict=True))
    ]
    rows.append(["**Mean**", "", *(f"**{_with_error(*each)}**" for each in means), "", "", ""])
    header = ["Model", "True period", "Lasting", "Fading", "Auto", "Bias of auto"]
    study.write_table(chosen, "tails-error", [*header, "Lasting doubted", "Fading doubted"], rows)

    widths = np.median([lasting[:, 4], auto[:, 4]], axis=2)
    half = len(found) // 2
    rows = [
        [
            name,
            *map(study.share, auto[k, [2, 3, 1]]),
            *(f"{each:.0f}" for each in widths[::-1, k]),
            study.share(fading[k, 2]) if k >= half else "",
        ]
        for k, name in enumerate(REPORTED)
    ]
    typical = (f"**{each:.0f}**" for each in np.exp(np.log(widths[::-1]).mean(axis=1)))
    rows.append(["**Mean**", *(study.mean_of_shares(auto[:, k]) for k in (2, 3, 1)), *typical, ""])
    header = ["Model", "Auto covers", "Unsafe", "Covers, ranks alone", "Ratio of its limits"]
    study.write_table(chosen, "tails-coverage", [*header, "Under lasting", "Fading covers"], rows)

    covers = [
        study.share_of(f"{name}, {kind}", auto[k, column])
        for k, name in enumerate(REPORTED)
        for kind, column in (("ranks alone", 1), ("in all", 2))
    ]
    # An upper limit may be infinite, so the widths are compared record by record.
    narrower = study.share_of("all models", auto[:, 4] < lasting[:, 4])
    error = study.with_error("mean", means[2, 0], np.sqrt(means[2, 1]))
    return (
        study.check("root mean squared error", [error], most=0.45)
        & study.check("mean coverage", [study.share_of("all", auto[:, k]) for k in (1, 2)], 0.92)
        & study.check("coverage", covers, 0.88)
        & study.check("share of intervals narrower than the default's", [narrower], 0.5)
    )


def _seas(rng: np.random.Generator, n: int) -> np.ndarray:
    """Wave height and period: a wind sea of limited steepness, or a long swell."""
    height = 0.1 + rng.weibull(1.2, n)
    wind = 3.6 * np.sqrt(height) * np.exp(0.06 * rng.normal(size=n))
    return np.c_[height, np.maximum(wind, 5.5 * np.exp(0.25 * rng.normal(size=n)))]


PARTNERS = {
    "Wave height and period": lambda: _seas,
    "Gaussian, −0.3": lambda: _days(f.Gaussian(-0.3))()[0].draw,
    "Gaussian, 0.4, autoregressive": lambda: daily._gaussian(0.4, 0.6).draw,
    "t4, correlation 0.2, with memory": lambda: _days(f.StudentT(0.2, 4), 0.5)()[0].draw,
    "Asymmetric logistic (2.5, 0.35, 0.9)": lambda: (
        REPORTED["Asymmetric logistic (2.5, 0.35, 0.9)"]()[0].draw
    ),
}
_QUANTILES = [0.5, 0.85, 0.99]
NEGATIVE = study.Miss("the tail is never less dependent than independence, and it warns", 0.88)


def _partner(name: str, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The share of the first column's storms in which the second exceeds at the same time."""
    draw, rng = PARTNERS[name](), study.generator("partner", name)
    hits, storms = np.zeros(len(_QUANTILES)), 0
    for part in range(8):
        long = draw(rng, 500_000)
        if not part:
            x, y = np.quantile(long[:, 0], 0.998), np.quantile(long[:, 1], _QUANTILES)
        days = np.flatnonzero(long[:, 0] > x)
        starts = np.flatnonzero(np.diff(days, prepend=-9) > 3)
        hits += (np.maximum.reduceat(long[days, 1], starts)[:, None] > y).sum(axis=0)
        storms += len(starts)
    found = [
        _fit(draw(rng, len(daily.DAYS)), "auto", 0, seed).conditional_exceedance(x, y)
        for seed in range(count)
    ]
    return hits / storms, np.array([[each.value, each.low, each.high] for each in found])


def partner(chosen: argparse.Namespace) -> bool:
    """Off the diagonal, down to an ordinary partner."""
    cells = [(name, study.samples(60, chosen)) for name in PARTNERS]
    rows, covers = [], []
    results = study.run_cells(_partner, cells, "Partners", chosen)
    for name, (truths, found) in zip(PARTNERS, results, strict=True):
        for quantile, truth, (value, low, high) in zip(_QUANTILES, truths, found.T, strict=True):
            # The truth is simulated too, and known to about this much.
            hits = (low <= truth + 0.002) & (truth - 0.002 <= high)
            rows.append([name, quantile, f"{truth:.3f}", study.mean(value, 3), study.share(hits)])
            miss = NEGATIVE if truth < 1 - quantile and quantile > 0.5 else None
            if name.startswith("t4") and quantile == 0.99:
                miss = study.WITHIN_NOISE
            covers.append(study.share_of(f"{name}, {quantile}", hits, miss))
    header = ["Model", "Partner's quantile", "True chance", "Mean estimate", "Covers"]
    study.write_table(chosen, "tails-partner", header, rows)
    return study.check("coverage", covers, 0.88)


def pictures(chosen: argparse.Namespace) -> bool:
    rng = study.generator("pictures")
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    titles = {gumbel: "A dependence that lasts", gaussian: "One that fades"}
    for ax, (model, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
        pk.tail_measures(model(len(DAYS), rng), time=DAYS, rng=1).plot(ax).set_title(title)
    figure.savefig(study.pictures(chosen) / "tail-measures.png", dpi=85)

    surge = np.maximum(rng.normal(2, 1, len(DAYS)), gumbel(len(DAYS), rng)[:, 0] - 0.3)
    fit = pk.fit_margins({"surge": surge}, time=DAYS, threshold=0.98, run=3)
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    kinds = ["mean-excess", "shape", "modified-scale"]
    for ax, kind in zip(figure.subplots(1, 3), kinds, strict=True):
        fit.plot_threshold(kind=kind, ax=ax)
    figure.savefig(study.pictures(chosen) / "thresholds.png", dpi=85)
    return True


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [coverage, weighed, partner, pictures]))
