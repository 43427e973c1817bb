"""Fits and intervals that would mislead if nothing were said."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ipwmeta as im
from ipwmeta.simulation import Method, paper_scenarios
from ipwmeta.simulation.replicates import RECORD
from reviews import quiet_ipw

SIZES = np.array([100, 120, 150, 200, 80, 90, 110, 130])
T = np.array([1.2, 1.3, 1.4, 2.1, 2.2, 2.3, 2.6, 3])
CLOPIDOGREL = im.datasets.clopidogrel()


def review(t, unpublished):
    se = 2 / np.sqrt(SIZES)
    return im.Studies(t * se, se, SIZES, [120] * unpublished, direction="positive")


def rows(studies, selection="1-logit"):
    table = im.compare(studies, methods="IPW", selections=selection, solvers="exact", n_resamples=200, rng=1)
    return table.set_index("interval")


def assert_collapsed(studies, *intervals):
    """The named intervals warn and are marked; the fit and the other rows are not."""
    fit, table = im.ipw(studies), rows(studies)
    for name, row in table.iterrows():
        if name in intervals:
            with pytest.warns(im.CollapsedIntervalWarning):
                fit.confidence_interval(method=name)
            assert (row["status"], row["note"]) == ("collapsed interval", im.Status.COLLAPSED.explanation)
        else:
            fit.confidence_interval(method=name)
            assert (row["status"], row["note"]) == ("ok", "")
    with pytest.warns(im.CollapsedIntervalWarning):
        fit.p_value()
    assert table["p_value"].isna().all()


def assert_doubted(studies, status, warning, selection="1-logit"):
    with pytest.warns(im.FitWarning) as caught:
        fit = im.ipw(studies, selection)
    assert status in fit.flags
    assert warning in [found.category for found in caught]
    table = rows(studies, selection)
    assert set(table["status"]) == {fit.status} != {"ok"}
    assert all(im.Status(status).explanation in note for note in table["note"])
    return fit


def test_more_unpublished_trials_shrink_the_jackknife_and_it_says_so():
    few, many = (rows(review(T, count)).loc["jackknife"] for count in (1, 20))
    assert [*few[["low", "high"]], *many[["low", "high"]]] == pytest.approx(
        [0.244, 0.451, 0.234, 0.320],
        abs=5e-4,  # three decimals
    )
    assert few["status"] == "ok"
    assert_collapsed(review(T, 20), "asymptotic", "jackknife")


def test_one_huge_trial_collapses_the_sandwich():
    studies = im.read_studies(Path(__file__).parents[1] / "io/cases/dominant_trial.csv", direction="negative")
    assert_collapsed(studies, "asymptotic")


def test_so_does_a_real_one(third_party):
    table = pd.read_csv(third_party("data/dat.axfors2021.csv")).query("hcq_cq == 'hcq'")
    columns = ["hcq_arm_event", "hcq_arm_total", "control_arm_event", "control_arm_total"]
    effect, se, n = im.log_odds_ratio(*table[columns].to_numpy().T)
    shown = (table["Published"] == "Published").to_numpy()
    studies = im.Studies(effect[shown], se[shown], n[shown], n[~shown], direction="negative")
    table = rows(studies)
    assert im.Status.COLLAPSED.explanation in table.loc["asymptotic", "note"]
    assert im.Status.COLLAPSED.explanation not in table.loc["bootstrap", "note"]
    assert table["p_value"].isna().all()


def test_equal_effects_give_intervals_of_no_width():
    studies = im.Studies([0.3] * 5, 2 / np.sqrt(SIZES[:5]), SIZES[:5], [120, 120], direction="positive")
    assert_collapsed(studies, "asymptotic", "jackknife")
    im.ipw(studies).confidence_interval("beta", method="sandwich")  # β's interval is not in question


def test_every_published_trial_significant():
    studies = review(np.array([2, 2.05, 2.1, 2.1, 2.2, 2.3, 2.6, 3]), 2)
    fit = assert_doubted(studies, "all significant", im.AllSignificantWarning)
    assert fit.status == "all significant"
    assert fit.interval_flags("sandwich") == ("collapsed interval",)


def test_a_huge_unpublished_trial_inflates_the_weights():
    studies = CLOPIDOGREL.replace(unpublished_n=[20_000])
    fit = assert_doubted(studies, "weights miscount trials", im.WeightsMiscountWarning)
    assert (fit.weights.sum(), studies.n_total) == (pytest.approx(19.5, abs=0.05), 13)


def test_the_wrong_direction(data_copies):
    studies = im.datasets.antidepressants()
    assert_doubted(studies.replace(direction="negative"), "direction in doubt", im.DirectionWarning)
    fit = quiet_ipw(studies)
    assert fit.flags == ("dominant weight",)
    assert fit.interval_flags("sandwich") == fit.interval_flags("jackknife") == ()


@pytest.mark.parametrize("sign", [1, -1])
def test_a_false_root_when_trials_go_missing_at_random(sign):
    drawn = im.simulate(im.Scenario(n_studies=100, tau=0.3, selection="2-probit", beta=(0.7, 0)), rng=31)
    studies = drawn.replace(effect=sign * drawn.effect, direction="negative" if sign > 0 else "positive")
    fit = assert_doubted(studies, "suspect root", im.SuspectRootWarning, "2-probit")
    true = quiet_ipw(studies, "2-probit", slope_bounds=(-5, 5))
    assert fit.status == "suspect root"
    assert "suspect root" not in true.flags
    assert -1 < true.beta[1] / fit.beta[1] < 0, "the true root is gentler, and just past 0"
    assert abs(true.mu + sign * 0.5) < 0.1 < abs(fit.mu + sign * 0.5)


def test_an_unbounded_sandwich_is_named_and_printed_as_such():
    studies = im.Studies(T / 5, [0.2] * 8, [100] * 8, [100, 100], direction="positive")
    table = rows(studies, "2-logit")
    assert im.Status.UNBOUNDED.explanation in table.loc["asymptotic", "note"]
    assert im.Status.UNBOUNDED.explanation not in table.loc["bootstrap", "note"]
    text = im.format_comparison(table.reset_index()).set_index("interval")
    assert text.loc["sandwich", "effect"].endswith("[unbounded]")


def test_the_flags_are_rare_in_the_papers_worlds():
    released = {"no root", "no root, slope at bound", "several roots", "dominant weight", "extreme selection"}
    fits = [
        quiet_ipw(im.simulate(scenario, rng=4 * i + j), scenario.selection)
        for i, scenario in enumerate(paper_scenarios())
        for j in range(4)
    ]
    flagged = [
        {*fit.flags, *fit.interval_flags("sandwich")}
        - {*released, "no unpublished trials", "unbounded interval"}
        for fit in fits
    ]
    # docs/methods.md measures under 2% in all; 10 of 192 is over three standard errors above that.
    assert sum(map(bool, flagged)) < 10


def test_sandwich_is_another_name_for_asymptotic():
    fit, names = im.ipw(CLOPIDOGREL), ("sandwich", "asymptotic")
    assert fit.confidence_intervals(method=names[0]) == fit.confidence_intervals(method=names[1])
    assert Method("IPW", intervals=names).intervals == ("asymptotic",)
    table = im.compare(CLOPIDOGREL, methods="IPW", selections="1-logit", intervals=names)
    assert list(table["interval"]) == ["asymptotic"]
    assert list(im.format_comparison(table)["interval"]) == ["sandwich"]
    curve = im.missed_trials_sensitivity(CLOPIDOGREL, method="sandwich", max_missed=1)
    assert "sandwich interval" in curve.sentence
    cell = im.datasets.paper_cell(paper_scenarios()[0], Method("IPW"), "sandwich")
    assert cell["interval"] == "asymptotic"


def test_every_status_fits_in_a_checkpoint():
    statuses = [status.value for status in im.Status]
    assert np.array(statuses, dtype=RECORD["status"]).tolist() == statuses
