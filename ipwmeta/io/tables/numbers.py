"""Numbers in any country's style."""

import math
import re
from collections.abc import Iterable, Sequence

from ipwmeta.io.tables.cells import Stored, is_missing, plain_signs
from ipwmeta.notes import quoted


def _grammar(decimal: str, separators: str) -> re.Pattern[str]:
    # Thousands come in threes, or in India's twos before the last three.
    grouped = rf"[1-9]\d{{0,2}}(?P<s>[{separators}])(?:\d{{3}}(?P=s))*\d{{3}}|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    if decimal == ",":
        grouped = grouped.partition("|")[0]
    # A number with an exponent has no thousands, so 1.106e3 has one reading.
    plain = rf"(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[+-]?\d+)?"
    return re.compile(rf"[+-]?(?:(?:{grouped})(?:[{decimal}]\d*)?|{plain})")


_GRAMMARS = {".": _grammar(".", ", '"), ",": _grammar(",", ". '")}


def readings(cell: str) -> dict[str, float]:
    """Return the cell's value under each decimal mark with which it is a finite number."""
    if isinstance(cell, Stored):
        values = dict.fromkeys(_GRAMMARS, float(cell))
    else:
        # Spreadsheets protect a number as text by writing '0.5 or ="0.5".
        text = re.sub(r'^="(.*)"$|^\'', r"\1", plain_signs(cell).lower())
        text = re.sub(r"^([+-]) ", r"\1", text)
        values = {
            mark: float(re.sub(rf"[^\de+\-{mark}]", "", text).replace(",", "."))
            for mark, grammar in _GRAMMARS.items()
            if len(text) < 400 and grammar.fullmatch(text)
        }
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks that the cells prove to be in use: "0,435" proves one, "1,435" does not."""
    return {next(iter(found)) for found in map(readings, set(cells)) if len(found) == 1}


class NumberColumn:
    """A column's numbers: `values`, NaN where a cell is missing or has an entry in `problems`.

    `mark` is the file's decimal mark if it is known, and `forced` says that the user gave it.
    `ambiguous` lists the positions of the cells that only the user can settle.
    """

    def __init__(self, cells: Sequence[str], *, whole: bool, mark: str | None, forced: bool = False) -> None:
        self._whole, self._mark, self._forced = whole, mark, forced
        found = [None if is_missing(cell) else readings(cell) for cell in cells]
        plain = [(c, r) for c, r in zip(cells, found, strict=True) if r and len(set(r.values())) == 1]
        self._largest = max((abs(v) for _, r in plain for v in r.values()), default=math.inf)
        self._has_bare_integers = any(cell.isdigit() for cell, _ in plain)
        self.values = [math.nan] * len(cells)
        self.problems: dict[int, str] = {}
        self.ambiguous: list[int] = []
        for position, (cell, options) in enumerate(zip(cells, found, strict=True)):
            if options is None:
                continue
            if forced and mark and not whole:
                options = {mark: options[mark]} if mark in options else {}
            value = self._choose(options) if options else None
            if not options:
                style = f" with the decimal mark {mark!r}" if readings(cell) else ""
                self.problems[position] = f"{quoted(cell)} is not a number{style}; correct it"
            elif value is None:
                self.ambiguous.append(position)
            else:
                self.values[position] = value

    def _choose(self, options: dict[str, float]) -> float | None:
        fraction, thousands = min(options.values(), key=abs), max(options.values(), key=abs)
        if fraction == thousands:
            return fraction
        if self._whole and (fraction % 1 or self._has_bare_integers):
            return thousands
        if self._mark is None:
            return None
        value = options[self._mark]
        # Among values such as 0.2, "1,109" is as likely to be a slip of the decimal mark as a thousand.
        out_of_scale = value == thousands and self._largest < 100 and not (self._whole or self._forced)
        return None if out_of_scale else value
