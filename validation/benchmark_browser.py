"""Time the static site in Chromium: a first visit, a second, each later chapter, and each slider.

    python validation/benchmark_browser.py --pyodide DIR [--against CHECKOUT] [PAGE ...]

Everything is served on loopback, so downloads cost almost nothing: add their time for a real link. A time
ends when the page's first explorer is live. It starts at Start on a first visit, and otherwise at the link.
Bytes are those of every file sent until then, each gzipped.
"""

import argparse
import contextlib
import gzip
import os
import statistics
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests" / "support"))
from reader import BOOK_COMMAND, LESSONS, SLIDERS, Reader, chromium, explore_freely, hosted, profile  # noqa: E402
from turning import turn_to  # noqa: E402

FIRST_PAGES = ("01-file-drawer", "08-preston-copas", "10-clopidogrel")
LAPTOP = {"width": 1366, "height": 768}
STEPS = 10
IS_LIVE = "document.querySelector('.ipw-output:not(.ipw-drawing) :is(.ipw-explorer, .ipw-workbench)')"
# From the key press to the last change in the explorer's figure or sentence; null if nothing changes.
TIME_A_STEP = """handle => {
  const explorer = handle.closest(".ipw-explorer");
  window.step = new Promise(resolve => {
    let start, last = null, timer;
    const finish = () => { observer.disconnect(); resolve(last); };
    const observer = new MutationObserver(() => {
      last = performance.now() - start;
      clearTimeout(timer);
      timer = setTimeout(finish, 300);
    });
    for (const part of explorer.querySelectorAll(".ipw-figure, .ipw-sentence")) {
      observer.observe(part, {subtree: true, childList: true, attributeFilter: ["src"]});
    }
    const pressed = () => { start = performance.now(); timer = setTimeout(finish, 3000); };
    addEventListener("keydown", pressed, {once: true, capture: true});
  });
}"""


def build(checkout: Path, site: Path, pyodide: Path) -> Path:
    """Build a site with the code and the chapters of `checkout`."""
    command = [*BOOK_COMMAND, "build", str(site), "--pyodide", str(pyodide.resolve())]
    variables = os.environ | {"PYTHONPATH": str(checkout.resolve())}
    subprocess.run(command, check=True, cwd=checkout, env=variables, stdout=sys.stderr)
    return site


@contextlib.contextmanager
def newcomer(browser, host):
    """Give a reader whose browser has just been installed."""
    with tempfile.TemporaryDirectory() as folder, profile(browser, folder) as context:
        reader = Reader(browser, host, context=context)
        reader.page.set_viewport_size(LAPTOP)
        yield reader


@cache
def gzipped_size(path: Path) -> int:
    return len(gzip.compress(path.read_bytes(), 6)) if path.is_file() else 0


def megabytes(host) -> float:
    """Return the size of what the host has sent, and start a new count."""
    paths = [host.folder.parent / unquote(urlsplit(each).path).lstrip("/") for each in host.sent]
    host.sent.clear()
    return sum(map(gzipped_size, paths)) / 1e6


def seconds_until_live(reader, action) -> float:
    began = time.perf_counter()
    action()
    reader.page.wait_for_function(IS_LIVE, polling=20)
    return time.perf_counter() - began


def settle(reader) -> None:
    reader.wait_until_live()
    reader.page.wait_for_timeout(1500)  # the worker saves its bytecode once it is idle


def first_visit(reader, name: str) -> float:
    reader.book.sent.clear()
    reader.visit(name)
    reader.wait_for("waiting")
    return seconds_until_live(reader, lambda: reader.press("Start"))


def two_visits(browser, host, name: str) -> list[float]:
    """Return the megabytes and seconds of a first visit, and then those of a second."""
    with newcomer(browser, host) as reader:
        first = first_visit(reader, name)
        sent = megabytes(host)
        settle(reader)
        reader.page.goto("about:blank")
        host.sent.clear()
        second = seconds_until_live(reader, lambda: reader.visit(name))
        return [sent, first, megabytes(host), second]


