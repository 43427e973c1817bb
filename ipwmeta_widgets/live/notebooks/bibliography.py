"""Reads the book's BibTeX files, and writes citations and references."""

import codecs
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import latexcodec  # noqa: F401  (registers the codec "ulatex")

from ipwmeta_widgets.live.notebooks import markup

_BRACED = r"\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*\}"
_ENTRY = re.compile(r"(?ms)^@\w+\{([^,\s]+),(.*?)(?=^@|\Z)")
_FIELD = re.compile(rf'(\w+)\s*=\s*({_BRACED}|"[^"]*"|\w+)')


@dataclass(frozen=True)
class Reference:
    """One work, with its fields as plain text."""

    key: str
    people: list[str]
    fields: dict[str, str]

    @property
    def authors(self) -> str:
        """The authors as a citation names them."""
        names = [name.split(",")[0] if "," in name else name.split()[-1] for name in self.people]
        return f"{names[0]} *et al.*" if len(names) > 2 or "others" in names else " and ".join(names)

    @property
    def year(self) -> str:
        """The year of publication."""
        return self.fields.get("year", "no date")

    @property
    def anchor(self) -> str:
        """Where citations lead."""
        return f"ref-{self.key}"

    def in_full(self) -> str:
        """Return the entry for a list of references."""
        get = self.fields.get
        people = "; ".join(self.people).replace("; others", " *et al.*")
        issue = get("volume", "") + (f"({get('number')})" if get("number") else "")
        outlet = get("journal") or get("booktitle") or get("publisher")
        place = ", ".join(filter(None, [outlet and f"*{outlet}*", issue, get("pages")]))
        sentences = (f"{people} ({self.year})", get("title"), place)
        text = " ".join(each if each[-1] in ".?!" else f"{each}." for each in sentences if each)
        if doi := get("doi"):
            return f"{text} [doi:{markup.escape(doi)}](https://doi.org/{quote(doi)})"
        return f"{text} <{get('url')}>" if get("url") else text


def read_references(files: Iterable[Path]) -> dict[str, Reference]:
    """Return the works in BibTeX files, by key."""
    references = {}
    for path in files:
        for key, body in _ENTRY.findall(path.read_text(encoding="utf-8")):
            raw = {name.lower(): value for name, value in _FIELD.findall(body)}
            fields = {name: _plain(value, latex=name not in ("doi", "url")) for name, value in raw.items()}
            people = fields.get("author") or fields.get("editor") or "Anonymous"
            references[key] = Reference(key, people.split(" and "), fields)
    return references


def reference_list(references: Iterable[Reference]) -> str:
    """Return references in alphabetical order, each with its anchor."""
    ordered = sorted(references, key=lambda each: unicodedata.normalize("NFD", each.in_full()).casefold())
    return "\n".join(markup.item(markup.anchor(each.anchor) + each.in_full()) for each in ordered)


def _plain(value: str, *, latex: bool) -> str:
    text = " ".join(value.strip('"').split())
    return re.sub("[{}]", "", codecs.decode(text, "ulatex") if latex else text)  # type: ignore[call-overload]
