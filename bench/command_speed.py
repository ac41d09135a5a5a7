"""The time of the S-22 tutorial's command with its report, in default tests of 1000 rows."""

from __future__ import annotations

import argparse
import contextlib
import io
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pickands as pk
import study
import timing
from pickands._cli import main

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
FLAGS = (
    "--columns rainfall oswl --threshold 0.95 --lag 1 --nan-policy available --event 6 4 "
    "--return-periods 10 100"
)
_MOST_TESTS = 300
_SERIAL = study.Miss("more threads quicken the test, but not loading modules or drawing", 200)


def command(chosen: argparse.Namespace) -> bool:
    """With one thread and with two; in a new process, and in one that has loaded its modules."""
    if not (data := DATA / "s22_daily.csv").exists():
        print(f"{data} is missing, so the command is not timed.")
        return True
    rows, figures = [], []
    with tempfile.TemporaryDirectory() as folder:
        for workers in (1, 2):
            page = str(Path(folder, "s22.html"))
            test, *times = _times([str(data), *FLAGS.split(), "--report", page], workers)
            rows.append(
                [
                    workers,
                    f"{1000 * test:.1f} ms",
                    *(f"{t:.1f} s, {t / test:.0f} tests" for t in times),
                ]
            )
            figures.append(
                timing.ratio(
                    f"{workers} threads", times[0], test, miss=_SERIAL if workers > 1 else None
                )
            )
    header = ["Threads", "One test", "The command", "With Python and its modules loaded"]
    study.write_table(chosen, "command-speed", header, rows)
    return study.check(f"The command takes at most {_MOST_TESTS} tests", figures, most=_MOST_TESTS)


def _times(arguments: list[str], workers: int) -> list[float]:
    arguments, (x, y) = [*arguments, f"--workers={workers}"], timing.columns(1000)
    # An installed package has its byte code, so the first turn may write it.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}

    def fresh() -> None:
        call = [sys.executable, "-m", "pickands", *arguments]
        subprocess.run(call, check=True, capture_output=True, env=environment)

    def loaded() -> None:
        with contextlib.redirect_stdout(io.StringIO()):
            if main(arguments):
                raise RuntimeError("The command failed.")

    # In turns with the command, the test would find cold caches, and so flatter the ratio.
    (test,) = timing.seconds(lambda: pk.ev_test(x, y, rng=1, workers=workers))
    return [float(test), *timing.seconds(fresh, loaded)]


if __name__ == "__main__":
    sys.exit(study.main(__doc__, [command]))
