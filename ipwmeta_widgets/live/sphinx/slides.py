"""Slide shows. A page with ``{notes}`` is one: its opening is a slide, and so is each ``##`` section."""

from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

logger = logging.getLogger(__name__)
_html = partial(nodes.raw, "", format="html")

_MARK = "ipw_notes"
_TEMPLATES = str(Path(__file__).with_name("templates"))


class Notes(SphinxDirective):
    """A slide's notes and its ``:minutes:``. The cut has the slides with ``:cut:``, their minutes in it."""

    has_content = True
    option_spec: ClassVar = {"minutes": directives.positive_int, "cut": directives.positive_int}

    def run(self) -> list[nodes.Node]:
        """Return the notes as reveal.js expects them, or warn, which fails the build."""
        if "minutes" not in self.options:
            logger.warning("notes need their slide's time, as in :minutes: 3", location=self.get_location())
        times = "".join(f' data-{name}="{value}"' for name, value in self.options.items())
        notes = nodes.container(is_div=True, **{_MARK: True})
        self.state.nested_parse(self.content, self.content_offset, notes)
        notes.insert(0, _html(f'<aside class="notes"{times}><p class="ipw-plan"></p>'))
        notes.append(_html("</aside>"))
        return [notes]


def setup(app: Sphinx) -> None:
    """Add this part to a build."""
    app.add_directive("notes", Notes)
    app.connect("config-inited", lambda app, config: config.templates_path.append(_TEMPLATES))
    app.connect("doctree-read", _check_slides)
    app.connect("doctree-resolved", _make_slides)
    app.connect("html-page-context", _choose_template)


def _is_notes(node: nodes.Node) -> bool:
    return isinstance(node, nodes.container) and _MARK in node


def is_show(tree: nodes.document | None) -> bool:
    """Say whether a page is a slide show."""
    return tree is not None and tree.next_node(_is_notes) is not None


def _check_slides(app: Sphinx, tree: nodes.document) -> None:
    if not is_show(tree):
        return
    sections = list(tree.findall(nodes.section))
    if not sections or any(each.parent is not sections[0] for each in sections[1:]):
        logger.warning("slides need one # heading, and then only ## headings", location=app.env.docname)
    for slide in sections:
        if (count := sum(map(_is_notes, slide.children))) != 1:
            logger.warning(
                f'the slide "{slide[0].astext()}" has {count} {{notes}}: give it one', location=slide
            )


def _make_slides(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Wrap the page's opening as a slide, and all slides in a div: in a section they would be one stack."""
    if not is_show(tree) or (show := tree.next_node(nodes.section)) is None:
        return
    show.insert(show.first_child_matching_class(nodes.section) or len(show), _html("</section>"))
    show.insert(0, _html('<div class="slides"><section id="opening">'))
    show.append(_html("</div>"))


def _choose_template(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> str | None:
    return "slides.html" if is_show(tree) else None
