"""Serves the book and opens it in Chromium, for the browser tests and the browser benchmark."""

import re
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

BOOK_COMMAND = [sys.executable, "-m", "ipwmeta_widgets.live"]
PATIENCE_MS = 180_000  # only a bound on a hang: speed is the benchmark's business
SLIDERS = ".ipw-output .ipw-explorer .widget-slider:visible:not(:has([disabled]))"
LESSONS = ".ipw-output .ipw-lesson:visible"
DESKTOP = {"viewport": {"width": 1400, "height": 1000}}
# No name resolves, so that nothing leaves this machine, from a page or from its workers.
NO_NAMES = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
# Chromium spends over a second on the toolbar of each new window, though none is shown. This list replaces
# Playwright's, so from the third line on it repeats those that keep input reliable and the browser quiet.
FEATURES_OFF = (
    "InitialWebUI,PreloadTopChromeWebUI,WebUIReloadButton,"
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,"
    "AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,HttpsUpgrades,PaintHolding,"
    "AimEnabled,LensOverlay,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PreconnectToSearch"
)
SWITCHES = [NO_NAMES, f"--disable-features={FEATURES_OFF}"]
# Keeps the page's timers of under a second, by which it puts off laying out. Longer ones are time limits.
TRACK_TIMERS = """{
    const [set, clear, pending] = [setTimeout, clearTimeout, (window.pendingTimers = new Set())];
    window.setTimeout = (action, delay, ...values) => {
        const id = set(() => (pending.delete(id), action(...values)), delay);
        if (!(delay >= 1000)) pending.add(id);
        return id;
    };
    window.clearTimeout = (id) => (pending.delete(id), clear(id));
}"""
# A change of size is observed in one frame, answered in the next, and may cause one more.
AT_REST = """state => {
    const busy = pendingTimers.size || scrollY !== state.top;
    Object.assign(state, {top: scrollY, frames: busy ? 0 : state.frames + 1});
    return state.frames > 3;
}"""
expect.set_options(timeout=PATIENCE_MS / 3)


def find_chromium():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=SWITCHES)
        yield browser
        browser.close()


def profile(browser, folder):
    """Start another Chromium, which keeps its cache in `folder`, and return its context."""
    return browser.browser_type.launch_persistent_context(
        folder, executable_path=find_chromium(), args=SWITCHES, **DESKTOP
    )


def come_to_rest(page):
    """Wait until a `Reader`'s page has done all that it put off, and has stopped scrolling."""
    page.wait_for_function(AT_REST, arg={"frames": 0})


def click_on_change(watched, button):
    """Have the page click a button at the first change in `watched` that finds it enabled."""
    click = """(watched, button) => new MutationObserver((_, observer) => {
        if (button.disabled) return;
        observer.disconnect();
        button.click();
    }).observe(watched, {childList: true, characterData: true, subtree: true})"""
    watched.evaluate(click, button.element_handle())


@contextmanager
def held_back(context, pattern):
    """Leave the requests that match unanswered until the block ends."""
    waiting = []
    context.route(pattern, lambda route: route.continue_() if waiting is None else waiting.append(route))
    yield
    routes, waiting = waiting, None
    for route in routes:
        route.continue_()


def explore_freely(lesson):
    """Leave a lesson's experiments, which show only some of the controls."""
    lesson.locator(".ipw-free").click()
    expect(lesson.locator(".ipw-prompt")).to_be_hidden()


def upload(bench, label, name, content):
    """Give a file to the upload button with this label."""
    with bench.page.expect_file_chooser() as chooser:
        bench.get_by_role("button", name=label).click()
    chooser.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})


class Served:
    """A running ``ipwmeta-book serve``. `address` has the token; `root` does not."""

    def __init__(self, process):
        self.process, self.output = process, ""
        while not (found := re.search(r"(http://\S+)\?token=(\w+)", self.output)):
            line = process.stdout.readline()
            assert line, f"the server did not start:\n{self.output}"
            self.output += line
        self.address, self.root, self.token = found[0], found[1], found[2]

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)
        self.output += self.process.communicate(timeout=60)[0]


