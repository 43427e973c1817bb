"""A reader's predictions and finished experiments are kept, before Python starts and after."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import ipwmeta as im
from audit import serious_violations
from reader import come_to_rest
from turning import live, swapping, turn_to

LIVE, PREVIEW = ".ipw-output:not(.ipw-drawing) .ipw-lesson", ".ipw-lesson.ipw-preview"
FIRST, SECOND, THIRD = (
    f"experiment-{name}" for name in ("choosier-journals", "little-by-little", "feed-the-wombat")
)
DOWN = "<b>Down</b>"


def ratio(beta):
    return f"{np.exp(im.ipw(im.datasets.clopidogrel(), '1-logit', beta=beta).mu):.3f}"


def press(lesson, name):
    lesson.get_by_role("button", name=name).first.click()


def expect_step(lesson, number, *, prediction=None, ticked=(), beta=None):
    """With `beta`, the experiment is over, and both its figure and its explanation are for that value."""
    expect(lesson.locator(".ipw-steps .ipw-name")).to_contain_text(f"Experiment {number}")
    expect(lesson.locator(".ipw-choice.ipw-current")).to_have_text([prediction] if prediction else [])
    expect(lesson.locator(".ipw-done")).to_have_text([str(each) for each in ticked])
    if beta is None:
        expect(lesson.locator(".ipw-outcome")).to_be_hidden()
        return
    mark = {None: "Answer: Up", "Up": "✓ As you predicted", DOWN: "Not quite. The answer: Up"}[prediction]
    expect(lesson.locator(".ipw-explanation")).to_have_text(f"{mark}. It ends at {ratio(beta)}.")
    expect(lesson.locator(".ipw-sentence:visible")).to_contain_text(ratio(beta))


@pytest.fixture
def lesson(tab):
    """The live lesson, with no work done."""
    page = live(tab, "lesson")
    page.evaluate("ipwWork.clear()")
    expect_step(page.locator(LIVE), 1)
    yield page.locator(LIVE)
    assert tab.callback_errors() == []


def test_work_outlasts_a_page_turn_a_restart_and_a_reload(tab, lesson):
    page = tab.page
    press(lesson, DOWN)
    press(lesson, "to 4")
    press(lesson, "Next experiment")
    expect_step(lesson, 2, ticked=[1])
    press(lesson, "Up")
    expect_step(lesson, 2, prediction="Up", ticked=[1])

    turn_to(tab, "toy")
    swapping(page, page.go_back)
    tab.go_live()
    expect_step(lesson, 2, prediction="Up", ticked=[1])
    press(lesson, "Experiment 1: Choosier journals, finished")
    expect_step(lesson, 1, prediction=DOWN, ticked=[1], beta=4)

    page.evaluate("void ipwLive.stop()")  # the first half of Restart
    expect_step(page.locator(PREVIEW), 1, prediction=DOWN, ticked=[1], beta=4)
    page.reload()
    tab.go_live()
    expect_step(lesson, 1, prediction=DOWN, ticked=[1], beta=4)
    come_to_rest(page)
    assert page.evaluate("scrollY") == 0


def test_a_link_is_followed_once_and_free_exploring_is_a_place_too(tab, lesson):
    turn_to(tab, "toy")
    page = live(tab, f"lesson#{THIRD}")
    expect_step(lesson, 3)
    press(lesson, "Experiment 2")
    expect(page).to_have_url(re.compile(f"#{SECOND}$"))
    press(lesson, "Explore freely")
    expect(page).to_have_url(re.compile("html$"))
    live(tab, "lesson")
    expect(lesson.locator(".ipw-free")).to_have_attribute("aria-pressed", "true")


def test_a_double_click_is_one_press_and_so_are_clicks_while_python_is_busy(tab, lesson):
    go = lesson.locator(".ipw-go")
    go.dblclick(delay=150)
    expect_step(lesson, 1, ticked=[1], beta=4)
    lesson.locator(".ipw-next").dblclick(delay=150)
    expect_step(lesson, 2, ticked=[1])
    go.evaluate("button => { button.click(); button.click(); button.click(); }")
    press(lesson, "Up")  # which Python answers after those
    expect_step(lesson, 2, prediction="Up", ticked=[1])
    expect(go).to_contain_text("to 2")


def test_an_explanation_leaves_with_its_figure_and_comes_back(lesson):
    press(lesson, "to 4")
    expect_step(lesson, 1, ticked=[1], beta=4)
    lesson.get_by_role("slider").press("Home")
    expect(lesson.locator(".ipw-explanation")).to_contain_text("The figure has changed")
    press(lesson, "Back to the explanation")
    expect_step(lesson, 1, ticked=[1], beta=4)
    expect(lesson.locator(".ipw-next")).to_be_focused()


def test_another_tab_adds_to_the_work_and_clearing_starts_afresh(tab, lesson):
    press(lesson, "Up")
    expect_step(lesson, 1, prediction="Up")
    other = tab.context.new_page()
    other.goto(f"{tab.book.root}book/reference.html")
    store = "([name, value]) => ipwWork.of('book/lesson').set('experiment', name, value)"
    other.evaluate(store, [SECOND, {"prediction": "Since revised", "done": True, "turn": 9}])
    other.evaluate(store, [THIRD, ["damaged"]])
    expect_step(lesson, 1, prediction="Up", ticked=[2])
    press(lesson, "Experiment 2")
    expect_step(lesson, 2, ticked=[2], beta=2)
    other.evaluate("ipwWork.clear()")
    other.close()
    expect_step(lesson, 1)
    assert tab.page.evaluate("ipwWork.items({kind: 'experiment'})") == []


def test_the_preview_shows_progress_and_hands_a_prediction_to_python(toy_site, new_reader):
    reader = new_reader(toy_site)
    page = reader.visit("lesson")
    preview = page.locator(PREVIEW)
    expect_step(preview, 1)
    page.evaluate(f"ipwWork.set('experiment', '{SECOND}', {{prediction: '{DOWN}', done: true, turn: 1}})")
    page.reload()
    expect_step(preview, 2, prediction=DOWN, ticked=[2], beta=2)
    assert serious_violations(page, PREVIEW) == []

    page.emulate_media(media="print")
    assert re.findall(r"odds ratio at (\d\.\d+)", preview.inner_text()) == [ratio(0)]  # no answer
    expect(preview.locator(".ipw-name:visible")).to_have_count(3)
    page.emulate_media(media="screen")

    assert reader.wait_for("waiting", "starting") == "waiting"
    press(preview, "Next experiment")
    press(preview, "Up")
    expect_step(preview, 3, prediction="Up", ticked=[2])
    reader.wait_until_live()
    expect_step(page.locator(LIVE), 3, prediction="Up", ticked=[2])


def test_a_search_finds_an_experiment_by_its_title_and_leads_to_it(toy_site, new_reader):
    page = new_reader(toy_site).page
    for words in ("wombat", "feed+the+wombat"):
        page.goto(f"{toy_site.root}search.html?q={words}")
        expect(page.locator("#search-results a[href*=lesson]").first).to_be_visible()
    page.get_by_role("link", name="Feed the wombat").click()
    expect_step(page.locator(PREVIEW), 3)
