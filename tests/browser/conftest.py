"""Fixtures that put the book in front of Chromium.

IPWMETA_BOOK_OPTIONS is passed to ipwmeta-book, as in "--only 10-clopidogrel", to spare a full build.
IPWMETA_PYODIDE names a local Pyodide, which the tests of the static site need.
"""

import os
import shlex
import subprocess

import pytest
from filelock import FileLock

import explorer_book
import reading_page
import turning
from audit import console_errors
from reader import BOOK_COMMAND, DESKTOP, Reader, chromium, find_chromium, hosted, profile, served

OPTIONS = shlex.split(os.environ.get("IPWMETA_BOOK_OPTIONS", ""))


# Not for the session: while Playwright is open, other tests cannot start an event loop.
@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        pytest.skip("Browsers: needs Chromium on the PATH; see docs/development.md")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def static_site(pyodide_folder, tmp_path_factory):
    """A function that builds a static site with the given options, and gives its folder."""

    def build(*options):
        site = tmp_path_factory.mktemp("host") / "course"
        subprocess.run([*BOOK_COMMAND, "build", site, "--pyodide", pyodide_folder, *options], check=True)
        return site

    return build


@pytest.fixture(scope="session")
def book_server():
    with served(*OPTIONS) as server:
        yield server


@pytest.fixture(scope="session")
def book_site(static_site):
    with hosted(static_site(*OPTIONS)) as server:
        yield server


@pytest.fixture(scope="session")
def toy_options(tmp_path_factory, worker_id):
    """The options that name the toy book. The workers of one run share its build."""
    base = tmp_path_factory.getbasetemp()
    folder = (base if worker_id == "master" else base.parent) / "toy"
    with FileLock(f"{folder}.lock"):
        if not folder.exists():
            explorer_book.write_book(folder / "source")
            reading_page.add_to(folder / "source")
            turning.add_page(folder / "source")
    return ["--source", folder / "source", "--build-dir", folder / "build"]


@pytest.fixture(scope="session")
def toy_server(toy_options):
    with served(*toy_options) as server:
        yield server


@pytest.fixture(scope="session")
def toy_site(static_site, toy_options):
    with hosted(static_site(*toy_options)) as server:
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


@pytest.fixture
def toy_reader(toy, new_reader):
    return new_reader(toy)
