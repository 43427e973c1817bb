"""The ``{question}`` directive: a multiple-choice question that marks itself, with no kernel."""

import re
from collections.abc import Iterable
from functools import partial
from itertools import pairwise, takewhile
from string import ascii_uppercase
from textwrap import dedent, shorten
from typing import NamedTuple

from docutils import nodes
from docutils.statemachine import StringList
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

from ipwmeta_widgets.live.sources import digest

logger = logging.getLogger(__name__)
_html = partial(nodes.raw, "", format="html")

_BOX = re.compile(r"[-*+] +\[([ xX])\](?: +|$)")
_MISTYPED = re.compile(r" *[-*+] *\[[ xX]*\](?!\()")
_VERDICTS = {True: ("right", "✓", "Right."), False: ("wrong", "✗", "Not this one.")}


class _Choice(NamedTuple):
    name: str
    right: bool
    text: list[nodes.Node]
    reason: list[nodes.Node]


class Question(SphinxDirective):
    """Paragraphs, then answers as ``- [ ]`` or ``- [x]``, each with its reason in a quotation."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        """Return the question's nodes, or warn, which fails the build."""
        lines = list(self.content)
        starts = [number for number, line in enumerate(lines) if _BOX.match(line)]
        first = starts[0] if starts else len(lines)
        prompt = self._parse(lines[:first], 0)
        choices = [self._choice(lines[start:end], start) for start, end in pairwise([*starts, len(lines)])]
        faults = _faults(prompt, choices)
        if any(_MISTYPED.match(line) and not _BOX.match(line) for line in lines):
            faults.insert(0, 'has an answer whose box is mistyped: start its line with "- [ ] " or "- [x] "')
        if faults:
            opening = shorten(" ".join(lines), 60, placeholder="…")
            logger.warning(f'the question "{opening}" {" and ".join(faults)}', location=self.get_location())
            return []
        names = sorted(choice.name for choice in choices if choice.right)
        return [
            _lay_out(self.env.new_serialno("question") + 1, _name(lines[:first] + names), prompt, choices)
        ]

    def _parse(self, lines: list[str], offset: int) -> list[nodes.Node]:
        holder = nodes.container()
        self.state.nested_parse(StringList(lines), self.content_offset + offset, holder)
        return holder.children

    def _choice(self, lines: list[str], offset: int) -> _Choice:
        mark, text = _BOX.split(lines[0], maxsplit=1)[1:]
        parts = self._parse([text, *dedent("\n".join(lines[1:])).splitlines()], offset)
        reason = parts.pop().children if parts and isinstance(parts[-1], nodes.block_quote) else []
        words = takewhile(lambda line: not line.lstrip().startswith(">"), [text, *lines[1:]])
        return _Choice(_name(words), mark != " ", parts, reason)


def _name(lines: Iterable[str]) -> str:
    """Name a text by its words, so that a reader's answer follows a question that moves, but no other."""
    return digest(" ".join(lines).split())[:10]


def _faults(prompt: list[nodes.Node], choices: list[_Choice]) -> list[str]:
    faults = [] if prompt else ["asks nothing"]
    if not 2 <= len(choices) <= len(ascii_uppercase):
        return [*faults, 'needs 2 to 26 answers, each on a line that starts with "- [ ]" or "- [x]"']
    if (right := sum(choice.right for choice in choices)) != 1:
        faults.append(f'has {right or "no"} right answers: mark exactly one with "[x]"')
    for letter, choice in zip(ascii_uppercase, choices, strict=False):
        if not choice.text:
            faults.append(f"has no text for answer {letter}")
        if not choice.reason:
            faults.append(f'has no reason for answer {letter}: end it with a line that starts with ">"')
        elif any(isinstance(part, nodes.block_quote) for part in choice.text):
            faults.append(f"has two reasons for answer {letter}: is the next answer without its box?")
    return faults


def _lay_out(
    number: int, lasting_name: str, prompt: list[nodes.Node], choices: list[_Choice]
) -> nodes.Element:
    """Give each answer a button: arrow keys would choose every radio button that they passed."""
    name = f"question-{number}"
    box = nodes.container(is_div=True, classes=["ipw-question"], ids=[name])
    box += _html(f'<p class="ipw-question-title">Question {number}</p>')
    box += _html(f'<div id="{name}-prompt" data-ipw-question="{lasting_name}">')
    box += prompt
    box += _html(f'</div><div role="group" aria-labelledby="{name}-prompt">')
    for letter, choice in zip(ascii_uppercase, choices, strict=False):
        key = f"{name}-{letter}"
        kind, sign, verdict = _VERDICTS[choice.right]
        box += _html(
            f'<div class="ipw-option"><button type="button" id="{key}" aria-labelledby="{key} {key}-text" '
            f'aria-expanded="false" data-ipw-option="{choice.name}">{letter}</button>'
            f'<div class="ipw-option-text" id="{key}-text">'
        )
        box += choice.text
        box += _html(
            f'</div><div aria-live="polite"><div class="ipw-reason" data-verdict="{kind}">'
            f'<strong><span aria-hidden="true">{sign}</span> {verdict}</strong> '
        )
        box += choice.reason
        box += _html("</div></div></div>")
    box += _html("</div>")
    return box


def setup(app: Sphinx) -> None:
    """Add this part to a build."""
    app.add_directive("question", Question)
    app.add_css_file("page/questions.css", priority=900)
    app.add_js_file("page/questions.js", loading_method="defer")
