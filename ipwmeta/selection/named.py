"""The selection functions that have names.

To add one, add an entry to `SELECTION_FUNCTIONS`. Everything else reads it from there.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import ClassVar, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logit, ndtr, ndtri

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta.errors import InputError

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

    `odds` gives 1/F − 1 and its derivative, and `link` is the inverse of F. If `odds` is slow,
    `rough_odds` gives it to about seven digits, for the exact solver's first look along a ridge.
    """

    name: str
    title: str
    odds: Callable[[Array], tuple[Array, Array]]
    link: Callable[[Array], Array]
    rough_odds: Callable[[Array], tuple[Array, Array]] | None = None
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


class _HasParameters(Protocol):
    parameters: ClassVar[tuple[str, ...]]

    @property
    def name(self) -> str: ...


_LEAST_PROBIT, _GREATEST_PROBIT = float(ndtri(1 / MAX_WEIGHT)), 30.0
_NODES = 2**15
_NODE_STEP = (_GREATEST_PROBIT - _LEAST_PROBIT) / _NODES


def _probit_odds(index: Array) -> tuple[Array, Array]:
    index = index.clip(_LEAST_PROBIT, _GREATEST_PROBIT)
    weight = 1 / ndtr(index)
    index *= index
    index *= -0.5
    derivative = np.exp(index)
    derivative *= weight
    derivative *= weight
    derivative *= -1 / np.sqrt(2 * np.pi)
    weight -= 1
    return weight, derivative


@cache
def _probit_table() -> tuple[Array, Array, Array]:
    """Return the odds, their derivative and half the next, at each node and for a step to the next."""
    index = _LEAST_PROBIT + np.arange(_NODES + 1) * _NODE_STEP
    odds, derivative = _probit_odds(index)
    bend = derivative * (derivative / (odds + 1) - index / 2)
    return odds, derivative * _NODE_STEP, bend * _NODE_STEP**2


def _rough_probit_odds(index: Array) -> tuple[Array, Array]:
    step = ((index - _LEAST_PROBIT) * (1 / _NODE_STEP)).clip(0, _NODES)
    nearest = np.rint(step)
    step -= nearest
    nodes = nearest.astype(np.intp)
    odds, derivative, bend = (column.take(nodes) for column in _probit_table())
    bend *= step
    derivative += bend
    step *= derivative
    odds += step
    derivative += bend
    derivative *= 1 / _NODE_STEP
    return odds, derivative


def _logit_odds(index: Array) -> tuple[Array, Array]:
    odds = np.exp(np.clip(-index, -500.0, np.log(MAX_WEIGHT)))
    return odds, -odds


SELECTION_FUNCTIONS: dict[str, OneParameter | TwoParameter] = {
    function.name: function
    for function in (
        OneParameter("1-logit", "logistic", 0.5, lambda p, se: p),
        OneParameter("1-mlogit", "modified logistic", 0.5, lambda p, se: se * p),
        OneParameter("1-halfnorm", "half-normal", 1.0, lambda p, se: p * p),
        OneParameter("1-mhalfnorm", "modified half-normal", 1.0, lambda p, se: se * p * p),
        OneParameter("1-negexp", "negative exponential", 1.0, lambda p, se: p),
        OneParameter("1-mnegexp", "modified negative exponential", 1.0, lambda p, se: se * p),
        TwoParameter("2-probit", "two-parameter probit", _probit_odds, ndtri, _rough_probit_odds),
        TwoParameter("2-logit", "two-parameter logistic", _logit_odds, logit),
    )
}


def one_parameter_functions() -> dict[str, OneParameter]:
    """Return the selection functions that have one parameter, by name."""
    return {name: found for name, found in SELECTION_FUNCTIONS.items() if isinstance(found, OneParameter)}


def check_beta(function: _HasParameters, beta: ArrayLike) -> Array:
    """Return `beta` as a read-only array that suits `function`."""
    one = len(function.parameters) == 1
    values = _checks.vector_or_empty(beta)
    if len(values) != len(function.parameters) or not np.isfinite(values).all() or (one and values[0] < 0):
        expected = "one finite number, 0 or more" if one else "two finite numbers, (intercept, slope)"
        raise InputError(f"For {function.name}, beta must be {expected}, not {beta!r}.")
    return values
