"""A form of result is defined once, and a table of studies reads back as it was written."""

from typing import ClassVar

import numpy as np
import pytest

import ipwmeta as im
from ipwmeta.io import ROLES
from ipwmeta.io.trials.forms import FORMS, RawForm
from ipwmeta.measures import MEASURES
from trial_files import CLOPIDOGREL


class Changes(RawForm):
    name, in_words, label = "changes", "paired changes", "Paired changes"
    of_the_trial: ClassVar = {role: ROLES[role] for role in ("mean", "sd")}
    needs = ("mean", "sd", "n")
    formulas: ClassVar = {"MD": lambda mean, sd, n: (mean, sd / np.sqrt(n))}

    def read(self):
        self.forbid(self.values["n"] < 2, "n", "is too few pairs")
        return [self.values[role] for role in self.needs]


def test_one_class_is_all_that_a_new_form_needs(monkeypatch):
    monkeypatch.setitem(FORMS, Changes.name, Changes)
    table = "study,change,spread,n\nA,1.5,4,16\nB,-0.5,6,9\nC,,,30\n"
    options = {"direction": "positive", "columns": {"mean": "change", "sd": "spread"}}
    for form in (None, "changes"):
        studies = im.read_studies(table, form=form, **options)
        assert (studies.measure, [*studies.effect], [*studies.se]) == ("MD", [1.5, -0.5], [1, 2])
        assert [*studies.unpublished_n] == [30]
        assert "The mean difference was computed from the paired changes." in studies.source.notes
    with pytest.raises(im.InputError, match=r"(?s)Row 2.*too few pairs.*Row 3.*'spread'.*missing"):
        im.read_studies(table.replace(",16", ",1").replace(",6,", ",,"), **options)


def test_a_form_that_does_not_say_how_it_is_read_fails_loudly(monkeypatch):
    unread = type("Unread", (RawForm,), {"needs": ("n",)})
    monkeypatch.setitem(FORMS, "unread", unread)
    with pytest.raises(TypeError, match=r"abstract.*read"):
        im.read_studies(CLOPIDOGREL.to_frame(), direction="negative")


@pytest.mark.parametrize("form", FORMS.values())
def test_each_form_has_known_roles_and_measures(form):
    assert {*form.needs, *form.roles()} <= ROLES.keys()
    assert {*getattr(form, "formulas", ())} <= {*MEASURES, "Peto OR"}


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("shift", [0, 2], ids=["either sign", "all positive"])
def test_studies_read_back_with_their_measure(measure, shift):
    studies = CLOPIDOGREL.replace(measure=measure, effect=(CLOPIDOGREL.effect + shift) / 4)
    frame = studies.to_frame()
    for source in (frame, frame.to_csv(index=False)):
        again = im.read_studies(source, direction=studies.direction)
        assert again.measure == measure
        assert again.to_frame().equals(frame)
        assert again.source.unused == ()


def test_a_column_of_measures_is_unused_unless_the_measure_came_from_it():
    estimates = "study,effect,se,measure\nA,0.5,0.2,SMD\nB,0.1,0.1,SMD"
    counts = "study,events1,n1,events2,n2,measure\nA,3,50,6,50,OR\nB,9,80,11,80,OR"
    assert im.read_studies(estimates, direction="positive").source.unused == ()
    assert im.read_studies(estimates, direction="positive", measure="MD").source.unused == ("measure",)
    assert im.read_studies(counts, direction="positive").source.unused == ("measure",)
