"""The checks on other people's files: the pages' scripts, and a copy of Pyodide."""

import json

import pytest

from ipwmeta_widgets.live import BookError
from ipwmeta_widgets.live.downloads import npm, pyodide


def test_a_script_with_the_wrong_hash_is_not_unpacked(tmp_path):
    (tmp_path / "archive.tgz").write_bytes(b"something else")
    with pytest.raises(BookError, match="expected hash"):
        npm.unpack(npm.PACKAGES[0], tmp_path / "archive.tgz", tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("version", "message"), [("0.26.0", "holds Pyodide 0.26.0"), (pyodide.VERSION, "missing or damaged")]
)
def test_a_wrong_pyodide_is_refused(tmp_path, version, message):
    for name in (*pyodide.RUNTIME, "numpy.whl"):
        (tmp_path / name).touch()
    lock = {"info": {"version": version}, "packages": {"numpy": {"file_name": "numpy.whl", "sha256": "0"}}}
    (tmp_path / pyodide.LOCK).write_text(json.dumps(lock))
    with pytest.raises(BookError, match=message):
        pyodide.local_packages(tmp_path)
