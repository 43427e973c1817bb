"""The record of how a table of trials was read."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ipwmeta.io.identifiers import Number
from ipwmeta.io.tables.table import Table
from ipwmeta.io.trials.columns.roles import OF_AN_ARM, ROLES
from ipwmeta.io.trials.forms import FORMS
from ipwmeta.io.trials.layout import Layout
from ipwmeta.results import Summary


class ColumnUse(NamedTuple):
    """A column's header, its role (a key of ``columns=``) and that role in words."""

    column: str
    role: str
    meaning: str


class KnownTrial(NamedTuple):
    """A trial in the user's table, as registry records are matched against it."""

    label: str
    numbers: tuple[Number, ...]
    published: bool


@dataclass(frozen=True, repr=False, kw_only=True)
class Reading(Summary):
    """How `read_studies` read a table. It is kept as ``studies.source``.

    Attributes
    ----------
    name : str
        The file's name; empty for pasted text and DataFrames.
    convention : str
        "metafor", "meta", "Stata", "RevMan 5", "RevMan Web" or "plain".
    outcome : str
        The outcome that was read, if the file names one.
    columns : tuple of ColumnUse
        Each column that was used, with its role.
    unused : tuple of str
        The headers of the others.
    notes : tuple of str
        The rules that were applied, such as the correction of empty cells.
    cautions : tuple of str
        What needs checking. Each was also given as an `InputWarning`.
    registry : Registry or None
        The registry records and the decision on each.
    """

    name: str = ""
    convention: str = "plain"
    outcome: str = ""
    columns: tuple[ColumnUse, ...] = ()
    unused: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    registry: Any = None
    # Includes trials under other outcomes and those left out, so that none comes back as unpublished.
    trials: tuple[KnownTrial, ...] = field(default=(), compare=False)

    @property
    def roles(self) -> dict[str, str]:
        """The header of the column in each role, in the form that ``columns=`` takes."""
        return {use.role: use.column for use in self.columns}

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        rows = [(use.column, use.meaning) for use in self.columns]
        rows += [("Outcome:", self.outcome)] if self.outcome else []
        rows += [("Not used:", ", ".join(self.unused))] if self.unused else []
        rows += [("Note:", note) for note in self.notes] + [("Check:", text) for text in self.cautions]
        return f"How {self.name or 'the table'} was read ({self.convention} columns)", rows or [("", "")]


def column_uses(table: Table, layout: Layout, results: frozenset[str]) -> tuple[ColumnUse, ...]:
    """Say what each of the user's columns was read as. `results` are the roles that gave any result."""
    idle = {role for form in FORMS.values() for role in form.roles()} - results
    roles = sorted(layout.roles.keys() & ROLES.keys() - idle, key=lambda role: (layout.roles[role], role))
    used = {role: table.header[layout.roles[role]] for role in roles}
    # What was split off a column, or copied from it, is not a column of the user's.
    copies = {f"control_{role}" for role, name in used.items() if used.get(f"control_{role}") == name}
    copies |= {"lower", "upper"} if "interval" in used else set()
    copies |= {"n"} if used.get("n") == used.get("total") else set()
    uses = []
    for role in (role for role in roles if role not in copies):
        words, quantity = ROLES[role], role.removeprefix("control_")
        if f"control_{role}" in copies:
            words = OF_AN_ARM[role].format("each arm")
        elif layout.arms_were_sorted and quantity in OF_AN_ARM:
            words = OF_AN_ARM[quantity].format("the first arm" if quantity == role else "the second arm")
        elif role in ("se", "variance") and "ratio" in used:
            words += " (of the log ratio)"
        uses.append(ColumnUse(used[role], role, words))
    return tuple(uses)
