"""Every method's result offers the same interface, and each p-value agrees with its own interval."""

import math
from functools import cache

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import ipwmeta as im
from ipwmeta.methods import METHODS
from reviews import quiet_ipw, random_review

CLOPIDOGREL = im.datasets.clopidogrel()
# Simulated, so that the hidden results are known and every method applies.
WORLD = im.simulate(im.Scenario(n_studies=20, tau=0.15, selection="1-logit", beta=2, mu=-0.2), rng=4)
WORLD = WORLD.replace(notice="made <up>")
WITHOUT_STANDARD_ERROR = {"profile", "widened", "credible", "robust"}

pytestmark = pytest.mark.filterwarnings("ignore::ipwmeta.FitWarning")
every_method = pytest.mark.parametrize("name", METHODS)


@cache
def fit_of(name):
    return METHODS[name].fit(WORLD)


def excludes_zero(interval):
    return not interval.low <= 0 <= interval.high


def assert_inverts(fit, method, parameter="mu"):
    options = {"method": method, "n_resamples": 400, "rng": 3}
    p = fit.p_value(parameter, **options)
    assert 0 <= p <= 1
    # A profile's limits are found to 1e-6 of the likelihood, so a thousandth of p is well beyond their error.
    near = [alpha for alpha in (0.999 * p, 1.001 * p) if 0.001 < alpha < 1]
    for alpha in (0.01, 0.05, 0.5, *near):
        assert (p < alpha) == excludes_zero(fit.confidence_interval(parameter, level=1 - alpha, **options))


@every_method
def test_every_method_offers_the_whole_interface(name):
    fit = fit_of(name)
    assert isinstance(fit, im.Fit)
    assert fit.estimator == ("DL" if name == "DL, all trials" else name)
    for method in (None, *fit.interval_methods):
        options, kind = {"method": method, "rng": 1}, fit.interval_name(method)
        interval, p = fit.confidence_interval(level=0.9, **options), fit.p_value(**options)
        summary, table = fit.summary(level=0.9, **options), fit.to_frame(level=0.9, **options)
        assert [summary.estimate, summary.low, summary.high] == list(np.exp([fit.mu, *interval]))
        assert (summary.method, summary.interval, summary.measure, summary.p_value) == (
            fit.method,
            kind,
            "OR",
            p,
        )
        (row,) = table.to_dict("records")
        assert row.pop("notice") == "made <up>"
        assert row == {column: getattr(summary, column) for column in row}
        assert {"method", "interval", "level", "estimate", "low", "high", "p_value", "status"} <= set(row)
        for words in (f"90% {kind} interval", "odds ratio (exponentiated log OR)", f"{summary.low:.3f}"):
            assert words in repr(summary)
            assert words in summary._repr_html_()
        assert "made &lt;up&gt;" in summary._repr_html_()
        if kind in WITHOUT_STANDARD_ERROR:
            with pytest.raises(im.InputError, match=f"no standard error for mu by the {kind} method. Use"):
                fit.standard_error(**options)
        else:
            assert 0 < fit.standard_error(**options) < math.inf


@every_method
def test_the_default_summary_has_the_default_interval(name):
    fit = fit_of(name)
    summary = fit.summary(rng=1)
    assert [summary.low, summary.high] == list(np.exp(fit.confidence_interval(rng=1)))
    assert name == "IPW" or f"95% {summary.interval} interval (OR)" in repr(fit)


@every_method
def test_only_the_bootstrap_uses_the_random_numbers(name):
    fit, rng = fit_of(name), np.random.default_rng(0)
    for method in fit.interval_methods:
        before = rng.bit_generator.state
        fit.summary(method=method, rng=rng)
        assert (rng.bit_generator.state != before) == (method == "bootstrap")


@every_method
@pytest.mark.parametrize("call", ["confidence_interval", "p_value", "standard_error", "summary", "to_frame"])
def test_an_unknown_method_is_refused_with_those_on_offer(name, call):
    fit = fit_of(name)
    for wrong in ("guesswork", "", 3):
        with pytest.raises(im.InputError, match=f"Choose from .*'{fit.interval_name()}'"):
            getattr(fit, call)(method=wrong)


@every_method
def test_a_bad_level_or_parameter_is_refused(name):
    with pytest.raises(im.InputError, match="level must lie between"):
        fit_of(name).summary(level=95)
    with pytest.raises(im.InputError, match=r"mu.*sigma|sigma.*mu"):
        fit_of(name).p_value("sigma")


@every_method
def test_compare_names_an_interval_that_the_fit_takes(name):
    for row in im.compare(WORLD, methods=name, selections="1-logit", rng=1).itertuples():
        summary = fit_of(name).summary(method=row.interval, rng=1)
        assert (row.estimate, row.low, row.high) == (summary.estimate, summary.low, summary.high)
        assert math.isnan(row.p_value) or row.p_value == summary.p_value


