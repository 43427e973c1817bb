"""A trial is unpublished only once it has had the time to be published."""

import datetime
import json

import pytest

import ipwmeta as im
import trial_files as files
from ipwmeta.io.registry.exports.dates import read_date

ICTRP = (
    "TrialID,Recruitment Status,Target size,Study type,Export date,Date enrollement,results date completed"
)
ICTRP += ",Last Refreshed on,Date registration"
CTGOV = "NCT Number,Study Status,Enrollment,Study Type,Start Date,Primary Completion Date,Completion Date"
CTGOV += ",Last Update Posted"


def ictrp(*dates, exported="4/7/2024 10:00:00 AM"):
    rows = [
        [f"DRKS0000010{i}", "Not recruiting", 50, "Interventional", exported, *d] for i, d in enumerate(dates)
    ]
    return files.fill(ICTRP, [dict(zip(ICTRP.split(","), row, strict=False)) for row in rows])


def ctgov(*dates):
    rows = [[f"NCT0000010{i}", "TERMINATED", 50, "INTERVENTIONAL", *d] for i, d in enumerate(dates)]
    return files.text([CTGOV.split(","), *rows])


def decisions(source, **options):
    return [record.included for record in im.read_registry(source, **options).records]


@pytest.mark.parametrize(
    ("texts", "first", "last"),
    [
        (
            "2014-03-25|2014-03-25 00:00:00|2014-03-25T23:10:00Z|2014/3/25|20140325|25/03/2014|25.3.14|"
            "3/25/2014 4:27:23 PM|March 25, 2014|25 March 2014|25-Mar-14|"
            "25mar2014|41723|41723.5|2014年3月25日",
            "2014-03-25",
            "2014-03-25",
        ),
        ("March 2014|2014-03|03/2014|Mar-14|2014 Mar", "2014-03-01", "2014-03-31"),
        ("2014", "2014-01-01", "2014-12-31"),
        ("3/4/2014", "2014-03-04", "2014-04-03"),
    ],
)
def test_spellings_of_a_date(texts, first, last):
    for text in texts.split("|"):
        assert tuple(map(str, read_date(text))) == (first, last), text


@pytest.mark.parametrize(
    "text", ["", "soon", "May", "14-Mar", "31/02/2014", "01/01/1900", "1399-02-17", "9" * 30]
)
def test_what_is_not_a_date(text):
    assert read_date(text) is None


@pytest.mark.parametrize(
    ("export", "meant"),
    [
        (ictrp(["3/4/2014"]), "on 2014-04-03"),
        (ictrp(["3/4/2014"], ["3/25/2014"]), "on 2014-03-04"),
        (ictrp(["3/4/2014"], ["3/25/2014"], ["25/3/2014"]), "by 2014-04-03"),
        (ictrp(["3/4/2014"], exported="4/25/2024"), "on 2014-04-03"),
        (ctgov(["", "", "3/4/2014", "3/25/2024"]), "on 2014-03-04"),
        (ctgov(["", "", "3/4/2014", "25/3/2024"]), "on 2014-04-03"),
        (ctgov(["", "", "3/4/2014", "5/3/2024"]), "by 2014-04-03"),
    ],
    ids=range(7),
)
def test_other_dates_show_the_order_of_day_and_month(export, meant):
    assert meant in im.read_registry(export).records[0].reason


def test_ictrp_is_measured_from_its_export_date():
    export = ictrp(
        ["07/04/2022"],
        ["08/04/2022"],
        ["September 2024"],
        ["March 2014", "01/12/2023"],
        ["01/10/2020", "", "14 September 2020"],
        ["", "", "", "01/02/2024"],
        ["to be agreed"],
    )
    registry = im.read_registry(export)
    assert [record.reason for record in registry.records] == [
        "Not recruiting, and matches no published trial. It began on 2022-04-07, 24 months before "
        "2024-04-07.",
        "Too recent to have been published. It began on 2022-04-08, 23 months before 2024-04-07.",
        "Not known to have begun. It was due to begin by 2024-09-30, after its record was exported on "
        "2024-04-07.",
        "Too recent to have been published. It ended on 2023-12-01, 4 months before 2024-04-07.",
        "Not known to have begun. It was due to begin on 2020-10-01, after its record was last refreshed on "
        "2020-09-14.",
        "Too recent to have been published. It was registered on 2024-02-01, 2 months before 2024-04-07.",
        "Not recruiting, and matches no published trial.",
    ]
    assert "at least 24 months before its export (2024-04-07)" in registry.notes[0]
    assert registry.doubts == ("2 may not have finished", "1 has no date")
    for options in ({"min_months": 0}, {"as_of": "2030-01-01"}, {"as_of": datetime.datetime(2030, 1, 1)}):
        assert decisions(export, **options) == [True, True, False, True, False, True, True]


