"""The estimate of A from two columns."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, defaults, stored
from .._base.calls import computing
from .._base.runtime import make_run
from .._base.types import FloatArray, Rng
from .._data.ranks import identical, to_unit
from .._estimators import shapes
from .._estimators.distance import distance
from .._numerics.spline import Spline, clip, lower_bound
from .._risk.periods import JointRisk
from .band import ConfidenceBand, confidence_band
from .fitted import Fitted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..families import ExtremeValueCopula

MAX_GRID_SIZE = 1001


@computing()
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Estimate(Fitted, JointRisk):
    """A nonparametric estimate Â of the Pickands dependence function of two columns.

    `estimate` makes it. Call it on t, which weighs the second column.

    The shapes "none" and "clip" need not give a valid Pickands function. For them, whatever needs a
    copula (``copula``, ``kendall_tau``, ``spearman_rho``, probabilities and return periods) uses
    the greatest convex minorant.

    Attributes:
        n: The number of rows used.
        columns: The names of the columns.
        dropped_rows: The number of rows left out for a missing value.
        shape: The shape constraint that was applied.
        ties: The rule for ties.
    """

    _kind = "estimate"

    _grid_size: int
    #: The spline of a valid shape; all None for "none" and "clip".
    _knots: FloatArray | None = None
    _values: FloatArray | None = None
    _curvature: FloatArray | None = None

    def __call__(self, t: ArrayLike) -> float | FloatArray:
        """Evaluate the estimated Pickands dependence function.

        Args:
            t: A number or an array of numbers in [0, 1]. It is the weight of the second column.

        Returns:
            Â(t), as a float or as an array of the shape of ``t``.

        Examples:
            >>> import pickands as pk
            >>> fit = pk.estimate(pk.families.Gumbel(2.0).rvs(200, rng=1))
            >>> fit([0, 0.5, 1]).round(2).tolist()
            [1.0, 0.69, 1.0]
        """
        given = checks.unit_interval("t", t)
        return checks.scalar_or_array(self._evaluate(given.ravel()).reshape(given.shape))

    def _evaluate(self, t: FloatArray) -> FloatArray:
        if self._knots is not None or (self.shape == "clip" and identical(self._ranks)):
            return self._spline(t)
        values = self._estimator(self._ranks, t, make_run(self._workers))
        return clip(t, values) if self.shape == "clip" else values

    @cached_property
    def _spline(self) -> Spline:
        if self._knots is None or self._values is None or self._curvature is None:
            run = make_run(self._workers)
            return shapes.valid_spline(self._ranks, self._estimator, "gcm", self._grid_size, run)
        return Spline(self._knots, self._values, self._curvature)

    @cached_property
    def extremal_coefficient(self) -> float:
        """The extremal coefficient 2 Â(½): 1 under perfect dependence, 2 under independence."""
        return 2 * float(self(0.5))

    @property
    def tail_dependence(self) -> float:
        """The coefficient of upper tail dependence χ = 2 − 2 Â(½).

        It is the limiting probability that one variable is extreme, given that the other is.
        """
        return 2 - self.extremal_coefficient

    @cached_property
    def copula(self) -> ExtremeValueCopula:
        """The fitted extreme-value copula, which works like any family."""
        from ..families._spline import SplineCopula

        return SplineCopula(*self._spline)

    @property
    def kendall_tau(self) -> float:
        """Kendall's tau of the fitted copula."""
        return self.copula.kendall_tau

    @property
    def spearman_rho(self) -> float:
        """Spearman's rho of the fitted copula."""
        return self.copula.spearman_rho

    @cached_property
    def distance(self) -> float:
        """M_h(C̃_n, Â): how far the sample is from every extreme-value copula (section 4.1).

        It is the least distance, whatever the method, with h the weight function if one was given
        and h_k otherwise. It estimates `theory.distance`, so unlike a p-value it settles as n
        grows: at 0 for an extreme-value copula, at 0.0002 for a Gaussian one with tau = ½, and at
        0.0018 for such a Clayton copula. Sampling noise and ties both add to it.
        """
        if self._sides is not None:
            raise ValueError(
                "The distance is an integral over the whole copula, part of which a floor or a cap "
                "hides. Use ev_test with the same floor and censored."
            )
        return distance(self._estimator, self._ranks, make_run(self._workers))

    def confidence_band(
        self,
        level: float = defaults.LEVEL,
        *,
        kind: Literal["pointwise", "simultaneous"] = "pointwise",
        n_resamples: int = defaults.RESAMPLES,
        rng: Rng = None,
    ) -> ConfidenceBand:
        """Compute a confidence band for A, assuming that the copula is an extreme-value copula.

        The band inverts a test: it keeps each value under which the sample, with its ties, would
        not be unusual. It always contains this estimate, clipped to the bounds.

        Args:
            level: The probability of covering A.
            kind: Whether that holds at each t ("pointwise") or at all t at once ("simultaneous").
            n_resamples: The number of samples drawn from each of up to nine copulas.
            rng: A seed or generator.

        Returns:
            A `ConfidenceBand`, with the lower and the upper limit of A on a grid of t.

        Warns:
            TiesWarning: Rounding is too coarse for the band to hold its level away from t = ½.

        Examples:
            >>> import pickands as pk
            >>> fit = pk.estimate(pk.families.Gumbel(2.0).rvs(200, rng=1))
            >>> band = fit.confidence_band(n_resamples=99, rng=1)
            >>> bool((band.low <= fit(band.t)).all() and (fit(band.t) <= band.high).all())
            True
        """
        return self._band(self._grid_size, level, kind, n_resamples, rng)

    def _band(
        self, size: int, level: float, kind: str, n_resamples: int, rng: Rng
    ) -> ConfidenceBand:
        t, run = shapes.grid(size), make_run(self._workers)
        return confidence_band(
            self._ranks, t, self._evaluate, level, kind, n_resamples, rng, run, self._sides
        )

    def tail_dependence_interval(
        self,
        level: float = defaults.LEVEL,
        *,
        n_resamples: int = defaults.RESAMPLES,
        rng: Rng = None,
    ) -> tuple[float, float]:
        """Compute a confidence interval for the tail dependence: the pointwise band at t = ½.

        Args:
            level: The confidence level.
            n_resamples: The number of samples drawn from each of up to nine copulas.
            rng: A seed or a NumPy generator.

        Returns:
            The lower and the upper limit.

        Examples:
            >>> import pickands as pk
            >>> fit = pk.estimate(pk.families.Gumbel(2.0).rvs(200, rng=1))
            >>> low, high = fit.tail_dependence_interval(n_resamples=99, rng=1)
            >>> 0.4 < low < fit.tail_dependence < high < 0.8
            True
        """
        # The other t matter only where floors and caps hide A(½).
        size = 3 if self._sides is None else self._grid_size
        return self._band(size, level, "pointwise", n_resamples, rng).tail_dependence

    def plot(
        self,
        ax: Axes | None = None,
        *,
        band: ConfidenceBand | None = None,
        families: Iterable[Any] = (),
    ) -> Axes:
        """Draw Â within the triangle of its bounds, with a band and families to compare.

        Args:
            ax: The Matplotlib axes to draw on; by default those of a new figure.
            band: The result of `confidence_band`, to draw around the estimate.
            families: Extreme-value copulas, or results of `fit_family`, whose Pickands functions
                are drawn too.

        Returns:
            The axes that were drawn on.

        Examples:
            >>> import pickands as pk
            >>> data = pk.families.Gumbel(2.0).rvs(200, rng=1)
            >>> ax = pk.estimate(data).plot(families=[pk.fit_family(data, family="gumbel")])
        """
        from .._plots import dependence

        if band is not None and not isinstance(band, ConfidenceBand):
            raise TypeError(f"band must be the result of confidence_band, or None; got {band!r}.")
        given = families if isinstance(families, Iterable) else [families]
        copulas = [getattr(family, "copula", family) for family in given]
        for copula in copulas:
            if not hasattr(copula, "pickands"):
                raise TypeError(
                    f"families must hold extreme-value copulas or their fits; {copula!r} has no "
                    "Pickands function."
                )
        t = np.linspace(0, 1, 201)
        return dependence.estimate(
            t,
            self._evaluate(t),
            self.method,
            self.columns[1],
            band=None
            if band is None
            else (band.t, band.low, band.high, f"{100 * band.level:g}% band,\n{band.kind}"),
            others=[(type(copula).__name__, copula.pickands(t)) for copula in copulas],
            ax=ax,
        )

    def plot_ranks(self, ax: Axes | None = None) -> Axes:
        """Draw a scatter plot of the pseudo-observations: the ranks divided by n + 1.

        Args:
            ax: The Matplotlib axes to draw on; by default those of a new figure.

        Returns:
            The axes that were drawn on.

        Examples:
            >>> import pickands as pk
            >>> fit = pk.estimate(pk.families.Gumbel(2.0).rvs(200, rng=1))
            >>> ax = fit.plot_ranks()
        """
        from .._plots import dependence

        return dependence.ranks(to_unit(self._ranks), self.columns, ax=ax)

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to plain Python values, ready for ``json.dumps``.

        Returns:
            A dictionary of the attributes, the estimator's options, the grid ``t`` with ``A`` on
            it, and the coefficients of dependence.

        Examples:
            >>> import pickands as pk
            >>> fit = pk.estimate(pk.families.Gumbel(2.0).rvs(200, rng=1))
            >>> fit.to_dict()["method"]
            'md'
        """
        t = shapes.grid(self._grid_size)
        names = ("tail_dependence", "extremal_coefficient", "kendall_tau", "spearman_rho")
        curve = {"t": t.tolist(), "A": self._evaluate(t).tolist()}
        return super().to_dict() | curve | {name: getattr(self, name) for name in names}

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        values = self._evaluate(np.array([0.25, 0.5, 0.75]))
        return "Estimate of the Pickands dependence function", [
            *self._method_rows(),
            ("A at 0.25, 0.5, 0.75", ", ".join(f"{value:.3f}" for value in values)),
            ("tail dependence", f"{self.tail_dependence:.3f}"),
        ]

    def _problem(self) -> str | None:
        size = self._grid_size
        if len(self.columns) != 2 or not 3 <= size <= MAX_GRID_SIZE or size % 2 == 0:
            return "the columns or the grid are not those of an estimate from two columns"
        if problem := super()._problem():
            return problem
        present = {part is not None for part in (self._knots, self._values, self._curvature)}
        if present != {self.shape in shapes.VALID_SHAPES}:
            return "the curve does not match the shape"
        if self._knots is None:
            return None
        _ = self.copula  # Building it raises ValueError unless the curve is valid.
        knots, values, curvature = self._spline
        polygon = stored.close(knots, shapes.grid(size)) and not curvature.any()
        if self.shape != "smooth" and not polygon:
            return "the curve does not match the shape and the grid"
        if identical(self._ranks) and not stored.close(values, lower_bound(knots)):
            return "the ranks show perfect dependence, and the curve does not"
        return None
