"""When a recorded value agrees with the key's. Each test returns "" if it does, and otherwise why not."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

import ipwmeta as im
from ipwmeta.sensitivity.result import margin

#: A limit from other resamples may lie this share of the interval's length from the key's.
#: validation/lab_key.py measures how much is needed.
RESAMPLING = 0.2

# A result from ipwmeta differs only as machines do. A plain number may have been rounded: to three
# significant digits, or to two decimals.
_COMPUTED, _ROUNDED = 1e-4, 0.005001


def field(facts: Any, name: str) -> Any:
    """Return one of the facts about a result, or None."""
    return facts.get(name) if isinstance(facts, dict) else None


def number(facts: Any, right: Sequence[float], part: str = "estimate") -> str:
    """Test a number, or that `part` of a result, against each value that would be right."""
    computed = isinstance(facts, dict)
    given = _float(facts.get(part) if computed else facts)
    if any(_close(given, each, computed=computed) for each in right):
        return ""
    return _instead(facts, [given], " or ".join(dict.fromkeys(f"{each:.4g}" for each in right)))


def limits(facts: Any, right: im.FitSummary) -> str:
    """Test a pair of odds ratios, or the interval of a summary."""
    if computed := field(facts, "kind") == "summary":
        if (facts.get("interval"), facts.get("level")) != (right.interval, right.level):
            return f"is not the {right.level:.0%} {right.interval} interval"
        if fault := number(facts, [right.estimate]):
            return fault
        facts = [facts.get("low"), facts.get("high")]
    given = (
        [_float(each) for each in facts] if isinstance(facts, list) and len(facts) == 2 else [math.nan] * 2
    )
    factor = (right.high / right.low) ** RESAMPLING if right.interval == "bootstrap" else 1
    if all(
        _close(one, limit, computed=computed) or limit / factor <= one <= limit * factor
        for one, limit in zip(given, (right.low, right.high), strict=True)
    ):
        return ""
    return _instead(facts, given, f"{right.low:.4g} to {right.high:.4g}")


def tipping_point(facts: Any, right: im.Sensitivity) -> str:
    """Test the result of a sensitivity analysis, or its tipping point alone."""
    point, (earliest, latest) = _float(facts), tipping_range(right)
    if field(facts, "kind") != "sensitivity":
        latest = min(
            latest, np.abs(right.values).max()
        )  # nothing shows that a bare number is from further on
    else:
        settings = [facts.get(name) for name in ("parameter", "selection", "interval", "level")]
        if settings != [right.parameter, right.selection, right.method, right.level]:
            varied = "missed trials" if right.parameter == "missed" else "the strength of selection"
            return f"should vary {varied}, with {right.selection} and the {right.interval_title}"
        part, start = (
            ("first", np.exp(right.mu[0])) if right.parameter == "missed" else ("estimate", right.estimate)
        )
        if number(facts, [start], part):
            return "comes from other trials"
        point = math.inf if facts.get("tipping_point") is None else _float(facts["tipping_point"])
    if earliest <= (point if point == math.inf else point * np.sign(right.values.sum())) <= latest:
        return ""
    wanted = "none" if right.tipping_point is None else f"{right.tipping_point:.4g}"
    if point == math.inf:
        return f"finds no tipping point, where the key has {wanted}"
    return _instead(facts, [point], wanted)


def tipping_range(right: im.Sensitivity) -> tuple[float, float]:
    """Return the least and the greatest size of a right tipping point. Infinity stands for none.

    Other resamples move the limits a little, and so the place where they reach no effect. A student
    who looks further than the key does may find a point where it found none.
    """
    order = np.argsort(np.abs(right.values))
    sizes = np.abs(right.values[order])
    if right.method != "bootstrap":
        if right.tipping_point is None:
            return sizes[-1] * (1 + _COMPUTED), math.inf
        slack = _ROUNDED * max(abs(right.tipping_point), 1)
        return abs(right.tipping_point) - slack, abs(right.tipping_point) + slack
    table = np.array([right.mu, right.low, right.high])[:, order]
    clear, noise = margin(table, np.sign(table[0, 0])), RESAMPLING * (table[2] - table[1])
    may, must = np.flatnonzero(clear <= noise), np.flatnonzero(clear <= -noise)
    earliest = sizes[max(may[0] - 1, 0)] if may.size else sizes[-1] * (1 + _COMPUTED)
    return earliest, sizes[must[0]] * (1 + _COMPUTED) if must.size else math.inf


def _float(value: Any) -> float:
    """Return a recorded number, or NaN for anything else."""
    if type(value) is float or (type(value) is int and abs(value) < 1e300) or value in ("inf", "-inf"):
        return float(value)
    return math.nan


def _close(given: float, right: float, *, computed: bool) -> bool:
    if computed:
        return math.isclose(given, right, rel_tol=_COMPUTED, abs_tol=1e-9)
    return math.isclose(given, right, rel_tol=_ROUNDED, abs_tol=_ROUNDED)


def _instead(facts: Any, given: Sequence[float], wanted: str) -> str:
    if facts is None:
        return "has no answer"
    found = (
        "not what was asked for" if np.isnan(given).any() else " to ".join(f"{each:.4g}" for each in given)
    )
    return f"is {found}, where the key has {wanted}"
