"""The two scoreboards: their arithmetic, and that the shipped tables are what the code gives."""

import numpy as np
import pandas as pd
import pytest

import ipwmeta as im
from ipwmeta.cli import main
from ipwmeta.methods import METHODS
from ipwmeta.simulation import average_scores, open_drawer, run_replicates, run_scoreboard, scoreboard_worlds
from ipwmeta.simulation.replicates import replicate_seed
from ipwmeta.simulation.scored_methods import SCORED_METHODS

SHIPPED = im.datasets.scoreboard()
RANGES = im.datasets.range_scoreboard()
WORLDS = scoreboard_worlds()


def test_every_method_is_entered_in_every_world():
    assert {entry.method.name for entry in SCORED_METHODS.values()} == set(METHODS)
    expected = [
        (group, rule, world.n_studies, world.tau, world.mu, name, round(1000 * entry.share))
        for group, rule, world in WORLDS
        for name, entry in SCORED_METHODS.items()
    ]
    columns = ["group", "rule", "n_studies", "tau", "mu", "method", "replicates"]
    assert list(SHIPPED[columns].itertuples(index=False, name=None)) == expected
    assert np.isfinite(SHIPPED[["bias", "rmse", "coverage", "rmse_mcse"]]).all(axis=None)


@pytest.mark.parametrize("name", [pytest.param(name, marks=pytest.mark.slow) for name in SCORED_METHODS])
def test_a_shipped_row_follows_from_its_replicates(name):
    world, row = WORLDS[0].scenario, SHIPPED[SHIPPED.method == name].iloc[0]
    found = run_replicates(world, SCORED_METHODS[name].method, range(row.replicates), seed=int(row.seed))
    found = found.query("parameter == 'mu' and status not in ('too few trials', 'not converged')")
    error = found.estimate - world.mu
    assert row.scored == len(found)
    # The file has five digits, and a search may stop a little differently on another machine.
    assert row.bias == pytest.approx(error.mean(), abs=1e-3)
    assert row.rmse == pytest.approx(np.sqrt(np.mean(error**2)), abs=1e-3)
    covered = (found.low <= world.mu) & (world.mu <= found.high)
    assert row.coverage == pytest.approx(covered.mean(), abs=1.1 / len(found))


def test_the_range_is_scored_in_every_world_on_the_reviews_of_the_scoreboard():
    shared = ["group", "rule", "n_studies", "tau", "mu", "replicates", "scored", "seed"]
    assert list(RANGES.method.unique()) == ["Range, ratio 4", "Range, unlimited"]
    for _, rows in RANGES.groupby("method"):
        assert rows[shared].to_numpy().tolist() == SHIPPED[SHIPPED.method == "DL"][shared].to_numpy().tolist()
    assert np.isfinite(RANGES[["coverage", "median_length", "coverage_mcse"]]).all(axis=None)


@pytest.mark.slow
def test_the_shipped_rows_of_the_range_follow_from_their_replicates():
    index = next(i for i, world in enumerate(WORLDS) if world.group == "strong" and world.scenario.beta == 4)
    world, rows = WORLDS[index].scenario, RANGES.iloc[2 * index : 2 * index + 2]
    seeds = [replicate_seed(world, int(rows.seed.iloc[0]), i) for i in range(rows.replicates.iloc[0])]
    reviews = [im.simulate(world, seed) for seed in seeds]
    for row, ratio in zip(rows.itertuples(), (4, np.inf), strict=True):
        with im.quiet():
            found = [im.selection_range(s, ratio=ratio) for s in reviews if s.n_published >= 3]
        low, high = np.transpose([each.confidence_interval() for each in found])
        assert row.scored == len(found)
        # The file has five digits.
        assert row.coverage == pytest.approx(np.mean((low <= world.mu) & (world.mu <= high)), rel=1e-4)
        assert row.median_length == pytest.approx(np.median(high - low), rel=1e-4)


def test_the_command_scores_the_range_and_resumes(tmp_path, capsys):
    command = ["simulate", "--range-scoreboard", "--replicates", "2", "--workers", "1", "--quiet"]
    command += ["--checkpoint", str(tmp_path / "kept")]
    assert main([*command, "--output", str(tmp_path / "ranges.csv")]) == 0
    saved = pd.read_csv(tmp_path / "ranges.csv")
    assert list(saved.columns) == [*RANGES.columns, "format"]
    with im.quiet():
        last = [
            im.simulate(WORLDS[-1].scenario, replicate_seed(WORLDS[-1].scenario, 2023, i)) for i in (0, 1)
        ]
        lengths = [np.ptp(im.selection_range(studies).confidence_interval()) for studies in last]
    assert saved.median_length.iloc[-1] == pytest.approx(np.mean(lengths), rel=1e-4)
    assert main(command) == 0
    assert capsys.readouterr().out.count("Range, ratio 4") == len(WORLDS)
    assert len(list((tmp_path / "kept").iterdir())) == 2 * len(WORLDS)
    assert main([*command, "--methods", "DL"]) != 0
    assert "Leave out --methods" in capsys.readouterr().err


