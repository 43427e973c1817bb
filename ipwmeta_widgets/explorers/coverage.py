"""A simulation that runs in front of the reader: does the interval cover as often as it claims?"""

import time
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

import ipwmeta as im
from ipwmeta import _checks
from ipwmeta.methods import METHODS, method_name
from ipwmeta.plots import axes, coverage, style
from ipwmeta.plots.axes import short_number
from ipwmeta.results import interval_title
from ipwmeta.selection import has_slope
from ipwmeta.simulation import Method
from ipwmeta.simulation.replicates import RECORD, Block, run_block
from ipwmeta.simulation.summary import summary_rows
from ipwmeta.weighting.interval_names import reader_name
from ipwmeta_widgets.core import models, words
from ipwmeta_widgets.core.controls import Action, Choice, Count, Progress, Seed, show
from ipwmeta_widgets.core.explorer import Findings
from ipwmeta_widgets.core.job import Job
from ipwmeta_widgets.core.panel import Panel
from ipwmeta_widgets.core.scenarios import ScenarioExplorer
from ipwmeta_widgets.core.sources import call, literal, scenario_code, scenario_of, snippet
from ipwmeta_widgets.core.table import Table

_DEFAULT = im.Scenario(n_studies=50, tau=0.15, selection="1-logit", beta=2)
_PAPER = style.Ink(style.MUTED, width=1.4, dash=(4, 2.5), layer=2.6)
# Seconds of simulation between two pictures.
_STEP = 0.15


