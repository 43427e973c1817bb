"""The curves that a reader can start from."""

import numpy as np

import ipwmeta as im
from ipwmeta.plots.curves import typical_se
from ipwmeta_widgets.core.points import PLACES

OWN, WORST = "own", "worst"
SHAPES = {
    "ramp": "A ramp up to significance",
    "cliff": "A cliff at significance",
    "none": "No selection",
    WORST: "Worst for the conclusion",
    **{name: name for name in im.SELECTION_FUNCTIONS},
    OWN: "Your own",
}

_DRAWN = {"ramp": [(0, 0.3), (1.96, 0.9)], "cliff": [(1.96, 0.3), (1.96, 0.9)]}


def points_of(shape: str, found: im.SelectionRange) -> list[tuple[float, float]]:
    """Return the (t, chance) pairs of a shape. A named function is traced at its estimate of β."""
    if shape in _DRAWN:
        return _DRAWN[shape]
    studies = found.studies
    if shape in im.SELECTION_FUNCTIONS:
        beta, se = im.ipw(studies, shape).beta, typical_se(studies)
        curve = im.SelectionCurve.from_named(shape, beta, direction=studies.direction, se=se, t=PLACES)
    else:
        curve = (found.worst() if shape == WORST else found.flat).curve
    # Rounding can leave a level stretch falling in its last digit.
    return list(zip(curve.t.tolist(), np.maximum.accumulate(curve.probability).tolist(), strict=True))
