"""The ``{eval}`` role: it keeps each number that the build computes, and says in the page what that reads."""

from html import escape
from typing import Any

from docutils import nodes
from myst_nb.ext.eval import EvalRoleAny
from sphinx.application import Sphinx

from ipwmeta_widgets.live.pagekernel.names import names_in


class _RecordedEval(EvalRoleAny):
    """Keeps each number with the last cell that had run."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        shown, messages = super().run()
        texts = [
            form.astext()
            for bundle in shown
            for form in bundle.findall(nodes.container)
            if form.get("mime_type") == "text/plain"
        ]
        if not texts:
            return shown, messages
        env = self.document.settings.env
        cell = self.document["nb_renderer"].renderer.nb_client._last_cell_executed
        numbers = env.metadata[env.docname].setdefault("ipw_numbers", {})
        numbers.setdefault(_key(self.text), {})[cell] = texts[-1]
        reads = escape(" ".join(names_in(self.text)["reads"]))
        start = f'<span class="ipw-number" data-after="{cell}" data-reads="{reads}">'
        return [
            nodes.raw("", start, format="html"),
            *shown,
            nodes.raw("", "</span>", format="html"),
        ], messages


def setup(app: Sphinx) -> None:
    """Add this part to a build."""
    app.connect("builder-inited", lambda app: app.add_role("eval", _RecordedEval(), override=True))


def recorded(metadata: dict[str, Any], cell: int, expression: str) -> str:
    """Return what an expression gave in the cell with this index, from its page's `metadata`."""
    values = metadata.get("ipw_numbers", {}).get(_key(expression), {})
    earlier = [each for each in values if each <= cell]
    return str(values[max(earlier)]) if earlier else "(not computed)"  # of which the build has warned


def _key(expression: str) -> str:
    return " ".join(expression.split())
