"""Every plain figure: its Axes, its labels, its notice and its numbers."""

import io
import subprocess
import sys
from itertools import combinations

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

import ipwmeta as im
from ipwmeta import plots
from ipwmeta.plots import axes, style

pytestmark = pytest.mark.filterwarnings("ignore::ipwmeta.FitWarning")

CLOPIDOGREL = im.datasets.clopidogrel()
AWKWARD = r"$5 \bad{ a_b $6"
MARKED = CLOPIDOGREL.replace(notice="Simulated: $x^ <b>", labels=[f"{AWKWARD} {i}" for i in range(12)])
SCENARIO = im.Scenario(n_studies=30, tau=0.15, selection="1-logit", beta=2)

FIGURES = {
    "forest": lambda s, **k: plots.forest(s, **k),
    "forest of methods": lambda s, **k: plots.forest(im.compare(s, selections="1-logit", rng=1), **k),
    "funnel": lambda s, **k: plots.funnel(im.ipw(s), **k),
    "filled funnel": lambda s, **k: plots.funnel(im.trim_and_fill(s), **k),
    "egger_regression": lambda s, **k: plots.egger_regression(s, **k),
    "pet_peese_lines": lambda s, **k: plots.pet_peese_lines(im.pet_peese(s), **k),
    "step_histogram": lambda s, **k: plots.step_histogram(im.step_model(s), **k),
    "chance_by_size": lambda s, **k: plots.chance_by_size(im.registry_copas(s), **k),
    "selection_curves": lambda s, **k: plots.selection_curves([im.ipw(s), im.ipw(s, "2-probit")], **k),
    "weights": lambda s, **k: plots.weights(im.ipw(s), **k),
    "estimating_equation": lambda s, **k: plots.estimating_equation(im.ipw(s, "2-logit"), **k),
    "sensitivity": lambda s, **k: plots.sensitivity(im.beta_sensitivity(s), **k),
    "missed trials": lambda s, **k: plots.sensitivity(im.missed_trials_sensitivity(s, max_missed=4), **k),
    "selection_range": lambda s, **k: plots.selection_range(im.selection_range(s, ratio=4), **k),
    "ridge": lambda s, **k: plots.ridge(im.ridge_profile(s), **k),
    "objective_surface": lambda s, **k: plots.objective_surface(im.ridge_profile(s), **k),
    "bootstrap_distribution": lambda s, **k: plots.bootstrap_distribution(im.ipw(s), rng=1, **k),
    "jackknife_estimates": lambda s, **k: plots.jackknife_estimates(im.ipw(s), **k),
    "pooling_shares": lambda s, **k: plots.pooling_shares(im.dersimonian_laird(s), **k),
    "cochran_q": lambda s, **k: plots.cochran_q(im.dersimonian_laird(s), **k),
    "plausible_curves": lambda s, **k: plots.plausible_curves(im.model_average(s), ipw=im.ipw(s), **k),
    "missing_results": lambda s, **k: plots.missing_results(im.model_average(s), **k),
}


@pytest.fixture(autouse=True)
def _close_figures():
    plt.close("all")  # a docstring example leaves its figure open
    yield
    plt.close("all")


def new_axes():
    figure = Figure(figsize=(7, 5), layout="constrained")
    FigureCanvasAgg(figure)
    return figure.subplots()


def written(ax):
    return [text.get_text() for text in ax.findobj(Text) if text.get_visible() and text.get_text()]


def lines(ax, ink):
    return [line for line in ax.lines if line.get_color() == ink.colour and line.get_linestyle() != "None"]


@pytest.mark.parametrize("name", FIGURES)
def test_figure_uses_the_given_axes_and_shows_the_notice(name):
    ax, settings = new_axes(), dict(mpl.rcParams)
    assert FIGURES[name](MARKED, ax=ax) is ax
    ax.figure.savefig(io.BytesIO(), format="png")  # would fail if a label were read as mathematics
    assert MARKED.notice in written(ax)
    assert ax.get_xlabel()
    assert not plt.get_fignums()
    assert dict(mpl.rcParams) == settings


