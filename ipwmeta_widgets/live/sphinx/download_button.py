"""What each page's download button gives: a notebook that needs no MyST, and a wheel to run it with."""

import re
from functools import cache, partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

from docutils import nodes
from sphinx.application import Sphinx

from ipwmeta_widgets.live.notebooks.convert import Book
from ipwmeta_widgets.live.notebooks.wheel import WHEEL, wheel
from ipwmeta_widgets.live.sources import missing_data
from ipwmeta_widgets.live.sphinx import numbers, theme

_HAS_WORK = re.compile(r'id="ipw-cells"|data-ipw-(question|written)=')


def setup(app: Sphinx) -> None:
    """Add this part to a build."""
    app.connect("builder-inited", lambda app: _book.cache_clear())
    app.connect("doctree-read", _note_data)
    app.connect("html-page-context", _set_buttons, priority=900)
    app.connect("build-finished", _write_notebooks)


@cache
def _book(source: Path) -> Book:
    return Book(source)


def _convertible(app: Sphinx) -> dict[str, Path]:
    """Return pages by their names in Sphinx. One with MyST that notebooks cannot show offers its source."""
    book = _book(Path(app.srcdir))
    return {app.env.path2doc(path) or "": path for path in book.notebooks if path not in book.faults}


def _note_data(app: Sphinx, doctree: nodes.document) -> None:
    app.env.metadata[app.env.docname]["ipw_missing"] = missing_data()


def _set_buttons(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if page in _convertible(app):
        notebook, package = (context["pathto"](f"_sources/{quote(f)}", 1) for f in (f"{page}.ipynb", WHEEL))
        links = [("source", notebook, ".ipynb", "Download a notebook for Jupyter, VS Code or Colab", "file")]
        if _HAS_WORK.search(context["body"]):  # the page's script fills in the first
            links = [
                ("source", notebook, "My notebook", "Download it with your code, outputs and answers", "pen"),
                ("blank", notebook, "Blank notebook", "Download it as the book has it", "file"),
            ]
        links.append(("wheel", package, "ipwmeta", "Download the package that the notebooks need", "cube"))
        theme.offer_downloads(context, links)


def _write_notebooks(app: Sphinx, error: Exception | None) -> None:
    """Write every page's notebook anew, as one page's numbering and terms depend on the others."""
    if error is not None or app.builder.format != "html":
        return
    folder = Path(app.outdir, "_sources")
    for name, path in _convertible(app).items():
        target = folder / f"{name}.ipynb"
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(_notebook(app, path, app.env.metadata[name]))
    (folder / WHEEL).write_bytes(wheel())


def _notebook(app: Sphinx, path: Path, record: dict[str, Any]) -> bytes:
    def address(other: Path) -> str | None:
        site = app.config.html_baseurl
        return f"{site.rstrip('/')}/{app.env.path2doc(other)}.html" if site else None

    number = partial(numbers.recorded, record)
    return _book(Path(app.srcdir)).download(path, number, record.get("ipw_missing", ()), address)
