"""What the results mean, in plain words that claim no more than they show."""

from __future__ import annotations

import numpy as np

from .._batch.pairwise import PairwiseResult
from .._evtests.result import EVTestResult
from .._joint.model import JointModel
from .._nonparametric.band import ConfidenceBand
from .._nonparametric.bivariate import Estimate
from .._nonparametric.multivariate import MultivariateEstimate
from .._parametric import GoodnessOfFit
from . import check_section, storm_section
from .analysis import Analysis
from .document import NO_RESAMPLES, Lead, Part

LEVEL = 0.05
_SMALL, _LARGE = 100, 1000


def parts(found: Analysis) -> list[Part]:
    """The verdict, its most important sentence first."""
    if found.pairs is not None:
        said = _of_pairs(found.pairs)
    elif found.negative:
        said = [
            "The data are negatively dependent: high values of one column go with low values of "
            "another. No extreme-value copula is like that, whatever the test says, so the "
            "estimates here do not describe these data."
        ]
    elif found.model and found.storms:
        said = storm_section.verdict(found.model, found)
    elif found.model and not found.estimate:
        said = [_of_model(found.model)]
    else:
        said = [_of_test(found), _of_strength(found)]
    if goodness := found.goodness_of_fit:
        said.append(_of_family(goodness))
    if found.blocks and found.blocks.block in ("season", "month", "week"):
        said.append(
            "These blocks are shorter than a year. A seasonal cycle that the columns share would "
            "look like dependence."
        )
    first = said[0] if found.design else Lead(said[:1])
    return [*check_section.warning(found), first, *said[1:], *check_section.assurance(found)]


def _of_model(model: JointModel) -> str:
    """For one column, and for a network whose ranks suit no estimate and no test."""
    if len(model.columns) == 1:
        if model.check().diagnostics:
            return (
                "The largest values of the record lie above the fit, so its levels may be too low."
            )
        return "The largest values of the record do not contradict the fit. That is not proof."
    return (
        f"If an extreme-value copula holds, the extremes of the {len(model.columns)} columns "
        f"behave like those of {model.copula.extremal_coefficient:.2f} independent ones. No test "
        "of that was run: beyond two columns, it needs complete rows without censored readings."
    )


def rejected(found: Analysis) -> bool:
    """Whether the data speak against every extreme-value copula."""
    significant = found.test is not None and found.test.pvalue <= LEVEL
    return found.negative or (significant and not found.too_tied_for_test)


def _of_test(found: Analysis) -> str:
    test = found.test
    if test is None:
        return "No test was run, so it is not known whether an extreme-value copula fits."
    p = pvalue(test.pvalue)
    if found.too_tied_for_test:
        return (
            f"The test gives no verdict: the data have too many ties for its p-value ({p}) to be "
            "trusted. Use the default test, which allows for ties."
        )
    if _too_few_resamples(test.n_resamples):
        return (
            f"The test gives no verdict: with {test.n_resamples} resamples its p-value cannot "
            f"reach {LEVEL}. Raise --resamples."
        )
    if test.pvalue > LEVEL:
        caveat = (
            f"with only {test.n} observations, the test misses all but large departures"
            if test.n < _SMALL
            else "other kinds of dependence can pass the test too"
        )
        return (
            f"Extreme-value dependence is not rejected at the 5% level (p = {p}). That is not "
            f"proof: {caveat}.{_of_chance(test)}"
        )
    said = (
        f"Extreme-value dependence is rejected at the 5% level (p = {p}): data like these would "
        f"be unusual under any extreme-value copula.{_of_chance(test)}"
    )
    if test.n >= _LARGE:
        said += f" With {test.n:,} observations, even a small departure is detected."
        if found.distance is not None:
            said += (
                f" Its size is the distance, {found.distance:.2g}, to which noise and ties also "
                "add. For scale, at a Kendall's tau of 0.5 a Gaussian copula has 0.0002 and a "
                "Clayton copula 0.002."
            )
    return said


def _too_few_resamples(count: int) -> bool:
    return count > 0 and 1 / (count + 1) > LEVEL


def _of_chance(test: EVTestResult) -> str:
    count = test.n_resamples
    if count and abs(test.pvalue - LEVEL) < 2 * np.sqrt(LEVEL * (1 - LEVEL) / count):
        return " The p-value is so near 0.05 that another seed could cross it; resample more."
    return ""


def _of_strength(found: Analysis) -> str:
    fit = found.estimate
    if isinstance(fit, MultivariateEstimate):
        width = len(fit.columns)
        if rejected(found):
            return "The extremal coefficient assumes an extreme-value copula, so it may mislead."
        if fit._few_rows and not found.coefficient_limits:
            return (
                f"With so few rows for {width} columns, the extremal coefficient is too low. Leave "
                f"out {found.words(NO_RESAMPLES)} for that of the fitted copula."
            )
        value, interval = fit._coefficient, ""
        if limits := found.coefficient_limits:
            value = fit.copula.extremal_coefficient
            interval = " (95% interval: {:.2f} to {:.2f})".format(*limits)
        return (
            f"If an extreme-value copula holds, the extremes of the {width} columns behave like "
            f"those of {value:.2f} independent ones{interval}."
        )
    if not isinstance(fit, Estimate) or rejected(found):
        return (
            "The tail dependence, its interval and any joint return period assume an "
            "extreme-value copula, so they may mislead here. The true tail dependence could even "
            "be 0."
        )
    first, second = fit.columns
    return (
        f"If an extreme-value copula holds, then when {first} is extreme, the chance that "
        f"{second} is as extreme is about {fit.tail_dependence:.0%}{_of_interval(found.band)}"
    )


def _of_interval(band: ConfidenceBand | None) -> str:
    if band is None:
        return "."
    low, high = band.tail_dependence
    said = f" (95% interval: {low:.0%} to {high:.0%})."
    return said + (" The data do not rule out independence." if low < 0.005 else "")


def _of_family(test: GoodnessOfFit) -> str:
    if _too_few_resamples(len(test.null_distribution)):
        return f"There are too few resamples to test the {test.family} family."
    outcome = "rejected" if test.pvalue <= LEVEL else "not rejected"
    advice = (
        "so do not rely on its fit" if test.pvalue <= LEVEL else "though others may fit as well"
    )
    return f"The {test.family} family is {outcome} (p = {pvalue(test.pvalue)}), {advice}."


def _of_pairs(pairs: PairwiseResult) -> list[str]:
    meaning = (
        "A pair's tail dependence is the chance that one column is extreme when the other is. It "
        "assumes an extreme-value copula, and may mislead where that does not fit."
    )
    if pairs.adjusted_pvalue is None or pairs.pvalue is None:
        return ["No test was run, so it is not known where an extreme-value copula fits.", meaning]
    tested = np.count_nonzero(~np.isnan(pairs.pvalue))
    count = np.count_nonzero(pairs.adjusted_pvalue <= LEVEL)
    said = (
        f"Extreme-value dependence is rejected for {count:,} of {tested:,} pairs, at a false "
        "discovery rate of 5%."
    )
    if _too_few_resamples(pairs.n_resamples):
        said = f"With {pairs.n_resamples} resamples no pair can be rejected. Raise --resamples."
    elif count < tested:
        said += " A pair that is not rejected is not proved to fit."
    if count and pairs.n.max() >= _LARGE:
        said += " With so many observations, even a small departure is detected."
    return [said, meaning]


def pvalue(value: float) -> str:
    """A p-value with the digits that show on which side of the level it lies."""
    text = f"{max(value, 1e-300):.3g}"
    return repr(value) if (float(text) <= LEVEL) != (value <= LEVEL) else text
