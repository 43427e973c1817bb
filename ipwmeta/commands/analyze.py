"""Compare the adjustments for publication bias on your own table of trials."""

import argparse
import errno
import os
import sys
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from ipwmeta._files import write_atomically
from ipwmeta.errors import InputError
from ipwmeta.errors.encoding import legible
from ipwmeta.io import ROLES, InputWarning, read_studies
from ipwmeta.io.registry import Registry, load_registry
from ipwmeta.io.registry.screening.timing import MIN_MONTHS
from ipwmeta.io.safe_output import printable
from ipwmeta.io.trials.forms import FORMS
from ipwmeta.io.trials.options import REPEATS
from ipwmeta.methods import METHODS, method_name
from ipwmeta.notes import Interface, interface
from ipwmeta.report import Analysis, analyze
from ipwmeta.report.terminal import summary_text, terminal_text
from ipwmeta.selection import SELECTION_FUNCTIONS
from ipwmeta.sensitivity.rising import USUAL_RATIO
from ipwmeta.studies import DIRECTIONS, Studies
from ipwmeta.weighting.interval_names import INTERVAL_CHOICES

_FORMATS = {"table": Analysis.to_text, "csv": Analysis.to_csv, "json": Analysis.to_json}
_MORE = "Add --full for every method and the limitations, or --report FILE for a report with figures."
_READING = ("direction", "measure", "outcome", "sheet", "decimal", "encoding", "ci_level")
_CHOOSING = ("form", "treatment", "control", "timepoint", "subgroup", "repeats")
_NEED_A_REGISTRY = ("include", "exclude", "size", "decisions", "as_of", "single_arm")


class Flags(Interface):
    """Has messages name the command's flags."""

    takes_options_for_exports = False

    def option(self, name: str, value: str = "") -> str:
        flag = "--" + {"columns": "column", "sizes": "size"}.get(name, name).replace("_", "-")
        return f'{flag} "{value}"' if " " in value else f"{flag} {value}".strip()

    def assign(self, example: Mapping[str, str | None]) -> str:
        flags = " ".join(f'--column "{role}={header or ""}"' for role, header in example.items())
        return printable(f"Say so with, for example, {flags}.")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    kinds = "CSV, TSV, a workbook, a Stata file or a RevMan export; - for standard input"
    parser.add_argument("trials", metavar="FILE", help=kinds)
    favoured = "the results that journals favour; for ratios, negative means below 1"
    parser.add_argument("--direction", required=True, choices=DIRECTIONS, help=favoured)

    add, repeat = _group(parser, "reading the table")
    add("--measure", help="OR, RR, RD, MD, SMD, HR or IRR; 'log OR', 'log RR' or 'log HR' for logarithms")
    roles = f"what a column holds; repeatable, and ROLE= switches a role off. Roles: {', '.join(ROLES)}"
    repeat("--column", metavar="ROLE=HEADER", help=roles)
    add("--outcome", help="the outcome's name or number, if there are several")
    add("--form", choices=FORMS, help="the one form of result to read, if the table has several")
    add("--treatment", action="append", metavar="ARM", help="the treated arm, or 'all'; repeatable")
    add("--control", action="append", metavar="ARM", help="the control arm, if not placebo; repeatable")
    add("--timepoint", help="the time point, if trials have several")
    add("--subgroup", help="keep only this subgroup")
    add("--repeats", choices=REPEATS, help="merge several rows of one trial, or keep each as a trial")
    add("--sheet", help="the workbook's sheet, if there are several")
    add("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ',', if the numbers do not show it")
    add("--encoding", help="the text encoding, if not Unicode or Windows-1252")
    add("--ci-level", type=float, metavar="LEVEL", help="the level of the table's limits (default 0.95)")

    add, repeat = _group(parser, "the registry")
    repeat("--registry", metavar="FILE", help="a ClinicalTrials.gov or ICTRP export; repeatable")
    for verb in ("include", "exclude"):
        repeat(f"--{verb}", metavar="ID,...", help=f"records to {verb}, whatever the rules say")
    repeat("--size", metavar="ID=N", help="the participants of a record that lacks them")
    months = f"the least time since a trial ended, or else began (default {MIN_MONTHS})"
    add("--min-months", type=int, default=MIN_MONTHS, metavar="N", help=months)
    add("--as-of", metavar="YYYY-MM-DD", help="the day from which to measure that (default: the export's)")
    add("--single-arm", action="store_true", help="let trials with a single arm count")

    add, repeat = _group(parser, "the analysis")
    add(
        "--selection",
        default="1-logit",
        choices=SELECTION_FUNCTIONS,
        help="the main IPW fit (default 1-logit)",
    )
    add(
        "--interval",
        default="bootstrap",
        choices=INTERVAL_CHOICES,
        metavar="NAME",
        help="that fit's interval throughout: bootstrap (the default), sandwich, jackknife (one parameter) "
        "or robust (two)",
    )
    add(
        "--ratio",
        type=float,
        default=USUAL_RATIO,
        help="the verdict allows for the most favourable result being up to this many times as likely to be "
        f"published as the least (default {USUAL_RATIO:g}; inf for no limit)",
    )
    extra = "a method to add to the usual ones; repeatable"
    repeat("--method", type=method_name, choices=METHODS, metavar="NAME", help=extra)
    add("--level", type=float, default=0.95, help="the confidence level (default 0.95)")
    add("--resamples", type=int, default=1000, metavar="N", help="bootstrap resamples (default 1000)")
    add("--seed", type=int, default=1, metavar="N", help="the bootstrap's seed (default 1)")

    add, _ = _group(parser, "output")
    add("--format", default="table", choices=_FORMATS, help="the form of the results (default table)")
    add("--full", action="store_true", help="also print every method and interval, and the limitations")
    add("--output", metavar="FILE", help="write the results here, not to standard output")
    add("--report", metavar="FILE", help="write an HTML report")
    add("--decisions", metavar="FILE", help="write the decision on each registry record as CSV")


