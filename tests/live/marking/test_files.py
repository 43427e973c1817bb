"""Every file that is handed in gets a row, and the sheet is safe to open."""

import codecs
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from ipwmeta_widgets.live import written
from ipwmeta_widgets.live.cli import main
from ipwmeta_widgets.live.marking.handed_in import MOST_BYTES
from ipwmeta_widgets.live.sources import book_source, page_file
from lab_solutions import FULL_MARKS, SEED_CELL, WRITTEN

UNMARKED = [None] * 6
QUICK = {"funnel": "...", "interval": '"sandwich"'}


def cell(notebook, name):
    return next(cell for cell in notebook["cells"] if cell["id"] == name)


def stored(notebook):
    outputs = (output for cell in notebook["cells"] for output in cell.get("outputs", ()))
    return [output["metadata"]["ipwmeta"]["record"] for output in outputs]


def edited(notebook, **fields):
    for record in stored(notebook):
        record.update(fields)
    return notebook


def test_a_file_that_cannot_be_marked_says_why(done, filled, blank, mark):
    whole = json.dumps(done()).encode()
    files = {
        "cut.ipynb": (whole[:-99], "damaged"),
        "empty.ipynb": (b"", "damaged"),
        "binary.ipynb": (bytes(range(255, 0, -1)), "damaged"),
        "deep.ipynb": (b"[" * 100_000, "damaged"),
        "digits.ipynb": (b"9" * 100_000, "damaged"),
        "list.ipynb": (b"[]", "damaged"),
        "record.ipynb": (edited(done(2, **QUICK), values=[]), "damaged"),
        "big.ipynb": (whole + b" " * MOST_BYTES, "too large"),
        "report.pdf": (b"%PDF-1.7", "not a notebook"),
        "all.zip": (b"PK\3\4", "not a notebook"),
        "chapter.ipynb": (page_file(book_source(), "06-estimation").read_bytes(), "not the lab"),
        "key.ipynb": (page_file(book_source(), "lab-key").read_bytes(), "not the lab"),
        "odd.ipynb": ({"cells": [1, {"source": 2, "outputs": [3], "metadata": 4}]}, "not the lab"),
        "blank.ipynb": (blank, "blank"),
        "blank too.ipynb": (blank, "blank"),
        "not run.ipynb": (filled(3), "no results"),
        "newer.ipynb": (edited(done(), version=2, task="any"), "newer version"),
        "huge seed.ipynb": (edited(done(), seed=10**400), "unusable seed"),
    }
    rows = mark({name: content for name, (content, _) in files.items()} | {"good.ipynb": whole})
    assert rows.pop("good.ipynb")["marks"] == FULL_MARKS
    assert {name: row["status"] for name, row in rows.items()} == {name: it[1] for name, it in files.items()}
    assert all(row["notes"] and row["marks"] == UNMARKED and not row["total"] for row in rows.values())
    assert rows["not run.ipynb"]["written_plan"] == rows["newer.ipynb"]["written_plan"] == WRITTEN["plan"]


