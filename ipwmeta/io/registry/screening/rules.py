"""The rules that say whether a registry record counts as an unpublished trial."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date

from ipwmeta import _checks
from ipwmeta.errors import InputError
from ipwmeta.io.identifiers import Number
from ipwmeta.io.registry.exports import ctgov
from ipwmeta.io.registry.exports.entries import Entry
from ipwmeta.io.registry.messages import Flag, Reason, RegistryNote
from ipwmeta.io.registry.screening.designs import has_one_arm, may_lack_randomised_control
from ipwmeta.io.registry.screening.duplicates import same_trial, trial_numbers
from ipwmeta.io.registry.screening.timing import MIN_MONTHS, latest_date, milestone, not_begun
from ipwmeta.io.tables.cells import fold
from ipwmeta.io.trials.record import KnownTrial
from ipwmeta.notes import interface, quoted

_STATUSES = {
    "completed": "completed complete ended finished completefollowupcomplete",
    "stopped": "terminated prematurelyended stopped stoppedearly",
    "closed": "notrecruiting nolongerrecruiting closed",
    "withdrawn": "withdrawn cancelled",
    "ongoing": "recruiting notyetrecruiting activenotrecruiting enrollingbyinvitation suspended authorised "
    "authorized ongoing pending temporarilyhalted opentorecruitment "
    "authorisedrecruitmentmaybeongoingorfinished",
}
_STAGES = {status: stage for stage, statuses in _STATUSES.items() for status in statuses.split()}
_NOT_A_TRIAL = re.compile(
    "observ|expandedaccess|noninterv|epidemiolog|diagnostictest|cause|prognos|basicscience|patientregistry|^pms$"
)


@dataclass(frozen=True, kw_only=True)
class Rules:
    """The parts of the rules that the user can set, as `read_registry` describes them."""

    min_months: int = MIN_MONTHS
    as_of: date | None = None
    single_arm: bool = False


def checked_rules(min_months: object, as_of: object, single_arm: object) -> Rules:
    """Return the rules that a user's options stand for."""
    try:
        day = None if as_of is None else date.fromisoformat(re.split("[ T]", str(as_of).strip())[0])
    except ValueError:
        raise InputError(
            f"The date in {interface().option('as_of')} must be written "
            f"as in 2024-06-30, not {quoted(as_of)}."
        ) from None
    if single_arm not in (True, False):
        raise InputError(f"single_arm must be True or False, not {single_arm!r}.")
    months = _checks.count(min_months, f"The number of months in {interface().option('min_months')}", 0)
    return Rules(min_months=months, as_of=day, single_arm=bool(single_arm))


@dataclass(frozen=True, kw_only=True)
class RegistryRecord:
    """One record of a registry export, with the decision on it.

    Attributes
    ----------
    id, title, status : str
        As the export gives them.
    n : int or None
        The number of participants.
    included : bool
        Whether it counts as an unpublished trial.
    reason : str
        Why, in words.
    flags : tuple of str
        What a reviewer should check.
    overruled : bool
        Whether the user reversed the decision of the rules.
    """

    id: str
    title: str
    status: str
    n: int | None
    included: bool
    reason: str
    flags: tuple[str, ...] = ()
    overruled: bool = False

    @property
    def decision(self) -> str:
        """Either "included" or "excluded"."""
        return "included" if self.included else "excluded"


class _Trial:
    """What all the records of one trial say. The first, `entry`, is the one that decides."""

    def __init__(self, members: list[Entry], as_of: date | None, latest: date | None) -> None:
        self.entry = entry = members[0]
        self.size = next((member.size for member in members if member.size), entry.size)
        self.design = next((member.design for member in members if member.design.strip()), "")
        self.posted = any(member.has_results for member in members)
        self.reached = milestone(members, finished=_stage(entry) in ("completed", "stopped"))
        # The day from which time is measured.
        self.day = as_of or (entry.dates.exported.first if entry.dates.exported else latest)


