"""The checks of `fit_joint` against its record, the coverage of its options, and scoring.

The levels of the checks were set from their sum, before any of these records was drawn. The ranks
that are tested were chosen on other samples of one column of the tides with surges.
"""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, stats

import pickands as pk
import study
import timing
from pickands import families as f

SHARED = Path(__file__).resolve().parents[2] / "shared"
DAYS = np.arange("1981-01-01", "2021-01-01", dtype="datetime64[D]")


class Case(NamedTuple):
    """Independent rows from a logistic copula with GEV margins, and how they are recorded."""

    n: int
    d: int
    theta: float
    shape: float
    options: dict[str, Any]
    #: The last rows that all columns but the first have; the first one's chance of passing each
    #: of its caps, of which every row has one or none; and the step to which it is rounded.
    shared: int | None = None
    caps: tuple[float, ...] = ()
    step: float = 0

    @property
    def margin(self) -> Any:
        return stats.genextreme(-self.shape, 10)

    def fit(self, rng: np.random.Generator, resamples: int) -> pk.JointModel:
        copula = f.MultivariateLogistic(self.theta, max(self.d, 3))
        data, options = (
            self.margin.ppf(copula.rvs(self.n, rng=rng)[:, : self.d]),
            dict(self.options),
        )
        if self.step:
            data = self.step * np.round(data / self.step)
        if self.caps:
            caps = rng.choice([*self.margin.isf(self.caps), np.inf], self.n)
            options["censored"] = np.zeros(data.shape, bool)
            data[:, 0], options["censored"][:, 0] = np.minimum(data[:, 0], caps), data[:, 0] > caps
        if self.shared:
            data[: -self.shared, 1:], options["nan_policy"] = np.nan, "available"
        series = "threshold" in options
        time = np.datetime64("1921-01-01") + np.arange(self.n) if series else np.arange(self.n)
        return pk.fit_joint(data, time=time, n_resamples=resamples, rng=rng, workers=1, **options)


SERIES = {"threshold": 0.95}
CLEAN = {
    "One column of 50 years": Case(50, 1, 1, 0.1, {}),
    "Two columns of 30 years, ξ = −0.1": Case(30, 2, 1.5, -0.1, {}),
    "Two columns of 100 years, ξ = 0.2": Case(100, 2, 2.5, 0.2, {}),
    "The same with a trend fitted": Case(100, 2, 2.5, 0.2, {"trend": True}),
    "100 years beside 30": Case(100, 2, 2, 0.1, {}, shared=30),
    "Five sites of 60 years": Case(60, 5, 1.7, 0.1, {}),
    "Two series of 40 years": Case(14_610, 2, 1.5, 0.1, SERIES),
}
COVERED = {
    "100 years beside 30, θ = 1.2, ξ = 0": Case(100, 2, 1.2, 0, {}, shared=30),
    "The same, θ = 2, ξ = −0.15": Case(100, 2, 2, -0.15, {}, shared=30),
    "The same, θ = 4, ξ = 0.25": Case(100, 2, 4, 0.25, {}, shared=30),
    "The same, three sites, θ = 2": Case(100, 3, 2, 0.1, {}, shared=30),
    "Three sites of 100 years, a sixth of one censored": Case(
        100, 3, 2, 0.1, {}, caps=(0.35, 0.15)
    ),
    "50 years of days beside 15": Case(18_262, 2, 1.6, 0.1, SERIES, shared=5479),
    "30 years of days, a quarter of the peaks censored": Case(
        10_957, 2, 1.6, 0.1, SERIES, caps=(0.03, 0.01)
    ),
    '30 years of days, `family="gumbel"`': Case(10_957, 2, 1.6, 0.1, SERIES | {"family": "gumbel"}),
    "30 years of days, rounded to an eighth of a scale": Case(
        10_957, 2, 1.6, 0, SERIES, step=0.125
    ),
}


def _clean(name: str, count: int) -> np.ndarray:
    rng, found = study.generator("clean", name), []
    for _ in range(count):
        model = CLEAN[name].fit(rng, 39 if "series" in name else 199)
        found.append([bool(model.diagnostics), bool(model.check().diagnostics)])
    return np.array(found)


def clean(chosen: argparse.Namespace) -> bool:
    """How often a record that fits draws a diagnostic."""
    cells = [(name, study.samples(400, chosen)) for name in CLEAN]
    found = dict(zip(CLEAN, study.run_cells(_clean, cells, "Clean", chosen), strict=True))
    rows = [[name, *map(study.share, each.T)] for name, each in found.items()]
    study.write_table(chosen, "check-clean", ["Record", "Any", "From `check()`"], rows)
    misses = {"Two columns of 30 years, ξ = −0.1": study.WITHIN_NOISE}
    shares = [study.share_of(name, each[:, 0], misses.get(name)) for name, each in found.items()]
    return study.check("false diagnostics", shares, most=0.1)


#: Whether a second column has surges too, and whether they come on the same days.
SURGES = {
    "One gauge": None,
    "Two gauges, with surges on the same days": True,
    "Two gauges, each with its own surges": False,
}


