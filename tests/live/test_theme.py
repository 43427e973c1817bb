"""Only three files know the theme, so that a new release of it has only those to break."""

import re

from ipwmeta_widgets.live.sources import library_files

LIVE = "ipwmeta_widgets/live"
ALLOWED = {f"{LIVE}/sphinx/theme.py", *(f"{LIVE}/browser/static/live/theme.{kind}" for kind in ("css", "js"))}
# The prefixes of pydata-sphinx-theme, sphinx-book-theme and Bootstrap, and the names that have none.
THEME = re.compile(
    r"(?<![a-z])(?:pst|bd|sbt|bs)-[a-z]|jb-print|data-(?:theme|mode)\b|dataset\.(?:theme|mode)\b|header[-_]buttons"
    r"|#main-content|navbar-|toc-entry|theme-switch|(?:prim|second)ary-toggle|dropdown-(?:menu|item|toggle)"
    r"|visually-hidden|\b(?:no|only)print\b|only-(?:light|dark)|table\.table\b|[ ,]\.tooltip\b|\bpopout\b"
)


def test_the_themes_names_stand_in_its_own_files_alone():
    found = {
        name: THEME.findall(path.read_text(encoding="utf-8"))
        for name, path in library_files().items()
        if path.suffix in (".py", ".js", ".cjs", ".css", ".html")
    }
    assert all(found[name] for name in ALLOWED)
    others = {name: names for name, names in found.items() if names and name not in ALLOWED}
    # The explorers' list of their hosts' dark modes must work in a book that lacks our extension.
    assert others == {"ipwmeta_widgets/assets/explorer.css": ["data-theme"]}
