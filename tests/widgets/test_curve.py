"""The explorer in which a reader draws a selection curve."""

import json
import math

import numpy as np
import pytest

import ipwmeta as im
import ipwmeta_widgets as iw
import pictures
from ipwmeta.simulation.drawer import published_by_result
from ipwmeta_widgets.core.controls import is_shown
from ipwmeta_widgets.core.points import LEAST_CHANCE, PLACES
from ipwmeta_widgets.explorers.curve.shapes import SHAPES

pytestmark = pytest.mark.filterwarnings("ignore::ipwmeta.FitWarning")

CLOPIDOGREL = im.datasets.clopidogrel()
LOOK_ALIKE = im.datasets.antidepressants(look_alike=True)
SIZES = np.array([40, 60, 80, 100, 150, 200, 300, 500])
T = np.array([-0.9, 0.1, 0.6, 1.0, 1.3, 1.7, 2.1, 2.3])
FRAGILE = im.Studies(2 * T / SIZES**0.5, 2 / SIZES**0.5, SIZES, [120] * 4, direction="positive")


def chances(explorer):
    return [chance for _, chance in explorer.controls["points"].value]


def test_it_opens_on_the_ramp_with_the_librarys_numbers_and_says_whose_idea_it_is():
    explorer = iw.CurveExplorer()
    fit = im.ipw(CLOPIDOGREL, im.SelectionCurve([0, 1.96], [0.3, 0.9]))
    assert explorer.result.weights == pytest.approx(fit.weights)
    assert "odds ratio at 0.664" in explorer.sentence
    assert "up to a ratio of 4 give 0.622 to 0.689; none, however steep," in explorer.sentence
    explorer.focus([], ["funnel"])
    assert "not part of Huang et al. (2023)" in explorer._preview()


def test_a_point_pushes_the_others_and_redraws_once():
    explorer, redraws = iw.CurveExplorer(), []
    explorer.on_change(lambda: redraws.append(explorer.sentence))
    sliders = explorer.controls["points"].sliders
    sliders[1].value = 0.95
    assert chances(explorer) == [slider.value for slider in sliders] == [0.3, *[0.95] * 5]
    sliders[3].value = 0
    assert chances(explorer) == [slider.value for slider in sliders] == [*[LEAST_CHANCE] * 4, 0.95, 0.95]
    assert (len(redraws), explorer.controls["shape"].value) == (2, "own")


@pytest.mark.parametrize("studies", [CLOPIDOGREL, LOOK_ALIKE, FRAGILE])
def test_no_drag_takes_the_estimate_out_of_the_range(studies):
    explorer, rng = iw.CurveExplorer(studies, ratio=math.inf), np.random.default_rng(1)
    with explorer.unseen():
        for index, chance in zip(rng.integers(6, size=40), rng.uniform(0, 0.99, 40), strict=True):
            explorer.controls["points"].sliders[index].value = chance
            least, greatest = explorer.range.estimates
            assert least - 1e-12 <= explorer.result.mu <= greatest + 1e-12


@pytest.mark.parametrize("studies", [CLOPIDOGREL, LOOK_ALIKE, CLOPIDOGREL.replace(unpublished_n=[])])
def test_every_shape_gives_a_result_that_its_code_reproduces(studies):
    explorer = iw.CurveExplorer(studies)
    for shape in SHAPES:
        explorer.controls["shape"].value = shape
        exec(explorer.code, names := {})
        assert (names["result"].mu, names["interval"]) == (explorer.result.mu, explorer.interval)
        assert names["found"].estimates == explorer.range.estimates


@pytest.mark.parametrize("studies", [CLOPIDOGREL, LOOK_ALIKE])
def test_the_shapes_are_what_their_names_say(studies):
    explorer, favoured = iw.CurveExplorer(studies, shape="none"), studies.sign * studies.t
    assert explorer.selection_ratio == pytest.approx(1)
    explorer.set(shape="cliff")
    weights = explorer.result.weights
    assert list(weights == weights.min()) == list(favoured > 1.96)
    assert len(set(weights)) == 2
    explorer.set(shape="1-logit")
    beta = im.ipw(studies).beta
    assert chances(explorer) == pytest.approx(
        im.publication_probability("1-logit", beta, PLACES, direction="positive")
    )