class CoverageExplorer(ScenarioExplorer):
    """Run a simulation, and watch intervals pile up against the truth.

    ``result`` is the table of `ipwmeta.simulation.summarise` for the replicates so far, or None before
    the first. Changing anything but the number of replicates starts the count again. In a notebook
    the run goes on in the background; in a script, `run` returns when it is done.

    Parameters
    ----------
    scenario : Scenario, optional
        The world to open with. If it is one of Huang et al. (2023), their result is shown too.
    selection, beta, n_studies, tau, mu : optional
        Replace those of `scenario`. Two parameters have the controls "intercept" and "slope".
    method : str
        Any method of `~ipwmeta.compare`.
    assumed : str, optional
        The selection function that IPW or Preston assumes; by default the true one.
    solver : {"exact", "paper"}
        How IPW estimates two parameters.
    interval : {"bootstrap", "sandwich", "jackknife", "robust"}
        IPW's interval.
    replicates : int
        How many replicates the "run" button goes up to.
    head_start : int
        How many are run before the explorer is first shown, so that its figure is not empty.
    n_resamples, seed : int
        As in `ipwmeta.simulation.run_replicates`.
    panels : list of str, optional
        Which of "pile", "coverage" and "bias" to show; by default all.
    """

    _roomy: ClassVar = {"pile": 240, "coverage": 240, "bias": 240}

    def __init__(
        self,
        scenario: im.Scenario | im.Studies | None = None,
        *,
        selection: str | None = None,
        beta: ArrayLike | None = None,
        n_studies: int | None = None,
        tau: float | None = None,
        mu: float | None = None,
        method: str = "IPW",
        assumed: str | None = None,
        solver: str = "exact",
        interval: str = "bootstrap",
        replicates: int = 200,
        head_start: int = 10,
        n_resamples: int = 1000,
        seed: int = 1,
        panels: Sequence[str] | None = None,
    ) -> None:
        base = scenario_of(scenario, "CoverageExplorer", _DEFAULT)
        self._n_resamples = _checks.count(n_resamples, "n_resamples", 2)
        self._head_start = _checks.count(head_start, "head_start", 0)
        self._records, self._done = np.empty(0, RECORD), 0
        self._job: Job | None = None
        controls = {
            "method": Choice("Method", list(METHODS)),
            "assumed": models.selection_choice("Assumed model"),
            "solver": models.solver_choice(),
            "interval": models.IntervalChoice("Interval"),
            "replicates": Count("Replicates", min(20, _checks.count(replicates, "replicates", 2)), 1000, 20),
            "seed": Seed(),
            "progress": Progress(),
            "run": Action("Run", self.run, main=True),
            "stop": Action("Stop", self.stop),
        }
        cells = [
            [Panel("pile", "95% intervals against the truth", 255)],
            [
                Panel("coverage", "How often they cover it", 90),
                Panel("bias", "The mean error of the estimate", 80),
            ],
        ]
        settings = {"selection": selection, "beta": beta, "n_studies": n_studies, "tau": tau, "mu": mu}
        analysis = {"method": method_name(method), "assumed": assumed, "solver": solver, "interval": interval}
        settings |= analysis | {"replicates": replicates, "seed": seed}
        super().__init__(base, controls, cells, settings, panels)

    @property
    def method(self) -> Method:
        """The analysis that the controls describe."""
        name, assumed, solver, interval = map(self._value, ("method", "assumed", "solver", "interval"))
        if name == "IPW":
            return Method(name, assumed, solver, (interval,))
        return Method(name, assumed if "selection" in METHODS[name].options else None)

    @property
    def running(self) -> bool:
        """Whether a run is under way."""
        return self._job is not None

    def run(self) -> None:
        """Run the remaining replicates, as the button does."""
        if not self.running and self._done < self._value("replicates"):
            self._job = Job(self._step)
            self._enable_buttons()
            self._job.start()

    def finish(self) -> None:
        """Run the rest of a run that is under way, and return when it is done."""
        while self.running:
            self._step()

    def stop(self) -> None:
        """Pause the run, as the button does. `run` carries on from there."""
        self._halt()
        self._refresh()

    def reset(self) -> None:
        """Return to the setting that the explorer opened with."""
        super().reset()
        with self._reporting():
            self._advance(min(self._head_start, self._value("replicates")))
            self._refresh()

    def close(self) -> None:
        """Stop any run, and close the explorer."""
        if getattr(self, "_job", None):
            self._halt()
        super().close()

    def _halt(self) -> None:
        if self._job:
            self._job.stop()
        self._job = None
        self._enable_buttons()

    def _enable_buttons(self) -> None:
        self.controls["run"].disabled = self.running or self._done >= self._value("replicates")
        self.controls["stop"].disabled = not self.running

    def _advance(self, count: int) -> None:
        replicates = range(self._done, self._done + count)
        block = Block(self.scenario, self.method, replicates, self._value("seed"), self._n_resamples)
        self._records, self._done = np.append(self._records, run_block(block)), replicates.stop

    def _step(self) -> bool:
        more, until = False, time.monotonic() + _STEP
        try:
            with self._reporting():
                while self._done < self._value("replicates") and not more:
                    self._advance(1)
                    more = time.monotonic() > until and self._done < self._value("replicates")
                self._refresh()
        finally:
            if not more or self.error:
                self._halt()
                self._announce()
        return self.running

    def _adjust(self, name: str) -> None:
        if name == "replicates":
            self._done = min(self._done, self._value(name))
            self._records = self._records[self._records["replicate"] < self._done]
            return
        self._records, self._done = self._records[:0], 0
        self._halt()
        super()._adjust(name)
        method, assumed = self._value("method"), self.controls["assumed"]
        assumes = "selection" in METHODS[method].options
        assumed.offer(list(METHODS[method].selections() if assumes else im.SELECTION_FUNCTIONS))
        if name in ("selection", "method") and self._value("selection") in assumed.values:
            assumed.value = self._value("selection")
        self.controls["interval"].offer(models.intervals_for(assumed.value))
        show(assumed, assumes)
        show(self.controls["solver"], method == "IPW" and has_slope(assumed.value))
        show(self.controls["interval"], method == "IPW")

    def _draw(self) -> Findings:
        scenario, method, total = self.scenario, self.method, self._value("replicates")
        self.controls["progress"].report(self._done, total)
        self._enable_buttons()
        tally = coverage.SimulatedIntervals.of(self._records, scenario.mu)
        paper = im.datasets.paper_cell(scenario, method)
        self._draw_figure(tally, paper, style.method_ink(method.name), total)

        count = len(tally.low)
        if count:
            sentence = (
                f"In {words.counted(count, 'replicate')}, {method.name}'s "
                f"{interval_title(method.interval_name)} has covered the truth {tally.coverage[-1]:.1%} "
                f"of the time, and its bias is {short_number(tally.bias[-1], 3)}"
            )
        else:
            beta = ", ".join(map(short_number, np.ravel(scenario.beta)))
            sentence = (
                f"Press Run to simulate {total:,} meta-analyses of {scenario.n_studies} trials, with "
                f"μ = {short_number(scenario.mu)}, τ = {short_number(scenario.tau)} and {scenario.selection} "
                f"selection at β = {beta}"
            )
        if paper:
            sentence += (
                f"; Table {paper['table']} of Huang et al. (2023) has {paper['coverage']:.1%} coverage and a "
                f"bias of {short_number(paper['mean'] - scenario.mu, 3)}"
            )
        lost = self._done - count
        caution = (
            f"{words.counted(lost, 'replicate')} left out: too few trials were published, or the fit failed."
        )
        options = {"solver": method.solver, "intervals": tuple(map(reader_name, method.intervals)) or None}
        named = [literal(text) for text in (method.name, method.selection) if text]
        run = f"scenario, method, range({self._done or total})"
        seeding = {"seed": self._value("seed"), "n_resamples": self._n_resamples}
        code = snippet(
            scenario_code(scenario),
            f"method = {call('im.simulation.Method', *named, **options)}",
            f"replicates = {call('im.simulation.run_replicates', run, **seeding)}",
            "result = im.simulation.summarise(scenario, replicates)",
        )
        summary = Table(summary_rows(scenario, self._records)) if self._done else None
        return Findings(summary, f"{sentence}.", code, [caution] * bool(lost))

    def _draw_figure(
        self, tally: coverage.SimulatedIntervals, paper: Any, ink: style.Ink, total: int
    ) -> None:
        scenario, panel = self.scenario, self._panels["pile"]
        # About four standard errors of a pooled estimate, for trials of the usual sizes.
        reach = axes.step_above(5.5 * np.sqrt((0.1 + scenario.tau**2) / scenario.n_studies), 0.3, factor=1.5)
        centre = round(2 * scenario.mu / reach) * reach / 2
        if not self._done:
            # A wide axis stays still while the scenario is being chosen.
            centre, reach = 0.0, axes.step_above(abs(scenario.mu), 1.2)
        if pen := panel.background(centre, reach):
            coverage.pile_frame(pen, (centre - reach, centre + reach))
        coverage.draw_pile(panel.marks(), tally, ink)

        # The first few values of a running mean say little, and need not be on the axis.
        settled = slice(min(20, max(len(tally.low) - 1, 0)), None)
        lowest = min(tally.coverage[settled].min(initial=1), paper["coverage"] if paper else 1)
        panel, floor = self._panels["coverage"], 0.7 if lowest > 0.72 else 0.4 if lowest > 0.42 else 0.0
        extent = axes.step_above(total - 1, 125) if total > 200 else 200
        if pen := panel.background(extent, floor):
            coverage.coverage_frame(pen, extent, floor)
        coverage.draw_running(pen := panel.marks(), 100 * tally.coverage, ink)
        if paper:
            pen.hline(100 * paper["coverage"], _PAPER, "The paper")

        largest = max(
            np.abs(tally.bias[settled]).max(initial=0), abs(paper["mean"] - scenario.mu) if paper else 0
        )
        panel, reach = self._panels["bias"], axes.step_above(largest, 0.06)
        if pen := panel.background(extent, reach):
            coverage.bias_frame(pen, extent, reach)
        coverage.draw_running(pen := panel.marks(), tally.bias, ink)
        if paper:
            pen.hline(paper["mean"] - scenario.mu, _PAPER, "The paper")
