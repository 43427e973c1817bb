"""What a reader of the decisions is told about the rules as a whole."""

from collections.abc import Sequence

from ipwmeta.io.registry.exports.entries import Entry
from ipwmeta.io.registry.messages import Reason, RegistryNote
from ipwmeta.io.registry.screening.rules import RegistryRecord, Rules
from ipwmeta.io.registry.screening.timing import latest_date


def rules_in_words(entries: Sequence[Entry], rules: Rules) -> list[str]:
    """State the settings, as far as the export has the dates and designs that they act on."""
    exported = sorted({str(entry.dates.exported.first) for entry in entries if entry.dates.exported})
    days = [f"its export ({' to '.join(dict.fromkeys([exported[0], exported[-1]]))})"] if exported else []
    if (latest := latest_date(entries)) and not all(entry.dates.exported for entry in entries):
        days.append(f"{latest}, the latest date of any record, for want of an export date")
    if rules.as_of:
        days = [f"{rules.as_of}, the date given by the analyst"]
    notes: list[str] = []
    if not any(entry.dates.began or entry.dates.ended or entry.dates.registered for entry in entries):
        notes.append(RegistryNote.UNDATED_TRIALS())
    elif days:
        notes.append(RegistryNote.TIME_RULE(months=rules.min_months, days=" or else ".join(days)))
    if any(entry.design.strip() for entry in entries):
        notes.append(RegistryNote.ARM_RULE(treatment="allowed" if rules.single_arm else "excluded"))
    return notes


def date_cautions(entries: Sequence[Entry], records: Sequence[RegistryRecord], rules: Rules) -> list[str]:
    """Ask for a date to measure from, if the want of one may have changed a decision."""
    if rules.as_of or not rules.min_months:
        return []
    undated = [(e, r) for e, r in zip(entries, records, strict=True) if not e.dates.exported]
    if recent := [r.id for _, r in undated if Reason.TOO_RECENT.among(r.reason)]:
        return [RegistryNote.MEASURED_TO_LATEST(day=latest_date(entries), records=recent)]
    if not latest_date(entries) and any(r.included and (e.dates.began or e.dates.ended) for e, r in undated):
        return [RegistryNote.NOT_MEASURED()]
    return []
