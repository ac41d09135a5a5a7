"""Figures 1 to 4 of the paper."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from pickands import families, theory

#: Family -> tail dependence -> estimator -> integrated squared errors.
Panels = dict[str, dict[float, dict[object, np.ndarray]]]


def _figure(rows: int) -> tuple[Figure, np.ndarray]:
    figure = Figure(figsize=(9, 3.5 * rows), layout="constrained")
    return figure, figure.subplots(rows, 2)


def _gumbel_and_clayton(alpha: float) -> families.Copula:
    parts = [families.Clayton(2), families.Gumbel.from_tail_dependence(0.5)]
    return families.Mixture(parts, [alpha, 1 - alpha])


def figure_1(out: Path) -> None:
    """Least distances and best approximations, with the weight h_1."""
    figure, axes = _figure(2)
    t = np.linspace(0, 1, 51)
    models = [
        ("Gaussian copula", "correlation", families.Gaussian, np.linspace(0, 0.999, 31)),
        ("Clayton mixed into Gumbel", "α", _gumbel_and_clayton, np.linspace(0, 1, 21)),
    ]
    for (left, right), (title, name, make, values) in zip(axes, models, strict=True):
        left.plot(values, [1e5 * theory.distance(make(value), k=1) for value in values])
        left.set(title=title, xlabel=name, ylabel="$10^5\\,M_h$")
        right.plot([0, 0.5, 1, 0], [1, 0.5, 1, 1], color="0.7", linewidth=0.8)
        for value in (0.1, 0.3, 0.5, 0.7, 0.9):
            right.plot(t, theory.best_approximation(make(value), t, k=1), label=value)
        right.set(title=title, xlabel="t", ylabel="A*(t)")
        right.legend(title=name, loc="lower left", fontsize="small")
    figure.savefig(out / "figure-1.png", dpi=110)


def figure_2(out: Path) -> None:
    """Asymptotic variances."""
    figure, axes = _figure(1)
    t = np.linspace(0, 1, 51)
    models = {
        "Independence": families.Independence(),
        "Asymmetric negative logistic, ρ = 0.6": (
            families.AsymmetricNegativeLogistic.from_tail_dependence(0.6)
        ),
    }
    estimators = {"CFG": {"method": "cfg"}, "md, k = 1": {"k": 1}, "md, k = 5": {"k": 5}}
    for ax, (title, copula) in zip(axes, models.items(), strict=True):
        for label, options in estimators.items():
            ax.plot(t, theory.asymptotic_variance(copula, t, **options), label=label)
        ax.plot(t, [theory.optimal_weights(copula, s).variance for s in t], label="md, optimal")
        ax.set(title=title, xlabel="t", ylabel="asymptotic variance")
    axes[1].legend(fontsize="small")
    figure.savefig(out / "figure-2.png", dpi=110)


def figure_3(panels: Panels, ks: Sequence[float], out: Path) -> None:
    """The MISE at each k, over that at the best k."""
    figure, axes = _figure(1)
    for ax, (title, models) in zip(axes, panels.items(), strict=True):
        curves = np.array([[errors[k].mean() for k in ks] for errors in models.values()])
        curves /= curves.min(axis=1, keepdims=True)
        ax.plot(ks, curves.max(axis=0), color="black", linewidth=2.5, label="worst case")
        for rho, curve in zip(models, curves, strict=True):
            ax.plot(ks, curve, "--", label=f"ρ = {rho}")
        ax.set(title=title, xlabel="k", ylabel="MISE / least MISE")
        ax.legend(fontsize="small")
    figure.savefig(out / "figure-3.png", dpi=110)


def figure_4(panels: Panels, out: Path) -> None:
    """The MISE against the tail dependence, with one standard error either way."""
    figure, axes = _figure(1)
    labels = {"cfg": "CFG", 0.4: "md, k = 0.4", 0.6: "md, k = 0.6", "optimal": "md, optimal"}
    for ax, (title, models) in zip(axes, panels.items(), strict=True):
        for key, label in labels.items():
            errors = 100 * np.array([each[key] for each in models.values()])
            spread = errors.std(axis=1) / np.sqrt(errors.shape[1])
            ax.errorbar(list(models), errors.mean(axis=1), spread, label=label)
        ax.set(title=title, xlabel="tail dependence ρ", ylabel="100 · MISE", ylim=(0, 0.22))
        ax.legend(fontsize="small")
    figure.savefig(out / "figure-4.png", dpi=110)
