"""Pages take each other's place in one tab, and share its Python. Tried on the toy book."""

import json
import re

import pytest
from playwright.sync_api import expect

from reader import come_to_rest, held_back
from turning import WATCH, follow, live, swapping, turn_to

# Nothing resets a module, so a mark on one tells whether Python is still the same.
MARK, MARKED = "import json; json.marked = True", "import json; hasattr(json, 'marked')"

MESS = """\
import asyncio, json, os, warnings, numpy as np, matplotlib.pyplot as plt, ipywidgets, weakref
class Secret: pass
secret, json.ticks = Secret(), 0
json.secret = weakref.ref(secret)
async def tick(kept=secret):
    import asyncio, json
    while True:
        json.ticks += 1
        await asyncio.sleep(0.01)
json.task = weakref.ref(asyncio.ensure_future(tick()))
ipywidgets.Button().on_click(lambda _, kept=secret: None)
plt.rcParams["lines.linewidth"] = 9
warnings.simplefilter("error")
np.set_printoptions(precision=2); np.seterr(all="raise"); np.random.seed(1)
os.environ["MINE"] = "1"; json.folder = os.getcwd(); os.chdir("..")
plt.ioff(); plt.figure().secret = secret
print("done")
secret"""

TIDY = """\
import gc, json, os, warnings, numpy as np, matplotlib.pyplot as plt, ipywidgets
assert not {"secret", "Secret", "slider", "upload", "scale"} & set(globals())
assert __name__ == "__main__"
assert not Out and not globals().get("_") and not any("class " + "Secret" in source for source in In)
assert (plt.get_fignums(), plt.rcParams["lines.linewidth"], plt.isinteractive()) == ([], 1.5, True)
assert ("error", None, Warning, None, 0) not in warnings.filters
assert (np.get_printoptions()["precision"], np.geterr()["divide"]) == (8, "warn")
assert np.random.random() != np.random.RandomState(1).random()
assert ("MINE" in os.environ, os.environ["IPWMETA_PREVIEWS"], os.getcwd()) == (False, "0", json.folder)
gc.collect()
assert json.ticks
assert json.task() is None
assert json.secret() is None
assert not [each for each in gc.get_objects() if type(each) in (ipywidgets.FileUpload, ipywidgets.Button)]
print("tidy")"""

COUNT = """\
import asyncio, gc, json, sys, ipywidgets
counts = []
while len(counts) < 3 or len(set(counts[-3:])) > 1:  # a message on its way holds some dozens of objects
    sys.stdout.flush()  # which returns once the kernel has sent what it had queued
    await asyncio.sleep(0)
    gc.collect()
    counts.append(len(gc.get_objects()))
print(json.dumps([min(counts), sum(ipywidgets.Widget in type(each).__mro__ for each in gc.get_objects())]))"""

# Moves the first explorer as soon as it is drawn, and turns the page as soon as it answers. The page does
# so itself, so that only the order of Python's work decides what has been drawn by then.
MOVE_AND_LEAVE = """() => new MutationObserver((_, observer) => {
    const first = document.querySelector(".ipw-cell-2 .ipw-output:not(.ipw-drawing) .ipw-explorer");
    const handle = first?.querySelector(".noUi-handle");
    const said = first?.querySelector(".ipw-sentence")?.innerText;
    if (!handle || !said) return;
    if (!first.saidBefore) handle.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight"}));
    if (said === (first.saidBefore ??= said)) return;
    observer.disconnect();
    window.stateWhenAnswered = document.getElementById("ipw-live").dataset.state;
    document.querySelector(".bd-docs-nav a[href$='long.html']").click();
}).observe(document.body, {attributeFilter: ["class"], childList: true, subtree: true})"""


@pytest.fixture
def idle(toy_site, new_reader):
    """A reader who has not started Python."""
    return new_reader(toy_site)


def printed(reader, code):
    """Run code, and give its output once it has ended."""
    output = reader.run(code)
    expect(reader.page.get_by_role("button", name="Running…")).to_have_count(0)
    return output.inner_text().strip()


def test_python_goes_on_and_nothing_that_a_reader_did(tab):
    page = live(tab, "toy")
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Upload").click()
    chooser.value.set_files({"name": "a.csv", "mimeType": "text/csv", "buffer": b"private"})
    expect(page.locator(".ipw-output .widget-html-content")).to_have_text("private")
    assert printed(tab, MESS).startswith("done")
    printed(tab, "def fail(kept=secret): 1 / 0\nfail()")

    turn_to(tab, "reference")
    expect(tab.bar).to_have_count(0)
    assert page.evaluate("[window.ipwLive, document.documentElement.dataset.ipwLive]") == [None, None]
    live(tab, "long")
    assert printed(tab, TIDY) == "tidy"
    expect(tab.run("import matplotlib.pyplot as plt\nplt.plot([1, 2]);").locator("img")).to_be_visible()

    live(tab, "toy")
    expect(page.locator(".exercise .ipw-editor")).to_have_value(re.compile("def fail"))
    tab.drag(page.locator(".widget-slider"), 1)
    expect(page.locator(".ipw-output .widget-html-content")).to_have_text("area 100000")


