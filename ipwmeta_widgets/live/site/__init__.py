"""Writes the static site into a folder that may hold other files, and leaves those alone."""

import contextlib
import hashlib
import json
from os.path import lexists
from pathlib import Path

from ipwmeta._files import write_atomically
from ipwmeta_widgets.live import BookError

RECORD = ".ipwmeta-site.json"
RECORD_VERSION = 1


def page_files(html: Path) -> dict[str, bytes]:
    """Return the built book's files, by their paths in the site."""
    paths = (path for path in html.rglob("*") if path.is_file() and path.name != ".buildinfo")
    files = {path.relative_to(html).as_posix(): path.read_bytes() for path in paths}
    return files | {".nojekyll": b""}  # or GitHub Pages leaves out the folders that start with _


def write_site(files: dict[str, bytes], target: Path) -> None:
    """Write `files` under `target`, and remove what an earlier build wrote that is no longer needed.

    A file is replaced or removed only if it is exactly as an earlier build left it.

    Raises
    ------
    BookError
        If any other file is in the way. Nothing has then been written.
    """
    earlier = _read_record(target)
    hashes = {name: [_hash(content)] for name, content in files.items()}
    known = {name: sorted({*earlier.get(name, ()), *hashes.get(name, ())}) for name in earlier | hashes}

    def ours(name: str) -> bool:
        path = target / name
        return path.is_file() and not path.is_symlink() and _hash(path.read_bytes()) in known[name]

    folders = {target / parent for name in files for parent in Path(name).parents}
    in_the_way = [target / name for name in files if lexists(target / name) and not ours(name)]
    in_the_way += [folder for folder in folders if lexists(folder) and not folder.is_dir()]
    if in_the_way:
        listing = "".join(f"\n  {path}" for path in sorted(in_the_way)[:10])
        raise BookError(
            f"Nothing was written. The site would replace {len(in_the_way)} file(s) that it did not write, "
            f"or that have been edited since. Move them, or choose another folder:{listing}"
        )

    _write_record(target, known)  # first, so that a build that is cut short can be run again
    for name, content in files.items():
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(target / name, content)
    for name in earlier.keys() - files.keys():
        if (target / name).resolve().is_relative_to(target.resolve()) and ours(name):
            (target / name).unlink()
            with contextlib.suppress(OSError):  # unless the folder is now empty
                (target / name).parent.rmdir()
    _write_record(target, hashes)


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _read_record(target: Path) -> dict[str, list[str]]:
    path = target / RECORD
    if not path.is_file():
        return {}
    with contextlib.suppress(ValueError, KeyError, TypeError):
        record = json.loads(path.read_text(encoding="utf-8"))
        if record["version"] == RECORD_VERSION:
            return dict(record["files"])
    raise BookError(f"{path} is damaged, or is from a later ipwmeta. Build into a new folder.")


def _write_record(target: Path, hashes: dict[str, list[str]]) -> None:
    target.mkdir(parents=True, exist_ok=True)
    write_atomically(target / RECORD, json.dumps({"version": RECORD_VERSION, "files": hashes}, indent=0))
