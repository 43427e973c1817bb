"""Replicates reduced to the columns of the paper's tables, with Monte Carlo errors."""

from __future__ import annotations

from typing import Any

import numpy as np

from ipwmeta._checks import Array
from ipwmeta._lazy import pd
from ipwmeta.simulation.replicates import TOO_FEW, Records
from ipwmeta.simulation.scenario import Scenario
from ipwmeta.status import Status

#: The version in the ``format`` column of a summary that is saved as CSV.
CSV_FORMAT = 1

_NO_ROOT = [Status.NO_ROOT, Status.NO_ROOT_AT_BOUND, Status.STOPPED_EARLY]


def summarise(scenario: Scenario, replicates: pd.DataFrame | Records) -> pd.DataFrame:
    """Summarise the result of `run_replicates`, with a row for each parameter and interval.

    Returns
    -------
    pandas.DataFrame
        The counts ``replicates``, ``too_few`` (under three published trials) and ``converged`` (the
        rest, less failed searches). Everything else describes the converged replicates, and is NaN if
        there are too few of them:

        - ``truth``, ``mean``, ``bias``, ``sd`` and ``median`` of the estimates;
        - ``coverage`` of the 95% intervals, their ``median_length``, and the mean ``length`` of those
          that are finite; ``unbounded`` counts the others;
        - ``mean_mcse``, ``sd_mcse``, ``coverage_mcse`` and ``length_mcse``, the Monte Carlo errors;
        - the counts ``zero_estimates`` (of τ²) and, by status, ``no_root``, ``boundary`` and ``extreme``.
    """
    return pd.DataFrame(summary_rows(scenario, replicates))


def summary_rows(scenario: Scenario, replicates: pd.DataFrame | Records) -> list[dict[str, Any]]:
    """Return the rows of `summarise`."""
    parameters, intervals, statuses = (
        np.asarray(replicates[name], dtype=str) for name in ("parameter", "interval", "status")
    )
    numbers = np.array([replicates[name] for name in ("estimate", "low", "high")], dtype=float)
    converged = ~np.isin(statuses, [TOO_FEW, Status.NOT_CONVERGED])
    rows = []
    for parameter, interval in dict.fromkeys(zip(parameters.tolist(), intervals.tolist(), strict=True)):
        truth = scenario.mu if parameter == "mu" else scenario.tau**2
        cell = (parameters == parameter) & (intervals == interval)
        used = statuses[cell & converged]
        estimate, low, high = numbers[:, cell & converged]
        length = high - low
        mean, mean_mcse = mean_and_error(estimate)
        sd = mean_mcse * np.sqrt(len(used))
        coverage, coverage_mcse = mean_and_error(((low <= truth) & (truth <= high)).astype(float))
        mean_length, length_mcse = mean_and_error(length[np.isfinite(length)])
        rows.append(
            {
                "parameter": parameter,
                "interval": interval,
                "mean": mean,
                "sd": sd,
                "coverage": coverage,
                "length": mean_length,
                "converged": len(used),
                "zero_estimates": int(np.sum(estimate == 0)) if parameter == "tau2" else np.nan,
                "truth": truth,
                "bias": mean - truth,
                "median": np.median(estimate) if len(used) else np.nan,
                "median_length": np.median(length) if len(used) else np.nan,
                "mean_mcse": mean_mcse,
                # The delta method, which does not assume that the estimates are normal.
                "sd_mcse": mean_and_error((estimate - mean) ** 2)[1] / (2 * sd) if sd > 0 else sd,
                "coverage_mcse": coverage_mcse,
                "length_mcse": length_mcse,
                "replicates": int(cell.sum()),
                "too_few": int((statuses[cell] == TOO_FEW).sum()),
                "no_root": int(np.isin(used, _NO_ROOT).sum()),
                "boundary": int((used == Status.BOUNDARY).sum()),
                "extreme": int((used == Status.EXTREME_SELECTION).sum()),
                "unbounded": int(np.sum(~np.isfinite(length))),
            }
        )
    return rows


def mean_and_error(values: Array) -> tuple[float, float]:
    """Return the mean and its standard error."""
    count = len(values)
    return (
        float(values.mean()) if count else np.nan,
        float(values.std(ddof=1) / np.sqrt(count)) if count > 1 else np.nan,
    )
