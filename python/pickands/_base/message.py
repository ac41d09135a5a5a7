"""Messages whose remedies Python words as options, and the command as flags."""

from __future__ import annotations

from collections.abc import Sequence

_MOST_LISTED = 4


class Message(str):
    """The parts joined: Python's wording, with the command's in ``flags``."""

    flags: str

    def __new__(cls, *parts: str) -> Message:
        message = super().__new__(cls, "".join(parts))
        message.flags = "".join(map(in_flags, parts))
        return message


def in_flags(text: object) -> str:
    """The command's wording of a message, or of an error that was raised with one."""
    if isinstance(text, Exception) and len(text.args) == 1:
        text = text.args[0]
    return text.flags if isinstance(text, Message) else str(text)


def worded(python: str, flags: str) -> Message:
    """A phrase that differs between Python and the command."""
    message = Message(python)
    message.flags = flags
    return message


def option(name: str, value: object = None) -> Message:
    """An option, perhaps with its value, that has a flag of the same name."""
    flag = "--" + name.replace("_", "-")
    if value is None:
        return worded(f"{name}=", flag)
    shown = f"{value:.4g}" if isinstance(value, float) else repr(value)
    return worded(f"{name}={shown}", flag if value is True else f"{flag} {shown.strip(chr(39))}")


GIVE_TIME = worded("give time=", "add a column of years or dates")


def listed(items: Sequence[str]) -> str:
    """The items as in a sentence, with only the first of many."""
    if len(items) > _MOST_LISTED:
        items = [*items[: _MOST_LISTED - 1], f"{len(items) - _MOST_LISTED + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def pvalue_text(p: float) -> str:
    """A p-value, without digits that a limit law cannot support."""
    return "p < 0.0001" if p < 1e-4 else f"p = {p:.2g}"
