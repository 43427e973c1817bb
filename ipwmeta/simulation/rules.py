"""Rules for publication that a simulated world can follow, beyond the selection functions of IPW."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta.errors import InputError
from ipwmeta.selection import (
    SELECTION_FUNCTIONS,
    Selection,
    check_beta,
    publication_probability,
    selection_function,
)
from ipwmeta.studies import DIRECTIONS

_SIGNIFICANT = 1.96
# The mean log size of the simulated trials.
_TYPICAL_LOG_SIZE = 5


@dataclass(frozen=True)
class Rule:
    """A chance of publication, given the parameters, t, the size and the sign of the favoured results."""

    parameters: tuple[str, ...]
    chance: Callable[[Array, Array, Array, int], Array]
    are_chances: bool = True


RULES = {
    "random": Rule(("chance",), lambda beta, t, n, sign: np.full_like(t, beta[0])),
    "step": Rule(
        ("chance if significant", "chance if not"),
        lambda beta, t, n, sign: np.where(sign * t > _SIGNIFICANT, beta[0], beta[1]),
    ),
    "two-sided-step": Rule(
        ("chance if significant", "chance if not"),
        lambda beta, t, n, sign: np.where(np.abs(t) > _SIGNIFICANT, beta[0], beta[1]),
    ),
    "size-probit": Rule(
        ("intercept", "slope on t", "slope on log size"),
        lambda beta, t, n, sign: ndtr(beta[0] + beta[1] * t + beta[2] * (np.log(n) - _TYPICAL_LOG_SIZE)),
        are_chances=False,
    ),
}


def rule_names() -> list[str]:
    """List all that a scenario's `selection` can be."""
    return [*SELECTION_FUNCTIONS, *RULES]


def check_rule(name: Selection, beta: ArrayLike) -> Array:
    """Return `beta` as an array that suits the selection function or rule with this name."""
    if callable(name):
        return check_beta(selection_function(name), beta)
    if _checks.choice(name, rule_names(), "selection function") not in RULES:
        return check_beta(SELECTION_FUNCTIONS[name], beta)
    rule, values = RULES[name], _checks.vector_or_empty(beta)
    valid = (values >= 0) & (values <= 1) if rule.are_chances else np.isfinite(values)
    if len(values) != len(rule.parameters) or not valid.all():
        kind = "from 0 to 1" if rule.are_chances else "finite"
        raise InputError(
            f"For {name}, beta must be ({', '.join(rule.parameters)}), each {kind}, not {beta!r}."
        )
    return values


def chance_of_publication(
    name: Selection, beta: ArrayLike, t: Array, se: Array, n: Array, direction: str
) -> Array:
    """Return each trial's chance of publication under a selection function or rule."""
    if isinstance(name, str) and name in RULES:
        return RULES[name].chance(check_rule(name, beta), t, n, DIRECTIONS[direction])
    return publication_probability(name, beta, t, direction=direction, se=se)
