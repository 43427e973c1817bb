"""Users' text written out so that it stays text."""

from __future__ import annotations

import re
from typing import Any

from ipwmeta._lazy import pd

# Raised when a field of the CSV or JSON output is removed or changes its meaning.
FORMAT_VERSION = 1


def printable(content: str) -> str:
    """Replace the control characters with which a label could command a terminal or break a document."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]", "\ufffd", content)


def safe_csv(frame: pd.DataFrame) -> str:
    """Write CSV with a ``format_version``, putting an apostrophe before text that looks like a formula."""

    def disarm(cell: Any) -> Any:
        if not isinstance(cell, str):
            return cell
        return "'" * bool(re.match(r"[\t\r\n]|\s*[=+\-@＝＋－＠]", cell)) + printable(cell)

    texts = {name: frame[name].map(disarm) for name in frame.columns if frame[name].dtype.kind not in "iufb"}
    return frame.assign(**texts, format_version=FORMAT_VERSION).to_csv(index=False, lineterminator="\n")
