"""The speed of the test of a fitted family, and of sampling from each family."""

from __future__ import annotations

import argparse
import copy
import sys
import warnings
from functools import partial

import numpy as np

import pickands as pk
import study
import timing
from pickands import families

ROWS, RESAMPLES = 200, 999
MEMBERS = {
    "independence": families.Independence(),
    "gumbel": families.Gumbel(2),
    "galambos": families.Galambos(1.3),
    "husler-reiss": families.HuslerReiss(0.6),
    "mixed": families.Mixed(0.6),
    "tev": families.TEV(0.8, 3),
    "asymmetric-logistic": families.AsymmetricLogistic(2.5, 0.85, 0.6),
    "asymmetric-negative-logistic": families.AsymmetricNegativeLogistic(2, 0.9, 0.7),
    "marshall-olkin": families.MarshallOlkin(0.7, 0.55),
}
OTHERS = [families.Clayton(2), families.Frank(5), families.Gaussian(0.7), families.StudentT(0.7)]
SIZES = (100, 10_000, 1_000_000)


def _test(data: np.ndarray, family: str, method: str) -> None:
    fit = pk.fit_family(data, family=family, method=method, workers=1)
    fit.goodness_of_fit(n_resamples=RESAMPLES, rng=1)


def goodness(chosen: argparse.Namespace) -> bool:
    """The time of a fit and its test on one thread, for a sample of each family."""
    warnings.simplefilter("ignore", pk.PickandsWarning)
    rows = []
    for name, member in MEMBERS.items():
        data, row = member.rvs(ROWS, rng=1), [f'`"{name}"`']
        for method in ("mpl", "tau", "distance"):
            refused = {"mpl": name == "marshall-olkin", "tau": len(member.params) > 1}
            if refused.get(method):
                row.append("")
                continue
            [seconds] = timing.seconds(partial(_test, data, name, method), budget=chosen.scale)
            row.append(f"{1000 * seconds:.0f} ms")
        rows.append(row)
    study.write_table(
        chosen, "goodness-speed", ["Family", '`"mpl"`', '`"tau"`', '`"distance"`'], rows
    )
    return True


def against_r(chosen: argparse.Namespace) -> bool:
    """The same for the Gumbel family, beside R's test of the same data."""
    peer = timing.r_seconds("gofEVCopula", ROWS)
    if peer is None:
        return True
    data = np.column_stack(timing.columns(ROWS))
    [own] = timing.seconds(partial(_test, data, "gumbel", "mpl"), budget=chosen.scale)
    header = ["`fit_family` and `goodness_of_fit`", "R's `copula::gofEVCopula`", "Ratio"]
    row = [f"{1000 * own:.0f} ms", f"{peer:.1f} s", f"{peer / own:.0f}"]
    study.write_table(chosen, "goodness-against-r", header, [row])
    return study.check("times as fast as R", [timing.ratio("Gumbel", peer, own)], 200)


def sampling(chosen: argparse.Namespace) -> bool:
    """The time of ``rvs`` over that of the Gumbel family, and that of a copula's first draw."""
    gumbel, rng = MEMBERS["gumbel"], np.random.default_rng(1)
    data = gumbel.rvs(500, rng=1)
    held = {
        "`HuslerReiss`": MEMBERS["husler-reiss"],
        "`estimate(data).copula`": pk.estimate(data).copula,
    }
    held['The same with `shape="smooth"`'] = pk.estimate(data, shape="smooth").copula
    named = {f"`{type(each).__name__}`": each for each in [*MEMBERS.values(), *OTHERS]} | held
    misses = {"`StudentT`": study.Miss("Student's distribution function is slow", 12)}
    figures, rows = [], []
    for name, copula in named.items():
        ratios = []
        for n in SIZES:
            works = (partial(each.rvs, n, rng=rng) for each in (copula, gumbel))
            own, base = timing.seconds(*works, budget=0.2 * chosen.scale)
            ratios.append(timing.ratio(f"{name}, n = {n:,}", own, base, miss=misses.get(name)))
        figures += ratios
        # A copy has no table.
        [first] = timing.seconds(lambda each=copula: copy.copy(each).rvs(1, rng=rng), budget=0.1)
        rows.append([name, *(f"{each.value:.1f}" for each in ratios), f"{1000 * first:.2f} ms"])
    header = ["Copula", *(f"n = {n:,}" for n in SIZES), "First row"]
    study.write_table(chosen, "sampling-speed", header, [x for x in rows if x[0] != "`Gumbel`"])
    return study.check("time over Gumbel's", figures, most=3)


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [goodness, against_r, sampling]))
