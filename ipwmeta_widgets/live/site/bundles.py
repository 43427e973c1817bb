"""Archives of the Python code and data that a page needs and Pyodide does not supply."""

import io
import tempfile
import zipfile
from importlib import metadata
from pathlib import Path

import ipwmeta
from ipwmeta_widgets.live.pagekernel import DATA_FOLDER
from ipwmeta_widgets.live.sources import LIVE, library_files

# Pure Python, or with a pure fallback, so the installed copies serve. Each is named as its module is.
ALWAYS = ("ipywidgets", "comm")
ON_DEMAND = ("jinja2", "markupsafe", "tqdm", "openpyxl", "et_xmlfile", "defusedxml", "xlrd")


def bundles() -> dict[str, bytes]:
    """Return zip archives by name: "ipwmeta", which every page loads, and those of `ON_DEMAND`."""
    files = _own_files() | _data_files()
    for name in ALWAYS:
        files |= _installed_files(name)
    return {"ipwmeta": _zip(files)} | {name: _zip(_installed_files(name)) for name in ON_DEMAND}


def _own_files() -> dict[str, bytes]:
    files = {name: path for name, path in library_files().items() if not path.is_relative_to(LIVE)}
    files |= {f"pagekernel/{path.name}": path for path in (LIVE / "pagekernel").glob("*.py")}
    return {name: path.read_bytes() for name, path in files.items()}


def _data_files() -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        return {f"{DATA_FOLDER}/{path.name}": path.read_bytes() for path in ipwmeta.datasets.export(folder)}


def _installed_files(name: str) -> dict[str, bytes]:
    """Return a distribution's portable files, with its licence."""
    return {
        file.as_posix(): file.read_binary()
        for file in metadata.files(name) or ()
        if not {"..", "__pycache__", "tests"} & set(file.parts)
        and Path(file).suffix not in (".so", ".pyd")
        and file.name not in ("RECORD", "direct_url.json")  # these may name the builder's folders
    }


def _zip(files: dict[str, bytes]) -> bytes:
    """Archive without dates, so that the same files give the same bytes and browsers keep their copy."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(files):
            archive.writestr(zipfile.ZipInfo(name), files[name], zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
