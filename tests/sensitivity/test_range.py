"""The range over every rising curve: its values, its corners, its tipping ratio and its figure."""

import math
import pickle
import subprocess
import sys
from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy.optimize import linprog

import ipwmeta as im
from ipwmeta.plots import sensitivities
from ipwmeta.plots.pen import Pen, Points, Shapes
from ipwmeta.sensitivity.corners import Ranking
from reviews import quiet_ipw, random_review, reviews

CLOPIDOGREL = im.datasets.clopidogrel()
SIZES = np.array([100, 120, 150, 200, 80, 90, 110, 130])
Z = 1.959963984540054
ratios = st.sampled_from([1, 1.2, 2, 4, 15, math.inf])


def eight(t=(-0.4, 0.3, 0.8, 1.2, 1.7, 2.1, 2.3, 2.8), unpublished=(120,) * 4):
    se = 2 / np.sqrt(SIZES)
    return im.Studies(se * t, se, SIZES, unpublished, direction="positive")


def quiet_range(studies, ratio=math.inf):
    with im.quiet():
        return im.selection_range(studies, ratio=ratio)


def ends(found):
    return np.array([*found.estimates, *found.confidence_interval()])


def covers_no_effect(studies, ratio, level=0.95):
    low, high = quiet_range(studies, ratio).confidence_interval(level)
    return low <= 0 <= high


def with_ties(studies):
    return studies.replace(effect=np.round(studies.t) * studies.se)


def every_weight(studies, ratio):
    ranking = Ranking.of(studies)
    stairs = ranking.corners(ratio).stairs
    return np.array([ranking.weights(stairs, row) for row in range(len(stairs.cuts))])


@pytest.mark.parametrize("ratio", [2, 4, math.inf])
def test_clopidogrel(ratio):
    found = im.selection_range(CLOPIDOGREL, ratio=ratio)
    assert np.exp(ends(found)) == pytest.approx([0.6218, 0.6887, 0.4411, 0.9792], abs=5e-5)
    assert (found.tipping_ratio, found.flags, found.thinned) == (math.inf, (), False)


@pytest.mark.parametrize(
    ("ratio", "expected"),
    [
        (2, [0.3844, 0.4093, 0.3379, 0.4531]),
        (4, [0.3716, 0.4093, 0.3235, 0.4531]),
        (math.inf, [0.3261, 0.4093, 0.2108, 0.4531]),
    ],
)
def test_antidepressants(data_copies, ratio, expected):
    found = im.selection_range(im.datasets.antidepressants(), ratio=ratio)
    assert ends(found) == pytest.approx(expected, abs=5e-5)
    assert found.tipping_ratio == math.inf


def test_a_review_that_a_curve_can_overturn():
    found = im.selection_range(eight(), ratio=4)
    assert ends(found) == pytest.approx([0.1520, 0.2417, -0.0260, 0.3792], abs=5e-5)
    assert found.tipping_ratio == pytest.approx(2.956, abs=5e-4)
    assert {im.selection_range(eight(), ratio=r).tipping_ratio for r in (1, 2, math.inf)} == {
        found.tipping_ratio
    }


def greatest_by_linear_programme(studies, ratio, value, precision):
    """Maximise Σw·precision·value / Σw·precision in x = s·w and s, after Charnes and Cooper."""
    order = np.argsort(studies.sign * studies.t)
    root_n, count = np.sqrt(studies.n), studies.n_published
    x = np.eye(count + 1)[order]
    steps, tied = x[1:] - x[:-1], np.abs(np.diff(studies.t[order])) < 1e-9
    at_most_zero = [*steps, *-steps[tied], np.eye(count + 1)[-1] - x[-1]]
    at_most_zero += [x[0] - ratio * x[-1]] if ratio < math.inf else []
    equations = [
        np.append(root_n, -root_n.sum() - np.sqrt(studies.unpublished_n).sum()),
        np.append(precision, 0),
    ]
    cost = -np.append(precision * value, 0)
    return -linprog(cost, at_most_zero, np.zeros(len(at_most_zero)), equations, [0, 1]).fun


