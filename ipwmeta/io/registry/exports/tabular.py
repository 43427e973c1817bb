"""Exports that are tables, from either registry."""

import re

from ipwmeta import _checks
from ipwmeta.errors import InputError
from ipwmeta.io.identifiers import find_numbers, only_numbers
from ipwmeta.io.registry.exports import ctgov, ictrp
from ipwmeta.io.registry.exports.dates import When, orders_shown, read_dates
from ipwmeta.io.registry.exports.entries import Dates, Entry, Export, parse_size
from ipwmeta.io.registry.messages import RegistryNote
from ipwmeta.io.tables.cells import fold, yes_or_no
from ipwmeta.io.tables.table import Table
from ipwmeta.notes import listing, quoted

# A table that was put together by hand can mix the registries' headers.
_FIELDS = {
    name: ctgov.FIELDS.get(name, ()) + ictrp.FIELDS.get(name, ()) for name in ctgov.FIELDS | ictrp.FIELDS
}
_HEADERS = {fold(name) for names in _FIELDS.values() for name in names}
_NEEDED = ("id", "status", "size")
_DATES = ("registered", "began", "primary_ended", "ended", "updated", "exported")


def is_export(table: Table) -> bool:
    """Whether a table has the columns of a registry export."""
    return all(table.find(*_FIELDS[name]) is not None for name in _NEEDED)


def is_field(header: str) -> bool:
    return len(header) < 40 and fold(header) in _HEADERS


def add_table(table: Table, export: Export) -> None:
    if lacking := [name for name in _NEEDED if table.find(*_FIELDS[name]) is None]:
        wanted = "; and no column ".join(
            f"{quoted(ctgov.FIELDS[name][0])} or {quoted(ictrp.FIELDS[name][0])}" for name in lacking
        )
        raise InputError(
            f"The registry export has no column {wanted}. Its columns are {listing(table.header)}. "
            "Export CSV or JSON from ClinicalTrials.gov, or CSV or XML from the ICTRP, with those fields."
        )
    is_ictrp = table.find(*ictrp.FIELDS["id"], *ictrp.FIELDS["size"]) is not None
    own = ictrp.FIELDS if is_ictrp else ctgov.FIELDS
    columns = {name: table.named(*own.get(name, ()), *headers) for name, headers in _FIELDS.items()}
    dates = _dates(columns, ictrp.DAY_FIRST if is_ictrp else {})
    problems = []
    for position, row in enumerate(table.rows):
        cell = {name: cells[position] for name, cells in columns.items()}
        if is_field(cell["id"]) and is_field(cell["status"]):
            continue  # The header of a second export, pasted below the first.
        if sum(map(bool, row.cells)) == 1 and not only_numbers("".join(row.cells)):
            export.notes.append(RegistryNote.SKIPPED_ROW(row=row.number))
            continue
        if not (find_numbers(cell["id"]) or re.fullmatch(r"[A-Za-z]\S*\d\S*", cell["id"])):
            problems.append(
                f"Row {row.number} of the registry export: {quoted(cell['id'])} is not a registry number; "
                "correct it or delete the row."
            )
        entry = _entry(cell, ictrp.NAME if is_ictrp else ctgov.NAME, dates[position])
        export.entries.append(ictrp.with_own_fields(entry, cell))
    _checks.report(problems)
    export.notes += table.notes
    export.cautions += table.cautions


def _entry(cell: dict[str, str], source: str, dates: Dates) -> Entry:
    return Entry(
        id=cell["id"],
        source=source,
        status=cell["status"],
        study_type=cell["type"],
        title=cell["title"],
        acronym=cell["acronym"],
        design=cell["design"],
        size=parse_size(cell["size"]),
        size_text=cell["size"],
        has_results=bool(yes_or_no(cell["results"]) or cell["results_date"])
        or fold(cell["results"]) == "hasresults",
        other_numbers=tuple(find_numbers(cell["other_ids"])),
        dates=dates,
    )


def _dates(columns: dict[str, list[str]], day_first: dict[str, bool]) -> list[Dates]:
    # Where the registry has no custom, a spreadsheet chose the order, and chose it for every column.
    everywhere = orders_shown(cell for name in _DATES for cell in columns[name])

    def read(name: str) -> list[When | None]:
        orders = orders_shown(columns[name]) or ({day_first[name]} if name in day_first else everywhere)
        return read_dates(columns[name], orders)

    ends = [end or primary for end, primary in zip(read("ended"), read("primary_ended"), strict=True)]
    rows = zip(read("registered"), read("began"), ends, read("updated"), read("exported"), strict=True)
    return [Dates(*row) for row in rows]
