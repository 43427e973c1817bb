"""A lesson, driven through its buttons as a reader would."""

import asyncio
import json
import re
from html import unescape

import ipywidgets as widgets
import numpy as np
import pytest

import ipwmeta as im
import ipwmeta_widgets as iw
from ipwmeta_widgets.core.controls import is_shown
from ipwmeta_widgets.teaching.screen import unseen_numbers

STUDIES = im.datasets.clopidogrel()
FIRST, SECOND = "experiment-choosier-journals", "experiment-gentler"
CHANGES = {"copas": False, "opened": False, "n_studies": 30}


def ratio(beta):
    return f"{np.exp(im.ipw(STUDIES, '1-logit', beta=beta).mu):.3f}"


def experiment(title="Choosier journals", **changes):
    parts = {
        "choices": ["Towards 1", "Away from 1"],
        "answer": "Towards 1",
        "start": {"beta": 0},
        "move": {"beta": 4},
        "panels": ["estimates"],
        "explain": lambda before, after: f"From {before.effect} to {after.effect}.",
        "claim": lambda before, after: before.result.mu < after.result.mu,
    }
    return iw.Experiment(title, "Which way?", **parts | changes)


@pytest.fixture
def make():
    made = []

    def make(*experiments, explorer=None, **options):
        explorer = explorer or iw.SelectionExplorer(STUDIES, beta=2, panels=["curve", "estimates"])
        made.append(explorer)
        made.append(iw.Lesson(explorer, *experiments, **options))
        return made[-1]

    yield make
    for widget in reversed(made):
        widget.close()


def visible(widget):
    if is_shown(widget):
        yield widget
        for child in getattr(widget, "children", ()):
            yield from visible(child)


def press(lesson, words):
    next(w for w in visible(lesson) if isinstance(w, widgets.Button) and w.description == words).click()


def text(lesson):
    return " ".join(w.value for w in visible(lesson) if isinstance(w, widgets.HTML))


def shown(parts):
    return [name for name, part in parts.items() if is_shown(getattr(part, "widget", part))]


def part(lesson, name):
    return next(w for box in lesson.children for w in getattr(box, "children", ()) if name in w._dom_classes)


def restore(lesson, records, **place):
    """Do as the page does with what it has stored."""
    part(lesson, "ipw-inbox").value = json.dumps({"serial": 1, "records": records, **place})


def report(lesson):
    return json.loads(unescape(re.search('data-report="(.*)"', part(lesson, "ipw-report").value)[1]))


def ticked(lesson):
    return [w.description for w in visible(lesson) if "ipw-done" in w._dom_classes]


def test_a_reader_predicts_moves_reads_and_goes_on(make):
    lesson = make(experiment(), experiment("Gentler", move={"beta": 1}))
    explorer = lesson.explorer
    assert (shown(explorer.controls), shown(explorer.panels)) == (["beta"], ["estimates"])
    assert explorer.controls["beta"].value == 0
    assert ratio(4) not in text(lesson)
    press(lesson, "Away from 1")
    press(lesson, "Set “Selection strength β” to 4")
    assert f"Not quite. The answer: Towards 1.</b> From {ratio(0)} to {ratio(4)}." in text(lesson)

    press(lesson, "Next experiment")
    assert (lesson.step, lesson.prediction, explorer.controls["beta"].value) == (2, None, 0)
    press(lesson, "Towards 1")
    lesson.move()
    assert "As you predicted" in text(lesson)
    press(lesson, "Start again")
    assert lesson.outcome is None

    press(lesson, "Explore freely")
    assert shown(explorer.panels) == ["curve", "estimates"]
    assert {"selection", "beta", "reset"} <= set(shown(explorer.controls))
    assert "Which way?" not in text(lesson)


def test_a_finished_experiment_comes_back_with_its_figure_and_the_first_prediction(make):
    lesson = make(experiment(), experiment("Gentler", move={"beta": 1}))
    press(lesson, "Away from 1")
    lesson.move()
    press(lesson, "Start again")
    press(lesson, "Towards 1")
    lesson.move()
    assert "As you predicted.</b> (Your first prediction: Away from 1.)" in text(lesson)
    press(lesson, "2")
    press(lesson, "Towards 1")
    press(lesson, "1")
    assert (ticked(lesson), lesson.explorer.controls["beta"].value) == (["1"], 4)
    assert f"Not quite. The answer: Towards 1.</b> From {ratio(0)} to {ratio(4)}." in text(lesson)
    press(lesson, "Next experiment")
    assert (lesson.prediction, lesson.outcome) == ("Towards 1", None)


@pytest.mark.parametrize("change", [lambda it: it.set(tau=0.1), lambda it: it.controls["redraw"].click()])
def test_an_explanation_gives_way_once_the_figure_changes_and_can_be_brought_back(make, change):
    more = iw.Experiment("More", "So?", move={"n_studies": 80}, explain=lambda a, b: f"It is {b.effect}!")
    lesson = make(more, explorer=iw.SimulationExplorer(plain=True))
    lesson.move()
    explanation, sentence = lesson.outcome.explanation, lesson.explorer.sentence
    change(lesson.explorer)
    assert explanation not in text(lesson)
    press(lesson, "Back to the explanation")
    assert explanation in text(lesson)
    assert lesson.explorer.sentence == sentence


