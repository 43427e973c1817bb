"""A simulation as it runs: intervals against the truth, and coverage and bias so far."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ipwmeta._checks import Array
from ipwmeta._lazy import Axes, pd
from ipwmeta.errors import InputError
from ipwmeta.measures import MEASURES
from ipwmeta.plots import axes, forests, style, tips
from ipwmeta.plots.axes import shown
from ipwmeta.plots.pen import Pen
from ipwmeta.plots.style import Ink
from ipwmeta.results import wald_interval
from ipwmeta.status import Status

#: The most intervals that are drawn at once.
PILE = 80
_SCALE = MEASURES["log OR"]
_MISS = Ink(style.TEXT, width=2.1, layer=3.6)


class SimulatedIntervals(NamedTuple):
    """The usable intervals for μ in a simulation, in the order of their replicates."""

    estimate: Array
    low: Array
    high: Array
    truth: float

    @classmethod
    def of(cls, replicates: Any, truth: float) -> SimulatedIntervals:
        """Read the result of `run_replicates`, and keep the replicates that `summarise` keeps."""
        try:
            parameter, interval, status, *values = (
                np.asarray(replicates[name])
                for name in ("parameter", "interval", "status", "estimate", "low", "high")
            )
        except (KeyError, IndexError, TypeError, ValueError):
            raise InputError("This figure takes the result of run_replicates.") from None
        if len(set(interval)) > 1:
            raise InputError(
                "Choose one interval first, as in replicates[replicates.interval == 'bootstrap']."
            )
        used = (parameter == "mu") & np.isfinite(values[0]) & (status != Status.NOT_CONVERGED.value)
        return cls(values[0][used], values[1][used], values[2][used], truth)

    @property
    def covers(self) -> Any:
        """Whether each interval holds the truth."""
        return (self.low <= self.truth) & (self.truth <= self.high)

    @property
    def coverage(self) -> Array:
        """The share of intervals that hold the truth, after each replicate."""
        return _running_mean(self.covers)

    @property
    def bias(self) -> Array:
        """The mean error, after each replicate."""
        return _running_mean(self.estimate - self.truth)


def interval_pile(replicates: pd.DataFrame, truth: float, *, ax: Axes | None = None) -> Axes:
    """Draw the last 80 intervals of a simulation against the true odds ratio.

    Parameters
    ----------
    replicates : DataFrame
        The result of `run_replicates`, with one kind of interval.
    truth : float
        The scenario's μ.
    ax : Axes, optional
        Where to draw.
    """
    tally = SimulatedIntervals.of(replicates, truth)
    pen = axes.start(ax, (6.0, 5.0))
    pile_frame(pen, axes.padded(truth, tally.low[-PILE:], tally.high[-PILE:]))
    draw_pile(pen, tally, style.IPW)
    return axes.finish(pen)


def running_coverage(replicates: pd.DataFrame, truth: float, *, ax: Axes | None = None) -> Axes:
    """Draw the coverage so far against the number of replicates. The parameters are `interval_pile`'s."""
    tally = SimulatedIntervals.of(replicates, truth)
    pen = axes.start(ax)
    coverage_frame(pen, max(len(tally.low), 2), min(0.7, tally.coverage[-1:].min(initial=1) - 0.1))
    draw_running(pen, 100 * tally.coverage, style.IPW)
    return axes.finish(pen)


def running_bias(replicates: pd.DataFrame, truth: float, *, ax: Axes | None = None) -> Axes:
    """Draw the bias so far against the number of replicates. The parameters are `interval_pile`'s."""
    tally = SimulatedIntervals.of(replicates, truth)
    pen = axes.start(ax)
    bias_frame(pen, max(len(tally.low), 2), 1.1 * np.abs(tally.bias).max(initial=0.01))
    draw_running(pen, tally.bias, style.IPW)
    return axes.finish(pen)


def pile_frame(pen: Pen, limits: axes.Limits) -> None:
    """Set up an odds-ratio axis under `PILE` rows."""
    axes.effect_axis(pen.ax, "x", _SCALE, limits)
    axes.row_axis(pen.ax, [], PILE)
    pen.ax.change("y", limits=(-1.5, PILE))
    axes.label_axis(pen.ax, "y", "Replicates, the latest on top")


def draw_pile(pen: Pen, tally: SimulatedIntervals, ink: Ink) -> None:
    """Draw the latest intervals, with those that miss in heavy black."""
    estimate, low, high = (shown(_SCALE, values[-PILE:]) for values in tally[:3])
    covers = tally.covers[-PILE:]
    pen.vline(_SCALE.display(tally.truth), style.TRUTH, "Truth")
    for rows, look, label in (
        (covers, ink.replace(width=1.1, alpha=0.6), "Covers"),
        (~covers, _MISS, "Misses"),
    ):
        y = np.flatnonzero(rows)
        forests.draw_intervals(pen, low[rows], high[rows], y, look, label)
        pen.points(estimate[rows], y, look.replace(marker="o", size=3.2, alpha=1.0))

    def words() -> list[str]:
        verdicts = np.where(tally.covers, "covers", "misses").tolist()
        names = [f"Interval {i + 1} {verdict} the truth" for i, verdict in enumerate(verdicts)][-PILE:]
        return tips.joined(names, tips.estimates("OR", _SCALE, *(values[-PILE:] for values in tally[:3])))

    pen.tip(estimate, np.arange(len(estimate)), words, "row")


def coverage_frame(pen: Pen, count: float, lowest: float) -> None:
    """Set up coverage against replicates, and shade where a true 95% would mostly wander."""
    axes.number_axis(pen.ax, "x", "Replicates", (0, count), whole=True)
    axes.number_axis(pen.ax, "y", "Coverage (%)", (100 * max(lowest, 0.0), 101))
    pen.ax.change("y", digits=1)
    n = np.geomspace(1, count, 80)
    margin = wald_interval(0.0, 1.0, 0.95).high * np.sqrt(95 * 5 / n)
    pen.hline(95, style.TRUTH.replace(width=0.9), "95%")
    pen.band(n, (95 - margin, np.minimum(95 + margin, 100)), style.ALLOWED, "Chance variation")


def bias_frame(pen: Pen, count: float, reach: float) -> None:
    """Set up bias against replicates."""
    axes.number_axis(pen.ax, "x", "Replicates", (0, count), whole=True)
    axes.number_axis(pen.ax, "y", "Bias (log OR)", (-reach, reach))
    pen.ax.change("y", digits=3)
    pen.hline(0, style.TRUTH.replace(width=0.9), "No bias")


def draw_running(pen: Pen, values: Array, ink: Ink) -> None:
    """Draw a running mean, with a dot at its latest value."""
    pen.line(np.arange(1, len(values) + 1), values, ink.replace(dash=(), width=1.6), "So far")
    pen.points([len(values)] * len(values[-1:]), values[-1:], ink.replace(marker="o"))
    if len(values):
        pen.tip(len(values), values[-1], lambda: [f"After {len(values):,}\t{pen.ax.y.reading(values[-1])}"])


def _running_mean(values: Array) -> Array:
    return np.cumsum(values) / np.arange(1, len(values) + 1)
