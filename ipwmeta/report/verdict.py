"""Whether a review's conclusion stands, and whether the two adjustments disagree.

The conclusion is the side of no effect on which the unadjusted interval lies. docs/report.md has the rules.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ipwmeta.notes import joined
from ipwmeta.report.estimates import Estimate

_SIDES = {1: "above", -1: "below"}
_HEADLINES = {
    "stands": "The conclusion that {claim} stands",
    "provisional": "The conclusion that {claim} stands only provisionally",
    "not secure": "The conclusion that {claim} is not secure",
    "does not stand": "The conclusion that {claim} does not stand",
    "reversed": "The conclusion that {claim} is reversed",
    "inconclusive": "The published trials are inconclusive, and adjustment does not change that",
    "adjusted only": "The published trials are inconclusive, and an adjustment alone cannot show an effect",
    "not judged": "The effect of publication bias cannot be judged",
}


class Verdict(NamedTuple):
    """A name for programs, and one sentence for readers."""

    name: str
    sentence: str


NOTHING_UNPUBLISHED = Verdict(
    "not adjusted",
    "No unpublished trial was given, so no adjustment from a registry is possible; "
    "this is no evidence against publication bias.",
)


def judge(unadjusted: Estimate, adjusted: Sequence[Estimate], title: str) -> Verdict:
    """Say what becomes of the unadjusted conclusion about the measure called `title`."""
    if not adjusted:
        return NOTHING_UNPUBLISHED
    usable = [estimate for estimate in adjusted if estimate.usable]
    reservations = list(filter(None, map(_reservation, adjusted)))
    name, null = _name(unadjusted.side, {estimate.side for estimate in usable}), unadjusted.null
    if name == "stands" and reservations:
        name = "provisional"
    crossed = [e.subject for e in usable if (e.value - null) * (unadjusted.value - null) < 0]
    clauses = [_positions(usable)] if usable else []
    if crossed and name != "reversed":
        who = "both adjustments move" if len(crossed) > 1 else f"{crossed[0]} moves"
        clauses.append(f"{who} the estimate to the other side of {null:g}")
    reasons = ", but ".join(filter(None, ["; ".join(clauses), joined(reservations)]))
    claim = f"the {title} is {_SIDES.get(unadjusted.side)} {null:g}"
    return Verdict(name, f"{_HEADLINES[name].format(claim=claim)}: {reasons}.")


def disagreement(adjusted: Sequence[Estimate]) -> str:
    """Return a caution if the adjustments disagree, and otherwise nothing."""
    if len(adjusted) < 2:
        return ""
    first, second = adjusted
    outside = [
        f"{one.subject}'s estimate lies outside {other.subject}'s interval"
        for one, other in ((first, second), (second, first))
        if other.usable and not one.obstacle and not other.low <= one.value <= other.high
    ]
    if outside:
        how = "each estimate lies outside the other's interval" if len(outside) > 1 else outside[0]
    elif first.usable and second.usable and first.side != second.side:
        how = f"their estimates are compatible, but only one interval rules out {first.null:g}"
    else:
        return ""
    return (
        f"The two adjustments disagree: {how}. IPW relies on one selection function; the model average "
        "allows for many, and for doubt about how much trials vary. Report both, and do not choose between "
        "them by their results."
    )


def _name(unadjusted: int, adjusted: set[int]) -> str:
    if not adjusted:
        return "not judged"
    if not unadjusted:
        return "inconclusive" if adjusted == {0} else "adjusted only"
    if unadjusted in adjusted:
        return "stands" if len(adjusted) == 1 else "not secure"
    return "does not stand" if 0 in adjusted else "reversed"


def _reservation(estimate: Estimate) -> str:
    if estimate.obstacle:
        return f"{estimate.subject} could not run"
    if not estimate.usable:
        return f"{estimate.subject}'s interval cannot be used"
    return f"{estimate.subject}'s fit is doubtful" if estimate.fit_doubts else ""


def _positions(usable: Sequence[Estimate]) -> str:
    def position(estimate: Estimate, ending: str) -> str:
        verb = f"lie{ending} {_SIDES[estimate.side]}" if estimate.side else f"include{ending}"
        return f"{verb} {estimate.null:g}"

    first, *others = usable
    if others and others[0].side == first.side:
        return f"both adjusted intervals {position(first, '')}"
    rest = [f"{other.subject}'s {position(other, 's')}" for other in others]
    return joined([f"{first.subject}'s interval {position(first, 's')}", *rest])
