"""What happens to a figure when one tuned constant is changed, on the same samples."""

from __future__ import annotations

import argparse
import contextlib
import functools
import importlib
import pkgutil
import sys
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
from scipy import stats

import accuracy
import many_models
import pickands as pk
import study
import tails
from pickands import families as f

Rng = np.random.Generator
MAXIMA = pk.JointModel.from_parts(f.Galambos.from_tail_dependence(0.5), [stats.gumbel_r(5)] * 2)
LEVELS = MAXIMA.return_level(100).value
QUESTIONS: dict[str, Callable[[pk.JointModel], Any]] = {
    "period": lambda model: model.return_period(*LEVELS),
    "chance": lambda model: model.conditional_exceedance(*LEVELS),
    "response": lambda model: model.response_level(np.minimum, 100),
}


@functools.cache
def _true(question: str) -> float:
    return QUESTIONS[question](MAXIMA).value


def _answer_covers(question: str, rng: Rng) -> bool:
    model = pk.fit_joint(MAXIMA.simulate(50, rng=rng), n_resamples=199, rng=rng, workers=1)
    found = QUESTIONS[question](model)
    return found.low <= _true(question) <= found.high


def _theta_covers(copula: f.ExtremeValueCopula, levels: int | None, rng: Rng) -> bool:
    data = copula.rvs(50, rng=rng)
    fit = pk.fit_family(np.ceil(levels * data) if levels else data, family=type(copula), workers=1)
    found = fit.confidence_intervals(n_resamples=79, rng=rng)["theta"]
    return found.low <= copula.params["theta"] <= found.high


def _rejects(rng: Rng) -> bool:
    data = many_models.ALTERNATIVES["t4, τ = 0.5"](100, 3, rng)
    return pk.ev_test(data, n_resamples=99, rng=rng, workers=1).pvalue <= 0.05


def _band_covers_or_warns(rng: Rng) -> bool:
    copula = f.Gumbel.from_tail_dependence(0.7)
    data = accuracy.COARSE["step 0.5"](copula.rvs(3000, rng=rng))
    covers, said = accuracy.band_covers(copula, data, "simultaneous", rng)
    return covers.all() or said


def _eta_covers_or_warns(rng: Rng) -> bool:
    data = tails.gumbel(8 * 365, rng)
    found, said = study.warned(pk.PickandsWarning, pk.tail_measures, data, levels=0.98, rng=rng)
    return said or found.eta.high[0] >= _true_eta() >= found.eta.low[0]


@functools.cache
def _true_eta() -> float:
    data = tails.gumbel(2_000_000, study.generator("truth"))
    return pk.tail_measures(data, levels=0.98, rng=1).eta.value[0]


class Trial(NamedTuple):
    """A figure that a constant moves, and two other values of the constant."""

    figure: str
    hit: Callable[[Rng], bool]
    lower: object
    higher: object
    count: int
    #: The least figure that is wanted with the constant as it is.
    least: float = 0.92


_SEVERAL = functools.partial(_theta_covers, f.AsymmetricLogistic(2.5, 0.85, 0.6), None)
TRIALS = {
    "RIDGE": Trial(
        "Coverage of the joint period", functools.partial(_answer_covers, "period"), 0, 0.8, 400
    ),
    "EITHER_WAY": Trial(
        "Coverage of the conditional chance",
        functools.partial(_answer_covers, "chance"),
        (0, 0),
        (0.5, 0.5),
        400,
    ),
    "RESPONSE": Trial(
        "Coverage of the level of the lesser column",
        functools.partial(_answer_covers, "response"),
        (0, 0),
        (0, 0.4),
        200,
    ),
    "_BIAS_SHARE": Trial(
        "Coverage of θ: Gumbel (5), 12 levels",
        functools.partial(_theta_covers, f.Gumbel(5), 12),
        0,
        1,
        400,
    ),
    "_MARGIN": Trial("Coverage of θ: asymmetric logistic (2.5, 0.85, 0.6)", _SEVERAL, 1, 1.3, 150),
    "_NUGGET": Trial("The same", _SEVERAL, 0.005, 0.5, 150),
    "_PRIORITY": Trial("Power: t4, τ = 0.5, d = 3, n = 100", _rejects, 1, 60, 200, 0.5),
    "_COARSEST": Trial(
        "The band covers or warns: Gumbel, ρ = 0.7, n = 3000, step 0.5",
        _band_covers_or_warns,
        3.5,
        14,
        150,
    ),
    "_ROWS_FOR_ETA": Trial(
        "η at 0.98 is covered or warned of: Gumbel storms, 8 years",
        _eta_covers_or_warns,
        20,
        80,
        400,
    ),
}


@contextlib.contextmanager
def changed(name: str, value: object) -> Iterator[None]:
    """Set a constant in each module of the package that has it."""
    names = [each.name for each in pkgutil.walk_packages(pk.__path__, "pickands.")]
    modules = [importlib.import_module(each) for each in names if "__main__" not in each]
    holders = [module for module in modules if name in vars(module)]
    if len({vars(module)[name] for module in holders}) != 1:
        raise LookupError(f"The package must have one constant named {name}.")
    with contextlib.ExitStack() as stack:
        for module in holders:
            stack.enter_context(mock.patch.object(module, name, value))
        yield


def _hits(name: str, value: object, count: int) -> list[bool]:
    """With the constant as it is, if ``value`` is None."""
    with contextlib.nullcontext() if value is None else changed(name, value):
        return [TRIALS[name].hit(study.generator("constants", name, k)) for k in range(count)]


def varied(chosen: argparse.Namespace) -> bool:
    """Each figure with its constant lower, as it is, and higher."""
    cells = [
        (name, value, study.samples(trial.count, chosen))
        for name, trial in TRIALS.items()
        for value in (trial.lower, None, trial.higher)
    ]
    found, rows, figures = iter(study.run_cells(_hits, cells, "Constants", chosen)), [], []
    for name, trial in TRIALS.items():
        lower, own, higher = next(found), next(found), next(found)
        shares = [study.share(each) for each in (lower, own, higher)]
        rows.append([f"`{name}`", trial.figure, trial.lower, *shares[:2], trial.higher, shares[2]])
        figures.append(study.share_of(name, own))
    header = ["Constant", "Figure", "Lowered to", "Gives", "As it is", "Raised to", "Gives"]
    study.write_table(chosen, "constants-varied", header, rows)
    return study.check("the constants as they are", figures, [t.least for t in TRIALS.values()])


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [varied]))
