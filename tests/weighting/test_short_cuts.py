"""The short cuts that keep a slider quick give the answers of the long way round."""

import numpy as np
import pytest

import ipwmeta as im
from ipwmeta.comparators import newton
from ipwmeta.sensitivity import steeper
from ipwmeta.weighting import exact, resampling
from reviews import quiet_ipw, random_review

REVIEWS = [im.datasets.clopidogrel(), im.datasets.antidepressants(look_alike=True), random_review(1)]


def test_the_rough_odds_have_seven_digits():
    function, index = im.SELECTION_FUNCTIONS["2-probit"], np.linspace(-6, 5, 10_001)
    (odds, derivative), (rough, rough_derivative) = function.odds(index), function.rough_odds(index)
    np.testing.assert_allclose(rough, odds, rtol=1e-7)
    np.testing.assert_allclose(rough_derivative, derivative, rtol=1e-4)  # one order lower in the step


@pytest.mark.parametrize("selection", ["2-probit", "2-logit"])
@pytest.mark.parametrize("studies", REVIEWS)
def test_a_rough_scan_that_stops_early_finds_what_a_full_and_exact_one_does(studies, selection, monkeypatch):
    fit = quiet_ipw(studies, selection)
    batch = next(resampling.bootstrap_batches(studies, fit.mu, fit.tau2, 200, np.random.default_rng(1)))
    problem = fit.model.function, batch, fit.model.slope_bounds
    quick, counted = exact.solve_exact(*problem, count_roots=False), exact.solve_exact(*problem)
    monkeypatch.setattr(exact, "_DOUBT", 1e12)  # every node is then refined
    full = exact.solve_exact(*problem)
    np.testing.assert_array_equal(counted.outcome, full.outcome)
    np.testing.assert_array_equal(quick.beta, counted.beta)
    np.testing.assert_allclose(quick.beta, full.beta, atol=1e-6)  # a turning point is found to about this


@pytest.mark.parametrize("method", steeper.RESAMPLED)
def test_kept_resamples_give_the_band_and_tipping_point_of_fresh_ones(method, monkeypatch):
    def band():
        steeper.resampled_curve.cache_clear()
        with im.quiet():
            return im.beta_sensitivity(REVIEWS[0], method=method, n_resamples=200, rng=1)

    kept = band()
    monkeypatch.setattr(steeper, "_KEPT_VALUES", 0)
    fresh = band()
    steeper.resampled_curve.cache_clear()
    np.testing.assert_array_equal([kept.low, kept.high], [fresh.low, fresh.high])
    assert kept.tipping_point == fresh.tipping_point
    assert kept.tipping_point > 0 or method == "jackknife"  # whose interval covers no effect from the start


def test_elimination_gives_the_newton_step_or_declines():
    rng = np.random.default_rng(1)
    for free in ([0, 1, 2, 3, 4], [1, 3, 4], []):
        root, gradient = rng.normal(size=(5, 8)), rng.normal(size=5)
        hessian = -root @ root.T
        step = newton._concave_step(free, gradient.tolist(), hessian.tolist())
        assert step == pytest.approx(newton._any_step(free, gradient, hessian))
    for hessian in (np.diag([-1.0, 1.0]), -np.ones((2, 2)), np.eye(2)):
        assert newton._concave_step([0, 1], [1.0, 1.0], hessian.tolist()) is None
