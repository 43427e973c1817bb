"""The numbers in a table's columns, with every problem kept against its row."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta.errors import InputError
from ipwmeta.io.errors import ChoiceNeededError
from ipwmeta.io.tables.cells import Stored, is_missing
from ipwmeta.io.tables.numbers import NumberColumn, decimal_marks, readings
from ipwmeta.io.tables.table import Table
from ipwmeta.io.tables.workbooks import UNCALCULATED
from ipwmeta.io.trials.layout import Layout, both
from ipwmeta.io.trials.messages import ColumnNote, Question
from ipwmeta.io.trials.names import NamedRows, name_row
from ipwmeta.notes import Kind, quoted

Mask = NDArray[np.bool_]

_WHOLE = ("n", *both("events", "non_events", "total"))
# No real value comes near these, and beyond them the arithmetic overflows.
_SMALLEST, _LARGEST = 1e-100, 1e15


class Values:
    """Each numeric role's values, NaN where a cell is missing or unreadable: ``values["se"]``."""

    def __init__(self, table: Table, layout: Layout, roles: Iterable[str], decimal: str | None) -> None:
        self.table, self.layout = table, layout
        self._problems: dict[tuple[int, str], str] = {}
        self._unreadable: dict[tuple[int, str], str] = {}
        self._cells = {role: table.column(layout.roles[role]) for role in roles if layout.has(role)}
        #: Where the table contradicts itself under this layout. Another layout may do better.
        self.contradictions: list[InputError] = []
        self.mark = decimal or self._decimal_mark()
        self._values = {role: self._read(role, forced=decimal is not None) for role in self._cells}
        if self.mark == ",":
            self.note(ColumnNote.DECIMAL_COMMA)

    def __getitem__(self, role: str) -> Array:
        return self._values.get(role, np.full(len(self.table.rows), np.nan))

    @property
    def signs(self) -> Array:
        """−1 in rows whose estimates compare the control arm with the treated one, and otherwise 1."""
        return np.array([-1.0 if row.number in self.layout.reversed_rows else 1.0 for row in self.table.rows])

    def given(self, *roles: str) -> Mask:
        """Whether each row has anything, readable or not, in one of these roles."""
        given = np.zeros(len(self.table.rows), dtype=bool)
        for role in self._cells.keys() & roles:
            given |= np.array([not is_missing(cell) for cell in self._cells[role]], dtype=bool)
        return given

    def arm_size(self, arm: str) -> Array:
        """Each row's participants in one arm, as given or as the sum of its two cells."""
        total = self[f"{arm}total"]
        return np.where(np.isnan(total), self[f"{arm}events"] + self[f"{arm}non_events"], total)

    def header(self, role: str) -> str:
        """The header of a role's column, or the role itself if it has none."""
        return self.table.header[self.layout.roles[role]] if self.layout.has(role) else role

    def headers(self, *roles: str) -> dict[str, str]:
        """The header of each of these roles that has a column."""
        return {role: self.header(role) for role in roles if self.layout.has(role)}

    def rounding(self, role: str, *, logged: bool = False) -> Array:
        """The most that rounding, by half a unit in the last place, can have moved each value or its log."""
        cells = self._cells.get(role, [""] * len(self.table.rows))
        places = [len(m[1]) if (m := re.search(r"[.,·](\d+)$", cell)) else 0 for cell in cells]
        # Spreadsheets drop trailing zeros, so the column's usual precision is the better guide.
        usual = np.median([p for p, c in zip(places, cells, strict=True) if c] or [12])
        moved = 0.5 * 10.0 ** -np.maximum(places, usual).clip(max=12)
        return moved / self[role].clip(min=_SMALLEST) if logged else moved

    def flag(self, rows: Mask | Iterable[int], role: str, problem: str) -> None:
        """Record a problem with these rows; "{}" in it stands for the cell, which keeps only its first."""
        for i in np.flatnonzero(rows).tolist() if isinstance(rows, np.ndarray) else rows:
            column = f", column {quoted(self.header(role))}" if role else ""
            cell = self._cells[role][i] if role in self._cells else ""
            text = problem.replace("{}", quoted(cell) if cell else "a blank")
            row = name_row(self.table.rows[i], self.layout)
            self._problems.setdefault((i, role), f"Row {row}{column}: {text}.")

    def flag_unreadable(self, rows: Mask, *roles: str) -> None:
        """Record the cells of these rows and roles that are needed and are not numbers."""
        for (i, role), problem in self._unreadable.items():
            if rows[i] and role in roles:
                self.flag([i], role, problem)

    def note_unreadable(self) -> None:
        """Say which cells were not numbers. Any that was needed has been raised by now."""
        for role in dict.fromkeys(role for _, role in self._unreadable):
            rows = np.array([(i, role) in self._unreadable for i in range(len(self.table.rows))])
            self.note(ColumnNote.NOT_A_NUMBER, rows, column=self.header(role))

    def blank(self, rows: Mask, *roles: str) -> None:
        """Treat these cells as empty."""
        for role in self._cells.keys() & roles:
            self._values[role] = np.where(rows, np.nan, self._values[role])
            self._cells[role] = ["" if gone else c for c, gone in zip(self._cells[role], rows, strict=True)]

    def recast(self, old: str, new: str) -> None:
        """Give a column another role."""
        self.layout.recast(old, new)
        self._cells[new], self._values[new] = self._cells.pop(old), self._values.pop(old)
        self._unreadable = {(i, new if r == old else r): text for (i, r), text in self._unreadable.items()}

    def describe(self, rows: Mask) -> NamedRows:
        """Name these rows in a message."""
        return NamedRows((self.table.rows[i] for i in np.flatnonzero(rows)), self.layout)

    def note(self, kind: Kind, rows: Mask | None = None, **fields: object) -> None:
        """Record a rule that was applied. One that is about `rows` is left out if there are none."""
        self.table.notes += self._notes(kind, rows, fields)

    def caution(self, kind: Kind, rows: Mask | None = None, **fields: object) -> None:
        """Record, as `note` does, something that needs checking."""
        self.table.cautions += self._notes(kind, rows, fields)

    def _notes(self, kind: Kind, rows: Mask | None, fields: dict[str, object]) -> list[str]:
        if rows is None:
            return [kind(**fields)]
        return [kind(rows=self.describe(rows), **fields)] if rows.any() else []

    def raise_problems(self) -> None:
        """Raise one error for all the problems so far, in the order of the rows."""
        _checks.report([text for _, text in sorted(self._problems.items(), key=lambda item: item[0][0])])

    def _decimal_mark(self) -> str | None:
        typed = {r: [c for c in cells if not isinstance(c, Stored)] for r, cells in self._cells.items()}
        marks = decimal_marks(cell for cells in typed.values() for cell in cells)
        if marks:
            return marks.pop() if len(marks) == 1 else None
        # With no proof either way, a point is a decimal point unless semicolons hint at a European file.
        has_commas = any("," in cell for role, cells in typed.items() if role not in _WHOLE for cell in cells)
        return None if has_commas or self.table.delimiter == ";" else "."

    def _read(self, role: str, *, forced: bool) -> Array:
        cells = self._cells[role]
        column = NumberColumn(cells, whole=role in _WHOLE, mark=self.mark, forced=forced)
        if column.ambiguous:
            i = column.ambiguous[0]
            options = " or ".join(f"{value:g}" for value in sorted(readings(cells[i]).values(), key=abs))
            row = name_row(self.table.rows[i], self.layout)
            question = Question.DECIMAL_MARK(
                row=row, column=self.header(role), text=cells[i], readings=options
            )
            raise ChoiceNeededError(question, "decimal", (".", ","))
        for i, problem in column.problems.items():
            if cells[i] == UNCALCULATED:
                problem = "the formula has no saved value; open the workbook in a spreadsheet and save it"
            elif role == "lower" and self.layout.has("interval"):
                problem = "{} is not two limits; write them as 0.49 to 1.06"
            elif role == "p" and cells[i].startswith(("<", ">", "≤")):
                problem = "{} is only a bound; give the exact p-value, or confidence limits"
            self._unreadable[i, role] = problem
        values = np.array(column.values, dtype=float)
        extreme = np.abs(values) > _LARGEST
        self.flag(extreme, role, "{} is too large to compute with; check its units")
        return np.where(extreme, np.nan, np.where(np.abs(values) < _SMALLEST, 0.0, values))
