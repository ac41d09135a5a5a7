"""Draw the pictures of the README and of the methods' pages, from simulated data."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import pickands as pk
import study
from pickands import families, theory

T = np.linspace(0, 1, 101)


def _floods(copula: families.Copula | None = None, n: int = 100) -> dict[str, np.ndarray]:
    """Annual maxima at two gauges."""
    uniform = (copula or families.Gumbel(2)).rvs(n, rng=1)
    flows = [300, 520] - np.log(-np.log(uniform)) * [80, 130]
    return {"upstream, m³/s": flows[:, 0], "downstream, m³/s": flows[:, 1]}


def _scatter(ax: Axes, floods: dict[str, np.ndarray]) -> None:
    x, y = floods
    ax.scatter(floods[x], floods[y], s=10)
    ax.set(xlabel=x, ylabel=y, title="Annual maxima")


def _contours(ax: Axes, kind: str, title: str) -> None:
    floods = _floods()
    pk.estimate(floods).plot_return_periods(
        [10, 50, 100], kind=kind, margins=pk.fit_margins(floods), data=floods, ax=ax
    )
    ax.set_title(title)


def overview(left: Axes, right: Axes) -> None:
    fit = pk.estimate(_floods())
    fit.plot(left, band=fit.confidence_band(rng=1))
    left.set_title("How strong is the dependence?")
    _contours(right, "and", "How rare is a flood at both gauges?")


def design_values(left: Axes, right: Axes) -> None:
    model = pk.fit_joint(_floods(), rng=1)
    model.plot_return_periods([10, 100], data=_floods(), ax=left)
    model.plot_return_levels(ax=right)


def daily(left: Axes, right: Axes) -> None:
    days = np.arange("1981-01-01", "2021-01-01", dtype="datetime64[D]")
    flows = _floods(families.Gumbel(1.5), len(days))
    model = pk.fit_joint(flows, time=days, threshold=0.95, rng=1)
    model.plot_return_periods([1, 100], data=flows, ax=left)
    model.plot_return_levels(ax=right)


def model_check(left: Axes, right: Axes) -> None:
    pk.fit_joint(_floods(), rng=1).check().plot(left)
    days, rng = (
        np.arange("1981-01-01", "2021-01-01", dtype="datetime64[D]"),
        np.random.default_rng(1),
    )
    surges = (rng.random(len(days)) < 1 / 1461) * rng.exponential(size=len(days))
    sea = {"sea": rng.normal(2, 0.3, len(days)) + surges}
    pk.fit_joint(sea, time=days, threshold=0.95, rng=1).check().plot(right)


def history(left: Axes, right: Axes) -> None:
    import pandas as pd

    rows = pd.read_csv(study.DOCS.parents[1] / "shared/data/ardeche_saint_martin.csv")
    gauged, old = rows[rows.kind == "gauged"], rows[rows.kind != "gauged"]
    peaks = gauged.low.rename("flow, m³/s")
    for ax, known, title in ((left, None, "The gauge alone"), (right, old, "With its history")):
        model = pk.fit_joint(peaks, time=gauged["first"], history=known, rng=1)
        model.plot_return_levels(ax=ax).set(title=title, ylim=(0, 11_000), xlim=(1, 1200))


def networks(left: Axes, right: Axes) -> None:
    flows = 300 - 80 * np.log(-np.log(families.MultivariateLogistic(1.6, 8).rvs(100, rng=1)))
    left.imshow(pk.pseudo_observations(flows).T > 0.9, cmap="Blues", aspect="auto")
    left.set(xlabel="year", ylabel="site", title="Floods above each site's 10-year level")
    model, counts = pk.fit_joint(flows, rng=1), np.arange(1, 9)
    levels = model.return_level(10).value
    apart = pk.JointModel.from_parts(families.MultivariateLogistic(1, 8), model.margins)
    found = [model.return_period(*levels, at_least=k) for k in counts]
    right.plot(counts, [each.value for each in found], "o-", label="fitted")
    right.fill_between(
        counts,
        *zip(*((each.low, each.high) for each in found), strict=True),
        alpha=0.2,
        label="95% interval",
    )
    right.plot(
        counts,
        [apart.return_period(*levels, at_least=k).value for k in counts],
        "s--",
        label="if independent",
    )
    right.set(xlabel="sites flooded, at least", ylabel="years between", yscale="log", ylim=(1, 1e4))
    right.legend()


def estimation(left: Axes, right: Axes) -> None:
    _scatter(left, _floods())
    pk.estimate(_floods()).plot(right, families=[families.Gumbel(2)])
    right.set_title("The estimate, and the true curve")


def testing(left: Axes, right: Axes) -> None:
    floods = _floods(families.Clayton.from_tau(0.5), 200)
    pk.estimate(floods).plot_ranks(left)
    left.set_title("Ranks that agree most in dry years")
    pk.ev_test(floods, rng=1).plot(right)


def uncertainty(left: Axes, right: Axes) -> None:
    for ax, n in [(left, 40), (right, 400)]:
        fit = pk.estimate(_floods(n=n))
        fit.plot(ax, band=fit.confidence_band(rng=1), families=[families.Gumbel(2)])
        ax.set_title(f"{n} years")


def return_periods(left: Axes, right: Axes) -> None:
    _contours(left, "and", "Both exceed")
    _contours(right, "or", "At least one exceeds")


def parametric(left: Axes, right: Axes) -> None:
    floods = _floods(families.AsymmetricLogistic(4, 0.5, 1), 300)
    _scatter(left, floods)
    fits = [pk.fit_family(floods, family=name) for name in ("gumbel", "asymmetric-logistic")]
    pk.estimate(floods).plot(right, families=fits)
    right.set_title("Two families, and the free estimate")


def many_variables(left: Axes, right: Axes) -> None:
    storms = np.random.default_rng(1).gumbel(size=(200, 9))
    gauges = {name: storms[:, i : i + 4].max(axis=1) for i, name in enumerate("ABCDEF")}
    pk.pairwise(gauges, test=False).plot(left)
    pk.estimate({name: gauges[name] for name in "ABE"}).plot(right)


def grids(left: Axes, right: Axes) -> None:
    import xarray as xr

    lat, lon = np.arange(40.5, 56), np.arange(0.5, 24)
    pairs, rng = np.full((2, 100, len(lat), len(lon)), np.nan), np.random.default_rng(1)
    for i, j in np.ndindex(len(lat), len(lon)):
        if np.hypot(i - 15, j) > 6:  # The rest is sea.
            family = families.Clayton if np.hypot(i - 5, j - 17) < 3.3 else families.Gumbel
            pairs[:, :, i, j] = family.from_tau(0.1 + j / 40).rvs(100, rng=rng).T
    x, y = (xr.DataArray(a, {"lat": lat, "lon": lon}, ["time", "lat", "lon"]) for a in pairs)
    maps = pk.cellwise(x, y, n_resamples=499, rng=1)
    maps.tail_dependence.plot(ax=left, vmin=0, vmax=1)
    left.set_title("How strong is the dependence?")
    colours = ["tab:red", "gold", "lightgrey"]
    maps.adjusted_pvalue.plot(
        ax=right, levels=[0, 0.05, 0.2, 1.001], colors=colours, cbar_kwargs={"format": "%.2f"}
    )
    right.set_title("Where does the model fail?")


def block_maxima(left: Axes, right: Axes) -> None:
    days = np.arange("2000-01-01", "2040-01-01", dtype="datetime64[D]")
    rain = -np.log1p(-families.Gumbel(2).rvs(len(days), rng=1))
    recession = 20 * 0.8 ** np.arange(30)
    flows = {
        name: np.convolve(column**2, recession)[: len(days)]
        for name, column in zip(["upstream, m³/s", "downstream, m³/s"], rain.T, strict=True)
    }
    upstream = flows["upstream, m³/s"]
    years = days.astype("datetime64[Y]").astype(int) - 30
    shown = np.flatnonzero(years < 5)
    peaks = [np.argmax(np.where(years == year, upstream, 0)) for year in range(5)]
    left.plot(shown / 365.25, upstream[shown], linewidth=0.5, color="grey")
    left.scatter(np.divide(peaks, 365.25), upstream[peaks], zorder=3)
    left.set(xlabel="years", ylabel="upstream, m³/s", title="Daily flow, and each year's maximum")
    left.grid(axis="x")
    maxima = pk.block_maxima({"date": days, **flows}, time="date", block="year")
    _scatter(right, dict(zip(flows, np.asarray(maxima.values).T, strict=True)))


def copulas(left: Axes, right: Axes) -> None:
    for ax, family in [(left, families.Gumbel), (right, families.Clayton)]:
        ax.scatter(*family.from_tau(0.5).rvs(1000, rng=1).T, s=4)
        ax.set(xlabel="u", ylabel="v", title=f"{family.__name__}, Kendall's tau 0.5")


def planning(left: Axes, right: Axes) -> None:
    sizes = [50, 100, 200, 400, 800]
    for family in (families.Clayton, families.Frank, families.Gaussian):
        powers = [theory.power(family.from_tau(0.5), n).power for n in sizes]
        left.plot(sizes, powers, "o-", label=family.__name__)
    left.set(xlabel="rows", ylabel="chance of rejection", title="Power of the paper's test")
    t = T[2:-2:4]
    for method in ("md", "cfg", "pickands"):
        variance = theory.asymptotic_variance(families.Gumbel(2), t, method=method)
        right.plot(t, np.sqrt(variance / 100), label=method)
    right.set(xlabel="t", ylabel="standard error of A(t)", title="Precision with 100 rows")
    left.legend()
    right.legend()


def _part(draw: Callable[[Axes, Axes], None]) -> Callable[[argparse.Namespace], bool]:
    def save(chosen: argparse.Namespace) -> bool:
        figure = Figure(figsize=(9, 3.8), layout="constrained")
        draw(*figure.subplots(1, 2))
        figure.savefig(study.pictures(chosen) / f"{draw.__name__.replace('_', '-')}.png", dpi=85)
        return True

    save.__name__ = draw.__name__
    return save


if __name__ == "__main__":
    methods = [estimation, testing, uncertainty, return_periods, parametric, many_variables]
    models = [design_values, daily, model_check, history, networks, grids]
    drawings = [overview, *models, *methods, block_maxima, copulas, planning]
    sys.exit(study.main(__doc__, [_part(draw) for draw in drawings]))
