"""What an export says about each record, whichever registry wrote it."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ipwmeta.io.identifiers import Number
from ipwmeta.io.registry.exports.dates import When
from ipwmeta.io.tables.cells import Stored, fold
from ipwmeta.io.tables.numbers import readings


class Dates(NamedTuple):
    """The dates of a trial and of its record, where the export gives them."""

    registered: When | None = None
    began: When | None = None
    ended: When | None = None
    updated: When | None = None
    exported: When | None = None
    end_is_estimated: bool = False


@dataclass(frozen=True, kw_only=True)
class Entry:
    """What an export says about one record."""

    id: str
    source: str
    status: str = ""
    study_type: str = ""
    title: str = ""
    acronym: str = ""
    design: str = ""
    size: int | None = None
    size_text: str = ""
    size_is_planned: bool = False
    has_results: bool = False
    cites_results: bool = False
    is_parent: bool = False
    other_numbers: tuple[Number, ...] = ()
    former_numbers: tuple[Number, ...] = ()
    dates: Dates = field(default_factory=Dates)


@dataclass
class Export:
    """The entries of one or more files."""

    names: list[str] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)


def is_planned(kind: str) -> bool:
    return fold(kind) in ("estimated", "anticipated", "target")


def parse_size(text: str) -> int | None:
    """Read "120", "1,109" or a list of arms such as "Control group:100;Experimental group 1:100;"."""
    if isinstance(text, Stored):
        return _whole(text)
    arms = [part.rpartition(":") for part in re.split("[;；]", text.replace("：", ":")) if part.strip()]
    if any(re.search(r":\s*\d+\D", name) for name, _, _ in arms):
        return None  # Arms parted by something other than semicolons.
    sizes = [_whole(size.strip()) for _, _, size in arms]
    if not sizes or None in sizes:
        return None
    totals = [size for (name, _, _), size in zip(arms, sizes, strict=True) if fold(name) == "total"]
    return totals[0] if totals else sum(filter(None, sizes))


def _whole(text: str) -> int | None:
    # Registries write no decimals, so 1.000 is a thousand.
    value = max(readings(text).values(), default=-1.0)
    return int(value) if 0 <= value < 1e10 and value % 1 == 0 else None
