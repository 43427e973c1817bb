"""The marks that need no judgement: 10 of the 20 in the key's table."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import ipwmeta as im
from ipwmeta.selection import selection_function
from ipwmeta.weighting.interval_names import check_interval, reader_name
from ipwmeta_widgets.live.marking import agreement
from ipwmeta_widgets.live.marking.agreement import field
from ipwmeta_widgets.teaching.lab.key import Key

Values = Mapping[str, Any]
#: For each mark, the values that it rests on, each with why it is wrong, or "".
Marks = list[dict[str, str]]


def suited(selection: Any, interval: Any) -> tuple[str, str] | None:
    """Return the names of a selection function and an interval, if they exist and suit each other."""
    if not isinstance(selection, str) or not isinstance(interval, str):
        return None
    try:
        function = selection_function(selection)
        return function.name, reader_name(check_interval(interval, function.intervals))
    except im.InputError:
        return None


def key_for(studies: im.Studies, plan: Values, main: Values) -> Key:
    """Return the key to the analysis that the student ran in task 3, or else to the one planned in task 1.

    A record can only choose among the library's functions, intervals and solvers, so the work is bounded.
    """
    selections = field(main.get("fit"), "selection"), plan.get("selection"), Key.selection
    intervals = field(main.get("result"), "interval"), plan.get("interval"), Key.interval
    chosen = next(pair for one in selections for other in intervals if (pair := suited(one, other)))
    return Key(studies, *chosen, _solver(main.get("fit"), Key.solver))


def _solver(fit: Any, otherwise: str) -> str:
    return str(solver) if (solver := field(fit, "solver")) in ("exact", "paper") else otherwise


def _plan(values: Values, key: Key) -> Marks:
    fine = suited(values.get("selection"), values.get("interval"))
    return [
        {"selection": "" if fine else "and interval do not name a function and an interval that suits it"}
    ]


def _describe(values: Values, key: Key) -> Marks:
    labelled = field(values.get("funnel"), "labelled") is True
    return [
        {
            "odds_ratio": agreement.number(values.get("odds_ratio"), [key.dl.estimate]),
            "limits": agreement.limits(values.get("limits"), key.dl),
        },
        {
            "funnel": "" if labelled else "is not a figure with labelled axes",
            "egger": agreement.number(values.get("egger"), [key.egger], "p_value"),
        },
    ]


def _adjust(values: Values, key: Key) -> Marks:
    return [
        {"fit": agreement.number(values.get("fit"), [key.adjusted])},
        {"result": agreement.limits(values.get("result"), key.result)},
        {
            "missing": agreement.number(values.get("missing"), [key.missing]),
            # The task asks for 1-logit, whose sides are equal. With two parameters they need not be.
            "put_back": agreement.number(values.get("put_back"), [key.missing, key.put_back]),
        },
    ]


def _stress(values: Values, key: Key) -> Marks:
    return [
        {"stronger": agreement.tipping_point(values.get("stronger"), key.stronger)},
        {"missed": agreement.tipping_point(values.get("missed"), key.missed)},
    ]


def _open(values: Values, key: Key) -> Marks:
    everything, closer = values.get("everything"), values.get("closer")
    pooled = [each for each in key.everything if not agreement.number(everything, [each])] or key.everything
    right = [key.closer(each, as_ratio=as_ratio) for each in pooled for as_ratio in (True, False)]
    if math.isclose(key.adjusted, key.dl.estimate, rel_tol=1e-4):  # as with a slope of 0: rounding decides
        right = [False, True]
    return [
        {
            "everything": agreement.number(everything, key.everything),
            "closer": "" if isinstance(closer, bool) and closer in right else f"should be {right[0]}",
        }
    ]


def _break(values: Values, key: Key) -> Marks:
    refit = values.get("refit")
    return [{"refit": agreement.number(refit, replace(key, solver=_solver(refit, key.solver)).halved)}]


MARKERS: dict[int, Callable[[Values, Key], Marks]] = dict(
    enumerate([_plan, _describe, _adjust, _stress, _open, _break], start=1)
)
