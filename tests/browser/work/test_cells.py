"""Outputs belong to their code, and marks are fair. Tried on the toy book, on both back ends."""

import re

import nbformat
import pytest
from playwright.sync_api import expect

from audit import serious_violations
from course_page import WEIGHTS, cell, download_notebook, edit, mark, note, output, run
from turning import live, turn_to

LOOP = "import time\nsize = 10\nwhile True: time.sleep(0.05)"


@pytest.fixture
def page(tab):
    """The live page, with no work on it."""
    if tab.page.url != "about:blank":
        tab.page.evaluate("ipwWork.clear()")
    yield live(tab, "course")
    assert tab.callback_errors() == []


def is_marked(page, name, state):
    expect(mark(page, name)).to_have_attribute("data-state", state)


def test_no_output_stands_under_code_that_did_not_produce_it(tab, page):
    numbers = page.locator(".ipw-superseded")
    edit(page, "size", "size = 7")
    expect(note(page, "size")).to_have_attribute("data-kind", "edited")
    for name in ("weight", "later"):
        expect(output(page, name)).to_have_count(0)
        expect(note(page, name)).to_have_attribute("data-kind", "upstream")
    expect(output(page, "table")).to_contain_text("table of a b")  # which does not depend on it
    expect(numbers).to_have_text(["20"])
    note(page, "later").get_by_role("button", name="Show the earlier output").click()
    expect(output(page, "later")).to_contain_text("three gives 30")
    assert serious_violations(page, ".ipw-note, .ipw-superseded") == []

    expect(run(page, "later")).to_have_text("three gives 21")
    expect(cell(page, "later").get_by_role("button", name="Run", exact=True)).to_be_focused()
    expect(output(page, "weight")).to_have_text("one gives 7")  # it had to run too
    expect(note(page, "explorer")).to_have_attribute("data-kind", "explorer")
    page.get_by_role("slider").press("ArrowRight")
    expect(output(page, "explorer")).to_contain_text("weight 20")

    turn_to(tab, "reference")
    live(tab, "course")
    expect(output(page, "later")).to_have_text("three gives 21")
    expect(numbers).to_have_text(["20"])
    note(page, "explorer").get_by_role("button", name="Run it now").click()
    expect(note(page, "explorer")).to_have_count(0)
    page.get_by_role("slider").press("ArrowRight")
    expect(output(page, "explorer")).to_contain_text("weight 14")

    cell(page, "size").get_by_role("button", name="Reset").click()
    expect(output(page, "later")).to_contain_text("three gives 30")
    expect(output(page, "explorer")).to_contain_text("not moved")
    expect(page.locator(".ipw-note:visible, .ipw-superseded")).to_have_count(0)
    page.get_by_role("button", name="Undo reset").click()
    expect(cell(page, "size").locator(".ipw-editor")).to_have_value("size = 7")
    expect(output(page, "later")).to_have_text("three gives 21")


def test_a_folded_cell_follows_the_cell_whose_result_it_shows(page):
    run(page, "methods", "methods = ['a']")
    expect(output(page, "table")).to_have_text("table of a")


def test_a_name_comes_only_from_code_that_is_above_it_now(page):
    run(page, "later", "mine = 5")
    expect(run(page, "later", "print(mine)")).to_contain_text("NameError")
    edit(page, "methods", "from math import *\nmethods, mine = [], 6")
    expect(run(page, "later", "print(mine, floor(pi), slider.value)")).to_have_text("6 3 1")
    page.get_by_role("slider").press("ArrowRight")
    expect(output(page, "explorer")).to_contain_text("weight 20")
    expect(run(page, "later")).to_have_text("6 3 2")  # the slider on the screen, and no copy of it
    edit(page, "methods", "mine = (")
    run(page, "later")
    expect(note(page, "later")).to_contain_text("SyntaxError")


