"""The copulas and kinds of rounding that the simulation studies draw from."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from pickands import families as f

Sampler = Callable[[int, np.random.Generator], np.ndarray]


def _named(models: dict[str, f.Copula]) -> dict[str, Sampler]:
    return {name: lambda n, rng, c=copula: c.rvs(n, rng=rng) for name, copula in models.items()}


#: Table 1 of the paper.
NULL_COPULAS: dict[str, f.ExtremeValueCopula] = {"Independence": f.Independence()} | {
    f"{name}, ρ = {rho}": family.from_tail_dependence(rho)
    for name, family, values in [
        ("Gumbel", f.Gumbel, (0.25, 0.5, 0.75)),
        ("Mixed", f.Mixed, (0.25, 0.5)),
        ("Asymmetric negative logistic", f.AsymmetricNegativeLogistic, (0.25, 0.5)),
        ("Hüsler–Reiss", f.HuslerReiss, (0.25, 0.5, 0.75)),
    ]
    for rho in values
}
NULLS = _named(NULL_COPULAS)
ALTERNATIVE_COPULAS = {
    f"{name}, τ = {tau}": family.from_tau(tau)
    for name, family in [
        ("Clayton", f.Clayton),
        ("Frank", f.Frank),
        ("Gaussian", f.Gaussian),
        ("t4", f.StudentT),
    ]
    for tau in (0.25, 0.5, 0.75)
}
ALTERNATIVES = _named(ALTERNATIVE_COPULAS)

HARD_NULLS = _named(
    {
        "Asymmetric logistic, θ = 5, ψ = (0.2, 1)": f.AsymmetricLogistic(5, 0.2, 1),
        "Asymmetric logistic, θ = 20, ψ = (0.9, 0.5)": f.AsymmetricLogistic(20, 0.9, 0.5),
        "Marshall–Olkin (0.5, 0.5)": f.MarshallOlkin(0.5, 0.5),
        "Marshall–Olkin (0.3, 0.9)": f.MarshallOlkin(0.3, 0.9),
        "Marshall–Olkin (0.95, 0.95)": f.MarshallOlkin(0.95, 0.95),
        "Gumbel, θ = 10": f.Gumbel(10),
        "Gumbel, θ = 50": f.Gumbel(50),
    }
)


def _turned(copula: f.Copula) -> Sampler:
    """The survival copula: the upper and the lower tail change places."""
    return lambda n, rng: 1 - copula.rvs(n, rng=rng)


def _plackett(odds: float) -> Sampler:
    def sample(n: int, rng: np.random.Generator) -> np.ndarray:
        u, w = rng.random((2, n))
        a = w * (1 - w)
        centre = 2 * a * (u * odds**2 + 1 - u) + odds * (1 - 2 * a)
        root = np.sqrt(odds * (odds + 4 * a * u * (1 - u) * (1 - odds) ** 2))
        v = (centre - (1 - 2 * w) * root) / (2 * (odds + a * (odds - 1) ** 2))
        return np.column_stack([u, v])

    return sample


def _joe(theta: float) -> Sampler:
    def sample(n: int, rng: np.random.Generator) -> np.ndarray:
        # The frailty is Sibuya's: geometric, with a beta-distributed chance of success.
        chance = rng.beta(1 / theta, 1 - 1 / theta, size=(n, 1))
        frailty = np.ceil(rng.exponential(size=(n, 1)) / -np.log1p(-np.minimum(chance, 1 - 1e-16)))
        return 1 - (-np.expm1(-rng.exponential(size=(n, 2)) / frailty)) ** (1 / theta)

    return sample


def _maxima(copula: f.Copula, block: int) -> Sampler:
    """Maxima of blocks too short for the limit to have been reached."""
    return lambda n, rng: copula.rvs(n * block, rng=rng).reshape(n, block, 2).max(axis=1)


def _skewed(copula: f.Copula, share: float) -> Sampler:
    """Khoudraji's device, which makes any copula asymmetric."""

    def sample(n: int, rng: np.random.Generator) -> np.ndarray:
        u, v = copula.rvs(n, rng=rng).T
        return np.column_stack(
            [np.maximum(u ** (1 / share), rng.random(n) ** (1 / (1 - share))), v]
        )

    return sample


#: No constant of the calibrated test was chosen on these.
HELD_OUT: dict[str, Sampler] = {
    "Survival Gumbel, τ = 0.3": _turned(f.Gumbel.from_tau(0.3)),
    "Plackett, odds ratio 6": _plackett(6),
    "Plackett, odds ratio 30": _plackett(30),
    "Asymmetric Frank": _skewed(f.Frank.from_tau(0.75), 0.6),
    "Maxima of 3 Gaussian, τ = 0.6": _maxima(f.Gaussian.from_tau(0.6), 3),
    "Joe, θ = 2": _joe(2),
    "Joe, θ = 4": _joe(4),
    **_named(
        {
            "t2, τ = 0.4": f.StudentT.from_tau(0.4, df=2),
            "t10, τ = 0.6": f.StudentT.from_tau(0.6, df=10),
            "Gumbel and Clayton, mixed 3 : 1": f.Mixture([f.Gumbel(2), f.Clayton(2)], [0.75, 0.25]),
            "Gumbel and independence, mixed 1 : 1": f.Mixture(
                [f.Gumbel(5), f.Independence()], [0.5, 0.5]
            ),
            "Frank, τ = −0.15": f.Frank.from_tau(-0.15),
        }
    ),
}

#: Each takes a sample with uniform margins.
ROUNDINGS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "no ties": lambda x: x,
    "30 levels": lambda x: np.ceil(30 * x),
    "10 levels": lambda x: np.ceil(10 * x),
    "one column at 10 levels": lambda x: np.column_stack([np.ceil(10 * x[:, 0]), x[:, 1]]),
    "40% at the minimum": lambda x: np.maximum(x, 0.4),
}
