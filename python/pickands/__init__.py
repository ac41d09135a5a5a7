"""Estimate the Pickands dependence function and test for extreme-value dependence.

Example:
    >>> import pickands as pk
    >>> data = pk.families.Gumbel(2.0).rvs(500, rng=1)
    >>> 0.5 < pk.estimate(data).tail_dependence < 0.7
    True
"""

import importlib as _importlib
import typing as _typing

from ._band import ConfidenceBand
from ._estimate import Estimate
from ._estimation import estimate
from ._margins import Margins, fit_margins
from ._multivariate import MultivariateEstimate
from ._ranks import pseudo_observations
from ._runtime import show_config
from ._warnings import NegativeDependenceWarning, PickandsWarning, TiesWarning

__version__ = "0.1.0"

#: What loads on first use, to keep the import quick: name -> module.
_LAZY = {
    "families": "families",
    "theory": "theory",
    "BlockMaxima": "_blocks",
    "block_maxima": "_blocks",
    "EmpiricalCopula": "_empirical",
    "empirical_copula": "_empirical",
    "EVTestResult": "_evtest",
    "ev_test": "_testing",
    "FamilyComparison": "_fit",
    "FamilyFit": "_fit",
    "GoodnessOfFit": "_fit",
    "compare_families": "_fit",
    "fit_family": "_fit",
    "PairwiseResult": "_pairwise",
    "pairwise": "_pairwise",
    "read_table": "_reader",
    "load": "_saved",
}

if _typing.TYPE_CHECKING:
    from . import families, theory
    from ._blocks import BlockMaxima, block_maxima
    from ._empirical import EmpiricalCopula, empirical_copula
    from ._evtest import EVTestResult
    from ._fit import FamilyComparison, FamilyFit, GoodnessOfFit, compare_families, fit_family
    from ._pairwise import PairwiseResult, pairwise
    from ._reader import read_table
    from ._saved import load
    from ._testing import ev_test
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
    "ConfidenceBand",
    "EVTestResult",
    "EmpiricalCopula",
    "Estimate",
    "FamilyComparison",
    "FamilyFit",
    "GoodnessOfFit",
    "Margins",
    "MultivariateEstimate",
    "NegativeDependenceWarning",
    "PairwiseResult",
    "PickandsWarning",
    "TiesWarning",
    "block_maxima",
    "compare_families",
    "empirical_copula",
    "estimate",
    "ev_test",
    "families",
    "fit_family",
    "fit_margins",
    "load",
    "pairwise",
    "pseudo_observations",
    "read_table",
    "show_config",
    "theory",
]
