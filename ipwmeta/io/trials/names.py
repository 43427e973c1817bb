"""What a row's trial is called: in results, in messages, and in a registry."""

from collections.abc import Iterable

from ipwmeta.io.identifiers import Number, find_numbers, listed_numbers
from ipwmeta.io.tables.table import Row, Table
from ipwmeta.io.trials.layout import Layout, cell
from ipwmeta.notes import quoted


def label(row: Row, layout: Layout) -> str:
    """Name a row's trial for tables and figures."""
    cells = [row.cells[layout.roles[role]] for role in ("study", "registry_id") if layout.has(role)]
    return next((str(text) for text in cells if text), f"Row {row.number}")


def numbers(row: Row, layout: Layout) -> tuple[Number, ...]:
    """Return the registry numbers of a row's trial."""
    return tuple(find_numbers(label(row, layout)) + listed_numbers(cell(row, layout, "registry_id")))


def trial_names(table: Table, layout: Layout) -> list[str]:
    """Name each row's trial, with its year. Among a row for each arm, a blank continues the trial above."""
    names = [""]
    for row, year in zip(table.rows, table.named("year", "study year"), strict=True):
        name = (cell(row, layout, "study") or cell(row, layout, "registry_id")).casefold()
        above = names[-1] if layout.has_a_row_for_each_arm else f"row {row.number}"
        names.append(
            above if not name or (not year and above.partition("\n")[0] == name) else f"{name}\n{year}"
        )
    return names[1:]


def name_row(row: Row, layout: Layout) -> str:
    """Return a row's number, with its trial's name, to follow the word "row"."""
    name = row.cells[layout.roles["study"]] if layout.has("study") else ""
    return f"{row.number} ({quoted(name)})" if name else str(row.number)


class NamedRows(dict[int, str]):
    """The rows that a message is about, by number. As text it names the first few."""

    def __init__(self, rows: Iterable[Row], layout: Layout) -> None:
        super().__init__((row.number, name_row(row, layout)) for row in rows)

    def __str__(self) -> str:
        more = f" and {len(self) - 12} more" if len(self) > 12 else ""
        return ", ".join(f"row {name}" for name in [*self.values()][:12]) + more
