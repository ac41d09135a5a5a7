"""The coverage of a network's intervals, and its fit to the gauges of the upper Danube.

No constant of the method was chosen on these models.
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

import numpy as np
from scipy import stats

import pickands as pk
import study
from pickands._report.network_values import together
from pickands.families._storms import StormMixture

DANUBE = Path(__file__).resolve().parents[2] / "shared" / "data" / "danube_events.csv"


def _chain(d: int) -> pk.families.MultivariateCopula:
    """Sites along a line, which depend on each other less the further apart they are."""
    return pk.families.MultivariateHuslerReiss(0.8 * np.abs(np.subtract.outer(range(d), range(d))))


#: The copula, the shape of the margins, and the number of rows.
MODELS = {
    "Logistic, θ = 1.3, d = 5, n = 50": (pk.families.MultivariateLogistic(1.3, 5), 0.1, 50),
    "Hüsler–Reiss chain, d = 6, n = 50": (_chain(6), -0.1, 50),
    "Two basins, d = 8, n = 100": (
        StormMixture([[0.6] * 4 + [0] * 4, [0] * 4 + [0.6] * 4, [0.4] * 8], [3, 2, 2]),
        0.2,
        100,
    ),
}


def _total(*sites: np.ndarray) -> np.ndarray:
    return sum(sites)


def _study(name: str, count: int) -> tuple[np.ndarray, np.ndarray]:
    (copula, shape, n), rng = MODELS[name], study.generator("networks", name)
    d = copula.dimension
    truth = pk.JointModel.from_parts(copula, [stats.genextreme(-shape, loc=5)] * d)
    levels = truth.return_level(50).value

    def answers(model: pk.JointModel) -> list[pk.Interval]:
        periods = [model.return_period(*levels, at_least=k) for k in (1, d // 2 + 1, d)]
        return [*periods, model.response_level(_total, 100)]

    found = [
        [
            (a.low, a.high)
            for a in answers(
                pk.fit_joint(truth.simulate(n, rng=rng), n_resamples=199, rng=rng, workers=1)
            )
        ]
        for _ in range(count)
    ]
    return np.array([a.value for a in answers(truth)]), np.array(found)


def coverage(chosen: argparse.Namespace) -> bool:
    """Periods of the sites' 50-year levels, and the 100-year level of their sum."""
    cells = [(name, study.samples(100, chosen)) for name in MODELS]
    rows, covered, risky = [], [], []
    questions = ["Any site", "Most sites", "All sites", "Sum"]
    for name, (true, ends) in zip(
        MODELS, study.run_cells(_study, cells, "Networks", chosen), strict=True
    ):
        for k, question in enumerate(questions):
            low, high = ends[:, k].T
            covers = (low <= true[k]) & (true[k] <= high)
            unsafe = high < true[k] if question == "Sum" else low > true[k]
            ratio = np.quantile(high / low, 0.5, method="lower")
            shown = (
                "∞"
                if ratio == np.inf
                else f"{ratio:.2g}"
                if ratio > 1e5
                else f"{float(f'{ratio:.2g}'):,g}"
            )
            rows.append(
                [name * (k == 0), question, study.share(covers), study.share(unsafe), shown]
            )
            covered.append(study.share_of(f"{name}, {question}", covers))
            risky.append(study.share_of(f"{name}, {question}", unsafe))
    header = ["Model", "Question", "Covers", "Unsafe", "Ratio of the limits"]
    study.write_table(chosen, "network-coverage", header, rows)
    return study.check("coverage", covered, 0.9) & study.check("unsafe misses", risky, most=0.05)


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
