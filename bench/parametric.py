"""The error of parametric fits, the coverage of their intervals, and the size of their test."""

from __future__ import annotations

import argparse
import itertools
import sys

import numpy as np

import pickands as pk
import study

THETA = 2
METHODS = ("mpl", "tau", "distance")
#: None of the models below played a part in the design of the intervals.
ONE_PARAMETER = {
    "Gumbel": (pk.families.Gumbel, {}),
    "Galambos": (pk.families.Galambos, {}),
    "Hüsler–Reiss": (pk.families.HuslerReiss, {}),
    "Extremal t, `df` fixed at 4": (pk.families.TEV, {"df": 4}),
    "Mixed": (pk.families.Mixed, {}),
}
TAILS = (0.05, 0.35, 0.65, 0.88)
SEVERAL = {
    "Asymmetric logistic (2.5, 0.85, 0.6)": pk.families.AsymmetricLogistic(2.5, 0.85, 0.6),
    "Asymmetric negative logistic (3, 1, 0.7)": pk.families.AsymmetricNegativeLogistic(3, 1, 0.7),
    "Marshall–Olkin (0.7, 0.55)": pk.families.MarshallOlkin(0.7, 0.55),
    "Extremal t (0.85, 2)": pk.families.TEV(0.85, 2),
}
#: The true members and the methods with which the size of the test is measured.
NULLS = {
    "Gumbel (2)": (pk.families.Gumbel(2), "mpl"),
    'Gumbel (2), by `"tau"`': (pk.families.Gumbel(2), "tau"),
    'Gumbel (2), by `"distance"`': (pk.families.Gumbel(2), "distance"),
    "Gumbel (1), the limit of the range": (pk.families.Gumbel(1), "mpl"),
    "Galambos (0.6)": (pk.families.Galambos(0.6), "mpl"),
    "Hüsler–Reiss (0.3)": (pk.families.HuslerReiss(0.3), "mpl"),
    "Extremal t (0.85, 2)": (pk.families.TEV(0.85, 2), "mpl"),
    "Asymmetric logistic (2.5, 0.85, 0.6)": (pk.families.AsymmetricLogistic(2.5, 0.85, 0.6), "mpl"),
    'Marshall–Olkin (0.7, 0.55), by `"distance"`': (
        pk.families.MarshallOlkin(0.7, 0.55),
        "distance",
    ),
}
BIASED = study.Miss("heavy ties bias the fit, which warns", 0.1)
NOT_NORMAL = study.Miss("the standard errors are for large samples", 0.16)
TOO_OFTEN = study.Miss("several parameters are fitted to heavy ties, and the test warns", 0.025)


def _samples(theta: float, n: int, levels: int | None, count: int) -> np.ndarray:
    rng = study.generator("parametric", theta, n, levels)
    data = pk.families.Gumbel(theta).rvs(n * count, rng=rng).reshape(count, n, 2)
    return np.ceil(levels * data) if levels else data


def fits(method: str, n: int, levels: int | None, count: int) -> np.ndarray:
    """Two rows: each sample's error in θ, and its standard error."""
    samples = _samples(THETA, n, levels, count)
    found = (pk.fit_family(data, family="gumbel", method=method) for data in samples)
    return np.array([(f.params["theta"] - THETA, f.standard_errors["theta"]) for f in found]).T


def errors(chosen: argparse.Namespace) -> bool:
    count = study.samples(400, chosen)
    cells = [(method, n, None, count) for method, n in itertools.product(METHODS, (100, 500))]
    rows, biases, ratios = [], [], []
    for (method, n, *_), (error, stated) in zip(
        cells, study.run_cells(fits, cells, "errors", chosen), strict=True
    ):
        spreads = [f"{error.std(ddof=1):.3f}", f"{np.median(stated):.3f}"]
        rows.append([f'`"{method}"`', n, study.mean(error, 3), *spreads])
        name, ratio = f"{method}, n = {n}", np.median(stated) / error.std(ddof=1)
        biases.append(study.mean_of(name, error))
        ratios.append(study.with_error(name, ratio, ratio / np.sqrt(2 * (count - 1))))
    header = ["Method", "n", "Bias", "Spread of θ̂", "Median standard error"]
    study.write_table(chosen, "parametric-errors", header, rows)
    met = study.check("bias of θ", biases, -0.1, 0.1)
    return met & study.check("standard error over spread", ratios, 0.85, 1.15)