def time_sliders(reader):
    """Return the median step of the page's slowest slider."""
    for lesson in reader.page.locator(LESSONS).all():
        explore_freely(lesson)
    medians = []
    for slider in reader.page.locator(SLIDERS).all():
        handle, steps = slider.locator(".noUi-handle").first, []
        for step in range(STEPS):
            handle.evaluate(TIME_A_STEP)
            handle.press("ArrowLeft" if step % 2 else "ArrowRight")
            steps.append(reader.page.evaluate("window.step"))
        if steps := [step for step in steps if step is not None]:
            medians.append((statistics.median(steps), slider.locator(".widget-label").inner_text()))
    return "{:.0f} ms ({})".format(*max(medians)) if medians else "no slider"


def compare_visits(browser, hosts: dict, pages: list[str], repeats: int) -> None:
    """Print the medians. The sites take turns, so that a change in the machine's speed reaches both.

    The ratio is of a first visit's time to that of the last site in the same turn.
    """
    print("| Page | Code | First visit (MB) | (s) | Second visit (MB) | (s) | Ratio |\n" + "|---" * 7 + "|")
    for name in pages:
        runs = []
        for turn in range(repeats):
            order = -1 if turn % 2 else 1  # so that neither site always goes first
            runs.append([two_visits(browser, host, name) for host in [*hosts.values()][::order]][::order])
        for label, found in zip(hosts, zip(*runs, strict=True), strict=True):
            medians = [f"{statistics.median(column):.2f}" for column in zip(*found, strict=True)]
            ratios = sorted(visit[1] / run[-1][1] for visit, run in zip(found, runs, strict=True))
            ratio = f"{statistics.median(ratios):.2f} ({ratios[0]:.2f} to {ratios[-1]:.2f})"
            print("| " + " | ".join([name, label, *medians, ratio]) + " |", flush=True)


def read_on(browser, host, *, sliders: bool) -> None:
    """Print the wait for each chapter after the first, in one tab."""
    first, *later = (
        path.stem
        for path in sorted(host.folder.glob("book/[0-9]*.html"))
        if b"ipw-cells" in path.read_bytes()
    )
    print("| Later chapter | Seconds | MB | Slowest slider |\n" + "|---" * 4 + "|")
    swaps = b'name="ipw-shell"' in (host.folder / "search.html").read_bytes()
    with newcomer(browser, host) as reader:
        first_visit(reader, first)
        settle(reader)
        times, go = [], (lambda name: turn_to(reader, name)) if swaps else reader.visit
        for name in later:
            host.sent.clear()
            times.append(seconds_until_live(reader, lambda name=name: go(name)))
            sent = megabytes(host)
            settle(reader)
            slider = time_sliders(reader) if sliders else ""
            print(f"| {name} | {times[-1]:.1f} | {sent:.1f} | {slider} |", flush=True)
    print(f"Median {statistics.median(times):.1f} s, from {min(times):.1f} to {max(times):.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("pages", nargs="*", default=FIRST_PAGES, help="where the first visits start")
    parser.add_argument("--pyodide", type=Path, required=True, help="a folder with Pyodide")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="time this other checkout too")
    parser.add_argument("--repeats", type=int, default=7, help="visits to each page")
    options = parser.parse_args()
    checkouts = {"this": ROOT} | ({"other": options.against} if options.against else {})
    with tempfile.TemporaryDirectory() as scratch, contextlib.ExitStack() as stack:
        hosts = {
            label: stack.enter_context(hosted(build(checkout, Path(scratch, label), options.pyodide)))
            for label, checkout in checkouts.items()
        }
        browser = stack.enter_context(chromium())
        compare_visits(browser, hosts, options.pages, options.repeats)
        for label, host in hosts.items():
            print(f"\nReading on, with {label} code\n")
            read_on(browser, host, sliders=label == "this")


if __name__ == "__main__":
    main()
