"""Every page of the real book, on both back ends."""

import json
import os
import re

import pytest
from playwright.sync_api import expect

import ipwmeta as im
from audit import serious_violations, too_wide_for_a_phone, unfold
from ipwmeta_widgets import SelectionExplorer
from ipwmeta_widgets.live.sources import book_source, pages
from reader import LESSONS, SLIDERS, Served, come_to_rest, explore_freely
from turning import turn_to

PAGES = [path.stem for path in pages(book_source())]
CLOPIDOGREL = next(name for name in PAGES if "clopidogrel" in name)
SHOWN = """explorer => [...explorer.querySelectorAll(".ipw-sentence, .ipw-picture")]
    .map(part => part.innerHTML).join()"""


def move_and_see_a_change(reader, slider):
    explorer = slider.locator("xpath=ancestor::*[contains(concat(@class, ' '), 'ipw-explorer ')][1]")
    before = explorer.evaluate(SHOWN)
    handle = slider.locator(".noUi-handle").first
    low, now, high = (float(handle.get_attribute(f"aria-value{end}")) for end in ("min", "now", "max"))
    reader.drag(slider, 0.25 if now > (low + high) / 2 else 0.75)
    changed = f"([explorer, before]) => ({SHOWN})(explorer) !== before"
    reader.page.wait_for_function(changed, arg=[explorer.element_handle(), before])


def move_every_slider(reader):
    page = reader.go_live()
    expect(page.locator(".ipw-has-widget .ipw-preview:visible")).to_have_count(0)
    for lesson in page.locator(LESSONS).all():
        explore_freely(lesson)
    come_to_rest(page)
    sliders = page.locator(SLIDERS).all()
    for slider in sliders:
        move_and_see_a_change(reader, slider)
    return len(sliders)


def run_every_cell(reader):
    assert reader.run_all() == []
    stderr = ".cell:not(.tag_shows-warning) .ipw-output [data-mime-type$='stderr']"
    assert reader.page.locator(stderr).all_text_contents() == []
    for place, state in ((".exercise", "waiting"), (".solution", "right")):
        others = f"{place} .ipw-output .ipw-verdict:not([data-state={state}])"
        expect(reader.page.locator(others)).to_have_count(0)


@pytest.mark.parametrize("name", [name for name in PAGES if name != "slides"])  # which have their own tests
def test_page_goes_live_answers_its_sliders_and_runs(reader, name):
    # The markup is the same on both back ends, and the build has run every cell in a native kernel.
    has_site = bool(os.environ.get("IPWMETA_PYODIDE"))
    in_full = name == CLOPIDOGREL or not (has_site and isinstance(reader.book, Served))
    page = turn_to(reader, name)
    is_chapter = name[0].isdigit()
    if is_chapter or reader.bar.count():
        assert move_every_slider(reader) or not is_chapter
        if in_full:
            run_every_cell(reader)
        assert reader.callback_errors() == []
    else:
        expect(page.locator(".ipw-preview")).to_have_count(0)
    page.evaluate("window.MathJax?.startup?.promise")
    expect(page.locator("mjx-merror")).to_have_count(0)
    if in_full:
        unfold(page)
        assert too_wide_for_a_phone(page) + serious_violations(page) == []
        expect(page.locator("mjx-container.ipw-scrolls")).to_have_count(0)


def test_dragging_beta_gives_the_estimate_that_the_library_computes(reader):
    turn_to(reader, CLOPIDOGREL)
    page = reader.go_live()
    explore_freely(page.locator(LESSONS).first)
    button = page.get_by_role("button", name="Estimate β from the registry")
    explorer = page.locator(".ipw-output .ipw-explorer").filter(has=button).first
    sentence = explorer.locator(".ipw-sentence")
    explorer.locator("select").first.select_option(index=0)
    studies = im.datasets.clopidogrel()
    estimated = SelectionExplorer(studies).sentence

    slider = explorer.locator(".widget-slider:visible").first
    reader.drag(slider, 0.7)
    beta = float(slider.locator(".widget-readout").inner_text())
    fit = im.ipw(studies, "1-logit", beta=beta)
    assert abs(fit.mu - im.ipw(studies, "1-logit").mu) > 0.01  # or the test could not tell them apart
    expect(sentence).to_have_text(SelectionExplorer(studies, beta=beta).sentence)
    shown = re.search(r" at (\d\.\d+)", sentence.inner_text())[1]
    assert shown == f"{studies.scale.display(fit.mu):.{len(shown) - 2}f}"

    explorer.get_by_role("button", name="Estimate β from the registry").click()
    expect(sentence).to_have_text(estimated)


ESTIMATES = """\
import ipwmeta, json
trials = ipwmeta.datasets.clopidogrel()
results = [ipwmeta.ipw(trials, name) for name in ("1-logit", "1-mlogit", "2-probit", "2-logit")]
numbers = [[r.mu, r.tau2, *r.beta, *r.confidence_interval(method="asymptotic")] for r in results]
numbers += [[ipwmeta.dersimonian_laird(trials).mu], list(results[0].confidence_interval(rng=1))]
numbers = [float(number) for row in numbers for number in row]
"""


def test_the_estimates_and_the_data_in_pyodide_equal_the_native_ones(book_site, new_reader):
    native = {}
    with im.quiet():
        exec(ESTIMATES, native)
    reader = new_reader(book_site)
    reader.open(CLOPIDOGREL)
    output = reader.run(f"{ESTIMATES}print(json.dumps(numbers))").locator("[data-mime-type$='stdout']")
    # Only the last bits of exp and log differ; a root or a minimum can magnify that to the square root.
    assert json.loads(output.inner_text()) == pytest.approx(native["numbers"], rel=1e-6, abs=1e-9)

    # The data available to the build are available in the browser.
    studies = im.datasets.antidepressants(look_alike="if-missing")
    code = "import ipwmeta\ns = ipwmeta.datasets.antidepressants(look_alike='if-missing')\n"
    output = reader.run(code + "print(bool(s.notice), s.effect.tolist())")
    expect(output).to_have_text(f"{bool(studies.notice)} {studies.effect.tolist()}")


def test_a_notice_and_a_verdict_can_be_read_in_the_dark(book_site, new_reader):
    page = new_reader(book_site, color_scheme="dark").visit("09-antidepressants")
    outputs = ".text_html:has(> .admonition, > .ipw-verdict)"
    backgrounds = "nodes => [...new Set(nodes.map(node => getComputedStyle(node).backgroundColor))]"
    assert page.locator(outputs).evaluate_all(backgrounds) == ["rgba(0, 0, 0, 0)"]
    assert serious_violations(page, outputs) == []


def test_the_playground_needs_no_kernel(book_site, new_reader):
    reader = new_reader(book_site)
    book_site.requested.clear()
    playground = reader.visit(PAGES[0]).locator(".ipw-playground").first
    before = playground.inner_text()
    playground.locator("input[type=range]").first.press("End")
    playground.locator("input[type=range]").first.press("ArrowLeft")
    expect(playground).not_to_have_text(before, use_inner_text=True)
    come_to_rest(reader.page)
    assert not [path for path in book_site.requested if "/python/" in path]
