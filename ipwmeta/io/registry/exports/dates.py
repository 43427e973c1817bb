"""Dates as registries and spreadsheets write them. Nothing here reads the clock."""

import calendar
import re
from collections.abc import Collection, Iterable, Sequence
from datetime import date, timedelta
from typing import NamedTuple

# Spelt out, because the names in `calendar` follow the locale.
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = re.compile(r"[ t]\d{1,2}:\d\d.*")
_EXCEL_EPOCH = date(1899, 12, 30)
# Other years stand for "not known", as 1900 does, or belong to another calendar.
_YEARS = range(1950, 2100)


class When(NamedTuple):
    """The first and last day that a date can mean. They differ for "March 2014", or an unsettled 3/4/2014."""

    first: date
    last: date

    def __str__(self) -> str:
        return f"on {self.last}" if self.first == self.last else f"by {self.last}"


def read_date(text: str) -> When | None:
    """Read a date that comes with no others to show the order of its day and month."""
    return read_dates([text], ())[0]


def orders_shown(cells: Iterable[str]) -> set[bool]:
    """Return the orders that the cells prove: True for the day first, as in 25/3/2014, or False."""
    certain = (found for found in map(_readings, set(cells)) if len(found) == 1)
    return {order for found in certain for order in found if order is not None}


def read_dates(cells: Sequence[str], orders: Collection[bool]) -> list[When | None]:
    """Read each cell as a date, or None. 3/4/2014 can mean either day, unless there is just one order."""
    dates: dict[str, When | None] = {}
    for cell in set(cells):
        found = _readings(cell)
        meant = [when for order, when in found.items() if order in orders] or list(found.values())
        dates[cell] = When(min(w.first for w in meant), max(w.last for w in meant)) if meant else None
    return [dates[cell] for cell in cells]


def whole_months(start: date, end: date) -> int:
    """Count the months that are complete from `start` to `end`."""
    short = end.day < min(start.day, calendar.monthrange(end.year, end.month)[1])
    return 12 * (end.year - start.year) + end.month - start.month - short


def _readings(cell: str) -> dict[bool | None, When]:
    """Return each reading, under whether it puts the day first, or under None if that is not in question."""
    text = _TIME.sub("", cell.casefold()).strip() if len(cell) < 60 else ""
    if re.fullmatch(r"[2-6]\d{4}(?:[.,]\d+)?", text):
        # A spreadsheet's cell that has lost its format shows the days since Excel's epoch.
        day = _EXCEL_EPOCH + timedelta(int(text[:5]))
        return {None: When(day, day)}
    numbers = re.findall(r"[0-9]+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text))
    months = [str(_MONTHS.index(word[:3]) + 1) for word in re.findall("[a-z]+", text) if word[:3] in _MONTHS]
    year_first = bool(numbers) and len(numbers[0]) == 4
    options: dict[bool | None, list[str]] = {}
    if months and len(numbers) == 2:
        year, day_of_month = numbers if year_first else numbers[::-1]
        options = {None: [year, months[0], day_of_month]}
    elif months and len(numbers) == 1:
        # Excel shortens March 2014 to Mar-14, whereas 14-Mar has no year.
        options = {None: [*numbers, months[0]]} if len(numbers[0]) == 4 or text[0].isalpha() else {}
    elif year_first:
        options = {None: numbers}
    elif len(numbers) == 2 and len(numbers[1]) == 4:
        options = {None: numbers[::-1]}
    elif len(numbers) == 3:
        options = {True: numbers[::-1], False: [numbers[2], *numbers[:2]]}
    return {order: when for order, parts in options.items() if (when := _period(parts))}


def _period(parts: list[str]) -> When | None:
    """The days within a year, a year and month, or a year, month and day."""
    year, *rest = map(int, parts)
    if len(parts[0]) == 2:
        year += 1900 if year >= 70 else 2000
    if year not in _YEARS or len(rest) > 2:
        return None
    try:
        first = date(year, *[*rest, 1, 1][:2])
    except (ValueError, OverflowError):
        return None
    month = first.month if rest else 12
    return When(first, first if len(rest) == 2 else date(year, month, calendar.monthrange(year, month)[1]))
