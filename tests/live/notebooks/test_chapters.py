"""Every page of the real book converts. The numbers are stand-ins, so that nothing has to run."""

import json
import re
from urllib.parse import unquote

import nbformat
import pytest

from copies import MYST, code, prose, sources
from ipwmeta_widgets.live.notebooks.convert import Book
from ipwmeta_widgets.live.notebooks.wheel import WHEEL
from ipwmeta_widgets.live.sources import book_source, pages

PAGES = pages(book_source())
LINK = re.compile(r"\]\((?!https?:|data:|mailto:|\))([^()#\s]*)#?([^()\s]*)\)")
QUOTED_MYST = re.compile(r"(?ms)^````markdown\n.*?^````$")


@pytest.fixture(scope="module")
def book():
    return Book(book_source())


@pytest.fixture(scope="module")
def folder(book):
    return {f"{path.stem}.ipynb": json.loads(book.copy(path, lambda *_: "1", ())) for path in PAGES}


def ids(notebook):
    return [cell["id"] for cell in notebook["cells"] if cell["cell_type"] == "code"]


def test_every_role_and_directive_is_known(book):
    assert list(map(str, book.faults.values())) == []


def test_copies_are_valid_notebooks_with_the_chapters_code_and_no_myst(book, folder):
    for path in PAGES:
        copy = folder[f"{path.stem}.ipynb"]
        nbformat.validate(nbformat.from_dict(copy))
        assert code(copy) == sources(book.notebooks[path], "code"), path.name
        assert ids(copy) == ids(book.notebooks[path]), path.name
        assert len({cell["id"] for cell in copy["cells"]}) == len(copy["cells"]), path.name
        assert MYST.findall(QUOTED_MYST.sub("", prose(copy))) == [], path.name
        assert set(copy["metadata"]) == {"kernelspec", "language_info"}
        assert all(cell.count("<details>") == cell.count("</details>") for cell in sources(copy, "markdown"))
        assert re.findall(r"pip install (\S*ipwmeta\S*)", prose(copy)) == [f'"./{WHEEL}[data]"'] * bool(
            code(copy)
        )


def test_every_link_leads_somewhere(book, folder):
    handed_out = {f"{path.stem}.ipynb" for path in PAGES if book.handed_out(path)}
    for name in handed_out:
        for file, fragment in LINK.findall(prose(folder[name])):
            assert (file or name) in handed_out, name
            assert not fragment or f'id="{unquote(fragment)}"' in prose(folder[file or name]), name


def test_a_download_links_only_within_itself(book):
    for path in PAGES:
        text = prose(json.loads(book.download(path, lambda *_: "1", (), lambda _: None)))
        for file, fragment in LINK.findall(text):
            assert (file, f'id="{unquote(fragment)}"' in text) == ("", True), path.name


def test_a_chapter_that_may_use_a_look_alike_says_whether_it_did(book):
    chapters = [path for path in PAGES if "if-missing" in "".join(sources(book.notebooks[path], "code"))]
    assert chapters
    for path in chapters:
        without = book.copy(
            path, lambda *_: "1", ("antidepressants", "cipriani", "axfors", "lehmann")
        ).decode()
        assert "made with simulated look-alikes" in without
        assert "made with simulated look-alikes" not in book.copy(path, lambda *_: "1", ()).decode()
