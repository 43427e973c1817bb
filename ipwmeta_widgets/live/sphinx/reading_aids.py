"""What helps a reader on any page: printing, wide equations and tables, large figures and folded parts."""

from typing import Any

from sphinx.application import Sphinx

_FEATURES = ("enlarge", "folds", "print", "wide")
_PRINT_CHOICES = (
    ("Without answers", "false", "Leave out solutions, marks and reasons"),
    ("With answers", "true", "Include solutions, marks and reasons"),
)
_FOR_SCREEN_READERS = {
    '<summary aria-label="Toggle hidden content">': "<summary>",  # MyST-NB's hides the cell's own label
    ' role="doc-biblioentry">': ' role="listitem">',  # docutils' is not allowed in the list around it
}


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the extension."""
    for name in _FEATURES:
        app.add_css_file(f"page/{name}.css", priority=950)
        app.add_js_file(f"page/{name}.js", loading_method="defer")
    app.connect("html-page-context", _add_print_menu, priority=600)  # after the theme's own buttons
    app.connect("html-page-context", _mend_roles)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def _add_print_menu(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if tree is None or "header_buttons" not in context:
        return
    choices = [
        {"type": "javascript", "javascript": f"ipwPrint({answers})", "text": text, "tooltip": tooltip}
        for text, answers, tooltip in _PRINT_CHOICES
    ]
    menu = {"type": "group", "label": "print", "icon": "fas fa-print", "tooltip": "Print", "buttons": choices}
    context["header_buttons"].insert(0, menu)


def _mend_roles(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if "body" in context:
        for written, wanted in _FOR_SCREEN_READERS.items():
            context["body"] = context["body"].replace(written, wanted)
