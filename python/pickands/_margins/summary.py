"""How margins print."""

from __future__ import annotations

from .._base.interval import standard_error_text
from .._base.result import rows_used
from .column import METHODS, TITLES
from .fields import Fields


def summary(m: Fields) -> tuple[str, list[tuple[str, str]]]:
    """The title and the rows."""
    rows = [rows_used(m.n, m.dropped_rows)]
    if m.method != "ml":
        rows.append(("method", METHODS[m.method]))
    labels = ["location", "scale", "shape"][: 2 if m.distribution == "gumbel" else 3]
    if m._logarithmic:
        labels = ["mean of log10", "s.d.", "skewness"]
    if m.threshold_level is not None:
        labels[0] = "threshold"
        fitted = f"peaks of clusters (run {m.run:,})" if m.run else "all values"
        rows.append(("fitted", f"{fitted} above the {m.threshold_level:g} quantile"))
    if m.origin is not None:
        labels[0] += f" in {m.origin:g}"
    for j, name in enumerate(m.columns):
        values = (m.loc[j], m.scale[j], m.shape[j])
        entries = list(zip(labels, values, m.standard_errors[j], strict=False))
        if m.slope is not None and m.slope_errors is not None:
            entries.append(("slope per year", m.slope[j], m.slope_errors[j]))
        parts = [
            f"{label} {value:.5g}" + standard_error_text(error) for label, value, error in entries
        ]
        rows += [(name, ", ".join(parts)), *_cluster_rows(m, j)]
    title = TITLES[m.distribution]
    return f"{title[0].upper()}{title[1:]} margins", rows + [("doubt", d) for d in m.doubts]


def _cluster_rows(m: Fields, j: int) -> list[tuple[str, str]]:
    if (
        m.n_exceedances is None
        or m.n_clusters is None
        or m.extremal_index is None
        or m.rate is None
    ):
        return []
    counts = f"{m.n_exceedances[j]:,} exceedances"
    if m.run:
        counts += f" in {m.n_clusters[j]:,} clusters"
    if m._timed:
        counts += f" ({m.rate[j] / m.interval:.3g} a year)"
    return [("", f"{counts}, extremal index {m.extremal_index[j]:.2f}")]
