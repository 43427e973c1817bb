"""What every explorer shares: previews, messages, independence and tidiness."""

import gc
import io
import subprocess
import sys
import weakref
from html import escape
from itertools import combinations

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
from ipywidgets.widgets.widget import _instances
from PIL import Image

import ipwmeta as im
import ipwmeta_widgets as iw
import pictures
from explorer_book import EXPLORERS
from ipwmeta_widgets.core.controls import Slider, is_shown

CLOPIDOGREL = im.datasets.clopidogrel()
ON_SCENARIOS = ("SimulationExplorer", "FunnelExplorer", "CoverageExplorer", "PetPeeseExplorer")
ON_STUDIES = [name for name in EXPLORERS if name not in (*ON_SCENARIOS, "DrawerExplorer")]
AWKWARD = {
    "nothing unpublished": CLOPIDOGREL.replace(unpublished_n=[]),
    "three identical trials": im.Studies([0.2] * 3, [0.1] * 3, [50] * 3, [50], direction="positive"),
    "overwhelming": im.Studies(
        [9, 12, 30, 14], [0.1, 0.2, 0.3, 0.2], [90, 40, 20, 50], [30], direction="positive"
    ),
    "large units": CLOPIDOGREL.replace(
        effect=CLOPIDOGREL.effect * 1e6, se=CLOPIDOGREL.se * 1e6, measure="MD"
    ),
    "small units": CLOPIDOGREL.replace(
        effect=CLOPIDOGREL.effect / 1e6, se=CLOPIDOGREL.se / 1e6, measure="RD"
    ),
    "scenario": im.Scenario(n_studies=300, tau=0.2, selection="1-logit", beta=3),
}


def images(explorer):
    return [panel.preview() for panel in explorer.panels.values()]


def main_slider(explorer):
    label = EXPLORERS[type(explorer).__name__]
    return next(control for control in explorer.controls.values() if control.description == label)


def assert_text_is_legible(explorer):
    for panel in explorer.panels.values():
        boxes = [(text, box.padded(-pictures.PIXEL)) for text, box in pictures.text_boxes(panel)]
        inside = pictures.outline(panel).contains
        assert [text for text, box in boxes if not all(inside(*corner) for corner in box.corners())] == []
        assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []


@pytest.mark.parametrize("name", EXPLORERS)
def test_preview_holds_the_figure_the_sentence_and_waiting_controls(name):
    explorer = getattr(iw, name)()
    bundle = explorer._repr_mimebundle_()
    preview = bundle["text/html"]
    assert bundle["application/vnd.jupyter.widget-view+json"]["model_id"] == explorer.model_id
    assert preview.startswith('<div class="ipw-preview')
    assert f'aria-label="{escape(explorer.sentence)}"' in preview
    assert preview.count('class="ipw-picture"') == len(explorer.panels)
    assert preview.count("<input") + preview.count("<select") + preview.count("<button") == preview.count(
        " disabled"
    )
    assert_text_is_legible(explorer)


@pytest.mark.parametrize("name", EXPLORERS)
def test_two_explorers_share_nothing_and_reset_restores_the_picture(name):
    first, second = getattr(iw, name)(), getattr(iw, name)()
    opening = images(second), second.sentence
    slider = main_slider(first)
    slider.value = slider.max if slider.value != slider.max else slider.min
    assert images(first) != opening[0]
    assert (images(second), second.sentence) == opening
    assert_text_is_legible(first)
    first.reset()
    assert (images(first), first.sentence) == opening
    assert not plt.get_fignums()


@pytest.mark.parametrize("name", EXPLORERS)
def test_updates_add_no_marks_and_close_frees_everything(name):
    widgets_before = len(_instances)
    explorer = getattr(iw, name)()
    slider, counts = main_slider(explorer), []
    for _ in range(3):
        slider.value = slider.min
        slider.value = slider.max
        counts.append([len(panel.preview()) for panel in explorer.panels.values()])
    assert counts[1] == counts[2]
    figure = weakref.ref(next(iter(explorer.panels.values())).figure)
    explorer.close()
    del explorer, slider
    gc.collect()
    assert figure() is None
    assert len(_instances) == widgets_before


