"""Limits what one cell or callback may show. A loop that prints for ever would otherwise freeze the page."""

import sys
from collections.abc import Callable, Iterable
from typing import Any

MOST_CHARACTERS = 50_000
MOST_WRITES = 2000  # a print is two, and the page draws its whole text again for each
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

    def displayer(self, display: Callable[..., None]) -> Callable[..., None]:
        """Limit a function that shows or clears an output."""

        def limited(*values: Any, **options: Any) -> None:
            if (notice := self.take(1 / MOST_DISPLAYS)) == "":
                display(*values, **options)
            elif notice:
                self._warn(notice)

        return limited


class _LimitedStream:
    """Stands in for a stream. A changed `write` would not last: IPython restores it after each cell."""

    def __init__(self, stream: Any, allowance: _Allowance) -> None:
        self._stream, self._allowance = stream, allowance

    def write(self, text: str) -> int:
        if not isinstance(text, str):
            raise TypeError(f"write() argument must be str, not {type(text).__name__}")
        if fitting := self._allowance.take(1 / MOST_WRITES, text):
            self._stream.write(fitting)
        return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.write(line)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def limit_output(shell: Any) -> None:
    """Apply the limits to the streams, and to IPython's `shell`."""
    allowance, publisher = _Allowance(shell), shell.display_pub
    sys.stdout, sys.stderr = (_LimitedStream(stream, allowance) for stream in (sys.stdout, sys.stderr))
    publisher.publish = allowance.displayer(publisher.publish)
    publisher.clear_output = allowance.displayer(publisher.clear_output)
    show_result = shell.displayhook.write_format_data

    def show_short_result(data: dict[str, Any], metadata: Any = None) -> None:
        if len(data.get("text/plain", "")) > MOST_CHARACTERS:
            data["text/plain"] = data["text/plain"][:MOST_CHARACTERS] + NOTICE
        show_result(data, metadata)

    shell.displayhook.write_format_data = show_short_result
