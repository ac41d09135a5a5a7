"""The analysis as JSON. Every key is always there; one that does not apply is null."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any

from .._base.result import plain
from .._base.version import VERSION
from . import design_record
from .analysis import Analysis

_CURVE = ("t", "A", "tail_dependence", "extremal_coefficient", "kendall_tau", "spearman_rho")
_BAND = ("level", "kind", "n_resamples", "low", "high")
_TEST = ("method", "statistic", "pvalue", "n_resamples", "n_tied", "components")


def dumps(found: Analysis) -> str:
    """One object on one line, in ASCII."""
    fit, band, risk = found.estimate, found.band, found.risk
    fields = fit.to_dict() if fit else {}
    record = {
        "version": VERSION,
        "seed": found.seed,
        "columns": list(found.data),
        "n": fit.n if fit else None,
        "dropped_rows": fit.dropped_rows if fit else None,
        "estimator": found.pairs.method if found.pairs else fields["method"],
        **{key: fields.get(key) for key in _CURVE},
        "tail_dependence_interval": band.tail_dependence if band else None,
        "distance": found.distance,
        "band": _pick(band, _BAND),
        "test": _pick(found.test, _TEST),
        "blocks": found.blocks,
        "pairs": found.pairs,
        "family": found.family,
        "goodness_of_fit": _pick(found.goodness_of_fit, ("statistic", "pvalue")),
        "families": found.families.fits if found.families else None,
        "margins": found.margins,
        "return_periods": design_record.build(risk, of_family=bool(found.family)) if risk else None,
        "warnings": found.notes,
    }
    return json.dumps(plain(record), allow_nan=False) + "\n"


def _pick(result: object, keys: Iterable[str]) -> dict[str, Any] | None:
    return None if result is None else {key: getattr(result, key) for key in keys}