def _group(parser: argparse.ArgumentParser, title: str) -> tuple[Callable[..., object], ...]:
    """Start a group of flags. Return a function that adds one, and one that adds a repeatable one."""
    add = parser.add_argument_group(title).add_argument
    return add, partial(add, action="append", default=[])


@Flags().in_use()
def run(args: argparse.Namespace) -> int:
    """Read, analyse, and only then write, so that a failure changes no file."""
    _check_options(args)
    studies = _read(args)
    analysis = analyze(
        studies,
        selection=args.selection,
        interval=args.interval,
        level=args.level,
        n_resamples=args.resamples,
        rng=args.seed,
        extra_methods=args.method,
        ratio=args.ratio,
    )
    if args.output or args.format != "table":
        results = _FORMATS[args.format](analysis)
    elif args.full or args.method:
        results = terminal_text(analysis, full=True, spell=legible)
    else:
        results = f"{analysis!r}{_MORE}\n"
    registry = analysis.registry
    files = {args.output: results} if args.output else {}
    if args.report:
        files[args.report] = analysis.to_html()
    if args.decisions and registry:
        files[args.decisions] = registry.to_csv()
    for path, content in files.items():
        write_atomically(path, content)
    if args.output or args.format != "table":
        print(summary_text(analysis, partial(legible, stream=sys.stderr)), file=sys.stderr)
    if not args.output:
        sys.stdout.write(results)
        sys.stdout.flush()
    for caution in analysis.cautions:
        print(f"ipwmeta: warning: {printable(caution)}", file=sys.stderr)
    for path in files:
        print(f"Wrote {path}", file=sys.stderr)
    return 0


def _check_options(args: argparse.Namespace) -> None:
    for name, least in (("seed", 0), ("resamples", 2)):
        if getattr(args, name) < least:
            raise InputError(f"--{name} must be at least {least}.")
    if not args.ratio >= 1:
        raise InputError("--ratio must be at least 1, such as 4, or inf for no limit.")
    used = [name for name in _NEED_A_REGISTRY if getattr(args, name)]
    used += ["min_months"] * (args.min_months != MIN_MONTHS)
    if used and not args.registry:
        raise InputError(f"{interface().option(used[0])} is about registry records. Give --registry too.")
    taken = [Path(path).resolve() for path in (args.trials, *args.registry)]
    for given in filter(None, (args.output, args.report, args.decisions)):
        path = Path(given).resolve()
        if path in taken or (path.is_file() and any(p.is_file() and path.samefile(p) for p in taken)):
            raise InputError(f"{given} is already an input or an output of this run. Choose another name.")
        if path.is_dir() or not path.parent.is_dir():
            code = errno.EISDIR if path.is_dir() else errno.ENOENT
            raise OSError(code, os.strerror(code), given)
        taken.append(path)


def _read(args: argparse.Namespace) -> Studies:
    columns = {role: _column(header) for role, header in _pairs(args.column, "--column", "se=StdErr").items()}
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return read_studies(
            sys.stdin.buffer if args.trials == "-" else Path(args.trials),
            columns=columns,
            registry=_registry(args) if args.registry else None,
            **{name: getattr(args, name) for name in (*_READING, *_CHOOSING)},
        )


def _column(header: str) -> str | int | None:
    return int(header) if header.isdecimal() else header or None


def _registry(args: argparse.Namespace) -> Registry:
    sizes = _pairs(args.size, "--size", "NCT01234567=120")
    if not all(size.isdecimal() for size in sizes.values()):
        raise InputError("--size takes a whole number, as in NCT01234567=120.")
    include, exclude = (
        [name for name in ",".join(lists).split(",") if name.strip()]
        for lists in (args.include, args.exclude)
    )
    registry = load_registry([Path(path) for path in args.registry])
    registry = registry.with_rules(min_months=args.min_months, as_of=args.as_of, single_arm=args.single_arm)
    return registry.overrule(
        include=include, exclude=exclude, sizes={name: int(n) for name, n in sizes.items()}
    )


def _pairs(values: list[str], option: str, example: str) -> dict[str, str]:
    for value in values:
        if "=" not in value:
            raise InputError(f"{option} takes a pair such as {example}, not {value!r}.")
    return {name.strip(): value.strip() for name, _, value in (pair.partition("=") for pair in values)}
