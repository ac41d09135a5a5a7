"""From bytes to text."""

from __future__ import annotations

import codecs
import contextlib
import re

from .._warnings import warn
from .options import Options

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def decode(data: bytes, options: Options) -> str:
    """The text of ``data``, with every line ended by a line feed."""
    encoding = options.encoding or _marked(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(
            f"{options.hint('encoding', encoding)} names no text encoding; try utf-8 or cp1252."
        ) from None
    except UnicodeError as error:
        if encoding:
            raise ValueError(
                f"The file is not valid {encoding} ({getattr(error, 'reason', error)}). Give its "
                f"encoding with {options.hint('encoding')}, or save it again as UTF-8."
            ) from None
        text = _decode_legacy(data, options)
    if "\0" in text:
        raise _not_text(options)
    # Joined files have byte-order marks inside, and DOS programs end a file with Ctrl-Z.
    return text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Digits in UTF-16 have a zero for every second byte.
    even, odd = data[:4000:2], data[1:4000:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) > 10 * others.count(0):
            return encoding
    return None


def _decode_legacy(data: bytes, options: Options) -> str:
    if b"\0" in data:
        raise _not_text(options)
    for encoding in _likely_code_pages(data):
        with contextlib.suppress(UnicodeError):
            text = data.decode(encoding)
            warn(
                f"The file is not UTF-8, and was read as {encoding}. If names look wrong, give "
                f"its encoding with {options.hint('encoding')}."
            )
            return text
    raise _not_text(options)


def _likely_code_pages(data: bytes) -> list[str]:
    # A table has too few letters for statistics to tell the Latin code pages apart, so accents
    # that stand alone mean the commonest. Whole words outside ASCII mean another script.
    words = b" ".join(re.findall(rb"[A-Za-z\x80-\xff]+", data[:200_000]))
    guesses = []
    if re.search(rb"[\x80-\xff]{4}", words):
        from charset_normalizer import from_bytes

        guesses = [match.encoding for match in from_bytes(words)]
    digits = b"0123456789+-.,;\t\n"
    keep_digits = [name for name in guesses if digits.decode(name, "replace") == digits.decode()]
    return [*keep_digits, "cp1252", "mac-roman"]


def _not_text(options: Options) -> ValueError:
    return ValueError(
        "The file is neither text nor an xlsx workbook. Save it as CSV, or give its encoding with "
        f"{options.hint('encoding')}."
    )
