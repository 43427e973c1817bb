"""The model average against values that were computed in other ways."""

import numpy as np
import pandas as pd
import pytest

import ipwmeta as im
from averages import brute_force, limits_and_median, review
from ipwmeta.averaging.points import gauss_rule

N = np.array([100, 120, 150, 200, 80, 90, 110, 130.0])
SE = 2 / np.sqrt(N)
Y = SE * [1.2, 1.3, 1.4, 2.1, 2.2, 2.3, 2.6, 3]


def positive(*columns):
    return im.Studies(*columns, direction="positive")


@pytest.mark.usefixtures("data_copies")
@pytest.mark.parametrize("name", ["clopidogrel", "antidepressants", *im.datasets.CIPRIANI_DRUGS])
def test_reference_values(third_party, name):
    expected = pd.read_csv(third_party("reference/model_average.csv"), index_col="data").loc[name]
    studies = (
        im.datasets.cipriani(name) if name in im.datasets.CIPRIANI_DRUGS else getattr(im.datasets, name)()
    )
    fit = im.model_average(studies)
    assert fit.status == "ok"
    promised = 0.03 * (expected.high - expected.low)
    assert limits_and_median(fit) == pytest.approx([expected.low, expected.mu, expected.high], abs=promised)
    # τ is held to the same share of its own interval, and the probability to the two decimals we print.
    assert fit.tau2**0.5 == pytest.approx(
        expected.tau, abs=0.03 * np.ptp(np.sqrt(fit.confidence_interval("tau2")))
    )
    assert fit.p_flat == pytest.approx(expected.p_flat, abs=0.005)


@pytest.mark.parametrize(("sex", "expected"), [("Males", 0.02), ("Females", 0.06)])
def test_red_and_attractiveness(third_party, sex, expected):
    rows = pd.read_csv(third_party("data/dat.lehmann2018.csv")).query("Gender == @sex")
    shown, hidden = rows[rows.Source_Type == "Journal"], rows[rows.Source_Type != "Journal"]
    fit = im.model_average(
        positive(shown.yi, shown.vi**0.5, shown["Total.SampleSize"], hidden["Total.SampleSize"])
    )
    # The promised 3% of the length, and the reference's two decimals.
    assert fit.mu == pytest.approx(expected, abs=0.005 + 0.03 * np.ptp(fit.confidence_interval()))


HARD = {
    "two trials": positive([0.3, 0.5], [0.2, 0.25], [100, 64], [80]),
    "a long lower tail": positive([0.45, 0.5, 0.7], [0.2, 0.25, 0.3], [100, 64, 44], [60] * 8),
    "identical effects": positive([0.4] * 5, SE[:5], N[:5], [100, 90]),
    "one huge trial": positive([*Y, 0.05], [*SE, 0.002], [*N, 1e6], [120] * 5),
    "one huge unpublished trial": positive(Y, SE, N, [20_000, 100]),
    "all significant": positive(Y + 0.2, SE, N, [120] * 6),
    "heavy heterogeneity": review(30, 0.5, 4, lambda t, n: 0.2 + 0.7 * (t > 1.96), sizes=[60, 300]),
    "more sizes than are used": positive(Y, SE, N, [20, 45, 110, 400, 3000]),
}


def cells(fit):
    """Edges that are fine near the answer and reach a hundred times its interval's length beyond it."""
    length = np.ptp(fit.confidence_interval())
    mu = fit.mu + length / 4 * np.sinh(np.linspace(-6.7, 6.7, 121))
    return mu, fit.tau2**0.5 / 2 * np.sinh(np.linspace(0, 6.5, 27))


@pytest.mark.parametrize(("name", "registry"), [*((name, True) for name in HARD), ("two trials", False)])
def test_brute_force_agrees(name, registry):
    fit = im.model_average(HARD[name], registry=registry)
    limits, tau, p_flat = brute_force(HARD[name], *cells(fit), registry=registry)
    assert fit.status == "ok"
    assert limits_and_median(fit) == pytest.approx(limits, abs=0.03 * np.ptp(limits))
    assert fit.tau2**0.5 == pytest.approx(tau, rel=0.05)  # The brute force's cells are 25% wide.
    assert fit.p_flat == pytest.approx(p_flat, abs=0.01)  # It has only 300 flat curves.


def test_a_flat_prior_gives_the_unadjusted_answer():
    studies = positive(Y, SE, N, [120] * 20)
    flat = im.model_average(studies, prior=im.SelectionPrior(p_flat=1))
    with pytest.warns(im.NoUnpublishedTrialsWarning):
        alone = im.model_average(positive(Y, SE))
    assert flat.p_flat == pytest.approx(1)
    # Every curve gives the same answer here, so only the grid's error is left.
    assert limits_and_median(flat) == pytest.approx(limits_and_median(alone), abs=1e-3)


def test_a_flat_curve_has_the_beta_posterior():
    fit = im.model_average(positive(Y, SE, N, [120] * 4), prior=im.SelectionPrior(p_flat=1, p_size_matters=0))
    # Eight of twelve were published: the median and 95% limits of Beta(9, 5), from 1,200 curves.
    assert np.ravel(fit.selection_band([0])) == pytest.approx([0.6498, 0.3857, 0.8614], abs=0.005)


def test_a_few_sizes_sum_a_polynomial_exactly():
    values = np.random.default_rng(1).lognormal(size=200)
    points, counts = gauss_rule(values, 4)
    assert [counts @ points**k for k in range(8)] == pytest.approx([np.sum(values**k) for k in range(8)])
