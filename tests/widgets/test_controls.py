"""What Reset restores, and what the sliders' readouts say."""

import pytest

import ipwmeta as im
import ipwmeta_widgets as iw
from explorer_book import EXPLORERS
from ipwmeta_widgets.core.controls import Action, Choice, Count, Seed, Slider, is_shown
from ipwmeta_widgets.core.points import Points

QUICK = {"CoverageExplorer": {"head_start": 2, "n_resamples": 20}, "IntervalExplorer": {"n_resamples": 100}}


def state(explorer):
    shown = {name: each for name, each in explorer.controls.items() if is_shown(each) or name == "seed"}
    traits = ("value", "min", "max", "step", "options", "description", "disabled", "readout_text")
    controls = {name: [getattr(each, trait, None) for trait in traits] for name, each in shown.items()}
    return controls, explorer.sentence, explorer.code, [panel.layers() for panel in explorer.panels.values()]


def moves(name, control):
    """Yield settings of one control: each end of its range, and beyond it where Python may widen it."""
    if isinstance(control, Points):
        return [{name: [(0.5, 0.1), (0.5, 0.8)]}]
    if isinstance(control, Slider):
        values = [control.min, control.max, min(control.max + 3 * control.step, control.limits[1])]
    elif isinstance(control, Count):
        values = [control.min, control.max + 1]
    elif isinstance(control, Choice):
        values = [control.values[0], control.values[-1]]
    else:
        values = [control.value + 1 if isinstance(control, Seed) else not control.value]
    return [{name: value} for value in dict.fromkeys(values) if value != control.value]


@pytest.mark.parametrize("name", EXPLORERS)
def test_reset_after_moving_any_control_gives_the_opening_state(name):
    explorer = getattr(iw, name)(**QUICK.get(name, {}))
    opening = state(explorer)
    controls = {key: explorer.controls[key] for key in opening[0]}
    settable = {key: control for key, control in controls.items() if hasattr(control, "assign")}
    for move in [move for key, control in settable.items() for move in moves(key, control)]:
        explorer.set(**move)
        explorer.reset()
        assert state(explorer) == opening, move
    # An opened drawer locks its guess for good: see test_drawer.py.
    for key in controls.keys() - {"open", "code", "run"}:
        if isinstance(controls[key], Action):
            controls[key].click()
            explorer.reset()
            assert state(explorer) == opening, key
    explorer.close()


@pytest.mark.parametrize(
    ("build", "name", "words"),
    [
        (lambda data: iw.SelectionExplorer(data, selection="1-mlogit"), "beta", "β = {} "),
        (lambda data: iw.SelectionExplorer(data, selection="2-probit"), "intercept", "β = ({}, "),
        (lambda data: iw.SensitivityExplorer(data, missed=3), "beta", "β = {} "),
        (lambda data: iw.HeterogeneityExplorer(data, effect=1.5), "tau2", "estimated at {},"),
        (lambda data: iw.DrawerExplorer(data), "guess", "they give {}."),
        (lambda data: iw.IdentificationExplorer(data, slope=1.234), "slope", "At slope {} "),
    ],
)
def test_a_readout_between_steps_is_the_number_in_the_sentence(build, name, words):
    explorer = build(im.datasets.antidepressants(look_alike=True))
    slider = explorer.controls[name]
    assert words.format(slider.readout_text) in explorer.sentence
    assert f"<output>{slider.readout_text}</output>" in slider.preview()
    sent = slider.get_state()
    assert f"ipw-reads:{sent['value']:{slider.readout_format}}:{slider.readout_text}" in sent["_dom_classes"]
    slider.value = slider.max
    assert not any(name.startswith("ipw-reads") for name in slider._dom_classes)
    explorer.close()
