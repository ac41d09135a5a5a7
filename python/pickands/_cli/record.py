"""The analysis as JSON. Every key is always there; one that does not apply is null."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._base.interval import Interval
from .._base.result import plain
from .._base.version import VERSION
from .._data.sides import side_counts
from . import design_record
from .analysis import Analysis
from .event_set import EventSet

_CURVE = ("t", "A", "tail_dependence", "extremal_coefficient", "kendall_tau", "spearman_rho")
_BAND = ("level", "kind", "n_resamples", "low", "high")
_TEST = ("method", "statistic", "pvalue", "n_resamples", "n_tied", "components")


def dumps(found: Analysis) -> str:
    """One object on one line, in ASCII."""
    fit, band, risk = found.estimate or found.model, found.band, found.risk
    fields = found.estimate.to_dict() if found.estimate else _of_storms(found)
    network = found.network
    intervals = found.family_intervals or {}
    of_family = bool(found.family or (found.storms and found.storms.family))
    record = {
        "version": VERSION,
        "seed": found.seed,
        "columns": list(found.data),
        "n": fit.n if fit else None,
        "dropped_rows": fit.dropped_rows if fit else None,
        "estimator": found.pairs.method if found.pairs else fields["method"],
        **{key: fields.get(key) for key in _CURVE},
        "tail_dependence_interval": band.tail_dependence if band else fields.get("interval"),
        "distance": found.distance,
        "band": _pick(band, _BAND),
        "test": _pick(found.test, _TEST),
        "blocks": found.blocks,
        "pairs": found.pairs,
        "family": found.family,
        "goodness_of_fit": _pick(found.goodness_of_fit, ("statistic", "pvalue")),
        "families": found.families.fits if found.families else None,
        "margins": found.margins,
        "return_periods": design_record.build(risk, of_family=of_family) if risk else None,
        "warnings": found.notes,
        "family_intervals": {name: _limits(each) for name, each in intervals.items()} or None,
        "check": _check(found),
        "bounds": _bounds(found),
        "storms": _storms(found),
        "tail_measures": found.tail_measures,
        "network": network and design_record.of_network(network, of_family=of_family),
        "simulation": _simulation(found.events),
        "extremal_coefficient_interval": found.coefficient_limits,
    }
    return json.dumps(plain(record), allow_nan=False) + "\n"


def _limits(interval: Interval) -> list[Any]:
    return [interval.low, interval.high]


def _simulation(events: EventSet | None) -> dict[str, Any] | None:
    if events is None:
        return None
    return {"n": len(events.rows), **events.clock.record(), "year": events.year}


def _of_storms(found: Analysis) -> dict[str, Any]:
    """What stands for the estimate's fields in a series."""
    if found.model is None:
        return {}
    copula, t = found.model.copula, np.linspace(0, 1, 101)
    return {
        "method": "md",
        "t": t,
        "A": copula.pickands(t),
        "tail_dependence": copula.tail_dependence,
        "extremal_coefficient": 2 - copula.tail_dependence,
        "kendall_tau": copula.kendall_tau,
        "spearman_rho": copula.spearman_rho,
        "interval": _limits(found.model.tail_dependence),
    }


def _storms(found: Analysis) -> dict[str, Any] | None:
    if found.model is None or (storms := found.storms) is None:
        return None
    return {
        **{key: getattr(storms, key) for key in ("threshold", "run", "lag", "family", "n_joint")},
        "tail": found.model.tail,
        "eta": storms.eta.value,
        "eta_interval": _limits(storms.eta),
    }


def _check(found: Analysis) -> dict[str, Any] | None:
    check = found.check
    if check.findings is None or check.record is None:
        return None
    return {
        "n": check.n,
        "timed": check.record.years is not None,
        "pvalues": None if check.in_order_of_size else check.findings.pvalues,
        "change_at": check.findings.change_at,
        "doubts": check.doubts,
    }


def _bounds(found: Analysis) -> dict[str, Any] | None:
    sides = getattr(found.estimate, "_sides", None)
    if sides is None and found.floor is None:
        return None
    return {"floor": found.floor, **side_counts(sides)}


def _pick(result: object, keys: Iterable[str]) -> dict[str, Any] | None:
    return None if result is None else {key: getattr(result, key) for key in keys}
