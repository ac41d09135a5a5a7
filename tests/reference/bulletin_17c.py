"""Bulletin 17C: expected moments, the error of the station skew, and the Grubbs–Beck tests.

A year is (low, high), the bounds of its logarithm. Moments are (mean, variance, skew).
"""

import itertools
import math
from statistics import NormalDist, fmean, stdev

import mpmath

NORMAL = NormalDist()


@mpmath.workdps(50)
def interval(low, high, moments, most=3):
    """The chance of a Pearson III interval, and E X^k within it for k up to ``most``."""
    mean, variance, skew = map(mpmath.mpf, moments)
    alpha, beta = 4 / skew**2, mpmath.sqrt(variance) * skew / 2
    tau = mean - alpha * beta
    a, b = sorted(max((end - tau) / beta, 0) for end in (low, high))
    if a == b:
        return 0.0, [min(low, high, key=lambda end: abs(end - mean)) ** k for k in range(most + 1)]
    parts = [mpmath.gammainc(alpha + j, a) - mpmath.gammainc(alpha + j, b) for j in range(most + 1)]
    powers = [
        sum(math.comb(k, j) * tau ** (k - j) * beta**j * parts[j] for j in range(k + 1)) / parts[0]
        for k in range(most + 1)
    ]
    return float(parts[0] / mpmath.gamma(alpha)), [float(each) for each in powers]


def one_round(years, moments, regional=0.0, regional_years=0.0):
    n, exact = len(years), [low for low, high in years if low == high]
    expected = {year: interval(*year, moments)[1] for year in set(years) if year[0] < year[1]}
    hidden = [expected[year] for year in years if year in expected]
    mean, m = (sum(exact) + sum(each[1] for each in hidden)) / n, len(exact)

    def total(k, correction):
        return correction * sum((x - mean) ** k for x in exact) + sum(
            math.comb(k, j) * each[j] * (-mean) ** (k - j) for each in hidden for j in range(k + 1)
        )

    variance = total(2, m / (m - 1)) / n
    cubes = total(3, m**2 / ((m - 1) * (m - 2))) / variance**1.5
    return mean, variance, max((cubes + regional_years * regional) / (n + regional_years), -1.41)


def expected_moments(years, regional=0.0, regional_years=0.0):
    exact = [low for low, high in years if low == high]
    moments = fmean(exact), stdev(exact) ** 2, 0.5
    for _ in range(5000):
        before, moments = moments, one_round(years, moments, regional, regional_years)
        if math.dist(before, moments) < 1e-10:
            return moments
    raise ArithmeticError("the moments do not settle")


def complete_mse(n, skew):
    a = -0.33 + 0.08 * abs(skew) if abs(skew) <= 0.9 else -0.52 + 0.30 * abs(skew)
    b = 0.94 - 0.26 * abs(skew) if abs(skew) <= 1.5 else 0.55
    return 10 ** (a - b * math.log10(n / 10))


def _raw(mean, variance, skew):
    return [mean, variance + mean**2, skew * variance**1.5 + 3 * mean * variance + mean**3]


def _central(first, second, third):
    variance = second - first**2
    return first, variance, (third - 3 * first * second + 2 * first**3) / variance**1.5


def raw_covariance(thresholds, skew):
    """That of three raw moments, from years with these standard perception thresholds."""
    n, moments, step = len(thresholds), (0, 1, skew), 1e-5
    scatter, slopes = mpmath.zeros(3), mpmath.zeros(3)
    for level in set(thresholds):
        count = thresholds.count(level)
        seen, above = interval(level, math.inf, moments, 6)
        below = interval(-math.inf, level, moments)[1] if seen < 1 else [0] * 4
        for i, j in itertools.product((1, 2, 3), repeat=2):
            between = seen * (1 - seen) * (above[i] - below[i]) * (above[j] - below[j])
            within = seen * (above[i + j] - above[i] * above[j])
            scatter[i - 1, j - 1] += count * (between + within)
            for move in (step, -step) if seen < 1 else ():
                raw = [each + move * (k == j) for k, each in enumerate(_raw(*moments), 1)]
                moved = interval(-math.inf, level, _central(*raw))[1][i]
                slopes[i - 1, j - 1] += count * (1 - seen) * moved / (2 * move)
    inverse = (mpmath.eye(3) - slopes / n) ** -1
    return inverse * scatter * inverse.T / n**2


