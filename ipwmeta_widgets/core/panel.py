"""A canvas as a widget, between its title and its legend."""

from html import escape

import ipywidgets as widgets

from ipwmeta_widgets.core import markup
from ipwmeta_widgets.core.canvas import WIDTH, Canvas
from ipwmeta_widgets.core.controls import is_shown, show, styled


class Panel(Canvas):
    """One picture of an explorer's figure. It is laid out for `width` CSS pixels, and scales to any other."""

    def __init__(self, name: str, title: str, height: int = 165, width: int = WIDTH) -> None:
        super().__init__(height, width)
        self.name, self.title = name, title
        self._image: widgets.Image | None = None
        # Every layout and style is a widget too, which the page must be sent, so the parts share theirs.
        self._title = widgets.HTML(_dom_classes=["ipw-title"])
        layout, style = self._title.layout, self._title.style
        self._under, self._over, self._legend = (
            widgets.HTML(layout=layout, style=style, _dom_classes=[name])
            for name in ("ipw-layer", "ipw-layer", "ipw-legend")
        )
        self._picture = widgets.Box([self._under, self._over], layout=layout, _dom_classes=["ipw-picture"])
        self.widget = styled(widgets.VBox([self._title, self._picture, self._legend]), "ipw-panel")
        show(self.widget, False)

    @property
    def image(self) -> widgets.Image:
        """The picture as a PNG in a widget. Once asked for it follows every redraw, which slows them."""
        if self._image is None:
            self._image = widgets.Image(value=self._paint().png(), format="png", layout=self._picture.layout)
            # As a child it is closed with the panel. The stylesheet hides it there.
            self._picture.children = (*self._picture.children, self._image)
        return self._image

    def texts(self) -> list[str]:
        """Return all that a reader can get from the panel in words, apart from the numbers at its ticks."""
        return [self.title, *super().texts()]

    def publish(self) -> None:
        """Send the page whatever has changed since the last time."""
        if not self.changed:
            return
        self._under.value, self._over.value = self.layers()
        self._title.value = escape(self.title)
        self._legend.value = markup.legend(self.legend)
        show(self.widget, True)
        self.changed = False
        if self._copy is not None:
            copy = self._paint()
            if self._image is not None:
                self._image.value = copy.png()

    def preview(self, alt: str = "") -> str:
        """Return the panel as plain HTML."""
        if not is_shown(self.widget):
            return ""
        return markup.div(
            "ipw-panel",
            markup.div("ipw-title", self._title.value),
            markup.picture([self._under.value, self._over.value], alt or self.title),
            markup.div("ipw-legend", self._legend.value),
        )
