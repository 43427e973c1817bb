"""Whether a trial has had the time to be published."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from ipwmeta.io.registry.exports.dates import When, whole_months
from ipwmeta.io.registry.exports.entries import Entry
from ipwmeta.io.registry.messages import Reason
from ipwmeta.notes import plural

# The median from a trial's completion to its publication is 2.1 years (Showell et al., 2024,
# doi:10.1002/14651858.MR000011.pub3). Until then, not having been published is the usual thing.
MIN_MONTHS = 24


class Milestone(NamedTuple):
    """The latest point that a trial is known to have reached, with its verb in the past and to come."""

    when: When
    past: str
    due: str

    def is_within(self, months: int, day: date) -> bool:
        """Whether it may have come less than `months` before `day`, or comes after it."""
        return self.when.first > day or self._months_before(day) < months

    def sentence(self, day: date) -> str:
        """Say when it was, as seen from `day`."""
        if self.when.first > day:
            return f"It was due to {self.due} {self.when}, after {day}."
        return f"It {self.past} {self.when}, {plural(self._months_before(day), 'month')} before {day}."

    def _months_before(self, day: date) -> int:
        return max(whole_months(self.when.last, day), 0)


def milestone(entries: Sequence[Entry], *, finished: bool) -> Milestone | None:
    """Return the end of the trial that `entries` describe, or else its start. Earlier entries prevail."""
    for dates in (entry.dates for entry in entries):
        if not dates.ended:
            continue
        if finished and (updated := entries[0].dates.updated) and updated.last < dates.ended.first:
            # A trial that stopped early can keep its planned end, but was over when its record said so.
            return Milestone(updated, "was recorded as over", "end")
        return Milestone(dates.ended, "was expected to end" if dates.end_is_estimated else "ended", "end")
    if began := next((entry.dates.began for entry in entries if entry.dates.began), None):
        return Milestone(began, "began", "begin")
    # A finished trial may have been registered long afterwards.
    registered = None if finished else entries[0].dates.registered
    return Milestone(registered, "was registered", "be registered") if registered else None


def not_begun(entry: Entry) -> str:
    """Say so if a record was last seen before its trial's start, when "Not recruiting" meant "not yet"."""
    began = entry.dates.began
    for seen, what in ((entry.dates.exported, "exported"), (entry.dates.updated, "last refreshed")):
        if began and seen and seen.last < began.first:
            return Reason.NOT_BEGUN(began=began, event=what, seen=seen)
    return ""


def latest_date(entries: Iterable[Entry]) -> date | None:
    """Return the last day on which a record was registered, updated or exported: no export is older."""
    days = (when for e in entries for when in (e.dates.registered, e.dates.updated, e.dates.exported) if when)
    return max((when.first for when in days), default=None)
