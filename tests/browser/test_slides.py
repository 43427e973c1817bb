"""The real book's slides. Each back end starts Python once, for all the tests."""

import re

import pytest
from playwright.sync_api import expect

from audit import console_errors, serious_violations
from ipwmeta_widgets import SelectionExplorer
from reader import DESKTOP, Reader, come_to_rest

LAPTOP, PROJECTOR = {"width": 1366, "height": 768}, {"width": 1920, "height": 1080}
ROOT, WHOLE_CLASS_ONLY = "find-for-a-real-review", "what-if-we-get-the-direction-wrong"
CONTROLS = (
    "[role=slider]",
    ".widget-readout",
    "select",
    "[type=checkbox]",
    ".ipw-picture[tabindex]",
    ".ipw-go",
)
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
    for key in ("End", "ArrowLeft", "Home", "ArrowRight"):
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


def settings(live):
    """Return every control's value and every sentence, once Python has answered all that it was sent."""
    live.page.evaluate("""async () => {
        await (await ipwLive.start()).kernel.request("pass", {store_history: false}).done;
        await new Promise(requestAnimationFrame);
    }""")
    return live.page.locator(".ipw-output :is(.widget-readout, select, input, .ipw-sentence)").evaluate_all(
        "parts => parts.map((part) => [part.value, part.checked, part.textContent])"
    )


@on_both_back_ends
def test_a_clicker_turns_the_slide_whatever_has_the_keys_and_moves_nothing(live):
    page, used = live.page, set()
    order, before = page.evaluate("Reveal.getSlides().map((slide) => slide.id)"), settings(live)
    present = page.locator(".slides > .present")

    def click_away_and_back(name):
        page.keyboard.press("PageDown")
        expect(present).to_have_id(order[order.index(name) + 1])
        page.keyboard.press("PageUp")
        expect(present).to_have_id(name)

    names = page.locator(".slides > section:has(.ipw-lesson)").evaluate_all("all => all.map(({id}) => id)")
    for name in names:
        lesson = turn_to(page, name).locator(".ipw-output .ipw-lesson")
        for kind in CONTROLS:
            for control in lesson.locator(f"{kind}:visible").all()[:1]:
                control.focus()
                if kind == ".widget-readout":
                    page.keyboard.type("1")
                elif kind == "select":
                    control.click()  # which leaves its list open
                click_away_and_back(name)
                used.add(kind)
    assert (len(names), used) == (9, set(CONTROLS))

    turn_to(page, ROOT).locator(".ipw-output .ipw-present").dispatch_event("click")
    expect(page.locator(".ipw-presenting")).to_be_visible()
    click_away_and_back(ROOT)
    expect(page.locator(".ipw-presenting, [inert]")).to_have_count(0)
    assert settings(live) == before


@on_both_back_ends
def test_the_speakers_window_has_the_notes_and_works_the_slides(live):
    page = live.page
    turn_to(page, WHOLE_CLASS_ONLY)
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    speaker = opened.value
    errors = console_errors(speaker)
    notes, plan = speaker.get_by_role("region", name="Notes"), speaker.locator("#ipw-planned")
    upcoming = speaker.frame_locator("iframe").locator(".slides > .present")
    present = page.locator(".slides > .present")
    expect(notes.get_by_text("belongs in the protocol")).to_be_visible()
    expect(upcoming).to_have_id("does-the-high-dose-work")
    expect(page.get_by_text("belongs in the protocol")).to_be_hidden()
    assert [frame.evaluate("typeof ipwLive") for frame in speaker.frames] == ["undefined"] * 2
    assert speaker.workers == []
    assert serious_violations(speaker, "#ipw-script") == []

    speaker.get_by_role("button", name="50 minutes").click()
    expect(present).to_have_id("can-adjusting-make-things-worse")
    assert "?cut#" in page.url
    expect(page.locator(f".slides #{WHOLE_CLASS_ONLY}")).to_have_count(0)
    expect(upcoming).to_have_id("all-thirteen-antidepressants")
    speaker.keyboard.press("PageDown")
    expect(present).to_have_id("all-thirteen-antidepressants")
    speaker.keyboard.press("End")
    expect(plan).to_contain_text("to 50 of 50")
    expect(speaker.get_by_text("This is the last slide")).to_be_visible()
    page.get_by_role("button", name="90 minutes").click()
    expect(plan).to_contain_text("to 90 of 90")

    speaker.keyboard.press("Home")
    speaker.keyboard.press("ArrowRight")
    expect(upcoming.get_by_text("In the journals")).to_be_visible()
    expect(present.get_by_text("In the journals")).to_be_hidden()
    assert errors == []
    speaker.close()
    finish(turn_to(page, WHOLE_CLASS_ONLY).locator(".ipw-output .ipw-lesson"))


