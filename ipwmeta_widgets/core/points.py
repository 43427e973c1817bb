"""The points of a rising curve: a slider for each, and a panel on which handles.js lets them be dragged."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import ipywidgets as widgets
import numpy as np
from traitlets import List

from ipwmeta import InputError, SelectionCurve
from ipwmeta.plots.wording import short_number
from ipwmeta_widgets.core import markup
from ipwmeta_widgets.core.controls import VERSION_7, Slider, styled
from ipwmeta_widgets.core.panel import Panel

#: Where the points lie, unless a curve needs one of them elsewhere.
PLACES = (-2.0, -1.0, 0.0, 1.0, 1.96, 3.0)
#: What a slider's 0 stands for. A trial that was published had some chance of it.
LEAST_CHANCE = 0.001


class Points(widgets.Box):
    """One control, whose value is a list of [t, chance]. Moving a point pushes others, so they never fall."""

    description = "Points"
    value: Any = List()

    def __init__(self) -> None:
        self.sliders = [Slider("", 0, 1, 0.01) for _ in PLACES]
        self._showing = False
        # handles.js works the sliders of ipywidgets 8. With version 7 they stay on show.
        script = widgets.HTML("" if VERSION_7 else markup.run_script("handles.js"))
        super().__init__([styled(script, "ipw-assets"), *self.sliders])
        styled(self, "ipw-points")
        for index, slider in enumerate(self.sliders):
            slider.observe(partial(self._push, index), "value")
        self.observe(self._show, "value")
        self.value = [[t, 0.5] for t in PLACES]

    def assign(self, value: object, name: str) -> None:
        """Take (t, chance) pairs from Python, or a chance for each of the present points."""
        try:
            given = np.array(value, dtype=float)
        except (TypeError, ValueError):
            given = np.empty(0)
        if given.shape == (len(PLACES),):
            given = np.column_stack([[t for t, _ in self.value], given])
        if given.shape[1:] != (2,) or not 1 <= len(given) <= len(PLACES) or not np.isfinite(given).all():
            raise InputError(
                f"{name} must be up to {len(PLACES)} pairs (t, chance), or {len(PLACES)} chances, "
                f"not {value!r}."
            )
        curve, points = SelectionCurve(*given.T), given.tolist()
        if not curve.rises:
            raise InputError(f"The chances in {name} must never fall as t rises, but they are {value!r}.")
        while len(points) < len(PLACES):
            place = max(PLACES, key=lambda place: min(abs(place - t) for t, _ in points))
            points.append([place, float(curve(place))])
        self.value = sorted(points)

    def preview(self) -> str:
        """Return a look-alike."""
        return markup.div("ipw-points", *(slider.preview() for slider in self.sliders))

    def _push(self, moved: int, change: Mapping[str, Any]) -> None:
        if not self._showing:
            new = change["new"] or LEAST_CHANCE
            self.value = [
                [t, min(old, new) if i < moved else max(old, new) if i > moved else new]
                for i, (t, old) in enumerate(self.value)
            ]
            self._show()

    def _show(self, change: object = None) -> None:
        places = [None, *(t for t, _ in self.value), None]
        self._showing = True
        try:
            for i, (slider, (t, chance)) in enumerate(zip(self.sliders, self.value, strict=True)):
                before, after = places[i], places[i + 2]
                place = "up to" if after == t else "above" if before == t else "at"
                slider.description = f"Chance {place} t = {short_number(round(t, 2)).removesuffix('.00')}"
                slider.value = chance
        finally:
            self._showing = False


class PointsPanel(Panel):
    """A panel with t across and a chance up the side. It tells the page the `places` of the points."""

    def __init__(self, name: str, title: str, height: int) -> None:
        super().__init__(name, title, height)
        self.places: Sequence[float] = PLACES
        styled(self.widget, "ipw-draggable")

    def layers(self) -> tuple[str, str]:
        """Return the layers, with each point's x and the heights of 0 and 1, as shares of the picture."""
        under, over = super().layers()
        across = self.sheet.place(np.array(self.places), 0.0)[:, 0] / self.sheet.size[0]
        down = self.sheet.place(0.0, np.array([0.0, 1.0]))[:, 1] / self.sheet.size[1]
        x, y = (" ".join(f"{share:.4f}" for share in shares) for shares in (across, down))
        return under, over.replace("<svg ", f'<svg data-across="{x}" data-down="{y}" ', 1)
