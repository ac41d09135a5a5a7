"""Bias, coverage and size of `fit_family` and `fit_joint` under floors and caps.

No constant of the methods was chosen on these models.
"""

from __future__ import annotations

import argparse
import sys
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import pickands as pk
import study
from pickands import families as f

RESAMPLES = 99
#: The models take turns from sample to sample: a family, its tail dependence, and the GEV shape.
MODELS = (("gumbel", 0.5, 0.1), ("husler-reiss", 0.25, -0.1), ("galambos", 0.7, 0.2))
CLASSES = {"gumbel": f.Gumbel, "husler-reiss": f.HuslerReiss, "galambos": f.Galambos}


class Hiding(NamedTuple):
    """What is hidden of both columns."""

    floor: float = 0
    #: The quantile levels of the caps, of which each row has one by chance.
    caps: tuple[float, ...] = (1,)
    #: The rise of the location over the record, in scales.
    rise: float = 0


BY_ROW = (0.6, 0.8, 0.95, 1)
HIDINGS = {
    "40% at a floor": Hiding(0.4),
    "70% at a floor": Hiding(0.7),
    "A sixth at one cap": Hiding(caps=(5 / 6,)),
    "A sixth at caps by row": Hiding(caps=BY_ROW),
}
TRENDS = {
    "40% at a floor, trend": Hiding(0.4, rise=1.5),
    "A sixth at caps by row, trend": Hiding(caps=BY_ROW, rise=1.5),
}


def _sample(hiding: Hiding, n: int, k: int, rng: Any) -> tuple[Any, np.ndarray, dict[str, Any]]:
    """The truth in the last year, a record, and the options that describe it."""
    family, tail, shape = MODELS[k % len(MODELS)]
    copula, middle = CLASSES[family].from_tail_dependence(tail), stats.genextreme(-shape, loc=5)
    data = middle.ppf(copula.rvs(n, rng=rng)) + hiding.rise * np.linspace(-0.5, 0.5, n)[:, None]
    caps = middle.ppf(rng.choice(hiding.caps, (n, 1)))
    floor = float(middle.ppf(hiding.floor)) if hiding.floor else None
    last = stats.genextreme(-shape, loc=5 + hiding.rise / 2)
    options = {"floor": (floor, floor), "censored": data > caps}
    return pk.JointModel.from_parts(copula, [last, last]), np.clip(data, floor, caps), options


def _family(name: str, n: int, count: int) -> np.ndarray:
    rng, found = study.generator("censored family", name, n), []
    for k in range(count):
        _, data, options = _sample(HIDINGS[name], n, k, rng)
        family, tail, _ = MODELS[k % len(MODELS)]
        fit = pk.fit_family(data, family=family, workers=1, **options)
        plain = pk.fit_family(data, family=family, workers=1)
        low, high = fit.tail_dependence_interval(n_resamples=RESAMPLES, rng=rng)
        error = fit.params["theta"] - CLASSES[family].from_tail_dependence(tail).params["theta"]
        near = abs(error) <= 1.96 * fit.standard_errors["theta"]
        biases = [each.tail_dependence - tail for each in (plain, fit)]
        found.append([*biases, low <= tail <= high, near])
    return np.array(found).T


def family(chosen: argparse.Namespace) -> bool:
    """The bias in tail dependence, and the coverage of intervals and of standard errors."""
    cells = [(name, 500, study.samples(1000, chosen)) for name in HIDINGS]
    found = study.run_cells(_family, cells, "families", chosen)
    header = ["n = 500", "Bias without the options", "Bias", "Interval", "θ ± 1.96 s.e."]
    rows = [
        [cell[0], *(study.mean(each, 3) for each in figures)]
        for cell, figures in zip(cells, found, strict=True)
    ]
    study.write_table(chosen, "censored-family", header, rows)
    named = dict(zip(HIDINGS, found, strict=True))
    biases = [study.mean_of(name, figures[1]) for name, figures in named.items()]
    covers = [
        study.share_of(f"{name}, {header[k + 1]}", figures[k])
        for name, figures in named.items()
        for k in (2, 3)
    ]
    return study.check("bias", biases, -0.02, 0.02) & study.check("coverage", covers, 0.92)


