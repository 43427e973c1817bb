"""Author-year citations with round brackets, as in Huang et al. (2023), and the bibliography's order."""

import re
import unicodedata
from dataclasses import dataclass, field

import pybtex.plugin
from pybtex.database import Person
from pybtex.richtext import Text
from pybtex.style.sorting.author_year_title import SortingStyle
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

# Unicode does not split these into a letter and an accent.
_UNACCENTED = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "\u0131": "i", "æ": "ae", "œ": "oe"})


def _round() -> BracketStyle:
    return BracketStyle(left="(", right=")", sep="; ")


@dataclass
class _RoundStyle(AuthorYearReferenceStyle):
    bracket_parenthetical: BracketStyle = field(default_factory=_round)
    bracket_textual: BracketStyle = field(default_factory=_round)
    bracket_year: BracketStyle = field(default_factory=_round)


class _ByLetters(SortingStyle):
    """Surnames as they are cited, particles included, whatever their braces, accents, case and spaces."""

    def person_key(self, person: Person) -> str:
        surname = person.prelast_names + person.last_names
        given = person.first_names + person.middle_names
        return " ".join(_letters(" ".join(part)) for part in (surname, given, person.lineage_names))


def _letters(latex: str) -> str:
    text = unicodedata.normalize("NFKD", str(Text.from_latex(latex)).casefold())
    return re.sub(r"\W", "", text.translate(_UNACCENTED))


def register_citation_style() -> None:
    """Make the style available to ``_config.yml`` as ``author_year_round``, and set the order."""
    register_plugin("sphinxcontrib.bibtex.style.referencing", "author_year_round", _RoundStyle)
    pybtex.plugin.register_plugin("pybtex.style.sorting", "author_year_title", _ByLetters, force=True)
