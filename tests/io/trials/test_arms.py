"""Which arm is which, and rows that are one trial."""

import numpy as np
import pytest

import ipwmeta as im
import trial_files as files
from ipwmeta.cli import main
from ipwmeta.io import ChoiceNeededError, InputWarning

NETWORK = """study,registry_id,treatment,events,n
A,NCT00000011,Low,12,80
,,High,9,81
,,Placebo,22,82
B,NCT00000021,Placebo,38,205
,,Low,30,210
C,NCT00000031,High,8,60
,,Placebo,19,58
D,NCT00000041,Low,5,40
,,High,11,42
E,NCT00000051,,,90"""
COUNTS = "study,event.e,n.e,event.c,n.c,registry_id\n"
OTHER = "\nBirch 2013,30,210,38,205,"


def read(source, **options):
    return im.read_studies(source, direction="negative", **options)


def assert_counts(studies, *trials):
    np.testing.assert_allclose(
        [studies.effect, studies.se, studies.n], im.log_odds_ratio(*np.transpose(trials))
    )


def test_several_treatments_are_asked_about_and_chosen():
    with pytest.raises(ChoiceNeededError) as caught:
        read(NETWORK)
    assert (caught.value.option, caught.value.choices) == ("treatment", ("Low", "High"))
    studies = read(NETWORK, treatment="low")
    assert_counts(studies, (12, 80, 22, 82), (30, 210, 38, 205))
    assert "Took 'Low' as the treated arm and 'Placebo' as the control arm." in studies.source.notes
    assert (studies.labels, list(studies.unpublished_n)) == (("A", "B"), [90])
    assert_counts(read(NETWORK, treatment="High", control="Low"), (9, 81, 12, 80), (11, 42, 5, 40))
    for both in ("all", ["Low", "High"]):
        assert_counts(read(NETWORK, treatment=both), (21, 161, 22, 82), (30, 210, 38, 205), (8, 60, 19, 58))
    with pytest.raises(ChoiceNeededError, match="named 'Medium'"):
        read(NETWORK, treatment="Medium")


def test_a_trial_of_another_treatment_does_not_return_as_unpublished():
    export = files.ctgov_csv([(f"NCT000000{i}1", "COMPLETED", "INTERVENTIONAL", 70) for i in range(1, 7)])
    assert read(NETWORK, treatment="Low", registry=export).unpublished_labels == ("E", "NCT00000061")


def test_the_command_chooses_arms(tmp_path, capsys):
    (path := tmp_path / "arms.csv").write_text(NETWORK)
    command = ["analyze", str(path), "--direction", "negative", "--resamples", "20"]
    assert main(command) == 1
    assert "Set --treatment to one of: 'Low', 'High'" in capsys.readouterr().err
    assert main([*command, "--treatment", "High", "--control", "Low"]) == 0
    assert "Took 'High' as the treated arm and 'Low' as the control" in capsys.readouterr().out


def test_active_arms_in_either_order_need_a_control():
    text = "study,treat1,treat2,TE,seTE\nA,X,Y,0.5,0.2\nB,Y,X,0.3,0.1"
    with pytest.raises(ChoiceNeededError, match="which is the control"):
        read(text)
    assert list(read(text, control="X").effect) == list(read(text, treatment="Y").effect) == [-0.5, 0.3]
    with pytest.warns(InputWarning, match="Took 'X' as the treated arm and 'Y'"):
        assert list(read(text.replace("B,Y,X", "B,X,Y")).effect) == [0.5, 0.3]


def test_arms_under_their_own_headers_keep_their_places():
    text = "study,Intervention,Comparator,Ee,Ne,Ec,Nc\n"
    text += "A,Aspirin,Placebo,12,80,22,82\nB,Warfarin,Aspirin,30,210,38,205"
    assert_counts(read(text), (12, 80, 22, 82), (30, 210, 38, 205))
    with pytest.raises(ChoiceNeededError, match="treated arm has a control's name in row 2"):
        read(text.replace("Aspirin,Placebo", "Placebo,Aspirin"))


def test_naming_the_arms_columns_overrules_their_names():
    text = "study,T.1,R.1,N.1,T.2,R.2,N.2\nA,Placebo,22,82,X,12,80\nB,Placebo,38,205,X,30,210"
    columns = {"events": "R.2", "total": "N.2", "control_events": "R.1", "control_total": "N.1"}
    for studies in (read(text), read(text, columns=columns), read(text, columns=read(text).source.roles)):
        assert_counts(studies, (12, 80, 22, 82), (30, 210, 38, 205))


