"""All that the build knows about the theme. In the page, ``theme.js`` and ``theme.css`` know the rest."""

import re
from collections.abc import Iterable
from typing import Any

from sphinx.application import Sphinx

#: Finds what the theme puts in a page's margin.
MARGIN_CONTENT = re.compile(
    r'class="(?:[^"]* )?(?:tag_)?(?:margin(?:note|[-_]caption)?|side(?:note|bar)|full[-_]width|popout)[ "]'
)
_PRINT_CHOICES = (
    ("Without answers", "false", "Leave out solutions, marks and reasons"),
    ("With answers", "true", "Include solutions, marks and reasons"),
)


def setup(app: Sphinx) -> None:
    """Add this part to a build."""
    app.add_css_file("live/theme.css", priority=950)
    app.add_js_file("live/theme.js")
    app.connect("html-page-context", _add_buttons, priority=600)  # after the theme's own buttons


def offer_downloads(context: dict[str, Any], links: Iterable[tuple[str, str, str, str, str]]) -> None:
    """Replace the links of a page's download button. Each has a name, address, text, tooltip and icon."""
    for group in context.get("header_buttons", ()):
        if group.get("label") == "download-buttons":
            group["buttons"] = [
                {"type": "link", "url": url, "text": text, "tooltip": tooltip}
                | {"label": f"download-{name}-button", "icon": f"fas fa-{icon}"}
                for name, url, text, tooltip, icon in links
            ] + [button for button in group["buttons"] if button["type"] != "link"]


def _add_buttons(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if tree is None or "header_buttons" not in context:
        return
    choices = [
        {"type": "javascript", "javascript": f"ipwPrint({answers})", "text": text, "tooltip": tooltip}
        for text, answers, tooltip in _PRINT_CHOICES
    ]
    menu = {"type": "group", "label": "print", "icon": "fas fa-print", "tooltip": "Print", "buttons": choices}
    work = {"type": "javascript", "javascript": "ipwShowWork()", "label": "work", "icon": "fas fa-list-check"}
    work |= {"text": "Your work", "tooltip": "Save your work to a file, open one, or clear it"}
    context["header_buttons"][:0] = [work, menu]
