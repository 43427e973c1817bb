"""A reading in progress, for interfaces that let the user settle one question after another."""

import copy
from typing import Any

from ipwmeta.errors import InputError, MissingExtraError
from ipwmeta.io.errors import ChoiceNeededError, ColumnsError
from ipwmeta.io.reading import require_trials
from ipwmeta.io.tables.opening import read_table
from ipwmeta.io.tables.sources import load
from ipwmeta.io.tables.table import Table, is_frame
from ipwmeta.io.trials.assembly import TrialReader
from ipwmeta.io.trials.columns.headers import is_known
from ipwmeta.io.trials.columns.roles import ROLES
from ipwmeta.io.trials.options import Options
from ipwmeta.studies import Studies

# Invented trials and registry numbers.
TEMPLATE = """\
study,registry_id,log_or,se,n
Trial A,NCT00000001,-0.50,0.20,410
Trial B,NCT00000002,-0.10,0.10,1650
Trial C,NCT00000003,-0.30,0.30,180
Trial D,NCT00000004,-0.85,0.38,120
Trial E,NCT00000005,-0.22,0.16,640
Trial F,NCT00000006,-0.64,0.29,205
Unpublished trial G,NCT00000007,,,106
Unpublished trial H,NCT00000008,,,150
"""


class Draft:
    """A table with the options chosen so far. Change `options` or `columns`, then call `read`.

    Attributes
    ----------
    options, columns : dict
        The options of `read_studies`, such as "measure" and "sheet"; and its ``columns``.
    header : list of str
        The table's headers, as soon as it can be opened.
    roles : dict
        The header in each role, as far as it is known.
    arms_were_sorted : bool
        Whether the arms' names, not their columns, said which is the control.
    questions : dict
        The choices for each option that the file has been found to need or to allow.
    error : Exception or None
        What stopped the last reading.
    """

    def __init__(self, source: Any) -> None:
        self.options: dict[str, Any] = {}
        self._name = ""
        if isinstance(source, Studies):
            self.options["measure"], self._name, source = source.measure, source.name, source.to_frame()
        self._source = source if is_frame(source) else load(source)
        self._table: tuple[object, Table] | None = None
        self.columns: dict[str, str | None] = {}
        self.header: list[str] = []
        self.roles: dict[str, str] = {}
        self.arms_were_sorted = False
        self.questions: dict[str, tuple[str, ...]] = {}
        self.error: Exception | None = None

    def read(self, direction: str) -> Studies | None:
        """Return the studies, or None with the reason in `error`. Cautions are recorded, not warned of."""
        self.header, self.roles, self.error = [], {}, None
        reader = None
        try:
            table = self._open()
            self.header = table.header
            require_trials(table, self.columns)
            chosen = {
                name: value for name, value in self.options.items() if name not in ("sheet", "encoding")
            }
            reader = TrialReader(copy.deepcopy(table), Options(columns=self.columns, **chosen))
            studies = reader.read(direction)
        except (InputError, MissingExtraError) as error:
            self.error = error
        if reader:
            layout = reader.layout
            self.questions |= layout.choices
            self.arms_were_sorted = layout.arms_were_sorted
            self.roles = {
                role: reader.table.header[p]
                for role, p in layout.roles.items()
                if role in ROLES and role not in layout.rivals
            }
        if isinstance(self.error, ChoiceNeededError):
            self.questions[self.error.option] = self.error.choices
        elif isinstance(self.error, ColumnsError):
            self.roles = {role: name for role, name in self.roles.items() if role not in self.error.example}
        if self.error:
            return None
        self.roles = studies.source.roles
        return studies.replace(name=self._name) if self._name else studies

    def first_rows(self, count: int) -> list[list[str]]:
        """Return the table's first rows as they stand in the file, or none if it cannot be opened."""
        return [row.cells for row in self._open().rows[:count]] if self.header else []

    def _open(self) -> Table:
        key = {name: self.options.get(name) for name in ("sheet", "encoding")}
        if self._table is None or self._table[0] != key:
            self._table = key, read_table(self._source, is_known, **key)
        return self._table[1]
