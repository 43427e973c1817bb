"""A lesson for a page with no kernel: a look-alike of the live one, and then every experiment written out."""

import json
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from ipwmeta_widgets.core import layout, markup
from ipwmeta_widgets.core.markup import div
from ipwmeta_widgets.teaching import pages
from ipwmeta_widgets.teaching.experiment import Outcome
from ipwmeta_widgets.teaching.run import Run

_OWN_FIGURE = "You have finished this experiment. Its figure depends on your setting, and needs Python."


class Pictured(NamedTuple):
    """An experiment, with the explorer's HTML `before` and `after` it."""

    number: int
    run: Run
    before: str
    after: str
    outcome: Outcome


def perform(number: int, run: Run) -> Pictured:
    """Do an experiment, and picture it."""
    run.begin()
    before = run.explorer._preview(styles=False)
    outcome = run.complete()
    return Pictured(number, run, before, run.explorer._preview(styles=False), outcome)


def lesson(experiments: Sequence[Pictured]) -> str:
    """Return the first experiment as it opens. preview.js shows the others, from templates."""
    first, last = experiments[0], experiments[-1]
    steps = div(
        "ipw-steps",
        div("ipw-step-title", pages.title(first.number, first.run.experiment)),
        *(_step_button(each, current=each is first) for each in experiments),
        _button(pages.FREE, "ipw-free"),
    )
    summary = f"Read all {len(experiments)} experiments" if len(experiments) > 1 else "Read what happens"
    return div(
        " ".join(("ipw-preview", "ipw-lesson", *markup.CARD)),
        layout.stylesheet() + pages.STYLESHEET,
        *map(_anchor, experiments),
        steps,
        _prompt(first),
        first.before,
        f'<details class="ipw-all"><summary>{summary}</summary></details>',
        *map(_written, experiments),
        *(_template(each, first=each is first, last=each is last) for each in experiments),
        markup.run_script("progress.js", "preview.js"),
    )


def _button(words: str, classes: str, attributes: str = "") -> str:
    return f'<button type="button" class="ipw-button {classes}"{attributes}>{escape(words)}</button>'


def _step_button(each: Pictured, *, current: bool) -> str:
    experiment = each.run.experiment
    classes = f"ipw-numbered {experiment.anchor}" + " ipw-current" * current
    return _button(str(each.number), classes, f' title="{escape(pages.step_label(each.number, experiment))}"')


def _anchor(each: Pictured) -> str:
    """Return where an experiment's link leads. A search takes the title, and quotes the text."""
    experiment = each.run.experiment
    names = f'id="{experiment.anchor}" data-title="{escape(experiment.title)}"'
    return f'<div class="ipw-anchor" {names}><span hidden> {escape(experiment.question)} </span></div>'


def _prompt(each: Pictured) -> str:
    experiment = each.run.experiment
    choices = (_button(choice, "ipw-choice") for choice in experiment.choices)
    go = _button(each.run.instruction(0), "ipw-go" + " ipw-main" * (not experiment.choices))
    return div("ipw-prompt", pages.question(experiment), div("ipw-choices", *choices, go))


def _written(each: Pictured) -> str:
    """Return a whole experiment to read, with its result folded. The spaces part its words for a search."""
    run, experiment = each.run, each.run.experiment
    choices = " ".join(f"<li>{escape(choice)}</li>" for choice in experiment.choices)
    moves = " ".join(f"{run.instruction(i).rstrip('.')}." for i in range(len(experiment.moves)))
    return (
        f'<div class="ipw-written"> {pages.title(each.number, experiment)} {pages.question(experiment)} '
        f"{f'<ul>{choices}</ul>' * bool(choices)} "
        f'<details class="ipw-answer"><summary>{escape(moves)} What happens?</summary> '
        f"{each.after} {pages.explanation(each.outcome, pages.mark(each.outcome, None))} </details></div>"
    )


def _template(each: Pictured, *, first: bool, last: bool) -> str:
    """Return what the look-alike needs for an experiment, other than the figures that the page has."""
    experiment, outcome = each.run.experiment, each.outcome
    marks = "".join(
        f'<span data-choice="{escape(choice or "")}">{pages.mark(outcome, choice)}</span>'
        for choice in (None, *experiment.choices)
    )
    words = div("ipw-explanation", pages.explanation(outcome, marks))
    go_on = _button(pages.FREE if last else pages.NEXT, "ipw-main ipw-next")
    own = div("ipw-withheld", _OWN_FIGURE) * bool(experiment.keep)
    facts = f'data-answer="{escape(outcome.answer or "")}" data-kept="{escape(json.dumps(each.run.kept))}"'
    return (
        f"<template {facts}>{pages.title(each.number, experiment)}{_prompt(each)}"
        f"{'' if first else each.before}{_button(pages.AGAIN, 'ipw-go ipw-again')}"
        f"{div('ipw-outcome', words, go_on)}{own}</template>"
    )
