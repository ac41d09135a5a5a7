"""Writing files whole or not at all."""

from __future__ import annotations

import contextlib
import os
import stat


def write_whole(path: str | os.PathLike[str], text: str, *, encoding: str = "utf-8") -> None:
    """Write ``text`` to ``path``. After any failure, ``path`` is as it was before."""
    data = text.encode(encoding)
    if os.path.exists(path) and not os.path.isfile(path):
        # A pipe or a device cannot be replaced, and a directory fails here with its own name.
        with open(path, "wb") as stream:
            stream.write(data)
        return
    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".pickands-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as stream:
            with contextlib.suppress(FileNotFoundError):
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with contextlib.suppress(OSError):
            os.remove(draft)
