"""The time of each option of a fit, each question and each file format, at two sizes. Unix only."""

from __future__ import annotations

import argparse
import functools
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import netCDF4
import numpy as np

import pickands as pk
import study

#: Seconds between two signals, each of which stands for a Ctrl-C.
PULSE = 0.01
#: Work that takes less is repeated, and its least time counts.
BRIEF = 0.2
FIXED = {"rng": 1, "workers": 1}
Work = Callable[[], object]


class Case(NamedTuple):
    name: str
    #: The usual size, and what it counts.
    size: int
    unit: str
    #: From a size to the work, with its input ready.
    prepare: Callable[[int], Work]


def maxima(years: int, columns: int = 2) -> dict[str, np.ndarray]:
    """Dependent annual peaks with Gumbel margins, and their years."""
    copula = pk.families.MultivariateLogistic(2.0, max(columns, 2))
    peaks = (
        300 - 50 * np.log(-np.log(copula.rvs(years, rng=study.generator("maxima"))))[:, :columns]
    )
    return {"year": np.arange(2021 - years, 2021)} | {f"c{j}": x for j, x in enumerate(peaks.T)}


def daily(years: int, columns: int = 2) -> dict[str, np.ndarray]:
    """Dependent series with a season, and storms that last two days."""
    days = np.datetime64("2021-01-01") - np.arange(round(365.25 * years), 0, -1)
    copula = (
        pk.families.Gumbel(1.5) if columns == 2 else pk.families.MultivariateLogistic(1.5, columns)
    )
    draws = -np.log(-np.log(copula.rvs(len(days), rng=study.generator("daily"))))
    values = np.maximum(draws, np.roll(draws, 1, axis=0) - 1)
    values += 3 + np.cos(2 * np.pi * np.arange(len(days)) / 365.25)[:, None]
    return {"date": days} | {f"c{j}": x for j, x in enumerate(values.T)}


def fit(table: dict[str, np.ndarray], **options: Any) -> Work:
    return lambda: pk.fit_joint(table, time=next(iter(table)), **options, **FIXED)


