"""Rows of text cells under one header, and how that header is found."""

from __future__ import annotations

import re
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeGuard

from ipwmeta import _checks
from ipwmeta._lazy import pd
from ipwmeta.errors import InputError
from ipwmeta.io.tables.cells import clean, fold, from_value, is_missing
from ipwmeta.io.tables.messages import FileNote
from ipwmeta.io.tables.numbers import readings
from ipwmeta.io.tables.sources import check_shape
from ipwmeta.notes import quoted

# Says whether a header names a column that the reader knows.
Recogniser = Callable[[str], bool]
HEADER_WITHIN = 50


class Row(NamedTuple):
    """A row that is not empty, with the number by which its owner can find it."""

    number: int
    cells: list[str]


@dataclass
class Table:
    """Rows that all have one cell for each name in `header`."""

    header: list[str]
    rows: list[Row]
    name: str = ""
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    # RevMan Web keeps each analysis's effect measure in a second file of its archive.
    settings: Table | None = None

    def find(self, *names: str) -> int | None:
        """Return the position of the first of `names` that is a column, whatever its spelling."""
        keys = [fold(name) for name in self.header]
        return next((keys.index(key) for key in map(fold, names) if key in keys), None)

    def column(self, position: int | None) -> list[str]:
        """Return a column's cells, or blanks for a column that is absent."""
        return ["" if position is None else row.cells[position] for row in self.rows]

    def filled(self, position: int) -> list[str]:
        """Return the cells of a column that hold something."""
        return [cell for cell in self.column(position) if not is_missing(cell)]

    def named(self, *names: str) -> list[str]:
        """Return the cells of the first of `names` that is a column, with missing values blank."""
        return ["" if is_missing(cell) else cell for cell in self.column(self.find(*names))]


def is_frame(source: object) -> TypeGuard[pd.DataFrame]:
    """Whether `source` is a DataFrame, without importing pandas to find out."""
    return "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame)


def from_frame(frame: pd.DataFrame, known: Recogniser) -> Table:
    """Read a DataFrame, numbering its rows from 1. An index of names becomes the first column."""
    check_shape(*frame.shape)
    if any(frame.index.names) or frame.index.dtype.kind not in "iuf":
        frame = frame.reset_index(allow_duplicates=True)
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]
    rows = [Row(0, [clean(re.sub(r"Unnamed: \w+", "", name)) for name in names])]
    for number, values in enumerate(frame.astype(object).itertuples(index=False, name=None), start=1):
        rows.append(Row(number, [from_value(value) for value in values]))
    return from_rows(rows, known)


def from_rows(rows: Sequence[Row], known: Recogniser, delimiter: str | None = None) -> Table:
    """Find the header among any title rows, and square up the rows below it."""
    rows = [row for row in rows if any(row.cells)]
    if not rows:
        raise InputError("The table is empty.")
    start = _header_position(rows, known)
    header, body = rows[start].cells, rows[start + 1 :]
    if header_score([rows[start]], known) < 2 and holds_numbers(rows[start]):
        header, body = [""] * len(header), rows[start:]
    elif start and _repeats(header) and sum(map(bool, rows[start - 1].cells)) >= 2:
        start -= 1
        header = _joined(rows[start].cells, header)
    if not body:
        raise InputError("The table has a header but no rows below it. Give one row for each trial.")
    check_shape(len(body), len(header))
    # With commas, one cell too many is more likely a decimal comma.
    if delimiter != "," and _has_row_names(header, body):
        header = ["", *header]
    if delimiter:
        _checks.report([problem for row in body if (problem := _misfit(row, header, delimiter, known))])
    short = _short_rows(body, header, known) if delimiter else []
    width = max(len(header), *(len(row.cells) for row in body)) if delimiter is None else len(header)
    body = [Row(number, (cells + [""] * width)[:width]) for number, cells in body]
    notes: list[str] = [FileNote.TITLE_ROWS(count=start)] if start else []
    table = Table(_distinct(header + [""] * (width - len(header))), body, delimiter=delimiter, notes=notes)
    if short:
        table.cautions.append(FileNote.SHORT_ROWS(rows=short))
    if skipped := [row.number for row in rows[:start] if holds_numbers(row)]:
        table.cautions.append(FileNote.NUMBERS_ABOVE_HEADER(row=skipped[0]))
    return table


def header_score(rows: Sequence[Row], known: Recogniser) -> int:
    """Count the known names in the row that has most of them, near the top."""
    return max((sum(map(known, set(row.cells))) for row in rows[:HEADER_WITHIN]), default=0)


def holds_numbers(row: Row) -> bool:
    """Whether a row looks like data."""
    return sum(bool(readings(cell)) for cell in row.cells) >= 2


def _header_position(rows: Sequence[Row], known: Recogniser) -> int:
    scores: list[int] = []
    for row in rows[:HEADER_WITHIN]:
        if max(scores, default=0) >= 2 and holds_numbers(row):
            break
        scores.append(header_score([row], known))
    if max(scores) >= 2:
        return scores.index(max(scores))
    filled = [sum(map(bool, row.cells)) for row in rows[:HEADER_WITHIN]]
    return next(position for position, count in enumerate(filled) if 2 * count > max(filled))


def _repeats(header: list[str]) -> bool:
    names = [name for name in header if name]
    return len(set(names)) < len(names)


def _joined(groups: list[str], header: list[str]) -> list[str]:
    """Join a header of two rows, such as "Control" above both "Events" and "Total"."""
    joined, group = [], ""
    for above, name in zip(groups + [""] * len(header), header, strict=False):
        group = above or group
        joined.append(f"{group} {name}".strip() if header.count(name) > 1 and name else name or above)
    return joined


def _has_row_names(header: list[str], body: Sequence[Row]) -> bool:
    """R's ``write.table`` and printed data frames number the rows in a column that has no header."""
    return all(
        len(row.cells) == len(header) + 1 and row.cells[0] == str(number) and row.cells[-1]
        for number, row in enumerate(body, start=1)
    )


def _short_rows(body: Sequence[Row], header: list[str], known: Recogniser) -> list[int]:
    """Find rows that stop before a known column: a cell may have been lost from their middle."""
    needed = max((number for number, name in enumerate(header, start=1) if known(name)), default=0)
    return [row.number for row in body if len(row.cells) < needed and any(row.cells[1:])]


def _misfit(row: Row, header: list[str], delimiter: str, known: Recogniser) -> str:
    """Describe a row whose cells cannot be matched to the columns with certainty."""
    cells, width = row.cells, len(header)
    if len(cells) == width or not any(cells[1:]):
        return ""
    where = f"Row {row.number} ({quoted(cells[0])}) has {len(cells)} cells, but the header has {width}"
    if delimiter == " ":
        return f"{where}. With spaces between columns, put names in quotation marks and write NA for a blank."
    if len(cells) < width:
        return ""
    # An unquoted 1,109 pushes its last digits into a column of notes, and leaves only a blank over.
    spilled = delimiter == "," and re.fullmatch(r"\d{3}", cells[width - 1]) and not known(header[-1])
    if any(cells[width:]) or spilled:
        return f"{where}. Put quotation marks round any name or number that contains {delimiter!r}."
    return ""


def _distinct(header: list[str]) -> list[str]:
    """Name blank headers, and tell repeated ones apart, by position."""
    counts = Counter(header)
    return [
        f"column {number}" if not name else f"{name} (column {number})" if counts[name] > 1 else name
        for number, name in enumerate(header, start=1)
    ]
