"""Core ipywidgets controls, with checked values, round ranges and a look-alike for previews."""

import math
from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import Any, TypeVar

import ipywidgets as widgets
import numpy as np
from traitlets import CFloat, Unicode, observe

from ipwmeta import InputError, _checks
from ipwmeta.plots.wording import short_number
from ipwmeta_widgets.core.markup import div

W = TypeVar("W", bound=widgets.DOMWidget)

#: Whether this is ipywidgets 7, as on Colab.
VERSION_7 = widgets.__version__.startswith("7.")

_READS = "ipw-reads:"


def styled(widget: W, *classes: str) -> W:
    """Give a widget CSS classes, and return it."""
    widget._dom_classes = (*widget._dom_classes, *classes)
    return widget


def show(widget: widgets.DOMWidget, visible: bool) -> None:
    """Show or hide a widget."""
    widget.layout.display = None if visible else "none"


def is_shown(widget: widgets.DOMWidget) -> bool:
    """Say whether `show` and `put_away` have both left a widget visible."""
    return widget.layout.display != "none" and not is_away(widget)


def put_away(widget: widgets.DOMWidget, away: bool) -> None:
    """Hide a widget whatever `show` says, or stop doing so."""
    (widget.add_class if away else widget.remove_class)("ipw-away")


def is_away(widget: widgets.DOMWidget) -> bool:
    """Say whether `put_away` has hidden a widget."""
    return "ipw-away" in widget._dom_classes


def _to_page(value: float, slider: "Slider") -> float:
    """Round to a step with the same arithmetic as the page's slider, to the last bit.

    The page reports any rounding of its own as if the reader had moved the slider, and on a busy
    kernel that report would arrive late and undo a newer value.
    """
    length = slider.max - slider.min
    step = slider.step * 100 / length
    percent = math.floor((value - slider.min) * 100 / length / step + 0.5) * step
    return slider.max if percent > 100 - step / 2 else percent * length / 100 + slider.min


def _from_page(value: float, slider: "Slider") -> float:
    """Keep the present value if the page only shows its nearest step. Otherwise drop the rounding error.

    readouts.js adds 1e-8 of a step to a typed number, so that it is never taken for that nearest step.
    """
    if abs(value - _to_page(slider.value, slider)) < 1e-9 * slider.step:
        return slider.value
    return round(value, 6 - math.floor(math.log10(slider.step))) + 0.0


class _Labelled(widgets.Widget):
    """A control whose label stays text. Version 7 would take it for HTML."""

    description: Any = Unicode().tag(sync=True, to_json=lambda text, _: escape(text) if VERSION_7 else text)


class _RangeFirst(_Labelled):
    """What both kinds of slider need when their range and value change together."""

    def send_state(self, key: Any = None) -> None:
        """Send the value with any new range, and after it: the page would clip it to the old one."""
        keys = {key} if isinstance(key, str) else set(self.keys if key is None else key)
        super().send_state([*keys - {"value"}, "value"] if keys & {"min", "max", "step"} else keys)


