"""The workbench, driven through its controls."""

import base64
import datetime

import pytest
from bs4 import BeautifulSoup

import ipwmeta as im
import trial_files as files
from ipwmeta_widgets import AnalysisWorkbench
from ipwmeta_widgets.core.controls import is_shown


@pytest.fixture
def bench():
    bench = AnalysisWorkbench(n_resamples=20)
    yield bench
    bench.close()


def upload(bench, content, control="upload"):
    data = content.encode() if isinstance(content, str) else content
    file = {"name": "mine.csv", "type": "", "size": len(data), "content": memoryview(data)}
    bench.controls[control].value = (file | {"last_modified": datetime.datetime.now(datetime.UTC)},)


def paste(bench, text):
    bench.controls["text"].value = text
    bench.controls["read"].click()
    bench.controls["direction"].value = "negative"


def shown(bench):
    return BeautifulSoup(bench._repr_mimebundle_()["text/html"], "html.parser")


def downloads(bench):
    return {
        a["download"]: base64.b64decode(a["href"].partition(",")[2])
        for a in shown(bench).select("a[download]")
    }


def test_the_ratio_is_a_control_and_changing_it_withdraws_the_result():
    bench = AnalysisWorkbench(files.CLOPIDOGREL, n_resamples=20, ratio=2.5)
    assert bench.compare().ratio == 2.5
    assert "odds ratio of 2.065" in shown(bench).text
    bench.controls["ratio"].label = "No limit"
    assert (bench.result, "2.065" in shown(bench).text) == (None, False)
    bench.compare()
    assert "Range, any ratio" in shown(bench).text
    assert b"Range, any ratio" in downloads(bench)["report.html"]
    bench.close()
    with pytest.raises(im.InputError, match="ratio must be"):
        AnalysisWorkbench(ratio=0)


def test_from_upload_to_report(bench):
    upload(bench, files.numbered_table())
    assert (bench.studies, bench.controls["compare"].disabled) == (None, True)
    assert "journals favour" in bench.error
    assert bench.controls["columns"]["events"].value == "event.e"
    bench.controls["direction"].value = "negative"
    upload(bench, files.ctgov_json(), "registry_upload")
    assert [number for number, tick in bench.ticks.items() if tick.value] == list(
        files.CLOPIDOGREL.unpublished_labels
    )
    bench.controls["selection"].value = "2-probit"
    assert bench.controls["interval"].values == ["bootstrap", "asymptotic", "robust"]
    bench.controls["interval"].value = "sandwich"
    assert (bench.controls["interval"].value, bench.controls["interval"].label) == ("asymptotic", "Sandwich")
    bench.controls["selection"].value = "1-logit"
    bench.controls["interval"].value = "jackknife"
    bench.controls["compare"].click()
    lines = shown(bench).select(".ipw-summary tbody tr")
    assert [line.th.text for line in lines[:4]] == [
        "Unadjusted",
        "IPW, 1-logit",
        "Range, ratio up to 4",
        "Model average",
    ]
    assert f"95% jackknife interval {bench.result.adjusted[0].limits}" in lines[1].text
    assert bench.result.verdict.sentence in shown(bench).text
    assert bench.result.fit.mu == im.ipw(files.CLOPIDOGREL).mu
    assert "0.622 [0.441, 0.877]" in shown(bench).text
    assert b"3 included as unpublished" in downloads(bench)["report.html"]

    bench.ticks["NCT01371058"].value = False
    assert list(bench.studies.unpublished_n) == [106, 82]
    assert (bench.result, list(downloads(bench))) == (None, ["trials.csv"])
    bench.controls["measure"].value = "RR"
    assert (bench.studies.measure, bench.studies.n_unpublished) == ("log RR", 2)


def test_the_template_reads_and_a_new_table_needs_its_own_direction(bench):
    paste(bench, "effect,se\n1,1\n2,1")
    upload(bench, downloads(bench)["trials.csv"])
    assert bench.studies is None
    bench.controls["direction"].value = "negative"
    assert (bench.studies.n_published, bench.studies.n_unpublished, bench.studies.measure) == (6, 2, "log OR")


def test_questions_become_lists(bench):
    upload(
        bench,
        files.workbook(
            Other=[["yi", "vi"], [1, 1], [2, 1]],
            RevMan=[line.split(",") for line in files.revman_5().splitlines()],
        ),
    )
    bench.controls["direction"].value = "negative"
    for name, answer in (("sheet", "RevMan"), ("outcome", "1.2 Platelets")):
        assert f"Choose under “{name.title()}”" in bench.error
        assert is_shown(bench.controls[name])
        bench.controls[name].value = answer
    assert bench.studies.labels == ("Alpha", "Beta")
    bench.controls["sheet"].value = "Other"
    assert (list(bench.studies.effect), is_shown(bench.controls["outcome"])) == ([1, 2], False)


def test_columns_are_chosen_and_changed(bench):
    paste(bench, "study,effect,sd\nA,1,4\nB,2,9")
    roles = bench.controls["columns"]
    assert "not taken as the standard error" in bench.error
    assert is_shown(roles["se"])
    roles["se"].value = "sd"
    assert list(bench.studies.se) == [4, 9]
    roles["variance"].value = "sd"
    assert (list(bench.studies.se), roles["se"].value) == ([2, 3], "")


