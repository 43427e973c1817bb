"""What the explorer's panels show of the reader's curve, beside the drawings of `ipwmeta.plots`."""

import math
from collections.abc import Sequence

import numpy as np

import ipwmeta as im
from ipwmeta.measures import Measure
from ipwmeta.plots import axes, forests, style, tips
from ipwmeta.plots.axes import Limits, short_number, shown
from ipwmeta.plots.forests import Row
from ipwmeta.plots.pen import Pen
from ipwmeta.plots.style import Ink
from ipwmeta.simulation.drawer import Band

SIGNIFICANT = 1.96
RANGE = Ink("#3FA7E0", width=2.0, layer=3.2)

_SHAPE = Ink(style.TEXT, width=1.1, dash=(3, 2), size=8.0, layer=3.8)
_SCALED = style.IPW.replace(width=2.6)
_TRIALS = style.PUBLISHED.replace(size=6.0, alpha=1.0, layer=4.6)
_PLACE = style.IPW.replace(size=8.0, layer=4.0)
_LIMIT = Ink(style.CAUTION, width=1.1, dash=(1.5, 2), layer=2.0)
_REAL = Ink("#009E73", width=2.4, layer=3.0)
# Trials beyond this reach of t are drawn at the edge, so that the points stay far enough apart for a finger.
_REACH = (-4.0, 5.0)


def t_limits(studies: im.Studies, places: Sequence[float]) -> Limits:
    """Return a range of t, in the favoured direction, that holds the points."""
    return axes.padded([-2, 3], np.clip(studies.sign * studies.t, *_REACH), places, margin=0.05)


def curve_frame(pen: Pen, limits: Limits) -> None:
    """Set up t and the chance of publication, and shade the results that are significant."""
    axes.number_axis(pen.ax, "x", "t, in the direction that journals favour", limits)
    axes.number_axis(pen.ax, "y", "Chance of publication", (0, 1.06))
    axes.gridlines(pen.ax, "y")
    pen.boxes((SIGNIFICANT, limits[1]), (0, 1), Ink("#f1f3f5", layer=0.2), units="da")
    # Above the frame, this also keeps the room that `write_estimate` needs.
    look = {"colour": style.MUTED, "align": "right", "valign": "bottom", "offset": (0, 1)}
    pen.text(1, 1, "significant", units="aa", **look)


def draw_curve(pen: Pen, curve: im.SelectionCurve, fit: im.IPWFit) -> None:
    """Draw the reader's points, the curve that the registry makes of them, and the trials on that."""
    studies, (left, right) = fit.studies, pen.ax.get_xlim()
    t = np.sort(np.concatenate([np.linspace(left, right, 70), curve.t, np.nextafter(curve.t, np.inf)]))
    drawn = curve(t)
    scaled = im.publication_probability(curve, fit.beta, t, direction="positive")
    pen.band(t, (drawn, scaled), style.IPW.pale(0.1))
    pen.line([left, *curve.t, right], curve.probability[[0, *range(len(curve.t)), -1]], _SHAPE)
    pen.points(curve.t, curve.probability, _SHAPE.replace(colour="white", layer=5.0))
    pen.points(curve.t, curve.probability, _SHAPE.replace(hollow=True, layer=5.0), "Drawn")
    pen.line(t, scaled, _SCALED, "Rescaled by the registry")
    across, chance = np.clip(studies.sign * studies.t, left, right), 1 / fit.weights
    pen.points(across, chance, _TRIALS if studies.n_published < 30 else _TRIALS.replace(size=5.0), "Trials")
    pen.tip(
        across,
        chance,
        lambda: tips.published(studies, tips.numbers("Chance π: ", chance), tips.weights(fit.weights)),
    )


def draw_limit(pen: Pen, fit: im.IPWFit, ratio: float) -> None:
    """Draw the least chance that a trial may have, beside the most favoured one, within the limit."""
    if ratio < math.inf:
        floor = 1 / (ratio * fit.weights.min())
        pen.line([0, 1], [floor, floor], _LIMIT, units="ad")
        words, side = f"limit: ratio {ratio:g}", 1 if floor < 0.12 else -1
        look = {"colour": style.CAUTION, "align": "right", "offset": (-2, 7 * side), "backed": True}
        pen.text(1, floor, words, units="ad", **look)


def write_estimate(pen: Pen, scale: Measure, row: Row) -> None:
    """Write the estimate over the curve, where it is seen during a drag even if no other panel is."""
    words = tips.estimates(axes.capitalised(scale.symbol), scale, row.estimate, row.low, row.high)[0]
    colour = style.CAUTION if row.low <= 0 <= row.high else style.IPW.colour
    pen.text(0, 1, words, colour=colour, valign="bottom", offset=(0, 1), units="aa")


def draw_real_curve(pen: Pen, bands: Sequence[Band]) -> None:
    """Draw the share of the known results in each band of t that was published."""
    low, high = np.clip([[band.low, band.high] for band in bands], *pen.ax.get_xlim()).T
    share = np.array([band.published / band.known for band in bands])
    pen.boxes((low, high), (0, share), _REAL.pale(0.12))
    pen.spans(low, high, share, _REAL, "Real")
    words = [f"{_band_name(band)}\t{band.published} of {band.known} were published" for band in bands]
    pen.tip((low + high) / 2, share, lambda: words)


def draw_range_row(pen: Pen, found: im.SelectionRange, y: int) -> None:
    """Draw the range of estimates as a bar, on the line of its interval."""
    scale = found.studies.scale
    (least, greatest), (low, high) = shown(scale, [found.estimates, found.confidence_interval()])
    forests.draw_intervals(pen, np.array([low]), np.array([high]), [y], RANGE)
    pen.boxes((least, greatest), (y - 0.27, y + 0.27), RANGE)
    ends = [" to ".join(short_number(end, 3) for end in pair) for pair in ((least, greatest), (low, high))]
    words = f"Every rising curve\t{pen.ax.x.quantity}: {ends[0]}\t95% interval: {ends[1]}"
    pen.tip((least + greatest) / 2, y, lambda: [words], "row")


def draw_range_strip(pen: Pen, found: im.SelectionRange, label: str = "") -> None:
    """Shade the range of estimates from the top of an effect axis to the bottom."""
    pen.boxes(shown(found.studies.scale, found.estimates), (0, 1), RANGE.pale(0.2), label, units="da")


def draw_place(pen: Pen, scale: Measure, ratio: float, row: Row) -> None:
    """Mark the reader's estimate and its interval, at their curve's selection `ratio`."""
    pen.line([ratio, ratio], shown(scale, [row.low, row.high]), _PLACE)
    pen.points(ratio, shown(scale, row.estimate), _PLACE, row.label)


def draw_beyond_limit(pen: Pen, scale: Measure, ratio: float) -> None:
    """Veil the selection ratios that the limit rules out."""
    if ratio < (end := pen.ax.get_xlim()[1]):
        pen.boxes((ratio, end), (0, 1), Ink("#ffffff", alpha=0.55, layer=2.2), units="da")
        pen.line([ratio, end], shown(scale, [0, 0]), style.REFERENCE.replace(colour=style.MUTED, layer=2.3))
        pen.vline(ratio, _LIMIT.replace(layer=2.4), "Limit")


def _band_name(band: Band) -> str:
    if band.low == -math.inf:
        return f"t up to {band.high:g}"
    return f"t above {band.low:g}" if band.high == math.inf else f"t from {band.low:g} to {band.high:g}"
