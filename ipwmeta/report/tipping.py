"""The two tipping points of an analysis, with the interval that its summary quotes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ipwmeta.errors import InputError, quiet
from ipwmeta.notes import plural
from ipwmeta.random_effects import dersimonian_laird
from ipwmeta.results import interval_title
from ipwmeta.sensitivity import Sensitivity, beta_sensitivity, missed_trials_sensitivity, with_missed_trials
from ipwmeta.studies import Studies
from ipwmeta.weighting.interval_names import reader_name


def tipping_points(
    studies: Studies, selection: str, *, method: str, **settings: Any
) -> dict[str, Sensitivity | str]:
    """Run both sensitivity analyses, or give the reason why one cannot run.

    With no unpublished trial the only estimate is the unadjusted one, so both curves start from its interval.
    """
    found = bool(studies.n_unpublished)
    runs: dict[str, tuple[Callable[..., Sensitivity], str | None]] = {
        "beta": (beta_sensitivity, method if found else None),
        "missed": (missed_trials_sensitivity if found else _missed_from_none, method),
    }
    results: dict[str, Sensitivity | str] = {}
    for name, (run, kind) in runs.items():
        try:
            with quiet():
                results[name] = run(studies, selection, method=kind, **settings)
        except InputError as error:
            results[name] = str(error)
    return results


def _missed_from_none(
    studies: Studies, selection: str, *, method: str, level: float, **settings: Any
) -> Sensitivity:
    """Follow IPW from one missed trial onwards, and put the unadjusted result before it."""
    one, most = with_missed_trials(studies, 1), max(studies.n_published, 10)
    later = missed_trials_sensitivity(
        one, selection, max_missed=most - 1, method=method, level=level, **settings
    )
    plain = dersimonian_laird(studies)
    low, high = plain.confidence_interval(level=level)
    subject = f"IPW's {interval_title(reader_name(method), level)}"
    size = f"of {one.unpublished_n[0]:.0f} participants"
    tipping: int | None
    if low <= 0 <= high:
        tipping = 0
        sentence = "The unadjusted Wald interval covers no effect already, with no missed trial."
    elif later.tipping_point is None:
        tipping = None
        sentence = f"{subject} stays clear of no effect with up to {most} missed trials {size}."
    else:
        tipping = int(later.tipping_point) + 1
        sentence = f"{subject} first covers no effect with {plural(tipping, 'missed trial')} {size}."
    return replace(
        later,
        studies=studies,
        values=np.append(0, later.values + 1),
        mu=np.append(plain.mu, later.mu),
        low=np.append(low, later.low),
        high=np.append(high, later.high),
        tau2=np.append(plain.tau2, later.tau2),
        tipping_point=tipping,
        sentence=sentence,
    )
