"""Parametric copulas: of two variables, or of any number if the name begins with Multivariate.

The extreme-value families follow the convention C(y^(1−t), y^t) = y^A(t): t weighs the second
column. Clayton, Frank, Gaussian, StudentT and Mixture are not extreme-value copulas.

Examples:
    >>> from pickands.families import Gumbel
    >>> Gumbel.from_tau(0.5).rvs(100, rng=1).shape
    (100, 2)
"""

from ._archimedean import Clayton, Frank
from ._base import Copula
from ._elementary import Independence, MarshallOlkin, Mixed
from ._elliptical import Gaussian, StudentT
from ._elliptical_limits import TEV, HuslerReiss
from ._extreme import ExtremeValueCopula
from ._logistic import AsymmetricLogistic, AsymmetricNegativeLogistic, Galambos, Gumbel
from ._mixture import Mixture
from ._multivariate import MultivariateCopula
from ._multivariate_husler_reiss import MultivariateHuslerReiss
from ._multivariate_logistic import MultivariateLogistic

__all__ = [
    "TEV",
    "AsymmetricLogistic",
    "AsymmetricNegativeLogistic",
    "Clayton",
    "Copula",
    "ExtremeValueCopula",
    "Frank",
    "Galambos",
    "Gaussian",
    "Gumbel",
    "HuslerReiss",
    "Independence",
    "MarshallOlkin",
    "Mixed",
    "Mixture",
    "MultivariateCopula",
    "MultivariateHuslerReiss",
    "MultivariateLogistic",
    "StudentT",
]
