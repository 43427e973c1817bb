"""The rules for whether a conclusion stands, and for when the two adjustments disagree."""

import json
import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import ipwmeta as im
from ipwmeta.report.estimates import Estimate
from ipwmeta.report.opening import opening
from ipwmeta.report.steady import settle
from ipwmeta.report.tipping import implied_unpublished
from ipwmeta.report.verdict import Grounds, Reservation, outliers
from ipwmeta.report.verdict_words import say_verdict, times
from reviews import quiet_ipw
from trial_files import CLOPIDOGREL

BELOW, ACROSS, ABOVE = (0.7, 0.5, 0.9), (0.8, 0.6, 1.1), (1.4, 1.1, 1.8)
CROSSED = 1.05, 0.65, 1.5
DOUBTFUL = {"fit_doubts": (im.Status.ALL_SIGNIFICANT,)}
COLLAPSED = {"interval_doubts": (im.Status.COLLAPSED,)}
NOT_RUN = {"value": math.nan, "low": math.nan, "high": math.nan, "obstacle": "Too few."}
UNBOUNDED = {"low": 0.0, "high": math.inf}
FEW = im.Studies(
    [0.05, 0.55, 0.15, 0.65], [0.15, 0.2, 0.2, 0.25], [180, 100, 100, 64], [2], direction="positive"
)


def estimate(subject, numbers, **changes):
    fields = dict(zip(("value", "low", "high"), numbers, strict=True))
    return Estimate(subject=subject, null=1.0, interval="", level=0.95, **fields | changes)


def grounds_of(plain=BELOW, weighted=BELOW, ranged=BELOW, changes=(), **more):
    return Grounds(
        unadjusted=estimate("DL", plain),
        weighted=estimate("IPW", weighted, **dict(changes)),
        ranged=estimate("the range", ranged),
        **{"pull": -0.5} | more,
    )


def mirrored(one):
    with np.errstate(divide="ignore"):
        value, high, low = (1 / np.array([one.value, one.low, one.high])).tolist()
    return replace(one, value=value, low=low, high=high)


def analyze(studies, **options):
    return im.io.analyze(studies, **{"rng": 1} | options)


@pytest.mark.parametrize(
    ("plain", "weighted", "ranged", "changes", "name", "words"),
    [
        (
            BELOW,
            BELOW,
            BELOW,
            {},
            "stands",
            "is below 1 stands: IPW's interval and the range's both lie below",
        ),
        (BELOW, BELOW, BELOW, DOUBTFUL, "provisional", "but IPW's fit is doubtful."),
        (BELOW, BELOW, BELOW, UNBOUNDED, "provisional", "but IPW's interval cannot be used."),
        (BELOW, BELOW, ACROSS, {}, "not secure", "lies below 1 and the range's includes 1."),
        (BELOW, ABOVE, BELOW, {}, "not secure", "IPW moves the estimate to the other side of 1."),
        (BELOW, BELOW, ACROSS, COLLAPSED, "does not stand", "the range's interval includes 1, but"),
        (BELOW, ACROSS, ACROSS, {}, "does not stand", "both include 1."),
        (BELOW, (0.8, 0.6, 1.0), ACROSS, {}, "does not stand", "both include 1."),
        (BELOW, CROSSED, CROSSED, {}, "does not stand", "IPW moves the estimate to the other"),
        (BELOW, ABOVE, ACROSS, {}, "does not stand", "IPW's interval lies above 1"),
        (
            BELOW,
            ABOVE,
            ABOVE,
            {},
            "reversed",
            "is reversed: IPW's interval and the range's both lie above 1.",
        ),
        (ACROSS, ACROSS, ACROSS, {}, "inconclusive", "adjustment does not change that"),
        (ACROSS, BELOW, ACROSS, COLLAPSED, "inconclusive", "IPW's interval cannot be used"),
        (ACROSS, BELOW, BELOW, {}, "adjusted only", "an adjustment alone cannot show one"),
        (ACROSS, ABOVE, ACROSS, {}, "adjusted only", "IPW moves the estimate to the other side"),
    ],
)
def test_the_verdict(plain, weighted, ranged, changes, name, words):
    grounds = grounds_of(plain, weighted, ranged, changes)
    verdict = say_verdict(grounds, "odds ratio")
    assert verdict.name == name
    assert words in verdict.sentence
    assert verdict.sentence.count(".") == 1
    turned = {part: mirrored(getattr(grounds, part)) for part in ("unadjusted", "weighted", "ranged")}
    assert replace(grounds, **turned).name == name


