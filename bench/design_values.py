"""How often the intervals of `fit_joint` cover, how wide they are, and how long they take.

No constant of the method was chosen on these models: that was done on Galambos samples.
"""

from __future__ import annotations

import argparse
import dataclasses
import sys
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import pickands as pk
import study
import timing
from pickands import _core
from pickands import families as f
from pickands._base.runtime import Run
from pickands._dependence.ensemble import RESPONSE
from pickands._dependence.members import GRID
from pickands._estimators.estimator import Estimator
from pickands._estimators.shapes import convex_minorant
from pickands._margins.likelihood import fit_many
from pickands._resampling.limits import limits
from pickands._risk import joint_tail
from pickands._risk.curves import Curves
from pickands._risk.model import Model
from pickands._risk.response import ROUGH, Tabulated

RESAMPLES = 199
#: The plain bootstrap is tried on one sample in this many.
PLAIN_EVERY = 3
RARE = np.array([0.01])


class Case(NamedTuple):
    copula: Any
    shapes: tuple[float, float]
    #: The step to which values are rounded, in GEV scales.
    step: float = 0

    @property
    def truth(self) -> pk.JointModel:
        margins = [stats.genextreme(-shape, loc=5) for shape in self.shapes]
        return pk.JointModel.from_parts(self.copula, margins)

    def rounded(self, data: np.ndarray) -> np.ndarray:
        return np.round(data / self.step) * self.step if self.step else data


CASES = {
    "Gumbel, ρ = 0.15; ξ = 0, 0.1": Case(f.Gumbel.from_tail_dependence(0.15), (0, 0.1)),
    "Hüsler–Reiss, ρ = 0.5; ξ = −0.2": Case(f.HuslerReiss.from_tail_dependence(0.5), (-0.2, -0.2)),
    "Gumbel, ρ = 0.8; ξ = 0.3, 0.1": Case(f.Gumbel.from_tail_dependence(0.8), (0.3, 0.1)),
    "Asymmetric, ρ = 0.39; ξ = 0.2, −0.1": Case(f.AsymmetricLogistic(4, 0.4, 1), (0.2, -0.1)),
    "Mixed, ρ = 0.3; ξ = 0.3": Case(f.Mixed.from_tail_dependence(0.3), (0.3, 0.3)),
    "Gumbel, ρ = 0.6; ξ = 0.1; rounded": Case(f.Gumbel.from_tail_dependence(0.6), (0.1, 0.1), 0.5),
}
QUESTIONS = ("100-year level", "joint period", "response level")


def _answers(fit: pk.JointModel, levels: np.ndarray) -> list[np.ndarray]:
    """Each resample's answer to the three questions. The response is the sum of the columns."""
    every = slice(None)
    model = Model(Curves(fit._fit.curves), [each.at(None, every) for each in fit.margins._margins])
    with np.errstate(divide="ignore", over="ignore"):
        periods = 1 / joint_tail.both(model.copula, *model.chances(*levels[:, None]))
    responses = Tabulated(np.add, model, 0.01, ROUGH).level(model.copula)
    return [model.margins[0].isf(RARE)[:, 0], periods[:, 0], responses]


def _refitted(model: pk.JointModel, seed: int) -> pk.JointModel:
    """The plain bootstrap: samples from the fit, each fitted as the data were."""
    fit, run = model._fit, Run(1)
    polygon = GRID, model.copula.pickands(GRID)
    md = Estimator(method="md", endpoint="none").for_core
    raw = _core.simulate_estimates(fit.fit._ranks, polygon, GRID, md, RESAMPLES, seed, run)
    points = [_core.sample_copula(polygon, model.n, seed, r, run) for r in range(RESAMPLES)]
    samples = model._ensemble().fitted.values(*(1 - np.reshape(points, (-1, 2)).T))
    found = [fit_many("gev", column.reshape(RESAMPLES, -1))[:, :3] for column in samples.T.copy()]
    curves = convex_minorant(GRID, raw.reshape(RESAMPLES, -1), run)
    drawn = [
        dataclasses.replace(m, draws=d) for m, d in zip(model.margins._margins, found, strict=True)
    ]
    margins = dataclasses.replace(model.margins, _margins=tuple(drawn))
    return dataclasses.replace(
        model, _margins=margins, _fit=dataclasses.replace(fit, curves=curves)
    )


