"""The distributions of a column. A new one is a file here, and a line in this table."""

from .base import Distribution
from .gen_logistic import GEN_LOGISTIC
from .gev import GEV
from .gumbel import GUMBEL
from .log_pearson_3 import LOG_PEARSON_3
from .lognormal import LOGNORMAL
from .pareto import PARETO

#: Those of maxima, by name.
DISTRIBUTIONS: dict[str, Distribution] = {
    "gev": GEV,
    "gumbel": GUMBEL,
    "gen-logistic": GEN_LOGISTIC,
    "log-pearson-3": LOG_PEARSON_3,
    "lognormal": LOGNORMAL,
}
#: With that of the excesses over a threshold.
ALL = DISTRIBUTIONS | {"pareto": PARETO}
