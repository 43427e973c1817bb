"""A reader's work is kept. Tried on the toy book; the store is the same on both back ends."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from audit import serious_violations
from course_page import CELLS, cell, downloaded, edit, mark, note, output, run
from turning import swapping, turn_to

SAVED = Path(__file__).with_name("progress-1.json")
FIGURE = """\
from IPython.display import SVG
SVG('<svg xmlns="http://www.w3.org/2000/svg"><desc>' + 'x' * 50_000 + '</desc></svg>')"""
FILL = """() => {
    for (let size = 1 << 22, i = 0; size; size >>= 1) {
        try { for (;;) localStorage.setItem(`other ${i++}`, "x".repeat(size)); } catch {}
    }
}"""
BLOCK = (
    "Object.defineProperty(window, 'localStorage', {get() { throw new DOMException('', 'SecurityError'); }})"
)


@pytest.fixture
def idle(toy_site, new_reader):
    """A reader who has not started Python."""
    return new_reader(toy_site)


def editor(page, name):
    return cell(page, name).locator(".ipw-editor")


def progress(page):
    return page.locator(".bd-docs-nav a:has(.ipw-progress) .ipw-progress")


def in_panel(page, label):
    if not page.locator("#ipw-work").count():
        page.get_by_role("button", name="Your work").click()
    return page.locator("#ipw-work").get_by_role("button", name=label, exact=True)


def open_file(page, content):
    with page.expect_file_chooser() as chooser:
        in_panel(page, "Open a file").click()
    chooser.value.set_files({"name": "work.json", "mimeType": "application/json", "buffer": content.encode()})
    return page.locator(".ipw-said")


def is_as_solved(page):
    expect(page.locator(".ipw-reason:visible")).to_contain_text("So it is.")
    expect(editor(page, "first")).to_have_value("print('<b>mine</b>')\nanswer.check(four=40)")
    expect(output(page, "first")).to_contain_text("<b>mine</b>")
    expect(mark(page, "first")).to_have_attribute("data-state", "right")
    expect(progress(page)).to_have_attribute("title", "2 of 3 done")


def test_work_outlasts_a_turn_and_a_reload_and_moves_in_a_file(toy, new_reader, toy_site):
    reader = new_reader(toy)
    page = reader.open("course")
    page.get_by_role("button", name="Yes.").click()
    run(page, "first", "print('<b>mine</b>')\nanswer.check(four=40)")
    is_as_solved(page)
    turn_to(reader, "reference")
    expect(progress(page)).to_have_attribute("title", "2 of 3 done")
    is_as_solved(swapping(page, page.go_back))
    page.route("**/backend.json", lambda route: route.abort())  # none of it needs Python
    page.reload()
    is_as_solved(page)
    turn_to(reader, "toy")  # the front page
    expect(page.locator("#ipw-continue")).to_contain_text("Course: 2 of 3 done")
    is_as_solved(swapping(page, page.get_by_role("link", name="Continue").click))

    _, saved = downloaded(page, in_panel(page, "Save to a file"))
    assert serious_violations(page, "#ipw-work") == []
    in_panel(page, "Clear").click()
    in_panel(page, "Delete everything").click()
    expect(page.locator(".ipw-reason:visible, .ipw-progress")).to_have_count(0)
    expect(mark(page, "first")).to_have_attribute("data-state", "waiting")
    assert page.evaluate("Object.keys(localStorage).filter(key => key.startsWith('ipwmeta:2'))") == []

    elsewhere = new_reader(toy_site).visit("course")
    expect(open_file(elsewhere, json.dumps(saved))).to_contain_text("Added 4 items")
    expect(open_file(elsewhere, json.dumps(saved))).to_contain_text("is here already")
    in_panel(elsewhere, "Close").click()
    is_as_solved(elsewhere)


def test_a_file_of_version_1_opens_and_takes_nothing_away(idle):
    page = idle.visit("course")
    edit(page, "first", "# newer")
    open_file(page, SAVED.read_text(encoding="utf-8"))
    in_panel(page, "Close").click()
    expect(editor(page, "first")).to_have_value("# newer")
    page.get_by_role("button", name="Use it").click()
    is_as_solved(page)
    expect(page.locator(".ipw-offer pre")).to_have_text("# newer")


def test_a_wrong_file_is_refused_whole(idle):
    page, whole = idle.visit("course"), SAVED.read_text(encoding="utf-8")
    saved = json.loads(whole)
    for content, words in [
        (whole[:-40], "damaged"),
        ("null", "not a file that"),
        ('{"nbformat": 4}', "a notebook"),
        (json.dumps(saved | {"version": 2}), "later edition"),
        (json.dumps(saved | {"items": [*saved["items"], {"page": 1}]}), "It is damaged."),
    ]:
        expect(open_file(page, content)).to_contain_text(words)
    assert page.evaluate("ipwWork.items().map(item => item.kind)") == ["visit"]


def test_nothing_in_a_file_acts_or_breaks_the_page(idle):
    page, saved = idle.visit("course"), json.loads(SAVED.read_bytes())
    html = '<p style="background:url(a)">Seen<img src="b" onerror="ran = 1"><script>ran = 1</script></p>'
    for item in saved["items"]:
        if item["kind"] == "output":
            item["value"]["records"] = [None, {"output_type": "display_data", "data": {"text/html": html}}]
    open_file(page, json.dumps(saved))
    expect(output(page, "first")).to_have_text("Seen")
    assert page.evaluate("window.ran") is None  # and no file is asked for, or the reader would have a problem
    for time, value in enumerate(
        [None, 5, [], {"text": "x", "source": CELLS["first"].source, "names": 1}], 1
    ):
        items = [item | {"value": value, "time": 10**14 + time} for item in saved["items"]]
        expect(open_file(page, json.dumps(saved | {"items": items}))).to_contain_text("Added")
        page.reload()
        idle.wait_for("waiting")


def test_two_tabs_keep_each_others_work(idle):
    first, second = idle.visit("course"), idle.context.new_page()
    second.goto(first.url)
    edit(first, "first", "# one")
    second.get_by_role("button", name="Yes.").click()
    edit(second, "second", "# two")
    for page in (first, second):
        expect(page.locator(".ipw-editor")).to_have_count(2)
        expect(page.locator(".ipw-reason:visible")).to_have_count(1)

    second.add_init_script("addEventListener('storage', event => event.stopImmediatePropagation())")  # asleep
    second.reload()
    edit(first, "first", "# one, improved")
    second.wait_for_function("ipwWork.get('code', 'first').text === '# one, improved'")
    edit(second, "first", "# other")
    expect(editor(first, "first")).to_have_value("# other")
    for page in (first, second):
        expect(page.locator(".ipw-offer pre")).to_have_text("# one, improved")


def test_released_drafts_open_and_those_of_changed_cells_are_offered_back(idle):
    page, course = idle.visit("reference"), f"/{idle.book.folder.name}/"
    drafts = {
        f"{course}book/course.html:3:{CELLS['first'].source}": "# moved: é",
        f"{course}book/course:14:four = ...\nanswer.check(four)": "# revised",
        f"{course}book/course.html:1:gone()": "# removed",
        f"/another{course}book/course.html:1:size = 10": "# another course's",
    }
    stored = {f"ipwmeta:1:draft:{key}": text for key, text in drafts.items()}
    page.evaluate("stored => void Object.assign(localStorage, stored)", stored)
    idle.visit("course")
    for _ in range(2):
        expect(page.locator(".ipw-editor")).to_have_value("# moved: é")
        expect(note(page, "first")).to_have_attribute("data-kind", "edited")
        expect(page.locator("h1 + .ipw-offer[data-why=gone] pre")).to_have_text("# removed")
        expect(cell(page, "second").locator("[data-why=revised] pre")).to_have_text("# revised")
        page.reload()
    cell(page, "second").get_by_role("button", name="Use it").click()
    expect(editor(page, "second")).to_have_value("# revised")
    assert len(page.evaluate("Object.keys(localStorage).filter(key => key.includes(':draft:'))")) == 1

    page.evaluate(
        "ipwWork.set('code', 'size', {text: 'size = 3', source: 'size = 9'})"
    )  # a cell with its name
    edit(page, "size", "size = 4")
    expect(cell(page, "size").locator("[data-why=revised] pre")).to_have_text("size = 3")


def test_full_storage_gives_up_figures_first_and_then_says_so(toy_server, new_reader):
    reader = new_reader(toy_server)
    page, warning = reader.open("course"), reader.page.locator(".ipw-warning")
    run(page, "later", FIGURE)
    page.evaluate(FILL)
    edit(page, "first", "# kept")
    expect(warning).to_contain_text("some of your figures are not kept")
    page.evaluate(FILL)
    edit(page, "second", "# not kept")
    expect(warning).to_contain_text("storage is full. Save it")
    _, saved = downloaded(page, warning.get_by_role("button", name="Save to a file"))
    assert all(part in json.dumps(saved) for part in ("# kept", "# not kept", "x" * 50_000))
    page.reload()
    expect(editor(page, "first")).to_have_value("# kept")
    expect(note(page, "later")).to_have_attribute("data-kind", "edited")


def test_blocked_storage_says_so_and_the_work_lasts_as_long_as_the_tab(idle):
    idle.page.add_init_script(BLOCK)
    page = idle.visit("course")
    idle.wait_for("waiting")
    expect(page.locator(".ipw-warning")).to_have_count(0)
    edit(page, "first", "# mine")
    expect(page.locator(".ipw-warning")).to_contain_text("blocks storage")
    turn_to(idle, "reference")
    expect(editor(swapping(page, page.go_back), "first")).to_have_value("# mine")
    asked = []
    page.once("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    page.reload()
    assert asked == ["beforeunload"]
