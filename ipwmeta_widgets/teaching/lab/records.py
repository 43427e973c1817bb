"""Puts a student's results in a cell's output, where a saved notebook carries them."""

import json
import math
from html import escape
from numbers import Integral, Real
from typing import Any

import numpy as np
from IPython.display import display

import ipwmeta as im
from ipwmeta import _checks
from ipwmeta.results import interval_title
from ipwmeta.sensitivity.result import band_name

#: Raised when a field of a record is removed or changes its meaning. Every earlier one must still be marked.
VERSION = 1
#: Holds a second copy of the record in the output's HTML, because some editors drop an output's metadata.
ATTRIBUTE = "data-ipw-record"
#: JavaScript and spreadsheets keep whole numbers exactly up to here.
LARGEST_SEED = 10**15 - 1

_LONGEST_TEXT, _LONGEST_LIST = 80, 4


def record(task: int, seed: object, course: object, /, **values: object) -> None:
    """Show the results of one of the lab's tasks, and keep them in the cell's output for marking.

    It does not say whether they are right, and computes nothing. Any value will do.

    Parameters
    ----------
    task : int
        The task's number.
    seed, course : int
        The numbers from which the student's trials were drawn.
    **values
        The results, by name. One that is still ``...`` is waiting for an answer.
    """
    content = {
        "version": VERSION,
        "task": _checks.count(task, "task", 1),
        "seed": whole_number(seed),
        "course": whole_number(course),
        "values": {name: _facts(value) for name, value in values.items()},
    }
    title, *lines = _lines(content)
    state = "recorded" if lines else "waiting"
    html = (
        f'<div class="ipw-record tex2jax_ignore mathjax_ignore" data-state="{state}" role="status" '
        f'{ATTRIBUTE}="{escape(json.dumps(content))}" '
        'style="padding:4px 10px;border-left:4px solid #8a94a0;overflow-wrap:anywhere">'
        + "".join(f"<div>{escape(line)}</div>" for line in (title, *lines))
        + "</div>"
    )
    shown = {"text/plain": "\n".join([title, *lines]), "text/html": html}
    display(shown, metadata={"ipwmeta": {"record": content}}, raw=True)


def whole_number(value: object) -> int | None:
    """Return a seed or a course number, or None if `value` cannot be one."""
    usable = isinstance(value, Integral) and not isinstance(value, bool) and 0 <= int(value) <= LARGEST_SEED
    return int(value) if usable else None  # type: ignore[call-overload]


def _facts(value: object) -> Any:
    """Return what marking needs of a value, as JSON. None stands for a blank."""
    try:
        return _describe(value)
    except Exception:  # a student's object may do anything when it is looked at
        return _other(value)


def _describe(value: Any) -> Any:
    if value is None or value is ...:
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Real):
        return _number(value)
    if isinstance(value, str):
        return value[:_LONGEST_TEXT].encode(errors="replace").decode()
    if isinstance(value, np.ndarray) and value.size == 1:
        return _describe(value.item())
    if isinstance(value, tuple | list | np.ndarray) and 0 < len(value) <= _LONGEST_LIST:
        if all(each is ... for each in value):
            return None
        return [_number(each) for each in value] if all(isinstance(x, Real) for x in value) else _other(value)
    if hasattr(value, "figure") and hasattr(value, "axes"):  # a figure, its axes, or anything drawn on them
        panels = value.axes if isinstance(value.axes, list) else [value.axes]
        return {"kind": "figure", "labelled": any(ax.get_xlabel() and ax.get_ylabel() for ax in panels)}
    return _result(value)


def _result(value: Any) -> dict[str, Any]:
    if isinstance(value, im.Fit):
        chosen = (
            {"selection": str(value.selection), "solver": value.solver}
            if isinstance(value, im.IPWFit)
            else {}
        )
        estimate = _number(value.studies.scale.display(value.mu))
        return {
            "kind": "fit",
            "method": value.method,
            "estimate": estimate,
            "status": value.status.value,
        } | chosen
    if isinstance(value, im.FitSummary):
        numbers = {name: _number(getattr(value, name)) for name in ("level", "estimate", "low", "high")}
        return {"kind": "summary", "method": value.method, "interval": value.interval, **numbers}
    if isinstance(value, im.Sensitivity):
        return {
            "kind": "sensitivity",
            "parameter": value.parameter,
            "selection": str(value.selection),
            "interval": value.method,
            "level": _number(value.level),
            "estimate": _number(value.estimate),
            "first": _number(value.studies.scale.display(value.mu[0])),
            "tipping_point": None if value.tipping_point is None else _number(value.tipping_point),
        }
    if isinstance(value, im.Studies):
        return {"kind": "studies", "published": value.n_published, "unpublished": value.n_unpublished}
    if isinstance(value, im.EggerTest):  # last, as the name costs an import
        return {"kind": "egger", "p_value": _number(value.p_value)}
    return _other(value)


def _number(value: Any) -> float | str:
    """Return a float, or "inf", "-inf" or "nan", which JSON lacks."""
    return float(value) if math.isfinite(value) else str(float(value))


def _other(value: object) -> dict[str, str]:
    return {"kind": "other", "type": type(value).__name__[:_LONGEST_TEXT]}


def _lines(content: dict[str, Any]) -> list[str]:
    task, seed, values = content["task"], content["seed"], content["values"]
    if all(facts is None for facts in values.values()):
        return [f"Task {task} is waiting. Replace each ... with your own code, and run the cell."]
    title = f"Task {task}, recorded for seed {seed}. It is marked after you hand it in."
    for name in ("course", "seed"):
        if content[name] is None:
            title = (
                f"Task {task} cannot be marked: {name} must be a whole number, 0 or more, of up to 15 digits."
            )
    return [title, *(f"{name}: {_in_words(facts)}" for name, facts in values.items())]


def _in_words(facts: Any) -> str:
    match facts:
        case None:
            return "no answer yet"
        case float():
            return f"{facts:.4g}"
        case list():
            return ", ".join(map(_in_words, facts))
        case {"kind": "fit"}:
            return f"{facts['method']}, {_in_words(facts['estimate'])}, status {facts['status']}"
        case {"kind": "summary"}:
            estimate, low, high = (_in_words(facts[name]) for name in ("estimate", "low", "high"))
            return f"{estimate}, with {interval_title(facts['interval'], facts['level'])} {low} to {high}"
        case {"kind": "sensitivity"}:
            point = "none" if facts["tipping_point"] is None else _in_words(facts["tipping_point"])
            interval = interval_title(band_name(facts["interval"]), facts["level"])
            return f"tipping point {point}, by {facts['selection']} and the {interval}"
        case {"kind": "studies"}:
            return f"{facts['published']} published and {facts['unpublished']} unpublished trials"
        case {"kind": "egger"}:
            return f"p = {_in_words(facts['p_value'])}"
        case {"kind": "figure"}:
            return f"a figure {'with' if facts['labelled'] else 'without'} labels on both axes"
        case {"kind": "other"}:
            return f"a value of type {facts['type']}, which cannot be recorded"
    return str(facts)
