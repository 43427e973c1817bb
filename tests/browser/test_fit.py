"""Explorers fit a laptop, a phone and a projector. One page holds them all, at their most crowded."""

import inspect

import pytest
from playwright.sync_api import expect

import crowded
from explorer_book import EXPLORERS
from reader import Reader, come_to_rest

LAPTOP, PROJECTOR = (1366, 768), (1920, 1080)
SHOW = """
focused = iw.SelectionExplorer()
focused.focus(["beta"], ["estimates", "funnel"])
experiment = iw.Experiment("More trials", "What changes?", move={"n_studies": 100}, explain="Little.")
lesson = iw.Lesson(iw.SimulationExplorer(), experiment)
lesson.go_to(None)
display(*explorers(), focused, lesson)
"""
SETTLED = """async () => {
    for (let i = 0; i < 4; i++) await new Promise(requestAnimationFrame);
}"""
# Whether a node is wholly on the screen, with nothing over it.
IN_VIEW = """node => {
    const box = node.getBoundingClientRect(), x = (box.left + box.right) / 2;
    return box.left >= 0 && box.right <= innerWidth
        && [box.top + 2, box.bottom - 2].every(y => node.contains(document.elementFromPoint(x, y)));
}"""
# Puts each control at the foot of the screen and touches it. Lists those that are not seen with their panel.
UNSEEN_CONTROLS = f"""root => {{
    const inView = {IN_VIEW};
    const controls = root.querySelectorAll('.ipw-control, .ipw-tick, .ipw-main');
    return [...controls].filter(control => control.offsetWidth).filter(control => {{
        scrollBy({{top: control.getBoundingClientRect().bottom - innerHeight + 4, behavior: 'instant'}});
        control.dispatchEvent(new PointerEvent('pointerdown'));
        const moved = control.className.match(/(?<=ipw-moves-)\\S+/g)?.map(name => `.ipw-panel-${{name}}`);
        return !inView(control) || ![...root.querySelectorAll(moved ?? '.ipw-panel')].some(inView);
    }}).map(control => control.textContent);
}}"""
# Lists the parts that the large layout leaves out of view, and gives the least font sizes.
WHEN_PRESENTED = f"""async root => {{
    const box = root.closest('.ipw-lesson') ?? root;
    const all = selector => [...root.querySelectorAll(selector)].filter(node => node.offsetWidth);
    const size = parts => Math.min(...all(parts).map(node => parseFloat(getComputedStyle(node).fontSize)));
    box.classList.add('ipw-presenting');
    box.popover = 'manual';
    box.showPopover();
    await ({SETTLED})();
    const parts = all('.ipw-control, .ipw-sentence, .ipw-panel, .ipw-caution, .ipw-present');
    const found = {{
        unseen: parts.filter(node => !({IN_VIEW})(node)).map(node => node.textContent),
        scrolls: [box, root].some(node => node.scrollHeight > node.clientHeight),
        sentence: size('.ipw-sentence'),
        labels: size('.ipw-control .widget-label, .ipw-title, .ipw-key, .ipw-caution'),
    }};
    box.removeAttribute('popover');
    box.classList.remove('ipw-presenting');
    return found;
}}"""


@pytest.fixture(scope="module")
def loaded(browser, toy_server):
    reader = Reader(browser, toy_server)
    reader.open("workbench")  # its last cell is laid out for a widget, as an explorer's is
    reader.run(inspect.getsource(crowded) + SHOW)
    expect(reader.page.locator(".ipw-lesson .ipw-panel .ipw-legend").last).to_be_visible()
    yield reader
    reader.close()


@pytest.fixture
def reader(loaded):
    resize(loaded.page, LAPTOP)
    yield loaded
    loaded.page.keyboard.press("Escape")
    assert loaded.callback_errors() == []
    assert loaded.problems == []


def resize(page, size):
    page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    come_to_rest(page)


def roots(reader):
    return reader.page.locator(".ipw-explorer").all()


def present(root):
    root.get_by_role("button", name="Present").click()
    root.page.wait_for_function("document.querySelector('.ipw-presenting:is(:fullscreen, :popover-open)')")
    come_to_rest(root.page)


def test_every_explorer_is_among_the_crowded():
    assert all(f"iw.{name}(" in inspect.getsource(crowded) for name in EXPLORERS)


def test_a_laptop_shows_a_whole_explorer_with_its_cautions(reader):
    heights = [root.bounding_box()["height"] for root in roots(reader)]
    assert len(heights) > len(EXPLORERS)
    assert max(heights) <= 720, heights
    said = reader.page.locator(".ipw-explorer :is(.ipw-caution, .ipw-sentence):visible")
    assert said.count() > len(heights)
    assert said.evaluate_all("all => all.every(n => n.scrollHeight <= n.clientHeight + 1)")