@pytest.mark.parametrize(
    ("facts", "reservation"),
    [
        ({"changes": DOUBTFUL, "pull": -1.1}, None),
        ({"changes": COLLAPSED, "pull": -1.1}, None),
        ({"changes": DOUBTFUL, "pull": -0.9}, Reservation.DOUBTFUL),
        ({"pull": -0.1}, None),
        ({"pull": 0.1}, Reservation.NULL_RESULTS),
        ({"pull": -9, "on_edge": True}, Reservation.ON_EDGE),
        ({"pull": -9, "slope_tips": lambda: True}, Reservation.SLOPE),
    ],
)
def test_provisional_is_for_doubts_that_could_matter(facts, reservation):
    grounds = grounds_of(**facts)
    assert (grounds.reservation, grounds.name) == (reservation, "provisional" if reservation else "stands")
    assert not reservation or ", but " in say_verdict(grounds, "odds ratio").sentence


def test_two_published_trials_are_not_judged_but_get_the_tipping_effect():
    analysis = analyze(im.Studies([0.5, 0.6], [0.1, 0.1], [400, 400], [100], direction="positive"))
    assert (analysis.verdict.name, analysis.tipping_ratio) == ("not judged", None)
    assert f"{im.tipping_effect(analysis.studies).interval:.3f}" in opening(analysis).reasons[0]


@pytest.mark.parametrize(
    ("weighted", "average", "changes", "outside"),
    [
        (BELOW, BELOW, {}, []),
        (BELOW, ACROSS, {}, []),
        (BELOW, (0.45, 0.2, 0.8), {}, ["average"]),
        (BELOW, ABOVE, {}, ["IPW", "average"]),
        ((0.7, 0.69, 0.71), ACROSS, COLLAPSED, []),
        ((0.5, 0.49, 0.51), ACROSS, COLLAPSED, ["IPW"]),
        (BELOW, ACROSS, NOT_RUN, []),
    ],
)
def test_disagreement(weighted, average, changes, outside):
    pairs = outliers([estimate("IPW", weighted, **changes), estimate("average", average)])
    assert [one.subject for one, _ in pairs] == outside


def test_a_collapsed_interval_decides_nothing():
    studies = im.read_studies(Path(__file__).parents[1] / "io/cases/dominant_trial.csv", direction="negative")
    analysis = analyze(studies, interval="sandwich", n_resamples=20)
    assert analysis.adjusted[0].low > 1
    assert analysis.verdict.name == "inconclusive"
    assert any(im.Status.COLLAPSED.explanation in sentence for sentence in analysis.findings)


@pytest.mark.parametrize(("hidden", "name"), [([100], "stands"), ([120] * 8, "provisional")])
def test_significant_trials_alone_are_a_doubt_only_if_enough_is_missing(hidden, name):
    n = np.array([100, 120, 150, 200, 80, 90, 110, 130])
    se = 2 / np.sqrt(n)
    analysis = analyze(im.Studies(np.linspace(4, 5, 8) * se, se, n, hidden, direction="positive"))
    assert (analysis.verdict.name, im.Status.ALL_SIGNIFICANT in analysis.fit.flags) == (name, True)
    warned = any(im.Status.ALL_SIGNIFICANT.explanation in sentence for sentence in analysis.findings)
    assert warned == (name == "provisional")


def test_one_unpublished_trial_of_two_people_leaves_a_clear_result_standing():
    analysis = analyze(FEW)
    average, unselected = analysis.adjusted[1], analysis.unselected
    assert average.low < 0 and unselected.low < 0 < analysis.unadjusted.low  # noqa: PT018
    assert analysis.verdict.name == "stands"
    assert not json.loads(analysis.to_json())["adjustments_disagree"]
    assert any("even with no selection" in caution for caution in opening(analysis).cautions)
    with im.quiet():
        alone = im.model_average(FEW.replace(unpublished_n=()))
    # Two integrals, each within a thousandth of the interval's length.
    assert (unselected.low, unselected.high) == pytest.approx(alone.confidence_interval(), abs=1e-3)


@pytest.mark.parametrize("level", [0.9, 0.95])
def test_the_ratio_decides_at_the_tipping_ratio(level):
    t, n = np.array([-0.4, 0.3, 0.8, 1.2, 1.7, 2.1, 2.3, 2.8]), np.array([60, 80, 100, 120, 150, 200, 90, 70])
    studies = im.Studies(t * 2 / np.sqrt(n), 2 / np.sqrt(n), n, [120] * 4, direction="positive")
    tipping = im.selection_range(studies).tipping_ratio_at(level)
    analysis = analyze(studies, level=level)
    assert analysis.tipping_ratio == pytest.approx(tipping, rel=1e-6)  # the search stops at 1e-7
    under, over = (replace(analysis, ratio=tipping * factor) for factor in (0.999, 1.001))
    assert (under.grounds.ranged.side, over.grounds.ranged.side) == (1, 0)
    assert under.verdict.name in ("stands", "provisional")
    assert over.verdict.name == "not secure"
    for each in (under, over):
        said = float(re.search(r"ratio is ([\d.]+)", opening(each).reasons[0])[1])
        assert (said > each.ratio) == (each is under)


@pytest.mark.parametrize("ratio", [0.5, math.nan, "4", None, True])
def test_a_bad_ratio_is_refused(ratio):
    with pytest.raises(im.InputError, match="ratio must be a number of at least 1"):
        analyze(CLOPIDOGREL, ratio=ratio)


