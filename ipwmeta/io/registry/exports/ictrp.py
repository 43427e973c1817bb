"""The exports of the WHO's ICTRP, whose CSV and XML have the same fields."""

from collections.abc import Mapping
from dataclasses import replace

from ipwmeta.io.identifiers import find_numbers
from ipwmeta.io.registry.exports.entries import Entry, is_planned, parse_size
from ipwmeta.io.tables.cells import fold

NAME = "WHO ICTRP"
FIELDS = {
    "id": ("TrialID", "Main ID"),
    "status": ("Recruitment Status",),
    "size": ("Target size",),
    "title": ("Public title", "Scientific title"),
    "results": ("results yes no",),
    "results_date": ("results date posted",),
    "other_ids": ("Secondary ID", "SecondaryIDs"),
    "actual_size": ("results actual enrollment", "results actual enrolment"),
    "size_type": ("type enrolment",),
    "children": ("Childs",),
    "bridge": ("Bridged type",),
    "registered": ("Date registration3", "Date registration", "Date of registration"),
    "began": ("Date enrollement", "Date enrolment", "Date enrollment", "Date of first enrolment"),
    "ended": ("results date completed",),
    "updated": ("Last Refreshed on",),
    "exported": ("Export date",),
}
# The portal puts the month first in its own date, and the day first in those of the records.
DAY_FIRST = {"registered": True, "began": True, "ended": True, "updated": True, "exported": False}


def with_own_fields(entry: Entry, cell: Mapping[str, str]) -> Entry:
    """Add what only the ICTRP gives: an actual size beside the target, and its links between records."""
    actual = parse_size(cell["actual_size"])
    return replace(
        entry,
        size=actual or entry.size,
        size_is_planned=not actual and is_planned(cell["size_type"]),
        is_parent=fold(cell["bridge"]) == "parent",
        other_numbers=(*entry.other_numbers, *find_numbers(cell["children"])),
    )
