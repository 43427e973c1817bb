"""The small pieces that the workbench's steps share."""

import base64
import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from html import escape
from typing import Any

import ipywidgets as widgets

from ipwmeta.notes import Interface
from ipwmeta.report.text_tables import TextTable
from ipwmeta_widgets.core import markup
from ipwmeta_widgets.core.controls import VERSION_7, Action, is_shown, show, styled
from ipwmeta_widgets.core.markup import div

# Runs a change asked for by a control, unless the workbench itself is moving the controls.
Change = Callable[[Callable[[], object]], None]


class Guard:
    """Tells the reader's changes to controls from the workbench's own."""

    def __init__(self, handle: Change) -> None:
        self._handle, self._quiet = handle, False

    def __call__(self, change: Callable[[], object]) -> None:
        """Apply a reader's change."""
        if not self._quiet:
            self._handle(change)

    def watch(self, control: widgets.Widget, change: Callable[[Any], object]) -> None:
        """Call `change` with the control's value whenever the reader sets it."""
        control.observe(lambda event: self(lambda: change(event["new"])), "value")

    @contextmanager
    def quietly(self) -> Iterator[None]:
        """Move controls without that counting as a change."""
        before, self._quiet = self._quiet, True
        try:
            yield
        finally:
            self._quiet = before


class Labels(Interface):
    """Has messages name the workbench's controls, and keeps those that were `named`, to put them on show."""

    takes_options_for_exports = False

    def __init__(self) -> None:
        self.options: dict[str, Any] = {}
        self.roles: dict[str, Any] = {}
        self.values: dict[Any, str] = {}
        self.named: set[widgets.Widget] = set()

    def option(self, name: str, value: str = "") -> str:
        label = self._label(self.options[name])
        return f"“{self.values.get(value, value)}” under {label}" if value else label

    def role(self, role: str) -> str:
        return f"the role {self._label(self.roles[role])}"

    def choose(self, name: str, choices: Sequence[str]) -> str:
        # These two lists offer more than the file allows.
        offered = f" ({', '.join(choices)})" if name in ("measure", "form") else ""
        return f"Choose under {self.option(name)}{offered}."

    def assign(self, example: Mapping[str, str | None]) -> str:
        return f"Say so under {' and '.join(self._label(self.roles[role]) for role in example)}."

    def _label(self, control: widgets.Widget) -> str:
        self.named.add(control)
        return f"“{control.description}”"


class Text(widgets.HTML):
    """HTML that takes no room while it is empty."""

    def __init__(self, content: str = "") -> None:
        super().__init__()
        self.say(content)

    def say(self, content: str) -> None:
        """Show this HTML."""
        self.value = content
        show(self, bool(content))


class Intake:
    """A button to upload files and a box to paste text into, with any `extras` beside them."""

    def __init__(
        self,
        guard: Guard,
        receive: Callable[[list[Any]], object],
        *,
        noun: str,
        hint: str,
        multiple: bool,
        extras: Iterable[Any] = (),
    ) -> None:
        self._guard, self._receive = guard, receive
        self.upload = styled(
            widgets.FileUpload(description=f"Upload {noun}", icon="", multiple=multiple),
            "ipw-button",
            f"ipw-upload-{noun.split()[-1]}",
        )
        self.text = styled(
            widgets.Textarea(description=f"Paste {noun}", placeholder=hint, rows=6), "ipw-paste"
        )
        self.read = Action(
            "Read the text", lambda: guard(lambda: receive([named(self.text.value.encode(), "")])), main=True
        )
        self._pasting = styled(widgets.VBox([self.text, row("ipw-actions", self.read)]), "ipw-step")
        self.paste = Action(f"Paste {noun}", lambda: show(self._pasting, not is_shown(self._pasting)))
        show(self._pasting, False)
        guard.watch(self.upload, self._uploaded)
        self.controls = {"upload": self.upload, "text": self.text, "read": self.read}
        self.widgets = [row("ipw-actions", self.upload, self.paste, *extras), self._pasting]

    def offer(self, text: str) -> None:
        """Put `text` in the box and open it; or, with no text, empty the box and close it."""
        self.text.value = text
        show(self._pasting, bool(text))

    def _uploaded(self, _: object) -> None:
        with self._guard.quietly():
            buffers = _take_files(self.upload)
        if buffers:
            self._receive(buffers)


def _take_files(upload: widgets.FileUpload) -> list[io.BytesIO]:
    """Return the files, and empty the button in the kernel and on the page.

    Otherwise a saved notebook could keep them, and choosing the same file again would not count as a change.
    """
    if VERSION_7:
        files = [
            (content, about["name"]) for content, about in zip(upload.data, upload.metadata, strict=True)
        ]
        upload.data, upload.metadata = [], []
        upload.set_trait("value", {})
    else:
        files = [(file["content"], file["name"]) for file in upload.value]
        upload.value = ()
    return [named(bytes(content), name) for content, name in files]


def named(content: bytes, name: str) -> io.BytesIO:
    """Return an open file with a name."""
    buffer = io.BytesIO(content)
    buffer.name = name
    return buffer


def row(name: str, *children: widgets.Widget) -> widgets.Box:
    """Lay out controls under a CSS class."""
    return styled(widgets.Box(children), name)


def heading(number: int, title: str, hint: str = "") -> str:
    """Return a step's title."""
    return (
        f'<div class="ipw-heading" role="heading" aria-level="3"><b>{number}</b>{escape(title)}</div>'
        + lines("ipw-hint", [hint])
    )


def lines(name: str, sentences: Iterable[str]) -> str:
    """Return plain text, a block for each sentence."""
    return "".join(div(name, escape(sentence)) for sentence in sentences if sentence)


def message(tone: str, sentences: Iterable[str]) -> str:
    """Return a boxed message: "ipw-sound", "ipw-doubtful" or "ipw-failed"."""
    role = "alert" if tone == "ipw-failed" else "status"
    return f'<div class="ipw-sentence" role="{role}">{lines(tone, sentences)}</div>'


def table(content: TextTable, *classes: str) -> str:
    """Return a table that scrolls if it must, with its notes."""
    names = " ".join(("ipw-scroll", *classes))
    grid = f'<div class="{names}" tabindex="0">{markup.table(content.header, content.rows)}</div>'
    return grid + lines("ipw-hint", content.notes)


def download(label: str, name: str, kind: str, content: str, *, main: bool = False) -> str:
    """Return a link that holds the file itself, so that saving it needs no server."""
    # Excel takes a CSV file for UTF-8 only if it starts with a byte-order mark.
    data = base64.b64encode(content.encode("utf-8-sig" if kind == "text/csv" else "utf-8")).decode()
    classes = "ipw-download" + " ipw-first" * main
    return (
        f'<a class="{classes}" download="{escape(name)}" href="data:{kind};base64,{data}">{escape(label)}</a>'
    )
