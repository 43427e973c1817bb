"""Move every control of every explorer to both extremes, and compare the result with the library."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import ipwmeta as im
import ipwmeta.methods
import ipwmeta_widgets as iw
from ipwmeta.simulation import Method, run_replicates, summarise
from ipwmeta_widgets.core.controls import Choice, Count, Slider, Tick, is_shown
from ipwmeta_widgets.core.panel import Panel
from ipwmeta_widgets.core.points import PLACES, Points

pytestmark = pytest.mark.filterwarnings("ignore::ipwmeta.FitWarning")

CLOPIDOGREL = im.datasets.clopidogrel()
LOOK_ALIKE = im.datasets.antidepressants(look_alike=True)
DATA_SETS = {"Clopidogrel": CLOPIDOGREL, "Look-alike": LOOK_ALIKE}
SCENARIO = im.Scenario(n_studies=25, tau=0.15, selection="1-logit", beta=2)
METHODS = {method.key: name for name, method in ipwmeta.methods.METHODS.items()}


def beta_of(v):
    return (v["intercept"], v["slope"]) if v["selection"].startswith("2") else v["beta"]


def scenario_of(v):
    names = {"selection", "n_studies", "tau", "mu", "small_study_effect"} & set(v)
    return replace(SCENARIO, beta=beta_of(v), **{name: v[name] for name in names})


def on_ridge(studies, selection, slope):
    intercept = im.ridge_profile(studies, selection, slopes=[slope]).intercept[0]
    return im.ipw(studies, selection, beta=(intercept, slope))


def same(found, expected):
    """The same calls are made on both sides, so only the order of sums may differ."""
    if isinstance(expected, pd.DataFrame):
        pd.testing.assert_frame_equal(found, expected, rtol=1e-9)
    elif isinstance(expected, im.SelectionPrior):
        assert found == expected
    else:
        assert (found.mu, found.tau2) == pytest.approx((expected.mu, expected.tau2), rel=1e-9, abs=1e-12)


def selection(explorer, data, v):
    return im.ipw(data.replace(direction=v["direction"]), v["selection"], beta=beta_of(v))


def simulation(explorer, data, v):
    studies = im.simulate(scenario_of(v), rng=v["seed"])
    same(explorer.wrong_fit, im.ipw(studies, v["wrong"], solver=v["solver"]))
    return im.ipw(studies, v["selection"], solver=v["solver"])


def comparison(explorer, data, v):
    studies = data[v["dataset"]]
    methods = [
        m for name, m in METHODS.items() if v[name] and (name != "all_trials" or studies is LOOK_ALIKE)
    ]
    options = {"selections": v["selection"], "solvers": v["solver"], "intervals": v["interval"]}
    return im.compare(studies, methods=methods, p=v["p"], rng=v["seed"], **options)


def sensitivity(explorer, data, v):
    studies = im.with_missed_trials(data, v["missed"])
    assert explorer.sensitivity.allowed == im.allowed_beta(studies, v["selection"])
    if v["selection"].startswith("2"):
        return on_ridge(studies, v["selection"], v["beta"])
    return im.ipw(studies, v["selection"], beta=v["beta"])


def identification(explorer, data, v):
    start = v["start_intercept"], v["start_slope"]
    same(explorer.paper_fit, im.ipw(data, v["selection"], solver="paper", start=start))
    same(explorer.exact_fit, im.ipw(data, v["selection"]))
    return on_ridge(data, v["selection"], v["slope"])


def coverage(explorer, data, v):
    explorer.set(replicates=3)
    explorer.controls["run"].click()
    assumed = v["assumed"] if v["method"] in ("IPW", "Preston") else None
    options = (v["solver"], (v["interval"],)) if v["method"] == "IPW" else ()
    method, scenario = Method(v["method"], assumed, *options), scenario_of(v)
    return summarise(scenario, run_replicates(scenario, method, range(3), seed=v["seed"], n_resamples=20))


def heterogeneity(explorer, data, v):
    effect = np.where(np.arange(data.n_published) == v["trial"], v["effect"], data.effect)
    return im.dersimonian_laird(data.replace(effect=effect), tau2=v["tau2"])


def funnel(explorer, data, v):
    studies = im.simulate(scenario_of(v), rng=v["seed"])
    assert explorer.egger.p_value == im.egger(studies).p_value
    return im.trim_and_fill(studies)


def pet_peese(explorer, data, v):
    return im.pet_peese(im.simulate(scenario_of(v), rng=v["seed"]))


def steps(explorer, data, v):
    return im.step_model(data, [v["cut"], 0.5] if v["by_sign"] else [v["cut"]])


def registry_copas(explorer, data, v):
    larger = data.replace(unpublished_n=v["size_factor"] * data.unpublished_n)
    return im.registry_copas(im.with_missed_trials(larger, v["missed"]))


def interval(explorer, data, v):
    fit = im.ipw(im.with_missed_trials(data, v["missed"]), v["selection"], solver=v["solver"])
    options = {"level": v["level"], "n_resamples": v["n_resamples"], "rng": v["seed"]}
    assert explorer.intervals == {
        m: fit.confidence_interval(method=m, **options) for m in fit.interval_methods
    }
    return fit


def average(explorer, data, v):
    midpoint = tuple(np.round(v["midpoint"] + np.array([-1.6, 1.6]), 9))
    prior = im.SelectionPrior(p_flat=v["p_flat"], p_zero_floor=v["p_zero_floor"], midpoint=midpoint)
    if v["evidence"] == "prior":
        return prior
    return im.model_average(data, prior=prior, registry=v["evidence"] == "registry")


def drawer(explorer, data, v):
    studies = data[v["dataset"]]
    return im.simulation.open_drawer(studies, rng=1) if v["opened"] else im.dersimonian_laird(studies)


def curve(explorer, data, v):
    studies = data[v["dataset"]]
    found = im.selection_range(studies, ratio=np.inf if v["unlimited"] else v["ratio"])
    assert explorer.range.estimates == found.estimates
    assert explorer.range.confidence_interval() == found.confidence_interval()
    worst = v["shape"] == "worst"
    return im.ipw(studies, found.worst().curve if worst else im.SelectionCurve(*np.transpose(v["points"])))


DRAWERS = {"Scores": LOOK_ALIKE, "Deaths": im.datasets.axfors(True)}
STEEP_AND_LEVEL = [0.001, 0.001, 0.001, 0.001, 1.0, 1.0], [0.99] * 6
TWO = {"selection": "2-probit"}
SHORT = {"replicates": 3, "head_start": 0, "n_resamples": 20}
CASES = [
    ("SelectionExplorer", CLOPIDOGREL, {}, selection),
    ("SelectionExplorer", LOOK_ALIKE, TWO, selection),
    ("SimulationExplorer", SCENARIO, {}, simulation),
    ("SimulationExplorer", SCENARIO, TWO, simulation),
    ("MethodComparison", DATA_SETS, {}, comparison),
    ("MethodComparison", DATA_SETS, {"dataset": "Look-alike", "solver": "paper", **TWO}, comparison),
    ("SensitivityExplorer", LOOK_ALIKE, {}, sensitivity),
    ("SensitivityExplorer", CLOPIDOGREL, TWO, sensitivity),
    ("IdentificationExplorer", CLOPIDOGREL, {}, identification),
    ("IdentificationExplorer", LOOK_ALIKE, {}, identification),
    ("CoverageExplorer", SCENARIO, SHORT, coverage),
    ("CoverageExplorer", SCENARIO, SHORT | TWO, coverage),
    ("HeterogeneityExplorer", CLOPIDOGREL, {}, heterogeneity),
    ("FunnelExplorer", SCENARIO, {}, funnel),
    ("PetPeeseExplorer", SCENARIO, {}, pet_peese),
    ("StepModelExplorer", CLOPIDOGREL, {}, steps),
    ("RegistryCopasExplorer", CLOPIDOGREL, {"missed": 2, "size_factor": 3}, registry_copas),
    ("IntervalExplorer", LOOK_ALIKE, {}, interval),
    ("IntervalExplorer", CLOPIDOGREL, {"n_resamples": 50, **TWO}, interval),
    ("ModelAverageExplorer", CLOPIDOGREL, {}, average),
    ("ModelAverageExplorer", CLOPIDOGREL, {"evidence": "published"}, average),
    ("DrawerExplorer", DRAWERS, {}, drawer),
    ("CurveExplorer", DATA_SETS, {}, curve),
    ("CurveExplorer", DATA_SETS, {"dataset": "Look-alike", "shape": "worst"}, curve),
]


def extremes(control):
    if isinstance(control, Slider | Count):
        return control.min, control.max
    if isinstance(control, Choice):
        return control.values[0], control.values[-1]
    if isinstance(control, Points):
        return [[[t, chance] for t, chance in zip(PLACES, row, strict=True)] for row in STEEP_AND_LEVEL]
    return (False, True) if isinstance(control, Tick) else ()


def values(explorer):
    return {name: control.value for name, control in explorer.controls.items() if hasattr(control, "assign")}


@pytest.mark.parametrize(
    ("name", "data", "options", "library"), CASES, ids=[f"{case[0]}-{i}" for i, case in enumerate(CASES)]
)
def test_every_control_at_both_extremes(name, data, options, library, monkeypatch):
    # Pixels take most of the time, so only the settings that are checked get any.
    publish = Panel.publish
    monkeypatch.setattr(Panel, "publish", lambda panel: None)
    explorer = getattr(iw, name)(data, **options)
    opening, checked = explorer.sentence, 0
    for control in filter(is_shown, list(explorer.controls.values())):
        for value in extremes(control):
            control.value = value
            if explorer.error:
                # The only impossible extreme is a world in which almost nothing is published.
                assert explorer.result is None
                with pytest.raises(im.TooFewTrialsError):
                    im.ipw(im.simulate(scenario_of(values(explorer)), rng=1))
                continue
            expected = library(explorer, data, values(explorer))
            same(explorer.result, expected)
            exec(explorer.code, namespace := {})
            same(namespace["result"], expected)
            assert "nan" not in explorer.sentence
            for panel in explorer.panels.values():
                publish(panel)
            checked += 1
        if extremes(control):
            explorer.controls["reset"].click()
            assert explorer.sentence == opening
    assert checked >= (4 if library in (steps, registry_copas, drawer) else 6)  # those have two controls
    explorer.close()
