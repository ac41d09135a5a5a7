"""Margins: speed against R's evd, design values with dry years, and false alarms.

Run the part `speed` on an idle machine.
"""

from __future__ import annotations

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

import pickands as pk
import study
from timing import ratio, seconds

#: The least time of evd::fgev on each sample in a file, summed. R's start is not counted.
FGEV = """
arguments <- commandArgs(trailingOnly = TRUE)
samples <- matrix(scan(arguments[1], quiet = TRUE), nrow = as.integer(arguments[2]))
invisible(loadNamespace("evd"))
once <- function() {
  start <- Sys.time()
  for (j in seq_len(ncol(samples))) evd::fgev(samples[, j])
  as.numeric(Sys.time() - start, units = "secs")
}
cat(min(replicate(15, once())))
"""
#: For each distribution, the quantile function of a true one.
TRUTHS = {
    "gev": stats.genextreme(-0.1, 100, 60).ppf,
    "gumbel": stats.gumbel_r(100, 60).ppf,
    "log-pearson-3": lambda p: 10 ** stats.pearson3(-0.2, 2, 0.3).ppf(p),
}
FITS = [(name, method) for name in TRUTHS for method in ("ml", "l-moments")]


def _title(name: str, method: str) -> str:
    return f"`{name}`, " + ("default" if method == "ml" else "L-moments")


def speed(chosen: argparse.Namespace) -> bool:
    if not shutil.which("Rscript"):
        return study.verdict("R is installed", met=False)
    rows, figures = [], []
    for n, count in ((50, 20), (500, 10), (10_000, 2)):
        samples = stats.genextreme(-0.1, 3, 1).rvs((count, n), random_state=study.generator(n))
        (ours,) = seconds(lambda samples=samples: [pk.fit_margins(x) for x in samples])
        with tempfile.TemporaryDirectory() as folder:
            np.savetxt(data := Path(folder, "data"), samples)
            (script := Path(folder, "fgev.R")).write_text(FGEV)
            command = ["Rscript", str(script), str(data), str(n)]
            theirs = float(subprocess.run(command, check=True, capture_output=True).stdout)
        times = [f"{1000 * took / count:.2f}" for took in (ours, theirs)]
        rows.append([f"{n:,}", *times, f"{theirs / ours:.1f}×"])
        miss = study.WITHIN_NOISE if n == 50 else None
        figures.append(ratio(f"n = {n:,}", theirs, ours, miss=miss))
    header = ["Values", "`fit_margins`, ms", "`evd::fgev`, ms", "Speed-up"]
    study.write_table(chosen, "margins-speed", header, rows)
    return study.check("times as fast as fgev", figures, 5)


def _dry(name: str, method: str, dry: float, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The 100-year level over the true one, and whether any doubt was raised."""
    ratios, doubted = [], []
    for u in study.generator("dry", name).random((count, 50)):
        # Under log-Pearson III the low flows read as 0; under the others 0 is the floor itself.
        shift = TRUTHS[name](dry) if dry and name != "log-pearson-3" else 0
        flows = np.where(u > dry, TRUTHS[name](u) - shift, 0)
        fit = pk.fit_margins(flows, distribution=name, method=method)
        ratios.append(fit.distributions[0].isf(0.01) / (TRUTHS[name](0.99) - shift))
        doubted.append(bool(fit.doubts))
    return np.array(ratios), np.array(doubted)


def dry_years(chosen: argparse.Namespace) -> bool:
    shares = (0, 0.2, 0.4)
    cells = [(*fit, dry, study.samples(500, chosen)) for fit in FITS for dry in shares]
    found = iter(study.run_cells(_dry, cells, "dry years", chosen))
    rows, levels, alarms = [], [], []
    for fit in FITS:
        ratios, doubted = zip(*(next(found) for _ in shares), strict=True)
        rows.append([_title(*fit), *(study.mean(r, 3) for r in ratios), study.share(doubted[0])])
        levels += map(study.mean_of, (f"{_title(*fit)}, {dry:.0%} dry" for dry in shares), ratios)
        alarms.append(study.share_of(_title(*fit), doubted[0]))
    header = ["Fit", "No dry years", "20% dry", "40% dry", "Doubted, with none"]
    study.write_table(chosen, "margins-dry-years", header, rows)
    met = study.check("fitted level over true", levels, 0.9, 1.1)
    return met & study.check("false doubts", alarms, most=0.05)


def picture(chosen: argparse.Namespace) -> bool:
    flows = TRUTHS["gev"](study.generator("picture").random(60)) + 200
    fit = pk.fit_margins({"flow, m³/s": flows})
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2)
    fit.plot_return_levels(ax=left).set_title("Return levels")
    fit.plot_quantiles(ax=right).set_title("Quantiles")
    figure.savefig(study.pictures(chosen) / "margins.png", dpi=85)
    return True


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [speed, dry_years, picture]))