@settings(max_examples=60)
@given(reviews, ratios, st.booleans())
def test_the_corners_agree_with_a_linear_programme(studies, ratio, tied):
    studies = with_ties(studies) if tied else studies
    weights, precision = every_weight(studies, ratio), studies.se**-2 / np.sum(studies.se**-2)
    # The effects reach only some corners. Random values in their place reach the others.
    for value in (studies.effect, -studies.effect, np.random.default_rng(1).normal(size=studies.n_published)):
        best = (weights @ (precision * value) / (weights @ precision)).max()
        assert best == pytest.approx(greatest_by_linear_programme(studies, ratio, value, precision), abs=1e-7)


@settings(max_examples=60)
@given(reviews, ratios, st.booleans())
def test_every_corner_is_allowed(studies, ratio, tied):
    studies = with_ties(studies) if tied else studies
    weights, order = every_weight(studies, ratio), np.argsort(studies.sign * studies.t)
    assert (weights - 1) @ np.sqrt(studies.n) == pytest.approx(np.sqrt(studies.unpublished_n).sum())
    steps = np.diff(weights[:, order])
    assert weights.min() >= 1
    assert steps.max() <= 0
    assert not steps[:, np.abs(np.diff(studies.t[order])) < 1e-9].any()
    assert (weights.max(axis=1) / weights.min(axis=1)).max() <= ratio * (1 + 1e-12)


@pytest.mark.parametrize("studies", [CLOPIDOGREL, eight(), *map(random_review, range(6))])
def test_random_rising_curves_fall_inside(studies):
    rng, unlimited = np.random.default_rng(1), quiet_range(studies)
    for _ in range(40):
        count = rng.integers(2, 7)
        curve = im.SelectionCurve(np.sort(rng.uniform(-3, 3, count)), np.sort(rng.uniform(0.01, 1, count)))
        fit = quiet_ipw(studies, curve)
        for found in (unlimited, quiet_range(studies, fit.selection_ratio)):
            assert found.estimates.low - 1e-12 <= fit.mu <= found.estimates.high + 1e-12
        se = np.sqrt(fit.shares**2 @ (studies.se**2 + fit.tau2))
        low, high = unlimited.confidence_interval()
        assert low - 1e-12 <= fit.mu - Z * se < fit.mu + Z * se <= high + 1e-12


@settings(max_examples=30)
@given(reviews, ratios, st.booleans())
def test_ipw_with_an_extreme_curve_gives_that_extreme(studies, ratio, tied):
    studies = with_ties(studies) if tied else studies
    found = quiet_range(studies, ratio)
    assert (found.lowest.mu, found.highest.mu) == found.estimates
    assert found.flat.selection_ratio == 1
    limit = 0 if found.flat.mu > 0 else 1
    assert found.worst(0.9).confidence_interval(0.9)[limit] == pytest.approx(
        found.confidence_interval(0.9)[limit]
    )
    for corner in (found.lowest, found.highest, found.flat, found.worst()):
        fit = quiet_ipw(studies, corner.curve)
        assert corner.curve.rises
        assert [*fit.beta, fit.mu, fit.tau2, *fit.weights] == pytest.approx(
            [1, corner.mu, corner.tau2, *corner.weights]
        )


@settings(max_examples=40)
@given(reviews, st.sampled_from([0.5, 0.95, 0.99]))
def test_the_tipping_ratio_is_where_the_interval_reaches_no_effect(studies, level):
    tipping = quiet_range(studies).tipping_ratio_at(level)
    assert covers_no_effect(studies, tipping, level) == (tipping < math.inf)
    if 1 < tipping < math.inf:
        assert not any(covers_no_effect(studies, r, level) for r in np.linspace(1, tipping * (1 - 1e-6), 8))


def test_a_gentle_curve_that_tips_is_not_hidden_by_the_extreme_ones():
    studies = random_review(90)
    studies = studies.replace(effect=studies.effect + 0.275)
    found = quiet_range(studies)
    assert covers_no_effect(studies, 1) == covers_no_effect(studies, math.inf) is False
    assert covers_no_effect(studies, found.tipping_ratio)
    assert "although the extreme ones do not" in repr(found)
    with im.quiet():
        clear = studies.replace(effect=studies.effect + 0.01)  # so that there is a conclusion to overturn
        assert not covers_no_effect(clear, math.inf)
        grounds = im.io.analyze(clear, ratio=math.inf, rng=1).grounds
    assert (grounds.unadjusted.side, grounds.ranged.side) == (1, 0)


