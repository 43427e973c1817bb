"""The range over rising curves in the scoreboard's worlds. It has no one estimate, so it is scored apart."""

from __future__ import annotations

import math
import os
from concurrent.futures import Executor
from dataclasses import dataclass

from ipwmeta import _checks
from ipwmeta._checks import Seed
from ipwmeta._lazy import pd
from ipwmeta.results import Fit, Interval
from ipwmeta.sensitivity import selection_range
from ipwmeta.simulation.methods import Method
from ipwmeta.simulation.runner import study_seed
from ipwmeta.simulation.scoreboard import score_worlds
from ipwmeta.simulation.scored_methods import ScoredMethod
from ipwmeta.studies import Studies

_OF_AN_ESTIMATE = ["bias", "rmse", "median_miss", "bias_mcse", "rmse_mcse"]


@dataclass(frozen=True)
class RangeMethod(Method):
    """`selection_range` with this limit on the selection ratio, or with none, as the runner takes it."""

    name: str = "Range"
    ratio: float | None = None

    def __post_init__(self) -> None:
        """It is no entry of `METHODS`, and `selection_range` checks the ratio."""

    @property
    def cells(self) -> list[tuple[str, str]]:
        """There is one interval, for μ."""
        return [("mu", "")]

    def apply(self, studies: Studies, n_resamples: int, rng: Seed) -> tuple[Fit, list[Interval]]:
        """Return a fit with the range's flags and no estimate, and the range's 95% interval."""
        found = selection_range(studies, ratio=math.inf if self.ratio is None else self.ratio)
        fit = Fit(studies=studies, mu=math.nan, tau2=math.nan, flags=found.flags)
        return fit, [found.confidence_interval()]


#: By their names in the table.
SCORED_RANGES = {
    "Range, ratio 4": ScoredMethod(RangeMethod(ratio=4.0)),
    "Range, unlimited": ScoredMethod(RangeMethod()),
}


def run_range_scoreboard(
    n_replicates: int = 1000,
    *,
    rng: Seed = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Score the interval of `~ipwmeta.selection_range` in each of the `scoreboard_worlds`.

    The arguments are those of `run_scoreboard`, which sees the same reviews if it has the same `rng`.

    Returns
    -------
    pandas.DataFrame
        A row for each world and ``method``, which is "Range, ratio 4" or "Range, unlimited". The columns are
        those of `run_scoreboard` that need no estimate: ``coverage`` and ``median_length`` are the scores.
    """
    n_replicates, seed = _checks.count(n_replicates, "n_replicates", 1), study_seed(rng, checkpoint)
    table = score_worlds(SCORED_RANGES, n_replicates, 0, seed, executor, checkpoint, progress)
    return table.drop(columns=[*_OF_AN_ESTIMATE, "n_resamples"])
