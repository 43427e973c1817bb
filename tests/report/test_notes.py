"""Code goes by a note's kind and fields, and each interface names the options in its own way."""

import copy
import inspect
import json
import pickle
import re
from string import Formatter

import pytest
from bs4 import BeautifulSoup

import ipwmeta as im
import trial_files as files
from ipwmeta.cli import build_parser, main
from ipwmeta.commands.analyze import Flags
from ipwmeta.io import ROLES, ChoiceNeededError
from ipwmeta.io.registry.messages import Reason
from ipwmeta.io.trials.messages import Question, ResultNote
from ipwmeta.notes import Kind
from ipwmeta.report import analyze
from ipwmeta_widgets import AnalysisWorkbench
from ipwmeta_widgets.core.controls import is_shown

pytestmark = pytest.mark.filterwarnings("ignore::ipwmeta.InputWarning")

KINDS = [kind for family in Kind.__subclasses__() for kind in family]
COUNTS = """study,registry_id,events1,n1,events2,n2
Alder 2011 low,NCT00000001,9,80,21,83
Alder 2011 high,NCT00000001,7,84,21,83
Birch 2012,,0,40,4,41
Cedar 2013,,0,30,0,30
Damson 2014,,31,400,40,390
"""
RATES = "study,events1,time1,events2,time2\nA,0,120,6,115\nB,14,800,22,790\nC,5,300,6,310\n"
# A trial of the table, one with results and its duplicate, one too recent, one ongoing and one with no size.
EXPORT = """NCT Number,Study Status,Enrollment,Study Type,Study Results,Completion Date,Last Update Posted
NCT00000001,COMPLETED,247,INTERVENTIONAL,NO,2010-01-01,2011-01-01
NCT00000002,COMPLETED,90,INTERVENTIONAL,YES,2012-01-01,2013-01-01
NCT00000002,UNKNOWN,90,INTERVENTIONAL,NO,2012-01-01,2013-01-01
NCT00000003,COMPLETED,60,INTERVENTIONAL,NO,2023-01-01,2023-06-01
NCT00000004,RECRUITING,70,INTERVENTIONAL,NO,2012-01-01,2013-01-01
NCT00000005,COMPLETED,,INTERVENTIONAL,NO,2012-01-01,2013-01-01
"""


def with_registry():
    registry = im.read_registry(EXPORT, include=["NCT00000002", "NCT00000004"], sizes={"NCT00000005": 55})
    return im.read_studies(COUNTS, direction="negative", registry=registry)


def parts(studies):
    """All that a report decides, without the notes' own words."""
    analysis = analyze(studies, n_resamples=20, rng=1)
    reading, registry = analysis.reading, analysis.registry
    records = registry.records if registry else ()
    notes = [*reading.notes, *analysis.cautions, *analysis.shown_diagnostics]
    notes += registry.notes if registry else ()
    page = BeautifulSoup(analysis.to_html(), "html.parser")
    text, terminal = page.get_text(), " ".join(analysis.to_text().split())
    for note in [*notes, *(flag for record in records for flag in record.flags)]:
        assert note in text
        assert " ".join(note.split()) in terminal
    return {
        "paragraphs": [analysis.methods, analysis.limitations, *analysis.findings],
        "kinds": [note.kind for note in notes],
        "records": [(r.included, r.reason.kind, [flag.kind for flag in r.flags]) for r in records],
        "page": [tag.name for tag in page.find_all()],
        "keys": list(json.loads(analysis.to_json())),
    }


@pytest.mark.parametrize(
    ("read", "expected"),
    [
        (
            with_registry,
            ["every cell of a table", "no events were kept", "were merged", "has posted results"],
        ),
        (lambda: im.read_studies(COUNTS, direction="negative", measure="Peto OR"), ["Peto's", "nobody or"]),
        (lambda: im.read_studies(RATES, direction="negative"), ["0.5 to the events of both arms"]),
    ],
    ids=["counts and a registry", "Peto", "rates"],
)
def test_rewording_every_note_leaves_the_report_whole(read, expected, monkeypatch):
    before = parts(read())
    assert all(words in before["paragraphs"][0] for words in expected)
    assert "INFLUENCE" in [kind.name for kind in before["kinds"]]
    for number, kind in enumerate(KINDS):
        fields = re.findall(r"\{.*?\}+", kind.template)
        monkeypatch.setattr(kind, "template", " ".join([f"§{number}", *reversed(fields), "§"]))
    studies = read()
    assert all(note.startswith("§") for note in studies.source.notes)
    assert parts(studies) == before


