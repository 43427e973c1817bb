"""REML's search and its options. tests/reference compares its numbers with metafor."""

import numpy as np
import pytest

import ipwmeta as im
from likelihoods import restricted_log_likelihood

CLOPIDOGREL = im.datasets.clopidogrel()


@pytest.mark.parametrize("ratio", [1, 1e3, 1e12])
def test_two_trials_have_a_closed_form(ratio):
    fit = im.reml(im.Studies([1, 4], [0.5, 0.5 / ratio], direction="positive"))
    assert fit.tau2 == pytest.approx((3**2 - 0.25 - 0.25 / ratio**2) / 2, rel=1e-9)


@pytest.mark.parametrize(("outlier", "at_zero"), [(2.8, True), (6, False)])
def test_the_higher_of_two_peaks_is_found(outlier, at_zero):
    studies = im.Studies([0, 0, 0, outlier, -outlier], [0.05, 0.05, 0.05, 1, 1], direction="positive")
    curve = np.array([restricted_log_likelihood(studies, tau2) for tau2 in np.geomspace(1e-6, 100, 300)])
    assert np.count_nonzero(np.diff(np.sign(np.diff(curve)))) == 2  # a dip, and a second peak
    fit = im.reml(studies)
    assert (fit.tau2 == 0) == at_zero
    assert restricted_log_likelihood(studies, fit.tau2) >= curve.max()


def test_either_fit_offers_the_other_interval():
    wald, knapp = im.reml(CLOPIDOGREL), im.reml(CLOPIDOGREL, interval="hartung-knapp")
    for name in ("confidence_interval", "prediction_interval", "p_value"):
        assert getattr(wald, name)(method="hartung-knapp") == getattr(knapp, name)() != getattr(wald, name)()
        assert getattr(knapp, name)(method="wald") == getattr(wald, name)()
    assert wald.confidence_interval("tau2") == im.dersimonian_laird(CLOPIDOGREL).confidence_interval("tau2")


def test_a_collapsed_hartung_knapp_interval_says_so():
    studies = im.Studies([0.3, 0.31, 0.3, 0.29], [0.1, 0.2, 0.2, 0.3], direction="positive")
    fit = im.reml(studies)
    assert fit.status == "ok"
    for interval in (fit.confidence_interval, fit.prediction_interval, fit.p_value):
        with pytest.warns(im.CollapsedIntervalWarning, match="Hartung-Knapp"):
            interval(method="hartung-knapp")
    row = im.compare(studies, methods="Hartung-Knapp").iloc[0]
    assert row["status"] == "too little scatter"
    assert "shorter than Wald's" in row["note"]


def test_an_unknown_interval_lists_the_known_ones():
    with pytest.raises(im.InputError, match="'wald', 'hartung-knapp'"):
        im.reml(CLOPIDOGREL, interval="knha")
    with pytest.raises(im.InputError, match="'Wald', 'Hartung-Knapp'"):
        im.reml(CLOPIDOGREL).prediction_interval(method="knha")
