"""Look-alikes, derived sizes and the paper's printed tables."""

import numpy as np
import pandas as pd
import pytest

import ipwmeta as im
from ipwmeta import datasets
from ipwmeta.datasets.readers import trial_size
from ipwmeta.simulation import Method


def every_data_set(look_alike):
    return [
        datasets.antidepressants(look_alike),
        *(datasets.cipriani(d, look_alike) for d in datasets.CIPRIANI_DRUGS),
    ]


def test_look_alikes_are_labelled_seeded_and_biased():
    for studies, again in zip(every_data_set(True), every_data_set("if-missing"), strict=True):
        assert "Simulated" in studies.notice
        assert (studies.revealed().to_frame().notice == studies.notice).all()
        assert studies.effect.tolist() == again.effect.tolist()
        assert studies.revealed().n_unpublished == 0
        assert studies.t.mean() > np.mean(studies.unpublished_effect / studies.unpublished_se)


def test_look_alikes_have_the_shape_of_the_real_data(data_copies):
    def shape(studies):
        return studies.n_published, studies.n_unpublished, studies.measure, studies.direction

    simulated, real = (datasets.drawer_reviews(look_alike).values() for look_alike in (True, "if-missing"))
    assert [shape(load()) for load in simulated] == [shape(load()) for load in real]
    assert all(load().notice and "look-alike" in load().name for load in simulated)
    assert not any(load().notice for load in real)


def test_a_look_alike_is_never_the_default():
    for load in (datasets.antidepressants, datasets.axfors, lambda: datasets.lehmann("men")):
        with pytest.raises(im.DataUnavailableError):
            load()


def test_bad_input():
    assert datasets.cipriani(" Paroxetine", True).n_published == 36
    with pytest.raises(im.InputError, match="'paroxetine'"):
        datasets.cipriani("aspirin")
    with pytest.raises(im.InputError, match="'women'"):
        datasets.lehmann("Females")
    with pytest.raises(im.InputError, match="if-missing"):
        datasets.antidepressants("no")
    with pytest.raises(im.InputError, match="'cipriani'"):
        datasets.available("turner")
    with pytest.raises(im.InputError, match="paper_simulations"):
        datasets.paper_table(1)


@pytest.mark.parametrize(("first", "second", "g"), [(12, 13, 0.8), (50, 50, 0.3), (41, 127, -0.45)])
def test_a_trials_size_follows_from_its_standard_error(first, second, g):
    se = np.sqrt(1 / first + 1 / second + g**2 / (2 * (first + second - 2)))
    assert trial_size(g, se) == first + second


def test_table_6_joins_with_compare():
    printed, ours = datasets.paper_table(6), im.compare(datasets.clopidogrel(), n_resamples=200, rng=1)
    assert list(printed) == list(ours)
    both = printed.merge(ours, on=["method", "selection", "solver", "interval", "measure"])
    assert len(both) == len(printed) == 12
    for column in ("estimate", "tau2"):
        assert both[f"{column}_x"].tolist() == both[f"{column}_y"].round(3).tolist()


def test_table_5():
    table = datasets.paper_table(5)
    assert table.estimate[:2].tolist() == [0.344, 0.409]
    assert ((table.low < table.estimate) & (table.estimate < table.high)).all()
    assert (len(table), table.p_value.count(), (table.note == "p < 0.001").sum()) == (13, 0, 8)


def test_simulation_tables_are_the_printed_ones(third_party):
    expected = pd.read_csv(third_party("reference/paper_simulations.csv"), dtype={"table": str})
    expected = expected.fillna({"interval": "", "selection": ""})
    pd.testing.assert_frame_equal(datasets.paper_simulations(), expected, check_dtype=False)


def test_looking_up_one_cell():
    one = im.Scenario(n_studies=15, tau=0.05, selection="1-logit", beta=2)
    two = im.Scenario(n_studies=15, tau=0.05, selection="2-logit", beta=(-0.3, -1))
    assert datasets.paper_cell(one, Method("DL"))["mean"] == -0.546
    assert datasets.paper_cell(one, Method("IPW"))["interval"] == "bootstrap"
    assert datasets.paper_cell(two, Method("Copas"))["table"] == "S3"
    assert datasets.paper_cell(two, Method("IPW", "2-probit", "paper"), "asymptotic")["table"] == "S3"
    assert datasets.paper_cell(two, Method("IPW", "2-probit", "exact")) is None
    assert datasets.paper_cell(one, Method("IPW"), "jackknife") is None
    assert (
        datasets.paper_cell(im.Scenario(n_studies=15, tau=0.05, selection="1-logit", beta=3), Method("DL"))
        is None
    )
