"""The release of Pyodide that the static site uses, and the packages of it that pages may import."""

import json
from pathlib import Path
from typing import NamedTuple

from ipwmeta.datasets.transfer import is_intact
from ipwmeta_widgets.live import BookError

VERSION = "0.27.7"
CDN = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"
LOCK = "pyodide-lock.json"
# The lock file gives the hashes of the packages.
SHA256 = {
    "pyodide.js": "b4cb23a53aba19c221659b9fb40a2f18281d685691dc06647fb0afd0681baf98",
    "pyodide.asm.js": "6b4c90de5b7172873f04f21884d0e9d2274e305fe32116558fe3e4fbe3618d51",
    "pyodide.asm.wasm": "a50dd1843f805a0b7c45b61037ee0d7b26dfe85efe0e18ef95a34ad24e401f5f",
    "python_stdlib.zip": "16611534726e5d8ac2bd8f926410b2dcb8d6f49aa24913463533b457a2115c16",
    LOCK: "9c45b916001a750f4102fc287494f3eab215909c7535c626a20db80fd6333e2c",
}
RUNTIME = tuple(SHA256)
RUNTIME_KILOBYTES = 13849


class Package(NamedTuple):
    """One of Pyodide's packages.

    Importing any of `modules` loads it. If it is `first`, every explorer needs it, so the page
    fetches it alongside Pyodide. The size is for telling readers what to expect.
    """

    name: str
    kilobytes: int
    modules: tuple[str, ...]
    first: bool = True


PACKAGES = (
    Package("numpy", 3061, ("numpy",)),
    Package("openblas", 6118, ("scipy",)),  # before scipy, whose extensions link to it
    Package("scipy", 13477, ("scipy",)),
    Package("matplotlib", 6715, ("matplotlib", "mpl_toolkits", "pylab"), first=False),
    Package("cycler", 8, ("cycler",), first=False),
    Package("kiwisolver", 35, ("kiwisolver",), first=False),
    Package("packaging", 72, ("packaging",), first=False),
    Package("pillow", 987, ("PIL",), first=False),
    Package("pyparsing", 103, ("pyparsing",), first=False),
    Package("python-dateutil", 230, ("dateutil",), first=False),
    Package("six", 11, ("six",)),
    Package("ipython", 604, ("IPython",)),
    Package("asttokens", 28, ("asttokens",)),
    Package("decorator", 9, ("decorator",)),
    Package("executing", 25, ("executing",)),
    Package("matplotlib-inline", 10, ("matplotlib_inline",)),
    Package("pure-eval", 12, ("pure_eval",)),
    Package("pygments", 1180, ("pygments",)),
    Package("sqlite3", 563, ("sqlite3", "_sqlite3")),
    Package("stack-data", 25, ("stack_data",)),
    Package("traitlets", 84, ("traitlets",)),
    Package("contourpy", 112, ("contourpy",), first=False),
    Package("fonttools", 1073, ("fontTools",), first=False),
    Package("pandas", 5707, ("pandas",), first=False),
    Package("pytz", 505, ("pytz",), first=False),
)


def local_packages(folder: Path) -> dict[str, Path]:
    """Check that `folder` holds this release of Pyodide, and return each package's file."""
    remedy = f"Give --pyodide the folder unpacked from pyodide-{VERSION}.tar.bz2, Pyodide's full release."
    if absent := [name for name in RUNTIME if not (folder / name).is_file()]:
        raise BookError(f"{folder} has no {absent[0]}. {remedy}")
    try:
        lock = json.loads((folder / LOCK).read_text(encoding="utf-8"))
        version = lock["info"]["version"]
    except (ValueError, KeyError, TypeError) as error:
        raise BookError(f"{folder / LOCK} cannot be read. {remedy}") from error
    if version != VERSION:
        raise BookError(f"{folder} holds Pyodide {version}, not {VERSION}. {remedy}")
    files = {}
    for package in PACKAGES:
        entry = lock["packages"][package.name]
        path = files[package.name] = folder / entry["file_name"]
        if not is_intact(path, entry["sha256"]):
            raise BookError(f"{path} is missing or damaged. {remedy}")
    return files
