"""Lets Sphinx execute chapters side by side, with no check lost."""

from pathlib import PurePosixPath
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

logger = logging.getLogger(__name__)


def setup(app: Sphinx) -> None:
    """Add this part to a build."""
    app.connect("env-before-read-docs", _share_out)
    app.connect("doctree-read", _note_page, priority=900)
    app.connect("env-check-consistency", _check_names)


def _share_out(app: Sphinx, env: Any, pages: list[str]) -> None:
    """Deal the pages out in turn, since each process takes a run of them and the slow ones are neighbours."""
    pages[:] = [page for first in range(app.parallel) for page in pages[first :: app.parallel]] or pages
    if numbering := app.extensions.get("sphinx_multitoc_numbering"):
        numbering.parallel_read_safe = True  # which it does not declare: it starts once all are read


def _note_page(app: Sphinx, tree: nodes.document) -> None:
    """Keep the names that the page defines, and report its execution now: Sphinx's log would wait."""
    env: Any = app.env
    found = [each for domain in env.domains.values() for each in domain.get_objects()]
    names = {(kind, name) for name, _, kind, page, *_ in found if page == env.docname}
    names |= {
        ("equation", name) for name, at in env.domains["math"].equations.items() if at[0] == env.docname
    }
    env.metadata[env.docname]["ipw_names"] = names
    if run := getattr(env, "nb_metadata", {}).get(env.docname, {}).get("exec_data"):
        print(f"  {PurePosixPath(env.docname).name}: executed in {run['runtime']:.0f} s", flush=True)


def _check_names(app: Sphinx, env: Any) -> None:
    """Warn of a name that two pages define, which Sphinx misses if different processes read them."""
    homes: dict[tuple[str, str], str] = {}
    for page in sorted(env.all_docs):
        for name in sorted(env.metadata[page].get("ipw_names", ())):
            if homes.setdefault(name, page) != page:
                logger.warning("the %s %s is also defined in %s", *name, homes[name], location=page)
