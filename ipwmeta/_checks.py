"""Validation shared by the public functions."""

import math
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ipwmeta.errors import InputError

Array = NDArray[np.float64]
Seed = int | np.random.SeedSequence | np.random.Generator | None

_PROBLEMS_SHOWN = 20


def choice(value: object, valid: Iterable[str], what: str) -> str:
    """Return `value` if it is one of the `valid` names, or list them."""
    names = list(valid)
    if not isinstance(value, str) or value not in names:
        raise InputError(f"Unknown {what} {value!r}. Choose from {', '.join(map(repr, names))}.")
    return value


def respelt(value: Any, names: Iterable[str]) -> Any:
    """Return the one of `names` that differs from `value` only in case or punctuation, or else `value`."""

    def letters(name: object) -> list[str]:
        return [letter for letter in str(name).casefold() if letter.isalnum()]

    return next((name for name in names if letters(name) == letters(value)), value)


def number(value: object, what: str, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a finite float from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{what} must be a finite number, not {value!r}.")
    if not low <= float(value) <= high:
        span = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{what} must be {span}, not {float(value):g}.")
    return float(value)


def count(value: object, what: str, minimum: int) -> int:
    """Return `value` as an integer of at least `minimum`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise InputError(f"{what} must be a whole number of at least {minimum}, not {value!r}.")
    return int(value)


def confidence_level(level: object, what: str = "level") -> float:
    """Return `level` as a float strictly between 0 and 1."""
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise InputError(f"{what} must lie between 0 and 1, such as 0.95, not {level!r}.")
    return float(level)


def generator(rng: Seed) -> np.random.Generator:
    """Return the random generator that an ``rng=`` argument stands for."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng must be a whole number of at least 0, a numpy Generator or None, not {rng!r}."
        ) from None


def whole_seed(rng: Seed) -> int:
    """Return `rng` if it is a whole number, or else draw one from it, for work that reuses a seed."""
    source = generator(rng)
    return int(rng) if isinstance(rng, int | np.integer) else int(source.integers(2**53))


def vector(values: ArrayLike, what: str) -> Array:
    """Return a read-only one-dimensional copy of `values`, which may still hold NaN."""
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
    try:
        array = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"{what} must hold one number for each trial{_first_non_number(values)}.") from None
    if array.ndim != 1:
        raise InputError(f"{what} must hold one number for each trial, but has shape {array.shape}.")
    array.flags.writeable = False
    return array


def vector_or_empty(values: ArrayLike) -> Array:
    """Return `vector`, or an empty one if that refuses, for a caller with its own message."""
    try:
        return vector(values, "values")
    except InputError:
        return np.empty(0)


def _first_non_number(values: object) -> str:
    for position, value in enumerate(values if isinstance(values, Iterable) else [values], start=1):
        try:
            float(value)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            return f", but trial {position} has {value!r}"
    return ""


def same_length(**columns: Sequence[object] | Array) -> None:
    """Require one entry for each trial in every column."""
    if len({len(column) for column in columns.values()}) > 1:
        lengths = ", ".join(f"{name} has {len(column)}" for name, column in columns.items())
        raise InputError(f"The lengths differ: {lengths}. Give one value for each trial.")


def bad_trials(
    bad: NDArray[np.bool_], values: Array, what: str, remedy: str, labels: Sequence[str] | None = None
) -> list[str]:
    """Describe each trial where `bad` holds."""
    return [f"{_trial_name(int(i), labels)}: {what} is {values[i]:g}; {remedy}." for i in np.flatnonzero(bad)]


def _trial_name(index: int, labels: Sequence[str] | None) -> str:
    return f"Trial {index + 1}" if labels is None else f"{labels[index]!r} (position {index + 1})"


def report(problems: Sequence[str]) -> None:
    """Raise one error for all the `problems`, if there are any."""
    if problems:
        hidden = len(problems) - _PROBLEMS_SHOWN
        more = [f"... and {hidden} more."] if hidden > 0 else []
        raise InputError("\n".join([*problems[:_PROBLEMS_SHOWN], *more]))
