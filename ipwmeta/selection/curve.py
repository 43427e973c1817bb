"""A selection function of the user's own. It is an extension in ipwmeta, and no part of the paper."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta.errors import InputError
from ipwmeta.results import EXTENSION, Summary
from ipwmeta.selection.named import MAX_WEIGHT, SELECTION_FUNCTIONS, OneParameter, check_beta
from ipwmeta.selection.tabulation import tabulate
from ipwmeta.studies import DIRECTIONS

_NAME = "own curve"
_POINTS_SHOWN = 8


@dataclass(frozen=True, eq=False, init=False, repr=False)
class SelectionCurve(Summary):
    """The shape of a selection function, π₀(t), to use wherever a function's name is accepted.

    This is an extension in ipwmeta, and no part of Huang et al. (2023). You give the shape, and the registry
    sets its level: `ipw` multiplies the odds against publication by the one number β that solves the
    registry equation, so that 1/π = 1 + β(1/π₀ − 1). With β = 1 the curve is as you drew it.

    Parameters
    ----------
    t : array_like
        Values of effect / standard error **in the favoured direction**, in rising order: 1.96 is a
        significant result that journals like, whatever the sign of the effect. Give a value twice to make a
        cliff. A trial exactly on it gets the first of the two chances.
    probability : array_like
        The chance of publication at each, above 0 and at most 1. The curve is straight between points, and
        level outside them. It need not rise.
    name : str, optional
        What tables and figures call it.

    Examples
    --------
    >>> import ipwmeta as im
    >>> curve = im.SelectionCurve(t=[0, 1.96], probability=[0.3, 0.9])
    >>> curve([-1, 0.98, 3])
    array([0.3, 0.6, 0.9])
    >>> fit = im.ipw(im.datasets.clopidogrel(), curve)
    >>> fit.beta.round(3), round(fit.mu, 3)
    (array([0.165]), -0.41)
    """

    t: Array
    probability: Array
    name: str

    title: ClassVar[str] = "user's own"
    parameters: ClassVar[tuple[str, ...]] = OneParameter.parameters
    own_interval: ClassVar[str] = OneParameter.own_interval
    intervals: ClassVar[tuple[str, ...]] = OneParameter.intervals

    def __init__(self, t: ArrayLike, probability: ArrayLike, *, name: str = _NAME) -> None:
        t, probability = _numbers(t, "t"), _numbers(probability, "probability")
        _check_points(t, probability)
        if not isinstance(name, str) or not name.strip() or name in SELECTION_FUNCTIONS:
            raise InputError(f"name must be some text that no built-in function has, not {name!r}.")
        vars(self).update(t=t, probability=probability, name=name)

    @classmethod
    def from_function(
        cls, function: Callable[[Any], Any], *, limits: ArrayLike = (-20, 20), name: str = _NAME
    ) -> SelectionCurve:
        """Follow a function that gives the chance of publication at t in the favoured direction.

        The function is read once, at as many points as it takes to follow it to about six digits, jumps
        included. So the curve can be saved, or sent to a simulation's workers, even if the function cannot.

        Parameters
        ----------
        function : callable
            Takes one t, or an array of them, and gives chances from 0 to 1. A chance of 0 is taken as 1e-60.
        limits : (float, float)
            The least and greatest t at which to read it. The curve is level outside them.
        name : str, optional
            What tables and figures call it.

        Examples
        --------
        >>> import ipwmeta as im
        >>> cliff = im.SelectionCurve.from_function(lambda t: 0.9 if t > 1.96 else 0.3)
        >>> cliff([1.96, 1.9601])
        array([0.3, 0.9])
        """
        if not callable(function):
            raise InputError(f"from_function takes a function of t, not {type(function).__name__}.")
        ends = _checks.vector_or_empty(limits)
        if len(ends) != 2 or not -1e6 <= ends[0] < ends[1] <= 1e6:
            raise InputError(f"limits must be (low, high), both within ±1e6, not {limits!r}.")
        t, chance = tabulate(function, *ends)
        return cls(t, np.maximum(chance, 1 / MAX_WEIGHT), name=name)

    @classmethod
    def from_named(
        cls,
        selection: str,
        beta: ArrayLike,
        *,
        direction: str,
        se: float = 1.0,
        t: ArrayLike | None = None,
        name: str | None = None,
    ) -> SelectionCurve:
        """Take the shape of a named selection function.

        Parameters
        ----------
        selection, beta, direction
            As in `publication_probability`.
        se : float
            The standard error at which to take a modified function. A curve depends on t alone, so it
            matches those only for trials with this standard error.
        t : array_like, optional
            Where to put the points, in the favoured direction; by default as `from_function` does.
        name : str, optional
            What tables and figures call it.

        Examples
        --------
        >>> import ipwmeta as im
        >>> curve = im.SelectionCurve.from_named("1-logit", 2, direction="negative", t=[-2, 0, 2])
        >>> curve.probability.round(2)
        array([0.25, 0.54, 0.98])
        """
        function = SELECTION_FUNCTIONS[_checks.choice(selection, SELECTION_FUNCTIONS, "selection function")]
        values, sign = (
            check_beta(function, beta),
            DIRECTIONS[_checks.choice(direction, DIRECTIONS, "direction")],
        )
        error = np.asarray(_checks.number(se, "se", 1e-30))

        def chance(favoured: Array) -> Array:
            return 1 / (1 + function.odds_against(values, sign * favoured, error, sign))

        name = f"shape of {selection}" if name is None else name
        if t is None:
            return cls.from_function(chance, name=name)
        return cls(t, chance(_numbers(t, "t")), name=name)

    def __call__(self, t: ArrayLike) -> Array:
        """Return π₀ at each t in the favoured direction, before the registry has set its level."""
        try:
            values = np.asarray(t, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"t must be a number or an array of numbers, not {t!r}.") from None
        return np.asarray(np.interp(values, self._knots, self.probability))

    @property
    def rises(self) -> bool:
        """Whether the curve never falls. `selection_range` covers only those that do not."""
        return bool((np.diff(self.probability) >= 0).all())

    @cached_property
    def fingerprint(self) -> str:
        """A text that depends on the points alone. A simulation's seeds and checkpoints are named by it."""
        points = np.array([self.t, self.probability], dtype="<f8")
        return f"curve {hashlib.sha256(points.tobytes()).hexdigest()[:32]}"

    def odds_against(self, beta: Array, t: Array, se: Array, sign: int) -> Array:
        """Return 1/π − 1, for t on its raw scale."""
        with np.errstate(over="ignore"):
            return np.minimum(beta[0] * self.drawn_odds(sign * t), MAX_WEIGHT)

    def drawn_odds(self, favoured: Array) -> Array:
        """Return 1/π₀ − 1, for t in the favoured direction."""
        return 1 / np.clip(self(favoured), 1 / MAX_WEIGHT, 1) - 1

    def gradient(self, beta: Array, t: Array, odds: Array) -> Array:
        """Return the derivative of 1/π in β > 0, as one row."""
        return np.array([odds / beta[0]])

    @cached_property
    def _knots(self) -> Array:
        """`t`, with the far side of each cliff moved on to the next float."""
        repeated = np.append(False, np.diff(self.t) == 0)
        return np.where(repeated, np.nextafter(self.t, np.inf), self.t)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SelectionCurve) and (self.fingerprint, self.name) == (
            other.fingerprint,
            other.name,
        )

    def __hash__(self) -> int:
        return hash((self.fingerprint, self.name))

    def __str__(self) -> str:
        return self.name

    def __getstate__(self) -> dict[str, Any]:
        return {"t": self.t, "probability": self.probability, "name": self.name}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickling and copying would otherwise hand back writeable arrays.
        SelectionCurve.__init__(self, **state)

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        few = len(self.t) <= _POINTS_SHOWN
        t = self.t if few else np.array([-2, -1, 0, 1, 2, 3])
        chances = self.probability if few else self(t)
        rows = [(f"chance at t = {at:.4g}", f"{chance:.3g}") for at, chance in zip(t, chances, strict=True)]
        rows += [] if few else [("points", str(len(self.t)))]
        return f"Selection curve: {self.name}", [*rows, ("source", EXTENSION)]


def _numbers(values: ArrayLike, what: str) -> Array:
    """Return a read-only copy, without the negative zero that would tell equal curves apart."""
    array = _checks.vector_or_empty(values) + 0.0
    if not len(array):
        raise InputError(f"{what} must be a list of numbers, one for each point, not {values!r}.")
    array.flags.writeable = False
    return array


def _check_points(t: Array, probability: Array) -> None:
    if len(t) != len(probability):
        raise InputError(
            f"The lengths differ: t has {len(t)}, probability has {len(probability)}. "
            "Give one of each for every point."
        )
    order = "put the points in rising order of t, in the favoured direction"
    faults = [
        (~np.isfinite(t), "t", t, "give a finite number"),
        (np.append(False, t[1:] < t[:-1]), "t", t, order),
        (np.append([False] * 2, t[2:] == t[:-2]), "t", t, "a cliff takes two points at one t, and no more"),
        (
            ~((probability > 0) & (probability <= 1)),
            "probability",
            probability,
            "give a chance above 0 and at most 1",
        ),
    ]
    _checks.report(
        [
            f"Point {i + 1}: {what} is {values[i]:g}; {remedy}."
            for bad, what, values, remedy in faults
            for i in np.flatnonzero(bad)
        ]
    )
