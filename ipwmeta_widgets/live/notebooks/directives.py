"""What each MyST directive becomes."""

import csv
import re
from collections.abc import Callable
from itertools import pairwise
from string import ascii_uppercase
from textwrap import dedent

from ipwmeta_widgets.live import written
from ipwmeta_widgets.live.notebooks import markup, myst
from ipwmeta_widgets.live.notebooks.api import autodoc
from ipwmeta_widgets.live.notebooks.bibliography import reference_list
from ipwmeta_widgets.live.notebooks.myst import Directive
from ipwmeta_widgets.live.notebooks.page import Page

#: Stands on both sides of a solution's title where it starts, and of nothing where it ends.
GATE = "\0"
#: Stands on both sides of the name of a written answer, which becomes a cell of its own.
CUT = "\1"

_KINDS = ("attention", "caution", "danger", "error", "hint", "important", "note", "tip", "warning")
_ADMONITIONS = {kind: kind.title() for kind in _KINDS} | {"seealso": "See also"}
_CHOICE = re.compile(r"^[-*+] +\[([ xX])\] *", re.MULTILINE)


def caption(page: Page, kind: str, text: str, label: str) -> str:
    """Return the numbered caption of a "Fig." or a "Table"."""
    number = page.count(kind)
    return f"{page.define(label, f'{kind} {number}', number)}**{kind} {number}** {page.text(text)}".rstrip()


def _box(page: Page, directive: Directive) -> str:
    title, body = page.inline(directive.argument), directive.body
    if directive.name in _ADMONITIONS:
        title, body = _ADMONITIONS[directive.name], f"{directive.argument}\n{body}"
    anchor, text = page.define(directive.label, title), page.text(body)
    if re.search("dropdown|toggle", f"{directive.name} {directive.options.get('class', '')}"):
        return markup.paragraphs(anchor, markup.fold(title or "Show", text))
    return markup.paragraphs(anchor, markup.quote(markup.bold(title), text))


def _section(page: Page, directive: Directive) -> str:
    """Keep the title and the content of a card or a tab."""
    title, link = page.inline(directive.argument), directive.options.get("link")
    body = re.sub(r"(?m)^\^\^\^+$", "", directive.body)
    heading = page.inline(f"[{title}]({link})") if link else title
    return markup.paragraphs(markup.bold(heading), page.text(body))


def _content(page: Page, directive: Directive) -> str:
    return page.text(directive.body)


def _button(page: Page, directive: Directive) -> str:
    return page.inline(f"[{directive.body.strip()}]({directive.argument})")


def _exercise(page: Page, directive: Directive) -> str:
    number = "" if "nonumber" in directive.options else page.count("exercise")
    name, title = f"Exercise {number}".strip(), page.inline(directive.argument)
    heading = f"### {name}: {title}" if title else f"### {name}"
    return markup.paragraphs(page.define(directive.label, name, number), heading, page.text(directive.body))


def _solution(page: Page, directive: Directive) -> str:
    exercise = page.find("label", directive.argument)
    title = f"Solution to {exercise.name}" if exercise else "Solution"
    anchor, text = page.define(directive.label, title), page.text(directive.body)
    if directive.name == "solution-start":
        return markup.paragraphs(anchor, GATE + title + GATE, text)
    return markup.paragraphs(anchor, markup.fold(title, text))


def _question(page: Page, directive: Directive) -> str:
    prompt, *parts = _CHOICE.split(directive.body)
    page.counts["question"] += 1
    choices: list[str] = []
    reasons: list[str] = []
    right: list[str] = []
    for letter, (mark, source) in zip(ascii_uppercase, list(pairwise(parts))[::2], strict=False):
        first, _, rest = source.partition("\n")
        nodes = myst.blocks(f"{first}\n{dedent(rest)}")
        reason = nodes.pop().children if nodes and nodes[-1].type == "blockquote" else []
        choices.append(markup.item(f"**{letter}.** {page.blocks(nodes)}"))
        verdict, items = ("is wrong", reasons) if mark == " " else ("is right", right)
        items.append(markup.item(f"**{letter} {verdict}.** {page.blocks(reason)}"))
    if not right:
        raise page.fault('a question has no right answer: mark one with "- [x]".')
    return markup.paragraphs(
        f"**Question {page.counts['question']}**",
        page.text(prompt),
        "\n".join(choices),
        markup.fold("Answer", "\n".join(right + reasons)),
    )


