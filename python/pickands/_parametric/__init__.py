"""Parametric fits of the extreme-value families, their comparison and their goodness of fit."""

from .comparison import FamilyComparison, compare_families
from .entry import fit_family
from .goodness import GoodnessOfFit
from .multivariate import MultivariateFamilyFit
from .single import FamilyFit

__all__ = [
    "FamilyComparison",
    "FamilyFit",
    "GoodnessOfFit",
    "MultivariateFamilyFit",
    "compare_families",
    "fit_family",
]
