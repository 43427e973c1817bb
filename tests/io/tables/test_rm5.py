"""RevMan 5's own files give what its CSV export gives."""

import math

import numpy as np
import pandas as pd
import pytest

import ipwmeta as im
import trial_files as files
from ipwmeta.io.tables.opening import read_table

TRIALS = list(files.published())


def read(source, **options):
    return im.read_studies(source, direction="negative", **options)


def tag(name, content="", **attributes):
    pairs = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{pairs}>{content}</{name}>\n"


def entered(kind, t):
    return {
        "DICH": {"EVENTS_1": t["a"], "EVENTS_2": t["c"], "O_E": 0, "VAR": t["v"]},
        "CONT": {"MEAN_1": t["y"], "MEAN_2": 0, "SD_1": 1.125, "SD_2": 2},
        "IV": {"ESTIMATE": t["y"], "SE": t["se"]},
        "IPD": {"EVENTS_1": t["a"], "EVENTS_2": t["c"], "O_E": t["y"] / t["v"], "VAR": 1 / t["v"]},
    }[kind] | {"TOTAL_1": t["n1"], "TOTAL_2": t["n2"]}


def review(kind, measure, *, subgroups=False, shown=False, extra="", **settings):
    """The clopidogrel trials as one outcome. `shown` adds the results that RevMan works out."""
    data = []
    for i, t in enumerate(TRIALS):
        results = {"EFFECT_SIZE": t["or"], "SE": t["se"], "CI_START": t["or_low"], "CI_END": t["or_high"]}
        data.append(tag(f"{kind}_DATA", STUDY_ID=f"STD-{i}", **entered(kind, t) | (results if shown else {})))
    if subgroups:
        parts = enumerate((data[:1], [], data[1:]), start=1)
        data = [tag(f"{kind}_SUBGROUP", tag("NAME", "Some") + "".join(part), NO=no) for no, part in parts]
    if kind in ("IV", "IPD"):
        data.insert(0, tag("EFFECT_MEASURE", measure))
    else:
        settings["EFFECT_MEASURE"] = measure
    outcome = tag(
        f"{kind}_OUTCOME", tag("NAME", "Major <I>events</I>") + "".join(data) + extra, NO=2, **settings
    )
    comparison = tag("COMPARISON", tag("NAME", "Dose") + tag("OTHER_OUTCOME", NO=1) + outcome, NO=3)
    number = tag("IDENTIFIERS", tag("IDENTIFIER", VALUE="NCT00000011") + tag("IDENTIFIER", VALUE="10.1000/1"))
    studies = [tag("STUDY", number * (i == 0), ID=f"STD-{i}", NAME=t["label"]) for i, t in enumerate(TRIALS)]
    body = tag("INCLUDED_STUDIES", "".join(studies)) + tag("ANALYSES_AND_DATA", comparison)
    return '<?xml version="1.0" encoding="ISO-8859-1"?>\n' + tag("COCHRANE_REVIEW", body)


@pytest.mark.parametrize("subgroups", [False, True])
@pytest.mark.parametrize("shown", [False, True])
@pytest.mark.parametrize(
    ("kind", "name", "measure"),
    [("DICH", "OR", "log OR"), ("IV", "Hazard Ratio", "log HR"), ("IPD", "PETO_OR", "log OR")],
)
def test_ratios(kind, name, measure, shown, subgroups):
    studies = read(review(kind, name, subgroups=subgroups, shown=shown))
    assert (studies.labels, studies.measure) == (files.CLOPIDOGREL.labels, measure)
    assert studies.source.outcome == "3.2 Major events"
    for part in ("effect", "se", "n"):
        np.testing.assert_allclose(getattr(studies, part), getattr(files.CLOPIDOGREL, part), atol=1e-12)


@pytest.mark.parametrize("subgroups", [False, True])
def test_means(subgroups):
    studies = read(review("CONT", "MD", subgroups=subgroups))
    np.testing.assert_allclose(studies.effect, files.CLOPIDOGREL.effect)
    np.testing.assert_allclose(studies.se, [math.sqrt(1.125**2 / t["n1"] + 4 / t["n2"]) for t in TRIALS])


@pytest.mark.parametrize(
    ("name", "logs"), [("Mean Difference", "NO"), ("log odds ratio", "NO"), ("Fold change", "YES")]
)
def test_the_scale_of_an_estimate_is_revmans_whatever_it_is_called(name, logs):
    studies = read(review("IV", name, LOG_DATA=logs))
    np.testing.assert_allclose(studies.effect, files.CLOPIDOGREL.effect, atol=1e-12)


def test_a_trial_with_no_result_is_not_an_unpublished_one():
    empty = tag("IPD_DATA", STUDY_ID="STD-Empty", O_E=0, VAR=0, TOTAL_1=20, TOTAL_2=20)
    with pytest.warns(im.InputWarning, match="Empty"):
        studies = read(review("IPD", "Hazard Ratio", extra=empty))
    assert (studies.n_published, studies.n_unpublished) == (len(TRIALS), 0)


def test_settings_and_registry_numbers_are_kept():
    table = read_table(review("DICH", "RR", SWAP_EVENTS="YES", METHOD="MH"), bool)
    names = ("Data Type", "Statistical Method", "Effect Measure", "Swap event and non-event")
    assert [table.named(name)[1] for name in names] == ["DIC", "MH", "RR", "YES"]
    registry = read(review("DICH", "OR"), registry=files.ctgov_csv()).source.registry
    assert registry.records[0].reason == "Published: it matches 'Aradi 2012'."


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8", "utf-8-sig", "utf-16"])
def test_names_survive_an_editor_that_ignores_the_declared_encoding(encoding):
    studies = read(review("DICH", "OR").replace("Aradi", "Müller &amp; &#321;").encode(encoding))
    assert studies.labels[0] == "Müller & Ł 2012"
    assert not any("UTF-8" in note for note in studies.source.notes)


@pytest.mark.parametrize(("outcome", "measure"), [("1.1", "OR"), ("1.2", "SMD")])
def test_a_real_review_equals_its_csv_export(sample, outcome, measure):
    ours = read(sample("sheets/meta_Fleiss1993.rm5"), outcome=outcome)
    theirs = read(sample("revman5_Fleiss1993_CR.csv"), outcome=outcome, measure=measure)
    pd.testing.assert_frame_equal(ours.to_frame(), theirs.to_frame())
