"""What the estimators and the test of Bücher, Dette and Volgushev (2011) do as n grows.

Each function takes a copula of `pickands.families`, the ``copula`` of a fit, or any object whose
``cdf`` method takes an (m, 2) array of points.

Examples:
    >>> from pickands.families import Clayton
    >>> from pickands.theory import distance
    >>> round(distance(Clayton(2.0)), 5)
    0.00178
"""

from ._approximation import best_approximation, distance
from ._optimal import OptimalWeights, optimal_weights
from ._power import Power, power, sample_size
from ._variance import asymptotic_variance

__all__ = [
    "OptimalWeights",
    "Power",
    "asymptotic_variance",
    "best_approximation",
    "distance",
    "optimal_weights",
    "power",
    "sample_size",
]
