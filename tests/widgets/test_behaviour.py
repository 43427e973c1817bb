"""What is particular to each explorer."""

import asyncio
import html
import json
import re

import numpy as np
import pytest

import ipwmeta as im
import ipwmeta_widgets as iw
from ipwmeta.methods import METHODS
from ipwmeta_widgets.core.controls import is_shown

pytestmark = pytest.mark.filterwarnings("ignore::ipwmeta.FitWarning")

CLOPIDOGREL = im.datasets.clopidogrel()


def shown(explorer):
    return {name for name, control in explorer.controls.items() if is_shown(control)} - {"reset", "code"}


def test_the_estimate_button_solves_the_registry_equation():
    explorer = iw.SelectionExplorer(beta=0)
    assert explorer.result.status == "beta given"
    assert "IPW puts the odds ratio at 0.622" in explorer.sentence
    explorer.controls["estimate"].click()
    assert explorer.result.status == "ok"
    assert explorer.controls["beta"].value == im.ipw(CLOPIDOGREL).beta[0]
    low, high = np.exp(explorer.result.confidence_interval(rng=1))
    assert f"0.666 (95% bootstrap interval {low:.3f} to {high:.3f})" in explorer.sentence


def test_selection_controls_follow_the_model():
    explorer = iw.SelectionExplorer()
    assert shown(explorer) == {"selection", "direction", "beta", "estimate"}
    explorer.set(selection="2-probit", solver="paper")
    assert shown(explorer) == {"selection", "direction", "solver", "intercept", "slope", "estimate"}
    np.testing.assert_array_equal(explorer.result.beta, im.ipw(CLOPIDOGREL, "2-probit", solver="paper").beta)
    assert html.escape(explorer.result.message) in explorer._repr_mimebundle_()["text/html"]


def test_a_chosen_beta_survives_a_change_of_direction():
    explorer = iw.SelectionExplorer(beta=2)
    explorer.controls["direction"].value = "positive"
    assert (explorer.result.beta[0], explorer.result.studies.direction) == (2, "positive")


@pytest.mark.parametrize("name", ["SelectionExplorer", "SensitivityExplorer"])
def test_the_range_of_beta_suits_the_data(name):
    for studies in (CLOPIDOGREL, im.datasets.antidepressants(look_alike=True)):
        slider = getattr(iw, name)(studies, selection="1-mlogit").controls["beta"]
        assert slider.value == im.ipw(studies, "1-mlogit").beta[0]
        assert 0.05 < slider.value / slider.max < 0.6


def test_random_numbers_stay_fixed_until_redraw():
    explorer = iw.SimulationExplorer()

    def trials():
        return np.sort(explorer.result.studies.revealed().effect)

    before = trials()
    explorer.controls["beta"].value = 1
    np.testing.assert_array_equal(trials(), before)
    explorer.controls["redraw"].click()
    assert not np.array_equal(trials(), before)


def test_comparison_hides_what_does_not_apply_and_needs_a_method():
    explorer = iw.MethodComparison(CLOPIDOGREL, methods=["DL"])
    assert shown(explorer) == {method.key for method in METHODS.values()} - {"all_trials"}
    explorer.controls["dl"].value = False
    assert explorer.error == "Tick at least one method to compare."
    explorer.set(ipw=True, selection="2-logit")
    assert explorer.controls["interval"].values == ["bootstrap", "asymptotic", "robust"]
    assert list(explorer.result.method) == ["IPW"]


def test_explorers_take_either_name_of_the_sandwich():
    explorer = iw.MethodComparison(CLOPIDOGREL, methods="IPW", interval="sandwich")
    for choose in (explorer.set, lambda interval: setattr(explorer.controls["interval"], "value", interval)):
        for name in ("sandwich", "asymptotic"):
            choose(interval="bootstrap")
            choose(interval=name)
            assert list(explorer.result.interval) == ["asymptotic"]
    assert "asymptotic" not in explorer.code
    assert iw.CoverageExplorer(interval="sandwich", head_start=0).method.intervals == ("asymptotic",)


def test_more_unpublished_trials_collapse_two_intervals_and_widen_the_bootstrap():
    n = np.array([100, 120, 150, 200, 80, 90, 110, 130])
    t, se = np.array([1.2, 1.3, 1.4, 2.1, 2.2, 2.3, 2.6, 3]), 2 / np.sqrt(n)
    explorer = iw.IntervalExplorer(im.Studies(t * se, se, n, [120], direction="positive"))
    before = explorer.intervals
    assert "collapsed" not in explorer._preview()
    explorer.controls["missed"].value = 19
    for name in ("sandwich", "jackknife"):
        assert np.ptp(explorer.intervals[name]) < np.ptp(before[name]) / 2
        assert f"{name.title()}: This interval has collapsed" in explorer._preview()
    assert np.ptp(explorer.intervals["bootstrap"]) > np.ptp(before["bootstrap"])


@pytest.mark.parametrize("name", ["SelectionExplorer", "SensitivityExplorer", "MethodComparison"])
def test_a_doubt_about_the_fit_reaches_the_explorer(name):
    explorer = getattr(iw, name)(CLOPIDOGREL.replace(unpublished_n=[20_000]))
    assert im.Status.WEIGHTS_MISCOUNT.explanation in explorer._preview()


