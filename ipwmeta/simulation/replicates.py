"""A block of replicates: the unit of work that is seeded, sent to a worker and saved."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ipwmeta import _checks
from ipwmeta._lazy import pd
from ipwmeta.errors import InputError, TooFewTrialsError, quiet
from ipwmeta.simulation.methods import Method
from ipwmeta.simulation.scenario import Scenario, identity, require_scenario, simulate
from ipwmeta.studies import require_studies

#: Every method skips the same data sets: those with fewer published trials than IPW needs.
MIN_PUBLISHED = 3
TOO_FEW = "too few trials"

#: One record for each replicate and each of `Method.cells`.
RECORD = np.dtype(
    [
        ("replicate", "i8"),
        ("parameter", "U4"),
        ("interval", "U10"),
        ("estimate", "f8"),
        ("low", "f8"),
        ("high", "f8"),
        ("status", "U24"),
    ]
)
Records = NDArray[np.void]


@dataclass(frozen=True)
class Block:
    """Some replicates of one scenario, analysed by one method."""

    scenario: Scenario
    method: Method
    replicates: range
    seed: int
    n_resamples: int


def replicate_seed(scenario: Scenario, seed: int, replicate: int) -> np.random.SeedSequence:
    """Seed one data set from these three things alone, so that no division of the work can change it."""
    fields = tuple(identity(scenario).values())
    world = int.from_bytes(hashlib.sha256(repr(fields).encode()).digest()[:4], "big")
    return np.random.SeedSequence(seed, spawn_key=(world, replicate))


def run_block(block: Block) -> Records:
    """Simulate and analyse each replicate of `block`."""
    cells = block.method.cells
    records: list[tuple[object, ...]] = []
    with quiet():
        for replicate in block.replicates:
            seed = replicate_seed(block.scenario, block.seed, replicate)
            try:
                studies = require_studies(simulate(block.scenario, seed), "A replicate", MIN_PUBLISHED)
                fit, intervals = block.method.apply(studies, block.n_resamples, seed.spawn(1)[0])
            except TooFewTrialsError:
                records += [(replicate, *cell, np.nan, np.nan, np.nan, TOO_FEW) for cell in cells]
            else:
                records += [
                    (replicate, *cell, getattr(fit, cell[0]), *interval, fit.status.value)
                    for cell, interval in zip(cells, intervals, strict=True)
                ]
    return np.array(records, dtype=RECORD)


def require_method(method: object) -> Method:
    """Check that an argument is a `Method`, or the name of one with its defaults."""
    if isinstance(method, str):
        return Method(method)
    if not isinstance(method, Method):
        raise InputError(f'Expected a Method, such as Method("IPW", "1-logit"), not {method!r}.')
    return method


def run_replicates(
    scenario: Scenario, method: Method | str, replicates: range, *, seed: int, n_resamples: int = 1000
) -> pd.DataFrame:
    """Run chosen replicates, and return every estimate and 95% interval for `summarise`.

    Replicate i is the same data set for every method, and the same as in `run_simulation` with ``rng=seed``.

    Returns
    -------
    pandas.DataFrame
        A row for each replicate, parameter and interval, with the estimate, low, high and status.
        A data set with under three published trials has the status "too few trials" and no numbers.
    """
    if not isinstance(replicates, range) or min(replicates, default=0) < 0:
        raise InputError(
            f"replicates must be a range of numbers from 0, such as range(100), not {replicates!r}."
        )
    block = Block(
        require_scenario(scenario),
        require_method(method),
        replicates,
        _checks.count(seed, "seed", 0),
        _checks.count(n_resamples, "n_resamples", 2),
    )
    return pd.DataFrame(run_block(block))
