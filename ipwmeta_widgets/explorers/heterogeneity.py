"""Random-effects pooling: how one trial's result, and τ², change Q, I², the weights and the mean."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

import ipwmeta as im
from ipwmeta import _checks
from ipwmeta.plots import axes, forests, pooling, style
from ipwmeta.plots.axes import short_number, step_above
from ipwmeta_widgets.core import words
from ipwmeta_widgets.core.controls import Action, Choice, Slider
from ipwmeta_widgets.core.explorer import Explorer, Findings
from ipwmeta_widgets.core.panel import Panel
from ipwmeta_widgets.core.sources import call, snippet, source_of

_MOST_NAMED = 20
_BY_TAU2 = ["shares", "estimates", "forest"]


class HeterogeneityExplorer(Explorer):
    """Move one trial's result, or set τ², and see Q, I², the weights and the pooled estimate respond.

    ``result`` is the `DLFit`. τ² follows its estimate until its slider moves, and again after the
    "estimate" button.

    Parameters
    ----------
    studies : Studies or Scenario, optional
        The trials; by default the clopidogrel ones. A scenario is drawn once, with ``rng=1``.
    trial : str or int, optional
        The trial to move, by name or by position from 0; by default the most precise. Choosing
        another puts this one back.
    effect : float, optional
        Its result, on the analysis scale; by default the observed one.
    tau2 : float, optional
        The between-trial variance; by default the estimate.
    panels : list of str, optional
        Which of "forest", "shares", "estimates" and "q" to show; by default all.
    """

    _moves: ClassVar = {"trial": ["forest"], "tau2": _BY_TAU2, "estimate": _BY_TAU2}
    _roomy: ClassVar = {"estimates": 110, "q": 110}

    def __init__(
        self,
        studies: im.Studies | im.Scenario | None = None,
        *,
        trial: str | int | None = None,
        effect: float | None = None,
        tau2: float | None = None,
        panels: Sequence[str] | None = None,
    ) -> None:
        self._source = source_of(studies, "HeterogeneityExplorer", 2)
        given, self._estimated = self._source.studies, True
        self._reach = axes.padded(0, given.effect - given.se, given.effect + given.se)
        most = max(2 * np.median(given.se) ** 2, 3 * im.dersimonian_laird(given).tau2)
        controls = {
            "trial": Choice("Trial to move", dict(enumerate(given.labels))),
            "effect": Slider(f"Its {given.measure}", digits=3),
            "tau2": Slider("Between-trial variance τ²", 0, most, limits=(0, np.inf), digits=3),
            "estimate": Action("Estimate τ² from Q", self.estimate, main=True),
        }
        height = int(np.clip(16 * given.n_published, 90, 12 * _MOST_NAMED))
        cells = [
            [
                Panel("forest", "The trials, with squares sized by weight", height),
                Panel("estimates", "The pooled estimate", 50),
            ],
            [
                Panel("shares", "Each trial's share of the pooled estimate", height),
                Panel("q", "More variation than chance explains?", 50),
            ],
        ]
        if trial is None:
            trial = int(np.argmin(given.se))
        if isinstance(trial, str):
            trial = given.labels.index(_checks.choice(trial, given.labels, "trial"))
        super().__init__(controls, cells, {"trial": trial, "effect": effect, "tau2": tau2}, panels)

    def estimate(self) -> None:
        """Let τ² follow its estimate again, as the button does."""
        self._estimated = True
        self.set(effect=self._value("effect"))

    def reset(self) -> None:
        """Return to the setting that the explorer opened with."""
        self._estimated = True
        super().reset()

    def _studies(self) -> im.Studies:
        effects = self._source.studies.effect.copy()
        effects[self._value("trial")] = self._value("effect")
        return self._source.studies.replace(effect=effects)

    def _adjust(self, name: str) -> None:
        if name == "trial":
            self.controls["effect"].span(*self._reach)
            self.controls["effect"].value = self._source.studies.effect[self._value("trial")]
        self._estimated &= name != "tau2"
        if self._estimated:
            self.controls["tau2"].assign(im.dersimonian_laird(self._studies()).tau2, "tau2")

    def _draw(self) -> Findings:
        studies, trial = self._studies(), self._value("trial")
        tau2, scale = None if self._estimated else self._value("tau2"), studies.scale
        fit, fixed = im.dersimonian_laird(studies, tau2=tau2), im.dersimonian_laird(studies, tau2=0)
        rows = [
            forests.fit_row(fit, "Random effects"),
            forests.fit_row(fixed, "Fixed effect", ink=pooling.FIXED),
        ]
        self._draw_trials(fit, fixed, trial)

        panel = self._panels["estimates"]
        centre = im.dersimonian_laird(self._source.studies).mu
        reach = step_above(max(abs(limit - centre) for row in rows for limit in row[2:4]), 8 * fixed.se)
        if pen := panel.background(reach, notice=studies.notice):
            forests.frame(pen, scale, [row.label for row in rows], (centre - reach, centre + reach))
        forests.draw_rows(panel.marks(), scale, rows)

        panel, largest = self._panels["q"], step_above(1.3 * fit.q, 5 * studies.n_published)
        if pen := panel.background(largest, notice=studies.notice):
            pooling.q_frame(pen, studies.n_published, largest)
        pooling.draw_q(panel.marks(), fit)

        origin = "estimated at" if tau2 is None else "set to"
        sentence = (
            f"Q is {fit.q:.1f} where chance alone would give about {studies.n_published - 1}, so I² is "
            f"{fit.i2:.0%}; with τ² {origin} {short_number(fit.tau2, 3)}, "
            f"the pooled {scale.title} is {words.estimate(scale, rows[0])}."
        )
        moved = studies.effect[trial] != self._source.studies.effect[trial]
        move = f"effect = studies.effect.copy()\neffect[{trial}] = {self._value('effect')}\n"
        code = snippet(
            self._source.code,
            f"{move}studies = studies.replace(effect=effect)" if moved else "",
            f"result = {call('im.dersimonian_laird', 'studies', tau2=tau2)}",
        )
        return Findings(fit, sentence, code)

    def _draw_trials(self, fit: im.DLFit, fixed: im.DLFit, trial: int) -> None:
        studies, forest, shares = fit.studies, self._panels["forest"], self._panels["shares"]
        named = studies.n_published <= _MOST_NAMED
        names = [axes.shortened(label, 18) for label in studies.labels] * named
        limits = axes.padded(self.controls["effect"].min, self.controls["effect"].max, margin=0.04)
        if pen := forest.background(limits, notice=studies.notice):
            forests.frame(pen, studies.scale, names, limits)
            axes.row_axis(pen.ax, names, studies.n_published)
        if pen := shares.background(notice=studies.notice):
            pooling.shares_frame(pen, fixed.shares, names)
        pen = forest.marks()
        forests.draw_trials(pen, studies, fit.shares, size=6.2 if named else 3.5)
        pen.vline(studies.scale.display(fit.mu), style.DL, "Pooled estimate")
        pen.boxes((0, 1), (trial - 0.5, trial + 0.5), style.ALLOWED, "The trial that moves", units="ad")
        pooling.draw_shares(shares.marks(), fit)