@pytest.mark.parametrize("name", FIGURES)
def test_own_figure_has_no_clipped_or_overlapping_text(name):
    ax = FIGURES[name](CLOPIDOGREL.replace(notice="A notice that is long enough to wrap. " * 4))
    ax.figure.canvas.draw()
    texts = [*ax.texts, ax.xaxis.label, ax.yaxis.label, *(ax.get_legend().texts if ax.get_legend() else ())]
    for axis in (ax.xaxis, ax.yaxis):
        low, high = sorted(axis.get_view_interval())
        texts += [tick.label1 for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high]
    boxes = [text.get_window_extent().padded(-1) for text in texts if text.get_text()]
    assert all(ax.figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_importing_changes_no_settings_and_loads_nothing_heavy():
    script = (
        "import sys, matplotlib; before = matplotlib.rcParams.copy(); import ipwmeta.plots;"
        "assert dict.__eq__(before, matplotlib.rcParams);"
        "assert not {'pandas', 'matplotlib.pyplot', 'scipy.optimize'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_ratios_are_on_a_log_axis_and_differences_are_not():
    assert plots.forest(CLOPIDOGREL).get_xscale() == "log"
    assert plots.sensitivity(im.beta_sensitivity(CLOPIDOGREL)).get_yscale() == "log"
    assert plots.funnel(CLOPIDOGREL.replace(measure="SMD")).get_xscale() == "linear"


def test_forest_lists_every_trial_and_the_pooled_estimate():
    texts = written(plots.forest(MARKED))
    assert {*MARKED.labels, *MARKED.unpublished_labels, "unpublished, n = 350"} <= set(texts)
    assert "0.62 (0.44 to 0.88)" in texts


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ({}, {"method": "bootstrap", "rng": 1}),
        ({"level": 0.8, "n_resamples": 20, "rng": 5}, {"method": "bootstrap"}),
        ({"interval": "asymptotic"}, {"method": "sandwich"}),
    ],
)
def test_the_ipw_diamond_is_the_interval_that_it_names(given, meant):
    fit = im.ipw(CLOPIDOGREL)
    options = {name: value for name, value in given.items() if name != "interval"} | meant
    low, high = np.exp(fit.confidence_interval(**options))
    texts = written(plots.forest(CLOPIDOGREL, fits=[fit], **given))
    assert {f"IPW 1-logit, {meant['method']}", f"0.67 ({low:.2f} to {high:.2f})"} <= set(texts)


def test_forest_of_methods_says_which_did_not_run_and_survives_an_unbounded_interval():
    table = im.compare(CLOPIDOGREL, methods=["DL", "Preston"], selections="2-probit")
    table.loc[0, ["low", "high"]] = 0, np.inf
    ax = plots.forest(table)
    assert {"not run", "0.62 (unbounded)"} <= set(written(ax))
    assert {"<", ">"} <= {line.get_marker() for line in ax.lines}


def test_funnel_sizes_trials_by_weight_and_marks_both_estimates():
    fit = im.ipw(CLOPIDOGREL)
    ax = plots.funnel(fit, contours=False)
    (discs,) = ax.collections
    np.testing.assert_allclose(discs.get_sizes() / discs.get_sizes()[0], fit.weights / fit.weights[0])
    assert lines(ax, style.IPW)[0].get_xdata()[0] == pytest.approx(np.exp(fit.mu))
    assert lines(ax, style.DL)[0].get_xdata()[0] == pytest.approx(0.622, abs=5e-4)
    assert ax.yaxis_inverted()


def test_funnel_contours_are_where_p_is_one_and_five_percent():
    ax = plots.funnel(CLOPIDOGREL.replace(measure="MD"))
    corners = [contour.get_paths()[0].vertices[1] for contour in ax.collections]
    np.testing.assert_allclose([x / se for x, se in corners], [2.5758, 1.9600], atol=1e-4)


