"""The two tipping points of an analysis, with the interval that its summary quotes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ipwmeta.errors import InputError, quiet
from ipwmeta.notes import plural
from ipwmeta.random_effects import dersimonian_laird
from ipwmeta.report.verdict_words import times
from ipwmeta.results import interval_title
from ipwmeta.selection import Selection, has_slope
from ipwmeta.sensitivity import Sensitivity, beta_sensitivity, missed_trials_sensitivity, with_missed_trials
from ipwmeta.studies import Studies
from ipwmeta.weighting.estimator import ipw
from ipwmeta.weighting.interval_names import reader_name


def over_beta(studies: Studies, selection: str, *, method: str, **settings: Any) -> Sensitivity | str:
    """Follow IPW over β, or give the reason why that cannot be done."""
    if not studies.n_unpublished:
        return _attempt(beta_sensitivity, studies, selection, method=None, **settings)
    curve = _attempt(beta_sensitivity, studies, selection, method=method, **settings)
    return curve if isinstance(curve, str) else replace(curve, sentence=_describe(curve))


def over_missed_trials(studies: Studies, selection: str, **settings: Any) -> Sensitivity | str:
    """Follow IPW as trials are added. With no unpublished trial it starts from the unadjusted interval."""
    run = missed_trials_sensitivity if studies.n_unpublished else _missed_from_none
    return _attempt(run, studies, selection, **settings)


def tips_at_allowed_slope(curve: Sensitivity | str) -> bool:
    """Say whether the interval includes no effect anywhere in the range that the registry allows."""
    if isinstance(curve, str) or curve.allowed is None:
        return False
    covering = curve.values[(curve.low <= 0) & (curve.high >= 0)].tolist()
    covering += [] if curve.tipping_point is None else [curve.tipping_point]
    return any(curve.allowed.low <= value <= curve.allowed.high for value in covering)


def implied_unpublished(studies: Studies, selection: Selection, beta: float) -> float:
    """Count the unpublished trials, of the sizes found, that would solve the registry equation at this β."""
    with quiet():
        odds = ipw(studies, selection, beta=beta).weights - 1
    return float(odds @ np.sqrt(studies.sizes()) / np.sqrt(studies.unpublished_n).mean())


def _attempt(run: Callable[..., Sensitivity], *arguments: Any, **settings: Any) -> Sensitivity | str:
    try:
        with quiet():
            return run(*arguments, **settings)
    except InputError as error:
        return str(error)


def _describe(curve: Sensitivity) -> str:
    """Put a tipping point in terms that a reader can judge. β has no scale, so it is counted in trials."""
    studies, tipping, subject = curve.studies, curve.tipping_point, f"The {curve.interval_title}"
    if tipping is None:
        return f"{subject} stays clear of no effect at every strength of selection in the figure."
    if tipping == 0:
        return f"{subject} covers no effect even with no selection."
    way = "weaker" if abs(tipping) < abs(curve.estimate) else "stronger"
    lead = f"{subject} first covers no effect with {way} selection than the estimate"
    if has_slope(curve.selection):
        allowed = curve.allowed is not None and curve.allowed.low <= tipping <= curve.allowed.high
        verb = "allows" if allowed else "does not allow"
        return f"{lead}, at a slope of {tipping:.3g}, which the registry {verb}."
    found = studies.n_unpublished
    count = times(implied_unpublished(studies, curve.selection, tipping), 0, found)
    return (
        f"{lead}. Such selection would be expected to hide {count} trials of the sizes found, and the search "
        f"found {found:,}."
    )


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
