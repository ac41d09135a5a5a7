"""Estimate the Pickands dependence function and test for extreme-value dependence.

Examples:
    >>> import pickands as pk
    >>> data = pk.families.Gumbel(2.0).rvs(500, rng=1)
    >>> 0.5 < pk.estimate(data).tail_dependence < 0.7
    True
"""

import importlib as _importlib
import typing as _typing

from ._base import version as _version
from ._base.diagnostic import Diagnostic
from ._base.interval import Interval
from ._base.runtime import show_config
from ._data.ranks import pseudo_observations
from ._margins.fit import Margins, fit_margins
from ._nonparametric.band import ConfidenceBand
from ._nonparametric.bivariate import Estimate
from ._nonparametric.entry import estimate
from ._nonparametric.multivariate import MultivariateEstimate
from ._saved import load
from ._warnings import NegativeDependenceWarning, PickandsWarning, TiesWarning

__version__ = _version.VERSION

#: What loads on first use, to keep the import quick: name -> module.
_LAZY = {
    "families": "families",
    "theory": "theory",
    "BlockMaxima": "_extremes.blocks",
    "block_maxima": "_extremes.blocks",
    "EmpiricalCopula": "_data.empirical",
    "empirical_copula": "_data.empirical",
    "EVTestResult": "_evtests.result",
    "ev_test": "_evtests.entry",
    "FamilyComparison": "_parametric",
    "FamilyFit": "_parametric",
    "GoodnessOfFit": "_parametric",
    "MultivariateFamilyFit": "_parametric",
    "compare_families": "_parametric",
    "fit_family": "_parametric",
    "ConditionalExtremes": "_dependence.conditional_extremes",
    "DesignEvent": "_dependence.answers",
    "JointModel": "_joint.model",
    "ResponseLevel": "_dependence.answers",
    "ModelCheck": "_joint.check",
    "fit_joint": "_joint.entry",
    "cellwise": "_batch.cellwise",
    "PairwiseResult": "_batch.pairwise",
    "pairwise": "_batch.pairwise",
    "read_table": "_reader",
    "TailMeasures": "_nonparametric.tail_measures",
    "tail_measures": "_nonparametric.tail_measures",
    "RecordCheck": "_record.result",
    "check_record": "_record.entry",
}

if _typing.TYPE_CHECKING:
    from . import families, theory
    from ._batch.cellwise import cellwise
    from ._batch.pairwise import PairwiseResult, pairwise
    from ._data.empirical import EmpiricalCopula, empirical_copula
    from ._dependence.answers import DesignEvent, ResponseLevel
    from ._dependence.conditional_extremes import ConditionalExtremes
    from ._evtests.entry import ev_test
    from ._evtests.result import EVTestResult
    from ._extremes.blocks import BlockMaxima, block_maxima
    from ._joint.check import ModelCheck
    from ._joint.entry import fit_joint
    from ._joint.model import JointModel
    from ._nonparametric.tail_measures import TailMeasures, tail_measures
    from ._parametric import (
        FamilyComparison,
        FamilyFit,
        GoodnessOfFit,
        MultivariateFamilyFit,
        compare_families,
        fit_family,
    )
    from ._reader import read_table
    from ._record.entry import check_record
    from ._record.result import RecordCheck
else:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = _importlib.import_module(f".{_LAZY[name]}", __name__)
        globals()[name] = value = module if _LAZY[name] == name else getattr(module, name)
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "BlockMaxima",
    "ConditionalExtremes",
    "ConfidenceBand",
    "DesignEvent",
    "Diagnostic",
    "EVTestResult",
    "EmpiricalCopula",
    "Estimate",
    "FamilyComparison",
    "FamilyFit",
    "GoodnessOfFit",
    "Interval",
    "JointModel",
    "Margins",
    "ModelCheck",
    "MultivariateEstimate",
    "MultivariateFamilyFit",
    "NegativeDependenceWarning",
    "PairwiseResult",
    "PickandsWarning",
    "RecordCheck",
    "ResponseLevel",
    "TailMeasures",
    "TiesWarning",
    "block_maxima",
    "cellwise",
    "check_record",
    "compare_families",
    "empirical_copula",
    "estimate",
    "ev_test",
    "families",
    "fit_family",
    "fit_joint",
    "fit_margins",
    "load",
    "pairwise",
    "pseudo_observations",
    "read_table",
    "show_config",
    "tail_measures",
    "theory",
]
