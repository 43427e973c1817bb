"""The cells' outputs in a built page: checked, with previews in place of widgets, and open to links."""

import re
from html import unescape

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

from ipwmeta_widgets.live.cells import WIDGET_VIEW

logger = logging.getLogger(__name__)

PLACEHOLDER = '<div class="ipw-preview ipw-placeholder">These controls appear when the page is live.</div>'
_ANCHOR = re.compile(r'class="ipw-anchor" id="(experiment-[^"]+)" data-title="([^"]*)"')


class SearchTitle(nodes.General, nodes.Element):
    """Holds a title that the search lists with its link, and that the page does not show."""


def setup(app: Sphinx) -> None:
    """Add this part to a build."""
    app.connect("doctree-read", _mark_cells)
    app.connect("doctree-read", _note_experiments)
    app.add_node(SearchTitle, html=(_leave_out, None))
    app.connect("doctree-resolved", _index_experiments, priority=900)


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


def _note_experiments(app: Sphinx, tree: nodes.document) -> None:
    """Add the lessons' experiments to MyST's list of the page's headings, so that links find them."""
    for anchor in _experiments(tree):
        app.env.metadata[app.env.docname].setdefault("myst_slugs", {})[anchor] = (None, anchor, anchor)


def _index_experiments(app: Sphinx, tree: nodes.document, page: str) -> None:
    if app.builder.format == "html":
        for anchor, title in _experiments(tree).items():
            tree.append(SearchTitle("", nodes.title(text=title), ids=[anchor]))


def _experiments(tree: nodes.document) -> dict[str, str]:
    """Return the title of each of a page's experiments, by its anchor."""
    found = (each for output in tree.findall(nodes.raw) for each in _ANCHOR.findall(output.astext()))
    return {anchor: unescape(title) for anchor, title in found}


def _leave_out(translator: object, node: nodes.Node) -> None:
    raise nodes.SkipNode
