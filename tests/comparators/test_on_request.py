"""What the comparators that run on request have in common, and the places that offer them."""

import html
import pickle

import numpy as np
import pytest

import ipwmeta as im
import ipwmeta_widgets as iw
from ipwmeta.cli import main
from ipwmeta.methods import METHODS
from ipwmeta.plots import style
from ipwmeta.simulation import run_replicates
from ipwmeta.simulation.replicates import replicate_seed

NAMES = ["REML", "Hartung-Knapp", "PET-PEESE", "Step model", "Registry Copas", "Bias bound"]
CLOPIDOGREL = im.datasets.clopidogrel()
every_method = pytest.mark.parametrize("name", NAMES)
pytestmark = pytest.mark.filterwarnings("ignore::ipwmeta.FitWarning")

AWKWARD = {
    "equal effects": ([0.3] * 4, [0.1, 0.2, 0.3, 0.4]),
    "no effects": ([0.0] * 4, [0.1, 0.2, 0.3, 0.4]),
    "one huge trial": ([0.1, 0.9, -0.4, 0.5], [1e-7, 0.2, 0.3, 0.4]),
    "vast heterogeneity": ([-90, 40, 250, 7], [0.1, 0.2, 0.3, 0.4]),
    "overwhelming results": ([5, 5.2, 4.9, 5.1], [0.01, 0.02, 0.03, 0.04]),
    "one outlier": ([3, 3.1, 2.9, -40], [0.1, 0.1, 0.1, 0.2]),
}


def numbers(name, studies):
    fit = METHODS[name].fit(studies)
    return np.array([fit.mu, *fit.confidence_interval(), fit.tau2**0.5, fit.p_value()])


@every_method
@pytest.mark.parametrize("unit", [1e-8, -1, 1e8])
def test_units_order_and_sign_do_not_matter(name, unit):
    s = CLOPIDOGREL
    changed = im.Studies(
        unit * s.effect[::-1],
        abs(unit) * s.se[::-1],
        s.n[::-1],
        s.unpublished_n[::-1],
        direction="negative" if unit > 0 else "positive",
    )
    found = numbers(name, changed) / [unit, unit, unit, abs(unit), 1]
    found[1:3].sort()
    assert found == pytest.approx(numbers(name, s), abs=1e-6)  # where a search for a limit stops


@every_method
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_trials_give_finite_numbers(name, case):
    studies = im.Studies(*AWKWARD[case], [900, 200, 100, 50], [60, 50], direction="positive")
    found = numbers(name, studies)
    assert np.isfinite(found).all()
    assert found[1] <= found[0] <= found[2]
    assert "not converged" not in METHODS[name].fit(studies).flags


@every_method
def test_bad_input_and_too_few_trials(name):
    function, two = METHODS[name].function, im.Studies([0.1, 0.5], [0.1, 0.2], direction="positive")
    with pytest.raises(im.InputError, match="takes a Studies"):
        function([0.1, 0.2, 0.3])
    with pytest.raises(im.InputError, match="level must lie between"):
        function(CLOPIDOGREL).confidence_interval(level=95)
    with pytest.raises(im.InputError, match="Unknown parameter"):
        function(CLOPIDOGREL).confidence_interval("beta")
    row = im.compare(two, methods=name).iloc[0]
    if name in ("REML", "Hartung-Knapp", "Bias bound"):
        assert row["low"] < row["estimate"] < row["high"]
    else:
        assert (row["status"], "needs at least 3 published trials" in row["note"]) == ("not run", True)


@every_method
def test_a_fit_is_shown_pickled_and_drawn_in_its_own_ink(name):
    fit = METHODS[name].fit(CLOPIDOGREL)
    assert repr(fit).startswith(name)
    assert f"95% {fit.interval_name()} interval (OR)" in fit._repr_html_()
    assert repr(pickle.loads(pickle.dumps(fit))) == repr(fit)
    assert [known for known, ink in style.METHOD_INKS.items() if ink == style.method_ink(fit.estimator)] == [
        name
    ]


def test_compare_runs_them_on_request_only():
    assert not set(NAMES) & set(im.compare(CLOPIDOGREL, n_resamples=2, rng=1)["method"])
    table = im.compare(CLOPIDOGREL, methods=NAMES).set_index("method")
    for name in NAMES:
        found = np.log(table.loc[name, ["estimate", "low", "high"]].to_numpy(float))
        assert found == pytest.approx(numbers(name, CLOPIDOGREL)[:3])


@every_method
def test_the_simulation_runs_it(name):
    scenario = im.Scenario(n_studies=25, tau=0.15, selection="1-logit", beta=2)
    row = run_replicates(scenario, name, range(1), seed=1).iloc[0]
    studies = im.simulate(scenario, replicate_seed(scenario, 1, 0))
    assert list(row[["estimate", "low", "high"]]) == list(numbers(name, studies)[:3])


def test_the_explorer_grows_to_hold_them_all_and_then_gives_their_range():
    explorer = iw.MethodComparison(CLOPIDOGREL)
    opening = explorer.panels["forest"].render().shape[0]
    explorer.set(**{METHODS[name].key: True for name in NAMES})
    assert set(NAMES) < set(explorer.result["method"])
    assert (
        explorer.sentence
        == "Across 11 methods, the odds ratio runs from 0.579 by REML to 0.854 by PET-PEESE."
    )
    assert explorer.panels["forest"].render().shape[0] > opening
    explorer.reset()
    assert explorer.panels["forest"].render().shape[0] == opening
    explorer.close()


def test_the_command_reports_and_cites_them(tmp_path, capsys):
    trials, report = tmp_path / "trials.csv", tmp_path / "report.html"
    CLOPIDOGREL.to_frame().to_csv(trials, index=False)
    options = ["--direction", "negative", "--resamples", "20", "--report", report, "--full"]
    options += [word for name in NAMES for word in ("--method", name)]
    assert main(["analyze", *map(str, [trials, *options])]) == 0
    page, printed = html.unescape(report.read_text(encoding="utf-8")), capsys.readouterr().out
    for name in NAMES:
        assert name in printed
        assert METHODS[name].in_words in page
        assert METHODS[name].reference in page
