"""Fits with covariates, written literally."""

import numpy as np
from scipy import optimize, stats


def gev_log_likelihood(x, loc, log_scale, shape, of_location, of_scale, *, proportional=False):
    """``of_location`` and ``of_scale`` are what the covariates add in each row."""
    growth = np.exp(of_scale)
    centre = loc * growth if proportional else loc + of_location
    return stats.genextreme.logpdf(x, -shape, centre, np.exp(log_scale) * growth).sum()


def maximise(function, start):
    options = {"xatol": 1e-8, "fatol": 1e-10, "maxfev": 20_000}
    found = optimize.minimize(lambda p: -function(p), start, method="Nelder-Mead", options=options)
    return found.x, -found.fun


def smoothed_quantile_slope(x, covariate, level, width):
    """The slope that minimises the check function, convolved with a logistic kernel."""

    def gain(point):
        left = x - point[0] - point[1] * covariate
        return -np.sum(width * np.logaddexp(0, left / width) - (1 - level) * left)

    return maximise(gain, [np.quantile(x, level), 0.1])[0][1]


def log_rate(exceeds, covariate):
    """The intercept and the slope of a Poisson regression."""
    return maximise(
        lambda p: stats.poisson.logpmf(exceeds, np.exp(p[0] + p[1] * covariate)).sum(), [-3, 0.1]
    )[0]


def spread_pvalue(x):
    """For a column in the order of time, without ties or serial correlation."""
    time = np.arange(len(x))
    scores = stats.norm.ppf((stats.rankdata(x) - 0.5) / len(x))
    left = scores - np.polyval(np.polyfit(time, scores, 1), time)
    return 2 * stats.norm.sf(abs(stats.pearsonr(time, abs(left))[0]) * np.sqrt(len(x) - 1))
