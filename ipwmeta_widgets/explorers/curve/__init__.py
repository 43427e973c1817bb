"""The explorer in which a reader draws a selection curve."""

from ipwmeta_widgets.explorers.curve.explorer import CurveExplorer

__all__ = ["CurveExplorer"]
