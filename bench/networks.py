"""The coverage of a network's intervals, and its fit to the gauges of the upper Danube.

No constant of the method was chosen on these models.
"""

from __future__ import annotations

import argparse
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
from scipy import stats

import pickands as pk
import study
from pickands._report.network_values import together
from pickands._risk.events import Events
from pickands.families._storms import StormMixture

DANUBE = Path(__file__).resolve().parents[2] / "shared" / "data" / "danube_events.csv"


def _chain(d: int) -> pk.families.MultivariateCopula:
    """Sites along a line, which depend on each other less the further apart they are."""
    return pk.families.MultivariateHuslerReiss(0.8 * np.abs(np.subtract.outer(range(d), range(d))))


class Case(NamedTuple):
    """A true network, and what is known of it."""

    copula: pk.families.MultivariateCopula
    shape: float
    rows: int
    #: The years before the record in which each site's floods above its 40-year level are known.
    history: int = 0
    #: The standard deviation of a prior on each shape, whose mean errs by as much.
    prior: float = 0.0


LOGISTIC = pk.families.MultivariateLogistic
WEAK = "Logistic, θ = 1.3, d = 10, n = 50, ξ = 0.1"
MODELS = {
    WEAK: Case(LOGISTIC(1.3, 10), 0.1, 50),
    "Logistic, θ = 3, d = 3, n = 30, ξ = 0.3": Case(LOGISTIC(3, 3), 0.3, 30),
    "Hüsler–Reiss chain, d = 6, n = 50, ξ = −0.2": Case(_chain(6), -0.2, 50),
    "Two basins, d = 8, n = 100, ξ = 0.2": Case(
        StormMixture([[0.6] * 4 + [0] * 4, [0] * 4 + [0.6] * 4, [0.4] * 8], [3, 2, 2]), 0.2, 100
    ),
    "Logistic, θ = 2, d = 4, n = 50, ξ = 0, history": Case(LOGISTIC(2, 4), 0.0, 50, history=150),
    "Logistic, θ = 1.5, d = 5, n = 30, ξ = 0.1, prior": Case(LOGISTIC(1.5, 5), 0.1, 30, prior=0.08),
}
QUESTIONS = ["Any site", "Most sites", "All sites", "Sum"]
#: One sample in so many also gets the limits of unlinked resamples, which take longer.
COMPARED = 10


def _total(*sites: np.ndarray) -> np.ndarray:
    return sum(sites)


def _fit(case: Case, truth: pk.JointModel, rng: np.random.Generator) -> pk.JointModel:
    names = [f"site {j}" for j in range(case.copula.dimension)]
    old, gauged = np.split(truth.simulate(case.history + case.rows, rng=rng), [case.history])
    options = {}
    if case.history:
        options["time"] = 1801 + case.history + np.arange(case.rows)
        options["history"] = {
            name: [(1801, 1800 + case.history, None, known)]
            + [(1801 + year, 1801 + year, x, x) for year, x in enumerate(floods) if x > known]
            for name, floods, known in zip(names, old.T, truth.return_level(40).value, strict=True)
        }
    if case.prior:
        options["shape_prior"] = {
            name: (rng.normal(case.shape, case.prior), case.prior) for name in names
        }
    table = dict(zip(names, gauged.T, strict=True))
    # The diagnostics take most of a fit's time, and play no part in an interval.
    with (
        mock.patch("pickands._joint.diagnostics.copula_test", return_value=None),
        mock.patch("pickands._joint.diagnostics.of_record", return_value=None),
        mock.patch("pickands._dependence.network_fit.joint_counts", return_value=None),
    ):
        return pk.fit_joint(table, n_resamples=199, rng=rng, workers=1, **options)


def _truth(case: Case) -> pk.JointModel:
    margin = stats.genextreme(-case.shape, loc=5)
    return pk.JointModel.from_parts(case.copula, [margin] * case.copula.dimension)


def _answers(model: pk.JointModel, levels: np.ndarray) -> list[pk.Interval]:
    counts = 1, len(levels) // 2 + 1, len(levels)
    periods = [model.return_period(*levels, at_least=k) for k in counts]
    return [*periods, model.response_level(_total, 100)]


