"""A page of the toy book with all the kinds of work that a reader does, and the means to do them."""

import json

from nbformat.v4 import new_markdown_cell as text
from playwright.sync_api import expect

from toy_book import code, write_page

QUESTION = "```{question}\nIs it?\n\n- [ ] No.\n  > It is.\n- [x] Yes.\n  > So it is.\n```"
WEIGHTS = "def weight(beta):\n    return beta * size"
EXPLORER = """\
slider, said = widgets.IntSlider(1, description="Beta"), widgets.HTML("not moved")
slider.observe(lambda change: setattr(said, "value", f"weight {weight(change.new)}"), "value")
widgets.VBox([slider, said])"""
#: By their ids.
CELLS = {
    "title": text("# Course"),
    "imports": code("import ipywidgets as widgets\nfrom ipwmeta_widgets import Answer", "hide-input"),
    "size": code("size = 10"),
    "weight": code(f"{WEIGHTS}\n\nprint('one gives', weight(1))"),
    "prose": text("Two gives {eval}`weight(2)`, and a half is {eval}`1 / 2`."),
    "explorer": code(EXPLORER, "remove-input"),
    "methods": code("methods = ['a', 'b']"),
    "table": code("print('table of', *methods)", "hide-input"),
    "later": code("print('three gives', weight(3))"),
    "key": code("answer = Answer({'four': weight(4)})", "hide-input"),
    "ask": text(f"## Tasks\n\n{QUESTION}\n\n```{{exercise-start}}\n:label: ex-first\n```\nWeigh four."),
    "first": code("answer.check(four=...)"),
    "solve": text("```{exercise-end}\n```\n```{solution-start} ex-first\n```"),
    "solution": code("answer.check(four=weight(4))"),
    "next": text("```{solution-end}\n```\n```{exercise-start}\n:label: ex-second\n```\nAgain."),
    "second": code("four = ...\nanswer.check(four=four)"),
    "end": text("```{exercise-end}\n```"),
}


def add_to(folder):
    """Add "course" to the toy book."""
    for name, each in CELLS.items():
        each["id"] = name
    write_page(folder, "course", list(CELLS.values()))
    with (folder / "_toc.yml").open("a") as contents:
        contents.write("- file: book/course\n")


def cell(page, name):
    """Find a code cell of any page by its id."""
    index = page.evaluate("name => ipwLive.cells.find(cell => cell.name === name).index", name)
    return page.locator(f".ipw-cell-{index}")


def output(page, name):
    """Find what a reader sees as the cell's output."""
    return cell(page, name).locator(".cell_output:visible")


def note(page, name):
    return cell(page, name).locator(".ipw-note:visible")


def edit(page, name, source):
    place = cell(page, name)
    if not place.locator(".ipw-editor").count():
        place.get_by_role("button", name="Edit").click()
    place.locator(".ipw-editor").fill(source)


def run(page, name, source=None):
    """Run a cell, with new code if any is given, and wait until Python has finished."""
    if source is not None:
        edit(page, name, source)
    cell(page, name).get_by_role("button", name="Run", exact=True).click()
    expect(page.get_by_role("button", name="Running…")).to_have_count(0)
    return output(page, name)


def mark(page, name):
    return output(page, name).locator(".ipw-verdict")


def downloaded(page, button):
    """Click, and give the name and the content of the JSON file that the browser saves."""
    with page.expect_download() as event:
        button.click()
    return event.value.suggested_filename, json.loads(event.value.path().read_bytes())


def download_notebook(page, name="My notebook"):
    page.get_by_role("button", name="Download this page").hover()
    return downloaded(page, page.get_by_role("link", name=name))
