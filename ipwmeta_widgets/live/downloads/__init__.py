"""Fetches the real data sets and Pyodide before a build, and says what stands in if it cannot."""

import contextlib
import json
import time
from collections.abc import Callable
from pathlib import Path

from tqdm import tqdm

from ipwmeta import datasets
from ipwmeta.datasets import download
from ipwmeta.datasets.sources import SOURCES, Source
from ipwmeta.datasets.transfer import (
    FORBIDDEN,
    TransferError,
    UnreachableError,
    in_background,
    is_intact,
    offline,
    transfer,
)
from ipwmeta_widgets.live.downloads import pyodide
from ipwmeta_widgets.live.sources import user_cache

# In seconds. A failure that keeps the user waiting is not risked again for a day. A prompt one costs nothing.
NOTICEABLE, REST = 2.0, 24 * 3600
RESTING = "the last try failed less than a day ago"


def fetch_missing(*, with_pyodide: bool, retry: bool = False) -> Path | None:
    """Download what this computer lacks, and return the folder of Pyodide if it is wanted and complete.

    The two downloads run side by side, so that a dead network is waited for only once.
    """
    folder = user_cache() / f"pyodide-{pyodide.VERSION}"
    fetching = None
    if with_pyodide and _missing_pyodide(folder):
        fetching = in_background(lambda: _attempt("pyodide", lambda: _fetch_pyodide(folder), retry=retry))
    if _missing_data() and (reason := _attempt("data", _fetch_data, retry=retry)):
        names = ", ".join(source.name for source in _missing_data())
        _say(
            f"Not downloaded: the real data of {names}, because {reason}.\n"
            f"  The book shows labelled look-alikes in their place. {_remedy()}"
        )
    if fetching and (reason := fetching.result()):
        _say(
            f"Not downloaded: Pyodide, because {reason}.\n"
            f"  The site's readers will get it from its CDN, and wait longer for it. {_remedy()}"
        )
        return None
    return folder if with_pyodide else None


def _remedy() -> str:
    return f"To try again, {'unset IPWMETA_OFFLINE' if offline() else 'add --retry-downloads'}."


def _say(message: str) -> None:
    with tqdm.external_write_mode():
        print(message, flush=True)


def _attempt(name: str, job: Callable[[], None], *, retry: bool) -> str | None:
    """Run a download unless it is forbidden or has lately failed. Return the reason if it is not done."""
    if offline():
        return FORBIDDEN
    marker = user_cache() / f"{name}-download-failed"  # only its date counts
    with contextlib.suppress(OSError):
        if not retry and abs(time.time() - marker.stat().st_mtime) < REST:
            return RESTING
        marker.unlink()
    start = time.monotonic()
    try:
        job()
    except TransferError as error:
        if time.monotonic() - start > NOTICEABLE:
            with contextlib.suppress(OSError):
                marker.parent.mkdir(parents=True, exist_ok=True)
                marker.touch()
        return str(error)
    return None


def _bar(title: str, size: int | None = None) -> tqdm:
    return tqdm(desc=title, total=size, unit="B", unit_scale=True, leave=False, disable=None)


def _missing_data() -> list[Source]:
    return [s for s in SOURCES.values() if not (datasets.available(s.name) or download.local_copy(s))]


def _fetch_data() -> None:
    _say("Downloading the real data sets, which are then kept.")
    failure = None
    with _bar("Data") as bar:
        for source in _missing_data():
            try:
                transfer(source.url, source.sha256, download.cache_folder() / source.filename, bar.update)
                _say(f"  {source.name}: downloaded")
            except UnreachableError:
                raise
            except TransferError as error:
                failure = error
    if failure:
        raise failure


def _missing_pyodide(folder: Path) -> dict[str, tuple[str, int]]:
    """Return the hash and rough size of each file to fetch. The packages are known once the lock file is."""
    lock = folder / pyodide.LOCK
    if not is_intact(lock, pyodide.SHA256[pyodide.LOCK]):
        return {pyodide.LOCK: (pyodide.SHA256[pyodide.LOCK], 0)}
    size = 1000 * pyodide.RUNTIME_KILOBYTES // (len(pyodide.RUNTIME) - 1)
    files = {name: (pyodide.SHA256[name], size) for name in pyodide.RUNTIME}
    entries = json.loads(lock.read_bytes())["packages"]
    for package in pyodide.PACKAGES:
        entry = entries[package.name]
        files[entry["file_name"]] = entry["sha256"], 1000 * package.kilobytes
    return {name: file for name, file in files.items() if not is_intact(folder / name, file[0])}


def _fetch_pyodide(folder: Path) -> None:
    _say(f"Downloading Pyodide {pyodide.VERSION}, the Python that the site will carry, which is then kept.")
    if pyodide.LOCK in _missing_pyodide(folder):
        transfer(pyodide.CDN + pyodide.LOCK, pyodide.SHA256[pyodide.LOCK], folder / pyodide.LOCK)
    files = _missing_pyodide(folder)
    with _bar("Pyodide", sum(size for _, size in files.values())) as bar:
        for name, (sha256, _) in files.items():
            transfer(pyodide.CDN + name, sha256, folder / name, bar.update)
    _say(f"  Pyodide: downloaded to {folder}")
