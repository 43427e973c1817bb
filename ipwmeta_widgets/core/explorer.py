"""The base of every explorer: it owns the controls, redraws when one moves, and says what it shows."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from html import escape
from typing import Any, ClassVar

import ipywidgets as widgets

from ipwmeta import InputError, _checks, quiet
from ipwmeta_widgets.core import layout, markup
from ipwmeta_widgets.core.controls import Action, Tick, is_away, is_shown, put_away, show, styled
from ipwmeta_widgets.core.markup import div
from ipwmeta_widgets.core.panel import Panel
from ipwmeta_widgets.core.table import for_reader


@dataclass(frozen=True)
class Findings:
    """What an explorer has to say at one setting. All of it is plain text, except the HTML `table`."""

    result: Any
    sentence: str
    code: str
    cautions: Sequence[str] = ()
    table: str = ""


class Explorer(widgets.VBox):
    """What all explorers share.

    Attributes
    ----------
    controls : dict
        The controls by name. Set ``controls["beta"].value``, or call ``controls["reset"].click()``.
    panels : dict
        The figure's panels by name. Each has an ``image`` widget.
    sentence : str
        The result in words, or what makes the setting impossible. It is the figure's alternative text.
    code : str
        Python that computes `result` and names it ``result``.
    error : str
        What makes the setting impossible; empty if nothing does.
    """

    #: The panels that a control moves, if not all. A phone turns to the first when the control is touched.
    _moves: ClassVar[Mapping[str, Sequence[str]]] = {}
    #: Greater heights for panels, for when there are no more than two and so none is stacked.
    _roomy: ClassVar[Mapping[str, int]] = {}
    #: The greatest height of a panel in an experiment, whose words must share a laptop's window with it.
    _squat: ClassVar[int] = 180

    def __init__(
        self,
        controls: Mapping[str, Any],
        cells: Sequence[Sequence[Panel]],
        settings: Mapping[str, object],
        panels: Sequence[str] | None = None,
    ) -> None:
        """Lay out `controls`, and `cells` of stacked panels, of which `panels` names those to show.

        A setting of None leaves that control to `_adjust`.
        """
        self._result: Any = None
        self.sentence = self.code = self.error = ""
        self.controls = {
            **controls,
            "reset": Action("Reset", self.reset),
            "code": Action("Show the code", self._toggle_code),
        }
        self._panels = {panel.name: panel for cell in cells for panel in cell}
        wanted = [panels] if isinstance(panels, str) else self._panels if panels is None else panels
        names = {_checks.choice(name, self._panels, "panel") for name in wanted}
        self._cells = [kept for cell in cells if (kept := [panel for panel in cell if panel.name in names])]
        self.panels = {panel.name: panel for cell in self._cells for panel in cell}
        self._settings = {name: value for name, value in settings.items() if value is not None}
        self._setting = self._unseen = False
        self._listeners: list[Callable[[], None]] = []
        super().__init__(self._lay_out())
        styled(self, "ipw-explorer", *markup.CARD)
        self._stacked = {name: panel.height for name, panel in self.panels.items() if name in self._roomy}
        self._resize()
        self._names = {control: name for name, control in controls.items() if hasattr(control, "assign")}
        for control in self._names:
            control.observe(self._moved, "value")
        self.reset()

    @property
    def result(self) -> Any:
        """The fit or the DataFrame that is shown, or None while the setting is impossible."""
        return for_reader(self._result)

    @property
    def running(self) -> bool:
        """Whether work is going on in the background."""
        return False

    def finish(self) -> None:
        """Do the rest of any work in the background now."""

    def on_change(self, listener: Callable[[], None]) -> None:
        """Call `listener` after each redraw, and when work in the background ends."""
        self._listeners.append(listener)

    def focus(self, controls: Collection[str] | None = None, panels: Collection[str] | None = None) -> None:
        """Show only the named controls and panels. None stands for all of them.

        A phone opens on the first of `panels`.
        """
        for names, parts, kind in ((controls, self.controls, "control"), (panels, self.panels, "panel")):
            for name in names or ():
                _checks.choice(name, parts, kind)
        for name, control in self.controls.items():
            put_away(control, controls is not None and name not in controls)
        for name, panel in self.panels.items():
            put_away(panel.widget, panels is not None and name not in panels)
        self._deck.tidy()
        self._stage.tidy(list(panels or ()))
        if self._resize() and not self.error:
            with self._reporting():
                self._draw()
        self._publish()

    @contextmanager
    def unseen(self) -> Iterator[None]:
        """Make no pictures until the block ends."""
        before, self._unseen = self._unseen, True
        try:
            yield
        finally:
            self._unseen = before
            self._publish()

    def set(self, **values: object) -> None:
        """Set several controls by name, and redraw once. A slider's range widens to hold its value."""
        for name in values:
            _checks.choice(name, self._names.values(), "control")
        try:
            with self._quietly():
                self._assign(values)
        except InputError:
            # Earlier controls may have moved, and the figure must not lag behind them.
            if self.sentence:
                self._refresh()
            raise
        self._refresh()

    def reset(self) -> None:
        """Return to the setting that the explorer opened with."""
        with self._quietly():  # a range that narrows may move its value, which is no choice of the reader's
            for control in self._names:
                if hasattr(control, "rewind"):
                    control.rewind()
            self._assign(self._settings)
        self._refresh()

    def close(self) -> None:
        """Close the explorer and every widget in it."""
        for panel in getattr(self, "_panels", {}).values():
            close_widget(panel.widget)
        for child in (*self.children, *getattr(self, "controls", {}).values()):
            close_widget(child)
        if self.comm is not None:
            self.layout.close()
        super().close()

    def _adjust(self, name: str) -> None:
        """Bring other controls' ranges, values and visibility into line, after control `name` has changed."""

    def _forget_reader(self) -> None:
        """Drop whatever outlasts `reset`, because the reader's stored work has been replaced."""

    def _draw(self) -> Findings:
        """Compute the result for the present setting, and draw it on the panels."""
        raise NotImplementedError

    def _value(self, name: str) -> Any:
        return self.controls[name].value

    def _assign(self, values: Mapping[str, object]) -> None:
        for control, name in self._names.items():
            if name in values:
                control.assign(values[name], name)
                with self._reporting():
                    self._adjust(name)

    def _moved(self, change: Mapping[str, Any]) -> None:
        if not self._setting:
            with self._quietly(), self._reporting():
                self._adjust(self._names[change["owner"]])
            self._refresh()

    def _refresh(self) -> None:
        with self._reporting():
            findings = self._draw()
            self._publish()
            self._say(findings)
        self._announce()

    def _resize(self) -> bool:
        """Give the panels the heights that suit their number, and say whether any must be drawn again."""
        heights = self._roomy if len(self._stage.shown) <= 2 else self._stacked
        changed = [self.panels[name] for name in self._stacked if self.panels[name].height != heights[name]]
        for panel in changed:
            panel.height = heights[panel.name]
            panel.forget()
        return bool(changed)

    def _make_room(self, wanted: bool) -> None:
        """Flatten the panels for an experiment, or give them their heights back."""
        for panel in self.panels.values():
            panel.cap(self._squat if wanted else None)

    def _publish(self) -> None:
        for panel in self.panels.values():
            if not (self._unseen or is_away(panel.widget)):
                panel.publish()

    def _announce(self) -> None:
        for listener in self._listeners:
            listener()

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Move controls without a redraw for each, and send the page only their final states."""
        before, self._setting = self._setting, True
        try:
            with ExitStack() as held:
                for control in self._names:
                    held.enter_context(control.hold_sync())
                yield
        finally:
            self._setting = before

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """Show an impossible setting in the widget. Show any other error too, and let it through."""
        try:
            with quiet():
                yield
        except Exception as error:
            for panel in self._panels.values():
                panel.forget()
            expected = isinstance(error, InputError)
            message = str(error) if expected else f"Something went wrong: {error!r}"
            self._say(Findings(None, message, ""), failed=True)
            if not expected:
                raise

    def _say(self, findings: Findings, *, failed: bool = False) -> None:
        self._result, self.sentence, self.code = findings.result, findings.sentence, findings.code
        self.error = findings.sentence if failed else ""
        tone = "ipw-failed" if failed else "ipw-doubtful" if findings.cautions else "ipw-sound"
        self._sentence.value = div(tone, escape(findings.sentence))
        self._notes.value = findings.table + "".join(div("ipw-caution", escape(c)) for c in findings.cautions)
        show(self._notes, bool(self._notes.value))
        (self._figure.add_class if failed else self._figure.remove_class)("ipw-stale")
        self._deck.tidy()
        self._write_code()

    def _toggle_code(self) -> None:
        opening = not is_shown(self._code)
        self.controls["code"].description = "Hide the code" if opening else "Show the code"
        show(self._code, opening)
        self._write_code()

    def _write_code(self) -> None:
        if is_shown(self._code):
            self._code.value = (
                f'<pre tabindex="0">{escape(self.code or "# This setting has no result.")}</pre>'
            )

    def _groups(self) -> dict[str, list[Any]]:
        """Sort the controls into the rows of the layout, by the CSS class of each row."""
        groups: dict[str, list[Any]] = {"ipw-controls": [], "ipw-actions": []}
        for control in self.controls.values():
            groups["ipw-actions" if isinstance(control, Action | Tick) else "ipw-controls"].append(control)
        return groups

    def _lay_out(self) -> list[widgets.Widget]:
        self._deck, self._stage = layout.ControlRows(self._groups()), layout.PanelGrid(self._cells)
        self._figure = self._stage.figure
        for name, panels in self._moves.items():
            styled(self.controls[name], *(f"ipw-moves-{panel}" for panel in panels))
        self._sentence = styled(widgets.HTML(), "ipw-sentence")
        self._notes = styled(widgets.HTML(), "ipw-notes")
        self._code = styled(widgets.HTML(), "ipw-code")
        show(self._code, False)
        assets = styled(widgets.HTML(layout.stylesheet() + layout.scripts()), "ipw-assets")
        return [assets, self._deck, self._code, self._sentence, self._stage, self._notes]

    def _preview(self, *, styles: bool = True) -> str:
        """Return a picture of the explorer in plain HTML, for pages that have no kernel yet."""
        for panel in self._stage.shown:  # even while `unseen`, since a picture is not what the reader sees
            panel.publish()
        return div(
            " ".join(("ipw-preview", *markup.CARD)),
            layout.stylesheet() if styles else "",
            self._deck.preview(),
            div("ipw-sentence", self._sentence.value),
            self._stage.preview(self.sentence),
            div("ipw-notes", self._notes.value) if self._notes.value else "",
        )

    def _repr_mimebundle_(self, **options: object) -> dict[str, Any]:
        return markup.with_preview(super()._repr_mimebundle_(**options), self._preview)

    def __repr__(self) -> str:
        return f"{type(self).__name__}: {self.sentence}"


def close_widget(widget: widgets.Widget) -> None:
    """Close a widget with its children, layout and style, which ipywidgets would keep for ever."""
    if widget.comm is None:
        return
    for part in (
        *getattr(widget, "children", ()),
        getattr(widget, "layout", None),
        getattr(widget, "style", None),
    ):
        if part is not None:
            close_widget(part)
    widget.close()