@pytest.mark.parametrize(
    ("text", "message"), [("", "empty"), ("study,effect,se\n<i>A,1,0\nB,1,1", "Row 2 ('<i>A')")]
)
def test_bad_input_is_explained_as_text(bench, text, message):
    paste(bench, text)
    assert bench.studies is None
    assert message in shown(bench).select_one("[role=alert]").text


def test_a_bad_export_blocks_the_analysis_until_it_is_removed(bench):
    paste(bench, files.numbered_table())
    upload(bench, "a,b\n1,2", "registry_upload")
    assert (bench.studies, bench.compare()) == (None, None)
    assert "no column 'NCT Number'" in bench.error
    bench._records.remove.click()
    assert bench.studies.n_published == 12


def test_pages_and_sizes_of_a_long_export(bench):
    records = [
        (f"NCT{5000 + 2 * i:08}", "COMPLETED", "INTERVENTIONAL", 10 + i if i else "") for i in range(25)
    ]
    paste(bench, files.numbered_table().replace("Aradi", "<b>Aradi"))
    upload(bench, files.ctgov_csv(records).replace("Title of", "<img src=x>"), "registry_upload")
    assert not shown(bench).select("img, td b, th b")
    bench.ticks["NCT00005002"].value = False
    bench.controls["page"].value = 2
    assert (len(bench.ticks), bench.ticks["NCT00005000"].disabled, bench.studies.n_unpublished) == (
        5,
        True,
        23,
    )
    bench._records.shown[-1].size.value = 77
    assert (bench.ticks["NCT00005000"].value, bench.studies.unpublished_n[0]) == (True, 77)
    bench.controls["page"].value = 0
    assert not bench.ticks["NCT00005002"].value


def test_starting_from_studies_keeps_their_measure_direction_and_notice():
    bench = AnalysisWorkbench(files.CLOPIDOGREL.replace(notice="Simulated"))
    assert repr(bench.studies) == repr(files.CLOPIDOGREL) + " [Simulated]"
    assert "application/vnd.jupyter.widget-view+json" in bench._repr_mimebundle_()
    bench.close()


def test_the_registrys_rules_can_be_set():
    registry = im.read_registry(files.DATED_EXPORT, single_arm=True)
    bench = AnalysisWorkbench(files.numbered_table(), direction="negative", registry=registry)
    assert bench.controls["single_arm"].value
    for name, value, sizes in (("single_arm", False, [120]), ("min_months", 12, [80, 120])):
        bench.controls[name].value = value
        assert list(bench.studies.unpublished_n) == sizes
    bench.controls["as_of"].value = "last June"
    assert (bench.studies, "not 'last June'" in bench.error) == (None, True)
    bench.controls["as_of"].value = "2024-01-31"
    assert [number for number, tick in bench.ticks.items() if tick.value] == ["NCT00000023"]
    bench.close()


def test_the_form_comes_first_and_the_rows_show_how_they_are_read(bench):
    paste(bench, "Studie,w,x,y2,z2\nA,12,80,22,82\nB,30,210,38,205")
    roles = bench.controls["columns"]
    assert [role for role in ("events", "mean", "effect") if is_shown(roles[role])] == ["events"]
    bench.controls["form"].value = "means"
    assert [role for role in ("events", "mean", "effect") if is_shown(roles[role])] == ["mean"]
    bench.controls["form"].value = "counts"
    roles["events"].value = "w"
    first_rows = [[cell.text for cell in row] for row in shown(bench).select(".ipw-first-rows tbody tr")]
    assert first_rows[:2] == [
        ["→ Trial name", "→ Treated: events", *["not read"] * 3],
        ["A", "12", "80", "22", "82"],
    ]
    for role, header in (("total", "x"), ("control_events", "y2"), ("control_total", "z2")):
        roles[role].value = header
    assert list(bench.studies.effect) == list(
        im.log_odds_ratio([12, 30], [80, 210], [22, 38], [82, 205]).effect
    )


def test_arms_are_chosen_from_lists(bench):
    paste(
        bench,
        "study,treat1,treat2,TE,seTE\nA,X,Placebo,1,0.5\nB,Placebo,X,2,0.5\nC,Y,Placebo,3,0.5\nD,X,Y,4,0.5\nE,Y,X,5,0.5",
    )
    assert "Choose under “Treatment”" in bench.error
    bench.controls["treatment"].value = "all"
    assert list(bench.studies.effect) == [1, -2, 3]
    bench.controls["treatment"].value = "X"
    bench.controls["control"].value = "Y"
    assert list(bench.studies.effect) == [4, -5]


def test_no_preview_is_made_where_none_is_wanted(bench, monkeypatch):
    assert "text/html" in bench._repr_mimebundle_()
    monkeypatch.setenv("IPWMETA_PREVIEWS", "0")
    assert "text/html" not in bench._repr_mimebundle_()
