"""A selection curve of the user's own, wherever a function's name is accepted."""

import copy
import math
import pickle
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from matplotlib.figure import Figure
from scipy.special import ndtr

import ipwmeta as im
from ipwmeta import SelectionCurve
from ipwmeta.simulation import Method
from ipwmeta.simulation.workers import worker_pool
from reviews import quiet_ipw, reviews

CLOPIDOGREL = im.datasets.clopidogrel()
CURVE = SelectionCurve(t=[0, 1.96], probability=[0.3, 0.9])
CLIFF = SelectionCurve([1.96, 1.96], [0.45, 0.95])


def test_clopidogrel():
    fit = im.ipw(CLOPIDOGREL, CURVE)
    assert [*fit.beta, math.exp(fit.mu)] == pytest.approx([0.1647, 0.6637], abs=5e-5)
    assert (fit.selection, fit.method, fit.status) == (CURVE, "IPW own curve", "ok")
    assert "extension" in repr(fit)


def test_antidepressants(data_copies):
    fit = im.ipw(im.datasets.antidepressants(), CURVE)
    assert (round(fit.beta[0], 3), round(fit.mu, 4)) == (2.332, 0.3850)


@settings(max_examples=30)
@given(reviews)
def test_the_registry_sets_the_level_and_the_curve_the_shape(studies):
    fit = quiet_ipw(studies, CURVE)
    assert im.estimating_equations(studies, CURVE, fit.beta) == pytest.approx(0, abs=1e-9)
    drawn = np.interp(studies.sign * studies.t, [0, 1.96], [0.3, 0.9])
    assert fit.weights == pytest.approx(1 + fit.beta[0] * (1 / drawn - 1))
    chance = im.publication_probability(fit.selection, fit.beta, studies.t, direction=studies.direction)
    assert chance == pytest.approx(1 / fit.weights)


def test_a_cliff_gives_a_trial_on_its_edge_the_first_chance():
    assert CLIFF([-9, 1.96, np.nextafter(1.96, 2), 9]).tolist() == [0.45, 0.45, 0.95, 0.95]
    assert SelectionCurve([0, 0], [0.2, 0.8])([0, 1e-300]).tolist() == [0.2, 0.8]


def test_a_curve_may_fall():
    either_way = SelectionCurve([-2, -1, 1, 2], [0.9, 0.4, 0.4, 0.9])
    assert (CURVE.rises, either_way.rises) == (True, False)
    assert im.ipw(CLOPIDOGREL, either_way).status == "ok"


@pytest.mark.parametrize(
    "function",
    [
        ndtr,
        lambda t: 1 / (1 + math.exp(-3 * t)),
        lambda t: 0.9 if t > 1.96 else 0.3,
        lambda t: t > 1,
        lambda t: 0.7,
    ],
)
def test_a_function_is_followed_to_six_digits(function):
    t = np.append(np.random.default_rng(1).uniform(-6, 6, 500), [1.96, np.nextafter(1.96, 2)])
    expected = [float(function(value)) for value in t]
    assert SelectionCurve.from_function(function)(t) == pytest.approx(expected, rel=2e-6, abs=2e-12)


@pytest.mark.parametrize("name", im.SELECTION_FUNCTIONS)
@pytest.mark.parametrize("direction", ["negative", "positive"])
def test_the_shape_of_a_named_function_gives_its_fit(name, direction):
    # With equal standard errors, the modified functions too depend on t alone.
    studies = CLOPIDOGREL.replace(effect=CLOPIDOGREL.t / 2, se=np.full(12, 0.5), direction=direction)
    named = quiet_ipw(studies, name)
    fit = quiet_ipw(studies, SelectionCurve.from_named(name, named.beta, direction=direction, se=0.5))
    assert [*fit.beta, fit.mu, *fit.weights] == pytest.approx([1, named.mu, *named.weights], rel=1e-5)


def test_the_resamples_are_fits_of_their_own():
    fit = im.ipw(CLOPIDOGREL, CURVE)
    draws = fit.mu + np.sqrt(CLOPIDOGREL.se**2 + fit.tau2) * np.random.default_rng(3).standard_normal((5, 12))
    refits = [quiet_ipw(CLOPIDOGREL.replace(effect=effect), CURVE).mu for effect in draws]
    assert fit.bootstrap(n_resamples=5, rng=3)["mu"] == pytest.approx(refits)
    fewer = im.ipw(CLOPIDOGREL.replace(unpublished_n=CLOPIDOGREL.unpublished_n[:-1]), CURVE)
    assert fit.jackknife()["mu"][-1] == pytest.approx(fewer.mu)
    for method in fit.interval_methods:
        low, high = fit.confidence_interval(method=method, rng=1)
        assert -math.inf < low < fit.mu < high < math.inf


