"""What a self-hosted site holds of Python, read without a browser."""

import gzip
import io
import json
import zipfile
import zlib

import pytest

from ipwmeta_widgets.live.downloads import pyodide
from ipwmeta_widgets.live.site import packing
from ipwmeta_widgets.live.site.bundles import bundles
from ipwmeta_widgets.live.site.runtime import runtime_files

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def site(pyodide_folder):
    return runtime_files(pyodide_folder)


def checksums(site):
    """Return the CRC-32 of each copy of every file that Python can open, by its path."""
    settings = json.loads(site["_static/live/backend.json"])
    found = {}
    for name in settings["packs"].values():
        pack = gzip.decompress(site[f"_static/python/{name}"])
        start = 4 + int.from_bytes(pack[:4], "little")
        index = json.loads(pack[4:start])
        holders = [(pack[start:], index["rows"])]
        holders += [(site[f"_static/python/{part}"], rows) for part, rows in index["rest"].items()]
        for holder, rows in holders:
            for path, size, _, offset, length, deflated in rows:
                content = holder[offset : offset + length]
                content = zlib.decompress(content, -15) if deflated else content
                assert len(content) == size
                found.setdefault(path, set()).add(zlib.crc32(content))
    return found


def test_every_file_of_every_package_is_there_unchanged(site, pyodide_folder):
    archives = pyodide.local_packages(pyodide_folder) | {
        name: io.BytesIO(zipped) for name, zipped in bundles().items()
    }
    archives["stdlib"] = pyodide_folder / "python_stdlib.zip"
    folders = {"stdlib": "/lib/python3.12", "openblas": "/shared-libraries"}
    expected = {}
    for name, archive in archives.items():
        folder = folders.get(name, "/lib/python3.12/site-packages")
        with zipfile.ZipFile(archive) as opened:
            expected |= {
                f"{folder}/{each.filename}": each.CRC for each in opened.infolist() if not each.is_dir()
            }
    found = checksums(site)
    assert "/lib/python3.12/site-packages/scipy/stats/_stats_py.py" in expected
    assert [path for path, checksum in expected.items() if checksum not in found.get(path, ())] == []
    # matplotlib rewrites its list of fonts when it is first imported, and readers are spared that.
    assert [path.rpartition("/")[2] for path in found if len(found[path]) > 1] == ["fontlist.json"]


def test_the_next_site_with_the_same_code_packs_nothing(site, pyodide_folder, monkeypatch):
    monkeypatch.delattr(packing, "_make")
    assert runtime_files(pyodide_folder) == site