def _coverage(name: str, n: int, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    case, rng = CASES[name], study.generator("design values", name, n)
    truth = case.truth
    levels = truth.return_level(100).value
    true = [levels[0], truth.return_period(*levels).value, truth.response_level(np.add, 100).value]
    ours, plain = [], []
    for k in range(count):
        data = case.rounded(truth.simulate(n, rng=rng))
        model = pk.fit_joint(data, n_resamples=RESAMPLES, rng=rng, workers=1)
        found = model.return_level(100)[0], model.return_period(*levels)
        # These are the limits of response_level, without the time that its other figures take.
        response = limits(_answers(model, levels)[2], 0.95, RESPONSE)
        ours.append([*((answer.low, answer.high) for answer in found), response])
        if k % PLAIN_EVERY == 0:
            plain.append([limits(each, 0.95) for each in _answers(_refitted(model, k), levels)])
    return np.array(true), np.array(ours, dtype=float), np.array(plain, dtype=float)


def _judged(true: float, ends: np.ndarray, *, period: bool) -> tuple[np.ndarray, np.ndarray, str]:
    """Whether each interval covers, whether it misses on the unsafe side, and the usual width."""
    low, high = ends.T
    with np.errstate(invalid="ignore"):
        width = np.median(
            np.nan_to_num(high / low if period else high - low, nan=np.inf, posinf=np.inf)
        )
    text = (
        "∞" if width > 1e100 else f"{width:.2g}" if width > 1e5 else f"{float(f'{width:.2g}'):,g}"
    )
    return (low <= true) & (true <= high), low > true if period else high < true, text


def coverage(chosen: argparse.Namespace) -> bool:
    """The three main questions, beside the plain bootstrap."""
    cells = [(name, n, study.samples(600, chosen)) for n in (30, 50, 100) for name in CASES]
    results = study.run_cells(_coverage, cells, "Coverage", chosen)
    covers, unsafe, bounds = [], [], []
    header = ["n", "Model", "Covers", "Unsafe", "Width", "Plain: covers", "Unsafe", "Width"]
    for k, question in enumerate(QUESTIONS):
        rows = []
        for (name, n, _), (true, ours, plain) in zip(cells, results, strict=True):
            both = [_judged(true[k], ends[:, k], period=k == 1) for ends in (ours, plain)]
            rows.append(
                [n, name, *(x for c, u, w in both for x in (study.share(c), study.share(u), w))]
            )
            label = f"{question}, n = {n}, {name}"
            covers.append(study.share_of(label, both[0][0]))
            miss = (
                study.WITHIN_NOISE if (k, n, name) == (1, 30, "Mixed, ρ = 0.3; ξ = 0.3") else None
            )
            unsafe.append(study.share_of(label, both[0][1], miss))
            bounds.append((0.9, 1) if n < 50 else (0.92, 0.985))
        study.write_table(chosen, f"coverage-{question.split()[0]}", header, rows)
    met = study.check("coverage", covers, *np.transpose(bounds))
    return met & study.check("unsafe misses", unsafe, most=0.05)


def _others(option: str, count: int) -> dict[str, list[bool]]:
    rng, years = study.generator("other questions", option), np.arange(1971.0, 2021)
    truth = Case(f.HuslerReiss.from_tail_dependence(0.4), (0.1, 0)).truth
    options: dict[str, Any] = OPTIONS[option]
    if options.get("margins") == "gumbel":
        truth = Case(truth.copula, (0, 0)).truth
    if options.get("margins") == "log-pearson-3":
        margin = stats.pearson3(0.4)
        truth = pk.JointModel.from_parts(truth.copula, [_PowerOfTen(margin)] * 2)
    (common, _), (x, y) = truth.return_level([10, 100]).value
    questions = {
        "Level": lambda m: m.return_level(100)[0],
        "And": lambda m: m.return_period(x, y),
        "And, 10 with 100": lambda m: m.return_period(common, y),
        "Or": lambda m: m.return_period(x, y, kind="or"),
        "Kendall": lambda m: m.return_period(x, y, kind="kendall"),
        "Conditional": lambda m: m.conditional_exceedance(common, y, given="y"),
        "Most likely x": lambda m: m.design_event(100)[0],
    }
    true = {name: ask(truth).value for name, ask in questions.items()}
    hits: dict[str, list[bool]] = {name: [] for name in questions}
    for _ in range(count):
        data = truth.simulate(50, rng=rng) + 0.04 * (years[:, None] - 2020) * ("trend" in options)
        model = pk.fit_joint(data, time=years, n_resamples=RESAMPLES, rng=rng, workers=1, **options)
        for name, ask in questions.items():
            found = ask(model)
            hits[name].append(found.low <= true[name] <= found.high)
    return hits


class _PowerOfTen(NamedTuple):
    """10^(W / 5), for a standard Pearson III variable W."""

    margin: Any

    def sf(self, x: np.ndarray) -> np.ndarray:
        return self.margin.sf(5 * np.log10(x))

    def isf(self, p: np.ndarray) -> np.ndarray:
        return 10 ** (self.margin.isf(p) / 5)


OPTIONS: dict[str, dict[str, Any]] = {
    "The defaults": {},
    '`family="husler-reiss"`': {"family": "husler-reiss"},
    "`trend=True`": {"trend": True},
    '`margins="gumbel"`': {"margins": "gumbel"},
    '`margins="log-pearson-3"`': {"margins": "log-pearson-3"},
}


def others(chosen: argparse.Namespace) -> bool:
    """The other questions and options, at n = 50."""
    cells = [(option, study.samples(300, chosen)) for option in OPTIONS]
    results = study.run_cells(_others, cells, "Other questions", chosen)
    rows = [
        [name, *map(study.share, hits.values())]
        for name, hits in zip(OPTIONS, results, strict=True)
    ]
    study.write_table(chosen, "coverage-others", ["", *results[0]], rows)
    figures = [
        study.share_of(f"{option}, {question}", each)
        for option, hits in zip(OPTIONS, results, strict=True)
        for question, each in hits.items()
    ]
    return study.check("coverage", figures, 0.9)


def speed(chosen: argparse.Namespace) -> bool:
    """A model with one interval, against the refits that a bootstrap in R needs."""
    x, y = timing.columns(50)
    (ours,) = timing.seconds(lambda: pk.fit_joint(x, y, rng=1).return_period(4, 4))
    peer = timing.r_seconds("fbvevd", 50)
    if peer is None:
        return False
    row = [f"{ours:.2f} s", f"{999 * peer:.0f} s", f"{999 * peer / ours:.0f}×"]
    header = ["`fit_joint` and one interval", "999 calls of R's `evd::fbvevd`", "Ratio"]
    study.write_table(chosen, "speed-joint", header, [row])
    return study.check("times as fast as R", [timing.ratio("n = 50", peer, ours, 999)], 100)


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [coverage, others, speed]))