def test_a_long_table_folds_but_keeps_its_cautions_and_the_readers_choice(reader):
    root = reader.page.locator(".ipw-explorer:has(.ipw-fold)").first
    expect(root.locator(".ipw-table")).to_be_hidden()
    expect(root.locator(".ipw-caution", has_text="Preston: Not run")).to_be_visible()
    root.locator("summary").click()
    root.get_by_role("checkbox", name="REML").uncheck()
    expect(root.locator("summary")).to_have_text("The table of 11 methods")
    expect(root.locator(".ipw-table")).to_be_visible()
    root.locator("summary").click()


def test_two_panels_of_one_cell_share_the_row_once_the_others_are_hidden(reader):
    root = roots(reader)[-2]
    left, right = (panel.bounding_box() for panel in root.locator(".ipw-panel:visible").all())
    assert left["y"] == right["y"]
    assert left["width"] + right["width"] > 0.9 * root.bounding_box()["width"]
    slider = root.locator(".ipw-control:visible").bounding_box()
    assert root.get_by_role("button", name="Present").bounding_box()["y"] < slider["y"] + slider["height"]


@pytest.mark.parametrize("size", [(390, 844), (360, 640)])
def test_a_phone_shows_each_control_with_a_panel_that_it_moves(reader, size):
    resize(reader.page, size)
    unseen = [root.evaluate(UNSEEN_CONTROLS) for root in roots(reader)]
    assert not any(unseen), unseen
    assert reader.page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_phone_turns_panels_by_tab_swipe_and_control(reader):
    resize(reader.page, (390, 844))
    root = roots(reader)[-2]
    expect(root.locator(".ipw-tabs [aria-pressed=true]")).to_have_text("Estimates")
    root = roots(reader)[-1]
    current = root.locator(".ipw-tabs [aria-pressed=true]")
    root.get_by_role("button", name="Curves").press("Enter")
    expect(root.locator(".ipw-panel-curves")).to_be_in_viewport(ratio=0.9)
    root.locator(".ipw-figure").evaluate("figure => figure.scrollLeft = 0")
    expect(current).to_have_text("Funnel")
    root.get_by_label("Wrong model to fit").focus()
    expect(current).to_have_text("Estimates")


@pytest.mark.parametrize("size", [PROJECTOR, LAPTOP, (1024, 768)])
def test_present_shows_everything_without_scrolling(reader, size):
    resize(reader.page, size)
    found = [root.evaluate(WHEN_PRESENTED) for root in roots(reader)]
    assert [(i, each) for i, each in enumerate(found) if each["unseen"] or each["scrolls"]] == []
    if size == PROJECTOR:
        assert min(each["sentence"] for each in found) >= 28
        assert min(each["labels"] for each in found) >= 20


@pytest.mark.parametrize("refused", [False, True])
def test_present_takes_the_lesson_drags_truly_and_gives_the_page_back(reader, refused):
    page, root = reader.page, roots(reader)[-1]
    lesson = page.locator(".ipw-lesson")
    if refused:
        lesson.evaluate("node => { node.requestFullscreen = () => Promise.reject(new TypeError()); }")
    root.get_by_role("button", name="Present").scroll_into_view_if_needed()
    before = lesson.bounding_box()
    present(root)
    assert lesson.bounding_box() == {"x": 0, "y": 0, "width": LAPTOP[0], "height": LAPTOP[1]}
    assert page.evaluate("!document.fullscreenElement") == refused
    fraction, trials = (1 / 3, 70) if refused else (2 / 3, 135)  # the slider runs from 5 to 200
    reader.drag(root.locator(".widget-slider", has_text="Trials run"), fraction)
    expect(root.locator(".ipw-sentence")).to_contain_text(f"of {trials} trials")
    page.keyboard.press("Escape") if refused else root.get_by_role("button", name="Exit").click()
    expect(page.locator(".ipw-presenting, :fullscreen, .bd-article [inert]")).to_have_count(0)
    expect(root.get_by_role("button", name="Present")).to_be_focused()
    come_to_rest(page)
    after = lesson.bounding_box()
    assert (after["y"], after["width"]) == (before["y"], before["width"])


def test_live_marks_lie_over_their_background(reader):
    apart = """pictures => pictures.map(picture => {
        const [under, over] = [...picture.querySelectorAll('.ipw-background, .ipw-marks')]
            .map(layer => layer.getBoundingClientRect());
        return Math.max(...['x', 'y', 'width', 'height'].map(side => Math.abs(under[side] - over[side])));
    })"""
    assert max(reader.page.locator(".ipw-output .ipw-picture:visible").evaluate_all(apart)) < 1  # pixel


def test_the_large_layout_fills_its_parent(reader):
    root = roots(reader)[0]
    root.evaluate("root => (root.parentElement.style.height = '600px', root.classList.add('ipw-large'))")
    come_to_rest(reader.page)
    assert root.evaluate("root => root.offsetHeight === 600 && root.scrollHeight <= root.clientHeight")
    root.evaluate("root => (root.parentElement.style.height = '', root.classList.remove('ipw-large'))")