@pytest.mark.parametrize("name", ON_STUDIES)
def test_users_text_stays_text_and_the_notice_is_on_every_panel(name):
    notice = "Simulated <img src=x> look-alike: $a_b^$ and enough other words to need a second line."
    studies = CLOPIDOGREL.replace(
        labels=[f"<b>$x_{{{i} $ a very long name" for i in range(12)], notice=notice
    )
    explorer = getattr(iw, name)(studies)
    explorer.controls["code"].click()
    for panel in explorer.panels.values():
        assert notice in " ".join(text for text, _ in pictures.text_boxes(panel))
    assert "<b>" not in explorer._repr_mimebundle_()["text/html"]
    assert escape(notice) in explorer._code.value
    assert_text_is_legible(explorer)


@pytest.mark.parametrize("data", AWKWARD)
@pytest.mark.parametrize("name", ON_STUDIES)
def test_awkward_data_give_a_result_or_a_message(name, data):
    explorer = getattr(iw, name)(AWKWARD[data])
    for selection in {"1-mlogit", "2-logit"} & set(getattr(explorer.controls.get("selection"), "values", ())):
        explorer.controls["selection"].value = selection
        assert (explorer.result is None) == bool(explorer.error)
        assert not explorer.error or "no unpublished trial" in explorer.error
    explorer.reset()
    if not explorer.error:
        assert "nan" not in explorer.sentence
        assert_text_is_legible(explorer)
    explorer.close()


@pytest.mark.parametrize("opened", [False, True])
@pytest.mark.parametrize("data", ["three identical trials", "overwhelming", "large units", "small units"])
def test_awkward_drawers_are_legible_and_carry_the_notice(data, opened):
    studies, count = AWKWARD[data], AWKWARD[data].n_unpublished
    hidden = {"unpublished_effect": [0] * count, "unpublished_se": studies.se[:count]}
    explorer = iw.DrawerExplorer(studies.replace(**hidden, notice="<b>Simulated $a^$"), opened=opened)
    assert (explorer.error, "nan" in explorer.sentence) == ("", False)
    assert all("<b>Simulated $a^$" in dict(pictures.text_boxes(p)) for p in explorer.panels.values())
    assert_text_is_legible(explorer)
    explorer.close()


def test_an_impossible_setting_shows_its_message_and_the_next_recovers():
    explorer = iw.SimulationExplorer(n_studies=5, mu=1, beta=0)
    good = images(explorer)
    explorer.controls["beta"].value = 10
    assert explorer.result is None
    assert "published" in explorer.error
    assert escape(explorer.error) in explorer._repr_mimebundle_()["text/html"]
    explorer.controls["beta"].value = 0
    assert (explorer.error, images(explorer)) == ("", good)


@pytest.mark.parametrize("act", [lambda e: e.set(tau=0.9), lambda e: e.controls["redraw"].click()])
def test_a_programming_error_is_shown_and_raised(monkeypatch, act):
    explorer = iw.SimulationExplorer()
    with monkeypatch.context() as patch:
        patch.setattr(im, "simulate", lambda *a, **k: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            act(explorer)
    assert "ZeroDivisionError" in explorer.error
    explorer.controls["tau"].value = 0.2
    assert not explorer.error


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: iw.SelectionExplorer("trials.csv"), "takes a Studies"),
        (lambda: iw.SelectionExplorer(selection="logit"), "1-logit"),
        (lambda: iw.SelectionExplorer(beta=-1), "0 or more"),
        (lambda: iw.SelectionExplorer(panels=["pie"]), "funnel"),
        (lambda: iw.SelectionExplorer().set(gamma=1), "Unknown control"),
        (lambda: iw.SimulationExplorer(CLOPIDOGREL), "takes a Scenario"),
        (lambda: iw.SimulationExplorer(tau="big"), "finite number"),
        (lambda: iw.SimulationExplorer(tau=-1), "tau must be"),
        (lambda: iw.MethodComparison(methods=["Egger"]), "Copas"),
        (lambda: iw.MethodComparison({}), "at least one"),
        (lambda: iw.MethodComparison(p=2), "p must"),
        (lambda: iw.IdentificationExplorer(selection="1-logit"), "2-probit"),
        (lambda: iw.IdentificationExplorer(start=1), "start must"),
        (lambda: iw.IntervalExplorer(level=95), "between 0 and 1"),
        (lambda: iw.HeterogeneityExplorer(trial="Nobody 2020"), "GRAVITAS"),
        (lambda: iw.HeterogeneityExplorer(tau2=-1), "tau2 must"),
        (lambda: iw.SensitivityExplorer(beta=-1), "beta must"),
        (lambda: iw.CoverageExplorer(interval="robust"), "jackknife"),
    ],
)
def test_a_bad_argument_is_an_error_that_says_what_to_give(make, message):
    with pytest.raises(im.InputError, match=message):
        make()


