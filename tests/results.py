"""One result of each kind. Run this file to store those that tests/saved lacks."""

import json
import pickle
import warnings
from pathlib import Path

import numpy as np

import pickands as pk
from pickands._base.format import FORMAT_VERSION
from samples import dependent

SAVED = Path(__file__).parent / "saved"


def _with_dry_years():
    flows = np.r_[np.zeros(8), np.random.default_rng(1).gumbel(300, 60, 30)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pk.PickandsWarning)
        return pk.fit_margins(flows, distribution="log-pearson-3")


def make_all():
    data = dict(zip(["Ötz", "Inn"], dependent(30).T, strict=True))
    wide = dependent(30, columns=3)
    days = np.arange("2000-06-01", "2003-01-01", dtype="datetime64[D]")
    fit, family = pk.estimate(data, grid_size=11), pk.fit_family(data)
    test = pk.ev_test(data, n_resamples=19, rng=1)
    floods = {name: 100 + 30 * column for name, column in data.items()}
    joint = pk.fit_joint(floods, n_resamples=39, rng=1)
    long = np.arange("2000", "2011", dtype="datetime64[D]")[::7]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pk.PickandsWarning)
        network = pk.fit_joint(wide, n_resamples=39, rng=1)
        rising = floods["Inn"] + 5 * np.arange(30)
        single = pk.fit_joint(rising, time=np.arange(1991, 2021), n_resamples=39, rng=1)
        informed = pk.fit_joint(
            floods,
            time=np.arange(1991, 2021),
            history={"Inn": [(1900, 1990, None, 250), (1930, 1930, 260, 280)]},
            shape_prior=(0.1, 0.1),
            covariates={"index": np.sin(np.arange(30))},
            n_resamples=39,
            rng=1,
        ).shifted(add={"Inn": 5})
        seasons = pk.fit_joint(
            dependent(len(long)), time=long, above=1.5, scale="season", n_resamples=39, rng=1
        )
        weighed = pk.fit_joint(
            dependent(len(long)), time=long, threshold=0.85, tail="auto", n_resamples=39, rng=1
        )
        storms = pk.fit_joint(
            dependent(len(long)), time=long, threshold=0.85, n_resamples=39, rng=1
        )
        given = {"threshold": 0.85, "interval": 1 / 365, "n_resamples": 39, "rng": 1}
        conditional = pk.fit_joint(dependent(400), tail="conditional", **given)
        sites = pk.fit_joint(np.c_[dependent(400), dependent(401)[1:, 0]], tail="auto", **given)
        grouped = pk.fit_joint(floods, groups=["rain", "snow"] * 15, n_resamples=39, rng=1)
    return {
        "grouped-model": grouped,
        "grouped-interval": grouped.return_level(50),
        "grouped-response-level": grouped.response_level(np.add, 50),
        "joint-model-conditional": conditional,
        "conditional-extremes": conditional.conditional_extremes,
        "joint-model-series-network": sites,
        "joint-model-storms": storms,
        "joint-model-informed": informed,
        "joint-model-seasons": seasons,
        "joint-model-weighed": weighed,
        "joint-model-network": network,
        "joint-model-single": single,
        "model-check": single.check(),
        "diagnostic": single.diagnostics[0],
        "joint-model": joint,
        "design-event": joint.design_event(50),
        "response-level": joint.response_level(np.add, 50),
        "estimate": fit,
        "estimate-smooth": pk.estimate(data, shape="smooth", grid_size=11),
        "estimate-z": pk.estimate(data, method="z", mu=0.5, shape="clip", grid_size=11),
        "estimate-discrete": pk.estimate(data, weight=([0.3, 0.6], [1, 2]), shape="none"),
        "estimate-function": pk.estimate(data, weight=np.sqrt, shape="none", grid_size=11),
        "estimator": fit._estimator,
        "multivariate-estimate": pk.estimate(wide),
        "empirical-copula": pk.empirical_copula(data),
        "band": fit.confidence_band(n_resamples=39, rng=1),
        "ev-test": test,
        "ev-test-kendall": pk.ev_test(np.arange(9), -np.arange(9), method="kendall", rng=1),
        "test-component": test.components["moment"],
        "pairwise": pk.pairwise(wide, n_resamples=99, rng=1),
        "family-fit": family,
        "multivariate-family-fit": pk.fit_family(wide, family="husler-reiss"),
        "multivariate-family-fit-logistic": pk.fit_family(wide),
        "goodness-of-fit": family.goodness_of_fit(n_resamples=9, rng=1),
        "family-comparison": pk.compare_families(data),
        "interval": pk.Interval(
            value=np.array([2.0, 9]), low=np.array([1.0, 4]), high=np.array([3, np.inf]), level=0.9
        ),
        "margins": pk.fit_margins(data),
        "margins-trend": pk.fit_margins(data, time=np.arange(1991, 2021), trend=True),
        "margins-gumbel": pk.fit_margins(data["Inn"], distribution="gumbel", method="l-moments"),
        "margins-dry-years": _with_dry_years(),
        "margins-tails": pk.fit_margins(dependent(300), time=days[:300], threshold=0.8, run=1),
        "tail-measures": pk.tail_measures(dependent(600), levels=[0.5, 0.8], rng=1),
        "record-check": pk.check_record(data, time=np.arange(1991, 2021), rng=1),
        "block-maxima": pk.block_maxima(dependent(len(days)), time=days),
        "optimal-weights": pk.theory.optimal_weights(fit.copula, 0.35, nodes=[0.2, 0.5, 0.8]),
        "power": pk.theory.power(pk.families.Clayton(2), 100),
    }


def observe(result):
    """What a user can read from a result, whether it is stored or computed from what is."""
    seen = result.to_dict()
    if isinstance(result, pk.Estimate):
        seen["distance"] = result.distance
    if isinstance(
        result, pk.Estimate | pk.MultivariateEstimate | pk.EmpiricalCopula | pk.FamilyFit
    ):
        at = {pk.MultivariateEstimate: [0.2, 0.3, 0.5], pk.EmpiricalCopula: [0.4, 0.7]}
        seen["value"] = result(at.get(type(result), 0.37))
    if isinstance(result, pk.JointModel):
        values = (
            (5, 5) if result.eta else {1: [300], 2: (180, 160), 3: (2, 2, 2)}[len(result.columns)]
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pk.PickandsWarning)  # Of the stored diagnostics.
            seen["period"] = result.return_period(*values).to_dict()
    return seen


if __name__ == "__main__":
    folder = SAVED / f"format-{FORMAT_VERSION}"
    folder.mkdir(exist_ok=True)
    for name, result in make_all().items():
        if not (folder / f"{name}.json").exists():
            result.save(folder / f"{name}.json")
            (folder / f"{name}.pickle").write_bytes(pickle.dumps(result, protocol=4))
            (folder / f"{name}.expected").write_text(json.dumps(observe(result)) + "\n")
