"""A place for a written answer, as a notebook holds it. Handed-in notebooks store this form.

It is a Markdown cell: one line of heading, a blank line, and then the answer. Its name is in the
cell's metadata, and again in a comment in the heading, because some editors drop metadata.
"""

import re
from collections.abc import Collection

PLACEHOLDER = "*Double-click here, and replace this line with your answer.*"

_NAME = "[a-z][a-z0-9-]{0,39}"
_MARKER = re.compile(f"<!-- ipwmeta-written: ({_NAME}) -->")


def fault(name: str, label: str, taken: Collection[str]) -> str:
    """Say what is wrong with a ``{written}`` directive, if anything. `taken` has the page's earlier names."""
    if not re.fullmatch(_NAME, name):
        problem = "needs a name of up to 40 small letters, digits and hyphens, which starts with a letter"
    elif name in taken:
        problem = "has the name of another on this page"
    elif not label.strip():
        problem = "needs a line of text that says what to write"
    else:
        return ""
    return f'the written answer "{name}" {problem}'


def blank(name: str, heading: str) -> str:
    """Return the source of the cell before it is answered. `heading` is one line of Markdown."""
    return f"{heading} <!-- ipwmeta-written: {name} -->\n\n{PLACEHOLDER}"


def read(source: str, name: object) -> tuple[str, str]:
    """Return a cell's name and answer, or two empty strings. `name` is what its metadata give, if anything.

    A student may have typed above the heading or beside it, left the placeholder in, or replaced it all.
    """
    marker = _MARKER.search(source)
    if not isinstance(name, str):
        name = marker[1] if marker else ""
    if marker and marker[1] == name:
        above = source[: marker.start()].rpartition("\n")[0]
        source = f"{above}\n{source[marker.end() :]}"
    return name, source.replace(PLACEHOLDER, "").strip() if name else ""
