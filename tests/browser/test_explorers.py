"""Every explorer in a book page, on both back ends."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import ipwmeta as im
from explorer_book import EXPLORERS
from ipwmeta.plots.wording import short_number
from ipwmeta_widgets.core.points import PLACES
from reader import click_on_change, come_to_rest


@pytest.fixture
def live(tab):
    """The live page. The test fails if it leaves an error there."""
    if tab.page.url == "about:blank":
        tab.open("explorers")
    yield tab
    assert tab.callback_errors() == []


def explorer(reader, name):
    """Find an explorer, at its opening setting."""
    root = reader.page.locator(f".ipw-cell-{list(EXPLORERS).index(name) + 2} .ipw-explorer")
    press(root, "Reset")
    # The sentence may be the opening one already, while the figure is still being redrawn.
    reader.page.evaluate("""async () => {
        await (await ipwLive.start()).kernel.request("pass", {store_history: false}).done;
        await new Promise(requestAnimationFrame);
    }""")
    opening = root.locator("xpath=ancestor::*[contains(@class, 'ipw-cell-')]").locator(
        ".ipw-preview .ipw-sentence"
    )
    expect(root.locator(".ipw-sentence")).to_have_text(opening.text_content())
    return root


def press(root, label):
    root.get_by_role("button", name=label, exact=True).click()


def slider(root, label):
    return root.locator(".widget-slider:visible", has_text=label)


def odds_ratio(**options):
    with im.quiet():
        return f"odds ratio at {np.exp(im.ipw(im.datasets.clopidogrel(), **options).mu):.3f}"


@pytest.mark.parametrize("name", EXPLORERS)
def test_a_drag_changes_the_sentence_the_image_and_its_alternative_text(live, name):
    root = explorer(live, name)
    sentence, image = root.locator(".ipw-sentence"), root.locator(".ipw-picture").first
    words, picture = sentence.text_content(), image.inner_html()
    live.drag(slider(root, EXPLORERS[name]), 0.55)
    expect(sentence).not_to_have_text(words)
    expect(image).not_to_have_js_property("innerHTML", picture)
    live.page.wait_for_function(
        "([image, sentence]) => image.ariaLabel === sentence.textContent.trim()",
        arg=[image.element_handle(), sentence.element_handle()],
    )
    expect(root.locator(".ipw-failed")).to_have_count(0)


def test_the_keyboard_moves_beta_and_the_button_estimates_it(live):
    root = explorer(live, "SelectionExplorer")
    sentence = root.locator(".ipw-sentence")
    handle = root.get_by_role("slider", name="Selection strength β")
    handle.press("End")
    expect(sentence).to_contain_text(odds_ratio(beta=4))
    handle.press("ArrowLeft")
    expect(sentence).to_contain_text("β = 3.98 taken as known")
    root.get_by_role("button", name="Estimate β").press("Enter")
    expect(sentence).to_contain_text(odds_ratio())
    root.get_by_label("Selection model").select_option("2-probit")
    root.get_by_label("Solver").select_option("The paper's")
    expect(sentence).to_contain_text(odds_ratio(selection="2-probit", solver="paper"))
    expect(handle).to_be_hidden()
    # The page rounds a slider to its steps and says so; that must not count as the reader's choice.
    press(root, "Show the code")
    expect(root.locator(".ipw-code")).to_contain_text('im.ipw(studies, "2-probit", solver="paper")')
    press(root, "Hide the code")


def test_a_fast_drag_updates_on_the_way_and_builds_no_backlog(live):
    root = explorer(live, "SelectionExplorer")
    handle = root.get_by_role("slider", name="Selection strength β")
    handle.scroll_into_view_if_needed()
    # One burst of moves, faster than any kernel, with the button still held at the end.
    handle.evaluate(
        """handle => {
            const sentence = handle.closest('.ipw-explorer').querySelector('.ipw-sentence');
            window.redraws = 0;
            new MutationObserver(() => window.redraws++).observe(sentence, {childList: true, subtree: true});
            const {x, y} = handle.getBoundingClientRect();
            const send = (type, dx) => handle.dispatchEvent(
                new MouseEvent(type, {bubbles: true, buttons: 1, clientX: x + dx, clientY: y}));
            send('mousedown', 0);
            for (let dx = 1; dx <= 400; dx++) send('mousemove', dx);
        }"""
    )
    expect(root.locator(".ipw-sentence")).to_contain_text(odds_ratio(beta=4))
    handle.dispatch_event("mouseup")
    assert live.page.evaluate("window.redraws") < 10  # the burst passes about 150 values


def test_values_that_the_kernel_sends_do_not_come_back_as_the_readers_choice(live):
    root = explorer(live, "SensitivityExplorer")
    missed = root.get_by_role("slider", name="Missed trials")
    for key in ("End", "Home", "PageUp", "End", "Home", *["ArrowRight"] * 7):
        missed.press(key)
    press(root, "Show the code")
    beta = im.ipw(im.with_missed_trials(im.datasets.clopidogrel(), 7)).beta[0]
    expect(root.locator(".ipw-code")).to_contain_text(f"beta={beta:.12f}"[:-4])
    press(root, "Hide the code")


def test_a_readout_shows_the_sentences_number_and_reads_what_is_typed(live):
    root = explorer(live, "SelectionExplorer")
    sentence = root.locator(".ipw-sentence")
    root.get_by_label("Selection model").select_option("2-probit")
    root.get_by_label("Solver").select_option("The paper's")
    with im.quiet():
        estimate = im.ipw(im.datasets.clopidogrel(), "2-probit", solver="paper").beta[1]
    slope = slider(root, "Slope")
    readout, refusal = slope.locator(".widget-readout"), slope.get_by_role("alert")
    expect(readout).to_have_text(short_number(estimate))
    readout.click()
    readout.blur()  # with nothing typed

    for typed in ("abc", "1.2.3", "1x", "", "99"):
        readout.fill(typed)
        readout.press("Enter")
        expect(refusal).to_contain_text(f"Not changed: “{typed}” is not a number from −3 to 3")
        expect(readout).to_have_text(short_number(estimate))
    press(root, "Show the code")
    expect(root.locator(".ipw-code")).to_contain_text('im.ipw(studies, "2-probit", solver="paper")')
    press(root, "Hide the code")

    # The third is the step on which the page has put the second.
    for typed, shown in {"1,5": "1.50", "−0.51": "−0.51", "-0,5": "−0.50", " −1.23 ": "−1.23"}.items():
        readout.fill(typed)
        readout.press("Enter" if "," in typed else "Tab")
        expect(sentence).to_contain_text(f", {shown}) taken as known")
        expect(readout).to_have_text(shown)
        expect(refusal).to_have_count(0)
    slope.get_by_role("slider").press("End")
    expect(readout).to_have_text("3.00")

    root = explorer(live, "CoverageExplorer")
    readout = slider(root, "Replicates").locator(".widget-readout")
    readout.fill("40,5")
    readout.press("Enter")
    expect(root.get_by_role("alert")).to_contain_text("is not a whole number from 20 to 1000")
    readout.fill("1,000")
    readout.press("Enter")
    expect(root.locator(".widget-hprogress")).to_contain_text("of 1,000")


def point(root, t):
    return root.locator(".ipw-picture").get_by_role("slider", name=f"t = {t}")


def centre(handle):
    box = handle.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def curve_ratio(*chances):
    """What the sentence says of the opening curve, with its first chances replaced."""
    ramp = [0.3, 0.3, 0.3, 0.3 + 0.6 / 1.96, 0.9, 0.9]
    curve = im.SelectionCurve(PLACES, [*chances, *ramp[len(chances) :]])
    with im.quiet():
        fit = im.ipw(im.datasets.clopidogrel(), curve)
    return f"(selection ratio {fit.selection_ratio:.2f}) puts the odds ratio at {np.exp(fit.mu):.3f}"


def open_curve(live):
    """Return the explorer in the middle of the screen, and the pixels that a chance of 0.1 takes."""
    root = explorer(live, "CurveExplorer")
    root.locator(".ipw-draggable").evaluate(
        "node => node.scrollIntoView({block: 'center', behavior: 'instant'})"
    )
    come_to_rest(live.page)
    return root, (centre(point(root, 0))[1] - centre(point(root, 3))[1]) / 6


def test_a_mouse_drags_a_point_which_pushes_the_others_and_builds_no_backlog(live):
    (root, tenth), mouse = open_curve(live), live.page.mouse
    sentence = root.locator(".ipw-sentence")
    expect(root.locator(".ipw-points")).to_be_hidden()
    x, y = centre(point(root, 0))
    mouse.click(x, y)
    mouse.down()
    expect(root.get_by_label("Curve", exact=True)).to_have_value("A ramp up to significance")
    mouse.move(x + 60, y + 2 * tenth, steps=4)
    expect(sentence).to_contain_text(curve_ratio(0.1, 0.1, 0.1))  # with the button still held
    expect(point(root, "−2")).to_have_attribute("aria-valuenow", "0.10")
    assert centre(point(root, 0)) == pytest.approx((x, y + 2 * tenth), abs=1)

    # One burst of moves, faster than any kernel.
    point(root, 0).evaluate(
        """(handle, [from, to]) => {
            const sentence = handle.closest('.ipw-explorer').querySelector('.ipw-sentence');
            window.redraws = 0;
            new MutationObserver(() => window.redraws++).observe(sentence, {childList: true, subtree: true});
            for (let i = 1; i <= 400; i++) handle.dispatchEvent(new PointerEvent('pointermove',
                {bubbles: true, pointerId: 1, clientY: from + (to - from) * i / 400}));
        }""",
        [y + 2 * tenth, y - 3 * tenth],
    )
    expect(sentence).to_contain_text(curve_ratio(0.1, 0.1, 0.6))
    mouse.up()
    assert live.page.evaluate("window.redraws") < 6  # the burst passes 50 values
    expect(root.get_by_label("Curve", exact=True)).to_have_value("Your own")


def test_of_two_points_in_one_place_a_drag_takes_the_one_that_is_free_to_go(live):
    (root, tenth), mouse = open_curve(live), live.page.mouse
    root.get_by_label("Curve", exact=True).select_option("A cliff at significance")
    foot, top = (root.get_by_role("slider", name=f"Chance {side} t = 1.96") for side in ("up to", "above"))
    for rise, moved, still in ((1, top, foot), (-1, foot, top)):
        top.press("Home")
        expect(foot).to_have_attribute("aria-valuenow", "0.00")
        for _ in range(10):
            foot.press("ArrowUp")
        expect(top).to_have_attribute("aria-valuenow", "0.50")
        x, y = centre(top)
        mouse.move(x, y)
        mouse.down()
        mouse.move(x, y - 2 * rise * tenth, steps=2)
        mouse.up()
        expect(moved).to_have_attribute("aria-valuenow", f"{0.5 + 0.2 * rise:.2f}")
        expect(still).to_have_attribute("aria-valuenow", "0.50")


def test_the_keyboard_reaches_each_point_and_recovers_from_an_impossible_curve(live):
    (root, _), keys = open_curve(live), live.page.keyboard
    sentence = root.locator(".ipw-sentence")
    root.locator(".ipw-draggable .ipw-picture").focus()
    for key in ("Tab", "ArrowDown", "ArrowDown", "Tab", "ArrowDown", "Shift+ArrowUp"):
        keys.press(key)
    expect(point(root, "−1")).to_be_focused()
    expect(sentence).to_contain_text(curve_ratio(0.2, 0.26))
    keys.press("End")
    expect(root.locator(".ipw-failed")).to_contain_text("a chance of 1")
    keys.press("Home")
    expect(sentence).to_contain_text(curve_ratio(0.001, 0.001, 1, 1, 1, 1))
    expect(point(root, "−1")).to_be_focused()


def test_on_a_phone_a_finger_drags_a_point_and_elsewhere_scrolls(live):
    page, size = live.page, live.page.viewport_size
    touch = page.context.new_cdp_session(page)
    touch.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    page.set_viewport_size({"width": 390, "height": 800})

    def swipe(x, y, down):
        for step, kind in enumerate(["touchStart", *["touchMove"] * 4]):
            place = {"x": x, "y": y + down * step / 4}
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [place]})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    root, tenth = open_curve(live)
    top, (x, y) = page.evaluate("scrollY"), centre(point(root, 0))
    swipe(x + 12, y + 12, -2 * tenth)  # a finger is seldom exact
    expect(root.locator(".ipw-sentence")).to_contain_text(curve_ratio(0.3, 0.3, 0.5))
    assert page.evaluate("scrollY") == top
    swipe(centre(point(root, "−2"))[0], y - 5 * tenth, 100)
    page.wait_for_function("top => scrollY < top", arg=top)
    come_to_rest(page)
    expect(root.locator(".ipw-sentence")).to_contain_text(curve_ratio(0.3, 0.3, 0.5))
    touch.send("Emulation.setTouchEmulationEnabled", {"enabled": False})
    touch.detach()
    page.set_viewport_size(size)


def test_coverage_runs_and_stops(live):
    root = explorer(live, "CoverageExplorer")
    root.get_by_role("slider", name="Replicates").press("End")
    progress = root.locator(".widget-hprogress")
    expect(progress).to_contain_text("10 of 1,000")
    click_on_change(progress, root.get_by_role("button", name="Stop"))
    press(root, "Run")
    expect(progress).not_to_contain_text(re.compile("^10 of"))
    expect(root.get_by_role("button", name="Run", exact=True)).to_be_enabled()
    expect(progress).not_to_contain_text("1,000 of")


def test_the_drawer_opens_and_fits_a_laptop(live):
    size = live.page.viewport_size
    live.page.set_viewport_size({"width": 1366, "height": 768})
    root = explorer(live, "DrawerExplorer")
    root.get_by_label("Review").select_option("Hydroxychloroquine")
    expect(root.locator(".ipw-sentence")).to_contain_text("The drawer holds 15 trials")
    press(root, "Open the drawer")
    expect(root.locator(".ipw-sentence")).to_contain_text("All 28 known results")
    expect(root.locator(".widget-readout")).to_have_attribute("contenteditable", "false")
    expect(root.locator(".noUi-target")).to_have_attribute("disabled", "true")
    assert root.bounding_box()["height"] < 720
    live.page.set_viewport_size(size)


def test_themes_and_a_phone(live):
    page = live.page
    roots = [explorer(live, name) for name in EXPLORERS]
    for theme, filtered in (("dark", True), ("light", False)):
        page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
        look = roots[0].locator(".ipw-marks").first.evaluate("image => getComputedStyle(image).filter")
        assert ("invert" in look) == filtered
    size = page.viewport_size
    page.set_viewport_size({"width": 390, "height": 800})
    for root in roots:
        assert root.evaluate("root => root.scrollWidth <= root.clientWidth && root.offsetWidth <= 390")
        assert root.locator(".ipw-picture").first.bounding_box()["width"] > 300  # text is then at least 9 px
    page.set_viewport_size(size)


def test_the_playground_answers_with_no_kernel(toy, new_reader):
    reader = new_reader(toy)
    reader.context.route("**/live/main.js*", lambda route: route.fulfill(content_type="text/javascript"))
    playground = reader.visit("explorers").locator(".ipw-playground")
    image = playground.locator(".ipw-picture").first
    picture = image.inner_html()
    playground.get_by_role("slider").first.press("Home")
    playground.get_by_role("slider").last.press("End")
    expect(playground.locator(".ipw-sentence")).to_contain_text("0 of 200 simulated trials")
    expect(image).to_have_attribute("aria-label", re.compile("^0 of 200"))
    assert image.inner_html() != picture