def test_what_one_lesson_reports_puts_another_in_the_same_state(make):
    steps = experiment(), experiment("Gentler", move={"beta": 1}, keep=["direction"], claim=None)
    lesson, later = make(*steps), make(*steps)
    assert report(lesson)["touched"] == {}  # so a page that is only opened stores nothing
    press(lesson, "Away from 1")
    press(lesson, "2")
    press(lesson, "Towards 1")
    lesson.explorer.set(direction="positive")
    lesson.move()
    restore(later, report(lesson)["records"], anchor=SECOND)
    assert (later.step, ticked(later), later.explorer.sentence) == (2, ["2"], lesson.explorer.sentence)
    assert (later.prediction, later.outcome.explanation) == ("Towards 1", lesson.outcome.explanation)
    assert report(later)["touched"] == {}
    press(later, "1")
    assert later.prediction == "Away from 1"
    restore(later, {}, anchor=FIRST)
    assert (later.prediction, ticked(later)) == (None, [])


@pytest.mark.parametrize(
    "damage",
    [
        {"prediction": "No longer on offer"},
        {"prediction": ["Towards 1"], "kept": "text"},
        {"kept": [7]},
        {"kept": [{"beta": 1e9, "direction": "sideways", "selection": "2-logit"}, {}]},
        {"kept": [{"beta": "1", "direction": {}}]},
    ],
)
def test_a_stored_record_that_does_not_suit_the_experiment_does_no_harm(make, damage):
    lesson = make(experiment(keep=["beta", "direction"]), experiment("Gentler"))
    restore(lesson, {FIRST: {"done": True} | damage, SECOND: "text", "experiment-gone": {"done": True}})
    assert (lesson.prediction, ticked(lesson)) == (None, ["1"])
    assert f"<b>Answer: Towards 1.</b> From {ratio(0)} to {ratio(4)}." in text(lesson)


def test_a_guess_is_locked_by_finishing_but_not_by_the_preview_and_clearing_frees_it(make):
    opening = iw.Experiment("Open", "So?", move={"opened": True}, keep=["guess"], explain="So.")
    lesson = make(opening, explorer=iw.DrawerExplorer(im.datasets.axfors(look_alike=True)))
    guess = lesson.explorer.controls["guess"]
    assert "Your error" in lesson._repr_mimebundle_()["text/html"]
    assert not guess.disabled
    restore(lesson, {"experiment-open": {"done": True, "kept": [{"guess": guess.min}]}})
    assert (guess.value, guess.disabled) == (guess.min, True)
    restore(lesson, {})
    assert not guess.disabled


def test_long_work_is_repeated_in_the_background(make):
    explorer = iw.CoverageExplorer(method="DL", replicates=20, head_start=0, panels=["pile"])
    moves = [{"run": True}, {"n_studies": 20, "run": True}]
    run = iw.Experiment("Run", "How?", choices=["A", "B"], move=moves, explain=lambda a, b, c: c.sentence)
    lesson = make(run, explorer=explorer)

    async def read():
        restore(lesson, {"experiment-run": {"prediction": "A", "done": True}})
        assert (explorer.running, lesson.outcome) == (True, None)
        press(lesson, "B")
        while explorer.running:
            await asyncio.sleep(0.01)
        assert (lesson.prediction, lesson.outcome.explanation) == ("A", explorer.sentence)
        assert explorer.scenario.n_studies == 20

    asyncio.run(read())


def test_exploring_goes_on_from_the_last_move_or_else_from_the_opening_setting(make):
    lesson = make(experiment(start={"direction": "positive"}, claim=None))
    direction = lesson.explorer.controls["direction"]
    lesson.go_to(None)
    assert direction.value == "negative"
    lesson.go_to(1)
    lesson.move()
    lesson.go_to(None)
    assert direction.value == "positive"


def test_a_move_undoes_the_readers_changes_but_for_those_it_keeps(make):
    lesson = make(experiment(), experiment("Turned", keep=["direction"], claim=None))
    lesson.explorer.set(selection="1-mlogit", direction="positive")
    lesson.move()
    assert lesson.outcome.explanation == f"From {ratio(0)} to {ratio(4)}."
    lesson.go_to(2)
    lesson.explorer.set(selection="1-mlogit", direction="positive")
    lesson.move()
    values = lesson.outcome.screens[-1].values
    assert (values["selection"], values["direction"], values["beta"]) == ("1-logit", "positive", 4)


