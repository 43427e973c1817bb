"""The released addresses of pages that have since moved, on both back ends."""

import pytest
from playwright.sync_api import expect

from ipwmeta_widgets.live.moved import MOVED


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_address_leads_to_the_same_place_in_the_chapter(reader, old, new):
    page, folder = reader.visit("f-bibliography"), f"{reader.book.root}book"
    entries = page.evaluate("history.length")
    page.goto(f"{folder}/{old}.html#exercises", wait_until="commit")
    page.wait_for_url(f"{folder}/{new}.html#exercises")
    expect(page.locator("#exercises > h2")).to_be_in_viewport()
    assert page.evaluate("history.length") == entries + 1  # so Back does not bounce off the old address


@pytest.mark.parametrize(
    "address",
    ["14-your-review.html#an-estimate-needs-company", "17-your-review.html#three-lines-give-the-answer"],
)
def test_a_renamed_section_keeps_its_released_fragment(book_site, new_reader, address):
    page = new_reader(book_site).page
    page.goto(f"{book_site.root}book/{address}", wait_until="commit")
    expect(page.get_by_role("heading", name="Two intervals judge the conclusion")).to_be_in_viewport()


def test_an_old_address_needs_no_script(book_site, new_reader):
    page = new_reader(book_site, java_script_enabled=False).page
    for old, new in MOVED.items():
        page.goto(f"{book_site.root}book/{old}.html", wait_until="commit")
        page.wait_for_url(f"{book_site.root}book/{new}.html")
        expect(page.locator("#exercises")).to_be_visible()


def test_continue_leads_to_a_page_that_has_moved_since_the_visit(book_site, new_reader):
    old = "13-real-trials"
    page = new_reader(book_site).page
    page.goto(book_site.root, wait_until="commit")
    page.locator(".ipw-article[data-front]").wait_for()
    page.wait_for_load_state()
    visit = {"path": f"book/{old}.html", "title": "Real trials", "section": "exercises", "tasks": []}
    item = {"page": f"book/{old}", "kind": "visit", "name": "", "value": visit}
    page.evaluate("item => ipwWork.put(item)", item)
    page.reload()
    page.get_by_role("link", name="Continue").click()
    page.wait_for_url(f"{book_site.root}book/{MOVED[old]}.html#exercises")
    expect(page.locator("#exercises > h2")).to_be_in_viewport()
    visits = page.evaluate("ipwWork.items({kind: 'visit'}).map(item => [item.page, item.value.path])")
    assert visits == [[f"book/{old}", f"book/{MOVED[old]}.html"]]


@pytest.mark.parametrize("old", ["13-real-trials", "14-your-review"])  # the second has moved twice
def test_edits_are_kept_under_the_first_address(book_site, new_reader, old):
    page = new_reader(book_site).visit(MOVED[old])
    name, index, source = page.evaluate(
        "ipwLive.cells.filter(cell => cell.isOpen).map(cell => [cell.name, cell.index, cell.source])[0]"
    )
    key = f"ipwmeta:1:draft:/{book_site.folder.name}/book/{old}.html:{index}:{source}"
    page.evaluate("key => localStorage.setItem(key, 'my_answer = 42')", key)
    page.reload()
    expect(page.locator(f".ipw-cell-{index} .ipw-editor")).to_have_value("my_answer = 42")
    kept = page.evaluate("ipwWork.items({kind: 'code'}).map(item => [item.page, item.name])")
    assert kept == [[f"book/{old}", name]]
