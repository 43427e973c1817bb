"""What each page's download button gives: a notebook that needs no MyST, and a wheel to run it with."""

from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

from docutils import nodes
from myst_nb.ext.eval import EvalRoleAny
from sphinx.application import Sphinx

from ipwmeta_widgets.live.notebooks.convert import Book
from ipwmeta_widgets.live.notebooks.wheel import WHEEL, wheel
from ipwmeta_widgets.live.sources import missing_data
from ipwmeta_widgets.live.sphinx import theme


class _RecordedEval(EvalRoleAny):
    """Keeps each number that the build computes, with the last cell that had run."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        shown, messages = super().run()
        texts = [
            form.astext()
            for bundle in shown
            for form in bundle.findall(nodes.container)
            if form.get("mime_type") == "text/plain"
        ]
        if texts:
            env = self.document.settings.env
            cell = self.document["nb_renderer"].renderer.nb_client._last_cell_executed
            numbers = env.metadata[env.docname].setdefault("ipw_numbers", {})
            numbers.setdefault(_key(self.text), {})[cell] = texts[-1]
        return shown, messages


def setup(app: Sphinx) -> None:
    """Add this part to a build."""
    app.connect("builder-inited", lambda app: app.add_role("eval", _RecordedEval(), override=True))
    app.connect("builder-inited", lambda app: _book.cache_clear())
    app.connect("doctree-read", _note_data)
    app.connect("html-page-context", _set_buttons, priority=900)
    app.connect("build-finished", _write_notebooks)


def _key(expression: str) -> str:
    return " ".join(expression.split())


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
        links = [
            ("source", notebook, ".ipynb", "Download a notebook for Jupyter, VS Code or Colab", "file"),
            ("wheel", package, "ipwmeta", "Download the package that the notebooks need", "cube"),
        ]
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
    def number(cell: int, expression: str) -> str:
        values = record.get("ipw_numbers", {}).get(_key(expression), {})
        earlier = [each for each in values if each <= cell]
        return str(values[max(earlier)]) if earlier else "(not computed)"  # of which the build has warned

    def address(other: Path) -> str | None:
        site = app.config.html_baseurl
        return f"{site.rstrip('/')}/{app.env.path2doc(other)}.html" if site else None

    return _book(Path(app.srcdir)).download(path, number, record.get("ipw_missing", ()), address)
