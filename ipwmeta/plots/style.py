"""The visual language: a colour, a dash and a marker for each method, the same in every figure.

The hues are Okabe and Ito's for colour-blind readers, with a purple in place of their orange, which
is too close to their vermilion in a dark theme. Methods also differ in dash and marker, so that
colour is never the only cue.
"""

from dataclasses import dataclass, replace
from typing import Any

TEXT = "#1f2933"
MUTED = "#5b6672"
RULE = "#9aa4af"
GRID = "#e9ecef"
CAUTION = "#a23b00"
FONT_SIZE = 9.0
TICK_FONT_SIZE = 8.5
SMALL_FONT_SIZE = 8.0


@dataclass(frozen=True)
class Ink:
    """How a mark looks. Widths and sizes are in points, and a higher `layer` is drawn later."""

    colour: str
    width: float = 1.6
    dash: tuple[float, ...] = ()
    marker: str = "o"
    size: float = 6.0
    alpha: float = 1.0
    hollow: bool = False
    layer: float = 3.0

    @property
    def edge(self) -> float:
        """The width of a marker's outline, which is white unless the marker is hollow."""
        return 1.1 if self.hollow else 0.5

    def replace(self, **changes: Any) -> "Ink":
        """Return a copy with some fields changed."""
        return replace(self, **changes)

    def pale(self, alpha: float = 0.16) -> "Ink":
        """Return the pale version that fills an area behind the lines."""
        return self.replace(alpha=alpha, layer=1.0)


DL = Ink("#D55E00", dash=(4, 2), marker="s")
IPW = Ink("#0072B2", width=2.0, size=6.5, layer=3.5)
SECOND_IPW = Ink("#3FA7E0", dash=(5, 1.5, 1, 1.5), marker="p", size=7.0)
ALL_TRIALS = Ink(TEXT, width=1.3, dash=(1, 1.6), marker="D", size=5.5)
TRIM_AND_FILL = Ink("#7B3294", dash=(2, 1.5), marker="v", size=7.0)
PRESTON = Ink("#CC79A7", dash=(6, 2), marker="^", size=7.0)
COPAS = Ink("#009E73", dash=(4, 1.5, 1, 1.5, 1, 1.5), marker="P", size=7.0)
AVERAGE = Ink("#8C7400", width=2.0, dash=(7, 1.5), marker="X", size=7.0, layer=3.4)
# There are no more hues that every reader can tell apart, so each of these is a shade of its nearest kin's.
REML = Ink("#A84300", dash=(2.5, 1.2), marker="h", size=7.0)
HARTUNG_KNAPP = Ink("#7A3410", dash=(6, 1.2, 2, 1.2), marker="H", size=7.0)
PET_PEESE = Ink("#9A6FD0", dash=(3, 1.2, 1, 1.2), marker="<", size=7.0)
STEP_MODEL = Ink("#B0447F", dash=(3, 3), marker=">", size=7.0)
REGISTRY_COPAS = Ink("#00765A", dash=(8, 1.5, 1, 1.5), marker="*", size=9.0)
BIAS_BOUND = Ink("#5b6672", dash=(1, 2.6), marker="d", size=6.5)

#: The ink of each method, by its name in `ipwmeta.compare`.
METHOD_INKS = {
    "DL": DL,
    "DL, all trials": ALL_TRIALS,
    "REML": REML,
    "Hartung-Knapp": HARTUNG_KNAPP,
    "Trim-and-fill": TRIM_AND_FILL,
    "PET-PEESE": PET_PEESE,
    "Step model": STEP_MODEL,
    "Preston": PRESTON,
    "Copas": COPAS,
    "Registry Copas": REGISTRY_COPAS,
    "Bias bound": BIAS_BOUND,
    "IPW": IPW,
    "Model average": AVERAGE,
}

TRUTH = Ink(TEXT, width=1.2, layer=2.5)
PUBLISHED = Ink("#3d4955", width=1.1, size=5.4, alpha=0.9, layer=2.8)
HIDDEN = Ink("#8a95a1", size=4.6, hollow=True, layer=2.6)
REFERENCE = Ink(RULE, width=0.9, layer=1.5)
CURSOR = Ink(TEXT, size=9.0, width=1.0, hollow=True, layer=5.0)
ALLOWED = Ink("#7d8894", alpha=0.17, layer=0.8)

#: Inks for several selection functions in one figure.
CURVE_INKS = (IPW, SECOND_IPW, Ink("#12355b", dash=(1, 1.4)), Ink("#7d8894", dash=(6, 2)))


def method_ink(name: str) -> Ink:
    """Return the ink of a method, by its name in `ipwmeta.compare`, which is a fit's ``estimator``."""
    return METHOD_INKS.get(name, PUBLISHED)
