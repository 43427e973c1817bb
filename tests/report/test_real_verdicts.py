"""The verdict on real Cochrane analyses, to which unpublished trials are added."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from bs4 import BeautifulSoup

import ipwmeta as im
from ipwmeta.report.opening import opening
from trial_files import CLOPIDOGREL

SCRIPT = SimpleNamespace(**runpy.run_path(Path(__file__).parents[2] / "validation" / "verdict_rates.py"))
pytestmark = pytest.mark.filterwarnings("ignore::ipwmeta.InputWarning")


@pytest.fixture
def real(third_party):
    def analyze(name, hidden):
        studies = im.read_studies(third_party("samples/cochrane") / f"{name}.csv", direction="negative")
        return im.io.analyze(studies.replace(unpublished_n=hidden), rng=1)

    return analyze


def backwards(studies):
    names = "effect", "se", "n", "labels", "unpublished_n", "unpublished_labels"
    return studies.replace(**{name: getattr(studies, name)[::-1] for name in names})


def test_the_order_of_the_rows_changes_nothing_but_the_lists_of_trials():
    pages = []
    for studies in (CLOPIDOGREL, backwards(CLOPIDOGREL)):
        analysis = im.io.analyze(studies, n_resamples=50, rng=1)
        page = BeautifulSoup(analysis.to_html(), "html.parser")
        page.select_one("table.trials").decompose()
        pages.append((analysis.to_text(), page.get_text()))
    assert pages[0] == pages[1]


def test_the_order_of_tied_trials_does_not_change_trim_and_fill():
    studies = im.Studies(
        [0, 0.1, 0.1, 0.2, 0.5, 0.5, 0.9],
        [0.05, 0.1, 0.06, 0.1, 0.15, 0.3, 0.4],
        [100] * 7,
        direction="positive",
    )
    first, second = (im.io.analyze(each, n_resamples=2, rng=1) for each in (studies, backwards(studies)))
    assert first.comparison["estimate"][1] != pytest.approx(second.comparison["estimate"][1])
    assert first.to_text() == second.to_text()


def test_the_order_of_the_rows_changes_no_real_verdict(third_party):
    """Only a result near no effect could change, so those are tried."""
    analyses = SCRIPT.read_analyses(third_party("samples/cochrane")).values()
    fits = map(im.dersimonian_laird, analyses)
    near = [fit.studies for fit in fits if 1.96 < abs(fit.mu) / fit.se < 2.3]
    assert near
    for studies in near:
        studies = studies.replace(unpublished_n=[20, 30])
        first, second = (opening(im.io.analyze(each, rng=1)) for each in (studies, backwards(studies)))
        assert first == second


def test_a_conclusion_that_stands_has_no_tipping_point_that_the_registry_allows(real):
    analysis = real("CD014763_pub2_1.1", [60, 100, 120])
    assert (analysis.verdict.name, analysis.tipping_ratio) == ("stands", np.inf)
    sentence = analysis.sensitivities["beta"].sentence
    assert float(sentence.partition("to hide ")[2].split()[0]) > 2 * analysis.studies.n_unpublished
    assert sentence in BeautifulSoup(analysis.to_html(), "html.parser").get_text()
    assert "allows" not in sentence


def test_one_small_missing_trial_does_not_make_a_huge_effect_provisional(real):
    analysis = real("CD015746_pub2_4.1", [100])
    assert (analysis.unadjusted.limits, analysis.fit.status) == ("0.129 to 0.234", "all significant")
    assert analysis.verdict.name == "stands"


def test_a_precise_null_is_told_what_it_rules_out(real):
    assert "rules out risk ratios below 0.946 or above 1.075" in " ".join(
        real("CD010216_pub9_4.2", []).findings
    )
    analysis = real("CD010216_pub9_4.2", [200])
    judged = analysis.unadjusted, *analysis.grounds.usable
    low, high = min(each.low for each in judged), max(each.high for each in judged)
    assert analysis.verdict.name == "inconclusive"
    assert f"rule out risk ratios below {low:.3f} or above {high:.3f}" in opening(analysis).reasons[0]


def test_the_script_judges_as_analyze_does_and_prints_its_rates(tmp_path, capsys):
    published = CLOPIDOGREL.replace(unpublished_n=())
    published.to_frame().to_csv(tmp_path / "clopidogrel.csv", index=False)
    (tmp_path / "other.csv").write_text("not,trials")
    with im.quiet():
        kept = SCRIPT.judge(CLOPIDOGREL)
        SCRIPT.main(tmp_path, 1)
    assert im.io.analyze(CLOPIDOGREL, rng=1).verdict.name == "stands"
    assert [rule for rule, keeps in kept.items() if keeps] == ["stands", "stands or provisional", "IPW alone"]
    out = capsys.readouterr().out
    assert out.startswith("1 analyses")
    assert "\nsound" in out
    assert "of 1 conclusions (whole)" in out
