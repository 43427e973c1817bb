"""Effect sizes from the counts or means of two arms. Each compares the treated arm with the control arm."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from ipwmeta import _checks
from ipwmeta._checks import Array


class Effects(NamedTuple):
    """Each trial's estimate, standard error and size, in the order that `Studies` takes them."""

    effect: Array
    se: Array
    n: Array


def log_odds_ratio(
    events: ArrayLike, total: ArrayLike, control_events: ArrayLike, control_total: ArrayLike
) -> Effects:
    """Compute log odds ratios from 2×2 counts.

    A table with an empty cell gets 0.5 added to all four cells. That includes a trial with no
    events in either arm, which is kept.

    Parameters
    ----------
    events, total : array_like
        Participants with the event, and all participants, in each treated arm. Effective
        sizes, as of a cluster trial, need not be whole numbers.
    control_events, control_total : array_like
        The same in each control arm.

    Examples
    --------
    >>> import ipwmeta as im
    >>> im.log_odds_ratio([0], [20], [3], [20]).effect.round(4)
    array([-2.1041])
    """
    (a, b, c, d), n = _cells(events, total, control_events, control_total)
    return Effects(np.log(a * d / (b * c)), np.sqrt(1 / a + 1 / b + 1 / c + 1 / d), n)


def log_risk_ratio(
    events: ArrayLike, total: ArrayLike, control_events: ArrayLike, control_total: ArrayLike
) -> Effects:
    """Compute log risk ratios, with the arguments and the empty-cell rule of `log_odds_ratio`."""
    (a, b, c, d), n = _cells(events, total, control_events, control_total)
    variance = b / (a * (a + b)) + d / (c * (c + d))
    return Effects(np.log(a * (c + d) / (c * (a + b))), np.sqrt(variance), n)


def risk_difference(
    events: ArrayLike, total: ArrayLike, control_events: ArrayLike, control_total: ArrayLike
) -> Effects:
    """Compute risk differences, with the arguments and the empty-cell rule of `log_odds_ratio`."""
    (a, b, c, d), n = _cells(events, total, control_events, control_total)
    variance = a * b / (a + b) ** 3 + c * d / (c + d) ** 3
    return Effects(a / (a + b) - c / (c + d), np.sqrt(variance), n)


def peto_log_odds_ratio(
    events: ArrayLike, total: ArrayLike, control_events: ArrayLike, control_total: ArrayLike
) -> Effects:
    """Compute Peto's log odds ratios, with the arguments of `log_odds_ratio`.

    Only a trial in which nobody had the event, or everybody did, needs 0.5 added to its cells.
    """
    cells, n = _cells(events, total, control_events, control_total, correct=False)
    a, b, c, d = cells + 0.5 * ((cells[0] + cells[2] == 0) | (cells[1] + cells[3] == 0))
    size = a + b + c + d
    variance = (a + b) * (c + d) * (a + c) * (b + d) / (size**2 * (size - 1))
    return Effects(*from_o_minus_e(a - (a + b) * (a + c) / size, variance), n)


def from_o_minus_e(o_minus_e: Array, variance: Array) -> tuple[Array, Array]:
    """Return the log ratio (O − E)/V and its standard error, from observed minus expected events."""
    return o_minus_e / variance, variance**-0.5


def log_rate_ratio(
    events: Array, time: Array, control_events: Array, control_time: Array
) -> tuple[Array, Array]:
    """Return log rate ratios and their standard errors. If an arm has no events, both get 0.5 more."""
    a, c = np.array([events, control_events]) + 0.5 * ((events == 0) | (control_events == 0))
    return np.log(a / time) - np.log(c / control_time), np.sqrt(1 / a + 1 / c)


def fisher_z(correlation: Array, n: Array) -> tuple[Array, Array]:
    """Return Fisher's z for each correlation, and its standard error."""
    return np.arctanh(correlation), (n - 3) ** -0.5