def test_scores_agree_with_the_papers_summary():
    table = run_scoreboard(5, methods="DL", rng=3)
    row, scenario = table.iloc[7], WORLDS[7].scenario
    summary = im.run_simulation(scenario, row.replicates, methods="DL", rng=3).iloc[0]
    for name in ("bias", "coverage", "coverage_mcse", "median_length"):
        assert row[name] == pytest.approx(summary[name])
    assert row.rmse**2 == pytest.approx(summary.bias**2 + summary.sd**2 * (1 - 1 / row.scored))


def test_the_error_of_an_rmse_is_that_of_normal_theory():
    # With normal estimates and no bias it is rmse/√(2R). A mean over eight worlds is good to a few percent.
    rows = SHIPPED.query("group == 'blind' and method == 'DL'")
    assert (rows.rmse_mcse / rows.rmse * np.sqrt(2 * rows.scored)).mean() == pytest.approx(1, abs=0.1)


def test_averages_weigh_worlds_equally_and_add_their_variances():
    two = SHIPPED[SHIPPED.method == "DL"].head(2).assign(rmse=[1, 3], rmse_mcse=[0.3, 0.4], coverage=[1, 0.5])
    average = average_scores(two, None).loc["DL"]
    assert average[["rmse", "rmse_mcse", "worst_coverage"]].tolist() == pytest.approx([2, 0.25, 0.5])


def test_opening_a_drawer_scores_what_the_methods_give():
    studies = im.datasets.cipriani("citalopram", look_alike=True)
    table = open_drawer(studies, methods=["DL", "IPW"], rng=4).set_index("method")
    assert list(table.index) == ["DL", "IPW 1-logit", "IPW 1-mlogit", "IPW 2-probit"]
    with im.quiet():
        fit = im.ipw(studies)
    error = fit.mu - im.dersimonian_laird(studies.revealed()).mu
    expected = [fit.mu, *fit.confidence_interval(rng=4), error, fit.status, "bootstrap", studies.notice]
    assert table.loc["IPW 1-logit"].tolist() == expected


def test_no_rival_sees_the_hidden_results():
    studies = im.datasets.cipriani("citalopram", look_alike=True)
    moved = studies.replace(unpublished_effect=studies.unpublished_effect - 1)
    before, after = (open_drawer(each, rng=1).set_index("method") for each in (studies, moved))
    assert list(before.index[before.estimate != after.estimate]) == ["DL, all trials"]


def test_a_method_that_needs_more_trials_is_not_run():
    two = im.Studies(
        [0.3, 0.5],
        [0.2, 0.25],
        [100, 64],
        [80],
        direction="positive",
        unpublished_effect=[0],
        unpublished_se=[0.2],
    )
    table = open_drawer(two, methods=["DL", "IPW 1-logit"])
    assert table.status.tolist() == ["ok", "not run"]
    assert table.error.isna().tolist() == [False, True]


def test_the_shipped_scores_of_real_reviews_are_todays(data_copies):
    reviews, shipped = im.datasets.drawer_reviews(), im.datasets.real_scoreboard()
    assert list(shipped.review.unique()) == list(reviews)
    found = pd.concat([open_drawer(load(), rng=1) for load in reviews.values()], ignore_index=True)
    # Five digits are stored, and a search may stop a little differently on another machine.
    pd.testing.assert_frame_equal(found, shipped.drop(columns="review"), rtol=1e-3, atol=1e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: open_drawer(im.datasets.clopidogrel()), "at least one unpublished trial"),
        (lambda: open_drawer("paroxetine"), "Studies"),
        (lambda: open_drawer(im.datasets.axfors(True), rng="one"), "rng"),
        (lambda: run_scoreboard(methods="p-curve"), "Unknown method"),
        (lambda: run_scoreboard(methods=[]), "at least one method"),
        (lambda: run_scoreboard(0), "n_replicates"),
        (lambda: run_scoreboard(checkpoint="unused"), "same seed"),
        (lambda: average_scores(SHIPPED, "bias"), "'rule'"),
        (lambda: average_scores(im.datasets.real_scoreboard()), "run_scoreboard"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(im.InputError, match=message):
        call()
