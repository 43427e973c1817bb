"""The rules for whether a conclusion stands, and for when the two adjustments disagree."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import ipwmeta as im
from ipwmeta.report.estimates import Estimate
from ipwmeta.report.verdict import disagreement, judge

BELOW, ACROSS, ABOVE = (0.7, 0.5, 0.9), (0.8, 0.6, 1.1), (1.4, 1.1, 1.8)
CROSSED = 1.05, 0.65, 1.5
DOUBTFUL = {"fit_doubts": (im.Status.ALL_SIGNIFICANT,)}
COLLAPSED = {"interval_doubts": (im.Status.COLLAPSED,)}
NOT_RUN = {"value": math.nan, "low": math.nan, "high": math.nan, "obstacle": "Too few."}
UNBOUNDED = {"low": 0.0, "high": math.inf}


def estimate(subject, numbers, **changes):
    fields = dict(zip(("value", "low", "high"), numbers, strict=True))
    return Estimate(subject=subject, null=1.0, interval="", level=0.95, **fields | changes)


def adjusted(weighted, average, changes):
    return estimate("IPW", weighted, **changes), estimate("the model average", average)


def mirrored(one):
    with np.errstate(divide="ignore"):
        value, high, low = (1 / np.array([one.value, one.low, one.high])).tolist()
    return replace(one, value=value, low=low, high=high)


@pytest.mark.parametrize(
    ("plain", "weighted", "average", "changes", "name", "words"),
    [
        (BELOW, BELOW, BELOW, {}, "stands", "is below 1 stands: both adjusted intervals lie below 1."),
        (BELOW, BELOW, BELOW, DOUBTFUL, "provisional", "but IPW's fit is doubtful."),
        (BELOW, BELOW, BELOW, NOT_RUN, "provisional", "but IPW could not run."),
        (BELOW, BELOW, BELOW, UNBOUNDED, "provisional", "but IPW's interval cannot be used."),
        (BELOW, BELOW, ACROSS, {}, "not secure", "lies below 1 and the model average's includes 1."),
        (BELOW, ABOVE, BELOW, {}, "not secure", "IPW moves the estimate to the other side of 1."),
        (BELOW, BELOW, ACROSS, COLLAPSED, "does not stand", "the model average's interval includes 1, but"),
        (BELOW, ACROSS, ACROSS, {}, "does not stand", "both adjusted intervals include 1."),
        (BELOW, (0.8, 0.6, 1.0), ACROSS, {}, "does not stand", "both adjusted intervals include 1."),
        (BELOW, CROSSED, CROSSED, {}, "does not stand", "both adjustments move the estimate to the other"),
        (BELOW, ABOVE, ACROSS, {}, "does not stand", "IPW's interval lies above 1"),
        (BELOW, ABOVE, ABOVE, {}, "reversed", "is reversed: both adjusted intervals lie above 1."),
        (ACROSS, ACROSS, ACROSS, {}, "inconclusive", "adjustment does not change that"),
        (ACROSS, BELOW, ACROSS, COLLAPSED, "inconclusive", "IPW's interval cannot be used"),
        (ACROSS, BELOW, BELOW, {}, "adjusted only", "an adjustment alone cannot show an effect"),
        (ACROSS, ABOVE, ACROSS, {}, "adjusted only", "IPW moves the estimate to the other side"),
    ],
)
def test_the_verdict(plain, weighted, average, changes, name, words):
    plain, others = estimate("DL", plain), adjusted(weighted, average, changes)
    verdict = judge(plain, others, "odds ratio")
    assert verdict.name == name
    assert words in verdict.sentence
    assert verdict.sentence.count(".") == 1
    assert judge(mirrored(plain), [*map(mirrored, others)], "odds ratio").name == name


def test_with_no_usable_adjustment_nothing_is_judged():
    others = [estimate(name, BELOW, **NOT_RUN) for name in ("IPW", "the model average")]
    assert judge(estimate("DL", BELOW), others, "odds ratio").name == "not judged"


@pytest.mark.parametrize(
    ("weighted", "average", "changes", "words"),
    [
        (BELOW, BELOW, {}, ""),
        (CROSSED, ACROSS, {}, ""),
        (BELOW, ACROSS, {}, "only one interval rules out 1"),
        (BELOW, ACROSS, DOUBTFUL, "only one interval rules out 1"),
        (BELOW, (0.45, 0.2, 0.8), {}, "the model average's estimate lies outside IPW's interval"),
        (BELOW, ABOVE, {}, "each estimate lies outside the other's interval"),
        ((0.7, 0.69, 0.71), ACROSS, COLLAPSED, ""),
        ((0.5, 0.49, 0.51), ACROSS, COLLAPSED, "IPW's estimate lies outside the model average's interval"),
        (BELOW, ACROSS, NOT_RUN, ""),
    ],
)
def test_disagreement(weighted, average, changes, words):
    caution = disagreement(adjusted(weighted, average, changes))
    assert words in caution
    assert bool(caution) == bool(words)


def test_a_collapsed_interval_decides_nothing():
    studies = im.read_studies(Path(__file__).parents[1] / "io/cases/dominant_trial.csv", direction="negative")
    analysis = im.io.analyze(studies, interval="sandwich", n_resamples=20, rng=1)
    assert analysis.adjusted[0].low > 1
    assert analysis.verdict.name == "inconclusive"
    assert any(im.Status.COLLAPSED.explanation in sentence for sentence in analysis.findings)


def test_a_conclusion_from_significant_trials_alone_is_provisional():
    n = np.array([100, 120, 150, 200, 80, 90, 110, 130])
    se = 2 / np.sqrt(n)
    studies = im.Studies(np.linspace(4, 5, 8) * se, se, n, [100], direction="positive")
    analysis = im.io.analyze(studies, n_resamples=20, rng=1)
    assert analysis.verdict.name == "provisional"
    assert any(im.Status.ALL_SIGNIFICANT.explanation in sentence for sentence in analysis.findings)
