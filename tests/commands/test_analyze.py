"""``ipwmeta analyze``."""

import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import ipwmeta as im
import trial_files as files
from ipwmeta.cli import main
from ipwmeta.methods import usual_methods

COMMAND = ["analyze", "trials.csv", "--direction", "negative", "--resamples", "50"]
REGISTRY = ["--registry", "search.csv"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("trials.csv").write_text(files.numbered_table())
    Path("search.csv").write_text(files.ctgov_csv())
    Path("old.html").write_text("old")


def test_the_table_echoes_the_reading_and_a_report_is_written(capsys):
    assert main([*COMMAND, *REGISTRY, "--seed", "3", "--report", "old.html", "--decisions", "d.csv"]) == 0
    out = capsys.readouterr().out
    for expected in (
        "events in the treated arm",
        "3 included as unpublished",
        "Add --full",
        "seed 3",
    ):
        assert expected in out
    lines = out.splitlines()
    assert [line.split("  ")[0] for line in lines[:6]] == [
        "Unadjusted",
        "IPW, 1-logit",
        "Range, ratio up to 4",
        "Model average",
        "The same, no selection",
        "",
    ]
    assert lines[6].startswith("The conclusion that the odds ratio is below 1")
    assert "Trim-and-fill" not in out
    assert "seed 3" in Path("old.html").read_text(encoding="utf-8")
    assert len(Path("d.csv").read_text().splitlines()) == 1 + len(files.RECORDS)


@pytest.mark.parametrize("options", [["--full"], ["--output", "out.txt"]])
def test_the_full_table_comes_on_request_and_in_a_saved_file(options, capsys):
    assert main([*COMMAND, *REGISTRY, *options]) == 0
    text = Path("out.txt").read_text(encoding="utf-8") if "--output" in options else capsys.readouterr().out
    assert text.startswith("Unadjusted")
    assert sum(line.startswith("IPW, ") for line in text.splitlines()) == 1 + 16
    assert "Limitations:" in text


@pytest.mark.parametrize("form", ["csv", "json"])
def test_machine_formats_equal_the_library_and_keep_standard_output_clean(form, capsys):
    assert main([*COMMAND, *REGISTRY, "--seed", "3", "--format", form]) == 0
    out, err = capsys.readouterr()
    rows = json.loads(out)["comparison"] if form == "json" else list(csv.DictReader(io.StringIO(out)))
    expected = im.compare(
        files.CLOPIDOGREL, methods=[*usual_methods(files.CLOPIDOGREL), "Model average"], n_resamples=50, rng=3
    )
    assert [float(row["low"]) for row in rows[:-1]] == list(expected["low"])
    assert "events in the treated arm" in err
    assert err.startswith("Unadjusted")


@pytest.mark.parametrize(
    ("given", "stored", "shown"),
    [("jackknife",) * 3, ("sandwich", "asymptotic", "sandwich"), ("asymptotic", "asymptotic", "sandwich")],
)
def test_the_main_interval_can_be_chosen(given, stored, shown, capsys):
    assert main([*COMMAND, *REGISTRY, "--interval", given, "--format", "json"]) == 0
    low, high = map(
        files.CLOPIDOGREL.scale.display, im.ipw(files.CLOPIDOGREL).confidence_interval(method=given)
    )
    document = json.loads(capsys.readouterr().out)
    assert document["findings"][1].endswith(f"(95% {shown} interval {low:.3f} to {high:.3f}).")
    assert document["interval"] == stored


def test_the_ratio_can_be_set(capsys):
    assert main([*COMMAND, *REGISTRY, "--ratio", "1.2", "--format", "json"]) == 0
    document = json.loads(capsys.readouterr().out)
    high = files.CLOPIDOGREL.scale.display(
        im.selection_range(files.CLOPIDOGREL, ratio=1.2).confidence_interval().high
    )
    assert (document["ratio"], document["comparison"][-1]["high"]) == (1.2, pytest.approx(high))
    assert main([*COMMAND, *REGISTRY, "--ratio", "inf"]) == 0
    assert "Range, any ratio" in capsys.readouterr().out
    for bad in ("0.5", "nan"):
        assert main([*COMMAND, "--ratio", bad]) == 1
        assert "--ratio must be at least 1" in capsys.readouterr().err


def test_overruling_and_columns(capsys):
    options = ["--exclude", "NCT01069302,NCT01371058", "--size", "NCT00000015=33", "--column", "registry_id="]
    assert main([*COMMAND, *REGISTRY, *options, "--format", "json", "--output", "out.json"]) == 0
    trials = json.loads(Path("out.json").read_text())["trials"]
    assert [trial["n"] for trial in trials if not trial["published"]] == [74, 82, 33]
    out, err = capsys.readouterr()
    assert not out
    assert "warning: The published trials carry no registry numbers" in err


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("study,effect,se\nA,1,0\nB,1,\nC,1,1", [], "Row 3 ('B')"),
        ("effect,sd\n1,1\n2,1", [], '--column "se=sd"'),
        (files.revman_5(), [], "Set --outcome to one of: '1.1 Major events'"),
        (None, ["--registry", "absent.csv"], "absent.csv: No such file"),
        (None, ["--output", "absent/out.csv"], "absent/out.csv: No such file"),
        (None, ["--output", "trials.csv"], "already an input"),
        (None, ["--interval", "robust"], "Unknown interval for 1-logit"),
        (None, ["--level", "95"], "between 0 and 1"),
        (None, ["--seed", "-1"], "--seed"),
        (None, ["--column", "se"], "takes a pair"),
        (None, ["--exclude", "NCT00000011"], "Give --registry"),
    ],
    ids=range(11),
)
def test_a_failure_is_a_message_and_changes_no_file(table, options, message, capsys):
    Path("trials.csv").write_text(table or files.numbered_table())
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert main([*COMMAND, "--report", "old.html", *options]) == 1
    out, err = capsys.readouterr()
    assert (out, err[:16]) == ("", "ipwmeta: error: ")
    assert message in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_ctrl_c_while_drawing_changes_no_file(monkeypatch, capsys):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(im.io.Analysis, "to_html", interrupt)
    assert main([*COMMAND, "--output", "old.html", "--report", "new.html"]) == 130
    assert (Path("old.html").read_text(), capsys.readouterr().err) == ("old", "ipwmeta: interrupted\n")


def test_the_direction_is_never_guessed(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["analyze", "trials.csv"])
    assert "--direction" in capsys.readouterr().err


def test_standard_input_and_a_console_without_greek():
    code = "import sys, ipwmeta.cli; sys.exit(ipwmeta.cli.main())"
    done = subprocess.run(
        [sys.executable, "-c", code, "analyze", "-", *COMMAND[2:]],
        input=files.numbered_table().encode("utf-16"),
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"OR 0.622" in done.stdout


def test_the_registrys_rules_can_be_set(capsys):
    Path("search.csv").write_text(files.DATED_EXPORT)
    options = ["--min-months", "12", "--as-of", "2024-01-31", "--single-arm"]
    assert main([*COMMAND, *REGISTRY, *options]) == 0
    out = capsys.readouterr().out
    assert "2 included as unpublished" in out
    assert "at least 12 months before 2024-01-31" in out
    assert main([*COMMAND, *options[:2]]) == 1
    assert "--min-months is about registry records" in capsys.readouterr().err
