"""Lets a page link to an experiment as to a heading: ``[text](chapter.ipynb#experiment-the-title)``."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

_ANCHOR = re.compile(r'class="ipw-written" id="(experiment-[^"]+)"')


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the extension."""
    app.connect("doctree-read", _note_experiments)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def _note_experiments(app: Sphinx, tree: nodes.document) -> None:
    """Add the experiments in the lessons' previews to MyST's list of the page's headings."""
    for output in tree.findall(nodes.raw):
        for anchor in _ANCHOR.findall(output.astext()):
            app.env.metadata[app.env.docname].setdefault("myst_slugs", {})[anchor] = (None, anchor, anchor)