def test_the_explorer_on_screen_is_drawn_first_and_takes_its_previews_links(tab):
    for fragment, order in [("", "top middle bottom"), ("#at-bottom", "bottom middle top")]:
        live(tab, "toy")
        page = live(tab, f"long{fragment}")
        assert printed(tab, "import json; print(*json.drawn)") == order
    expect(page.locator("#at-bottom")).to_have_text("0")
    expect(page.locator(".ipw-preview")).to_have_count(3)
    expect(page.locator(".ipw-preview:visible")).to_have_count(0)


def test_leaving_while_explorers_are_drawn_keeps_python(tab):
    live(tab, "toy")
    printed(tab, MARK)
    tab.page.evaluate(MOVE_AND_LEAVE)
    follow(tab, "book/explorers.html")
    expect(tab.page).to_have_title(re.compile("^Long"))
    assert tab.page.evaluate("window.stateWhenAnswered") == "starting"  # the last was not yet drawn
    tab.wait_until_live()
    assert printed(tab, MARKED) == "True"


def test_memory_does_not_grow_over_twenty_turns(tab):
    session = tab.context.new_cdp_session(tab.page)

    def count_after(turns):
        for _ in range(turns // 2):
            live(tab, "toy")
            live(tab, "long")
        objects, widgets = json.loads(printed(tab, COUNT))
        models = tab.page.evaluate(
            "async () => Object.keys((await ipwLive.start()).kernel.manager._models).length"
        )
        come_to_rest(tab.page)  # a timer may hold a part of the last page
        for _ in range(2):
            session.send("HeapProfiler.collectGarbage")
        page = session.send("Memory.getDOMCounters")
        return objects, page["nodes"], page["jsEventListeners"], (widgets, models)

    before, after = count_after(4), count_after(20)
    assert after[3] == before[3]
    # Caches come and go. Under one a turn shows that no turn leaves anything.
    assert after[0] - before[0] < 20
    assert after[1] - before[1] < 20
    assert after[2] - before[2] < 20


def test_leaving_a_cell_that_never_ends_starts_another_python_as_does_restart(tab):
    live(tab, "toy")
    tab.run(f"{MARK}\nimport time\nwhile True: time.sleep(0.1)")
    tab.wait_for("busy")
    live(tab, "long")
    assert printed(tab, MARKED) == "False"
    printed(tab, MARK)
    tab.press("Restart")
    tab.wait_until_live()
    assert printed(tab, MARKED) == "False"


def test_leaving_while_python_starts_does_not_start_it_twice(idle):
    workers = []
    idle.page.on("worker", lambda worker: workers.append(worker))
    idle.visit("toy")
    with held_back(idle.context, "**/python/packages-*"):
        with idle.page.expect_worker():
            idle.press("Start")
        turn_to(idle, "reference")
    page = live(idle, "long")
    expect(page.locator(".widget-slider")).to_have_count(3)
    assert sum("/worker-" in worker.url for worker in workers) == 1  # the others only unzip


def test_hidden_slides_are_drawn_after_the_present_one(idle):
    order = """async () => {
        const { nextToDraw } = await import("../_static/live/order.js");
        const slides = "<section hidden><p>a</p></section>".repeat(5);
        document.body.innerHTML = `<div class="slides">${slides}</div>`;
        const cells = [...document.querySelectorAll("p")].map((node, index) => ({ node, index }));
        Object.assign(cells[2].node.parentElement, { hidden: false, className: "present" });
        const order = [];
        while (order.length < 5) {
            const waiting = cells.filter(cell => !order.includes(cell));
            order.push(await nextToDraw(waiting, { lastTouched: -Infinity }));
        }
        return order.map(cell => cell.index);
    }"""
    assert idle.visit("reference").evaluate(order) == [2, 3, 4, 1, 0]


def test_a_swapped_page_is_as_a_loaded_one(idle):
    idle.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page = idle.visit("reference")
    chapters = page.locator(".bd-docs-nav")
    for name in ("Long", "Toy", "Long"):  # twice, since MathJax refuses a label that it has seen
        swapping(page, chapters.get_by_role("link", name=name).click)
    expect(page).to_have_title(re.compile("^Long"))
    expect(page.locator("#ipw-announcer")).to_have_text(page.title())
    expect(page.locator("article")).to_be_focused()
    expect(chapters.locator("a.current")).to_have_text("Long")
    expect(page.locator("mjx-container")).to_have_count(3)
    expect(page.locator("mjx-merror")).to_have_count(0)
    expect(page.locator("mjx-container a")).to_have_attribute("href", re.compile("own|T$"))
    expect(page.locator(".btn-download-source-button")).to_have_attribute("href", re.compile("long.ipynb"))

    page.locator("#bottom").evaluate("node => node.scrollIntoView({behavior: 'instant'})")
    expect(page.locator("#pst-page-toc-nav a.active")).to_have_text("Bottom")
    page.get_by_role("button", name="Toggle hidden content").click()
    expect(page.locator("#tucked")).to_be_visible()
    page.locator(".highlight").last.hover()
    page.locator(".copybtn").last.click()
    assert page.evaluate("navigator.clipboard.readText()") == "# Your code here"
    page.locator(".theme-switch-button").click()
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")


def test_back_forward_reload_and_deep_links_find_their_place(idle):
    page = idle.visit("toy")
    page.evaluate("addEventListener('hashchange', () => window.fragment = location.hash)")
    turn_to(idle, "long#tucked")
    expect(page.locator("#tucked:target")).to_be_in_viewport()
    page.wait_for_function("window.fragment === '#tucked'")
    page.locator("#pst-page-toc-nav").get_by_role("link", name="Middle").click()
    page.wait_for_function("window.fragment === '#middle'")
    page.wait_for_function("Math.abs(document.getElementById('middle').getBoundingClientRect().top) < 100")
    come_to_rest(page)

    page.evaluate("scrollTo({top: 2500, behavior: 'instant'})")
    turn_to(idle, "reference")
    assert page.evaluate("scrollY") == 0
    at_its_place = "Math.abs(scrollY - 2500) <= 1"  # heights are fractions of a pixel
    swapping(page, page.go_back).wait_for_function(at_its_place)
    expect(swapping(page, page.go_forward).locator("article h1")).to_contain_text("Reference")
    swapping(page, page.go_back).wait_for_function(at_its_place)
    page.reload()
    page.wait_for_function(at_its_place)
    page.go_back()
    expect(page).to_have_url(re.compile("long.html#tucked$"))
    expect(page.locator("#tucked")).to_be_visible()
    expect(swapping(page, page.go_back).locator("article h1")).to_contain_text("Toy")


def test_search_leads_to_a_result_with_its_words_marked(idle):
    page = idle.visit("toy")
    page.locator(".search-button-field").click()
    page.keyboard.type("quagga")
    swapping(page, lambda: page.keyboard.press("Enter"))
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.locator(".bd-search-container input")).to_be_focused()
    expect(page.locator("#search-results .context")).to_contain_text("A quagga.")
    assert page.locator(".navbar-brand").evaluate("link => link.href") == f"{idle.book.root}book/toy.html"
    swapping(page, page.locator("#search-results a").click)
    expect(page.locator("article .highlighted")).to_have_text("quagga")
    expect(swapping(page, page.go_back).locator("#search-results a")).to_have_text("Long")


