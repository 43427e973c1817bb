"""The report's first printed page holds all that a reader needs, however much there is to say."""

import re
from dataclasses import replace

import pytest

import ipwmeta as im
from ipwmeta.io.trials.record import Reading
from trial_files import CLOPIDOGREL

CAUTION = "The standard error in this row is far smaller than its number of participants can support. " * 2
TITLES = {"short": "Clopidogrel", "long": "HIGH-DOSE CLOPIDOGREL AFTER A CORONARY STENT " * 9}


@pytest.mark.parametrize(("title", "count"), [("short", 0), ("short", 2), ("short", 40), ("long", 40)])
def test_the_first_page_is_one_page(browser, title, count):
    cautions = tuple(f"{row}: {CAUTION}" for row in range(count))
    studies = im.with_missed_trials(CLOPIDOGREL, 4).replace(
        name=TITLES[title], source=replace(Reading(), cautions=cautions)
    )
    analysis = im.io.analyze(studies, interval="sandwich", n_resamples=20, rng=1)
    with browser.new_page() as page:
        page.set_content(analysis.to_html())
        first, whole = page.inner_text("#first"), page.inner_text("main")
        assert analysis.verdict.sentence in first
        assert page.locator("#first img").count() == 1
        assert all(text.strip() in whole for text in (TITLES[title], *cautions))
        left_over = sum(caution.strip() not in first for caution in cautions)
        assert (f"has {left_over} more" in first) == bool(left_over)
        assert left_over < max(count, 1)
        page.add_style_tag(content="main > :not(#first), footer { display: none; }")
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1, paper
