"""The Sphinx extension that prepares pages to go live. ``_config.yml`` loads it."""

from html import escape
from importlib import import_module
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from ipwmeta_widgets.live.downloads.npm import copy_scripts
from ipwmeta_widgets.live.moved import first_name, write_signposts
from ipwmeta_widgets.live.sources import LIVE
from ipwmeta_widgets.live.sphinx.citations import register_citation_style
from ipwmeta_widgets.live.sphinx.slides import is_show

_PARTS = (
    "download_button",
    "navigation",
    "numbers",
    "outputs",
    "parallel",
    "questions",
    "slides",
    "theme",
    "unlisted",
    "writing",
)
_FOR_SCREEN_READERS = {
    '<summary aria-label="Toggle hidden content">': "<summary>",  # MyST-NB's hides the cell's own label
    ' role="doc-biblioentry">': ' role="listitem">',  # docutils' is not allowed in the list around it
}


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the extension."""
    register_citation_style()
    for part in _PARTS:
        import_module(f"ipwmeta_widgets.live.sphinx.{part}").setup(app)
    app.connect("config-inited", _configure)
    app.connect("html-page-context", _finish_body, priority=600)  # after it has gained its status bar
    app.connect("html-page-context", _drop_unused_scripts, priority=900)
    app.connect("build-finished", _add_files)
    app.add_js_file("work/store.js")  # not deferred: a lesson's preview reads it as it loads
    for sheet in ("book.css", "live/live.css", "work/work.css"):
        app.add_css_file(sheet, priority=900)
    for name in ("enlarge", "folds", "print", "wide"):
        app.add_css_file(f"page/{name}.css", priority=950)
        app.add_js_file(f"page/{name}.js", loading_method="defer")
    return {"env_version": 3, "parallel_read_safe": True, "parallel_write_safe": True}


def _configure(app: Sphinx, config: Config) -> None:
    config.html_static_path.append(str(LIVE / "browser" / "static"))
    config.html_favicon = str(LIVE / "browser" / "static" / "favicon.svg")
    config.mathjax_path = "vendor/mathjax/tex-chtml.js"


def _finish_body(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Give the page's text the class by which our styles and scripts know it, and mend its roles."""
    if "body" in context:
        # A reader's work is kept under the page's first name, so that it outlasts a move. Slides keep none,
        # since the next class must start afresh.
        kept = "" if is_show(tree) else f' data-page="{escape(first_name(page))}"'
        kept += " data-front" * (page == app.config.root_doc)
        context["body"] = f'<div class="ipw-article"{kept}>{context["body"]}</div>'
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
