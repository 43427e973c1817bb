"""An explorer that asks questions: one experiment at a time, and then the freedom to explore."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from typing import Any

import ipywidgets as widgets

from ipwmeta import InputError, _checks
from ipwmeta_widgets.core import markup
from ipwmeta_widgets.core.controls import Action, show, styled
from ipwmeta_widgets.core.explorer import Explorer, close_widget
from ipwmeta_widgets.teaching import pages, preview
from ipwmeta_widgets.teaching.experiment import Experiment, Outcome
from ipwmeta_widgets.teaching.record import PageLink, Record
from ipwmeta_widgets.teaching.run import Run
from ipwmeta_widgets.teaching.screen import unseen_numbers


class Lesson(widgets.VBox):
    """Leads a reader through `experiments` on an `explorer`.

    Each shows a question, predictions to choose from, a button that sets the controls, and then the
    explanation. "Explore freely" gives back every control and panel. A finished experiment is ticked, and
    its button shows it again with the reader's first prediction. A page of the book keeps all that for them.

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
        self._records = dict.fromkeys(self._runs, Record())
        self._touched: dict[int, int] = {}
        self._presses = self._restored = 0
        self._acting = self._repeating = self._explained = False
        self.step: int | None = None
        self.prediction: str | None = None
        self.outcome: Outcome | None = None
        super().__init__(self._lay_out())
        styled(self, "ipw-lesson", *markup.CARD)
        explorer.on_change(self._explorer_changed)
        self._enter(first, Record())

    def go_to(self, step: int | None) -> None:
        """Start the experiment with this number, or with None let the reader explore freely.

        That goes on from the last move, or from the explorer's opening setting if none has been made.
        """
        if step is not None and step not in self._runs:
            raise InputError(f"The experiments are {', '.join(map(str, self._runs))}; there is no {step!r}.")
        self._touch(step)
        if step is not None:
            self._note(step, Record())
        self._enter(step, Record())

    def predict(self, choice: str) -> None:
        """Choose a prediction, as its button does."""
        if self.step is None or not self._asking:
            raise InputError("There is no question to answer now. Start an experiment with go_to.")
        self.prediction = _checks.choice(choice, self._runs[self.step].experiment.choices, "prediction")
        self._note(self.step, Record(self.prediction))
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
        before, self._acting = self._acting, True
        try:
            yield
        finally:
            self._acting = before
        if not before:
            self._update()

    def _explorer_changed(self) -> None:
        if self._acting or self.step is None:
            return
        run = self._runs[self.step]
        if run.waiting or (self.outcome and run.on_show != self._explained):
            with self._act():
                run.settle()

    def _enter(self, step: int | None, record: Record) -> None:
        """Show a step as `record` has it."""
        unmoved = self.step is not None and not self._runs[self.step].made
        self.step, self.prediction, self._repeating = step, record.prediction, record.done
        with self._act(), self.explorer.unseen():
            if step is None:
                self.explorer._make_room(False)
                self.explorer.focus()
                if unmoved:
                    self.explorer.reset()
            elif record.done:
                self._runs[step].repeat(record.kept)
            else:
                self._runs[step].begin()

    def _visit(self, step: int | None) -> None:
        """Go to a step as the reader left it, as its button does."""
        self._touch(step)
        self._enter(step, Record() if step is None else self._records[step])

    def _explain_again(self) -> None:
        if self.step is not None and self.outcome:
            self._enter(self.step, Record(self.prediction, done=True, kept=self._runs[self.step].kept))

    def _touch(self, step: int | None) -> None:
        """Note for the page that the reader was last here. Free exploring counts with the step before it."""
        if (number := step or self.step) is not None:
            self._touched[number] = max(self._touched.values(), default=0) + 1

    def _note(self, step: int, record: Record) -> None:
        """Keep `record`, unless the experiment is finished: then the first attempt stands."""
        if not self._records[step].done and record != self._records[step]:
            self._records[step] = record
            self._touch(step)

    def _restore(self, message: Mapping[str, Any]) -> None:
        """Take the records that the page has stored, and go to the place that it names, if any."""
        numbers = {run.experiment.anchor: number for number, run in self._runs.items()}
        before, stored = self._records, message["records"]
        self._records = {n: Record.read(stored.get(name), self._runs[n]) for name, n in numbers.items()}
        self._restored = message["serial"]
        if any(record.done and record != self._records[n] for n, record in before.items()):
            self.explorer._forget_reader()
        step = numbers.get(message.get("anchor", ""), self.step)
        with self._act(), self.explorer.unseen():
            if step is not None and (step != self.step or self._records[step] != before[step]):
                self._enter(step, self._records[step])
            if message.get("free"):
                self._enter(None, Record())

    def _perform_all(self) -> dict[int, Outcome]:
        if not self._outcomes:
            with self.explorer.unseen(), self._borrowed() as runs:
                self._outcomes = {number: run.perform() for number, run in runs.items()}
        return self._outcomes

    @contextmanager
    def _borrowed(self) -> Iterator[dict[int, Run]]:
        """Lend the explorer to runs that are not the reader's, and then return to the reader's step."""
        with self._act():
            yield {number: Run(self.explorer, run.experiment) for number, run in self._runs.items()}
            self.explorer.reset()
            self._enter(self.step, Record() if self.step is None else self._records[self.step])

    def _choose(self, index: int) -> None:
        # A click can arrive after the question has gone.
        if self._asking and self.step is not None:
            choices = self._runs[self.step].experiment.choices
            if index < len(choices):
                self.predict(choices[index])

    def _press(self, action: Callable[[], None]) -> None:
        """Answer a button whose meaning then changes. The page takes no more clicks on it until told."""
        self._presses += 1
        try:
            if self.step is not None:
                action()
        finally:
            self._report()

    @property
    def _asking(self) -> bool:
        return self.step is not None and not (self.outcome or self._repeating)

    def _following(self) -> int | None:
        return self.step + 1 if self.step is not None and self.step + 1 in self._runs else None

    def _update(self) -> None:
        run = None if self.step is None else self._runs[self.step]
        self.outcome = outcome = run.outcome if run else None
        self._explained = bool(run and outcome and run.on_show)
        if run and outcome and self.step is not None:
            self._note(self.step, Record(self.prediction, done=True, kept=run.kept))
        self._report()
        for step, button in self._steps.items():
            _flag(button, "ipw-current", step == self.step)
            _flag(button, "ipw-done", step is not None and self._records[step].done)
        show(self._prompt, run is not None)
        show(self._ending, outcome is not None)
        show(self._back, outcome is not None and not self._explained)
        self._explanation.value = self._ending_words()
        self._next.description = pages.NEXT if self._following() else pages.FREE
        if run is None or self.step is None:
            self._title.value = "Guided experiments:"
            return
        self._title.value = pages.title(self.step, run.experiment)
        self._question.value = pages.question(run.experiment)
        choices = run.experiment.choices
        for index, button in enumerate(self._choices):
            choice = choices[index] if index < len(choices) else ""
            show(button, bool(choice))
            button.description, button.disabled = choice, not self._asking
            _flag(button, "ipw-current", choice == self.prediction)
            _flag(button, "ipw-right", outcome is not None and choice == outcome.answer)
        go = pages.AGAIN if outcome else "Working…" if run.waiting else run.instruction(run.made)
        self._go.description = go
        _flag(self._go, "ipw-main", not outcome and bool(self.prediction or run.made or not choices))

    def _ending_words(self) -> str:
        if self.step is None or self.outcome is None:
            return ""
        marked, first = pages.mark(self.outcome, self.prediction), self._records[self.step].prediction
        if first not in (None, self.prediction):
            marked += pages.first_prediction(first)
        return pages.explanation(self.outcome, marked) if self._explained else pages.withheld(marked)

    def _report(self) -> None:
        anchors = {number: run.experiment.anchor for number, run in self._runs.items()}
        records = {anchors[n]: asdict(self._records[n]) for n in anchors}
        touched = {anchors[number]: turn for number, turn in self._touched.items()}
        state = {"anchor": anchors.get(self.step or 0), "over": self.outcome is not None}
        counts = {"presses": self._presses, "restored": self._restored}
        self._link.tell({"records": records, "touched": touched, **state, **counts})

    def _lay_out(self) -> list[widgets.Widget]:
        self._steps: dict[int | None, Action] = {}
        for number, run in self._runs.items():
            button = Action(str(number), partial(self._visit, number))
            self._steps[number] = styled(button, "ipw-numbered", run.experiment.anchor)
            button.tooltip = pages.step_label(number, run.experiment)
        self._steps[None] = styled(Action(pages.FREE, partial(self._visit, None)), "ipw-free")
        most = max(len(each.choices) for each in self.experiments)
        self._choices = [styled(Action("", partial(self._choose, i)), "ipw-choice") for i in range(most)]
        self._go = styled(Action("", partial(self._press, self.move)), "ipw-go")
        go_on = partial(self._press, lambda: self._visit(self._following()))
        self._next = styled(Action("", go_on, main=True), "ipw-next")
        self._back = styled(Action("Back to the explanation", self._explain_again), "ipw-back")
        self._title = styled(widgets.HTML(), "ipw-step-title")
        self._question = styled(widgets.HTML(), "ipw-ask")
        self._explanation = styled(widgets.HTML(), "ipw-explanation")
        choices = styled(widgets.Box([*self._choices, self._go]), "ipw-choices")
        self._prompt = styled(widgets.VBox([self._question, choices]), "ipw-prompt")
        self._ending = styled(widgets.Box([self._explanation, self._back, self._next]), "ipw-outcome")
        self._link = PageLink(self._restore)
        script = markup.run_script("progress.js", "lesson.js")
        assets = styled(widgets.HTML(pages.STYLESHEET + script), "ipw-assets")
        steps = styled(widgets.Box([self._title, *self._steps.values()]), "ipw-steps")
        return [assets, self._link, steps, self._prompt, self.explorer, self._ending]

    def _preview(self) -> str:
        with self.explorer.unseen(), self._borrowed() as runs:
            pictured = [preview.perform(number, run) for number, run in runs.items()]
        self._outcomes = {each.number: each.outcome for each in pictured}
        return preview.lesson(pictured)

    def _repr_mimebundle_(self, **options: object) -> dict[str, Any]:
        return markup.with_preview(super()._repr_mimebundle_(**options), self._preview)

    def __repr__(self) -> str:
        return f"Lesson: {'; '.join(each.title for each in self.experiments)}"


def _flag(widget: widgets.DOMWidget, name: str, on: bool) -> None:
    (widget.add_class if on else widget.remove_class)(name)