def test_a_higher_level_tips_sooner():
    found = im.selection_range(eight())
    assert 1 == found.tipping_ratio_at(0.9999) < found.tipping_ratio_at(0.99) < found.tipping_ratio
    assert found.tipping_ratio_at(0.5) == math.inf


@settings(max_examples=20)
@given(reviews, ratios, st.booleans())
def test_order_direction_and_units_change_nothing(studies, ratio, tied):
    studies = with_ties(studies) if tied else studies
    found, order = quiet_range(studies, ratio), np.random.default_rng(1).permutation(studies.n_published)
    columns = {name: getattr(studies, name)[order] for name in ("effect", "se", "n")}
    shuffled = quiet_range(studies.replace(**columns, unpublished_n=studies.unpublished_n[::-1]), ratio)
    assert [*ends(shuffled), shuffled.tipping_ratio] == [*ends(found), found.tipping_ratio]
    assert shuffled.worst().weights.tolist() == found.worst().weights[order].tolist()
    other = "positive" if studies.sign < 0 else "negative"
    turned = quiet_range(
        studies.replace(effect=-37 * studies.effect, se=37 * studies.se, direction=other), ratio
    )
    assert ends(turned)[[1, 0, 3, 2]] / -37 == pytest.approx(ends(found))
    assert turned.tipping_ratio == pytest.approx(found.tipping_ratio)


@pytest.mark.parametrize("sizes", [CLOPIDOGREL.n, None])
def test_with_nothing_unpublished_it_is_dersimonian_laird(sizes):
    studies = CLOPIDOGREL.replace(n=sizes, unpublished_n=[])
    found, fit = im.selection_range(studies), im.dersimonian_laird(studies)
    assert ends(found) == pytest.approx([fit.mu, fit.mu, *fit.confidence_interval()])
    assert (found.flags, found.steepest_ratio, found.tipping_ratio) == (
        ("no unpublished trials",),
        1,
        math.inf,
    )
    assert found.tipping_ratio_at(0.999) == 1
    assert found.worst().curve(0) == 1


@pytest.mark.parametrize(("studies", "ratio"), [(eight(), 1), (eight([1.1] * 8), math.inf)])
def test_a_ratio_of_one_or_a_single_t_leaves_only_the_flat_curve(studies, ratio):
    flat = im.ipw(studies, im.SelectionCurve([0], [0.5]))
    assert im.selection_range(studies, ratio=ratio).estimates == pytest.approx((flat.mu, flat.mu))


def test_by_ratio_is_the_range_at_each_and_stops_changing_at_the_steepest():
    found = im.selection_range(eight())
    assert found.steepest_ratio == pytest.approx(1 + 4 * math.sqrt(120) / 10)
    table = found.by_ratio([4, 1, found.steepest_ratio, 1e300, math.inf])
    for ratio, *row in np.transpose(table):
        assert row == pytest.approx(ends(im.selection_range(eight(), ratio=ratio)))
    assert np.array(table)[1:, 2] == pytest.approx(ends(found))


@pytest.mark.parametrize(("size", "ratio"), [(500, 4), (2000, 30), (2000, math.inf)])
def test_thinning_costs_under_a_hundredth_of_the_interval(size, ratio):
    studies = im.simulate(im.Scenario(n_studies=size, tau=0.3, selection="random", beta=0.7), rng=1)
    found, every = quiet_range(studies, ratio), Ranking.of(studies).corners(ratio, thin=False)
    exact = [every.mu.min(), every.mu.max(), (every.mu - Z * every.se).min(), (every.mu + Z * every.se).max()]
    assert (found.thinned, every.thinned) == (True, False)
    assert ends(found) == pytest.approx(exact, abs=0.01 * np.ptp(exact))


def test_it_warns_when_no_published_trial_is_disappointing_or_the_direction_is_in_doubt():
    studies = eight(np.linspace(2.1, 3, 8))
    with pytest.warns(im.AllSignificantWarning):
        assert "Every published trial is significant" in repr(im.selection_range(studies))
    with pytest.warns(im.DirectionWarning):
        im.selection_range(studies.replace(direction="negative"))


