"""The time of a network's calls, over that of the like for two columns, on one thread."""

from __future__ import annotations

import argparse
import math
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

import pickands as pk
import study
from many_models import ALTERNATIVES, NULLS
from networks import DANUBE
from timing import Seconds, ratio

Work = Callable[[], object]
FITS, MISFITS = NULLS["Gumbel, τ = 0.5"], ALTERNATIVES["Frank, τ = 0.5"]


def maxima(n: int, d: int, copula: Callable = FITS) -> np.ndarray:
    return -np.log(-np.log(copula(n, d, study.generator("network speed", n, d))))


def testing(data: np.ndarray) -> Work:
    return lambda: pk.ev_test(data, rng=1, workers=1)


def fitting(data: np.ndarray, **options: object) -> Callable[[], pk.JointModel]:
    return lambda: pk.fit_joint(data, rng=1, workers=1, **options)


def periods(d: int) -> Work:
    model = fitting(maxima(60, d))()
    events = model.return_level(np.geomspace(5, 200, 100), level=None).value.T
    return lambda: model.return_period(*events)


def danube_fit() -> Callable[[], pk.JointModel]:
    table = np.loadtxt(DANUBE, delimiter=",", skiprows=1)
    return fitting(table[:, 1:], time=table[:, 0])


def _once(work: Work) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def _in_turns(work: Work, unit: Work, budget: float) -> list[Seconds]:
    """The least processor time of each. The unit is brief, and so gets more tries."""
    times: list[list[float]] = []
    while len(times) < 3 or np.sum(times) < budget:
        times.append([_once(work), min(_once(unit) for _ in range(3))])
    return [Seconds.least(each) for each in np.transpose(times)]


class Unit(NamedTuple):
    """What a work is timed beside, and the greatest ratio to ``count`` of it that is allowed."""

    name: str
    work: Work
    most: float
    count: int = 1


def _cases() -> Iterator[tuple[str, Work, Unit]]:
    for d in 3, 5:
        pairs = math.comb(d, 2)
        unit = Unit(f"{pairs} tests of two columns", testing(maxima(100, 2)), 2, pairs)
        yield f"`ev_test`, 100 rows of {d} columns", testing(maxima(100, d)), unit
    unit = Unit("A test of 1000 rows of two columns", testing(maxima(1000, 2)), 150)
    for name, copula in ("Gumbel", FITS), ("Frank", MISFITS):
        work = fitting(maxima(1000, 10, copula))
        yield f"`fit_joint`, 1000 rows of 10 columns, {name}", work, unit
    if DANUBE.exists():
        model, normal = danube_fit()(), np.random.default_rng(1).standard_normal
        unit = Unit("NumPy's normal draws of that shape", partial(normal, (100_000, 31)), 15)
        yield "`simulate`, 100,000 rows of the Danube", partial(model.simulate, 100_000), unit
    else:
        print("The Danube's events are not at hand, so `simulate` is left out.")
    unit = Unit("The same at two sites", periods(2), 50)
    yield "`return_period`, 100 events at 12 sites", periods(12), unit


def ratios(chosen: argparse.Namespace) -> bool:
    rows, figures, bounds = [], [], []
    for name, work, unit in _cases():
        own, each = _in_turns(work, unit.work, chosen.scale)
        figures.append(ratio(name, own, each, 1 / unit.count))
        bounds.append(unit.most)
        times = f"{1000 * own:,.0f}", unit.name, f"{1000 * each * unit.count:,.0f}"
        rows.append([name, *times, f"{figures[-1].value:.3g}"])
    study.write_table(chosen, "network-speed", ["Work", "ms", "Beside", "ms", "Ratio"], rows)
    return study.check("ratios", figures, most=bounds)


def sizes(chosen: argparse.Namespace) -> bool:
    """One run of each question on a new model, so that nothing is kept from an earlier one."""
    networks = {f"{d} sites, 60 rows": fitting(maxima(60, d)) for d in (5, 12, 100)}
    if DANUBE.exists():
        networks["The Danube: 31 sites, 428 rows"] = danube_fit()
    fitting(maxima(30, 3))().response_level(lambda *sites: sum(sites), 10)  # For the imports.
    rows = [[name, *(f"{each:.2f}" for each in _questions(fit))] for name, fit in networks.items()]
    header = ["Network", "`fit_joint`", "`return_period`", "`response_level`", "`simulate`"]
    study.write_table(chosen, "network-seconds", header, rows)
    return True


def _questions(fit: Callable[[], pk.JointModel]) -> list[float]:
    start = time.process_time()
    model = fit()
    seconds, event = time.process_time() - start, model.return_level(50, level=None).value
    questions = [
        lambda: model.return_period(*event),
        lambda: model.response_level(lambda *sites: sum(sites), [10, 100]),
        lambda: model.simulate(100_000, rng=1),
    ]
    return [seconds, *map(_once, questions)]


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [ratios, sizes]))