def _written(page: Page, directive: Directive) -> str:
    name = directive.argument
    if fault := written.fault(name, directive.body, page.written):
        raise page.fault(f"{fault}.")
    page.written[name] = written.blank(name, markup.bold(markup.escape(directive.body)))
    return CUT + name + CUT


def _figure(page: Page, directive: Directive) -> str:
    image = page.image(directive.argument, directive.options.get("alt", ""))
    if directive.name == "image" or not directive.body:
        return page.define(directive.label) + image
    return markup.paragraphs(image, caption(page, "Fig.", directive.body, directive.label))


def _table(page: Page, directive: Directive) -> str:
    title = directive.argument and caption(page, "Table", directive.argument, directive.label)
    if directive.name == "table":
        return markup.paragraphs(title, page.text(directive.body))
    if directive.name == "list-table":
        items = myst.blocks(directive.body)[0].children
        rows = [[page.blocks(cell.children) for cell in row.children[0].children] for row in items]
    else:
        lines = filter(None, [directive.options.get("header"), *directive.body.splitlines()])
        rows = [[page.inline(cell) for cell in row] for row in csv.reader(lines, skipinitialspace=True)]
    headed = "header" in directive.options or directive.options.get("header-rows", "0") != "0"
    return markup.paragraphs(title, markup.table(rows.pop(0) if headed else [""] * len(rows[0]), rows))


def _code(page: Page, directive: Directive) -> str:
    title = page.inline(directive.options.get("caption", ""))
    block = markup.code(directive.body, directive.argument or "text")
    return markup.paragraphs(page.define(directive.label, title) + title, block)


def _glossary(page: Page, directive: Directive) -> str:
    entries = []
    for names, text in myst.definitions(directive.body):
        definition = page.text(text)
        page.index.definitions |= dict.fromkeys(names, text)
        anchors = "".join(page.define(name, name, kind="term") for name in names)
        entries.append(f"{anchors}**{', '.join(names)}**: {definition}")
    return markup.paragraphs(*entries)


def _bibliography(page: Page, directive: Directive) -> str:
    page.has_bibliography = True
    return reference_list(page.index.references.values())


def _contents(page: Page, directive: Directive) -> str:
    others = (target for (kind, _), target in page.index.targets.items() if kind == "doc")
    return "\n".join(markup.item(page.link(each.name, each)) for each in others if each.page != page.path)


DIRECTIVES: dict[str, Callable[[Page, Directive], str]] = {
    **dict.fromkeys([*_ADMONITIONS, "admonition", "dropdown", "toggle", "margin", "sidebar", "topic"], _box),
    **dict.fromkeys(["epigraph", "highlights", "pull-quote"], _box),
    **dict.fromkeys(["card", "grid-item-card", "tab-item", "rubric"], _section),
    **dict.fromkeys(["div", "container", "grid", "grid-item", "card-carousel", "tab-set"], _content),
    **dict.fromkeys(["button-link", "button-ref"], _button),
    **dict.fromkeys(["exercise", "exercise-start"], _exercise),
    **dict.fromkeys(["solution", "solution-start"], _solution),
    **dict.fromkeys(["figure", "image"], _figure),
    **dict.fromkeys(["table", "list-table", "csv-table"], _table),
    **dict.fromkeys(["code", "code-block", "sourcecode"], _code),
    "exercise-end": lambda page, directive: "",
    "solution-end": lambda page, directive: GATE * 2,
    "question": _question,
    "written": _written,
    "notes": lambda page, directive: markup.fold("Speaker's notes", page.text(directive.body)),
    "math": lambda page, directive: page.equation(f"{directive.argument}\n{directive.body}", directive.label),
    "raw": lambda page, directive: directive.body if directive.argument == "html" else "",
    "only": lambda page, directive: _content(page, directive) * (directive.argument in ("html", "not latex")),
    "glossary": _glossary,
    "bibliography": _bibliography,
    "tableofcontents": _contents,
    "eval-rst": autodoc,
}
