"""Every method on one review, scored against results that it was not shown."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ipwmeta import _checks
from ipwmeta._checks import Seed
from ipwmeta._lazy import pd
from ipwmeta.errors import InputError, quiet
from ipwmeta.random_effects import dersimonian_laird
from ipwmeta.simulation.scored_methods import BENCHMARK, chosen_methods
from ipwmeta.studies import Studies, require_studies


class Score(NamedTuple):
    """One row of `open_drawer`."""

    method: str
    estimate: float
    low: float
    high: float
    error: float
    status: str
    interval: str


class Band(NamedTuple):
    """Of the `known` results with t above `low` and up to `high`, how many were `published`."""

    low: float
    high: float
    published: int
    known: int


def open_drawer(studies: Studies, *, methods: Iterable[str] | None = None, rng: Seed = None) -> pd.DataFrame:
    """Score every method against the answer from all trials, published or not.

    That answer is DerSimonian-Laird's on every known result. It is an estimate, not the truth.

    Parameters
    ----------
    studies : Studies
        Trials with at least one hidden result.
    methods : iterable of str, optional
        Score only these.
    rng : int or numpy.random.Generator, optional
        The seed of IPW's bootstrap.

    Returns
    -------
    pandas.DataFrame
        A row for each ``method``. Its ``estimate``, the ``low`` and ``high`` limits of its 95% interval and
        its ``error`` are on the analysis scale, so ratios are logged. The error is the estimate less the
        answer from all trials. A method that needs more trials has the ``status`` "not run", and no numbers.
        ``interval`` names the kind of interval.

    Examples
    --------
    >>> import ipwmeta as im
    >>> studies = im.datasets.antidepressants(look_alike=True)
    >>> table = im.simulation.open_drawer(studies, methods=["DL"])
    >>> bool(table["error"].item() > 0)
    True
    """
    table = pd.DataFrame(drawer_scores(studies, methods, rng))
    return studies.stamp(table)


def require_hidden_results(studies: Studies, what: str) -> Studies:
    """Check that there is a drawer to open."""
    if not require_studies(studies, what, 2).has_hidden_results:
        raise InputError(
            f"{what} needs the result of at least one unpublished trial. Give unpublished_effect and "
            "unpublished_se, or use one of datasets.drawer_reviews()."
        )
    return studies


def published_by_result(studies: Studies, cuts: Sequence[float] = (0.0, 1.0, 1.96)) -> list[Band]:
    """Count the published and all known results between `cuts` of t in the favoured direction, if any."""
    edges, everything = (
        [-math.inf, *cuts, math.inf],
        require_hidden_results(studies, "The real curve").revealed(),
    )
    published, known = (
        np.bincount(np.searchsorted(cuts, studies.sign * each.t), minlength=len(cuts) + 1).tolist()
        for each in (studies, everything)
    )
    return [band for band in map(Band, edges, edges[1:], published, known) if band.known]


def drawer_scores(studies: Studies, methods: Iterable[str] | None = None, rng: Seed = None) -> list[Score]:
    """Return the rows of `open_drawer`."""
    require_hidden_results(studies, "open_drawer")
    _checks.generator(rng)
    shut, scores = studies.replace(unpublished_effect=None, unpublished_se=None), []
    with quiet():
        answer = dersimonian_laird(studies.revealed()).mu
        for name, (method, _) in chosen_methods(methods).items():
            try:
                fit, intervals = method.apply(studies if name == BENCHMARK else shut, 1000, rng)
            except InputError:
                scores.append(Score(name, math.nan, math.nan, math.nan, math.nan, "not run", ""))
            else:
                numbers = fit.mu, *intervals[0], fit.mu - answer
                scores.append(Score(name, *numbers, fit.status.value, method.interval_name))
    return scores