def ties(chosen: argparse.Namespace) -> bool:
    roundings, count = (30, 15, 8), study.samples(100, chosen)
    cells = [(method, 500, levels, count) for levels in roundings for method in METHODS]
    found = [error for error, _ in study.run_cells(fits, cells, "ties", chosen)]
    texts = np.reshape([study.mean(error, 3) for error in found], (len(roundings), -1))
    rows = [[levels, *row] for levels, row in zip(roundings, texts, strict=True)]
    header = ["Levels a column", *(f'`"{method}"`' for method in METHODS)]
    study.write_table(chosen, "parametric-ties", header, rows)
    biases = [
        study.mean_of(f"{method}, {levels} levels", error, BIASED if levels < 20 else None)
        for (method, _, levels, _), error in zip(cells, found, strict=True)
    ]
    return study.check("bias of θ", biases, -0.1, 0.1)


def _normal_covers(fit: pk.FamilyFit, name: str, truth: float) -> float:
    """Whether the estimate is within 1.96 standard errors; NaN if it has none."""
    error = fit.standard_errors.get(name, np.nan)
    return np.nan if np.isnan(error) else abs(fit.params[name] - truth) <= 1.96 * error


def _known_share(hits: np.ndarray) -> str:
    known = hits[~np.isnan(hits)]
    return study.share(known) if len(known) else ""


def _check_normal(hits: dict[str, np.ndarray]) -> bool:
    known = {name: each[~np.isnan(each)] for name, each in hits.items()}
    figures = [study.share_of(name, each, NOT_NORMAL) for name, each in known.items() if len(each)]
    return study.check("coverage of ± 1.96 standard errors", figures, 0.92)


def one_parameter(family: str, tail: float, n: int, levels: int | None, count: int) -> np.ndarray:
    """For each sample: a miss, the normal interval's hit, the ratio of widths, and the method."""
    cls, fixed = ONE_PARAMETER[family]
    copula = cls.from_tail_dependence(tail / 2 if family == "Mixed" else tail, **fixed)
    name, truth = next(iter(copula.params.items()))
    rng = study.generator("intervals", family, tail, n, levels)
    rows = []
    for index in range(count):
        data = copula.rvs(n, rng=rng)
        data = np.ceil(levels * data) if levels else data
        fit = pk.fit_family(data, family=cls, method=METHODS[index % 3], fixed=fixed, workers=1)
        found = fit.confidence_intervals(n_resamples=79, rng=rng)[name]
        width = (found.high - found.low) / (3.92 * fit.standard_errors[name])
        normal = _normal_covers(fit, name, truth)
        rows.append([found.high < truth or found.low > truth, normal, width, index % 3])
    return np.array(rows)


def intervals(chosen: argparse.Namespace) -> bool:
    designs = {(50, None): 150, (50, 12): 60, (30, None): 45, (200, None): 30}
    cells = [
        (family, tail, *design, study.samples(count, chosen))
        for design, count in designs.items()
        for family, tail in itertools.product(ONE_PARAMETER, TAILS)
    ]
    found = study.run_cells(one_parameter, cells, "intervals", chosen)

    def pool(*wanted: object) -> np.ndarray:
        pairs = zip(cells, found, strict=True)
        return np.vstack([rows for cell, rows in pairs if set(wanted) <= set(cell[:4])])

    plain = pool(50, None)
    groups = {family: pool(50, None, family) for family in ONE_PARAMETER}
    groups |= {f'`"{method}"`': plain[plain[:, 3] == i] for i, method in enumerate(METHODS)}
    groups |= {f"Tail dependence {tail}": pool(50, None, tail) for tail in TAILS}
    groups |= {f"Tail dependence {tail}, 12 levels a column": pool(12, tail) for tail in TAILS}
    groups |= {f"n = {n}": pool(n) for n in (30, 200)}
    rows = []
    for label, group in groups.items():
        missed, normal, width, _ = group.T
        shares = [study.share(1 - missed), _known_share(normal)]
        rows.append([label, f"{len(group):,}", *shares, f"{np.nanmedian(width):.2f}"])
    header = ["Group", "Samples", "`confidence_intervals`", "± 1.96 standard errors"]
    study.write_table(chosen, "parametric-intervals", [*header, "Median ratio of widths"], rows)
    misses = {"Tail dependence 0.35, 12 levels a column": study.WITHIN_NOISE}
    covers = [
        study.share_of(label, 1 - group[:, 0], misses.get(label)) for label, group in groups.items()
    ]
    met = study.check("coverage", covers, 0.92, 0.985)
    return met & _check_normal({label: group[:, 1] for label, group in groups.items()})


