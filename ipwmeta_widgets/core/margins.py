"""What surrounds a panel's marks: ticks, axis labels and the data's notice, and the room that they need."""

import math
import textwrap

from ipwmeta.plots import style
from ipwmeta.plots.frame import Axis
from ipwmeta.plots.pen import Label, Pen
from ipwmeta.plots.style import FONT_SIZE, TICK_FONT_SIZE, Ink
from ipwmeta.plots.wording import tick_label
from ipwmeta_widgets.core import svg
from ipwmeta_widgets.core.svg import PIXEL, POINT, Sheet

NOTICE_FONT_SIZE = style.SMALL_FONT_SIZE - 0.5

# The lengths that `axes.apply_style` and matplotlib's defaults give a plain figure.
_TICK, _TICK_GAP, _LABEL_GAP = 3 * POINT, 5.5 * POINT, 4 * POINT
_RULE, _GRID = Ink(style.RULE, width=0.8), Ink(style.GRID, width=0.7)
_EDGE = 3 * PIXEL
_TICK_HEIGHT, _LABEL_HEIGHT = TICK_FONT_SIZE * POINT, FONT_SIZE * POINT
_NOTICE_LINE = 12.5 * PIXEL


def wrapped(notice: str, width: int) -> str:
    """Break a notice into lines that fit `width` CSS pixels."""
    return textwrap.fill(notice, int(width / 6.15))


def lay_out(pen: Pen, width: int, height: int, notice: str) -> Sheet:
    """Place a frame `height` CSS pixels tall in a picture `width` wide, with room for the pen's labels."""
    frame, across, tall = pen.ax, width * PIXEL, height * PIXEL
    left = _EDGE + _tick_room(frame.y) + bool(frame.y.label) * (_LABEL_GAP + _LABEL_HEIGHT)
    below = _EDGE + _TICK_GAP + _TICK_HEIGHT + _LABEL_GAP + _LABEL_HEIGHT
    left, right, top = max(left, 24 * PIXEL), 12.0 * PIXEL, 8.0 * PIXEL
    draft = Sheet(frame, left, 0, across - left - right, tall, (across, tall))
    boxes = [draft.extent(mark) for mark in pen.drawn if isinstance(mark, Label)]
    for x, name in zip(draft.place(frame.x.ticks(), 0, "da")[:, 0], _names(frame.x), strict=True):
        length = svg.text_width(name, TICK_FONT_SIZE)
        boxes.append((x - length / 2, 0, length, 0))
    for x, y, length, _ in boxes:
        left = max(left, draft.left - x + _EDGE)
        right = max(right, x + length - draft.left - draft.width + _EDGE)
        top = max(top, _EDGE - y)
    top = max(top, (svg.text_width(frame.y.label, FONT_SIZE) - tall) / 2)
    if notice:
        below += 5 * PIXEL + _NOTICE_LINE * len(notice.splitlines())
    # Multiples of 3 pixels are exact in inches, so the same picture as a PNG has just this size.
    total = 3 * PIXEL * math.ceil((top + tall + below) / (3 * PIXEL))
    inner = max(across - left - right, across / 5)
    return Sheet(frame, round(left), round(top), round(inner), tall, (across, total))


def background(sheet: Sheet, pen: Pen, notice: str) -> str:
    """Return an svg element with the paper, the axes, the notice and the pen's marks."""
    frame, left, top, width, height, (across, total) = sheet
    bottom = top + height
    xs = sheet.place(frame.x.ticks(), 0, "da")[:, 0].tolist()
    ys = sheet.place(0, frame.y.ticks(), "ad")[:, 1].tolist()
    grid = "".join(f"M{x:.0f} {top}v{height}" for x in xs if frame.x.grid)
    grid += "".join(f"M{left} {y:.0f}h{width}" for y in ys if frame.y.grid)
    rules = f"M{left} {bottom}h{width}" + "".join(f"M{x:.0f} {bottom}v{_TICK:.0f}" for x in xs)
    if frame.y.names is None:
        rules += f"M{left} {top}v{height}" + "".join(f"M{left} {y:.0f}h{-_TICK:.0f}" for y in ys)
    around = svg.stroke(rules, _RULE)
    level = bottom + _TICK_GAP + _TICK_HEIGHT / 2
    for x, name in zip(xs, _names(frame.x), strict=True):
        around += svg.text(x, level, name, TICK_FONT_SIZE, style.MUTED, "center")
    colour = style.MUTED if frame.y.names is None else style.TEXT
    for y, name in zip(ys, _names(frame.y), strict=True):
        around += svg.text(left - _TICK_GAP, y, name, TICK_FONT_SIZE, colour, "right")

    middle = min(left + width / 2, across - svg.text_width(frame.x.label, FONT_SIZE) / 2)
    level = bottom + _TICK_GAP + _TICK_HEIGHT + _LABEL_GAP + _LABEL_HEIGHT / 2
    around += svg.text(middle, level, frame.x.label, FONT_SIZE, style.TEXT, "center")
    level = left - _tick_room(frame.y) - _LABEL_GAP - _LABEL_HEIGHT / 2
    turned = ' transform="rotate(-90)"'
    around += svg.text(-top - height / 2, level, frame.y.label, FONT_SIZE, style.TEXT, "center", turned)
    level = total - _EDGE - _NOTICE_LINE * len(notice.splitlines()) / 2
    around += svg.text(across / 2, level, notice, NOTICE_FONT_SIZE, style.CAUTION, "center")
    paper = f'<rect width="{across}" height="{total}" fill="#fff"/>'
    return svg.layer(sheet, pen, "ipw-background", (0, paper), (0.5, svg.stroke(grid, _GRID)), (2.5, around))


def _names(axis: Axis) -> list[str]:
    return [tick_label(tick) for tick in axis.ticks()] if axis.names is None else list(axis.names)


def _tick_room(axis: Axis) -> float:
    return max((_TICK_GAP + svg.text_width(name, TICK_FONT_SIZE) for name in _names(axis)), default=0.0)
