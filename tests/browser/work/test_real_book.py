"""A student's work in the real chapters and the lab, on both back ends."""

import csv
import json

import pytest
from playwright.sync_api import expect

from course_page import cell, download_notebook, edit, mark, note, output, run
from ipwmeta_widgets.live.cli import main
from lab_solutions import FULL_MARKS, SEED_CELL, WRITTEN, solutions
from turning import live, turn_to


@pytest.fixture
def student(reader):
    yield reader
    assert reader.callback_errors() == []
    reader.page.evaluate("ipwWork.clear()")


def cell_with(page, words):
    """Give the id and the source of the first open cell that has these words."""
    cells = page.evaluate("ipwLive.cells.filter(cell => cell.isOpen).map(cell => [cell.name, cell.source])")
    return next((name, source) for name, source in cells if words in source)


def test_chapter_6_marks_the_right_roots_whatever_else_was_edited(student):
    page = live(student, "06-estimation")
    weights, source = cell_with(page, "def weights")
    roots, accidents = (cell_with(page, words)[0] for words in ("def my_u", "dl = ..."))
    run(page, weights, source.replace("/ 2\n", "/ 3\n"))
    run(page, accidents, "studies = im.simulate(accidents, rng=1)")
    cell(page, weights).get_by_role("button", name="Reset").click()
    run(page, roots, "power_answer.check(roots=[1.336, 0.573])")
    expect(mark(page, roots)).to_have_attribute("data-state", "right")
    expect(run(page, cell_with(page, "fit = im.ipw")[0])).to_contain_text("0.666")
    lesson = page.locator(".ipw-output .ipw-lesson")
    lesson.get_by_role("button", name="Experiment 3").click()
    expect(lesson.locator(".ipw-name")).to_contain_text("Another shape")
    lesson.locator(".ipw-go").click()
    expect(lesson.locator(".ipw-explanation")).to_contain_text("from 0.666 to 0.648")
    expect(page.locator(".bd-docs-nav .ipw-progress")).to_have_attribute("title", "2 of 9 done")


def test_chapter_9s_table_has_the_methods_that_were_asked_for(student):
    page = live(student, "09-antidepressants")
    name, source = cell_with(page, "im.compare(")
    table = cell(page, name).locator("xpath=following::table[1]/ancestor::*[contains(@class, 'ipw-cell-')]")
    expect(table).to_contain_text("Copas")
    run(page, name, source.replace('"Preston", "Copas", "IPW"', '"Preston"'))
    shown = table.locator(".ipw-output:visible")
    expect(shown).to_contain_text("Preston")
    expect(shown).not_to_contain_text("Copas")


def test_a_lab_done_in_the_page_is_downloaded_and_marked(student, tmp_path):
    page = live(student, "lab")
    solved = solutions(seed=42)
    *earlier, last = solved
    edit(page, SEED_CELL, solved[SEED_CELL])
    expect(output(page, SEED_CELL)).to_have_count(0)  # and so not seed 1's count of trials
    for name in earlier:
        run(page, name, solved[name])
    for name, text in WRITTEN.items():
        page.locator(f"[data-ipw-written={name}]").fill(text)

    page.reload()  # the last task uses the student's own names from before
    student.go_live()
    expect(run(page, last, solved[last]).locator(".ipw-record")).to_have_attribute("data-state", "recorded")
    turn_to(student, "lab-key")
    expect(page.locator(".bd-docs-nav .ipw-progress")).to_have_text("✓, 14 of 14 done")
    key, source = cell_with(page, "seed = 1")
    edit(page, key, source.replace("seed = 1", "seed = 42"))
    expect(note(page, key)).to_have_attribute("data-kind", "edited")
    page.emulate_media(media="print")
    expect(output(page, key)).to_have_count(0)
    page.emulate_media(media="null")

    turn_to(student, "lab")
    name, notebook = download_notebook(page)
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / name).write_text(json.dumps(notebook))
    assert main(["mark", str(tmp_path / "in"), "--output", str(tmp_path / "marks.csv")]) == 0
    with (tmp_path / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
        (row,) = csv.DictReader(file)
    assert (row["status"], row["seed"], row["name"]) == ("ok", "42", WRITTEN["name"])
    assert [int(row[f"task_{number}"]) for number in range(1, 7)] == FULL_MARKS
    assert row["written_plan"] == WRITTEN["plan"]
