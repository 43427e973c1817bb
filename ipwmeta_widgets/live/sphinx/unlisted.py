"""Builds the pages in ``unlisted_pages``, but keeps them out of the contents, Next links and search."""

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx


def setup(app: Sphinx) -> None:
    """Add this part to a build."""
    app.add_config_value("unlisted_pages", [], "env")
    app.connect("doctree-read", _unlist, priority=400)  # before Sphinx records the contents


def _unlist(app: Sphinx, tree: nodes.document) -> None:
    unlisted = app.config.unlisted_pages
    if app.env.docname in unlisted:
        app.env.metadata[app.env.docname] |= {"orphan": True, "no-search": True}
    for contents in tree.findall(addnodes.toctree):
        contents["entries"] = [(title, page) for title, page in contents["entries"] if page not in unlisted]
        contents["includefiles"] = [page for page in contents["includefiles"] if page not in unlisted]
