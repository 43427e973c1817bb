"""The ``{written}`` directive: a box for an answer in the reader's own words."""

from html import escape

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

from ipwmeta_widgets.live import written

logger = logging.getLogger(__name__)


class Written(SphinxDirective):
    """The argument is the name under which the answer is kept. The content, plain text, is its label."""

    required_arguments = 1
    final_argument_whitespace = True
    has_content = True

    def run(self) -> list[nodes.Node]:
        """Return the box, or warn, which fails the build."""
        name, label = self.arguments[0], " ".join(" ".join(self.content).split())
        taken = self.env.temp_data.setdefault("ipw_written", set())
        if fault := written.fault(name, label, taken):
            logger.warning(fault, location=self.get_location())
            return []
        taken.add(name)
        box = (
            f'<div class="ipw-writing"><label for="written-{name}">{escape(label)}</label>'
            f'<textarea data-ipw-written="{name}" id="written-{name}" rows="4"></textarea></div>'
        )
        return [nodes.raw("", box, format="html")]


def setup(app: Sphinx) -> None:
    """Add this part to a build."""
    app.add_directive("written", Written)
