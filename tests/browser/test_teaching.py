"""The real chapters' experiments and exercises, as a student meets them."""

import numpy as np
import pytest
from playwright.sync_api import expect

import ipwmeta as im
from audit import serious_violations
from ipwmeta_widgets.core.canvas import WIDTH
from ipwmeta_widgets.live.sources import book_source, pages
from reader import Reader, come_to_rest, downloads
from turning import turn_to

CHAPTER = "04-selection-functions"
LINK = "experiment-get-the-direction-wrong"
CHAPTERS = [path.stem for path in pages(book_source()) if path.stem[0].isdigit()]
LAPTOP = {"width": 1366, "height": 650}
# From the top of the question to the foot of the explanation.
SPAN = """lesson => lesson.querySelector('.ipw-outcome').getBoundingClientRect().bottom
    - lesson.querySelector('.ipw-prompt').getBoundingClientRect().top"""
# Finishes each experiment of a page's previews in turn, by way of the store, and measures it.
FINISHED = f"""all => all.flatMap(lesson => [...lesson.querySelectorAll('template')].map((each, i) => {{
    const anchor = lesson.querySelectorAll('.ipw-anchor')[i].id, kept = JSON.parse(each.dataset.kept);
    const prediction = each.content.querySelector('.ipw-choice').textContent;
    ipwWork.set('experiment', anchor, {{prediction, done: true, kept, turn: i + 1}});
    document.dispatchEvent(new Event('ipw:work'));
    const widths = [...lesson.querySelectorAll('.ipw-later .ipw-picture')].map(node => node.offsetWidth);
    return {{anchor, span: ({SPAN})(lesson), widths}};
}}))"""


@pytest.fixture(scope="module")
def student(browser, book_server):
    """Someone who has followed a link to the second experiment."""
    reader = Reader(browser, book_server, viewport=LAPTOP)
    reader.page.goto(f"{book_server.root}book/{CHAPTER}.html#{LINK}")
    reader.go_live()
    yield reader
    errors = reader.callback_errors()
    reader.close()
    assert errors + reader.problems == []


def test_a_link_opens_an_experiment_which_asks_moves_and_explains(student):
    lesson = student.page.locator(".ipw-output .ipw-lesson")
    button = lambda name: lesson.get_by_role("button", name=name)  # noqa: E731
    expect(lesson.locator(".ipw-name")).to_have_text("Experiment 2: Get the direction wrong")
    expect(lesson.locator(".ipw-name")).to_be_in_viewport()
    expect(lesson.locator(".ipw-control:visible")).to_have_count(1)
    expect(lesson.locator(".ipw-panel:visible")).to_have_count(2)
    expect(lesson.locator(".ipw-explanation")).to_be_hidden()

    button("Make the drug look even better").click()
    expect(button("Make the drug look even better")).to_have_attribute("aria-pressed", "true")
    button("Set “Journals favour” to Ratios above 1").click()
    backwards = im.datasets.clopidogrel().replace(direction="positive")
    ratio = f"{np.exp(im.ipw(backwards, '1-logit', beta=2).mu):.3f}"
    expect(lesson.locator(".ipw-explanation")).to_contain_text("As you predicted")
    for part in (".ipw-explanation", ".ipw-sentence"):
        expect(lesson.locator(part)).to_contain_text(ratio)
    come_to_rest(student.page)
    for part in (".ipw-asked", ".ipw-figure", ".ipw-outcome"):
        expect(lesson.locator(part)).to_be_in_viewport(ratio=1)
    # The preview has followed, so its size stands for the live one's in the test of every chapter.
    hidden = student.page.locator(".ipw-preview.ipw-lesson")
    unhide = "(node, hide) => node.closest('.cell_output').hidden = hide"
    hidden.evaluate(unhide, False)
    assert hidden.evaluate(SPAN) == pytest.approx(lesson.evaluate(SPAN), abs=4)
    hidden.evaluate(unhide, True)
    assert serious_violations(student.page, ".ipw-output .ipw-lesson") == []

    button("Next experiment").click()
    expect(lesson.locator(".ipw-name")).to_contain_text("Experiment 3")
    button("Explore freely").click()
    expect(lesson.locator(".ipw-panel:visible")).to_have_count(4)
    expect(button("Reset")).to_be_visible()


