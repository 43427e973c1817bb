"""Registry exports as a reviewable list of unpublished trials."""

from __future__ import annotations

import html
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from ipwmeta import _checks
from ipwmeta._lazy import pd
from ipwmeta.errors import InputError
from ipwmeta.errors.encoding import legible, legible_frame
from ipwmeta.io.errors import ChoiceNeededError, warn
from ipwmeta.io.identifiers import find_numbers, own_number
from ipwmeta.io.registry.exports.entries import Export
from ipwmeta.io.registry.exports.opening import read_exports
from ipwmeta.io.registry.messages import Flag, Reason, RegistryNote
from ipwmeta.io.registry.screening.rules import RegistryRecord, Rules, checked_rules, decide
from ipwmeta.io.registry.screening.statements import date_cautions, rules_in_words
from ipwmeta.io.registry.screening.timing import MIN_MONTHS
from ipwmeta.io.safe_output import safe_csv
from ipwmeta.io.trials.record import KnownTrial, Reading
from ipwmeta.notes import interface, plural, quoted
from ipwmeta.studies import Studies, require_studies


@dataclass(frozen=True, eq=False, repr=False)
class Registry:
    """The records of a registry search, each included as an unpublished trial or excluded, with its reason.

    `read_registry` makes one. Its methods return changed copies.
    """

    _export: Export
    _trials: tuple[KnownTrial, ...] | None = None
    _published_labels: tuple[str, ...] = ()
    # The user's decisions and sizes, by position among the records.
    _choices: Mapping[int, bool] = field(default_factory=dict)
    _sizes: Mapping[int, int] = field(default_factory=dict)
    _rules: Rules = field(default_factory=Rules)

    @property
    def rules(self) -> Rules:
        """The settings in force: ``min_months``, ``as_of`` and ``single_arm``."""
        return self._rules

    @property
    def name(self) -> str:
        """The names of the files that were read."""
        return ", ".join(self._export.names)

    @property
    def sources(self) -> tuple[str, ...]:
        """The registries whose exports were read."""
        return tuple(dict.fromkeys(entry.source for entry in self._export.entries))

    @cached_property
    def records(self) -> tuple[RegistryRecord, ...]:
        """Every record, in the order of the export."""
        entries = list(self._export.entries)
        for i, size in self._sizes.items():
            entries[i] = replace(entries[i], size=size, size_is_planned=False)
        wanted = {i for i, included in self._choices.items() if included}
        records = decide(entries, self._trials or (), self._rules, wanted)
        for i in self._sizes:
            records[i] = replace(records[i], flags=(*records[i].flags, RegistryNote.SIZE_GIVEN()))
        for i, included in self._choices.items():
            if included != records[i].included:
                decision = "Included" if included else "Excluded"
                reason = Reason.OVERRULED(decision=decision, ruling=records[i].reason)
                records[i] = replace(records[i], included=included, reason=reason, overruled=True)
        return tuple(records)

    @property
    def included(self) -> tuple[RegistryRecord, ...]:
        """The records that count as unpublished trials."""
        return tuple(record for record in self.records if record.included)

    @property
    def doubts(self) -> tuple[str, ...]:
        """What to check among the included records, as counts, such as "2 have posted results"."""
        included = self.included
        counts = {flag: sum(len(flag.among(*record.flags)) for record in included) for flag in Flag}
        doubts = [flag.counted(count) for flag, count in counts.items() if count]
        if overruled := sum(record.overruled for record in included):
            doubts.append(f"{overruled:,} {'was' if overruled == 1 else 'were'} included against the rules")
        return tuple(doubts)

    @property
    def cautions(self) -> tuple[str, ...]:
        """What could make the list of unpublished trials wrong."""
        cautions = list(dict.fromkeys(self._export.cautions))
        if self._trials is not None and not any(trial.numbers for trial in self._trials if trial.published):
            cautions.append(RegistryNote.NO_NUMBERS())
        return (*cautions, *date_cautions(self._export.entries, self.records, self._rules))

    @property
    def notes(self) -> tuple[str, ...]:
        """What else a reviewer of the decisions should know."""
        notes = [*dict.fromkeys(self._export.notes), *rules_in_words(self._export.entries, self._rules)]
        if self._trials is None:
            return (*notes, RegistryNote.NOT_MATCHED())
        numbered = {trial.label for trial in self._trials if trial.numbers}
        bare = [label for label in self._published_labels if label not in numbered]
        if 0 < len(bare) < len(self._published_labels):
            notes.append(RegistryNote.UNNUMBERED_PUBLISHED(trials=bare))
        if bare := [trial.label for trial in self._trials if not (trial.published or trial.numbers)]:
            notes.append(RegistryNote.UNNUMBERED_UNPUBLISHED(trials=bare))
        if posted := [r.id for r in self.included if Flag.POSTED.among(*r.flags)]:
            notes.append(RegistryNote.RESULTS_TO_ADD(records=posted))
        return tuple(notes)

    def match(self, studies: Studies) -> Registry:
        """Decide again, against the registry numbers in the labels or the table of `studies`."""
        require_studies(studies, "Matching a registry", 0)
        reading = studies.source if isinstance(studies.source, Reading) else Reading()
        trials = list(reading.trials)
        read = {trial.label for trial in trials}
        for labels, published in ((studies.labels, True), (studies.unpublished_labels, False)):
            for label in labels:
                if label not in read:
                    trials.append(KnownTrial(label, tuple(find_numbers(label)), published))
        return replace(self, _trials=tuple(trials), _published_labels=studies.labels)

    def with_rules(
        self, *, min_months: int = MIN_MONTHS, as_of: date | str | None = None, single_arm: bool = False
    ) -> Registry:
        """Decide again with these settings of `read_registry`. What was overruled stays so."""
        return replace(self, _rules=checked_rules(min_months, as_of, single_arm))

    def overrule(
        self,
        *,
        include: Iterable[str | int] = (),
        exclude: Iterable[str | int] = (),
        sizes: Mapping[Any, int] | None = None,
    ) -> Registry:
        """Set the decision on some records, or their sizes.

        Parameters
        ----------
        include, exclude : iterable
            Registry numbers, or positions in `records`.
        sizes : dict, optional
            The number of participants of any record whose own is missing or wrong.
        """
        new_sizes = {
            i: _checks.count(size, f"The size of {record}", 1)
            for record, size in (sizes or {}).items()
            for i in self._find(record)
        }
        sized = replace(self, _sizes={**self._sizes, **new_sizes})
        # A number can stand for several copies of a record: include one of them, but exclude all.
        wanted = [
            min(self._find(record), key=lambda i: len(Reason.DUPLICATE.among(sized.records[i].reason)))
            for record in _several(include)
        ]
        unwanted = [i for record in _several(exclude) for i in self._find(record)]
        problems = []
        for i, record in ((i, sized.records[i]) for i in wanted):
            if i in unwanted:
                problems.append(f"{record.id} is both included and excluded; choose one.")
            if not record.n:
                option = interface().option("sizes")
                problems.append(f"{record.id} has no size; give it one with {option} to include it.")
        _checks.report(problems)
        return replace(
            sized, _choices={**self._choices, **dict.fromkeys(wanted, True), **dict.fromkeys(unwanted, False)}
        )

    def add_to(self, studies: Studies) -> Studies:
        """Match the records with `studies`, and return these with the included ones as unpublished trials."""
        matched = self.match(studies)
        reading = studies.source if isinstance(studies.source, Reading) else Reading()
        if reading.registry is not None:
            raise InputError(
                "These studies already hold a registry. Read all the exports together, as a list."
            )
        added = matched.included
        if added and studies.n is None:
            raise InputError(
                "The registry's trials are compared with the published ones by size, but not every published "
                "trial has one. Give each its number of participants, in a column 'n'."
            )
        unknown = np.full(len(added), np.nan)
        return studies.replace(
            unpublished_n=np.append(studies.unpublished_n, [float(record.n or 0) for record in added]),
            unpublished_labels=(*studies.unpublished_labels, *(record.id for record in added)),
            unpublished_effect=np.append(studies.unpublished_effect, unknown),
            unpublished_se=np.append(studies.unpublished_se, unknown),
            source=replace(reading, registry=matched),
        )

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each record: id, title, status, n, decision, reason and flags."""
        rows = [(r.id, r.title, r.status, r.n, r.decision, r.reason, " ".join(r.flags)) for r in self.records]
        frame = pd.DataFrame(rows, columns=["id", "title", "status", "n", "decision", "reason", "flags"])
        return legible_frame(frame.astype({"n": "Int64"}))

    def to_csv(self) -> str:
        """Return the same list as CSV, in which no text can act as a spreadsheet formula."""
        return safe_csv(self.to_frame())

    @property
    def summary(self) -> str:
        """The counts, in a sentence."""
        total, included = len(self.records), len(self.included)
        return (
            f"{plural(total, 'record')} from {' and '.join(self.sources)}: {included:,} included as "
            f"unpublished, {total - included:,} excluded."
        )

    def _find(self, record: str | int) -> list[int]:
        entries = self._export.entries
        if isinstance(record, int) and 0 <= record < len(entries):
            return [record]
        name = str(record).strip()
        found = [i for i, entry in enumerate(entries) if entry.id.casefold() == name.casefold()]
        number = own_number(name)
        found = found or [i for i, entry in enumerate(entries) if number and own_number(entry.id) == number]
        if not found:
            raise InputError(f"The registry export has no record {quoted(record)}. Check the number.")
        return found

    def __len__(self) -> int:
        return len(self.records)

    def __repr__(self) -> str:
        return legible(self._text())

    def _text(self) -> str:
        lines = [
            f"{r.id}  {r.decision}  n = {'?' if r.n is None else r.n}  {' '.join([r.reason, *r.flags])}"
            for r in self.records
        ]
        lines += [f"Note: {note}" for note in self.notes] + [f"Check: {text}" for text in self.cautions]
        return "\n  ".join([self.summary, *lines])

    def _repr_html_(self) -> str:
        with pd.option_context("display.max_colwidth", None):
            table = self.to_frame().astype("string").fillna("").to_html(index=False, border=0)
        text = "".join(f"<p>{html.escape(line)}</p>" for line in (self.summary, *self.cautions, *self.notes))
        return f'<div class="tex2jax_ignore mathjax_ignore">{text}{table}</div>'


def _several(records: Iterable[str | int]) -> Iterable[str | int]:
    return [records] if isinstance(records, str) else records


def load_registry(source: Any, *, encoding: str | None = None, sheet: str | None = None) -> Registry:
    """Read exports without matching them, and without warnings."""
    try:
        return Registry(read_exports(source, encoding, sheet))
    except ChoiceNeededError as error:
        if interface().takes_options_for_exports:
            raise
        raise InputError(f"{error.problem} Save the export by itself, as CSV.") from None


def read_registry(
    source: Any,
    studies: Studies | None = None,
    *,
    include: Iterable[str] = (),
    exclude: Iterable[str] = (),
    sizes: Mapping[str, int] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    min_months: int = MIN_MONTHS,
    as_of: date | str | None = None,
    single_arm: bool = False,
) -> Registry:
    """Read a registry search, and decide which of its records are unpublished trials.

    A record is included if it is a finished interventional trial with a size, has had time to be published,
    and shares no registry number with a published trial. Withdrawn, ongoing, single-arm and duplicate
    records are excluded. No rule can tell whether a trial meets the review's own criteria, so read the
    list and overrule it where needed.

    Parameters
    ----------
    source : path, open file, bytes, str or DataFrame, or a list of them
        CSV or JSON from ClinicalTrials.gov, or CSV or XML from the WHO's ICTRP.
    studies : Studies, optional
        The trials to match. ``read_studies(..., registry=...)`` matches its own.
    include, exclude : iterable of str, optional
        The numbers of records whose decision to set.
    sizes : dict, optional
        The number of participants of any record whose own is missing or wrong.
    encoding, sheet : str, optional
        As for `read_studies`.
    min_months : int
        The least time since a trial ended, or began if that is all that is known. The default is about
        the median time from completion to publication (Showell et al., 2024).
    as_of : datetime.date or str, optional
        The day from which to measure that time, such as "2024-06-30". By default it is the export's
        date or, if it has none, the latest date of any record. It is never today's date.
    single_arm : bool
        Whether trials with a single arm can be included.

    Warns
    -----
    InputWarning
        If `studies` carry no registry numbers, so that nothing could be matched; or if the export has
        no date, and `as_of` could change a decision.

    Examples
    --------
    >>> import ipwmeta as im
    >>> export = '''NCT Number,Study Status,Enrollment,Study Type
    ... NCT00000001,COMPLETED,106,INTERVENTIONAL
    ... NCT00000002,RECRUITING,300,INTERVENTIONAL'''
    >>> [(record.decision, record.reason) for record in im.read_registry(export).records]
    [('included', 'Completed, and matches no published trial.'), ('excluded', 'Not finished.')]
    """
    registry = load_registry(source, encoding=encoding, sheet=sheet)
    registry = registry.with_rules(min_months=min_months, as_of=as_of, single_arm=single_arm)
    if studies is not None:
        registry = registry.match(studies)
    registry = registry.overrule(include=include, exclude=exclude, sizes=sizes)
    warn(registry.cautions)
    return registry
