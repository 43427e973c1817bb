"""Limits what one cell or callback may show. A loop that prints for ever would otherwise freeze the page."""

import sys
from collections.abc import Callable
from typing import Any

MOST_CHARACTERS = 100_000
# What a page can draw in a second or so. A print is two writes.
MOST_WRITES = 4000
MOST_DISPLAYS = 200
NOTICE = "\n[The output is too long, so the rest is left out.]\n"


class _Allowance:
    """Counts the output that answers one message from the page."""

    def __init__(self, shell: Any) -> None:
        self._kernel, self._warn = shell.kernel, sys.stderr.write
        self._message: object = None
        self._used, self._room = 0.0, 0

    def take(self, share: float, text: str = "") -> str | None:
        """Use up a share of the allowance. Return what fits of `text`, or None once it is spent."""
        message = self._kernel.get_parent().get("header", {}).get("msg_id")
        if message != self._message:
            self._message, self._used, self._room = message, 0.0, MOST_CHARACTERS
        if self._used > 1:
            return None
        self._used += share
        fitting, self._room = text[: self._room], self._room - len(text)
        if self._used > 1 or self._room < 0:
            self._used = 2
            return fitting + NOTICE
        return fitting

    def writer(self, write: Callable[[str], Any]) -> Callable[[str], int]:
        """Limit a stream."""

        def limited(text: str) -> int:
            if not isinstance(text, str):
                return int(write(text))  # which refuses it in the usual words
            if fitting := self.take(1 / MOST_WRITES, text):
                write(fitting)
            return len(text)

        return limited

    def displayer(self, display: Callable[..., None]) -> Callable[..., None]:
        """Limit a function that shows or clears an output."""

        def limited(*values: Any, **options: Any) -> None:
            if (notice := self.take(1 / MOST_DISPLAYS)) == "":
                display(*values, **options)
            elif notice:
                self._warn(notice)

        return limited


def limit_output(shell: Any) -> None:
    """Apply the limits to the streams, and to IPython's `shell`."""
    allowance, publisher, show_result = (
        _Allowance(shell),
        shell.display_pub,
        shell.displayhook.write_format_data,
    )
    for stream in (sys.stdout, sys.stderr):
        stream.write = allowance.writer(stream.write)  # type: ignore[method-assign]
    publisher.publish, publisher.clear_output = map(
        allowance.displayer, (publisher.publish, publisher.clear_output)
    )

    def show_short_result(data: dict[str, Any], metadata: Any = None) -> None:
        if len(data.get("text/plain", "")) > MOST_CHARACTERS:
            data["text/plain"] = data["text/plain"][:MOST_CHARACTERS] + NOTICE
        show_result(data, metadata)

    shell.displayhook.write_format_data = show_short_result
