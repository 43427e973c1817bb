"""What the book is made from: its pages, the library's code and the data sets."""

import hashlib
import io
import zipfile
from collections.abc import Iterable, Iterator
from itertools import count, product
from pathlib import Path
from typing import Any

import yaml

import ipwmeta
from ipwmeta._extras import require
from ipwmeta.datasets.sources import SOURCES
from ipwmeta_widgets.live import BookError
from ipwmeta_widgets.live.moved import present_name

LIVE = Path(__file__).resolve().parent


def book_source() -> Path:
    """Return the folder that holds ``_config.yml``, ``_toc.yml`` and ``book/``.

    That is the copy shipped in the package, or else the checkout that the package runs from.
    """
    for folder in (LIVE / "_source", LIVE.parents[1]):
        if (folder / "_toc.yml").is_file():
            return folder
    raise BookError("This installation of ipwmeta has no chapters. Install it again.")


def user_cache() -> Path:
    """Return the folder for downloads and builds, all of which can be made again."""
    return Path(require("platformdirs", "book").user_cache_dir("ipwmeta", appauthor=False))


def pages(source: Path) -> list[Path]:
    """Return the file of every page in the table of contents, in reading order."""
    return list(chapter_numbers(source))


def chapter_numbers(source: Path) -> dict[Path, int | None]:
    """Return every page in reading order, with the number of its chapter if that has one."""
    toc = yaml.safe_load((source / "_toc.yml").read_text(encoding="utf-8"))
    numbers: dict[Path, int | None] = {page_file(source, toc["root"]): None}
    counter = count(1)
    for part in toc.get("parts", [toc]):
        numbered = (toc.get("defaults", {}) | part.get("options", {}) | part).get("numbered")
        for chapter in part.get("chapters", part.get("sections", ())):
            if files := [page_file(source, name) for name in _entries(chapter)]:
                numbers |= dict.fromkeys(files, next(counter) if numbered else None)
    return numbers


def page_file(source: Path, name: str) -> Path:
    """Return the file of a page, which may be named without its folder or its suffix, or as it once was."""
    for stem, folder, suffix in product(
        (name, present_name(name)), (source, source / "book"), ("", ".ipynb", ".md")
    ):
        if (path := folder / f"{stem}{suffix}").is_file():
            return path
    raise BookError(f"The book in {source} has no page {name!r}.")


def book_files(source: Path) -> list[Path]:
    """Return the files under ``book/``, without the hidden ones that editors leave there."""
    return sorted(
        path
        for path in (source / "book").rglob("*")
        if path.is_file() and not any(part.startswith((".", "__")) for part in path.relative_to(source).parts)
    )


def library_files() -> dict[str, Path]:
    """Return the code and data files of both packages, by their paths in an installation."""
    return {
        path.relative_to(package.parent).as_posix(): path
        for package in (Path(ipwmeta.__file__).resolve().parent, LIVE.parent)
        for path in sorted(package.rglob("*"))
        if path.is_file() and not {"__pycache__", "_source"} & set(path.relative_to(package).parts)
    }


def readers_files() -> dict[str, bytes]:
    """Return the content of those that a reader's code needs: all but the book's own tools."""
    return {name: file.read_bytes() for name, file in library_files().items() if LIVE not in file.parents}


def zipped(files: dict[str, bytes]) -> bytes:
    """Archive without dates, so that the same files give the same bytes and browsers keep their copy."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(files):
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, files[name], zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def library_digest() -> str:
    """Return a hash of our code, on which the pages depend."""
    return digest(path.read_bytes() for path in library_files().values())


def digest(parts: Iterable[str | bytes]) -> str:
    """Return a hash of `parts`, in their order."""
    hashes = (hashlib.sha256(part if isinstance(part, bytes) else part.encode()).digest() for part in parts)
    return hashlib.sha256(b"".join(hashes)).hexdigest()


def missing_data() -> list[str]:
    """Return the data sets for which a chapter would now use look-alikes."""
    return [name for name in SOURCES if not ipwmeta.datasets.available(name)]


def _entries(node: Any) -> Iterator[str]:
    if isinstance(node, dict):
        if "file" in node:
            yield node["file"]
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from _entries(child)
