"""A chapter of the static site in Firefox and in WebKit."""

import shutil

import pytest

from webdrivers import firefox, until, webkit

PROGRAMS = {firefox: ["firefox-esr"], webkit: ["WebKitWebDriver", "xvfb-run", "xauth"]}
STATE = "return document.querySelector('#ipw-live').dataset.state"
PRESS = """
const buttons = [...document.querySelectorAll(arguments[0] + ' button')];
buttons.find((button) => button.textContent.includes(arguments[1]))?.click();
"""
HANDLE = """
const handles = document.querySelectorAll('.ipw-output .ipw-explorer .widget-slider .noUi-handle');
return [...handles].find((handle) => handle.offsetParent && !handle.closest('[disabled]'));
"""
FREE = "return !document.querySelector('.ipw-output .ipw-prompt').offsetParent"
SENTENCE = "return arguments[0].closest('.ipw-explorer').querySelector('.ipw-sentence').textContent"
FAILED = "return ipwLive.errors.length + document.querySelectorAll('.ipw-explorer .ipw-failed').length"
WORK = """
document.querySelector('.ipw-option > button').click();
const cell = ipwLive.cells.find((each) => each.isOpen && each.source.includes('"1-logit"'));
const area = cell.editor.open();
area.value = cell.source.replace('1-logit', '1-mlogit');
area.dispatchEvent(new Event('input'));
cell.editor.runButton.click();
"""
OUTPUT = "return document.querySelector('.cell:has(.ipw-editor) .ipw-output')?.textContent ?? ''"


@pytest.fixture(params=PROGRAMS)
def launch(request):
    if absent := [name for name in PROGRAMS[request.param] if not shutil.which(name)]:
        pytest.skip(f"Browsers: needs {', '.join(absent)} on the PATH; see docs/development.md")
    return request.param


def test_a_chapter_goes_live_answers_a_slider_and_keeps_work(launch, book_site, tmp_path):
    with launch(tmp_path) as window:

        def reach(*states):
            until(lambda: window.evaluate(STATE) in (*states, "failed"), " or ".join(states))
            said = window.evaluate("return document.querySelector('#ipw-live').textContent")
            assert window.evaluate(STATE) in states, said

        window.visit(f"{book_site.root}book/10-clopidogrel.html")
        reach("waiting", "starting", "live")
        window.evaluate(PRESS, "#ipw-live[data-state=waiting]", "Start")
        reach("live")
        window.evaluate(PRESS, ".ipw-output", "Explore freely")
        until(lambda: window.evaluate(FREE), "every control")
        handle = until(lambda: window.evaluate(HANDLE), "a slider")
        before = window.evaluate(SENTENCE, handle)
        window.drag(handle, 60)
        until(lambda: window.evaluate(SENTENCE, handle) != before, "the sentence to change")
        window.screenshot(tmp_path / "page.png")
        assert window.evaluate(FAILED) == 0

        window.evaluate(WORK)
        until(lambda: "0.648" in window.evaluate(OUTPUT), "the edited cell's output")
        window.visit(f"{book_site.root}book/f-bibliography.html")
        window.visit(f"{book_site.root}book/10-clopidogrel.html")
        until(lambda: "0.648" in window.evaluate(OUTPUT), "the kept output")
        assert (
            window.evaluate("return document.querySelectorAll('.ipw-option > [aria-expanded=true]').length")
            == 1
        )
