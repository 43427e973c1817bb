"""Real exports, checked against the numbers that they themselves carry."""

import json

import numpy as np
import pandas as pd
import pytest

import ipwmeta as im
import trial_files as files


@pytest.mark.parametrize(
    ("name", "separator", "count"), [("ctgov_v2_sample.csv", ",", 8), ("ctgov_classic_sample.tsv", "\t", 6)]
)
def test_ctgov_tables(sample, name, separator, count):
    theirs = pd.read_csv(sample(name), sep=separator).rename(columns={"Status": "Study Status"})
    finished = theirs["Study Status"].str.upper().isin(["COMPLETED", "TERMINATED"])
    wanted = theirs[finished & (theirs["Study Type"].str.upper() == "INTERVENTIONAL")]
    registry = im.read_registry(sample(name), min_months=0, single_arm=True)
    assert (len(registry), len(registry.included)) == (len(theirs), count)
    assert [(r.id, r.n, "Results are posted" in "".join(r.flags)) for r in registry.included] == list(
        zip(
            wanted["NCT Number"],
            wanted["Enrollment"],
            wanted["Study Results"].isin(["YES", "Has Results"]),
            strict=True,
        )
    )


@pytest.mark.parametrize(
    ("name", "separator"), [("ctgov_v2_sample.csv", ","), ("ctgov_classic_sample.tsv", "\t")]
)
@pytest.mark.parametrize("as_of", ["2015-01-01", "2023-06-30"])
def test_ctgov_dates_and_designs(sample, name, separator, as_of):
    theirs = pd.read_csv(sample(name), sep=separator).rename(columns={"Study Designs": "Study Design"})
    ended = pd.to_datetime(theirs["Completion Date"], format="mixed")
    wanted = (ended <= pd.Timestamp(as_of) - pd.DateOffset(years=2)) & ~theirs["Study Design"].str.contains(
        "single.group", case=False, na=False
    )
    candidates = im.read_registry(sample(name), min_months=0, single_arm=True).records
    records = im.read_registry(sample(name), as_of=as_of).records
    assert [r.included for r in records] == list(wanted & np.array([r.included for r in candidates]))


@pytest.mark.parametrize(
    ("name", "included"), [("ctgov_v2_sample.json", [3]), ("ctgov_v2_with_results_sample.json", [0, 1, 2])]
)
def test_ctgov_json(sample, name, included):
    theirs = json.loads(sample(name).read_bytes())
    records = im.read_registry(sample(name), single_arm=True).records
    assert [i for i, record in enumerate(records) if record.included] == included
    for record, study in zip(records, theirs, strict=True):
        assert record.id == study["protocolSection"]["identificationModule"]["nctId"]
        assert record.n == study["protocolSection"]["designModule"]["enrollmentInfo"]["count"]
        assert ("Results are posted" in "".join(record.flags)) == study["hasResults"]


def test_ictrp_values(sample):
    theirs = pd.read_csv(sample("ictrp_values_extract.csv"))
    sizes = [sum(map(int, found)) for found in theirs["Target_size"].str.findall(r"(?:^|:)(\d+)(?=;|$)")]
    records = im.read_registry(sample("ictrp_values_extract.csv")).records
    closed = theirs["Recruitment_status"].str.lower() == "not recruiting"
    assert [record.n for record in records] == sizes
    assert [record.included for record in records] == list(closed & (np.array(sizes) > 0))


def test_both_ictrp_headers(sample):
    portal = sample("ictrp_portal_header_2026.csv").read_text().strip().replace('"', "")
    full = ",".join(sample("ictrp_full_export_datafields.txt").read_text().split("---\n\n")[-1].split())
    cells = {
        ("Recruitment Status", "Recruitment_status"): "Not Recruiting",
        ("Target size", "Target_size"): "A:10;B:12;",
        ("Study type", "study_type"): "Interventional study",
        ("Secondary ID", "SecondaryIDs"): "U1111-0000-0001",
        ("Public title", "public_title"): "A title",
    }
    record = {name: value for names, value in cells.items() for name in names}
    for header in (portal, full):
        export = files.fill(
            header, [record | {"TrialID": number} for number in ("ChiCTR2000000001", "DRKS00000001")]
        )
        first, second = im.read_registry(export).records
        assert (first.included, first.n, first.title, len(first.flags)) == (True, 22, "A title", 1)
        assert second.reason == "A duplicate of ChiCTR2000000001."
