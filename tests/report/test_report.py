"""The report and the exports say everything, and users' text stays text in them."""

import base64
import csv
import io
import json
import math
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest
from bs4 import BeautifulSoup

import ipwmeta as im
import trial_files as files
from ipwmeta.measures import MEASURES
from reviews import quiet_ipw, random_review

MARKUP = "<script>x</script>"
MATHS = r"$\bad_{ 韩 & $"
FORMULA = "=1+1"


def analyze(studies, **options):
    return im.io.analyze(studies, **{"n_resamples": 50, "rng": 7} | options)


def figure_texts(page):
    drawings = [base64.b64decode(image["src"].partition(",")[2]) for image in page.select("figure img")]
    return ["\n".join(ElementTree.fromstring(drawing).itertext()) for drawing in drawings]


@pytest.fixture(scope="module")
def analysis():
    table = (
        files.numbered_table()
        .replace("Aradi 2012", MARKUP)
        .replace("Han 2009", MATHS)
        .replace("Wang", "\x1b[2J")
    )
    export = (
        files.ctgov_csv().replace("Title of NCT00000012", FORMULA).replace("Title of NCT00000013", MARKUP)
    )
    studies = im.read_studies(table, direction="negative", registry=export)
    return analyze(studies.replace(name=FORMULA + MARKUP, notice="Simulated data"))


@pytest.fixture(scope="module")
def page(analysis):
    return BeautifulSoup(analysis.to_html(), "html.parser")


def test_the_report_holds_every_part(analysis, page):
    text = page.get_text()
    for expected in (
        "0.622 [0.441, 0.877]",
        "events in the treated arm",
        "0.5 was added",
        "Withdrawn before anyone",
        *analysis.diagnostics[:1],
        "Huang et al., 2023)",
        "doi:10.1111/biom.13822",
        "doi:10.1136/bmj.315.7109.629",
        "own extension, not peer reviewed",
        analysis.limitations,
        "The range only reweights published results",
        "favour odds ratios below 1",
        f"ipwmeta {im.__version__}: seed 7, 50 bootstrap",
    ):
        assert expected in text
    assert [caption.b.text for caption in page.select("figcaption")] == [
        "The range over selection functions.",
        "The methods side by side.",
        "Forest plot.",
        "Funnel plot.",
        "Selection functions.",
        "If selection were weaker or stronger.",
        "If the search missed some trials.",
    ]
    assert all("Simulated data" in words for words in [text, *figure_texts(page)])


def test_the_report_needs_no_other_file(page):
    addresses = [tag.get("src") or tag.get("href") for tag in page.select("[src], [href]")]
    assert addresses
    assert all(address.startswith("data:") for address in addresses)


def test_users_text_stays_text(analysis, page):
    assert not page.select("script")
    forest = figure_texts(page)[2]
    for label in (MARKUP, MATHS):
        assert label in page.select_one("table.trials").get_text()
        assert label in forest
    assert "\x1b" not in analysis.to_text() + str(page)
    assert "<script>" not in analysis.reading._repr_html_() + analysis.reading.registry._repr_html_()


def test_csv_disarms_formulas_but_not_negative_numbers(analysis):
    assert f"'{FORMULA}" in [
        row["title"] for row in csv.DictReader(io.StringIO(analysis.reading.registry.to_csv()))
    ]
    logs = analyze(analysis.studies.replace(measure="effect"))
    first = next(csv.DictReader(io.StringIO(logs.to_csv())))
    assert (first["data"], first["format_version"]) == (f"'{FORMULA}{MARKUP}", "1")
    assert float(first["estimate"]) == im.dersimonian_laird(files.CLOPIDOGREL).mu < 0


def test_json_is_strict_and_versioned(analysis):
    document = json.loads(analysis.to_json(), parse_constant=pytest.fail)
    assert (document["format_version"], document["seed"], document["notice"]) == (1, 7, "Simulated data")
    assert (document["trials"][0]["study"], document["trials"][-1]["effect"]) == (MARKUP, None)
    assert sum(record["included"] for record in document["registry"]["records"]) == 3


