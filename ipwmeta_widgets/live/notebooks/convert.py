"""Turns the book's pages into notebooks that need no MyST."""

import json
import re
from collections.abc import Callable, Collection, Iterator
from itertools import count
from pathlib import Path
from typing import Any

from ipwmeta_widgets.live import BookError
from ipwmeta_widgets.live.notebooks import markup
from ipwmeta_widgets.live.notebooks.bibliography import read_references, reference_list
from ipwmeta_widgets.live.notebooks.directives import CUT, DIRECTIVES, GATE, caption
from ipwmeta_widgets.live.notebooks.myst import sections
from ipwmeta_widgets.live.notebooks.page import Index, Numbers, Page
from ipwmeta_widgets.live.notebooks.preface import preface
from ipwmeta_widgets.live.notebooks.roles import ROLES
from ipwmeta_widgets.live.sources import book_files, chapter_numbers

Cell = dict[str, Any]

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_FOLDED_INPUT = {"hide-input", "remove-input", "hide-cell", "remove-cell"}
_FOLDED_OUTPUT = {"hide-output", "remove-output", "hide-cell", "remove-cell"}
_SKIPPED = {"slideshow": {"slide_type": "skip"}}


class Book:
    """The pages of a book, read once for what they define and which numbers they quote."""

    def __init__(self, source: Path) -> None:
        references = read_references(path for path in book_files(source) if path.suffix == ".bib")
        self._index = Index(chapter_numbers(source), references)
        self.notebooks = {path: _read(path) for path in self._index.chapters}
        #: The cell and the text of each expression in a page's prose.
        self.expressions: dict[Path, list[tuple[int, str]]] = {path: [] for path in self.notebooks}
        #: Why a page cannot be converted.
        self.faults: dict[Path, BookError] = {}
        for path in self.notebooks:
            self._survey(path)

    def handed_out(self, path: Path) -> bool:
        """Say whether a page is for students, which an answer key is not."""
        return bool(self.notebooks[path]["metadata"].get("ipwmeta", {}).get("copy", True))

    def copy(self, path: Path, numbers: Numbers, missing: Collection[str]) -> bytes:
        """Return a notebook for a folder that holds the others. `missing` names the absent data sets."""

        def address(other: Path) -> str | None:
            return f"{other.stem}.ipynb" if self.handed_out(other) else None

        page = Page(path, self._index, ROLES, DIRECTIVES, numbers, address, strict=True)
        return self._write(page, missing, alone=False)

    def download(
        self, path: Path, numbers: Numbers, missing: Collection[str], address: Callable[[Path], str | None]
    ) -> bytes:
        """Return a notebook that stands alone. `address` says where another page is published, if known."""
        return self._write(Page(path, self._index, ROLES, DIRECTIVES, numbers, address), missing, alone=True)

    def _survey(self, path: Path) -> None:
        def note(cell: int, expression: str) -> str:
            self.expressions[path].append((cell, expression))
            return "0"

        page = Page(path, self._index, ROLES, DIRECTIVES, note, lambda _: None, wanted=False)
        self._index.counts[path] = page.counts
        try:
            list(_cells(page, self.notebooks[path]["cells"]))
        except BookError as fault:
            self.faults[path] = fault

    def _write(self, page: Page, missing: Collection[str], *, alone: bool) -> bytes:
        original = self.notebooks[page.path]
        cells = list(_cells(page, original["cells"]))
        aside = _SKIPPED if any("slideshow" in cell["metadata"] for cell in cells) else {}
        if code := [cell for cell in cells if cell["cell_type"] == "code"]:
            note = preface("\n".join(cell["source"] for cell in code), missing, alone=alone)
            cells.insert(cells.index(code[0]), _markdown(note, aside))
        cells += [_markdown(text, aside) for text in (_terms(page), _references(page)) if text]
        _identify(cells)
        for cell in cells:
            cell["source"] = cell["source"].splitlines(keepends=True)
        metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python"}}
        notebook = {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
        return f"{json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False)}\n".encode()


def _read(path: Path) -> dict[str, Any]:
    """Read a notebook, or a Markdown page as a notebook with a cell for each section."""
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".ipynb":
        return dict(json.loads(text))
    return {"cells": [_markdown(part, {}) for part in sections(text)], "metadata": {}}


def _markdown(text: str, metadata: dict[str, Any]) -> Cell:
    return {"cell_type": "markdown", "metadata": metadata, "source": text}


def _cells(page: Page, cells: list[Cell]) -> Iterator[Cell]:
    solution = ""  # the title of the one that is open
    for page.cell, cell in enumerate(cells):
        source, metadata = "".join(cell["source"]), cell["metadata"]
        kept = {name: metadata[name] for name in ("tags", "slideshow") if metadata.get(name)}
        started = solution
        if cell["cell_type"] == "code":
            yield _code(source, kept, solution) | {"id": cell.get("id")}
            figure, text, kept = metadata.get("mystnb", {}).get("figure", {}), "", {}
            if "caption" in figure:
                text = caption(page, "Fig.", figure["caption"], figure.get("name", ""))
        elif cell["cell_type"] == "markdown" and "remove-cell" not in kept.get("tags", ()):
            text = page.text(source)
            if text and "hide-cell" in kept.get("tags", ()):
                text = markup.fold("Show", text)
        else:
            continue
        parts = []
        for place, part in enumerate(text.split(GATE)):
            if place % 2:
                solution, started = part, ""
            elif part.strip():
                title = f"{solution}, in words" if started else solution
                parts.append(markup.fold(title, part) if solution else part)
        yield from _prose(page, markup.paragraphs(*parts), kept)


def _prose(page: Page, text: str, metadata: dict[str, Any]) -> Iterator[Cell]:
    """Yield a cell for each written answer in `text`, and for each stretch around them."""
    pieces = text.split(CUT)
    for place, piece in enumerate(pieces):
        if place % 2:
            before = pieces[place - 1]
            if before.rpartition("\n")[2] or before.count("<details>") != before.count("</details>"):
                raise page.fault(f'the written answer "{piece}" cannot stand in a list, a box or a fold.')
            marked = metadata | {"ipwmeta": {"written": piece}}
            yield _markdown(page.written[piece], marked) | {"id": f"written-{piece}"}
        elif piece.strip():
            yield _markdown(piece.strip("\n"), metadata)
        else:
            continue
        metadata = {name: value for name, value in metadata.items() if name != "slideshow"}  # one slide


def _identify(cells: list[Cell]) -> None:
    """Give an id to each cell that has none of its own. Code keeps the one that a reader's work is under."""
    owners: dict[str, Cell] = {}
    for cell in sorted(cells, key=lambda cell: cell["cell_type"] != "code"):
        if cell.get("id"):
            owners.setdefault(cell["id"], cell)
    free = (name for number in count() if (name := f"cell-{number}") not in owners)
    for cell in cells:
        if owners.get(cell.get("id", "")) is not cell:
            cell["id"] = next(free)


def _code(source: str, metadata: dict[str, Any], solution: str) -> Cell:
    tags = set(metadata.get("tags", ()))
    if solution or tags & _FOLDED_INPUT:
        # For Jupyter, VS Code and Colab in turn. Each shows the first line of a folded cell.
        metadata |= {"jupyter": {"source_hidden": True}, "inputCollapsed": True, "cellView": "form"}
        if solution:  # running a cell unfolds its output, which would give the answer away
            source = f"%%capture\n# {solution}. Delete the line above to see what it gives.\n{source}"
        elif not source.startswith("%%"):  # which must stay first
            source = f"# @title {_title(source, tags)}\n{source}"
    if solution or tags & _FOLDED_OUTPUT:
        metadata |= {"jupyter": metadata.get("jupyter", {}) | {"outputs_hidden": True}, "collapsed": True}
    return {
        "cell_type": "code",
        "metadata": metadata,
        "source": source,
        "execution_count": None,
        "outputs": [],
    }


def _title(source: str, tags: set[str]) -> str:
    """Say what a folded cell is for, as far as its code shows."""
    purposes = {
        r"\bLesson\(": "Experiments: run this cell",
        r"\bAnswer\(": "Prepare to check your answer",
        r"(?m)^assert ": "Check the numbers",
        r"\b(plots|plt)\.": "Draw the figure",
        r"\b(\w*Explorer|Playground|Workbench)\(": "Show the controls",
        r"\A(?:(?:import|from) .*\n|\n)+\Z": "Imports",
        r"(?m)^import ipwmeta\b": "Set-up",
    }
    found = (title for pattern, title in purposes.items() if re.search(pattern, f"{source}\n"))
    return next(found, "Set-up" if tags & _FOLDED_OUTPUT else "Code for what follows")


def _terms(page: Page) -> str:
    entries: dict[str, str] = {}
    while waiting := page.terms - entries.keys():  # one definition may use another term
        entries |= {term: page.text(page.index.definitions[term]) for term in waiting}
    items = (
        markup.item(f"{markup.anchor(f'term-{markup.slug(term)}')}**{term}**: {entries[term]}")
        for term in sorted(entries, key=str.casefold)
    )
    return markup.paragraphs("## Terms used", "\n".join(items)) if entries else ""


def _references(page: Page) -> str:
    if page.has_bibliography or not page.cited:
        return ""
    works = (page.index.references[key] for key in page.cited)
    return markup.paragraphs("## References", reference_list(works))
