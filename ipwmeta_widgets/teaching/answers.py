"""Tells a reader whether their answer to a coding exercise is right."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from ipwmeta import InputError, _checks

_SIGNS = {"right": "✓", "wrong": "✗", "waiting": "○"}
_COLOURS = {"right": "#1b8a4b", "wrong": "#c4510a", "waiting": "#8a94a0"}
_KINDS = {bool: "True or False", float: "a number", str: "text", list: "a list of {}", dict: "a dict"}
_KINDS |= {set: "a set", object: "something else"}


@dataclass(frozen=True)
class Verdict:
    """A `state` of "right", "wrong" or "waiting", and a line for each part. It is true if all is right."""

    state: str
    lines: Sequence[tuple[str, str]]

    def __bool__(self) -> bool:
        return self.state == "right"

    def __repr__(self) -> str:
        return "\n".join(text for _, text in self.lines)

    def _repr_html_(self) -> str:
        lines = "".join(
            f'<div><span aria-hidden="true">{_SIGNS[state]}</span> {escape(text)}</div>'
            for state, text in self.lines
        )
        return (
            f'<div class="ipw-verdict tex2jax_ignore mathjax_ignore" data-state="{self.state}" role="status" '
            f'style="padding:4px 10px;border-left:4px solid {_COLOURS[self.state]}">{lines}</div>'
        )


class Answer:
    """The right answer to an exercise, which can mark a reader's without giving itself away.

    Parameters
    ----------
    values : dict
        The right value of each part: a number, a word, True or False, or a list, set or dict of those.
    hints : dict, optional
        What to say when a part is wrong.
    mistakes : dict, optional
        For a part, a dict from what to say to the wrong value that deserves it.
    tolerance : float
        The relative error allowed. The default passes a number rounded to three significant digits.

    Examples
    --------
    >>> answer = Answer({"weight": 1 / 0.4}, mistakes={"weight": {"That is the chance itself.": 0.4}})
    >>> answer.check(weight=0.4)
    weight is not right yet. That is the chance itself.
    >>> answer.check(weight=2.5)
    weight is right.
    """

    def __init__(
        self,
        values: Mapping[str, Any],
        *,
        hints: Mapping[str, str] | None = None,
        mistakes: Mapping[str, Mapping[str, Any]] | None = None,
        tolerance: float = 0.005,
    ) -> None:
        if not isinstance(values, Mapping) or not values:
            raise InputError("An Answer needs a dict of right values, as in Answer({'weight': 2.5}).")
        self._values, self._hints, self._mistakes = dict(values), dict(hints or {}), dict(mistakes or {})
        self._tolerance = _checks.number(tolerance, "tolerance", 0, 1)
        for name in (*self._hints, *self._mistakes):
            _checks.choice(name, self._values, "part")
        for name, value in self._values.items():
            if _is_blank(value) or not self._agree(value, value):
                raise InputError(f"No answer could match {name} = {value!r}.")

    def check(self, **given: object) -> Verdict:
        """Mark each part. One that is left out, or is still ``...``, is waiting for an answer."""
        for name in given:
            _checks.choice(name, self._values, "part")
        lines = [self._mark(name, given.get(name)) for name in self._values]
        states = {state for state, _ in lines}
        if states == {"waiting"}:
            lines = [("waiting", "Replace each ... with your own code, and run the cell to have it marked.")]
        return Verdict(next(state for state in ("wrong", "waiting", "right") if state in states), lines)

    def _mark(self, name: str, value: object) -> tuple[str, str]:
        if _is_blank(value):
            return "waiting", f"{name} has no answer yet."
        if self._agree(value, right := self._values[name]):
            return "right", f"{name} is right."
        known = (text for text, wrong in self._mistakes.get(name, {}).items() if self._agree(value, wrong))
        advice = next(known, "") or _other_kind(value, right) or self._hints.get(name, "")
        return "wrong", f"{name} is not right yet. {advice}".strip()

    def _agree(self, value: Any, right: Any) -> bool:
        value, right = _plain(value), _plain(right)
        if isinstance(right, Set):
            members = isinstance(value, Set | list) and len(value) == len(right)
            return members and all(any(self._agree(one, each) for one in value) for each in right)
        if _kind(value) != _kind(right):
            return False
        if isinstance(right, dict):
            return value.keys() == right.keys() and all(self._agree(value[key], right[key]) for key in right)
        if isinstance(right, list):
            return all(map(self._agree, value, right))
        if isinstance(right, str):
            return value.strip().casefold() == right.strip().casefold()
        if isinstance(right, float):
            # The second term lets rounding error pass for a right answer of 0.
            return value == right or abs(value - right) <= self._tolerance * abs(right) + 1e-12 < np.inf
        return isinstance(right, int) and value == right

    def __repr__(self) -> str:
        return f"Answer for {', '.join(self._values)}"


def _plain(value: Any) -> Any:
    """Turn arrays, Series, tuples and numpy's scalars into Python's lists and scalars."""
    value = value.tolist() if hasattr(value, "tolist") and not isinstance(value, type) else value
    return list(value) if isinstance(value, tuple | range) else value


def _is_blank(value: Any) -> bool:
    value = _plain(value)
    if isinstance(value, dict | list | Set):
        return any(map(_is_blank, value.values() if isinstance(value, dict) else value))
    return value is None or value is ...


def _kind(value: Any) -> tuple[type, int]:
    """Return what must be the same for two values to be compared: the type, and a list's length."""
    kind = float if isinstance(value, int) and not isinstance(value, bool) else type(value)
    kind = next((each for each in _KINDS if issubclass(kind, each)), object)
    return kind, len(value) if kind is list else 0


def _other_kind(value: Any, right: Any) -> str:
    given, wanted = _kind(_plain(value)), _kind(_plain(right))
    if given == wanted or isinstance(right, set):  # for which a list will do
        return ""
    should, actual = (_KINDS[kind].format(length) for kind, length in (wanted, given))
    return f"It should be {should}, and is {actual}."
