import numpy as np
import pytest

import ipwmeta as im
from ipwmeta.diagnostics import Finding
from reviews import quiet_ipw

STUDIES = im.datasets.clopidogrel()


def test_clopidogrel():
    fit = im.ipw(STUDIES)
    report = im.diagnose(fit)
    assert report.effective_size == pytest.approx(12 / (1 + fit.weights.var() / fit.weights.mean() ** 2))
    assert report.heaviest_trial == STUDIES.labels[np.argmax(STUDIES.t)]
    assert report.largest_weight == fit.weights.max()
    assert "GRAVITAS" in report.sentences[2]
    last = report.influence.iloc[-1]
    assert (last["study"], last["published"]) == ("NCT01102439", False)
    assert last["change"] == pytest.approx(im.ipw(STUDIES.replace(unpublished_n=[106, 350])).mu - fit.mu)


@pytest.mark.parametrize(
    ("hidden", "smaller", "words"),
    [([20], True, "are smaller"), ([900], False, "no smaller"), ([], None, "No unpublished trial")],
)
def test_sizes_are_compared(hidden, smaller, words):
    report = im.diagnose(quiet_ipw(STUDIES.replace(unpublished_n=hidden)))
    assert report.unpublished_smaller is smaller
    assert words in report.sentences[-1]


@pytest.mark.parametrize(
    ("size", "kind"), [(60, "SMALLER"), (78, "ALIKE"), (82, "ALIKE"), (105, "NO_SMALLER")]
)
def test_only_a_real_difference_in_size_is_explained(size, kind):
    studies = im.Studies([0.1, 0.3, 0.5], [0.2] * 3, [80] * 3, [size], direction="positive")
    assert im.diagnose(im.ipw(studies)).sentences[-1].kind is Finding[kind]


@pytest.mark.parametrize(
    ("effects", "hidden", "weight", "influence"),
    [
        ([0.3] * 5, [78], "EQUALLY_HEAVY", "NO_INFLUENCE"),
        ([0.1, 0.1, 0.3, 0.35, 0.3], [10], "EQUALLY_HEAVY", "EQUAL_INFLUENCE"),
        ([0.1, 0.2, 0.3, 0.4, 0.5], [], "UNWEIGHTED", "EQUAL_INFLUENCE"),
    ],
)
def test_no_trial_is_named_among_equals(effects, hidden, weight, influence):
    report = im.diagnose(quiet_ipw(im.Studies(effects, [0.2] * 5, [80] * 5, hidden, direction="positive")))
    assert report.heaviest_trial == ""
    assert [note.kind for note in report.sentences[1:3]] == [Finding[weight], Finding[influence]]
    assert "Trial" not in repr(report)


def test_a_weight_that_rounds_to_one_is_not_singled_out():
    studies = im.Studies([0.1, 0.2, 0.3], [0.2] * 3, [10**6] * 3, [2], direction="positive")
    assert im.diagnose(quiet_ipw(studies)).sentences[1].kind is Finding.BARELY_WEIGHTED


def test_it_needs_an_ipw_fit():
    with pytest.raises(im.InputError, match="ipw"):
        im.diagnose(STUDIES)
