"""The files that let a static site run Python, and the settings that name them."""

import json
import zlib
from pathlib import Path
from typing import Any

from ipwmeta_widgets.live.downloads import pyodide
from ipwmeta_widgets.live.site.bundles import ON_DEMAND, bundles
from ipwmeta_widgets.live.site.packing import packed_files
from ipwmeta_widgets.live.sources import LIVE, digest

_STARTING = ("archives", "files", "boot")  # the scripts that the build runs too
_IN_THE_BROWSER = ("store", "downloads", "sources", "fallback", "worker")
# What a page loads of thebe-core to draw widgets, from a host that compresses nothing.
_THEBE_BYTES = 1_410_000


def runtime_files(local_pyodide: Path | None) -> dict[str, bytes]:
    """Return the files to add to the built book, by their paths in the site.

    Pyodide comes from its CDN, unless `local_pyodide` names a copy to include.
    """
    files, settings = _from_cdn() if local_pyodide is None else _from_site(local_pyodide)
    script = _script(_STARTING + _IN_THE_BROWSER).encode()
    worker = _hashed("worker", script, ".js")
    settings |= {
        "kind": "pyodide",
        "version": pyodide.VERSION,
        "worker": f"../python/{worker}",
        "download": settings["python"] + len(script) + _THEBE_BYTES,
    }
    files = {f"_static/python/{name}": content for name, content in (files | {worker: script}).items()}
    return files | {"_static/live/backend.json": json.dumps(settings).encode()}


def _from_site(folder: Path) -> tuple[dict[str, bytes], dict[str, Any]]:
    files, packs = packed_files(folder, bundles(), _script(_STARTING))
    parts = {
        name: {"size": len(content), "checksum": zlib.adler32(content)}
        for name, content in files.items()
        if name not in packs.values()
    }
    return files, {"packs": packs, "parts": parts, "python": sum(len(files[name]) for name in packs.values())}


def _from_cdn() -> tuple[dict[str, bytes], dict[str, Any]]:
    files = {}
    packages: dict[str, Any] = {each.name: {"size": 1000 * each.kilobytes} for each in pyodide.PACKAGES}
    for name, content in bundles().items():
        url = _hashed(name, content, ".zip")
        files[url], packages[name] = content, {"url": url, "size": len(content)}
    modules = {name: [name] for name in ON_DEMAND}
    for package in pyodide.PACKAGES:
        for module in package.modules:
            modules.setdefault(module, []).append(package.name)
    first = ["ipwmeta", *(package.name for package in pyodide.PACKAGES if package.first)]
    return files, {
        "pyodideUrl": pyodide.CDN,
        "runtime": pyodide.RUNTIME,
        "packages": packages,
        "modules": modules,
        "first": first,
        "python": 1000 * pyodide.RUNTIME_KILOBYTES + sum(packages[name]["size"] for name in first),
    }


def _script(names: tuple[str, ...]) -> str:
    return "\n".join((LIVE / "browser" / "worker" / f"{name}.js").read_text("utf-8") for name in names)


def _hashed(name: str, content: bytes, suffix: str) -> str:
    """Name a file by its contents, so that browsers can keep it for as long as it stays the same."""
    return f"{name}-{digest([content])[:12]}{suffix}"
