"""Guess what all the trials of a review show, then open the drawer and see who came closest."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import ClassVar

import numpy as np

import ipwmeta as im
from ipwmeta import _checks
from ipwmeta.plots import axes, forests, funnels, scoreboards, style
from ipwmeta.plots.forests import Row
from ipwmeta.plots.pen import Pen
from ipwmeta.plots.scoreboards import GUESS, signed
from ipwmeta.simulation.drawer import Score, drawer_scores, require_hidden_results
from ipwmeta.simulation.scored_methods import BENCHMARK, SCORED_METHODS
from ipwmeta.status import DOUBTFUL
from ipwmeta_widgets.core import words
from ipwmeta_widgets.core.controls import Action, Choice, Slider, Tick, show
from ipwmeta_widgets.core.explorer import Explorer, Findings
from ipwmeta_widgets.core.panel import Panel
from ipwmeta_widgets.core.sources import Source, call, data_sets, load_source, snippet
from ipwmeta_widgets.core.table import Table

Data = im.Studies | im.Scenario


class DrawerExplorer(Explorer):
    """See a review's published trials and its registry, guess what all its trials show, and open the drawer.

    ``result`` is the `DLFit` of the published trials while the drawer is shut, and then the table of
    `~ipwmeta.simulation.open_drawer`.

    A review has one guess. Once its open drawer has been shown, that guess is locked, even after `reset`.

    Parameters
    ----------
    studies : Studies, Scenario, or a dict of them, optional
        Trials with hidden results. A dict offers its keys as reviews, and a value may be a function that
        loads one when it is first chosen. By default `~ipwmeta.datasets.drawer_reviews`, as their labelled
        look-alikes unless they are already on this computer.
    dataset : str, optional
        The review to open with; by default the first.
    guess : float, optional
        In the units of the axis, so an odds ratio is not logged. By default the published trials' estimate.
    opened : bool
        Whether the drawer is open. Choosing another review shuts it.
    panels : list of str, optional
        Which of "funnel" and "drawer" to show; by default both.
    """

    _moves: ClassVar = {"guess": ["funnel"]}

    def __init__(
        self,
        studies: Data | Mapping[str, Data | Callable[[], Data]] | None = None,
        *,
        dataset: str | None = None,
        guess: float | None = None,
        opened: bool = False,
        panels: Sequence[str] | None = None,
    ) -> None:
        given = im.datasets.drawer_reviews("if-missing") if studies is None else studies
        self._data = data_sets(given, "DrawerExplorer")
        self._source = lru_cache(maxsize=None)(self._load)
        self._scores = lru_cache(maxsize=None)(lambda studies: drawer_scores(studies, rng=forests.SEED))
        self._published = lru_cache(maxsize=None)(_published_row)
        self._locked: dict[str, float] = {}
        dataset = _checks.choice(dataset or next(iter(self._data)), self._data, "data set")
        self._source(dataset)  # rejects what has no drawer
        controls = {
            "dataset": Choice("Review", list(self._data)),
            "guess": Slider("Your guess", digits=3),
            "opened": Tick("The drawer is open"),
            "open": Action("Open the drawer", lambda: self.set(opened=not self._value("opened")), main=True),
        }
        show(controls["opened"], False)
        show(controls["dataset"], len(self._data) > 1)
        cells = [[Panel("funnel", "", 255)], [Panel("drawer", "", 255)]]
        super().__init__(controls, cells, {"dataset": dataset, "guess": guess, "opened": opened}, panels)

    def _load(self, dataset: str) -> Source:
        source = load_source(self._data[dataset], "DrawerExplorer")
        require_hidden_results(source.studies, "DrawerExplorer")
        return source

    def _adjust(self, name: str) -> None:
        if name == "dataset":
            self.controls["opened"].value = False
            studies = self._source(self._value("dataset")).studies
            scale, slider, published = studies.scale, self.controls["guess"], self._published(studies)[1]
            # The range comes from the published trials alone, so it gives nothing away.
            low, high = axes.shown(scale, _range(studies, published))
            slider.limits = (1e-9 if scale.is_ratio else -math.inf, math.inf)
            step = 10.0 ** math.floor(math.log10((high - low) / 30))
            slider.span(max(low, step) if scale.is_ratio else low, high, step)
            slider.description = f"Your guess at the {scale.symbol}"
            slider.assign(scale.display(published.estimate), "guess")
        if (locked := self._locked.get(self._value("dataset"))) is not None:
            self.controls["guess"].assign(locked, "guess")
        self.controls["guess"].disabled = locked is not None
        self.controls["open"].description = f"{'Shut' if self._value('opened') else 'Open'} the drawer"

    def _forget_reader(self) -> None:
        self._locked.clear()

    def _publish(self) -> None:
        """Lock the guess as the answer is shown. A lesson that checks itself opens drawers unseen."""
        if self._value("opened") and not self._unseen:
            self._locked.setdefault(self._value("dataset"), self._value("guess"))
            self.controls["guess"].disabled = True
        super()._publish()

    def _draw(self) -> Findings:
        source = self._source(self._value("dataset"))
        studies, scale = source.studies, source.studies.scale
        guess = math.log(self._value("guess")) if scale.is_ratio else self._value("guess")
        fit, published = self._published(studies)
        if not self._value("opened"):
            self._draw_funnel(studies, guess, None)
            if pen := self._drawer_background(studies, "The registry: every trial's size"):
                scoreboards.draw_registry(pen, studies)
            sentence = (
                f"The {studies.n_published} published trials put the {scale.title} at "
                f"{words.estimate(scale, published)}, and journals favour "
                f"{scale.side(studies.direction)}. The drawer holds "
                f"{words.counted(studies.n_unpublished, 'trial')} more, with "
                f"{studies.unpublished_n.sum() / (studies.sizes().sum() + studies.unpublished_n.sum()):.0%} "
                "of all participants. "
            )
            if self._value("dataset") in self._locked:
                sentence += f"You have seen inside, so your guess stays at {words.effect(scale, guess)}."
            else:
                sentence += f"You guess that together they give {words.effect(scale, guess)}."
            return Findings(fit, sentence, snippet(source.code, "result = im.dersimonian_laird(studies)"))

        scores = self._scores(studies)
        answer = next(score.estimate for score in scores if score.method == BENCHMARK)
        rivals = [score for score in scores if score.method != BENCHMARK]
        rivals.sort(key=lambda score: math.inf if math.isnan(score.error) else abs(score.error))
        self._draw_funnel(studies, guess, answer)
        self._draw_errors(studies, guess, answer, rivals)
        code = f"result = {call('im.simulation.open_drawer', 'studies', rng=forests.SEED)}"
        table = Table([score._asdict() for score in scores], studies)
        return Findings(table, _verdict(studies, guess, answer, rivals), snippet(source.code, code))

    def _draw_funnel(self, studies: im.Studies, guess: float, answer: float | None) -> None:
        panel, scale, opened = self._panels["funnel"], studies.scale, answer is not None
        panel.title = "All the trials" if opened else "The published trials"
        if pen := panel.background(studies, opened, notice=studies.notice):
            published = self._published(studies)[1]
            extent = funnels.funnel_limits(studies, _range(studies, published), hidden=opened)
            funnels.frame(pen, scale, *extent, contours=False)
            funnels.draw_trials(pen, studies)
            pen.vline(scale.display(published.estimate), style.DL, "DL, published")
            if answer is not None:
                funnels.draw_hidden(pen, studies)
                pen.vline(scale.display(answer), style.ALL_TRIALS, "All trials")
        panel.marks().vline(scale.display(guess), GUESS.replace(alpha=0.7), "Your guess")

    def _drawer_background(self, studies: im.Studies, title: str) -> Pen | None:
        """Return a pen on bare axes, since the panel holds two kinds of plot in turn."""
        panel = self._panels["drawer"]
        panel.title = title
        if pen := panel.background(studies, title, notice=studies.notice):
            pen.ax.clear()
        return pen

    def _draw_errors(self, studies: im.Studies, guess: float, answer: float, rivals: list[Score]) -> None:
        panel, scale = self._panels["drawer"], studies.scale
        if pen := self._drawer_background(studies, "Estimates, 95% intervals and errors"):
            limits = axes.padded(_range(studies, self._published(studies)[1]), answer)
            forests.frame(pen, scale, ["Your guess", *(score.method for score in rivals)], limits)
            pen.vline(scale.display(answer), style.ALL_TRIALS.replace(layer=2.0), "All trials")
            for y, score in enumerate(rivals, start=1):
                ink = style.method_ink(SCORED_METHODS[score.method].method.name)
                row = Row(*score[:4], ink, score.status in DOUBTFUL, score.interval)
                scoreboards.draw_error(pen, scale, row, answer, y)
        scoreboards.draw_error(panel.marks(), scale, Row("", guess, np.nan, np.nan, GUESS), answer, 0)


def _published_row(studies: im.Studies) -> tuple[im.DLFit, Row]:
    fit = im.dersimonian_laird(studies)
    return fit, forests.fit_row(fit)


def _range(studies: im.Studies, published: Row) -> axes.Limits:
    """Return the range of sensible guesses, which reaches further against the favoured direction."""
    reach = studies.sign * (published.high - published.low) * np.array([-1.5, 0.5])
    return axes.padded(0, published.estimate + reach)


def _verdict(studies: im.Studies, guess: float, answer: float, rivals: list[Score]) -> str:
    scale, ran = studies.scale, [score for score in rivals if math.isfinite(score.error)]
    known = studies.n_published + int(np.isfinite(studies.unpublished_effect).sum())
    beaten = sum(abs(score.error) > abs(guess - answer) + 1e-9 for score in ran)
    return (
        f"All {known} known results put the {scale.title} at {words.effect(scale, answer)}. "
        f"Your error{' on the log scale' * scale.is_ratio} is {signed(guess - answer)}, which beats "
        f"{beaten} of {len(ran)} methods. Closest: {ran[0].method} ({signed(ran[0].error)}). "
        f"Furthest: {ran[-1].method} ({signed(ran[-1].error)})."
    )
