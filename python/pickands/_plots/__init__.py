"""The pictures behind the plot methods. Each takes ``ax``, returns it and never shows it."""

from .contours import return_periods
from .dependence import estimate, ranks, simplex
from .diagnostics import null_distribution, residuals
from .matrix import pairs

__all__ = [
    "estimate",
    "null_distribution",
    "pairs",
    "ranks",
    "residuals",
    "return_periods",
    "simplex",
]
