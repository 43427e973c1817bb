"""A record of what an explorer showed, and which numbers a reader could see there."""

import re
from collections.abc import Iterable
from html import unescape
from types import SimpleNamespace
from typing import Any

from ipwmeta_widgets.core import words
from ipwmeta_widgets.core.controls import is_away, is_shown
from ipwmeta_widgets.core.explorer import Explorer
from ipwmeta_widgets.core.table import Table, for_reader

# Not the digits of a name ("1-logit"), or of a place in a text ("Chapter 7", "et al. (2023)").
_NUMBER = re.compile(
    r"(?:Chapter|Figure|Table|Experiment|Exercise)s? \S+|\(\d{4}\)|\d+-[a-z]+|[^\W\d]\w*"
    r"|(?P<digits>\d+(?:,\d{3})*(?:\.\d+)?)(?P<percent>%)?"
)


class Screen:
    """What an explorer showed at one moment of an experiment.

    It also has the explorer's other results, such as ``wrong_fit``, ``intervals`` or ``scenario``.

    Attributes
    ----------
    sentence, error
        As the explorer had them.
    values : dict
        The value of each control.
    texts : list of str
        All that could be read, by pointing too.
    """

    def __init__(self, explorer: Explorer) -> None:
        self._result, self.sentence, self.error = explorer._result, explorer.sentence, explorer.error
        self.values, self.texts = control_values(explorer), _texts(explorer)
        if not self.error:
            for name in {*dir(explorer)} - {*dir(self), *dir(Explorer), "controls", "panels"}:
                if not name.startswith("_") and not callable(value := getattr(explorer, name)):
                    setattr(self, name, value)

    @property
    def result(self) -> Any:
        """The explorer's result."""
        return for_reader(self._result)

    @property
    def rows(self) -> dict[str, SimpleNamespace]:
        """If the result is a table, its rows by their first column, as in ``rows["IPW"].estimate``.

        Unlike the DataFrame, they do not make a live page download pandas.
        """
        return self._result.rows() if isinstance(self._result, Table) else {}

    @property
    def effect(self) -> str:
        """The result's estimate as the explorer writes it, such as "0.666" for an odds ratio."""
        return words.effect(self.result.studies.scale, self.result.mu)

    def __repr__(self) -> str:
        return f"Screen: {self.sentence}"


def control_values(explorer: Explorer) -> dict[str, Any]:
    """Return the value of each control that can be set."""
    return {name: control.value for name, control in explorer.controls.items() if hasattr(control, "assign")}


def unseen_numbers(text: str, visible: Iterable[str]) -> list[str]:
    """Return the numbers in `text` that no `visible` text has. Signs, 0 and 1 are passed over."""
    seen = {0.0, 1.0}.union(*(_sizes(found) for each in visible for found in _numbers(each)))
    return [found[0] for found in _numbers(text) if not _sizes(found) & seen]


def _texts(explorer: Explorer) -> list[str]:
    controls = [control.preview() for control in explorer.controls.values() if is_shown(control)]
    texts = [unescape(re.sub("<[^>]*>", " ", html)) for html in (*controls, explorer._notes.value)]
    panels = (panel for panel in explorer.panels.values() if not is_away(panel.widget))
    return [explorer.sentence, *texts, *(text for panel in panels for text in panel.texts())]


def _numbers(text: str) -> list[re.Match[str]]:
    return [found for found in _NUMBER.finditer(text) if found["digits"]]


def _sizes(found: re.Match[str]) -> set[float]:
    size = float(found["digits"].replace(",", ""))
    return {size, round(size / 100, 12)} if found["percent"] else {size}
