"""The coverage of `fit_joint` with kinds of storm, on tides with rare surges.

Two gauges have independent normal tides for 40 years of days. On the day of a surge each gains a
unit exponential height, and the two heights have a logistic copula. The models, the prior and the
questions were fixed before the first run.
"""

from __future__ import annotations

import argparse
import sys
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, stats

import pickands as pk
import study

DAYS = np.arange("1981-01-01", "2021-01-01", dtype="datetime64[D]")
YEAR, PERIOD, THETA = 365.25, 100, 2.0
TIDE = stats.norm(2, 0.3)
#: Surges come from August to October.
IN_SEASON = np.isin(DAYS.astype("datetime64[M]").astype(int) % 12, [7, 8, 9])
RESAMPLES = 399
FEW = study.Miss("with ten storms, the lower limit of a joint period is too high", 0.06)


class Case(NamedTuple):
    """How many surges come in a year, what is labelled, and the samples."""

    rate: float
    labels: str | None
    samples: int
    prior: tuple[float, float] | None = None


CASES = {
    "10 surges, their days labelled": Case(0.25, "days", 300),
    "The same with a prior (0.1, 0.2)": Case(0.25, "days", 150, (0.1, 0.2)),
    "40 surges, their days labelled": Case(1.0, "days", 150),
    "10 surges, only their season labelled": Case(0.25, "season", 50),
    "10 surges, without `groups`": Case(0.25, None, 50),
}


def both(rate: float, x: float, y: float) -> float:
    """The days a year on which the gauges exceed x and y, by quadrature over the tides."""
    tides = np.linspace(0, 4, 801)
    weights = TIDE.pdf(tides) / TIDE.pdf(tides).sum()
    with np.errstate(divide="ignore"):
        u, v = stats.expon.cdf(x - tides)[:, None], stats.expon.cdf(y - tides)
        joint = np.exp(-(((-np.log(u)) ** THETA + (-np.log(v)) ** THETA) ** (1 / THETA)))
    surge = weights @ (1 - u - v + joint) @ weights
    return float(rate * surge + (YEAR - rate) * TIDE.sf(x) * TIDE.sf(y))


def truth(rate: float) -> tuple[float, float]:
    """The 100-year level of each gauge, and the period with which both exceed it."""
    level = optimize.brentq(lambda x: both(rate, x, -10) * PERIOD - 1, 3, 12)
    return level, 1 / both(rate, level, level)


def one_record(name: str, sample: int, level: float) -> list[float]:
    """The level and the joint period with their limits; NaN if the surges are too few to fit."""
    case = CASES[name]
    rng = study.generator("groups", case.rate, sample)
    surge = IN_SEASON & (rng.random(len(DAYS)) < case.rate / YEAR / IN_SEASON.mean())
    data = TIDE.rvs((len(DAYS), 2), random_state=rng)
    data[surge] += stats.expon.ppf(pk.families.Gumbel(THETA).rvs(int(surge.sum()), rng=rng))
    options: dict[str, Any] = {"n_resamples": RESAMPLES, "rng": rng, "workers": 1}
    if case.labels:
        options["groups"] = np.where(surge if case.labels == "days" else IN_SEASON, "surge", "tide")
    if case.prior:
        options["shape_prior"] = {"surge": case.prior}
    if case.labels == "days" and surge.sum() < 5:
        return [np.nan] * 7
    model = pk.fit_joint(data, time=DAYS, threshold=0.95, **options)
    answers = model.return_level(PERIOD)[0], model.return_period(level, level)
    doubted = any(each.code == "margin-misfit" for each in model.diagnostics)
    return [*(x for each in answers for x in (each.value, each.low, each.high)), doubted]


def coverage(chosen: argparse.Namespace) -> bool:
    """The intervals of the 100-year level, and of the period of two such levels together."""
    rows, covers, unsafe = [], [], []
    for name, case in CASES.items():
        level, period = truth(case.rate)
        cells = [(name, k, level) for k in range(study.samples(case.samples, chosen))]
        found = np.array(study.run_cells(one_record, cells, name, chosen))
        value, low, high, _, shortest, longest, doubted = found[~np.isnan(found[:, 0])].T
        row = [name, f"{len(value)} of {len(found)}", f"{np.median(value) / level:.2f}"]
        row.append(f"{np.median(low) / level:.2f} to {np.median(high) / level:.2f}")
        for what, wrong, other in (
            ("level", high < level, low > level),
            ("joint period", shortest > period, longest < period),
        ):
            row += [study.share(~wrong & ~other), study.share(wrong)]
            if case.labels == "days":
                miss = FEW if case.rate < 1 else study.WITHIN_NOISE
                miss = miss if what == "joint period" else None
                covers.append(study.share_of(f"{name}: {what}", ~wrong & ~other, miss))
                unsafe.append(study.share_of(f"{name}: {what}", wrong, miss))
        rows.append([*row, study.mean(doubted, 2)])
    header = ["40 years of days", "Fitted", "Level over truth", "Its limits", "Level: covers"]
    header += ["Unsafe", "Joint period: covers", "Unsafe", "`margin-misfit`"]
    study.write_table(chosen, "groups-coverage", header, rows)
    return all(
        [
            study.check("Intervals cover at least 0.92", covers, least=0.92),
            study.check("At most 0.05 miss on the unsafe side", unsafe, most=0.05),
        ]
    )


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [coverage]))
