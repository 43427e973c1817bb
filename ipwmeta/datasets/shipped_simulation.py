"""Our re-run of the simulation study of Huang et al. (2023), and how it compares with theirs."""

from __future__ import annotations

from importlib.resources import files

import numpy as np

from ipwmeta._lazy import pd
from ipwmeta.datasets.paper import paper_simulations
from ipwmeta.selection import one_parameter_functions

_TEXT = ["table", "true_beta", "interval", "selection", "solver"]
_CELL = ["table", "parameter", "true_selection", "tau", "n_studies", "method", "interval", "selection"]
_ROUNDING = 0.0005


def simulation_results() -> pd.DataFrame:
    """Return our run of the whole simulation study, with the paper's values beside ours.

    It has 1,000 replicates of each scenario and 1,000 bootstrap resamples, and was made by
    ``ipwmeta simulate --extended --seed 2023``. ``table`` names the paper's table, or is "random",
    "weak" or "strong" for the worlds that the paper lacks.

    Returns
    -------
    pandas.DataFrame
        The result of `run_simulation` for every scenario, passed through `beside_paper`.
    """
    with (files("ipwmeta.datasets") / "simulation_results.csv").open(encoding="utf-8") as file:
        table = pd.read_csv(file, dtype=dict.fromkeys(_TEXT, str))
    return beside_paper(table.drop(columns="format").fillna(dict.fromkeys(_TEXT, "")))


def beside_paper(table: pd.DataFrame) -> pd.DataFrame:
    """Add the paper's values to a result of `run_simulation`.

    Returns
    -------
    pandas.DataFrame
        `table` with ``paper_mean``, ``paper_sd``, ``paper_coverage``, ``paper_length``,
        ``paper_converged`` and ``paper_zero_estimates``, which are NaN where the paper has no such
        cell. ``mean_allowance`` is how far two honest runs' means can be expected to differ: three
        combined Monte Carlo errors, plus the paper's rounding.
    """
    paper = paper_simulations()
    paper["solver"] = np.where(
        (paper["method"] == "IPW") & ~paper["selection"].isin(list(one_parameter_functions())), "paper", ""
    )
    keys = [*_CELL, "solver"]
    joined = table.join(paper.set_index(keys).add_prefix("paper_"), on=keys)
    paper_error = joined["paper_sd"] / np.sqrt(joined["paper_converged"].fillna(1000))
    return joined.assign(mean_allowance=3 * np.hypot(joined["mean_mcse"], paper_error) + _ROUNDING)