def test_a_third_arm_with_names_is_merged_as_the_handbook_does():
    low, high = np.array([1.0, 2, 6, 7]), np.array([3.0, 8, 9])
    cells = [f"{name},{x.mean()},{x.std(ddof=1)},{len(x)}" for name, x in (("Low", low), ("High", high))]
    header = "study," + ",".join(f"treat{i},mean{i},sd{i},n{i}" for i in (1, 2, 3))
    studies = read(
        f"{header}\nA,{cells[0]},Placebo,4,2,9,{cells[1]}\nB,Low,5,2,8,Placebo,6,2,8,,,,", treatment="all"
    )
    everyone = np.append(low, high)
    expected = im.mean_difference(
        [everyone.mean(), 5], [everyone.std(ddof=1), 2], [7, 8], [4, 6], [2, 2], [9, 8]
    )
    np.testing.assert_allclose([studies.effect, studies.se, studies.n], expected)


@pytest.mark.parametrize(
    ("rows", "merged", "label"),
    [
        ("Alder 2011a,12,80,22,82,\nAlder 2011b,12,80,22,82,", (24, 160, 22, 82), "Alder 2011"),
        ("Alder low,12,80,22,82,\nAlder high,9,81,22,82,", (21, 161, 22, 82), "Alder low + Alder high"),
        ("X (men),12,80,22,82,NCT00000011\nX (women),9,41,7,40,NCT00000011", (21, 121, 29, 122), "X"),
        ("X: sham,12,80,22,82,NCT00000011\nX: none,12,80,7,40,NCT00000011", (12, 80, 29, 122), "X"),
    ],
)
def test_rows_of_one_trial_are_merged(rows, merged, label):
    with pytest.warns(InputWarning, match="Merged as one trial"):
        studies = read(COUNTS + rows + OTHER)
    assert_counts(studies, merged, (30, 210, 38, 205))
    assert studies.labels == (label, "Birch 2013")
    assert read(COUNTS + rows + OTHER, repeats="keep").n_published == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "study,yi,sei,nct\nA,0.1,0.2,NCT00000011\nB,0.3,0.2,NCT00000011\nC,0.5,0.1,",
            "only from the numbers of their arms",
        ),
        (COUNTS + "A,12,80,22,82,NCT00000011\nA2,30,80,41,82,NCT00000011" + OTHER, "several outcomes"),
        (COUNTS + "A,12,80,22,82,NCT12345678\nB,9,41,7,40,NCT12345678" + OTHER, "placeholder"),
        (COUNTS + "A,12,80,22,82,NCT00000011\nA2,,80,,82,NCT00000011" + OTHER, "only some are published"),
    ],
)
def test_rows_that_cannot_be_merged_are_asked_about(text, message):
    with pytest.raises(ChoiceNeededError, match=f"NCT.*{message}"):
        read(text)
    assert read(text, repeats="keep").n_total == 3


def test_the_same_control_under_other_names_is_warned_of_unless_chance_explains_it():
    with pytest.warns(InputWarning, match="same control arm stands in row 2 .*, row 3"):
        assert read(COUNTS + "Alder,12,80,22,82,\nCedar,9,81,22,82," + OTHER).n_published == 3
    assert read(COUNTS + "Trial A,1,20,0,20,\nTrial B,2,21,0,20," + OTHER).n_published == 3


def test_revman_rows_are_merged_on_request():
    second = {"Experimental cases": 4, "Experimental N": 40, "Mean": "", "CI start": "", "CI end": ""}
    with pytest.warns(InputWarning, match="names are repeated: 'Aradi 2012'.*'merge'"):
        assert read(files.revman_web(extra=[second])).n_published == 13
    studies = read(files.revman_web(extra=[second]), repeats="merge")
    assert (studies.n_published, studies.n[0]) == (12, files.CLOPIDOGREL.n[0] + 40)


def test_one_time_point_is_chosen_only_if_a_trial_has_several():
    text = "study,weeks,yi,sei\nA,2,0.1,0.2\nB,2,0.3,0.2\nC,12,0.5,0.1"
    assert read(text).n_published == 3
    with pytest.raises(ChoiceNeededError, match="'weeks' holds several time points"):
        read(text + "\nA,12,0.7,0.2")
    assert list(read(text + "\nA,12,0.7,0.2", timepoint=12).effect) == [0.5, 0.7]
