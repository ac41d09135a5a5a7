"""Redraw Figures 1 to 4 and recompute Table 1 of the paper. Exits with 1 if a check fails."""

from __future__ import annotations

import argparse
import itertools
import sys

import numpy as np

import paper_figures
import pickands as pk
import study
from models import ALTERNATIVE_COPULAS, ALTERNATIVES, NULLS
from pickands import families, theory
from pickands._base.runtime import Run
from pickands._data import ranks as _ranks
from pickands._estimators import shapes
from pickands._estimators.estimator import make_estimator
from pickands._estimators.weighting import with_weight

#: Table 1 as printed: rejections at the levels 0.05 and 0.1, in the order of the models.
PRINTED = [
    *[(0.031, 0.075), (0.045, 0.098), (0.029, 0.066), (0.025, 0.065), (0.043, 0.09)],
    *[(0.047, 0.10), (0.041, 0.09), (0.038, 0.077), (0.04, 0.091), (0.045, 0.089), (0.009, 0.053)],
    *[(0.874, 0.916), (1, 1), (0.999, 1), (0.291, 0.396), (0.73, 0.822), (0.783, 0.898)],
    *[(0.168, 0.24), (0.237, 0.336), (0.084, 0.156), (0.105, 0.187), (0.158, 0.263)],
    (0.046, 0.092),
]
#: 1000 · M_h and M_h / σ at τ = 0.5, as printed in section 4.3.
PRINTED_DISTANCES = {
    "Clayton": (1.65, 0.230),
    "Frank": (0.587, 0.134),
    "Gaussian": (0.208, 0.083),
    "t4": (0.118, 0.064),
}
ANL, MIXED = "Asymmetric negative logistic", "Mixed"
FAMILIES = {
    ANL: families.AsymmetricNegativeLogistic,
    MIXED: families.Mixed,
    "Gumbel": families.Gumbel,
}
PANELS = {ANL: (0, 0.1, 0.25, 0.4, 0.5, 0.6), MIXED: (0, 0.1, 0.25, 0.4, 0.5)}
KS = (0, 0.2, 0.4, 0.6, 0.8, 1, 1.5, 2)
#: 100 · MISE of md, CFG and Pickands by an independent NumPy prototype, from 2000 samples.
PROTOTYPE = {
    (ANL, 0): (0.122, 0.164, 0.224),
    (MIXED, 0.25): (0.091, 0.103, 0.113),
    (MIXED, 0.5): (0.047, 0.043, 0.050),
    (ANL, 0.25): (0.087, 0.098, 0.107),
    (ANL, 0.6): (0.042, 0.044, 0.043),
    ("Gumbel", 0.75): (0.0092, 0.0079, 0.0108),
}
#: The alternatives whose power the formula misses by more than 0.1.
ROUGH = ("Frank, τ = 0.25", "Frank, τ = 0.75", "Gaussian, τ = 0.25", "t4, τ = 0.5")
VARIANCE_MODELS = {
    "Independence": families.Independence(),
    "Gumbel, θ = 2": families.Gumbel(2),
    "Asymmetric negative logistic, θ = 2": families.AsymmetricNegativeLogistic(2),
}
VARIANCE_METHODS = ("md", "cfg", "pickands")


def pvalues(model: str, count: int) -> np.ndarray:
    rng = study.generator("table 1", model)
    samples = (NULLS | ALTERNATIVES)[model](200 * count, rng).reshape(count, 200, 2)
    tests = (pk.ev_test(data, method="multiplier", n_resamples=200, rng=rng) for data in samples)
    return np.array([test.pvalue for test in tests])


def table_1(chosen: argparse.Namespace) -> bool:
    cells = [(model, study.samples(1000, chosen)) for model in NULLS | ALTERNATIVES]
    found = np.array(study.run_cells(pvalues, cells, "Table 1", chosen))
    rows = [
        [model, study.share(p <= 0.05), f"{at_5:.3f}", study.share(p <= 0.1), f"{at_10:.3f}"]
        for (model, _), p, (at_5, at_10) in zip(cells, found, PRINTED, strict=True)
    ]
    printed = np.mean(PRINTED[len(NULLS) :], axis=0)[0]
    ours = study.mean_of_shares(found[len(NULLS) :] <= 0.05)
    rows.append(["**Mean power**", ours, f"**{printed:.3f}**", "", ""])
    header = ["Model", "Level 0.05", "Printed", "Level 0.1", "Printed"]
    study.write_table(chosen, "table-1", header, rows)
    sizes, gaps = [], []
    for (model, count), p, rates in zip(cells, found, PRINTED, strict=True):
        for level, rate in zip((0.05, 0.1), rates, strict=True):
            name, hits = f"{model}, at {level}", p <= level
            if model in NULLS:
                sizes.append(study.share_of(name, hits))
            pooled = (hits.sum() + 1000 * rate) / (count + 1000)
            error = np.sqrt(pooled * (1 - pooled) * (1 / count + 1 / 1000))
            gaps.append(study.with_error(name, hits.mean() - rate, error))
    mean = study.share_of("at 0.05", found[len(NULLS) :] <= 0.05)
    return (
        study.check("size", sizes, most=[0.075, 0.125] * len(NULLS))
        & study.check("mean power", [mean], 0.43)
        & study.check("rate less the printed one", gaps, 0, 0)
    )