def test_the_result_is_frozen_readable_and_can_be_pickled():
    found = im.selection_range(eight().replace(notice="made <up>"), ratio=4)
    for shown in (found, found.worst()):
        assert "extension" in repr(shown)
        assert "made &lt;up&gt;" in shown._repr_html_()
        with pytest.raises(FrozenInstanceError):
            shown.studies = None
    assert "2.956" in repr(found)
    assert repr(pickle.loads(pickle.dumps(found))) == repr(found)


@pytest.mark.parametrize("ratio", [0.99, 0, -4, math.nan, -math.inf, None, "4", True, [4]])
def test_a_bad_ratio_is_refused(ratio):
    with pytest.raises(im.InputError, match="ratio must be a number of at least 1"):
        im.selection_range(CLOPIDOGREL, ratio=ratio)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda found: found.confidence_interval(95), "level"),
        (lambda found: found.tipping_ratio_at(0), "level"),
        (lambda found: found.worst("high"), "level"),
        (lambda found: found.by_ratio([2, 0.5]), "each at least 1"),
        (lambda found: found.by_ratio([]), "one or more"),
        (lambda found: im.selection_range(found), "takes a Studies"),
        (lambda _: im.selection_range(im.Studies([1], [1], [9], [9], direction="positive")), "there are 1"),
        (lambda _: im.selection_range(im.Studies([1, 2], [1, 1], direction="positive")), "at least 3"),
        (lambda _: im.plots.selection_range(CLOPIDOGREL), "result of selection_range"),
        (lambda found: im.plots.selection_range(found, [quiet_ipw(eight())]), "other studies"),
        (lambda found: im.plots.selection_range(found, ["logit"]), "Unknown selection function"),
        (lambda found: im.plots.selection_range(found, [im.dersimonian_laird(CLOPIDOGREL)]), "IPW fits"),
    ],
)
def test_other_bad_input(call, message):
    with pytest.raises(im.InputError, match=message):
        call(im.selection_range(CLOPIDOGREL))


def test_the_figure_shows_the_range_the_tipping_ratio_and_each_named_function():
    found, pen = im.selection_range(eight(), ratio=4), Pen()
    fits = sensitivities.range_fits(found)
    table = sensitivities.range_table(found, fits)
    sensitivities.range_frame(pen, found, table, fits)
    sensitivities.draw_range(pen, found, table, fits)
    bands = [mark.outlines[0] for mark in pen.drawn if isinstance(mark, Shapes)]
    assert np.concatenate([band[band[:, 0] == 4, 1] for band in bands]) == pytest.approx(ends(found))
    marked = [(*mark.x, *mark.y) for mark in pen.drawn if isinstance(mark, Points)]
    named = [quiet_ipw(eight(), name) for name in im.SELECTION_FUNCTIONS]
    assert marked == [(fit.weights.max() / fit.weights.min(), fit.mu) for fit in named]
    assert {"Range (our extension)", "Tipping ratio, 2.96", "Limit of 4", "IPW 2-logit"} <= set(pen.keys)
    assert all(len(tips.words()) == len(tips.x) for tips in pen.tips)


@pytest.mark.parametrize(
    "studies", [eight(), eight(unpublished=()), eight([1.1] * 8), eight(unpublished=[1e9])]
)
@pytest.mark.parametrize("ratio", [1, 1e300])
def test_the_figure_takes_awkward_ranges_and_curves_of_one_name(studies, ratio):
    curves = [im.SelectionCurve([0, 2], [low, 0.9]) for low in (0.2, 0.5)]
    ax = im.plots.selection_range(quiet_range(studies, ratio), curves, ax=Figure().subplots())
    assert [text.get_text() for text in ax.get_legend().get_texts()][-2:] == [
        "IPW own curve",
        "IPW own curve 2",
    ]
    assert ax.get_xlim()[0] == 1
    assert np.isfinite([ax.get_xlim(), ax.get_ylim()]).all()


def test_the_three_extensions_load_nothing_heavy():
    script = """
import sys, ipwmeta as im
s = im.datasets.clopidogrel()
found, curve = im.selection_range(s), im.SelectionCurve.from_named("1-logit", 1, direction="negative")
shown = [x._repr_html_() for x in (found, found.worst(), curve, im.ipw(s, curve), im.tipping_effect(s))]
assert 1 < found.tipping_ratio_at(0.98) < 9
print(*{"scipy.stats", "scipy.optimize", "pandas", "matplotlib"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == []
