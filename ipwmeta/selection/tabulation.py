"""A function of t, turned into points that straight lines can join."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ipwmeta._checks import Array
from ipwmeta.errors import InputError

#: Midway between points, the line misses the function by at most this share of π or 1 − π, plus `FLOOR`.
TOLERANCE, FLOOR = 1e-6, 1e-12
_FIRST_POINTS, _MOST_POINTS = 2561, 200_000


def tabulate(function: Callable[[Any], Any], low: float, high: float) -> tuple[Array, Array]:
    """Halve each gap until a straight line fits it. A jump ends up between two neighbouring floats."""
    t = np.linspace(low, high, _FIRST_POINTS)
    chance = _evaluate(function, t)
    found, count = [np.array([t, chance])], len(t)
    left, right = found[0][:, :-1], found[0][:, 1:]
    while left.size:
        t, line = (left + right) / 2
        chance = _evaluate(function, t)
        bends = np.abs(chance - line) > TOLERANCE * np.minimum(chance, 1 - chance) + FLOOR
        bends &= (left[0] < t) & (t < right[0])
        found.append(middle := np.array([t, chance])[:, bends])
        left, right = np.hstack([left[:, bends], middle]), np.hstack([middle, right[:, bends]])
        if (count := count + middle.shape[1]) > _MOST_POINTS:
            raise InputError("The function is too rough to follow. It must give one chance for each t.")
    points = np.hstack(found)
    t, chance = points[:, points[0].argsort()]
    changes = np.diff(chance) != 0
    needed = np.append(True, changes) | np.append(changes, True)
    return t[needed], chance[needed]


def _evaluate(function: Callable[[Any], Any], t: Array) -> Array:
    with np.errstate(all="ignore"):
        try:
            chance = np.broadcast_to(np.asarray(function(t.copy()), dtype=float), t.shape)
        except (TypeError, ValueError):  # It may take only one number at a time.
            chance = np.array([_at(function, value) for value in t.tolist()])
    if (bad := ~((chance >= 0) & (chance <= 1))).any():
        nearest = np.flatnonzero(bad)[np.abs(t[bad]).argmin()]
        raise InputError(
            f"The function gives {chance[nearest]:g} at t = {t[nearest]:g}. Make it give a chance from "
            "0 to 1, or narrow limits= to where it does."
        )
    return chance


def _at(function: Callable[[Any], Any], t: float) -> float:
    try:
        return float(function(t))
    except (TypeError, ValueError, ArithmeticError) as error:
        raise InputError(
            f"The function gives no number at t = {t:g} ({error}). Make it take t and give one chance, "
            "or narrow limits= to where it does."
        ) from error