def test_an_exercise_waits_then_names_a_mistake_then_passes(student):
    cell = student.page.locator("#ex-selection-2 .cell")
    verdict = cell.locator(".ipw-verdict:visible")
    expect(verdict).to_have_attribute("data-state", "waiting")
    cell.get_by_role("button", name="Edit").click()
    for beta, state, words in [(1.386, "wrong", "You have used p = 1"), (2.77, "right", "beta is right")]:
        ratio = f"np.exp(im.ipw(studies, '1-logit', beta={beta}).mu)"
        cell.locator(".ipw-editor").fill(f"belief_answer.check(beta={beta}, odds_ratio={ratio})")
        cell.locator(".ipw-editor").press("Shift+Enter")
        expect(verdict).to_have_attribute("data-state", state)
        expect(verdict).to_contain_text(words)


def test_a_reader_who_has_read_on_keeps_their_place_when_the_lesson_goes_live(book_site, new_reader):
    reader = new_reader(book_site)
    reader.page.goto(f"{book_site.root}book/{CHAPTER}.html#{LINK}")
    reader.page.add_style_tag(content="* { overflow-anchor: none; }")  # as in Safari
    reader.page.evaluate("MathJax.startup.promise")
    heading = reader.page.get_by_role("heading", name="What to take away")
    reader.wait_for("waiting")
    heading.evaluate("node => node.scrollIntoView({block: 'center', behavior: 'instant'})")
    reader.go_live()
    expect(reader.page.locator(".ipw-output .ipw-name")).to_contain_text("Experiment 2")
    come_to_rest(reader.page)
    expect(heading).to_be_in_viewport()


def test_experiments_can_be_read_and_found_before_python_starts(book_site, new_reader):
    reader = new_reader(book_site)
    page = reader.page
    page.goto(f"{book_site.root}book/{CHAPTER}.html#{LINK}")
    title = page.locator(".ipw-steps .ipw-name")
    expect(title).to_have_text("Experiment 2: Get the direction wrong")
    expect(title).to_be_in_viewport()
    page.get_by_text("Read all 4 experiments").click()
    written = page.locator(".ipw-written").nth(1)
    written.locator("summary").click()
    expect(written.get_by_text("look like rare survivors")).to_be_visible()
    assert reader.wait_for("waiting", "live") == "waiting"
    page.goto(f"{book_site.root}search.html?q=rare+survivors")  # words that only the explanation has
    expect(page.locator(f"#search-results a[href*='{CHAPTER}']").first).to_be_visible()


def test_every_finished_experiment_fits_a_laptop_with_its_figure_at_full_size(book_site, new_reader):
    reader = new_reader(book_site, viewport=LAPTOP)
    for name in CHAPTERS:
        page = turn_to(reader, name)
        lessons = page.locator(".ipw-preview.ipw-lesson")
        expect(page.locator(".ipw-numbered:not([aria-pressed])")).to_have_count(0)  # their scripts have run
        bar = page.evaluate("document.querySelector(ipwTheme.TOP_BARS.at(-1)).offsetHeight")
        room = LAPTOP["height"] - bar
        found = lessons.evaluate_all(FINISHED)
        assert found, name
        assert [each for each in found if each["span"] > room or min(each["widths"]) < WIDTH] == [], name


PERFORM = """\
import gc, ipwmeta_widgets
lessons = [each for each in gc.get_objects() if type(each) is ipwmeta_widgets.Lesson and each.comm]
for each in lessons:
    each.check()"""


def test_no_page_opens_with_a_large_download_and_no_experiment_waits_for_any(book_site, new_reader):
    reader = new_reader(book_site)
    downloads(book_site)
    reader.open(CHAPTERS[0])
    assert set(downloads(book_site)) == {"pyodide", "stdlib", "packages", "ipwmeta"}
    for name in [*CHAPTERS, "lab", "slides"]:
        reader.visit(name) if name == "slides" else turn_to(reader, name)
        page = reader.go_live()
        allowed = {"modules"} if "two-parameters" in name else set()  # for its contours
        assert set(downloads(book_site)) <= allowed, name
        # Straight to the kernel, since a slide has no cell to type in.
        run = "async code => (await (await ipwLive.start()).kernel.execute(code, {signal: {}})).error"
        shown = page.locator(".ipw-output .ipw-lesson").count()
        assert page.evaluate(run, f"{PERFORM}\nassert len(lessons) == {shown}") is None, name
        assert downloads(book_site) == [], name
