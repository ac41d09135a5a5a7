"""The analysis as JSON. Every key is always there; one that does not apply is null."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._base.interval import Interval
from .._base.result import plain
from .._base.version import VERSION
from .._report.analysis import Analysis, EventSet
from . import design_record

_CURVE = ("t", "A", "tail_dependence", "extremal_coefficient", "kendall_tau", "spearman_rho")
_BAND = ("level", "kind", "n_resamples", "low", "high")
_TEST = ("method", "statistic", "pvalue", "n_resamples", "n_tied", "components")


def dumps(found: Analysis) -> str:
    """One object on one line, in ASCII."""
    fit, band, risk = found.model or found.estimate, found.band, found.risk
    fields = found.estimate.to_dict() if found.estimate else _of_storms(found)
    network, grouped = found.network, found.model if hasattr(found.model, "groups") else None
    intervals = found.family_intervals or {}
    of_family = bool(found.family or (found.storms and found.storms.family))
    copula = "family" if of_family else "mixture" if network else "estimate"
    if found.storms and (network or found.storms.tail == "conditional"):
        copula = "storms"
    record = {
        "version": VERSION,
        "seed": found.seed,
        "columns": list(found.data),
        "n": fit.n if fit else None,
        "dropped_rows": fit.dropped_rows if fit else None,
        "estimator": found.pairs.method if found.pairs else fields.get("method"),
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
        "return_periods": design_record.build(risk, copula) if risk else None,
        "warnings": found.texts(found.diagnostics),
        "family_intervals": {name: _limits(each) for name, each in intervals.items()} or None,
        "check": _check(found),
        "bounds": _bounds(found),
        "storms": _storms(found),
        "tail_measures": found.tail_measures,
        "network": network and design_record.of_network(network, copula),
        "simulation": _simulation(found.events),
        "extremal_coefficient_interval": found.coefficient_limits,
        "diagnostics": [d.to_dict() | {"text": d._worded(flags=True)} for d in found.diagnostics],
        "model_check": found.model and found.model.check(),
        "conditional_extremes": found.conditional_extremes,
        "groups": _pick(grouped, ("groups", "rates")),
    }
    return json.dumps(plain(record), allow_nan=False) + "\n"


def _limits(interval: Interval) -> list[Any] | None:
    return None if interval.level is None else [interval.low, interval.high]


def _simulation(events: EventSet | None) -> dict[str, Any] | None:
    if events is None:
        return None
    return {"n": events.n, **events.clock.record(), "year": events.year, "years": events.years}


def _of_storms(found: Analysis) -> dict[str, Any]:
    """What stands for the estimate's fields in a series."""
    if found.model is None or found.storms is None:
        return {}
    copula, t, tail = found.model.copula, np.linspace(0, 1, 101), found.model.tail_dependence
    if copula is None:  # Only the lasting tail of two series has an A.
        method = "md" if len(found.data) == 2 and found.model.tail != "conditional" else None
        return {"method": method, "tail_dependence": tail.value, "interval": _limits(tail)}
    return {
        "method": "md",
        "t": t,
        "A": copula.pickands(t),
        "tail_dependence": copula.tail_dependence,
        "extremal_coefficient": 2 - copula.tail_dependence,
        "kendall_tau": copula.kendall_tau,
        "spearman_rho": copula.spearman_rho,
        "interval": _limits(tail),
    }


def _storms(found: Analysis) -> dict[str, Any] | None:
    model, storms = found.model, found.storms
    if model is None or storms is None:
        return None
    eta = model.eta
    return {
        "threshold": model.margins.threshold_level,
        "run": model.margins.run,
        **{key: getattr(storms, key, None) for key in ("lag", "family", "n_joint", "params")},
        "tail": model.tail,
        "eta": eta and eta.value,
        "eta_interval": eta and _limits(eta),
    }


def _check(found: Analysis) -> dict[str, Any] | None:
    if (check := found.check) is None:
        return None
    return {
        "n": check.n,
        "timed": check.timed,
        "pvalues": None if found.in_order_of_size else check.pvalues,
        "change_at": check.change_at,
        "doubts": found.texts(check.diagnostics),
    }


def _bounds(found: Analysis) -> dict[str, Any] | None:
    if found.bounds["n_floored"] is None and found.floor is None:
        return None
    return {"floor": found.floor, **found.bounds}


def _pick(result: object, keys: Iterable[str]) -> dict[str, Any] | None:
    return None if result is None else {key: getattr(result, key) for key in keys}
