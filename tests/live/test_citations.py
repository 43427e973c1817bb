"""The order of the bibliography."""

from pybtex.database import parse_string
from pybtex.plugin import find_plugin

from ipwmeta_widgets.live.sphinx.citations import register_citation_style

IN_ORDER = [
    r"{\'A}lvarez, A.",
    "Copas, J.",
    "Copas, J. and Shi, J.",
    "{De Angelis}, C.",
    "de Boer, A.",
    "DerSimonian, R.",
    "Émile, A.",
    r"G{\o}tzsche, P.",
    "Guyatt, G.",
    "Li, Z.",
    "Lin, A.",
    r"Sch{\"o}nbrodt, F.",
    "Schwarzer, G.",
    "{van Aert}, R.",
    "{van der Vaart}, A.",
    "VanderWeele, T.",
    "{World Health Organization}",
    "Zhang, Y.",
]


def test_authors_are_sorted_by_their_letters_alone():
    register_citation_style()
    text = "".join(f"@misc{{key{n}, author={{{name}}}}}" for n, name in enumerate(IN_ORDER))
    entries = list(parse_string(text, "bibtex").entries.values())
    assert find_plugin("pybtex.style.formatting", "plain")().sort(entries[::-1]) == entries