def _sample(name: str, number: int) -> tuple[list[tuple[float, float]], float]:
    """One record's limits, and perhaps the sum's width over that without linking."""
    truth = _truth(MODELS[name])
    model = _fit(MODELS[name], truth, study.generator("networks", name, number))
    # A fifth of the events behind the sum's value saves much time, and hardly moves a limit.
    fewer = {"ORDINARY": 3000, "Events": partial(Events, size=6000)}
    with (
        mock.patch.multiple("pickands._dependence.network_linked", **fewer),
        mock.patch("pickands._dependence.network_limits.ORDINARY", fewer["ORDINARY"]),
    ):
        found = _answers(model, truth.return_level(50).value)
    width = np.nan
    if number % COMPARED == 0:
        unlinked = replace(model, _fit=replace(model._fit, draws=None, order=None))
        wide = unlinked.response_level(_total, 100)
        width = (found[-1].high - found[-1].low) / (wide.high - wide.low)
    return [(each.low, each.high) for each in found], width


def _study(name: str, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The true answers, each sample's limits, and the relative widths."""
    truth = _truth(MODELS[name])
    true = [each.value for each in _answers(truth, truth.return_level(50).value)]
    ends, widths = zip(*(_sample(name, number) for number in range(count)), strict=True)
    return np.array(true), np.array(ends), np.array(widths[::COMPARED])


def _ratio(low: np.ndarray, high: np.ndarray) -> str:
    with np.errstate(invalid="ignore"):
        ratio = np.quantile(np.where(low < np.inf, high / low, np.inf), 0.5, method="lower")
    if ratio > 1e5:
        return "∞" if ratio == np.inf else f"{ratio:.2g}"
    return f"{float(f'{ratio:.2g}'):,g}"


def coverage(chosen: argparse.Namespace) -> bool:
    """Periods of the sites' 50-year levels, and the 100-year level of their sum."""
    cells = [(name, study.samples(82, chosen)) for name in MODELS]
    results = dict(zip(MODELS, study.run_cells(_study, cells, "Networks", chosen), strict=True))
    rows, covered, risky = [], [], []
    for name, (true, ends, widths) in results.items():
        for k, question in enumerate(QUESTIONS):
            low, high = ends[:, k].T
            covers = (low <= true[k]) & (true[k] <= high)
            unsafe = high < true[k] if question == "Sum" else low > true[k]
            width = study.mean(widths, 2) if question == "Sum" else ""
            shares = study.share(covers), study.share(unsafe)
            rows.append([name * (k == 0), question, *shares, _ratio(low, high), width])
            miss = study.WITHIN_NOISE if covers.mean() > 0.985 else None
            covered.append(study.share_of(f"{name}, {question}", covers, miss))
            risky.append(study.share_of(f"{name}, {question}", unsafe))
    header = ["Model", "Question", "Covers", "Unsafe", "Ratio of the limits", "Relative width"]
    study.write_table(chosen, "network-coverage", header, rows)
    return (
        study.check("coverage", covered, 0.92, 0.985)
        & study.check("unsafe misses", risky, most=0.05)
        & study.check("width of the sum", [study.mean_of(WEAK, results[WEAK][2])], most=0.7)
    )


def danube(chosen: argparse.Namespace) -> bool:
    """The events in which at least so many of the 31 gauges pass their own 0.9 quantiles."""
    if not DANUBE.exists():
        return study.verdict("the Danube's events are at hand", False)
    table = np.loadtxt(DANUBE, delimiter=",", skiprows=1)
    model = pk.fit_joint(table[:, 1:], time=table[:, 0], rng=1)
    found, levels = together(model), model.return_level(10).value
    rows = [
        [
            count,
            seen,
            f"{fit:.0f} ({low:.0f} to {high:.0f})",
            f"{apart:.0f}",
            model.return_period(*levels, at_least=count)._brief(),
        ]
        for count, seen, fit, low, high, apart in zip(
            *(part.tolist() for part in found), strict=True
        )
    ]
    header = [
        "Gauges, at least",
        "Events seen",
        "Fitted",
        "If independent",
        "Years between, at 10-year levels",
    ]
    study.write_table(chosen, "network-danube", header, rows)
    print(*model.doubts, sep="\n")
    # Each fitted range holds 95% of records, which is 3.92 standard deviations.
    gaps = [
        study.with_error(f"at least {count}", seen - fit, (high - low) / 3.92)
        for count, seen, fit, low, high, _ in zip(*found, strict=True)
    ]
    return study.check("events seen less fitted", gaps, 0, 0)


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [coverage, danube]))
