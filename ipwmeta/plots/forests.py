"""Forest plots: a row for each trial, or for each method."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ipwmeta._checks import Array, Seed
from ipwmeta._lazy import Axes, pd
from ipwmeta.errors import InputError
from ipwmeta.measures import MEASURES, Measure
from ipwmeta.plots import axes, style, tips
from ipwmeta.plots.axes import Limits, short_number, shown
from ipwmeta.plots.frame import Frame
from ipwmeta.plots.pen import Pen
from ipwmeta.plots.style import Ink
from ipwmeta.plots.wording import one_line
from ipwmeta.random_effects import DLFit, dersimonian_laird
from ipwmeta.results import Fit, wald_interval
from ipwmeta.status import DOUBTFUL
from ipwmeta.studies import Studies
from ipwmeta.weighting.fit import IPWFit
from ipwmeta.weighting.interval_names import check_interval, reader_name

#: The seed of a figure's bootstrap, so that the same call draws the same figure.
SEED = 1

# An estimate has run away if it is this many times further from no effect than a typical interval's far end.
_RUNAWAY = 3.0

_TABLE_COLUMNS = ("method", "selection", "interval", "measure", "estimate", "low", "high")


class Row(NamedTuple):
    """An estimate, on the analysis scale, with a named `interval`. A doubtful one has a hollow marker."""

    label: str
    estimate: float
    low: float
    high: float
    ink: Ink
    doubtful: bool = False
    interval: str = ""

    def shifted(self, by: float) -> Row:
        """Return the row with its estimate and limits moved."""
        return self._replace(estimate=self.estimate + by, low=self.low + by, high=self.high + by)


def forest(
    data: Studies | Fit | pd.DataFrame,
    *,
    fits: Sequence[Fit] | None = None,
    level: float = 0.95,
    interval: str = "bootstrap",
    n_resamples: int = 1000,
    rng: Seed = SEED,
    ax: Axes | None = None,
) -> Axes:
    """Draw a forest plot of trials, or of the methods in a comparison.

    Parameters
    ----------
    data : Studies, Fit or DataFrame
        Trials, whose squares grow with their DerSimonian-Laird weights; a fit, which goes last under its
        own trials; or a table from `compare`. Each pooled estimate is labelled with its kind of interval.
    fits : sequence of Fit, optional
        Pooled estimates to put under the trials; by default DerSimonian-Laird. A doubtful fit or
        interval has a hollow centre.
    level : float
        The confidence level for trials and `fits`. A table has its own.
    interval, n_resamples, rng
        The interval of the IPW fits among `fits`: the ``method``, ``n_resamples`` and ``rng`` of
        `IPWFit.confidence_interval`. The seed is 1 unless another is given.
    ax : Axes, optional
        Where to draw. Allow about 0.22 inches for each row, and one more inch.
    """
    if isinstance(data, Studies | Fit):
        studies, own = (data.studies, [data]) if isinstance(data, Fit) else (data, [])
        if fits is None:
            fits = [] if isinstance(data, DLFit) else [dersimonian_laird(studies)]
        if not isinstance(fits, Sequence) or not all(isinstance(fit, Fit) for fit in fits):
            raise InputError(
                "fits must be a list of fits, such as [dersimonian_laird(studies), ipw(studies)]."
            )
        check_interval(interval)
        pooled = [
            _with_interval(fit_row(fit, level=level, interval=interval, n_resamples=n_resamples, rng=rng))
            for fit in dict.fromkeys([*fits, *own])
        ]
        return _trial_forest(studies, pooled, level, ax)
    scale, rows = _table_rows(data)
    pen = axes.start(ax, (7.0, 1.2 + 0.28 * len(rows)))
    unadjusted = [row for row, method in zip(rows, data["method"], strict=True) if method == "DL"]
    frame(pen, scale, [row.label for row in rows], row_limits(rows, unadjusted))
    draw_rows(pen, scale, rows)
    _write_numbers(pen, scale, rows)
    return axes.finish(pen, str(data["notice"].iloc[0]) if "notice" in data else "")


def frame(pen: Pen, scale: Measure, labels: Sequence[str], limits: Limits, title: str = "") -> None:
    """Set up named rows over an effect axis, with a line at no effect."""
    axes.effect_axis(pen.ax, "x", scale, limits, title)
    axes.row_axis(pen.ax, labels)
    axes.gridlines(pen.ax, "x")
    pen.vline(scale.display(0.0), style.REFERENCE)


def fit_row(
    fit: Fit,
    label: str = "",
    *,
    ink: Ink | None = None,
    level: float = 0.95,
    interval: str = "bootstrap",
    n_resamples: int = 1000,
    rng: Seed = SEED,
) -> Row:
    """Return the row of a fit. The last three arguments choose the interval of an IPW fit."""
    options: dict[str, Any] = {"method": interval, "n_resamples": n_resamples, "rng": rng}
    options = options if isinstance(fit, IPWFit) else {}
    limits = fit.confidence_interval("mu", level=level, **options)
    name = fit.interval_name(options.get("method"))
    doubtful = fit.doubtful or bool(options and fit.interval_flags(name, level=level))
    return Row(label or fit.method, fit.mu, *limits, ink or style.method_ink(fit.estimator), doubtful, name)


def _with_interval(row: Row) -> Row:
    """Add the name of a row's interval to its label, unless it has none."""
    return row._replace(label=f"{row.label}, {row.interval}", interval="") if row.interval else row


