"""A lesson's words as HTML, for the live widget and for a page with no kernel."""

from html import escape

from ipwmeta_widgets.core.markup import asset, div
from ipwmeta_widgets.teaching.experiment import Experiment, Outcome
from ipwmeta_widgets.teaching.run import Run

STYLESHEET = f"<style>{asset('lesson.css')}</style>"
_DOUBT = "These data do not behave like those for which the experiment was written. Trust the figure."


def title(number: int, experiment: Experiment) -> str:
    """Return the title, which is also the experiment's link."""
    text = f"Experiment {number}: {escape(experiment.title)}"
    return div("ipw-name", f'<a href="#{experiment.anchor}">{text}</a>')


def question(experiment: Experiment) -> str:
    """Return the question."""
    return div("ipw-asked", escape(experiment.question))


def explanation(outcome: Outcome, prediction: str | None = None) -> str:
    """Return the mark for the reader's `prediction`, and the explanation."""
    mark = ""
    if outcome.answer is not None:
        answer = escape(outcome.answer.rstrip("."))
        lead = "Answer" if prediction is None else "Not quite. The answer"
        mark = f"<b>{'✓ As you predicted' if prediction == outcome.answer else f'{lead}: {answer}'}.</b> "
    doubt = "" if outcome.holds else div("ipw-caution", _DOUBT)
    return doubt + div("ipw-explained", mark, escape(outcome.explanation))


def written(number: int, run: Run, outcome: Outcome) -> str:
    """Return a whole experiment to read, with its explanation folded."""
    experiment = run.experiment
    choices = "".join(f"<li>{escape(choice)}</li>" for choice in experiment.choices)
    moves = " ".join(f"{run.instruction(i).rstrip('.')}." for i in range(len(experiment.moves)))
    return (
        f'<div class="ipw-written" id="{experiment.anchor}">{title(number, experiment)}{question(experiment)}'
        f"{f'<ul>{choices}</ul>' * bool(choices)}"
        f'<details class="ipw-answer"><summary>{escape(moves)} What happens?</summary>'
        f"{explanation(outcome)}</details></div>"
    )
