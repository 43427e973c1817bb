"""Every method in every world, scored against the true μ."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor

import numpy as np

from ipwmeta import _checks
from ipwmeta._checks import Seed
from ipwmeta._lazy import pd
from ipwmeta.errors import InputError
from ipwmeta.simulation.methods import Method
from ipwmeta.simulation.replicates import TOO_FEW, Records
from ipwmeta.simulation.runner import run_pairs, study_seed
from ipwmeta.simulation.scenario import Scenario
from ipwmeta.simulation.scored_methods import ScoredMethod, chosen_methods
from ipwmeta.simulation.summary import mean_and_error
from ipwmeta.simulation.worlds import scoreboard_worlds
from ipwmeta.status import Status

#: The version in the ``format`` column of a scoreboard that is saved as CSV.
SCOREBOARD_FORMAT = 1

_COUNTS = ["replicates", "scored"]
_SCORES = ["bias", "rmse", "coverage", "median_miss", "median_length"]
_ERRORS = ["bias_mcse", "rmse_mcse", "coverage_mcse"]


def run_scoreboard(
    n_replicates: int = 1000,
    *,
    methods: Iterable[str] | None = None,
    n_resamples: int = 1000,
    rng: Seed = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Score every method in each of the `scoreboard_worlds`.

    Parameters
    ----------
    n_replicates : int
        The reviews in each world. A slow method analyses only the first few, a fixed share of them.
    methods : iterable of str, optional
        Score only these.
    n_resamples, rng, executor, checkpoint, progress
        As in `run_simulation`.

    Returns
    -------
    pandas.DataFrame
        A row for each world (``group``, ``rule``, ``n_studies``, ``tau``, ``mu``) and ``method``. Of its
        ``replicates``, those ``scored`` had enough published trials and a search that converged. Fits with
        any other doubt are scored. The scores are:

        - the ``bias`` of the estimate of μ, its root-mean-square error ``rmse``, and its ``median_miss``,
          the median distance from the truth;
        - the ``coverage`` and ``median_length`` of its 95% interval;
        - ``bias_mcse``, ``rmse_mcse`` and ``coverage_mcse``, the Monte Carlo errors.
    """
    scored = chosen_methods(methods)
    n_replicates = _checks.count(n_replicates, "n_replicates", 1)
    n_resamples, seed = _checks.count(n_resamples, "n_resamples", 2), study_seed(rng, checkpoint)
    return score_worlds(scored, n_replicates, n_resamples, seed, executor, checkpoint, progress)


def score_worlds(
    scored: Mapping[str, ScoredMethod],
    n_replicates: int,
    n_resamples: int,
    seed: int,
    executor: Executor | None,
    checkpoint: str | os.PathLike[str] | None,
    progress: bool,
) -> pd.DataFrame:
    """Return the table of `run_scoreboard` for these methods."""
    worlds = scoreboard_worlds()
    counts = {
        (world.scenario, method): math.ceil(round(share * n_replicates, 6))
        for method, share in scored.values()
        for world in worlds
    }
    scores = run_pairs(counts, _score, seed, n_resamples, executor, checkpoint, progress)
    rows = [
        {"group": group, "rule": rule}
        | {field: getattr(scenario, field) for field in ("n_studies", "tau", "mu")}
        | {"method": name}
        | scores[scenario, entry.method]
        for group, rule, scenario in worlds
        for name, entry in scored.items()
    ]
    return pd.DataFrame(rows).assign(n_resamples=n_resamples, seed=seed)


def _score(scenario: Scenario, method: Method, records: Records) -> dict[str, object]:
    records = records[records["parameter"] == "mu"]
    used = records[~np.isin(records["status"], [TOO_FEW, Status.NOT_CONVERGED.value])]
    error, low, high = (used[column] - scenario.mu for column in ("estimate", "low", "high"))
    bias, bias_mcse = mean_and_error(error)
    square, square_mcse = mean_and_error(error**2)
    coverage, coverage_mcse = mean_and_error(((low <= 0) & (high >= 0)).astype(float))
    medians = np.median([np.abs(error), high - low], axis=1) if len(used) else (np.nan, np.nan)
    rmse = math.sqrt(square)
    rmse_mcse = square_mcse / (2 * rmse) if rmse else 0.0  # The delta method.
    values = len(records), len(used), bias, rmse, coverage, *medians, bias_mcse, rmse_mcse, coverage_mcse
    return dict(zip(_COUNTS + _SCORES + _ERRORS, values, strict=True))


def average_scores(table: pd.DataFrame, by: str | None = "group") -> pd.DataFrame:
    """Average each method's scores over worlds, giving every world the same weight.

    Parameters
    ----------
    table : pandas.DataFrame
        The result of `run_scoreboard`, or some of its rows.
    by : {"group", "rule", "n_studies", "tau", "mu", None}
        What the worlds of one average share. None takes them all together.

    Returns
    -------
    pandas.DataFrame
        Indexed by `by` and ``method``: the total counts, the mean of each score, the Monte Carlo errors of
        those means, and the ``worst_coverage``.

    Examples
    --------
    >>> import ipwmeta as im
    >>> scores = im.simulation.average_scores(im.datasets.scoreboard())
    >>> bool(scores.rmse["blind", "DL"] < scores.rmse["blind", "IPW 1-logit"])
    True
    """
    keys = [] if by is None else [_checks.choice(by, ("group", "rule", "n_studies", "tau", "mu"), "column")]
    keys.append("method")
    if not {*keys, *_COUNTS, *_SCORES, *_ERRORS} <= set(getattr(table, "columns", ())) or not len(table):
        raise InputError("Expected one or more rows of run_scoreboard() or datasets.scoreboard().")
    # Worlds have their own random numbers, so their variances add.
    groups = table.assign(**{name: table[name] ** 2 for name in _ERRORS}).groupby(keys, sort=False)
    errors = (groups[_ERRORS].mean() / groups[_ERRORS].count()) ** 0.5
    averages = groups[_COUNTS].sum().join([groups[_SCORES].mean(), errors])
    return averages.assign(worst_coverage=groups["coverage"].min())
