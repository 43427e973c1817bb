import numpy as np
import pytest

import ipwmeta as im
from reviews import quiet_ipw

CLOPIDOGREL = im.datasets.clopidogrel()
CONVINCING = CLOPIDOGREL.replace(effect=CLOPIDOGREL.effect - 3)


def known_beta_fit(studies, selection, value):
    if selection.startswith("2-"):
        value = im.ridge_profile(studies, selection, slopes=[value]).intercept[0], value
    return quiet_ipw(studies, selection, beta=value)


@pytest.mark.parametrize("selection", ["1-logit", "1-mhalfnorm", "2-probit", "2-logit"])
def test_each_point_is_a_fit_at_that_beta(selection):
    curve = im.beta_sensitivity(CLOPIDOGREL, selection, level=0.9)
    assert curve.values[0] <= curve.allowed.low <= curve.estimate <= curve.allowed.high <= curve.values[-1]
    for value, *numbers in curve.to_frame().to_numpy()[::20]:
        fit = known_beta_fit(CLOPIDOGREL, selection, value)
        assert numbers == pytest.approx(
            [fit.mu, *fit.confidence_interval(method="robust", level=0.9), fit.tau2]
        )


@pytest.mark.parametrize("sign", [1, -1])
def test_the_interval_touches_no_effect_at_the_tipping_point(sign):
    studies = CLOPIDOGREL.replace(
        effect=sign * CLOPIDOGREL.effect, direction="negative" if sign > 0 else "positive"
    )
    curve = im.beta_sensitivity(studies)
    limits = known_beta_fit(studies, "1-logit", curve.tipping_point).confidence_interval(method="robust")
    assert min(map(abs, limits)) < 1e-9  # The root finder's tolerance.
    assert (curve.low * curve.high > 0)[curve.values < curve.tipping_point].all()
    assert "within the range" in curve.sentence


def test_the_tipping_slope_is_the_one_nearest_zero():
    studies = im.with_missed_trials(CLOPIDOGREL, 6)
    curve = im.beta_sensitivity(studies, "2-probit")
    fit = known_beta_fit(studies, "2-probit", curve.tipping_point)
    assert fit.confidence_interval(method="robust").high == pytest.approx(0, abs=1e-9)
    assert (curve.high[curve.values > curve.tipping_point] < 0).all()


@pytest.mark.parametrize("analysis", [im.beta_sensitivity, im.missed_trials_sensitivity])
def test_it_says_when_there_is_no_tipping_point_or_no_effect_to_tip(analysis):
    none = analysis(CONVINCING, "2-logit")
    assert none.tipping_point is None
    assert "no tipping point" in repr(none)
    assert analysis(CLOPIDOGREL.replace(effect=CLOPIDOGREL.effect + 0.4)).tipping_point == 0


def test_the_tipping_count_is_exact_between_grid_points():
    studies = im.simulate(im.Scenario(n_studies=40, tau=0.1, selection="1-logit", beta=2), rng=3)
    curve = im.missed_trials_sensitivity(studies, max_missed=900, size=70)
    count = int(curve.tipping_point)
    highs = [
        quiet_ipw(im.with_missed_trials(studies, n, size=70)).confidence_interval(method="jackknife").high
        for n in (count - 1, count)
    ]
    assert highs[0] < 0 <= highs[1]
    assert f"{count} missed trials of 70" in curve.sentence


def test_missed_trials_can_use_the_bootstrap():
    curve = im.missed_trials_sensitivity(CLOPIDOGREL, method="bootstrap", max_missed=3, rng=1)
    fit = im.ipw(CLOPIDOGREL.replace(unpublished_n=[106, 350, 82, 106, 106]))
    assert (curve.low[2], curve.high[2]) == pytest.approx(fit.confidence_interval(rng=1))