def test_the_worst_curve_follows_the_limit_and_overturns_at_the_tipping_ratio():
    explorer, tipping = iw.CurveExplorer(FRAGILE), im.selection_range(FRAGILE).tipping_ratio
    assert f"it takes a ratio of {tipping:.2f} for" in explorer.sentence
    explorer.controls["worst"].click()
    for ratio, verdict in (
        (0.99 * tipping, "clear of no effect"),
        (1.01 * tipping, "which covers no effect"),
    ):
        explorer.controls["ratio"].value = ratio
        assert explorer.interval.low == pytest.approx(explorer.range.confidence_interval().low)
        assert explorer.selection_ratio == pytest.approx(ratio)
        assert verdict in explorer.sentence
        assert "beyond the limit" not in explorer.sentence
    explorer.set(ratio=math.inf)
    assert explorer.interval.low == pytest.approx(im.selection_range(FRAGILE).confidence_interval().low)
    explorer.set(points=explorer.controls["points"].value, ratio=1.5)
    assert not explorer.controls["unlimited"].value
    assert "beyond the limit" in explorer.sentence


def test_without_the_range_nothing_gives_it_away():
    explorer = iw.CurveExplorer(FRAGILE, every_curve=False)
    texts = " ".join(iw.Screen(explorer).texts) + explorer.code
    assert f"{explorer.range.tipping_ratio:.2f}" not in texts
    assert f"{explorer.range.estimates.low:.3f}" not in texts
    assert "selection_range" not in texts


def test_the_real_curve_is_offered_only_for_hidden_results_and_shown_only_when_asked_for():
    explorer = iw.CurveExplorer({"Unknown": CLOPIDOGREL, "Known": LOOK_ALIKE})
    assert not is_shown(explorer.controls["reveal"])
    explorer.set(dataset="Known")
    everything = f"{im.dersimonian_laird(LOOK_ALIKE.revealed()).mu:.3f}"
    assert is_shown(explorer.controls["reveal"])
    assert "t above 1.96" not in pictures.tips(explorer.panels["curve"])
    assert everything not in explorer.sentence
    explorer.controls["reveal"].value = True
    published = int((LOOK_ALIKE.t > 1.96).sum())
    known = published + int((LOOK_ALIKE.unpublished_effect / LOOK_ALIKE.unpublished_se > 1.96).sum())
    assert pictures.tips(explorer.panels["curve"])["t above 1.96"] == [
        f"{published} of {known} were published"
    ]
    assert everything in explorer.sentence
    explorer.set(dataset="Unknown")
    assert "known results" not in explorer.sentence


def test_the_real_curve_counts_in_the_favoured_direction_and_skips_what_is_unknown():
    hidden = {"unpublished_effect": [0.5, -1.5, math.nan], "unpublished_se": [1, 1, math.nan]}
    studies = im.Studies([-3, -2.5, -1.2], [1] * 3, [50] * 3, [50] * 3, direction="negative", **hidden)
    assert published_by_result(studies) == [(-math.inf, 0, 0, 1), (1, 1.96, 1, 2), (1.96, math.inf, 2, 2)]


def test_a_curve_that_publishes_everything_is_explained_and_can_be_dragged_back():
    explorer = iw.CurveExplorer()
    explorer.controls["points"].sliders[0].value = 1
    assert "a chance of 1" in explorer.error
    assert (explorer.result, explorer.interval, explorer.range) == (None, None, None)
    explorer.controls["points"].sliders[2].value = 0.5
    assert not explorer.error


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"points": [0.5, 0.6]}, "pairs"),
        ({"points": "steep"}, "pairs"),
        ({"points": [(t, 0.5) for t in range(7)]}, "up to 6"),
        ({"points": [(0, 0.9), (1, 0.3)]}, "never fall"),
        ({"points": [(1, 0.3), (0, 0.9)]}, "rising order"),
        ({"points": [(0, 0.3), (1, 2)]}, "at most 1"),
        ({"shape": "steep"}, "cliff"),
        ({"ratio": 0.5}, "ratio must"),
    ],
)
def test_a_bad_setting_is_refused_and_loses_nothing(options, message):
    with pytest.raises(im.InputError, match=message):
        iw.CurveExplorer(**options)
    explorer = iw.CurveExplorer(shape="cliff")
    before = explorer.sentence, explorer.controls["points"].value
    with pytest.raises(im.InputError, match=message):
        explorer.set(**options)
    assert (explorer.sentence, explorer.controls["points"].value) == before


def test_a_lesson_keeps_the_readers_curve_and_makes_it_again_from_the_store():
    def lesson():
        reveal = iw.Experiment(
            "Try",
            "Can you?",
            start={"every_curve": False},
            move={"every_curve": True},
            keep="points",
            explain="No.",
        )
        return iw.Lesson(iw.CurveExplorer(shape="cliff"), reveal)

    first, second = lesson(), lesson()
    first.explorer.controls["points"].sliders[0].value = 0.05
    drawn = first.explorer.controls["points"].value
    first.move()
    assert first.explorer.controls["points"].value == drawn
    kept = json.loads(json.dumps(first._records[1].kept))
    second._restore({"serial": 1, "records": {"experiment-try": {"done": True, "kept": kept}}})
    assert second.explorer.controls["points"].value == drawn
    assert second.explorer.sentence == first.explorer.sentence