def test_the_recorded_seed_reproduces_the_bootstrap():
    first = analyze(files.CLOPIDOGREL, rng=None)
    assert analyze(files.CLOPIDOGREL, rng=first.seed).to_json() == first.to_json()
    low, high = im.ipw(first.ordered).confidence_interval(n_resamples=50, rng=first.seed)
    scale = files.CLOPIDOGREL.scale
    assert f"{scale.display(low):.3f} to {scale.display(high):.3f}" in first.findings[1]


@pytest.mark.parametrize(
    ("table", "finding"),
    [
        ("effect,se,n\n-0.5,0.2,9\n-0.1,0.1,9\n,,9", "IPW needs at least 3 published trials"),
        ("effect,se\n-0.5,0.2\n-0.1,0.1\n-0.3,0.3", "no adjustment from a registry is possible"),
    ],
)
def test_thin_data_still_give_a_report_that_claims_no_adjustment(table, finding):
    thin = analyze(im.read_studies(table, direction="negative"))
    assert finding in thin.to_html()
    assert "We adjusted" not in thin.methods


def test_with_no_unpublished_trial_that_is_said_once():
    none = analyze(files.CLOPIDOGREL.replace(unpublished_n=()))
    page = BeautifulSoup(none.to_html(), "html.parser")
    for text in (page.get_text(), none.to_text(), repr(none), " ".join(none.findings)):
        words = " ".join(text.lower().split())
        assert words.count("no unpublished") == words.count("no trial is unpublished") + 1 == 1
        assert words.count("no evidence against publication bias") == 1
        assert "model average" not in words
    stored = [row["method"] for row in csv.DictReader(io.StringIO(none.to_csv()))]
    assert stored == [*im.compare(none.studies, n_resamples=2)["method"], "Model average"]


def test_a_fit_with_no_root_is_never_called_solved_or_given_infinite_limits():
    rootless = next(
        studies
        for studies in map(random_review, range(100))
        if quiet_ipw(studies, "2-probit").status == "no root"
    )
    result = analyze(rootless.replace(measure="log OR"), selection="2-probit", interval="sandwich")
    page = BeautifulSoup(result.to_html(), "html.parser")
    for text in (page.get_text(), result.to_text(), " ".join(result.findings), *figure_texts(page)):
        assert not re.search(r"\binf\b|\bnan\b|∞|solved|asymptotic|Of their", text)
    assert "95% sandwich interval unbounded" in page.select_one("#summary").text
    assert all("(unbounded)" in text for text in figure_texts(page)[1:3])
    assert "Tipping points: not drawn" in page.get_text()
    assert "We examined" not in result.methods
    assert (result.interval, json.loads(result.to_json())["interval"]) == ("asymptotic", "asymptotic")


def test_registry_doubts_stand_beside_the_number_of_unpublished_trials():
    export = files.ctgov_csv().replace("NO,106", "YES,106")
    studies = im.read_studies(files.numbered_table(), direction="negative", registry=export)
    result = analyze(studies)
    header = BeautifulSoup(result.to_html(), "html.parser").header.text
    for text in (header, repr(result), result.findings[1], result.methods):
        assert "3 unpublished trials (of which 1 has posted results" in " ".join(text.split())
    assert json.loads(result.to_json())["registry"]["doubts"][0] == "1 has posted results"
    more = replace(result, studies=im.with_missed_trials(studies, 1))
    assert "4 unpublished trials (of 3 registry records counted, 1 has posted" in more.methods


def test_every_caution_about_the_input_is_in_the_brief_text_after_the_opening():
    table = "effect,se,n\n-0.5,0.2,90\n-0.1,0.1,400\n-0.3,0.3,60"
    with pytest.warns(im.io.InputWarning):
        studies = im.read_studies(table, direction="negative", registry=files.ctgov_csv())
    result = analyze(studies.replace(notice="Simulated data"))
    text = repr(result)
    assert len(result.cautions) > 1
    assert all(text.index(caution) > text.index("Model average") for caution in result.cautions)


