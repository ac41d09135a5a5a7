"""Writing files whole or not at all, and telling whether two names mean one file."""

from __future__ import annotations

import contextlib
import errno
import os
import stat
import sys
import time

WINDOWS = sys.platform == "win32"
#: Whether the usual file system takes upper and lower case as one.
_IGNORES_CASE = WINDOWS or sys.platform == "darwin"
#: Seconds to wait on Windows, where a virus scanner may hold a file for a moment.
_PAUSES = (0.01, 0.05, 0.2, 0.5)
IN_USE = "another program, such as Excel, may have it open. Close it there, or choose another name"


def identity(path: str) -> str:
    """What the names of one file have in common, whether or not it exists yet."""
    real = os.path.realpath(path)
    return real.lower() if _IGNORES_CASE else real


def is_in_use(path: str) -> bool:
    """Whether a writable file is locked, as Windows does for a program that has it open."""
    if WINDOWS and os.path.isfile(path):
        try:
            open(path, "r+b").close()
        except PermissionError:
            return True
    return False


def try_folder(folder: str) -> None:
    """Make a file in ``folder`` and remove it, or raise ``OSError``."""
    # Not with tempfile: on Windows it answers a refusal by trying other names, for hours.
    draft = _draft_in(folder)
    open(draft, "xb").close()
    with contextlib.suppress(OSError):
        os.remove(draft)


def write_whole(path: str | os.PathLike[str], text: str, *, encoding: str = "utf-8") -> None:
    """Write ``text`` to ``path``. After any failure, ``path`` is as it was before."""
    data = text.encode(encoding)
    if os.path.exists(path) and not os.path.isfile(path):
        # A pipe or a device cannot be replaced, and a directory fails here with its own name.
        with open(path, "wb") as stream:
            stream.write(data)
        return
    target = os.path.realpath(path)
    draft = _draft_in(os.path.dirname(target))
    try:
        if WINDOWS and os.path.exists(target) and not os.access(target, os.W_OK):
            # Windows would neither replace it, nor remove a draft that has its mode.
            raise OSError(errno.EACCES, "It is read-only")
        with open(draft, "xb") as stream:
            with contextlib.suppress(FileNotFoundError):
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        _replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with contextlib.suppress(OSError):
            os.remove(draft)


def _draft_in(folder: str) -> str:
    return os.path.join(folder, f".pickands-{os.urandom(6).hex()}.tmp")


def _replace(draft: str, target: str) -> None:
    if not WINDOWS:
        return os.replace(draft, target)
    for pause in (0, *_PAUSES):
        time.sleep(pause)
        with contextlib.suppress(PermissionError):
            return os.replace(draft, target)
    raise OSError(errno.EACCES, f"It cannot be replaced: {IN_USE}")
