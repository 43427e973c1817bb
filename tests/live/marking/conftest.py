"""Labs to hand in, and the command that marks them."""

import csv
import json
from functools import cache
from unittest.mock import patch

import matplotlib.pyplot as plt
import pytest

import ipwmeta as im
from ipwmeta_widgets.live.cli import main
from ipwmeta_widgets.live.notebooks.convert import Book
from ipwmeta_widgets.live.sources import book_source, page_file
from ipwmeta_widgets.teaching.lab import records
from lab_solutions import WRITTEN, solutions


@pytest.fixture(scope="session")
def blank():
    """The bytes of the lab, as the download button gives it."""
    source = book_source()
    return Book(source).download(page_file(source, "lab"), lambda *_: "", (), lambda _: None)


@pytest.fixture(scope="session")
def filled(blank):
    """Gives the lab with its code and written answers typed in, but not run."""

    def filled(seed=42, course=6, **changes):
        notebook, solved = json.loads(blank), solutions(seed, **changes)
        for cell in notebook["cells"]:
            source = solved.get(cell["id"], "".join(cell["source"]))
            if name := cell["metadata"].get("ipwmeta", {}).get("written"):
                source = source.partition("\n\n")[0] + "\n\n" + WRITTEN[name]
            cell["source"] = source.replace("course = 6", f"course = {course}")
        return notebook

    return filled


@pytest.fixture(scope="session")
def done(filled):
    """Gives that lab with its records, made without a kernel."""

    @cache
    def run(*arguments, **changes):
        notebook, names = filled(*arguments, **changes), {}
        for cell in (cell for cell in notebook["cells"] if cell["cell_type"] == "code"):
            with patch.object(records, "display") as display, im.quiet():
                exec(cell["source"], names)
            cell["outputs"] = [
                {"output_type": "display_data", "data": call.args[0], "metadata": call.kwargs["metadata"]}
                for call in display.call_args_list
            ]
        plt.close("all")
        return json.dumps(notebook, allow_nan=False)

    return lambda *arguments, **changes: json.loads(run(*arguments, **changes))


@pytest.fixture
def mark(tmp_path, monkeypatch):
    """Hands in notebooks or bytes, by name, and gives each file's row. One notebook gives just its row."""
    monkeypatch.chdir(tmp_path)

    def mark(files, *options):
        if "cells" in files:
            return mark({"lab.ipynb": files}, *options)["lab.ipynb"]
        for name, content in files.items():
            path = tmp_path / "in" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        assert main(["mark", "in", "--overwrite", *options]) == 0
        with open("marks.csv", encoding="utf-8-sig", newline="") as file:
            rows = {row["file"]: row for row in csv.DictReader(file)}
        for row in rows.values():
            row["marks"] = [int(text) if (text := row[f"task_{task}"]) else None for task in range(1, 7)]
        return rows

    return mark
