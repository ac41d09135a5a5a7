"""The accuracy, coverage and speed of `fit_joint` on series above a threshold.

No constant of the method was chosen on these models.
"""

from __future__ import annotations

import argparse
import sys
import tracemalloc
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import signal, stats

import pickands as pk
import study
import timing
from pickands import families as f
from pickands._risk import joint_tail

DAYS = np.arange("1981-01-01", "2021-01-01", dtype="datetime64[D]")
#: The daily chance of what happens once in ten years.
RARE = 1 / 3652.5


class Series(NamedTuple):
    """A way to draw days, two 10-year levels, and the truth about them."""

    draw: Callable[[np.random.Generator, int], np.ndarray]
    level: float
    period: float
    tail_dependence: float
    lag: int = 0


def _storms(copula: f.Copula, tail: float, decay: float, shape: float, delay: int = 0) -> Series:
    """Each day's storm fades by ``decay`` a day, on the Fréchet scale. The margins are GEV."""

    def units(frechet: np.ndarray) -> np.ndarray:
        return stats.boxcox(frechet.ravel(), shape).reshape(frechet.shape)

    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        peaks = -1 / np.log(copula.rvs(n + 20, rng=rng))
        peaks[:, 1] = np.roll(peaks[:, 1], delay)
        return units(np.max([decay**k * peaks[20 - k : n + 20 - k] for k in range(20)], axis=0))

    both = joint_tail.both(copula, np.array([RARE]), np.array([RARE]))[0]
    level = units(np.array([-1 / np.log1p(-RARE), 1]))[0]
    return Series(draw, level, 1 / (365.25 * both), tail, delay)


def _gaussian(correlation: float, memory: float) -> Series:
    """An autoregression. The levels are exceeded on one day in ten years."""
    root, level = np.linalg.cholesky([[1, correlation], [correlation, 1]]), stats.norm.isf(RARE)
    fresh = np.sqrt(1 - memory**2)

    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        noise = rng.normal(size=(n + 50, 2)) @ root.T
        return signal.lfilter([fresh], [1, -memory], noise, axis=0)[50:]

    # A storm ends on a day of joint exceedance that three days without one follow.
    rng = study.generator("Gaussian storms")
    first = stats.norm.isf(RARE * rng.random(1_000_000))
    days = np.column_stack([first, rng.normal(correlation * first, root[1, 1])])
    both = (days > level).all(axis=1)
    ends = both.copy()
    for _ in range(3):
        days = memory * days + fresh * rng.normal(size=days.shape) @ root.T
        ends &= ~(days > level).all(axis=1)
    return Series(draw, level, 1 / (365.25 * RARE * ends.mean()), 0)


def _gumbel(tail: float) -> f.Copula:
    return f.Gumbel.from_tail_dependence(tail)


T4 = f.StudentT(0.5, 4)
MODELS: dict[str, Callable[[], Series]] = {
    "Gumbel, ρ = 0.4, with memory": lambda: _storms(_gumbel(0.4), 0.4, 0.5, 0.1),
    "Gumbel, ρ = 0.15, with memory": lambda: _storms(_gumbel(0.15), 0.15, 0.5, 0),
    "Gumbel, ρ = 0.6, two days apart; `lag=2`": lambda: _storms(_gumbel(0.6), 0.6, 0.3, -0.1, 2),
    "t4, ρ = 0.25": lambda: _storms(T4, T4.tail_dependence, 0, 0.2),
    "Gaussian, correlation 0.7": lambda: _gaussian(0.7, 0),
    "Gaussian, correlation 0.5, with memory": lambda: _gaussian(0.5, 0.6),
}


LAGGED = study.Miss("with a lag the estimate is about 5% too low", 0.05)
NO_TAIL = study.Miss("the value takes the tail dependence as positive, and the truth is 0", 1.75)


def _study(name: str, count: int) -> tuple[Series, np.ndarray]:
    series, rng, found = MODELS[name](), study.generator("daily", name), []
    for _ in range(count):
        data = series.draw(rng, len(DAYS))
        options = {"threshold": 0.95, "lag": series.lag, "n_resamples": 199, "workers": 1}
        model = pk.fit_joint(data, time=DAYS, rng=rng, **options)
        period, tail = model.return_period(series.level, series.level), model.tail_dependence
        annual = pk.estimate(pk.block_maxima(data, time=DAYS), workers=1).tail_dependence
        found.append([period.low, period.high, tail.low, tail.high, tail.value, annual])
    return series._replace(draw=None), np.array(found)


