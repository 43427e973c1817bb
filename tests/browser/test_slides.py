"""The real book's slides. Each back end starts Python once, for all the tests."""

import pytest
from playwright.sync_api import expect

from audit import console_errors, serious_violations
from ipwmeta_widgets import SelectionExplorer
from reader import DESKTOP, Reader

LAPTOP, PROJECTOR = {"width": 1366, "height": 768}, {"width": 1920, "height": 1080}
ROOT, WHOLE_CLASS_ONLY = "find-for-a-real-review", "what-if-we-get-the-direction-wrong"
on_one_back_end = pytest.mark.parametrize("live", ["server"], indirect=True)
on_both_back_ends = pytest.mark.parametrize("live", ["server", "site"], indirect=True)

OVERFLOWING = """() => [...document.querySelectorAll(".present, .present .ipw-large:not([hidden] *)")]
    .filter((box) => box.scrollHeight > box.clientHeight + 1 || box.scrollWidth > box.clientWidth + 1)
    .map((box) => box.closest("section").id)"""


@pytest.fixture(scope="module")
def live(request, browser, returning):
    reader = Reader(browser, request.getfixturevalue(f"book_{request.param}"), context=returning)
    errors = console_errors(reader.page)
    reader.open("slides")
    yield reader
    problems = [*reader.problems, *errors, *reader.callback_errors()]
    reader.close()
    assert problems == []


def turn_to(page, name):
    page.evaluate("(name) => Reveal.slide(Reveal.getIndices(document.getElementById(name)).h)", name)
    return page.locator(f"#{name}")


def finish(lesson):
    go = lesson.locator(".ipw-go")
    while (words := go.inner_text().strip()) != "Start again":
        go.click()
        expect(go).not_to_have_text(words)
    expect(lesson.locator(".ipw-explanation")).to_be_visible()


@on_both_back_ends
def test_a_slider_takes_its_keys_and_the_experiment_is_live(live):
    page = live.page
    slide = turn_to(page, ROOT)
    lesson = slide.locator(".ipw-output .ipw-lesson.ipw-large")
    sentence, handle = lesson.locator(".ipw-sentence"), lesson.locator(".noUi-handle:visible")
    for key in ("End", "ArrowLeft", "PageDown", "Home", "ArrowRight"):
        before = sentence.inner_text()
        handle.press(key)
        expect(sentence).not_to_have_text(before)
        assert page.evaluate("Reveal.getCurrentSlide().id") == ROOT

    lesson.get_by_role("button", name="A little towards 1").press("Space")
    expect(lesson.locator(".ipw-choice.ipw-current")).to_have_count(1)
    finish(lesson)
    expect(lesson.locator(".ipw-explanation")).to_contain_text("As you predicted")
    expect(sentence).to_have_text(SelectionExplorer().sentence)

    handle.press("Escape")
    page.keyboard.press("ArrowRight")
    expect(page.locator(".slides > .present")).to_have_id(WHOLE_CLASS_ONLY)


@on_one_back_end
def test_the_cut_and_the_notes_change_without_a_reload(live):
    page = live.page
    turn_to(page, WHOLE_CLASS_ONLY)
    page.keyboard.press("s")
    plan, whole = page.locator(".speaker-notes .ipw-plan"), page.locator(".slides > section").count()
    expect(page.locator(".speaker-notes")).to_contain_text("belongs in the protocol")
    page.keyboard.press("End")
    expect(plan).to_contain_text("to 90 of 90")

    turn_to(page, WHOLE_CLASS_ONLY)
    page.get_by_role("button", name="50 minutes").click()
    assert "?cut&notes" in page.url
    expect(page.locator(".slides > .present")).to_have_id("can-adjusting-make-things-worse")
    expect(page.locator(f".slides #{WHOLE_CLASS_ONLY}")).to_have_count(0)
    page.keyboard.press("End")
    expect(plan).to_contain_text("to 50 of 50")

    page.get_by_role("button", name="90 minutes").click()
    page.get_by_role("button", name="Notes").click()
    expect(plan).to_be_hidden()
    expect(page.locator(".slides > section")).to_have_count(whole)
    finish(turn_to(page, WHOLE_CLASS_ONLY).locator(".ipw-output .ipw-lesson"))


@on_one_back_end
def test_every_slide_fits_when_all_is_shown_and_passes_axe(live):
    page = live.page
    page.set_viewport_size(LAPTOP)
    faults = serious_violations(page, ".ipw-lectern")
    for name in page.evaluate("Reveal.getSlides().map((slide) => slide.id)"):
        slide = turn_to(page, name)
        page.evaluate("() => { while (Reveal.nextFragment()); }")
        for lesson in slide.locator(".ipw-output .ipw-lesson").all():
            finish(lesson)
        for option in slide.locator(".ipw-option > button").all():
            option.dispatch_event("click")
            expect(option).to_have_attribute("aria-expanded", "true")
        page.wait_for_function(f"!({OVERFLOWING})().length")  # once the panels are packed
        faults += serious_violations(page, f"#{name}")
    assert faults == []

    page.set_viewport_size(PROJECTOR)
    question = turn_to(page, ROOT).locator(".ipw-output .ipw-asked")
    page.wait_for_function(
        "(text) => parseFloat(getComputedStyle(text).fontSize) >= 30", arg=question.element_handle()
    )
    assert page.evaluate(OVERFLOWING) == []
    page.set_viewport_size(DESKTOP["viewport"])


def test_the_address_chooses_the_cut_and_the_slides_need_no_python(book_site, new_reader):
    reader = new_reader(book_site)
    page = reader.page
    page.clock.install()
    page.goto(f"{book_site.root}book/slides.html?cut&notes#/{ROOT}")
    expect(page.locator(".speaker-notes .ipw-plan")).to_contain_text("of 50")
    expect(page.locator(".slides > .present .ipw-asked")).to_contain_text("clopidogrel")
    assert reader.wait_for("waiting", "starting") == "waiting"
    page.get_by_role("button", name="Start the clock").click()
    page.clock.fast_forward("12:30")
    expect(page.locator("#ipw-clock")).to_have_text("Minute 12")


def test_the_lab_does_not_lead_to_its_key(book_site):
    pages = (book_site.folder / "book").glob("*.html")
    assert [path.stem for path in pages if "lab-key.html" in path.read_text("utf-8")] == ["d-instructors"]
