"""What the unpublished trials would have had to show."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ipwmeta as im
from reviews import reviews

CLOPIDOGREL = im.datasets.clopidogrel()


def test_clopidogrel():
    tip = im.tipping_effect(CLOPIDOGREL)
    assert [math.exp(tip.interval), tip.share] == pytest.approx([2.065, 0.129], abs=5e-4)
    assert math.exp(tip.estimate) == pytest.approx(24.8, abs=0.05)
    assert tip.significant


def test_antidepressants(data_copies):
    tip = im.tipping_effect(im.datasets.antidepressants())
    assert [tip.interval, tip.estimate, tip.share] == pytest.approx([-0.907, -1.038, 0.283], abs=5e-4)


@settings(max_examples=40)
@given(reviews, st.sampled_from([0.8, 0.95]))
def test_trials_with_that_effect_take_the_pooled_result_to_no_effect(studies, level):
    tip, published = im.tipping_effect(studies, level=level), im.dersimonian_laird(studies)
    typical = np.prod((studies.se**2 * studies.n) ** (1 / studies.n_published))

    def pooled(effect):
        hidden = np.full(studies.n_unpublished, effect), np.sqrt(typical / studies.unpublished_n)
        everything = studies.replace(unpublished_effect=hidden[0], unpublished_se=hidden[1]).revealed()
        return im.dersimonian_laird(everything, tau2=published.tau2)

    nearer = 0 if published.mu > 0 else 1
    assert pooled(tip.estimate).mu == pytest.approx(0, abs=1e-10)
    assert pooled(tip.interval).confidence_interval(level=level)[nearer] == pytest.approx(0, abs=1e-10)
    assert tip.share == pytest.approx(pooled(0).shares[studies.n_published :].sum())
    assert tip.significant == (published.p_value() < 1 - level)


def test_with_nothing_unpublished_no_effect_is_enough():
    tip = im.tipping_effect(CLOPIDOGREL.replace(n=None, unpublished_n=[]))
    assert (tip.interval, tip.estimate, tip.share) == (math.inf, math.inf, 0)
    assert "no trial is unpublished" in repr(tip)


def test_it_says_when_there_is_no_conclusion_to_overturn():
    tip = im.tipping_effect(CLOPIDOGREL.replace(notice="made <up>"), level=0.999)
    assert "99.9% interval to clear no effect" in repr(tip)
    assert "made &lt;up&gt;" in tip._repr_html_()


@pytest.mark.parametrize(("studies", "level", "message"), [(CLOPIDOGREL, 95, "level"), ([], 0.95, "Studies")])
def test_bad_input(studies, level, message):
    with pytest.raises(im.InputError, match=message):
        im.tipping_effect(studies, level=level)