def several_parameters(label: str, count: int) -> np.ndarray:
    """For each sample and quantity: the interval's hit, and the normal interval's."""
    copula, rng = SEVERAL[label], study.generator("several parameters", label)
    truths = copula.params | {"tail_dependence": copula.tail_dependence}
    rows = []
    for _ in range(count):
        method = "distance" if isinstance(copula, pk.families.MarshallOlkin) else "mpl"
        fit = pk.fit_family(copula.rvs(50, rng=rng), family=type(copula), method=method, workers=1)
        limits = fit._limits(0.95, 199, rng)  # Both public methods, for the cost of one.
        rows.append(
            [
                (limits[name][0] <= truth <= limits[name][1], _normal_covers(fit, name, truth))
                for name, truth in truths.items()
            ]
        )
    return np.array(rows)


def several(chosen: argparse.Namespace) -> bool:
    cells = [(label, study.samples(150, chosen)) for label in SEVERAL]
    found = study.run_cells(several_parameters, cells, "several", chosen)
    rows, covers, normals = [], [], {}
    for (label, copula), hits in zip(SEVERAL.items(), found, strict=True):
        for i, name in enumerate([*(f"`{name}`" for name in copula.params), "tail dependence"]):
            covered, normal = hits[:, i].T
            rows.append(["" if i else label, name, study.share(covered), _known_share(normal)])
            covers.append(study.share_of(f"{label}, {name}", covered))
            normals[f"{label}, {name}"] = normal
    header = ["Model", "Quantity", "Interval", "± 1.96 standard errors"]
    study.write_table(chosen, "parametric-several", header, rows)
    return study.check("coverage", covers, 0.92) & _check_normal(normals)


def rejections(name: str, levels: int | None, count: int) -> np.ndarray:
    (copula, method), rng = NULLS[name], study.generator("goodness of fit", name, levels)
    data = copula.rvs(100 * count, rng=rng).reshape(count, 100, 2)
    found = (
        pk.fit_family(rows, family=type(copula), method=method, workers=1)
        for rows in (np.ceil(levels * data) if levels else data)
    )
    return np.array([fit.goodness_of_fit(n_resamples=19, rng=rng).pvalue <= 0.05 for fit in found])


def size(chosen: argparse.Namespace) -> bool:
    cells = [(name, levels, study.samples(1000, chosen)) for name in NULLS for levels in (None, 10)]
    found = np.reshape(study.run_cells(rejections, cells, "size", chosen), (len(NULLS), 2, -1))
    rows = [[name, *map(study.share, hits)] for name, hits in zip(NULLS, found, strict=True)]
    rows.append(["Mean", *(study.mean_of_shares(found[:, j]) for j in (0, 1))])
    study.write_table(chosen, "parametric-size", ["Model", "No ties", "10 levels a column"], rows)
    misses = {("Asymmetric logistic (2.5, 0.85, 0.6)", 10): TOO_OFTEN}
    figures = [
        study.share_of(f"{name}, {levels or 'all'} levels", hits, misses.get((name, levels)))
        for (name, levels, _), hits in zip(cells, found.reshape(len(cells), -1), strict=True)
    ]
    return study.check("size", figures, most=0.075)


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [intervals, several, errors, ties, size]))
