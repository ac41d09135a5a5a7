"""Speed and memory, as ratios measured side by side. Exits with 1 if a check fails.

Run it on an idle machine. The comparisons with R need its packages copula and evd.
"""

from __future__ import annotations

import argparse
import subprocess
import sys
import time
from unittest import mock

import numpy as np
from matplotlib.figure import Figure

import pickands as pk
import study
from pickands._base.runtime import Run
from timing import Seconds, columns, job, peak_bytes, r_seconds, ratio, seconds

MILLION = 10**6
ESTIMATORS = ("md", "cfg", "pickands", "z", "l2", "madogram")
TESTS = ("multiplier", "calibrated")
MISSES = {
    "multiplier test, n = 1,000, two threads": study.Miss("much of a short call is serial", 0.3)
}


def _ms(took: float) -> str:
    return f"{1000 * took:,.{2 if took < 0.01 else 0}f}"


def _ratios(chosen: argparse.Namespace, name: str, rows: list[tuple]) -> bool:
    """Rows of: work, our time, the yardstick, its time, and the least speed-up that is wanted."""
    header = ["Work", "ms", "Yardstick", "ms", "Speed-up"]
    table = [
        [work, _ms(ours), other, _ms(theirs), f"{theirs / ours:,.2f}×"]
        for work, ours, other, theirs, _ in rows
    ]
    study.write_table(chosen, f"speed-{name}", header, table)
    figures = [ratio(work, slow, ours, miss=MISSES.get(work)) for work, ours, _, slow, _ in rows]
    return not rows or study.check(f"speed-up, {name}", figures, [row[-1] for row in rows])


def peers(chosen: argparse.Namespace) -> bool:
    panels = {
        "Estimate at 101 values of t": (
            {
                "md": [10**2, 10**3, 10**4, 10**5, MILLION],
                "cfg": [10**2, 10**3, 10**4, 10**5, MILLION],
            },
            {"An.biv": [10**2, 10**4, MILLION], "abvnonpar": [10**2, 10**4, 10**5]},
        ),
        "Test with 1000 replicates": (
            {name: [10**2, 10**3, 10**4, 10**5] for name in TESTS},
            {"evTestC": [100, 300, 1000]},
        ),
    }
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    times = {}
    for ax, (title, (ours, theirs)) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        for name, sizes in (ours | theirs).items():
            for n in sizes:
                own = name in ours
                times[name, n] = seconds(job(name, n), budget=0.5)[0] if own else r_seconds(name, n)
            if times[name, sizes[0]]:
                style, label = ("o-", name) if name in ours else ("s--", f"R: {name}")
                ax.loglog(sizes, [times[name, n] for n in sizes], style, label=label)
        ax.set(title=title, xlabel="rows", ylabel="seconds")
        ax.legend(fontsize="small")
    figure.savefig(study.pictures(chosen) / "speed.png", dpi=110)
    wanted = [
        ("multiplier test, n = 1000", "multiplier", "evTestC", 1000, 1000),
        ("calibrated test, n = 1000", "calibrated", "evTestC", 1000, 60),
        ("CFG estimate, n = 10⁶", "cfg", "An.biv", MILLION, 15),
        ("md estimate, n = 10⁶", "md", "An.biv", MILLION, 8),
        ("CFG estimate, n = 10⁵", "cfg", "abvnonpar", 10**5, 1),
    ]
    rows = [(work, times[a, n], f"`{b}`", times[b, n], goal) for work, a, b, n, goal in wanted]
    return _ratios(chosen, "peers", [row for row in rows if row[3]])


def floors(chosen: argparse.Namespace) -> bool:
    x, y = columns(MILLION)
    cfg, md, sorts = seconds(
        job("cfg", MILLION), job("md", MILLION), lambda: (x.argsort(), y.argsort()), budget=3
    )
    timed = "import time; t = time.perf_counter(); import {}; print(time.perf_counter() - t)"
    imports = [
        [
            float(subprocess.check_output([sys.executable, "-c", timed.format(module)]))
            for module in ("pickands", "numpy")
        ]
        for _ in range(15)
    ]
    ours, numpy = map(Seconds.least, np.transpose(imports))
    rows = [
        ("CFG estimate, n = 10⁶", cfg, "`argsort` of both columns", sorts, 1),
        ("md estimate, n = 10⁶", md, "the same", sorts, 0.5),
        ("`import pickands`", ours, "`import numpy`", numpy, 0.667),
    ]
    return _ratios(chosen, "floors", rows)


