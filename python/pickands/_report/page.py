"""The analysis as one self-contained page, with no script and nothing to fetch."""

from __future__ import annotations

import base64
import html
import itertools
import re

import numpy as np

from .._base.diagnostic import diverted
from .._base.text import visible
from .._base.version import VERSION
from . import drawing, figures, largest, methods, provenance, sections, sensitivity
from .analysis import Analysis
from .document import Bullets, Code, Facts, Lead, Part, Section, Table, number
from .style import STYLE

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_COLUMNS_DESCRIBED = 30
#: A table of up to so many rows is not broken over two pages.
_SHORT = 16
_DATE = re.compile(r"\b\d{4}-\d\d-\d\d\b")
_SIGNATURES = ("Prepared by", "Signature", "Date", "Checked by", "Signature", "Date")


def render(found: Analysis, arguments: list[str] | None, repeat: str = "") -> str:
    """The page, made by the command's ``arguments`` if any.

    ``repeat`` is the configuration that stands for those arguments.
    """
    with diverted():  # The answers have kept their doubts, and a plot asks far beyond them.
        built = _sections(found)
        pictures = list(figures.pictures(found))
        drawn = list(zip(pictures, drawing.as_svg(pictures, found), strict=True))
    built.append(Section("Provenance", provenance.parts(found, arguments, repeat)))
    numbers = itertools.count(1)
    body = [
        f'<section id="s{k}">\n<h2>{_text(title)}</h2>\n'
        + "\n".join(map(_part, parts))
        + _figures([(next(numbers), *each) for each in drawn if each[0].section == title])
        + "</section>\n"
        for k, (title, parts) in enumerate(built, 1)
    ]
    links = [f'<a href="#s{k}">{_text(each.title)}</a>' for k, each in enumerate(built, 1)]
    lines = "".join(f"<span>{label}</span>" for label in _SIGNATURES)
    body[0] += f'<div class="signatures">{lines}</div>\n<nav>{" ".join(links[1:])}</nav>\n'
    title = _text(found.title or _title(found))
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f"<title>{title}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n"
        f"<header>\n<h1>{title}</h1>\n"
        f"<p>Source: {_text(found.source)}. Made with pickands {VERSION}.</p>\n</header>\n"
        f"{''.join(body)}</body>\n</html>\n"
    )


def _title(found: Analysis) -> str:
    width = len(found.data)
    subject = "Dependence of extremes" if width > 1 else "Extremes"
    if found.design:
        subject = "Joint frequency analysis" if width > 1 else "Frequency analysis"
    return f"{subject}: {', '.join(found.data) if width < 4 else f'{width} columns'}"


def _sections(found: Analysis) -> list[Section]:
    """Those of the text, with what only the page has."""
    built = sections.build(found)
    parts = {section.title: section.parts for section in built}
    parts[sections.DATA].append(_description(found))
    if design := found.design:
        more = [Section("The largest events", largest.parts(design.model, found))]
        if choices := sensitivity.compute(design, found):
            more.insert(0, Section("How the answer moves with the choices", choices.parts))
            parts[sections.ANSWER].insert(-1, choices.in_short)
        after = list(parts).index(sections.RISK) + 1
        built[after:after] = more
    return built + methods.sections(found)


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


def _figures(drawn: list[tuple[int, figures.Picture, bytes]]) -> str:
    inner = "".join(
        ('<figure class="wide">' if picture.inches[0] > figures.INCHES[0] else "<figure>")
        + f'<img alt="{_text(picture.caption.partition(". ")[0])}" '
        f'src="data:image/svg+xml;base64,{base64.b64encode(svg).decode()}">'
        f"<figcaption><strong>Figure {k}.</strong> {_text(picture.caption)}</figcaption></figure>\n"
        for k, picture, svg in drawn
    )
    return inner and f'\n<div class="figures">\n{inner}</div>\n'


def _part(part: Part) -> str:
    if isinstance(part, Lead):
        return f'<div class="lead">{"".join(map(_part, part.sentences))}</div>'
    if isinstance(part, Facts):
        rows = (
            f"<div><dt>{_text(key)}</dt><dd>{_text(text)}</dd></div>" for key, text in part.rows
        )
        return f"<dl>{''.join(rows)}</dl>"
    if isinstance(part, Bullets):
        start = '<ul class="caution">' if part.caution else "<ul>"
        return f"{start}{''.join(f'<li>{_text(item)}</li>' for item in part.items)}</ul>"
    if isinstance(part, Table):
        head = _row("th", part.header, part.text_columns)
        body = "".join(_row("td", row, part.text_columns) for row in part.rows)
        style = "scroll" + " short" * (len(part.rows) <= _SHORT)
        return f'<div class="{style}"><table><thead>{head}</thead>{body}</table></div>'
    if isinstance(part, Code):
        return f"<pre>{_text(part.text)}</pre>"
    return f"<p>{_text(part)}</p>"


def _row(tag: str, cells: list[str], text_columns: int) -> str:
    inner = []
    for j, cell in enumerate(map(_text, cells)):
        value, bracket, limits = cell.partition(" (")
        if j < text_columns:
            dated = _DATE.sub(r"<time>\g<0></time>", cell)  # Which no line may break.
            inner.append(f'<{tag} class="text">{dated}</{tag}>')
        elif bracket and tag == "td":
            inner.append(f'<td>{value} <span class="limits">({limits}</span></td>')
        else:
            inner.append(f"<{tag}>{cell}</{tag}>")
    return f"<tr>{''.join(inner)}</tr>\n"


def _text(text: str) -> str:
    return html.escape(visible(text))