def missing_row(label: str) -> Row:
    """Return a row with a name and nothing to draw."""
    return Row(label, np.nan, np.nan, np.nan, style.PUBLISHED)


def row_limits(rows: Sequence[Row], held: Sequence[Row] = ()) -> Limits:
    """Return limits for no effect, for the `held` rows, and for those of `rows` that have not run away.

    An interval far longer than the rest is cut short.
    """
    estimate, low, high = _columns([*held, *within_reach(rows, held)])
    reach = 2.5 * _middle(high - low)
    return axes.padded(0, estimate, np.maximum(low, estimate - reach), np.minimum(high, estimate + reach))


def within_reach(rows: Sequence[Row], held: Sequence[Row] = ()) -> list[Row]:
    """Return the rows that can share an axis without squashing the typical one, or those that are `held`."""
    typical, anchors = (np.fmax.reduce(np.abs(_columns(each))) for each in ([*rows, *held], held))
    furthest = _RUNAWAY * anchors[np.isfinite(anchors)].max(initial=_middle(typical))
    return [row for row in rows if abs(row.estimate) <= furthest]


def _columns(rows: Sequence[Row]) -> Array:
    """Return the estimates, the lower limits and the upper limits."""
    return np.array([row[1:4] for row in rows], dtype=float).reshape(-1, 3).T


