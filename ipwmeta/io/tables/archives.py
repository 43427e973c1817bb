"""The files inside a zip archive and the archives within it, and which of them is the table."""

import re

from ipwmeta.errors import InputError
from ipwmeta.io.tables.sources import File, Unpacked, choose_part
from ipwmeta.notes import listing

MAX_DEPTH = 3
REVMAN_ROWS, REVMAN_SETTINGS = "data-rows.csv", "overall-estimates-and-settings.csv"

_DELIMITED = (".csv", ".tsv")
_TEXT = (*_DELIMITED, ".txt")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls")
_TABLES = (*_TEXT, *_WORKBOOKS, ".rm5", ".dta", ".xml")
_ABOUT = re.compile(r"(?:read.?me|licen[cs]e)[^/]*\.txt$", re.IGNORECASE)


def unnest(members: dict[str, File], unpacked: Unpacked, depth: int = 1) -> dict[str, File]:
    """Replace each archive among `members` with its files, as if it were a folder."""
    files = {}
    for path, member in members.items():
        if not (path.lower().endswith(".zip") and member.is_zip):
            files[path] = member
        elif depth == MAX_DEPTH:
            raise InputError(
                f"{member.title} is over the limit of {MAX_DEPTH} zip archives, one inside another. "
                "Unpack it, and give the table itself."
            )
        else:
            inner = unnest(member.members(unpacked), unpacked, depth + 1)
            files |= {f"{path}/{name}": file for name, file in inner.items()}
    return files


def contents(members: dict[str, File], unpacked: Unpacked, sheet: str | int | None) -> dict[str, File]:
    """Return the files to choose from. Inner archives stay shut if a CSV file lies beside them."""
    plain = sheet in members if sheet is not None else bool(_ending(members, _DELIMITED))
    return members if plain else unnest(members, unpacked)


def choose_member(file: File, members: dict[str, File], sheet: str | int | None) -> tuple[str, str | None]:
    """Return the path of the table, and the sheet that is wanted from it, as in "trials.xlsx/Deaths"."""
    paths = _ending(members, _TABLES)
    if not paths:
        held = f", only {listing(list(members), limit=5)}" if members else ""
        raise InputError(
            f"{file.title} holds no CSV file, workbook or RevMan file{held}. Save the table as one."
        )
    if sheet is not None:
        wanted, books = str(sheet).strip(), _ending(members, _WORKBOOKS)
        for path in books:
            if wanted.casefold().startswith(f"{path}/".casefold()):
                return path, wanted[len(path) + 1 :]
        if len(books) == 1 and wanted.casefold() not in map(str.casefold, paths):
            return books[0], wanted
    tables = [path for path in paths if not _ABOUT.search(path)] or paths
    # Text that lies in the outer archive is taken for the table, and the rest for its sources.
    outer = [path for path in tables if path.lower().endswith(_TEXT) and ".zip/" not in path.lower()]
    likeliest = _ending(members, (REVMAN_ROWS,)) or outer or tables
    return choose_part(file, paths, likeliest, sheet, "file"), None


def _ending(members: dict[str, File], endings: tuple[str, ...]) -> list[str]:
    return [path for path in members if path.lower().endswith(endings)]
