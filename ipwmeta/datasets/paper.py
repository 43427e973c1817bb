"""The tables printed in Huang et al. (2023), Biometrics 79(3), 2089-2102, doi:10.1111/biom.13822."""

from __future__ import annotations

import csv
import functools
import math
from importlib.resources import files
from typing import Any

from ipwmeta._lazy import pd
from ipwmeta.errors import InputError
from ipwmeta.simulation import Method, Scenario
from ipwmeta.simulation.design import table_name
from ipwmeta.weighting.interval_names import stored_name

_TEXT = {"table", "parameter", "true_selection", "method", "selection", "solver", "interval", "measure"}


@functools.cache
def _rows(filename: str) -> list[dict[str, Any]]:
    lines = (files("ipwmeta.datasets") / filename).read_text(encoding="utf-8").splitlines()
    return [
        {
            column: cell if column in _TEXT or cell.startswith("<") else float(cell) if cell else math.nan
            for column, cell in row.items()
        }
        for row in csv.DictReader(lines)
    ]


def paper_table(number: int) -> pd.DataFrame:
    """Return Table 5 (antidepressants) or Table 6 (clopidogrel) of Huang et al. (2023), as printed.

    The columns are those of `compare`, so the two can be joined on ``method``, ``selection``, ``solver``
    and ``interval``. A number that the paper does not give is NaN. That includes a p-value printed as
    "<0.001", which the ``note`` column keeps.

    Examples
    --------
    >>> import ipwmeta as im
    >>> float(im.datasets.paper_table(6).estimate[0])
    0.622
    """
    if str(number) not in ("5", "6"):
        raise InputError(
            f"Choose table 5 (antidepressants) or 6 (clopidogrel), not {number!r}. "
            "paper_simulations() has the simulation tables."
        )
    table = pd.DataFrame([row for row in _rows("paper_examples.csv") if row["table"] == str(number)])
    return table.drop(columns="table").assign(
        p_value=pd.to_numeric(table["p_value"], errors="coerce"),
        status="",
        note=["p < 0.001" if p == "<0.001" else "" for p in table["p_value"]],
    )


def paper_simulations() -> pd.DataFrame:
    """Return the eight simulation tables of Huang et al. (2023), as printed, with a row for each cell.

    ``table`` is "1" to "4" or "S1" to "S4". ``parameter`` ("mu" or "tau2"), ``true_selection``, ``tau`` and
    ``n_studies`` give the scenario, and ``method``, ``interval`` and ``selection`` the analysis. The results
    are ``mean``, ``sd``, ``coverage``, ``length``, ``converged`` and ``zero_estimates``. Blank text is "",
    and a number that the paper does not give is NaN.
    """
    return pd.DataFrame(_rows("paper_simulations.csv")).astype({"n_studies": "int64"})


def paper_cell(scenario: Scenario, method: Method, interval: str = "") -> dict[str, Any] | None:
    """Return the row of `paper_simulations` for μ in one scenario, or None if the paper has no such row.

    Parameters
    ----------
    scenario : Scenario
        The simulated world.
    method : Method
        The estimator. The paper has no rows for the exact two-parameter solver.
    interval : str, optional
        For IPW, "sandwich" (or "asymptotic") or "bootstrap". The default is the method's first interval.
    """
    wanted = {
        "table": table_name(scenario, "mu"),
        "tau": scenario.tau,
        "n_studies": scenario.n_studies,
        "method": method.name,
        "selection": method.selection or "",
        "interval": stored_name(interval) or next(iter(method.intervals or ()), ""),
    }
    matches = (row for row in _rows("paper_simulations.csv") if wanted.items() <= row.items())
    row = None if method.solver == "exact" else next(matches, None)
    return None if row is None else row | wanted
