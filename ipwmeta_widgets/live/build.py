"""Builds the book's HTML with Jupyter Book, executing only the chapters that need it."""

import importlib
import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from ipwmeta._extras import require
from ipwmeta_widgets.live import BookError, sources
from ipwmeta_widgets.live.kernels import ONE_THREAD, SLOW_IMPORT, kernel_environment
from ipwmeta_widgets.live.sources import digest, library_digest

PREVIEW_PAGE = "# Preview\n\nA build of some pages only.\n\n```{tableofcontents}\n```\n"
BIBLIOGRAPHY = "```{bibliography}"
# Jupyter Book's own command would execute one chapter at a time. Four keep two cores busy, since each waits
# for its kernel. The warnings get a file to themselves, where no kernel's log can be taken for one.
_JUPYTER_BOOK = f"""\
import json, sys
sys.modules[{SLOW_IMPORT!r}], sys.stderr = None, open(sys.argv[1], "w", buffering=1)
from jupyter_book.sphinx import build_sphinx
sys.exit(bool(build_sphinx(jobs=4, noconfig=True, quiet=True, keep_going=True, **json.loads(sys.argv[2]))))"""
# The types that Sphinx gives to its warnings of a reference that leads nowhere.
_UNRESOLVED = re.compile(r"\[(ref\.(?!python|footnote|citation)\w+|myst\.xref_missing)\]$")
_COLOUR = re.compile(r"\x1b\[[\d;]*m")


def build_book(
    source: Path,
    *,
    folder: Path | None = None,
    only: Sequence[str] = (),
    keep_outputs: bool = False,
    allow_warnings: bool = False,
) -> Path:
    """Bring the built book up to date, and return the folder of its HTML.

    Parameters
    ----------
    source : Path
        The folder that holds ``_config.yml``, ``_toc.yml`` and ``book/``. It is only read.
    folder : Path, optional
        Where to work. The default is in the user's cache.
    only : sequence of str
        Build just these pages. References that they cannot resolve are then listed but allowed.
    keep_outputs : bool
        Do not execute an unchanged chapter again, although the library has changed. New data still count.
    allow_warnings : bool
        Print any warnings, and return the pages all the same.

    Raises
    ------
    BookError
        If the build gives any warning.
    """
    require("jupyter_book", "book")
    if folder is None:
        folder = sources.user_cache() / "builds" / digest([str(source.resolve()), *only])[:12]
    folder = folder.resolve()
    staged, html = folder / "source", folder / "_build" / "html"
    files = _source_files(source, only)
    _claim(folder)
    with require("filelock", "book").FileLock(folder / "lock"):
        library = library_digest()
        state = {"library": library, "files": digest([*files, *files.values()]), "complete": True}
        state["data"] = sources.missing_data()
        record = folder / "state.json"
        before = json.loads(record.read_text()) if record.is_file() else {}
        if keep_outputs:
            state["library"] = before.get("library", library)
        if state == before and html.is_dir():
            return html
        if any(state[key] != before.get(key) for key in ("library", "data")) or _listing(staged) - set(files):
            shutil.rmtree(html.parent, ignore_errors=True)
        _stage(files, staged)
        record.write_text(json.dumps(state | {"complete": False}))
        print("Building the book. Each new or changed chapter is executed, which takes a while.", flush=True)
        report = _run_jupyter_book(staged, folder, partial=bool(only))
        if report is None:
            record.write_text(json.dumps(state))
        elif not (html / "index.html").is_file():
            raise BookError(f"The book did not build:\n{report}")
        elif allow_warnings:
            print(report, file=sys.stderr)
        else:
            raise BookError(f"The build gave warnings (--allow-warnings goes on regardless):\n{report}")
    return html


def _claim(folder: Path) -> None:
    """Refuse to work in a folder that has other contents, because building deletes stale files."""
    marker = folder / "ipwmeta-build"
    if folder.exists() and not marker.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise BookError(f"{folder} is in use for something else. Give a new or empty build folder.")
    folder.mkdir(parents=True, exist_ok=True)
    marker.touch()


def chosen_pages(source: Path, only: Sequence[str]) -> list[Path]:
    """Return the files of the pages that `only` names, or else of them all."""
    return [sources.page_file(source, name) for name in only] or sources.pages(source)


def _source_files(source: Path, only: Sequence[str]) -> dict[str, bytes]:
    chosen = chosen_pages(source, only)
    assets = [path for path in sources.book_files(source) if path.suffix not in (".ipynb", ".md")]
    paths = [source / "_config.yml", source / "_toc.yml", *chosen, *assets]
    files = {path.relative_to(source).as_posix(): path.read_bytes() for path in paths}
    if only:
        chapters = [{"file": path.relative_to(source).as_posix()} for path in chosen]
        toc = {"format": "jb-book", "root": "preview", "options": {"numbered": True}, "chapters": chapters}
        has_bibliography = any(BIBLIOGRAPHY.encode() in path.read_bytes() for path in chosen)
        files["_toc.yml"] = json.dumps(toc).encode()
        files["preview.md"] = (PREVIEW_PAGE + ("" if has_bibliography else f"{BIBLIOGRAPHY}\n```\n")).encode()
    return files


def _listing(folder: Path) -> set[str]:
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def _stage(files: dict[str, bytes], staged: Path) -> None:
    """Make `staged` hold `files`. Unchanged ones keep their dates, so Sphinx passes over them."""
    for name in _listing(staged) - set(files):
        (staged / name).unlink()
    for name, content in files.items():
        path = staged / name
        if not path.is_file() or path.read_bytes() != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


def _run_jupyter_book(staged: Path, folder: Path, *, partial: bool) -> str | None:
    """Build, and return the warnings if there are any that count."""
    # On a new machine, the first chapter to draw would warn that matplotlib is listing the fonts.
    importlib.import_module("matplotlib.font_manager")
    settings = {"external_toc_path": staged / "_toc.yml", "nitpicky": True, "show_warning_types": partial}
    job = {
        "sourcedir": staged,
        "outputdir": folder / "_build" / "html",
        "path_config": staged / "_config.yml",
        "confoverrides": settings | {"latex_individualpages": False},  # which has no default
        "warningiserror": not partial,
    }
    log = folder / "warnings.log"
    command = [sys.executable, "-c", _JUPYTER_BOOK, str(log), json.dumps(job, default=Path.as_posix)]
    plain = {"NO_COLOR": "1", "PYTHONUTF8": "1"}
    env = os.environ | kernel_environment(folder / "jupyter") | ONE_THREAD | plain
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, encoding="utf-8") as process:
        for line in process.stdout or ():
            print(line, end="", flush=True)
    report = _COLOUR.sub("", log.read_text(encoding="utf-8")).replace(f"{staged}{os.sep}", "").strip()
    warnings = [line for line in report.splitlines() if re.search("WARNING|ERROR|CRITICAL", line)]
    if process.returncode or not all(_UNRESOLVED.search(line) for line in warnings):
        # Sphinx warns only of what it reads, so have it read these pages again next time.
        for name in _listing(staged):
            if name.endswith((".md", ".bib")) or name in report:
                (staged / name).touch()
        return report
    if warnings:
        print("Not resolved within these pages (the whole book must resolve them):", *warnings, sep="\n  ")
    return None