def test_panels_can_be_chosen():
    explorer = iw.SelectionExplorer(panels=["curve", "estimates"])
    assert list(explorer.panels) == ["curve", "estimates"]
    assert explorer._repr_mimebundle_()["text/html"].count('class="ipw-picture"') == 2


def test_the_code_pane_follows_the_controls():
    explorer = iw.SelectionExplorer()
    assert not is_shown(explorer._code)
    explorer.controls["code"].click()
    explorer.controls["beta"].value = 2.5
    assert is_shown(explorer._code)
    assert "beta=2.5" in explorer._code.value


def test_a_users_style_does_not_darken_the_figure():
    with mpl.style.context(["dark_background", {"figure.constrained_layout.use": True}]):
        styled = iw.FunnelExplorer()
        pixels = bytes(styled.panels["funnel"].image.value)
    plain = iw.FunnelExplorer()
    assert (images(styled), pixels) == (images(plain), bytes(plain.panels["funnel"].image.value))


def test_a_slider_keeps_an_estimate_that_the_page_only_rounds():
    slider = Slider("β", 0, 4)
    slider.value = 1.018
    assert slider.get_state()["value"] == pytest.approx(1.02)
    slider.set_state({"value": 1.02})
    assert slider.value == 1.018
    slider.set_state({"value": 1.0400000000000003})
    assert slider.value == 1.04


def test_the_page_is_sent_only_the_final_state_of_a_slider(monkeypatch):
    explorer, sent = iw.SelectionExplorer(beta=0), []
    explorer.controls["beta"].value = 3
    monkeypatch.setattr(explorer.controls["beta"], "_send", lambda message, buffers: sent.append(message))
    explorer.reset()
    assert [message["state"]["value"] for message in sent] == [0]


def test_a_new_range_reaches_the_page_before_the_value(monkeypatch):
    slider, sent = Slider("β", 0, 4), []
    monkeypatch.setattr(slider, "_send", lambda message, buffers: sent.append(message["state"]))
    slider.assign(48, "beta")
    assert [list(state)[-1] for state in sent] == ["value"]
    assert sent[0]["max"] == 48


def test_a_panels_png_and_axes_follow_the_slider_once_asked_for():
    widgets_before = len(_instances)
    explorer = iw.SelectionExplorer(beta=0)
    panel = explorer.panels["funnel"]
    image, ax = panel.image, panel.ax
    opening = bytes(image.value)
    explorer.controls["beta"].value = 3
    assert bytes(image.value) != opening
    assert ax.lines[-1].get_xdata()[0] == pytest.approx(np.exp(explorer.result.mu))
    pixels = np.asarray(Image.open(io.BytesIO(image.value)))
    np.testing.assert_array_equal(pixels, panel.render())
    assert pixels.shape[1] == 2 * panel.width
    explorer.close()
    assert len(_instances) == widgets_before


def test_the_other_methods_are_imported_on_first_use():
    script = (
        "import sys, ipwmeta as im, ipwmeta_widgets as iw; iw.SimulationExplorer(); iw.SelectionExplorer();"
        "assert not {'ipwmeta.comparators', 'ipwmeta.averaging'} & set(sys.modules);"
        "assert im.comparators.copas_fit.copas is im.copas;"
        "assert im.model_average is im.averaging.model_average;"
        "assert not hasattr(im, 'nothing'); from ipwmeta import *"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_explorers_import_only_what_they_need():
    light = [name for name in EXPLORERS if name != "DrawerExplorer"]
    script = (
        "import sys, ipwmeta_widgets as iw; assert 'matplotlib' not in sys.modules;"
        f"[getattr(iw, name)() for name in {light}];"
        # A page reads the drawer's data as JSON, but here the source file would bring in pandas.
        "import ipwmeta as im; iw.DrawerExplorer(im.datasets.axfors(True), opened=True);"
        "heavy = {'pandas', 'matplotlib', 'scipy.optimize', 'scipy.stats'} & set(sys.modules);"
        "assert not heavy, heavy"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