def test_several_moves_take_a_press_each_and_may_press_the_explorers_buttons(make):
    moves = [{"beta": 4}, {"estimate": True}]
    lesson = make(experiment(move=moves, claim=None, explain=lambda a, b, c: c.effect))
    lesson.move()
    assert lesson.outcome is None
    press(lesson, lesson.explorer.controls["estimate"].description)
    assert lesson.outcome.explanation == f"{np.exp(im.ipw(STUDIES, '1-logit').mu):.3f}"


def test_the_explanation_waits_for_a_run_in_the_background(make):
    explorer = iw.CoverageExplorer(method="DL", replicates=20, head_start=0, panels=["pile"])
    run = iw.Experiment("Run", "How often?", move={"run": True}, explain=lambda a, b: b.sentence)
    lesson = make(run, explorer=explorer)

    async def read():
        lesson.move()
        assert lesson.outcome is None
        explorer.set(tau=0.2)  # the reader interrupts, so there is nothing to explain
        assert lesson.outcome is None
        lesson.move()
        while explorer.running:
            await asyncio.sleep(0.01)
        assert lesson.outcome.explanation.startswith("In 20 replicates")
        lesson.check()

    asyncio.run(read())


def test_a_false_claim_marks_nothing_warns_the_reader_and_fails_the_check(make):
    lesson = make(experiment(claim=lambda before, after: after.result.mu < before.result.mu))
    lesson.predict("Towards 1")
    lesson.move()
    assert "As you predicted" not in text(lesson)
    assert "Trust the figure" in text(lesson)
    with pytest.raises(AssertionError, match="Choosier journals: the claim is false"):
        lesson.check()


def test_the_check_refuses_a_number_that_is_not_on_the_screen(make):
    make(experiment()).check()
    with pytest.raises(AssertionError, match=r"does not show 0\.1234\."):
        make(experiment(explain="It is 0.1234 at β = 4.")).check()


@pytest.mark.parametrize(
    ("quoted", "screen", "missing"),
    [
        ("0.366", "0.365", ["0.366"]),
        ("0.8, or 80%, of 2,214", "0.80 and 2214", []),
        ("−0.5", "-0.50", []),
        ("2-probit and β2 in Chapter 12, after Huang et al. (2023)", "", []),
        ("2 trials", "2-probit", ["2"]),
    ],
)
def test_which_numbers_count_as_seen(quoted, screen, missing):
    assert unseen_numbers(quoted, [screen]) == missing


def test_the_preview_has_every_experiment_with_its_link_and_its_text_stays_text(make):
    lesson = make(experiment(), experiment("Is β <b>large</b>?", choices=["<i>"], answer="<i>"), first=3)
    html = lesson._repr_mimebundle_()["text/html"]
    anchors = re.findall('id="(experiment-[^"]*)"', html)
    assert anchors == ["experiment-choosier-journals", "experiment-is-β-b-large-b"]
    written = re.findall('<details class="ipw-answer">.*?</details>', html, re.S)
    assert [f"From {ratio(0)} to {ratio(4)}." in each for each in written] == [True, True]
    assert all(f"odds ratio at {ratio(4)}" in each for each in written)  # with the figure that it describes
    assert "Experiment 4: Is β &lt;b&gt;large" in html
    assert "<i>" not in html
    assert (lesson.step, lesson.outcome, lesson.explorer.controls["beta"].value) == (3, None, 0)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"answer": "Up"}, "'Up', which is not one of its choices"),
        ({"move": {}}, "needs a move"),
        ({"move": 4}, "needs a move"),
        ({"move": {"bta": 1}}, "unknown control 'bta'"),
        ({"panels": "funnel"}, "unknown panel 'funnel'"),
        ({"button": ["One", "Two"]}, "words for 2 buttons"),
        ({"choices": ["Towards 1"] * 2}, "same choice twice"),
    ],
)
def test_a_faulty_experiment_is_named(make, changes, message):
    with pytest.raises(im.InputError, match=f"'Choosier journals' .*{message}"):
        make(experiment(**changes))


def test_closing_a_lesson_frees_every_widget():
    before = set(widgets.widget._instances)
    iw.Lesson(iw.SelectionExplorer(STUDIES, panels=["estimates"]), experiment()).close()
    assert set(widgets.widget._instances) <= before


@pytest.mark.parametrize(
    ("build", "key"),
    [
        (lambda: iw.MethodComparison(im.datasets.antidepressants(look_alike=True)), "method"),
        (lambda: iw.DrawerExplorer(im.datasets.axfors(look_alike=True), opened=True), "method"),
        (lambda: iw.CoverageExplorer(method="DL"), "parameter"),
    ],
)
def test_a_screens_rows_are_its_table_and_outlast_the_setting(build, key):
    explorer = build()
    screen, table = iw.Screen(explorer), explorer.result
    explorer.set(**next({name: value} for name, value in CHANGES.items() if name in explorer.controls))
    assert not table.equals(explorer.result)
    assert table.equals(screen.result)
    assert list(screen.rows) == list(table[key])
    rows = [vars(row) for row in screen.rows.values()]
    np.testing.assert_equal(rows, table.drop(columns="notice", errors="ignore").to_dict("records"))
    explorer.close()
