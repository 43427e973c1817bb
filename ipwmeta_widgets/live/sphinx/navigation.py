"""What a page needs to go live, and to give way to the next page without a reload."""

import json
import re
from functools import cache
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from ipwmeta_widgets.live.cells import describe_cells
from ipwmeta_widgets.live.sources import digest, library_digest
from ipwmeta_widgets.live.sphinx import theme

# The script replaces this text at once. It stays only where the script cannot run.
STATUS_BAR = (
    '<div id="ipw-live" data-state="unavailable"><span class="ipw-live-text" role="status">'
    "The controls on this page are pictures. To move them, allow JavaScript and open the book from a web "
    "server, as <code>ipwmeta-book serve</code> does.</span></div>"
)
#: The templates whose pages theme.js knows how to swap.
SWAPPED = ("page.html", "search.html", "genindex.html")
# Jupyter Book gives every notebook two scripts for its own launcher, which is not used.
_SCRIPT = re.compile(r'<script(?![^>]*(?:json|x-thebe-config)"|>kernelName = )')
_library_digest = cache(library_digest)  # every page asks


def setup(app: Sphinx) -> None:
    """Add this part to a build."""
    app.set_html_assets_policy("always")  # any page may be followed by one with maths
    app.add_js_file("live/main.js", type="module", priority=800)  # after MathJax
    app.connect("html-page-context", _add_launcher)
    app.connect("html-page-context", _name_shell, priority=950)


def _add_launcher(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    executed = Path(app.env.mystnb_config.output_folder, f"{page}.ipynb")  # type: ignore[attr-defined]
    if tree is None or not executed.is_file():
        return
    cells = describe_cells(json.loads(executed.read_text(encoding="utf-8")))
    if any(cell["widget"] for cell in cells) or 'class="cell_input' in context["body"]:
        _name_cells(cells, Path(app.env.doc2path(page)))
        data = json.dumps(cells).replace("<", "\\u003c")
        tag = '<script type="application/json" id="ipw-cells">'
        context["body"] = f"{STATUS_BAR}{context['body']}{tag}{data}</script>"


def _name_cells(cells: list[dict[str, Any]], source: Path) -> None:
    """Give each cell the name under which a reader's work is kept: its id, which outlasts a revision.

    A source with no ids is given random ones when it is executed, so there the cell's place must do.
    """
    written = json.loads(source.read_bytes())["cells"] if source.suffix == ".ipynb" else []
    ids = {index: cell["id"] for index, cell in enumerate(written) if "id" in cell}
    for cell in cells:
        cell["name"] = ids.get(cell["index"], f"place-{cell['index']}")


def _name_shell(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Name all that stays when a page is swapped. Only pages that agree on it take each other's place."""
    # A script in the text would not run after a swap, and the theme watches only the first page's margin.
    body = context.get("body", "")
    if template not in SWAPPED or _SCRIPT.search(body) or theme.MARGIN_CONTENT.search(body):
        return
    assets = {
        f"{getattr(asset, 'filename', asset)} {getattr(asset, 'attributes', {}).get('body', '')}"
        for asset in (*context["script_files"], *context["css_files"])
    }
    parts = [asset for asset in assets if "DOCUMENTATION_OPTIONS.pagename" not in asset]
    parts += [f"{name} {extension.version}" for name, extension in app.extensions.items()]
    shell = digest([_library_digest(), *sorted(parts)])[:16]
    context["metatags"] = f'{context.get("metatags", "")}<meta name="ipw-shell" content="{shell}">'