def _surges(name: str, count: int) -> np.ndarray:
    rng, n, found = study.generator("surges", name), len(DAYS), []
    d = 1 if SURGES[name] is None else 2

    def exceeds(level: float) -> float:
        surge = stats.exponnorm.sf(level, 1 / 0.3, 2, 0.3)
        return (1460 * stats.norm.sf(level, 2, 0.3) + surge) / 1461 - 1 / 36_525

    truth, tides = optimize.brentq(exceeds, 3, 9), stats.norm.ppf(0.95 ** (1 / n), 2, 0.3)
    for _ in range(count):
        stormy = rng.random((n, 1 if SURGES[name] else d)) < 1 / 1461
        data = rng.normal(2, 0.3, (n, d)) + stormy * rng.exponential(size=(n, d))
        model = pk.fit_joint(data, time=DAYS, n_resamples=99, rng=rng, workers=1, **SERIES)
        low = model.return_level(100).high[0] < truth
        found.append([low, low and not model.diagnostics, data.max() < tides])
    return np.array(found)


def surges(chosen: argparse.Namespace) -> bool:
    """Tides with rare surges: how often too low an interval comes with no diagnostic."""
    cells = [(name, study.samples(300, chosen)) for name in SURGES]
    found = dict(zip(SURGES, study.run_cells(_surges, cells, "Surges", chosen), strict=True))
    rows = [[name, *map(study.share, each.T)] for name, each in found.items()]
    header = ["Record", "Too low", "With no diagnostic", "No surge stands out"]
    study.write_table(chosen, "check-surges", header, rows)
    # No test can do better than the records without a visible surge allow.
    unseen = {
        name: study.Miss("no surge stands out", each[:, 2].mean()) for name, each in found.items()
    }
    shares = [study.share_of(name, each[:, 1], unseen[name]) for name, each in found.items()]
    return study.check("too low in silence", shares, most=0.03)


def _coverage(name: str, count: int) -> np.ndarray:
    case, rng, found = COVERED[name], study.generator("options", name), []
    period, interval = (10, 1 / 365.25) if "threshold" in case.options else (100, 1)
    copula = f.Gumbel(case.theta) if case.d == 2 else f.MultivariateLogistic(case.theta, case.d)
    truth = pk.JointModel.from_parts(copula, [case.margin] * case.d, interval=interval)
    levels = truth.return_level(period).value
    joint = truth.return_period(*levels).value
    for _ in range(count):
        model = case.fit(rng, 199)
        level, years = model.return_level(period)[0], model.return_period(*levels)
        covers = level.low <= levels[0] <= level.high, years.low <= joint <= years.high
        found.append([*covers, years.low > joint])
    return np.array(found)


def coverage(chosen: argparse.Namespace) -> bool:
    """Unequal records, and censoring, families and rounding where they are newest."""
    cells = [(name, study.samples(300, chosen)) for name in COVERED]
    found = dict(zip(COVERED, study.run_cells(_coverage, cells, "Options", chosen), strict=True))
    rows = [[name, *map(study.share, each.T)] for name, each in found.items()]
    header = ["Record", "First column's level", "Joint period", "Unsafe"]
    study.write_table(chosen, "options-coverage", header, rows)
    misses = {("50 years of days beside 15", 0): study.WITHIN_NOISE}
    shares = [
        study.share_of(f"{name}: {title}", each[:, k], misses.get((name, k)))
        for name, each in found.items()
        for k, title in enumerate(header[1:3])
    ]
    return study.check("coverage", shares, 0.92)


def dover(chosen: argparse.Namespace) -> bool:
    """Dover's 100-year level beside that of evd."""
    if not SHARED.exists():
        return study.verdict("the sea levels and evd's fits are at hand", False)
    peers = json.loads((SHARED / "reference/peers.json").read_text())["unequal_records"]
    table = np.genfromtxt(SHARED / "data/sealevel.csv", delimiter=",", skip_header=1)
    rows, gaps = [], []
    for label, key, policy, trend in (
        ("Shared years", "sealevel_log_complete", "omit", False),
        ("All years", "sealevel_log", "available", False),
        ("All years, with a trend; in 1950", "sealevel_log_trend", "available", True),
    ):
        model = pk.fit_joint(
            table[:, 1:], time=table[:, 0], nan_policy=policy, trend=trend, family="gumbel", rng=1
        )
        ours, peer = model.return_level(100, at=1950 if trend else None)[0], peers[key]
        value, error = peer["own_level_100"][0].values()
        tails = f"{model.tail_dependence.value:.2f}", f"{peer['tail_dependence']:.2f}"
        rows.append([label, ours._brief(), f"{value:.2f} (s.e. {error:.2f})", *tails])
        miss = (
            study.Miss("in evd, Harwich pulls Dover's short record down", 0.1)
            if policy == "omit"
            else None
        )
        gaps.append(study.with_error(label, (ours.value - value) / error, 0, miss))
    header = ["Rows", "Dover's 100-year level, m", "In evd", "Tail dependence", "In evd"]
    study.write_table(chosen, "unequal-dover", header, rows)
    return study.check("within a standard error of evd", gaps, -1, 1)


def scoring(chosen: argparse.Namespace) -> bool:
    """The return periods of many events, with their intervals and without."""
    rng = study.generator("scoring")
    model = CLEAN["Two columns of 100 years, ξ = 0.2"].fit(rng, 999)
    x, y = model.simulate(100_000, rng=rng).T
    full, bare = timing.seconds(
        lambda: model.return_period(x, y), lambda: model.return_period(x, y, level=None)
    )
    row = [f"{full:.1f} s", f"{bare:.3f} s", f"{full / bare:.0f}×"]
    study.write_table(chosen, "speed-scoring", ["With intervals", "`level=None`", "Ratio"], [row])
    return study.check("values alone", [timing.ratio("speed-up", full, bare)], 50)


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [clean, surges, coverage, dover, scoring]))
