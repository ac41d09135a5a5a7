"""Users' text, made safe to print."""

from __future__ import annotations

import re

#: Control characters in a column's name could move the cursor, or reverse the text.
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def visible(text: str) -> str:
    """``text`` with its control characters, and any bytes that are not text, as escapes."""
    text = _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)
    return text.encode("utf-8", "backslashreplace").decode("utf-8")


def one_line(text: str) -> str:
    """``visible``, and with line breaks and tabs as escapes too, so that it fakes no other row."""
    return visible(text).replace("\n", "\\n").replace("\t", "\\t")