@contextmanager
def served(*options, command=BOOK_COMMAND, **popen):
    """Run ``ipwmeta-book serve`` on a free port, and stop it afterwards."""
    arguments = [*command, "serve", "--no-browser", "--port", "0", *map(str, options)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(arguments, **pipes, **popen) as process:
        try:
            yield Served(process)
        finally:
            process.terminate()
            process.wait(timeout=60)


class Hosted(SimpleHTTPRequestHandler):
    """A plain file server, which refuses the files whose names contain one of its server's `refused`."""

    def do_GET(self):
        self.server.requested.append(self.path)
        if any(part in self.path for part in self.server.refused):
            self.send_error(503)
        else:
            super().do_GET()

    def log_request(self, code="-", size="-"):
        if code == 200:
            self.server.sent.append(self.path)

    def log_message(self, *arguments):
        pass


@contextmanager
def hosted(site):
    """Serve a static site under a sub-path: its folder's name."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Hosted, directory=site.parent)) as server:
        server.root = server.address = f"http://127.0.0.1:{server.server_port}/{site.name}/"
        server.folder, server.requested, server.sent, server.refused = site, [], [], []
        server.handle_error = lambda *arguments: None  # a page that closes drops its connections
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def downloads(site):
    """Return the kinds of Python's files that were asked for since the last call."""
    names = sorted(path.rpartition("/")[2].rpartition("-")[0] for path in site.requested if ".bin" in path)
    site.requested.clear()
    return names


class Reader:
    """One reader's browser. `problems` collects script errors, missing files and outside requests.

    It is a new one with the given options, unless a `context` is lent.
    """

    def __init__(self, browser, book, context=None, **options):
        self.book, self.problems, self.lent = book, [], context is not None
        self.context = context or browser.new_context(**DESKTOP | options)
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.on("request", self._check_request)
        self.context.on("response", self._check_response)
        self.context.request.get(book.address)  # takes the token's cookie, if there is one
        self.page = self.context.new_page()
        self.page.add_init_script(TRACK_TIMERS)
        self.page.on("pageerror", lambda error: self.problems.append(f"script error: {error}"))
        self.bar = self.page.locator("#ipw-live")

    def _check_request(self, request):
        address = urlsplit(request.url)
        if address.scheme.startswith("http") and address.hostname != "127.0.0.1":
            self.problems.append(f"outside request: {request.url}")

    def _check_response(self, response):
        if response.status == 404:
            self.problems.append(f"missing: {response.url}")

    def visit(self, name):
        """Open a page, such as "10-clopidogrel", without starting anything."""
        self.page.goto(f"{self.book.root}book/{name}.html")
        return self.page

    def open(self, name):
        """Open a page, press Start if it asks, and wait until it is live."""
        self.visit(name)
        return self.go_live()

    def go_live(self):
        if self.wait_for("waiting", "live", "failed") == "waiting":
            self.press("Start")
        self.wait_until_live()
        return self.page

    def wait_for(self, *states):
        # Not wait_for_selector, whose handle on the bar would keep each page in memory.
        self.page.locator(", ".join(f"#ipw-live[data-state={state}]" for state in states)).wait_for()
        return self.bar.get_attribute("data-state")

    def wait_until_live(self):
        assert self.wait_for("live", "failed") != "failed", self.bar.inner_text()

    def press(self, label):
        self.bar.get_by_role("button", name=label).click()

    def run(self, code):
        """Type code into the page's last open cell, run it, and give the place of its output."""
        cell = self.page.locator(".cell:not(.solution .cell):has(> .cell_input):visible").last
        if not cell.locator(".ipw-editor").count():
            cell.get_by_role("button", name="Edit").click()
        cell.locator(".ipw-editor").fill(code)
        cell.locator(".ipw-editor").press("Shift+Enter")
        return cell.locator(".ipw-output:not(.ipw-drawing)")

    def run_all(self):
        """Run every cell, solutions included, and return the errors."""
        return self.page.evaluate("ipwLive.runAll()")

    def callback_errors(self):
        return self.page.evaluate("ipwLive.errors")

    def drag(self, slider, fraction):
        """Drag the handle of a `.widget-slider` to a fraction of its track."""
        slider.scroll_into_view_if_needed()
        slider.locator(".noUi-handle").first.hover()
        track = slider.locator(".noUi-base").bounding_box()
        self.page.mouse.down()
        self.page.mouse.move(
            track["x"] + fraction * track["width"], track["y"] + track["height"] / 2, steps=4
        )
        self.page.mouse.up()

    def close(self):
        if self.lent and self.page.url.startswith("http"):
            self.page.evaluate("localStorage.clear()")  # edits, and the consent to download
        self.page.goto("about:blank")  # lets the page stop its kernel
        self.context.remove_listener("request", self._check_request)
        self.context.remove_listener("response", self._check_response)
        (self.page if self.lent else self.context).close()