def combine_means(mean: Array, sd: Array, total: Array) -> tuple[float, float, float]:
    """Return the mean, standard deviation and size of several arms taken as one."""
    overall = total @ mean / total.sum()
    squares = (total - 1) @ sd**2 + total @ (mean - overall) ** 2
    return float(overall), float(np.sqrt(squares / (total.sum() - 1))), float(total.sum())


def mean_difference(
    mean: ArrayLike,
    sd: ArrayLike,
    total: ArrayLike,
    control_mean: ArrayLike,
    control_sd: ArrayLike,
    control_total: ArrayLike,
) -> Effects:
    """Compute differences of means, allowing each arm its own variance.

    Parameters
    ----------
    mean, sd, total : array_like
        The mean, standard deviation and size of each treated arm.
    control_mean, control_sd, control_total : array_like
        The same for each control arm.
    """
    m1, s1, n1, m2, s2, n2 = _arms(mean, sd, total, control_mean, control_sd, control_total)
    return Effects(m1 - m2, np.sqrt(s1**2 / n1 + s2**2 / n2), n1 + n2)


def hedges_g(
    mean: ArrayLike,
    sd: ArrayLike,
    total: ArrayLike,
    control_mean: ArrayLike,
    control_sd: ArrayLike,
    control_total: ArrayLike,
) -> Effects:
    """Compute standardised mean differences, with the arguments of `mean_difference`.

    The small-sample correction is the exact one, and the variance is 1/n₁ + 1/n₂ + g²/(2(n₁ + n₂)).
    """
    m1, s1, n1, m2, s2, n2 = _arms(mean, sd, total, control_mean, control_sd, control_total)
    df = n1 + n2 - 2
    pooled_sd = np.sqrt(((n1 - 1) * s1**2 + (n2 - 1) * s2**2) / df)
    g = np.exp(gammaln(df / 2) - gammaln((df - 1) / 2)) / np.sqrt(df / 2) * (m1 - m2) / pooled_sd
    return Effects(g, np.sqrt(1 / n1 + 1 / n2 + g**2 / (2 * (n1 + n2))), n1 + n2)


def _columns(quantities: tuple[str, ...], given: tuple[ArrayLike, ...]) -> list[Array]:
    """Check the columns of some quantities, given for the treated arm and then for the control arm."""
    names = [arm + quantity for arm in ("", "control_") for quantity in quantities]
    arrays = {name: _checks.vector(values, name) for name, values in zip(names, given, strict=True)}
    _checks.same_length(**arrays)
    problems = []
    for name, values in arrays.items():
        problems += _checks.bad_trials(~np.isfinite(values), values, name, "give a finite number")
    _checks.report(problems)
    return list(arrays.values())


def _cells(*counts: ArrayLike, correct: bool = True) -> tuple[Array, Array]:
    a, n1, c, n2 = _columns(("events", "total"), counts)
    problems = []
    for arm, x, n in (("", a, n1), ("control_", c, n2)):
        problems += _checks.bad_trials(n < 1, n, f"{arm}total", "give a number of at least 1")
        outside = (x < 0) | (x > n)
        problems += _checks.bad_trials(outside, x, f"{arm}events", "give a number from 0 to the arm's total")
    _checks.report(problems)
    cells = np.array([a, n1 - a, c, n2 - c])
    return cells + 0.5 * correct * (cells == 0).any(axis=0), n1 + n2


def _arms(*values: ArrayLike) -> list[Array]:
    columns = _columns(("mean", "sd", "total"), values)
    problems = []
    for arm, (_, sd, n) in (("", columns[:3]), ("control_", columns[3:])):
        problems += _checks.bad_trials(sd <= 0, sd, f"{arm}sd", "give a number above 0")
        problems += _checks.bad_trials(n < 2, n, f"{arm}total", "an arm needs at least 2 participants")
    _checks.report(problems)
    return columns
