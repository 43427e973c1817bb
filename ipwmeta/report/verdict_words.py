"""A verdict in plain words, with what it would take to overturn the conclusion."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ipwmeta.notes import joined
from ipwmeta.report.estimates import Estimate
from ipwmeta.report.verdict import Grounds, Reservation
from ipwmeta.results import format_number

_SIDES = {1: "above", -1: "below"}
_HEADLINES = {
    "stands": "The conclusion that {claim} stands",
    "provisional": "The conclusion that {claim} stands only provisionally",
    "not secure": "The conclusion that {claim} is not secure",
    "does not stand": "The conclusion that {claim} does not stand",
    "reversed": "The conclusion that {claim} is reversed",
    "inconclusive": "The published trials show no clear effect, and adjustment does not change that",
    "adjusted only": "The published trials show no clear effect, and an adjustment alone cannot show one",
    "not judged": "The effect of publication bias cannot be judged",
}
_RESERVATIONS = {
    Reservation.ON_EDGE: "IPW's is on the edge",
    Reservation.NULL_RESULTS: "it would fall if the unpublished trials had found no effect",
    Reservation.SLOPE: "another slope that the registry allows takes IPW's interval to no effect",
}


class Verdict(NamedTuple):
    """A name for programs, and one sentence for readers."""

    name: str
    sentence: str


_NOTHING_UNPUBLISHED = Verdict(
    "not adjusted",
    "No unpublished trial was given, so no adjustment from a registry is possible; "
    "this is no evidence against publication bias.",
)


def say_verdict(grounds: Grounds | None, title: str) -> Verdict:
    """Say what becomes of the unadjusted conclusion about the measure called `title`."""
    if grounds is None:
        return _NOTHING_UNPUBLISHED
    name, plain, weighted = grounds.name, grounds.unadjusted, grounds.weighted
    null, clauses = plain.null, [_positions(grounds.usable)] if grounds.usable else []
    crossed = weighted.usable and (weighted.value - null) * (plain.value - null) < 0
    if crossed and name not in ("reversed", "inconclusive"):
        clauses.append(f"IPW moves the estimate to the other side of {null:g}")
    buts = [
        f"{estimate.subject} could not run"
        if estimate.obstacle
        else f"{estimate.subject}'s interval cannot be used"
        for estimate in grounds.set_aside
    ]
    if grounds.reservation in _RESERVATIONS:
        buts.append(_RESERVATIONS[grounds.reservation])
    elif weighted.usable and weighted.fit_doubts and grounds.reservation:
        buts.append("IPW's fit is doubtful")
    reasons = ", but ".join(filter(None, ["; ".join(clauses), joined(buts)]))
    claim = f"the {title} is {_SIDES.get(plain.side)} {null:g}"
    return Verdict(name, f"{_HEADLINES[name].format(claim=claim)}: {reasons}.")


def say_ruled_out(estimates: Sequence[Estimate], title: str) -> str:
    """Tell a review with no clear effect which effects lie outside all of its intervals."""
    low, high = min(e.low for e in estimates), max(e.high for e in estimates)
    subject = "The unadjusted interval rules" if len(estimates) == 1 else "The intervals judged here all rule"
    return (
        f"{subject} out {title}s below {format_number(low)} or above {format_number(high)}. Whether an "
        "effect between those could matter is for the reader to judge."
    )


def say_tipping_ratio(tipping: float, ratio: float, null: float) -> str:
    """Say how strongly journals would have had to select, and how much of that the verdict allows for."""
    if math.isinf(tipping):
        return (
            "There is no tipping ratio: however strongly journals favoured better results, no reweighting of "
            f"the published trials that fits the registry takes the range's interval to {null:g}."
        )
    if tipping <= 1:
        return (
            f"The tipping ratio is 1: the range's interval reaches {null:g} even if results made no "
            "difference to publication, since counting the unpublished trials changes the estimate of how "
            "much trials vary."
        )
    shown = times(tipping, 1, ratio)
    return (
        f"The tipping ratio is {shown}: the range's interval reaches {null:g} if the most favourable result "
        f"was {shown} times as likely to be published as the least. The verdict allows for "
        + ("any ratio." if math.isinf(ratio) else f"up to {ratio:g}.")
    )


def say_tipping_effect(effect: float, share: float, title: str, null: float) -> str:
    """Say what the unpublished trials would have had to show. `effect` is on the scale shown to readers."""
    weight = "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"
    value = f"of {format_number(effect)}"
    if null and not 1e-3 <= effect <= 1e3:
        value = "above 1,000" if effect > 1 else "below 0.001"
    return (
        f"To take the unadjusted interval to {null:g}, the unpublished trials, with {weight} of the weight, "
        f"would have had to show {with_article(title)} {value} on average (the tipping effect)."
    )


def times(ratio: float, *others: float) -> str:
    """Write a ratio with as few digits as tell it from `others`."""
    if ratio >= 1000:
        return "over 1,000"
    choices = (f"{ratio:.{decimals}f}" for decimals in range(int(ratio < 10), 4))
    apart = (text for text in choices if all((float(text) - x) * (ratio - x) > 0 for x in others))
    return next(apart, f"{ratio:.4f}")


def with_article(title: str) -> str:
    """Return "an odds ratio" or "a risk ratio"."""
    return f"{'an' if title[0] in 'aeiou' else 'a'} {title}"


def _positions(usable: Sequence[Estimate]) -> str:
    def position(estimate: Estimate, ending: str) -> str:
        verb = f"lie{ending} {_SIDES[estimate.side]}" if estimate.side else f"include{ending}"
        return f"{verb} {estimate.null:g}"

    first, *others = usable
    if others and others[0].side == first.side:
        return f"{first.subject}'s interval and {others[0].subject}'s both {position(first, '')}"
    rest = [f"{other.subject}'s {position(other, 's')}" for other in others]
    return joined([f"{first.subject}'s interval {position(first, 's')}", *rest])
