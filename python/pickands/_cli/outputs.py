"""The files that the command writes."""

from __future__ import annotations

import argparse
import contextlib
import csv
import io
import os
import re
import sys
from collections.abc import Iterable, Mapping
from typing import Any

from .._base.calls import computing
from .._base.extras import require
from .._base.files import IN_USE, identity, is_in_use, try_folder, write_whole
from .._base.progress import aside
from .._base.result import plain
from .._base.text import visible
from .._batch.pairwise import PairwiseResult
from .._report.analysis import Analysis
from .._saved import load
from . import terminal

#: The attributes of an analysis that ``--save`` writes, each to a file of its name.
RESULTS = (
    "blocks",
    "estimate",
    "band",
    "test",
    "pairs",
    "family",
    "goodness_of_fit",
    "families",
    "margins",
    "model",
    "tail_measures",
)
_ENDINGS = {"--report": ".html", "--csv": ".csv", "--simulate": ".csv"}
#: The endings by which other programs would take a file for what it is not.
_FORMATS = {
    *(".csv", ".tsv", ".html", ".json", ".xlsx", ".xls", ".xlsm", ".ods", ".parquet", ".feather"),
    *(".nc", ".h5", ".npy", ".npz", ".pkl", ".pdf", ".docx", ".doc", ".png", ".svg", ".jpg"),
    *(".gz", ".zip", ".bz2", ".xz", ".zst"),
}


def check(args: argparse.Namespace) -> None:
    """Refuse, before any long work, an output that cannot or must not be written."""
    targets = [(f"--{name}", getattr(args, name)) for name in ("report", "csv", "simulate")]
    if args.save is not None:
        if os.path.isdir(args.save):
            targets += [("--save", _saved_path(args.save, name)) for name in RESULTS]
        elif os.path.lexists(args.save):
            raise ValueError(f"--save takes a folder, and {args.save} is a file.")
        else:
            targets.append(("--save", args.save))
    seen: dict[str, str] = {}
    for flag, path in targets:
        if path is None:
            continue
        if problem := _problem(path, args) or _misnamed(flag, path):
            raise ValueError(f"{flag} cannot write {path!r}: {problem}.")
        if (other := seen.setdefault(identity(path), flag)) != flag:
            raise ValueError(f"{other} and {flag} both name {path!r}; give each its own.")
    if args.report is not None:
        require("matplotlib", extra="plot", purpose="--report")


def _problem(path: str, args: argparse.Namespace) -> str | None:
    if path in ("", "-"):
        return "give a name"
    if _is_input(path, args):
        return "it is the input file. Choose another name"
    if os.path.isdir(path):
        return "it is a folder. Give a file's name"
    if os.path.exists(path) and not os.access(path, os.W_OK):
        return "it is read-only"
    if is_in_use(path):
        return IN_USE
    if os.path.exists(path) and not os.path.isfile(path):
        return None
    folder = os.path.dirname(os.path.realpath(path))
    if not os.path.isdir(folder):
        return "its folder does not exist"
    try:  # Only trying tells: permissions do not show a read-only or a virtual file system.
        try_folder(folder)
    except OSError as error:
        return f"no file can be made in its folder ({error.strerror})"
    return None


def _misnamed(flag: str, path: str) -> str | None:
    own, ending = _ENDINGS.get(flag), os.path.splitext(path)[1].lower()
    if own is None or ending == own or ending not in _FORMATS:
        return None
    more = ", and print that to PDF from a browser" * (ending == ".pdf")
    return f"it writes {own[1:].upper()}, and not {ending[1:].upper()}. End its name in {own}{more}"


def _is_input(path: str, args: argparse.Namespace) -> bool:
    with contextlib.suppress(OSError, ValueError, AttributeError):
        if os.path.isfile(path):
            names = [*args.files, *filter(None, [args.response, args.config])]
            names += [file for _, file in args.history or ()]
            sources = (os.fstat(sys.stdin.fileno()) if f == "-" else os.stat(f) for f in names)
            return any(os.path.samestat(source, os.stat(path)) for source in sources)
    return False


@computing("Writing")
def write(found: Analysis, args: argparse.Namespace) -> None:
    """Write each file that was asked for, whole or not at all."""
    if args.save is not None:
        os.makedirs(args.save, exist_ok=True)
        for name in RESULTS:
            if (result := getattr(found, name)) is not None:
                result.save(_saved_path(args.save, name))
            elif _is_result(path := _saved_path(args.save, name)):  # A folder holds one run.
                os.remove(path)
                with aside():
                    terminal.complain(f"removed {path}, which an earlier run had saved")
    if args.csv is not None and found.pairs is not None:
        # The byte-order mark is what makes Excel read UTF-8.
        write_whole(args.csv, _pairs_csv(found.pairs), encoding="utf-8-sig")
    if found.events is not None:
        write_whole(found.events.path, _events_csv(found.events.columns), encoding="utf-8-sig")
    if args.report is not None:
        from .._report import page

        write_whole(args.report, page.render(found, args.given, args.repeat))


def _is_result(path: str) -> bool:
    try:
        return os.path.isfile(path) and load(path) is not None
    except (OSError, ValueError):
        return False


def _saved_path(folder: str, name: str) -> str:
    return os.path.join(folder, f"{name}.json")


def _pairs_csv(pairs: PairwiseResult) -> str:
    table = {name: plain(values) for name, values in pairs._table().items()}
    as_text = {name: _no_formula(visible(name)) for name in pairs.columns}
    for side in ("first", "second"):
        table[side] = [as_text[name] for name in table[side]]
    return _csv(table, zip(*table.values(), strict=True))


def _events_csv(columns: Mapping[str, Any]) -> str:
    rows = zip(*(map(each.item, range(len(each))) for each in columns.values()), strict=True)
    return _csv([_no_formula(visible(name)) for name in columns], rows)


def _csv(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(header)
    writer.writerows(rows)
    return stream.getvalue()


def _no_formula(name: str) -> str:
    """A name that no spreadsheet takes for a formula, even if it splits cells at semicolons."""
    return re.sub(r"(^|;)(?=[\s\"]*[-=+@＝＋－＠])", r"\1'", name)
