"""Questions, printing, folds, figures and wide things, on one page of the toy book."""

import pytest
from playwright.sync_api import expect

from audit import PHONE, console_errors, serious_violations, too_wide_for_a_phone, unfold
from reader import Reader

ANSWERS = ("a doubling", "Squaring multiplies", "Divide by two.", "The explanation.")


@pytest.fixture(scope="module")
def live(browser, toy_server):
    reader = Reader(browser, toy_server, viewport=PHONE, color_scheme="dark")
    errors = console_errors(reader.page)
    reader.open("reading")
    yield reader
    problems = reader.problems + errors
    reader.close()
    assert not problems


def test_a_question_marks_itself_with_no_kernel(toy_server, new_reader):
    reader = new_reader(toy_server)
    reader.page.route("**/live/main.js*", lambda route: route.fulfill(content_type="text/javascript"))
    page = reader.visit("reading")
    question = page.get_by_role("group", name="What is")
    wrong, right = (question.get_by_role("button", name=name) for name in ("A Six, as in Toy", "B 9"))
    reasons = question.locator("[aria-live] .ipw-reason:visible")
    expect(reasons).to_have_count(0)
    looks = """button => [button, button.parentElement].map(getComputedStyle)
        .flatMap(style => [style.color, style.background, style.border, style.font])"""
    assert wrong.evaluate(looks) == right.evaluate(looks)

    question.get_by_text("Six, as in").click(position={"x": 5, "y": 5})
    expect(reasons).to_contain_text(["✗ Not this one. That is"])
    expect(reasons.locator("mjx-container")).to_be_visible()
    right.press("Space")
    expect(reasons.last).to_have_text("✓ Right. Squaring multiplies a number by itself.")
    expect(right).to_have_attribute("aria-expanded", "true")
    right.press("Enter")
    expect(reasons).to_have_count(1)
    assert serious_violations(page) == []

    page.goto(f"{toy_server.root}search.html?q=squaring")
    expect(page.locator("#search-results").get_by_role("link", name="Reading")).to_be_visible()


def test_a_solution_links_to_its_exercise_and_opens(live):
    solution = live.page.locator(".solution")
    solution.get_by_role("link").click()
    assert live.page.url.endswith("#ex-halve")
    expect(solution.get_by_text("Divide by two.")).to_be_hidden()
    solution.locator(".admonition-title").click(position={"x": 40, "y": 10})
    expect(solution.get_by_text("Divide by two.")).to_be_visible()
    assert live.problems == []


def printed(page, choice):
    """Print as a reader does, and return the text and the theme that the paper gets."""
    page.evaluate("() => { window.print = () => dispatchEvent(new Event('beforeprint')); }")
    if choice:
        page.get_by_role("button", name="Print").click()
        page.get_by_role("button", name=choice).click()
    else:
        page.evaluate("print()")
    page.emulate_media(media="print")
    text, theme = page.locator("body").inner_text(), page.locator("html").get_attribute("data-theme")
    page.emulate_media(media="screen")
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    return text, theme


def test_a_live_page_prints_with_or_without_its_answers(live):
    page = live.page
    page.locator(".ipw-option > button").first.click()  # what the reader has opened makes no difference
    for choice, answers in (("Without answers", ()), ("With answers", ANSWERS), (None, ())):
        text, theme = printed(page, choice)
        assert tuple(answer for answer in ANSWERS if answer in text) == answers
        assert theme == "light"
        assert all(part in text for part in ("Reading", "Every step.", "Why", "Six, as in", "Find half"))
        assert not [
            part for part in ("One step.", "Live.", "Edit", "Show the", "Enlarge", "Toy\n") if part in text
        ]
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    expect(page.locator(".ipw-answer[open]")).to_have_count(0)
    expect(page.get_by_text("One step.", exact=True)).to_be_visible()


def test_a_folded_cell_has_its_own_label(live):
    expect(live.page.locator(".tag_hide-cell summary")).to_have_accessible_name("Show the imports")


def test_a_figure_can_be_enlarged_whether_built_or_drawn_live(live):
    page, dialog = live.page, live.page.get_by_role("dialog", name="Enlarged figure")
    figure = page.locator("article").get_by_role("img", name="A wide figure.")
    figure.click()
    assert dialog.locator("img").bounding_box()["width"] == figure.evaluate("image => image.naturalWidth")
    assert serious_violations(page, ".ipw-enlarged") == []
    page.keyboard.press("Escape")
    expect(dialog).to_have_count(0)

    output = live.run("fig, ax = plt.subplots(figsize=(8, 2))")
    output.get_by_role("button", name="Enlarge the figure").press("Enter")
    dialog.get_by_role("button", name="Close").click()
    expect(output.get_by_role("button", name="Enlarge the figure")).to_be_focused()


def test_wide_things_fit_or_scroll_and_errors_wrap(live):
    page = live.page
    words = "'a long message ' * 20"
    output = live.run(f"import warnings\nwarnings.warn({words})\nraise ValueError({words})")
    expect(output).to_contain_text("ValueError: a long message")
    unfold(page)
    assert too_wide_for_a_phone(page) == []
    assert serious_violations(page) == []
    expect(output.locator(".ipw-scrolls")).to_have_count(0)
    expect(page.locator("#equation-eq-shrinks .ipw-scrolls")).to_have_count(0)

    for kind in ("#equation-eq-scrolls > *", "span.math", ".pst-scrollable-table-container"):
        page.locator(f"{kind}.ipw-more-right:not(.ipw-more-left)").press("ArrowRight")
        expect(page.locator(f"{kind}.ipw-more-left")).to_be_visible()
    equation, number = (
        page.locator(f"#equation-eq-scrolls > {part}").bounding_box() for part in ("mjx-container", ".eqno")
    )
    assert number["y"] >= equation["y"] + equation["height"]
