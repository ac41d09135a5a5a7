"""The parameters and the residuals of the conditional extremes, as users see them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from .._base import checks
from .._base.interval import Interval
from .._base.result import Result
from .._base.types import FloatArray, IntArray
from .ensemble import Ensemble
from .peak_rows import PeakRows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: The most pairs that are printed.
_MOST_SHOWN = 12


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ConditionalExtremes(Result):
    """Heffernan and Tawn's model: given a peak X of one column, another is Y = a X + X^b Z.

    X and Y are on the standard Laplace scale. In each matrix, entry ``[j, k]`` is that of column k,
    given column j. The dependence lasts if a = 1 and b = 0, and fades if a is lower.

    Attributes:
        columns: The names of the columns.
        n: The number of each column's peaks.
        a: The `Interval` of the matrix of a, from −1 to 1.
        b: That of b, which is below 1.
        mean: The matrix of the means of the residuals Z.
        sd: That of their standard deviations.
        log_likelihood: That of the log-likelihoods, with Z taken as normal.

    References:
        Heffernan and Tawn (2004), Journal of the Royal Statistical Society B 66, 497–546; on
        Laplace margins, Keef, Papastathopoulos and Tawn (2013), Journal of Multivariate Analysis
        115, 396–404.

    Examples:
        >>> import numpy as np
        >>> import pickands as pk
        >>> days = pk.families.Gaussian(0.7).rvs(4000, rng=1)
        >>> options = {"threshold": 0.9, "interval": 1 / 365, "n_resamples": 0}
        >>> model = pk.fit_joint(-np.log(1 - days), tail="conditional", **options)
        >>> model.conditional_extremes.a.value.shape
        (2, 2)
    """

    _kind = "conditional-extremes"

    columns: tuple[str, ...]
    n: IntArray
    a: Interval
    b: Interval
    mean: FloatArray
    sd: FloatArray
    log_likelihood: FloatArray
    _peaks: PeakRows

    def residuals(self, given: int | str = 0) -> tuple[FloatArray, FloatArray]:
        """The numbers behind `plot`.

        Args:
            given: The name or the position of the conditioning column.

        Returns:
            Its peaks X on the Laplace scale, and the residuals Z, with a row for each peak and a
            column for each of ``columns``. Those of the conditioning column are 0.

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> days = -np.log(1 - pk.families.Gaussian(0.7).rvs(4000, rng=1))
            >>> options = {"threshold": 0.9, "run": 0, "interval": 1 / 365, "n_resamples": 0}
            >>> fit = pk.fit_joint(days, tail="conditional", **options).conditional_extremes
            >>> fit.residuals(0)[1].shape
            (400, 2)
        """
        j = checks.position("given", given, self.columns)
        x, others, _ = self._peaks.given(j)
        a, b = (np.asarray(each.value)[j, :, None] for each in (self.a, self.b))
        return x, ((others - a * x) / x**b).T

    def plot(
        self,
        given: int | str = 0,
        column: int | str | None = None,
        *,
        kind: Literal["residuals", "spread", "quantiles"] = "residuals",
        ax: Axes | None = None,
    ) -> Axes:
        """Draw a check of the model. If it holds, the first two kinds show no trend.

        Args:
            given: The name or the position of the conditioning column.
            column: That of the other; by default the first that is not ``given``.
            kind: "residuals": Z against X, with a running mean. "spread": the same for the distance
                of Z from its mean. "quantiles": Y against X, with the model's quantiles.
            ax: The axes to draw on.

        Returns:
            The axes.

        Examples:
            >>> import numpy as np
            >>> import pickands as pk
            >>> days = -np.log(1 - pk.families.Gaussian(0.7).rvs(4000, rng=1))
            >>> options = {"threshold": 0.9, "interval": 1 / 365, "n_resamples": 0}
            >>> fit = pk.fit_joint(days, tail="conditional", **options).conditional_extremes
            >>> fit.plot(kind="spread").get_ylabel()
            '|Z − mean| of y'
        """
        from .._plots import conditional

        checks.choice("kind", kind, ("residuals", "spread", "quantiles"))
        j = checks.position("given", given, self.columns)
        k = int(j == 0) if column is None else checks.position("column", column, self.columns)
        if j == k:
            raise ValueError("column must differ from given, on which it is conditioned.")
        (x, z), names = self.residuals(j), (self.columns[j], self.columns[k])
        if kind != "quantiles":
            return conditional.residuals(x, z[:, k], names, spread=kind == "spread", ax=ax)
        a, b = (float(np.asarray(each.value)[j, k]) for each in (self.a, self.b))
        return conditional.quantiles(x, z[:, k], a, b, names, ax)

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        names, d = self.columns, len(self.columns)
        pairs = [(j, k) for j in range(d) for k in range(d) if j != k]
        rows = [
            (
                f"{names[k]} given {names[j]}",
                f"a {self.a[j, k]._brief()}, b {self.b[j, k]._brief()}",
            )
            for j, k in pairs[:_MOST_SHOWN]
        ]
        rows += [("...", f"{len(pairs):,} in all")] * (len(pairs) > _MOST_SHOWN)
        return f"Conditional extremes, {self.a._with}", rows

    def _problem(self) -> str | None:
        d, matrices = self._peaks.width, (self.mean, self.sd, self.log_likelihood)
        shapes = {np.shape(each) for each in (self.a.value, self.b.value, *matrices)}
        matching = shapes == {(d, d)} and self.n.shape == (d,) == (len(self.columns),)
        return None if matching else "the parameters do not match the columns"


def conditional_extremes(
    peaks: PeakRows, columns: Sequence[str], ensemble: Ensemble
) -> ConditionalExtremes:
    """Those of a fit that has them."""
    assert peaks.parameters is not None
    a, b, mean, sd, height = np.moveaxis(peaks.parameters, -1, 0).copy()
    first, second = (
        Interval(**ensemble.fields(value, [peaks.resampled[1:, ..., k]] if ensemble.count else []))
        for k, value in enumerate((a, b))
    )
    return ConditionalExtremes(
        columns=tuple(columns),
        n=peaks.sizes,
        a=first,
        b=second,
        mean=mean,
        sd=sd,
        log_likelihood=height,
        _peaks=peaks,
    )
