"""The downloaded data sets, against an independent reading of the same files."""

import numpy as np
import pandas as pd
import pytest

import ipwmeta as im
from reviews import quiet_ipw

pytestmark = pytest.mark.usefixtures("data_copies")


def test_derived_antidepressant_sizes(third_party):
    expected = pd.read_csv(third_party("reference/antidepressant_sizes.csv"))
    studies = im.datasets.antidepressants()
    assert studies.n.tolist() == expected.n[expected.published == 1].tolist()
    assert studies.unpublished_n.tolist() == expected.n[expected.published == 0].tolist()
    assert studies.unpublished_n.sum() == 3449  # The total in the abstract of Turner et al. (2008).


def test_the_fdas_own_values_reverse_the_error():
    studies = im.datasets.antidepressants(values="fda")
    everything = im.dersimonian_laird(studies.revealed())
    fits = [im.dersimonian_laird(studies), *(quiet_ipw(studies, name) for name in ("1-logit", "1-mlogit"))]
    found = [everything.mu, *everything.confidence_interval(), *(fit.mu for fit in fits)]
    assert found == pytest.approx([0.310, 0.269, 0.352, 0.369, 0.256, 0.236], abs=5e-4)  # Three decimals.


@pytest.mark.parametrize(
    ("review", "expected"),
    [
        ("Hydroxychloroquine", [0.077, 0.093, 0.094]),
        ("Red, rated by men", [0.241, 0.346, 0.119]),
        ("Red, rated by women", [0.129, 0.267, 0.039]),
    ],
)
def test_all_trials_dl_and_ipw_in_other_fields(review, expected):
    studies = im.datasets.drawer_reviews()[review]()
    fits = [*map(im.dersimonian_laird, (studies.revealed(), studies)), quiet_ipw(studies, "1-logit")]
    assert [fit.mu for fit in fits] == pytest.approx(expected, abs=5e-4)  # Three decimals.


@pytest.mark.parametrize(("raters", "total"), [("men", 2961), ("women", 2739)])
def test_lehmanns_sizes_add_up_to_the_totals_that_metadat_documents(raters, total):
    assert im.datasets.lehmann(raters).revealed().n.sum() == total


@pytest.mark.parametrize("drug", im.datasets.CIPRIANI_DRUGS)
def test_cipriani_by_drug(third_party, drug):
    table = pd.read_csv(third_party("reference/cipriani_by_drug.csv"), index_col="drug")
    assert tuple(table.index) == im.datasets.CIPRIANI_DRUGS
    studies, expected = im.datasets.cipriani(drug), table.loc[drug]
    assert (studies.n_published, studies.n_unpublished) == (expected.published, expected.unpublished)
    assert np.isfinite(studies.unpublished_effect).sum() >= 2
    fits = [*map(im.dersimonian_laird, (studies.revealed(), studies))]
    fits += [quiet_ipw(studies, selection) for selection in ("1-logit", "1-mlogit")]
    # The reference has four decimals.
    assert [fit.mu for fit in fits] == pytest.approx(expected["all_known":].tolist(), abs=5e-5)


@pytest.mark.parametrize(
    ("selection", "solver", "distance"),
    [
        ("1-logit", "exact", 0.068),
        ("1-mlogit", "exact", 0.055),
        ("2-probit", "exact", 0.092),
        ("2-probit", "paper", 0.119),
    ],
)
def test_mean_distance_from_the_estimate_with_all_known_trials(selection, solver, distance):
    distances = [
        quiet_ipw(studies, selection, solver=solver).mu - im.dersimonian_laird(studies.revealed()).mu
        for studies in map(im.datasets.cipriani, im.datasets.CIPRIANI_DRUGS)
    ]
    assert np.abs(distances).mean() == pytest.approx(distance, abs=5e-4)  # Three decimals.
