"""A result that is a table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from ipwmeta import Studies
from ipwmeta._lazy import pd


@dataclass(frozen=True)
class Table:
    """Plain `records`, which become a DataFrame only on request: a live page must download pandas first.

    The first column names each row. `studies` give the table their notice, if they have one.
    """

    records: Sequence[Mapping[str, Any]]
    studies: Studies | None = None

    def rows(self) -> dict[str, SimpleNamespace]:
        """Return each row by its name."""
        return {next(iter(record.values())): SimpleNamespace(**record) for record in self.records}

    def frame(self) -> pd.DataFrame:
        """Return the table as the library's own function would."""
        frame = pd.DataFrame(self.records)
        return frame if self.studies is None else self.studies.stamp(frame)


def for_reader(result: Any) -> Any:
    """Return a table as its DataFrame, and any other result as it is."""
    return result.frame() if isinstance(result, Table) else result