def test_the_sandwich_has_the_derivative_of_the_weights():
    fit = im.ipw(CLOPIDOGREL, CURVE)
    slope = (im.ipw(CLOPIDOGREL, CURVE, beta=fit.beta + 0.01).weights - fit.weights) / 0.01
    assert CURVE.gradient(fit.beta, CLOPIDOGREL.t, fit.weights - 1)[0] == pytest.approx(slope)


def test_a_curve_of_ones_has_no_solution_unless_nothing_is_unpublished():
    certain = SelectionCurve([-5, -4], [0.2, 1])
    with pytest.raises(im.InputError, match="every published trial a chance of 1"):
        im.ipw(CLOPIDOGREL, certain)
    assert im.compare(CLOPIDOGREL, methods="IPW", selections=certain).status.tolist() == ["not run"]
    assert quiet_ipw(CLOPIDOGREL.replace(unpublished_n=[]), certain).mu == pytest.approx(
        im.dersimonian_laird(CLOPIDOGREL).mu, rel=1e-14
    )
    world = im.Scenario(n_studies=20, tau=0, selection="random", beta=0.5)
    assert im.run_simulation(world, 3, methods=Method("IPW", certain), rng=1).too_few.tolist() == [3, 3]


def test_a_resample_with_only_ones_shares_the_missing_weight_equally():
    fit = quiet_ipw(CLOPIDOGREL, SelectionCurve([-0.5, -0.5], [0.2, 1]))
    (lone,) = np.flatnonzero(fit.weights > 1)
    columns = {name: np.delete(getattr(CLOPIDOGREL, name), lone) for name in ("effect", "se", "n")}
    flat = im.ipw(CLOPIDOGREL.replace(**columns, labels=None), SelectionCurve([0], [0.5]))
    assert fit.jackknife()["mu"][lone] == pytest.approx(flat.mu)
    assert np.isfinite(fit.confidence_interval(rng=1)).all()


def test_compare_lists_each_curve_by_a_name_of_its_own():
    table = im.compare(CLOPIDOGREL, selections=["1-logit", CURVE, CLIFF, CURVE], intervals="bootstrap", rng=1)
    rows = table[table.method == "IPW"].set_index("selection")
    assert list(rows.index) == ["1-logit", "own curve", "own curve 2"]
    assert rows.low["own curve 2"] == pytest.approx(
        np.exp(im.ipw(CLOPIDOGREL, CLIFF).confidence_interval(rng=1).low)
    )
    assert ["extension" in note for note in rows.note] == [False, True, True]
    alone = im.compare(CLOPIDOGREL, methods=["Preston", "IPW"], selections=CURVE, intervals="sandwich")
    assert alone.status.tolist() == ["not run", "ok"]


@pytest.mark.parametrize("method", [None, "bootstrap", "jackknife"])
def test_the_sensitivity_curves_pass_through_the_fit(method):
    fit, options = im.ipw(CLOPIDOGREL, CURVE), {"method": method, "rng": 1, "n_resamples": 50}
    steeper = im.beta_sensitivity(CLOPIDOGREL, CURVE, values=[fit.beta[0], 2], **options)
    missed = im.missed_trials_sensitivity(CLOPIDOGREL, CURVE, max_missed=2, **options)
    assert [*steeper.mu, missed.mu[0]] == pytest.approx(
        [fit.mu, im.ipw(CLOPIDOGREL, CURVE, beta=2).mu, fit.mu]
    )
    if method:
        assert [steeper.low[0], missed.low[0]] == pytest.approx([fit.confidence_interval(**options).low] * 2)
    assert "IPW own curve" in repr(steeper)


@pytest.mark.parametrize("model", [CLIFF, (CLIFF, 1), [CLIFF, CURVE]])
def test_a_cliff_is_drawn_upright_on_the_favoured_side(model):
    ax = im.plots.selection_curves(model, direction="negative", ax=Figure().subplots())
    t, chance = next(line for line in ax.lines if len(line.get_xdata()) > 100).get_data()
    assert [t[chance > 0.9].max(), t[chance < 0.5].min()] == pytest.approx([-1.96, -1.96])


@pytest.mark.parametrize(
    "plot", ["forest", "funnel", "weights", "estimating_equation", "selection_curves", "jackknife_estimates"]
)
def test_the_figures_take_its_fit(plot):
    fit = im.ipw(CLOPIDOGREL, SelectionCurve([0, 2], [0.3, 0.9], name=r"$\bad{ <b>"))
    ax = getattr(im.plots, plot)(fit, ax=Figure().subplots())
    ax.figure.draw_without_rendering()
    assert ax.has_data()


def test_a_drawn_curve_and_a_fit_differ_in_ink():
    ax = im.plots.selection_curves([CURVE, im.ipw(CLOPIDOGREL, CURVE)], ax=Figure().subplots())
    assert len({line.get_color() for line in ax.lines if len(line.get_xdata()) > 100}) == 2


def test_as_a_true_rule_a_cliff_is_the_step_rule():
    world = im.Scenario(n_studies=200, tau=0.15, selection=CLIFF)
    step = replace(world, selection="step", beta=(0.95, 0.45))
    assert im.simulate(world, rng=1).labels == im.simulate(step, rng=1).labels
    assert im.simulate(replace(world, beta=0), rng=1).n_unpublished == 0


def test_a_simulation_sends_curves_to_its_workers_and_resumes(tmp_path):
    def run(name="own curve", **options):
        curve = SelectionCurve.from_function(lambda t: 0.3 + 0.6 * ndtr(t), name=name)
        world = im.Scenario(n_studies=20, tau=0.1, selection=curve)
        methods = [Method("IPW", curve), Method("IPW", CURVE)]
        return im.run_simulation(world, 4, methods=methods, n_resamples=20, rng=1, **options)

    with worker_pool(2) as executor:
        table = run(executor=executor, checkpoint=tmp_path)
    pd.testing.assert_frame_equal(table, run())
    assert table.selection.tolist() == ["own curve", "own curve 2"] * 2
    assert table["mean"][0] != table["mean"][1]
    assert run("renamed", checkpoint=tmp_path)["mean"].tolist() == table["mean"].tolist()
    assert len(list(tmp_path.iterdir())) == 2


def test_a_world_with_a_curve_tries_that_curve_by_default():
    table = im.run_simulation(im.Scenario(n_studies=20, tau=0.1, selection=CURVE), 1, n_resamples=5, rng=1)
    assert set(table[table.selection == "own curve"].method) == {"IPW"}


def test_a_curve_is_a_frozen_value():
    points = np.array([-0.0, 1.96])
    same = SelectionCurve(points, (0.3, 0.9))
    points[0] = 1
    for twin in (
        same,
        copy.deepcopy(CURVE),
        pickle.loads(pickle.dumps(im.ipw(CLOPIDOGREL, CURVE))).selection,
    ):
        assert len({twin, CURVE, CLIFF}) == 2
        assert not twin.t.flags.writeable
    with pytest.raises(FrozenInstanceError):
        CURVE.name = "other"
    assert "chance at t = 1.96  0.9" in repr(CURVE)
    assert "&lt;b&gt;" in SelectionCurve.from_function(ndtr, name="<b>")._repr_html_()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: SelectionCurve([], []), "t must be a list of numbers"),
        (lambda: SelectionCurve([0, 1], ["low", 1]), "probability must be a list of numbers"),
        (lambda: SelectionCurve([[0, 1]], [[0.5, 1]]), "t must be a list of numbers"),
        (lambda: SelectionCurve([0, 1], [0.5]), "t has 2, probability has 1"),
        (lambda: SelectionCurve([1, 0], [0.5, 1]), "Point 2: t is 0; put the points in rising order"),
        (lambda: SelectionCurve([1, 1, 1], [0.2, 0.5, 1]), "Point 3: t is 1; a cliff takes two"),
        (lambda: SelectionCurve([0, math.inf], [0.5, 1]), "Point 2: t is inf"),
        (
            lambda: SelectionCurve([0, 1], [0, 90]),
            "(?s)Point 1: probability is 0.*Point 2: probability is 90",
        ),
        (lambda: SelectionCurve([0], [math.nan]), "Point 1: probability is nan"),
        (lambda: SelectionCurve([0], [0.5], name="1-logit"), "name must be"),
        (lambda: SelectionCurve.from_function(0.5), "takes a function"),
        (lambda: SelectionCurve.from_function(lambda t: 0.5 + t / 10), "gives -0.0015625 at t = -5.01"),
        (lambda: SelectionCurve.from_function(math.sqrt), "no number at t = -20"),
        (lambda: SelectionCurve.from_function(lambda t, se: 1), "Make it take t"),
        (lambda: SelectionCurve.from_function(lambda t: np.sin(1e9 * t) ** 2), "too rough"),
        (lambda: SelectionCurve.from_function(ndtr, limits=(3, -3)), "limits must be"),
        (lambda: SelectionCurve.from_named("2-logit", 1, direction="positive"), "two finite numbers"),
        (lambda: CURVE("high"), "t must be"),
        (lambda: im.ipw(CLOPIDOGREL, ndtr), "SelectionCurve.from_function"),
        (lambda: im.ipw(CLOPIDOGREL, CURVE, beta=-1), "0 or more"),
        (lambda: im.ipw(CLOPIDOGREL, CURVE, slope_bounds=(0, 1)), "two-parameter"),
        (lambda: im.ipw(CLOPIDOGREL, CURVE).confidence_interval(method="robust"), "does not suit own curve"),
        (lambda: im.ridge_profile(CLOPIDOGREL, CURVE), "no intercept and slope"),
        (lambda: im.preston(CLOPIDOGREL, CURVE), "only a named"),
        (lambda: Method("Preston", CURVE), "Only IPW"),
        (lambda: im.Scenario(n_studies=9, tau=0, selection=ndtr), "SelectionCurve.from_function"),
        (lambda: im.Scenario(n_studies=9, tau=0, selection="1-logit"), "beta must be"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(im.InputError, match=message):
        call()
