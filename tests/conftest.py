"""Fixtures for every test."""

import gc
import os
from pathlib import Path

import matplotlib
import pytest
from filelock import FileLock
from hypothesis import settings

from installing import Installation, build_release
from ipwmeta.datasets.sources import SOURCES

THIRD_PARTY = Path(os.environ.get("IPWMETA_THIRD_PARTY") or Path(__file__).parents[2] / "shared").resolve()
BROWSER = Path(__file__).with_name("browser")
GROUPS = {"data": "Data sets", "reference": "Reference values", "samples": "Real exports"}
matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# The order in which the workers are given work. One begins with the real book's build, and whatever else
# waits for that build comes late. Short files come last, so that the workers finish together.
FIRST = ("test_book.py", "test_install.py")
AFTER_THE_BUILD = {"book_server", "book_site", "reader"}


def pytest_configure(config):
    config.option.loadscopereorder = False  # hand the files to the workers in the order set below


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark the slow tests, and sort the files."""
    for item in items:
        if BROWSER in item.path.parents or item.path.suffix == ".ipynb":
            item.add_marker("slow")
    slow = {item.path for item in items if item.get_closest_marker("slow")}
    waiting = {item.path for item in items if AFTER_THE_BUILD & set(getattr(item, "fixturenames", ()))}

    def rank(path):
        if path.name in FIRST:
            return 0
        if path.suffix == ".ipynb":
            return 4
        if path in slow:
            return 3 if path in waiting else 1
        return 2 if path.parent.name == "widgets" else 5

    items.sort(key=lambda item: rank(item.path))


def pytest_collection_finish():
    """Spare the garbage collector from walking every imported module, time and again."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def third_party():
    """A function that gives the path of a file which the project does not ship, or else skips the test."""

    def find(name):
        if not (THIRD_PARTY / name).exists():
            group = GROUPS[name.partition("/")[0]]
            pytest.skip(f"{group}: needs {name} in IPWMETA_THIRD_PARTY; see docs/development.md")
        return THIRD_PARTY / name

    return find


@pytest.fixture
def data_copies(third_party, monkeypatch):
    """Make the loaders read the local copies of the downloaded data sets."""
    for source in SOURCES.values():
        third_party(f"data/{source.filename}")
    monkeypatch.setenv("IPWMETA_DATA", str(third_party("data")))


@pytest.fixture(scope="session")
def pyodide_folder():
    folder = Path(os.environ.get("IPWMETA_PYODIDE", "")).resolve()
    if not (folder / "pyodide-lock.json").is_file():
        pytest.skip("Pyodide: needs IPWMETA_PYODIDE to name its folder; see docs/development.md")
    return folder


@pytest.fixture(scope="session")
def once(tmp_path_factory, worker_id):
    """A function that gives the folder of this name, which `make` fills once for all the workers of a run."""
    base = tmp_path_factory.getbasetemp()

    def folder_of(name, make):
        folder = (base if worker_id == "master" else base.parent) / name
        with FileLock(f"{folder}.lock"):
            if not (done := Path(f"{folder}.done")).exists():
                make(folder)
                done.touch()
        return folder

    return folder_of


@pytest.fixture(scope="session")
def distributions(once):
    """The folder of the wheel, the sdist, and the repository from which they were built."""
    return once("distributions", build_release)


@pytest.fixture(scope="session")
def installed_book(once, distributions):
    """The wheel, installed with the book extra."""
    return Installation(once("installed", lambda folder: Installation(folder).install(distributions, "book")))


@pytest.fixture(scope="session")
def copies(pytestconfig, tmp_path_factory):
    """The folder that ``ipwmeta-book copy`` wrote: the one given to nbval in this run, or else a new one."""
    from ipwmeta_widgets.live.notebooks import WHEEL, copy_notebooks
    from ipwmeta_widgets.live.sources import book_source

    for argument in pytestconfig.args:
        if ((folder := pytestconfig.invocation_params.dir / argument) / WHEEL).is_file():
            return folder
    folder = tmp_path_factory.mktemp("copies")
    copy_notebooks(book_source(), folder)
    return folder