class Slider(_RangeFirst, widgets.FloatSlider):
    """A slider that keeps a value between its steps, such as an estimate, until the reader moves it."""

    min: float
    max: float
    _dom_classes: tuple[str, ...]
    value: Any = CFloat(0.0).tag(sync=True, to_json=_to_page, from_json=_from_page)

    def __init__(
        self,
        label: str,
        low: float = 0,
        high: float = 1,
        step: float | None = None,
        *,
        limits: tuple[float, float] = (-math.inf, math.inf),
        digits: int = 2,
    ) -> None:
        """Make a slider from `low` to `high`, which Python may widen as far as `limits`.

        A value between its steps is shown with `digits` decimals, which should be the sentence's.
        """
        self.limits, self._digits = limits, digits
        super().__init__(description=label, continuous_update=True)
        styled(self, "ipw-control")
        self.span(low, high, step)
        self._first_span = low, high, step

    @property
    def readout_text(self) -> str:
        """The value as the page shows it."""
        if self._between_steps():
            return short_number(self.value, self._digits)
        return format(self.value, self.readout_format).replace("-", "−")

    def rewind(self) -> None:
        """Return to the range that it was made with."""
        self.span(*self._first_span)

    def span(self, low: float, high: float, step: float | None = None) -> None:
        """Cover `low` to `high`, by default in 100 to 250 round steps."""
        if step is None:
            rough = (high - low or 1.0) / 100
            power = 10.0 ** math.floor(math.log10(rough) + 1e-9)
            step = max(size * power for size in (1, 2, 5) if size * power <= rough * (1 + 1e-6))
        decimals = max(0, -math.floor(math.log10(step) + 1e-9))
        first = math.floor(low / step + 1e-6)
        last = max(math.ceil(high / step - 1e-6), first + 1)
        with self.hold_sync():
            self.min = min(self.min, first * step)
            self.max, self.min = round(last * step, decimals), round(first * step, decimals)
            self.step = step
            self.readout_format = f".{decimals}f" if decimals < 5 and high < 1e6 else ".3g"

    def assign(self, value: object, name: str) -> None:
        """Take a value from Python, and widen the range if it lies outside."""
        number = _checks.number(value, name, *self.limits)
        with self.hold_sync():
            if not self.min <= number <= self.max:
                low, high = min(self.min, number), max(self.max, number)
                self.span(low, high, self.step if (high - low) / self.step <= 500 else None)
            self.value = number

    def preview(self) -> str:
        """Return a look-alike."""
        return _slider_preview(self, self.readout_text)

    def _between_steps(self) -> bool:
        return self.max > self.min and abs(self.value - _to_page(self.value, self)) > 1e-6 * self.step

    @observe("value", "min", "max", "step", "readout_format")
    def _tell_readout(self, change: object) -> None:
        """Give readouts.js the step that the page holds and the text for it. Only a class can carry them."""
        classes = [name for name in self._dom_classes if not name.startswith(_READS)]
        if self._between_steps():
            classes.append(f"{_READS}{_to_page(self.value, self):{self.readout_format}}:{self.readout_text}")
        self._dom_classes = tuple(classes)


class Count(_RangeFirst, widgets.IntSlider):
    """A slider for a whole number."""

    max: int

    def __init__(self, label: str, low: int, high: int, step: int = 1) -> None:
        super().__init__(description=label, min=low, max=high, value=low, continuous_update=True)
        self._coarse_step = self.step = step
        self._first_max = high
        styled(self, "ipw-control", "ipw-whole")

    def rewind(self) -> None:
        """Return to the range that it was made with."""
        self.max, self.step = self._first_max, self._coarse_step

    def assign(self, value: object, name: str) -> None:
        """Take a value from Python, and widen the range if it lies above."""
        number = _checks.count(value, name, self.min)
        with self.hold_sync():
            self.step = math.gcd(self._coarse_step, number - self.min)
            self.max = max(self.max, number)
            self.value = number

    def preview(self) -> str:
        """Return a look-alike."""
        return _slider_preview(self, str(self.value))


class Choice(_Labelled, widgets.Dropdown):
    """A drop-down list. `options` maps each value to the words shown for it."""

    options: tuple[tuple[str, Any], ...]
    value: Any

    def __init__(self, label: str, options: Mapping[Any, str] | Iterable[str]) -> None:
        super().__init__(description=label, options=_pairs(options))
        styled(self, "ipw-control")

    @property
    def values(self) -> list[Any]:
        """The values on offer."""
        return [value for _, value in self.options]

    def offer(self, options: Mapping[Any, str] | Iterable[str]) -> None:
        """Change the options, and keep the present choice if it is still among them."""
        if (pairs := _pairs(options)) != self.options:
            chosen = self.value
            with self.hold_sync():
                self.options = pairs
                self.value = chosen if chosen in self.values else self.values[0]

    def assign(self, value: object, name: str) -> None:
        """Take a value from Python."""
        if not np.isscalar(value) or value not in self.values:
            raise InputError(f"Unknown {name} {value!r}. Choose from {', '.join(map(repr, self.values))}.")
        self.value = value

    def preview(self) -> str:
        """Return a look-alike."""
        select = f"<select disabled><option>{escape(self.label or '')}</option></select>"
        return f'<label class="ipw-control"><span>{escape(self.description)}</span>{select}</label>'