def with_gaps(years: int, columns: int) -> Work:
    table = maxima(years, columns)
    for j in range(1, columns, 2):
        table[f"c{j}"][: years // 3] = np.nan
    return fit(table, nan_policy="available")


def old_floods(years: int) -> dict[str, list[tuple[int, int, float | None, float]]]:
    """As many years again that stayed under a threshold, but for one in thirty."""
    first, last = 2021 - 2 * years, 2020 - years
    return {"c0": [(first, last, None, 480), *((y, y, 490, 560) for y in range(first, last, 30))]}


def bulletin(years: int, **options: Any) -> Work:
    table = maxima(years, 1)
    table["c0"][::20] /= 10
    return lambda: pk.fit_margins(table, time="year", distribution="log-pearson-3", **options)


def with_covariate(years: int) -> Work:
    table = maxima(years)
    return fit(table, covariates={"warming": np.linspace(0, 1, years) ** 2}, scale="warming")


def in_kinds(table: dict[str, np.ndarray], **options: Any) -> Work:
    """A third of the rows, in spells of ten, are of a second kind."""
    kinds = np.where(np.arange(len(table["c0"])) // 10 % 3, "frontal", "tropical")
    return fit(table, groups=kinds, **options)


FITS = [
    Case("No option", 100, "years", lambda n: fit(maxima(n))),
    Case('`nan_policy="available"`', 100, "years", lambda n: with_gaps(n, 2)),
    Case("The same for 5 sites", 100, "years", lambda n: with_gaps(n, 5)),
    Case("`history=`", 100, "years", lambda n: fit(maxima(n), history=old_floods(n))),
    Case(
        "The same with log-Pearson III",
        100,
        "years",
        lambda n: fit(maxima(n), history=old_floods(n), margins="log-pearson-3"),
    ),
    Case("`shape_prior=(0, 0.1)`", 100, "years", lambda n: fit(maxima(n), shape_prior=(0, 0.1))),
    Case(
        '`fit_margins`, `shape_prior="regional"`',
        10,
        "sites",
        lambda n: functools.partial(
            pk.fit_margins, maxima(60, n), time="year", shape_prior="regional"
        ),
    ),
    Case(
        '`fit_margins`, `method="ema"`',
        100,
        "years",
        lambda n: bulletin(n, method="ema", history=old_floods(n)),
    ),
    Case(
        'The same with `floor="grubbs-beck"`',
        100,
        "years",
        lambda n: bulletin(n, method="ema", history=old_floods(n), floor="grubbs-beck"),
    ),
    Case("`covariates=` in location and scale", 100, "years", with_covariate),
    Case("`groups=`", 100, "years", lambda n: in_kinds(maxima(n))),
    Case("Daily: `threshold=0.95`", 30, "years", lambda n: fit(daily(n), threshold=0.95)),
    Case('Daily: `tail="auto"`', 30, "years", lambda n: fit(daily(n), threshold=0.95, tail="auto")),
    Case(
        'Daily: `location="season"`',
        30,
        "years",
        lambda n: fit(daily(n), threshold=0.95, location="season"),
    ),
    Case(
        'Daily: `tail="conditional"`',
        30,
        "years",
        lambda n: fit(daily(n), threshold=0.95, tail="conditional"),
    ),
    Case("Daily: 5 sites", 30, "years", lambda n: fit(daily(n, 5), threshold=0.95, tail="auto")),
    Case("Daily: `groups=`", 30, "years", lambda n: in_kinds(daily(n), threshold=0.95)),
]


@functools.cache
def model(kind: str) -> pk.JointModel:
    fits = {
        "maxima": fit(maxima(100), trend=True),
        "network": fit(maxima(100, 5)),
        "daily": fit(daily(30), threshold=0.95, tail="auto"),
        "conditional": fit(daily(30), threshold=0.95, tail="conditional"),
        "sites": fit(daily(30, 5), threshold=0.95, tail="auto"),
        "season": fit(daily(30), threshold=0.95, location="season"),
        "groups": in_kinds(maxima(100)),
    }
    return fits[kind]()


def total(*columns: np.ndarray) -> np.ndarray:
    return np.maximum(sum(columns), 0)


def asked(kind: str, question: Callable[..., object]) -> Callable[[int], Work]:
    """question(model, size, levels), with each column's level of ten years."""

    def prepare(size: int) -> Work:
        levels = model(kind).return_level(10, level=None).value
        return lambda: question(model(kind), size, levels)

    return prepare


def around(value: float, size: int) -> np.ndarray:
    return value * np.linspace(1, 1.2, size)


#: For each question: its usual size, what that counts, the call, and the models that are asked.
QUESTIONS: dict[str, tuple[int, str, Callable[..., object], str]] = {
    "`shifted`, `return_period`": (
        10,
        "events",
        lambda m, n, x: m.shifted(add=0.1).return_period(around(x[0], n), *x[1:]),
        "maxima conditional sites season groups",
    ),
    "`probability_ratio`": (
        10,
        "events",
        lambda m, n, x: m.probability_ratio(around(x[0], n), x[1], at=2020, reference=1970),
        "maxima",
    ),
    "`lifetime_risk`": (
        50,
        "years",
        lambda m, n, x: m.lifetime_risk(*x, at=np.linspace(2021, 2070, n)),
        "maxima",
    ),
    "`return_level`": (
        10,
        "periods",
        lambda m, n, x: m.return_level(np.geomspace(2, 1000, n)),
        "season groups",
    ),
    "`contour`": (
        101,
        "points",
        lambda m, n, x: m.contour(100, n_points=n),
        "daily conditional season groups",
    ),
    "`response_level`": (
        1,
        "period",
        lambda m, n, x: m.response_level(total, around(100, n)),
        "daily sites season groups",
    ),
    '`per="year-max"`': (
        1,
        "period",
        lambda m, n, x: m.response_level(total, around(100, n), per="year-max"),
        "maxima",
    ),
    '`per="year-sum"`': (
        1,
        "period",
        lambda m, n, x: m.response_level(total, around(100, n), per="year-sum"),
        "daily",
    ),
    "`response_period`": (
        1,
        "level",
        lambda m, n, x: m.response_period(total, around(x.sum(), n)),
        "maxima network daily",
    ),
    "`simulate(given=...)`": (
        1000,
        "rows",
        lambda m, n, x: m.simulate(n, given={"c0": x[0]}, rng=1),
        "maxima network daily season",
    ),
    "`event_set`": (1000, "years", lambda m, n, x: m.event_set(n, rng=1), "network daily"),
}
#: Those that have no size.
SINGLE: dict[str, tuple[Callable[..., object], str]] = {
    "`check`": (lambda m, n, x: m.check(), "maxima"),
    "`mean`": (lambda m, n, x: m.mean(total), "maxima network daily season groups"),
    "`design_event`": (lambda m, n, x: m.design_event(100), "season groups"),
    "Kendall `contour`": (lambda m, n, x: m.contour(100, "kendall"), "season groups"),
}


def write_ghcn(path: Path, years: int) -> dict[str, Any]:
    """Five elements, in lines of a month."""
    rng, lines = study.generator("ghcn"), []
    for year, month in np.ndindex(years, 12):
        for element in "PRCP", "SNOW", "SNWD", "TMAX", "TMIN":
            days = "".join(f"{value:5d}  0" for value in rng.integers(0, 400, 31))
            lines.append(f"USC00000001{2021 - years + year}{month + 1:02d}{element}{days}\n")
    path.write_text("".join(lines))
    return {}


def write_uhslc(path: Path, years: int) -> dict[str, Any]:
    """Hourly sea levels, in lines of half a day."""
    days = np.datetime_as_string(daily(years)["date"])
    levels = study.generator("uhslc").integers(500, 3000, (len(days), 2, 12)).tolist()
    path.write_text(
        "".join(
            f"001A Harbor{day.replace('-', '')}{half + 1}{'%5d' * 12 % tuple(own[half])}\n"
            for day, own in zip(days, levels, strict=True)
            for half in (0, 1)
        )
    )
    return {}


def write_usgs(path: Path, years: int) -> dict[str, Any]:
    """Daily flows with their codes."""
    table = daily(years)
    rows = zip(np.datetime_as_string(table["date"]), table["c0"], strict=True)
    path.write_text(
        "agency_cd\tsite_no\tdatetime\t1_00060\t1_00060_cd\n5s\t15s\t20d\t14n\t10s\n"
        + "".join(f"USGS\t01000000\t{day}\t{100 + 9 * flow:.1f}\tA\n" for day, flow in rows)
    )
    return {}


def write_netcdf(path: Path, years: int) -> dict[str, Any]:
    """Daily rain on a grid of 10 by 10 cells."""
    sizes = {"time": round(365.25 * years), "lat": 10, "lon": 10}
    units = "days since 1700-01-01", "degrees_north", "degrees_east"
    with netCDF4.Dataset(path, "w") as file:
        for (name, size), unit in zip(sizes.items(), units, strict=True):
            file.createDimension(name, size)
            file.createVariable(name, "f8", (name,))[:] = np.arange(size)
            file[name].units = unit
        rain = study.generator("grid").exponential(size=tuple(sizes.values()))
        file.createVariable("rain", "f4", tuple(sizes))[:] = rain
    return {"point": (4, 5)}


def file_cases(folder: Path) -> Iterator[Case]:
    def prepare(write: Callable[[Path, int], dict[str, Any]], years: int) -> Work:
        options = write(path := folder / f"{write.__name__}-{years}", years)
        return lambda: pk.read_table(path, time=True, **options)

    for name, years, write in (
        ("GHCN-daily, five elements", 30, write_ghcn),
        ("UHSLC, hourly", 10, write_uhslc),
        ("USGS daily flows with codes", 30, write_usgs),
        ("NetCDF, one `point` of 100", 30, write_netcdf),
    ):
        yield Case(name, years, "years", functools.partial(prepare, write))


def question_cases() -> Iterator[Case]:
    for name, (size, unit, question, kinds) in QUESTIONS.items():
        yield from (Case(f"{name}: {k}", size, unit, asked(k, question)) for k in kinds.split())
    for name, (question, kinds) in SINGLE.items():
        yield from (Case(f"{name}: {k}", 0, "", asked(k, question)) for k in kinds.split())


def measure(work: Work) -> tuple[float, float]:
    """The processor's seconds, and the longest stretch of them in which no signal was heeded."""
    heeded: list[float] = []
    signal.signal(signal.SIGPROF, lambda *_: heeded.append(time.thread_time()))
    signal.setitimer(signal.ITIMER_PROF, PULSE, PULSE)
    start = time.thread_time()
    work()
    end = time.thread_time()
    signal.setitimer(signal.ITIMER_PROF, 0)
    return end - start, np.diff([start, *heeded, end]).max()


def least(work: Work) -> tuple[float, float]:
    """The same, without what a first call imports."""
    modules, found = len(sys.modules), measure(work)
    repeats = 2 if found[0] < BRIEF else int(len(sys.modules) > modules)
    return min([found, *(measure(work) for _ in range(repeats))])


def run(chosen: argparse.Namespace, name: str, cases: list[Case]) -> bool:
    """Write the table, and check that time grows with the size at most, and that Ctrl-C acts."""
    rows, ratios, waits = [], [], []
    for case in cases:
        usual, wait = least(case.prepare(case.size))
        row = [case.name, "", f"{usual:.3f}", "", ""]
        if case.size:
            large, wait = least(case.prepare(10 * case.size))
            row[1], row[3:] = f"{case.size:,} {case.unit}", [f"{large:.3f}", f"{large / usual:.1f}"]
            ratios.append(study.timed(case.name, large / usual, study.APART))
        waits.append(study.timed(case.name, wait, study.APART))
        rows.append([*row, f"{wait:.2f}"])
    header = ["Work", "Usual size", "Seconds", "At 10 times the size", "Ratio", "Ctrl-C"]
    study.write_table(chosen, name, header, rows)
    # Sorting makes ten times the rows about 13 times the work.
    grows = study.check("ten times the size takes at most 13 times as long", ratios, most=13)
    return study.check("Ctrl-C waits under a second", waits, most=1) and grows


def fits(chosen: argparse.Namespace) -> bool:
    return run(chosen, "model-speed-fits", FITS)


def questions(chosen: argparse.Namespace) -> bool:
    return run(chosen, "model-speed-questions", [*question_cases()])


def files(chosen: argparse.Namespace) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        return run(chosen, "model-speed-files", [*file_cases(Path(folder))])


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [fits, questions, files]))
