"""Whether a review's conclusion stands, as facts. `verdict_words` has the sentences.

The conclusion is the side of no effect on which the unadjusted interval lies. docs/report.md has the rules.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

from ipwmeta.report.estimates import Estimate


class Reservation(Enum):
    """Why a conclusion that the intervals support stands only provisionally."""

    ON_EDGE = auto()
    NULL_RESULTS = auto()
    DOUBTFUL = auto()
    SLOPE = auto()


@dataclass(frozen=True, kw_only=True)
class Grounds:
    """All that a verdict rests on.

    Attributes
    ----------
    unadjusted, weighted, ranged : Estimate
        DerSimonian-Laird, IPW, and the range over rising curves.
    pull : float
        The common effect in the unpublished trials that would take the interval to no effect, as a multiple
        of the unadjusted estimate on the analysis scale: 0 is no effect, and −1 is that estimate reversed.
    on_edge : bool
        Whether a limit of IPW's interval is within Monte Carlo error of no effect.
    slope_tips : callable
        Says whether a slope that the registry allows takes IPW's interval to no effect. That is slow.
    """

    unadjusted: Estimate
    weighted: Estimate
    ranged: Estimate
    pull: float
    on_edge: bool = False
    slope_tips: Callable[[], bool] = bool

    @property
    def usable(self) -> list[Estimate]:
        """The adjustments that have an interval to judge by."""
        return [estimate for estimate in (self.weighted, self.ranged) if estimate.usable]

    @property
    def set_aside(self) -> list[Estimate]:
        """The others."""
        return [estimate for estimate in (self.weighted, self.ranged) if not estimate.usable]

    @property
    def out_of_reach(self) -> bool:
        """Whether the unpublished trials could show the published effect reversed, and not overturn it."""
        return bool(self.unadjusted.side) and self.pull < -1

    @cached_property
    def reservation(self) -> Reservation | None:
        """The first doubt that could matter to a conclusion which every usable interval supports."""
        if not self.unadjusted.side or {e.side for e in self.usable} != {self.unadjusted.side}:
            return None
        if self.on_edge:
            return Reservation.ON_EDGE
        if self.pull >= 0:
            return Reservation.NULL_RESULTS
        if (self.set_aside or self.weighted.fit_doubts) and not self.out_of_reach:
            return Reservation.DOUBTFUL
        return Reservation.SLOPE if self.slope_tips() else None

    @property
    def name(self) -> str:
        """The verdict, for programs."""
        side, sides = self.unadjusted.side, {estimate.side for estimate in self.usable}
        if not sides:
            return "not judged"
        if not side:
            return "inconclusive" if sides == {0} else "adjusted only"
        if side not in sides:
            return "does not stand" if 0 in sides else "reversed"
        if len(sides) > 1:
            return "not secure"
        return "provisional" if self.reservation else "stands"


def outliers(adjusted: Sequence[Estimate]) -> list[tuple[Estimate, Estimate]]:
    """Pair each estimate that lies outside another's interval with that other. Such adjustments disagree."""
    return [
        (one, other)
        for one in adjusted
        for other in adjusted
        if one is not other and other.usable and not one.obstacle and not other.low <= one.value <= other.high
    ]
