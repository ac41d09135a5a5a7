"""The command's flags, and the combinations of them that make sense."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from typing import NoReturn

from .._base import checks, defaults
from .._base.limits import MAX_RESAMPLES, MAX_WORKERS
from .._base.version import VERSION
from .._estimators.formulas import METHODS
from .._evtests.entry import TESTS
from .._extremes.calendar import MONTHS
from .._parametric.models import FAMILIES
from . import (
    change_flags,
    column_flags,
    config,
    design_flags,
    history,
    input_flags,
    network_flags,
    record_flags,
)

_DESCRIPTION = """\
Give return levels, joint return periods and design events, with intervals, for
one column or many. Estimate how strongly their extremes go together (the
Pickands dependence function), and test whether an extreme-value copula fits."""
_COMMON = (
    *("files", "--example", "--columns", "--return-periods", "--event", "--block", "--threshold"),
    *("--margins", "--report", "--units", "--json", "--config", "--help"),
)
_EXAMPLES = """\
examples:
  pickands --example
  pickands floods.csv --columns upstream downstream --report floods.html
  pickands floods.xlsx --return-periods 10 100 --event 700 1100
  pickands coast.csv --trend --at 2050 --return-periods 100 --response z.csv
  pickands daily.csv --time date --block water-year --na -999
  pickands daily.csv --threshold 0.95 --lag 1 --return-periods 100
  pickands coast.csv --trend-in sea --nan-policy available --event 650 4.1
  pickands claims.csv --columns loss alae --censored at_limit none
  pickands gauges.csv --all-columns --return-periods 100 --at-least 5 10
  pickands gauges.csv --pairs --csv pairs.csv

The exit status is 0 whatever the test decides, and 2 for bad input."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}. See pickands --help.")


def parser() -> argparse.ArgumentParser:
    """All the flags."""
    result = _Parser(
        prog="pickands",
        usage="pickands FILE... [--columns A B] [options]",
        description=_DESCRIPTION,
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
        add_help=False,
    )
    common = result.add_argument_group("common flags")
    for add_group in (
        input_flags.add_input,
        design_flags.add_questions,
        _output,
        _blocks,
        record_flags.add_series,
        record_flags.add_bounds,
        design_flags.add_model,
        history.add_flags,
        change_flags.add_flags,
        _analysis,
        input_flags.add_form,
    ):
        add_group(result)
    add = result.add_argument_group("about").add_argument
    add("--config", metavar="FILE.toml", help="take files and flags from this; any given here win")
    add("-h", "--help", action="help", help="show this help")
    add("--version", action="version", version=f"pickands {VERSION}", help="show the version")
    _move_up(result, common)
    return result


def _move_up(parser: argparse.ArgumentParser, common: argparse._ArgumentGroup) -> None:
    """Show the common flags first, and not in the groups that define them."""
    homes = {
        (action.option_strings or [action.dest])[-1]: (group, action)
        for group in parser._action_groups
        for action in group._group_actions
    }
    for group, action in map(homes.__getitem__, _COMMON):
        group._group_actions.remove(action)
        common._group_actions.append(action)


