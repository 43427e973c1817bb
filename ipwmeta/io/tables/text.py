"""Delimited text: CSV, TSV and pasted tables."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from ipwmeta.errors import InputError
from ipwmeta.io.tables.cells import clean
from ipwmeta.io.tables.messages import FileNote
from ipwmeta.io.tables.sources import MAX_BYTES, MAX_COLUMNS, check_shape
from ipwmeta.io.tables.table import HEADER_WITHIN, Recogniser, Row, Table, from_rows, header_score

_DELIMITERS = (",", "\t", ";", "|", " ")
_END = "\x00end"


def from_text(text: str, known: Recogniser) -> Table:
    """Read delimited text, taking the delimiter that brings out the most known headers."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Spreadsheets can save a million empty rows, so lines have a looser limit than rows.
    check_shape(text.count("\n") // 20, 0)
    declared = re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.IGNORECASE)
    if declared and declared[1] in _DELIMITERS:
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _delimiter(text[:200_000], known)
    rows, spans = [], []
    for row, last_line in _split(text, delimiter):
        rows.append(row)
        check_shape(len(rows) - HEADER_WITHIN, len(row.cells))
        if last_line > row.number:
            spans.append((row, last_line))
    cautions = _check_quotation_marks(text, delimiter, rows, spans) if spans else []
    table = from_rows(rows, known, delimiter)
    table.cautions += cautions
    return table


def _split(text: str, delimiter: str) -> Iterator[tuple[Row, int]]:
    """Yield each row with the number of its last line."""
    if delimiter == " ":
        text = re.sub(r"(?m)^[ \t]+|(?<![ \t])[ \t]+$", "", text).replace("\t", " ")
    # The extra line is swallowed by a quotation that never closes, which gives it away.
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
    while True:
        number = reader.line_num + 1
        # A large trial's list of sites is longer than the module's own limit on a cell.
        limit = csv.field_size_limit(2 * MAX_BYTES)
        try:
            cells = next(reader, [_END])
        finally:
            csv.field_size_limit(limit)
        if cells == [_END]:
            return
        if len(cells) > MAX_COLUMNS and not any(cells[MAX_COLUMNS:]):
            del cells[MAX_COLUMNS:]
        # Neither an empty row nor the rule under a Markdown header is data.
        if not re.fullmatch(r"[-:=+|\s,;]*", "".join(cells)):
            yield Row(number, [clean(cell) for cell in cells[: MAX_COLUMNS + 1]]), reader.line_num


def _check_quotation_marks(
    text: str, delimiter: str, rows: list[Row], spans: list[tuple[Row, int]]
) -> list[str]:
    """Refuse a row of several lines that has swallowed other rows, unless it is well formed (RFC 4180)."""
    lines, mark = text.split("\n"), re.escape(delimiter)
    width = Counter(len(row.cells) for row in rows if len(row.cells) > 1).most_common(1)
    columns = width[0][0] if width else 1
    quoted_cell = re.compile(rf'(?:^|(?<={mark})) *"[^"]*(?:""[^"]*)*" *(?={mark}|$)')
    doubtful = []
    for row, last in spans:
        own = lines[row.number - 1 : last]
        counts = [line.count(delimiter) + 1 for line in own if line.strip()]
        like_rows = columns > 1 and counts.count(columns) > max(1, len(counts) / 2)
        if "\n" in quoted_cell.sub("", "\n".join(own)):
            broken = max(counts[1:], default=0) >= columns or len(row.cells) != columns
            broken = broken or any(re.match(rf'"?NCT\d{{8}}"?{mark}', line) for line in own[1:])
        else:
            broken = like_rows and len(row.cells) != columns
        if broken or last > len(lines):
            raise InputError(f'Row {row.number}: a quotation mark (") is not closed. Close it or remove it.')
        if like_rows:
            doubtful.append(row.number)
    return [FileNote.ROWS_IN_A_CELL(row=number) for number in doubtful[:1]]


def _delimiter(text: str, known: Recogniser) -> str:
    fitness = {candidate: _fitness(text, candidate, known) for candidate in _DELIMITERS}
    spaces = fitness.pop(" ")
    best = max(fitness, key=fitness.__getitem__)
    # Names and titles also split at spaces, so those are the last resort.
    known_names, regular, _ = fitness[best]
    return " " if not known_names and not regular and spaces[1] else best


def _fitness(text: str, delimiter: str, known: Recogniser) -> tuple[int, bool, int]:
    rows = [row for row, _ in islice(_split(text, delimiter), HEADER_WITHIN) if len(row.cells) > 1]
    agreeing = max(Counter(len(row.cells) for row in rows).values(), default=0)
    score = header_score(rows, known)
    # Decimal commas split every row alike, so a comma loses a tie between equally regular splits.
    return (score if score > 1 else 0), agreeing > 1, 2 * agreeing + (delimiter in "\t;")
