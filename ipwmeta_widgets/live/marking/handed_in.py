"""Reads a handed-in lab as data. Nothing in the file is run, and nothing in it is trusted."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from html import unescape
from pathlib import Path
from typing import Any

from ipwmeta_widgets.live import written
from ipwmeta_widgets.teaching.lab.records import ATTRIBUTE, VERSION, whole_number

#: The names of the lab's written answers, in its order.
WRITTEN = ("name", "plan", "describe", "adjust", "results", "drawer", "prediction", "harder")
TASKS = range(1, 7)
MOST_BYTES = 20_000_000

_TITLE, _SEED_CELL = "# Lab: the sealed drawer", "0b6f597c"
_SETS_SEED = re.compile(r"(?m)^seed *=(?!=)([^#\n]*)")
_IN_HTML = re.compile(f'{ATTRIBUTE}="([^"]*)"')


class Problem(StrEnum):
    """What a row's ``status`` may say, other than "ok"."""

    NOT_A_NOTEBOOK = "not a notebook"
    DAMAGED = "damaged"
    TOO_LARGE = "too large"
    NOT_THE_LAB = "not the lab"
    NEWER_VERSION = "newer version"
    BLANK = "blank"
    NO_RESULTS = "no results"
    INCOMPLETE = "incomplete"
    OTHER_COURSE = "other course"
    UNUSABLE_SEED = "unusable seed"
    MIXED_SEEDS = "mixed seeds"
    SEED_DIFFERS = "seed differs"
    SHARED_SEED = "shared seed"


class UnmarkableError(Exception):
    """A file, or its records, cannot be marked. The message says why."""

    def __init__(self, problem: Problem, message: str) -> None:
        super().__init__(message)
        self.problem = problem


@dataclass(frozen=True)
class Record:
    """What one task's cell recorded. The `values` are any JSON, and the numbers are None if unusable."""

    seed: int | None
    course: int | None
    values: dict[str, Any]


class HandedIn:
    """A notebook that is the lab. Reading any other file raises `UnmarkableError`."""

    def __init__(self, path: Path) -> None:
        self._cells = _cells(path)
        #: The text of each written answer that has a cell.
        self.written: dict[str, str] = {}
        for cell in self._cells:
            name, text = written.read(_text(cell.get("source")), _at(cell, "metadata", "ipwmeta", "written"))
            if name in WRITTEN:
                self.written[name] = f"{self.written.get(name, '')}\n\n{text}".strip()
        titled = any(_text(cell.get("source")).startswith(_TITLE) for cell in self._cells)
        if not (titled or self.written or any(True for _ in self._stored())):
            raise UnmarkableError(Problem.NOT_THE_LAB, "This notebook has none of the lab's cells.")

    @property
    def seed(self) -> int | None:
        """The seed in the source of the seed's cell, if it is written there as a plain number."""
        code = [cell for cell in self._cells if cell.get("cell_type") == "code"]
        for cell in sorted(code, key=lambda cell: cell.get("id") != _SEED_CELL):
            if given := _SETS_SEED.findall(_text(cell.get("source"))):
                digits = given[-1].strip().replace("_", "")
                return int(digits) if re.fullmatch("[0-9]{1,15}", digits) else None
        return None

    def records(self) -> dict[int, Record]:
        """Return the last record of each task that has any answer."""
        records = {}
        for stored in self._stored():
            version, task = (_whole(_at(stored, name)) for name in ("version", "task"))
            if version and version > VERSION:
                raise UnmarkableError(
                    Problem.NEWER_VERSION,
                    f"Its records have version {version}, and this ipwmeta reads {VERSION}. Upgrade it.",
                )
            if not version or not task or task not in TASKS or not isinstance(stored.get("values"), dict):
                raise UnmarkableError(Problem.DAMAGED, "A task's record is damaged. Run the notebook again.")
            if any(value is not None for value in stored["values"].values()):
                seed, course = (_whole(stored.get(name)) for name in ("seed", "course"))
                records[task] = Record(seed, course, stored["values"])
        return records

    def _stored(self) -> Iterator[Any]:
        for cell in self._cells:
            outputs = cell.get("outputs")
            for output in outputs if isinstance(outputs, list) else ():
                if (stored := _at(output, "metadata", "ipwmeta", "record")) is not None:
                    yield stored
                elif found := _IN_HTML.search(_text(_at(output, "data", "text/html"))):
                    try:
                        yield json.loads(unescape(found[1]))
                    except (ValueError, RecursionError):
                        yield None


def _cells(path: Path) -> list[dict[str, Any]]:
    try:
        if path.is_symlink() or not path.is_file():
            raise UnmarkableError(
                Problem.NOT_A_NOTEBOOK, "This is a link, or is not a file that can be opened."
            )
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise UnmarkableError(Problem.DAMAGED, f"The file cannot be opened: {error.strerror}.") from None
    if content.startswith(b"PK\3\4") and path.suffix.lower() in (".zip", ".ipynb"):
        raise UnmarkableError(Problem.NOT_A_NOTEBOOK, "This is an archive. Unpack it, and mark again.")
    if len(content) > MOST_BYTES:
        raise UnmarkableError(
            Problem.TOO_LARGE, f"The file is over {MOST_BYTES // 10**6} MB, and was not read."
        )
    try:
        notebook, fault = json.loads(content, strict=False), "it has no list of cells"
    except UnicodeDecodeError:
        notebook, fault = None, "its text is not UTF-8"
    except json.JSONDecodeError as error:
        notebook, fault = None, f"its JSON fails at line {error.lineno}" if content.strip() else "it is empty"
    except (ValueError, RecursionError):
        notebook, fault = None, "its JSON is nested too deeply, or has an enormous number"
    if isinstance(cells := _at(notebook, "cells"), list):
        return [cell for cell in cells if isinstance(cell, dict)]
    if path.suffix.lower() == ".ipynb":
        raise UnmarkableError(Problem.DAMAGED, f"The notebook cannot be read: {fault}. Ask for it again.")
    raise UnmarkableError(Problem.NOT_A_NOTEBOOK, "Only a notebook (.ipynb) can be marked.")


def _whole(value: Any) -> int | None:
    """Read a whole number, which JSON may equally spell as 42.0."""
    return whole_number(int(value) if isinstance(value, float) and value.is_integer() else value)


def _at(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _text(value: Any) -> str:
    """Join a notebook's text, which is a string or a list of lines."""
    lines = value if isinstance(value, list) else [value]
    return re.sub("\r\n?", "\n", "".join(line for line in lines if isinstance(line, str)))