def assert_prints_every_figure_and_no_prompt(page):
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    come_to_rest(page)
    for slide in page.locator(".slides > section:has(.cell_output img, .ipw-card)").all():
        boxes = [part.bounding_box() for part in slide.locator(":is(img, .ipw-picture):visible").all()]
        assert boxes, slide.get_attribute("id")
        bottom = slide.locator("aside.notes").bounding_box()["y"]
        assert all(box["width"] > 200 and 50 < box["height"] <= bottom - box["y"] for box in boxes)
    expect(page.locator(":is(summary, select, input, .ipw-button, .ipw-output):visible")).to_have_count(0)
    labels = page.locator(".ipw-has-widget .cell_output")
    assert set(labels.evaluate_all("all => all.map((e) => getComputedStyle(e, '::before').display)")) == {
        "none"
    }
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    page.emulate_media(media="screen")


@on_one_back_end
def test_live_slides_print_their_figures(live):
    assert_prints_every_figure_and_no_prompt(live.page)
    expect(turn_to(live.page, ROOT).locator(".ipw-output .ipw-lesson.ipw-large")).to_be_visible()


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
    expect(page.locator(".slides > .present .ipw-asked:visible")).to_contain_text("clopidogrel")
    page.locator(".slides > .present .ipw-all > summary").click()
    expect(page.locator(".slides > .present .ipw-explained:visible")).to_contain_text("Answer: ")
    assert reader.wait_for("waiting", "starting") == "waiting"
    page.get_by_role("button", name="Start the clock").click()
    page.clock.fast_forward("12:30")
    expect(page.locator("#ipw-clock")).to_have_text("Minute 12")
    page.get_by_role("button", name="Hide these notes").click()
    expect(page.locator(".speaker-notes")).to_be_hidden()


def test_slides_print_their_figures_before_python_starts(book_site, new_reader):
    reader = new_reader(book_site)
    page = reader.visit("slides")
    reader.wait_for("waiting")
    # The equation's slide has not been shown, and would print blank without its large brackets and sums.
    page.wait_for_function(
        "[...document.fonts].some(({family, status}) => family === 'MJXTEX-S2' && status === 'loaded')"
    )
    assert_prints_every_figure_and_no_prompt(page)


def test_the_speakers_window_outlasts_a_block_reloads_and_a_second_opening(book_site, new_reader):
    reader = new_reader(book_site)
    page, button = reader.page, reader.page.get_by_role("button", name="Notes", exact=True)
    page.goto(f"{book_site.root}book/slides.html#/{ROOT}")
    page.wait_for_function("Reveal.isReady()")
    page.evaluate("window.open = () => null")  # as a browser answers when it blocks a pop-up
    button.click()
    expect(page.get_by_role("alert")).to_contain_text("The browser blocked the speaker's window")
    expect(page.locator(".speaker-notes")).to_be_hidden()
    with page.expect_popup() as opened:
        page.get_by_role("link", name="open it as a tab").click()
    speaker = opened.value
    expect(page.get_by_role("alert")).to_be_hidden()
    speaker.get_by_role("button", name="Start the clock").click()
    expect(page.locator("#ipw-clock")).to_have_text("Minute 0")

    other = reader.context.new_page()
    other.goto(f"{book_site.root}book/slides.html")
    order = page.evaluate("Reveal.getSlides().map((slide) => slide.id)")
    for place, disturb in enumerate((speaker.reload, page.reload, button.click), order.index(ROOT) + 1):
        disturb()
        expect(speaker.locator("#ipw-lost")).to_be_hidden()
        speaker.keyboard.press("PageDown")
        expect(speaker.locator("#ipw-place")).to_have_text(f"{place + 1} / {len(order)}")
        expect(page).to_have_url(re.compile(f"#/{order[place]}$"))
        expect(speaker.locator("#ipw-clock")).to_contain_text("Minute")
    assert reader.context.pages == [page, speaker, other]
    expect(other.locator(".slides > .present")).to_have_id("opening")

    page.goto("about:blank")
    expect(speaker.get_by_text("Waiting for the slides")).to_be_visible()


def test_the_lab_does_not_lead_to_its_key(book_site):
    pages = (book_site.folder / "book").glob("*.html")
    assert [path.stem for path in pages if "lab-key.html" in path.read_text("utf-8")] == ["d-instructors"]