def _rejections(name: str, n: int, count: int) -> np.ndarray:
    """One replicate a sample, pooled by model (Giacomini, Politis and White 2013)."""
    rng, found = study.generator("censored goodness", name, n), []
    for k in range(count):
        _, data, options = _sample(HIDINGS[name], n, k, rng)
        fit = pk.fit_family(data, family=MODELS[k % len(MODELS)][0], workers=1, **options)
        test = fit.goodness_of_fit(n_resamples=1, rng=rng)
        found.append([test.statistic, test.null_distribution[0]])
    parts = [np.array(found[k :: len(MODELS)]).T for k in range(min(len(MODELS), count))]
    return np.concatenate([own > np.quantile(null, 0.95, method="weibull") for own, null in parts])


def goodness(chosen: argparse.Namespace) -> bool:
    """How often the test of fit rejects the right family at level 0.05."""
    cells = [(name, 500, study.samples(2000, chosen)) for name in HIDINGS]
    found = study.run_cells(_rejections, cells, "goodness of fit", chosen)
    # The pooled critical value is as noisy as the statistics, which doubles the variance.
    errors = [np.sqrt(2 * x.var() / len(x)) for x in found]
    sizes = [f"{x.mean():.3f} ({1000 * e:.0f})" for x, e in zip(found, errors, strict=True)]
    study.write_table(chosen, "censored-goodness", ["n = 500", *HIDINGS], [["Size", *sizes]])
    figures = map(study.with_error, HIDINGS, map(np.mean, found), errors)
    return study.check("size", figures, most=0.075)


def _joint(name: str, n: int, count: int) -> np.ndarray:
    hiding, rng, found = (HIDINGS | TRENDS)[name], study.generator("censored joint", name, n), []
    for k in range(count):
        truth, data, options = _sample(hiding, n, k, rng)
        options |= {"time": np.arange(n), "trend": hiding.rise > 0}
        try:
            model = pk.fit_joint(data, n_resamples=RESAMPLES, rng=rng, workers=1, **options)
        except ValueError:  # Counted as refused.
            continue
        levels, tail = truth.return_level(100).value, truth.tail_dependence.value
        answers = (
            (model.return_level(100)[0], levels[0]),
            (model.return_period(*levels), truth.return_period(*levels).value),
            (model.tail_dependence, tail),
        )
        hits = [answer.low <= true <= answer.high for answer, true in answers]
        found.append([*hits, model.tail_dependence.value - tail])
    return np.array(found).T


def joint(chosen: argparse.Namespace) -> bool:
    """The coverage of the joint model's 95% intervals."""
    cells = [(name, 100, study.samples(1000, chosen)) for name in HIDINGS | TRENDS]
    cells += [(name, 500, study.samples(500, chosen)) for name in HIDINGS]
    found = study.run_cells(_joint, cells, "joint models", chosen)
    header = ["Hidden", "n", "100-year level", "Joint period", "ρ", "Bias of ρ", "Refused"]
    rows = [
        [name, n, *(study.mean(each, 3) for each in figures), f"{count - figures.shape[1]}/{count}"]
        for (name, n, count), figures in zip(cells, found, strict=True)
    ]
    pooled = np.hstack(found)
    rows.append(["All", "", *(study.mean(each, 3) for each in pooled), ""])
    study.write_table(chosen, "censored-joint", header, rows)
    covers, biases, refused = [], [], []
    for (name, n, count), figures in zip(cells, found, strict=True):
        label = f"{name}, n = {n}"
        covers += [study.share_of(f"{label}, {header[k + 2]}", figures[k]) for k in range(3)]
        biases.append(study.mean_of(label, figures[3]))
        refused.append(study.share_of(label, np.arange(count) >= figures.shape[1]))
    return (
        study.check("coverage", covers, 0.92)
        & study.check("bias", biases, -0.02, 0.02)
        & study.check("refusals", refused, most=0.02)
    )


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [family, goodness, joint]))
