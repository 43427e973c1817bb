"""Real exports, checked against the numbers that they themselves carry."""

import numpy as np
import pandas as pd
import pytest

import ipwmeta as im

REVMAN = ["revman5_Fleiss1993_CR.csv", "revmanweb_Fleiss1993-data-rows.csv", "revmanweb_Fleiss1993-data.zip"]


@pytest.mark.parametrize("name", REVMAN)
@pytest.mark.parametrize(("number", "count", "measure"), [(1, 7, None), (2, 5, "MD")])
def test_revman(sample, name, number, count, measure):
    theirs = pd.read_csv(sample(REVMAN[0])).query("`Outcome Number` == @number and SE > 0").set_index("Name")
    studies = im.read_studies(sample(name), direction="negative", outcome=f"1.{number}", measure=measure)
    assert (studies.n_published, studies.n_unpublished) == (count, 0)
    theirs = theirs.loc[list(studies.labels)]
    # RevMan 5 prints eight decimals.
    np.testing.assert_allclose(studies.scale.display(studies.effect), theirs["Effect Estimate"], atol=1e-8)
    np.testing.assert_allclose(studies.se, theirs["SE"], atol=1e-8)
    np.testing.assert_array_equal(studies.n, theirs["Total 1"] + theirs["Total 2"])


def test_the_archive_supplies_the_measure(sample):
    assert im.read_studies(sample(REVMAN[2]), direction="negative", outcome="1.2").measure == "SMD"


def revman_rows(path):
    rows = pd.read_csv(path)
    overall = rows[rows["Applicability"] != "SUBGROUP_ONLY"]
    return overall if len(overall) else rows


@pytest.mark.filterwarnings("ignore::ipwmeta.InputWarning")
def test_cochrane_analyses_agree_with_revman(sample):
    paths, refused = sorted(sample("cochrane").glob("*.csv")), []
    for path in paths:
        theirs = revman_rows(path)
        try:
            studies = im.read_studies(path, direction="negative")
        except im.InputError as error:
            assert "No trial has an event" in str(error), path.name  # noqa: PT017
            assert not theirs[["Experimental cases", "Control cases", "Mean"]].fillna(0).to_numpy().any()
            refused.append(path.name)
            continue
        assert (list(studies.labels), studies.n_unpublished) == (
            [" ".join(s.split()) for s in theirs["Study"]],
            0,
        ), path.name
        shown = theirs["Mean"].notna().to_numpy()
        logs = studies.scale.is_ratio or any("holds the logarithms" in note for note in studies.source.notes)
        estimate, low, high = (np.log if logs else np.asarray)(
            theirs[["Mean", "CI start", "CI end"]].to_numpy()[shown].T
        )
        # RevMan prints six decimals, which is 0.1% of its smallest limits. It approximates Hedges'
        # correction (0.3% off at 4 degrees of freedom), and takes 3.94 from n in the variance of an SMD.
        rough = studies.measure == "SMD"
        np.testing.assert_allclose(
            studies.effect[shown], estimate, rtol=3e-3 * rough, atol=1e-4, err_msg=path.name
        )
        extra = studies.effect**2 / 2 * (1 / (studies.n - 3.94) - 1 / studies.n) if rough else 0
        z = (high - low) / 2 / np.sqrt(studies.se**2 + extra)[shown]
        assert any(np.allclose(z, level, rtol=1e-3) for level in (1.95996, 2.57583)), path.name
    assert len(refused) <= 0.05 * len(paths) < len(paths)


@pytest.mark.parametrize(
    ("name", "options", "measure", "mu"),
    [
        ("dmar_binarydata.xlsx", {}, "log OR", -0.244198),
        ("dmar_metacont.xlsx", {}, "MD", -1.71806),
        ("meta_Fleiss1993.rm5", {"outcome": "1.1"}, "log OR", -0.132059),
        ("major_dat.molloy2014.csv", {}, "Fisher z", 0.149598),
    ],
)
def test_sheets(sample, name, options, measure, mu):
    studies = im.read_studies(sample(f"sheets/{name}"), direction="negative", **options)
    # metafor's values, to six significant digits.
    assert (studies.measure, im.dersimonian_laird(studies).mu) == (measure, pytest.approx(mu, rel=5e-6))


def test_a_sheet_of_many_treatments_asks_which(sample):
    path = sample("sheets/mi_continuous_wide.csv")
    theirs = pd.read_csv(path)
    with pytest.raises(im.io.ChoiceNeededError) as caught:
        im.read_studies(path, direction="negative")
    assert (caught.value.option, caught.value.choices) == ("treatment", tuple(theirs["T.2"].unique()))
    for name, rows in theirs.groupby("T.2"):
        studies = im.read_studies(path, direction="negative", treatment=name)
        np.testing.assert_allclose(studies.effect, rows["Mean.2"] - rows["Mean.1"], atol=1e-12)
