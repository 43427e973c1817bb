"""A Pyodide that boot.js cannot patch is started by its documented loader."""

import shutil

import pytest
from playwright.sync_api import expect

from ipwmeta_widgets.live.downloads import pyodide
from ipwmeta_widgets.live.site import packing, runtime, write_site
from reader import hosted

# Only Pyodide's own loader lists a package as loaded. pytz is one that comes on demand.
PROBE = """\
import pyodide_js, pytz, scipy.linalg
print(scipy.linalg.eigvalsh([[2, 1], [1, 2]]).round(9), pytz.utc, *pyodide_js.loadedPackages.to_py())"""


def another_release(host, pyodide_folder, monkeypatch):
    """A site that carries its own Python, whose scripts were written for some other version."""
    script = runtime._script
    monkeypatch.setattr(runtime, "_script", lambda names: script(names).replace(pyodide.VERSION, "0.0.0"))
    monkeypatch.setattr(packing, "user_cache", lambda: host.folder.parent)
    return runtime.runtime_files(pyodide_folder)


def missing_hook(host, pyodide_folder, monkeypatch):
    """A site that takes Python from a CDN, here its own host, whose Pyodide keeps its symbols to itself."""
    cdn = host.folder / "cdn"
    cdn.mkdir()
    for path in pyodide_folder.iterdir():
        if path.name == "pyodide.asm.js":
            (cdn / path.name).write_bytes(path.read_bytes().replace(b'Module["GOT"]=GOT;', b""))
        else:
            (cdn / path.name).symlink_to(path)
    monkeypatch.setattr(pyodide, "CDN", f"{host.root}cdn/")
    return runtime.runtime_files(None)


@pytest.mark.parametrize("python_files", [another_release, missing_hook])
def test_an_explorer_goes_live_and_scipy_has_its_library(
    python_files, toy_site, pyodide_folder, new_reader, tmp_path, monkeypatch
):
    unwanted = shutil.ignore_patterns("python", "backend.json", ".*")
    with hosted(shutil.copytree(toy_site.folder, tmp_path / "course", ignore=unwanted)) as host:
        write_site(python_files(host, pyodide_folder, monkeypatch), host.folder)
        reader = new_reader(host)
        reader.open("toy")
        expect(reader.run(PROBE)).to_have_text("[1. 3.] UTC openblas")
        explorer = reader.run("import ipwmeta_widgets\nipwmeta_widgets.SelectionExplorer()")
        sentence = explorer.locator(".ipw-sentence")
        before = sentence.inner_text()
        explorer.locator(".noUi-handle").first.press("ArrowRight")
        expect(sentence).not_to_have_text(before)
