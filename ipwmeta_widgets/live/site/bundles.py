"""Archives of the Python code and data that a page needs and Pyodide does not supply."""

import tempfile
from importlib import metadata
from pathlib import Path

import ipwmeta
from ipwmeta_widgets.live.pagekernel import DATA_FOLDER
from ipwmeta_widgets.live.sources import LIVE, readers_files, zipped

# Pure Python, or with a pure fallback, so the installed copies serve. Each is named as its module is.
ALWAYS = ("ipywidgets", "comm")
ON_DEMAND = ("jinja2", "markupsafe", "tqdm", "openpyxl", "et_xmlfile", "defusedxml", "xlrd")


def bundles() -> dict[str, bytes]:
    """Return zip archives by name: "ipwmeta", which every page loads, and those of `ON_DEMAND`."""
    files = readers_files()
    with tempfile.TemporaryDirectory() as folder:
        files |= {f"{DATA_FOLDER}/{path.name}": path.read_bytes() for path in ipwmeta.datasets.export(folder)}
    files |= {f"pagekernel/{path.name}": path.read_bytes() for path in (LIVE / "pagekernel").glob("*.py")}
    for name in ALWAYS:
        files |= _installed_files(name)
    return {"ipwmeta": zipped(files)} | {name: zipped(_installed_files(name)) for name in ON_DEMAND}


def _installed_files(name: str) -> dict[str, bytes]:
    """Return a distribution's portable files, with its licence."""
    return {
        file.as_posix(): file.read_binary()
        for file in metadata.files(name) or ()
        if not {"..", "__pycache__", "tests"} & set(file.parts)
        and Path(file).suffix not in (".so", ".pyd")
        and file.name not in ("RECORD", "direct_url.json")  # these may name the builder's folders
    }
