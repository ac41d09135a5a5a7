"""The lognormal distribution, of two parameters: log-Pearson III with a skewness of 0."""

from .log_pearson_3 import LOG_PEARSON_3

LOGNORMAL = LOG_PEARSON_3._replace(
    name="lognormal",
    title="lognormal",
    shapes=(0.0, 0.0),
    methods=("ml", "l-moments"),
    labels=LOG_PEARSON_3.labels[:2],
)