def test_comparison_shows_why_a_data_set_is_missing_and_recovers():
    def unavailable():
        raise im.DataUnavailableError("No copy of these trials is here.")

    explorer = iw.MethodComparison({"Here": CLOPIDOGREL, "Away": unavailable}, methods="DL")
    explorer.controls["dataset"].value = "Away"
    assert explorer.error == "No copy of these trials is here."
    explorer.controls["dataset"].value = "Here"
    assert "0.622 by DL" in explorer.sentence


def test_sensitivity_follows_the_estimate_until_beta_is_chosen():
    explorer = iw.SensitivityExplorer()
    assert explorer.sensitivity.tipping_point == pytest.approx(
        im.beta_sensitivity(CLOPIDOGREL, method="bootstrap", rng=1).tipping_point, rel=1e-3
    )
    explorer.controls["missed"].value = 5
    estimate = im.ipw(im.with_missed_trials(CLOPIDOGREL, 5)).beta[0]
    assert explorer.result.beta[0] == estimate
    explorer.controls["beta"].value = 1
    explorer.controls["missed"].value = 4
    explorer.controls["missed"].value = 5
    assert explorer.result.beta[0] == 1
    explorer.controls["estimate"].click()
    assert explorer.result.beta[0] == estimate


@pytest.mark.parametrize("selection", ["1-logit", "2-probit"])
def test_the_panel_of_missed_trials_alone_has_a_sentence_about_them(selection):
    explorer = iw.SensitivityExplorer(selection=selection, panels=["missed"])
    for missed in (0, 1, 2, 7):
        explorer.set(missed=missed)
        *lines, last = explorer.code.splitlines()
        exec("\n".join(lines), namespace := {})
        low, high = np.exp(eval(last, namespace))
        assert explorer.sentence.startswith(f"If the search missed {missed or 'no'} trial")
        assert f"is {np.exp(explorer.result.mu):.3f} (" in explorer.sentence
        assert f"interval {low:.3f} to {high:.3f})" in explorer.sentence
        assert ("stays clear" in explorer.sentence) == (high < 1)
        assert "β" not in explorer.sentence


def test_tau2_follows_a_moved_trial_until_it_is_chosen():
    explorer = iw.HeterogeneityExplorer(trial="GRAVITAS 2011", effect=1.5)
    estimate = im.dersimonian_laird(explorer.result.studies).tau2
    assert explorer.result.tau2 == estimate > 0
    explorer.controls["tau2"].value = 0
    assert explorer.result.mu == pytest.approx(explorer.result.mu_fixed)
    explorer.controls["estimate"].click()
    assert explorer.result.tau2 == estimate


def test_coverage_stops_and_carries_on_to_the_same_answer():
    options = {"method": "DL", "replicates": 1000, "head_start": 0}

    async def interrupted():
        explorer = iw.CoverageExplorer(**options)
        explorer.controls["run"].click()
        assert explorer.running
        assert explorer.controls["run"].disabled
        await asyncio.sleep(0)
        explorer.controls["stop"].click()
        done = explorer.controls["progress"].value
        await asyncio.sleep(0.1)
        assert 0 < done == explorer.controls["progress"].value == explorer.result.replicates[0] < 1000
        explorer.controls["run"].click()
        while explorer.running:
            await asyncio.sleep(0.01)
        return explorer

    whole = iw.CoverageExplorer(**options)
    whole.run()
    explorer = asyncio.run(interrupted())
    assert explorer.result.equals(whole.result)
    assert f"{whole.result.coverage[0]:.1%} of the time" in explorer.sentence
    assert explorer.controls["run"].disabled
    assert explorer.controls["stop"].disabled


def test_a_new_scenario_ends_the_run():
    async def changed():
        explorer = iw.CoverageExplorer(replicates=1000)
        explorer.run()
        await asyncio.sleep(0)
        explorer.controls["tau"].value = 0.3
        await asyncio.sleep(0.1)
        return explorer

    explorer = asyncio.run(changed())
    assert (explorer.running, explorer.result) == (False, None)
    assert explorer.sentence.startswith("Press Run")


def test_coverage_answers_every_slider_before_a_run():
    explorer = iw.CoverageExplorer(tau=0.5, head_start=0)
    for name, value in {"beta": 7.5, "tau": 0.75, "mu": 0.5, "n_studies": 150, "replicates": 760}.items():
        explorer.controls[name].value = value
        assert str(value) in explorer.sentence


def test_coverage_quotes_the_paper_only_for_its_own_scenarios():
    explorer = iw.CoverageExplorer(n_studies=100, tau=0.05, method="DL", head_start=0)
    assert "Table 1 of Huang et al. (2023) has 82.6% coverage and a bias of −0.031" in explorer.sentence
    explorer.controls["tau"].value = 0.06
    assert "Huang" not in explorer.sentence


def test_playground_frames_hold_the_library_numbers():
    page = iw.Playground(mu=-0.3, tau=0.2, seed=4)._repr_html_()
    frames = json.loads(html.unescape(re.search('data-frames="(.*?)"', page)[1]))
    for frame in (frame for row in frames for frame in row):
        beta, size = map(int, frame["readouts"])
        scenario = im.Scenario(n_studies=size, tau=0.2, mu=-0.3, selection="1-logit", beta=beta)
        studies = im.simulate(scenario, rng=4)
        numbers = np.exp([-0.3, im.dersimonian_laird(studies).mu, im.ipw(studies).mu])
        assert re.findall(r"\d\.\d\d", frame["sentence"]) == [f"{number:.2f}" for number in numbers]
    assert len(page) < 600_000
