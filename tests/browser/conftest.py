"""Fixtures that put the book in front of Chromium.

The installed wheel builds the real book. If IPWMETA_BOOK_OPTIONS is set, as to "--only 10-clopidogrel", the
checkout's ipwmeta-book does instead, with those options and in the user's cache.
"""

import os
import shlex
from pathlib import Path

import pytest

import course_page
import explorer_book
import lesson_page
import reading_page
import turning
from audit import console_errors
from installing import run
from reader import BOOK_COMMAND, DESKTOP, Reader, chromium, find_chromium, hosted, profile, served

OPTIONS = shlex.split(os.environ.get("IPWMETA_BOOK_OPTIONS", ""))

# With no graphics card, the bar's moving meter takes a tenth of the time that a chapter runs for.
STILL = """document.adoptedStyleSheets.push(new CSSStyleSheet());
document.adoptedStyleSheets[0].replaceSync("#ipw-live progress { visibility: hidden; }");"""


# Not for the session: while Playwright is open, other tests cannot start an event loop.
@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        pytest.skip("Browsers: needs Chromium on the PATH; see docs/development.md")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def static_site(pyodide_folder, once):
    """A function that builds the static site of this name with the given options, and gives its folder."""

    def build(name, *options, command=BOOK_COMMAND, **popen):
        arguments = [*command, "build", "--pyodide", pyodide_folder, *options]
        return once(name, lambda host: run(*arguments, host / "course", **popen)) / "course"

    return build


@pytest.fixture(scope="session")
def book_build(request, once):
    """The options that name the real book's one build, and how to run the command that makes it."""
    if OPTIONS:
        return OPTIONS, {}
    installed = request.getfixturevalue("installed_book")
    options = ["--build-dir", once("book", Path.mkdir)]
    return options, {"command": [installed.book], "cwd": installed.folder, "env": installed.variables}


@pytest.fixture(scope="session")
def book_server(book_build):
    options, how = book_build
    with served(*options, **how) as server:
        yield server


@pytest.fixture(scope="session")
def book_site(static_site, book_build):
    options, how = book_build
    with hosted(static_site("book-site", *options, **how)) as server:
        yield server


@pytest.fixture(scope="session")
def toy_options(once):
    """The options that name the toy book and its one build."""

    def write(folder):
        explorer_book.write_book(folder / "source")
        lesson_page.add_to(folder / "source")
        reading_page.add_to(folder / "source")
        turning.add_page(folder / "source")
        course_page.add_to(folder / "source")

    folder = once("toy", write)
    return ["--source", folder / "source", "--build-dir", folder / "build"]


@pytest.fixture(scope="session")
def toy_server(toy_options):
    with served(*toy_options) as server:
        yield server


@pytest.fixture(scope="session")
def toy_site(static_site, toy_options):
    with hosted(static_site("toy-site", *toy_options)) as server:
        yield server


@pytest.fixture(scope="module")
def returning(browser, tmp_path_factory):
    """The browser of someone who reads on: it keeps compiled scripts, so that later pages start sooner."""
    with profile(browser, tmp_path_factory.mktemp("profile")) as context:
        yield context


@pytest.fixture
def new_reader(browser):
    """A function that gives a `Reader` of a served book. The test fails if any meets a problem."""
    readers = []

    def make(book, **options):
        readers.append(Reader(browser, book, **options))
        return readers[-1]

    yield make
    problems = [problem for reader in readers for problem in reader.problems]
    for reader in readers:
        reader.close()
    assert not problems


@pytest.fixture(scope="module", params=["server", "site"])
def _one_tab(request, browser):
    reader = Reader(browser, request.getfixturevalue(f"book_{request.param}"))
    reader.logged = console_errors(reader.page)
    reader.page.add_init_script(STILL)
    yield reader
    reader.close()


@pytest.fixture
def reader(_one_tab):
    """A reader of the real book, on each back end. A module's tests share the tab, and so its Python."""
    _one_tab.problems.clear()
    _one_tab.logged.clear()
    _one_tab.page.set_viewport_size(DESKTOP["viewport"])
    yield _one_tab
    assert _one_tab.problems + _one_tab.logged == []


@pytest.fixture(scope="module", params=["server", "site"])
def toy(request):
    """The toy book, once on each back end."""
    return request.getfixturevalue(f"toy_{request.param}")


@pytest.fixture(scope="module")
def _toy_tab(browser, toy):
    reader = Reader(browser, toy)
    yield reader
    reader.close()


@pytest.fixture
def tab(_toy_tab):
    """A reader of the toy book, on each back end. A module's tests share the tab, and so its Python."""
    _toy_tab.problems.clear()
    yield _toy_tab
    assert not _toy_tab.problems
