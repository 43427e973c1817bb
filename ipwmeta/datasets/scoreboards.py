"""How every method did in simulated worlds, and on real reviews whose hidden results are known."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from importlib.resources import files

from ipwmeta._lazy import pd
from ipwmeta.datasets.antidepressant_trials import CIPRIANI_DRUGS, antidepressants, cipriani
from ipwmeta.datasets.look_alikes import LookAlike
from ipwmeta.datasets.other_fields import axfors, lehmann
from ipwmeta.datasets.readers import LEHMANN_COUNTS
from ipwmeta.studies import Studies


def scoreboard() -> pd.DataFrame:
    """Return how every method estimated μ in 45 simulated worlds.

    It was made by ``ipwmeta simulate --scoreboard --seed 2023``.

    Returns
    -------
    pandas.DataFrame
        The result of `~ipwmeta.simulation.run_scoreboard`.
    """
    return _shipped("scoreboard.csv")


def range_scoreboard() -> pd.DataFrame:
    """Return the coverage and length of the interval of `~ipwmeta.selection_range`, in the same 45 worlds.

    It was made by ``ipwmeta simulate --range-scoreboard --seed 2023``, so from the reviews of `scoreboard`.

    Returns
    -------
    pandas.DataFrame
        The result of `~ipwmeta.simulation.run_range_scoreboard`.
    """
    return _shipped("range_scoreboard.csv")


def real_scoreboard() -> pd.DataFrame:
    """Return how every method did on the real `drawer_reviews`. It needs no download.

    Returns
    -------
    pandas.DataFrame
        The result of `~ipwmeta.simulation.open_drawer` with ``rng=1``, for each ``review`` in turn.
    """
    return _shipped("real_scoreboard.csv")


def drawer_reviews(look_alike: LookAlike = False) -> dict[str, Callable[[], Studies]]:
    """Name every review whose unpublished results are known, each with a function that loads it.

    The antidepressants come twice: with the journals' results for the published trials, and with the FDA's.

    Parameters
    ----------
    look_alike : {False, True, "if-missing"}
        As in `antidepressants`.

    Examples
    --------
    >>> import ipwmeta as im
    >>> im.datasets.drawer_reviews("if-missing")["Reboxetine"]().n_unpublished
    7
    """
    return {
        "Antidepressants": partial(antidepressants, look_alike),
        "Antidepressants, FDA values": partial(antidepressants, look_alike, values="fda"),
        "Hydroxychloroquine": partial(axfors, look_alike),
        **{f"Red, rated by {raters}": partial(lehmann, raters, look_alike) for raters in LEHMANN_COUNTS},
        **{drug.capitalize(): partial(cipriani, drug, look_alike) for drug in CIPRIANI_DRUGS},
    }


def _shipped(name: str) -> pd.DataFrame:
    with (files("ipwmeta.datasets") / name).open(encoding="utf-8") as file:
        return pd.read_csv(file).drop(columns="format")
