"""The sandwich, bootstrap, jackknife and robust intervals of one IPW fit, side by side."""

from collections.abc import Sequence
from functools import lru_cache
from typing import ClassVar

import numpy as np

import ipwmeta as im
from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta.plots import axes, forests, resampling, ridges, style
from ipwmeta.plots.forests import Row
from ipwmeta.selection import has_slope
from ipwmeta.weighting.fit import ridge_of
from ipwmeta.weighting.interval_names import reader_name, stored_name
from ipwmeta_widgets.core import models, words
from ipwmeta_widgets.core.controls import Action, Choice, Count, Seed, Slider, show
from ipwmeta_widgets.core.explorer import Explorer, Findings
from ipwmeta_widgets.core.panel import Panel
from ipwmeta_widgets.core.sources import call, snippet, source_of


class _Intervals(dict[str, im.Interval]):
    """Intervals by their stored names, which also answers to "sandwich"."""

    def __getitem__(self, name: str) -> im.Interval:
        return super().__getitem__(stored_name(name))


class IntervalExplorer(Explorer):
    """Compare the intervals of an IPW estimate, and see the resamples and refits behind them.

    ``result`` is the `IPWFit`, and ``intervals`` maps each interval method to its limits for μ.

    Parameters
    ----------
    studies : Studies or Scenario, optional
        The trials; by default the clopidogrel ones. A scenario is drawn once, with ``rng=1``.
    selection : str
        The selection function. With two parameters the robust interval replaces the jackknife.
    solver : {"exact", "paper"}
        How two parameters are estimated.
    missed : int
        The number of unpublished trials to add; see `with_missed_trials`.
    level : float
        The confidence level.
    n_resamples : int
        The number of bootstrap resamples.
    seed : int
        The bootstrap's ``rng``. The "redraw" button adds 1.
    panels : list of str, optional
        Which of "bootstrap", "intervals" and "refits" to show; by default all.
    """

    _moves: ClassVar = {name: ["intervals", "bootstrap"] for name in ("level", "n_resamples", "redraw")}
    _roomy: ClassVar = {"bootstrap": 220, "intervals": 220, "refits": 220}

    def __init__(
        self,
        studies: im.Studies | im.Scenario | None = None,
        *,
        selection: str = "1-logit",
        solver: str = "exact",
        missed: int = 0,
        level: float = 0.95,
        n_resamples: int = 1000,
        seed: int = 1,
        panels: Sequence[str] | None = None,
    ) -> None:
        self._source = source_of(studies, "IntervalExplorer")
        # A fit remembers its refits, so the level moves without any.
        self._fit = lru_cache(maxsize=8)(self._refit)
        most = max(self._source.studies.n_published, 30, _checks.count(missed, "missed", 0))
        counts = sorted({50, 100, 200, 500, 1000, 2000, 5000, _checks.count(n_resamples, "n_resamples", 2)})
        controls = {
            "selection": models.selection_choice(),
            "solver": models.solver_choice(),
            "missed": Count("Missed trials", 0, most),
            "level": Slider("Confidence level", 0.5, 0.99, 0.01),
            "n_resamples": Choice("Bootstrap resamples", {count: f"{count:,}" for count in counts}),
            "seed": Seed(),
            "redraw": Action("Resample", lambda: self.set(seed=self._value("seed") + 1), main=True),
        }
        cells = [
            [Panel("bootstrap", "The bootstrap distribution", 235)],
            [Panel("intervals", "The intervals", 68), Panel("refits", "", 90)],
        ]
        level = _checks.confidence_level(level)
        settings = {"selection": selection, "solver": solver, "level": level, "n_resamples": n_resamples}
        super().__init__(controls, cells, settings | {"missed": missed, "seed": seed}, panels)

    def _refit(self, selection: str, solver: str, missed: int) -> im.IPWFit:
        studies = self._source.studies
        return im.ipw(im.with_missed_trials(studies, missed) if missed else studies, selection, solver=solver)

    def _adjust(self, name: str) -> None:
        show(self.controls["solver"], has_slope(self._value("selection")))

    def _draw(self) -> Findings:
        selection, solver, count, seed = map(self._value, ("selection", "solver", "n_resamples", "seed"))
        self.intervals, missed = _Intervals(), self._value("missed")
        level, studies = _checks.confidence_level(self._value("level")), self._source.studies
        fit = self._fit(selection, solver, missed)
        resamples = {"n_resamples": count, "rng": seed}
        for name in ("bootstrap", "asymptotic"):
            self.intervals[name] = fit.confidence_interval(method=name, level=level, **resamples)
        if "jackknife" in fit.interval_methods:
            self.intervals["jackknife"] = fit.confidence_interval(method="jackknife", level=level)
            self._draw_jackknife(fit)
        else:
            self.intervals["robust"] = self._draw_ridge(fit, level)
        replicates = fit.bootstrap(**resamples)["mu"]
        doubts = {name: fit.interval_flags(name, level=level) for name in self.intervals}
        self._draw_intervals(fit, self._fit(selection, solver, 0).mu, replicates, doubts)

        parts = [
            f"{words.span(studies.scale, found)} ({reader_name(name)})"
            for name, found in self.intervals.items()
        ]
        sentence = (
            f"IPW puts the {studies.scale.title} at {words.effect(studies.scale, fit.mu)}, with "
            f"{100 * level:g}% intervals of {parts[0]}, {parts[1]} and {parts[2]}."
        )
        options = {"bootstrap": resamples}
        code = snippet(
            self._source.code,
            f"studies = im.with_missed_trials(studies, {missed})" * bool(missed),
            models.ipw_code("result", fit),
            *(
                f"{name} = "
                + call("result.confidence_interval", method=name, level=level, **options.get(name, {}))
                for name in map(reader_name, self.intervals)
            ),
        )
        cautions = [
            f"{reader_name(name).title()}: {flag.explanation}" for name in doubts for flag in doubts[name]
        ]
        return Findings(fit, sentence, code, [*words.cautions(fit), *cautions])

    def _draw_intervals(
        self, fit: im.IPWFit, centre: float, replicates: Array, doubts: dict[str, tuple[im.Status, ...]]
    ) -> None:
        studies, scale, level = fit.studies, fit.studies.scale, self._value("level")
        dl = im.dersimonian_laird(studies)
        reach = axes.step_above(3.3 * float(np.std(replicates)) + abs(fit.mu - centre), 5 * dl.se, factor=1.5)
        limits = (centre - reach, centre + reach)
        panel = self._panels["bootstrap"]
        if pen := panel.background(limits, notice=studies.notice):
            resampling.bootstrap_frame(pen, scale, limits)
            pen.vline(scale.display(0.0), style.REFERENCE)
        resampling.draw_bootstrap(
            panel.marks(), scale, limits, fit.mu, replicates, self.intervals["bootstrap"]
        )

        rows = [
            Row(f"IPW, {reader_name(name)}", fit.mu, *found, style.IPW, bool(doubts[name]))
            for name, found in self.intervals.items()
        ]
        rows.append(forests.fit_row(dl, "DL", level=level))
        panel, labels = self._panels["intervals"], [row.label for row in rows]
        if pen := panel.background(limits, labels, notice=studies.notice):
            forests.frame(pen, scale, labels, axes.padded(limits, dl.confidence_interval(), margin=0.02))
        forests.draw_rows(panel.marks(), scale, rows)

    def _extent(self) -> tuple[int, ...]:
        """Return the counts of missed trials that the last panel makes room for, to stay still in a drag."""
        most = self.controls["missed"].max
        return (0, most // 2, most) if self._value("missed") else (0,)

    def _draw_jackknife(self, fit: im.IPWFit) -> None:
        panel, extent = self._panels["refits"], self._extent()
        if pen := panel.background(fit.selection, extent, notice=fit.studies.notice):
            panel.title = "The jackknife's refits"
            resampling.jackknife_frame(pen, [self._fit(fit.selection, fit.solver, count) for count in extent])
        if pen := panel.marks_for(fit):
            resampling.draw_jackknife(pen, fit)

    def _draw_ridge(self, fit: im.IPWFit, level: float) -> im.Interval:
        panel, profile = self._panels["refits"], ridge_of(fit, level)
        if pen := panel.background(fit.selection, extent := self._extent(), notice=fit.studies.notice):
            panel.title = "The slopes behind the robust interval"
            fullest = self._fit(fit.selection, fit.solver, extent[-1]).studies
            ridges.profile_frame(pen, im.ridge_profile(fullest, fit.selection, level=0.99))
        ridges.draw_profile(panel.marks(), profile)
        return profile.interval
