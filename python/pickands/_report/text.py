"""Sections as plain text."""

from __future__ import annotations

import textwrap

from .document import Bullets, Code, Facts, Lead, Part, Section, Table

_WIDTH = 80


def render(sections: list[Section]) -> str:
    """The sections, for a terminal of 80 columns."""
    blocks = [
        section.title + "\n" + "\n\n".join("\n".join(_lines(part)) for part in section.parts)
        for section in sections
    ]
    return "\n\n".join(blocks) + "\n"


def _lines(part: Part) -> list[str]:
    if isinstance(part, Lead):
        return [_wrap(sentence, "  ") for sentence in part.sentences]
    if isinstance(part, Code):
        return part.text.splitlines()
    if isinstance(part, Facts):
        width = max(len(label) for label, _ in part.rows)
        return [_wrap(text, f"  {label:<{width}}  ") for label, text in part.rows]
    if isinstance(part, Bullets):
        return [_wrap(item, "  ! " if part.caution else "  - ") for item in part.items]
    if isinstance(part, Table):
        rows = [part.header, *part.rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        specs = [f"{'<' if j < part.text_columns else '>'}{w}" for j, w in enumerate(widths)]
        return [("  " + "  ".join(map(format, row, specs))).rstrip() for row in rows]
    return [_wrap(part, "  ")]


def _wrap(text: str, first: str) -> str:
    return textwrap.fill(
        text,
        max(_WIDTH, len(first) + 30),
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_long_words=False,
        break_on_hyphens=False,
    )