def decide(
    entries: Sequence[Entry], trials: Sequence[KnownTrial], rules: Rules, wanted: Collection[int]
) -> list[RegistryRecord]:
    """Apply the rules to each entry. Those `wanted` by the user are flagged as if they were included."""
    # Unpublished rows come last and so prevail: the user has said what they are.
    known = {number: t for t in sorted(trials, key=lambda t: not t.published) for number in t.numbers}
    by_name = {_name(trial.label): trial for trial in trials}
    numbers, latest = trial_numbers(entries), latest_date(entries)
    any_dated = any(entry.dates.began or entry.dates.ended or entry.dates.exported for entry in entries)
    records: dict[int, RegistryRecord] = {}
    for group in same_trial(entries, numbers):
        group.sort(key=lambda i: _preference(entries[i]))
        main, trial = group[0], _Trial([entries[i] for i in group], rules.as_of, latest)
        match = next((known[n] for i in group for n in numbers[i] if n in known), None)
        reason = _reason(trial, match, rules)
        included = bool(Reason.UNPUBLISHED.among(reason))
        for i in group:
            flags = []
            if (included and i == main) or i in wanted:
                flags = _flags(trial, known, by_name, any_dated=any_dated)
            elif trial.posted and i == main and not match:
                flags = [RegistryNote.POSTED()]
            records[i] = RegistryRecord(
                id=entries[i].id,
                title=entries[i].title,
                status=_in_words(entries[i].status),
                n=trial.size if i == main else entries[i].size,
                included=included and i == main,
                reason=reason if i == main else Reason.DUPLICATE(record=trial.entry.id),
                flags=tuple(flags),
            )
    return [records[i] for i in range(len(entries))]


def _stage(entry: Entry) -> str:
    return _STAGES.get(fold(entry.status), "unknown")


def _preference(entry: Entry) -> tuple[bool, ...]:
    """Sorts first the record of a trial that says most about how it ended."""
    return (
        entry.source != ctgov.NAME or _stage(entry) == "unknown",
        _stage(entry) not in ("completed", "stopped", "withdrawn"),
        _stage(entry) == "unknown",
        not entry.is_parent,
        not entry.id.upper().startswith("NCT"),
        not entry.size,
    )


def _reason(trial: _Trial, match: KnownTrial | None, rules: Rules) -> str:
    entry, size, stage = trial.entry, trial.size, _stage(trial.entry)
    if match:
        return (Reason.PUBLISHED if match.published else Reason.IN_THE_TABLE)(trial=match.label)
    if _NOT_A_TRIAL.search(fold(entry.study_type)):
        return Reason.NOT_A_TRIAL(design=_in_words(entry.study_type).lower())
    if stage == "withdrawn":
        return Reason.WITHDRAWN()
    if stage == "ongoing":
        return Reason.ONGOING()
    if stage == "unknown" and not trial.posted:
        return Reason.MAY_BE_ONGOING()
    if size == 0:
        return Reason.NO_ONE_ENROLLED()
    if has_one_arm(trial.design) and not rules.single_arm:
        return Reason.SINGLE_ARM()
    if stage == "closed" and not trial.posted and (reason := not_begun(entry)):
        return reason
    when = ""
    if trial.reached and trial.day:
        when = trial.reached.sentence(trial.day)
        if trial.reached.is_within(rules.min_months, trial.day):
            return Reason.TOO_RECENT(when=when)
    if size is None:
        return Reason.UNREADABLE_SIZE(size=entry.size_text) if entry.size_text else Reason.NO_SIZE()
    stages = {"completed": "Completed", "stopped": "Stopped early", "closed": "Not recruiting"}
    return Reason.UNPUBLISHED(stage=stages.get(stage, "Finished"), when=when)


def _flags(
    trial: _Trial, known: dict[Number, KnownTrial], by_name: dict[str, KnownTrial], *, any_dated: bool
) -> list[str]:
    entry = trial.entry
    related = next((known[number] for number in entry.other_numbers if number in known), None)
    namesake = by_name.get(_name(entry.acronym)) if _name(entry.acronym) else None
    # Each is whether the flag applies, or the trial that it asks about.
    checks = {
        Flag.POSTED: trial.posted,
        Flag.CITES: entry.cites_results,
        Flag.NAMESAKE: namesake,
        Flag.MENTIONS: related,
        Flag.CLOSED: _stage(entry) == "closed" and not trial.posted,
        Flag.UNDATED: any_dated and not trial.reached,
        Flag.UNTYPED: "interv" not in fold(entry.study_type),
        Flag.DESIGN: may_lack_randomised_control(trial.design),
        Flag.PLANNED: entry.size_is_planned,
    }
    return [flag(trial=getattr(found, "label", "")) for flag, found in checks.items() if found]


def _name(label: str) -> str:
    return fold(re.sub(r"\b(?:19|20)\d\d[a-z]?\b", "", label))


def _in_words(code: str) -> str:
    return code.replace("_", " ").capitalize() if code.isupper() else code
