"""The table on one sheet of a workbook."""

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import Any

from ipwmeta._extras import require
from ipwmeta.errors import InputError, MissingExtraError
from ipwmeta.io.tables.cells import from_value
from ipwmeta.io.tables.formats import XLS
from ipwmeta.io.tables.messages import FileNote
from ipwmeta.io.tables.sources import File, Unpacked, check_shape, choose_part
from ipwmeta.io.tables.table import Recogniser, Row, Table, from_rows, header_score, holds_numbers
from ipwmeta.io.tables.text import from_text

# Stands in for a formula whose value was never saved, which must not pass for a blank.
UNCALCULATED = "=(a formula with no saved value)"


def from_workbook(file: File, members: dict[str, File], known: Recogniser, sheet: str | int | None) -> Table:
    """Read the one table in a workbook, or the one on `sheet`. An old one (xls) has no zipped `members`."""
    sheets, hidden = _xlsx_sheets(file, members) if members else _xls_sheets(file)
    filled = [name for name, rows in sheets.items() if rows]
    if not filled:
        raise InputError(f"{file.title} is empty.")
    shown = [name for name in filled if name not in hidden] or filled
    tables = [name for name in shown if _holds_table(sheets[name], known)]
    name = choose_part(file, filled, tables or shown, sheet, "sheet")
    rows = sheets[name]
    if all(len(row.cells) == 1 for row in rows):
        # A CSV file opened under the wrong regional settings lands whole in the first column.
        lines = {row.number: row.cells[0] for row in rows}
        table = from_text("\n".join(lines.get(n + 1, "") for n in range(rows[-1].number)), known)
    else:
        table = from_rows(rows, known)
    if len(filled) > 1:
        table.notes.insert(0, FileNote.SHEET(name=name))
    return table


def _holds_table(rows: list[Row], known: Recogniser) -> bool:
    numeric = sum(map(holds_numbers, rows[:100]))
    return numeric >= 2 or header_score(rows, known) >= 2


def _xlsx_sheets(file: File, members: dict[str, File]) -> tuple[dict[str, list[Row]], set[str]]:
    """Return every sheet's rows, and the names of the hidden sheets."""
    import openpyxl

    assert isinstance(file.content, bytes)
    for member in members.values():
        assert isinstance(member.content, bytes)
        # Counting the rows that end in a value refuses a huge sheet before the slow work of parsing it.
        check_shape(member.content.count(b"</c></row>") - 50, 0)
    data, text = file.content, Unpacked()

    def book(*, data_only: bool) -> Any:
        return closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only))

    try:
        # openpyxl warns about styles and extensions that it drops, none of which hold data.
        with warnings.catch_warnings(action="ignore"), book(data_only=True) as values:
            with book(data_only=False) as formulas:
                sheets = {
                    s.title: _rows(file, _xlsx_values(s, formulas[s.title]), text) for s in values.worksheets
                }
            return sheets, {s.title for s in values.worksheets if s.sheet_state != "visible"}
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can fail anywhere inside openpyxl or its XML parser.
        raise InputError(f"{file.title} is a damaged workbook ({error}). Save it again, or as CSV.") from None


def _xlsx_values(values: Any, formulas: Any) -> Iterator[list[object]]:
    # Some programs declare a smaller range than they fill.
    values.reset_dimensions()
    formulas.reset_dimensions()
    for saved, typed in zip(values.rows, formulas.values, strict=True):
        yield [
            # A formula that gave empty text is saved with the type "str" and no value.
            UNCALCULATED if c.value is None and t and c.data_type != "str" else c.value
            for c, t in zip(saved, typed, strict=True)
        ]


def _xls_sheets(file: File) -> tuple[dict[str, list[Row]], set[str]]:
    """Return every sheet's rows, and the names of the hidden sheets."""
    try:
        xlrd = require("xlrd", "data")
    except MissingExtraError as error:
        raise InputError(
            f"{file.title} is {XLS}. Save it as xlsx or CSV, or add its reader. {error}"
        ) from None

    def value(cell: Any) -> object:
        # The file holds errors, dates and truth values as plain numbers, which must not pass for results.
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode) if 0 <= cell.value < 1e6 else "#DATE!"
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    text = Unpacked()
    try:
        with xlrd.open_workbook(file_contents=file.content, ragged_rows=True, logfile=io.StringIO()) as book:
            sheets = {s.name: _rows(file, (map(value, row) for row in s), text) for s in book}
            return sheets, {s.name for s in book if s.visibility}
    except InputError:
        raise
    except Exception as error:  # Word's old documents and all encrypted ones begin as xls files do.
        raise InputError(
            f"{file.title} is a password-protected workbook, a damaged old one (.xls) or another Office "
            f"document, such as Word's .doc ({error}). Save the table as CSV or xlsx, with no password."
        ) from None


def _rows(file: File, values: Iterable[Iterable[object]], text: Unpacked) -> list[Row]:
    rows = []
    for number, row in enumerate(values, start=1):
        cells = [from_value(value) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(number, cells))
            check_shape(len(rows) - 50, len(cells))
            # A workbook keeps each string once, however many cells show it.
            text.add(file, sum(map(len, cells)))
    return rows