def squared_errors(family: str, rho: float, count: int) -> dict[object, np.ndarray]:
    """The integrated squared error of each estimator on samples of 100, each ranked once."""
    copula = FAMILIES[family].from_tail_dependence(rho) if rho else families.Independence()
    estimators = {k: make_estimator("md", k) for k in KS}
    estimators |= {name: make_estimator(name) for name in ("cfg", "pickands")}
    estimators["optimal"] = with_weight(estimators[0.4], "optimal", lambda: copula)
    t, run = shapes.grid(101), Run(1)
    truth = copula.pickands(t)
    errors = []
    rng = study.generator("MISE", family, rho)
    for data in copula.rvs(100 * count, rng=rng).reshape(count, 100, 2):
        ranks = _ranks.rank_data(data, None, ties="max", nan_policy="raise", rng=None, run=run)
        curves = np.array([each(ranks.values, t, run) for each in estimators.values()])
        errors.append(((shapes.convex_minorant(t, curves, run) - truth) ** 2).sum(axis=1) / 100)
    return dict(zip(estimators, np.transpose(errors), strict=True))


def mise(chosen: argparse.Namespace) -> bool:
    models = [(family, rho) for family, values in PANELS.items() for rho in values]
    models = [*(model for model in models if model != (MIXED, 0)), ("Gumbel", 0.75)]
    cells = [(*model, study.samples(5000, chosen)) for model in models]
    errors = dict(zip(models, study.run_cells(squared_errors, cells, "MISE", chosen), strict=True))
    errors[MIXED, 0] = errors[ANL, 0]
    panels = {name: {rho: errors[name, rho] for rho in values} for name, values in PANELS.items()}
    paper_figures.figure_3(panels, KS, study.pictures(chosen))
    paper_figures.figure_4(panels, study.pictures(chosen))

    rows, gaps = [], []
    for (family, rho), expected in PROTOTYPE.items():
        rows.append([f"{family}, ρ = {rho}" if rho else "Independence"])
        for key, value in zip((0.4, "cfg", "pickands"), expected, strict=True):
            ours = 100 * errors[family, rho][key]
            error = ours.std() * np.sqrt(1 / len(ours) + 1 / 2000)
            name = f"{rows[-1][0]}, {key}"
            gaps.append(study.with_error(name, ours.mean() - value, error, df=len(ours) - 1))
            rows[-1] += [study.mean(ours, 4), value]
    header = ["100 · MISE", "md", "Prototype", "CFG", "Prototype", "Pickands", "Prototype"]
    study.write_table(chosen, "mise", header, rows)
    return study.check("MISE less the prototype's", gaps, 0, 0)


def scaled_errors(model: str, method: str, count: int) -> np.ndarray:
    """√n (Â − A) at t = 0.3, for n = 5000."""
    copula, rng, n = VARIANCE_MODELS[model], study.generator("variance", model), 5000
    fits = (pk.estimate(copula.rvs(n, rng=rng), method=method, shape="none") for _ in range(count))
    return np.sqrt(n) * (np.array([fit(0.3) for fit in fits]) - copula.pickands(0.3))


def variance(chosen: argparse.Namespace) -> bool:
    pairs = list(itertools.product(VARIANCE_MODELS, VARIANCE_METHODS))
    cells = [(*pair, study.samples(1500, chosen)) for pair in pairs]
    rows, gaps = [], []
    for (model, method), errors in zip(
        pairs, study.run_cells(scaled_errors, cells, "variance", chosen), strict=True
    ):
        squares = (errors - errors.mean()) ** 2
        limit = theory.asymptotic_variance(VARIANCE_MODELS[model], 0.3, method=method)
        gaps.append(study.mean_of(f"{model}, {method}", squares - limit))
        rows.append([model, method, study.mean(squares, 4), f"{limit:.4f}"])
    header = ["Copula", "Estimator", "Simulated", "`asymptotic_variance`"]
    study.write_table(chosen, "variance", header, rows)
    return study.check("variance less its limit", gaps, 0, 0)


def power(chosen: argparse.Namespace) -> bool:
    """The two approximations to the power, beside Table 1."""
    rows, gaps = [], []
    rough = study.Miss("the formula is a large-sample approximation", 0.12)
    for (name, copula), (printed, _) in zip(
        ALTERNATIVE_COPULAS.items(), PRINTED[len(NULLS) :], strict=True
    ):
        found = theory.power(copula, 200)
        rows.append([name, printed, f"{found.power:.2f}", f"{found.crude_power:.2f}"])
        error, miss = np.sqrt(printed * (1 - printed) / 1000), rough if name in ROUGH else None
        gaps.append(study.with_error(name, found.power - printed, error, miss))
    header = ["Alternative", "Simulated in the paper", "`power`", "`crude_power`"]
    study.write_table(chosen, "theory-power", header, rows)
    return study.check("`power` less the simulated one", gaps, -0.1, 0.1)


def distances(chosen: argparse.Namespace) -> bool:
    rows, shares = [], []
    for name, (distance, ratio) in PRINTED_DISTANCES.items():
        found = theory.power(ALTERNATIVE_COPULAS[f"{name}, τ = 0.5"], 200)
        ours = f"{1000 * found.distance:.3f}", f"{found.distance / found.sigma:.3f}"
        rows.append([name, ours[0], distance, ours[1], f"{ratio:.3f}"])
        shares += [
            study.with_error(f"{name}, M_h", distance / (1000 * found.distance), 0),
            study.with_error(f"{name}, M_h / σ", ratio * found.sigma / found.distance, 0),
        ]
    header = ["Copula", "1000 · M_h", "Printed", "M_h / σ", "Printed"]
    study.write_table(chosen, "theory-distances", header, rows)
    return study.check("printed over computed", shares, 0.8, 1)


def theory_figures(chosen: argparse.Namespace) -> bool:
    paper_figures.figure_1(study.pictures(chosen))
    paper_figures.figure_2(study.pictures(chosen))
    return True


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [theory_figures, mise, table_1, variance, power, distances]))
