"""The marks as a CSV file for a spreadsheet."""

from collections.abc import Sequence

from ipwmeta._lazy import pd
from ipwmeta.io.safe_output import safe_csv
from ipwmeta_widgets.live.marking.handed_in import TASKS, WRITTEN
from ipwmeta_widgets.live.marking.rows import Row

# Excel spills a cell of over 32,767 UTF-16 units into the next row, and a character may take two.
_LONGEST_CELL = 16_000
_CUT = " [cut short: the rest is in the notebook]"


def sheet(rows: Sequence[Row]) -> bytes:
    """Return a line for each row. The byte-order mark tells Excel that the text is UTF-8."""
    frame = pd.DataFrame([_cells(row) for row in rows], dtype=object)
    return safe_csv(frame.map(_text)).encode("utf-8-sig", errors="replace")


def _cells(row: Row) -> dict[str, object]:
    return {
        "file": row.file,
        "name": row.written.get("name"),
        "status": row.status,
        "seed": row.seed,
        **{f"task_{task}": row.marks.get(task) for task in TASKS},
        "total": sum(row.marks.values()) if len(row.marks) == len(TASKS) else None,
        "selection": row.selection,
        "interval": row.interval,
        "notes": " ".join(row.notes),
        **{f"written_{name}": row.written.get(name) for name in WRITTEN if name != "name"},
    }


def _text(cell: object) -> str:
    text = "" if cell is None else str(cell)
    return text if len(text) <= _LONGEST_CELL else text[:_LONGEST_CELL] + _CUT