def _root_mean_square(errors: np.ndarray) -> str:
    size = np.sqrt(np.mean(errors**2))
    return f"{size:.3f} ({1000 * np.std(errors**2) / (2 * size * np.sqrt(len(errors))):.0f})"


def coverage(chosen: argparse.Namespace) -> bool:
    """40 years of days: the joint period of two 10-year levels, and the tail dependence."""
    cells = [(name, study.samples(300, chosen)) for name in MODELS]
    periods, tails, covered, unsafe, errors = [], [], [], [], []
    for name, (series, found) in zip(
        MODELS, study.run_cells(_study, cells, "Daily", chosen), strict=True
    ):
        low, high, least, most, tail, annual = found.T
        covers = (low <= series.period) & (series.period <= high)
        shares = map(study.share, (covers, low > series.period))
        periods.append([name, f"{series.period:.0f}", *shares, f"{np.median(high / low):.0f}"])
        true = series.tail_dependence
        ours, theirs = (_root_mean_square(values - true) for values in (tail, annual))
        holds = (least <= true) & (true <= most)
        tails.append([name, ours, theirs, study.share(holds)])
        covered += [
            study.share_of(f"{name}, period", covers),
            study.share_of(f"{name}, tail dependence", holds, LAGGED if series.lag else None),
        ]
        unsafe.append(study.share_of(name, low > series.period))
        squares = (tail - true) ** 2, (annual - true) ** 2
        errors.append(study.ratio_of(name, *squares, None if true else NO_TAIL))
    header = ["Model", "True period", "Covers", "Unsafe", "Ratio of the limits"]
    study.write_table(chosen, "daily-coverage", header, periods)
    header = ["Model", "Error, above the threshold", "Error, annual maxima", "Covers"]
    study.write_table(chosen, "daily-tail", header, tails)
    return (
        study.check("coverage", covered, 0.92)
        & study.check("unsafe misses", unsafe, most=0.05)
        & study.check("squared error over that from annual maxima", errors, most=0.25)
    )


def speed(chosen: argparse.Namespace) -> bool:
    """The fit and one interval, against the default test on 1000 rows."""
    series, rows, tests, rates = MODELS["Gumbel, ρ = 0.4, with memory"](), [], [], []
    for label, years, unit in (
        ("days", 10, "D"),
        ("days", 100, "D"),
        ("hours", 10, "h"),
        ("hours", 100, "h"),
    ):
        times = np.arange("1921", f"{1921 + years}", dtype=f"datetime64[{unit}]")
        data = series.draw(study.generator("speed"), len(times))

        def work(data: np.ndarray = data, times: np.ndarray = times) -> object:
            return pk.fit_joint(data, time=times, threshold=0.95, rng=1).return_period(9, 9)

        ours, test = timing.seconds(work, timing.job("calibrated", 1000, n_resamples=999))
        tracemalloc.start()
        work()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        n = len(times)
        tests.append(timing.ratio(f"{years} years of {label}", ours, test))
        rates.append(np.array([ours, peak]) / (n * np.log(n)))
        rows.append(
            [
                f"{years} years of {label}",
                f"{n:,}",
                f"{ours:.2f}",
                f"{ours / test:.0f}",
                f"{peak / 1e6:.0f}",
            ]
        )
    header = ["Record", "Rows", "Seconds", "In default tests on 1000 rows", "MB of arrays"]
    study.write_table(chosen, "daily-speed", header, rows)
    steps = [(rows[k][0], *rates[k] / rates[k - 1]) for k in range(1, len(rows))]
    slower = [study.timed(name, time, study.APART) for name, time, _ in steps]
    larger = [study.with_error(name, memory, 0) for name, _, memory in steps]
    return (
        study.check("a daily record, in default tests", tests[:2], most=50)
        & study.check("time over n log n, against the row before", slower, most=1)
        & study.check("memory over n log n, against the row before", larger, most=1)
    )


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [coverage, speed]))
