"""Running a simulation study: dividing it into blocks, sharing them out and gathering the table."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, as_completed
from contextlib import AbstractContextManager, nullcontext
from typing import Any, TypeVar

import numpy as np

from ipwmeta import _checks
from ipwmeta._checks import Seed
from ipwmeta._lazy import pd
from ipwmeta.errors import InputError
from ipwmeta.selection import told_apart
from ipwmeta.simulation.checkpoint import Checkpoint
from ipwmeta.simulation.design import table_name
from ipwmeta.simulation.methods import Method, default_methods
from ipwmeta.simulation.replicates import Block, Records, require_method, run_block
from ipwmeta.simulation.scenario import Scenario, require_scenario
from ipwmeta.simulation.summary import summarise

BLOCK_SIZE = 50

Pair = tuple[Scenario, Method]
T = TypeVar("T")


def run_simulation(
    scenario: Scenario,
    n_replicates: int = 1000,
    *,
    methods: Iterable[Method | str] | None = None,
    n_resamples: int = 1000,
    rng: Seed = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Analyse many simulated meta-analyses, and report how each method did.

    Parameters
    ----------
    scenario : Scenario
        The world to simulate.
    n_replicates : int
        The number of meta-analyses. All methods see the same ones.
    methods : iterable of Method, optional
        By default, `default_methods` of the scenario.
    n_resamples : int
        The bootstrap resamples in each replicate.
    rng : int or numpy.random.Generator, optional
        The seed. It gives the same numbers with any executor and any number of workers.
    executor : concurrent.futures.Executor, optional
        Where to run the work; by default, in this process. For Dask, pass ``client.get_executor()``.
    checkpoint : path, optional
        A folder that keeps finished work, so that the same call resumes after an interruption.
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    pandas.DataFrame
        A row for each parameter (μ, τ²), method and interval: the scenario, the columns of
        `summarise`, and the seed.

    Examples
    --------
    >>> import ipwmeta as im
    >>> scenario = im.Scenario(n_studies=25, tau=0.15, selection="1-logit", beta=2)
    >>> table = im.run_simulation(scenario, 20, methods=["DL", "IPW"], rng=1)
    >>> table[["parameter", "method", "converged"]]
      parameter method  converged
    0        mu     DL         20
    1        mu    IPW         20
    2      tau2     DL         20
    3      tau2    IPW         20
    """
    require_scenario(scenario)
    if isinstance(methods, str | Method):
        methods = [methods]
    chosen = default_methods(scenario) if methods is None else [require_method(method) for method in methods]
    return run_study(
        [(scenario, method) for method in chosen],
        n_replicates,
        n_resamples=n_resamples,
        rng=rng,
        executor=executor,
        checkpoint=checkpoint,
        progress=progress,
    )


def run_study(
    plan: Iterable[tuple[Scenario, Method]],
    n_replicates: int = 1000,
    *,
    n_resamples: int = 1000,
    rng: Seed = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Do what `run_simulation` does, for any pairs of a scenario and a method."""
    pairs = list(dict.fromkeys((require_scenario(s), require_method(method)) for s, method in plan))
    counts = dict.fromkeys(pairs, _checks.count(n_replicates, "n_replicates", 1))
    n_resamples = _checks.count(n_resamples, "n_resamples", 2)
    seed = study_seed(rng, checkpoint)
    tables = run_pairs(counts, _table, seed, n_resamples, executor, checkpoint, progress)
    names = told_apart(part.selection for pair in pairs for part in pair)
    named = [
        tables[s, m].assign(true_selection=names[s.selection], selection=names[m.selection]) for s, m in pairs
    ]
    table = pd.concat(named).assign(n_resamples=n_resamples, seed=seed)
    return table.sort_values("parameter", kind="stable", ignore_index=True)


def study_seed(rng: Seed, checkpoint: object) -> int:
    """Return the whole number that seeds a study."""
    if checkpoint is not None and rng is None:
        raise InputError(
            "A run can resume only with the same seed. Give rng, such as rng=1, with checkpoint."
        )
    return _checks.whole_seed(rng)


def run_pairs(
    counts: Mapping[Pair, int],
    reduce: Callable[[Scenario, Method, Records], T],
    seed: int,
    n_resamples: int,
    executor: Executor | None,
    checkpoint: str | os.PathLike[str] | None,
    progress: bool,
) -> dict[Pair, T]:
    """Run each pair for its number of replicates, and return what `reduce` makes of its records."""
    if not counts:
        raise InputError("There is nothing to simulate. Give at least one method.")
    blocks = [
        Block(*pair, range(start, min(start + BLOCK_SIZE, count)), seed, n_resamples)
        for pair, count in counts.items()
        for start in range(0, count, BLOCK_SIZE)
    ]

    # A pair is reduced as soon as it is whole, so memory does not grow with the study.
    waiting: dict[Pair, dict[int, Records]] = {}
    reduced = {}
    store = None if checkpoint is None else Checkpoint(checkpoint)
    with _progress_bar(sum(counts.values()), progress) as bar:
        for block, records in _results(blocks, executor, store):
            pair = block.scenario, block.method
            parts = waiting.setdefault(pair, {})
            parts[block.replicates.start] = records
            if len(parts) * BLOCK_SIZE >= counts[pair]:
                reduced[pair] = reduce(*pair, np.concatenate([parts[start] for start in sorted(parts)]))
                del waiting[pair]
            if bar is not None:
                bar.update(len(block.replicates))
    return reduced


def _progress_bar(total: int, shown: bool) -> AbstractContextManager[Any]:
    if not shown:
        return nullcontext()
    from tqdm.auto import tqdm

    return tqdm(total=total, unit=" fits", unit_scale=True, smoothing=0.02, mininterval=0.5)


def _results(
    blocks: Sequence[Block], executor: Executor | None, store: Checkpoint | None
) -> Iterator[tuple[Block, Records]]:
    """Yield saved blocks first, then compute and save the rest."""
    missing = []
    for block in blocks:
        if store is not None and (records := store.load(block)) is not None:
            yield block, records
        else:
            missing.append(block)
    futures = {executor.submit(run_block, block): block for block in missing} if executor else {}
    remote = ((futures.pop(future), future.result()) for future in as_completed(futures))
    try:
        for block, records in remote if executor else ((block, run_block(block)) for block in missing):
            if store is not None:
                store.save(block, records)
            yield block, records
    finally:
        for future in futures:
            future.cancel()


def _table(scenario: Scenario, method: Method, records: Records) -> pd.DataFrame:
    summary = summarise(scenario, records)
    keys = {
        "table": [table_name(scenario, parameter) for parameter in summary["parameter"]],
        "parameter": summary.pop("parameter"),
        "true_selection": str(scenario.selection),
        "true_beta": ", ".join(f"{value:g}" for value in np.ravel(scenario.beta)),
        "tau": scenario.tau,
        "n_studies": scenario.n_studies,
        "method": method.name,
        "interval": summary.pop("interval"),
        "selection": str(method.selection or ""),
        "solver": method.solver or "",
    }
    return pd.concat([pd.DataFrame(keys), summary], axis=1)