def test_no_edit_reaches_the_key(page):
    run(page, "weight", WEIGHTS.replace("*", "+"))
    for reset in (False, True):
        if reset:
            cell(page, "weight").get_by_role("button", name="Reset").click()
        for name, source in [("first", "answer.check(four=40)"), ("solution", None)]:
            run(page, name, source)
            is_marked(page, name, "right")
        expect(note(page, "solution")).to_have_count(0 if reset else 1)
    run(page, "first", "answer.check(four=14)")
    is_marked(page, "first", "wrong")


def test_an_exercise_changes_nothing_but_itself(page):
    run(page, "second", "size = 1\nmethods.clear()\nprint(weight(4))")  # before the key is worked out
    expect(output(page, "second")).to_have_text("4")
    run(page, "second", "answer.check(four=weight(4))")
    is_marked(page, "second", "right")
    run(page, "first", "size, methods = 2, 'mine'\nanswer.check(four=weight(4))")
    is_marked(page, "first", "wrong")
    expect(page.locator(".ipw-note:visible")).to_have_count(0)
    run(page, "second")
    is_marked(page, "second", "right")
    expect(run(page, "later", "print(size, *methods)")).to_have_text("10 a b")
    page.get_by_role("slider").press("ArrowRight")
    expect(output(page, "explorer")).to_contain_text("weight 20")


def test_an_endless_loop_above_is_pointed_out_and_not_run_again(tab, page):
    edit(page, "size", LOOP)
    cell(page, "later").get_by_role("button", name="Run", exact=True).click()
    expect(note(page, "later")).to_have_attribute("data-kind", "waiting")
    tab.press("Show the cell")
    expect(cell(page, "size").locator(".ipw-editor")).to_be_focused()
    page.reload()
    tab.go_live()
    run(page, "later")
    expect(note(page, "later")).to_have_attribute("data-kind", "unfinished")
    note(page, "later").get_by_role("button", name="Go to that cell").click()
    expect(cell(page, "size").locator(".ipw-editor")).to_be_focused()
    edit(page, "size", "size = 2")
    expect(run(page, "later")).to_have_text("three gives 6")


@pytest.mark.parametrize(
    "source",
    [
        "for i in range(50_000): print(i)",
        "print('x' * 10**7)",
        "for i in range(500): display(i)",
        "'x' * 10**7",
    ],
)
def test_output_is_capped(page, source):
    shown = run(page, "later", source)
    expect(shown).to_contain_text("the rest is left out")
    assert len(shown.text_content()) < 60_000
    expect(run(page, "later", "print('short')")).to_have_text("short")


def test_the_download_has_the_readers_code_outputs_and_answers(page):
    run(page, "first", "print('<b>mine</b>')\nanswer.check(four=40)")
    run(page, "later", "print('once')")
    edit(page, "later", "print('twice')")
    for answer in ("No.", "Yes."):
        page.get_by_role("button", name=answer).click()
    name, mine = download_notebook(page)
    nbformat.validate(mine)
    cells = {each["id"]: each for each in mine["cells"]}
    assert name == "my-course.ipynb"
    assert cells["first"]["outputs"][0]["text"] == "<b>mine</b>\n"
    assert (cells["later"]["source"], cells["later"]["outputs"]) == (["print('twice')"], [])
    assert "- Question 1: A, then B" in cells["my-answers"]["source"]
    expect(page.locator(".ipw-warning")).to_have_text(re.compile("^One cell has no output"))
    page.get_by_role("button", name="Dismiss").click()
    assert "mine" not in str(download_notebook(page, "Blank notebook")[1])


def test_the_keyboard_keeps_its_place_when_python_starts_and_restarts(tab, page):
    tab.bar.get_by_role("button", name="Restart").press("Enter")
    tab.wait_until_live()
    expect(tab.bar).to_be_focused()
    cell(page, "size").get_by_role("button", name="Edit").dblclick()  # whose second click lands on Reset
    expect(cell(page, "size").locator(".ipw-editor")).to_be_visible()
