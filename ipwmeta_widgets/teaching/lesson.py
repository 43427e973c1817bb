"""An explorer that asks questions: one experiment at a time, and then the freedom to explore."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import ipywidgets as widgets

from ipwmeta import InputError, _checks
from ipwmeta_widgets.core import markup
from ipwmeta_widgets.core.controls import Action, show, styled
from ipwmeta_widgets.core.explorer import Explorer, close_widget
from ipwmeta_widgets.teaching import pages
from ipwmeta_widgets.teaching.experiment import Experiment, Outcome
from ipwmeta_widgets.teaching.run import Run
from ipwmeta_widgets.teaching.screen import unseen_numbers


class Lesson(widgets.VBox):
    """Leads a reader through `experiments` on an `explorer`.

    Each shows a question, predictions to choose from, a button that sets the controls, and then the
    explanation. "Explore freely" gives back every control and panel.

    Parameters
    ----------
    explorer : Explorer
        Any explorer. The lesson takes charge of it.
    *experiments : Experiment
        The steps, in order.
    first : int
        The number of the first experiment, for a page with several lessons.

    Attributes
    ----------
    step : int or None
        The number of the experiment that is shown, or None while the reader explores freely.
    prediction : str or None
        What the reader has predicted.
    outcome
        Once the experiment is over, its ``explanation``, ``answer``, ``holds`` and ``screens``.

    Examples
    --------
    >>> from ipwmeta_widgets import Experiment, Lesson, SelectionExplorer
    >>> stronger = Experiment(
    ...     "Choosier journals",
    ...     "Which way will the odds ratio move?",
    ...     choices=["Towards 1", "Away from 1"],
    ...     answer="Towards 1",
    ...     move={"beta": 4},
    ...     panels=["weights", "estimates"],
    ...     explain=lambda before, after: f"It goes from {before.effect} to {after.effect}.",
    ...     claim=lambda before, after: before.result.mu < after.result.mu < 0,
    ... )
    >>> Lesson(SelectionExplorer(beta=0), stronger).check()
    """

    def __init__(self, explorer: Explorer, *experiments: Experiment, first: int = 1) -> None:
        if not isinstance(explorer, Explorer):
            raise InputError("A lesson starts with an explorer, as in Lesson(SelectionExplorer(), ...).")
        if not experiments or not all(isinstance(each, Experiment) for each in experiments):
            raise InputError("A lesson needs one Experiment or more, each as an argument of its own.")
        if len({each.anchor for each in experiments}) < len(experiments):
            raise InputError("Give each experiment a different title, because the title makes its link.")
        first = _checks.count(first, "first", 1)
        self.explorer, self.experiments = explorer, experiments
        self._runs = {number: Run(explorer, each) for number, each in enumerate(experiments, first)}
        self._outcomes: dict[int, Outcome] = {}
        self._acting = False
        self.step: int | None = None
        self.prediction: str | None = None
        self.outcome: Outcome | None = None
        super().__init__(self._lay_out())
        styled(self, "ipw-lesson", *markup.CARD)
        explorer.on_change(self._explorer_changed)
        self.go_to(first)

    def go_to(self, step: int | None) -> None:
        """Start the experiment with this number, or with None let the reader explore freely.

        That goes on from the last move, or from the explorer's opening setting if none has been made.
        """
        if step is not None and step not in self._runs:
            raise InputError(f"The experiments are {', '.join(map(str, self._runs))}; there is no {step!r}.")
        unmoved = self.step is not None and not self._runs[self.step].made
        self.step, self.prediction = step, None
        with self._act(), self.explorer.unseen():
            if step is not None:
                self._runs[step].begin()
                return
            self.explorer.focus()
            if unmoved:
                self.explorer.reset()

    def predict(self, choice: str) -> None:
        """Choose a prediction, as its button does."""
        if self.step is None or self.outcome:
            raise InputError("There is no question to answer now. Start an experiment with go_to.")
        self.prediction = _checks.choice(choice, self._runs[self.step].experiment.choices, "prediction")
        self._update()

    def move(self) -> None:
        """Make the experiment's next move, or after the last start it again, as the button does."""
        if self.step is None:
            raise InputError("There is no move to make now. Start an experiment with go_to.")
        if self.outcome:
            self.go_to(self.step)
        elif not (run := self._runs[self.step]).waiting:
            with self._act():
                run.advance()

    def check(self) -> None:
        """Perform every experiment.

        Raises
        ------
        AssertionError
            If a claim is false, or an explanation quotes a number that a reader cannot find on the screen.
        """
        faults = []
        for number, outcome in self._perform_all().items():
            experiment = (run := self._runs[number]).experiment
            visible = [experiment.question, *experiment.choices]
            visible += map(run.instruction, range(len(experiment.moves)))
            visible += (text for screen in outcome.screens for text in screen.texts)
            if not outcome.holds:
                faults.append(f"{experiment.title}: the claim is false. It says: {outcome.explanation}")
            elif unseen := unseen_numbers(outcome.explanation, visible):
                faults.append(f"{experiment.title}: the screen does not show {', '.join(unseen)}.")
        if faults:
            raise AssertionError("\n".join(faults))

    def close(self) -> None:
        """Close the lesson and its explorer."""
        if self.comm is not None:
            self.explorer.close()
            for part in (*self.children, self.layout):
                close_widget(part)
        super().close()

    @contextmanager
    def _act(self) -> Iterator[None]:
        """Change the explorer without taking the changes for the reader's, and then catch up."""
        self._acting = True
        try:
            yield
        finally:
            self._acting = False
        self._update()

    def _explorer_changed(self) -> None:
        if self._acting or self.step is None or not (run := self._runs[self.step]).waiting:
            return
        run.settle()
        self._update()

    def _perform_all(self) -> dict[int, Outcome]:
        if not self._outcomes:
            with self.explorer.unseen():
                with self._act():
                    copies = {n: Run(self.explorer, run.experiment) for n, run in self._runs.items()}
                    self._outcomes = {number: run.perform() for number, run in copies.items()}
                    self.explorer.reset()
                self.go_to(self.step)
        return self._outcomes

    def _choose(self, index: int) -> None:
        # A click can arrive after the question has gone.
        choices = () if self.step is None or self.outcome else self._runs[self.step].experiment.choices
        if index < len(choices):
            self.predict(choices[index])

    def _following(self) -> int | None:
        return self.step + 1 if self.step is not None and self.step + 1 in self._runs else None

    def _update(self) -> None:
        for step, button in self._steps.items():
            _flag(button, "ipw-current", step == self.step)
        run = None if self.step is None else self._runs[self.step]
        self.outcome = outcome = run.outcome if run else None
        show(self._prompt, run is not None)
        show(self._ending, outcome is not None)
        self._explanation.value = pages.explanation(outcome, self.prediction) if outcome else ""
        self._next.description = "Next experiment" if self._following() else "Explore freely"
        if run is None or self.step is None:
            self._title.value = "Guided experiments:"
            return
        self._title.value = pages.title(self.step, run.experiment)
        self._question.value = pages.question(run.experiment)
        choices = run.experiment.choices
        for index, button in enumerate(self._choices):
            choice = choices[index] if index < len(choices) else ""
            show(button, bool(choice))
            button.description, button.disabled = choice, outcome is not None
            _flag(button, "ipw-current", choice == self.prediction)
            _flag(button, "ipw-right", outcome is not None and choice == outcome.answer)
        go = "Start again" if outcome else "Working…" if run.waiting else run.instruction(run.made)
        self._go.description = go
        _flag(self._go, "ipw-main", not outcome and bool(self.prediction or run.made or not choices))

    def _lay_out(self) -> list[widgets.Widget]:
        self._steps: dict[int | None, Action] = {}
        for number, run in self._runs.items():
            button = Action(str(number), partial(self.go_to, number))
            self._steps[number] = styled(button, "ipw-numbered", run.experiment.anchor)
            button.tooltip = f"Experiment {number}: {run.experiment.title}"
        self._steps[None] = styled(Action("Explore freely", partial(self.go_to, None)), "ipw-free")
        most = max(len(each.choices) for each in self.experiments)
        self._choices = [styled(Action("", partial(self._choose, i)), "ipw-choice") for i in range(most)]
        self._go = styled(Action("", lambda: None if self.step is None else self.move()), "ipw-go")
        self._next = styled(Action("", lambda: self.go_to(self._following()), main=True), "ipw-next")
        self._title = styled(widgets.HTML(), "ipw-step-title")
        self._question = styled(widgets.HTML(), "ipw-ask")
        self._explanation = styled(widgets.HTML(), "ipw-explanation")
        choices = styled(widgets.Box([*self._choices, self._go]), "ipw-choices")
        self._prompt = styled(widgets.VBox([self._question, choices]), "ipw-prompt")
        self._ending = styled(widgets.Box([self._explanation, self._next]), "ipw-outcome")
        assets = styled(widgets.HTML(pages.STYLESHEET + markup.run_script("lesson.js")), "ipw-assets")
        steps = styled(widgets.Box([self._title, *self._steps.values()]), "ipw-steps")
        return [assets, steps, self._prompt, self.explorer, self._ending]

    def _preview(self) -> str:
        outcomes = self._perform_all()
        first, *rest = (pages.written(number, run, outcomes[number]) for number, run in self._runs.items())
        classes = " ".join(("ipw-preview", "ipw-lesson", *markup.CARD))
        return markup.div(classes, pages.STYLESHEET, first, self.explorer._preview(), *rest)

    def _repr_mimebundle_(self, **options: object) -> dict[str, Any]:
        return markup.with_preview(super()._repr_mimebundle_(**options), self._preview)

    def __repr__(self) -> str:
        return f"Lesson: {'; '.join(each.title for each in self.experiments)}"


def _flag(widget: widgets.DOMWidget, name: str, on: bool) -> None:
    (widget.add_class if on else widget.remove_class)(name)