def test_the_sidebars_work_on_a_phone(toy_site, new_reader):
    page = new_reader(toy_site, viewport={"width": 390, "height": 844}).visit("toy")
    for name in ("Reference", "Long"):
        page.locator(".primary-toggle").click()
        swapping(page, page.locator("dialog[open]").get_by_role("link", name=name).click)
        expect(page.locator("dialog[open]")).to_have_count(0)
        expect(page.locator("article")).to_be_focused()
    for close in (lambda: page.keyboard.press("Escape"), lambda: page.mouse.click(5, 400)):
        page.locator(".secondary-toggle").click()
        expect(page.locator("dialog[open]").get_by_role("link", name="Bottom")).to_be_in_viewport()
        close()
        expect(page.locator("#pst-secondary-sidebar #pst-page-toc-nav")).to_be_attached()


def test_in_doubt_a_page_is_loaded_as_usual(idle):
    page, link = idle.visit("toy"), idle.page.locator(".bd-docs-nav").get_by_role("link", name="Long")
    with idle.context.expect_page():
        link.click(modifiers=["ControlOrMeta"])
    assert page.url.endswith("toy.html")

    def rebuilt(route):
        route.fulfill(body=route.fetch().text().replace('"ipw-shell" content="', '"ipw-shell" content="new'))

    for answer in (rebuilt, lambda route: route.abort(), lambda route: route.fulfill(status=503)):
        idle.visit("toy").evaluate(WATCH)
        page.route("**/long.html", answer, times=1)
        follow(idle, "book/long.html#bottom")
        expect(page.locator("#bottom > h2")).to_be_in_viewport()
        assert page.evaluate("window.swaps") is None