def test_selection_curve_is_the_library_function():
    ax = plots.selection_curves(("2-probit", (-0.3, -1)), direction="negative")
    t, chance = lines(ax, style.IPW)[0].get_data()
    np.testing.assert_allclose(
        chance, im.publication_probability("2-probit", (-0.3, -1), t, direction="negative")
    )


@pytest.mark.parametrize(("direction", "t"), [("negative", -1.96), ("positive", 1.96)])
def test_p_values_follow_the_favoured_direction(direction, t):
    ax = plots.selection_curves(("1-logit", 2), direction=direction)
    assert next(x for x in ax.texts if x.get_text() == "0.025").get_position()[0] == pytest.approx(
        t, abs=1e-3
    )


@pytest.mark.parametrize("parameter", ["mu", "tau2", "beta"])
def test_bootstrap_figure_marks_the_library_interval(parameter):
    fit = im.ipw(CLOPIDOGREL.replace(measure="MD"))
    ax = plots.bootstrap_distribution(fit, parameter, rng=3, level=0.9)
    drawn = [line.get_xdata()[0] for line in lines(ax, style.IPW)[:2]]
    assert drawn == pytest.approx(fit.confidence_interval(parameter, rng=3, level=0.9))


def test_running_figures_end_at_the_summary():
    replicates = im.simulation.run_replicates(SCENARIO, "DL", range(30), seed=1)
    summary = im.simulation.summarise(SCENARIO, replicates).iloc[0]
    coverage = lines(plots.running_coverage(replicates, SCENARIO.mu), style.IPW)[0].get_ydata()
    bias = lines(plots.running_bias(replicates, SCENARIO.mu), style.IPW)[0].get_ydata()
    assert (coverage[-1] / 100, bias[-1]) == pytest.approx((summary.coverage, summary.bias))
    covering = lines(plots.interval_pile(replicates, SCENARIO.mu), style.IPW)[0].get_xdata()
    assert np.isnan(covering).sum() == round(30 * summary.coverage)


def test_each_method_keeps_its_own_colour():
    fits = {"DL": im.dersimonian_laird, "IPW": im.ipw, "Preston": im.preston, "Copas": im.copas}
    for name, fit in (fits | {"Trim-and-fill": im.trim_and_fill}).items():
        assert style.method_ink(fit(CLOPIDOGREL).estimator).colour == plots.COLOURS[name]
    assert len(set(plots.COLOURS.values())) == len(plots.COLOURS)


@pytest.mark.parametrize("limits", [(0.98, 1.03), (0.58, 1.73), (1.1, 2.4), (0.05, 20), (1e-9, 1e12)])
def test_log_axes_have_a_few_ticks(limits):
    axes.log_axis(ax := new_axes(), "x", "", limits)
    assert 2 <= len(ax.get_xticks()) <= 7


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plots.forest([1, 2]), "table from compare"),
        (lambda: plots.forest(CLOPIDOGREL, fits=im.ipw(CLOPIDOGREL)), "list of fits"),
        (lambda: plots.funnel("trials.csv"), "takes a Studies"),
        (lambda: plots.funnel(CLOPIDOGREL, ax="left"), "one matplotlib Axes"),
        (lambda: plots.funnel(CLOPIDOGREL, hidden=True), "no unpublished trial is known"),
        (lambda: plots.weights(CLOPIDOGREL), "result of ipw"),
        (lambda: plots.selection_curves(("1-logit", 2)), "direction"),
        (lambda: plots.selection_curves(im.dersimonian_laird(CLOPIDOGREL)), "IPW or Preston"),
        (lambda: plots.selection_curves([], direction="negative"), "IPW or Preston"),
        (lambda: plots.running_bias(CLOPIDOGREL, 0), "run_replicates"),
    ],
)
def test_bad_input_is_explained_and_opens_no_figure(call, message):
    with pytest.raises(im.InputError, match=message):
        call()
    assert not plt.get_fignums()