def skew_variance(thresholds, skew):
    """The variance of the skew under which eight points give the raw moments their covariance."""
    wanted = raw_covariance(thresholds, skew)

    def excess(a, b, c, d, e, f):
        alpha, points = min(1 / a**2, 160), []
        for side, u, v in itertools.product((-1, 1), repeat=3):
            gamma = (1 + side * mpmath.sqrt(alpha + 1)) / mpmath.sqrt(alpha)
            raw = _raw(b * gamma + c * u, 1 + a * gamma, skew + d * gamma + e * u + f * v)
            points.append(((1 - side / mpmath.sqrt(alpha + 1)) / 8, raw))
        means = [sum(weight * raw[i] for weight, raw in points) for i in range(3)]
        return [
            sum(weight * (raw[i] - means[i]) * (raw[j] - means[j]) for weight, raw in points)
            - wanted[i, j]
            for i in range(3)
            for j in range(i + 1)
        ]

    unit = math.sqrt(wanted[0, 0])
    found = mpmath.findroot(excess, [unit * each for each in (1.5, 0, 1, 0, 0, 2.5)], maxsteps=50)
    return float(found[3] ** 2 + found[4] ** 2 + found[5] ** 2)


def censored_mse(thresholds, moments):
    """For a skew from 0.07 to 1.41 in size."""
    mean, variance, skew = moments
    standard = [(level - mean) / math.sqrt(variance) for level in thresholds]
    n = min(len(thresholds), 150)
    ratio = skew_variance(standard, skew) / skew_variance([-math.inf] * n, skew)
    return complete_mse(n, skew) * ratio


def _noncentral_t_tail(t, freedom, centre):
    if freedom > 20:
        return NORMAL.cdf(
            (centre - t * (1 - 1 / (4 * freedom))) / (1 + t**2 / (2 * freedom)) ** 0.5
        )
    # A sum over the logarithm of the chi-squared variable.
    squares = [freedom * math.exp(k / 20) for k in range(-200, 80)]
    weights = [x ** (freedom / 2) * math.exp(-x / 2) for x in squares]
    chances = [NORMAL.cdf(centre - t * math.sqrt(x / freedom)) for x in squares]
    return sum(w * chance for w, chance in zip(weights, chances, strict=True)) / sum(weights)


def _given(z, k, statistic):
    h = NORMAL.pdf(z) / NORMAL.cdf(-z)
    e1, e2 = h, 1 + h * z
    e3, e4 = 2 * e1 + h * z**2, 3 * e2 + h * z**3
    variance, third = e2 - e1**2, e3 - 3 * e2 * e1 + 2 * e1**3
    fourth = e4 - 4 * e3 * e1 + 6 * e2 * e1**2 - 3 * e1**4
    alpha = variance**2 / ((fourth - variance**2) / k + 2 * variance**2 / (k * (k - 1)))
    mean_s = math.sqrt(variance / alpha) * math.exp(math.lgamma(alpha + 0.5) - math.lgamma(alpha))
    covariance = third / math.sqrt(k * (k - 1)) / (2 * mean_s)
    slope = covariance / (variance - mean_s**2)
    rest = variance / k - slope * covariance
    if rest <= 0:
        return 1.0
    t, centre = -(statistic + slope) * math.sqrt(variance / rest), e1 - slope * mean_s - z
    return _noncentral_t_tail(t, 2 * alpha, centre / math.sqrt(rest))


def grubbs_beck_pvalue(logs, rank):
    n, larger = len(logs), sorted(logs)[rank:]
    statistic, total = (sorted(logs)[rank - 1] - fmean(larger)) / stdev(larger), 0.0
    for z in (k / 25 for k in range(-175, 75)):
        density = NORMAL.cdf(z) ** (rank - 1) * NORMAL.cdf(-z) ** (n - rank) * NORMAL.pdf(z)
        if (weight := rank * math.comb(n, rank) * density / 25) > 1e-12:
            total += weight * _given(z, n - rank, statistic)
    return total


def count_low_outliers(peaks):
    """For ten peaks or more, of which at least six are positive."""
    logs, zeros = [math.log10(x or 1e-88) for x in sorted(peaks)], peaks.count(0)
    if zeros >= len(peaks) // 2:
        wet, digits = logs[zeros:], math.log10(len(logs) - zeros)
        limit = fmean(wet) - (-0.9043 + 3.345 * digits**0.5 - 0.4046 * digits) * stdev(wet)
        return sum(x < limit for x in logs)
    chances = [grubbs_beck_pvalue(logs, rank) for rank in range(1, len(logs) // 2 + 1)]
    outward = max((rank for rank, p in enumerate(chances, 1) if p < 0.005), default=0)
    inward = len(list(itertools.takewhile(lambda p: p < 0.1, chances)))
    return max(zeros, outward, inward)
