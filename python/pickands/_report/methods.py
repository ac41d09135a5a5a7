"""The methods that an analysis used, each by its usual name, and the works that describe them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeAlias

from .._base.message import listed
from .._joint.group_model import GroupedModel
from .._joint.model import JointModel
from .._margins.margin import Margin
from .._margins.tail import TailMargin
from . import basis, storm_section
from .analysis import Analysis
from .document import Bullets, Facts, Section
from .references import WORKS

#: A topic, and what was done about it.
Row: TypeAlias = tuple[str, str]

_PAPER = "Bücher, Dette and Volgushev 2011"
_DISTRIBUTIONS = {
    "gev": "the generalised extreme-value distribution (GEV; Coles 2001)",
    "gumbel": "the Gumbel distribution (EV1; Coles 2001)",
    "gen-logistic": "the generalised logistic distribution (GLO; Hosking and Wallis 1997)",
    "log-pearson-3": "the log-Pearson type III distribution (LP3; England et al. 2018)",
    "lognormal": "the lognormal distribution",
    "pareto": "the generalised Pareto distribution (GPD; Davison and Smith 1990)",
}
_FITS = {
    "ml": "maximum likelihood",
    "l-moments": "L-moments (Hosking 1990)",
    "moments": "the moments of the logarithms",
    "ema": "the expected moments algorithm of Bulletin 17C (EMA; Cohn, Lane and Baier 1997)",
}
_ESTIMATORS = {
    "md": f"minimum-distance estimator ({_PAPER})",
    "z": "Z-estimator",
    "l2": "L² minimum-distance estimator",
    "cfg": "CFG estimator (Capéraà, Fougères and Genest 1997; Genest and Segers 2009)",
    "pickands": "Pickands estimator (Pickands 1981; Genest and Segers 2009)",
    "madogram": "madogram (Naveau et al. 2009)",
}
_TESTS = {
    "calibrated": "a parametric bootstrap from a fitted extreme-value copula, with the ties of the "
    "data. This test is the package's own, and its level rests on simulation studies",
    "multiplier": f"the multiplier bootstrap ({_PAPER})",
    "kendall": "the moments of Kendall's distribution (Ben Ghorbal, Genest and Nešlehová 2009)",
    "max-stability": "max-stability (Kojadinovic, Segers and Yan 2011)",
    "cfg": "the CFG estimator (Kojadinovic and Yan 2010)",
}


def sections(found: Analysis) -> list[Section]:
    """The methods, and the references that they cite."""
    rows: list[Row] = []
    if model := found.model:
        rows += _of_margins(model, found)
    if len(found.data) > 1:
        rows += _of_dependence(found)
    if model:
        rows += _of_answers(model, found)
    rows += _of_tests(found)
    cited = [work for key, work in WORKS.items() if any(key in text for _, text in rows)]
    return [Section("Methods", [Facts(rows)]), Section("References", [Bullets(cited)])][
        : 1 + bool(cited)
    ]


def _whose(chosen: list[Margin], found: Analysis) -> str:
    names = list(dict.fromkeys(margin.name for margin in chosen))
    return "" if len(names) == len(found.data) else f" for {listed(names)}"


def _of_margins(model: JointModel, found: Analysis) -> Iterator[Row]:
    margins = model._every_margin
    if tails := [m for m in margins if isinstance(m, TailMargin)]:
        runs = listed([storm_section.steps(run) for run in dict.fromkeys(m.run for m in tails)])
        yield (
            "sampling",
            (
                f"Peaks over threshold (POT), with runs declustering: a storm ends after {runs} "
                "without an exceedance (Coles 2001). The extremal index is the intervals estimator "
                "(Ferro and Segers 2003)."
            ),
        )
    elif found.blocks:
        annual = " (annual maximum series, AMS)" * found.blocks.block.endswith("year")
        yield "sampling", f"Block maxima by {found.blocks.block}{annual}."
    else:
        yield "sampling", "The rows as they were given, taken as independent maxima or events."
    fits: dict[tuple[str, str], list[Margin]] = {}
    for margin in margins:
        fits.setdefault((margin.distribution, margin.method), []).append(margin)
    said = "; ".join(
        f"{_DISTRIBUTIONS[name]} by {_FITS[method]}{_whose(own, found)}"
        for (name, method), own in fits.items()
    )
    heavy = any(m.kind.shape_is_tail_index and len(m.kind.labels) > 2 for m in margins)
    yield "margins", f"T{said[1:]}." + " A positive shape is a heavy tail." * heavy
    for topic, text, chosen in (
        (
            "history",
            "Historical floods and perception thresholds{} enter as censored years (Stedinger and "
            "Cohn 1986), and the plotting positions allow for them (Hirsch and Stedinger 1987).",
            [m for m in margins if getattr(m, "history", None)],
        ),
        (
            "prior",
            "A normal prior on the shape or the skew{}, as for a regional skew.",
            [m for m in margins if m.prior],
        ),
        (
            "change",
            "A non-stationary fit{} (Coles 2001): the location, and the logarithm of any scale "
            "that moves, are linear in time or the covariates."
            + " The dependence is that of the residuals." * (len(found.data) > 1)
            + " A threshold moves by quantile regression (Koenker and Bassett 1978)."
            * any(m.regression and not m.regression.of_rate for m in tails),
            [m for m in margins if m.moves],
        ),
    ):
        if chosen:
            yield topic, text.format(_whose(chosen, found))
    if model._spec and any(m.low_outliers for m in model._spec.margins):
        yield "low outliers", "The multiple Grubbs–Beck test (MGBT; Cohn et al. 2013)."
    if isinstance(model, GroupedModel):
        yield "kinds", "Mixed populations: each kind of storm has its own fit, and their rates add."


def _of_dependence(found: Analysis) -> Iterator[Row]:
    model = found.model
    if model and found.series and (model.tail == "conditional" or len(found.data) > 2):
        yield "dependence", " ".join(_of_storms(model))
    else:
        yield "dependence", " ".join(_of_copula(found))
        if model and found.series:
            yield (
                "tail",
                (
                    "Only the copula above the thresholds is used, and a chance per row becomes "
                    "one per storm. A dependence that lasts is asymptotic dependence. One that "
                    "fades is asymptotic independence, at the rate η (Ledford and Tawn 1996)."
                ),
            )
    if found.tail_measures:
        yield "χ and χ̄", "Empirical, at each level (Coles, Heffernan and Tawn 1999)."
    floored, censored = (any(found.bounds[key] or ()) for key in ("n_floored", "n_censored"))
    said = ["Readings at a floor are left-censored."] * floored
    said += ["Lower bounds are right-censored (Kaplan and Meier 1958)."] * censored
    if said:
        yield "censoring", " ".join(said)


def _of_storms(model: JointModel) -> Iterator[str]:
    if model.tail in ("lasting", "auto"):
        yield (
            "Under asymptotic dependence, which lasts, the record's largest storms are shifted to "
            "rarer levels and keep their pattern over the sites (an empirical spectral measure)."
        )
    if model.tail != "lasting":
        fading = (
            "Under asymptotic independence, which fades, the"
            if model.tail != "conditional"
            else "The"
        )
        yield (
            f"{fading} conditional extremes model (Heffernan and Tawn 2004) is fitted to each "
            "column's peaks, on Laplace margins and with the record's own residuals."
        )
    yield "Each column's model serves for the storms in which that column is the rarest."


def _of_copula(found: Analysis) -> list[str]:
    model, said = found.model, []
    family = found.family.family if found.family else model and model.family
    estimator = found.pairs or found.estimate
    method = (
        estimator.method if estimator else model._spec.estimator if model and model._spec else "md"
    )
    if model and len(found.data) > 2 and not family:
        said.append(
            "The sites' copula is an extreme-value copula that is fitted to the ranks: a "
            "max-mixture of logistic models (Tawn 1990)."
        )
    if estimator or (len(found.data) == 2 and not family):
        said.append(
            "An extreme-value copula, with no family assumed. Its Pickands dependence function A "
            f"is estimated from the ranks by the {_ESTIMATORS[method]}. For two columns, "
            "C(y^(1−t), y^t) = y^A(t), and the tail dependence χ is 2 − 2 A(½)."
        )
    if family:
        how = "minimum distance"
        if getattr(found.family, "method", None) == "mpl":
            how = "maximum pseudo-likelihood (Genest, Ghoudi and Rivest 1995)"
        known = found.series or hasattr(found.family, "method")
        said.append(f"The {family} family of copulas is fitted{f' by {how}' * known}.")
    if found.families:
        said.append("The families are ranked by AIC.")
    return said


def _of_answers(model: JointModel, found: Analysis) -> Iterator[Row]:
    if (design := found.design) and len(found.data) > 1:
        said = basis.together(found)
        if found.risk:
            said += (
                ' "Both" is the AND return period and "either" the OR. The Kendall period is that '
                "of any observation beyond the curve of equal joint probability (Salvadori et al. "
                "2007)."
            )
        yield "joint events", said
    if found.risk and any(each.design for each in found.risk.periods):
        yield (
            "design event",
            (
                "The most likely design event (Salvadori, De Michele and Durante 2011): the point "
                "of highest density on the OR contour."
            ),
        )
    if design and any(each.response for each in design.periods):
        curves = {
            "event": "",
            "year-max": " A year's greatest gives the occurrence exceedance curve (OEP).",
            "year-sum": " A year's sum gives the aggregate exceedance curve.",
        }
        how = "simulated from" if found.network else "integrated over"
        yield (
            "response",
            (
                f"The response-based (structure variable) approach: its distribution is {how} the "
                f"joint model.{curves[design.questions.per]}"
            ),
        )
    if model.n_resamples:
        said = f"Quantiles of each answer over {model.n_resamples:,} resampled models"
        drawn = [bool(getattr(each, "effective_draws", None)) for each in model._every_margin]
        if drawn == [True]:
            said += ": draws from the posterior distribution."
        elif found.series:
            said += ": a block bootstrap, of whole years if the record has enough."
        else:
            said += ": an implicit (parametric) bootstrap."
        if any(drawn) and drawn != [True]:
            said += " A margin with a history, a prior or covariates is drawn from its posterior."
        if found.network:
            said += " The errors of the sites and of their dependence are linked as in the record."
        yield "intervals", f"{said} Their coverage rests on simulation studies, not on a proof."


def _of_tests(found: Analysis) -> Iterator[Row]:
    if found.band:
        yield (
            "band of A",
            (
                f"It holds at each t alone, inverts a test that is simulated with "
                f"{found.band.n_resamples:,} resamples, and assumes an extreme-value copula."
            ),
        )
    if found.test:
        yield "test", f"Extreme-value dependence is tested by {_TESTS[found.test.method]}."
    if found.pairs and found.pairs.pvalue is not None:
        yield (
            "test",
            (
                f"Each pair is tested by {_TESTS['calibrated']}. The adjusted p-values control the "
                "false discovery rate (Benjamini and Hochberg 1995)."
            ),
        )
    if found.goodness_of_fit:
        yield "goodness of fit", "A parametric bootstrap (Genest, Rémillard and Beaudoin 2009)."
