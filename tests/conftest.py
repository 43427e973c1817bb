"""Fixtures for every test."""

import gc
import os
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

from ipwmeta.datasets.sources import SOURCES

THIRD_PARTY = Path(os.environ.get("IPWMETA_THIRD_PARTY") or Path(__file__).parents[2] / "shared").resolve()
GROUPS = {"data": "Data sets", "reference": "Reference values", "samples": "Real exports"}
matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# Each builds the whole book. Started together, they leave no worker waiting for a build.
BUILDS = ("test_book.py", "test_install.py")


def pytest_configure(config):
    config.option.loadscopereorder = False  # hand the files to the workers in the order set below


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Start the long files first, so that the workers finish together."""
    for item in items:
        if item.path.parent.name == "browser" or item.path.suffix == ".ipynb":
            item.add_marker("slow")
    slow = {item.path for item in items if item.get_closest_marker("slow")}
    items.sort(key=lambda item: (item.path.name not in BUILDS, item.path not in slow))
    items.sort(key=lambda item: item.path not in slow and item.path.parent.name != "widgets")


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
