"""The logistic and Hüsler–Reiss families in d dimensions, and their pairwise fits."""

import itertools
import math
from statistics import NormalDist

NORMAL = NormalDist()


def logistic(x, theta):
    return sum(value**theta for value in x) ** (1 / theta)


def husler_reiss_three(x, variogram, steps=4000):
    """ℓ as the sum of three bivariate normal probabilities, each by Simpson's rule."""
    total = 0.0
    for j in range(3):
        k, m = (i for i in range(3) if i != j)
        a, b = (
            (math.log(x[j] / x[i]) + variogram[j][i] / 2) / math.sqrt(variogram[j][i])
            for i in (k, m)
        )
        rho = variogram[j][k] + variogram[j][m] - variogram[k][m]
        rho /= 2 * math.sqrt(variogram[j][k] * variogram[j][m])
        width = (a + 9) / steps
        for i in range(steps + 1):
            z, weight = -9 + i * width, 1 if i in (0, steps) else 2 + 2 * (i % 2)
            given = NORMAL.cdf((b - rho * z) / math.sqrt(1 - rho**2))
            total += x[j] * weight * NORMAL.pdf(z) * given * width / 3
    return total


def gumbel_log_density(u, v, theta):
    x, y = -math.log(u), -math.log(v)
    s = logistic((x, y), theta)
    return math.log(
        math.exp(-s) / (u * v) * (x * y) ** (theta - 1) * s ** (1 - 2 * theta) * (s + theta - 1)
    )


def pairwise_logistic(rows, h=1e-4):
    """θ and its standard error from rows of pseudo-observations; ties count half."""
    n, d = len(rows), len(rows[0])

    def likelihood(row, theta):
        return sum(gumbel_log_density(u, v, theta) for u, v in itertools.combinations(row, 2))

    def score(row, theta):
        return (likelihood(row, theta + h) - likelihood(row, theta - h)) / (2 * h)

    low, high = 1.001, 20.0
    for _ in range(40):
        theta = (low + high) / 2
        low, high = (theta, high) if sum(score(row, theta) for row in rows) > 0 else (low, theta)

    def moved(row, j, step):
        return score([u + step * (i == j) for i, u in enumerate(row)], theta)

    terms = [score(row, theta) for row in rows]
    for j, other in itertools.product(range(d), rows):
        slope = (moved(other, j, h / 10) - moved(other, j, -h / 10)) / (h / 5)
        for i, row in enumerate(rows):
            terms[i] += slope * ((other[j] > row[j]) + (other[j] == row[j]) / 2) / n
    information = sum(score(row, theta - h) - score(row, theta + h) for row in rows) / (2 * h * n)
    variance = sum((term - sum(terms) / n) ** 2 for term in terms) / (n - 1)
    return theta, math.sqrt(variance / n) / information


def misfit(variogram, tail_dependence):
    """The sum of squares that the valid variogram nearest to the pairs' estimates minimises."""
    total = 0.0
    for i, j in itertools.combinations(range(len(variogram)), 2):
        fitted = 2 - 2 * NORMAL.cdf(math.sqrt(variogram[i][j]) / 2)
        total += math.log((1 - fitted) / (1 - tail_dependence[i][j])) ** 2
    return total