def _analysis(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("analysis").add_argument
    add(
        "--estimator",
        choices=list(METHODS),
        default="md",
        metavar="NAME",
        help="%(choices)s (default: md, minimum distance)",
    )
    add(
        "--test",
        choices=["auto", *TESTS, "none"],
        default="auto",
        metavar="NAME",
        help="%(choices)s (auto: calibrated)",
    )
    add(
        "--family",
        type=str.lower,
        choices=[*FAMILIES, "all"],
        metavar="NAME",
        help="fit a family, or rank them all: %(choices)s",
    )
    add("--pairs", action="store_true", help="analyse every pair of the columns")
    add(
        "--resamples",
        type=_resamples,
        default=defaults.RESAMPLES,
        metavar="N",
        help="for tests and intervals; 0 skips them; or adaptive (default: %(default)s)",
    )
    add("--seed", type=int, default=0, metavar="N", help="of the random numbers (default: 0)")
    add("--workers", type=int, metavar="N", help="threads (default: all available cores)")


def _blocks(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("block maxima of series").add_argument
    add("--time", metavar="NAME", help="the column of dates; without --threshold, take maxima")
    add(
        "--block",
        type=_block,
        help=f"take a series' maxima by {', '.join(MONTHS)} or a count of rows (default: year)",
    )
    add(
        "--start-month",
        type=int,
        metavar="M",
        help="of a water year (default: 10) or of a season (default: 12)",
    )
    add(
        "--min-coverage",
        type=float,
        metavar="SHARE",
        help="drop blocks with a smaller share of their values (default: 0.8)",
    )


def _output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--report", metavar="FILE.html", help="write a self-contained page with pictures")
    add("--title", metavar="TEXT", help="the heading of that page")
    add(
        "--units",
        action="append",
        type=column_flags.entry(str, "a unit"),
        metavar="[COLUMN=]UNIT",
        help="the unit of all columns, of one, or as response=UNIT of the response; may recur",
    )
    add("--json", action="store_true", help="print one JSON object instead of text")
    add("--csv", metavar="FILE.csv", help="with --pairs, write one row for each pair")
    add(
        "--simulate",
        nargs=2,
        metavar=("N", "FILE.csv"),
        help="write N rows from the model; or as in 1000years, the events of those years",
    )
    add("--save", metavar="FOLDER", help="write each result as a file that pickands.load opens")


def _block(text: str) -> str | int:
    if text in MONTHS:
        return text
    if text.isdecimal() and int(text) > 0:
        return int(text)
    raise argparse.ArgumentTypeError(f"give {', '.join(MONTHS)} or a count of rows, not {text!r}")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """The checked arguments; ``given`` holds them as they were typed."""
    given = list(sys.argv[1:] if argv is None else argv)
    args, flags = (reading := parser()).parse_args(given), given
    if (path := args.config) is not None:
        files, own = config.read(path, reading)
        flags = [*own, f"--config={path}", *given]  # The later of two values holds.
        args = reading.parse_args(flags)
        args.files = args.files or files
    args.given = given
    args.series = bool(args.threshold or args.above)
    design_flags.read_trend(args)
    design_flags.read_event(args)
    network_flags.read_simulate(args)
    input_flags.check(args)
    args.repeat = config.repeating(args.files, flags, reading)
    args.test_resamples = args.resamples
    if args.resamples == "adaptive":  # Intervals and the test of a family need a number.
        args.resamples = defaults.RESAMPLES
    _check_numbers(args)
    # Only the file tells the width of all its columns, or that it has just one.
    lone = design_flags.fitted(args) and 1 in map(len, filter(None, (args.event, args.floor)))
    if args.columns or not (args.all_columns or lone):
        refuse_conflicts(args, len(args.columns) if args.columns else 2)
    return args


def refuse_conflicts(args: argparse.Namespace, width: int) -> None:
    """Refuse flags that do not go with each other, or with so many columns."""
    own = _conflicts(args, width) + design_flags.conflicts(args)
    own += change_flags.conflicts(args, design_flags.modelled(args))
    for wrong, message in own + network_flags.conflicts(args, width):
        if wrong:
            raise ValueError(message)


def _resamples(text: str) -> int | str:
    try:
        return text if text == "adaptive" else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"give a whole number or adaptive, not {text!r}") from None


def _check_numbers(args: argparse.Namespace) -> None:
    checks.integer("--resamples", args.resamples, 0, MAX_RESAMPLES)
    checks.integer("--seed", args.seed, 0)
    if args.workers is not None:
        checks.integer("--workers", args.workers, 1, MAX_WORKERS)
    if args.start_month is not None:
        checks.integer("--start-month", args.start_month, 1, 12)
    if args.min_coverage is not None:
        checks.number("--min-coverage", args.min_coverage, 0, 1)
    design_flags.check_numbers(args)
    change_flags.check_numbers(args)
    record_flags.check_numbers(args)
    network_flags.check_numbers(args)


def _conflicts(args: argparse.Namespace, width: int) -> list[tuple[object, str]]:
    """Conditions that are wrong, and why. No flag is ever ignored in silence."""
    risk = design_flags.modelled(args)
    return [
        (
            width < 2 and not design_flags.fitted(args),
            "--columns needs at least two columns, with spaces between them. For one alone, give "
            "--return-periods.",
        ),
        (
            width < 2 and (args.response or args.family or args.test in TESTS),
            "--response, --family and --test need a second column; leave them out.",
        ),
        (
            args.title is not None and args.report is None,
            "--title is the heading of a page; add --report.",
        ),
        (args.units and not design_flags.asked(args), "--units needs --return-periods or --event."),
        *record_flags.conflicts(args, width),
        (
            args.start_month is not None and args.block not in ("water-year", "season"),
            "--start-month needs --block water-year or --block season.",
        ),
        (
            args.min_coverage is not None and args.time is None and args.block is None,
            "--min-coverage needs --time or --block.",
        ),
        (args.csv is not None and not args.pairs, "--csv writes the table of pairs; add --pairs."),
        (
            args.pairs and (risk or args.family or args.estimator == "z"),
            "--pairs takes no --family, --return-periods, --event, --simulate or --estimator z. "
            "Leave it out, and choose exactly two columns or a network with --columns or "
            "--all-columns.",
        ),
        (
            args.pairs and args.test not in ("auto", "calibrated", "none"),
            "--pairs runs the calibrated test; leave out --test, or give --test none.",
        ),
        (
            not args.pairs and args.test in TESTS and width > TESTS[args.test].max_columns,
            f"--test {args.test} does not take {width} columns; leave it out, or add --pairs.",
        ),
        (
            args.resamples == 0 and args.test in TESTS,
            f"--resamples 0 skips every test; leave out that or --test {args.test}.",
        ),
    ]
