"""Where an explorer's parts go: a deck of controls, and a stage of panels that a phone shows one by one."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import ipywidgets as widgets

from ipwmeta_widgets.core import markup
from ipwmeta_widgets.core.controls import TickRow, is_away, is_shown, put_away, show, styled
from ipwmeta_widgets.core.markup import div
from ipwmeta_widgets.core.panel import Panel

# The room that a slider or a list would like, in em.
_CONTROL_WIDTH = 11


def stylesheet() -> str:
    """Return all of an explorer's CSS, as elements."""
    return f"{markup.stylesheet()}<style>{markup.asset('layout.css')}</style>"


def scripts() -> str:
    """Return elements that run an explorer's scripts."""
    return "".join(map(markup.run_script, ("labels.js", "layout.js", "present.js", "readouts.js")))


class Present(widgets.HTML):
    """The button that fills the screen. The page answers it, so the kernel never hears of it."""

    def __init__(self) -> None:
        super().__init__('<button type="button" class="ipw-button ipw-present">Present</button>')
        styled(self, "ipw-presenter")

    def preview(self) -> str:
        """Return a look-alike."""
        return div("ipw-presenter", '<button class="ipw-button" disabled>Present</button>')


class ControlRows(widgets.Box):
    """Rows of controls, each named by its CSS class. The last ends with the Present button."""

    def __init__(self, groups: Mapping[str, Sequence[Any]]) -> None:
        self._rows = {name: styled(widgets.Box(group), name) for name, group in groups.items()}
        rows = list(self._rows.values())
        rows[-1].children += (Present(),)
        super().__init__(rows)
        styled(self, "ipw-deck")

    def tidy(self) -> None:
        """Hide empty rows, and let a few controls share their line with the buttons."""
        for name, row in self._rows.items():
            for part in row.children:
                if isinstance(part, TickRow):
                    show(part, any(map(is_shown, part.ticks)))
            count = sum(map(is_shown, row.children))
            show(row, count > 0)
            if name == "ipw-controls":
                row.layout.flex = f"9 1 {count * _CONTROL_WIDTH}em"

    def preview(self) -> str:
        """Return a look-alike."""
        rows = [
            f'<div class="{name}"'
            + f' style="flex: {row.layout.flex}"' * bool(row.layout.flex)
            + f">{''.join(part.preview() for part in row.children if is_shown(part))}</div>"
            for name, row in self._rows.items()
            if is_shown(row)
        ]
        return div("ipw-deck", *rows)


class PanelGrid(widgets.Box):
    """Cells of stacked panels, side by side. A narrow page shows one panel at a time, under tabs."""

    def __init__(self, cells: Sequence[Sequence[Panel]]) -> None:
        self._cells = {
            styled(widgets.VBox([panel.widget for panel in cell]), "ipw-cell"): cell for cell in cells
        }
        self._panels = [panel for cell in cells for panel in cell]
        for panel in self._panels:
            styled(panel.widget, f"ipw-panel-{panel.name}")
        self.figure = styled(widgets.Box(list(self._cells)), "ipw-figure")
        self._tabs = styled(widgets.HTML(), "ipw-tab-bar")
        super().__init__([self._tabs, self.figure])
        styled(self, "ipw-stage")
        self.tidy()

    @property
    def shown(self) -> list[Panel]:
        """The panels that have not been put away."""
        return [panel for panel in self._panels if not is_away(panel.widget)]

    def tidy(self, opening: Sequence[str] = ()) -> None:
        """Close the gaps that hidden panels leave. A phone opens on the first of `opening` that is shown."""
        names = [panel.name for panel in self.shown]
        for box, cell in self._cells.items():
            put_away(box, not any(panel.name in names for panel in cell))
        put_away(self, not names)
        for name, count in (("ipw-single", 1), ("ipw-pair", 2)):
            (self.figure.add_class if len(names) == count else self.figure.remove_class)(name)
        first = next((name for name in (*opening, *names) if name in names), "")
        self._tabs.value = _tabs(names, first, "")

    def preview(self, alt: str) -> str:
        """Return the stage as plain HTML. `alt` describes the first picture."""
        shown = self.shown
        if not shown:
            return ""
        cells = [
            div("ipw-cell", *(panel.preview(alt if panel is shown[0] else "") for panel in cell))
            for box, cell in self._cells.items()
            if not is_away(box)
        ]
        tabs = _tabs([panel.name for panel in shown], shown[0].name, " disabled")
        classes = " ".join(self.figure._dom_classes)
        figure = (
            f'<div class="{classes}" role="group" aria-label="Figure" tabindex="0">{"".join(cells)}</div>'
        )
        return div("ipw-stage", div("ipw-tab-bar", tabs), figure)


def _tabs(names: Sequence[str], current: str, state: str) -> str:
    buttons = "".join(
        f'<button type="button" data-panel="{escape(name)}" aria-pressed="{str(name == current).lower()}"'
        f"{state}>{escape(name.capitalize())}</button>"
        for name in names
    )
    return f'<div class="ipw-tabs" role="group" aria-label="Panels">{buttons}</div>' * (len(names) > 1)
