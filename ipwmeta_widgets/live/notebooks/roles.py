"""What each MyST role becomes."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import PurePosixPath

from ipwmeta_widgets.live.notebooks import markup
from ipwmeta_widgets.live.notebooks.myst import titled
from ipwmeta_widgets.live.notebooks.page import Page


def _doc(page: Page, content: str) -> str:
    text, name = titled(content)
    target = page.find("doc", PurePosixPath(name).name)
    if target is None:
        return text or name
    if text or page.address(target.page) is not None:
        return page.link(text or target.name, target)
    chapter = page.index.chapters[target.page]
    return f"*{target.name}*" + (f" (chapter {chapter})" if chapter else "")


def _ref(page: Page, content: str) -> str:
    text, label = titled(content)
    if (target := page.find("label", label)) is None:
        return text or label
    return page.link(re.sub(r"%s|\{number\}", target.number, text) or target.name, target)


def _term(page: Page, content: str) -> str:
    """Link to the definition, which the notebook repeats at its end so as to stand alone."""
    text, term = titled(content)
    if (target := page.find("term", term)) is None:
        return text or term
    if target.page != page.path:
        page.terms.add(target.name)
    return f"[{text or term}](#{target.anchor})"


def _cite(form: str, page: Page, content: str) -> str:
    citations = []
    for before, key, after in re.findall(r"(?:\{([^}]*)\})?([^,{}\s]+)(?:\{([^}]*)\})?", content):
        if key not in page.index.references:
            raise page.fault(f"no reference has the key {key!r}.")
        page.cited.add(key)
        work = page.index.references[key]
        year = f"{work.year}, {after}" if after else work.year
        text = form.strip("[]").format(authors=work.authors, year=year)
        citations.append(f"{before} [{text}](#{work.anchor})".lstrip())
    return ("({})" if form.startswith("[") else "{}").format("; ".join(citations))


def _api(suffix: str, page: Page, content: str) -> str:
    text, name = titled(content)
    path = name.lstrip("~.!")
    text = text or (path.rpartition(".")[2] if name.startswith("~") else path) + suffix
    # A member is described with its class. Other libraries' objects have no entry at all.
    entries = (page.index.targets.get(("api", each.lower())) for each in (path, path.rpartition(".")[0]))
    return page.link(f"`{text}`", next(filter(None, entries), None))


def _wrap(form: str, page: Page, content: str) -> str:
    return form.format(content)


# Square brackets round a form put round ones about the whole citation.
_CITATIONS = {
    **dict.fromkeys(["cite", "cite:p", "cite:ps"], "[{authors}, {year}]"),
    **dict.fromkeys(["cite:t", "cite:ts", "cite:ct", "cite:cts"], "{authors} ({year})"),
    **dict.fromkeys(["cite:alp", "cite:alps"], "{authors}, {year}"),
    **dict.fromkeys(["cite:author", "cite:authors"], "{authors}"),
    "cite:year": "{year}",
    "cite:yearpar": "[{year}]",
}
_OBJECTS = {"func": "()", "meth": "()"} | dict.fromkeys(["class", "attr", "data", "exc", "mod", "obj"], "")
_STYLES = {
    **dict.fromkeys(["code", "literal", "file", "samp", "command"], "`{}`"),
    **dict.fromkeys(["strong", "guilabel", "menuselection"], "**{}**"),
    **dict.fromkeys(["sub", "subscript"], "<sub>{}</sub>"),
    **dict.fromkeys(["sup", "superscript"], "<sup>{}</sup>"),
    "emphasis": "*{}*",
    "kbd": "<kbd>{}</kbd>",
    "math": "${}$",
    "abbr": "{}",
}

ROLES: dict[str, Callable[[Page, str], str]] = {
    "eval": lambda page, expression: markup.escape(page.numbers(page.cell, expression)),
    "doc": _doc,
    "term": _term,
    "download": lambda page, content: titled(content)[0] or f"`{content}`",
    **dict.fromkeys(["ref", "numref", "eq", "math:numref"], _ref),
    **{name: partial(_cite, form) for name, form in _CITATIONS.items()},
    **{domain + name: partial(_api, end) for name, end in _OBJECTS.items() for domain in ("", "py:")},
    **{name: partial(_wrap, form) for name, form in _STYLES.items()},
}
