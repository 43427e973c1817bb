"""The data generator of section 4.1 of Huang et al. (2023)."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from scipy.special import bdtr, expit, log_ndtr, logit, ndtri

from ipwmeta import _checks
from ipwmeta._checks import Array, Seed
from ipwmeta.effects import log_odds_ratio
from ipwmeta.errors import InputError, TooFewTrialsError
from ipwmeta.selection import Selection, SelectionCurve
from ipwmeta.simulation.rules import chance_of_publication, check_rule
from ipwmeta.studies import DIRECTIONS, Studies, split_trials

_MIN_SIZE = 20
# Fields that the first release lacked, with the values at which they change nothing.
_LATER_FIELDS = {"skewed": False, "found": 1.0}


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A world of two-arm trials with a binary outcome, some of which are published.

    Parameters
    ----------
    n_studies : int
        S, the number of trials, published or not.
    tau : float
        The standard deviation of the true log odds ratios.
    selection : str or SelectionCurve
        The true selection function, by its name (see `publication_probability`) or as a curve of your own.
        Or one of these rules:

        - "random": every trial has the chance `beta`;
        - "step": a trial with t beyond 1.96 in the favoured direction has the chance β₀, and others β₁;
        - "two-sided-step": the same, in either direction;
        - "size-probit": the chance is Φ(β₀ + β₁t + β₂(ln n − 5)).
    beta : float or tuple of floats
        Its parameters. A curve needs none: the default of 1 takes it as drawn.
    mu : float
        The mean of the true log odds ratios.
    direction : {"negative", "positive"}
        The results that journals favour; negative, as in the paper's simulations.
    small_study_effect : float
        How much a trial's true effect grows for each unit of 4/√n, which is about its standard error.
        It is 0 in the paper. Other values tilt the funnel with no selection at all, and `mu` is then
        the effect in a very large trial.
    skewed : bool
        Whether the true effects are exponential, with the long tail in the favoured direction, and not
        normal. Their mean and standard deviation stay `mu` and `tau`.
    found : float
        The chance that the registry search finds an unpublished trial. The others leave no trace.

    Examples
    --------
    >>> import ipwmeta as im
    >>> scenario = im.Scenario(n_studies=50, tau=0.15, selection="1-logit", beta=2)
    >>> im.simulate(scenario, rng=1).n_total
    50
    """

    n_studies: int
    tau: float
    selection: Selection
    beta: float | tuple[float, ...] = ()
    mu: float = -0.5
    direction: str = "negative"
    small_study_effect: float = 0.0
    skewed: bool = False
    found: float = 1.0

    def __post_init__(self) -> None:
        as_drawn = (
            isinstance(self.selection, SelectionCurve) and isinstance(self.beta, tuple) and not self.beta
        )
        beta = check_rule(self.selection, 1.0 if as_drawn else self.beta).tolist()
        _checks.choice(self.direction, DIRECTIONS, "direction")
        if self.skewed not in (False, True):
            raise InputError(f"skewed must be True or False, not {self.skewed!r}.")
        # Plain numbers make equal scenarios print alike, and seeds are derived from that text.
        vars(self).update(
            n_studies=_checks.count(self.n_studies, "n_studies", 3),
            tau=_checks.number(self.tau, "tau", 0, 10),
            beta=beta[0] if len(beta) == 1 else tuple(beta),
            mu=_checks.number(self.mu, "mu", -10, 10),
            small_study_effect=_checks.number(self.small_study_effect, "small_study_effect", -10, 10),
            skewed=bool(self.skewed),
            found=_checks.number(self.found, "found", 0, 1),
        )


def stored_fields(instance: Any) -> dict[str, object]:
    """Return a dataclass's fields as plain values. A curve counts by its points, whatever it is called."""
    values = {field.name: getattr(instance, field.name) for field in fields(instance)}
    return {name: v.fingerprint if isinstance(v, SelectionCurve) else v for name, v in values.items()}


def identity(scenario: Scenario) -> dict[str, object]:
    """Return the fields that seeds and checkpoints are named by. A later field counts only if it is used."""
    stored = stored_fields(scenario).items()
    return {name: value for name, value in stored if (name, value) not in _LATER_FIELDS.items()}


def simulate(scenario: Scenario, rng: Seed = None) -> Studies:
    """Draw one meta-analysis, keeping the unpublished results for `Studies.revealed`.

    Each trial's true log odds ratio is N(μ, τ²), its control risk is uniform on (0.2, 0.9), and its
    size is log-normal(5, 1), rounded and at least 20. Patients are allocated by a fair coin, events
    are binomial, and publication follows the selection function.

    Every draw inverts a distribution function at its own uniform number. One seed therefore gives
    nearly the same trials in nearby scenarios, and a larger `n_studies` only adds trials.

    Raises
    ------
    TooFewTrialsError
        If fewer than two trials are published.
    """
    require_scenario(scenario)
    uniform = np.maximum(_checks.generator(rng).random((scenario.n_studies, 7)), 2.0**-53).T
    n = np.maximum(np.round(np.exp(5 + ndtri(uniform[0]))), _MIN_SIZE)
    deviation = ndtri(uniform[1])
    if scenario.skewed:
        sign = DIRECTIONS[scenario.direction]
        deviation = -sign * (log_ndtr(-sign * deviation) + 1)
    true_effect = scenario.mu + scenario.tau * deviation + scenario.small_study_effect * 4 / np.sqrt(n)
    control_risk = 0.2 + 0.7 * uniform[2]
    treated = np.clip(binomial_quantile(uniform[3], n, np.full_like(n, 0.5)), 1, n - 1)
    effect, se, _ = log_odds_ratio(
        binomial_quantile(uniform[4], treated, expit(logit(control_risk) + true_effect)),
        treated,
        binomial_quantile(uniform[5], n - treated, control_risk),
        n - treated,
    )
    chance = chance_of_publication(scenario.selection, scenario.beta, effect / se, se, n, scenario.direction)
    shown = uniform[6] < chance
    # An unpublished trial's number is uniform above its chance, so it can also decide whether it is found.
    known = shown | (1 - uniform[6] > (1 - scenario.found) * (1 - chance))
    if shown.sum() < 2:
        raise TooFewTrialsError(
            f"Only {shown.sum()} of the {scenario.n_studies} simulated trials got published, and a "
            "meta-analysis needs 2. Use more trials, weaker selection or another seed."
        )
    labels = [f"Trial {i + 1}" for i in np.flatnonzero(known)]
    trials = labels, shown[known], effect[known], se[known], n[known]
    return split_trials(
        *trials, direction=scenario.direction, measure="log OR", name="Simulated trials", source=scenario
    )


def require_scenario(scenario: object) -> Scenario:
    """Check that an argument is a `Scenario`."""
    if not isinstance(scenario, Scenario):
        raise InputError(f"Expected a Scenario, not {type(scenario).__name__}.")
    return scenario


def binomial_quantile(u: Array, n: Array, p: Array) -> Array:
    """Return the least k with P(X ≤ k) ≥ u, by steps from the normal approximation.

    scipy.stats has this too, but importing it would add seconds to a page's start in the browser.
    """
    trials = n.astype(np.intp)
    k = np.clip(np.round(n * p + ndtri(u) * np.sqrt(n * p * (1 - p))), 0, n)
    while (short := bdtr(k, trials, p) < u).any():
        k += short
    while (over := (k > 0) & (bdtr(np.maximum(k - 1, 0), trials, p) >= u)).any():
        k -= over
    return k