class Tick(_Labelled, widgets.Checkbox):
    """A tick box."""

    def __init__(self, label: str) -> None:
        super().__init__(description=label, indent=False)
        styled(self, "ipw-tick")

    def assign(self, value: object, name: str) -> None:
        """Take a value from Python."""
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{name} must be True or False, not {value!r}.")
        self.value = bool(value)

    def preview(self) -> str:
        """Return a look-alike."""
        box = f'<input type="checkbox" disabled{" checked" * self.value}>'
        return f'<label class="ipw-tick">{box}{escape(self.description)}</label>'


class TickRow(widgets.Box):
    """Tick boxes in a row, after a heading."""

    def __init__(self, heading: str, ticks: Iterable[Tick]) -> None:
        self.heading, self.ticks = div("ipw-heading", escape(heading)), list(ticks)
        super().__init__([widgets.HTML(self.heading), styled(widgets.Box(self.ticks), "ipw-actions")])
        styled(self, "ipw-tick-row")

    def preview(self) -> str:
        """Return a look-alike."""
        ticks = (tick.preview() for tick in self.ticks if is_shown(tick))
        return div("ipw-tick-row", self.heading, div("ipw-actions", *ticks))


class Seed(widgets.IntText):
    """The seed of the random numbers. It is not shown; a button moves it on."""

    def __init__(self) -> None:
        super().__init__()
        show(self, False)

    def assign(self, value: object, name: str) -> None:
        """Take a value from Python."""
        self.value = _checks.count(value, name, 0)


class Progress(widgets.IntProgress):
    """A progress bar, with the count in its label."""

    def __init__(self) -> None:
        super().__init__()
        styled(self, "ipw-control")

    def report(self, done: int, total: int) -> None:
        """Show how much is done."""
        with self.hold_sync():
            self.max, self.value, self.description = total, done, f"{done:,} of {total:,} done"

    def preview(self) -> str:
        """Return a look-alike."""
        bar = f'<div class="progress-bar" style="height:100%;width:{self.value / self.max:.0%}"></div>'
        return div("ipw-control", f"<span>{self.description}</span>", div("progress", bar))


class Action(widgets.Button):
    """A button. Unlike a plain one, it lets the errors of its action through."""

    def __init__(self, label: str, action: Callable[[], object], *, main: bool = False) -> None:
        super().__init__(description=label)
        self._action = action
        styled(self, "ipw-button", *["ipw-main"] * main)

    def click(self) -> None:
        """Press the button."""
        self._action()
        super().click()

    def preview(self) -> str:
        """Return a look-alike."""
        return f'<button class="{" ".join(self._dom_classes)}" disabled>{escape(self.description)}</button>'


def _pairs(options: Mapping[Any, str] | Iterable[str]) -> tuple[tuple[str, Any], ...]:
    named = options if isinstance(options, Mapping) else {name: name for name in options}
    return tuple((label, value) for value, label in named.items())


def _slider_preview(slider: Any, readout: str) -> str:
    label, position = escape(slider.description), (slider.value - slider.min) / (slider.max - slider.min)
    track = f'<input type="range" disabled aria-label="{label}" max="1000" value="{1000 * position:.0f}">'
    return div("ipw-control", f"<span>{label}</span><output>{readout}</output>", track)
