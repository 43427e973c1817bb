"""Selection functions: a trial's probability of publication, given its result.

To add one, add an entry to `SELECTION_FUNCTIONS`. Everything else reads it from there.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logit, ndtr, ndtri

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta.errors import InputError
from ipwmeta.studies import DIRECTIONS

#: The largest weight 1/π that is ever formed. Sums of squares of such weights are still finite.
MAX_WEIGHT = 1e60
#: The intervals of Huang et al. (2023), which suit every selection function.
PAPER_INTERVALS = ("bootstrap", "asymptotic")


@dataclass(frozen=True)
class OneParameter:
    """A selection function with 1/π = 1 + share·(exp(β·a) − 1) and β ≥ 0.

    The penalty a is a power of the one-sided p-value, times any function of the standard error.
    """

    name: str
    title: str
    share: float
    penalty: Callable[[Array, Array], Array]
    parameters: ClassVar[tuple[str, ...]] = ("beta",)
    #: The interval that this package adds to the paper's two, and all three.
    own_interval: ClassVar[str] = "jackknife"
    intervals: ClassVar[tuple[str, ...]] = (*PAPER_INTERVALS, own_interval)

    def odds_against(self, beta: Array, t: Array, se: Array, sign: int) -> Array:
        """Return 1/π − 1."""
        with np.errstate(over="ignore"):
            exponent = beta[0] * self.penalty(ndtr(-sign * t), se)
        return self.share * np.expm1(np.minimum(exponent, np.log(MAX_WEIGHT)))

    def gradient(self, beta: Array, t: Array, odds: Array) -> Array:
        """Return the derivative of 1/π in β > 0, one row for each parameter.

        The penalty is recovered from the `odds`, which stay accurate when p underflows.
        """
        return np.array([(odds + self.share) * np.log1p(odds / self.share) / beta[0]])


@dataclass(frozen=True)
class TwoParameter:
    """A selection function π = F(β₀ + β₁t), with the slope on the raw scale of t.

    `odds` gives 1/F − 1 and its derivative, and `link` is the inverse of F.
    """

    name: str
    title: str
    odds: Callable[[Array], tuple[Array, Array]]
    link: Callable[[Array], Array]
    parameters: ClassVar[tuple[str, ...]] = ("beta0", "beta1")
    own_interval: ClassVar[str] = "robust"
    intervals: ClassVar[tuple[str, ...]] = (*PAPER_INTERVALS, own_interval)

    def odds_against(self, beta: Array, t: Array, se: Array, sign: int) -> Array:
        """Return 1/π − 1."""
        return self.odds(beta[0] + beta[1] * t)[0]

    def gradient(self, beta: Array, t: Array, odds: Array) -> Array:
        """Return the derivative of 1/π in β, one row for each parameter."""
        derivative = self.odds(beta[0] + beta[1] * t)[1]
        return np.array([derivative, derivative * t])


SelectionFunction = OneParameter | TwoParameter

_LEAST_PROBIT = float(ndtri(1 / MAX_WEIGHT))


def _probit_odds(index: Array) -> tuple[Array, Array]:
    index = index.clip(_LEAST_PROBIT, 30.0)
    weight = 1 / ndtr(index)
    index *= index
    index *= -0.5
    derivative = np.exp(index)
    derivative *= weight
    derivative *= weight
    derivative *= -1 / np.sqrt(2 * np.pi)
    weight -= 1
    return weight, derivative


def _logit_odds(index: Array) -> tuple[Array, Array]:
    odds = np.exp(np.clip(-index, -500.0, np.log(MAX_WEIGHT)))
    return odds, -odds


SELECTION_FUNCTIONS: dict[str, SelectionFunction] = {
    function.name: function
    for function in (
        OneParameter("1-logit", "logistic", 0.5, lambda p, se: p),
        OneParameter("1-mlogit", "modified logistic", 0.5, lambda p, se: se * p),
        OneParameter("1-halfnorm", "half-normal", 1.0, lambda p, se: p * p),
        OneParameter("1-mhalfnorm", "modified half-normal", 1.0, lambda p, se: se * p * p),
        OneParameter("1-negexp", "negative exponential", 1.0, lambda p, se: p),
        OneParameter("1-mnegexp", "modified negative exponential", 1.0, lambda p, se: se * p),
        TwoParameter("2-probit", "two-parameter probit", _probit_odds, ndtri),
        TwoParameter("2-logit", "two-parameter logistic", _logit_odds, logit),
    )
}


def selection_function(name: str) -> SelectionFunction:
    """Look up a selection function by name."""
    return SELECTION_FUNCTIONS[_checks.choice(name, SELECTION_FUNCTIONS, "selection function")]


def one_parameter_functions() -> dict[str, OneParameter]:
    """Return the selection functions that have one parameter, by name."""
    return {name: found for name, found in SELECTION_FUNCTIONS.items() if isinstance(found, OneParameter)}


def has_slope(name: str) -> bool:
    """Say whether a selection function has two parameters, an intercept and a slope."""
    return isinstance(selection_function(name), TwoParameter)


def two_parameter_function(name: str) -> TwoParameter:
    """Look up a selection function that has an intercept and a slope."""
    valid = {key: value for key, value in SELECTION_FUNCTIONS.items() if isinstance(value, TwoParameter)}
    return valid[_checks.choice(name, valid, "two-parameter selection function")]


def check_beta(function: SelectionFunction, beta: ArrayLike) -> Array:
    """Return `beta` as a read-only array that suits `function`."""
    one = isinstance(function, OneParameter)
    values = _checks.vector_or_empty(beta)
    if len(values) != len(function.parameters) or not np.isfinite(values).all() or (one and values[0] < 0):
        expected = "one finite number, 0 or more" if one else "two finite numbers, (intercept, slope)"
        raise InputError(f"For {function.name}, beta must be {expected}, not {beta!r}.")
    return values


def publication_probability(
    selection: str, beta: ArrayLike, t: ArrayLike, *, direction: str, se: ArrayLike = 1.0
) -> Array:
    """Compute the probability π that a trial is published.

    With p the one-sided p-value in the favoured direction and σ the standard error:

    ============== =============================
    "1-logit"      2 / (1 + exp(βp))
    "1-halfnorm"   exp(−βp²)
    "1-negexp"     exp(−βp)
    "2-probit"     Φ(β₀ + β₁t)
    "2-logit"      1 / (1 + exp(−β₀ − β₁t))
    ============== =============================

    The modified forms "1-mlogit", "1-mhalfnorm" and "1-mnegexp" have βσ in place of β.

    Parameters
    ----------
    selection : str
        The name of the selection function.
    beta : float or pair of floats
        Its parameters.
    t : array_like
        Effects over their standard errors.
    direction : {"positive", "negative"}
        The results that journals favour. In the two-parameter functions the sign of β₁ says that.
    se : array_like
        Standard errors, which only the modified forms use.

    Examples
    --------
    >>> import ipwmeta as im
    >>> im.publication_probability("1-logit", 2, [-2, 0, 2], direction="negative").round(2)
    array([0.98, 0.54, 0.25])
    """
    function = selection_function(selection)
    sign = DIRECTIONS[_checks.choice(direction, DIRECTIONS, "direction")]
    try:
        t, se = np.broadcast_arrays(np.asarray(t, dtype=float), np.asarray(se, dtype=float))
    except (TypeError, ValueError):
        raise InputError("t and se must be numbers, or arrays of numbers with matching shapes.") from None
    if not (np.isfinite(t).all() and np.isfinite(se).all() and (se > 0).all()):
        raise InputError("Every t must be finite, and every se finite and above 0.")
    return 1 / (1 + function.odds_against(check_beta(function, beta), t, se, sign))
