"""Run one simulation scenario, the whole study of Huang et al. (2023), or the scoreboard."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ipwmeta import _checks
from ipwmeta._files import write_atomically
from ipwmeta._lazy import pd
from ipwmeta.errors import InputError
from ipwmeta.methods import METHODS, method_name
from ipwmeta.simulation import PAPER_BETA, Method, Scenario, default_methods, run_range_scoreboard, run_study
from ipwmeta.simulation.design import study_plan
from ipwmeta.simulation.methods import NAMES
from ipwmeta.simulation.rules import rule_names
from ipwmeta.simulation.scoreboard import SCOREBOARD_FORMAT, average_scores, run_scoreboard
from ipwmeta.simulation.summary import CSV_FORMAT
from ipwmeta.simulation.workers import available_cores, worker_pool
from ipwmeta.studies import DIRECTIONS
from ipwmeta.weighting.interval_names import reader_name

_SCENARIO_OPTIONS = ("n_studies", "tau", "selection", "beta", "mu", "direction")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Define the options."""
    study = parser.add_argument_group("the whole study").add_mutually_exclusive_group()
    study.add_argument("--paper", action="store_true", help="the paper's eight tables: 48 scenarios")
    study.add_argument(
        "--extended",
        action="store_true",
        help="the same, with the exact solver, the jackknife and robust intervals, and 15 more scenarios",
    )
    study.add_argument(
        "--scoreboard",
        action="store_true",
        help="every method in 45 worlds; the slow methods get a share of the replicates",
    )
    study.add_argument(
        "--range-scoreboard",
        action="store_true",
        help="the range over every rising curve in the same worlds, at a ratio of 4 and unlimited",
    )
    one = parser.add_argument_group("one scenario")
    one.add_argument("--n-studies", type=int, metavar="S", help="trials, published or not (default 50)")
    one.add_argument("--tau", type=float, help="between-trial standard deviation (default 0.15)")
    one.add_argument("--selection", choices=rule_names(), help="true selection (default 1-logit)")
    one.add_argument("--beta", type=float, nargs="+", help="its parameters (default: the paper's)")
    one.add_argument("--mu", type=float, help="true mean log odds ratio (default -0.5)")
    one.add_argument("--direction", choices=DIRECTIONS, help="the favoured results (default negative)")
    run = parser.add_argument_group("the run")
    run.add_argument(
        "--methods",
        nargs="+",
        type=method_name,
        choices=METHODS,
        default=NAMES,
        metavar="NAME",
        help=f"run only these, of: {'; '.join(METHODS)} (default: the paper's, or all for --scoreboard)",
    )
    run.add_argument("--replicates", type=int, default=1000, metavar="N", help="default %(default)s")
    run.add_argument("--resamples", type=int, default=1000, metavar="N", help="default %(default)s")
    run.add_argument("--seed", type=int, default=2023, metavar="N", help="default %(default)s")
    run.add_argument(
        "--workers",
        type=int,
        default=available_cores(),
        metavar="N",
        help="default: all cores; on Windows, 61 at most",
    )
    run.add_argument(
        "--checkpoint",
        type=Path,
        default=Path("ipwmeta-checkpoint"),
        metavar="DIR",
        help="keeps finished work, so that the same command resumes (default %(default)s)",
    )
    run.add_argument(
        "--output", type=Path, metavar="FILE", help="write every column as CSV, instead of printing"
    )
    run.add_argument("--quiet", action="store_true", help="show no progress bar")


def run(args: argparse.Namespace) -> int:
    """Run the simulation, and print or save its table."""
    study = _study(args)
    if args.output and (args.output.is_dir() or not args.output.parent.is_dir()):
        raise InputError(f"Cannot write {args.output}. Give the name of a file in a folder that exists.")
    with worker_pool(_checks.count(args.workers, "--workers", 1)) as executor:
        try:
            table = study(
                _checks.count(args.replicates, "--replicates", 1),
                n_resamples=_checks.count(args.resamples, "--resamples", 2),
                rng=_checks.count(args.seed, "--seed", 0),
                executor=executor,
                checkpoint=args.checkpoint,
                progress=not args.quiet,
            )
        except KeyboardInterrupt:
            print(f"Finished work is in {args.checkpoint}. Run the same command to resume.", file=sys.stderr)
            raise
    if args.output:
        saved = table.assign(
            format=SCOREBOARD_FORMAT if args.scoreboard or args.range_scoreboard else CSV_FORMAT
        )
        write_atomically(args.output, saved.to_csv(index=False, float_format="%.5g", lineterminator="\n"))
    elif args.scoreboard:
        print(average_scores(table).to_string(float_format="{:.3f}".format))
    elif args.range_scoreboard:
        print(table.drop(columns="seed").to_string(index=False, float_format="{:.3f}".format))
    else:
        print(_as_text(table))
    return 0


def _study(args: argparse.Namespace) -> Callable[..., pd.DataFrame]:
    """Return the function that runs what was asked for, given the number of replicates."""
    given = {name: getattr(args, name) for name in _SCENARIO_OPTIONS if getattr(args, name) is not None}
    if given and (args.paper or args.extended or args.scoreboard or args.range_scoreboard):
        option = next(iter(given)).replace("_", "-")
        raise InputError(f"--{option} describes one scenario. Leave it out to run the whole study.")
    if args.range_scoreboard:
        if args.methods is not NAMES:
            raise InputError("--range-scoreboard scores the range alone. Leave out --methods.")
        return lambda count, n_resamples, **options: run_range_scoreboard(count, **options)
    if args.scoreboard:
        return partial(run_scoreboard, methods=None if args.methods is NAMES else args.methods)
    usual = study_plan(extended=args.extended) if args.paper or args.extended else _one_scenario(given)
    plan = [(scenario, method) for scenario, method in usual if method.name in args.methods]
    plan += [(scenario, Method(name)) for scenario, _ in usual for name in args.methods if name not in NAMES]
    return partial(run_study, plan)


def _one_scenario(given: dict[str, Any]) -> list[tuple[Scenario, Method]]:
    settings: dict[str, Any] = {"n_studies": 50, "tau": 0.15, "selection": "1-logit"} | given
    if settings.setdefault("beta", PAPER_BETA.get(settings["selection"])) is None:
        raise InputError(f"The paper has no β for {settings['selection']}. Give --beta.")
    scenario = Scenario(**settings)
    return [(scenario, method) for method in default_methods(scenario)]


def _as_text(table: pd.DataFrame) -> str:
    shown = ["method", "selection", "solver", "interval", "mean", "mean_mcse", "sd", "coverage", "length"]
    parts = []
    for (parameter, selection, beta, tau, size, truth), rows in table.groupby(
        ["parameter", "true_selection", "true_beta", "tau", "n_studies", "truth"], sort=False
    ):
        counts = ["converged", "too_few", *(["zero_estimates"] if parameter == "tau2" else [])]
        body = rows[shown + counts].astype(dict.fromkeys(counts, int))
        names = zip(body["method"], body["interval"], strict=True)
        body["interval"] = [METHODS[method].interval or reader_name(interval) for method, interval in names]
        title = (
            f"{parameter} (true value {truth:g}); {selection} with beta = {beta}, tau = {tau:g}, S = {size}"
        )
        parts.append(f"{title}\n{body.to_string(index=False, float_format='{:.3f}'.format)}")
    return "\n\n".join(parts)