def _middle(values: Array) -> float:
    """Return the lower median of the finite values. Of two, the larger may be the runaway."""
    finite = np.sort(values[np.isfinite(values)])
    return float(finite[(len(finite) - 1) // 2]) if len(finite) else np.inf


def draw_rows(pen: Pen, scale: Measure, rows: Sequence[Row], first: int = 0) -> None:
    """Draw each row's marker and interval, starting at row number `first`."""
    for y, row in enumerate(rows, start=first):
        if np.isnan(row.estimate):
            continue
        x = shown(scale, row.estimate)
        nearest = np.clip(x, *pen.ax.get_xlim())
        # Words are written over the interval of an estimate that is off the scale.
        line = row.ink.replace(width=2.0) if nearest == x else row.ink.replace(width=2.0, alpha=0.25)
        draw_intervals(pen, shown(scale, [row.low]), shown(scale, [row.high]), [y], line)
        marker = row.ink.replace(size=row.ink.size + 1.5, layer=4.0)
        pen.points(x, y, marker)
        if row.doubtful:
            _mark_doubt(pen, x, y, marker)
        if nearest != x:
            text = f"{short_number(scale.display(float(row.estimate)), 3)}, off the scale"
            end, side, gap = (0, "left", 7) if x < nearest else (1, "right", -7)
            pen.text(end, y, text, colour=style.CAUTION, align=side, offset=(gap, 0), units="ad", backed=True)
        pen.tip(nearest, y, partial(_row_tip, pen.ax, scale, row, y), "row")


def _row_tip(frame: Frame, scale: Measure, row: Row, y: int) -> list[str]:
    names = frame.y.names or ()
    name = one_line(names[y] if y < len(names) else row.label) + " (doubtful)" * row.doubtful
    found = tips.estimates(frame.x.quantity, scale, row.estimate, row.low, row.high)
    return tips.joined([name], found, *[[f"Interval: {row.interval}"]] * bool(row.interval))


def _mark_doubt(pen: Pen, x: ArrayLike, y: int, marker: Ink) -> None:
    pen.points(x, y, marker.replace(colour="white"))
    pen.points(x, y, marker.replace(hollow=True))
    pen.key("Doubtful", "point", style.PUBLISHED.replace(hollow=True))


def draw_intervals(pen: Pen, low: Array, high: Array, y: ArrayLike, ink: Ink, label: str = "") -> None:
    """Draw horizontal intervals, with an arrowhead where one runs off the axis."""
    left, right = pen.ax.get_xlim()
    pen.spans(np.clip(low, left, right), np.clip(high, left, right), y, ink.replace(dash=()), label)
    for beyond, edge, marker in ((low < left, left, "<"), (high > right, right, ">")):
        if beyond.any():
            pen.points(
                np.full(beyond.sum(), edge), np.asarray(y)[beyond], ink.replace(marker=marker, size=6.0)
            )


def trial_rows(studies: Studies, level: float = 0.95) -> list[Row]:
    """Return a row for each published trial."""
    return [
        Row(axes.shortened(label, 32), effect, *wald_interval(effect, se, level), style.PUBLISHED)
        for label, effect, se in zip(studies.labels, studies.effect, studies.se, strict=True)
    ]


def draw_trials(pen: Pen, studies: Studies, shares: Array, level: float = 0.95, size: float = 6.2) -> None:
    """Draw the published trials in the first rows, as squares with areas in proportion to `shares`."""
    scale, y = studies.scale, np.arange(studies.n_published)
    margin = wald_interval(0.0, 1.0, level).high * studies.se
    low, high = shown(scale, [studies.effect - margin, studies.effect + margin])
    draw_intervals(pen, low, high, y, style.PUBLISHED)
    square = style.PUBLISHED.replace(marker="s", size=size, alpha=1.0, layer=3.0)
    area = np.clip(shares * len(shares), 0.45, 5.0)
    pen.bubbles(shown(scale, studies.effect), y, area, square)
    pen.tip(
        shown(scale, studies.effect), y, lambda: tips.published(studies, tips.shares(shares, "DL")), "row"
    )


def draw_diamond(pen: Pen, scale: Measure, row: Row, y: int) -> None:
    """Draw a pooled estimate as a diamond as wide as its interval."""
    x = np.clip(shown(scale, [row.low, row.estimate, row.high, row.estimate]), *pen.ax.get_xlim())
    if x[1] != shown(scale, row.estimate):  # a clipped diamond would put the estimate at the edge
        draw_rows(pen, scale, [row], y)
        return
    pen.shapes([np.column_stack([x, y + np.array([0, 0.36, 0, -0.36])])], row.ink)
    if row.doubtful:
        _mark_doubt(pen, x[1], y, row.ink.replace(marker="o", size=7.5, layer=4.0))


def comparison_row(scale: Measure, record: Mapping[Any, Any]) -> Row:
    """Read one row of a table from `compare`."""
    method = record["method"]
    options = [method, record["selection"], "paper's solver" if record.get("solver") == "paper" else ""]
    label = ", ".join(option for option in options if isinstance(option, str) and option)
    values = np.array([record["estimate"], record["low"], record["high"]], dtype=float)
    with np.errstate(divide="ignore"):
        estimate, low, high = np.log(values) if scale.is_ratio else values
    interval = reader_name(record["interval"]) if isinstance(record["interval"], str) else ""
    return Row(
        label, estimate, low, high, style.method_ink(method), record.get("status") in DOUBTFUL, interval
    )


def _table_rows(table: pd.DataFrame) -> tuple[Measure, list[Row]]:
    if not all(name in getattr(table, "columns", ()) for name in _TABLE_COLUMNS) or not len(table):
        raise InputError("forest takes a Studies, a fit, or a table from compare with at least one row.")
    known = {name: m for m in MEASURES.values() for name in (m.name, m.symbol, m.title)}
    scale = known.get(table["measure"].iloc[0], MEASURES["effect"])
    return scale, [_with_interval(comparison_row(scale, record)) for record in table.to_dict("records")]


def _trial_forest(studies: Studies, pooled: list[Row], level: float, ax: Axes | None) -> Axes:
    scale, trials = studies.scale, trial_rows(studies, level)
    trials += [missing_row(axes.shortened(label, 32)) for label in studies.unpublished_labels]
    rows = trials + pooled
    pen = axes.start(ax, (7.0, 1.0 + 0.22 * len(rows)))
    frame(pen, scale, [row.label for row in rows], row_limits(pooled, trials))
    draw_trials(pen, studies, dersimonian_laird(studies).shares, level)
    for y, size in enumerate(studies.unpublished_n, start=studies.n_published):
        pen.text(1, y, f"unpublished, n = {size:g}", colour=style.MUTED, offset=(8, 0), units="ad")
    if pooled:
        pen.hline(len(trials) - 0.5, style.REFERENCE.replace(width=0.6))
    for y, row in enumerate(pooled, start=len(trials)):
        draw_diamond(pen, scale, row, y)
    _write_numbers(pen, scale, rows, blank="")
    return axes.finish(pen, studies.notice)


def _write_numbers(pen: Pen, scale: Measure, rows: Sequence[Row], blank: str = "not run") -> None:
    for y, row in enumerate(rows):
        estimate, low, high = (short_number(scale.display(float(value))) for value in row[1:4])
        text = estimate if np.isnan(row.low) else f"{estimate} ({low} to {high})"
        if np.isinf(scale.display(float(row.high))):
            text = f"{estimate} (unbounded)"
        pen.text(1, y, blank if np.isnan(row.estimate) else text, offset=(8, 0), units="ad")
