"""The Sphinx extension that prepares pages to go live. ``_config.yml`` loads it."""

from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import logging

from ipwmeta_widgets.live.cells import WIDGET_VIEW
from ipwmeta_widgets.live.downloads.npm import copy_scripts
from ipwmeta_widgets.live.moved import write_signposts
from ipwmeta_widgets.live.sources import LIVE
from ipwmeta_widgets.live.sphinx.citations import register_citation_style

logger = logging.getLogger(__name__)

PLACEHOLDER = '<div class="ipw-preview ipw-placeholder">These controls appear when the page is live.</div>'
_EXTENSIONS = (
    "download_button",
    "experiment_links",
    "navigation",
    "parallel",
    "questions",
    "slides",
    "theme",
    "unlisted",
)
_FOR_SCREEN_READERS = {
    '<summary aria-label="Toggle hidden content">': "<summary>",  # MyST-NB's hides the cell's own label
    ' role="doc-biblioentry">': ' role="listitem">',  # docutils' is not allowed in the list around it
}


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the extension."""
    register_citation_style()
    for name in _EXTENSIONS:
        app.setup_extension(f"ipwmeta_widgets.live.sphinx.{name}")
    app.connect("config-inited", _configure)
    app.connect("doctree-read", _mark_cells)
    app.connect("html-page-context", _finish_body, priority=600)  # after it has gained its status bar
    app.connect("html-page-context", _drop_unused_scripts, priority=900)
    app.connect("build-finished", _add_files)
    for sheet in ("book.css", "live/live.css"):
        app.add_css_file(sheet, priority=900)
    for name in ("enlarge", "folds", "print", "wide"):
        app.add_css_file(f"page/{name}.css", priority=950)
        app.add_js_file(f"page/{name}.js", loading_method="defer")
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def _configure(app: Sphinx, config: Config) -> None:
    config.html_static_path.append(str(LIVE / "browser" / "static"))
    config.html_favicon = str(LIVE / "browser" / "static" / "favicon.svg")
    config.mathjax_path = "vendor/mathjax/tex-chtml.js"


def _mark_cells(app: Sphinx, doctree: nodes.document) -> None:
    """Number the cells, check their outputs, and show previews in place of widgets."""
    for node in list(doctree.findall(nodes.container)):
        if node.get("nb_element") == "cell_code":
            node["classes"].append(f"ipw-cell-{node['cell_index']}")
            _check_outputs(node)
        elif node.get("mime_type") == WIDGET_VIEW:
            _show_preview(node)


def _check_outputs(cell: nodes.Element) -> None:
    if any(not image.get("alt") for image in cell.findall(nodes.image)):
        logger.warning("a figure needs alternative text: set mystnb.image.alt in its cell", location=cell)
    if "tag_shows-warning" not in cell["classes"]:
        for block in cell.findall(nodes.literal_block):
            if "stderr" in block["classes"]:
                logger.warning("a cell not tagged shows-warning wrote: %s", block.astext(), location=cell)


def _show_preview(view: nodes.Element) -> None:
    if any(other.get("mime_type") == "text/html" for other in view.parent.findall(nodes.container)):
        view.parent.remove(view)
    else:
        view["mime_type"] = "text/html"
        view[:] = [nodes.raw(text=PLACEHOLDER, format="html")]


def _finish_body(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Give the page's text the class by which our styles and scripts know it, and mend its roles."""
    if "body" in context:
        context["body"] = f'<div class="ipw-article">{context["body"]}</div>'
        for written, wanted in _FOR_SCREEN_READERS.items():
            context["body"] = context["body"].replace(written, wanted)


def _drop_unused_scripts(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Leave out the stored widget state, and the launcher that Jupyter Book always adds."""

    def unused(script: Any) -> bool:
        attributes = getattr(script, "attributes", {})
        text = f"{getattr(script, 'filename', '')} {attributes.get('body', '')}"
        return "widget-state" in attributes.get("type", "") or "thebe" in text.lower()

    context["script_files"][:] = [script for script in context["script_files"] if not unused(script)]


def _add_files(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        copy_scripts(Path(app.outdir, "_static", "vendor"))
        write_signposts(Path(app.outdir), app.env.found_docs)
