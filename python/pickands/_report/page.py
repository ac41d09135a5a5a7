"""The analysis as one self-contained page, with no script and nothing to fetch."""

from __future__ import annotations

import base64
import html
import shlex
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.message import listed
from .._base.runtime import versions
from .._base.text import visible
from .._margins.distributions.base import METHODS
from . import figures, groups, sections, sensitivity
from .analysis import Analysis
from .document import Bullets, Facts, Part, Section, Table, number, some

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
#: A table that is wider than the page has a shadow at its edge until it is scrolled to the end.
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
  max-width: 58rem; margin: 0 auto; padding: 1rem 1rem 3rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem; line-height: 1.25 }
h2 { font-size: 1.2rem; margin: 2rem 0 .75rem; border-bottom: 1px solid #ccc }
.verdict { background: #eef5fa; padding: .1rem 1rem; border-left: 4px solid #0072b2;
  margin-top: 2rem }
.verdict h2 { margin-top: 1rem; border: 0 }
.verdict h2 + p { font-weight: 600 }
.design h2 + p { font-weight: 600; background: #eef5fa; padding: 1rem;
  border-left: 4px solid #0072b2 }
.caution { background: #fdf3e1; padding: .75rem 1rem .75rem 2rem; border-left: 4px solid #d55e00 }
.limits { color: #555; white-space: nowrap }
dl { display: grid; grid-template-columns: minmax(6rem, 11rem) minmax(50%, 1fr); gap: .2rem 1rem }
dt { color: #555 }
dd { margin: 0 }
.scroll { overflow-x: auto; margin: 1rem 0;
  background: linear-gradient(#fff, #fff) right / 1rem 100% no-repeat local,
    linear-gradient(to left, #999, #fff) right / 1rem 100% no-repeat }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; overflow-wrap: normal }
th, td { padding: .2rem .6rem; text-align: right; border-bottom: 1px solid #e3e3e3 }
td { white-space: nowrap }
td:has(.limits) { white-space: normal }
.text { text-align: left }
.figures { display: grid; gap: 1rem;
  grid-template-columns: repeat(auto-fit, minmax(min(20rem, 100%), 1fr)) }
figure { margin: 0; max-width: 38rem; break-inside: avoid }
img { width: 100%; height: auto }
figcaption { font-size: .9rem; color: #555 }
pre { white-space: pre-wrap; background: #f4f4f4; padding: .75rem }
@media print {
  body { font-size: 10pt; max-width: none; padding: 0 }
  h2 { break-after: avoid }
  tr, dl, pre, .caution { break-inside: avoid }
  .scroll { overflow: visible; background: none }
}
@media (max-width: 44rem) {
  dl { grid-template-columns: 6.5rem minmax(0, 1fr); font-size: .9rem }
  table { font-size: .75rem }
  th, td { padding: .2rem .25rem }
  th { font-weight: 400; color: #555 }
  .limits { display: block; white-space: normal }
}
"""
_COLUMNS_DESCRIBED = 30
#: The sections that open the page, and their classes.
_FIRST = {
    sections.RISK: "design",
    sections.TOGETHER: "together",
    sections.VERDICT: "verdict",
    sections.NOTES: "notes",
}
_TESTS = {
    "calibrated": "The calibrated test compares the data with samples from a fitted extreme-value "
    "copula that have the same ties. Its level rests on simulation studies, not on a proof.",
    "multiplier": "The test is the multiplier test of Bücher, Dette and Volgushev (2011).",
    "kendall": "The test is that of Ben Ghorbal, Genest and Nešlehová (2009).",
    "max-stability": "The test is that of Kojadinovic, Segers and Yan (2011).",
    "cfg": "The test is that of Kojadinovic and Yan (2010).",
}


def render(found: Analysis, arguments: list[str] | None, repeat: str = "") -> str:
    """The page, made by the command's ``arguments`` if any. The design values come first.

    ``repeat`` is the configuration that stands for those arguments.
    """
    built = groups.build(found)
    built[0].parts.append(_description(found))
    built.sort(key=lambda section: section.title not in _FIRST)
    first = sum(section.title in _FIRST for section in built)
    built[first:first] = sensitivity.sections(found)
    built.append(_method(found, arguments))
    pictures = list(figures.pictures(found))
    body = "".join(
        _section(section, [each for each in pictures if each.section == section.title], found)
        for section in built
    )
    if repeat:
        said = "Saved in the folder where the command ran, this repeats it with pickands --config."
        body += f"<section>\n<h2>Configuration</h2>\n<p>{said}</p>\n"
        body += f"<pre>{_text(repeat)}</pre>\n</section>\n"
    subject = "Dependence of extremes" if len(found.data) > 1 else "Extremes"
    title = _text(found.title or f"{subject}: {some(list(found.data), 4)}")
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f"<title>{title}</title>\n<style>{_STYLE}</style>\n</head>\n"
        f"<body>\n<h1>{title}</h1>\n<p>Source: {_text(found.source)}</p>\n{body}</body>\n</html>\n"
    )


def _description(found: Analysis) -> Table:
    """The values that were analysed: the complete rows, or each column's own."""
    complete = ~np.logical_or.reduce([np.isnan(values) for values in found.data.values()])
    rows, own = [], found.pairs or (found.record and not found.record.shared.all())
    for name, column in list(found.data.items())[:_COLUMNS_DESCRIBED]:
        values = column[~np.isnan(column) if own else complete]
        spread = map(number, np.quantile(values, [0, 0.5, 1])) if values.size else "---"
        counts = (len(values), np.isnan(column).sum(), len(np.unique(values)))
        rows.append([found.label(name), *(f"{count:,}" for count in counts), *spread])
    if (more := len(found.data) - len(rows)) > 0:
        rows.append([f"and {more:,} more", *[""] * 6])
    return Table(["column", "used", "missing", "distinct", "least", "median", "greatest"], rows, 1)


def _method(found: Analysis, arguments: list[str] | None) -> Section:
    sentences = [
        "A copula C describes how variables go together, apart from the distribution of each. "
        "Those of maxima tend to extreme-value copulas, which the Pickands function A describes "
        "whole: for two columns, C(y^(1−t), y^t) = y^A(t), and the tail dependence is 2 − 2 A(½).",
        "A is estimated from the ranks, with average ranks for ties, and assumes no family.",
    ]
    if len(found.data) == 1:
        sentences = ["One column was fitted, so there is no dependence."]
    if any(result and result.method == "md" for result in (found.pairs, found.estimate)):
        sentences.append("Its estimator is that of Bücher, Dette and Volgushev (2011).")
    if found.storms:
        sentences.append(
            "Only the part of the copula above the thresholds is used, and a chance per row "
            "becomes one per storm. A dependence that fades does so at the rate η of Ledford and "
            "Tawn (1996). The resamples are of whole years, if the record has enough."
        )
    if found.bounds["n_floored"]:
        sentences.append("Readings at a floor, and censored ones, count only as bounds.")
    if found.test:
        sentences.append(_TESTS[found.test.method])
    if found.pairs and found.pairs.pvalue is not None:
        sentences += [_TESTS["calibrated"], "Its p-values are adjusted by Benjamini–Hochberg."]
    if found.band:
        sentences.append(
            f"The intervals of A hold at each t alone. They invert a test, simulated with "
            f"{found.band.n_resamples:,} resamples, and assume an extreme-value copula."
        )
    if margins := found.margins:
        fits = {f"{m.kind.title} by {METHODS[m.method]}": None for m in margins._margins}
        peaks = ", of the storms' peaks" * found.series
        sentences.append(
            f"The margins are {listed(list(fits))}{peaks}. A positive shape is a heavy tail."
        )
    if found.detrended:
        sentences.append(
            "Their locations, and the logarithms of any scales that move, are linear in the "
            "covariates (a non-stationary fit); the ranks are of what that leaves."
            if margins and margins.coefficients
            else "Their locations move linearly in time; the ranks are of what that leaves."
        )
    if margins and any(getattr(each, "effective_draws", None) for each in margins._margins):
        sentences.append(
            "With a history, a prior or covariates, a margin's resamples are draws from its "
            "posterior. Years under a perception threshold count as censored."
        )
    if found.risk and len(found.data) == 2:
        sentences.append(
            "The Kendall period is that of any observation beyond the curve of equal joint "
            "probability through the two values. The most likely design event is the point of "
            "highest density on a curve of equal return period."
        )
    if found.network:
        sentences.append(
            "Without a family, the copula of the sites is a mixture of logistic storms. The "
            "total's level is simulated, as are the counts of many sites. Each resample is a whole "
            "model, in which the errors of the sites and of their dependence are linked as in the "
            "record. The limits also span the answers with all sites moved in step."
        )
    if found.model and found.model.n_resamples:
        sentences.append(
            f"The intervals of the joint model come from {found.model.n_resamples:,} resampled "
            f"models of the margins{' and the dependence' * (len(found.data) == 2)}. Their "
            "coverage rests on simulation studies."
        )
    facts = [
        *([] if arguments is None else [("command", shlex.join(["pickands", *arguments]))]),
        ("seed", str(found.seed)),
        ("versions", _versions(versions())),
    ]
    if origin := found.model and found.model.provenance:
        if origin["versions"] != versions():
            facts.append(("fitted with", _versions(origin["versions"])))
        facts += [
            ("data, SHA-256", origin["data_sha256"]),
            ("options", _options(origin["options"])),
        ]
    return Section("Method", [sentences[0], " ".join(sentences[1:]), Facts(facts)])


def _versions(packages: Mapping[str, str]) -> str:
    return ", ".join(f"{name} {version}" for name, version in packages.items())


def _options(options: Mapping[str, Any]) -> str:
    """Those that are set, and of many columns the first few."""
    said = [
        f"{name} ({_options(value)})" if isinstance(value, Mapping) else f"{name} = {value}"
        for name, value in options.items()
        if value or (value == 0 and isinstance(value, float))
    ]
    return some(said, 12)


def _section(section: Section, pictures: list[figures.Picture], found: Analysis) -> str:
    parts = "\n".join(map(_part, section.parts))
    drawn = "".join(
        f'<figure><img alt="{_text(picture.caption.partition(".")[0])}" '
        f'src="data:image/svg+xml;base64,{base64.b64encode(figures.svg(picture, found)).decode()}">'
        f"<figcaption>{_text(picture.caption)}</figcaption></figure>\n"
        for picture in pictures
    )
    drawn = drawn and f'<div class="figures">\n{drawn}</div>\n'
    style = f' class="{_FIRST[section.title]}"' if section.title in _FIRST else ""
    return f"<section{style}>\n<h2>{_text(section.title)}</h2>\n{parts}\n{drawn}</section>\n"


def _part(part: Part) -> str:
    if isinstance(part, Facts):
        rows = (f"<dt>{_text(label)}</dt><dd>{_text(text)}</dd>" for label, text in part.rows)
        return f"<dl>{''.join(rows)}</dl>"
    if isinstance(part, Bullets):
        start = '<ul class="caution">' if part.caution else "<ul>"
        return f"{start}{''.join(f'<li>{_text(item)}</li>' for item in part.items)}</ul>"
    if isinstance(part, Table):
        head = _row("th", part.header, part.text_columns)
        body = "".join(_row("td", row, part.text_columns) for row in part.rows)
        return f'<div class="scroll"><table><thead>{head}</thead>{body}</table></div>'
    return f"<p>{_text(part)}</p>"


def _row(tag: str, cells: list[str], text_columns: int) -> str:
    inner = []
    for j, cell in enumerate(map(_text, cells)):
        value, bracket, limits = cell.partition(" (")
        if j < text_columns:
            inner.append(f'<{tag} class="text">{cell}</{tag}>')
        elif bracket and tag == "td":
            inner.append(f'<td>{value} <span class="limits">({limits}</span></td>')
        else:
            inner.append(f"<{tag}>{cell}</{tag}>")
    return f"<tr>{''.join(inner)}</tr>\n"


def _text(text: str) -> str:
    return html.escape(visible(text))