def test_subfolders_are_read_and_litter_and_links_are_not(done, mark, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/loop").symlink_to(tmp_path / "in")
    litter = ["B/.ipynb_checkpoints/lab-checkpoint.ipynb", "__MACOSX/B/._lab.ipynb", ".DS_Store"]
    names = {"B/lab.ipynb": done(), "a 1_file/Zoë.ipynb.txt": done(2, **QUICK)}
    rows = mark(names | dict.fromkeys(litter, done()))
    assert [(name, row["status"]) for name, row in rows.items()] == [
        ("a 1_file/Zoë.ipynb.txt", "ok"),
        ("B/lab.ipynb", "ok"),
        ("loop", "not a notebook"),
    ]


def test_two_files_with_one_seed_name_each_other(done, mark):
    rows = mark({"a.ipynb": done(), "b.ipynb": done(), "c.ipynb": done(2, **QUICK)})
    assert [row["status"] for row in rows.values()] == ["shared seed", "shared seed", "ok"]
    assert (rows["a.ipynb"]["notes"], rows["a.ipynb"]["marks"]) == ("Seed 42 is also in b.ipynb.", FULL_MARKS)


def test_a_task_run_with_another_seed_is_not_marked(done, mark):
    notebook = done()
    cell(notebook, "f185434e")["outputs"] = cell(done(2, **QUICK), "f185434e")["outputs"]
    row = mark(notebook)
    assert (row["status"], row["marks"], row["total"]) == ("mixed seeds", [*FULL_MARKS[:5], None], "")
    assert "task 5 with 42, task 6 with 2" in row["notes"]


@pytest.mark.parametrize(
    ("source", "status", "seed", "marks"),
    [
        ("seed = 43  # mine", "seed differs", "43", UNMARKED),
        ("seed = 1\nseed=42", "ok", "42", FULL_MARKS),
        ("seed = 6 * 7", "ok", "42", FULL_MARKS),
    ],
)
def test_the_seed_in_the_source_must_be_the_one_that_ran(done, mark, source, status, seed, marks):
    notebook = done()
    cell(notebook, SEED_CELL)["source"] = source
    row = mark(notebook)
    assert (row["status"], row["seed"], row["marks"]) == (status, seed, marks)


def test_a_missing_task_or_answer_is_named(done, blank, mark):
    notebook = done()
    cell(notebook, "eef042bc")["outputs"] = [{"output_type": "error", "ename": "NameError"}]
    cell(notebook, "written-plan").update(cell(json.loads(blank), "written-plan"))
    row = mark(notebook)
    assert (row["status"], row["marks"], row["written_plan"]) == ("incomplete", [1, 2, 3, 0, 1, 1], "")
    assert "Task 4 has no results" in row["notes"]
    assert "Nothing is written for: plan." in row["notes"]


def test_whole_numbers_may_be_written_with_a_point(done, mark):
    row = mark(json.loads(json.dumps(done()), parse_int=float))
    assert (row["status"], row["seed"], row["marks"]) == ("ok", "42", FULL_MARKS)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_editor_may_drop_metadata_and_ids_and_change_line_ends(done, mark, encoding):
    notebook = done()
    for each in notebook["cells"]:
        del each["id"]
        each.update(metadata={}, source=each["source"].replace("\n", "\r\n").splitlines(keepends=True))
        for output in each.get("outputs", ()):
            output["metadata"] = {}
    row = mark({"lab.ipynb": json.dumps(notebook, ensure_ascii=False).encode(encoding)})["lab.ipynb"]
    assert (row["status"], row["marks"], row["written_plan"]) == ("ok", FULL_MARKS, WRITTEN["plan"])


@pytest.mark.parametrize(
    ("source", "answer"),
    [
        ("{heading}\n\n{placeholder}", ""),
        ("{heading}\n\n{placeholder}\n\nMine.", "Mine."),
        ("{heading} Mine.", "Mine."),
        ("Mine.\n{heading}\n\n{placeholder}", "Mine."),
        ("All\n\nmine.", "All\n\nmine."),
        ("{heading}\n\nA <!-- ipwmeta-written: name --> b", "A <!-- ipwmeta-written: name --> b"),
    ],
)
def test_an_answer_is_found_wherever_in_its_cell_it_was_typed(source, answer):
    heading, placeholder = written.blank("plan", "**Why?**").split("\n\n")
    assert written.read(source.format(heading=heading, placeholder=placeholder), "plan") == ("plan", answer)


def test_no_value_in_a_record_stops_the_marking(done, mark):
    def spoilt(facts, odd, inside):
        if not inside or not isinstance(facts, dict):
            return odd
        return dict.fromkeys(facts, odd) | {"kind": facts["kind"]}

    files = {}
    for odd in (10**400, 999, float("nan"), -1e300, "x", [[], {}], {"kind": []}):
        for inside in (False, True):
            files[f"{len(files)}.ipynb"] = notebook = done()
            for record in stored(notebook):
                record["values"] = {name: spoilt(it, odd, inside) for name, it in record["values"].items()}
    assert {row["total"] for row in mark(files).values()} == {"0"}


def test_text_stays_text_in_a_file_that_excel_reads(done, mark):
    notebook = done()
    texts = {
        "name": "=1+1",
        "plan": '- a, "b"\n\n@c',
        "harder": "\x1b[2J \ud800 β",
        "results": "word " * 9000,
    }
    for name, text in texts.items():
        cell(notebook, f"written-{name}")["source"] = text
    row = mark({"+lab.ipynb": notebook})["'+lab.ipynb"]
    assert (row["name"], row["written_plan"], row["written_harder"]) == (
        "'=1+1",
        '\'- a, "b"\n\n@c',
        "�[2J ? β",
    )
    assert len(row["written_results"]) < 32_767
    assert row["written_results"].endswith("the rest is in the notebook]")
    assert "9000 words" in row["notes"]
    assert Path("marks.csv").read_bytes().startswith(codecs.BOM_UTF8 + b"file,name,status,seed,task_1,")


def test_no_file_is_overwritten_unasked(blank, mark, capsys):
    mark({"lab.ipynb": blank})
    Path("marks.csv").write_text("my own marks")
    for arguments, message in [
        (["in"], "--overwrite"),
        (["in", "--output", "in/lab.ipynb", "--overwrite"], "Name a .csv file"),
        (["in", "--output", "nowhere/marks.csv"], "a folder that exists"),
        (["in/lab.ipynb"], "is not a folder"),
    ]:
        assert main(["mark", *arguments]) == 1
        assert message in capsys.readouterr().err
    assert (Path("marks.csv").read_text(), Path("in/lab.ipynb").read_bytes()) == ("my own marks", blank)

    assert main(["mark", "in", "--output", "in/marks.csv"]) == 0
    first = Path("in/marks.csv").read_bytes()
    assert main(["mark", "in", "--output", "in/marks.csv", "--overwrite"]) == 0
    assert Path("in/marks.csv").read_bytes() == first  # which has no row for itself

    os.mkdir("none")
    assert main(["mark", "none", "--output", "none.csv"]) == 1
    assert "no files" in capsys.readouterr().err


def test_marking_needs_no_extra_and_runs_no_code(done, tmp_path):
    notebook = done()
    cell(notebook, SEED_CELL)["source"] = "seed = open('ran', 'w').close() or 42"
    (tmp_path / "lab.ipynb").write_text(json.dumps(notebook))
    extra = [
        "jupyter_book",
        "sphinx",
        "docutils",
        "nbformat",
        "jupyter_server",
        "ipykernel",
        "filelock",
        "platformdirs",
        "requests",
    ]
    program = f"import sys; sys.modules.update(dict.fromkeys({extra})); import ipwmeta_widgets.live.cli"
    command = [sys.executable, "-c", program + "; sys.exit(ipwmeta_widgets.live.cli.main())", "mark", "."]
    said = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    assert "    1  ok" in said
    assert {path.name for path in tmp_path.iterdir()} == {"lab.ipynb", "marks.csv"}