def test_eggers_test_comes_with_its_limits(analysis, page):
    p_value = im.egger(analysis.studies).p_value
    assert f"p = {p_value:.3f}" in page.select_one("#egger").text
    assert "fewer than" not in page.select_one("#egger").text
    assert json.loads(analysis.to_json())["egger"]["p_value"] == p_value
    few = im.Studies([0.1, 0.5, 0.2], [0.1, 0.3, 0.2], direction="positive")
    assert "fewer than 10 published trials" in " ".join(repr(analyze(few)).split())
    alike = analyze(few.replace(se=[0.1] * 3))
    assert "every se is the same" in repr(alike)
    assert ("Egger" in alike.methods, json.loads(alike.to_json())["egger"]) == (False, None)


def test_the_files_keep_the_order_of_the_release_and_gain_the_extensions(analysis):
    release = Path(__file__).parents[1] / "promises/releases/0.1.0/analysis"
    old = json.loads((release / "results.json").read_bytes())
    plain = replace(analysis, comparison=analysis.comparison.drop(columns="notice"))
    new = json.loads(plain.to_json())
    for before, after in ((old, new), (old["registry"], new["registry"])):
        assert list(after)[: len(before)] == list(before)
    old_lines, new_lines = (
        list(csv.reader(text.splitlines()))
        for text in ((release / "results.csv").read_text(encoding="utf-8"), plain.to_csv())
    )
    assert new_lines[0] == [*old_lines[0], "shown_low", "shown_high"]
    assert [row[:4] for row in new_lines] == [
        *(row[:4] for row in old_lines),
        ["Model average", "", "", "credible"],
        ["Range", "", "", "range"],
    ]
    assert new["comparison"][-2]["estimate"] == pytest.approx(math.exp(im.model_average(analysis.studies).mu))


def test_an_analysis_made_from_compares_own_table_has_the_same_findings(analysis):
    table = im.compare(analysis.studies, methods=["DL"])
    assert replace(analysis, comparison=table).findings == analysis.findings


@pytest.mark.parametrize("measure", MEASURES)
def test_sentences_follow_the_measure(analysis, measure):
    studies = analysis.studies.replace(measure=measure)
    result = replace(analysis, studies=studies, comparison=im.compare(studies, methods=["DL"]))
    null = int(studies.scale.is_ratio)
    assert f"The conclusion that the {studies.scale.title} is below {null} " in result.findings[3]
    assert f"favour {studies.scale.title}s below {null}" in result.limitations


@pytest.mark.filterwarnings("ignore::ipwmeta.io.InputWarning")
@pytest.mark.parametrize(
    ("rows", "measure", "words"),
    [
        ("B,0,50,4,50", "OR", "0.5 to every cell of a table with an empty cell"),
        ("B,0,50,0,50", "OR", "Trials with no events were kept"),
        ("B,0,50,0,50", "Peto OR", "Peto's method. We added 0.5 to every cell only where nobody"),
        ("B,5,50,9,52\nB,7,51,9,52", "OR", "were merged, with each arm counted once"),
    ],
)
def test_the_methods_say_how_the_table_was_prepared(rows, measure, words):
    table = f"study,event.e,n.e,event.c,n.c\nA,10,100,20,100\n{rows}"
    assert words in analyze(im.read_studies(table, direction="negative", measure=measure)).methods


def test_a_long_forest_is_split_into_pages_and_loses_no_trial():
    studies = im.simulate(im.Scenario(n_studies=60, tau=0.1, selection="1-logit", beta=1), rng=1)
    texts = figure_texts(BeautifulSoup(analyze(studies).to_html(), "html.parser"))
    assert len(texts) == 8
    assert set(studies.labels) <= set((texts[2] + texts[3]).splitlines())


def test_too_many_trials_are_refused():
    with pytest.raises(im.InputError, match="limit of 2,000"):
        analyze(im.with_missed_trials(files.CLOPIDOGREL, 2000))
