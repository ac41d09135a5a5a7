"""The ``pickands`` command.

Data flow one way: ``arguments`` → ``source`` → ``running`` → JSON (``record``), or the text and
the page that the folder ``_report`` makes.
"""

from __future__ import annotations

from collections.abc import Sequence

from .._base.message import in_flags
from . import terminal

_FAILED, _BAD_INPUT = 1, 2
#: What a shell reports for a program stopped by SIGINT and by SIGPIPE.
_INTERRUPTED, _CLOSED_PIPE = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command on ``argv``, by default the process's arguments, and give its exit status."""
    try:
        try:
            _run(argv)
        except SystemExit:  # After --help or --version.
            terminal.write("")
    except KeyboardInterrupt:
        terminal.complain("interrupted")
        return _INTERRUPTED
    except BrokenPipeError:
        return _CLOSED_PIPE
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        terminal.complain(f"error: {where}{error.strerror or error}.")
    except MemoryError:
        terminal.complain("error: Out of memory. Use fewer rows, columns or resamples.")
    except (ValueError, TypeError, ImportError, ArithmeticError) as error:
        terminal.complain(f"error: {in_flags(error)}")
    except RuntimeError as error:  # What SciPy's solvers raise when they do not converge.
        terminal.complain(f"error: A computation failed, through no fault of the input: {error}")
        return _FAILED
    else:
        return 0
    return _BAD_INPUT


def _run(argv: Sequence[str] | None) -> None:
    from .._report import sections, text
    from . import arguments, outputs, record, running, wildcards

    args = arguments.parse(argv)
    args.files = wildcards.expand(args.files)
    outputs.check(args)
    found = running.run(args)
    outputs.write(found, args)
    terminal.write(record.dumps(found) if args.json else text.render(sections.build(found)))