def estimators(chosen: argparse.Namespace) -> bool:
    others = ("z", "l2", "madogram")
    md, *times = seconds(*(job(name, MILLION) for name in ("md", *others)), budget=2)
    rows = [
        (f"{name}, n = 10⁶", t, "md", md, 1 / 1.5) for name, t in zip(others, times, strict=True)
    ]
    return _ratios(chosen, "estimators", rows)


def intervals(chosen: argparse.Namespace) -> bool:
    rows = []
    for work, method, n in [
        ("tail dependence interval", "tail_dependence_interval", 50),
        ("confidence band", "confidence_band", 1000),
    ]:
        data = columns(n)
        ours, test = seconds(
            lambda data=data, method=method: getattr(pk.estimate(*data), method)(rng=1),
            lambda data=data: pk.ev_test(*data, rng=1),
            budget=2,
        )
        rows.append((f"{work}, n = {n}", ours, "default test", test, 1 / 3))
    return _ratios(chosen, "intervals", rows)


def threads(chosen: argparse.Namespace) -> bool:
    rows = []
    for name, n in [
        ("calibrated", 1000),
        ("calibrated", 10**4),
        ("multiplier", 10**5),
        ("multiplier", 1000),
    ]:
        two, one = seconds(job(name, n, workers=2), job(name, n, workers=1), budget=2)
        rows.append((f"{name} test, n = {n:,}, two threads", two, "one thread", one, 1.7))
    return _ratios(chosen, "threads", rows)


def simd(chosen: argparse.Namespace) -> bool:
    rows = []
    for name, n, wanted in [
        ("md", 10**5, 1),
        ("cfg", 10**5, 1),
        ("multiplier", 1000, 1),
        ("calibrated", 1000, 2),
    ]:
        work = job(name, n)

        def portable(work: object = work) -> None:
            with mock.patch.object(Run.__new__, "__defaults__", ("baseline", None)):
                work()

        best, baseline = seconds(work, portable)
        rows.append((f"{name}, n = {n:,}", best, "portable loops", baseline, wanted))
    return _ratios(chosen, "simd", rows)


def scaling(chosen: argparse.Namespace) -> bool:
    rows, growth, sizes = [], [], []
    for name in (*ESTIMATORS, *TESTS):
        options = {"n_resamples": 96} if name in TESTS else {}
        small, large = seconds(job(name, 10**5, **options), job(name, MILLION, **options))
        per_row = peak_bytes([name], MILLION, **options)[0] / MILLION
        rows.append([name, _ms(small), _ms(large), f"{large / small:.1f}", f"{per_row:.0f}"])
        growth.append(ratio(name, large, small))
        sizes.append(study.with_error(name, per_row, 0))
    whole = peak_bytes(["md", *TESTS], MILLION, n_resamples=96)[1] / MILLION
    header = ["Work", "ms at 10⁵", "ms at 10⁶", "Ratio", "Bytes a row"]
    study.write_table(chosen, "speed-scaling", header, rows)
    rows = [["md and both tests, n = 10⁶", f"{whole:.0f}"]]
    study.write_table(chosen, "speed-memory", ["Work", "Peak of the whole process, MB"], rows)
    return (
        study.check("time for ten times the rows", growth, most=15)
        & study.check("bytes a row", sizes, most=150)
        & study.check("MB in all", [study.with_error("the process", whole, 0)], most=500)
    )


def small(chosen: argparse.Namespace) -> bool:
    times = {name: seconds(job(name, 50), budget=0.5)[0] for name in ("md", "cfg", *TESTS)}
    rows = [[f"{name}, n = 50", _ms(took)] for name, took in times.items()]
    study.write_table(chosen, "speed-small", ["Work", "ms a call"], rows)
    return True


def pairs(chosen: argparse.Namespace) -> bool:
    noise = np.random.default_rng(1).gumbel(size=(200, 1001))
    start = time.perf_counter()
    result = pk.pairwise(np.maximum(noise[:, 1:], noise[:, :1]), test=False)
    took = time.perf_counter() - start
    rows = [[f"{len(result.n):,} pairs of 200 rows", f"{took:.1f}"]]
    study.write_table(chosen, "speed-pairs", ["`pairwise(test=False)`", "Seconds"], rows)
    return study.check("seconds", [study.timed("1000 columns", took, study.APART)], most=60)


if __name__ == "__main__":
    sys.exit(
        study.main(
            __doc__, [peers, floors, estimators, intervals, threads, simd, scaling, small, pairs]
        )
    )