@pytest.mark.parametrize(
    ("ratio", "words"),
    [(2.956, "3.0"), (3.98, "3.98"), (4.004, "4.004"), (1.02, "1.02"), (3e4, "over 1,000")],
)
def test_a_ratio_is_never_rounded_onto_its_limit(ratio, words):
    assert times(ratio, 1, 4) == words


def test_clopidogrel_is_told_its_tipping_ratio_and_effect():
    analysis = analyze(CLOPIDOGREL, ratio=math.inf)
    ratio, effect = opening(analysis).reasons
    assert ratio.startswith("There is no tipping ratio")
    assert "13% of the weight, would have had to show an odds ratio of 2.065" in effect
    document = json.loads(analysis.to_json(), parse_constant=pytest.fail)
    grounds = document["grounds"]
    assert (document["ratio"], grounds["tipping_ratio"], grounds["any_curve_overturns"]) == (
        None,
        None,
        False,
    )
    assert [round(value, 4) for value in grounds["range"].values()] == [0.6218, 0.6887, 0.4411, 0.9792]


def test_near_no_effect_the_bootstrap_gets_more_resamples_or_says_that_it_is_on_the_edge():
    def shifted(by, **options):
        return analyze(FEW.replace(effect=FEW.effect + by), **options)

    clear = shifted(0.3)
    assert (clear.resampling, "edge" in repr(clear), "too few" in repr(clear)) == (
        (1000, False),
        False,
        False,
    )
    limit = im.ipw(FEW).confidence_interval(n_resamples=200_000, rng=2).low
    near, at = shifted(0.015 - limit), shifted(-limit)
    assert (near.resampling, at.resampling) == ((10_000, False), (10_000, True))
    assert "10,000 for the main interval" in repr(near)
    assert "on the edge" in repr(at)
    assert at.verdict.name != "stands"
    rough = shifted(-limit, n_resamples=200)
    assert (rough.resampling, "200 resamples are too few" in repr(rough)) == ((200, True), True)


def test_no_seed_puts_a_limit_on_the_wrong_side_unflagged():
    limit = im.ipw(FEW).confidence_interval(n_resamples=200_000, rng=2).low
    fit = quiet_ipw(FEW.replace(effect=FEW.effect + 0.002 - limit))
    wrong = [seed for seed in range(40) if fit.confidence_interval(rng=seed).low < 0]
    assert wrong
    for seed in wrong:
        count, on_edge = settle(fit, 0.95, 1000, seed)
        assert on_edge or fit.confidence_interval(n_resamples=count, rng=seed).low > 0


def test_a_shorter_interval_is_called_no_gain():
    shorter = analyze(im.Studies([0, 0.9, 0.2, 1], [0.2] * 4, [100] * 4, [20, 20, 20], direction="positive"))
    longer = analyze(CLOPIDOGREL)
    for analysis in (shorter, longer):
        dl, weighted = (
            np.diff(np.log([e.low, e.high]) if e.null else [e.low, e.high])
            for e in (analysis.unadjusted, analysis.adjusted[0])
        )
        assert (weighted < dl) == (analysis is shorter)
        assert ("no gain in certainty" in " ".join(analysis.findings)) == (analysis is shorter)


def test_a_tipping_point_in_beta_is_counted_in_trials_and_says_which_way_it_lies():
    assert implied_unpublished(CLOPIDOGREL, "1-logit", im.ipw(CLOPIDOGREL).beta[0]) == pytest.approx(3)
    for studies, way in ((CLOPIDOGREL, "stronger"), (im.with_missed_trials(CLOPIDOGREL, 6), "weaker")):
        curve = analyze(studies, n_resamples=200).sensitivities["beta"]
        assert (curve.tipping_point > curve.estimate) == (way == "stronger")
        assert f"with {way} selection" in curve.sentence
        assert f"the search found {studies.n_unpublished}." in curve.sentence


def test_a_slope_that_the_registry_allows_and_that_tips_is_in_the_verdict():
    analysis = analyze(CLOPIDOGREL, selection="2-probit", level=0.9)
    curve = analysis.sensitivities["beta"]
    assert curve.allowed.low < curve.tipping_point < curve.allowed.high
    assert (analysis.verdict.name, analysis.grounds.reservation) == ("provisional", Reservation.SLOPE)


def test_beta_is_not_drawn_where_its_size_means_nothing():
    studies = im.Studies([0.9, 1.0, 1.1, 1.2], [0.2] * 4, [100] * 4, [100], direction="positive")
    analysis = analyze(studies, n_resamples=20)
    assert analysis.sensitivities["beta"].values[-1] > 1e4
    page = analysis.to_html()
    assert "weaker or stronger: not drawn" in page
    assert not re.search(r"\de\+\d\d\b|0\.0%", re.sub(r'src="[^"]*"', "", page))
