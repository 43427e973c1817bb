"""A fit that runs away is shown as off the scale, and leaves the axis to the other methods."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import ipwmeta as im
import ipwmeta_widgets as iw
from ipwmeta.plots import forests
from ipwmeta_widgets.core.estimates import EstimatesPanel

pytestmark = pytest.mark.filterwarnings("ignore::ipwmeta.FitWarning")

N = np.array([400, 420, 480, 510, 570])
# All are just significant, so Preston's likelihood takes them for the far tail of a harmful drug.
BARELY = im.Studies(
    np.array([2.2, 2.5, 2.3, 2.6, 2.4]) * 4 / np.sqrt(N),
    4 / np.sqrt(N),
    N,
    N,
    direction="positive",
    measure="log OR",
    unpublished_effect=[0.1] * 5,
    unpublished_se=4 / np.sqrt(N),
)
DL = im.dersimonian_laird(BARELY)


def assert_one_is_off_a_useful_axis(ax):
    assert np.ptp(DL.confidence_interval()) > np.ptp(np.log(ax.get_xlim())) / 8
    assert ax.get_xlim()[0] < np.exp(DL.mu) < ax.get_xlim()[1]
    assert sum(text.get_text().endswith(", off the scale") for text in ax.texts) == 1


@pytest.mark.parametrize("methods", [["DL", "Preston"], ["Preston", "DL", "Trim-and-fill", "IPW"]])
def test_a_comparison(methods):
    explorer = iw.MethodComparison(BARELY, methods=methods)
    assert explorer.result.set_index("method").estimate["Preston"] < 0.05
    assert_one_is_off_a_useful_axis(explorer.panels["forest"].ax)
    assert_one_is_off_a_useful_axis(im.plots.forest(explorer.result, ax=Figure().subplots()))
    explorer.close()


def test_the_diamonds_under_the_trials():
    ax = im.plots.forest(BARELY, fits=[DL, im.preston(BARELY)], ax=Figure().subplots())
    assert_one_is_off_a_useful_axis(ax)


@pytest.mark.parametrize("estimate", [-40.0, 900.0, -np.inf])
def test_the_panel_of_estimates(estimate):
    panel = EstimatesPanel(BARELY, "", 100)
    panel.draw([forests.fit_row(DL, "Away")._replace(estimate=estimate, low=-np.inf, high=np.inf)])
    assert_one_is_off_a_useful_axis(panel.ax)


def test_an_open_drawer_says_which_estimate_is_off_its_axis():
    explorer = iw.DrawerExplorer(BARELY, opened=True)
    ax = explorer.panels["drawer"].ax
    row = [label.get_text() for label in ax.get_yticklabels()].index("Preston")
    assert any("off the scale" in text.get_text() and text.get_position()[1] == row for text in ax.texts)
    explorer.close()


def test_an_outlying_trial_stays_on_the_axis():
    ax = im.plots.forest(BARELY.replace(effect=[0.4, 0.5, 0.4, 0.5, 9]), ax=Figure().subplots())
    assert ax.get_xlim()[1] > np.exp(9)
