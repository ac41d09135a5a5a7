"""From bytes in any encoding to UTF-8."""

from __future__ import annotations

import codecs
import contextlib
import re

from ..options import Options, Refusal, each

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def decode(data: bytearray, options: Options) -> bytearray:
    """``data``, changed in place to UTF-8 with every line ended by a line feed."""
    if options.encoding or 0 in data or not data.isascii():
        data[:] = _text(data, options).encode(errors="replace")
    if b"\r" in data:
        data[:] = data.replace(b"\r\n", b"\n")
    if b"\r" in data:
        data[:] = data.replace(b"\r", b"\n")
    if data.endswith(b"\x1a"):  # DOS programs end a file with Ctrl-Z.
        data[:] = data.rstrip(b"\x1a")
    if not data.endswith(b"\n"):
        data += b"\n"
    return data


def _text(data: bytearray, options: Options) -> str:
    encoding = options.encoding or _marked(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(
            f"{options.hint('encoding', encoding)} names no text encoding; try utf-8 or cp1252."
        ) from None
    except UnicodeError as error:
        if encoding:
            raise Refusal(
                f"The file is not valid {encoding} ({getattr(error, 'reason', error)}).",
                each("encoding", ["utf-8", "cp1252"]),
                "save it again as UTF-8",
            ) from None
        text = _decode_legacy(data, options)
    if "\0" in text:
        raise _with_nul(text)
    return text.replace("\ufeff", "")  # Joined files have byte-order marks inside.


def _marked(data: bytearray) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Digits in UTF-16 have a zero for every second byte.
    even, odd = data[:4000:2], data[1:4000:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) > 10 * others.count(0):
            return encoding
    return None


def _decode_legacy(data: bytearray, options: Options) -> str:
    if b"\0" in data:
        raise _with_nul(data[: data.index(0) + 1].decode("latin-1"))
    for encoding in _likely_code_pages(data):
        with contextlib.suppress(UnicodeError):
            text = data.decode(encoding)
            options.note(
                f"The file is not UTF-8, and was read as {encoding}. If names look wrong, give "
                f"its encoding with {options.hint('encoding')}."
            )
            return text
    raise _not_text()


def _likely_code_pages(data: bytearray) -> list[str]:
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


def _with_nul(text: str) -> ValueError:
    """A NUL after lines of text is damage, and not another format."""
    start = text[: text.index("\0")]
    row = len(re.findall(r"\r\n?|\n", start)) + 1
    if row == 1 or re.search(r"[\x01-\x08\x0e-\x1f]", start) or start.startswith("%PDF"):
        return _not_text()
    return ValueError(
        f"Row {row:,} holds a NUL byte, such as a logger writes when it loses power. Correct that "
        "row in a text editor, or remove it."
    )


def _not_text() -> Refusal:
    return Refusal(
        "The file is neither text nor an xlsx workbook.",
        each("encoding", ["utf-16-le", "utf-16-be"]),
        "save it as CSV",
    )
