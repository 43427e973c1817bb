"""A lesson's words as HTML, for the live widget and for a page with no kernel."""

from html import escape

from ipwmeta_widgets.core.markup import asset, div
from ipwmeta_widgets.teaching.experiment import Experiment, Outcome

STYLESHEET = f"<style>{asset('lesson.css')}</style>"
AGAIN, FREE, NEXT = "Start again", "Explore freely", "Next experiment"
_DOUBT = "These data do not behave like those for which the experiment was written. Trust the figure."


def title(number: int, experiment: Experiment) -> str:
    """Return the title, which is also the experiment's link."""
    text = escape(step_label(number, experiment))
    return div("ipw-name", f'<a href="#{experiment.anchor}">{text}</a>')


def question(experiment: Experiment) -> str:
    """Return the question."""
    return div("ipw-asked", escape(experiment.question))


def step_label(number: int, experiment: Experiment) -> str:
    """Return the name of the button that leads to an experiment."""
    return f"Experiment {number}: {experiment.title}"


def mark(outcome: Outcome, prediction: str | None) -> str:
    """Return the mark for the reader's `prediction`."""
    if outcome.answer is None:
        return ""
    lead = "Answer" if prediction is None else "Not quite. The answer"
    wrong = f"{lead}: {escape(outcome.answer.rstrip('.'))}"
    return f"<b>{'✓ As you predicted' if prediction == outcome.answer else wrong}.</b> "


def explanation(outcome: Outcome, marked: str) -> str:
    """Return the explanation, after the HTML of a mark."""
    doubt = "" if outcome.holds else div("ipw-caution", _DOUBT)
    return doubt + div("ipw-explained", marked, escape(outcome.explanation))


def first_prediction(prediction: str) -> str:
    """Return a reminder for a reader who has started again and predicted something else."""
    return f"(Your first prediction: {escape(prediction.rstrip('.'))}.) "


def withheld(marked: str) -> str:
    """Return what stands in for an explanation while the figure shows something else."""
    return div("ipw-withheld", marked, "The figure has changed since the experiment.")
