"""The ``ipwmeta-book`` command."""

import argparse
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ipwmeta._extras import require
from ipwmeta.errors import MissingExtraError
from ipwmeta.errors.encoding import spell_out_on_standard_streams
from ipwmeta_widgets.live import BookError
from ipwmeta_widgets.live.build import build_book, chosen_pages
from ipwmeta_widgets.live.downloads import fetch_missing
from ipwmeta_widgets.live.downloads.pyodide import local_packages
from ipwmeta_widgets.live.kernels import SLOW_IMPORT
from ipwmeta_widgets.live.notebooks import copy_notebooks
from ipwmeta_widgets.live.site import page_files, write_site
from ipwmeta_widgets.live.site.runtime import runtime_files
from ipwmeta_widgets.live.sources import book_source
from ipwmeta_widgets.teaching.lab import COURSE


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    spell_out_on_standard_streams()
    arguments = _parser().parse_args(argv)
    try:
        arguments.run(arguments)
    except (BookError, MissingExtraError, OSError) as error:
        print(f"ipwmeta-book: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ipwmeta-book", description="Read, publish or copy the book, or mark its lab."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    serve = commands.add_parser("serve", help="read the book on this computer, with live widgets")
    serve.add_argument("--port", type=_port, default=8765, help="the first port to try (default: 8765)")
    serve.add_argument("--no-browser", action="store_true", help="print the address without opening it")
    serve.set_defaults(run=_serve)

    build = commands.add_parser("build", help="write a static site whose widgets run in the browser")
    build.add_argument("directory", type=Path, metavar="DIR")
    python = build.add_mutually_exclusive_group()
    python.add_argument(
        "--pyodide", type=Path, metavar="DIR", help="include this copy of Pyodide, instead of downloading one"
    )
    python.add_argument(
        "--cdn", action="store_true", help="leave Pyodide to its CDN: a smaller site that starts more slowly"
    )
    build.set_defaults(run=_write_site)

    check = commands.add_parser("check", help="build the pages and report any warning")
    check.set_defaults(run=lambda arguments: print(f"The pages are in {_build(arguments)}"))

    copy = commands.add_parser("copy", help="copy the notebooks to a folder, never overwriting a file")
    copy.add_argument("directory", type=Path, metavar="DIR")
    copy.set_defaults(run=_copy)

    mark = commands.add_parser("mark", help="mark a folder of handed-in labs, never running their code")
    mark.add_argument("directory", type=Path, metavar="DIR", help="the notebooks, which may be in subfolders")
    mark.add_argument(
        "--output", type=Path, default=Path("marks.csv"), metavar="FILE", help="(default: marks.csv)"
    )
    mark.add_argument("--overwrite", action="store_true", help="replace that file if it is there")
    mark.add_argument(
        "--course",
        type=_course,
        default=COURSE,
        metavar="N",
        help=f"the number that you set in the lab's first cell (default: {COURSE})",
    )
    mark.set_defaults(run=_mark)

    for command in (serve, build):
        command.add_argument(
            "--retry-downloads", action="store_true", help="try now, although a download has lately failed"
        )
    for command in (serve, build, check):
        command.add_argument("--allow-warnings", action="store_true", help="go on although the build warns")
        authors = command.add_argument_group("for authors")
        authors.add_argument(
            "--only", action="append", default=[], metavar="PAGE", help="build just this page (repeatable)"
        )
        authors.add_argument("--build-dir", type=Path, metavar="DIR", help="work here, not in the user cache")
        authors.add_argument(
            "--source", type=Path, metavar="DIR", help="another folder with _config.yml, _toc.yml and book/"
        )
        authors.add_argument(
            "--keep-outputs",
            action="store_true",
            help="do not execute unchanged chapters again after a change to the library",
        )
    return parser


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port: give a number from 0 (any) to 65535")
    return int(text)


def _course(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a course number: give a whole number, 0 or more")
    return int(text)


def _check_folder(path: Path) -> None:
    if path.exists() and not path.is_dir():
        raise BookError(f"{path} is not a folder. Name a folder, which need not exist yet.")


def _fetch(arguments: argparse.Namespace, *, with_pyodide: bool) -> Path | None:
    require("jupyter_book", "book")
    chosen_pages(arguments.source or book_source(), arguments.only)  # a wrong name should not cost a download
    return fetch_missing(with_pyodide=with_pyodide, retry=arguments.retry_downloads)


def _build(arguments: argparse.Namespace) -> Path:
    return build_book(
        arguments.source or book_source(),
        folder=arguments.build_dir,
        only=arguments.only,
        keep_outputs=arguments.keep_outputs,
        allow_warnings=arguments.allow_warnings,
    )


def _serve(arguments: argparse.Namespace) -> None:
    sys.modules.setdefault(SLOW_IMPORT, None)  # type: ignore[arg-type]
    require("jupyter_server", "book")
    from ipwmeta_widgets.live.server import serve

    _fetch(arguments, with_pyodide=False)
    serve(_build(arguments), port=arguments.port, open_browser=not arguments.no_browser)


def _write_site(arguments: argparse.Namespace) -> None:
    require("jupyter_book", "book")
    _check_folder(arguments.directory)
    if arguments.pyodide is not None:
        local_packages(arguments.pyodide)  # a wrong folder should not cost a whole build
    fetched = _fetch(arguments, with_pyodide=not (arguments.cdn or arguments.pyodide))
    pyodide = arguments.pyodide or fetched
    files = page_files(_build(arguments)) | runtime_files(pyodide)
    write_site(files, arguments.directory)
    print(f"Wrote the site to {arguments.directory} ({sum(map(len, files.values())) / 1e6:.0f} MB).")
    print("It carries its own Python." if pyodide else "Its readers get Python from Pyodide's CDN.")
    print(f'To try it: python -m http.server --bind 127.0.0.1 --directory "{arguments.directory}"')


def _copy(arguments: argparse.Namespace) -> None:
    _check_folder(arguments.directory)
    written, kept = copy_notebooks(book_source(), arguments.directory)
    print(f"Copied {len(written)} notebooks to {arguments.directory}. Open them in JupyterLab or VS Code.")
    if kept:
        print("These were already there, and are untouched. Rename one to get a fresh copy:")
        print(*(f"  {path.name}" for path in kept), sep="\n")


def _mark(arguments: argparse.Namespace) -> None:
    from ipwmeta_widgets.live.marking import mark_folder

    rows = mark_folder(
        arguments.directory, arguments.output, course=arguments.course, overwrite=arguments.overwrite
    )
    print(f"Wrote {arguments.output}, with a row for each file:")
    for status, count in Counter(row.status for row in rows).most_common():
        print(f"{count:5}  {status}")
    print("Its marks are out of 10. The other 10 need your judgement of the written answers: see the key.")