def test_an_export_with_no_date_is_measured_from_its_latest_record_and_says_so():
    export = ctgov(
        ["2010-01", "2012-01", "2022-05-30", "2022-06-01"],
        ["2010-01", "2021-05", "", "2023-06-12"],
        ["2018-01", "2029-01", "2029-01", "2019-02-03"],
    )
    with pytest.warns(im.InputWarning, match="measured to 2023-06-12.*too recent: 'NCT00000100'. Set as_of="):
        registry = im.read_registry(export)
    assert [record.included for record in registry.records] == [False, True, True]
    assert "recorded as over on 2019-02-03" in registry.records[2].reason
    assert "2023-06-12, the latest date of any record" in registry.notes[0]
    assert decisions(export, as_of="2024-05-30") == [True, True, True]
    assert decisions(export, include=["NCT00000100"]) == [True, True, True]
    assert decisions([export, ictrp(["2010"], exported="2024-05-30")]) == [True] * 4


def test_with_nothing_to_measure_from_no_trial_is_left_out_in_silence():
    with pytest.warns(im.InputWarning, match="could not be left out"):
        assert decisions(ctgov(["2010-01", "", "2022-05-30", ""])) == [True]
    assert "does not date its trials" in im.read_registry(files.ctgov_csv()).notes[0]


def test_json_carries_its_own_date_and_says_which_ends_are_estimated():
    (study,) = json.loads(files.ctgov_json(files.RECORDS[:1]))
    study["protocolSection"]["statusModule"]["completionDateStruct"] = {
        "date": "2023-02",
        "type": "ESTIMATED",
    }
    study["derivedSection"] = {"miscInfoModule": {"versionHolder": "2025-02-27"}}
    (record,) = im.read_registry(study).records
    assert not record.included
    assert record.reason.endswith("It was expected to end by 2023-02-28, 23 months before 2025-02-27.")


def test_a_duplicate_lends_its_end():
    other = "TrialID,Recruitment Status,Target size,Secondary ID,results date completed\n"
    other += "ISRCTN40000001,Not recruiting,50,DRKS00000100,20/01/2024"
    assert "It ended on 2024-01-20" in im.read_registry([ictrp(["2010"]), other]).records[0].reason


def test_xml_and_workbooks_agree_with_csv():
    export = ictrp(["07/04/2022"], ["08/04/2022"])
    header, *rows = (line.split(",") for line in export.splitlines())
    tags = [name.replace(" ", "_") for name in header]
    fields = (
        "".join(f"<{t}>{c}&#x1F;\n  </{t}>" for t, c in zip(tags, row, strict=True) if c) for row in rows
    )
    body = "".join(f"<Trial>{trial}</Trial>" for trial in fields)
    root = "Trials_downloaded_from_ICTRP"
    xml = f"<?xml version='1.0' encoding='UTF-8' ?><{root}>{body}</{root}>"
    for row, began in zip(rows, (datetime.date(2022, 4, 7), 44659), strict=True):
        row[4:6] = datetime.datetime(2024, 4, 7, 10), began
    for source in (
        xml,
        xml.encode("utf-16"),
        files.archive({"a.xml": xml}),
        files.workbook(A=[header, *rows]),
    ):
        assert im.read_registry(source).records == im.read_registry(export).records
    with pytest.raises(im.InputError, match="This is a registry export"):
        im.read_studies(xml, direction="negative")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"as_of": "3/4/2024"}, "2024-06-30"),
        ({"min_months": -1}, "at least 0"),
        ({"single_arm": "no"}, "True"),
    ],
)
def test_bad_settings(options, message):
    with pytest.raises(im.InputError, match=message):
        im.read_registry(files.ctgov_csv(), **options)
