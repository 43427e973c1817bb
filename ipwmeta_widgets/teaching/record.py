"""What a reader has done in an experiment, and the two hidden widgets by which a page stores it."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from html import escape
from typing import Any

import ipywidgets as widgets

from ipwmeta_widgets.core.controls import styled
from ipwmeta_widgets.teaching.run import Run


@dataclass(frozen=True)
class Record:
    """A reader's prediction, and whether they have finished. `kept` has their own settings at each move."""

    prediction: str | None = None
    done: bool = False
    kept: list[dict[str, Any]] = field(default_factory=list)

    @classmethod
    def read(cls, stored: object, run: Run) -> "Record":
        """Take what still suits the experiment. It may have been revised, or the file may be damaged."""
        if not isinstance(stored, dict):
            return cls()
        prediction, kept = stored.get("prediction"), stored.get("kept")
        fits = isinstance(kept, list) and all(isinstance(values, dict) for values in kept)
        return cls(
            prediction if prediction in run.experiment.choices else None,
            stored.get("done") is True,
            kept if isinstance(kept, list) and fits else [],
        )


class PageLink(widgets.Box):
    """Carries JSON to and from lesson.js. Core widgets have no other way to talk to a page's script."""

    def __init__(self, receive: Callable[[Mapping[str, Any]], None]) -> None:
        # Every layout is a widget too, which the page must be sent, so the parts share theirs.
        self._report = styled(widgets.HTML(), "ipw-report")
        layout = self._report.layout
        inbox = styled(widgets.Text(layout=layout), "ipw-inbox")
        inbox.observe(lambda change: receive(json.loads(change["new"])), "value")
        super().__init__([self._report, inbox], layout=layout)
        styled(self, "ipw-assets")

    def tell(self, report: Mapping[str, Any]) -> None:
        """Give the page the lesson's state."""
        self._report.value = f'<i data-report="{escape(json.dumps(report))}"></i>'
