"""Old floods and priors: the coverage of the intervals, their width, and what a wrong one does.

The records below were fixed before the first run, and no constant was tuned on them. A prior's mean
is drawn about the true shape with the prior's own standard deviation.
"""

from __future__ import annotations

import argparse
import sys
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import pickands as pk
import study
import timing
from pickands import families as f

OLD_YEARS, KNOWN_PERIOD, PRIOR_SD = 150, 40, 0.08
KNOWLEDGE = {"history": (True, False), "prior": (False, True), "both": (True, True)}


class Case(NamedTuple):
    """Years from a logistic copula with GEV margins."""

    n: int
    shape: float
    theta: float = 1

    def __str__(self) -> str:
        return f"n = {self.n}, ξ = {self.shape:g}".replace("-", "−") + f", θ = {self.theta:g}" * (
            self.theta > 1
        )

    @property
    def margin(self) -> Any:
        return stats.genextreme(-self.shape, 10)

    def years(self, d: int, rng: np.random.Generator) -> np.ndarray:
        """The old years, and then the gauged ones."""
        copula = f.MultivariateLogistic(self.theta, max(d, 3))
        return self.margin.ppf(copula.rvs(OLD_YEARS + self.n, rng=rng)[:, :d])

    def options(
        self,
        peaks: np.ndarray,
        known: str,
        rng: np.random.Generator,
        *,
        off: float = 0,
        seen: float = KNOWN_PERIOD,
    ) -> dict[str, Any]:
        """With the prior's mean ``off``, and only floods above the ``seen``-year level noted."""
        (old, prior), found = KNOWLEDGE[known], {}
        stated, true = self.margin.isf([1 / KNOWN_PERIOD, 1 / seen])
        if old:
            found["history"] = {
                name: [(0, OLD_YEARS - 1, None, stated)]
                + [(year, year, x, x) for year, x in enumerate(column[:OLD_YEARS]) if x > true]
                for name, column in zip("xy", peaks.T, strict=False)
            }
        if prior:
            means = rng.normal(self.shape + off, PRIOR_SD, peaks.shape[1])
            found["shape_prior"] = [(mean, PRIOR_SD) for mean in means]
        return found


def fit(peaks: np.ndarray, rng: Any, resamples: int = 199, **options: Any) -> pk.JointModel:
    """The model of the gauged years."""
    names = "xy" if peaks.shape[1] < 3 else map(str, range(peaks.shape[1]))
    table, time = (
        dict(zip(names, peaks[OLD_YEARS:].T, strict=False)),
        np.arange(OLD_YEARS, len(peaks)),
    )
    return pk.fit_joint(table, time=time, n_resamples=resamples, rng=rng, workers=1, **options)


CASES = [Case(30, 0.1, 2), Case(50, -0.2, 1.2), Case(50, 0.3, 4), Case(100, 0, 1.5)]


def _coverage(case: Case, known: str, count: int) -> np.ndarray:
    rng, found = study.generator("history", *case, known), []
    truth = pk.JointModel.from_parts(f.Gumbel(case.theta), [case.margin] * 2)
    levels = truth.return_level(100).value

    def answers(model: pk.JointModel) -> list[pk.Interval]:
        return [
            model.return_level(100)[0],
            model.return_period(*levels),
            model.response_level(np.add, 100),
        ]

    true = [each.value for each in answers(truth)]
    for _ in range(count):
        peaks = case.years(2, rng)
        pairs = zip(answers(fit(peaks, rng, **case.options(peaks, known, rng))), true, strict=True)
        found.append([[each.high < x, each.low > x] for each, x in pairs])
    return np.array(found)


#: The rows that the manual shows beyond a bound.
MISSES = {
    "prior, n = 30, ξ = 0.1, θ = 2: Joint period": study.Miss("it is too long in 30 years", 0.04),
    "history, n = 50, ξ = 0.3, θ = 4: Joint period": study.WITHIN_NOISE,
    "history, n = 50, ξ = 0.3, θ = 4: Response": study.WITHIN_NOISE,
}


def coverage(chosen: argparse.Namespace) -> bool:
    """The 100-year level, the period of two of them, and the 100-year level of their sum."""
    cells = [(case, known, study.samples(200, chosen)) for known in KNOWLEDGE for case in CASES]
    titles, rows, shares, unsafe = ("Level", "Joint period", "Response"), [], [], []
    for (case, known, _), misses in zip(
        cells, study.run_cells(_coverage, cells, "History", chosen), strict=True
    ):
        covers, wrong = ~misses.any(axis=2).T, [misses[:, 0, 0], misses[:, 1, 1], misses[:, 2, 0]]
        rows.append([known, case, *map(study.share, covers), study.share(max(wrong, key=np.sum))])
        for title, hits, side in zip(titles, covers, wrong, strict=True):
            miss = MISSES.get(label := f"{known}, {case}: {title}")
            shares.append(study.share_of(label, hits, miss))
            unsafe.append(study.share_of(label, side, miss))
    study.write_table(
        chosen, "history-coverage", ["With", "Record", *titles, "Unsafe, at most"], rows
    )
    return study.check("coverage", shares, 0.92, 0.985) & study.check("unsafe", unsafe, most=0.05)


