"""The estimates that lead an analysis, each with the one interval that stands for it everywhere."""

import math
from dataclasses import dataclass

from ipwmeta.results import format_number, interval_title
from ipwmeta.status import Status

AVERAGE, RANGE = "Model average", "Range"


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """One row of a comparison, in the units shown to readers.

    Attributes
    ----------
    subject : str
        Its name inside a sentence.
    value : float
        The estimate. The range over rising curves has none, and gives its two ends as `span`.
    null : float
        The value that means no effect.
    fit_doubts, interval_doubts : tuple of Status
        The doubts about the fit, and those about this interval alone.
    obstacle : str
        Why the method could not run; empty if it ran.
    """

    subject: str
    value: float
    low: float
    high: float
    null: float
    interval: str
    level: float
    fit_doubts: tuple[Status, ...] = ()
    interval_doubts: tuple[Status, ...] = ()
    obstacle: str = ""
    span: tuple[float, float] | None = None

    @property
    def usable(self) -> bool:
        """Whether there is an interval to judge by: one that is bounded and has not collapsed."""
        return math.isfinite(self.high - self.low) and not self.interval_doubts

    @property
    def side(self) -> int:
        """1 if the whole interval is above no effect, −1 if it is below, and 0 if it includes no effect."""
        return (self.low > self.null) - (self.high < self.null)

    @property
    def number(self) -> str:
        """The estimate, or the ends of the range, in words."""
        return " to ".join(dict.fromkeys(map(format_number, self.span or (self.value,))))

    @property
    def limits(self) -> str:
        """The limits in words."""
        bounded = math.isfinite(self.high - self.low)
        return f"{format_number(self.low)} to {format_number(self.high)}" if bounded else "unbounded"

    @property
    def named_interval(self) -> str:
        """Such as "95% bootstrap interval"."""
        return (
            interval_title(self.interval, self.level) if self.interval else f"{100 * self.level:g}% interval"
        )
