"""What a ``selection`` argument stands for: a named function, or a curve of the user's own."""

from collections.abc import Iterable
from itertools import count

import numpy as np
from numpy.typing import ArrayLike

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta.errors import InputError
from ipwmeta.selection.curve import SelectionCurve
from ipwmeta.selection.named import SELECTION_FUNCTIONS, OneParameter, TwoParameter, check_beta
from ipwmeta.studies import DIRECTIONS

Selection = str | SelectionCurve
SelectionFunction = OneParameter | TwoParameter | SelectionCurve


def selection_function(selection: Selection) -> SelectionFunction:
    """Look up a selection function by name. A curve stands for itself."""
    if isinstance(selection, SelectionCurve):
        return selection
    if callable(selection):
        raise InputError("To use a function of your own, pass SelectionCurve.from_function(function).")
    return SELECTION_FUNCTIONS[_checks.choice(selection, SELECTION_FUNCTIONS, "selection function")]


def as_argument(function: SelectionFunction) -> Selection:
    """Undo `selection_function`."""
    return function if isinstance(function, SelectionCurve) else function.name


def has_slope(name: Selection) -> bool:
    """Say whether a selection function has two parameters, an intercept and a slope."""
    return isinstance(selection_function(name), TwoParameter)


def two_parameter_function(name: Selection) -> TwoParameter:
    """Look up a selection function that has an intercept and a slope."""
    if isinstance(name, SelectionCurve):
        raise InputError("A SelectionCurve has no intercept and slope. Name a two-parameter function.")
    valid = {key: value for key, value in SELECTION_FUNCTIONS.items() if isinstance(value, TwoParameter)}
    return valid[_checks.choice(name, valid, "two-parameter selection function")]


def told_apart(selections: Iterable[Selection | None]) -> dict[Selection | None, str]:
    """Name each of `selections` for one table. Different curves that share a name are numbered from 2."""
    names: dict[Selection | None, str] = {}
    for selection in dict.fromkeys(selections):
        numbered = (f"{selection or ''}" + f" {i}" * (i > 1) for i in count(1))
        names[selection] = next(name for name in numbered if name not in names.values())
    return names


def publication_probability(
    selection: Selection, beta: ArrayLike, t: ArrayLike, *, direction: str, se: ArrayLike = 1.0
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
    selection : str or SelectionCurve
        The name of the selection function. For a curve π₀ of your own, 1/π = 1 + β(1/π₀ − 1).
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