def test_an_empty_registry_still_allows_both_analyses():
    studies = CLOPIDOGREL.replace(unpublished_n=[])
    plain = im.dersimonian_laird(studies)
    curve = im.beta_sensitivity(studies.replace(n=None))
    assert (curve.low[0], curve.high[0]) == pytest.approx(plain.confidence_interval())
    assert curve.values[-1] > 1
    assert im.missed_trials_sensitivity(studies, "2-probit").mu[0] == pytest.approx(plain.mu)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: im.beta_sensitivity(CLOPIDOGREL, values=[-1, 0]), "0 or more"),
        (lambda: im.beta_sensitivity(CLOPIDOGREL, "2-logit", values=[-1, 1]), "one sign"),
        (lambda: im.beta_sensitivity(CLOPIDOGREL, values=[np.nan]), "finite"),
        (lambda: im.beta_sensitivity(CLOPIDOGREL.replace(unpublished_n=[]), "2-logit"), "no unpublished"),
        (lambda: im.with_missed_trials(CLOPIDOGREL, -1), "count"),
        (lambda: im.with_missed_trials(CLOPIDOGREL, 1, size=0), "size"),
        (lambda: im.missed_trials_sensitivity(CLOPIDOGREL.replace(unpublished_n=[], n=None)), "Give n"),
    ],
)
def test_bad_options_are_refused(call, message):
    with pytest.raises(im.InputError, match=message):
        call()


@pytest.mark.parametrize("studies", [CLOPIDOGREL, CLOPIDOGREL.replace(effect=CLOPIDOGREL.effect - 60)])
@pytest.mark.parametrize(
    ("selection", "method"),
    [("1-logit", "bootstrap"), ("1-mhalfnorm", "jackknife"), ("2-probit", "bootstrap")],
)
def test_both_curves_pass_through_the_fits_own_interval(studies, selection, method):
    options = {"method": method, "level": 0.9, "n_resamples": 100, "rng": 7}
    with im.quiet():
        own = im.ipw(studies, selection).confidence_interval(**options)
        curves = [
            im.beta_sensitivity(studies, selection, **options),
            im.missed_trials_sensitivity(studies, selection, max_missed=1, **options),
        ]
    for curve in curves:
        at = list(curve.values).index(curve.estimate)
        assert own == pytest.approx((curve.low[at], curve.high[at]), abs=1e-8)  # the ridge's tolerance
        assert curve.method == method


def test_the_bootstrap_band_at_no_selection_is_the_unweighted_bootstrap():
    curve = im.beta_sensitivity(CLOPIDOGREL, values=[0], method="bootstrap", rng=1)
    # Both fits have τ² = 0, so their resamples differ by a constant.
    unweighted = im.ipw(CLOPIDOGREL, beta=0).confidence_interval(rng=1)
    assert unweighted == pytest.approx((curve.low[0], curve.high[0]))


def test_the_bootstrap_band_touches_no_effect_at_its_tipping_point():
    options = {"method": "bootstrap", "rng": 1}
    tipping = im.beta_sensitivity(CLOPIDOGREL, **options).tipping_point
    # A straight line stands for the band over 1/64 of a grid step.
    assert im.beta_sensitivity(CLOPIDOGREL, values=[tipping], **options).high == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("method", [None, "sandwich"])
def test_a_band_that_treats_beta_as_known_names_no_method(method):
    curve = im.beta_sensitivity(CLOPIDOGREL, method=method)
    assert (curve.method, len(curve.values)) == (None, 101)
    assert curve.tipping_point == pytest.approx(1.64, abs=0.005)


def test_a_tipping_point_that_rests_on_a_collapsed_interval_says_so():
    studies = im.Studies([0.3] * 5, [0.3] * 5, [50] * 5, [50], direction="positive")
    with pytest.warns(im.CollapsedIntervalWarning):
        curve = im.missed_trials_sensitivity(studies)
    assert curve.tipping_point is None
    assert "collapsed interval" in repr(curve)
    honest = im.missed_trials_sensitivity(studies, method="bootstrap", rng=1)
    assert (honest.flags, honest.tipping_point > 0) == ((), True)


@pytest.mark.parametrize(
    ("method", "title"), [(None, "90% known-β interval"), ("bootstrap", "90% bootstrap interval")]
)
@pytest.mark.parametrize("values", [[0, 0.1], [0, 5], [5, 6]])  # no tipping point, one, and one at the start
def test_a_curve_says_which_interval_it_used(method, title, values):
    studies = im.datasets.clopidogrel()
    curve = im.beta_sensitivity(studies, values=values, method=method, level=0.9, rng=1)
    assert all(title in text for text in (curve.sentence, repr(curve), repr(curve.to_frame())))
    assert "the registry allows (sandwich)" in repr(curve)
