"""Notes, cautions, questions and flags as facts: a kind and its fields. The sentence is written last."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum
from string import Formatter
from typing import Any


def quoted(text: object) -> str:
    """Show a user's value in a message, cut short if it is long."""
    text = str(text)
    return repr(text if len(text) <= 100 else text[:97] + "...")


def listing(values: Sequence[object], *, limit: int = 12) -> str:
    """Show the first few of a user's values in a message."""
    more = f" and {len(values) - limit} more" if len(values) > limit else ""
    return ", ".join(map(quoted, values[:limit])) + more


def row_numbers(numbers: Sequence[int]) -> str:
    """Return "row 4" or "rows 4, 9"."""
    return f"row{'s' * (len(numbers) > 1)} " + listing(numbers).replace("'", "")


def plural(count: int, noun: str) -> str:
    """Return "1 trial" or "2 trials"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def joined(items: Sequence[str]) -> str:
    """Return "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


class Interface:
    """How messages name what the user can set. This is Python's way; other interfaces override it."""

    #: Whether "sheet" and "encoding" can be set for a registry export, and not just for the table of trials.
    takes_options_for_exports = True

    def option(self, name: str, value: str = "") -> str:
        """Name an argument of the readers, or that argument with one value."""
        return f"{name}={repr(value) if value else ''}"

    def role(self, role: str) -> str:
        """Name a role that a column can be given."""
        return f"the role {role!r} in {self.option('columns')}"

    def choose(self, name: str, choices: Sequence[str]) -> str:
        """Ask for one of an option's values."""
        return f"Set {self.option(name)} to one of: {listing(choices, limit=40)}."

    def assign(self, example: Mapping[str, str | None]) -> str:
        """Ask for the columns in some roles."""
        return f"Say so with, for example, columns={example!r}."

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Word the messages of a ``with`` block for this interface."""
        token = _INTERFACE.set(self)
        try:
            yield
        finally:
            _INTERFACE.reset(token)


_INTERFACE: ContextVar[Interface] = ContextVar("interface")


def interface() -> Interface:
    """Return the interface that the user is working in."""
    return _INTERFACE.get(Interface())


class Note(str):
    """A sentence that keeps the facts behind it. Code goes by `kind` and `fields`, never by the words."""

    kind: "Kind"
    fields: Mapping[str, Any]


class Kind(Enum):
    """Base of the lists of messages. Each member is a template; call it with its fields to make a `Note`.

    Beside Python's formats, a field takes ``quoted``, ``listed``, ``headers``, ``rows`` or ``plural NOUN``.
    ``{option:NAME}``, ``{option:NAME=VALUE}`` and ``{role:NAME}`` are left to the `Interface`.
    """

    def __init__(self, template: str) -> None:
        self.template = " ".join(template.split())

    def __call__(self, **fields: Any) -> Note:
        note = Note(_Writer().format(self.template, option=_OPTION, role=_ROLE, **fields).strip())
        note.kind, note.fields = self, fields
        return note

    def among(self, *notes: str) -> list[Note]:
        """Return those of `notes` that are of this kind."""
        return [note for note in notes if isinstance(note, Note) and note.kind is self]


_OPTION, _ROLE = object(), object()
_FORMATS: dict[str, Callable[[Any], str]] = {
    "quoted": quoted,
    "listed": listing,
    "headers": lambda headers: listing(headers, limit=40),
    "rows": row_numbers,
}


class _Writer(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if value is _OPTION:
            return interface().option(*format_spec.split("=", 1))
        if value is _ROLE:
            return interface().role(format_spec)
        style, _, noun = format_spec.partition(" ")
        if style == "plural":
            return plural(value, noun)
        return _FORMATS[style](value) if style in _FORMATS else format(value, format_spec)
