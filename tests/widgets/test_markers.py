"""A marker that a slider moves stays within its axes, and on its curve."""

import numpy as np
import pytest

import ipwmeta as im
import ipwmeta_widgets as iw
from ipwmeta.plots import style
from ipwmeta.plots.pen import Line, Points
from ipwmeta_widgets.core.svg import POINT

CLOPIDOGREL = im.datasets.clopidogrel()
LARGE_UNPUBLISHED = CLOPIDOGREL.replace(unpublished_n=[3000, 4000, 5000])


def sweep(explorer, control, steps=9):
    slider = explorer.controls[control]
    with explorer.unseen():
        for value in np.linspace(slider.min, slider.max, steps):
            explorer.set(**{control: value})
            assert not explorer.error
            yield value


def drawn(panel, kind):
    return [mark for mark in panel._marks.drawn if isinstance(mark, kind)]


@pytest.mark.parametrize(
    ("settings", "control"),
    [
        ({}, "beta"),
        ({"selection": "1-mlogit"}, "beta"),
        ({"direction": "positive"}, "beta"),
        ({"selection": "2-probit"}, "intercept"),
        ({"selection": "2-probit"}, "slope"),
        ({"selection": "2-logit", "studies": LARGE_UNPUBLISHED}, "intercept"),
    ],
)
def test_the_ring_stays_on_the_registry_equation_and_the_bars_on_their_axis(settings, control):
    explorer = iw.SelectionExplorer(**settings)
    equation, bars = explorer.panels["equation"], explorer.panels["weights"]
    for _ in sweep(explorer, control):
        rings, (low, high) = drawn(equation, Points), equation.sheet.frame.get_ylim()
        assert len(rings) == len(explorer.result.beta)
        for ring, curve in zip(rings, drawn(equation, Line), strict=True):
            assert (ring.ink, ring.units) == (style.CURSOR, "dd")
            assert low <= ring.y[0] <= high
            assert np.interp(ring.x[0], curve.x, curve.y) == pytest.approx(ring.y[0])
        assert explorer.result.weights.max() <= bars.sheet.frame.get_xlim()[1]


def test_the_equations_axis_stays_still_around_the_root():
    explorer = iw.SelectionExplorer(beta=0)
    before = explorer.panels["equation"].layers()[0]
    explorer.set(beta=1.7)
    assert explorer.panels["equation"].layers()[0] == before


@pytest.mark.parametrize("sign", [1, -1])
def test_copas_stays_on_the_axis_however_little_is_published(sign):
    direction = "negative" if sign == 1 else "positive"
    studies = CLOPIDOGREL.replace(effect=sign * CLOPIDOGREL.effect, direction=direction)
    explorer = iw.MethodComparison(studies, methods=["DL", "Copas"])
    for _ in sweep(explorer, "p", 3):
        low, high = explorer.panels["forest"].sheet.frame.get_xlim()
        assert low < explorer.result.estimate.iloc[1] < high


def test_the_interval_of_200_trials_shows_on_both_sides_of_its_marker():
    explorer = iw.SimulationExplorer(n_studies=200, mu=-0.5, plain=True)
    panel = explorer.panels["estimates"]
    left, right = panel.sheet.place(np.exp(explorer.result.confidence_interval()), 1, "dd")[:, 0]
    assert right - left > 3 * POINT * max(mark.ink.size for mark in drawn(panel, Points))
    limits = panel.sheet.frame.get_xlim()
    for mu in sweep(explorer, "mu"):
        low, high = panel.sheet.frame.get_xlim()
        assert all(low < x < high for x in np.exp([mu, explorer.result.mu]))
        assert (low, high) == limits or not -1 <= mu <= 0  # still, over the first chapter's experiments
    explorer.close()