def test_the_report_gives_an_overruled_record_its_own_reason(monkeypatch):
    monkeypatch.setattr(Reason.OVERRULED, "template", "Against <{ruling}>: {decision} by hand.")
    page = BeautifulSoup(analyze(with_registry(), n_resamples=20, rng=1).to_html(), "html.parser")
    assert "Against <Not finished.>: Included by hand." in page.get_text()


def test_a_question_offers_the_same_choices_however_it_is_worded(monkeypatch):
    table = "study,registry_id,events1,n1,events2,n2\nA,NCT01230001,3,50,6,50\nB,NCT01230001,9,50,11,50\n"
    monkeypatch.setattr(Question.SAME_PARTICIPANTS, "template", "No question mark.")
    with pytest.raises(ChoiceNeededError) as caught:
        im.read_studies(table, direction="negative")
    assert (caught.value.problem.kind, caught.value.choices) == (
        Question.SAME_PARTICIPANTS,
        ("merge", "keep"),
    )


def test_a_note_is_a_string_that_keeps_its_facts_when_copied():
    reading = with_registry().source
    for other in (reading, copy.deepcopy(reading), pickle.loads(pickle.dumps(reading))):
        (note,) = ResultNote.CELLS_CORRECTED.among(*other.notes)
        assert isinstance(note, str)
        assert list(note.fields["rows"]) == [4, 5]
        assert other.registry.records[3].reason.kind is Reason.TOO_RECENT


def test_a_users_text_is_never_a_template():
    name = "{option:measure} {0}  {"
    studies = im.read_studies(COUNTS.replace("Birch", name), direction="negative")
    assert any("{option:measure} {0}" in note for note in studies.source.notes)


def test_every_option_and_role_that_a_message_names_exists_in_each_interface():
    named = [part[1:3] for kind in KINDS for part in Formatter().parse(kind.template)]
    options = {spec.partition("=")[0] for field, spec in named if field == "option"}
    assert {"as_of", "measure", "repeats"} <= options
    assert {spec for field, spec in named if field == "role" and "{" not in spec} <= ROLES.keys()
    assert options <= {*inspect.signature(im.read_studies).parameters, "as_of"}
    command = build_parser()._subparsers._group_actions[0].choices["analyze"]
    assert {*map(Flags().option, {*options, "columns", "sizes"})} <= command._option_string_actions.keys()
    bench = AnalysisWorkbench()
    assert options <= bench.controls.keys()
    bench.close()


def test_each_interface_is_told_its_own_name_for_an_option(tmp_path, capsys):
    assert "Set as_of= to the date" in " ".join(with_registry().source.registry.cautions)

    for name, text in (("trials.csv", COUNTS), ("export.csv", EXPORT)):
        (tmp_path / name).write_text(text, encoding="utf-8")
    command = ["analyze", str(tmp_path / "trials.csv"), "--registry", str(tmp_path / "export.csv")]
    assert main([*command, "--direction", "negative", "--resamples", "20"]) == 0
    said = "".join(capsys.readouterr())
    assert "Set --as-of to the date" in said
    assert "Set --measure for RR or RD" in said
    assert "as_of" not in said
    assert main([*command, "--direction", "negative", "--ci-level", "95"]) == 1
    assert "--ci-level must lie" in capsys.readouterr().err

    bench = AnalysisWorkbench(COUNTS, direction="negative", registry=EXPORT, n_resamples=20)
    bench.compare()
    shown = bench._repr_mimebundle_()["text/html"]
    assert shown.count("Set “Measured to” to the date") == 2  # beside the records, and under the results
    assert "as_of" not in BeautifulSoup(shown, "html.parser").get_text()
    bench.controls["as_of"].value = "June"
    assert "“Measured to” must be written" in bench.error
    bench.close()

    assert "Set as_of= to the date" in " ".join(with_registry().source.registry.cautions)


def test_the_workbench_shows_a_control_that_a_message_names():
    table = "study,effect,se\nA,0.1,0.2\n{},-0.3,0.1\nC,0.2,0.3\n"
    for second, named in (("B", False), ("A", True)):
        bench = AnalysisWorkbench(table.format(second), direction="negative")
        shown = bench._repr_mimebundle_()["text/html"]
        assert ("“Merge them” under “Rows of one trial”" in shown) is named
        assert is_shown(bench.controls["repeats"]) is named
        bench.close()


def test_an_interface_with_no_sheet_for_an_export_does_not_ask_for_one():
    rows = [line.split(",") for line in EXPORT.splitlines()]
    book = files.workbook(first=rows, second=rows)
    with pytest.raises(ChoiceNeededError, match="Set sheet= to one of"):
        im.read_registry(book)
    bench = AnalysisWorkbench(COUNTS, direction="negative", registry=book)
    assert "Save the export by itself" in bench.error
    bench.close()