@every_method
def test_the_forest_and_the_funnel_take_the_fit(name):
    fit = fit_of(name)
    forest, funnel = (draw(fit, ax=Figure().add_subplot()) for draw in (im.plots.forest, im.plots.funnel))
    *_, above, last = [label.get_text() for label in forest.get_yticklabels()]
    assert last == f"{fit.method}, {fit.interval_name()}"
    assert (above == "DerSimonian-Laird, Wald") != isinstance(fit, im.DLFit)
    summary = fit.summary(rng=1)
    assert f"{summary.estimate:.2f} ({summary.low:.2f} to {summary.high:.2f})" == forest.texts[-2].get_text()
    legend = [text.get_text() for text in funnel.get_legend().texts]
    assert fit.method in legend
    assert ("Area: weight 1/π" in legend) == (name == "IPW")  # a step model's weights are not the trials'
    assert im.plots.COLOURS[fit.estimator] in [line.get_color() for line in funnel.lines]


@every_method
def test_each_p_value_inverts_its_interval(name):
    fits = [
        fit_of(name),
        *([METHODS[name].fit(CLOPIDOGREL)] if METHODS[name].applies_to(CLOPIDOGREL) else []),
    ]
    for fit in fits:
        for method in fit.interval_methods:
            assert_inverts(fit, method)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("selection", ["1-mlogit", "2-probit"])
def test_so_do_those_of_ipw_for_every_parameter(selection, seed):
    fit = quiet_ipw(random_review(seed), selection)
    for method in fit.interval_methods:
        for parameter in ("mu", "beta1") if method == "robust" else fit.parameters:
            assert_inverts(fit, method, parameter)


def test_the_bootstrap_p_value_and_error_against_the_replicates():
    fit = im.ipw(CLOPIDOGREL)
    draws = fit.bootstrap(rng=1)["mu"]
    beyond = np.mean(fit.mu + draws - draws.mean() >= 0)
    # Quantiles are interpolated, so the count can be out by one resample in each tail.
    assert fit.p_value(method="bootstrap", rng=1) == pytest.approx(2 * beyond, abs=2 / len(draws))
    assert fit.standard_error(method="bootstrap", rng=1) == pytest.approx(stats.tstd(draws))


def test_ipw_keeps_the_sandwich_as_its_default_p_value_but_a_summary_does_not_mix_them():
    fit = im.ipw(CLOPIDOGREL)
    assert fit.p_value() == fit.p_value(method="Asymptotic") == pytest.approx(0.064, abs=5e-4)  # as rounded
    assert fit.standard_error() == fit.standard_error(method="sandwich")
    summary = fit.summary(rng=1)
    assert (summary.interval, summary.high < 1, summary.p_value < 0.05) == ("bootstrap", True, True)


def test_a_summary_takes_its_interval_and_p_value_from_the_same_resamples():
    fit, rng = im.ipw(CLOPIDOGREL), np.random.default_rng(0)
    summaries = [fit.summary(level=0.96, n_resamples=50, rng=rng) for _ in range(40)]
    assert {(s.p_value < 0.04, s.high < 1) for s in summaries} == {(True, True), (False, False)}


def test_a_bootstrap_p_value_is_printed_no_finer_than_its_resamples_allow():
    clear = im.ipw(CLOPIDOGREL.replace(effect=CLOPIDOGREL.effect - 0.2).replace(direction="negative"))
    summary = clear.summary(n_resamples=20, rng=1)
    assert summary.p_value == 0
    assert "<0.1\n" in repr(summary)


def test_a_summary_carries_the_doubts_about_its_own_interval():
    fit = im.ipw(im.Studies([0.3] * 5, [0.2] * 5, [100] * 5, [100], direction="positive"))
    with pytest.warns(im.CollapsedIntervalWarning) as caught:
        summary = fit.summary(method="sandwich")
    assert caught[0].filename == __file__
    assert (summary.status, summary.note) == (im.Status.COLLAPSED, im.Status.COLLAPSED.explanation)
    assert summary.note in repr(summary)
    assert "exponentiated" not in repr(summary)
    assert fit.summary(rng=1).status == "ok"


def test_a_quantity_with_no_meaning_names_the_alternatives():
    with pytest.raises(im.InputError, match=r"robust method.*choose from 'bootstrap', 'sandwich'"):
        im.ipw(CLOPIDOGREL, "2-probit").standard_error(method="robust")
    with pytest.raises(im.InputError, match=r"no p-value for tau2.*confidence_interval"):
        fit_of("DL").p_value("tau2")


def test_the_frames_of_all_methods_stack():
    table = pd.concat(fit_of(name).to_frame(rng=1) for name in METHODS)
    assert len(table) == len(METHODS)
    assert table.notna().all(axis=None)


@every_method
def test_a_method_is_named_in_any_case(name):
    for spelling in (name.upper(), name.lower().replace("-", "_")):
        assert im.simulation.Method(spelling) == im.simulation.Method(name)


def test_a_method_is_named_by_its_function():
    names = ["dersimonian_laird", "reml", "trim_and_fill", "pet_peese", "step_model", "preston", "copas"]
    names += ["registry_copas", "bias_bound", "ipw", "model_average"]
    table = im.compare(WORLD, methods=[*names, "dl"], selections="1-logit", intervals="sandwich")
    assert list(table["method"]) == [getattr(im, name)(WORLD).estimator for name in names]
    scores = im.simulation.open_drawer(WORLD, methods=["trim_and_fill", "ipw 1-LOGIT"], rng=1)
    assert list(scores["method"] + ", " + scores["interval"]) == [
        "Trim-and-fill, Wald",
        "IPW 1-logit, bootstrap",
    ]


def test_a_name_that_is_imported_on_first_use_is_looked_up_only_once():
    assert im.model_average is vars(im)["model_average"]