def _widths(shape: float, known: str, count: int) -> np.ndarray:
    """For each sample and site: the width with that knowledge and without, and if it covers."""
    regional, rng, found = known == "regional", study.generator("widths", shape, known), []
    case = Case(50, shape, 1.5)
    for _ in range(count // 8 if regional else count):
        peaks = case.years(15 if regional else 1, rng)
        options = {"shape_prior": "regional"} if regional else case.options(peaks, known, rng)
        levels = fit(peaks, rng, **options).return_level(100)
        alone = [fit(column[:, None], rng).return_level(100)[0] for column in peaks.T]
        covers = (levels.low <= case.margin.isf(0.01)) & (case.margin.isf(0.01) <= levels.high)
        found.append([levels.high - levels.low, [each.high - each.low for each in alone], covers])
    return np.array(found)


def widths(chosen: argparse.Namespace) -> bool:
    """The median width of the 100-year level from 50 years, over that from the gauge alone."""
    bounds, shapes = {"history": 0.5, "prior": 0.65, "regional": 0.75}, (-0.2, 0, 0.3)
    cells = [(shape, known, study.samples(240, chosen)) for known in bounds for shape in shapes]
    results, rows, met = iter(study.run_cells(_widths, cells, "Widths", chosen)), [], True
    for known, most in bounds.items():
        figures, covers = [], []
        for shape, found in zip(shapes, results, strict=False):
            again = found[study.generator("error").integers(len(found), size=(200, len(found)))]
            ratios = np.divide(*np.median(again[:, :, :2], axis=(1, 3)).T)
            value = np.median(found[:, 0]) / np.median(found[:, 1])
            figures.append((f"ξ = {shape}", value, ratios.std()))
            covers.append(found[:, 2].mean(axis=1))
        texts = [f"{value:.2f} ({100 * error:.0f})" for _, value, error in figures]
        rows.append([known, *texts, study.mean(np.concatenate(covers), 3)])
        met &= study.check(
            f"width with {known}", [study.with_error(*each) for each in figures], most=most
        )
    study.write_table(
        chosen, "history-widths", ["With", "ξ = −0.2", "ξ = 0", "ξ = 0.3", "Covers"], rows
    )
    return met


WRONG = {
    "A right prior": ("prior", {}),
    "A prior 0.15 too low": ("prior", {"off": -0.15}),
    "A prior 0.3 too low": ("prior", {"off": -0.3}),
    "A right threshold": ("history", {}),
    "Floods below the 100-year level went unrecorded": ("history", {"seen": 100}),
    "Floods below the 300-year level went unrecorded": ("history", {"seen": 300}),
}


def _wrong(name: str, count: int) -> np.ndarray:
    case, rng, found = Case(50, 0.1), study.generator("wrong", name), []
    truth, (known, fault) = case.margin.isf(0.01), WRONG[name]
    for _ in range(count):
        peaks = case.years(1, rng)
        model = fit(peaks, rng, **case.options(peaks, known, rng, **fault))
        level, codes = model.return_level(100)[0], {each.code for each in model.diagnostics}
        found.append(
            [level.value - truth, level.low <= truth <= level.high, f"{known}-conflict" in codes]
        )
    return np.array(found)


def wrong(chosen: argparse.Namespace) -> bool:
    """What a wrong prior or threshold does to the 100-year level, which lies 5.8 scales up."""
    cells = [(name, study.samples(300, chosen)) for name in WRONG]
    found = dict(zip(WRONG, study.run_cells(_wrong, cells, "Wrong", chosen), strict=True))
    rows = [[k, study.mean(v[:, 0], 2), *map(study.share, v.T[1:])] for k, v in found.items()]
    study.write_table(
        chosen,
        "history-wrong",
        ["Given", "Error, in scales", "Covers", "Draws the diagnostic"],
        rows,
    )
    alarms = [study.share_of(name, each[:, 2]) for name, each in found.items() if "right" in name]
    return study.check("false conflicts", alarms, most=0.03)


def speed(chosen: argparse.Namespace) -> bool:
    """A fit of two columns of 50 years with both, beside a plain one."""
    case, rng = Case(50, 0.1, 2), study.generator("speed")
    peaks = case.years(2, rng)
    options = case.options(peaks, "both", rng)
    plain, both = timing.seconds(lambda: fit(peaks, 1, 999), lambda: fit(peaks, 1, 999, **options))
    row = [f"{plain:.2f} s", f"{both:.2f} s", f"{both / plain:.1f}"]
    study.write_table(
        chosen, "history-speed", ["Plain", "With history and a prior", "Ratio"], [row]
    )
    return study.check("time", [timing.ratio("over a plain fit", both, plain)], most=2)


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [coverage, widths, wrong, speed]))
